//! Sorts triangles into chunks, and makes each chunk's voxels, on all cores.
//!
//! One thread does all of a chunk, in the order of the file, so the result does not depend on how
//! many there are.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{IVec3, U16Vec3};
use rayon::prelude::*;

use super::clip::Facet;
use super::grid::Grid;
use super::model::Mesh;
use super::palette::Census;
use super::shade::{Mix, Shader};
use super::spool::{Spool, Voxel};
use super::texture::Texture;
use super::{Steps, VOXELISING_STEPS};
use crate::chunk::{CHUNK_VOLUME, Chunk};
use crate::error::Result;
use crate::formats::options::Progress;
use crate::sync::lock;

/// A chunk of the grid, and a triangle that is in it.
type Entry = ([u16; 3], u32);

/// The mesh's voxels and their colours, or `None` if there are more than `most_voxels`.
pub fn voxelise(
    mesh: &Mesh,
    textures: &[Option<Texture>],
    grid: &Grid,
    progress: &Progress,
    most_voxels: u64,
) -> Result<Option<(Spool, Census)>> {
    let entries = sort_into_chunks(mesh, grid);
    let bins: Vec<&[Entry]> = entries.chunk_by(|a, b| a.0 == b.0).collect();
    let steps = Steps::new(progress, bins.len(), 0);
    let (spool, count) = (Spool::new(), AtomicU64::new(0));
    let is_too_big = || count.load(Ordering::Relaxed) > most_voxels;
    // One for each thread, so that none waits for another.
    let censuses =
        Vec::from_iter((0..rayon::current_num_threads()).map(|_| Mutex::new(Census::new())));
    bins.par_iter().try_for_each(|bin| -> Result<()> {
        if !is_too_big() {
            let chunk = U16Vec3::from(bin[0].0).as_ivec3();
            let voxels = chunk_voxels(mesh, textures, grid, chunk, bin);
            spool.put(grid.first_chunk + chunk, &voxels)?;
            lock(&censuses[rayon::current_thread_index().unwrap_or(0)]).count(&voxels);
            count.fetch_add(voxels.len() as u64, Ordering::Relaxed);
            steps.advance(VOXELISING_STEPS);
        }
        Ok(())
    })?;
    let mut census = Census::new();
    censuses.into_iter().for_each(|each| census.merge(&lock(&each)));
    Ok((!is_too_big()).then_some((spool, census)))
}

fn sort_into_chunks(mesh: &Mesh, grid: &Grid) -> Vec<Entry> {
    let numbered = mesh.triangles.par_iter().enumerate();
    let lists = numbered.fold(Vec::new, |mut entries, (index, triangle)| {
        Facet::new(mesh.corners(triangle), grid)
            .chunks(|chunk| entries.push((chunk.as_u16vec3().to_array(), index as u32)));
        entries
    });
    let mut entries: Vec<Entry> = lists.flatten_iter().collect();
    entries.par_sort_unstable();
    entries
}

/// In the order of their indices.
fn chunk_voxels(
    mesh: &Mesh,
    textures: &[Option<Texture>],
    grid: &Grid,
    chunk: IVec3,
    bin: &[Entry],
) -> Vec<Voxel> {
    // For each voxel, one more than its place in `mixes`, or 0.
    let mut places = vec![0_u16; CHUNK_VOLUME];
    let mut mixes = Vec::new();
    for &(_, index) in bin {
        let triangle = &mesh.triangles[index as usize];
        let facet = Facet::new(mesh.corners(triangle), grid);
        let shader = Shader::new(mesh, textures, triangle, &facet);
        facet.voxels(chunk, |voxel, part| {
            let place = &mut places[Chunk::index(voxel)];
            if *place == 0 {
                mixes.push(Mix::default());
                *place = mixes.len() as u16;
            }
            shader.add(part, &mut mixes[usize::from(*place) - 1]);
        });
    }
    let met = places.iter().enumerate().filter(|&(_, &place)| place != 0);
    met.filter_map(|(index, &place)| Some((index as u16, mixes[usize::from(place) - 1].swatch()?)))
        .collect()
}
