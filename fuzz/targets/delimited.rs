//! Delimited text. The first two bytes pick its source keys and the mark that reads it.
#![no_main]

use isopleth_fuzz::{BARE, check, choose, prepare};

const SOURCES: [&str; 8] = [
    "file: input.csv",
    "file: input.tsv",
    "file: input.xyz",
    "file: input.txt",
    "file: input.csv, delimiter: ';', decimal: ','",
    "file: input.csv, header: false, skip: 1",
    "file: input.csv, missing: [-999, x], types: {x: date, y: number}",
    "file: input.csv, delimiter: space, types: {x: '%d/%m/%Y', y: boolean}",
];

const MARKS: [&str; 5] = [
    "mark: dot, data: table, x: x, y: y",
    "mark: dot, data: {from: table}, x: x, y: y",
    "mark: dot, data: {from: table}, x: x, y: {count: null}",
    "mark: dot, data: table, x: '0', y: '1'",
    "mark: raster, data: table",
];

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    let (source, bytes) = choose(&SOURCES, bytes);
    let (mark, file) = choose(&MARKS, bytes);
    check(&format!("{BARE}data: {{table: {{{source}}}}}\nmarks: [{{{mark}}}]"), file);
});
