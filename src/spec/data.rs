//! The ways to say where a table comes from.

use super::read::{Reader, Syntax, options};
use super::tree::{Kind, Node};
use super::value::{Count, Datum, Named, OneOrMore, Whole};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::{ColumnType, Format};

pub(crate) enum DataSpec {
    /// A name from the top-level `data`, or a path.
    Word(String),
    /// Rows written in the spec.
    Inline(Node),
    Source(Box<SourceOptions>),
}

options! {
    /// A file with the way to read it, or an inline grid.
    SourceOptions {
        /// The path, relative to the spec. It may end in `.gz`.
        file: String,
        /// The format, when the extension does not tell.
        r#type: Format,
        /// Values that mean no data.
        missing: OneOrMore<Datum>,
        /// What separates the columns of a text file.
        delimiter: String,
        /// The decimal mark, `.` or `,`.
        decimal: String,
        /// Lines to pass over at the top of a text file.
        skip: Whole,
        /// Whether the first row names the columns.
        header: bool,
        /// The types of columns, by name.
        types: Named<ColumnType>,
        /// The columns of an inline grid.
        width: Count,
        /// The rows of an inline grid.
        height: Count,
        /// The values of an inline grid, row after row.
        values: Node,
    }
}

impl Syntax for DataSpec {
    type Value = Self;

    fn expected() -> String {
        "a name, a path, a list or a source".into()
    }

    fn read(node: &Node, reader: &mut Reader) -> Result<Self> {
        match &node.kind {
            Kind::Text(word) => Ok(Self::Word(word.to_string())),
            Kind::List(_) => Ok(Self::Inline(node.clone())),
            Kind::Map(_) => {
                let source = SourceOptions::read(node, reader)?;
                if source.file.peek().is_some() == source.values.peek().is_some() {
                    return Err(Diagnostic::error("a source needs either `file` or `values`")
                        .with_hint("write `{file: data.csv}`, or a grid as `{width: 2, height: 1, values: [3, 4]}`"));
                }
                Ok(Self::Source(Box::new(source)))
            }
            _ => Err(Self::mismatch(node)),
        }
    }
}
