//! The pipeline from a mark tree to a scene.
//!
//! ```text
//! tables -> channels -> position scales, layout -> grids, contours -> colour scales -> scene
//! ```

mod axes;
mod facets;
mod layout;
mod page;
mod scales;
mod tables;

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Result};
use crate::guide;
use crate::mark::{Canvas, Context, Drawing, Layer, Palette, PerFacet, Rows};
use crate::scene::{Dim, Node};
use crate::source::Loader;
use crate::spec::{FacetMode, MarkSpec, ScaleName, Switch};
use axes::Axes;
use facets::Facets;
use layout::{Extents, Layout};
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
    let font_size = plot.style.or_default().font_size.unwrap_or(guide::FONT_SIZE);
    let mut tables = Tables::new(base, loader);
    let layers = declare(&mut tables, cx)?;
    let extents = Extents {
        position: extents(ScaleName::position, &layers, cx)?,
        facet: extents(ScaleName::facet, &layers, cx)?,
    };
    let (facets, rows) = Facets::split(&extents.facet, &layers, limits)?;
    let axes = Axes::new(plot, &extents, font_size, limits)?;
    let layout = axes.fit(plot, &extents, &facets)?;
    cx.warnings.extend(layout.check_aspect(plot, &extents));
    let drawings = place(layers, rows, &layout, &facets, cx)?;
    let palette = scales::palette(&drawings, cx)?;

    let marks =
        drawings.iter().map(|drawing| paint(drawing, &palette, &layout, &facets, cx)).collect::<Result<Vec<_>>>()?;
    let is_complete = marks.iter().all(Option::is_some);
    let contents = axes.draw(&layout, &facets)?.into_iter().chain(marks.into_iter().flatten()).collect();
    let page = Page::new(plot, layout.size, layout.margins, font_size);
    let legends = guide::legends(plot, &palette, font_size, page.room(), limits)?;
    Ok(Plotted { scene: page.compose(contents, legends), inputs: tables.into_paths(), is_complete })
}

fn declare<'s>(tables: &mut Tables, cx: &mut Context<'s>) -> Result<Vec<Layer<'s>>> {
    let plot = cx.plot;
    let facet_table = tables.get(&plot.facet.or_default().data, cx)?;
    let layer = |spec: &'s MarkSpec| {
        let table = tables.get(&spec.common.data, cx)?;
        Layer::new(spec, table, facet_table.as_ref(), cx).map_err(|error| error.at(spec.span))
    };
    plot.marks.get().into_iter().flatten().map(layer).collect()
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
    cx: &mut Context,
) -> Result<Option<Node>> {
    let spec = drawing.spec;
    let (canvas, places) = match facets::mode(spec) {
        Some(FacetMode::Super) => (
            Canvas { scales: [None; 2], frame: layout.outer_frame(&facets.values), size: layout.size },
            vec![(0, [0.0; 2])],
        ),
        _ => {
            let shown = facets.at(spec.common.facet_anchor.value());
            (layout.canvas(), shown.into_iter().map(|facet| (facet, layout.origin(&facets.values[facet]))).collect())
        }
    };
    // The frame's own line lies on the edge, and would lose half of its width.
    let clip = if spec.name == "frame" { &spec.common.clip } else { spec.common.clip.or(&cx.plot.clip) };
    let node = drawing.draw(canvas, palette, &places, !matches!(clip.value(), None | Some(Switch::Off)))?;
    if node.is_none() {
        let warning = Diagnostic::warning(format!("the {} mark draws nothing", spec.name)).with_hint(
            "its data may have no rows, or none with all the values that the mark needs within reach of the scales",
        );
        cx.warnings.push(warning.at(spec.span));
    }
    Ok(node)
}
