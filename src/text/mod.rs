//! The embedded font, and measuring text with it.

mod font;
mod wrap;

pub(crate) use font::{COLLECTION, FAMILY, Font, lacks_glyph, width};
pub(crate) use wrap::{Overflow, shorten, wrap, wrap_to};
