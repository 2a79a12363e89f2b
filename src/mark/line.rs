//! Lines through the rows of each series.

use super::bind::Binder;
use super::markers::LineMarkers;
use super::style::Defaults;
use super::{Brush, Canvas, Key, Painter, Rows, View};
use crate::diagnostic::{Diagnostic, Result};
use crate::geometry::Geometry;
use crate::scene::{Content, Dim, Node, Path, Point, Property};
use crate::shape::Curve;
use crate::spec::LineOptions;

const DEFAULTS: Defaults = Defaults {
    pen: &[Property::StrokeWidth(1.5), Property::StrokeLinejoin("round"), Property::StrokeLinecap("round")],
    ..Defaults::OUTLINED
};

struct Lines {
    curve: Curve,
    markers: LineMarkers,
    /// Whether points are joined as the projection joins them: on the globe, along great circles.
    is_geodesic: bool,
}

/// A stretch of a series in one style, which gaps may break into runs.
struct Piece {
    first_row: usize,
    style: Vec<Property>,
    runs: Vec<Vec<Point>>,
}

pub(super) fn declare<'s>(options: &'s LineOptions, binder: &mut Binder<'_, 's>) -> Result<Brush<'s>> {
    if binder.position(&options.position)? != [true; 2] {
        return Err(binder.needs("`x` and `y`"));
    }
    let style = binder.style(DEFAULTS)?;
    binder.series(&options.z)?;
    if let Some(series) = binder.channels.get(Key::Series).filter(|_| !options.z.is_given()) {
        let rows = series.values.len();
        if rows > 2 && series.values.distinct().count() * 2 > rows {
            let warning = Diagnostic::warning("this splits the line into many series of a point or two")
                .with_hint("add `z: null` for one line whose colour varies");
            binder.cx.warnings.push(warning.at(series.span));
        }
    }
    let curve = options.curve.unwrap_or(Curve::default());
    let tensed = curve.with_tension(0.0).and_then(|_| curve.with_tension(options.tension.value()?));
    let is_scaled = binder.channels.get(Key::Position(Dim::X)).is_some_and(|x| x.scale.is_some());
    let is_geodesic = binder.cx.projection.is_some() && curve == Curve::default() && is_scaled;
    Ok(Brush::new(
        Lines { curve: tensed.unwrap_or(curve), markers: LineMarkers::new(&options.markers, &style), is_geodesic },
        style,
    ))
}

impl Painter for Lines {
    fn paint(&self, view: &View, rows: &Rows) -> Result<Vec<Node>> {
        let series = match view.channels.values(Key::Series) {
            Some(series) => series.group(rows.iter()),
            None => vec![rows.iter().collect()],
        };
        let mut nodes = Vec::new();
        for pieces in series.iter().map(|rows| pieces(view, rows)) {
            let last = pieces.len().saturating_sub(1);
            for (index, Piece { first_row, style, runs }) in pieces.into_iter().enumerate() {
                let path = self.trace(runs, &view.canvas);
                let markers = self.markers.style(view, first_row, [index == 0, index == last]);
                nodes.extend(
                    (!path.points.is_empty()).then(|| Node::new(Content::Path(path)).with(style).with(markers)),
                );
            }
        }
        Ok(nodes)
    }

    fn projects_points(&self) -> bool {
        !self.is_geodesic
    }
}

impl Lines {
    fn trace(&self, mut runs: Vec<Vec<Point>>, canvas: &Canvas) -> Path {
        runs.retain(|run| !run.is_empty());
        if self.is_geodesic {
            return canvas.trace(&canvas.reference.shapes(Geometry { lines: runs, ..Geometry::default() }));
        }
        let mut path = Path::default();
        runs.iter().for_each(|run| self.curve.trace(run, &mut path));
        path
    }
}

/// A row whose style differs ends one piece and starts the next.
fn pieces(view: &View, rows: &[usize]) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::new();
    for &row in rows {
        let runs = pieces.last_mut().map(|piece| &mut piece.runs);
        if !view.is_complete(row) {
            runs.into_iter().for_each(|runs| runs.push(Vec::new()));
            continue;
        }
        let (point, style) = (view.point(row, [0.5; 2]), view.style(row));
        runs.and_then(|runs| runs.last_mut()).into_iter().for_each(|run| run.push(point));
        if pieces.last().is_none_or(|piece| piece.style != style) {
            pieces.push(Piece { first_row: row, style, runs: vec![vec![point]] });
        }
    }
    pieces
}
