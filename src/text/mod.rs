//! The embedded font, and measuring text with it.

mod font;

pub(crate) use font::{COLLECTION, FAMILY, Font, lacks_glyph, width};
