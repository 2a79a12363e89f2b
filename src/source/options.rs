//! The keys of a source mapping.

use std::path::Path;

use super::cell::date;
use super::decode_text;
use crate::diagnostic::{Diagnostic, Result};
use crate::table::{Value, position_of_name};

/// What a spec says about its data. Whatever it leaves out is detected.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ReadOptions {
    pub format: Option<Format>,
    /// Values that mean no data, besides the usual words.
    pub missing: Vec<Value>,
    pub delimiter: Option<String>,
    pub decimal: Option<char>,
    /// Lines to pass over at the top.
    pub skip: Option<usize>,
    pub header: Option<bool>,
    pub types: Vec<(String, ColumnType)>,
    /// The object of a TopoJSON file.
    pub layer: Option<String>,
    pub mesh: Option<Mesh>,
    /// The variable of a NetCDF file, and its slice along each other dimension.
    pub variable: Option<String>,
    pub at: Vec<(String, Slice)>,
    /// The band of a GeoTIFF, from 1.
    pub band: Option<usize>,
    pub region: Region,
}

/// Which borders of a TopoJSON object to take as lines, each once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mesh {
    All,
    /// Only those between two shapes.
    Interior,
}

/// A place along a dimension.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Slice {
    /// From 0, or back from the end if negative.
    Index(i64),
    /// Where the coordinate is this number, date or name.
    Value(Value),
}

/// How much of a grid to read, in the formats that can read a part.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Region {
    #[default]
    Whole,
    /// The whole, unless it has more cells than this and has axes: then only [`Place::unread`](crate::table::Place).
    AtMost(usize),
    /// These columns and rows, in blocks of `step` cells that each become one: their mean, or else their middle cell.
    Part { ranges: [std::ops::Range<usize>; 2], step: [usize; 2], average: bool },
}

impl ReadOptions {
    /// Warns of the keys that only delimited text can use.
    pub(super) fn warn_of_text_keys(&self, source: &str, warnings: &mut Vec<Diagnostic>) {
        let keys = [
            ("delimiter", self.delimiter.is_some()),
            ("decimal", self.decimal.is_some()),
            ("skip", self.skip.is_some()),
            ("header", self.header.is_some()),
        ];
        warnings.extend(keys.iter().filter(|(_, is_set)| *is_set).map(|(key, _)| {
            Diagnostic::warning(format!("`{key}` has no effect on {source}"))
                .with_hint("it is for delimited text, such as CSV; remove it")
        }));
    }

    /// The type that is asked for each of these columns.
    pub(super) fn types_of(&self, names: &[impl AsRef<str>]) -> Result<Vec<Option<&ColumnType>>> {
        let names = || names.iter().map(AsRef::as_ref);
        let mut types = vec![None; names().len()];
        for (name, wanted) in &self.types {
            let column = position_of_name(name, names()).ok_or_else(|| {
                Diagnostic::error(format!("`types` names `{name}`, but the data has no such column"))
                    .suggesting(name, names())
            })?;
            types[column] = Some(wanted);
        }
        Ok(types)
    }
}

/// The format of a data file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// Delimited text, with any delimiter.
    Csv,
    /// Delimited text, most likely with tabs.
    Tsv,
    /// Delimited text whose lines are always rows of a table, never of a grid.
    Xyz,
    Json,
    JsonLines,
    Npy,
}

impl Format {
    /// The values of `type`, which are also the extensions.
    const NAMES: [(&str, Self); 7] = [
        ("csv", Self::Csv),
        ("tsv", Self::Tsv),
        ("xyz", Self::Xyz),
        ("json", Self::Json),
        ("jsonl", Self::JsonLines),
        ("ndjson", Self::JsonLines),
        ("npy", Self::Npy),
    ];

    /// Extensions of formats that have no reader, and that must not be taken for delimited text.
    const FOREIGN: [&str; 16] = [
        "arrow", "asc", "feather", "h5", "html", "nc", "npz", "ods", "parquet", "png", "shp", "tif", "tiff", "xls",
        "xlsx", "zip",
    ];

    pub fn parse(name: &str) -> Result<Self> {
        Self::named(name).ok_or_else(|| {
            Diagnostic::error(format!("unknown data format `{name}`"))
                .suggesting(name, Self::NAMES.map(|(name, _)| name))
        })
    }

    fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, format)| format)
    }

    pub(super) fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, format)| *format == self).map_or("", |(name, _)| name)
    }

    /// The format by the file's extension, or failing that by its first bytes.
    pub(super) fn detect(path: &Path, head: &[u8]) -> Result<Self> {
        let file = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let extension = file.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);
        if Self::FOREIGN.contains(&extension) {
            return Err(Diagnostic::error(format!(
                "cannot read `{}`: `.{extension}` files are not supported",
                path.display()
            ))
            .with_hint("save the data as CSV, JSON or `.npy`, or set `type` if it is one of those"));
        }
        Ok(Self::named(extension).unwrap_or_else(|| {
            if head.starts_with(super::npy::MAGIC) {
                Self::Npy
            } else if decode_text(head.to_vec()).trim_start().starts_with(['[', '{']) {
                Self::Json
            } else {
                Self::Csv
            }
        }))
    }
}

/// A value of `types`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ColumnType {
    Number,
    Date,
    /// Dates that follow a pattern, such as `%d/%m/%Y`.
    DatePattern(String),
    Text,
    Boolean,
}

impl ColumnType {
    pub fn parse(name: &str) -> Result<Self> {
        match name {
            "number" => Ok(Self::Number),
            "date" => Ok(Self::Date),
            "text" | "string" => Ok(Self::Text),
            "boolean" => Ok(Self::Boolean),
            _ if date::is_pattern(name) => Ok(Self::DatePattern(name.to_owned())),
            _ if name.contains('%') => Err(Diagnostic::error(format!("`{name}` is not a pattern for dates"))
                .with_hint("write a year, `%Y` or `%y`, with any of `%m %b %B %d %j %H %I %M %S %p %z`")),
            _ => Err(Diagnostic::error(format!("unknown column type `{name}`"))
                .suggesting(name, ["number", "date", "text", "boolean", "serial", "%d/%m/%Y", "%m/%d/%Y"])),
        }
    }
}
