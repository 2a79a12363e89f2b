//! Scales, ticks and formats.
