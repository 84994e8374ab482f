//! Streams a save's regions into a world, a few chunks at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use glam::{IVec2, IVec3, Vec3Swizzles};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::column::{AnvilChunk, Column};
use super::numbered::Numbering;
use super::region::{REGION_SIZE, Region, position_in_name};
use super::registry::{Registry, StateId};
use super::save::Save;
use super::section::{SECTION_SHIFT, SECTION_SIZE, Section};
use super::tally::Tally;
use super::viewpoint::{Landmarks, viewpoint};
use super::volume::Volume;
use crate::bytes::Decoded;
use crate::coords::{Viewpoint, VoxelBox, place};
use crate::error::{Error, Result};
use crate::formats::options::{ImportOptions, ImportReport};
use crate::formats::tree::FileTree;
use crate::world::{ChunkSink, World};

/// Chunks that are decoded together, along X and Z. This is what bounds the memory.
const BATCH: IVec2 = IVec2::new(16, 8);

struct Importer<'a> {
    world: &'a World,
    sink: &'a ChunkSink<'a>,
    tree: &'a FileTree,
    at: IVec3,
    /// The first and last chunk wanted, along X and Z.
    area: (IVec2, IVec2),
    numbering: &'a Numbering,
    /// The regions whose names say where they are.
    paths: FxHashMap<IVec2, &'a PathBuf>,
    /// Those around the present region that the last batch needed; `None` if it cannot be read.
    neighbours: FxHashMap<IVec2, Option<Region<'a>>>,
    registry: Registry,
    tally: Tally,
    landmarks: Landmarks,
}

pub fn import(
    world: &World,
    tree: &FileTree,
    path: &Path,
    registry: Registry,
    options: &ImportOptions,
) -> Result<ImportReport> {
    let save = Save::open(tree, path, options.dimension.as_deref())?;
    let was_empty = world.bounds().is_some_and(VoxelBox::is_empty);
    let (report, landmarks) = world.import(|sink| {
        let paths = save.regions.iter().filter_map(|path| Some((position_in_name(path)?, path)));
        let mut importer = Importer {
            world,
            sink,
            tree,
            at: options.at,
            area: area(save.spawn, options.spawn_radius),
            numbering: &save.numbering,
            paths: paths.collect(),
            neighbours: FxHashMap::default(),
            registry,
            tally: Tally::default(),
            landmarks: Landmarks::new(save.spawn),
        };
        let slots = (REGION_SIZE * REGION_SIZE) as u64;
        let total = save.regions.len() as u64 * slots;
        for (done, region) in (0..).zip(&save.regions) {
            importer.read_region(region, |share| {
                options.progress.report(done * slots + (share * slots as f64) as u64, total);
            })?;
        }
        options.progress.report(total, total);
        let minecraft_chunks = Some(importer.tally.finish(path)?);
        Ok((ImportReport { minecraft_chunks, ..importer.registry.report() }, importer.landmarks))
    })?;
    if was_empty && let Some(view) = viewpoint(world, &landmarks, options.at)? {
        let [position, look_at] =
            [view.position, view.look_at].map(|it| world.voxel_size().to_metres(it));
        world.set_viewpoint(Viewpoint { position, look_at });
    }
    Ok(report)
}

fn area(spawn: Option<IVec3>, radius: Option<u32>) -> (IVec2, IVec2) {
    let Some(radius) = radius else { return (IVec2::MIN, IVec2::MAX) };
    let (centre, radius) = (spawn.unwrap_or_default().xz(), glam::UVec2::splat(radius));
    let (least, most) =
        (centre.saturating_sub_unsigned(radius), centre.saturating_add_unsigned(radius));
    (least >> SECTION_SHIFT, most >> SECTION_SHIFT)
}

impl Importer<'_> {
    /// Whether any of the square of `side` chunks at `corner` is wanted.
    fn wants(&mut self, corner: IVec2, side: i32) -> bool {
        let is_near =
            (corner + (side - 1)).cmpge(self.area.0).all() && corner.cmple(self.area.1).all();
        self.tally.has_distant |= !is_near;
        is_near
    }

    /// `progress` is told the share of the region that is done.
    fn read_region(&mut self, path: &Path, progress: impl Fn(f64)) -> Result<()> {
        if position_in_name(path).is_some_and(|at| !self.wants(at * REGION_SIZE, REGION_SIZE)) {
            return Ok(());
        }
        let region = match Region::open(self.tree, path) {
            Ok(region) => region,
            Err(error) => {
                self.tally.counts.damaged_regions += 1;
                self.tally.note_error(error);
                return Ok(());
            }
        };
        let mut batches: BTreeMap<[i32; 2], Vec<IVec2>> = BTreeMap::new();
        for chunk in region.chunks().filter(|&chunk| self.wants(chunk, 1)) {
            batches.entry(chunk.div_euclid(BATCH).into()).or_default().push(chunk);
        }
        let mut with_blocks = Vec::new();
        for (done, batch) in (1..).zip(batches.values()) {
            let mut volume = self.read_batch(&region, batch, &mut with_blocks)?;
            self.connect(&mut volume, &region, batch)
                .map_err(|reason| Error::file(path, reason))?;
            volume.paint(self.at, &mut self.registry, self.world, self.sink)?;
            progress(f64::from(done) / batches.len() as f64);
        }
        self.neighbours.clear();
        self.tally.has_blocks |= !with_blocks.is_empty();
        self.landmarks.note_region(&with_blocks);
        Ok(())
    }

    /// Decodes a batch on all cores, and adds those of its chunks that have blocks to `with_blocks`.
    fn read_batch(
        &mut self,
        region: &Region<'_>,
        batch: &[IVec2],
        with_blocks: &mut Vec<IVec2>,
    ) -> Result<Volume> {
        let numbering = self.numbering;
        let decoded: Vec<_> = batch.par_iter().map(|&at| region.column(at, numbering)).collect();
        let mut volume = Volume::default();
        for (&chunk, decoded) in batch.iter().zip(decoded) {
            let sections = match decoded {
                Ok(AnvilChunk::Finished(column)) => self.register(chunk, column),
                Ok(AnvilChunk::Unfinished { has_blocks }) => {
                    self.tally.counts.unfinished += 1;
                    self.tally.has_unfinished_blocks |= has_blocks;
                    continue;
                }
                Ok(AnvilChunk::NotTerrain) => {
                    self.tally.has_other_data = true;
                    continue;
                }
                Err(reason) => Err(reason),
            };
            match sections {
                Ok(sections) => {
                    self.tally.counts.imported += 1;
                    self.landmarks.note_chunk(chunk);
                    with_blocks.extend((!sections.is_empty()).then_some(chunk));
                    for (position, section) in sections {
                        let corner = (position * SECTION_SIZE).as_i64vec3() + self.at.as_i64vec3();
                        place(corner, IVec3::splat(SECTION_SIZE), self.sink.limits())
                            .map_err(|reason| Error::file(region.path(), reason))?;
                        volume.insert(position, section);
                    }
                }
                Err(reason) => {
                    self.tally.counts.damaged += 1;
                    let reason = format!("chunk {},{}: {reason}", chunk.x, chunk.y);
                    self.tally.note_error(Error::file(region.path(), reason));
                }
            }
        }
        Ok(volume)
    }

    /// The sections of a chunk, each with its position counted in sections.
    fn register(
        &mut self,
        chunk: IVec2,
        column: Column,
    ) -> Decoded<Vec<(IVec3, Section<StateId>)>> {
        let sections = column.into_iter().map(|(y, section)| {
            let section = section.try_map(|state| self.registry.id(&state))?;
            Ok((IVec3::new(chunk.x, y, chunk.y), section))
        });
        sections.collect()
    }

    /// Works out the connections that a batch does not store. The chunks around it that they depend
    /// on are read for the purpose and then dropped, so no more is held than the batch and its rim.
    fn connect(
        &mut self,
        volume: &mut Volume,
        region: &Region<'_>,
        batch: &[IVec2],
    ) -> Decoded<()> {
        let sections = volume.incomplete_sections(&self.registry);
        let mut rim = BTreeSet::new();
        for block in sections.iter().flat_map(|&at| volume.incomplete_blocks(at, &self.registry)) {
            let reach = self.registry.block(volume.get(block)).reach();
            let corners = [IVec2::ONE, IVec2::NEG_ONE, IVec2::new(1, -1), IVec2::new(-1, 1)];
            let reached = corners.map(|corner| (block.xz() + corner * reach) >> SECTION_SHIFT);
            let others = reached.into_iter().filter(|&chunk| chunk != block.xz() >> SECTION_SHIFT);
            rim.extend(others.map(<[i32; 2]>::from));
        }
        let rim = Vec::from_iter(rim.into_iter().map(IVec2::from).filter(|it| !batch.contains(it)));
        for (chunk, column) in self.read_rim(region, &rim) {
            for (position, section) in self.register(chunk, column).unwrap_or_default() {
                volume.insert(position, section);
            }
        }
        volume.connect(&sections, &mut self.registry)?;
        volume.retain_columns(|chunk| !rim.contains(&chunk));
        Ok(())
    }

    /// Those of `chunks` that are finished and readable. What is wrong with the others is reported
    /// when their own turn comes.
    fn read_rim(&mut self, region: &Region<'_>, chunks: &[IVec2]) -> Vec<(IVec2, Column)> {
        let region_of = |chunk: IVec2| chunk.div_euclid(IVec2::splat(REGION_SIZE));
        let needed = FxHashSet::from_iter(chunks.iter().map(|&chunk| region_of(chunk)));
        // A region from an archive is held in memory.
        self.neighbours.retain(|position, _| needed.contains(position));
        for position in needed {
            if let Some(path) = self.paths.get(&position).filter(|path| **path != region.path()) {
                self.neighbours
                    .entry(position)
                    .or_insert_with(|| Region::open(self.tree, path).ok());
            }
        }
        let (neighbours, numbering) = (&self.neighbours, self.numbering);
        let columns = chunks.par_iter().filter_map(|&chunk| {
            let holder =
                neighbours.get(&region_of(chunk)).and_then(Option::as_ref).unwrap_or(region);
            match holder.has(chunk).then(|| holder.column(chunk, numbering))? {
                Ok(AnvilChunk::Finished(column)) => Some((chunk, column)),
                _ => None,
            }
        });
        columns.collect()
    }
}
