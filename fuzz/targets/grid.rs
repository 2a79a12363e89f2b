//! A grid file of any format. The first two bytes pick its source keys and the way that it is drawn.
#![no_main]

use isopleth_fuzz::{BARE, check, choose, prepare, quoted};

/// Binary formats are known by their first bytes, whatever the extension.
const SOURCES: [&str; 5] = [
    "file: input.json",
    "file: input.asc",
    "file: input.tif, band: 2, missing: 0",
    "file: input.nc, variable: VARIABLE",
    "file: input.nc, variable: VARIABLE, at: {time: 2020-07-15}",
];

const PLOTS: [&str; 3] = [
    "marks: [{mark: raster, data: grid}]",
    "marks: [{mark: contour, data: grid, thresholds: 3}]",
    "projection: equirectangular\nmarks: [{mark: raster, data: grid}]",
];

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    let (source, bytes) = choose(&SOURCES, bytes);
    let (plot, bytes) = choose(&PLOTS, bytes);
    // The name of a NetCDF variable comes on a line before the file.
    let line_end = bytes.iter().position(|&byte| byte == b'\n').unwrap_or(bytes.len());
    let variable = quoted(&String::from_utf8_lossy(&bytes[..line_end]));
    let source = source.replace("VARIABLE", &variable);
    check(&format!("{BARE}data: {{grid: {{{source}}}}}\n{plot}"), bytes.get(line_end + 1..).unwrap_or_default());
});
