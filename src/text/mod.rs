//! The embedded font, and measuring text with it.
