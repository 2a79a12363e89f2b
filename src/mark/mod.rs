//! Marks, one to a file. A mark declares its channels; the plot makes the scales; then the mark paints.
//!
//! Raster, contour and density have a step between: once positions are known they compute grids, and only then can
//! they say what the colour scale has to cover.

mod area;
mod arrange;
mod arrow;
mod audit;
pub(crate) mod axis;
mod bar;
mod bind;
mod binned;
mod bitmaps;
mod canvas;
mod cell;
mod channel;
mod contour;
mod corners;
mod delaunay;
mod density;
mod dot;
mod drawing;
mod export;
mod field;
mod frame;
mod geo;
mod graticule;
mod hexgrid;
mod image;
mod implicit;
mod impute;
mod levels;
mod line;
mod link;
mod locate;
mod markers;
mod raster;
mod rect;
mod reduce;
mod reference;
mod regions;
mod regression;
mod relief;
mod rule;
mod series;
mod stack;
mod steps;
mod style;
mod surface;
mod tally;
mod text;
mod tick;
mod vector;
mod view;
mod voronoi;
mod waffle;

use std::sync::Arc;

pub(crate) use audit::Stray;
pub(crate) use canvas::Canvas;
pub(crate) use channel::{Bands, Channel, Channels, Key, PerFacet, Rows};
pub(crate) use drawing::{Clip, Drawing, Staged};
pub use export::ExportFormat;
pub(crate) use field::Interpolators;
pub(crate) use markers::LineMarkers;
pub(crate) use reduce::{Backing, Reduced, run as reduce};
pub(crate) use reference::Reference;
pub(crate) use text::lines as text_lines;
pub(crate) use view::{Palette, View};

use crate::diagnostic::{Diagnostic, Result, Span};
use crate::formula;
use crate::geometry::Geometry;
use crate::projection;
use crate::scene::{Dim, Node, Point, Property, Sides};
use crate::shape::{LabelRoom, Symbol};
use crate::source::Region;
pub(crate) use crate::spec::FONT_SIZE;
use crate::spec::{FacetMode, MarkKind, MarkSpec, NamedData, PlotSpec, ScaleName, ScaleType, Switch};
use crate::table::{Table, Value};
use bind::Binder;

/// Half a pixel, which puts a line of width 1 on whole pixels.
pub(crate) const CRISP: f64 = 0.5;

/// What all marks work with. There is one for a document, which is turned to each of its plots in turn.
pub(crate) struct Context<'s> {
    pub data: &'s NamedData,
    pub databases: &'s [(String, crate::spec::Setting<crate::spec::DatabaseOptions>)],
    pub engine: crate::query::Engine,
    /// The pixels of the output for each pixel of the figure.
    pub pixel_ratio: f64,
    /// Light or dark.
    pub theme: crate::theme::Theme,
    pub all_fonts: &'s crate::text::Fonts,
    /// The plans that have been run.
    pub explanations: Vec<(Span, String)>,
    pub plot: &'s PlotSpec,
    pub formulas: formula::Context<'s>,
    pub interpolators: &'s Interpolators,
    pub projection: Option<&'s projection::Settings>,
    /// Whether the projection is fitted to the marks' data.
    pub fits_data: bool,
    pub warnings: Vec<Diagnostic>,
}

impl Context<'_> {
    /// Whether the plot is a map of the globe.
    pub fn is_spherical(&self) -> bool {
        self.projection.is_some_and(|settings| !settings.kind.is_planar())
    }

    /// Whether the colour scale goes by how often values occur, so that it needs all cells of a field.
    fn equalizes(&self) -> bool {
        self.plot.scale(ScaleName::Color).r#type.peek() == Some(&ScaleType::Equalize)
    }

    pub fn fonts(&self) -> crate::text::Fonts {
        self.plot.style.or_default().fonts(self.all_fonts)
    }

    /// The colour of text.
    pub fn ink(&self) -> crate::color::Color {
        self.plot.style.or_default().ink().unwrap_or(self.theme.ink())
    }

    /// The size of tick labels.
    pub fn font_size(&self) -> f64 {
        self.plot.style.or_default().font_size()
    }
}

/// The margins that a mark asks for.
pub(crate) fn margins(spec: &MarkSpec) -> Sides {
    let own =
        if let MarkKind::Graticule(options) = &spec.kind { graticule::margins(options) } else { Sides::default() };
    Sides::from_fn(|side| spec.common.margins.at(side).unwrap_or(own[side]))
}

/// A mark with its channels, before there are scales.
pub(crate) struct Layer<'s> {
    pub spec: &'s MarkSpec,
    pub channels: Channels,
    /// The rows that pass the filter, in order.
    pub rows: Rows,
    /// Whether each facet gets the rows of all the others.
    pub excludes: bool,
    pub table: Option<Arc<Table>>,
    /// What the mark covers on a map that is fitted to its data.
    pub footprint: Geometry,
    reference: Reference,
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

    /// Finds places for labels, before anything is painted.
    fn labels(&self, _: &View, _: &Rows, _: LabelRoom) -> Vec<regions::Label> {
        Vec::new()
    }

    /// The shift that makes the mark crisp.
    fn offset(&self) -> Point {
        [CRISP; 2]
    }

    /// Whether the mark is cut off at the frame unless it says otherwise.
    fn keeps_to_frame(&self) -> bool {
        false
    }

    /// Whether a map's points are wanted in pixels. A painter that follows lines on the globe projects those itself.
    fn projects_points(&self) -> bool {
        true
    }
}

/// A mark that replaces its rows with ones that it computes in pixels.
trait Field<'s> {
    fn compute(&self, input: &Input<'_, 's>, cx: &mut Context<'s>) -> Result<Drawing<'s>>;

    fn surface(&self, input: &Input<'_, 's>, cx: &mut Context<'s>) -> Result<surface::Surface>;

    fn sampler(&self) -> Option<&field::Sampler<'s>> {
        None
    }
}

/// What a [`Field`] computes from.
struct Input<'a, 's> {
    spec: &'s MarkSpec,
    channels: &'a Channels,
    rows: &'a PerFacet<Rows>,
    canvas: Canvas<'a>,
    /// The values of fx and fy in each facet.
    facets: &'a [[Value; 2]],
    /// The reference system that the data states.
    crs: Option<&'a str>,
}

impl<'s> Layer<'s> {
    /// `facet_table` is the one that the plot's `facet` option splits.
    pub fn new(
        spec: &'s MarkSpec,
        table: Option<Arc<Table>>,
        facet_table: Option<&Arc<Table>>,
        cx: &mut Context<'s>,
    ) -> Result<Self> {
        Self::declare(spec, table, None, false, facet_table, cx)
    }

    /// A query-backed mark over the result of its query.
    pub fn reduced(
        spec: &'s MarkSpec,
        Reduced { table, domains, binned, is_summary }: Reduced,
        cx: &mut Context<'s>,
    ) -> Result<Self> {
        let mut layer = Self::declare(spec, Some(Arc::new(table)), binned, is_summary, None, cx)?;
        for (dim, ends) in Dim::BOTH.into_iter().zip(domains).filter_map(|(dim, ends)| Some((dim, ends?))) {
            let ends = cx.prepare(bind::unscaled(ends, spec.span), ScaleName::position(dim))?;
            let label =
                spec.query.iter().flat_map(|query| &query.columns).find(|column| column.name == ["x", "y"][dim]);
            let is_labelled = layer.channels.on(ScaleName::position(dim)).next().is_some();
            let label = label.filter(|_| !is_labelled).map(|column| column.label.clone());
            layer.channels.extents.push(Channel { label, ..ends.clone() });
            layer.channels.spans.push(ends);
        }
        Ok(layer)
    }

    fn declare(
        spec: &'s MarkSpec,
        table: Option<Arc<Table>>,
        binned: Option<reduce::Binned>,
        is_summary: bool,
        facet_table: Option<&Arc<Table>>,
        cx: &mut Context<'s>,
    ) -> Result<Self> {
        let reference = Reference::of(table.as_deref(), cx).map_err(|error| spec.common.data.blame(error))?;
        let mut binder = Binder { reference, ..Binder::new(spec, table, cx) };
        let body = match &spec.kind {
            _ if let Some(binned) = binned => binned::declare(binned, &mut binder)?,
            MarkKind::Regression(options) => Body::Shapes(regression::declare(options, &mut binder)?),
            MarkKind::Raster(options) => Body::Field(Box::new(raster::declare(options, &mut binder)?)),
            MarkKind::Contour(options) => Body::Field(Box::new(contour::declare(options, &mut binder)?)),
            MarkKind::Density(options) => Body::Field(Box::new(density::declare(options, &mut binder)?)),
            MarkKind::Frame(options) => Body::Shapes(frame::declare(options, &mut binder)?),
            MarkKind::Dot(options) => Body::Shapes(dot::declare(None, None, options, &mut binder)?),
            MarkKind::DotX(options) => Body::Shapes(dot::declare(Some(Dim::X), None, options, &mut binder)?),
            MarkKind::DotY(options) => Body::Shapes(dot::declare(Some(Dim::Y), None, options, &mut binder)?),
            MarkKind::Circle(options) => Body::Shapes(dot::declare(None, Some(Symbol::Circle), options, &mut binder)?),
            MarkKind::Hexagon(options) => {
                Body::Shapes(dot::declare(None, Some(Symbol::Hexagon), options, &mut binder)?)
            }
            MarkKind::Line(options) => Body::Shapes(line::declare(None, options, &mut binder)?),
            MarkKind::LineX(options) => Body::Shapes(line::declare(Some(Dim::X), options, &mut binder)?),
            MarkKind::LineY(options) => Body::Shapes(line::declare(Some(Dim::Y), options, &mut binder)?),
            MarkKind::Area(options) => Body::Shapes(area::declare(None, options, &mut binder)?),
            MarkKind::AreaX(options) => Body::Shapes(area::declare(Some(Dim::X), options, &mut binder)?),
            MarkKind::AreaY(options) => Body::Shapes(area::declare(Some(Dim::Y), options, &mut binder)?),
            MarkKind::Text(options) => Body::Shapes(text::declare(None, options, &mut binder)?),
            MarkKind::TextX(options) => Body::Shapes(text::declare(Some(Dim::X), options, &mut binder)?),
            MarkKind::TextY(options) => Body::Shapes(text::declare(Some(Dim::Y), options, &mut binder)?),
            MarkKind::Rect(options) => Body::Shapes(rect::declare(None, options, &mut binder)?),
            MarkKind::RectX(options) => Body::Shapes(rect::declare(Some(Dim::X), options, &mut binder)?),
            MarkKind::RectY(options) => Body::Shapes(rect::declare(Some(Dim::Y), options, &mut binder)?),
            MarkKind::Cell(options) => Body::Shapes(cell::declare(None, options, &mut binder)?),
            MarkKind::CellX(options) => Body::Shapes(cell::declare(Some(Dim::X), options, &mut binder)?),
            MarkKind::CellY(options) => Body::Shapes(cell::declare(Some(Dim::Y), options, &mut binder)?),
            MarkKind::BarX(options) => Body::Shapes(bar::declare(Dim::X, options, &mut binder)?),
            MarkKind::BarY(options) => Body::Shapes(bar::declare(Dim::Y, options, &mut binder)?),
            MarkKind::WaffleX(options) => Body::Shapes(waffle::declare(Dim::X, options, &mut binder)?),
            MarkKind::WaffleY(options) => Body::Shapes(waffle::declare(Dim::Y, options, &mut binder)?),
            MarkKind::TickX(options) => Body::Shapes(tick::declare(Dim::X, options, &mut binder)?),
            MarkKind::TickY(options) => Body::Shapes(tick::declare(Dim::Y, options, &mut binder)?),
            MarkKind::RuleX(options) => Body::Shapes(rule::declare_x(options, &mut binder)?),
            MarkKind::RuleY(options) => Body::Shapes(rule::declare_y(options, &mut binder)?),
            MarkKind::Geo(options) => Body::Shapes(geo::declare(options, &mut binder)?),
            MarkKind::Sphere(_) => Body::Shapes(geo::declare_sphere(&mut binder)?),
            MarkKind::Graticule(options) => Body::Shapes(graticule::declare(options, &mut binder)?),
            MarkKind::Link(options) => Body::Shapes(link::declare(options, &mut binder)?),
            MarkKind::Arrow(options) => Body::Shapes(arrow::declare(options, &mut binder)?),
            MarkKind::Vector(options) => Body::Shapes(vector::declare(options, None, &mut binder)?),
            MarkKind::VectorX(options) => Body::Shapes(vector::declare(options, Some(Dim::X), &mut binder)?),
            MarkKind::VectorY(options) => Body::Shapes(vector::declare(options, Some(Dim::Y), &mut binder)?),
            MarkKind::Spike(options) => Body::Shapes(vector::declare_spike(options, &mut binder)?),
            MarkKind::Image(options) => Body::Shapes(image::declare(options, &mut binder)?),
            MarkKind::DelaunayLink(options) => Body::Shapes(delaunay::declare_links(options, &mut binder)?),
            MarkKind::DelaunayMesh(options) => Body::Shapes(delaunay::declare_mesh(options, &mut binder)?),
            MarkKind::Hull(options) => Body::Shapes(delaunay::declare_hull(options, &mut binder)?),
            MarkKind::Voronoi(options) => Body::Shapes(voronoi::declare(options, &mut binder)?),
            MarkKind::VoronoiMesh(options) => Body::Shapes(voronoi::declare_mesh(options, &mut binder)?),
            MarkKind::Hexgrid(options) => Body::Shapes(hexgrid::declare(options, &mut binder)?),
            MarkKind::AxisX(_) | MarkKind::AxisY(_) | MarkKind::AxisFx(_) | MarkKind::AxisFy(_) => {
                Body::Shapes(axis::declare(&mut binder)?)
            }
            MarkKind::GridX(_) | MarkKind::GridY(_) | MarkKind::GridFx(_) | MarkKind::GridFy(_) => {
                Body::Shapes(axis::declare(&mut binder)?)
            }
        };
        bind_facets(&mut binder, facet_table)?;
        let (rows, excludes) = binder.arrange(is_summary)?;
        binder.occupy_rows(&rows)?;
        let Binder { channels, table, footprint, reference, .. } = binder;
        Ok(Self { spec, rows, excludes, channels, table, footprint, reference, body })
    }

    /// The style that all rows share.
    pub fn style(&self) -> &[Property] {
        if let Body::Shapes(brush) = &self.body { &brush.style } else { &[] }
    }

    /// What to read of a grid that was too large to read before its place on the screen was known.
    pub fn unread_region(&self, canvas: Canvas, plot: &PlotSpec) -> Option<Region> {
        let Body::Field(field) = &self.body else { return None };
        let canvas = Canvas { reference: &self.reference, ..canvas };
        Some(field.sampler()?.region(self.table.as_ref()?.place.unread.as_ref()?, &canvas, plot))
    }

    pub fn place(
        self,
        rows: PerFacet<Rows>,
        canvas: Canvas,
        facets: &[[Value; 2]],
        cx: &mut Context<'s>,
    ) -> Result<Drawing<'s>> {
        match self.body {
            Body::Shapes(brush) => Ok(Drawing::new(self.spec, self.channels, rows, brush, self.reference)),
            Body::Field(ref field) => {
                field.compute(&self.input(&rows, canvas, facets), cx).map_err(|error| error.at(self.spec.span))
            }
        }
    }

    /// Whether the mark has numbers for this kind of file.
    pub fn can_export(&self, format: ExportFormat) -> bool {
        matches!(self.body, Body::Field(_))
            && (format != ExportFormat::GeoJson || !matches!(self.spec.kind, MarkKind::Raster(_)))
    }

    /// The file with the numbers behind the mark, or behind one `part` of it.
    pub fn export(
        &self,
        (format, part): (ExportFormat, Option<usize>),
        rows: &PerFacet<Rows>,
        canvas: Canvas,
        facets: &[[Value; 2]],
        cx: &mut Context<'s>,
    ) -> Result<Vec<u8>> {
        let Body::Field(field) = &self.body else {
            let error = Diagnostic::error(format!("the {} mark computes no numbers to export", self.spec.name));
            return Err(error.with_hint("choose a raster, contour or density with `--mark`, which counts from 1"));
        };
        let input = self.input(rows, canvas, facets);
        export::encode(&field.surface(&input, cx)?, format, part, &input, cx)
    }

    fn input<'a>(&'a self, rows: &'a PerFacet<Rows>, canvas: Canvas<'a>, facets: &'a [[Value; 2]]) -> Input<'a, 's> {
        let (canvas, crs) = (
            Canvas { reference: &self.reference, ..canvas },
            self.table.as_ref().and_then(|table| table.place.crs.as_deref()),
        );
        Input { spec: self.spec, channels: &self.channels, rows, canvas, facets, crs }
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
