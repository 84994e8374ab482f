//! The compressed models that Teardown's tools write: zlib of one colour index for each cell, X
//! fastest, then Y.

use std::io::{ErrorKind, Read};

use flate2::bufread::ZlibDecoder;
use glam::IVec3;

use super::file::Model;
use crate::bytes::{CUT_OFF, Decoded};

/// The most cells, and the most that are not empty, in all the compressed models of a file.
const MAX_CELLS: usize = 1 << 31;
const MAX_VOXELS: usize = 1 << 27;

/// Counts what the models of one file have unpacked to.
#[derive(Default)]
pub(super) struct Unpacker {
    cells: usize,
    voxels: usize,
}

impl Unpacker {
    pub fn model(&mut self, size: IVec3, compressed: &[u8]) -> Decoded<Model> {
        let mut cells = vec![0; size.element_product() as usize];
        ZlibDecoder::new(compressed).read_exact(&mut cells).map_err(|error| {
            match error.kind() {
                ErrorKind::UnexpectedEof => CUT_OFF.to_owned(),
                _ => "it is damaged: a compressed model cannot be unpacked".to_owned(),
            }
        })?;
        self.cells += cells.len();
        self.voxels += cells.iter().filter(|&&colour| colour != 0).count();
        if self.cells > MAX_CELLS || self.voxels > MAX_VOXELS {
            return Err(format!(
                "its compressed models are past the limit of {MAX_VOXELS} voxels in {MAX_CELLS} \
                 cells: split the scene"
            ));
        }
        let (width, depth) = (size.x as usize, size.y as usize);
        let filled = cells.into_iter().enumerate().filter(|&(_, colour)| colour != 0);
        let voxel = |(index, colour): (usize, u8)| {
            let row = index / width;
            [(index % width) as u8, (row % depth) as u8, (row / depth) as u8, colour]
        };
        Ok(Model { size, voxels: filled.map(voxel).collect() })
    }
}
