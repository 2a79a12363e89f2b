//! How raster and contour get a grid: as it is given, warped to the screen, from scattered samples, or from a formula.

mod formula;
mod method;
mod source;
mod warp;
mod window;

use std::sync::Arc;

pub(crate) use method::Interpolators;
pub(super) use window::{Cells, Window};

use super::bind::Binder;
use super::canvas::Reach;
use super::{Canvas, Channel, Context, Input, Key, PerFacet, Rows};
use crate::diagnostic::{Diagnostic, Result};
use crate::grid::interpolate::Samples;
use crate::grid::resample::{Kernel, Resampler};
use crate::grid::{self, Grid};
use crate::limits::Limit;
use crate::scene::{Dim, Path, REACH, Rect};
use crate::source::Region;
use crate::spec::{Expr, GridOptions, PlotSpec, ScaleName};
use crate::table::{Column, GridAxis, Shape};
pub(super) use method::Method;
use method::Scattered;
use source::Source;
use warp::Warp;

/// A mark's defaults for the grid that it computes.
#[derive(Clone, Copy)]
pub(super) struct GridDefaults {
    pub pixel_size: f64,
    /// For samples.
    pub method: &'static str,
    /// For a grid whose cells are not even on the screen.
    pub kernel: Kernel,
}

pub(super) struct Sampler<'s> {
    options: &'s GridOptions,
    defaults: GridDefaults,
    source: Source,
    /// `None` for a formula, and for a grid that is drawn as it is where it can be.
    method: Option<Method<'s>>,
}

/// The values of a field.
pub(super) enum Values<'s> {
    /// A channel, with a value for each row.
    Rows(Key),
    Formula(&'s Expr),
    /// None, for `distance`, which needs only the places of the rows.
    Places,
}

/// The cells that a mark computes, and what each shows.
pub(super) struct Sheet {
    pub window: Window,
    /// Whether they are the data's own cells.
    is_native: bool,
    warp: Option<Warp>,
}

impl Sheet {
    /// Where the mark has to be cut off.
    pub fn outline(&self) -> Option<Arc<Path>> {
        self.warp.as_ref()?.outline.clone().map(Arc::new)
    }

    /// The cells beyond the outline.
    pub fn into_spilled(self) -> Vec<usize> {
        self.warp.map(|warp| warp.spilled).unwrap_or_default()
    }
}

impl<'s> Sampler<'s> {
    pub fn new(options: &'s GridOptions, defaults: GridDefaults, binder: &mut Binder<'_, 's>) -> Result<Self> {
        let source = Source::new(options, binder)?;
        let is_grid = source.size().is_some();
        let method = binder.table.is_some().then(|| {
            let interpolation = options.interpolate.or_default();
            let name = interpolation.method.get().map(String::as_str).or((!is_grid).then_some(defaults.method));
            name.map(|name| Method::named(name, options, binder.cx))
        });
        let method = method.flatten().transpose()?;
        if matches!(method, Some(Method::Grid(_))) && !is_grid {
            let error = Diagnostic::error("this interpolator is for grids, and the data is samples");
            return Err(options.interpolate.blame(error.with_hint("use `barycentric`, or leave out `x` and `y`")));
        }
        Ok(Self { options, defaults, source, method })
    }

    /// Whether the field is the distance to the nearest sample, and so has nothing to do with their values.
    pub fn is_distance(&self) -> bool {
        matches!(&self.method, Some(Method::Samples(method)) if method.is_distance())
    }

    /// Whether the field needs no values, and the data lacks the column that would hold them by default.
    pub fn has_only_places(&self, binder: &Binder) -> bool {
        self.is_distance() && !Self::default_column(binder).is_some_and(|column| binder.has_column(column))
    }

    /// Whether cells can lie beyond the range of the samples.
    pub fn overshoots(&self) -> bool {
        matches!(&self.method, Some(Method::Samples(method)) if method.overshoots())
    }

    /// What to call the field if the spec gives it no label.
    pub fn label(&self) -> Option<String> {
        self.is_distance().then(|| "Distance (px)".to_owned())
    }

    /// The column that holds the field when the spec names none.
    pub fn default_column(binder: &Binder) -> Option<&'static str> {
        match binder.shape()? {
            Shape::Grid { .. } | Shape::Values => Some("value"),
            Shape::Tuples => Some("2"),
            Shape::Records => None,
        }
    }

    /// What to read of a large grid, now that its place on the screen is known.
    pub fn region(&self, axes: &[GridAxis; 2], canvas: &Canvas, plot: &PlotSpec) -> Region {
        let is_moved = |dim| {
            source::bound_settings(self.options, dim).iter().any(|bound| bound.is_given())
                || plot.scale(ScaleName::position(dim)).transform.is_given()
        };
        let are_categories = plot.scale(ScaleName::Color).r#type.peek().is_some_and(|kind| kind.is_ordinal());
        warp::region(
            axes,
            canvas,
            self.options.pixel_size.unwrap_or(1.0),
            Dim::BOTH.into_iter().any(is_moved),
            !are_categories,
        )
    }

    /// The data's own cells where they will do, and otherwise the screen's.
    pub fn sheet(&self, input: &Input, cx: &Context) -> Result<Sheet> {
        self.sheet_with(self.native_window(&input.canvas)?, input, cx)
    }

    /// Likewise, but a grid that is coarser than the screen is enlarged.
    pub fn sharp_sheet(&self, input: &Input, cx: &Context) -> Result<Sheet> {
        let is_fine = |cells: &Cells| {
            cells.length() <= cells.count as f64 * self.options.pixel_size.unwrap_or(self.defaults.pixel_size)
        };
        let will_do = |window: &Window| self.method.is_some() || window.0.iter().all(is_fine);
        self.sheet_with(self.native_window(&input.canvas)?.filter(will_do), input, cx)
    }

    fn sheet_with(&self, native: Option<Window>, input: &Input, cx: &Context) -> Result<Sheet> {
        let (options, canvas) = (self.options, &input.canvas);
        let window = match native {
            Some(window) => window,
            None => Window([self.screen_cells(Dim::X, canvas)?, self.screen_cells(Dim::Y, canvas)?]),
        };
        let pixels = window.size().iter().map(|&count| count as f64).product::<f64>() * input.rows.iter().len() as f64;
        cx.formulas
            .limits
            .check(Limit::Pixels, pixels)
            .map_err(|error| options.width.blame(options.pixel_size.blame(error)))?;
        let is_warped = match (&self.method, self.source.size()) {
            (Some(Method::Samples(_)), _) => false,
            (_, Some(_)) => native.is_none(),
            (_, None) => canvas.projection.is_some(),
        };
        // Far enough that a contour's closing line and the fading of a blur lie beyond the outline.
        let spill = (3.0 + 3.0 * options.blur.unwrap_or(0.0)) as usize;
        let warp = is_warped.then(|| Warp::new(&self.source, &window, canvas, spill)).transpose()?;
        Ok(Sheet { window, is_native: native.is_some(), warp })
    }

    /// The data's own cells, if they are even on the screen and no finer ones are asked for.
    fn native_window(&self, canvas: &Canvas) -> Result<Option<Window>> {
        let (Source::Axes(axes), None, None | Some(Method::Samples(_))) =
            (&self.source, canvas.projection, &self.method)
        else {
            return Ok(None);
        };
        let cells = |dim: Dim| {
            canvas.pixels(&axes[dim].edges, dim).map(|edges| {
                Cells::between(&edges).filter(|cells| cells.ends.iter().all(|end| end.abs() < REACH + canvas.size[dim]))
            })
        };
        Ok(cells(Dim::X)?.zip(cells(Dim::Y)?).map(|(x, y)| Window([x, y])))
    }

    fn screen_cells(&self, dim: Dim, canvas: &Canvas) -> Result<Cells> {
        let mut ends = canvas.frame.span(dim);
        match &self.source {
            _ if canvas.projection.is_some() => {}
            Source::Axes(axes) => {
                let [start, end] = Rect::sized(canvas.size).span(dim);
                let edges = grid::extent(&canvas.pixels(&axes[dim].edges, dim)?);
                ends = edges.map_or(ends, |edges| edges.map(|edge| edge.clamp(start, end)));
            }
            Source::Free { bounds, .. } => {
                for (end, bound) in ends.iter_mut().zip(&bounds[dim]) {
                    let pixel = bound.as_ref().map(|bound| canvas.pixels(bound, dim)).transpose()?;
                    *end = pixel.map(|pixel| pixel[0]).filter(|pixel| pixel.is_finite()).unwrap_or(*end);
                }
            }
            Source::Mesh(..) => {}
        }
        Ok(match &self.source {
            Source::Free { size, .. } if let Some(count) = size[dim] => {
                Cells { count, ends: ends.map(|end| end.clamp(-REACH, REACH + canvas.size[dim])) }
            }
            // Bounds far outside a narrow domain would make a huge grid that nobody sees.
            _ => Cells::fitting(
                ends.map(|end| end.clamp(-canvas.size[dim], 2.0 * canvas.size[dim])),
                self.options.pixel_size.unwrap_or(self.defaults.pixel_size),
            ),
        })
    }

    /// The cells of each facet, or `None` where it has no rows. Numbers are blended unless they are `categories`.
    pub fn sample(
        &self,
        values: &Values,
        categories: bool,
        sheet: &Sheet,
        input: &Input,
        cx: &Context,
    ) -> Result<PerFacet<Option<Column>>> {
        let zeros: Column;
        let values = match values {
            Values::Formula(expr) => return formula::evaluate(expr, sheet, input, cx),
            Values::Rows(key) => input.channels.values(*key),
            Values::Places => {
                let last = input.rows.iter().flat_map(Rows::iter).max();
                zeros = vec![0.0; last.map_or(0, |last| last + 1)].into();
                Some(&zeros)
            }
        };
        let Some(values) = values else { return Ok(PerFacet::shared(None)) };
        let categories = categories || matches!(values, Column::Text(_) | Column::Bool(_));
        let cells = |rows: &Rows| match (&self.method, &sheet.warp) {
            (Some(Method::Samples(method)), _) => self.interpolate(method, values, categories, rows, sheet, input),
            (_, Some(warp)) => self.resample(&masked(values, rows), categories, warp, sheet),
            _ => Ok(masked(values, rows)),
        };
        let blame = |error| self.options.interpolate.blame(error);
        input.rows.iter().map(|rows| (!rows.is_empty()).then(|| cells(rows).map_err(blame)).transpose()).collect()
    }

    fn resample(&self, values: &Column, categories: bool, warp: &Warp, sheet: &Sheet) -> Result<Column> {
        let kernel = match self.method {
            Some(Method::Grid(_)) if categories => {
                return Err(Diagnostic::error("this interpolator blends numbers, and the values are categories")
                    .with_hint("leave `interpolate` out"));
            }
            Some(Method::Grid(kernel)) => kernel,
            _ if categories => Kernel::Nearest,
            _ => self.defaults.kernel,
        };
        let ([width, height], numbers) = (self.source.size().unwrap_or_default(), values.numbers_or_codes());
        let resampler = Resampler { grid: &Grid::new(width, height, &numbers[..])?, kernel, wraps: warp.wraps };
        Ok(values.like(resampler.image(&warp.places, sheet.window.size()[0])))
    }

    fn interpolate(
        &self,
        method: &Scattered,
        values: &Column,
        categories: bool,
        rows: &Rows,
        sheet: &Sheet,
        input: &Input,
    ) -> Result<Column> {
        let ([x, y], numbers) = (self.coordinates(rows, sheet, input)?, rows.of(values).numbers_or_codes());
        let [across, down] = sheet.window.0.map(|cells| cells.side());
        let samples = Samples::new(&x, &y, &numbers)?.with_cell_size(across, down)?;
        let samples = if categories { samples.categorical() } else { samples };
        let cells = method.interpolate(&samples, sheet.window.size())?.into_values();
        Ok(if method.is_distance() { cells.into() } else { values.like(cells) })
    }

    /// Where the rows are in the window, as samples.
    fn coordinates(&self, rows: &Rows, sheet: &Sheet, input: &Input) -> Result<[Vec<f64>; 2]> {
        let [width, _] = self.source.size().unwrap_or_default();
        let cells = |dim: Dim| rows.iter().map(move |row| [row % width, row / width][dim]);
        if sheet.is_native {
            return Ok(Dim::BOTH.map(|dim| cells(dim).map(|cell| cell as f64 + 0.5).collect()));
        }
        let channel = |dim: Dim| match &self.source {
            Source::Axes(axes) => {
                Some(Channel { values: axes[dim].centers.values.take(cells(dim)), ..axes[dim].centers.clone() })
            }
            Source::Mesh(channels, _) => Some(channels[dim].of(rows)),
            Source::Free { .. } => input.channels.get(Key::Position(dim)).map(|channel| channel.of(rows)),
        };
        let [Some(x), Some(y)] = Dim::BOTH.map(channel) else { return Ok(Default::default()) };
        let mut points = input.canvas.points([&x, &y], Reach::Beyond)?;
        points.iter_mut().zip(&sheet.window.0).for_each(|(pixels, cells)| cells.locate(pixels));
        Ok(points)
    }
}

/// A grid with no value in the cells that are not among the rows.
fn masked(values: &Column, rows: &Rows) -> Column {
    let Rows::Picked(rows) = rows else { return values.clone() };
    let (numbers, mut kept) = (values.numbers_or_codes(), vec![f64::NAN; values.len()]);
    rows.iter().for_each(|&row| kept[row] = numbers[row]);
    values.like(kept)
}
