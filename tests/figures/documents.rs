//! Concatenation, placed legends, and Mosaic's spelling of a document.

use isopleth::{ExportFormat, ExportOptions, Figure, Renderer};

use crate::errors::check;
use crate::support::*;

const DOTS: &str = "{mark: dot, x: [1, 2, 4], y: [3, 1, 2], fill: [a, b, a]}";
const SHADES: &str = "{mark: dot, x: [1, 2], fill: [10, 20]}";
const BOX: &str = "{marks: [{mark: frame}], width: 100, height: 50}";

/// Where an element's origin is on the page.
fn origin(node: roxmltree::Node) -> [f64; 2] {
    let shifts = node.ancestors().filter_map(|node| node.attribute("transform")?.strip_prefix("translate("));
    shifts.fold([0.0; 2], |[x, y], shift| {
        let numbers: Vec<f64> = shift.split([',', ' ', ')']).filter_map(|number| number.parse().ok()).collect();
        [x + numbers[0], y + numbers[1]]
    })
}

/// The left, top, width and height of each plot area.
fn plots(figure: &Figure) -> Vec<[f64; 4]> {
    let document = roxmltree::Document::parse(figure.svg()).unwrap();
    let area = |plot: roxmltree::Node| {
        let ([x, y], length) = (origin(plot), |name| plot.attribute(name).unwrap().parse().unwrap());
        [x, y, length("width"), length("height")]
    };
    document.descendants().filter(|node| node.attribute("class") == Some("plot")).map(area).collect()
}

fn place_of(figure: &Figure, words: &str) -> [f64; 2] {
    let document = roxmltree::Document::parse(figure.svg()).unwrap();
    origin(document.descendants().find(|node| node.has_tag_name("text") && node.text() == Some(words)).unwrap())
}

#[track_caller]
fn assert_same(a: &str, b: &str) {
    assert_eq!(draw(a).svg(), draw(b).svg());
}

#[test]
fn both_spellings_draw_the_same() {
    let flat = "xScale: log\nxTickFormat: $d\nxyDomain: [1, 8]\ncolorScheme: set1\nyLabel: Up\nrDomain: Fixed";
    let nested =
        "x: {type: log, tickFormat: $d, domain: [1, 8]}\ny: {domain: [1, 8], label: Up}\ncolor: {scheme: set1}";
    assert_same(&format!("plot: [{DOTS}]\n{flat}"), &format!("marks: [{DOTS}]\n{nested}"));
    assert_same(
        &format!(
            "marks: [{DOTS}]\nx: {{type: log}}\nxGrid: true\nstyle: 'color: navy; font-size: 9pt; max-width: 9em'"
        ),
        &format!("marks: [{DOTS}]\nx: {{type: log, grid: true}}\nstyle: {{color: navy, fontSize: 12}}"),
    );
    assert_same(
        "marks: [{mark: graticule}]\nprojection: orthographic\nprojectionRotate: [10, 20]",
        "marks: [{mark: graticule}]\nprojection: {type: orthographic, rotate: [10, 20]}",
    );
    assert_same(DOTS, &format!("plot: [{DOTS}]"));
}

#[test]
fn later_attributes_win() {
    let sized = "plot: [{mark: frame}]\nwidth: 200\nheight: 100\n";
    assert_eq!(frame(&draw(sized)), [40.0, 20.0, 140.0, 50.0]);
    assert_eq!(
        frame(&draw(&format!("{sized}marginLeft: 70\nmargin: 5\nmargins: {{top: 9}}"))),
        [5.0, 9.0, 190.0, 86.0]
    );
    let defaults = "plotDefaults: {xDomain: [0, 100], width: 300, marginLeft: 70}\n";
    assert_same(
        &format!("{defaults}plot: [{DOTS}]\nxDomain: Fixed\nmargin: 30"),
        &format!("plot: [{DOTS}]\nwidth: 300\nmargin: 30"),
    );
}

#[test]
fn heights_are_those_of_mosaic() {
    for (options, height) in [("", 400.0), ("xAxis: null", 410.0), ("axis: null", 449.0), ("aspectRatio: 2", 243.333)] {
        assert_eq!(plot_size(&draw(&format!("plot: [{DOTS}]\n{options}"))), [640.0, height], "{options}");
    }
    let line = "plot: [{mark: lineX, x: [1, 2], y: [1, 3]}]\naspectRatio: 2\nmarginTop: 33\n";
    assert_eq!(plot_size(&draw(line))[1], 400.0);
    assert_eq!(plot_size(&draw(&format!("{line}xDomain: [0, 4]\nyDomain: [0, 3]")))[1], 280.5);
}

#[test]
fn options_warn_only_where_they_were_meant_to_work() {
    draw("plot: [{mark: frame, tip: true, pointerEvents: none, channels: {id: id}}]\ncolorScheme: blues\nxTicks: 3");
    draw_warned("marks: [{mark: frame}]\ncolorScheme: blues", "has no effect");
    draw(&format!("plotDefaults: {{colorScheme: set1}}\nhconcat: [{BOX}, {{marks: [{DOTS}]}}]"));
    draw_warned(&format!("plotDefaults: {{colorScheme: set1}}\nhconcat: [{BOX}]"), "has no effect");
    draw_warned("plot: [{mark: frame}]\nstyle: 'border: 1px'", "`border` is not supported");
}

#[test]
fn plots_meet_with_no_gap_but_their_spaces() {
    let row = format!("{{hconcat: [{BOX}, {{hspace: 1em}}, {BOX}]}}");
    let figure = draw(&format!("vconcat: [{row}, {{vspace: 7}}, {BOX}]"));
    assert_eq!(plots(&figure), [[0.0, 0.0, 100.0, 50.0], [116.0, 0.0, 100.0, 50.0], [0.0, 57.0, 100.0, 50.0]]);
    let picture = Picture::of(&figure);
    assert_eq!([picture.width, picture.height], [216, 107]);
}

#[test]
fn plots_line_up_whatever_is_above_them() {
    let titled = "{title: A, marks: [{mark: frame}], width: 100, height: 50}";
    let areas = plots(&draw(&format!("title: All\nhconcat: [{BOX}, {{vconcat: [{titled}]}}, {titled}]")));
    assert!(areas[0][1] > 40.0 && areas.iter().all(|area| area[1] == areas[0][1]), "{areas:?}");
}

#[test]
fn plots_take_the_style_around_them() {
    let figure = draw(&format!("style: {{background: '#0008', color: red}}\nhconcat: [{BOX}, {{hspace: 20}}]"));
    let picture = Picture::of(&figure);
    assert_eq!(picture.at(50, 25), picture.at(110, 25), "the background is painted once");
    assert_eq!(picture.at(50, 0), [255, 0, 0, 255]);
}

#[test]
fn only_the_plot_with_outlines_is_a_map() {
    let figure =
        draw(&format!("data: {{land: {{builtin: land}}}}\nvconcat: [{{marks: [{{mark: geo, data: land}}]}}, {DOTS}]"));
    assert_eq!(texts(&figure, "y-axis tick label"), texts(&draw(DOTS), "y-axis tick label"));
}

#[test]
fn inputs_and_interactors_leave_no_trace() {
    let inputs = "{hconcat: [{input: menu, as: $a, from: t, column: c}, {hspace: 9}, {input: search, as: $b}]}";
    let extras = "{select: panZoom, x: $xs}, {select: highlight, by: $xs}, {mark: text, select: nearestX}";
    let data = "data: {t: [{c: 1}]}\nconfig: {extensions: spatial}\n";
    assert_same(
        &format!("{data}vconcat: [{inputs}, {{vspace: 9}}, {{plot: [{DOTS}, {extras}]}}]"),
        &format!("vconcat: [{DOTS}]"),
    );
    draw_warned(&format!("vconcat: [{DOTS}, {{input: table, from: t}}]"), "the table is left out");
}

#[test]
fn params_start_with_their_own_value_or_their_inputs() {
    let text = "vconcat: [{input: slider, as: $w, value: 300}, {plot: [{mark: frame}], width: $w}]\n";
    let width = |params: &str| plot_size(&draw(&format!("{text}{params}")))[0];
    assert_eq!(["", "params: {w: {value: 200}}", "params: {w: {select: single}}"].map(width), [300.0, 200.0, 300.0]);
    assert_eq!(plot_size(&Renderer::new().param("w", 150).render(&spec(text)).unwrap())[0], 150.0);
    assert_same(
        "params: {day: {date: 2020-01-02}, end: 2020-02-01, span: [$day, $end]}\nplot: [{mark: frame}]\nxDomain: $span",
        "plot: [{mark: frame}]\nxDomain: [2020-01-02, 2020-02-01]",
    );
}

#[test]
fn a_listed_legend_is_a_column_right_of_its_plot() {
    let figure = draw(&format!("plot: [{DOTS}, {{legend: color, as: $click}}]"));
    let [a, b] = ["a", "b"].map(|name| place_of(&figure, name));
    assert!(a[0] > 640.0 && a[0] == b[0] && (20.0..b[1]).contains(&a[1]), "{a:?} {b:?}");
    assert_eq!(texts(&figure, "color legend"), ["a", "b"]);
}

#[test]
fn a_legend_may_come_before_its_plot() {
    let figure = draw(&format!("vconcat: [{{legend: color, for: p, label: Kind}}, {{name: p, plot: [{DOTS}]}}]"));
    let [x, y] = place_of(&figure, "Kind");
    assert!(x == 40.0 && y < plots(&figure)[0][1]);
    draw_warned(&format!("plot: [{DOTS}, {{legend: symbol}}]"), "no `symbol` scale");
}

#[test]
fn a_ramp_has_its_size_less_its_margins() {
    let legend = "{legend: color, width: 120, height: 50, marginLeft: 20, marginTop: 5, marginBottom: 25}";
    let figure = draw(&format!("plot: [{SHADES}, {legend}]"));
    assert_eq!(["width", "height"].map(|name| numbers(&figure, "color legend", name)[0]), [100.0, 20.0]);
}

#[test]
fn a_legend_can_be_the_whole_figure() {
    let figure = draw("legend: symbol\nsymbolDomain: [u, v]\nlabel: Kind");
    assert_eq!(texts(&figure, "symbol legend"), ["Kind", "u", "v"]);
    assert!(plots(&figure).is_empty() && Picture::of(&figure).width < 100);
}

#[test]
fn meta_names_the_figure_and_is_not_drawn() {
    let figure = draw(&format!("meta: {{title: Dots, credit: Me}}\nplot: [{DOTS}]"));
    assert!(figure.svg().contains("aria-label=\"Dots\"") && plots(&figure) == [[0.0, 0.0, 640.0, 400.0]]);
}

#[test]
fn export_counts_marks_through_all_plots() {
    let raster = |value: u8| format!("marks: [{{mark: raster, data: {{width: 1, height: 1, values: [{value}]}}}}]");
    let export = |text: &str, mark: usize| {
        let mut options = ExportOptions::new(ExportFormat::Npy);
        options.mark = Some(mark);
        Renderer::new().export(&spec(text), &options).unwrap().bytes().to_vec()
    };
    let both = format!("hconcat: [{BOX}, {{{}}}, {{{}}}]", raster(7), raster(9));
    assert_eq!([export(&both, 2), export(&both, 3)], [export(&raster(7), 1), export(&raster(9), 1)]);
}

#[test]
fn errors_point_at_what_was_written() {
    check("plot: []\n§xDomian: [0, 1]", "unknown option `xDomian`", "`xDomain`");
    check("plot: []\ncolorScheme: §virdis", "unknown scheme", "`viridis`");
    check("plotDefaults: {margins: {§lft: 1}}\nplot: []", "unknown side", "`left`");
    check("plot: []\nstyle: §navy", "not a CSS declaration", "");
    check("plot: []\n§marks: []", "either `plot` or `marks`", "");
    check("config: {extensions: [spatial, §h3]}\nplot: []", "extension `h3` is not supported", "");
    check("hconcat: [{plot: []}, {hspace: §50%}]", "expected a number of pixels", "");
    check("hconcat: [{plot: []}]\n§width: 9", "unknown option", "plotDefaults");
    check("hconcat: [{plot: [], §data: {}}]", "belongs at the top level", "");
    check("hconcat: [{plot: [], width: §$wide}]", "no param is named", "");
    check("hconcat: [{plot: [], name: map}, {legend: color, for: §mpa}]", "no plot is named", "`map`");
    check("hconcat: [{input: §dial}]", "unknown input", "`slider`");
    check("hconcat: [{input: menu, §vaule: 1}]", "unknown option", "`value`");
    check("§hconcat: [{input: menu}]", "no plot to draw", "");
    check("plot: [{select: §intervalx}]", "unknown interactor", "`intervalX`");
    check("params: {a: {date: §soon}}\nplot: []", "expected a date", "");
    check("params: {a: {select: single, include: §$b}}\nplot: []", "expected a selection", "");
    check("legend: §color", "no scale to show", "`colorDomain`");
}
