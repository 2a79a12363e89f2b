//! Readers of data files and inline data, one a format. Each gives a [`Table`].

mod cell;
mod delimited;
mod encoding;
mod json;
mod loader;
mod npy;
mod options;
mod region;
mod png;
mod geotiff;
mod asc;
mod stream;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use cell::date::iso as parse_date;
pub(crate) use encoding::decode_text;
pub use loader::{FileLoader, Input, Loader};
pub(crate) use options::{ColumnType, Format, Mesh, ReadOptions, Region, Slice};

use crate::diagnostic::{Diagnostic, Location, Result, Span};
use crate::limits::Limits;
use crate::table::Table;
use stream::Stream;

/// Reads a data file. Errors inside the file are located there; the caller gives the others a place.
pub(crate) fn read(
    path: &Path,
    options: &ReadOptions,
    loader: &dyn Loader,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table> {
    let stream = Stream::open(path, loader, limits)?;
    let name = stream.name.clone();
    let format = options.format.map_or_else(|| Format::detect(path, &stream.head), Ok)?;
    if matches!(format, Format::Json | Format::JsonLines | Format::Npy) {
        options.warn_of_text_keys(&format!("`{}` files", format.name()), warnings);
    }
    if format == Format::Npy {
        return npy::read(stream, options, limits);
    }
    let text = stream.into_text(limits)?;
    let document = Document { name: &name, text: &text };
    match format {
        Format::Json => json::read(document, options, limits),
        Format::JsonLines => json::read_lines(document, options, limits),
        _ => delimited::read(document, format, options, limits, warnings),
    }
}

/// Reads a list or a grid that is written in a spec.
pub(crate) fn inline(
    value: &serde_json::Value,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table> {
    if options.format.is_some() {
        warnings.push(Diagnostic::warning("`type` has no effect on inline data").with_hint("remove it"));
    }
    options.warn_of_text_keys("inline data", warnings);
    json::inline(value, options)
}

/// The text of a data file.
#[derive(Clone, Copy)]
struct Document<'a> {
    name: &'a str,
    text: &'a str,
}

impl Document<'_> {
    /// Points `diagnostic` at `length` bytes from `start`.
    fn locate(self, diagnostic: Diagnostic, start: usize, length: usize) -> Diagnostic {
        diagnostic.located(Location::of(self.name, self.text, Span { start, end: start + length }))
    }
}
