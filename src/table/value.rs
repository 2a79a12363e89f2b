//! One cell of data.

use std::sync::Arc;

/// A single value, for domains, ticks and constants. Bulk data lives in a [`Column`](super::Column).
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Null,
    Bool(bool),
    Number(f64),
    /// Milliseconds since 1970, in UTC.
    Date(f64),
    Text(Arc<str>),
}
