//! What a program can bring to a plot.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use isopleth::grid::Grid;
use isopleth::grid::interpolate::{Interpolator, Samples};
use isopleth::{Format, Input, Limits, Loader, Renderer};

use crate::support::*;

/// Gives the mean of the samples, in a grid that is too wide by `excess` columns.
struct Mean {
    excess: usize,
}

impl Interpolator for Mean {
    fn interpolate(&self, samples: &Samples, width: usize, height: usize) -> isopleth::Result<Grid<'static>> {
        let mean = samples.values().iter().sum::<f64>() / samples.len() as f64;
        Grid::new(width + self.excess, height, vec![mean; (width + self.excess) * height])
    }
}

#[test]
fn a_programs_interpolator_is_used_and_checked() {
    let spec =
        spec(&format!("{GREYS}marks: [{{mark: raster, data: [[0, 0, 0], [1, 1, 0], [2, 0, 3]], interpolate: mean}}]"));
    let image = Picture::embedded(&Renderer::new().interpolator("mean", Mean { excess: 0 }).render(&spec).unwrap());
    assert_eq!(image.count(|pixel| pixel[0] == 85), image.pixels.len());
    assert!(
        Renderer::new()
            .interpolator("mean", Mean { excess: 1 })
            .render(&spec)
            .unwrap_err()
            .message()
            .contains("581 × 350")
    );
}

#[test]
fn a_closure_draws_what_its_formula_does() {
    let raster = |formula: &str| spec(&format!("marks: [{{mark: raster, fill: {{expr: '{formula}'}}, x2: 3, y2: 2}}]"));
    let own = Renderer::new().function("saddle", |x, y| x * x - y * y).render(&raster("saddle(x, y)")).unwrap();
    assert!(own.svg() == raster("x * x - y * y").render().unwrap().svg());
}

#[test]
fn params_reach_options_and_formulas() {
    let spec =
        spec("params: {at: 10, size: 2}\nx: {type: identity}\nmarks: [{mark: dot, x: {expr: $at * 2}, r: $size}]");
    let figure = Renderer::new().param("at", 30).render(&spec).unwrap();
    assert_eq!([numbers(&figure, "dot", "cx"), numbers(&figure, "dot", "r")], [[60.0], [2.0]]);
}

#[test]
fn a_formula_that_is_only_a_date_param_gives_the_date() {
    let axis = |x: &str| {
        draw(&format!("params: {{day: 2020-11-12}}\nx: {{domain: [2020-11-01, {x}]}}\nmarks: [{{mark: frame}}]"))
    };
    assert!(axis("{expr: $day}").svg() == axis("$day").svg());
}

#[test]
fn a_param_that_is_a_formula_is_worked_out_once() {
    let level = |n: usize| format!("  a{0}: {{expr: $a{n} + $b{n}}}\n  b{0}: {{expr: $a{n} + $b{n}}}\n", n + 1);
    let params: String = (0..60).map(level).collect();
    let figure =
        draw(&format!("params:\n  a0: 1\n  b0: 1\n{params}width: {{expr: $a60 / 2 ** 52}}\nmarks: [{{mark: frame}}]"));
    assert_eq!(plot_size(&figure)[0], 256.0);
}

struct Counting(Arc<AtomicUsize>);

impl Loader for Counting {
    fn open(&self, _: &Path) -> std::io::Result<Box<dyn Input>> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Ok(Box::new(Cursor::new("a,b\n1,2\n3,4\n")))
    }
}

#[test]
fn a_file_is_read_once_however_it_is_named() {
    let opened = Arc::new(AtomicUsize::new(0));
    let marks = ["t", "t.csv", "./t.csv", "{file: t.csv}"].map(|data| format!("{{mark: dot, data: {data}, x: a}}"));
    let spec = spec(&format!("data: {{t: t.csv}}\nmarks: [{}]", marks.join(", ")));
    let loader: Box<dyn Loader> = Box::new(Counting(Arc::clone(&opened)));
    let figure = Renderer::new().loader(loader).render(&spec).unwrap();
    assert_eq!((numbers(&figure, "dot", "cx").len(), opened.load(Ordering::Relaxed)), (8, 1));
}

#[test]
fn json_and_yaml_draw_alike() {
    let json = draw(r#"{"marks":[{"mark":"contour","data":"data/volcano.json","smooth":false,"thresholds":[1.5e2]}]}"#);
    assert!(
        json.svg()
            == draw("marks:\n- mark: contour\n  data: data/volcano.json\n  smooth: false\n  thresholds: [150]").svg()
    );
}

#[test]
fn a_png_is_on_white_unless_the_spec_has_a_background() {
    let corner = |style: &str| Picture::of(&draw(&format!("style: {{{style}}}\nmarks: []"))).at(0, 0);
    assert_eq!([corner(""), corner("background: none"), corner("background: black")], [WHITE, [0; 4], BLACK]);
}

#[test]
fn only_a_png_warns_of_missing_glyphs() {
    let figure = draw("title: 富士\nmarks: []");
    assert_eq!([Format::Svg, Format::Png].map(|format| figure.format_warnings(format).len()), [0, 1]);
}

#[test]
fn no_limit_allows_nesting_that_would_overflow_the_stack() {
    let mut limits = Limits::default();
    limits.nesting = u64::MAX;
    let params: String = (1..2000).map(|n| format!("  a{n}: [$a{}]\n", n - 1)).collect();
    let error = Renderer::new().limits(limits).render(&spec(&format!("params:\n  a0: 1\n{params}marks: []")));
    assert_eq!(error.unwrap_err().message(), "more than 250 levels of nesting");
}
