//! Rectangles, between edges, across a band or across the frame. On a map their sides are meridians and parallels.

use super::bind::Binder;
use super::style::Defaults;
use super::{Brush, Channel, Key, Painter, Rows, View, corners};
use crate::diagnostic::Result;
use crate::scene::{Content, Dim, Node, Point, REACH};
use crate::spec::{ChannelSpec, RectOptions, ScaleName, Setting};

struct Rects<'s> {
    options: &'s RectOptions,
    /// At the low and high end of each direction.
    insets: [[f64; 2]; 2],
}

pub(super) fn declare<'s>(options: &'s RectOptions, binder: &mut Binder<'_, 's>) -> Result<Brush<'s>> {
    let x = bind_edges(Dim::X, [&options.position.x, &options.x1, &options.x2], options, binder)?;
    let y = bind_edges(Dim::Y, [&options.position.y, &options.y1, &options.y2], options, binder)?;
    Ok(Brush::new(Rects { options, insets: [x, y] }, binder.style(Defaults::FILLED)?))
}

/// Adds the edges in one direction, and returns their insets.
fn bind_edges(
    dim: Dim,
    [at, start, end]: [&Setting<ChannelSpec>; 3],
    options: &RectOptions,
    binder: &mut Binder,
) -> Result<[f64; 2]> {
    let scale = Some(ScaleName::position(dim));
    let is_on_map = binder.cx.projection.is_some();
    let insets = dim.ends().map(|side| if is_on_map { None } else { options.insets.at(side) });
    if !start.is_given()
        && !end.is_given()
        && let Some(spec) = at.get()
        && let Some(interval) = spec.options.interval.or(&options.interval).value()
    {
        let values = binder.read(spec)?;
        values.check_interval(interval).map_err(|error| spec.options.interval.or(&options.interval).blame(error))?;
        let floors: Vec<f64> = values.numbers()?.iter().map(|&value| interval.floor(value)).collect();
        let ceilings = floors.iter().map(|&floor| interval.next(floor)).collect();
        for (key, edges) in [(Key::Start(dim), floors), (Key::End(dim), ceilings)] {
            let edges = binder.route(
                Channel { values: values.values.like(edges), ..values.clone() },
                Some(spec),
                scale,
                scale,
            )?;
            binder.channels.insert(key, edges);
        }
        // A pixel's gap keeps neighbouring steps apart.
        return Ok(if insets == [None; 2] { [1.0, 0.0] } else { insets.map(|inset| inset.unwrap_or(0.0)) });
    }
    let has_start = binder.bind(Key::Start(dim), start.or(at), scale)?;
    let has_end = binder.bind(Key::End(dim), if start.is_given() { end.or(at) } else { end }, scale)?;
    match (binder.channels.get(Key::Start(dim)).cloned(), has_start, has_end) {
        (Some(_), _, false) if is_on_map => return Err(binder.needs("both edges, or an `interval`, on a map")),
        (Some(start), _, false) => binder.channels.insert(Key::Start(dim), Channel { is_banded: true, ..start }),
        (_, false, true) => return Err(binder.needs(["`x1` beside `x2`", "`y1` beside `y2`"][dim])),
        _ => {}
    }
    Ok(insets.map(|inset| inset.unwrap_or(0.0)))
}

impl Rects<'_> {
    /// The pixels of the first and second edge.
    fn edges(&self, view: &View, row: usize, dim: Dim) -> [f64; 2] {
        let [start, end] = match view.number(Key::Start(dim), row).filter(|_| !view.canvas.is_collapsed(dim)) {
            Some(start) => [start, view.number(Key::End(dim), row).unwrap_or(start + view.canvas.bandwidth(dim))],
            None => view.canvas.frame.span(dim),
        };
        let far = REACH + view.canvas.size[dim];
        let [start, end] = [start, end].map(|edge| edge.clamp(-far, far));
        let low = start.min(end) + self.insets[dim][0];
        let high = (start.max(end) - self.insets[dim][1]).max(low);
        if start <= end { [low, high] } else { [high, low] }
    }
}

impl Painter for Rects<'_> {
    fn paint(&self, view: &View, rows: &Rows) -> Result<Vec<Node>> {
        let canvas = &view.canvas;
        let rect = |row: usize| {
            if canvas.projection.is_some() {
                let edges = |dim| Some([view.number(Key::Start(dim), row)?, view.number(Key::End(dim), row)?]);
                let [x, y] = Dim::BOTH.map(|dim| edges(dim).unwrap_or_else(|| canvas.full_range(dim)));
                return Node::new(Content::Path(canvas.trace(&canvas.reference.area(x, y)))).with(view.style(row));
            }
            let [x, y] = Dim::BOTH.map(|dim| self.edges(view, row, dim));
            corners::rounded([x[0], y[0]], [x[1], y[1]], &self.options.corners).with(view.style(row))
        };
        Ok(rows.iter().filter(|&row| view.is_complete(row)).map(rect).collect())
    }

    fn offset(&self) -> Point {
        [0.0; 2]
    }
}
