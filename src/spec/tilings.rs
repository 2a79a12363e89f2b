//! The options of the marks that tile the plane: Delaunay and Voronoi marks, and the grid of hexagons.

use super::channel::ChannelSpec;
use super::read::options;
use super::shapes::{Markers, Position};
use super::value::{Fraction, Size};
use crate::shape::Curve;

options! {
    /// What `delaunayLink`, `delaunayMesh`, `hull`, `voronoi` and `voronoiMesh` take. Only `delaunayLink` has curves and markers.
    DelaunayOptions + position: Position + markers: Markers {
        /// Splits rows into series, each with its own triangles. For `hull`, `fill` or `stroke` does by default.
        z: ChannelSpec,
        /// How the ends of a link are joined.
        curve: Curve,
        /// The tension of a `bundle`, `cardinal` or `catmull-rom` curve.
        tension: Fraction,
    }
}

options! {
    /// The outlines of hexagons across the frame.
    HexgridOptions {
        /// The distance between the centres of neighbours. Default 20.
        bin_width: Size,
    }
}
