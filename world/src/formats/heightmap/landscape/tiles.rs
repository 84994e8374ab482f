//! Reads a landscape's files one by one, and finds each one's place among the others.

use std::path::{Path, PathBuf};

use glam::IVec2;
use rayon::prelude::*;

use super::lattice::Lattice;
use super::spool::{Spool, crop};
use crate::error::{Error, Result};
use crate::formats::heightmap::raster::{Census, Facts, Raster};
use crate::formats::heightmap::source::Source;
use crate::formats::heightmap::voids::judge_zeros;
use crate::formats::listing::first_few;
use crate::formats::options::ImportOptions;
use crate::formats::tree::FileTree;
use crate::terrain::heightmap::blocks::{BLOCK_SIZE, Rectangle, Tiling};
use crate::terrain::heightmap::grid::MAX_SIDE;

/// How many files a message names.
const LISTED: usize = 6;

pub struct Tiles<'a> {
    pub folder: &'a Path,
    /// In the order of the tiling's.
    pub paths: Vec<&'a Path>,
    pub tiling: Tiling,
    /// Each tile's samples, by its index and the position of the block in it.
    pub spool: Spool<(usize, IVec2)>,
    /// Those of the whole landscape, with the notices of all its tiles.
    pub facts: Facts,
    pub census: Census,
    /// The sample that has no data, if only the tiles together show that.
    pub void: Option<f32>,
}

impl<'a> Tiles<'a> {
    /// `progress` gets the number of files that are done.
    pub fn read(
        folder: &'a Path,
        files: &'a [PathBuf],
        options: &ImportOptions,
        progress: impl Fn(u64),
    ) -> Result<Self> {
        let refuse = |reason| Error::file(folder, reason);
        let (spool, mut tree) = (Spool::new()?, FileTree::around(folder)?);
        let (mut paths, mut areas, mut notices) = (Vec::new(), Vec::new(), Vec::<String>::new());
        let (mut lattice, mut census, mut blocks) = (None, Census::NONE, 0);
        let (mut unplaced, mut misfits, mut difference) = (Vec::new(), Vec::new(), None);
        for (done, path) in (0..).zip(files) {
            progress(done);
            if !tree.is_packed(path) {
                tree = FileTree::around(path)?;
            }
            let Raster { grid, facts } = Raster::read(Source { tree: &tree, path }, options)?;
            let Some(place) = facts.place else {
                unplaced.push(path.as_path());
                continue;
            };
            let lattice =
                lattice.get_or_insert_with(|| Lattice::new(path, facts.clone(), place, grid.size));
            match lattice.fit(&facts, place, grid.size) {
                Ok(area) if misfits.is_empty() => areas.push(area),
                // The rest are read only so that all that do not fit are named at once.
                Ok(_) => continue,
                Err(reason) => {
                    misfits.push(path.as_path());
                    difference.get_or_insert(reason);
                    continue;
                }
            }
            let whole = Rectangle::at(IVec2::ZERO, grid.size);
            let positions = Vec::from_iter(whole.in_cells_of(BLOCK_SIZE).iter());
            blocks += positions.len() as u64;
            Tiling::check_blocks(blocks).map_err(refuse)?;
            let put = |&position: &IVec2| {
                let area = Rectangle::at(position * BLOCK_SIZE, IVec2::splat(BLOCK_SIZE));
                spool.put((paths.len(), position), &crop(&grid, area.intersection(whole)))
            };
            let (stored, own) =
                rayon::join(|| positions.par_iter().try_for_each(put), || Census::of(&grid));
            stored?;
            census = census.plus(own);
            paths.push(path.as_path());
            for notice in facts.notices {
                if !notices.contains(&notice) {
                    notices.push(notice);
                }
            }
        }

        let Some(lattice) = lattice else {
            return Err(refuse(format!(
                "it holds {} heightmaps with no coordinates to place them by ({}): add one to the path",
                unplaced.len(),
                names(folder, &unplaced)
            )));
        };
        if let Some(difference) = difference {
            return Err(misfit(
                folder,
                &[&[lattice.first.as_path()], &misfits[..]].concat(),
                &format!("{difference}; `gdalwarp` can resample them"),
            ));
        } else if !unplaced.is_empty() {
            notices.push(format!("left out, with no coordinates: {}", names(folder, &unplaced)));
        }
        let around =
            |a: Rectangle, b: Rectangle| Rectangle { min: a.min.min(b.min), max: a.max.max(b.max) };
        let whole = areas.iter().copied().fold(areas[0], around);
        if whole.size().max_element() as u64 > MAX_SIDE {
            let IVec2 { x, y } = whole.size();
            return Err(refuse(format!(
                "its tiles span {x}x{y} samples, but the limit is {MAX_SIDE} a side: take fewer"
            )));
        }
        let areas = areas.iter().map(|area| area.shifted(-whole.min)).collect();
        let tiling = Tiling::new(whole.size(), areas).map_err(refuse)?;
        let mut facts = Facts { notices, ..lattice.facts_of(whole) };
        let void = judge_zeros(&mut facts, census, options).then_some(0.0);
        let census = if void.is_some() { census.without_zeros() } else { census };
        Ok(Self { folder, paths, tiling, spool, facts, census, void })
    }
}

/// The error for tiles that do not go with the first of them.
pub fn misfit(folder: &Path, tiles: &[&Path], difference: &str) -> Error {
    let reason = format!(
        "{} and {} do not fit together ({difference}): move some out",
        names(folder, &tiles[..1]),
        names(folder, &tiles[1..])
    );
    Error::file(folder, reason)
}

/// The first few of some files, as they are called within `folder`.
pub fn names(folder: &Path, files: &[&Path]) -> String {
    let name =
        |file: &&Path| format!("\"{}\"", file.strip_prefix(folder).unwrap_or(file).display());
    first_few(files.iter().map(name), LISTED)
}
