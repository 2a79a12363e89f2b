//! The pipeline from a mark tree to a scene.
//!
//! ```text
//! tables -> channels -> position scales, layout -> grids, contours -> colour scales -> scene
//! ```

mod axes;
mod facets;
mod layout;
mod map;
mod page;
mod scales;
mod tables;

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Result};
use crate::guide;
use crate::mark::{Canvas, Context, Drawing, Layer, Palette, PerFacet, Rows};
use crate::scene::{Dim, Node};
use crate::source::{Loader, Region};
use crate::spec::{FacetMode, MarkKind, MarkSpec, ScaleName};
use axes::Axes;
use facets::Facets;
use layout::{Extents, Layout};
use map::Map;
pub(crate) use map::{fits_data, settings as projection};
use page::Page;
use scales::{Extent, Request};
use tables::Tables;

pub(crate) struct Plotted {
    pub scene: Node,
    /// The data files that went into it.
    pub inputs: Vec<PathBuf>,
    /// Whether every mark drew something, and so came to use its options.
    pub is_complete: bool,
}

/// Draws a plot whose files are relative to `base`.
pub(crate) fn draw(base: &Path, loader: &dyn Loader, cx: &mut Context) -> Result<Plotted> {
    let (plot, limits) = (cx.plot, cx.formulas.limits);
    let font_size = cx.font_size();
    let mut tables = Tables::new(base, loader);
    let mut layers = declare(&mut tables, cx)?;
    map::check_systems(&layers, cx);
    let extents = Extents {
        map: Map::new(&mut layers, &mut tables, cx)?,
        position: if cx.projection.is_some() { [None, None] } else { extents(ScaleName::position, &layers, cx)? },
        facet: extents(ScaleName::facet, &layers, cx)?,
        row_gap: (3.0 * font_size).round(),
    };
    if extents.facet[Dim::Y].is_some() && plot.scale(ScaleName::Fx).legend.columns.peek().is_some() {
        let error =
            Diagnostic::error("facets cannot wrap while `fy` makes the rows").with_hint("remove one of the two");
        return Err(plot.scale(ScaleName::Fx).legend.columns.blame(error));
    }
    let (facets, mut rows) = Facets::split(&extents.facet, &layers, limits)?;
    let axes = Axes::new(plot, &extents, font_size, limits)?;
    let layout = axes.fit(plot, &extents, &facets)?;
    cx.warnings.extend(layout.check_aspect(plot, &extents));
    read_large_grids(&mut layers, &mut rows, &layout, &mut tables, cx)?;
    let drawings = place(layers, rows, &layout, &facets, cx)?;
    let palette = scales::palette(&drawings, cx)?;

    let marks = drawings
        .iter()
        .map(|drawing| paint(drawing, &palette, &layout, &facets, &mut tables, cx))
        .collect::<Result<Vec<_>>>()?;
    let is_complete = marks.iter().all(Option::is_some);
    let contents =
        axes.draw(&layout, &facets, &mut cx.warnings)?.into_iter().chain(marks.into_iter().flatten()).collect();
    let page = Page::new(plot, layout.size, layout.margins, font_size);
    let legends = guide::legends(plot, &palette, font_size, page.room(), limits)?;
    Ok(Plotted { scene: page.compose(contents, legends), inputs: tables.into_paths(), is_complete })
}

fn declare<'s>(tables: &mut Tables, cx: &mut Context<'s>) -> Result<Vec<Layer<'s>>> {
    let plot = cx.plot;
    // Each source that no mark uses gets a warning of its own.
    plot.data.get();
    let facet_table = tables.of(&plot.facet.or_default().data, Region::Whole, cx)?;
    let facet = plot.facet.or_default();
    if facet_table.is_none() && facet.x.or(&facet.y).is_given() {
        let error = Diagnostic::error("`facet` needs the `data` to split").with_hint("or give the mark `fx` or `fy`");
        return Err(plot.facet.blame(error));
    }
    let layer = |spec: &'s MarkSpec| {
        let table = tables.of(&spec.common.data, first_region(spec), cx)?;
        Layer::new(spec, table, facet_table.as_ref(), cx).map_err(|error| error.at(spec.span))
    };
    plot.marks.get().into_iter().flatten().map(layer).collect()
}

/// A field that does not pick among its cells can wait to see how much of a large grid it needs.
fn first_region(spec: &MarkSpec) -> Region {
    const LARGE: usize = 1 << 23;

    let grid = match &spec.kind {
        MarkKind::Raster(options) => &options.grid,
        MarkKind::Contour(options) => &options.grid,
        _ => return Region::Whole,
    };
    let picks =
        [&grid.position.x, &grid.position.y, &spec.common.fx, &spec.common.fy].iter().any(|channel| channel.is_given());
    if picks || grid.width.is_given() || grid.height.is_given() { Region::Whole } else { Region::AtMost(LARGE) }
}

fn read_large_grids<'s>(
    layers: &mut [Layer<'s>],
    rows: &mut [PerFacet<Rows>],
    layout: &Layout,
    tables: &mut Tables,
    cx: &mut Context<'s>,
) -> Result<()> {
    for (layer, rows) in layers.iter_mut().zip(rows) {
        if let Some(region) = layer.unread_region(layout.canvas(), cx.plot) {
            let (spec, table) = (layer.spec, tables.of(&layer.spec.common.data, region, cx)?);
            *layer = Layer::new(spec, table, None, cx).map_err(|error| error.at(spec.span))?;
            *rows = PerFacet::shared(layer.rows.clone());
        }
    }
    Ok(())
}

fn extents(name: fn(Dim) -> ScaleName, layers: &[Layer], cx: &mut Context) -> Result<[Option<Extent>; 2]> {
    let mut extent = |dim: Dim| {
        let request = Request::new(name(dim), layers.iter().map(|layer| &layer.channels), cx);
        request.map(|request| request.position(dim, &mut cx.warnings)).transpose()
    };
    Ok([extent(Dim::X)?, extent(Dim::Y)?])
}

fn place<'s>(
    layers: Vec<Layer<'s>>,
    rows: Vec<PerFacet<Rows>>,
    layout: &Layout,
    facets: &Facets,
    cx: &mut Context<'s>,
) -> Result<Vec<Drawing<'s>>> {
    let place = |(layer, rows): (Layer<'s>, PerFacet<Rows>)| {
        let is_scaled = Dim::BOTH.iter().any(|&dim| layer.channels.on(ScaleName::position(dim)).next().is_some());
        if facets::mode(layer.spec) == Some(FacetMode::Super) && is_scaled {
            let error = Diagnostic::error("a mark across all facets cannot use the x or y scale")
                .with_hint("place it with `frameAnchor`");
            return Err(layer.spec.common.facet.blame(error));
        }
        layer.place(rows, layout.canvas(), &facets.values, cx)
    };
    layers.into_iter().zip(rows).map(place).collect()
}

fn paint(
    drawing: &Drawing,
    palette: &Palette,
    layout: &Layout,
    facets: &Facets,
    tables: &mut Tables,
    cx: &mut Context,
) -> Result<Option<Node>> {
    let spec = drawing.spec;
    let (canvas, places) = match facets::mode(spec) {
        Some(FacetMode::Super) => (
            Canvas {
                scales: [None; 2],
                projection: None,
                frame: layout.outer_frame(&facets.values),
                size: layout.size,
                ..layout.canvas()
            },
            vec![(0, [0.0; 2])],
        ),
        _ => {
            let shown = facets.at(spec.common.facet_anchor.value());
            (layout.canvas(), shown.into_iter().map(|facet| (facet, layout.origin(&facets.values[facet]))).collect())
        }
    };
    // The frame's own line lies on the edge, and would lose half of its width.
    let clip = if spec.name == "frame" { &spec.common.clip } else { spec.common.clip.or(&cx.plot.clip) };
    let node = drawing.draw(canvas, palette, &places, map::clip(clip, &canvas, tables, cx)?.as_ref())?;
    if node.is_none() {
        let hint = match canvas.projection {
            Some(_) if !cx.fits_data => {
                "if its data is off the map or too small to see, give the projection `domain: auto`"
            }
            _ => {
                "check that its data has rows with every value that it needs, and that scale domains and levels take them in"
            }
        };
        cx.warnings
            .push(Diagnostic::warning(format!("the {} mark draws nothing", spec.name)).with_hint(hint).at(spec.span));
    }
    Ok(node)
}
