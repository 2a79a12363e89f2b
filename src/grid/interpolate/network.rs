//! The Delaunay triangulation as a graph, for the marks that draw it.

use std::collections::HashSet;

use super::Samples;
use super::triangulation::Triangulation;

/// All by their indices among the points.
#[derive(Default)]
pub(crate) struct Network {
    /// The first point at each place.
    pub sites: Vec<usize>,
    /// Each edge once. Points on one line make a chain.
    pub edges: Vec<[usize; 2]>,
    /// The points around the convex hull, or the two ends of a chain.
    pub hull: Vec<usize>,
}

impl Network {
    pub fn new(points: &[[f64; 2]]) -> Self {
        let [x, y] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<_>>());
        let indices: Vec<f64> = (0..points.len()).map(|index| index as f64).collect();
        let Some(samples) = Samples::new(&x, &y, &indices).ok().filter(|samples| !samples.is_empty()) else {
            return Self::default();
        };
        let Triangulation { sites, triangles, hull } = Triangulation::new(&samples);
        let sites: Vec<usize> = sites.iter().map(|site| site.value as usize).collect();
        let mut hull: Vec<usize> = hull.iter().rev().map(|&site| sites[site as usize]).collect();
        // Edges turn right, as Plot's do: a link takes its style from its end.
        let mut seen = HashSet::new();
        let mut edges: Vec<[usize; 2]> = (triangles.iter().flatten())
            .flat_map(|&[a, b, c]| [[a, c], [c, b], [b, a]])
            .filter(|&[from, to]| seen.insert([from.min(to), from.max(to)]))
            .map(|edge| edge.map(|site| sites[site as usize]))
            .collect();
        if let (true, &[first, .., last]) = (edges.is_empty(), &hull[..]) {
            edges = hull.array_windows().map(|&[from, to]| [to, from]).collect();
            hull = vec![last, first];
        }
        Self { sites, edges, hull }
    }
}
