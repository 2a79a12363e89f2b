//! For each small tile of the grid, the sites that can be nearest somewhere in it.
//!
//! A site is ruled out of a square when a rival is nearer at every corner (the filter of Kanungo et al., 2002).
//! Blocks of tiles take their candidates from the tree, and each quarter of a square filters those of the whole.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::envelope::Envelope;
use super::first_nearest;
use super::tree::Tree;
use crate::grid::interpolate::site::{Axis, Bounds, Site};
use crate::parallel;

/// Tiles along the side of a block.
const BLOCK: usize = 16;
/// Past this many candidates a tile, the tree is quicker.
const MOST_CANDIDATES: usize = 64;
/// Up to this many candidates of a tile are all tried as rivals.
const FEW_CANDIDATES: usize = 16;
/// Lists are padded to groups of this many. Most are then one group long, which the processor can predict.
const GROUP: usize = 6;
/// A rival must be nearer by more than rounding could explain.
const MARGIN: f64 = 1.0 + 1e-12;

pub(super) struct Tiles {
    /// A power of two, so that finding the tile of a place is exact.
    tiles_per_cell: f64,
    /// The size of the area covered, in cells.
    extent: [f64; 2],
    blocks_across: usize,
    blocks: Vec<Block>,
}

struct Block {
    /// Each tile's part of `candidates`, row after row.
    ranges: [[u16; 2]; BLOCK * BLOCK],
    candidates: Vec<[u32; GROUP]>,
}

impl Tiles {
    pub fn new(tree: &Tree, width: usize, height: usize) -> Self {
        // Tiles about as far apart as the sites balance the cost of making lists with that of reading them.
        let spacing = (width * height / tree.sites().len()).isqrt();
        let side = 1 << spacing.clamp(4, 16).ilog2();
        let [across, down] = [width, height].map(|cells| cells.div_ceil(side * BLOCK));
        let blocks = parallel::map(0..across * down, across * down * BLOCK * BLOCK * 300, |block| {
            Block::new(tree, Square { column: block % across * BLOCK, row: block / across * BLOCK, tiles: BLOCK, side })
        });
        let extent = [across, down].map(|blocks| (blocks * BLOCK * side) as f64);
        Self { tiles_per_cell: 1.0 / side as f64, extent, blocks_across: across, blocks }
    }

    /// Indices of the tree's sites, by x and then y. There are none outside the tiles, or where sites are crowded.
    #[inline]
    pub fn candidates(&self, x: f64, y: f64) -> &[[u32; GROUP]] {
        if !(x >= 0.0 && y >= 0.0 && x < self.extent[0] && y < self.extent[1]) {
            return &[];
        }
        let [column, row] = [x, y].map(|at| (at * self.tiles_per_cell) as u32 as usize);
        let block = &self.blocks[row / BLOCK * self.blocks_across + column / BLOCK];
        let [start, end] = block.ranges[tile_in_block(column, row)];
        &block.candidates[start.into()..end.into()]
    }
}

fn tile_in_block(column: usize, row: usize) -> usize {
    row % BLOCK * BLOCK + column % BLOCK
}

impl Block {
    fn new(tree: &Tree, square: Square) -> Self {
        let mut block = Self { ranges: [[0; 2]; BLOCK * BLOCK], candidates: Vec::new() };
        let area = square.bounds();
        let (x, y) = area.centre();
        let rival = tree.nearest(x, y).site;
        let reaches = area.corners().map(|(x, y)| (x, y, rival.squared_distance(x, y) * MARGIN));
        let contends = |node: &Envelope| reaches.iter().any(|&(x, y, reach)| node.squared_distance(x, y) <= reach);
        if let Some(mut stack) = tree.gather(square.most_candidates(), contends) {
            let all = 0..stack.len();
            block.divide(tree.sites(), square, &mut stack, all);
        }
        block
    }

    /// Fills in the tiles of a square whose candidates are `own`, the top of the stack.
    fn divide(&mut self, sites: &[Site], square: Square, stack: &mut Vec<u32>, own: Range<usize>) {
        for quarter in square.quarters() {
            stack.truncate(own.end);
            stack.extend_from_within(own.clone());
            let count = filter(sites, &mut stack[own.end..], &quarter.bounds());
            let kept = own.end..own.end + count;
            if count > quarter.most_candidates() {
                continue;
            }
            if quarter.tiles == 1 {
                self.set_tile(sites, quarter, &mut stack[kept]);
            } else {
                self.divide(sites, quarter, stack, kept);
            }
        }
    }

    fn set_tile(&mut self, sites: &[Site], tile: Square, candidates: &mut [u32]) {
        let count = if candidates.len() <= FEW_CANDIDATES {
            filter_by_all(sites, candidates, &tile.bounds())
        } else {
            candidates.len()
        };
        let candidates = &mut candidates[..count];
        candidates.sort_unstable_by(|&a, &b| Axis::X.compare(&sites[a as usize], &sites[b as usize]));
        let start = self.candidates.len();
        let padded = |group: &[u32]| std::array::from_fn(|i| group[i.min(group.len() - 1)]);
        self.candidates.extend(candidates.chunks(GROUP).map(padded));
        self.ranges[tile_in_block(tile.column, tile.row)] = [start as u16, self.candidates.len() as u16];
    }
}

/// Moves to the front, and counts, the candidates that the most central one does not rule out of the area.
fn filter(sites: &[Site], candidates: &mut [u32], area: &Bounds) -> usize {
    let (x, y) = area.centre();
    let rival = first_nearest(sites, candidates.as_chunks::<1>().0, x, y).site;
    keep(candidates, |candidate| contends(&sites[candidate as usize], rival, area))
}

/// Moves to the front, and counts, those of a few candidates that no other rules out of the area.
fn filter_by_all(sites: &[Site], candidates: &mut [u32], area: &Bounds) -> usize {
    let corners = area.corners();
    let reach = |candidate: u32| corners.map(|(x, y)| sites[candidate as usize].squared_distance(x, y));
    let mut rivals = [[0.0; 4]; FEW_CANDIDATES];
    let rivals = &mut rivals[..candidates.len()];
    for (rival, &candidate) in rivals.iter_mut().zip(&*candidates) {
        *rival = reach(candidate).map(|distance| distance * MARGIN);
    }
    keep(candidates, |candidate| {
        let own = reach(candidate);
        let beats = |rival: &[f64; 4]| (0..4).fold(true, |all, corner| all & (rival[corner] < own[corner]));
        !rivals.iter().fold(false, |any, rival| any | beats(rival))
    })
}

/// Moves the wanted candidates to the front and counts them, with no branch to mispredict.
fn keep(candidates: &mut [u32], wanted: impl Fn(u32) -> bool) -> usize {
    let mut kept = 0;
    for i in 0..candidates.len() {
        let candidate = candidates[i];
        candidates[kept] = candidate;
        kept += usize::from(wanted(candidate));
    }
    kept
}

/// Whether the site is as near as the rival at the corner that favours it most.
fn contends(site: &Site, rival: &Site, area: &Bounds) -> bool {
    let x = *select_unpredictable(site.x > rival.x, &area.x[1], &area.x[0]);
    let y = *select_unpredictable(site.y > rival.y, &area.y[1], &area.y[0]);
    site.squared_distance(x, y) <= rival.squared_distance(x, y) * MARGIN
}

/// `tiles × tiles` tiles of `side × side` cells, from the tile at `column` and `row`.
#[derive(Clone, Copy)]
struct Square {
    column: usize,
    row: usize,
    tiles: usize,
    side: usize,
}

impl Square {
    fn bounds(self) -> Bounds {
        let span = |first: usize| [first, first + self.tiles].map(|tile| (tile * self.side) as f64);
        Bounds { x: span(self.column), y: span(self.row) }
    }

    fn quarters(self) -> [Self; 4] {
        let tiles = self.tiles / 2;
        [(0, 0), (tiles, 0), (0, tiles), (tiles, tiles)].map(|(across, down)| Self {
            column: self.column + across,
            row: self.row + down,
            tiles,
            ..self
        })
    }

    fn most_candidates(self) -> usize {
        MOST_CANDIDATES * self.tiles * self.tiles
    }
}
