//! Columns that come in batches.

use std::sync::Arc;

use foldhash::fast::RandomState;

use super::{Categories, Column};

impl Column {
    /// Whether it has no value at all, and so might as well be of any type.
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Number(values) if values.iter().all(|value| value.is_nan()))
    }

    pub fn has_type_of(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }

    /// This batch with the type of the whole column, from which it may differ if it is blank.
    pub fn with_type_of(self, model: &Self) -> Self {
        match (self.numbers(), model) {
            _ if self.has_type_of(model) => self,
            (Some(numbers), Self::Number(_) | Self::Date(_) | Self::Bool(_)) => model.like(numbers.to_vec()),
            _ => model.emptied().like(vec![f64::NAN; self.len()]),
        }
    }

    /// A column of this type with no rows.
    pub fn emptied(&self) -> Self {
        match self {
            Self::Text(_) => Self::Text(Arc::default()),
            _ => self.like(Vec::new()),
        }
    }

    /// What the type is called, as in "the column holds dates".
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Number(_) => "numbers",
            Self::Date(_) => "dates",
            Self::Bool(_) => "booleans",
            Self::Text(_) => "text",
        }
    }
}

/// A column that grows, and takes its type at the end. Text is held as the number of each string.
#[derive(Default)]
pub(crate) struct Pile {
    pub numbers: Vec<f64>,
    names: Vec<Arc<str>>,
    codes: std::collections::HashMap<Arc<str>, u32, RandomState>,
    text_bytes: usize,
}

impl Pile {
    /// The numbers that stand for a batch's values here.
    pub fn encode(&mut self, batch: &Column) -> Arc<Vec<f64>> {
        let Column::Text(text) = batch else { return batch.numbers_or_codes() };
        let mut known = vec![None; text.names.len()];
        let number = |&code: &u32| match known.get_mut(code as usize) {
            Some(known) => *known.get_or_insert_with(|| self.code(&text.names[code as usize]).into()),
            None => f64::NAN,
        };
        Arc::new(text.codes.iter().map(number).collect())
    }

    fn code(&mut self, name: &Arc<str>) -> u32 {
        *self.codes.entry(name.clone()).or_insert_with(|| {
            self.text_bytes += name.len() + 64;
            self.names.push(name.clone());
            self.names.len() as u32 - 1
        })
    }

    pub fn extend(&mut self, batch: &Column) {
        let numbers = self.encode(batch);
        self.numbers.extend_from_slice(&numbers);
    }

    pub fn bytes(&self) -> usize {
        8 * self.numbers.len() + self.text_bytes
    }

    pub fn finish(self, model: &Column) -> Column {
        match model {
            Column::Text(_) => {
                Column::Text(Arc::new(Categories { codes: Vec::new(), names: self.names })).like(self.numbers)
            }
            _ => model.like(self.numbers),
        }
    }
}
