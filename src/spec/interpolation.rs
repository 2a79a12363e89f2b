//! The `interpolate` option.

use super::read::options;
use super::value::{NotNegative, Whole};

options! {
    /// An interpolator with its settings.
    Interpolation + walk: WalkOptions {
        /// `none`, `nearest`, `barycentric`, `random-walk`; for grids `bilinear` or `bicubic`; or a name that a program has registered.
        method: String,
    } or method
}

options! {
    /// The settings of `random-walk`.
    WalkOptions {
        /// A walk stops this near to a sample, in cells. Default 0.5.
        min_distance: NotNegative,
        /// A walk stops after this many steps. Default 2.
        max_steps: Whole,
        /// Chooses the random numbers.
        seed: Whole,
    }
}
