//! The built-in table of EPSG codes.

use super::Parameters;

/// A code and its PROJ string on each line, written by `build.rs`.
static TABLE: &str = include_str!(concat!(env!("OUT_DIR"), "/epsg.txt"));

pub(crate) fn entry(code: u32) -> Option<Parameters> {
    let (_, rest) = TABLE.split_once(&format!("\n{code} "))?;
    rest.lines().next().map(Parameters::read)
}
