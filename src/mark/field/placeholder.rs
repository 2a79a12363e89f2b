//! Spots the absurd values that some files use for "no data".

use crate::diagnostic::Diagnostic;
use crate::mark::{Channel, Context};
use crate::table::Column;
use crate::{format, parallel};

const ABSURD: f64 = 1e19;
/// How much larger than every other value a placeholder is.
const GAP: f64 = 1e9;

pub(in crate::mark) fn warn(channel: &Channel, cx: &mut Context) {
    let Column::Number(values) = &channel.values else { return };
    let Some(suspect) = find(values) else { return };
    let shown = format::javascript(suspect);
    let warning = Diagnostic::warning(format!("some values are {shown}, far from all the others")).with_hint(format!(
        "if that means no data, add `missing: {}` to the source",
        shown.replace("Infinity", ".inf")
    ));
    cx.warnings.push(warning.at(channel.span));
}

fn find(values: &[f64]) -> Option<f64> {
    let has_absurd = |chunk: &[f64]| chunk.iter().fold(false, |found, value| found | (value.abs() >= ABSURD));
    if !parallel::map(values.chunks(1 << 16), values.len(), has_absurd).contains(&true) {
        return None;
    }
    let largest_below =
        |limit: f64| values.iter().map(|value| value.abs()).filter(|&size| size < limit).fold(0.0, f64::max);
    let largest = largest_below(f64::INFINITY);
    let stands_alone = largest >= ABSURD && largest_below(largest) * GAP < largest;
    values.iter().copied().find(|value| value.is_infinite() || (stands_alone && value.abs() == largest))
}

#[cfg(test)]
mod tests {
    use super::find;

    #[test]
    fn large_values_are_suspect_only_when_they_stand_alone() {
        assert_eq!(find(&[1.0, -1e20, 3.0, -1e20]), Some(-1e20));
        assert_eq!(find(&[1.0, f64::INFINITY]), Some(f64::INFINITY));
        assert_eq!(find(&[0.0, 3.3e23, 6e24, f64::NAN]), None);
    }
}
