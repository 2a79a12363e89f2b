//! Joins the segments of one level into polygons, in time proportional to their number.
//!
//! The order of the segments, which is the reading order of their squares, is all that this needs.

use std::collections::VecDeque;

use super::march::{Segment, Side};
use super::polygon::{Polygon, signed_area};

/// A segment's place in its ring.
#[derive(Clone, Copy)]
struct Link {
    end: [f64; 2],
    /// The segment that follows. Once the ring is traced, the number of its polygon instead.
    next: usize,
}

/// The polygons that the segments bound, in the reading order of their last squares.
///
/// Going backwards, each ring is first met in its last square, where it joins the left side and the top. Its
/// direction there tells an exterior from a hole. The cells to the right of a hole are inside the region as far as
/// the next ring in that row, which has been met already and so names the hole's polygon.
pub(super) fn polygons(bands: &[Vec<Segment>]) -> Vec<Polygon> {
    let mut links = link(bands);
    let mut traced = vec![false; links.len()];
    let mut polygons: Vec<Polygon> = Vec::new();
    let mut points = Vec::new();
    let mut to_the_right = 0;
    for (index, segment) in (0..links.len()).rev().zip(bands.iter().flatten().rev()) {
        if !traced[index] {
            if segment.to == Side::Top {
                trace(&mut links, &mut traced, index, polygons.len(), &mut points);
                polygons.push(Polygon { exterior: points.clone(), holes: Vec::new() });
            } else {
                let owner = links[to_the_right].next;
                trace(&mut links, &mut traced, index, owner, &mut points);
                polygons[owner].holes.push(points.clone());
            }
        }
        if segment.from == Side::Top || segment.to == Side::Top {
            to_the_right = index;
        }
    }
    tidy(&mut polygons);
    polygons
}

/// Finds the segment that follows each one.
///
/// A left side is the latest right side, and top sides come in the same order as the bottom sides that they are.
fn link(bands: &[Vec<Segment>]) -> Vec<Link> {
    let mut links: Vec<Link> = Vec::with_capacity(bands.iter().map(Vec::len).sum());
    let mut at_bottoms = VecDeque::new();
    let mut at_right = 0;
    for (index, &Segment { from, to, end }) in bands.iter().flatten().enumerate() {
        let mut earlier = |side| match side {
            Side::Top => at_bottoms.pop_front(),
            Side::Left => Some(at_right),
            Side::Right | Side::Bottom => None,
        };
        if let Some(previous) = earlier(from) {
            links[previous].next = index;
        }
        links.push(Link { end, next: earlier(to).unwrap_or(index) });
        if from == Side::Right || to == Side::Right {
            at_right = index;
        }
        if from == Side::Bottom || to == Side::Bottom {
            at_bottoms.push_back(index);
        }
    }
    links
}

/// Puts the closed ring through `start` in `points`, and marks its segments as those of `polygon`.
fn trace(links: &mut [Link], traced: &mut [bool], start: usize, polygon: usize, points: &mut Vec<[f64; 2]>) {
    points.clear();
    let mut index = start;
    while !traced[index] {
        traced[index] = true;
        points.push(links[index].end);
        index = std::mem::replace(&mut links[index].next, polygon);
    }
    points.push(links[start].end);
    points.dedup();
}

/// Drops rings that have no area, and restores the reading order.
fn tidy(polygons: &mut Vec<Polygon>) {
    polygons.retain(|polygon| signed_area(&polygon.exterior) > 0.0);
    polygons.reverse();
    for polygon in polygons {
        polygon.holes.retain(|hole| signed_area(hole) < 0.0);
        polygon.holes.reverse();
    }
}
