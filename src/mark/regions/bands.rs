//! Paints bands so that no hairline shows between them.
//!
//! Two smoothed edges that share a pixel each cover a part of it, and together let the page show through. So every
//! second band is drawn first and a little too large, and their group is made translucent as a whole.

use std::sync::Arc;

use super::Regions;
use crate::color::Color;
use crate::grid;
use crate::mark::channel::Bands;
use crate::mark::surface::Surface;
use crate::mark::{Channels, Key, View};
use crate::scene::{Node, Paint, Property};

/// Reaches across any pixel that an edge passes through.
const SEAL_WIDTH: f64 = 2.0;

/// Whether a property is for the lines between bands.
fn is_pen(property: &Property) -> bool {
    use Property::*;
    matches!(
        property,
        Stroke(_)
            | StrokeOpacity(_)
            | StrokeWidth(_)
            | StrokeLinecap(_)
            | StrokeLinejoin(_)
            | StrokeMiterlimit(_)
            | StrokeDasharray(_)
            | StrokeDashoffset(_)
    )
}

/// Whether bands and lines alike can inherit a property.
pub(super) fn is_shared(property: &Property) -> bool {
    !is_pen(property) && !matches!(property, Property::FillOpacity(_))
}

impl Regions {
    /// The bands of one part, and the lines between them.
    pub(super) fn paint_bands(&self, view: &View, rows: &[usize]) -> [Option<Node>; 2] {
        let line = |&row: &usize| {
            let own = view.style(row).into_iter();
            Some(
                self.lines(view, row)?
                    .with(own.filter(|own| !matches!(own, Property::Fill(_) | Property::FillOpacity(_)))),
            )
        };
        let lines: Vec<Node> = rows.iter().filter_map(line).collect();
        let pen = self.style.iter().filter(|property| is_pen(property)).cloned().chain([Property::Fill(Paint::None)]);
        [
            self.fills(view, rows).map(|fills| fills.with([Property::Abutting])),
            (!lines.is_empty()).then(|| Node::group(lines).with(pen)),
        ]
    }

    fn fills(&self, view: &View, rows: &[usize]) -> Option<Node> {
        let shows = |&row: &usize| !self.rows[row].area.points.is_empty() && self.fill(view, row) != Paint::None;
        let mut rows: Vec<usize> = rows.iter().copied().filter(shows).collect();
        let (opacity, cover) = (self.opaque_fill(view, *rows.first()?).1, &self.covers[rows[0] / self.levels]);
        let band = |row: usize| {
            let is_about = |own: &Property| is_shared(own) && !matches!(own, Property::Fill(_) | Property::Opacity(_));
            let shape = Node::path(self.rows[row].area.clone());
            shape
                .with([Property::Fill(self.opaque_fill(view, row).0)])
                .with(view.style(row).into_iter().filter(is_about))
        };
        if rows.iter().any(|&row| self.opaque_fill(view, row).1 != opacity) {
            // Bands that differ in opacity cannot overlap unseen, so each pixel goes to just one of them.
            let faded = rows.iter().map(|&row| band(row).with([Property::FillOpacity(self.opaque_fill(view, row).1)]));
            let is_told = self.style.iter().any(|property| matches!(property, Property::ShapeRendering(_)));
            return Some(Node::group(faded).with((!is_told).then_some(Property::ShapeRendering("crispEdges"))));
        }
        rows.sort_by_key(|row| row % 2);
        let seal = |row: usize| row.is_multiple_of(2).then(|| Property::Stroke(self.opaque_fill(view, row).0));
        let group = Node::group(rows.iter().map(|&row| band(row).with(seal(row)))).with([
            Property::StrokeWidth(SEAL_WIDTH),
            Property::StrokeLinejoin("bevel"),
            Property::Clip(Arc::new(cover.clone())),
        ]);
        Some(group.with((opacity < 1.0).then_some(Property::Opacity(opacity))))
    }

    /// A band's paint with all that makes it translucent taken out, and the product of that.
    pub(super) fn opaque_fill(&self, view: &View, row: usize) -> (Paint, f64) {
        let (paint, alpha) = match self.fill(view, row) {
            Paint::Color(Color([red, green, blue, alpha])) => (Paint::Color(Color([red, green, blue, 255])), alpha),
            other => (other, 255),
        };
        let factor = |property: &Property| match property {
            Property::FillOpacity(opacity) | Property::Opacity(opacity) => *opacity,
            _ => 1.0,
        };
        (paint, f64::from(alpha) / 255.0 * self.style.iter().chain(&view.style(row)).map(factor).product::<f64>())
    }
}

/// What the legend shows, if the fill rises with the level. The last band gets an upper edge where one more even step
/// takes in all values.
pub(super) fn edges(channels: &Channels, surface: &Surface, levels: &[f64]) -> Option<Bands> {
    let fills = channels.get(Key::Fill).filter(|fill| fill.scale.is_some())?.values.numbers()?;
    let lower = fills.get(..levels.len()).filter(|lower| !lower.is_empty() && lower.is_sorted_by(|a, b| a < b))?;
    let next = |values: &[f64]| {
        let [.., before, last] = *values else { return None };
        let is_even =
            values.windows(2).all(|pair| (pair[1] - pair[0] - (last - before)).abs() < 1e-9 * (last - before));
        is_even.then_some(2.0 * last - before)
    };
    let mut greatest = surface.parts.iter().filter_map(|part| Some(grid::extent(part.cells.numbers()?)?[1]));
    let top = next(levels).filter(|&top| greatest.all(|value| value <= top)).and(next(lower));
    fills.chunks(levels.len()).all(|part| part == lower).then(|| Bands { lower: lower.to_vec(), top })
}
