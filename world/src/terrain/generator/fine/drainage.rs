//! Where water flows: a network of nodes, each of which drains to a lower neighbour.
//!
//! The nodes are a jittered grid with every other row shifted, so that each has six neighbours and no
//! two links cross. A node picks among its lower neighbours partly by chance, which makes streams
//! join as a tree does (Scheidegger, "A Stochastic Model for Drainage Patterns into an Intramontane
//! Trench", 1967). All that is known of a node follows from those within [`MARGIN`] of it, so any part
//! of the world can be worked out first.

use std::sync::Arc;

use glam::{DVec2, IVec2};

use super::recipe::Recipe;
use super::recipe::Water;
use crate::cache::{Cache, get_or_compute, new_cache};
use crate::terrain::generator::area::Area;
use crate::terrain::generator::octave::LANES;
use crate::terrain::generator::random::Random;
use crate::terrain::generator::relief::Relief;

/// Nodes along each side of a block, the unit in which they are worked out and cached.
pub const BLOCK: i32 = 16;

/// A river grows until it has come this many links.
pub const LONGEST: u8 = 12;

/// How many nodes beyond a block are looked at. It must exceed [`LONGEST`] by the few links that
/// lakes look ahead.
const MARGIN: i32 = BLOCK;
const WINDOW: i32 = BLOCK + 2 * MARGIN;

/// A node is at most this share of the spacing off its place in the grid, along each axis.
const JITTER: f64 = 0.2;

/// Nodes read the land at this height level.
const LEVEL: u8 = 5;

/// A lake floods links that fall by less than this many metres.
const FLOODED_DROP: f32 = 7.0;

const CACHED_BLOCKS: usize = 1024;

#[derive(Clone, Copy)]
struct Node {
    place: DVec2,
    /// The Y that water would have here.
    height: f32,
    /// How far above that the land is.
    gorge: f32,
}

/// One end of a link.
#[derive(Clone, Copy, Debug)]
pub struct End {
    pub place: DVec2,
    /// The Y of the water's surface.
    pub level: f32,
    /// The links on the longest way to here from a ridge, at most [`LONGEST`].
    pub run: u8,
    /// How far the land is above the water.
    pub gorge: f32,
    pub is_lake: bool,
}

/// The way from a node to the one that it drains to. A node that drains nowhere has a link to itself,
/// which is a lake.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub cell: IVec2,
    pub from: End,
    pub to: End,
    /// Whether all of it is a lake.
    pub is_flooded: bool,
    /// Where the water goes after `to`.
    pub onward: DVec2,
}

pub struct Drainage {
    /// The layers that water follows, and all of them.
    guide: Relief,
    land: Relief,
    pub spacing: f64,
    sea_level: f32,
    lakes: f32,
    random: Random,
    blocks: Cache<IVec2, Arc<[Node]>>,
}

impl Drainage {
    /// `world` is the sequence of the whole world, from which the relief is seeded.
    pub fn new(recipe: &Recipe, water: &Water, world: Random) -> Self {
        let relief = |layers| Relief::new(recipe.ground.height.0, layers, world.named("relief"));
        Self {
            guide: relief(&recipe.layer[..water.follows.0.min(recipe.layer.len())]),
            land: relief(&recipe.layer),
            spacing: water.spacing.0.into(),
            sea_level: recipe.sea_level.map_or(f32::MIN, |level| level.0 as f32),
            lakes: water.lakes.0,
            random: world.named("drainage"),
            blocks: new_cache(CACHED_BLOCKS),
        }
    }

    /// Each node settles at the lowest of a few places, so that rivers keep to the land's own valleys.
    fn node(&self, cell: IVec2) -> Node {
        let mut random = self.random.at(cell);
        let home = cell.as_dvec2() + DVec2::new(0.25 + 0.5 * f64::from(cell.y & 1), 0.5);
        let places: [DVec2; LANES] =
            std::array::from_fn(|_| (home + JITTER * random.in_square()) * self.spacing);
        let [guide, land] =
            [&self.guide, &self.land].map(|relief| relief.sample_lanes(places, LEVEL));
        let above_guide = |lane: usize| land[lane].height - guide[lane].height;
        let lane =
            (0..LANES).min_by(|&a, &b| above_guide(a).total_cmp(&above_guide(b))).unwrap_or(0);
        // Rivers lie a little sunk in their plains.
        let height = guide[lane].height.min(land[lane].height) - 1.0;
        Node { place: places[lane], height, gorge: land[lane].height - height }
    }

    /// The links that start on land at the nodes of a block, X fastest.
    pub fn links(&self, block: IVec2) -> Vec<Link> {
        let window = Window::new(self, block);
        let cells = Area::cell(IVec2::ZERO, BLOCK).iter().map(|cell| cell + MARGIN);
        let on_land =
            cells.map(Window::index).filter(|&node| window.nodes[node].height > self.sea_level);
        on_land.map(|node| window.link(node)).collect()
    }
}

/// The nodes of a block and its margin, by their index.
struct Window<'a> {
    drainage: &'a Drainage,
    corner: IVec2,
    nodes: Vec<Node>,
    /// The node that each drains to, which is itself in a hollow or in the sea.
    receivers: Vec<usize>,
    runs: Vec<u8>,
}

impl<'a> Window<'a> {
    fn index(local: IVec2) -> usize {
        (local.x + WINDOW * local.y) as usize
    }

    fn cell(&self, node: usize) -> IVec2 {
        self.corner + IVec2::new(node as i32 % WINDOW, node as i32 / WINDOW)
    }

    fn new(drainage: &'a Drainage, block: IVec2) -> Self {
        let nodes_of =
            |block| Area::cell(block, BLOCK).iter().map(|cell| drainage.node(cell)).collect();
        let blocks: Vec<Arc<[Node]>> = (Area::around(block, 1).iter())
            .map(|block| get_or_compute(&drainage.blocks, block, || nodes_of(block)))
            .collect();
        let node = |local: IVec2| {
            let (block, within) = (local / BLOCK, local % BLOCK);
            blocks[(block.x + 3 * block.y) as usize][(within.x + BLOCK * within.y) as usize]
        };
        let all = Area::cell(IVec2::ZERO, WINDOW);
        let nodes: Vec<Node> = all.iter().map(node).collect();
        let runs = vec![0; nodes.len()];
        let mut window =
            Self { drainage, corner: block * BLOCK - MARGIN, nodes, receivers: Vec::new(), runs };
        window.receivers = all.iter().map(|local| window.receiver(local)).collect();
        // Each round carries the runs at least one link further.
        for _ in 0..LONGEST {
            for (node, &receiver) in
                window.receivers.iter().enumerate().filter(|(node, receiver)| node != *receiver)
            {
                window.runs[receiver] =
                    window.runs[receiver].max((window.runs[node] + 1).min(LONGEST));
            }
        }
        window
    }

    fn receiver(&self, local: IVec2) -> usize {
        let own = Self::index(local);
        let node = self.nodes[own];
        if node.height <= self.drainage.sea_level
            || !Area::cell(IVec2::ZERO, WINDOW).grown(-1).holds(local)
        {
            return own;
        }
        let mut random = self.drainage.random.named("course").at(self.corner + local);
        let shift = local.y & 1;
        let neighbours =
            [[-1, 0], [1, 0], [shift - 1, -1], [shift, -1], [shift - 1, 1], [shift, 1]];
        let (mut best, mut steepest) = (own, 0.0);
        for other in neighbours.map(|step| Self::index(local + IVec2::from(step))) {
            let Node { place, height, .. } = self.nodes[other];
            let pull = (node.height - height) / place.distance(node.place) as f32
                * random.between(0.35, 1.0);
            if pull > steepest {
                (best, steepest) = (other, pull);
            }
        }
        best
    }

    fn is_hollow(&self, node: usize) -> bool {
        self.receivers[node] == node && self.nodes[node].height > self.drainage.sea_level
    }

    fn drop_between(&self, node: usize, lower: usize) -> f32 {
        self.nodes[node].height - self.nodes[lower].height
    }

    /// Whether a lake with an outlet could lie on the link from this node.
    fn may_pond(&self, node: usize) -> bool {
        let receiver = self.receivers[node];
        self.drop_between(node, receiver) < 2.0 * FLOODED_DROP
            && self.nodes[receiver].height > self.drainage.sea_level
            && self.drainage.random.named("lakes").at(self.cell(node)).chance(self.drainage.lakes)
    }

    /// The lower node whose lake floods the link from this one, if any does. That node keeps its own
    /// level, so the level never rises along a link.
    fn flooded_from(&self, node: usize) -> Option<usize> {
        let by_hollow = |node: usize| {
            let next = self.receivers[node];
            let hollow = [next, self.receivers[next]].into_iter().find(|&it| self.is_hollow(it));
            hollow.filter(|&hollow| self.drop_between(node, hollow) < FLOODED_DROP)
        };
        let receiver = self.receivers[node];
        let is_free = || by_hollow(receiver).is_none() && !self.may_pond(receiver);
        by_hollow(node).or_else(|| (self.may_pond(node) && is_free()).then_some(receiver))
    }

    fn end(&self, node: usize) -> End {
        let (Node { place, height, gorge }, lake) = (self.nodes[node], self.flooded_from(node));
        let level =
            lake.map_or(height, |lake| self.nodes[lake].height).max(self.drainage.sea_level);
        End {
            place,
            level,
            run: self.runs[node],
            gorge: gorge + height - level,
            is_lake: lake.is_some(),
        }
    }

    fn link(&self, node: usize) -> Link {
        let receiver = self.receivers[node];
        let (from, to) = (self.end(node), self.end(receiver));
        let onward = self.nodes[self.receivers[receiver]].place;
        Link { cell: self.cell(node), from, to, is_flooded: from.is_lake, onward }
    }
}
