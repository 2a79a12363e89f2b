//! Meridians and parallels, with their labels at the edge of the map.

use super::bind::Binder;
use super::canvas::path_of;
use super::style::Defaults;
use super::{Brush, Canvas, Painter, Rows, View};
use crate::diagnostic::{Diagnostic, Result};
use crate::geometry::Geometry;
use crate::limits::{Limit, Limits};
use crate::projection::{self, GraticuleLine};
use crate::scene::{Anchor, Content, Dim, LineAnchor, Node, Paint, Path, Point, Property, Rect, Side, Sides};
use crate::spec::GraticuleOptions;
use crate::{format, output, ticks};

const DEFAULTS: Defaults = Defaults {
    fill: None,
    pen: &[Property::StrokeOpacity(0.1), Property::StrokeLinecap("round")],
    ..Defaults::OUTLINED
};
const STEP: f64 = 10.0;
/// The pixels between lines whose step is chosen for them, and from the edge of the map to a label.
const SPACING: f64 = 70.0;
const GAP: f64 = 5.0;

struct Graticule<'s> {
    options: &'s GraticuleOptions,
    step: Option<[f64; 2]>,
    font_size: f64,
    limits: &'s Limits,
}

pub(super) fn declare<'s>(options: &'s GraticuleOptions, binder: &mut Binder<'_, 's>) -> Result<Brush<'s>> {
    binder.needs_globe()?;
    let is_local = binder.cx.projection.is_some_and(|settings| settings.kind.crs().is_some());
    let step = match options.step.get().map(Vec::as_slice) {
        None => Some([STEP; 2]).filter(|_| !options.labels.is_on() && !is_local),
        Some(&[both]) => Some([both; 2]),
        Some(&[meridians, parallels]) => Some([meridians, parallels]),
        Some(_) => return Err(options.step.blame(Diagnostic::error("`step` is one number or two"))),
    };
    let graticule = Graticule { options, step, font_size: binder.cx.font_size(), limits: binder.cx.formulas.limits };
    Ok(Brush::new(graticule, binder.style(DEFAULTS)?))
}

/// The room that labels take around the frame.
pub(super) fn margins(options: &GraticuleOptions) -> Sides {
    Sides::from_fn(|side| if options.labels.is_on() { [10.0, 20.0, 20.0, 40.0][side as usize] } else { 0.0 })
}

impl Graticule<'_> {
    fn lines(&self, canvas: &Canvas) -> Result<Vec<(GraticuleLine, Geometry)>> {
        let region = visible_region(canvas);
        let [west, south, east, north] = region.unwrap_or([-180.0, -90.0, 180.0, 90.0]);
        let spans = [east - west, north - south];
        let step = self
            .step
            .unwrap_or_else(|| Dim::BOTH.map(|dim| round_step(spans[dim] * SPACING / canvas.frame.size()[dim])));
        let lines = spans[0] / step[0] + spans[1] / step[1];
        self.limits.check(Limit::Ticks, lines).map_err(|error| self.options.step.blame(error))?;
        Ok(match region.filter(|_| step != [STEP; 2] || spans[0] < 3.0 * STEP) {
            Some(region) => projection::graticule_within(step, region),
            None => projection::graticule(step),
        })
    }

    /// Labels meridians along the bottom and parallels along the left, the roundest first, for as long as they fit.
    fn labels(&self, lines: &[(GraticuleLine, Geometry)], canvas: &Canvas) -> Node {
        let mut labels: Vec<(f64, Node)> = Vec::new();
        for side in [Side::Left, Side::Bottom] {
            let family =
                || lines.iter().filter_map(|(line, pixels)| degrees(*line, side).map(|degrees| (degrees, pixels)));
            let at_frame: Vec<_> =
                family().filter_map(|(degrees, pixels)| Some((degrees, end_at(pixels, side, canvas.frame)?))).collect();
            let places = if at_frame.len() > 1 {
                at_frame
            } else {
                family()
                    .filter_map(|(degrees, pixels)| Some((degrees, end_on_globe(degrees, pixels, side, canvas)?)))
                    .collect()
            };
            labels.extend(places.into_iter().map(|(degrees, at)| (degrees, label(degrees, at, side))));
        }
        labels.sort_by_key(|(degrees, _)| {
            [180.0, 60.0, 30.0, 20.0, 10.0, 2.0, 1.0].iter().take_while(|&step| degrees % step != 0.0).count()
        });
        let mut taken: Vec<Rect> = Vec::new();
        let mut has_room = |label: &Node| {
            let bounds =
                output::text_bounds(&label.clone().with([Property::FontSize(self.font_size)])).unwrap_or_default();
            let padded = bounds.inset(Sides::from_fn(|side| if side.along() == Dim::Y { -GAP } else { -1.0 }));
            let is_free = !taken.iter().any(|other| other.meets(padded));
            taken.extend(is_free.then_some(bounds));
            is_free
        };
        Node::group(labels.into_iter().map(|(_, label)| label).filter(|label| has_room(label)))
            .with([Property::Fill(Paint::Current), Property::Stroke(Paint::None)])
    }
}

impl Painter for Graticule<'_> {
    fn paint(&self, view: &View, rows: &Rows) -> Result<Vec<Node>> {
        let Some(row) = rows.iter().find(|&row| view.is_complete(row)) else { return Ok(Vec::new()) };
        let lines: Vec<_> =
            self.lines(&view.canvas)?.into_iter().map(|(line, shape)| (line, view.canvas.project(&shape))).collect();
        let mut path = Path::default();
        for part in lines.iter().map(|(_, pixels)| path_of(pixels)) {
            path.verbs.extend(part.verbs);
            path.points.extend(part.points);
        }
        let drawn = (!path.points.is_empty()).then(|| Node::new(Content::Path(path)).with(view.style(row)));
        let labels = (drawn.is_some() && self.options.labels.is_on()).then(|| self.labels(&lines, &view.canvas));
        Ok(drawn.into_iter().chain(labels).collect())
    }
}

/// West, south, east and north, with a little to spare; `None` unless the map fills the frame.
fn visible_region(canvas: &Canvas) -> Option<[f64; 4]> {
    let projection = canvas.projection?;
    let middle = projection.invert(canvas.frame.at([0.5; 2]))?[0];
    let mut bounds = [f64::NAN; 4];
    for share in (0..17 * 17).map(|n| [n % 17, n / 17].map(|step| 0.001 + f64::from(step) * 0.998 / 16.0)) {
        let [longitude, latitude] = projection.invert(canvas.frame.at(share))?;
        let longitude = middle + (longitude - middle + 180.0).rem_euclid(360.0) - 180.0;
        bounds = [bounds[0].min(longitude), bounds[1].min(latitude), bounds[2].max(longitude), bounds[3].max(latitude)];
    }
    let [west, south, east, north] = bounds;
    let [across, up] = [east - west, north - south].map(|span| span / 20.0);
    let reach = |pole: f64, otherwise: f64| {
        if projection.point([0.0, pole]).is_some() { pole } else { otherwise.clamp(-90.0, 90.0) }
    };
    let [west, east] = if east - west > 300.0 { [-180.0, 180.0] } else { [west - across, east + across] };
    Some([west, reach(-90.0, south - up), east, reach(90.0, north + up)])
}

fn round_step(degrees: f64) -> f64 {
    match degrees {
        ..12.0 => ticks::step(0.0, degrees, 1.0).max(1e-6),
        ..22.0 => 15.0,
        _ => 30.0,
    }
}

/// The line's longitude or latitude, if it is of the kind that is labelled at this side.
fn degrees(line: GraticuleLine, side: Side) -> Option<f64> {
    match (line, side) {
        (GraticuleLine::Meridian(longitude), Side::Bottom) => Some(180.0 - (180.0 - longitude).rem_euclid(360.0)),
        (GraticuleLine::Parallel(latitude), Side::Left) => Some(latitude),
        _ => None,
    }
}

fn ends(pixels: &Geometry) -> impl Iterator<Item = Point> {
    pixels.lines.iter().flat_map(|line| [line.first(), line.last()]).flatten().copied()
}

fn end_at(pixels: &Geometry, side: Side, frame: Rect) -> Option<Point> {
    ends(pixels).find(|end| (end[side.along().other()] - frame.edge(side)).abs() < 0.01)
}

/// Where a line's label goes on a map that does not reach the frame.
fn end_on_globe(degrees: f64, pixels: &Geometry, side: Side, canvas: &Canvas) -> Option<Point> {
    if side == Side::Left {
        return ends(pixels).min_by(|a, b| a[0].total_cmp(&b[0]));
    }
    // Under the pole if it is drawn as a line, and otherwise along the equator.
    let at = |longitude: f64, latitude: f64| canvas.projection?.point([longitude, latitude]);
    let pole = at(degrees, -90.0)
        .filter(|pole| at(degrees + 90.0, -90.0).is_some_and(|other| (pole[0] - other[0]).abs() > 1.0));
    pole.or_else(|| at(degrees, 0.0))
}

fn label(degrees: f64, [x, y]: Point, side: Side) -> Node {
    let letters = if side == Side::Left { ["N", "S"] } else { ["E", "W"] };
    let letter = if degrees == 0.0 || degrees.abs() == 180.0 { "" } else { letters[usize::from(degrees < 0.0)] };
    let number = format::javascript((degrees.abs() * 1e6).round() / 1e6);
    match side {
        Side::Left => Node::label(&format!("{number}°{letter}"), LineAnchor::Middle, [x - GAP, y])
            .with([Property::TextAnchor(Anchor::End)]),
        _ => Node::label(&format!("{number}°{letter}"), LineAnchor::Top, [x, y + GAP]),
    }
}
