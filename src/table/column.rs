//! A run of values of one type.

use std::sync::Arc;

use super::Value;

/// Values of one type, cheap to clone. In the numeric variants NaN is a missing value.
#[derive(Clone, Debug)]
pub(crate) enum Column {
    Number(Arc<Vec<f64>>),
    /// Milliseconds since 1970, in UTC.
    Date(Arc<Vec<f64>>),
    /// 0 or 1.
    Bool(Arc<Vec<f64>>),
    Text(Arc<Categories>),
}

/// Text in which each distinct string is kept once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Categories {
    /// For each row, its index in `names` or [`Categories::MISSING`].
    pub codes: Vec<u32>,
    pub names: Vec<Arc<str>>,
}

impl Categories {
    pub const MISSING: u32 = u32::MAX;
}

impl Column {
    pub fn len(&self) -> usize {
        match self {
            Self::Number(values) | Self::Date(values) | Self::Bool(values) => values.len(),
            Self::Text(text) => text.codes.len(),
        }
    }

    pub fn get(&self, row: usize) -> Value {
        match self {
            Self::Number(values) | Self::Date(values) | Self::Bool(values) if values[row].is_nan() => Value::Null,
            Self::Number(values) => Value::Number(values[row]),
            Self::Date(values) => Value::Date(values[row]),
            Self::Bool(values) => Value::Bool(values[row] != 0.0),
            Self::Text(text) => text.names.get(text.codes[row] as usize).cloned().map_or(Value::Null, Value::Text),
        }
    }
}
