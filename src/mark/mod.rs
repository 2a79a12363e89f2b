//! Marks, one to a file. A mark declares its channels; the plot makes the scales; then the mark paints.
//!
//! Raster, contour and density have a step between: once positions are known they compute grids, and only then can
//! they say what the colour scale has to cover.

mod bind;
mod channel;
mod contour;
mod corners;
mod density;
mod dot;
mod frame;
mod levels;
mod line;
mod markers;
mod placeholder;
mod raster;
mod rect;
mod regions;
mod rule;
mod sampler;
mod style;
mod text;
mod view;
mod window;

use std::sync::Arc;

pub(crate) use channel::{Channel, Channels, Key, PerFacet, Rows};
pub(crate) use sampler::Interpolators;
pub(crate) use view::{Canvas, Palette, View};

use crate::diagnostic::{Diagnostic, Result};
use crate::formula;
use crate::scene::{Dim, Node, Point, Property};
use crate::spec::{FacetMode, MarkKind, MarkSpec, PlotSpec, ScaleName, Switch};
use crate::table::{Table, Value};
use bind::Binder;

/// Half a pixel, which puts a line of width 1 on whole pixels.
pub(crate) const CRISP: f64 = 0.5;

/// What all marks of a plot work with.
pub(crate) struct Context<'s> {
    pub plot: &'s PlotSpec,
    pub formulas: formula::Context<'s>,
    pub interpolators: &'s Interpolators,
    pub warnings: Vec<Diagnostic>,
}

/// A mark with its channels, before there are scales.
pub(crate) struct Layer<'s> {
    pub spec: &'s MarkSpec,
    pub channels: Channels,
    /// The rows that pass the filter, in order.
    pub rows: Rows,
    body: Body<'s>,
}

enum Body<'s> {
    Shapes(Brush<'s>),
    Field(Box<dyn Field<'s> + 's>),
}

/// A painter with the style that all its shapes share.
struct Brush<'s> {
    painter: Box<dyn Painter + 's>,
    style: Vec<Property>,
}

impl<'s> Brush<'s> {
    fn new(painter: impl Painter + 's, style: Vec<Property>) -> Self {
        Self { painter: Box::new(painter), style }
    }
}

trait Painter {
    fn paint(&self, view: &View, rows: &Rows) -> Result<Vec<Node>>;

    /// The shift that makes the mark crisp.
    fn offset(&self) -> Point {
        [CRISP; 2]
    }
}

/// A mark that replaces its rows with ones that it computes in pixels.
trait Field<'s> {
    fn compute(&self, input: &Input<'_, 's>, cx: &mut Context<'s>) -> Result<Drawing<'s>>;
}

/// What a [`Field`] computes from.
struct Input<'a, 's> {
    spec: &'s MarkSpec,
    channels: &'a Channels,
    rows: &'a PerFacet<Rows>,
    canvas: Canvas<'a>,
    /// The values of fx and fy in each facet.
    facets: &'a [[Value; 2]],
}

/// A mark that lacks only the colour and size scales.
pub(crate) struct Drawing<'s> {
    pub spec: &'s MarkSpec,
    pub channels: Channels,
    rows: PerFacet<Rows>,
    brush: Brush<'s>,
}

impl<'s> Layer<'s> {
    /// `facet_table` is the one that the plot's `facet` option splits.
    pub fn new(
        spec: &'s MarkSpec,
        table: Option<Arc<Table>>,
        facet_table: Option<&Arc<Table>>,
        cx: &mut Context<'s>,
    ) -> Result<Self> {
        let mut binder = Binder::new(spec, table, cx);
        let body = match &spec.kind {
            MarkKind::Raster(options) => Body::Field(Box::new(raster::declare(options, &mut binder)?)),
            MarkKind::Contour(options) => Body::Field(Box::new(contour::declare(options, &mut binder)?)),
            MarkKind::Density(options) => Body::Field(Box::new(density::declare(options, &mut binder)?)),
            MarkKind::Frame(options) => Body::Shapes(frame::declare(options, &mut binder)?),
            MarkKind::Dot(options) => Body::Shapes(dot::declare(options, &mut binder)?),
            MarkKind::Line(options) => Body::Shapes(line::declare(options, &mut binder)?),
            MarkKind::Text(options) => Body::Shapes(text::declare(options, &mut binder)?),
            MarkKind::Rect(options) => Body::Shapes(rect::declare(options, &mut binder)?),
            MarkKind::RuleX(options) => Body::Shapes(rule::declare_x(options, &mut binder)?),
            MarkKind::RuleY(options) => Body::Shapes(rule::declare_y(options, &mut binder)?),
        };
        bind_facets(&mut binder, facet_table)?;
        binder.bind(Key::Filter, &spec.common.filter, None)?;
        binder.bind(Key::Sort, &spec.common.sort, None)?;
        let (channels, all) = binder.finish()?;
        Ok(Self { spec, rows: arrange(all, &channels, spec.common.reverse.is_on()), channels, body })
    }

    pub fn place(
        self,
        rows: PerFacet<Rows>,
        canvas: Canvas,
        facets: &[[Value; 2]],
        cx: &mut Context<'s>,
    ) -> Result<Drawing<'s>> {
        let Self { spec, channels, body, .. } = self;
        match body {
            Body::Shapes(brush) => Ok(Drawing { spec, channels, rows, brush }),
            Body::Field(field) => {
                let input = Input { spec, channels: &channels, rows: &rows, canvas, facets };
                field.compute(&input, cx).map_err(|error| error.at(spec.span))
            }
        }
    }
}

/// A mark's own `fx` and `fy`, or else the plot's `facet` if the mark has the same table or asks for it.
fn bind_facets(binder: &mut Binder, facet_table: Option<&Arc<Table>>) -> Result<()> {
    let common = &binder.mark.common;
    let mode = match common.facet.value() {
        Some(Switch::With(FacetMode::Super) | Switch::Off) => return Ok(()),
        None if common.facet.is_null() => return Ok(()),
        Some(Switch::With(mode)) => mode,
        Some(Switch::On) => FacetMode::Include,
        None => FacetMode::Auto,
    };
    let x = binder.bind(Key::Facet(Dim::X), &common.fx, Some(ScaleName::Fx))?;
    let y = binder.bind(Key::Facet(Dim::Y), &common.fy, Some(ScaleName::Fy))?;
    let (Some(whole), Some(own), false) = (facet_table, binder.table.clone(), x || y) else { return Ok(()) };
    if mode == FacetMode::Auto && !Arc::ptr_eq(whole, &own) {
        return Ok(());
    }
    let options = binder.cx.plot.facet.or_default();
    binder.table = Some(Arc::clone(whole));
    binder.bind(Key::Facet(Dim::X), &options.x, Some(ScaleName::Fx))?;
    binder.bind(Key::Facet(Dim::Y), &options.y, Some(ScaleName::Fy))?;
    binder.table = Some(own);
    Ok(())
}

fn arrange(all: Rows, channels: &Channels, reverse: bool) -> Rows {
    let (filter, sort) = (channels.values(Key::Filter), channels.values(Key::Sort));
    if filter.is_none() && sort.is_none() && !reverse {
        return all;
    }
    let mut rows: Vec<usize> = all.iter().filter(|&row| filter.is_none_or(|filter| filter.is_truthy(row))).collect();
    if let Some(sort) = sort {
        rows.sort_by(|&a, &b| sort.get(a).order(&sort.get(b)));
    }
    if reverse {
        rows.reverse();
    }
    Rows::Picked(rows)
}

impl Drawing<'_> {
    /// Whether the mark's shapes are filled, which decides the default symbols.
    pub fn is_filled(&self) -> bool {
        !self.brush.style.contains(&Property::Fill(crate::scene::Paint::None))
    }

    /// The mark as one group, with a part at the origin of each of the given facets. `None` if it draws nothing.
    pub fn draw(
        &self,
        canvas: Canvas,
        palette: &Palette,
        facets: &[(usize, Point)],
        clip: bool,
    ) -> Result<Option<Node>> {
        let common = &self.spec.common;
        let view = View::new(&self.channels, canvas, palette, &common.style.target)?;
        let offset = self.brush.painter.offset();
        let shift = [offset[0] + common.dx.unwrap_or(0.0), offset[1] + common.dy.unwrap_or(0.0)];
        let mut parts = Vec::new();
        for &(facet, origin) in facets {
            let shapes = self.brush.painter.paint(&view, self.rows.of(facet))?;
            if !shapes.is_empty() {
                let part = Node::group(shapes).with((shift != [0.0; 2]).then_some(Property::Translate(shift)));
                parts.push(if clip { part.clipped(canvas.frame) } else { part }.moved(origin));
            }
        }
        let about = [
            Some(Property::AriaLabel(self.spec.name.trim_end_matches(['X', 'Y']).into())),
            common.aria_description.get().cloned().map(Property::AriaDescription),
            common.aria_hidden.is_on().then_some(Property::AriaHidden),
            common.class_name.get().cloned().map(Property::Class),
        ];
        let whole = if parts.len() > 1 { Some(Node::group(parts)) } else { parts.pop() };
        Ok(whole.map(|node| node.with(about.into_iter().flatten()).with(self.brush.style.iter().cloned())))
    }
}
