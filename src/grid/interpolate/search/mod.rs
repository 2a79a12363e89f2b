//! Finds the sample nearest to any place.
//!
//! A k-d tree can answer everywhere. Over the grid, where nearly all questions fall, small tiles each list the few
//! sites that can be nearest within them, which is several times as quick. Both give the same answer.

mod crowd;
mod envelope;
mod tiles;
mod tree;

use std::hint::select_unpredictable;

use super::Samples;
use super::site::{self, Site};
pub(super) use crowd::Crowd;
use tiles::Tiles;
use tree::Tree;

/// An index of samples by place.
pub(super) struct Search {
    tree: Tree,
    tiles: Tiles,
}

/// The answer to a search.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub site: &'a Site,
    pub squared_distance: f64,
}

impl Search {
    /// The usual cost of one search, as [`crate::parallel`] counts work.
    pub const WORK: usize = 15;

    /// Indexes one sample or more, for searches that are mostly within a grid of this size.
    pub fn new(samples: &Samples, width: usize, height: usize) -> Self {
        let tree = Tree::new(site::distinct(samples));
        let tiles = Tiles::new(&tree, width, height);
        Self { tree, tiles }
    }

    /// Of sites equally near, gives the one with the least x, then the least y.
    #[inline(always)]
    pub fn nearest(&self, x: f64, y: f64) -> Found<'_> {
        match self.tiles.candidates(x, y) {
            [] => self.tree.nearest(x, y),
            candidates => first_nearest(self.tree.sites(), candidates, x, y),
        }
    }
}

#[inline(always)]
fn first_nearest<'a, const N: usize>(sites: &'a [Site], groups: &[[u32; N]], x: f64, y: f64) -> Found<'a> {
    // The bits of positive floats are in their order, and integers can be chosen without a branch.
    let (mut best, mut least) = (0, u64::MAX);
    for group in groups {
        for &candidate in group {
            let distance = sites[candidate as usize].squared_distance(x, y).to_bits();
            (best, least) = select_unpredictable(distance < least, (candidate, distance), (best, least));
        }
    }
    Found { site: &sites[best as usize], squared_distance: f64::from_bits(least) }
}
