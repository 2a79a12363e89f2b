//! The frame and the marks that draw a shape for each row.

use crate::support::*;

fn bare(mark: &str) -> isopleth::Figure {
    draw(&format!("{BARE}x: {{domain: [0, 100]}}\ny: {{domain: [100, 0]}}\nmarks: [{mark}]"))
}

#[test]
fn a_frame_has_insets_corners_and_sides() {
    assert_eq!(frame(&bare("{mark: frame, inset: 5, insetLeft: 20}")), [20.0, 5.0, 75.0, 90.0]);
    assert_eq!(attributes(&bare("{mark: frame, anchor: right, inset: 10}"), "frame", "d"), ["M90 10v80"]);
    let rounded = Picture::of(&bare("{mark: frame, fill: black, rx1y1: 50}"));
    assert_eq!([rounded.at(12, 12), rounded.at(17, 17), rounded.at(98, 2)], [WHITE, BLACK, BLACK]);
}

#[test]
fn a_line_breaks_at_gaps_series_and_styles() {
    let paths =
        |options: &str| attributes(&bare(&format!("{{mark: line, x: [0, 10, 20, 30, 40], {options}}}")), "line", "d");
    assert_eq!(paths("y: [0, 0, null, 5, 5]"), ["M0 0h10M30 5h10"]);
    assert_eq!(paths("y: 0, z: [a, b, a, b, a]"), ["M0 0h40", "M10 0h20"]);
    assert_eq!(paths("y: 0, stroke: [a, a, b, b, b], z: null"), ["M0 0h20", "M20 0h20"]);
}

#[test]
fn rules_span_the_frame_or_start_at_zero() {
    assert_eq!(attributes(&bare("{mark: ruleX, data: [10, 20]}"), "rule", "d"), ["M10 0v100", "M20 0v100"]);
    assert_eq!(attributes(&bare("{mark: ruleY, y: 10, x: 30}"), "rule", "d"), ["M0 10h30"]);
    assert_eq!(attributes(&bare("{mark: ruleY, y: 10, x1: 5, x2: 30}"), "rule", "d"), ["M5 10h25"]);
}

#[test]
fn a_rect_spans_edges_a_step_or_the_frame() {
    let area = |options: &str| {
        ["x", "y", "width", "height"].map(|name| numbers(&bare(&format!("{{mark: rect, {options}}}")), "rect", name)[0])
    };
    assert_eq!(area("x1: 30, x2: 10"), [10.0, 0.0, 20.0, 100.0]);
    assert_eq!(area("x: 33, y: 57, interval: 10, inset: 0"), [30.0, 50.0, 10.0, 10.0]);
}

#[test]
fn text_shows_values_columns_or_itself() {
    assert_eq!(texts(&bare("{mark: text, data: [1234.5, null, 2]}"), "text"), ["1,234.5", "2"]);
    assert_eq!(texts(&bare("{mark: text, data: [{a: p}], text: a}"), "text"), ["p"]);
    assert_eq!(texts(&bare("{mark: text, text: a note}"), "text"), ["a note"]);
}

#[test]
fn a_filter_leaves_the_scales_alone() {
    let figure = draw(&format!(
        "{BARE}marks: [{{mark: dot, data: [4, 0, 1, 2], x: value, filter: {{expr: d < 4}}, sort: value, reverse: true}}]"
    ));
    assert_eq!(numbers(&figure, "dot", "cx"), [50.0, 25.0, 0.0]);
}

#[test]
fn links_that_could_run_a_script_are_left_out() {
    let figure = draw_warned("marks: [{mark: dot, x: [1, 2], href: ['javascript:go()', 'a.html']}]", "is left out");
    assert_eq!(attributes(&figure, "dot", "href"), ["a.html"]);
}

#[test]
fn styles_cannot_name_outside_files() {
    for style in ["imageFilter: 'url(a.svg)'", "fill: 'url(#a)'", "fontFamily: 'a; background: url(b)'"] {
        refuse(&format!("marks: [{{mark: text, text: a, {style}}}]"));
    }
}

#[test]
fn shapes_that_reach_far_off_the_page_are_still_drawn() {
    let black_at = |mark: &str, x, y| Picture::of(&bare(mark)).at(x, y) == BLACK;
    assert!(black_at("{mark: line, x: [10, 20, 30, 90], y: [50, 1e12, 50, 50], strokeWidth: 4}", 60, 50));
    assert!(
        black_at("{mark: rect, y1: 50, y2: -1e25}", 50, 49) && !black_at("{mark: rect, y1: 50, y2: -1e25}", 50, 50)
    );
    let magnified = format!(
        "{BARE}{GREYS}x: {{domain: [0.25, 0.250001]}}\nmarks: [{{mark: raster, data: [0, 1], width: 2, height: 1}}]"
    );
    assert_eq!(Picture::of(&draw(&magnified)).at(50, 50), BLACK);
}
