//! Writers of a scene.

mod bitmap;
pub(crate) mod export;
mod file;
mod placement;
mod png;
mod svg;
mod texts;

#[cfg(test)]
mod samples;

pub(crate) use file::{replace_file, spare_inputs};
pub(crate) use png::png;
pub(crate) use svg::svg;
pub(crate) use texts::{missing_glyphs, text_bounds};
