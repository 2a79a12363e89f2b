//! Bad specs: each gets its place and a hint.

use crate::support::*;

/// `§` in the spec marks where the error has to point.
#[track_caller]
pub fn check(marked: &str, message: &str, hint: &str) {
    let before = marked.split('§').next().unwrap();
    let place = (before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap().chars().count() + 1);
    let error = refuse(&marked.replace('§', ""));
    let location = error.location().unwrap();
    assert_eq!((location.line, location.column), place, "{error}");
    assert!(error.message().contains(message) && error.hint().unwrap_or_default().contains(hint), "{error}");
}

#[test]
fn unknown_names_suggest_the_nearest() {
    check("§widht: 300\nmarks: []", "unknown option `widht`", "`width`");
    check("marks:\n  - mark: §countour", "unknown mark", "`contour`");
    check("marks: [{mark: dot, §fillopacity: 1}]", "unknown option", "`fillOpacity`");
    check("color: {scheme: §virdis}\nmarks: []", "unknown scheme", "`viridis`");
    check("x: {type: §logg}\nmarks: []", "unknown value", "`log`");
    check("data: {peaks: [1]}\nmarks: [{mark: ruleX, data: §peak}]", "no data is named", "`peaks`");
    check("marks: [{mark: raster, data: [[0, 0, 1]], interpolate: §neerest}]", "unknown interpolator", "`nearest`");
    check("marks: [{mark: frame, stroke: §stealblue}]", "neither a colour nor a column", "`steelblue`");
}

#[test]
fn unknown_columns_suggest_the_nearest() {
    let penguins = "marks:\n  - mark: dot\n    data: data/penguins.csv\n";
    check(&format!("{penguins}    x: §body_mas"), "no column `body_mas`", "`body_mass_g`");
    check(&format!("{penguins}    x: 1\n    fill: §speces"), "neither a colour nor a column", "`species`");
    check(&format!("{penguins}    x: {{expr: 2 * §body_mas}}"), "unknown name", "`body_mass_g`");
}

#[test]
fn formulas_point_at_their_character() {
    let raster = "marks:\n  - mark: raster\n    x2: 1\n    y2: 1\n    fill:\n";
    check(&format!("{raster}      expr: x §^ 2"), "^", "**");
    check(&format!("{raster}      expr: \"\\\"é\\\" == fx ? §sinn(x) : 0\""), "sinn", "sin");
    check(&format!("{raster}      expr: |\n        let a = 1;\n\n        return a + §z;"), "unknown name `z`", "");
    check("marks: [{mark: frame, inset: {expr: 2 * §PIE}}]", "unknown name", "`PI`");
    check("marks: [{mark: frame, inset: {expr: 2 * §$gap}}]", "unknown name `$gap`", "`params:`");
}

#[test]
fn wrong_values_say_what_is_expected() {
    check("width: §wide\nmarks: []", "expected a number of pixels above 0", "`width`");
    check("width: §-1e9\nmarks: []", "expected a number of pixels above 0", "");
    check("marks: [{mark: contour, blur: §-1}]", "found `-1`", "radius");
    check("marks: [{mark: frame, opacity: §2}]", "from 0 to 1", "");
    check("x: {domain: §[1]}\nmarks: []", "at least 2 values", "");
    check("x: {type: log, domain: §[0, 1]}\nmarks: []", "cannot include 0", "symlog");
    check("x: {domain: [0, 1], axis: §left}\nmarks: []", "`top`, `bottom`", "");
    check("x: {domain: [0, 1], tickFormat: §'%Y'}\nmarks: []", "format", "");
    check(
        "x: {type: linear}\nmarks: [{mark: dot, data: data/penguins.csv, x: §species}]",
        "such as `Adelie`",
        "categories",
    );
    check("marks: [{mark: dot, data: [[0, 0], [1, 1]], r: §[1, 2, 3]}]", "3 values, but the mark has 2 rows", "");
    check("color: {type: threshold, domain: [1, 2], range: §[red, blue]}\nmarks: []", "3 classes", "");
}

#[test]
fn slips_of_yaml_are_explained() {
    check("marks:\n  - mark: frame\n    §fill: #f00", "starts a comment", "quotes");
    check("marks: [{mark: raster, fill: {expr: atan2(y, §x)}}]", "unknown option", "quotes");
    check("marks: [{mark: frame, §inset:5}]", "unknown option", "space after the colon");
    check("§- mark: frame", "a spec is a mapping", "marks:");
    check("§title: Nothing", "no `marks`", "marks:");
}

#[test]
fn marks_say_what_they_lack() {
    check("marks: [{mark: §raster, data: data/penguins.csv, fill: sex}]", "needs `x` and `y`", "`beak_length_mm`");
    check("marks: [{mark: §raster, fill: {expr: x}}]", "the range of x", "`x1`");
    check("marks: [{mark: raster, data: §data/none.csv}]", "none.csv", "");
}

#[test]
fn limits_name_their_flags() {
    check("marks: [{mark: raster, fill: {expr: x}, x2: 1, y2: 1, pixelSize: §0.001}]", "pixels", "--max-pixels");
    check("marks: [{mark: contour, data: data/volcano.json, interval: §1e-6}]", "levels", "--max-levels");
    check("marks: [{mark: density, data: [[0, 0]], thresholds: §1e9}]", "levels", "--max-levels");
    check("x: {domain: [0, 1], ticks: §1e9}\nmarks: []", "ticks", "--max-ticks");
    check("marks: [{mark: raster, data: data/volcano.json, fx: {expr: §i}}]", "facets", "--max-facets");
}

#[test]
fn options_without_effect_are_warned_of() {
    let cases = [
        ("x: {domain: [0, 1], base: 2}\nmarks: []", "base"),
        ("color: {legend: true}\nmarks: [{mark: frame}]", "legend"),
        ("marks: [{mark: raster, data: data/volcano.json, pixelSize: 2}]", "pixelSize"),
        ("marks: [{mark: raster, data: data/volcano.json, stroke: red}]", "stroke"),
        ("marks: [{mark: raster, data: [[0, 0, 1]], interpolate: {method: nearest, seed: 1}}]", "seed"),
        ("marks: [{mark: contour, data: data/volcano.json, thresholds: 5, interval: 10}]", "interval"),
        ("marks: [{mark: line, data: [[0, 0], [1, 1]], tension: 0.5}]", "tension"),
        ("marks: [{mark: frame, fillOpacity: 0.5}]", "fillOpacity"),
        ("height: 200\naspectRatio: 1\nmarks: [{mark: frame}]", "aspectRatio"),
        ("data: {spare: {file: a.csv, skip: 1}}\nmarks: [{mark: frame}]", "spare"),
    ];
    for (text, key) in cases {
        let warnings: Vec<String> =
            spec(text).render().unwrap().warnings().iter().map(|warning| warning.message().into()).collect();
        assert_eq!(warnings, [format!("`{key}` has no effect here")]);
    }
}

#[test]
fn numbers_and_dates_do_not_mix() {
    let days = "{mark: dot, x: [2012-01-01, 2014-01-01]}";
    check(&format!("x: {{domain: §[2012, 2014]}}\nmarks: [{days}]"), "dates and plain numbers", "2013-01-01");
    check(&format!("marks: [{days}, {{mark: ruleX, x: §2013}}]"), "dates and plain numbers", "2013-01-01");
    check(&format!("x: {{ticks: §[2013]}}\nmarks: [{days}]"), "not a date", "2013-01-01");
    check(&format!("x: {{tickFormat: §.2f}}\nmarks: [{days}]"), "not a time format", "%Y");
    check("marks: [{mark: contour, data: data/volcano.json, interval: §day}]", "period of time", "");
}

#[test]
fn specs_that_would_draw_nonsense_are_refused() {
    check("marks: [{mark: §raster, fill: {expr: x * y}, x1: -1, y1: -1}]", "the range of x", "`x2`");
    check("marks: [{mark: raster, data: data/volcano.json, width: §61, height: 87}]", "grid of 87 × 61", "leave out");
    check("marks: [{mark: ruleX, x: [1, 2], strokeWidth: §[1, 1e12]}]", "from 0 to 10000", "");
    check("facet: §{x: a}\nmarks: []", "needs the `data`", "fx");
    check(
        "marks: [{mark: contour, data: data/airports.csv, x: longitude, y: latitude, value: latitude, fill: §state}]",
        "one field",
        "value",
    );
    draw_warned("marks: [{mark: raster, data: [[1, 2, 3, 4], [5, 6, 7, 8]]}]", "write a grid as");
    draw_warned("marks: [{mark: dot, data: data/gapminder-2005.csv, x: country}]", "tickRotate");
}

#[test]
fn a_param_cannot_lead_back_to_itself() {
    check("params: {§a: {expr: $a + 1}}\nwidth: $a\nmarks: []", "`a` is defined in terms of itself", "");
    check("params: {a: {expr: $b + 1}, §b: {expr: $a + 1}}\nwidth: $a\nmarks: []", "`b` is defined in terms", "");
}
