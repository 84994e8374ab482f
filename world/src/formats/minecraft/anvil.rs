//! Streams a save's regions into a world, a few chunks at a time.

use std::collections::BTreeMap;
use std::path::Path;

use glam::{IVec2, IVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::TOO_OLD;
use super::blocks::BlockMaterials;
use super::column::{AnvilChunk, SECTION_SIZE, Section};
use super::region::{REGION_SIZE, Region, position_in_name};
use super::save::Save;
use super::viewpoint::{Heartland, viewpoint};
use crate::coords::{VoxelBox, place};
use crate::error::{Error, Result};
use crate::formats::buffer::ImportBuffer;
use crate::formats::options::{ChunkCounts, ImportOptions, ImportReport};
use crate::material::{MaterialId, MaterialTable};
use crate::world::{ChunkSink, World};

/// Chunks that are decoded together, along X and Z. This is what bounds the memory.
const BATCH: IVec2 = IVec2::new(16, 8);

/// Damaged chunks and regions that are reported one by one. The rest are only counted.
const REPORTED: u64 = 10;

/// A section with its place in the world, and the material of each entry of its palette.
struct Placed {
    bounds: VoxelBox,
    ids: Vec<MaterialId>,
    blocks: Vec<u16>,
}

struct Importer<'a> {
    world: &'a World,
    sink: &'a ChunkSink<'a>,
    at: IVec3,
    /// The first and last chunk wanted, along X and Z.
    area: (IVec2, IVec2),
    blocks: BlockMaterials,
    counts: ChunkCounts,
    not_terrain: u64,
    /// The first few errors. They are logged as warnings if any chunk can be read. If none can, the
    /// first becomes the import's error.
    damage: Vec<Error>,
    heartland: Heartland,
}

pub fn import(world: &World, path: &Path, options: &ImportOptions) -> Result<ImportReport> {
    let save = Save::find(path, options.dimension.as_deref())?;
    let was_empty = world.bounds().is_some_and(VoxelBox::is_empty);
    let (report, heartland) = world.import(|sink| {
        let mut importer = Importer {
            world,
            sink,
            at: options.at,
            area: area(save.spawn, options.spawn_radius),
            blocks: BlockMaterials::default(),
            counts: ChunkCounts::default(),
            not_terrain: 0,
            damage: Vec::new(),
            heartland: Heartland::default(),
        };
        let slots = (REGION_SIZE * REGION_SIZE) as u64;
        let total = save.regions.len() as u64 * slots;
        for (done, region) in (0..).zip(&save.regions) {
            importer.read_region(region, |share| {
                options.progress.report(done * slots + (share * slots as f64) as u64, total);
            })?;
        }
        options.progress.report(total, total);
        importer.finish(path)
    })?;
    if was_empty && let Some(view) = viewpoint(world, save.spawn, &heartland, options.at)? {
        let [position, look_at] =
            [view.position, view.look_at].map(|it| world.voxel_size().to_metres(it));
        world.set_viewpoint(crate::coords::Viewpoint { position, look_at });
    }
    Ok(report)
}

fn area(spawn: Option<IVec3>, radius: Option<u32>) -> (IVec2, IVec2) {
    let Some(radius) = radius else { return (IVec2::MIN, IVec2::MAX) };
    let (centre, radius) = (spawn.unwrap_or_default().xz(), glam::UVec2::splat(radius));
    let chunk = |block: IVec2| block.div_euclid(IVec2::splat(SECTION_SIZE));
    (chunk(centre.saturating_sub_unsigned(radius)), chunk(centre.saturating_add_unsigned(radius)))
}

impl Importer<'_> {
    /// Whether any of the square of `side` chunks at `corner` is wanted.
    fn wants(&self, corner: IVec2, side: i32) -> bool {
        (corner + (side - 1)).cmpge(self.area.0).all() && corner.cmple(self.area.1).all()
    }

    /// `progress` is told the share of the region that is done.
    fn read_region(&mut self, path: &Path, progress: impl Fn(f64)) -> Result<()> {
        if position_in_name(path).is_some_and(|at| !self.wants(at * REGION_SIZE, REGION_SIZE)) {
            return Ok(());
        }
        let region = match Region::open(path) {
            Ok(region) => region,
            Err(error) => {
                self.counts.damaged_regions += 1;
                self.note_damage(error);
                return Ok(());
            }
        };
        let mut batches: BTreeMap<[i32; 2], Vec<IVec2>> = BTreeMap::new();
        for chunk in region.chunks().filter(|&chunk| self.wants(chunk, 1)) {
            batches.entry(chunk.div_euclid(BATCH).into()).or_default().push(chunk);
        }
        let mut imported = Vec::new();
        for (done, batch) in (1..).zip(batches.values()) {
            imported.extend(self.read_batch(&region, path, batch)?);
            progress(f64::from(done) / batches.len() as f64);
        }
        self.heartland.consider(&imported);
        Ok(())
    }

    /// Decoding and storing run on all cores. Between them one thread gives out the material ids,
    /// so that they are the same on every run. Returns the chunks that had blocks.
    fn read_batch(&mut self, region: &Region, path: &Path, batch: &[IVec2]) -> Result<Vec<IVec2>> {
        let columns: Vec<_> = batch.par_iter().map(|&chunk| region.column(chunk)).collect();
        // Minecraft's chunks are 16 blocks wide and ours 32, so they are grouped two by two.
        let mut groups: BTreeMap<[i32; 2], Vec<Placed>> = BTreeMap::new();
        let mut with_blocks = Vec::new();
        self.world.update_materials(|materials| {
            for (&chunk, column) in batch.iter().zip(columns) {
                match column {
                    Ok(AnvilChunk::Finished(sections)) => {
                        self.counts.imported += 1;
                        with_blocks.extend((!sections.is_empty()).then_some(chunk));
                        let group = groups.entry((chunk >> 1i32).into()).or_default();
                        for section in sections {
                            group.push(self.place_section(path, chunk, section, materials)?);
                        }
                    }
                    Ok(AnvilChunk::Unfinished) => self.counts.unfinished += 1,
                    Ok(AnvilChunk::TooOld) => self.counts.too_old += 1,
                    Ok(AnvilChunk::NotTerrain) => self.not_terrain += 1,
                    Err(reason) => {
                        self.counts.damaged += 1;
                        let IVec2 { x, y: z } = chunk;
                        self.note_damage(Error::file(path, format!("chunk {x},{z}: {reason}")));
                    }
                }
            }
            Ok(())
        })?;
        let sink = self.sink;
        groups.into_par_iter().try_for_each(|(_, sections)| {
            let mut buffer = ImportBuffer::default();
            sections.iter().for_each(|section| section.paint(&mut buffer));
            buffer.flush(sink)
        })?;
        Ok(with_blocks)
    }

    fn place_section(
        &mut self,
        path: &Path,
        chunk: IVec2,
        section: Section,
        materials: &mut MaterialTable,
    ) -> Result<Placed> {
        let position = IVec3::new(chunk.x, section.y, chunk.y).as_i64vec3();
        let corner = position * i64::from(SECTION_SIZE) + self.at.as_i64vec3();
        let bounds = place(corner, IVec3::splat(SECTION_SIZE), self.sink.limits());
        let ids = section.palette.iter().map(|name| self.blocks.id(name.as_deref(), materials));
        Ok(Placed {
            bounds: bounds.map_err(|reason| Error::file(path, reason))?,
            ids: ids.collect::<Result<_>>()?,
            blocks: section.blocks,
        })
    }

    fn note_damage(&mut self, error: Error) {
        if self.counts.damaged + self.counts.damaged_regions <= REPORTED {
            self.damage.push(error);
        }
    }

    fn finish(mut self, path: &Path) -> Result<(ImportReport, Heartland)> {
        let ChunkCounts { imported, unfinished, too_old, damaged, damaged_regions } = self.counts;
        if imported == 0 {
            if too_old > 0 {
                return Err(Error::file(path, TOO_OLD));
            } else if !self.damage.is_empty() && unfinished == 0 {
                return Err(self.damage.swap_remove(0));
            } else if self.not_terrain > 0 {
                let reason = "it has entities or points of interest, but no blocks: \
                              give the save's region folder";
                return Err(Error::file(path, reason));
            }
        }
        self.damage.iter().for_each(|error| tracing::warn!("skipped {error}"));
        let skipped = [
            (unfinished, "chunks that Minecraft has not finished generating"),
            (too_old, "chunks from before 1.13, which Minecraft's Optimize World upgrades"),
            (damaged, "damaged chunks"),
            (damaged_regions, "unreadable regions"),
        ];
        for (count, what) in skipped.into_iter().filter(|&(count, _)| count > 0) {
            tracing::warn!("{}: {what}: {count} skipped", path.display());
        }
        if imported == 0 {
            tracing::warn!("{}: there is no finished chunk to import", path.display());
        }
        let report = ImportReport { minecraft_chunks: Some(self.counts), ..self.blocks.report() };
        Ok((report, self.heartland))
    }
}

impl Placed {
    fn paint(&self, buffer: &mut ImportBuffer) {
        let mut row = [self.ids[0]; SECTION_SIZE as usize];
        let mut rows = self.blocks.chunks_exact(row.len());
        let VoxelBox { min, max } = self.bounds;
        for start in VoxelBox::new(min, max.with_x(min.x + 1)).iter() {
            for (voxel, &block) in row.iter_mut().zip(rows.next().unwrap_or_default()) {
                *voxel = self.ids[usize::from(block)];
            }
            buffer.set_row(start, &row);
        }
    }
}
