//! Map projections: formulas, and the stages that they share.

mod formulas;
