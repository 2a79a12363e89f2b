//! An axis: ticks, their labels and grid lines.

use super::FONT_SIZE;
use crate::diagnostic::{Diagnostic, Result};
use crate::format::LabelSide;
use crate::limits::Limits;
use crate::mark::CRISP;
use crate::scale::{Domain, PositionScale, Tick, Ticks};
use crate::scene::{Anchor, Dim, LineAnchor, Node, Paint, Property, Rect, Side, Sides};
use crate::spec::{AxisPlace, GridLines, PlotSpec, ScaleName, ScaleOptions, Setting, Switch};
use crate::table::Value;
use crate::text::{self, Font};

const TICK_SIZE: f64 = 6.0;
const TICK_PADDING: f64 = 3.0;
const TICK_SPACING: [f64; 2] = [80.0, 35.0];
const GRID_OPACITY: f64 = 0.1;

/// The guides of one position scale.
pub(crate) struct Axis<'s> {
    pub name: ScaleName,
    pub dim: Dim,
    /// Where it is drawn: nowhere, at one side or at both. The first has the label.
    pub sides: Vec<Side>,
    pub(super) options: &'s ScaleOptions,
    pub(super) font_size: f64,
    grid: &'s Setting<Switch<GridLines>>,
    limits: &'s Limits,
}

/// A tick with its position in a facet.
pub(crate) type Placed = (f64, Tick);

impl<'s> Axis<'s> {
    /// `default` is the side that it takes unless told otherwise.
    pub fn new(name: ScaleName, default: Side, plot: &'s PlotSpec, font_size: f64, limits: &'s Limits) -> Result<Self> {
        let (options, dim) = (plot.scale(name), default.along());
        let setting = options.guide.axis.or(&plot.axis);
        let sides = match setting.value() {
            None if setting.is_null() => vec![],
            Some(Switch::Off) => vec![],
            None | Some(Switch::On) => vec![default],
            Some(Switch::With(AxisPlace::Both)) => vec![default, default.opposite()],
            Some(Switch::With(place)) => vec![Side::ALL[place as usize]],
        };
        if sides.iter().any(|side| side.along() != dim) {
            let allowed = ["`top`, `bottom` or `both`", "`left`, `right` or `both`"][dim];
            return Err(
                setting.blame(Diagnostic::error(format!("the `{}` axis can only be at {allowed}", name.as_str())))
            );
        }
        let general = if name == ScaleName::facet(dim) { &plot.facet.or_default().grid } else { &plot.grid };
        Ok(Self { name, dim, sides, options, font_size, grid: options.guide.grid.or(general), limits })
    }

    pub fn is_facet(&self) -> bool {
        self.name == ScaleName::facet(self.dim)
    }

    /// Plot's room for an axis, which grows with the font.
    pub fn margins(&self) -> Sides {
        let room = |side: Side| match side.along() == self.dim {
            true if self.sides.contains(&side) => [30.0, 40.0][self.dim],
            false if !self.sides.is_empty() => 20.0,
            _ => 0.0,
        };
        Sides::from_fn(|side| (room(side) * (self.font_size / FONT_SIZE).max(1.0)).round())
    }

    fn ticks_at(&self, scale: &PositionScale, chosen: Option<&Ticks>, side: Side) -> Result<Vec<Placed>> {
        let [start, end] = scale.range.ends;
        let is_spaced = chosen.is_none()
            && !self.options.guide.ticks.is_given()
            && !matches!(&scale.domain, Domain::Ordinal(domain) if domain.interval.is_none());
        let default = TICK_SPACING[self.dim] * (self.font_size / FONT_SIZE).max(1.0);
        let room =
            (end - start).abs() / if is_spaced { self.options.guide.tick_spacing.unwrap_or(default) } else { default };
        let side = [LabelSide::Top, LabelSide::Vertical, LabelSide::Bottom, LabelSide::Vertical][side as usize];
        let ticks = super::ticks(&scale.domain, self.options, chosen, room, side, self.limits)?;
        let placed = ticks.into_iter().map(|tick| (scale.position(&tick.value) + scale.range.bandwidth / 2.0, tick));
        // A chosen tick a little beyond the domain is wanted, but one that is off the page is not.
        let near = start.min(end) - 20.0..=start.max(end) + 20.0;
        Ok(placed.filter(|(pixel, _)| near.contains(pixel)).collect())
    }

    pub fn ticks(&self, scale: &PositionScale, side: Side) -> Result<Vec<Placed>> {
        self.ticks_at(scale, None, side)
    }

    /// Where the grid lines are; `None` if there is no grid.
    pub fn grid_ticks(&self, scale: &PositionScale) -> Result<Option<Vec<Placed>>> {
        let chosen = match self.grid.get() {
            None | Some(Switch::Off) => return Ok(None),
            Some(Switch::With(GridLines::At(ticks))) => Some(ticks),
            Some(_) => None,
        };
        self.ticks_at(scale, chosen, self.dim.other().ends()[0]).map(Some).map_err(|error| self.grid.blame(error))
    }

    /// A facet's share of the ticks: all of them, or for a facet axis its own one, at the middle of its frame.
    pub fn share<'t>(&self, ticks: &'t [Placed], facet: &Value, frame: Rect) -> Vec<(f64, &'t str)> {
        let own = ticks.iter().filter(|(_, tick)| !self.is_facet() || tick.value == *facet);
        own.map(|(pixel, tick)| {
            (if self.is_facet() { frame.at([0.5; 2])[self.dim] } else { *pixel }, tick.label.as_str())
        })
        .collect()
    }

    /// A warning if upright labels along the top or bottom run into each other.
    pub fn check_crowding(&self, ticks: &[Placed]) -> Option<Diagnostic> {
        let half = |tick: &Tick| {
            tick.label.lines().map(|line| text::width(line, Font::sized(self.font_size)) / 2.0).fold(0.0, f64::max)
        };
        let labelled: Vec<&Placed> = ticks.iter().filter(|(_, tick)| !tick.label.is_empty()).collect();
        let overlap =
            |pair: &[&Placed]| half(&pair[0].1) + half(&pair[1].1) > (pair[1].0 - pair[0].0).abs() + self.font_size;
        let is_crowded =
            self.dim == Dim::X && !self.options.guide.tick_rotate.is_given() && labelled.windows(2).any(overlap);
        let warning = Diagnostic::warning(format!("the tick labels of `{}` run into each other", self.name.as_str()));
        is_crowded
            .then(|| warning.with_hint("turn them with `tickRotate: -45`, ask for fewer `ticks`, or widen the plot"))
    }

    pub(super) fn named(&self, part: &str) -> Property {
        let name =
            self.options.guide.aria_label.get().cloned().unwrap_or_else(|| format!("{}-axis", self.name.as_str()));
        Property::AriaLabel(format!("{name} {part}"))
    }

    pub fn draw_grid(&self, ticks: &[(f64, &str)], frame: Rect) -> Node {
        let paint =
            if let Some(Switch::With(GridLines::Painted(paint))) = self.grid.get() { *paint } else { Paint::Current };
        let line =
            |&(pixel, _): &(f64, &str)| frame.span(self.dim.other()).map(|end| self.dim.point(pixel + CRISP, end));
        Node::segments(ticks.iter().map(line)).with([
            Property::AriaLabel(format!("{}-grid", self.name.as_str())),
            Property::AriaHidden,
            Property::Fill(Paint::None),
            Property::Stroke(paint),
            Property::StrokeOpacity(GRID_OPACITY),
        ])
    }

    fn tick_size(&self) -> f64 {
        self.options.guide.tick_size.unwrap_or(if self.is_facet() { 0.0 } else { TICK_SIZE })
    }

    /// The tick marks, and the line along the axis if there is one.
    pub fn draw_ticks(&self, ticks: &[(f64, &str)], side: Side, frame: Rect) -> Option<Node> {
        let (edge, reach) = (frame.edge(side), self.tick_size() * side.outward());
        let tick = |&(pixel, _): &(f64, &str)| [edge, edge + reach].map(|across| self.dim.point(pixel + CRISP, across));
        let [start, end] = frame.span(self.dim);
        let line = self
            .options
            .guide
            .line
            .is_on()
            .then(|| [start, end + 1.0].map(|along| self.dim.point(along, edge + CRISP)));
        let segments: Vec<_> = ticks.iter().filter(|_| reach != 0.0).map(tick).chain(line).collect();
        let style =
            [self.named("tick"), Property::AriaHidden, Property::Fill(Paint::None), Property::Stroke(Paint::Current)];
        (!segments.is_empty()).then(|| Node::segments(segments).with(style))
    }

    pub fn draw_tick_labels(&self, ticks: &[(f64, &str)], side: Side, frame: Rect, scale: &PositionScale) -> Node {
        let guide = &self.options.guide;
        let rotate = guide.tick_rotate.unwrap_or(0.0);
        let (anchor, line_anchor, is_slanted) = label_anchors(side, rotate);
        let slant = if is_slanted { 4.0 * libm::cos(rotate.to_radians()) } else { 0.0 };
        // Without ticks, labels stay where they would be with them.
        let padding = if self.tick_size() == 0.0 { TICK_SIZE + TICK_PADDING } else { TICK_PADDING };
        let distance = self.tick_size() + guide.tick_padding.unwrap_or(padding + slant);
        let across = frame.edge(side) + distance * side.outward() + CRISP;
        let labelled = ticks.iter().filter(|(_, label)| !label.is_empty());
        let labels = labelled.map(|&(pixel, label)| {
            Node::label(label, line_anchor, self.dim.point(pixel + CRISP, across)).rotated(rotate)
        });
        let is_numeric = !matches!(&scale.domain, Domain::Ordinal(domain) if domain.interval.is_none());
        Node::group(labels)
            .with([self.named("tick label")])
            .with(guide.aria_description.get().cloned().map(Property::AriaDescription))
            .with((anchor != Anchor::Middle).then_some(Property::TextAnchor(anchor)))
            .with(guide.font_variant.value().or(is_numeric.then_some("tabular-nums")).map(Property::FontVariant))
    }
}

/// The point of a tick label that is nearest to its tick, and whether the label is turned enough to change that.
fn label_anchors(side: Side, rotate: f64) -> (Anchor, LineAnchor, bool) {
    match side {
        Side::Top | Side::Bottom if rotate.abs() >= 10.0 => {
            (if rotate * side.outward() > 0.0 { Anchor::Start } else { Anchor::End }, LineAnchor::Middle, true)
        }
        Side::Top => (Anchor::Middle, LineAnchor::Bottom, false),
        Side::Bottom => (Anchor::Middle, LineAnchor::Top, false),
        _ if rotate.abs() > 60.0 => {
            (Anchor::Middle, if rotate * side.outward() < 0.0 { LineAnchor::Top } else { LineAnchor::Bottom }, true)
        }
        Side::Left => (Anchor::End, LineAnchor::Middle, false),
        Side::Right => (Anchor::Start, LineAnchor::Middle, false),
    }
}
