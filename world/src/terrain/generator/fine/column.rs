//! A column of chunks: the ground under it and the things on it, worked out once for all of them.

use std::ops::Range;

use glam::{IVec2, IVec3};

use super::Country;
use super::canvas::Canvas;
use super::ground::{Ground, Spot};
use super::piece::{Form, Piece};
use super::plan::Rect;
use super::survey;
use crate::chunk::Chunk;
use crate::coords::CHUNK_SIZE;
use crate::material::MaterialId;
use crate::terrain::generator::area::Area;
use crate::terrain::generator::maths::{floor, round};

/// The metres of soil, sand or snow over the rock.
const SOIL_DEPTH: f32 = 1.0;

/// One column of voxels. Rows count voxels of its LOD, and each is the first above what it names.
struct Stack {
    spot: Spot,
    ground: i32,
    water: i32,
    /// Water that falls from a neighbour hangs here as a curtain of foam.
    fall: i32,
    /// Whether a neighbour's water is just one voxel higher, and runs down onto this.
    is_under_step: bool,
    blade: i32,
    /// Under this row nothing can be seen without digging.
    buried: i32,
}

pub struct Column {
    /// The width of a voxel in metres.
    width: f32,
    stacks: Vec<Stack>,
    pieces: Vec<Piece>,
    /// Under these rows all is rock, and above them all is air.
    pub span: Range<i32>,
}

impl Column {
    pub fn new(country: &Country, width: f32, position: IVec2) -> Self {
        const SIDE: usize = CHUNK_SIZE as usize + 2;
        let cells = Area::cell(position, CHUNK_SIZE);
        let area = Rect::spanning(
            cells.min.as_dvec2() * f64::from(width),
            (cells.max + 1).as_dvec2() * f64::from(width),
        );
        let level = survey::level_for_voxels(width);
        let mut ground = Ground::new(country, area.grown(width), width, level);
        let spots: Vec<Spot> = cells
            .grown(1)
            .iter()
            .map(|cell| ground.spot((cell.as_dvec2() + 0.5) * f64::from(width)))
            .collect();

        let row = |metres: f32| round(metres / width);
        let is_sea = |spot: &Spot| spot.pool.is_some_and(|pool| pool.level == country.survey.sea());
        let waters: Vec<i32> =
            spots.iter().map(|spot| spot.pool.map_or(i32::MIN, |pool| row(pool.level))).collect();
        // Fresh water is at least a voxel deep, so that streams show at coarse LODs.
        let bed = |(spot, &water): (&Spot, &i32)| match spot.pool.is_some() && !is_sea(spot) {
            true => row(spot.height).min(water - 1),
            false => row(spot.height),
        };
        let grounds: Vec<i32> = spots.iter().zip(&waters).map(bed).collect();
        let pieces = country.pieces(area, width, level);
        let hollows =
            Vec::from_iter(pieces.iter().filter(|it| matches!(it.form, Form::Hollow { .. })));
        let stack = |local: IVec2| {
            let at = (local.x + 1) as usize + SIDE * (local.y + 1) as usize;
            let (spot, beside) = (spots[at], [at - 1, at + 1, at - SIDE, at + SIDE]);
            let highest_water =
                beside.iter().map(|&other| waters[other]).fold(waters[at], i32::max);
            // A bank is raised to the water beside it, which therefore never stands against air.
            let ground =
                if spot.pool.is_some() { grounds[at] } else { grounds[at].max(highest_water) };
            let lowest = beside.iter().map(|&other| grounds[other]).fold(ground, i32::min);
            let water = waters[at].max(ground);
            // Nothing grows in the mouth of a cave, which would cut a blade or turn its tip to stone.
            let is_dug = |y: i32| {
                let voxel = IVec3::new(cells.min.x + local.x, y, cells.min.y + local.y);
                hollows.iter().any(|it| it.digs_at((voxel.as_dvec3() + 0.5) * f64::from(width)))
            };
            let rises = spot.blade.map_or(0, |blade| row(blade.height));
            let grows = rises > 0 && !is_dug(ground) && !is_dug(ground + rises);
            Stack {
                spot,
                ground,
                water,
                fall: if highest_water > water + 1 { highest_water } else { water },
                is_under_step: highest_water == water + 1,
                blade: if grows { ground + rises } else { i32::MIN },
                buried: (lowest - 1).min(ground - row(SOIL_DEPTH).max(1)),
            }
        };
        let stacks: Vec<Stack> = Area::cell(IVec2::ZERO, CHUNK_SIZE).iter().map(stack).collect();

        let spans = stacks.iter().map(|stack| stack.buried..stack.fall.max(stack.blade));
        let rows = |piece: &Piece| {
            floor(piece.heights().start / width) - 1..floor(piece.heights().end / width) + 2
        };
        let span = spans
            .chain(pieces.iter().map(rows))
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        Self { width, stacks, pieces, span: span.unwrap_or_default() }
    }

    pub fn chunk(&self, country: &Country, position: IVec3) -> Chunk {
        let covers = &country.covers;
        let mut chunk = Chunk::AIR;
        let mut canvas = Canvas::new(&mut chunk, position, self.width, covers.speckle);
        let first_row = position.y * CHUNK_SIZE;
        let all_buried = self.stacks.iter().map(|stack| stack.buried).min().unwrap_or(first_row);
        canvas.fill_layers(first_row..all_buried, covers.deep_rock());

        let soil = round(SOIL_DEPTH / self.width).max(1);
        for (column, stack) in Area::cell(IVec2::ZERO, CHUNK_SIZE).iter().zip(&self.stacks) {
            let Stack { spot, ground, water, fall, blade, buried, .. } = *stack;
            let rock_top = if spot.under == MaterialId::AIR { ground - 1 } else { ground - soil };
            let rock = |row: i32| {
                covers.rock(
                    ((row as f32 + 0.5) * self.width + spot.dip) / covers.bed_height,
                    spot.joint,
                )
            };
            canvas.fill_rows(column, all_buried..buried, |_| covers.deep_rock());
            canvas.fill_rows(column, buried..rock_top, rock);
            // Turf hangs over a low step, which would otherwise show as a line of soil.
            let turf = ground - if self.width < 0.2 { 2 } else { 1 };
            canvas.fill_rows(column, rock_top..ground, |row| {
                if row >= turf { spot.top } else { spot.under }
            });
            if let Some(pool) = spot.pool {
                canvas.fill_rows(column, ground..water, |row| {
                    if row == water - 1 { pool.surface } else { pool.material }
                });
                let streak = |row: i32| {
                    covers.speckle.unit(
                        position * CHUNK_SIZE
                            + IVec3::new(column.x, (row >> 3) - first_row, column.y),
                    )
                };
                canvas.fill_rows(column, water..fall, |row| {
                    covers.waters.foam.tone(2.0 * streak(row) - 1.0)
                });
            }
            if let Some(plant) = spot.blade {
                canvas.fill_rows(column, ground..blade, |row| {
                    if row == blade - 1 { plant.head } else { plant.stem }
                });
            }
        }
        self.pieces.iter().for_each(|piece| canvas.draw(piece));
        // Water washes over a stone at the foot of a step, so that it never runs down onto dry rock.
        for (column, stack) in Area::cell(IVec2::ZERO, CHUNK_SIZE).iter().zip(&self.stacks) {
            if let Some(pool) = stack.spot.pool.filter(|_| stack.is_under_step) {
                canvas.fill_rows(column, stack.ground.max(stack.water - 1)..stack.water, |_| {
                    pool.surface
                });
            }
        }
        chunk.compacted()
    }
}
