//! `isopleth check`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::Options;
use super::report;

#[derive(Args)]
pub struct Arguments {
    /// YAML or JSON files, or `-` for standard input.
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
}

/// Draws each spec in memory, so that one that passes is sure to render. Tells whether all passed.
pub fn run(Arguments { specs, options }: &Arguments) -> bool {
    let renderer = options.renderer();
    let check = |path: &Path| options.warn(renderer.render(&options.read_spec(path)?)?.warnings());
    specs.iter().filter(|path| !report(check(path))).count() == 0
}
