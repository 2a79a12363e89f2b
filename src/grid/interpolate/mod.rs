//! Ways to fill a grid from scattered samples.
