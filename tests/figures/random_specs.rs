//! Random valid specs over degenerate data, and what they and the targets in `fuzz/` have found.

use std::collections::BTreeSet;
use std::panic::catch_unwind;

use rayon::prelude::*;

use crate::support::*;

/// Rules of the form `NAME = this | that`. `<NAME>` takes one of a rule's choices, and `<NAME?>` does so one time in
/// three. Rules have one choice after each ` | `, and go on in indented lines.
const GRAMMAR: &str = include_str!("random_specs.txt");

/// The values of a column of numbers.
const NUMBERS: [&[&str]; 12] = [
    &["1", "2", "3.5", "8", "40", "61"],
    &["-170", "-45", "0", "12.5", "80", "179"],
    &["0"],
    &["7"],
    &["null"],
    &["1", "2", "5", "null", ".nan"],
    &["1", "-2", "3", ".inf", "-.inf"],
    &["1.7e308", "-1.7e308", "0", "1e308"],
    &["1", "2", "1e30", "-1e150"],
    &["5e-324", "0", "1e-310", "-1e-300"],
    &["1", "1.0000000000000002", "1.0000000000000004"],
    &["-180", "180", "90", "-90", "0", "360"],
];
const DATES: [&[&str]; 3] =
    [&["2020-01-31", "2020-02-29", "2021-07-01", "null"], &["2020-01-01"], &["0001-01-01", "9999-12-31"]];
const NAMES: [&[&str]; 3] = [&["a", "b", "c"], &["a"], &["''", "'<&>'", "null", "b"]];

struct Random(rand_pcg::Pcg32);

impl Random {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[rand_pcg::rand_core::Rng::next_u32(&mut self.0) as usize % choices.len()]
    }

    fn expand(&mut self, text: &str) -> String {
        let Some((before, rest)) = text.split_once('<') else { return text.to_owned() };
        let (name, after) = rest.split_once('>').unwrap();
        let choice = match name.strip_suffix('?') {
            Some(_) if self.pick(&[true, true, false]) => "",
            optional => self.pick(&choices(optional.unwrap_or(name))),
        };
        format!("{before}{}{}", self.expand(choice), self.expand(after))
    }

    fn data(&mut self) -> String {
        let [x, y, v] = [(); 3].map(|()| self.pick(&NUMBERS));
        let columns = [x, y, v, self.pick(&DATES), self.pick(&NAMES)];
        let (mut rows, mut places) = (String::new(), Vec::new());
        for _ in 0..self.pick(&[0, 1, 2, 3, 5, 12, 12]) {
            let [x, y, v, day, name] = columns.map(|values| self.pick(values));
            rows += &format!("    - {{x: {x}, y: {y}, v: {v}, day: {day}, name: {name}}}\n");
            places.extend([x, y].iter().all(|at| at.parse::<f64>().is_ok()).then(|| format!("[{x}, {y}]")));
        }
        let rows = if rows.is_empty() { "    []\n" } else { &rows };
        let (width, height) = self.pick(&[(1, 1), (1, 3), (3, 1), (2, 2), (4, 3)]);
        let cells: Vec<&str> = (0..width * height).map(|_| self.pick(v)).collect();
        let grid = format!("{{width: {width}, height: {height}, values: [{}]}}", cells.join(", "));
        let (kind, open, close) = self.pick(&[("MultiPoint", "", ""), ("LineString", "", ""), ("Polygon", "[", "]")]);
        let shape = format!("{{type: {kind}, coordinates: {open}[{}]{close}}}", places.join(", "));
        format!("data:\n  rows:\n{rows}  grid: {grid}\n  shape: {shape}\n")
    }
}

fn choices(name: &str) -> Vec<&'static str> {
    let (_, rest) = GRAMMAR.split_once(&format!("\n{name} = ")).unwrap_or_else(|| panic!("no rule {name}"));
    let lines = rest.lines().enumerate().take_while(|(index, line)| *index == 0 || line.starts_with(' '));
    lines.flat_map(|(_, line)| line.trim_start().trim_start_matches("| ").split(" | ")).collect()
}

fn random_spec(seed: u64) -> String {
    let mut random = Random(rand_pcg::Pcg32::new(seed, 0));
    random.data() + &random.expand("<PLOT>").replace(';', "\n")
}

/// Whether the spec is drawn. Panics if its SVG is not sound.
fn is_drawn(text: &str) -> bool {
    let mut limits = isopleth::Limits::default();
    limits.pixels = 1 << 20;
    match isopleth::Renderer::new().limits(limits).render(&spec(text)) {
        Ok(figure) => {
            let document = roxmltree::Document::parse(figure.svg()).unwrap();
            for node in document.descendants() {
                let values = node.attributes().filter(|found| found.name() != "href").map(|found| found.value());
                for value in values.chain(node.text()) {
                    assert!(!value.contains("NaN") && !value.contains("inf"), "{value}");
                }
            }
            true
        }
        Err(error) => {
            assert!(error.location().is_some(), "{error}");
            false
        }
    }
}

/// `RANDOM_SPECS=100000` tries more of them.
#[test]
fn random_specs_over_degenerate_data_give_sound_figures() {
    let count = std::env::var("RANDOM_SPECS").map_or(2000, |count| count.parse().unwrap());
    let attempt = |text: String| (catch_unwind(|| is_drawn(&text)).ok(), text);
    let results: Vec<(Option<bool>, String)> = (0..count).into_par_iter().map(random_spec).map(attempt).collect();
    let with = |wanted| results.iter().filter(move |(result, _)| *result == wanted).map(|(_, text)| text.as_str());
    let failed: Vec<&str> = with(None).collect();
    assert!(failed.is_empty(), "{} failed:\n{}", failed.len(), failed.join("\n---\n"));

    let drawn: Vec<&str> = with(Some(true)).collect();
    assert!(drawn.len() > results.len() * 3 / 4, "only {} were drawn", drawn.len());
    let words: BTreeSet<&str> = drawn.iter().flat_map(|text| text.split([' ', ',', '}', '\n'])).collect();
    let manual = std::fs::read_to_string(root().join("docs/options.md")).unwrap();
    let kinds = manual.lines().filter(|line| line.starts_with("| `type` |") || line.starts_with("| `method` |"));
    let mut wanted: Vec<&str> =
        kinds.flat_map(|line| line.split('`').skip(3).step_by(2)).filter(|word| *word != "EPSG:").collect();
    let schema: serde_json::Value = serde_json::from_str(&isopleth::Spec::schema()).unwrap();
    let marks = schema["definitions"]["Mark"]["allOf"].as_array().unwrap();
    wanted.extend(marks.iter().map(|case| case["if"]["properties"]["mark"]["const"].as_str().unwrap()));
    wanted.retain(|word| !words.contains(word));
    assert!(wanted.is_empty(), "never drawn: {wanted:?}");
}

#[test]
fn an_axis_of_no_categories_can_be_thinned_to_no_ticks() {
    let figure = spec("x: {type: band, ticks: 0}\nmarks: [{mark: tickX, data: []}]").render().unwrap();
    assert!(texts(&figure, "x-axis tick label").is_empty());
}

#[test]
fn spans_that_floats_cannot_divide_are_not_binned() {
    let marks = ["rectY, x: {bin: v}, y: {count: }", "densityY, x: v", "heatmap, x: v, y: v"];
    for (low, high, fault) in [("0", "5e-324", "narrow"), ("0", "1e-310", "narrow"), ("-1.7e308", "1.7e308", "wide")] {
        for mark in marks {
            let data = format!("data: {{rows: [{{v: {low}}}, {{v: {high}}}]}}");
            let error = refuse(&format!("{data}\nmarks: [{{data: {{from: rows}}, mark: {mark}}}]"));
            assert!(error.message().contains(&format!("too {fault} to be binned")), "{error}");
        }
    }
}

#[test]
fn bins_of_months_stay_within_the_calendar() {
    for (scale, bin) in [("x: {type: utc}", "v"), ("", "day, interval: year, offset: 1e9")] {
        let data = "[{v: 0, day: 2020-01-01}, {v: 1e30, day: 2021-01-01}]";
        let error =
            refuse(&format!("{scale}\nmarks: [{{mark: rectY, data: {data}, x: {{bin: {bin}}}, y: {{count: }}}}]"));
        assert!(error.message().contains("beyond the calendar"), "{error}");
    }
}

#[test]
fn a_window_of_a_billion_years_takes_in_all_rows() {
    let figure = draw(
        "marks:
- mark: text
  data: [{v: 1, day: 2020-01-01}, {v: 2, day: 2021-01-01}]
  x: day
  text: {sum: v, orderby: day, range: [{years: 1e9}, {years: 1e9}]}",
    );
    assert_eq!(texts(&figure, "text"), ["3", "3"]);
}
