//! Query-backed marks against closed forms, on the built-in executor.

use std::fmt::Write;

use isopleth::{ExportFormat, ExportOptions, Renderer};

use crate::cli::Folder;
use crate::support::{BARE, Picture, WHITE, attributes, draw, draw_warned, numbers, refuse, spec, texts};

const ROWS: &str = "data: {t: [{k: a, x: 1, y: 2}, {k: a, x: 2, y: 4}, {k: b, x: 3, y: 9}, {k: b, x: 4, y: null}, {k: a, x: 5, y: 6}]}\n";

fn written(channels: &str) -> Vec<String> {
    texts(&draw(&format!("{ROWS}marks: [{{mark: text, data: {{from: t}}, {channels}}}]")), "text")
}

fn cells(text: &str) -> Vec<Vec<f64>> {
    let export = Renderer::new().export(&spec(text), &ExportOptions::new(ExportFormat::Csv)).unwrap();
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    std::str::from_utf8(export.bytes()).unwrap().lines().map(row).collect()
}

#[test]
fn an_aggregate_groups_by_the_other_channels() {
    assert_eq!(written("x: k, text: {sum: y}"), ["12", "9"]);
    assert_eq!(written("x: k, text: {count: }"), ["3", "2"]);
    assert_eq!(written("x: k, text: {count: y}"), ["3", "1"]);
    assert_eq!(written("text: {argmax: [k, y]}"), ["b"]);
    assert_eq!(written("text: {quantile: [{expr: 10 * x}, 0.1]}"), ["14"]);
    assert_eq!(written("x: {expr: x > 2}, text: {avg: x}"), ["1.5", "4"]);
}

#[test]
fn windows_run_over_rows_or_groups() {
    assert_eq!(written("x: x, text: {sum: x, orderby: x, rows: [-1, 0]}"), ["1", "3", "5", "7", "9"]);
    assert_eq!(written("x: x, text: {lag: [x, 1, 0], orderby: x, partitionby: k}"), ["0", "1", "0", "3", "2"]);
    assert_eq!(written("x: k, y: {count: }, text: {sum: {count: }, orderby: k}"), ["3", "5"]);
}

#[test]
fn filters_pick_rows_but_bins_go_by_the_whole_column() {
    let mark = "mark: rectY, data: {from: t, filterBy: {column: x, atLeast: 4}}, x: {bin: x, steps: 2}, y: {count: }";
    let figure = draw(&format!("{BARE}{ROWS}x: {{domain: [0, 10]}}\nmarks: [{{{mark}}}]"));
    assert_eq!([numbers(&figure, "rect", "x"), numbers(&figure, "rect", "width")], [[40.0], [20.0]]);
}

#[test]
fn a_power_of_ten_opens_its_own_bin_on_a_log_scale() {
    let mark = "mark: text, data: [1, 10, 999, 1000, 1000], x: {bin: value, step: 1}, text: {count: }";
    assert_eq!(texts(&draw(&format!("x: {{type: log}}\nmarks: [{{{mark}}}]")), "text"), ["1", "1", "1", "2"]);
}

#[test]
fn negative_values_are_binned_on_a_log_scale_as_a_mirror_image() {
    let marks = ["rectY, x: {bin: x, step: 0.5}, y: {count: }", "heatmap, x: x, y: y", "densityY, x: x"];
    for (mark, has_domain) in marks.iter().flat_map(|mark| [(mark, false), (mark, true)]) {
        let [positive, negative] = ["", "-"].map(|sign| {
            let rows = [(2, 1), (5, 3), (6, 2), (40, 5), (700, 4)].map(|(x, y)| format!("{{x: {sign}{x}, y: {y}}}"));
            let scale = match has_domain {
                true => format!("domain: [{sign}1, {sign}1000]"),
                false => format!("reverse: {}", sign == "-"),
            };
            let data = format!("data: {{t: [{}]}}", rows.join(", "));
            let marks = format!("marks: [{{data: {{from: t}}, mark: {mark}}}]");
            Picture::of(&draw(&format!("{BARE}{data}\nx: {{type: log, {scale}}}\n{marks}")))
        });
        assert!(positive.count(|pixel| pixel != WHITE) > 500, "{mark}");
        assert!(positive.distance(&negative) < 0.1, "{mark}, {has_domain}");
    }
}

#[test]
fn a_filter_that_starts_at_zero_is_not_the_span_of_a_log_scale() {
    let data = "data: {t: [{x: 10, y: 0}, {x: 100, y: 1}, {x: 1000, y: 0}]}\nx: {type: log}\n";
    let counts = |filter: &str| {
        cells(&format!("{data}marks: [{{mark: raster, data: {{from: t{filter}}}, x: x, y: y, width: 3, height: 2}}]"))
    };
    assert_eq!(counts("").concat().iter().sum::<f64>(), 3.0);
    assert_eq!(counts(", filterBy: [{column: x, atLeast: 0}, {column: x, atMost: 1000}]"), counts(""));
}

#[test]
fn dates_are_binned_by_the_calendar() {
    let mark = "mark: text, data: data/seattle-weather.csv, x: {bin: date, interval: year}, text: {count: }";
    assert_eq!(texts(&draw(&format!("marks: [{{{mark}}}]")), "text"), ["366", "365", "365", "365"]);
}

#[test]
fn linear_binning_keeps_the_weight_and_its_centre() {
    let scales = "x: {domain: [0, 2]}\ny: {domain: [0, 1]}\n";
    let mark = "mark: raster, data: {from: t}, x: x, y: y, weight: w, width: 3, height: 2";
    let grid = |rest: &str| {
        cells(&format!(
            "data: {{t: [{{x: 0.25, y: 0, w: 4}}, {{x: 2, y: 1, w: 1}}]}}\n{scales}marks: [{{{mark}, {rest}}}]"
        ))
    };
    assert_eq!(grid("interpolate: linear"), [[0.0, 0.0, 1.0], [3.0, 1.0, 0.0]]);
    assert_eq!(grid("pad: 0"), [[0.0, 0.0, 1.0], [4.0, 0.0, 0.0]]);
}

#[test]
fn an_empty_cell_has_no_mean_and_plain_numbers_are_interpolated() {
    let rows = ROWS.replace("null", "7");
    let picture = |fill: &str| {
        let mark = format!("mark: raster, data: {{from: t}}, x: x, y: y, fill: {fill}");
        Picture::of(&draw(&format!("{BARE}{rows}marks: [{{{mark}}}]")))
    };
    assert_eq!(picture("{avg: x}").at(50, 50), WHITE);
    assert_ne!(picture("{sum: x}").at(50, 50), WHITE);
    let direct =
        format!("{BARE}{rows}marks: [{{mark: raster, data: t, x: x, y: y, fill: x, interpolate: barycentric}}]");
    assert!(picture("x, interpolate: barycentric") == Picture::of(&draw(&direct)));
}

#[test]
fn the_density_of_one_row_is_the_bell_curve() {
    let mark = "mark: densityY, data: [5], x: value, type: text, text: density, bins: 101, bandwidth: 10";
    let words = texts(&draw(&format!("{BARE}x: {{domain: [0, 10]}}\nmarks: [{{{mark}}}]")), "density");
    assert_eq!([&words[50], &words[60], &words[30]], ["0.399", "0.242", "0.054"]);
}

#[test]
fn an_error_bar_is_the_normal_interval_of_the_mean() {
    let figure =
        draw(&format!("{BARE}x: {{domain: [0, 10]}}\nmarks: [{{mark: errorbarX, data: [2, 4, 6], x: value}}]"));
    let picture = Picture::of(&figure);
    let ink: Vec<usize> = (0..100).filter(|&x| picture.at(x, 50)[0] < 128).collect();
    // 4 ± 1.96 × 2 / √3
    assert_eq!([ink[0], ink[ink.len() - 1]], [17, 62]);
}

#[test]
fn a_regression_has_the_band_of_the_textbook() {
    let scales = "x: {domain: [0, 3]}\ny: {domain: [-10, 10]}\n";
    let mark = "mark: regressionY, data: [{x: 0, y: 0}, {x: 1, y: 2}, {x: 2, y: 1}, {x: 3, y: 3}], x: x, y: y, fillOpacity: 1, stroke: red";
    let picture = Picture::of(&draw(&format!("{BARE}{scales}marks: [{{{mark}}}]")));
    // At the mean the band is 1.5 ± 4.303 × √(1.8 / 2 / 4).
    let band: Vec<usize> = (0..100).filter(|&y| picture.at(50, y)[1] < 128).collect();
    assert_eq!([band[0], band[band.len() - 1]], [33, 52]);
}

#[test]
fn hexagons_hold_the_rows_that_are_nearest_to_them() {
    let mark = "mark: hexbin, data: [[10.5, 82.68], [12, 80], [40, 65]], x: '0', y: '1', type: text, text: {count: }";
    let figure = draw(&format!("{BARE}x: {{domain: [0, 100]}}\ny: {{domain: [0, 100]}}\nmarks: [{{{mark}}}]"));
    assert_eq!(texts(&figure, "hexbin"), ["2", "1"]);
    assert!(
        attributes(&figure, "hexbin", "transform")
            .iter()
            .any(|place| place.starts_with("translate(40.5") && place.contains("34.64"))
    );
}

#[test]
fn a_line_through_m4_covers_the_pixels_of_the_full_line() {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut rows, mut level) = (folder.path().join("walk.csv"), "t,v\n".to_owned(), 0.0);
    for step in 0..20_000_u64 {
        level += (step.wrapping_mul(step).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as f64 - 511.5;
        writeln!(rows, "{step},{level}").unwrap();
    }
    std::fs::write(&file, rows).unwrap();
    let line = |optimize: &str| {
        draw(&format!("{BARE}data: {{t: {file:?}}}\nmarks: [{{mark: lineY, data: {{from: t{optimize}}}, x: t, y: v}}]"))
    };
    let (thin, full) = (line(""), line(", optimize: false"));
    // Four points for each of 100 columns, against 20,000 whose steps may take only a few characters.
    let [short, long] = [&thin, &full].map(|figure| attributes(figure, "line", "d").concat().len());
    assert!(short < 400 * 16 && long > 20_000, "{short}, {long}");
    // Strokes are wider than a column, so ink may move within it: by one pixel across, and never up or down.
    let [thin, full] = [thin, full].map(|figure| Picture::of(&figure));
    assert!(full.count(|pixel| pixel[0] < 64) > 500);
    for (one, other) in [(&thin, &full), (&full, &thin)] {
        for (x, y) in (1..99).flat_map(|x| (0..100).map(move |y| (x, y))).filter(|&(x, y)| one.at(x, y)[0] < 64) {
            assert!((x - 1..=x + 1).any(|x| other.at(x, y) != WHITE), "{x}, {y}");
        }
    }
}

/// Each column of pixels has its highest point before a gap, and its lowest after it.
fn gaps_leave_no_slits(engine: &str) {
    let level = |step: usize| match step % 40 {
        5 => "100",
        20 => "",
        35 => "0",
        _ if step < 2000 => "50",
        // Here the gap parts two levels, which nothing may join.
        within => ["70", "30"][within / 20],
    };
    let rows: String = (0..4000).map(|step| format!("{step},{}\n", level(step))).collect();
    let picture = |optimize: bool| {
        let mark = format!("mark: lineY, data: {{from: t, optimize: {optimize}}}, x: t, y: v, strokeWidth: 1");
        let spec = format!("{BARE}data: {{t: a.csv}}\nmarks: [{{{mark}}}]");
        let folder = Folder::with(&[("a.yaml", &spec), ("a.csv", &format!("t,v\n{rows}"))]);
        folder.run(&format!("render a.yaml -o a.png --scale 1 --engine {engine}"), 0);
        Picture::decode(&folder.read("a.png"))
    };
    let distance = picture(true).distance(&picture(false));
    assert!(distance < 5.0, "{distance}");
}

#[test]
fn m4_keeps_the_strokes_on_both_sides_of_a_gap() {
    gaps_leave_no_slits("auto");
}

#[test]
#[ignore = "needs DuckDB"]
fn m4_on_duckdb_keeps_the_strokes_on_both_sides_of_a_gap() {
    gaps_leave_no_slits("duckdb");
}

#[test]
fn lengths_may_be_text_and_idle_text_styles_are_no_error() {
    let bars = |options: &str| draw(&format!("{ROWS}marks: [{{mark: barY, data: t, x: k, y: x, {options}}}]"));
    let [text, plain] = ["rx: '3', ry: 4px, strokeDashoffset: '-2'", "rx: 3, ry: 4, strokeDashoffset: -2"]
        .map(|options| bars(&format!("stroke: red, strokeDasharray: 4, {options}")));
    assert_eq!(numbers(&text, "bar", "stroke-dashoffset"), [-2.0]);
    assert!(Picture::of(&text) == Picture::of(&plain));
    let hexagons = format!("{ROWS}marks: [{{mark: hexbin, data: {{from: t}}, x: x, y: x, fontSize: 8}}]");
    draw_warned(&hexagons, "`fontSize` has no effect");
}

#[test]
fn pictures_come_through_a_query() {
    let rows = "data: {t: [{x: 1, link: 'https://example.org/a.png'}]}\n";
    let figure = draw(&format!("{rows}marks: [{{mark: image, data: {{from: t}}, x: x, src: link}}]"));
    assert_eq!(attributes(&figure, "image", "href"), ["https://example.org/a.png"]);
}

#[test]
fn shapes_and_their_centroids_come_through_a_query() {
    let shape = "{type: Polygon, coordinates: [[[0, 0], [6, 0], [0, 3], [0, 0]]]}";
    let marks = "{mark: geo, data: {from: t}, fill: red}, {mark: dot, data: {from: t}, x: {centroidX: geom}, y: {centroidY: geom}}";
    let figure =
        draw(&format!("{BARE}data: {{t: {shape}}}\nx: {{domain: [0, 10]}}\ny: {{domain: [0, 10]}}\nmarks: [{marks}]"));
    assert_eq!([numbers(&figure, "dot", "cx"), numbers(&figure, "dot", "cy")], [[20.0], [90.0]]);
    assert_eq!(Picture::of(&figure).at(5, 95), [255, 0, 0, 255]);
}

#[test]
fn a_table_with_no_rows_left_draws_nothing_and_says_so() {
    for mark in ["heatmap", "contour", "density", "denseLine", "hexbin", "regressionY", "lineY", "errorbarX"] {
        let text = format!("{ROWS}marks: [{{mark: {mark}, data: {{from: t, filterBy: {{any: []}}}}, x: x, y: y}}]");
        let figure = spec(&text).render().unwrap();
        assert!(figure.warnings().iter().any(|warning| warning.message().contains("draws nothing")), "{mark}");
    }
}

#[test]
fn a_wrong_query_is_refused_at_its_place() {
    for (channels, words, at) in [
        ("mark: dot, x: {sum: z}", "no column `z`", "z}"),
        ("mark: dot, x: {hllSketch: x}", "sketch aggregate", "hllSketch"),
        ("mark: dot, x: {argmax: x}", "takes 2 arguments", "argmax"),
        ("mark: dot, x: {bin: k}", "holds text", "{bin"),
        ("mark: dot, x: {sum: {bin: x}}", "cannot be inside", "bin"),
        ("mark: dot, x: {sql: x + $gain}", "no param is named `gain`", "x + "),
        ("mark: heatmap, x: k, y: y", "needs numbers or dates", "heatmap"),
        ("mark: raster, x: x, y: y, fill: red, fillOpacity: 0.5", "neither the colour nor the opacity", "0.5"),
        ("mark: errorbarX, x: x, ci: 1", "below 1", "1}"),
    ] {
        let line = format!("marks: [{{data: {{from: t}}, {channels}}}]");
        let error = refuse(&format!("{ROWS}{line}"));
        assert!(
            error.message().contains(words) && line[error.location().unwrap().column - 1..].starts_with(at),
            "{error}"
        );
    }
}
