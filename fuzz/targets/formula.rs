//! A formula, in the place that the first byte picks.
#![no_main]

use isopleth_fuzz::{BARE, check, choose, prepare, quoted};

const ROWS: &[u8] = b"x,y,name,day,ok\n1,2.5,a,2020-01-31,true\n,-1e308,,,\n0,inf,b,1969-12-31,false\n";

const PLACES: [&str; 6] = [
    "marks: [{mark: raster, x1: -1, y1: -1, x2: 1, y2: 1, fill: @}]",
    "marks: [{mark: text, data: input.csv, x: x, text: @}]",
    "marks: [{mark: dot, data: input.csv, x: @, y: y}]",
    "marks: [{mark: dot, data: [[1, 2], [3, null]], x: @}]",
    "x: {transform: @}\nmarks: [{mark: tickX, data: [1, 0, null]}]",
    "marks: [{mark: frame, strokeWidth: @}]",
];

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    let (place, formula) = choose(&PLACES, bytes);
    let formula = format!("{{expr: {}}}", quoted(&String::from_utf8_lossy(formula)));
    check(&format!("{BARE}{}", place.replace('@', &formula)), ROWS);
});
