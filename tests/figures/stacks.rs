//! Stacking, sorting and selecting.

use isopleth::Figure;

use crate::support::*;

/// Pixels are values.
fn bare(mark: &str) -> Figure {
    draw(&format!("{BARE}y: {{type: identity}}\nmarks: [{{{mark}}}]"))
}

/// The low and high value of each bar, in the order of drawing.
fn spans(options: &str) -> Vec<[f64; 2]> {
    let figure = bare(&format!("mark: barY, {options}"));
    let heights = numbers(&figure, "bar", "height");
    numbers(&figure, "bar", "y").into_iter().zip(heights).map(|(low, height)| [low, low + height]).collect()
}

fn starts(options: &str) -> Vec<f64> {
    spans(options).iter().map(|span| span[0]).collect()
}

#[test]
fn values_pile_up_away_from_zero() {
    assert_eq!(spans("y: [1, -2, 4, null, -8]"), [[0.0, 1.0], [-2.0, 0.0], [1.0, 5.0], [-10.0, -2.0]]);
    assert_eq!(starts("y: [1, 2, 4, 8], x: [a, b, a, b]"), [0.0, 0.0, 1.0, 2.0]);
    assert_eq!(starts("y: [1, 2, 4, 8], fx: [a, b, a, b]"), [0.0, 1.0, 0.0, 2.0]);
    assert_eq!(starts("y: [1, 2, 4], filter: [0, 1, 1]"), [0.0, 2.0]);
    assert_eq!(starts("y: [1, 2, 4], fx: [a, b, c], facet: exclude"), [0.0, 2.0, 0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn a_given_edge_turns_stacking_off() {
    assert_eq!(spans("y2: [1, 2]"), [[0.0, 1.0], [0.0, 2.0]]);
    assert_eq!(spans("y1: 5, y: [6, 7]"), [[5.0, 6.0], [5.0, 7.0]]);
    assert_eq!(spans("y: [3, 14], interval: 10, inset: 0"), [[0.0, 10.0], [10.0, 20.0]]);
}

#[test]
fn layers_follow_their_order() {
    let of = |order: &str| starts(&format!("y: [2, 4, 1], z: [c, a, b], {order}"));
    assert_eq!(of("reverse: true"), [5.0, 1.0, 0.0]);
    assert_eq!(of("order: value"), [1.0, 3.0, 0.0]);
    assert_eq!(of("order: -y"), [4.0, 0.0, 6.0]);
    assert_eq!(of("order: z"), [5.0, 0.0, 4.0]);
    assert_eq!(of("order: [b, a]"), [5.0, 1.0, 0.0]);
    let rows = "data: [{v: 1, w: 1}, {v: 2, w: 2}], y: v";
    assert_eq!(starts(&format!("{rows}, order: -w")), [2.0, 0.0]);

    // The series peak in the order c, a, b, and their sums are 9, 5 and 7.
    let table = "x: [1, 1, 1, 2, 2, 2, 3, 3, 3], z: [a, b, c, a, b, c, a, b, c], y: [1, 1, 5, 7, 1, 1, 1, 3, 1]";
    let first = |order: &str| starts(&format!("{table}, order: {order}"))[..3].to_vec();
    assert_eq!(first("sum"), [6.0, 0.0, 1.0]);
    assert_eq!(first("appearance"), [5.0, 6.0, 0.0]);
    assert_eq!(first("inside-out"), [6.0, 0.0, 1.0]);
}

#[test]
fn offsets_scale_and_shift_stacks() {
    let of = |offset: &str| spans(&format!("x: [a, a, b], y: [2, 6, 4], offset: {offset}"));
    assert_eq!(of("normalize"), [[0.0, 0.25], [0.25, 1.0], [0.0, 1.0]]);
    assert_eq!(of("center"), [[0.0, 2.0], [2.0, 8.0], [2.0, 6.0]]);
    // A layer that grows by 4 moves the baseline down by half of that.
    assert_eq!(starts("x: [a, b, c], y: [2, 6, 6], z: 0, offset: wiggle"), [2.0, 2.0, 0.0]);
}

#[test]
fn percent_applies_after_stacking() {
    let figure = draw("y: {percent: true}\nmarks: [{mark: barY, y: {value: [1, 3], label: n}, offset: normalize}]");
    assert_eq!(texts(&figure, "y-axis tick label").last().unwrap(), "100");
    assert_eq!(texts(&figure, "y-axis label"), ["↑ n (%)"]);
}

fn categories(sort: &str) -> String {
    let rows = "x: [b, b, c, a, d], y: [3, 3, 5, 1, -7], channels: {rank: [1, 1, 0, 3, 2]}";
    texts(&draw(&format!("marks: [{{mark: barY, {rows}, sort: {sort}}}]")), "x-axis tick label").concat()
}

#[test]
fn a_mark_orders_the_categories_of_a_scale() {
    assert_eq!(categories("{x: y}"), "dacb");
    assert_eq!(categories("{x: -y, limit: 2}"), "bc");
    assert_eq!(categories("{x: {value: y, limit: -1}}"), "b");
    assert_eq!(categories("{x: y, limit: [1, -1], reverse: true}"), "ca");
    assert_eq!(categories("{x: height}"), "dcba");
    assert_eq!(categories("{x: height, reduce: sum, order: ascending}"), "acbd");
    assert_eq!(categories("{x: data, reduce: count}"), "acdb");
    assert_eq!(categories("{x: rank}"), "cbda");
    assert_eq!(categories("{x: null}"), "bcad");
    assert_eq!(categories("{x: y, reduce: false}"), "abcd");
}

fn drawn(options: &str) -> String {
    let rows = "text: [a, b, c, d], x: [2, 1, 4, 3], y: [10, 30, 20, 40]";
    texts(&bare(&format!("mark: text, {rows}, {options}")), "text").concat()
}

#[test]
fn rows_are_sorted_with_missing_values_last() {
    assert_eq!(drawn("sort: [2, null, 1, 3]"), "cadb");
    assert_eq!(drawn("sort: {value: [2, null, 1, 3], order: descending}"), "dacb");
    assert_eq!(drawn("sort: {channel: -x}"), "cdab");
    assert_eq!(drawn("sort: {channel: y, order: descending}, reverse: true"), "acbd");
}

#[test]
fn select_keeps_a_row_of_each_series_in_each_facet() {
    let picks = ["first", "last", "minX", "maxX", "minY", "maxY"].map(|select| drawn(&format!("select: {select}")));
    assert_eq!(picks, ["a", "d", "b", "c", "a", "d"]);
    assert_eq!(drawn("select: maxX, z: [p, p, q, q]"), "ac");
    assert_eq!(drawn("select: last, fill: [p, q, p, q]"), "cd");
    assert_eq!(drawn("select: last, fill: [p, q, p, q], z: null"), "d");
    assert_eq!(drawn("select: first, fx: [p, p, q, q], filter: [0, 1, 1, 1]"), "bc");
}

#[test]
fn mistakes_are_named() {
    for (mark, words) in [
        ("barY, y: [a, b]", "only numbers can be stacked"),
        ("barY, data: [{a: 1}], x: a", "needs `y`"),
        ("barY, y: [1, 2], order: sum", "needs series"),
        ("barY, x: [a], y: 1, sort: {x: mass}", "no channel `mass`"),
        ("barY, x: [a], y: 1, sort: {color: y}", "nothing on the `color` scale"),
        ("barY, x: [a], y: 1, sort: {x: y, limt: 1}", "unknown option `limt`"),
        ("tickX, x: [1], select: maxY", "`y` to select by"),
        ("lineY, x: [0, 1e9], y: 1, interval: 1", "million steps"),
        ("waffleY, data: [1e9]", "no larger than the gaps"),
    ] {
        let error = refuse(&format!("marks: [{{mark: {mark}}}]"));
        assert!(error.message().contains(words), "{error}");
    }
    draw_warned("marks: [{mark: dot, x: [1, 2], y: [2, 1], sort: {x: y}}]", "`sort` has no effect on the `x` scale");
}
