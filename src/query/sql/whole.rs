//! A file that is read whole, or left to DuckDB if it is Parquet.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;

use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limits;
use crate::source::{self, Loader, ReadOptions};
use crate::table::{Column, Shape, Table, Value};

#[derive(Clone, Copy)]
pub(super) struct Access<'a> {
    pub loader: &'a dyn Loader,
    pub limits: &'a Limits,
}

pub(super) struct Rows {
    table: Arc<Table>,
    paths: Vec<PathBuf>,
}

impl From<Arc<Table>> for Rows {
    fn from(table: Arc<Table>) -> Self {
        Self { table, paths: Vec::new() }
    }
}

impl Rows {
    pub fn open(path: &Path, options: &ReadOptions, access: Access, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut rows =
            Self { table: Arc::new(Table::new(Vec::new(), 0, Shape::Records)), paths: vec![path.to_owned()] };
        if super::catalog::parquet_in_place(&rows, options, access.loader).is_none() {
            rows.table = Arc::new(source::read(path, options, access.loader, access.limits, warnings)?);
        }
        Ok(rows)
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub fn model(&self) -> &Table {
        &self.table
    }
}

/// A column of a result, which holds floats or text.
pub(super) fn column(arrays: &[ArrayRef]) -> Result<Column> {
    let mut values = Vec::new();
    for array in arrays {
        match array.as_string_opt::<i32>() {
            Some(text) => {
                values.extend(text.iter().map(|text| text.map_or(Value::Null, |text| Value::Text(text.into()))))
            }
            None => values
                .extend(array.as_primitive::<Float64Type>().iter().map(|it| it.map_or(Value::Null, Value::Number))),
        }
    }
    Column::from_values(&values)
}
