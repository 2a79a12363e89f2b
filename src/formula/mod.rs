//! Formulas: a small subset of JavaScript, compiled to operations on batches of values.
