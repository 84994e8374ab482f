//! What is in a house. Measures are in eighths of a metre.

use super::Stock;
use super::builder::Builder;
use super::house::{EAVES, House, STAIR_WIDTH, STOREY, WALL};
use crate::terrain::generator::fine::paint::Paint;
use crate::terrain::generator::random::Random;

pub fn furnish(house: &House, build: &mut Builder<'_>, stock: &Stock, random: &mut Random) {
    let (far, stairs) = (house.length - WALL, house.depth - WALL - STAIR_WIDTH);
    hearth(build, stock, house.depth / 2 - 6);
    table(build, stock, [far - 17, 0, WALL + 8], [13, 7], 6);
    for z in [WALL + 3, WALL + 17] {
        table(build, stock, [far - 16, 0, z], [11, 3], 3);
    }
    for (x, ware) in [(far - 14, stock.linen), (far - 9, stock.cloth)] {
        let z = WALL + 9 + random.whole(0, 3);
        build.block([x, 6, z], [x + 1, 7 + random.whole(0, 1), z + 1], ware);
    }
    build.block([WALL + 8, -1, WALL + 7], [WALL + 20, 0, WALL + 21], stock.cloth);
    build.lantern([far - 12, STOREY - 2, WALL + 11], stock.lantern, stock.iron);

    bed(build, stock, [WALL + 1, STOREY, WALL + 1]);
    table(build, stock, [WALL + 1, STOREY, WALL + 13], [5, 5], 5);
    build.block([far - 10, STOREY, WALL + 1], [far - 1, STOREY + 5, WALL + 6], stock.boards);
    build.block([far - 6, STOREY + 2, WALL + 6], [far - 5, STOREY + 4, WALL + 7], stock.iron);
    build.lantern([house.length / 2, EAVES + 1, stairs / 2], stock.lantern, stock.iron);
}

/// A fireplace in the left wall, with its middle at `z`.
fn hearth(build: &mut Builder<'_>, stock: &Stock, z: i32) {
    build.block([WALL, -1, z - 7], [WALL + 6, 0, z + 7], stock.masonry);
    build.block([WALL, 0, z - 6], [WALL + 3, 11, z + 6], stock.masonry);
    build.block([WALL, 11, z - 4], [WALL + 2, STOREY - 1, z + 4], stock.masonry);
    build.block([WALL, 10, z - 7], [WALL + 4, 11, z + 7], stock.timber);
    build.block([-1, 0, z - 4], [WALL + 3, 8, z + 4], stock.iron);
    build.block([0, 0, z - 3], [WALL + 3, 7, z + 3], Paint::AIR);
    build.block([1, 0, z - 2], [WALL + 1, 1, z + 2], stock.embers);
    build.block([1, 1, z - 1], [WALL, 3, z + 1], stock.embers);
    build.block([WALL + 1, 0, z - 3], [WALL + 2, 1, z + 3], stock.timber);
}

/// A table or a bench.
fn table(
    build: &mut Builder<'_>,
    stock: &Stock,
    [x, y, z]: [i32; 3],
    [length, width]: [i32; 2],
    height: i32,
) {
    build.block([x, y + height - 1, z], [x + length, y + height, z + width], stock.boards);
    for (x, z) in [x, x + length - 1].into_iter().flat_map(|x| [(x, z), (x, z + width - 1)]) {
        build.block([x, y, z], [x + 1, y + height - 1, z + 1], stock.timber);
    }
}

fn bed(build: &mut Builder<'_>, stock: &Stock, [x, y, z]: [i32; 3]) {
    build.block([x, y, z], [x + 17, y + 3, z + 10], stock.timber);
    build.block([x, y, z], [x + 1, y + 8, z + 10], stock.timber);
    build.block([x + 1, y + 3, z], [x + 6, y + 4, z + 10], stock.linen);
    build.block([x + 1, y + 4, z + 2], [x + 4, y + 5, z + 8], stock.linen);
    build.block([x + 6, y + 2, z], [x + 16, y + 5, z + 11], stock.cloth);
}
