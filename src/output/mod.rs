//! Writers of a scene.

mod bitmap;
pub(crate) mod export;
mod file;
mod hidden;
mod outlines;
mod pdf;
mod placement;
mod png;
mod svg;
mod texts;
mod tree;

#[cfg(test)]
mod samples;

pub use file::{replace_file, spare_inputs};
pub(crate) use hidden::flatten_hidden_pixels;
pub(crate) use outlines::outline_texts;
pub(crate) use pdf::pdf;
pub(crate) use png::png;
pub(crate) use svg::svg;
pub(crate) use texts::{missing_glyphs, text_bounds};
