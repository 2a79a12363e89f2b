//! Samples and grids of the kinds that trip up similar tools.

use crate::support::*;

const METHODS: [&str; 4] = ["none", "nearest", "barycentric", "random-walk"];
const UNIT_SQUARE: &str = "x: {domain: [0, 1]}\ny: {domain: [0, 1]}\n";

fn grid(width: usize, height: usize, value: impl Fn(usize, usize) -> String) -> String {
    let values: Vec<String> = (0..width * height).map(|cell| value(cell % width, cell / width)).collect();
    format!("{{width: {width}, height: {height}, values: [{}]}}", values.join(", "))
}

/// The pixels that are not covered, away from the edge and its cut corners.
fn unfilled(picture: &Picture) -> usize {
    (12..88).flat_map(|y| (12..88).map(move |x| (x, y))).filter(|&(x, y)| picture.at(x, y) == WHITE).count()
}

#[test]
fn no_rows_give_a_figure_and_a_warning() {
    for mark in ["raster", "contour", "density", "dot", "line", "text", "rect", "ruleX", "ruleY"] {
        let figure = draw_warned(&format!("marks: [{{mark: {mark}, data: []}}, {{mark: frame}}]"), "draws nothing");
        assert!(Picture::of(&figure).count(|pixel| pixel == BLACK) > 100, "{mark}");
    }
}

#[test]
fn one_sample_two_or_all_at_one_x_give_a_figure() {
    for data in ["[[1, 1, 5]]", "[[0, 0, 1], [1, 1, 5]]", "[[3, 0, 1], [3, 1, 5], [3, 2, 2]]"] {
        for (mark, method) in ["raster", "contour"].into_iter().flat_map(|mark| METHODS.map(|method| (mark, method))) {
            let figure =
                spec(&format!("marks: [{{mark: {mark}, data: {data}, interpolate: {method}}}]")).render().unwrap();
            let is_drawn = figure.svg().contains(&format!("aria-label=\"{mark}\""));
            // One cell among empty ones has no area for a contour to enclose.
            let is_excused =
                (mark, method) == ("contour", "none") && format!("{:?}", figure.warnings()).contains("draws nothing");
            assert!(
                (is_drawn || is_excused) && !attributes(&figure, mark, "d").concat().contains("NaN"),
                "{mark} {method} {data}"
            );
        }
        assert!(!attributes(&draw(&format!("marks: [{{mark: density, data: {data}}}]")), "density", "d").is_empty());
    }
}

#[test]
fn values_along_a_line_give_a_steady_gradient() {
    let mark = "{mark: raster, data: [[0, 0, 0], [1, 1, 5], [2, 2, 10]], interpolate: barycentric}";
    let image = Picture::embedded(&draw(&format!("{BARE}{GREYS}marks: [{mark}]")));
    for step in 0..100 {
        let expected = 255.0 * (step as f64 + 0.5) / 100.0;
        assert!((f64::from(image.at(step, 99 - step)[0]) - expected).abs() <= 1.0, "{step}");
    }
}

#[test]
fn samples_at_one_place_give_one_result_on_any_number_of_threads() {
    let rows: Vec<String> = (0..3000).map(|row| format!("[{}, {}, {row}]", row % 3, row % 2)).collect();
    for method in METHODS {
        let text = format!("marks: [{{mark: raster, data: [{}], interpolate: {method}}}]", rows.join(", "));
        let on =
            |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| draw(&text));
        assert!(on(1).svg() == on(7).svg(), "{method}");
    }
}

#[test]
fn samples_outside_the_frame_shape_the_values_inside() {
    let mark = "{mark: raster, data: [[-1, -9, 0], [-1, 9, 0], [3, 0, 4]], interpolate: barycentric}";
    let image = Picture::embedded(&draw(&format!("{BARE}{GREYS}{UNIT_SQUARE}marks: [{mark}]")));
    // The plane through the samples is x + 1, of 4.
    assert_eq!([image.at(0, 50)[0], image.at(99, 50)[0]], [64, 127]);
}

#[test]
fn a_sample_on_the_far_edge_lands_in_the_last_cell() {
    let image = Picture::embedded(&draw(&format!(
        "{BARE}{GREYS}marks: [{{mark: raster, data: [[0, 0, 0], [7, 3, 1]], pixelSize: 10}}]"
    )));
    assert_eq!([image.at(0, 9), image.at(9, 0)], [BLACK, WHITE]);
    assert_eq!(image.count(|pixel| pixel[3] > 0), 2);
}

#[test]
fn a_constant_grid_is_one_filled_region() {
    for levels in ["", ", interval: 1", ", interval: 5", ", thresholds: scott"] {
        let data = grid(10, 10, |_, _| "7".into());
        let figure = draw_warned(
            &format!("{BARE}marks: [{{mark: contour, data: {data}, fill: value{levels}}}]"),
            "7 everywhere",
        );
        assert_eq!((attributes(&figure, "contour", "d").len(), unfilled(&Picture::of(&figure))), (1, 0));
    }
}

#[test]
fn a_zero_that_is_a_little_less_leaves_no_patch() {
    let data =
        grid(
            10,
            10,
            |x, y| if (3..7).contains(&x) && (3..7).contains(&y) { "-1.7e-13".into() } else { (x + y).to_string() },
        );
    assert_eq!(
        unfilled(&Picture::of(&draw(&format!("{BARE}marks: [{{mark: contour, data: {data}, fill: value}}]")))),
        0
    );
}

#[test]
fn a_missing_cell_is_a_local_hole() {
    for (missing, blur) in [("null", 0), (".nan", 0), ("null", 2)] {
        let data = grid(20, 20, |x, y| if (x, y) == (10, 10) { missing.into() } else { (100 + x).to_string() });
        let figure = draw(&format!("{BARE}marks: [{{mark: contour, data: {data}, fill: value, blur: {blur}}}]"));
        let picture = Picture::of(&figure);
        assert!(picture.at(53, 48) == WHITE && (4..=50).contains(&unfilled(&picture)), "{missing} {blur}");

        let image =
            Picture::embedded(&draw(&format!("{BARE}{GREYS}marks: [{{mark: raster, data: {data}, blur: {blur}}}]")));
        assert!(image.at(10, 10)[3] < 255 && image.count(|pixel| pixel[3] < 128) <= 1, "{missing} {blur}");
        assert_eq!(image.at(9, 10)[0], image.at(9, 2)[0], "the hole does not count as 0");
    }
}

#[test]
fn blur_leaves_no_dark_fringe() {
    let mark = "{mark: raster, fill: {expr: \"x < 0.5 ? 'yellow' : null\"}, x2: 1, y2: 1, blur: 4}";
    let image = Picture::embedded(&draw(&format!("{BARE}marks: [{mark}]")));
    assert!(image.count(|pixel| (1..255).contains(&pixel[3])) > 500);
    assert_eq!(image.count(|pixel| pixel[3] > 0 && pixel[..3] != [255, 255, 0]), 0);
}

#[test]
fn placeholder_values_keep_rings_whole_and_earn_a_hint() {
    let picture = |cell: &str, hint: &str| {
        let data = grid(10, 10, |x, y| if (x, y) == (5, 5) { cell.into() } else { (x + 1).to_string() });
        Picture::of(&draw_warned(
            &format!("{BARE}marks: [{{mark: contour, data: {data}, fill: black, thresholds: [1]}}]"),
            hint,
        ))
    };
    for low in [picture("-1e20", "missing: -100000000000000000000"), picture("-.inf", "missing: -.inf")] {
        assert_eq!([low.at(55, 45), low.at(20, 20), low.at(80, 80)], [WHITE, BLACK, BLACK]);
    }
    assert_eq!(unfilled(&picture(".inf", "missing: .inf")), 0);
    draw("marks: [{mark: raster, data: {width: 2, height: 2, values: [1, 2, -1e20, .inf], missing: [-1e20, .inf]}}]");
}

#[test]
fn a_hole_belongs_to_the_island_around_it() {
    let ring =
        |x: usize, y: usize| (1..=3).contains(&y) && ((1..=3).contains(&x) && (x, y) != (2, 2) || (6..=8).contains(&x));
    let values: Vec<f64> = (0..50).map(|cell| f64::from(ring(cell % 10, cell / 10))).collect();
    let islands = isopleth::grid::Grid::new(10, 5, values).unwrap().contour(0.5).polygons;
    let mut holes: Vec<(bool, usize)> =
        islands.iter().map(|island| (island.exterior[0][0] < 5.0, island.holes.len())).collect();
    holes.sort();
    assert_eq!(holes, [(false, 0), (true, 1)]);

    let data = grid(10, 5, |x, y| u8::from(ring(x, y)).to_string());
    let picture =
        Picture::of(&draw(&format!("{BARE}marks: [{{mark: contour, data: {data}, fill: black, thresholds: [0.5]}}]")));
    assert_eq!([picture.at(15, 50), picture.at(25, 50), picture.at(75, 50)], [BLACK, WHITE, BLACK]);
}

#[test]
fn a_row_with_a_null_weight_is_skipped() {
    let density = |data| format!("{UNIT_SQUARE}marks: [{{mark: density, data: {data}, weight: '2'}}]");
    let skipping = draw_warned(&density("[[0.2, 0.2, 1], [0.8, 0.8, null]]"), "drops 1 of 2 rows");
    assert!(skipping.svg() == draw(&density("[[0.2, 0.2, 1]]")).svg());
}

#[test]
fn a_grid_of_the_wrong_size_gives_both_counts() {
    for data in ["data: {width: 2, height: 3, values: [1, 2, 3, 4, 5]}", "data: [1, 2, 3, 4, 5], width: 2, height: 3"] {
        let error = refuse(&format!("marks: [{{mark: raster, {data}}}]"));
        assert!(error.message().contains("has 5 values, but 2 × 3 needs 6"), "{error}");
    }
}

#[test]
fn a_log_scale_counts_the_values_that_it_drops() {
    let dots = draw_warned(
        "x: {type: log}\nmarks: [{mark: dot, data: [[-1, 0], [0, 0], [1, 0], [100, 0]]}]",
        "drops 2 values",
    );
    assert_eq!(numbers(&dots, "dot", "cx"), [40.0, 620.0]);
    let cells = draw_warned(
        "color: {type: log}\nmarks: [{mark: raster, data: [0, 1, 10], width: 3, height: 1}]",
        "drops 1 value,",
    );
    assert_eq!(Picture::embedded(&cells).pixels.iter().map(|pixel| pixel[3]).collect::<Vec<_>>(), [0, 255, 255]);
}

#[test]
fn automatic_levels_are_even_on_a_log_scale() {
    let mark = "{mark: contour, fill: {expr: 10 ** x}, x2: 4, y2: 1, thresholds: 8}";
    let figure = draw(&format!("color: {{type: log, range: [black, white]}}\nmarks: [{mark}]"));
    let greys =
        attributes(&figure, "contour", "fill").into_iter().map(|fill| i32::from_str_radix(&fill[1..3], 16).unwrap());
    let steps: Vec<i32> = greys.collect::<Vec<_>>().windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(steps.len() == 7 && steps.iter().all(|step| (36..=37).contains(step)), "{steps:?}");
}
