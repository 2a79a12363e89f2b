//! Building, picking from and grouping columns.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

use super::{Categories, Column, Value};
use crate::diagnostic::{Diagnostic, Result};

/// A [`Value`] that can be hashed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Null,
    Bool(bool),
    Number(u64),
    Text(Arc<str>),
}

/// Whether a number can be meant as milliseconds since 1970. A small one, such as a year, cannot.
pub(crate) fn is_timestamp(number: f64) -> bool {
    number == 0.0 || number.abs() >= 1e6
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) | Self::Date(number) => Some(number),
            Self::Bool(flag) => Some(flag.into()),
            Self::Null | Self::Text(_) => None,
        }
    }

    pub fn identity(&self) -> Identity {
        match self {
            Self::Null => Identity::Null,
            Self::Bool(flag) => Identity::Bool(*flag),
            // Adding zero turns -0 into 0.
            Self::Number(number) | Self::Date(number) => Identity::Number((number + 0.0).to_bits()),
            Self::Text(text) => Identity::Text(text.clone()),
        }
    }

    /// Ascending: numbers, then text, then missing values.
    pub fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            _ => match (self.number(), other.number()) {
                (Some(a), Some(b)) => a.total_cmp(&b),
                (a, b) => (a.is_none(), *self == Self::Null).cmp(&(b.is_none(), *other == Self::Null)),
            },
        }
    }
}

impl From<Vec<f64>> for Column {
    fn from(numbers: Vec<f64>) -> Self {
        Self::Number(Arc::new(numbers))
    }
}

impl From<&Value> for Column {
    fn from(value: &Value) -> Self {
        match value {
            Value::Text(text) => Self::Text(Arc::new(Categories { codes: vec![0], names: vec![text.clone()] })),
            Value::Date(date) => Self::Date(Arc::new(vec![*date])),
            Value::Bool(flag) => Self::Bool(Arc::new(vec![f64::from(*flag)])),
            Value::Null | Value::Number(_) => vec![value.number().unwrap_or(f64::NAN)].into(),
        }
    }
}

impl Column {
    /// A column of values that are all of one type, or missing.
    pub fn from_values(values: &[Value]) -> Result<Self> {
        let mut present = values.iter().filter(|value| **value != Value::Null);
        let first = present.next().unwrap_or(&Value::Null);
        if present.any(|value| std::mem::discriminant(value) != std::mem::discriminant(first)) {
            return Err(Diagnostic::error("the list mixes values of different types")
                .with_hint("put numbers in quotes if they are names"));
        }
        if !matches!(first, Value::Text(_)) {
            let numbers = values.iter().map(|value| value.number().unwrap_or(f64::NAN));
            return Ok(Self::from(first).like(numbers.collect()));
        }
        let (mut text, mut known) = (Categories::default(), HashMap::new());
        for value in values {
            let code = match value {
                Value::Text(name) => *known.entry(name).or_insert_with(|| {
                    text.names.push(name.clone());
                    text.names.len() as u32 - 1
                }),
                _ => Categories::MISSING,
            };
            text.codes.push(code);
        }
        Ok(Self::Text(Arc::new(text)))
    }

    /// The values of any column but text.
    pub fn numbers(&self) -> Option<&[f64]> {
        match self {
            Self::Number(values) | Self::Date(values) | Self::Bool(values) => Some(values),
            Self::Text(_) => None,
        }
    }

    /// The numbers, or for text the codes of its categories.
    pub fn numbers_or_codes(&self) -> Arc<Vec<f64>> {
        let number = |&code: &u32| if code == Categories::MISSING { f64::NAN } else { code.into() };
        match self {
            Self::Number(values) | Self::Date(values) | Self::Bool(values) => values.clone(),
            Self::Text(text) => Arc::new(text.codes.iter().map(number).collect()),
        }
    }

    /// A column of this type, from numbers such as [`Column::numbers_or_codes`] gives.
    pub fn like(&self, numbers: Vec<f64>) -> Self {
        let code = |number: f64| if number >= 0.0 { number as u32 } else { Categories::MISSING };
        match self {
            Self::Number(_) => Self::Number(Arc::new(numbers)),
            Self::Date(_) => Self::Date(Arc::new(numbers)),
            Self::Bool(_) => Self::Bool(Arc::new(numbers)),
            Self::Text(text) => Self::Text(Arc::new(Categories {
                codes: numbers.into_iter().map(code).collect(),
                names: text.names.clone(),
            })),
        }
    }

    pub fn take(&self, rows: impl Iterator<Item = usize>) -> Self {
        match self {
            Self::Number(values) | Self::Date(values) | Self::Bool(values) => {
                self.like(rows.map(|row| values[row]).collect())
            }
            Self::Text(text) => Self::Text(Arc::new(Categories {
                codes: rows.map(|row| text.codes[row]).collect(),
                names: text.names.clone(),
            })),
        }
    }

    /// What two rows have alike exactly when their values are equal.
    pub fn code(&self, row: usize) -> u64 {
        match self {
            Self::Number(values) | Self::Date(values) | Self::Bool(values) if values[row].is_nan() => u64::MAX,
            Self::Number(values) | Self::Date(values) | Self::Bool(values) => (values[row] + 0.0).to_bits(),
            Self::Text(text) => text.codes[row].into(),
        }
    }

    /// The rows with each value, in order of first appearance.
    pub fn group(&self, rows: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let (mut groups, mut known) = (Vec::<Vec<usize>>::new(), HashMap::new());
        for row in rows {
            let group = *known.entry(self.code(row)).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(row);
        }
        groups
    }

    /// Each value once, in order of first appearance.
    pub fn distinct(&self) -> impl Iterator<Item = Value> {
        let mut seen = std::collections::HashSet::new();
        // Neighbouring cells of a field are mostly alike, and comparing is much quicker than hashing.
        let changes = (0..self.len()).filter(|&row| row == 0 || self.code(row) != self.code(row - 1));
        changes.filter(move |&row| seen.insert(self.code(row))).map(|row| self.get(row))
    }

    pub fn is_truthy(&self, row: usize) -> bool {
        match self.get(row) {
            Value::Text(text) => !text.is_empty(),
            other => other.number().is_some_and(|number| number != 0.0),
        }
    }
}
