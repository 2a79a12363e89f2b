//! The command line: the only place that prints or exits.

mod check;
mod export;
mod options;
mod render;

use std::io::{ErrorKind, Write};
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
    /// Writes the numbers behind a mark: its contours as GeoJSON, or its grid as NumPy, CSV or GeoTIFF.
    Export(export::Arguments),
    /// Validates specs against their data, and writes nothing.
    Check(check::Arguments),
}

pub fn run() -> ExitCode {
    let succeeded = match Cli::parse().command {
        Command::Render(arguments) => report(render::run(&arguments)),
        Command::Export(arguments) => report(export::run(&arguments)),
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

fn print_plans(figure: &isopleth::Figure) {
    match figure.explanations() {
        [] => print(&"no mark runs a query"),
        plans => print(&plans.join("\n\n")),
    }
}

fn io_error(action: &str, error: &std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot {action}: {error}"))
}

/// A reader that has gone away, as `head` does, is no error.
fn write_to_stdout(bytes: &[u8]) -> isopleth::Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(io_error("write to standard output", &error)),
        _ => Ok(()),
    }
}
