//! Tests of whole figures, through the public API and the command line.

mod arrows;
mod axis_marks;
mod bars;
mod cli;
mod contours;
mod documents;
mod errors;
mod export;
mod fields;
mod guides;
mod hard_inputs;
mod images;
mod interpolators;
mod library;
mod manual;
mod map_files;
mod maps;
mod marks;
mod paths;
mod queries;
mod relief;
mod scales;
mod snapshots;
mod stacks;
mod support;
mod tilings;
