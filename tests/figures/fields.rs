//! Rasters, contours and densities in plots.

use crate::support::*;

#[test]
fn a_grid_starts_at_y1_and_is_crisp_when_pixelated() {
    let corners = |bounds: &str| {
        let mark =
            format!("{{mark: raster, data: [0, 1, 2, 3], width: 2, height: 2, imageRendering: pixelated{bounds}}}");
        let picture = Picture::of(&draw(&format!("{BARE}{GREYS}marks: [{mark}]")));
        [(49, 49), (51, 49), (49, 51), (51, 51)].map(|(x, y)| picture.at(x, y)[0])
    };
    assert_eq!(corners(""), [170, 255, 0, 85]);
    assert_eq!(corners(", y1: 5, y2: 0, x1: 1, x2: -1"), [85, 0, 255, 170]);
}

#[test]
fn a_grid_on_a_log_scale_keeps_its_cells_in_place() {
    let mark = "{mark: raster, data: [0, 1], width: 2, height: 1, x1: 1, x2: 100, imageRendering: pixelated}";
    let picture = Picture::of(&draw(&format!("{BARE}{GREYS}x: {{type: log}}\nmarks: [{mark}]")));
    // The cells meet at 50.5, which is 85% of the way.
    assert_eq!([picture.at(84, 50), picture.at(87, 50)], [BLACK, WHITE]);
}

#[test]
fn a_formula_is_taken_at_the_centres_of_pixels() {
    let mark = "{mark: raster, fill: {expr: x}, x1: 0, x2: 4, y2: 1, pixelSize: 25}";
    let image =
        Picture::embedded(&draw(&format!("{BARE}color: {{range: [black, white], domain: [0, 4]}}\nmarks: [{mark}]")));
    assert_eq!([0, 1, 2, 3].map(|x| image.at(x, 0)[0]), [32, 96, 159, 223]);
}

#[test]
fn fill_and_opacity_vary_together() {
    let mark = "{mark: raster, data: [{v: 0, w: 10}, {v: 1, w: 5}], width: 2, height: 1, fill: v, fillOpacity: w}";
    assert_eq!(Picture::embedded(&draw(&format!("{GREYS}marks: [{mark}]"))).pixels, [BLACK, [255, 255, 255, 128]]);
}

#[test]
fn dates_blend_and_categories_do_not() {
    let image = |values: [&str; 2], color: &str| {
        let mark =
            format!("{{mark: raster, data: [[0, 0, {}], [1, 0, {}]], interpolate: barycentric}}", values[0], values[1]);
        Picture::embedded(&draw(&format!("{BARE}color: {{range: [black, white]{color}}}\nmarks: [{mark}]")))
    };
    assert_eq!(image(["2020-01-01", "2021-01-01"], "").at(24, 50)[0], 62);
    for drawn in [image(["a", "b"], ""), image(["1", "2"], ", type: ordinal")] {
        assert_eq!(drawn.count(|pixel| pixel == BLACK || pixel == WHITE), 100 * 100);
        let white_at = |x| (0..100).filter(|&y| drawn.at(x, y) == WHITE).count();
        assert!((15..35).contains(&white_at(25)) && (65..85).contains(&white_at(75)));
    }
}

#[test]
fn facets_share_their_levels() {
    let mark = "{mark: contour, value: {expr: x * fx}, fx: [1, 2], x2: 2, y2: 1, thresholds: 4, title: value}";
    let svg = draw(&format!("marks: [{mark}]")).svg().to_owned();
    let levels: Vec<&str> = svg.split("<title>").skip(1).map(|rest| rest.split('<').next().unwrap()).collect();
    assert_eq!(levels, ["0", "1", "0", "1", "2", "3"]);
}

#[test]
fn a_contour_of_a_cone_has_the_area_of_its_circle() {
    let mark = "{mark: contour, value: {expr: '-hypot(x, y)'}, fill: black, x1: -50, x2: 50, y1: -50, y2: 50, thresholds: [-40]}";
    let picture = Picture::of(&draw(&format!("{BARE}marks: [{mark}]")));
    let area: f64 = picture.pixels.iter().map(|pixel| 1.0 - f64::from(pixel[0]) / 255.0).sum();
    assert!((area / (std::f64::consts::PI * 1600.0) - 1.0).abs() < 0.005, "{area}");
}

#[test]
fn a_density_has_contours_for_each_series() {
    let mark = "{mark: density, data: [{x: 0, k: a}, {x: 1, k: b}], x: x, stroke: k, thresholds: 3}";
    let strokes = attributes(
        &draw(&format!("height: 200\ninset: 50\ncolor: {{range: [red, blue]}}\nmarks: [{mark}]")),
        "density",
        "stroke",
    );
    assert_eq!(strokes, ["#ff0000", "#ff0000", "#0000ff", "#0000ff"]);
}
