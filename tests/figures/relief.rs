//! Hillshading.

use crate::support::{BARE, Picture, draw, draw_warned, refuse};

const GREY: &str = "color: {type: linear, range: [gray, gray]}\n";

/// A cone with a slope of 1 in 2, as a grid whose cells are this many metres across and up.
fn cone(metres: [f64; 2]) -> String {
    let height =
        |cell: u32| libm::hypot((f64::from(cell % 50) - 24.5) * metres[0], (f64::from(cell / 50) - 24.5) * metres[1]);
    format!("{{width: 50, height: 50, values: {:?}}}", (0..2500).map(|cell| -0.5 * height(cell)).collect::<Vec<f64>>())
}

/// Checks a ring of pixels against the light on that cone, seen with this many metres to a pixel.
#[track_caller]
fn assert_is_lit_cone(picture: &Picture, stretch: [f64; 2]) {
    for step in 0..24 {
        let [x, y] = [libm::cos, libm::sin].map(|wave| (50.0 + 35.0 * wave(f64::from(step) * 0.2618)) as usize);
        let outward = [(x as f64 - 49.5) * stretch[0], (49.5 - y as f64) * stretch[1]];
        let towards_the_light = (outward[1] - outward[0]) / libm::hypot(outward[0], outward[1]) / 2.0;
        let light = (0.5_f64.sqrt() + 0.5 * towards_the_light) / 1.25_f64.sqrt();
        let expected = 128.0 * light / 0.5_f64.sqrt();
        assert!((f64::from(picture.at(x, y)[0]) - expected).abs() < 3.0, "{x} {y}: {:?} {expected}", picture.at(x, y));
    }
}

#[test]
fn a_cone_is_lit_from_the_upper_left_whichever_way_the_axes_run() {
    for (scales, bounds) in [("", "x2: 1500, y2: 1000"), ("y: {reverse: true}\n", "x1: 1500, x2: 0, y2: 1000")] {
        let mark = format!("mark: raster, data: {}, {bounds}, shade: {{strength: 1}}", cone([30.0, 20.0]));
        assert_is_lit_cone(&Picture::of(&draw(&format!("{BARE}{GREY}{scales}marks: [{{{mark}}}]"))), [1.5, 1.0]);
    }
    let formula =
        "mark: raster, fill: {expr: '-hypot(x - 5, y - 5)'}, x2: 10, y2: 10, shade: {strength: 1, exaggeration: 0.5}";
    assert_is_lit_cone(&Picture::of(&draw(&format!("{BARE}{GREY}marks: [{{{formula}}}]"))), [1.0; 2]);
}

#[test]
fn degrees_of_longitude_shrink_towards_the_pole() {
    // At 60° a thousandth of a degree is 55.8 m to the east and 111.4 m to the north.
    let (grid, bounds) =
        (cone([55.8, 111.4]), "x1: 10, x2: 10.05, y1: 59.975, y2: 60.025, fill: gray, shade: {strength: 1}");
    let map = "projection: {type: equirectangular, domain: auto}\nwidth: 100\nheight: 100\nmargin: 0\n";
    assert_is_lit_cone(
        &Picture::of(&draw(&format!("{map}marks: [{{mark: raster, data: {grid}, {bounds}}}]"))),
        [1.0, 2.0],
    );
    draw_warned(&format!("marks: [{{mark: raster, data: {grid}, {bounds}}}]"), "`crs: EPSG:4326`");

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cone.json");
    std::fs::write(
        &file,
        grid.replace("width", "\"width\"").replace("height", "\"height\"").replace("values", "\"values\""),
    )
    .unwrap();
    let plain = format!("{BARE}marks: [{{mark: raster, data: {{file: {file:?}, crs: 'EPSG:4326'}}, {bounds}}}]");
    assert_is_lit_cone(&Picture::of(&draw(&plain)), [1.0, 2.0]);
}

#[test]
fn level_ground_keeps_its_colour_and_a_gap_stays_open() {
    let mark = "mark: raster, data: {width: 3, height: 1, values: [5, 5, null]}, fill: '#468', shade: true";
    let picture = Picture::of(&draw(&format!("{BARE}marks: [{{{mark}}}]")));
    assert_eq!([picture.at(30, 50), picture.at(90, 50)], [[0x44, 0x66, 0x88, 255], [255; 4]]);
}

#[test]
fn categories_have_no_slopes() {
    let mark = "mark: raster, data: data/penguins.csv, x: beak_length_mm, y: body_mass_g, fill: species, shade: true";
    assert!(refuse(&format!("marks: [{{{mark}}}]")).message().contains("needs heights"));
}
