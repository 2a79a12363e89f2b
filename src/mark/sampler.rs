//! How raster and contour get a grid: as it is given, from scattered samples, or from a formula.

use std::sync::Arc;

use super::bind::{Binder, unscaled};
use super::window::{Cells, Window};
use super::{Channel, Context, Input, Key, PerFacet, Rows};
use crate::diagnostic::{Diagnostic, Result};
use crate::grid::Grid;
use crate::grid::interpolate::{self, Interpolator, Samples};
use crate::limits::Limit;
use crate::scene::Dim;
use crate::spec::{Expr, GridOptions, Interpolation, ScaleName};
use crate::table::{Column, Shape, Value};

/// A program's own interpolators, by name.
pub(crate) type Interpolators = Vec<(String, Arc<dyn Interpolator>)>;

/// A mark's defaults for the grid that it computes.
#[derive(Clone, Copy)]
pub(super) struct GridDefaults {
    pub pixel_size: f64,
    pub method: &'static str,
}

pub(super) struct Sampler<'s> {
    options: &'s GridOptions,
    defaults: GridDefaults,
    source: Source,
}

enum Source {
    /// The data is a grid, with these edges of its columns and rows.
    Dense([Channel; 2]),
    /// The data is samples. The grid lies between these bounds, or else the frame's.
    Scattered([[Option<Channel>; 2]; 2], [Option<usize>; 2]),
}

/// The values of a field.
pub(super) enum Values<'s> {
    /// A channel, with a value for each row.
    Rows(Key),
    Formula(&'s Expr),
}

impl<'s> Sampler<'s> {
    pub fn new(options: &'s GridOptions, defaults: GridDefaults, binder: &mut Binder<'_, 's>) -> Result<Self> {
        let own_size = match binder.shape() {
            Some(Shape::Grid { width, height }) => [Some(width), Some(height)],
            _ => [None; 2],
        };
        let size = [options.width.value().or(own_size[0]), options.height.value().or(own_size[1])];
        let rows = binder.table.as_ref().map(|table| table.rows);
        let placed = if rows.is_some() { binder.position(&options.position)? } else { [false; 2] };
        let source = match (rows, placed, size) {
            (Some(rows), [false, false], [Some(width), Some(height)]) => {
                Grid::check_size(width, height, rows)
                    .map_err(|error| options.width.or(&options.height).blame(error))?;
                Source::Dense([edges(options, Dim::X, width, binder)?, edges(options, Dim::Y, height, binder)?])
            }
            (None, ..) | (_, [true, true], _) => {
                let mut bounds_of = |dim| bounds(options, dim, size[dim], rows.is_none(), binder);
                Source::Scattered([bounds_of(Dim::X)?, bounds_of(Dim::Y)?], size)
            }
            _ => return Err(binder.needs("`x` and `y` for samples, or `width` and `height` for a grid")),
        };
        Ok(Self { options, defaults, source })
    }

    /// The column that holds the field when the spec names none.
    pub fn default_column(binder: &Binder) -> Option<&'static str> {
        match binder.shape()? {
            Shape::Grid { .. } | Shape::Values => Some("value"),
            Shape::Tuples => Some("2"),
            Shape::Records => None,
        }
    }

    pub fn window(&self, input: &Input, cx: &Context) -> Result<Window> {
        let cells = |dim: Dim| match &self.source {
            Source::Dense(edges) => input.canvas.pixels(&edges[dim], dim).map(Cells::between),
            Source::Scattered(bounds, size) => {
                let mut ends = input.canvas.frame.span(dim);
                for (end, bound) in ends.iter_mut().zip(&bounds[dim]) {
                    let pixel = bound.as_ref().map(|bound| input.canvas.pixels(bound, dim)).transpose()?;
                    *end = pixel.map(|pixel| pixel[0]).filter(|pixel| pixel.is_finite()).unwrap_or(*end);
                }
                let fitting =
                    || (ends[1] - ends[0]).abs() / self.options.pixel_size.unwrap_or(self.defaults.pixel_size);
                Ok(Cells::even(size[dim].unwrap_or_else(|| fitting().round().max(1.0) as usize), ends))
            }
        };
        let window = Window([cells(Dim::X)?, cells(Dim::Y)?]);
        let most = |dim: Dim| window.0[dim].count.max(window.0[dim].resolution()) as f64;
        let pixels = most(Dim::X) * most(Dim::Y) * input.rows.iter().len() as f64;
        cx.formulas
            .limits
            .check(Limit::Pixels, pixels)
            .map_err(|error| self.options.width.blame(self.options.pixel_size.blame(error)))?;
        Ok(window)
    }

    /// The cells of each facet, or `None` where it has no rows. Numbers are blended unless they are `categories`.
    pub fn sample(
        &self,
        values: &Values,
        categories: bool,
        window: &Window,
        input: &Input,
        cx: &mut Context,
    ) -> Result<PerFacet<Option<Column>>> {
        let key = match values {
            Values::Formula(expr) => return evaluate(expr, window, input, cx),
            Values::Rows(key) => *key,
        };
        let Some(channel) = input.channels.get(key) else { return Ok(PerFacet::shared(None)) };
        let is_whole = matches!(self.source, Source::Dense(_)) && self.options.interpolate.peek().is_none();
        let cells = |rows: &Rows| match rows {
            _ if rows.is_empty() => Ok(None),
            Rows::All(_) if is_whole => Ok(Some(channel.values.clone())),
            _ => self.interpolate(&channel.values, categories, rows, window, input, cx).map(Some),
        };
        input.rows.iter().map(cells).collect()
    }

    fn interpolate(
        &self,
        values: &Column,
        categories: bool,
        rows: &Rows,
        window: &Window,
        input: &Input,
        cx: &Context,
    ) -> Result<Column> {
        let [width, height] = window.size();
        let coordinates = |dim: Dim| match input.channels.get(Key::Position(dim)) {
            Some(channel) => {
                let mut pixels =
                    input.canvas.pixels(&Channel { values: rows.of(&channel.values), ..channel.clone() }, dim)?;
                pixels.iter_mut().for_each(|pixel| *pixel += input.canvas.bandwidth(dim) / 2.0);
                window.0[dim].locate(&mut pixels);
                Ok(pixels)
            }
            None => Ok::<_, Diagnostic>(rows.iter().map(|row| [row % width, row / width][dim] as f64 + 0.5).collect()),
        };
        let (x, y, numbers) = (coordinates(Dim::X)?, coordinates(Dim::Y)?, rows.of(values).numbers_or_codes());
        let samples = Samples::new(&x, &y, &numbers)?;
        let is_categorical = categories || matches!(values, Column::Text(_) | Column::Bool(_));
        let samples = if is_categorical { samples.categorical() } else { samples };
        let default = if matches!(self.source, Source::Dense(_)) { "none" } else { self.defaults.method };
        let setting = &self.options.interpolate;
        let grid = choose(setting.or_default(), default, cx)?
            .interpolate(&samples, width, height)
            .map_err(|error| setting.blame(error))?;
        if [grid.width(), grid.height()] != [width, height] {
            let message =
                format!("the interpolator made {} × {} cells, not {width} × {height}", grid.width(), grid.height());
            return Err(setting.blame(Diagnostic::error(message)));
        }
        Ok(values.like(grid.into_values()))
    }
}

fn choose(options: &Interpolation, default: &str, cx: &Context) -> Result<Arc<dyn Interpolator>> {
    const BUILT_IN: [&str; 4] = ["none", "nearest", "barycentric", "random-walk"];

    let method = options.method.get().map_or(default, String::as_str);
    if let Some((_, own)) = cx.interpolators.iter().rfind(|(name, _)| name == method) {
        return Ok(Arc::clone(own));
    }
    Ok(match method.to_ascii_lowercase().as_str() {
        "none" => Arc::new(interpolate::Cells::default()),
        "nearest" => Arc::new(interpolate::Nearest::default()),
        "barycentric" => Arc::new(interpolate::Barycentric::default()),
        "random-walk" => {
            let (walk, default) = (&options.walk, interpolate::RandomWalk::default());
            let steps = walk.max_steps.value().map(|steps| steps as f64);
            cx.formulas
                .limits
                .check(Limit::LoopSteps, steps.unwrap_or(0.0))
                .map_err(|error| walk.max_steps.blame(error))?;
            Arc::new(interpolate::RandomWalk {
                min_distance: walk.min_distance.unwrap_or(default.min_distance),
                max_steps: steps.map_or(default.max_steps, |steps| steps as u32),
                seed: walk.seed.value().map_or(default.seed, |seed| seed as u64),
            })
        }
        _ => {
            let known = BUILT_IN.into_iter().chain(cx.interpolators.iter().map(|(name, _)| name.as_str()));
            return Err(options
                .method
                .blame(Diagnostic::error(format!("unknown interpolator `{method}`")).suggesting(method, known)));
        }
    })
}

/// Evaluates at the centre of each cell, once for all facets unless the formula tells them apart.
fn evaluate(expr: &Expr, window: &Window, input: &Input, cx: &Context) -> Result<PerFacet<Option<Column>>> {
    let centers = |dim: Dim| {
        let (cells, name) = (&window.0[dim], ScaleName::position(dim).as_str());
        let value = |cell: usize| input.canvas.scales[dim]?.invert(cells.pixel(cell as f64 + 0.5));
        (0..cells.count).map(value).collect::<Option<Vec<f64>>>().ok_or_else(|| {
            Diagnostic::error(format!("a formula needs to know the range of {name}"))
                .with_hint(format!("give the mark `{name}1` and `{name}2`, or the `{name}` scale a numeric `domain`"))
        })
    };
    let (xs, ys) = (centers(Dim::X)?, centers(Dim::Y)?);
    let cells = |[fx, fy]: &[Value; 2]| expr.run(|formula| formula.on_grid(&xs, &ys, [fx, fy], &cx.formulas));
    if !expr.mentions("fx") && !expr.mentions("fy") {
        let shared = cells(&[Value::Null, Value::Null])?;
        return Ok(input.rows.iter().map(|rows| (!rows.is_empty()).then(|| shared.clone())).collect());
    }
    cx.formulas.limits.check(Limit::Pixels, xs.len() as f64 * ys.len() as f64 * input.facets.len() as f64)?;
    let facets = input.facets.iter().enumerate();
    facets.map(|(index, facet)| (!input.rows.of(index).is_empty()).then(|| cells(facet)).transpose()).collect()
}

fn bound_settings(options: &GridOptions, dim: Dim) -> [&crate::spec::Setting<Value>; 2] {
    [[&options.x1, &options.x2], [&options.y1, &options.y2]][dim]
}

/// Makes the position scale cover these values.
fn cover(values: Column, dim: Dim, options: &GridOptions, binder: &mut Binder) -> Result<Channel> {
    let span = bound_settings(options, dim).iter().find_map(|bound| bound.span()).unwrap_or(binder.mark.span);
    let channel = unscaled(values, span);
    channel.numbers()?;
    let channel = binder.cx.prepare(channel, ScaleName::position(dim))?;
    binder.channels.extents.push(channel.clone());
    Ok(channel)
}

fn edges(options: &GridOptions, dim: Dim, cells: usize, binder: &mut Binder) -> Result<Channel> {
    let [start, end] = bound_settings(options, dim);
    let ends =
        [start.get().cloned().unwrap_or(Value::Number(0.0)), end.get().cloned().unwrap_or(Value::Number(cells as f64))];
    let wrong = || start.or(end).blame(Diagnostic::error("a grid's two bounds must both be numbers, or both dates"));
    let ends = Column::from_values(&ends).map_err(|_| wrong())?;
    let &[first, last] = ends.numbers().ok_or_else(wrong)? else { return Err(wrong()) };
    let edge = |index: usize| if index == cells { last } else { first + (last - first) * index as f64 / cells as f64 };
    cover(ends.like((0..=cells).map(edge).collect()), dim, options, binder)
}

/// A formula with only an upper bound, or only a number of cells, starts at 0.
fn bounds(
    options: &GridOptions,
    dim: Dim,
    cells: Option<usize>,
    is_formula: bool,
    binder: &mut Binder,
) -> Result<[Option<Channel>; 2]> {
    let [start, end] = bound_settings(options, dim).map(|bound| bound.get().cloned());
    let has_domain = binder.cx.plot.scale(ScaleName::position(dim)).domain.is_given();
    let end = end.or(cells.filter(|_| is_formula && !has_domain).map(|cells| Value::Number(cells as f64)));
    let start = start.or((is_formula && end.is_some()).then_some(Value::Number(0.0)));
    let mut channel =
        |bound: Option<Value>| bound.map(|bound| cover((&bound).into(), dim, options, binder)).transpose();
    Ok([channel(start)?, channel(end)?])
}
