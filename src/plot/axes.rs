//! A plot's axes together: the room that they need, and their drawing in each facet.

use super::facets::Facets;
use super::layout::{Extents, Layout, least_margins};
use crate::diagnostic::{Diagnostic, Result};
use crate::guide::Axis;
use crate::limits::Limits;
use crate::scene::{Dim, Node, Property, Side, Sides};
use crate::spec::{PlotSpec, ScaleName};
use crate::{mark, output};

/// In drawing order: fy, fx, y, x.
pub(super) struct Axes<'s> {
    axes: Vec<Axis<'s>>,
    font_size: f64,
}

impl<'s> Axes<'s> {
    pub fn new(plot: &'s PlotSpec, extents: &Extents, font_size: f64, limits: &'s Limits) -> Result<Self> {
        let mut axes = Vec::new();
        for side in [Side::Left, Side::Bottom] {
            let dim = side.along();
            let axis = |name, side| Axis::new(name, side, plot, font_size, limits);
            let position = extents.position[dim].as_ref().map(|_| axis(ScaleName::position(dim), side)).transpose()?;
            // Facets are named at the side that the ticks leave free.
            let taken = position.as_ref().and_then(|axis| axis.sides.first());
            let free = taken.map_or(side, |taken| taken.opposite());
            axes.extend(extents.facet[dim].as_ref().map(|_| axis(ScaleName::facet(dim), free)).transpose()?);
            axes.extend(position);
        }
        axes.sort_by_key(|axis| !axis.is_facet());
        Ok(Self { axes, font_size })
    }

    /// Lays the plot out, growing the margins that are not set until the tick labels fit.
    pub fn fit(&self, plot: &PlotSpec, extents: &Extents, facets: &Facets) -> Result<Layout> {
        // Other margins can bring other ticks, but that settles quickly.
        const ROUNDS: usize = 4;

        let facet = Sides::from_fn(|side| plot.facet.or_default().margins.at(side).unwrap_or(0.0));
        let asked = plot.marks.peek().into_iter().flatten().map(mark::margins).chain([facet]);
        let usual = self.axes.iter().map(Axis::margins).chain(asked).fold(least_margins(), Sides::max);
        let mut layout = Layout::new(plot, extents, usual, Sides::default())?;
        for _ in 0..ROUNDS {
            let needed = self.needed_margins(&layout, facets)?.max(layout.margins);
            let grown = Layout::new(plot, extents, usual, needed)?;
            if grown.margins == layout.margins {
                break;
            }
            layout = grown;
        }
        if layout.frame.width <= 0.0 || layout.frame.height <= 0.0 {
            let error = Diagnostic::error("the margins leave no room for the plot")
                .with_hint("raise `width` or `height`, or lower the margins");
            return Err(plot.margins.margin.blame(plot.width.blame(plot.height.blame(error))));
        }
        layout.projection = extents.map.as_ref().map(|map| map.fit(layout.frame)).transpose()?;
        Ok(layout)
    }

    fn needed_margins(&self, layout: &Layout, facets: &Facets) -> Result<Sides> {
        let (mut needed, frame) = (Sides::default(), layout.outer_frame(&facets.values));
        for (axis, &side) in self.axes.iter().flat_map(|axis| axis.sides.iter().map(move |side| (axis, side))) {
            let Some(scale) = layout.scale(axis.name, axis.dim) else { continue };
            let [_, labels] = draw_side(axis, side, layout, facets)?;
            let labels = Node::group(labels).with([Property::FontSize(self.font_size)]);
            let Some(mut reach) = output::text_bounds(&labels).map(|bounds| bounds.overhang(frame)) else { continue };
            // Under an x axis, Plot lets the label share a line with tick labels that fit the margin.
            if let Some(depth) = axis
                .label_depth(scale, side)?
                .filter(|_| axis.dim == Dim::Y || reach[side] > axis.margins()[side] + 1.0)
            {
                reach = Sides::from_fn(|at| reach[at] + if at == side { depth } else { 0.0 });
            }
            needed = needed.max(Sides::from_fn(|side| {
                if reach[side] > layout.margins[side] + SLACK { (reach[side] + 2.0).ceil() } else { 0.0 }
            }));
        }
        // However long the labels, the plot keeps a part of its size; the figure grows around the rest.
        Ok(Sides::from_fn(|side| {
            needed[side].min(if side.along() == Dim::Y { (layout.size[0] * 0.4).floor() } else { 200.0 })
        }))
    }

    pub fn draw(&self, layout: &Layout, facets: &Facets, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        for axis in &self.axes {
            let Some(scale) = layout.scale(axis.name, axis.dim) else { continue };
            if let Some(ticks) = axis.grid_ticks(scale)? {
                nodes.extend(facets.at(None).into_iter().map(|facet| {
                    let facet = &facets.values[facet];
                    axis.draw_grid(&axis.share(&ticks, &facet[axis.dim], layout.frame), layout.frame)
                        .moved(layout.origin(facet))
                }));
            }
            for &side in &axis.sides {
                warnings.extend(axis.check_crowding(&axis.ticks(scale, side)?));
                nodes.extend(draw_side(axis, side, layout, facets)?.into_iter().flatten());
            }
            nodes.extend(axis.draw_label(scale, layout.outer_frame(&facets.values), layout.margins)?);
        }
        Ok(nodes)
    }
}

/// A text's box is a little larger than its ink.
pub(super) const SLACK: f64 = 1.0;

/// The tick marks and the tick labels at one side, in each facet that has them.
fn draw_side(axis: &Axis, side: Side, layout: &Layout, facets: &Facets) -> Result<[Vec<Node>; 2]> {
    let [mut marks, mut labels] = [Vec::new(), Vec::new()];
    let Some(scale) = layout.scale(axis.name, axis.dim) else { return Ok([marks, labels]) };
    let ticks = axis.ticks(scale, side)?;
    for facet in facets.with_axis(side, axis.is_facet()).into_iter().map(|facet| &facets.values[facet]) {
        let (ticks, origin) = (axis.share(&ticks, &facet[axis.dim], layout.frame), layout.origin(facet));
        marks.extend(axis.draw_ticks(&ticks, side, layout.frame).map(|node| node.moved(origin)));
        labels.push(axis.draw_tick_labels(&ticks, side, layout.frame, scale).moved(origin));
    }
    Ok([marks, labels])
}
