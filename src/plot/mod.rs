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

use crate::diagnostic::{Diagnostic, Result, count};
use crate::guide;
use crate::mark::{Canvas, Context, Drawing, ExportFormat, Layer, Palette, PerFacet, Rows, Staged};
use crate::scene::{Dim, Node};
use crate::shape::LabelBox;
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

/// A plot whose positions are settled, but whose fields have not been computed.
struct Arranged<'s> {
    layers: Vec<Layer<'s>>,
    rows: Vec<PerFacet<Rows>>,
    facets: Facets,
    axes: Axes<'s>,
    layout: Layout,
}

/// Draws a plot whose files are relative to `base`.
pub(crate) fn draw(base: &Path, loader: &dyn Loader, cx: &mut Context) -> Result<Plotted> {
    let (plot, limits, font_size) = (cx.plot, cx.formulas.limits, cx.font_size());
    let mut tables = Tables::new(base, loader);
    let Arranged { layers, rows, facets, axes, layout } = arrange(&mut tables, cx)?;
    let drawings = place(layers, rows, &layout, &facets, cx)?;
    let palette = scales::palette(&drawings, cx)?;
    let marks = paint(&drawings, &palette, &layout, &facets, &mut tables, cx)?;
    let is_complete = marks.iter().all(Option::is_some);
    let contents =
        axes.draw(&layout, &facets, &mut cx.warnings)?.into_iter().chain(marks.into_iter().flatten()).collect();
    let page = Page::new(plot, layout.size, layout.margins, font_size);
    let legends = guide::legends(plot, &palette, font_size, page.room(), limits)?;
    Ok(Plotted { scene: page.compose(contents, legends), inputs: tables.into_paths(), is_complete })
}

/// The file with the numbers behind a mark, and the data files that went into it.
pub(crate) fn export(
    base: &Path,
    loader: &dyn Loader,
    mark: Option<usize>,
    wanted: (ExportFormat, Option<usize>),
    cx: &mut Context,
) -> Result<(Vec<u8>, Vec<PathBuf>)> {
    let mut tables = Tables::new(base, loader);
    let Arranged { layers, rows, facets, layout, .. } = arrange(&mut tables, cx)?;
    let able: Vec<usize> = (0..layers.len()).filter(|&index| layers[index].can_export(wanted.0)).collect();
    let index = match (mark, &able[..]) {
        (Some(mark), _) if (1..=layers.len()).contains(&mark) => mark - 1,
        (None, &[only]) => only,
        (_, []) => {
            return Err(Diagnostic::error("no mark has numbers for such a file")
                .with_hint("a contour or density has contours and a grid, and a raster has a grid"));
        }
        _ => {
            let name = |&index: &usize| format!("`--mark {}` for the {}", index + 1, layers[index].spec.name);
            let error = Diagnostic::error(format!("the plot has {}", count(layers.len(), "mark")));
            return Err(error.with_hint(format!("write {}", able.iter().map(name).collect::<Vec<_>>().join(", or "))));
        }
    };
    let bytes = layers[index].export(wanted, &rows[index], layout.canvas(), &facets.values, cx);
    Ok((bytes.map_err(|error| error.at(layers[index].spec.span))?, tables.into_paths()))
}

fn arrange<'s>(tables: &mut Tables, cx: &mut Context<'s>) -> Result<Arranged<'s>> {
    let (plot, limits, font_size) = (cx.plot, cx.formulas.limits, cx.font_size());
    let mut layers = declare(tables, cx)?;
    map::check_systems(&layers, cx);
    let extents = Extents {
        map: Map::new(&mut layers, tables, cx)?,
        position: if cx.projection.is_some() { [None, None] } else { extents(ScaleName::position, &layers, cx)? },
        facet: extents(ScaleName::facet, &layers, cx)?,
        row_gap: (3.0 * font_size).round(),
    };
    let columns = &plot.scale(ScaleName::Fx).legend.columns;
    if extents.facet[Dim::Y].is_some() && columns.peek().is_some() {
        let error = Diagnostic::error("facets cannot wrap while `fy` makes the rows");
        return Err(columns.blame(error.with_hint("remove one of the two")));
    }
    let (facets, mut rows) = Facets::split(&extents.facet, &layers, limits)?;
    let axes = Axes::new(plot, &extents, font_size, limits)?;
    let layout = axes.fit(plot, &extents, &facets)?;
    cx.warnings.extend(layout.check_aspect(plot, &extents));
    read_large_grids(&mut layers, &mut rows, &layout, tables, cx)?;
    Ok(Arranged { layers, rows, facets, axes, layout })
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

/// Each mark, or `None` for one that draws nothing.
fn paint(
    drawings: &[Drawing],
    palette: &Palette,
    layout: &Layout,
    facets: &Facets,
    tables: &mut Tables,
    cx: &mut Context,
) -> Result<Vec<Option<Node>>> {
    let (mut labels, mut staged) = (vec![Vec::new(); facets.len()], Vec::new());
    for drawing in drawings {
        staged.push(stage(drawing, palette, layout, facets, &mut labels, tables, cx)?);
    }
    let nodes = staged.into_iter().map(|mark| mark.draw(&labels)).collect::<Result<Vec<_>>>()?;
    let hint = match cx.projection {
        Some(_) if !cx.fits_data => {
            "if its data is off the map or too small to see, give the projection `domain: auto`"
        }
        _ => {
            "check that its data has rows with every value that it needs, and that scale domains and levels take them in"
        }
    };
    for (Drawing { spec, .. }, _) in drawings.iter().zip(&nodes).filter(|(_, node)| node.is_none()) {
        let warning = Diagnostic::warning(format!("the {} mark draws nothing", spec.name));
        cx.warnings.push(warning.with_hint(hint).at(spec.span));
    }
    Ok(nodes)
}

fn stage<'a, 's>(
    drawing: &'a Drawing<'s>,
    palette: &'a Palette,
    layout: &'a Layout,
    facets: &Facets,
    labels: &mut [Vec<LabelBox>],
    tables: &mut Tables,
    cx: &mut Context,
) -> Result<Staged<'a, 's>> {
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
    drawing.stage(canvas, palette, &places, map::clip(clip, &canvas, tables, cx)?, labels)
}
