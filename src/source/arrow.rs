//! From Arrow's arrays to our columns.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, TimeUnit};

use super::cell::Dictionary;
use crate::diagnostic::Diagnostic;
use crate::table::{Categories, Column, Field};
use crate::ticks::{DAY, power_of_ten};

/// The field for arrays of one type, end to end. A type that has no column of ours gives nulls and a problem.
///
/// A time of day is a date on 1 January 1970, and a duration is a number of milliseconds.
pub(crate) fn field(name: &str, arrays: &[ArrayRef]) -> Field {
    let rows = arrays.iter().map(|array| array.len()).sum();
    let kind = arrays.first().map_or(&DataType::Null, |array| value_type(array.data_type()));
    let column = if matches!(kind, DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View) {
        let (mut dictionary, mut codes) = (Dictionary::default(), Vec::with_capacity(rows));
        arrays.iter().try_for_each(|array| push_codes(array, &mut dictionary, &mut codes)).map(|()| {
            let names = dictionary.words.iter().map(|word| Arc::from(&*word.text)).collect();
            Column::Text(Arc::new(Categories { codes, names }))
        })
    } else {
        let mut numbers = Vec::with_capacity(rows);
        arrays.iter().try_for_each(|array| push_numbers(array, &mut numbers)).map(|()| typed(kind, numbers))
    };
    column.map_or_else(|| unsupported(name, kind, rows), |column| Field::new(name, column))
}

fn unsupported(name: &str, kind: &DataType, rows: usize) -> Field {
    let problem = Diagnostic::error(format!("column `{name}` has the type `{kind}`, which cannot be drawn"))
        .with_hint("convert it to numbers, dates, booleans or text");
    Field { problem: Some(problem), ..Field::new(name, vec![f64::NAN; rows].into()) }
}

pub(super) fn value_type(kind: &DataType) -> &DataType {
    match kind {
        DataType::Dictionary(_, values) => value_type(values),
        _ => kind,
    }
}

fn typed(kind: &DataType, numbers: Vec<f64>) -> Column {
    use DataType::*;
    match kind {
        Boolean => Column::Bool(Arc::new(numbers)),
        Timestamp(..) | Date32 | Date64 | Time32(_) | Time64(_) => Column::Date(Arc::new(numbers)),
        _ => numbers.into(),
    }
}

/// For each row of a dictionary array, the index of its value.
fn keys(array: &dyn Array) -> Option<(impl Iterator<Item = Option<usize>>, &ArrayRef)> {
    let array = array.as_any_dictionary_opt()?;
    let keys = if array.values().is_empty() { vec![0; array.len()] } else { array.normalized_keys() };
    let nulls = array.logical_nulls();
    let key = move |(row, key)| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)).then_some(key);
    Some((keys.into_iter().enumerate().map(key), array.values()))
}

fn text_at(array: &dyn Array, row: usize) -> Option<&str> {
    match array.data_type() {
        DataType::Utf8 => Some(array.as_string::<i32>().value(row)),
        DataType::LargeUtf8 => Some(array.as_string::<i64>().value(row)),
        _ => array.as_string_view_opt().map(|array| array.value(row)),
    }
}

fn push_codes<'a>(array: &'a dyn Array, dictionary: &mut Dictionary<'a>, codes: &mut Vec<u32>) -> Option<()> {
    let mut code = |text: Option<&'a str>| text.map_or(Categories::MISSING, |text| dictionary.code(text.into(), None));
    match array.data_type() {
        DataType::Utf8 => codes.extend(array.as_string::<i32>().iter().map(code)),
        DataType::LargeUtf8 => codes.extend(array.as_string::<i64>().iter().map(code)),
        DataType::Utf8View => codes.extend(array.as_string_view().iter().map(code)),
        _ => {
            let (keys, values) = keys(array)?;
            let mut known = vec![None; values.len()];
            codes.extend(keys.map(|key| {
                key.map_or(Categories::MISSING, |key| *known[key].get_or_insert_with(|| code(text_at(values, key))))
            }));
        }
    }
    Some(())
}

fn push_numbers(array: &dyn Array, numbers: &mut Vec<f64>) -> Option<()> {
    use TimeUnit::*;
    macro_rules! push {
        ($kind:ty, $convert:expr) => {
            numbers.extend(array.as_primitive::<$kind>().values().iter().copied().map($convert))
        };
    }
    let start = numbers.len();
    let (seconds, whole) = (|time: i64| time as f64 * 1000.0, |number: i64| number as f64);
    match *array.data_type() {
        DataType::Null => numbers.resize(start + array.len(), f64::NAN),
        DataType::Boolean => numbers.extend(array.as_boolean().values().iter().map(f64::from)),
        DataType::Int8 => push!(Int8Type, f64::from),
        DataType::Int16 => push!(Int16Type, f64::from),
        DataType::Int32 => push!(Int32Type, f64::from),
        DataType::Int64 => push!(Int64Type, whole),
        DataType::UInt8 => push!(UInt8Type, f64::from),
        DataType::UInt16 => push!(UInt16Type, f64::from),
        DataType::UInt32 => push!(UInt32Type, f64::from),
        DataType::UInt64 => push!(UInt64Type, |number| number as f64),
        DataType::Float16 => push!(Float16Type, f64::from),
        DataType::Float32 => push!(Float32Type, f64::from),
        DataType::Float64 => push!(Float64Type, f64::from),
        DataType::Decimal32(_, scale) => push!(Decimal32Type, decimal(scale, f64::from)),
        DataType::Decimal64(_, scale) => push!(Decimal64Type, decimal(scale, whole)),
        DataType::Decimal128(_, scale) => push!(Decimal128Type, decimal(scale, |digits: i128| digits as f64)),
        DataType::Decimal256(_, scale) => push!(Decimal256Type, decimal(scale, wide)),
        DataType::Date32 => push!(Date32Type, |days| f64::from(days) * DAY as f64),
        DataType::Date64 => push!(Date64Type, whole),
        DataType::Timestamp(Second, _) => push!(TimestampSecondType, seconds),
        DataType::Timestamp(Millisecond, _) => push!(TimestampMillisecondType, whole),
        DataType::Timestamp(Microsecond, _) => push!(TimestampMicrosecondType, milliseconds::<1000>),
        DataType::Timestamp(Nanosecond, _) => push!(TimestampNanosecondType, milliseconds::<1_000_000>),
        DataType::Time32(Second) => push!(Time32SecondType, |time| seconds(time.into())),
        DataType::Time32(Millisecond) => push!(Time32MillisecondType, f64::from),
        DataType::Time64(Microsecond) => push!(Time64MicrosecondType, milliseconds::<1000>),
        DataType::Time64(Nanosecond) => push!(Time64NanosecondType, milliseconds::<1_000_000>),
        DataType::Duration(Second) => push!(DurationSecondType, seconds),
        DataType::Duration(Millisecond) => push!(DurationMillisecondType, whole),
        DataType::Duration(Microsecond) => push!(DurationMicrosecondType, milliseconds::<1000>),
        DataType::Duration(Nanosecond) => push!(DurationNanosecondType, milliseconds::<1_000_000>),
        _ => {
            let ((keys, values), mut known) = (keys(array)?, Vec::new());
            push_numbers(values, &mut known)?;
            numbers.extend(keys.map(|key| key.map_or(f64::NAN, |key| known[key])));
        }
    }
    if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
        (!nulls.inner()).set_indices().for_each(|row| numbers[start + row] = f64::NAN);
    }
    Some(())
}

/// Nanoseconds since 1970 have more digits than a float, so the whole milliseconds are taken out first.
fn milliseconds<const TICKS: i64>(time: i64) -> f64 {
    time.div_euclid(TICKS) as f64 + time.rem_euclid(TICKS) as f64 / TICKS as f64
}

/// Dividing by an exact power of ten gives the float that the digits spell, which multiplying by its inverse does not.
fn decimal<T>(scale: i8, number: impl Fn(T) -> f64) -> impl Fn(T) -> f64 {
    let unit = power_of_ten(scale.unsigned_abs().into());
    move |digits| if scale < 0 { number(digits) * unit } else { number(digits) / unit }
}

fn wide(digits: arrow_buffer::i256) -> f64 {
    let (low, high) = digits.to_parts();
    digits.to_i128().map_or_else(|| libm::ldexp(high as f64, 128) + low as f64, |digits| digits as f64)
}
