//! Turns YAML or JSON plot specs into figures of fields.

mod color;
mod diagnostic;
mod format;
mod formula;
pub mod grid;
mod limits;
mod output;
mod parallel;
mod scale;
mod scene;
mod shape;
mod source;
mod table;
mod text;
mod ticks;

pub use diagnostic::{Diagnostic, Location, Result, Severity};
pub use limits::Limits;
pub use source::{FileLoader, Input, Loader};
