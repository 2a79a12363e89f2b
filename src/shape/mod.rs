//! Curves through points, symbols and markers, as paths.
