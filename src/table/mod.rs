//! Data in memory, as typed columns.

mod column;
mod value;

pub(crate) use column::{Categories, Column};
pub(crate) use value::Value;

use crate::diagnostic::{Diagnostic, Result, Severity};

/// Named columns of one length.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub fields: Vec<Field>,
    pub rows: usize,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: String,
    pub column: Column,
    /// What went wrong in reading this column. It is raised only if a mark uses the column.
    pub problem: Option<Diagnostic>,
}

/// How the data was laid out, which gives marks their default channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Rows with named columns.
    Records,
    /// Rows that are lists, in columns named `0`, `1` and so on.
    Tuples,
    /// A plain list, in the one column `value`.
    Values,
    /// A grid, row after row, in the one column `value`.
    Grid { width: usize, height: usize },
}

impl Table {
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The column that a spec asks for by name. Any problem in reading it is raised now.
    pub fn column(&self, name: &str, warnings: &mut Vec<Diagnostic>) -> Result<&Column> {
        let unknown = || Diagnostic::error(format!("the data has no column `{name}`")).suggesting(name, self.names());
        let field = self.field(name).ok_or_else(unknown)?;
        match &field.problem {
            Some(problem) if problem.severity() == Severity::Error => return Err(problem.clone()),
            problem => warnings.extend(problem.clone()),
        }
        Ok(&field.column)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.name.as_str())
    }
}
