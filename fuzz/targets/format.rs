//! A format, an interval or a colour. The first three bytes pick its place and the two values that it meets.
#![no_main]

use isopleth_fuzz::{check, choose, prepare, quoted};

const PLACES: [&str; 12] = [
    "x: {domain: [LOW, HIGH], tickFormat: @}",
    "x: {type: log, domain: [LOW, HIGH], tickFormat: @}",
    "x: {type: utc, domain: [LOW, HIGH], tickFormat: @}",
    "x: {type: point, domain: [LOW, HIGH], tickFormat: @}",
    "x: {domain: [LOW, HIGH], ticks: @}",
    "x: {type: utc, domain: [LOW, HIGH], ticks: @}",
    "x: {type: utc, domain: [LOW, HIGH], nice: @}",
    "x: {domain: [LOW, HIGH], nice: @}",
    "x: {type: band, interval: @}",
    "x: {interval: @}",
    "color: {domain: [LOW, HIGH], legend: true, tickFormat: @}",
    "color: {type: linear, domain: [LOW, HIGH], range: [red, @], interpolate: hcl}",
];

const VALUES: [&str; 16] = [
    "0",
    "1",
    "-1",
    "0.1",
    "999.9995",
    "1234567.5",
    "1e21",
    "5e-324",
    "1e-7",
    "1.7e308",
    "-1.7e308",
    "8.64e15",
    "-8.64e15",
    "0001-01-01",
    "2024-02-29",
    "2024-03-05T14:07:09.250Z",
];

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    let (place, bytes) = choose(&PLACES, bytes);
    let (low, bytes) = choose(&VALUES, bytes);
    let (high, bytes) = choose(&VALUES, bytes);
    let text = String::from_utf8_lossy(bytes);
    let is_number = text.parse().is_ok_and(f64::is_finite);
    let scale = place.replace("LOW", low).replace("HIGH", high);
    let scale = scale.replace('@', &if is_number { text.into_owned() } else { quoted(&text) });
    let mark = format!("{{mark: dot, data: [{{v: {low}}}, {{v: {high}}}], x: v, fill: v}}");
    check(&format!("width: 200\n{scale}\nmarks: [{mark}]"), &[]);
});
