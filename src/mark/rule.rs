//! Rules: a vertical or horizontal line for each row. On a map they are meridians and parallels.

use super::bind::{Binder, unscaled};
use super::markers::LineMarkers;
use super::style::Defaults;
use super::{Brush, CRISP, Key, Painter, Rows, View};
use crate::diagnostic::Result;
use crate::geometry::Geometry;
use crate::scene::{Content, Dim, Node, Point};
use crate::spec::{ChannelSpec, Insets, Markers, Position, RuleXOptions, RuleYOptions, ScaleName, Setting};
use crate::table::Shape;

const DEFAULTS: Defaults = Defaults { fill: None, ..Defaults::OUTLINED };

struct Rules {
    /// The direction in which rules are placed: X for vertical ones.
    dim: Dim,
    insets: [f64; 2],
    markers: LineMarkers,
}

pub(super) fn declare_x<'s>(options: &'s RuleXOptions, binder: &mut Binder<'_, 's>) -> Result<Brush<'s>> {
    declare(Dim::X, &options.position, [&options.y1, &options.y2], &options.insets, &options.markers, binder)
}

pub(super) fn declare_y<'s>(options: &'s RuleYOptions, binder: &mut Binder<'_, 's>) -> Result<Brush<'s>> {
    declare(Dim::Y, &options.position, [&options.x1, &options.x2], &options.insets, &options.markers, binder)
}

fn declare<'s>(
    dim: Dim,
    position: &Position,
    [start, end]: [&Setting<ChannelSpec>; 2],
    insets: &Insets,
    markers: &Markers,
    binder: &mut Binder<'_, 's>,
) -> Result<Brush<'s>> {
    let [at, reach] = [dim, dim.other()].map(|dim| [&position.x, &position.y][dim]);
    if !binder.bind(Key::Position(dim), at, Some(ScaleName::position(dim)))?
        && (!at.is_null() || binder.cx.projection.is_some())
    {
        match binder.shape() {
            Some(Shape::Values) => binder.bind_default(Key::Position(dim), "value", ScaleName::position(dim))?,
            _ => return Err(binder.needs(["`x`, or a plain list as `data`", "`y`, or a plain list as `data`"][dim])),
        }
    }
    let ends: Vec<_> = if start.is_given() && end.is_given() { vec![start, end] } else { vec![reach, start, end] };
    bind_ends(dim.other(), &ends.into_iter().filter(|end| end.peek().is_some()).collect::<Vec<_>>(), binder)?;
    let style = binder.style(DEFAULTS)?;
    let insets = dim
        .other()
        .ends()
        .map(|side| if binder.cx.projection.is_some() { 0.0 } else { insets.at(side).unwrap_or(0.0) });
    Ok(Brush::new(Rules { dim, insets, markers: LineMarkers::new(markers, &style) }, style))
}

/// A rule with one end starts at zero.
fn bind_ends(along: Dim, ends: &[&Setting<ChannelSpec>], binder: &mut Binder) -> Result<()> {
    let scale = ScaleName::position(along);
    match ends {
        [] => return Ok(()),
        [_] => {
            let zero = binder.cx.prepare(unscaled(vec![0.0].into(), binder.mark.span), scale)?;
            binder.channels.insert(Key::Start(along), zero);
        }
        [start, ..] => drop(binder.bind(Key::Start(along), start, Some(scale))?),
    }
    binder.bind(Key::End(along), ends[ends.len() - 1], Some(scale)).map(drop)
}

impl Painter for Rules {
    fn paint(&self, view: &View, rows: &Rows) -> Result<Vec<Node>> {
        let along = self.dim.other();
        let rule = |row: usize| {
            let ends = view.number(Key::Start(along), row).zip(view.number(Key::End(along), row));
            let [start, end] = match ends.filter(|_| !view.canvas.is_collapsed(along)) {
                Some((start, end)) => [start, end + view.canvas.bandwidth(along)],
                None if view.canvas.projection.is_some() => view.canvas.full_range(along),
                None => view.canvas.frame.span(along),
            };
            let at = view.point(row, [0.5; 2])[self.dim];
            let line = [start + self.insets[0], end - self.insets[1]].map(|end| self.dim.point(at, end));
            let reference = view.canvas.reference;
            let on_map = view.canvas.projection.map(|_| {
                let lines = vec![reference.straight(line[0], line[1])];
                Node::new(Content::Path(
                    view.canvas.trace(&reference.shapes(Geometry { lines, ..Geometry::default() })),
                ))
            });
            on_map
                .unwrap_or_else(|| Node::segments([line]))
                .with(view.style(row))
                .with(self.markers.style(view, row, [true; 2]))
        };
        Ok(rows.iter().filter(|&row| view.is_complete(row)).map(rule).collect())
    }

    fn offset(&self) -> Point {
        self.dim.point(CRISP, 0.0)
    }
}
