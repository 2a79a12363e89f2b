//! Paints the regions that contour and density compute, one to a row.

use super::bind::Binder;
use super::style::Defaults;
use super::{Brush, Drawing, Painter, PerFacet, Rows, View};
use crate::diagnostic::Result;
use crate::grid::Contour;
use crate::scene::{Content, Node, Path, Point, Property};

/// Contours turn sharply at the edge of the grid, where a mitre would make a spike.
const DEFAULTS: Defaults = Defaults { pen: &[Property::StrokeMiterlimit(1.0)], ..Defaults::OUTLINED };

struct Regions(Vec<Path>);

/// The rings of a contour, with each point moved into place.
pub(super) fn outline(contour: &Contour, pixel: impl Fn(Point) -> Point) -> Path {
    let mut path = Path::default();
    for ring in contour.polygons.iter().flat_map(|polygon| std::iter::once(&polygon.exterior).chain(&polygon.holes)) {
        path.polygon(ring.iter().take(ring.len().saturating_sub(1)).map(|&point| pixel(point)));
    }
    path
}

/// The binder's table has a row for each path, facet after facet.
pub(super) fn drawing<'s>(paths: Vec<Vec<Path>>, mut binder: Binder<'_, 's>) -> Result<Drawing<'s>> {
    let mut next = 0..;
    let rows: PerFacet<Rows> =
        paths.iter().map(|paths| Rows::Picked(next.by_ref().take(paths.len()).collect())).collect();
    let (spec, style) = (binder.mark, binder.style(DEFAULTS)?);
    let brush = Brush::new(Regions(paths.into_iter().flatten().collect()), style);
    binder.finish()?;
    Ok(Drawing { spec, channels: binder.channels, rows, brush, reference: binder.reference, outline: None })
}

impl Painter for Regions {
    fn paint(&self, view: &View, rows: &Rows) -> Result<Vec<Node>> {
        let drawn = rows.iter().filter(|&row| view.is_complete(row) && !self.0[row].points.is_empty());
        Ok(drawn.map(|row| Node::new(Content::Path(self.0[row].clone())).with(view.style(row))).collect())
    }
}
