//! Tests of whole figures, through the public API and the command line.

mod cli;
mod errors;
mod fields;
mod guides;
mod hard_inputs;
mod library;
mod manual;
mod map_files;
mod maps;
mod marks;
mod scales;
mod snapshots;
mod support;
