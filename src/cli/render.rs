//! `isopleth render`.

use std::path::PathBuf;

use clap::Args;
use isopleth::{Format, Result};

use super::options::{Options, is_standard_stream};
use super::{print_plans, write_to_stdout};

#[derive(Args)]
pub struct Arguments {
    /// A YAML or JSON file, or `-` for standard input.
    spec: PathBuf,
    /// The file to write, or `-` for standard output. By default the spec's path with the format's extension.
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// `svg` or `png`. By default the output's extension decides.
    #[arg(long, value_parser = |name: &str| name.parse::<Format>().map_err(|_| "expected `svg` or `png`"))]
    format: Option<Format>,
    /// The pixels of a PNG for each pixel of the figure.
    #[arg(long, value_parser = positive, allow_negative_numbers = true)]
    scale: Option<f64>,
    /// Prints the plan of each query, and any SQL, to standard error.
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    options: Options,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&number: &f64| number > 0.0 && number.is_finite()).ok_or("expected a number above 0")
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { spec, output, format, scale, explain, options } = arguments;
    let format = match (format, output) {
        (Some(format), _) => *format,
        (None, Some(path)) if !is_standard_stream(path) => Format::of_path(path)?,
        (None, _) => Format::Svg,
    };
    let figure = options.renderer().scale(scale.unwrap_or(1.0)).render(&options.read_spec(spec)?)?;
    if *explain {
        print_plans(&figure);
    }
    let idle_scale =
        (scale.is_some() && format != Format::Png).then(|| "warning: `--scale` has an effect only on PNG".to_owned());
    let format_warnings = figure.format_warnings(format);
    options.warn(figure.warnings().iter().chain(&format_warnings).map(ToString::to_string).chain(idle_scale))?;

    match output {
        Some(path) if !is_standard_stream(path) => figure.save_as(path, format),
        None if !is_standard_stream(spec) => figure.save_as(spec.with_extension(format.extension()), format),
        _ => write_to_stdout(&figure.encode(format)?),
    }
}
