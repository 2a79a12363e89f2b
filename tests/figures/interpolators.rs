//! Interpolators and their bounds, as specs name them.

use isopleth::grid::Grid;
use isopleth::grid::interpolate::{Interpolator, Samples};
use isopleth::{Renderer, Spec};

use crate::support::{BARE, GREYS, Picture, draw, draw_warned, refuse};

const SQUARE: &str = "x: {domain: [0, 100]}\ny: {domain: [100, 0]}\n";
const TRIANGLE: &str = "data: [[20, 20, 0], [80, 20, 4], [20, 80, 9]]";
const HILLS: &str = "data: [[5, 5, 0], [95, 5, 4], [5, 95, 9], [95, 95, 2], [30, 45, 8], [60, 70, 1], [70, 30, 6]]";
const CLASSES: &str = "data: [[20, 20, a], [80, 20, b], [20, 80, c]]";
const BLENDING: [&str; 4] = ["natural-neighbor", "idw", "thin-plate", "kriging"];

/// One mark in a square whose units are pixels.
fn square(mark: &str) -> String {
    format!("{BARE}{SQUARE}marks: [{{{mark}}}]\n")
}

fn picture(mark: &str) -> Picture {
    Picture::of(&draw(&square(mark)))
}

fn image(mark: &str) -> Picture {
    Picture::embedded(&draw(&square(&format!("mark: raster, {mark}"))))
}

/// The share of the square that an image covers, in pixels.
fn covered(image: &Picture) -> f64 {
    image.count(|pixel| pixel[3] > 0) as f64 * 1e4 / image.pixels.len() as f64
}

#[test]
fn bounds_hold_for_every_interpolator_and_shape_of_cell() {
    for method in ["nearest", "barycentric", "random-walk", "distance"].iter().chain(&BLENDING) {
        for cells in ["pixelSize: 1", "pixelSize: 0.5", "width: 400, height: 70"] {
            let area = |bound| covered(&image(&format!("{TRIANGLE}, interpolate: {method}, {cells}, {bound}")));
            let (discs, hull) = (area("maxDistance: 15"), area("extrapolate: false"));
            assert!((discs / (3.0 * std::f64::consts::PI * 225.0) - 1.0).abs() < 0.02, "{method}, {cells}: {discs}");
            assert!((hull / 1800.0 - 1.0).abs() < 0.02, "{method}, {cells}: {hull}");
        }
    }
}

#[test]
fn bounds_hold_for_contours() {
    let drawn = picture(&format!("mark: contour, {TRIANGLE}, fill: black, stroke: none, maxDistance: 15"));
    assert!(drawn.at(20, 32)[0] == 0 && drawn.at(20, 38)[0] > 0);
}

#[test]
fn bounds_hold_for_a_programs_own_interpolator() {
    struct Flat;
    impl Interpolator for Flat {
        fn interpolate(&self, samples: &Samples, width: usize, height: usize) -> isopleth::Result<Grid<'static>> {
            assert_eq!(samples.cell_size(), [0.5, 1.0]);
            Grid::new(width, height, vec![1.0; width * height])
        }
    }
    let spec = square(&format!("mark: raster, {TRIANGLE}, width: 200, interpolate: flat, extrapolate: false"));
    let figure = Renderer::new().interpolator("flat", Flat).render(&Spec::new(spec)).unwrap();
    assert!((covered(&Picture::embedded(&figure)) - 1800.0).abs() < 30.0);
}

#[test]
fn options_that_cannot_take_effect_are_reported() {
    let grid = "data: {width: 2, height: 1, values: [1, 2]}";
    for field in ["fill: {expr: x}", grid, &format!("{grid}, interpolate: bilinear")] {
        draw_warned(&square(&format!("mark: raster, {field}, maxDistance: 9")), "`maxDistance` has no effect");
        draw_warned(&square(&format!("mark: raster, {field}, extrapolate: false")), "`extrapolate` has no effect");
    }
    for (method, key, value) in [("barycentric", "noise", "blue"), ("idw", "noise", "blue"), ("nearest", "power", "3")]
    {
        let mark = format!("mark: raster, {TRIANGLE}, interpolate: {{method: {method}, {key}: {value}}}");
        draw_warned(&square(&mark), &format!("`{key}` has no effect"));
    }
}

#[test]
fn settings_change_the_picture() {
    for (data, method, setting) in [
        (TRIANGLE, "idw", "power: 4"),
        (TRIANGLE, "idw", "neighbors: 2"),
        (HILLS, "thin-plate", "smoothing: 500"),
        (HILLS, "kriging", "model: gaussian"),
        (HILLS, "kriging", "range: 15"),
        (HILLS, "kriging, nugget: 2", "sill: 3"),
        (HILLS, "kriging, range: 50, sill: 9", "nugget: 4"),
        (TRIANGLE, "random-walk", "noise: blue"),
        (CLASSES, "barycentric", "noise: blue"),
    ] {
        let with = |settings: &str| image(&format!("{data}, interpolate: {{method: {method}, {settings}}}"));
        assert!(with("") != with(setting), "{method}, {setting}");
    }
    let error = refuse(&square(&format!("mark: raster, {TRIANGLE}, interpolate: {{method: idw, neighbors: 999}}")));
    assert!(error.hint().unwrap().contains("256"));
}

#[test]
fn categories_are_not_blended() {
    for method in BLENDING {
        let error = refuse(&square(&format!("mark: raster, {CLASSES}, interpolate: {method}")));
        assert!(error.message().contains("categories") && error.hint().unwrap().contains("`nearest`"), "{error}");
        assert!(error.location().is_some());
    }
}

#[test]
fn the_shape_of_the_cells_does_not_change_the_surface() {
    for method in ["natural-neighbor", "idw", "thin-plate", "{method: kriging, range: 60, sill: 9, nugget: 1}"] {
        // Every third column of the finer image has the centre of a column of the other.
        let [square, oblong] =
            [100, 300].map(|width| image(&format!("{HILLS}, interpolate: {method}, width: {width}")));
        let thinned = Picture { pixels: oblong.pixels.iter().skip(1).step_by(3).copied().collect(), ..square };
        assert!(thinned.distance(&square) < 1.0, "{method}: {}", thinned.distance(&square));
    }
}

#[test]
fn smoothing_and_range_are_in_pixels() {
    for method in ["thin-plate, smoothing: 300", "kriging, range: 40, sill: 9, nugget: 0"] {
        let [coarse, fine] = [100, 300]
            .map(|side| image(&format!("{HILLS}, interpolate: {{method: {method}}}, width: {side}, height: {side}")));
        let pixels = (0..10_000).map(|cell| fine.at(cell % 100 * 3 + 1, cell / 100 * 3 + 1)).collect();
        assert!(Picture { pixels, ..coarse }.distance(&coarse) < 0.1, "{method}");
    }
}

#[test]
fn overshoot_takes_the_colours_at_the_ends_of_the_scale() {
    let mark = "mark: raster, data: [[40, 50, 1], [60, 50, 100], [50, 90, 50]], interpolate: thin-plate";
    let image = Picture::embedded(&draw(&(square(mark) + "color: {type: log, range: ['#400000', '#800000']}")));
    assert_eq!([image.at(0, 50), image.at(99, 50)], [[0x40, 0, 0, 255], [0x80, 0, 0, 255]]);
}

#[test]
fn filling_the_holes_of_a_grid_keeps_its_other_cells() {
    let grid = |method: &str| {
        let data = "{width: 4, height: 3, values: [1, 9, 2, 8, 7, null, 3, 6, 2, 5, 9, 1]}";
        Picture::embedded(&draw(&format!("marks: [{{mark: raster, data: {data}, interpolate: {method}}}]")))
    };
    for method in BLENDING {
        let (holed, filled) = (grid("none"), grid(method));
        let changed: Vec<usize> = (0..12).filter(|&cell| holed.pixels[cell] != filled.pixels[cell]).collect();
        assert_eq!(changed, [5], "{method}");
    }
}

#[test]
fn distances_are_in_pixels_whatever_the_values() {
    for data in ["data: [[0, 0]]", "data: [[0, 0, 5000]]", "data: [{a: 0, b: 0, c: oak}], x: a, y: b, fill: c"] {
        let spec = square(&format!("mark: raster, {data}, interpolate: distance, width: 50")) + GREYS;
        let image = Picture::embedded(&draw(&spec));
        // The scale runs from the nearest cell to the farthest.
        let share = |x: f64, y: f64| {
            (libm::hypot(x, y) - libm::hypot(1.0, 0.5)) / (libm::hypot(99.0, 99.5) - libm::hypot(1.0, 0.5))
        };
        assert!((f64::from(image.at(30, 80)[0]) - 255.0 * share(61.0, 80.5)).abs() < 1.5, "{data}");
    }
    let ring = picture(
        "mark: contour, data: [{a: 50, b: 50}], x: a, y: b, interpolate: distance, thresholds: [30], fill: black",
    );
    assert!(ring.at(50, 77)[0] > 0 && ring.at(50, 83)[0] == 0);
}

#[test]
fn the_legend_of_distances_says_so() {
    for mark in ["raster", "raster, fill: depth", "contour, fill: value", "contour, fill: depth"] {
        let data = "data: [{a: 0, b: 0, depth: 7000}, {a: 90, b: 20, depth: 9000}], x: a, y: b";
        let figure = draw(&(square(&format!("mark: {mark}, {data}, interpolate: distance")) + "color: {legend: true}"));
        let svg = figure.svg();
        assert!(svg.contains("Distance (px)") && !svg.contains("depth") && !svg.contains(",000<"), "{mark}");
    }
}
