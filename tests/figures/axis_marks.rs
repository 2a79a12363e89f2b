//! Axis and grid marks.

use crate::paths::*;
use crate::support::*;

const SCALES: &str = "x: {domain: [0, 10], label: a}\ny: {domain: [0, 1], label: b}\n";

fn with(marks: &str) -> isopleth::Figure {
    draw(&format!("{SCALES}marks: [{marks}]"))
}

#[test]
fn plain_marks_look_as_the_scales_own_guides_do() {
    let own = draw(&format!("{SCALES}grid: true\nmarks: [{{mark: frame}}]"));
    let marks = with("{mark: gridY}, {mark: axisY}, {mark: gridX}, {mark: axisX}, {mark: frame}");
    assert!(Picture::of(&own) == Picture::of(&marks));
}

#[test]
fn an_axis_mark_replaces_the_axis_and_asks_for_its_margin() {
    let figure = with("{mark: axisY, anchor: right, ticks: 1}, {mark: frame}");
    assert_eq!(texts(&figure, "y-axis tick label"), ["0", "1"]);
    assert_eq!(frame(&figure), [20.0, 20.0, 580.0, 350.0]);
    assert_eq!(texts(&with("{mark: axisX}, {mark: axisX, anchor: top, label: c}"), "x-axis label"), ["a →", "c →"]);
}

#[test]
fn guides_are_drawn_in_the_order_of_the_marks() {
    let is_over = |marks: &str| {
        let figure = with(marks);
        figure.svg().find("\"x-grid\"").unwrap() > figure.svg().find("\"frame\"").unwrap()
    };
    assert!(is_over("{mark: frame}, {mark: gridX}") && !is_over("{mark: gridX}, {mark: frame}"));
}

#[test]
fn data_gives_the_ticks_and_widens_the_scale() {
    let figure = draw("marks: [{mark: axisX, data: [{at: 5, name: low}, {at: 9, name: high}], x: at, text: name}]");
    assert_eq!(texts(&figure, "x-axis tick label"), ["low", "high"]);
    assert_eq!(runs(&figure, "x-axis tick").iter().map(|tick| tick[0][0]).collect::<Vec<_>>(), [20.5, 620.5]);
}

#[test]
fn formulas_see_each_tick() {
    let figure = with("{mark: axisX, interval: 5, text: {expr: \"d + ' m'\"}, filter: {expr: d > 0}}");
    assert_eq!(texts(&figure, "x-axis tick label"), ["5 m", "10 m"]);
}

#[test]
fn a_grid_line_has_ends_and_insets() {
    let figure = in_pixels("{mark: gridY, ticks: [40], x: 20, insetRight: 5}");
    assert_eq!(runs(&figure, "y-grid"), [[[20.0, 40.5], [95.0, 40.5]]]);
}

#[test]
fn a_guide_needs_its_scale_and_a_side_along_it() {
    assert!(refuse("marks: [{mark: axisFx}]").message().contains("needs the `fx` scale"));
    assert!(refuse("projection: mercator\nmarks: [{mark: gridX}]").hint().unwrap().contains("graticule"));
    assert!(refuse(&format!("{SCALES}marks: [{{mark: axisX, anchor: left}}]")).message().contains("`top` or `bottom`"));
    draw_warned(&format!("{SCALES}marks: [{{mark: gridX, tickRotate: 9}}]"), "`tickRotate` has no effect");
}
