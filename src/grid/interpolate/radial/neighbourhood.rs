//! Chooses the points from which a patch is solved.
//!
//! The nearest few would not do: beside a survey line or a cluster, they all lie to one side. So a patch reaches out
//! until it is surrounded, and lets one point stand for each group that looks small from where it is.

use std::collections::BinaryHeap;

use super::points::Point;
use super::tree::{Group, Tree, contains, longer_side, meet};
use crate::grid::interpolate::site::{Bounds, greater};

/// All points within `support`, and about `context` more for the surroundings, or several times that beside a gap.
pub(super) fn around(tree: &Tree, support: &Bounds, context: usize, noisy: bool) -> Vec<Point> {
    let side = longer_side(support);
    let (reach, doublings) = reach(tree, support);
    let widen = |[low, high]: [f64; 2]| [low - 2.0 * reach, high + 2.0 * reach];
    let window = Bounds { x: widen(support.x), y: widen(support.y) };
    let looks = |bounds: &Bounds| {
        let distance = gap(bounds, support) + side * 0.1;
        meet(bounds, &window).then(|| longer_side(bounds) / (distance * (distance + reach)))
    };

    let mut points = Vec::with_capacity(4 * context);
    let mut summary = Summary::new(tree);
    let mut waiting = vec![tree.root()];
    while let Some(group) = waiting.pop() {
        let bounds = tree.bounds(group);
        if contains(support, &bounds) {
            points.extend_from_slice(tree.members(group));
        } else if meet(support, &bounds) {
            waiting.extend(tree.halves(group));
        } else {
            summary.add(group, looks);
        }
    }
    summary.refine(context + 16 * doublings.min(6), looks);
    points.extend(summary.into_points(noisy));
    points
}

/// Up to `count` points that are spread evenly over all.
pub(super) fn overview(tree: &Tree, count: usize) -> Vec<Point> {
    let looks = |bounds: &Bounds| Some(longer_side(bounds));
    let mut summary = Summary::new(tree);
    summary.add(tree.root(), looks);
    summary.refine(count, looks);
    summary.into_points(true).collect()
}

/// How far beyond an area one must go to find a point off each corner, and how often the first guess was doubled.
fn reach(tree: &Tree, area: &Bounds) -> (f64, usize) {
    let all = tree.bounds(tree.root());
    let (mut reach, mut doublings) = (longer_side(area) / 4.0, 0);
    for (right, below) in [(false, false), (false, true), (true, false), (true, true)] {
        loop {
            let beyond = |[low, high]: [f64; 2], after| if after { [high, high + reach] } else { [low - reach, low] };
            let widen = |[low, high]: [f64; 2]| [low - reach, high + reach];
            if tree.holds_more_than(0, &Bounds { x: beyond(area.x, right), y: beyond(area.y, below) })
                || contains(&Bounds { x: widen(area.x), y: widen(area.y) }, &all)
            {
                break;
            }
            (reach, doublings) = (2.0 * reach, doublings + 1);
        }
    }
    (reach, doublings)
}

fn gap(a: &Bounds, b: &Bounds) -> f64 {
    let between = |a: [f64; 2], b: [f64; 2]| greater(greater(a[0] - b[1], b[0] - a[1]), 0.0);
    let (x, y) = (between(a.x, b.x), between(a.y, b.y));
    (x * x + y * y).sqrt()
}

/// Groups that do not overlap. `looks` tells how large a group looks, or `None` if it is out of sight.
struct Summary<'a> {
    tree: &'a Tree,
    singles: Vec<Group>,
    /// By the bits of how large they look, which are in the order of positive floats.
    groups: BinaryHeap<(u64, Group)>,
}

impl<'a> Summary<'a> {
    fn new(tree: &'a Tree) -> Self {
        Self { tree, singles: Vec::with_capacity(128), groups: BinaryHeap::with_capacity(128) }
    }

    fn add(&mut self, group: Group, looks: impl Fn(&Bounds) -> Option<f64>) {
        match looks(&self.tree.bounds(group)) {
            Some(_) if group.is_single() => self.singles.push(group),
            Some(size) => self.groups.push((size.to_bits(), group)),
            None => {}
        }
    }

    /// Halves the group that looks largest until there are `count`.
    fn refine(&mut self, count: usize, looks: impl Fn(&Bounds) -> Option<f64>) {
        while self.singles.len() + self.groups.len() < count
            && let Some((_, group)) = self.groups.pop()
        {
            self.tree.halves(group).into_iter().for_each(|half| self.add(half, &looks));
        }
    }

    fn into_points(self, means: bool) -> impl Iterator<Item = Point> {
        let tree = self.tree;
        self.singles.into_iter().chain(self.groups.into_iter().map(|(_, group)| group)).map(move |mut group| {
            let mean = tree.mean(group);
            while !means && !group.is_single() {
                let [a, b] = tree.halves(group);
                group = if tree.bounds(a).squared_distance(mean.x, mean.y)
                    <= tree.bounds(b).squared_distance(mean.x, mean.y)
                {
                    a
                } else {
                    b
                };
            }
            tree.mean(group)
        })
    }
}
