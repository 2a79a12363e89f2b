//! The embedded font and the user's own, and measuring text with them.

mod face;
mod font;
mod fonts;
mod wrap;

pub(crate) use font::Font;
pub(crate) use fonts::{FaceId, Fonts};
pub(crate) use wrap::{Overflow, shorten, wrap, wrap_to};
