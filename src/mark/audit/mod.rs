//! Warnings about data that would spoil a figure unnoticed.

mod outside;
pub(super) mod placeholder;
mod rows;

pub(crate) use outside::Stray;

use super::Context;
use crate::diagnostic::{Diagnostic, alternatives, count};
use crate::spec::{DataSpec, MarkSpec, NamedData, ScaleName};

/// Losing fewer than one row in so many does not change a figure, and real tables mostly have a few gaps.
const TOLERATED: usize = 100;

/// The warning for rows that lack one of the `names`, unless they are few or the source expects them.
pub(super) fn lost_rows(mark: &MarkSpec, [lost, all]: [usize; 2], names: &[&str], cx: &Context) -> Option<Diagnostic> {
    let is_expected = mark.common.data.peek().is_some_and(|data| declares_missing(data, cx.data, true));
    (lost > 0 && lost * TOLERATED >= all && !is_expected).then(|| {
        let (name, all, names) = (mark.name, count(all, "row"), alternatives(names));
        Diagnostic::warning(format!("the {name} mark drops {lost} of {all}, with a missing {names}")).with_hint(
            "if that is expected, leave them out with a `filter`, or name the source's `missing` values, such as \
             `missing: NA`",
        )
    })
}

/// The warning for values that lack the `sign` of a log scale, if there are any.
pub(crate) fn dropped_by_log(scale: ScaleName, sign: f64, dropped: usize) -> Option<Diagnostic> {
    (dropped > 0).then(|| {
        let (values, other) = (count(dropped, "value"), if sign > 0.0 { "negative" } else { "positive" });
        Diagnostic::warning(format!("the log scale `{}` drops {values}, zero or {other}", scale.as_str()))
            .with_hint("`type: symlog` shows all values")
    })
}

fn declares_missing(data: &DataSpec, named: &NamedData, follows_names: bool) -> bool {
    let by_name = |name: &String| {
        let found = named.iter().find(|(own, _)| follows_names && own == name).and_then(|(_, data)| data.peek());
        found.is_some_and(|data| declares_missing(data, named, false))
    };
    match data {
        DataSpec::Word(name) => by_name(name),
        DataSpec::From(options) => options.from.peek().is_some_and(by_name),
        DataSpec::Derived(derived) => {
            derived.base.as_ref().is_some_and(|base| declares_missing(base, named, follows_names))
        }
        DataSpec::Source(source) => source.missing.is_given(),
        DataSpec::Inline(_) => false,
    }
}
