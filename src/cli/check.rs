//! `isopleth check`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::Options;
use super::{print_plans, report};

#[derive(Args)]
pub struct Arguments {
    /// YAML or JSON files, or `-` for standard input.
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Prints the plan of each query, and any SQL, to standard error.
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    options: Options,
}

/// Draws each spec in memory, so that one that passes is sure to render. Tells whether all passed.
pub fn run(Arguments { specs, explain, options }: &Arguments) -> bool {
    let renderer = options.renderer();
    let check = |path: &Path| {
        let figure = renderer.render(&options.read_spec(path)?)?;
        if *explain {
            print_plans(&figure);
        }
        options.warn(figure.warnings())
    };
    specs.iter().filter(|path| !report(check(path))).count() == 0
}
