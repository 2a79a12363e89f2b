//! Projections, the marks for maps, and awkward shapes and grids.

use crate::support::*;

/// One pixel to a degree, with 0° at x = 180 and y = 90.
pub const PLATE: &str =
    "width: 360\nheight: 180\nmargin: 0\nprojection: {type: equirectangular, domain: {type: Sphere}}\n";

fn plate(marks: &str) -> Picture {
    Picture::of(&draw(&format!("{PLATE}marks: [{marks}]")))
}

fn is_inked(picture: &Picture, longitude: i32, latitude: i32) -> bool {
    picture.at((longitude + 180) as usize, (90 - latitude) as usize)[0] < 128
}

fn polygon(rings: &[&[[i32; 2]]], reversed: bool) -> Picture {
    let ring = |ring: &&[[i32; 2]]| {
        let mut closed: Vec<[i32; 2]> = ring.iter().chain(&ring[..1]).copied().collect();
        if reversed {
            closed.reverse();
        }
        closed
    };
    plate(&format!(
        "{{mark: geo, fill: black, data: {{type: Polygon, coordinates: {:?}}}}}",
        rings.iter().map(ring).collect::<Vec<_>>()
    ))
}

/// A grid of cells of 10°, from `west` eastwards and from the north down.
fn world(west: i32, value: impl Fn(f64, f64) -> f64) -> String {
    let values = (0..36 * 18).map(|cell| value(f64::from(west + cell % 36 * 10 + 5), f64::from(85 - cell / 36 * 10)));
    format!(
        "data: {:?}, width: 36, height: 18, x1: {west}, x2: {}, y1: 90, y2: -90",
        values.collect::<Vec<_>>(),
        west + 360
    )
}

fn waves(longitude: f64, latitude: f64) -> f64 {
    libm::sin((longitude + 40.0).to_radians()) * libm::pow(libm::cos(latitude.to_radians()), 2.0)
}

#[test]
fn longitudes_from_0_to_360_give_the_same_picture() {
    for mark in ["mark: raster", "mark: contour, fill: value"] {
        let [signed, unsigned] = [-180, 0].map(|west| plate(&format!("{{{mark}, {}}}", world(west, waves))));
        assert!(signed.distance(&unsigned) < 0.01, "{mark}");
    }
    assert!(plate("{mark: dot, x: 270, y: 10}") == plate("{mark: dot, x: -90, y: 10}"));
}

#[test]
fn a_global_grid_has_no_seam_under_any_rotation() {
    for rotate in ["[180, 0]", "[150, -40, 20]", "[0, -90]"] {
        let draw = |mark: String| {
            Picture::of(&draw(&format!(
                "width: 300\nprojection: {{type: orthographic, rotate: {rotate}}}\ncolor: {{range: [black, white], domain: [-1, 1]}}\nmarks: [{{{mark}}}]"
            )))
        };
        let formula = "{expr: 'sin((x + 40) * PI / 180) * cos(y * PI / 180) ** 2'}";
        let raster = draw(format!("mark: raster, {}", world(-180, waves)));
        let truth = draw(format!("mark: raster, fill: {formula}"));
        assert!(raster.pixels.iter().zip(&truth.pixels).all(|(a, b)| a[0].abs_diff(b[0]) <= 4), "{rotate}");
        let lines = draw(format!("mark: contour, thresholds: [-2, 0.3], {}", world(-180, waves)));
        assert!(lines.distance(&draw(format!("mark: contour, thresholds: [0.3], value: {formula}"))) < 0.7, "{rotate}");
    }
}

#[test]
fn a_grid_or_shape_across_the_antimeridian_is_one_piece_at_each_side() {
    let grid = "{mark: raster, data: [0, 0], width: 2, height: 1, x1: 160, x2: 200, y1: -10, y2: 10, fill: {expr: \"'black'\"}}";
    let ring: &[[i32; 2]] = &[[160, -10], [-160, -10], [-160, 10], [160, 10]];
    for picture in [plate(grid), polygon(&[ring], false), plate("{mark: rect, x1: 160, x2: 200, y1: -10, y2: 10}")] {
        assert_eq!(
            [170, -170, 150, -150, 0].map(|longitude| is_inked(&picture, longitude, 0)),
            [true, true, false, false, false]
        );
        assert!((760..=860).contains(&picture.count(|pixel| pixel[0] < 128)));
    }
}

#[test]
fn rings_may_be_wound_either_way() {
    let square: &[[i32; 2]] = &[[0, 0], [40, 0], [40, 40], [0, 40]];
    let hole: &[[i32; 2]] = &[[10, 10], [30, 10], [30, 30], [10, 30]];
    let cap: &[[i32; 2]] = &[[0, -70], [60, -70], [120, -70], [180, -70], [-120, -70], [-60, -70]];
    let globe: &[[i32; 2]] = &[[-180, -90], [180, -90], [180, 90], [-180, 90]];
    for reversed in [false, true] {
        let inked = |rings: &[&[[i32; 2]]]| {
            [(5, 5), (20, 20), (-100, 0), (100, -85)].map(|(x, y)| is_inked(&polygon(rings, reversed), x, y))
        };
        assert_eq!(inked(&[square, hole]), [true, false, false, false]);
        assert_eq!(inked(&[cap]), [false, false, false, true]);
        assert_eq!(inked(&[globe, square]), [false, false, true, true]);
    }
}

#[test]
fn metres_are_not_taken_for_degrees() {
    let grid = "data: [1], width: 1, height: 1, x1: 400000, x2: 410000, y1: 300000, y2: 310000";
    for mark in [
        "mark: dot, data: [[400000, 300000]]".into(),
        "mark: geo, data: {type: Point, coordinates: [400000, 300000]}".into(),
        format!("mark: raster, {grid}"),
    ] {
        let error = refuse(&format!("projection: mercator\nmarks: [{{{mark}}}]"));
        assert!(error.hint().is_some_and(|hint| hint.contains("`crs`") && hint.contains("planar")), "{error}");
    }
    draw_warned(
        "projection: mercator\nmarks: [{mark: dot, data: [[0, 0], [1, 1], [9999, 9999]]}]",
        "leaves out 1 place",
    );
}

#[test]
fn a_source_is_transformed_from_its_system() {
    // Web Mercator's x is the equator's radius times the longitude.
    let figure =
        draw(&format!("{PLATE}marks: [{{mark: dot, data: {{values: [[10018754.17, 0]], crs: 'EPSG:3857'}}}}]"));
    assert_eq!([numbers(&figure, "dot", "cx"), numbers(&figure, "dot", "cy")], [[270.0], [90.0]]);
}

#[test]
fn a_system_as_projection_fits_the_data_and_keeps_its_grid_square() {
    let corners = "{values: [[300000, 200000], [400000, 200000], [300000, 300000]], crs: 'EPSG:27700'}";
    let figure = draw(&format!(
        "width: 100\nheight: 100\nmargin: 0\nprojection: {{type: 'EPSG:27700', inset: 10, clip: false}}\nmarks: [{{mark: dot, data: {corners}}}]"
    ));
    assert_eq!(
        [numbers(&figure, "dot", "cx"), numbers(&figure, "dot", "cy")],
        [[10.0, 90.0, 10.0], [90.0, 90.0, 10.0]]
    );
}

#[test]
fn lines_follow_great_circles_and_rules_follow_parallels() {
    let line = plate("{mark: line, data: [[-60, 45], [60, 45]], strokeWidth: 3}");
    // The highest latitude has a tangent of tan 45° / cos 60°.
    assert!(is_inked(&line, 0, 63) && !is_inked(&line, 0, 45));
    assert!(is_inked(&plate("{mark: ruleY, y: 45, x1: -60, x2: 60, strokeWidth: 3}"), 0, 45));
    assert!(is_inked(&plate("{mark: line, data: [[-60, 45], [60, 45]], strokeWidth: 3, curve: linear}"), 0, 45));
}

#[test]
fn a_clip_can_be_any_shape() {
    let picture = plate("{mark: rect, clip: {builtin: land}}");
    assert_eq!([(20, 10), (-30, 30), (0, -85)].map(|(x, y)| is_inked(&picture, x, y)), [true, false, true]);
}

#[test]
fn a_grid_that_is_finer_than_the_screen_is_averaged() {
    let stripes: Vec<u8> = (0..3600).map(|column| column % 2).map(|stripe: u32| stripe as u8).collect();
    let mark =
        format!("{{mark: raster, data: {stripes:?}, width: 3600, height: 1, x1: -180, x2: 180, y1: -90, y2: 90}}");
    let image = Picture::embedded(&draw(&format!("{PLATE}{GREYS}marks: [{mark}]")));
    assert_eq!(image.count(|pixel| (126..=129).contains(&pixel[0])), 360 * 180);
}

#[test]
fn a_graticule_names_its_lines() {
    let labels = texts(
        &draw(
            "projection: {type: mercator, domain: [-11, -6, 11, 6]}\nmarks: [{mark: graticule, step: 5, labels: true}]",
        ),
        "graticule",
    );
    let mut labels: Vec<&str> = labels.iter().map(String::as_str).collect();
    labels.sort_unstable();
    assert_eq!(labels, ["0°", "0°", "10°E", "10°W", "5°E", "5°N", "5°S", "5°W"]);
}

#[test]
fn text_sits_in_the_middle_of_shapes() {
    let figure = draw(&format!(
        "{PLATE}marks: [{{mark: dot, data: {{builtin: countries}}, filter: {{expr: name == 'Hungary'}}}}]"
    ));
    assert!(
        (numbers(&figure, "dot", "cx")[0] - 199.4).abs() < 0.3 && (numbers(&figure, "dot", "cy")[0] - 42.8).abs() < 0.3
    );
}

#[test]
fn outlines_make_a_plot_a_map() {
    let picture = |west, view: &str| {
        let marks =
            format!("marks: [{{mark: raster, {}}}, {{mark: geo, data: {{builtin: land}}}}]", world(west, waves));
        Picture::of(&draw(&format!("{view}{marks}")))
    };
    assert!(picture(0, "").distance(&picture(-180, "projection: equirectangular\n")) < 0.01);
}

#[test]
fn outlines_on_plain_scales_repeat_and_have_no_streaks() {
    let view = "width: 360\nheight: 180\nmargin: 0\naxis: null\nx: {domain: [0, 360]}\ny: {domain: [-90, 90]}";
    let picture = Picture::of(&draw(&format!("{view}\nmarks: [{{mark: geo, data: {{builtin: land}}, fill: black}}]")));
    assert_eq!(
        [(300, 100), (20, 80), (357, 21), (330, 106)].map(|(x, y)| picture.at(x, y) == BLACK),
        [true, true, false, false]
    );
}

#[test]
fn a_map_faces_its_box_or_its_data() {
    for kind in ["mercator", "orthographic", "conic-conformal"] {
        let figure = draw(&format!(
            "width: 200\nmargin: 0\nprojection: {{type: {kind}, domain: [160, -50, -170, -10]}}\nmarks: [{{mark: dot, x: 175, y: -30}}]"
        ));
        assert_eq!(numbers(&figure, "dot", "cx"), [100.0], "{kind}");
    }
    let only = draw(
        "width: 200\nmargin: 0\nprojection: {type: mercator, domain: auto}\nmarks: [{mark: dot, x: [10, 12], y: 0, filter: [true, false]}]",
    );
    assert_eq!(numbers(&only, "dot", "cx"), [100.0]);
}

#[test]
fn marks_say_what_a_map_lacks() {
    assert!(refuse("marks: [{mark: sphere}]").message().contains("projection"));
    assert!(refuse("projection: mercator\nmarks: [{mark: dot, x: 1}]").message().contains("both `x` and `y`"));
    assert!(
        refuse("projection: mercator\nmarks: [{mark: raster, data: data/volcano.json}]").message().contains("bounds")
    );
    draw_warned(
        "projection: {type: mercator, parallels: [1, 2]}\nmarks: [{mark: sphere}]",
        "`parallels` has no effect",
    );
}

fn point_feature(longitude: i32, name: &str) -> String {
    format!(
        "{{type: Feature, properties: {{k: {name}}}, geometry: {{type: Point, coordinates: [{longitude}, {longitude}]}}}}"
    )
}

#[test]
fn rows_that_are_copied_into_other_facets_keep_their_shapes() {
    let paths = |features: [String; 2], options: &str| {
        let data = format!("{{type: FeatureCollection, features: [{}]}}", features.join(", "));
        let marks = format!("marks: [{{mark: geo, data: {data}, fx: k, {options}}}]");
        attributes(&draw(&format!("projection: {{type: mercator, domain: auto}}\n{marks}")), "geo", "d")
    };
    let exchanged = paths([point_feature(10, "a"), point_feature(0, "b")], "select: last");
    assert_eq!(exchanged.len(), 2);
    assert_eq!(paths([point_feature(0, "a"), point_feature(10, "b")], "facet: exclude, select: last"), exchanged);
}

#[test]
fn a_list_of_geometries_needs_no_data() {
    let point = |longitude: i32| format!(r#"'{{"type": "Point", "coordinates": [{longitude}, 0]}}'"#);
    let picture = plate(&format!("{{mark: geo, fill: black, geometry: [{}, {}]}}", point(-50), point(50)));
    assert_eq!([-50, 0, 50].map(|longitude| is_inked(&picture, longitude, 0)), [true, false, true]);
    draw_warned(&format!("{PLATE}marks: [{{mark: geo, geometry: []}}]"), "draws nothing");
}

#[test]
fn each_spatial_table_keeps_its_own_system_through_a_query() {
    let metres = "{crs: 'EPSG:3857', values: {type: Point, coordinates: [10018754, 0]}}";
    let data = format!("data: {{metres: {metres}, degrees: {{type: Point, coordinates: [-90, 45]}}}}");
    for mark in ["mark: geo", "mark: dot, x: {centroidX: geom}, y: {centroidY: geom}"] {
        let marks = ["metres", "degrees"].map(|name| format!("{{{mark}, data: {{from: {name}}}, fill: black}}"));
        let picture = Picture::of(&draw(&format!("{PLATE}{data}\nmarks: [{}]", marks.join(", "))));
        assert!(is_inked(&picture, 90, 0) && is_inked(&picture, -90, 45) && !is_inked(&picture, 0, 0), "{mark}");
    }
}

#[test]
fn an_implied_map_is_called_a_map() {
    assert!(draw("marks: [{mark: geo, data: {builtin: land}}]").svg().contains(r#"aria-label="Map: geo""#));
}
