//! The options that all commands share.

use std::path::Path;

use clap::{Args, ValueEnum};
use isopleth::{Diagnostic, Engine, Limits, Renderer, Result, Spec};

use super::{io_error, print};

#[derive(Args)]
pub struct Options {
    /// Overrides a param of the spec. May be repeated.
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = name_and_value)]
    params: Vec<(String, String)>,
    /// Fails on warnings.
    #[arg(long)]
    strict: bool,
    /// Where queries on files and inline data run.
    #[arg(long, value_enum, default_value_t = EngineName::Auto)]
    engine: EngineName,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// On the built-in executor, unless they have SQL text.
    Auto,
    /// On DuckDB.
    Duckdb,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitFlags {
    /// Bytes of a spec, with its aliases and params written out.
    #[arg(long, value_name = "N", default_value_t = Limits::default().spec_bytes)]
    max_spec_bytes: u64,
    /// Levels of nesting in a spec or a formula, up to 250.
    #[arg(long, value_name = "N", default_value_t = Limits::default().nesting, value_parser = clap::value_parser!(u64).range(..=250))]
    max_nesting: u64,
    /// Pixels in an image, or cells in a computed grid.
    #[arg(long, value_name = "N", default_value_t = Limits::default().pixels)]
    max_pixels: u64,
    /// Levels of a contour or density.
    #[arg(long, value_name = "N", default_value_t = Limits::default().levels)]
    max_levels: u64,
    /// Ticks or categories of a scale.
    #[arg(long, value_name = "N", default_value_t = Limits::default().ticks)]
    max_ticks: u64,
    /// Facets in a plot.
    #[arg(long, value_name = "N", default_value_t = Limits::default().facets)]
    max_facets: u64,
    /// Loop steps that a formula takes for one value.
    #[arg(long, value_name = "N", default_value_t = Limits::default().loop_steps)]
    max_loop_steps: u64,
    /// Bytes of a data file in memory.
    #[arg(long, value_name = "N", default_value_t = Limits::default().data_bytes)]
    max_data_bytes: u64,
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.into(), value.into())).ok_or("expected NAME=VALUE")
}

/// Whether a path is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Options {
    fn limits(&self) -> Limits {
        let (flags, mut limits) = (&self.limits, Limits::default());
        limits.spec_bytes = flags.max_spec_bytes;
        limits.nesting = flags.max_nesting;
        limits.pixels = flags.max_pixels;
        limits.levels = flags.max_levels;
        limits.ticks = flags.max_ticks;
        limits.facets = flags.max_facets;
        limits.loop_steps = flags.max_loop_steps;
        limits.data_bytes = flags.max_data_bytes;
        limits
    }

    pub fn renderer(&self) -> Renderer {
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Duckdb => Engine::DuckDb,
        };
        self.params.iter().fold(Renderer::new().limits(self.limits()).engine(engine), |renderer, (name, value)| {
            renderer.param(name, value)
        })
    }

    pub fn read_spec(&self, path: &Path) -> Result<Spec> {
        if is_standard_stream(path) {
            return Spec::read(std::io::stdin().lock(), "<stdin>", &self.limits());
        }
        let file =
            std::fs::File::open(path).map_err(|error| io_error(&format!("read `{}`", path.display()), &error))?;
        Spec::read(file, path, &self.limits())
    }

    /// Prints the warnings, which are an error under `--strict`.
    pub fn warn(&self, warnings: impl IntoIterator<Item = impl std::fmt::Display>) -> Result<()> {
        match warnings.into_iter().inspect(print).count() {
            1.. if self.strict => Err(Diagnostic::error("there are warnings, and `--strict` is on")),
            _ => Ok(()),
        }
    }
}
