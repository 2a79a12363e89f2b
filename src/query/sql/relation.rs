//! A table as a database has it: what to call it, and the types of its columns.

use std::sync::Arc;

use arrow_schema::{DataType, Schema};

use super::text::Checked;
use crate::diagnostic::{Diagnostic, Result};
use crate::table::{Column, Field, Shape, Table};

pub(super) struct Relation {
    /// A quoted name, or a query in parentheses.
    pub from: String,
    /// The columns as a spec knows them, with no rows.
    pub header: Table,
    /// For each of them, its name in the database and its type.
    pub columns: Vec<(String, Stored)>,
    /// Whether its rows are the same on any number of threads.
    pub is_exact: bool,
    /// Whether it is an empty list, which does not say what its rows would have held.
    pub has_every_column: bool,
}

/// The classes of a database's types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stored {
    Integer,
    /// A number that may be NaN.
    Float,
    Date,
    TimeOfDay,
    Duration,
    Bool,
    Text,
}

/// The types of our own columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Date,
    Bool,
    Text,
}

impl Relation {
    pub fn new(from: String, schema: &Schema, is_exact: bool) -> Self {
        let (fields, columns) = (schema.fields().iter())
            .map(|field| {
                let stored = Stored::of(field);
                let mut own = Field::new(field.name(), stored.as_ref().map_or(Kind::Text, |own| own.kind()).empty());
                own.problem = stored.clone().err();
                (own, (field.name().clone(), stored.unwrap_or(Stored::Text)))
            })
            .unzip();
        Self { from, header: Table::new(fields, 0, Shape::Records), columns, is_exact, has_every_column: false }
    }

    /// The exact name of the column that a spec asks for. Any problem in reading it is raised now.
    pub fn find(&self, name: &str, warnings: &mut Vec<Diagnostic>) -> Result<&str> {
        // The header of any list looks like an empty one.
        let table = Table { rows: usize::from(!self.has_every_column), ..self.header.clone() };
        table.column(name, warnings)?;
        Ok(self.header.find(name).or(self.header.fields.first()).map_or("", |field| &field.name))
    }

    /// The name in the database and the type of a column that the header has.
    pub fn column(&self, name: &str) -> Option<&(String, Stored)> {
        self.header.names().position(|own| own == name).map(|index| &self.columns[index])
    }

    /// Raises what went wrong in reading the columns that some SQL names.
    pub fn raise_problems(&self, sql: &Checked, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        let columns = self.header.fields.iter().zip(&self.columns);
        // A type that we cannot draw is no problem for SQL, which can take it apart.
        for (field, _) in columns.filter(|(field, column)| column.1 != Stored::Text && sql.mentions(&field.name)) {
            self.header.column(&field.name, warnings)?;
        }
        Ok(())
    }
}

impl Stored {
    pub fn of(field: &arrow_schema::Field) -> Result<Self> {
        use DataType::*;
        let named = ["ADBC:postgresql:typname", "POSTGRESQL:type"].iter().find_map(|key| field.metadata().get(key));
        let kind = if let Dictionary(_, values) = field.data_type() { values } else { field.data_type() };
        Ok(match kind {
            // PostgreSQL's driver gives decimals as text.
            _ if named.is_some_and(|name| name == "numeric") => Self::Float,
            _ if kind.is_floating() => Self::Float,
            _ if kind.is_numeric() || kind.is_null() => Self::Integer,
            Timestamp(..) | Date32 | Date64 => Self::Date,
            Time32(_) | Time64(_) => Self::TimeOfDay,
            Duration(_) | Interval(_) => Self::Duration,
            Boolean => Self::Bool,
            _ if field.extension_type_name().is_some() => Self::Text,
            Utf8 | LargeUtf8 | Utf8View => Self::Text,
            _ => {
                return Err(Diagnostic::error(format!(
                    "`{}` has the type `{kind}`, which cannot be drawn",
                    field.name()
                ))
                .with_hint("convert it to numbers, dates, booleans or text"));
            }
        })
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Integer | Self::Float | Self::Duration => Kind::Number,
            Self::Date | Self::TimeOfDay => Kind::Date,
            Self::Bool => Kind::Bool,
            Self::Text => Kind::Text,
        }
    }
}

impl Kind {
    pub fn of(column: &Column) -> Self {
        match column {
            Column::Number(_) => Self::Number,
            Column::Date(_) => Self::Date,
            Column::Bool(_) => Self::Bool,
            Column::Text(_) => Self::Text,
        }
    }

    pub fn empty(self) -> Column {
        match self {
            Self::Number => Column::Number(Arc::default()),
            Self::Date => Column::Date(Arc::default()),
            Self::Bool => Column::Bool(Arc::default()),
            Self::Text => Column::Text(Arc::default()),
        }
    }
}
