//! The command line: the only place that prints or exits.

mod check;
mod options;
mod render;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use isopleth::Diagnostic;

/// Turns YAML or JSON plot specs into figures of fields: rasters, contours and densities.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 done, 1 an error in a spec, its data or the output, 2 a wrong command line."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Draws a spec as SVG or PNG.
    Render(render::Arguments),
    /// Validates specs against their data, and writes nothing.
    Check(check::Arguments),
}

pub fn run() -> ExitCode {
    let succeeded = match Cli::parse().command {
        Command::Render(arguments) => report(render::run(&arguments)),
        Command::Check(arguments) => check::run(&arguments),
    };
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Prints any error, and tells whether there was none.
fn report(outcome: isopleth::Result<()>) -> bool {
    outcome.inspect_err(print).is_ok()
}

fn print(message: &impl std::fmt::Display) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{message}");
}

fn io_error(action: &str, error: &std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot {action}: {error}"))
}
