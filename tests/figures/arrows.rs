//! Links, arrows, vectors and spikes.

use crate::paths::*;
use crate::support::*;

#[test]
fn a_link_takes_a_missing_end_from_its_position() {
    assert_eq!(runs(&in_pixels("{mark: link, x1: 10, x2: 30, y: 5}"), "link"), [[[10.0, 5.0], [30.0, 5.0]]]);
    assert_eq!(runs(&in_pixels("{mark: link, x: 10, x2: 30, y2: 5}"), "link"), [[[10.0, 5.0], [30.0, 5.0]]]);
    assert!(refuse("marks: [{mark: link, x1: 1, x2: 2}]").message().contains("needs `x1`, `y1`"));
}

#[test]
fn a_link_on_a_map_is_a_great_circle() {
    let northmost = |curve: &str| {
        let map = "width: 360\nheight: 180\nmargin: 0\nprojection: equirectangular";
        let figure = draw(&format!("{map}\nmarks: [{{mark: link, x1: -60, x2: 60, y: 45, curve: {curve}}}]"));
        runs(&figure, "link")[0].iter().map(|point| 90.0 - point[1]).fold(0.0, f64::max)
    };
    // The tangent of its highest latitude is tan 45° / cos 60°.
    assert!((northmost("auto") - libm::atan(2.0).to_degrees()).abs() < 0.05);
    assert!((northmost("linear") - 45.0).abs() < 0.05);
}

#[test]
fn a_bent_arrow_lies_on_its_circle_and_keeps_its_insets() {
    let figure = in_pixels("{mark: arrow, x1: 20, x2: 80, y: 40, bend: 30, insetStart: 5, insetEnd: 10}");
    let [shaft, head] = &runs(&figure, "arrow")[..] else { panic!() };
    // A chord of 60 at 30° to the tangents is as long as the radius.
    let center = [50.0, 40.0 + 30.0 * 3_f64.sqrt()];
    assert!(shaft.iter().all(|&point| (distance(point, center) - 60.0).abs() < 0.01), "{shaft:?}");
    let tip = shaft[shaft.len() - 1];
    let lengths = [distance(shaft[0], [20.0, 40.0]), distance(tip, [80.0, 40.0])];
    assert_near(&[lengths, head[1]], &[[5.0, 10.0], tip]);
    // A head of 60° is an equilateral triangle.
    assert_near(&[[distance(head[0], tip), distance(head[0], head[2])]], &[[8.0, 8.0]]);
}

#[test]
fn sweep_turns_arrows_by_their_direction() {
    let bulge_up = |sweep: &str| {
        let figure =
            in_pixels(&format!("{{mark: arrow, x1: [20, 80], x2: [80, 20], y: 50, bend: true, sweep: {sweep}}}"));
        runs(&figure, "arrow").iter().step_by(2).map(|shaft| shaft[1][1] < 50.0).collect::<Vec<_>>()
    };
    assert_eq!(["1", "-1", "-x", "+x"].map(bulge_up), [[true, false], [false, true], [true, true], [false, false]]);
}

#[test]
fn an_arrow_with_no_length_is_left_out() {
    assert_eq!(attributes(&in_pixels("{mark: arrow, x1: 0, x2: [0, 9, 50], y: 5, inset: 5}"), "arrow", "d").len(), 1);
}

#[test]
fn a_vector_turns_about_its_anchor() {
    for (anchor, tail) in [("start", 50.0), ("middle", 40.0), ("end", 30.0)] {
        let figure = in_pixels(&format!("{{mark: vector, x: 50, y: 10, length: 20, rotate: 90, anchor: {anchor}}}"));
        let (runs, tip) = (runs(&figure, "vector"), tail + 20.0);
        assert_near(&runs.concat(), &[[tail, 10.0], [tip, 10.0], [tip - 4.0, 6.0], [tip, 10.0], [tip - 4.0, 14.0]]);
    }
}

#[test]
fn the_median_length_is_12_unless_the_longest_would_pass_60() {
    let heights = |lengths: &str| {
        let figure = in_pixels(&format!("{{mark: spike, x: 50, y: 100, length: {lengths}}}"));
        runs(&figure, "spike").iter().map(|spike| (100.0 - spike[1][1]).round()).collect::<Vec<_>>()
    };
    assert_eq!(heights("[1, 2, 6]"), [6.0, 12.0, 36.0]);
    assert_eq!(heights("[1, 2, 20]"), [3.0, 6.0, 60.0]);
    assert_eq!(heights("[0, 0, 7]"), [0.0, 0.0, 60.0]);
}

#[test]
fn geo_reads_shapes_from_a_column_of_text() {
    let row = r#"{shape: '{"type": "LineString", "coordinates": [[1, 2], [30, 40]]}'}"#;
    let figure = in_pixels(&format!("{{mark: geo, data: [{row}, {{shape: null}}], geometry: shape}}"));
    assert_eq!(runs(&figure, "geo"), [[[1.0, 2.0], [30.0, 40.0]]]);
    assert!(refuse("marks: [{mark: geo, data: [{a: b}], geometry: a}]").message().contains("GeoJSON"));
}
