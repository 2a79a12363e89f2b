//! What is said about a column whose cells do not fit its type, or can be read in two ways.

use super::Origin;
use super::date::{self, Order};
use super::detect::Cells;
use super::words::Word;
use crate::diagnostic::{Diagnostic, count};

impl Cells<'_> {
    pub fn stray(&self, word: usize, noun: &str, rows: usize, type_is_given: bool) -> Diagnostic {
        let (name, text) = (self.name, self.shown(word));
        let others = match rows.saturating_sub(1) {
            0 => String::new(),
            others => format!(" (and {} like it)", count(others, "more cell")),
        };
        let otherwise = match self.typing.origin {
            _ if type_is_given && noun == "a date" => {
                "give a pattern in `types`, such as `%d/%m/%Y`, `%s` for seconds since 1970 or `serial`".to_owned()
            }
            _ if type_is_given => "check `types`".to_owned(),
            Origin::Inline if self.words.iter().any(|word| word.is_literal) => {
                "put every value in quotes for categories".to_owned()
            }
            _ => format!("set `types: {{{name}: text}}` for categories"),
        };
        let error = Diagnostic::error(format!("`{text}` in column `{name}` is not {noun}{others}"));
        self.at_word(
            error.with_hint(format!("correct it, set `missing: {text:?}` if it means no data, or {otherwise}")),
            word,
        )
    }

    pub fn unclear_decimal(&self, word: usize) -> Diagnostic {
        let (name, text) = (self.name, self.shown(word));
        let diagnostic = if text.contains(',') {
            Diagnostic::error(format!("the comma of `{text}` in column `{name}` may mark decimals or thousands"))
        } else {
            Diagnostic::warning(format!(
                "the point of `{text}` in column `{name}` is taken to mark decimals, not thousands"
            ))
        };
        self.at_word(diagnostic.with_hint("set `decimal: \".\"` or `decimal: \",\"`"), word)
    }

    pub fn unclear_order(&self, word: usize) -> Diagnostic {
        let (name, text) = (self.name, self.shown(word));
        let pattern = |order| date::pattern_for(self.words[word].text.trim(), order);
        let (day_first, month_first) = (pattern(Order::DayFirst), pattern(Order::MonthFirst));
        let error =
            Diagnostic::error(format!("dates like `{text}` in column `{name}` may have the day or the month first"));
        self.at_word(
            error.with_hint(format!(
                "set `types: {{{name}: \"{day_first}\"}}` or `types: {{{name}: \"{month_first}\"}}`"
            )),
            word,
        )
    }

    /// The `word` can be read only in one order, and the `other` only in the other.
    pub fn mixed_order(&self, word: usize, other: usize) -> Diagnostic {
        let (name, text, other) = (self.name, self.shown(word), self.shown(other));
        let message = format!("`{text}` and `{other}` in column `{name}` differ in the order of day and month");
        self.at_word(Diagnostic::error(message).with_hint("write all its dates in one way, such as `2021-03-04`"), word)
    }

    pub fn has_clock_times(&self, word: usize) -> Diagnostic {
        let (name, text) = (self.name, self.shown(word));
        let message = format!("column `{name}` is read as text, in which times like `{text}` are out of order");
        let hint = format!("set `types: {{{name}: date}}` for times of day, or `types: {{{name}: text}}`");
        self.at_word(Diagnostic::warning(message).with_hint(hint), word)
    }

    pub fn has_unit(&self, unit: &str) -> Diagnostic {
        let name = self.name;
        let warning = Diagnostic::warning(format!(
            "column `{name}` is read as text, because its numbers carry the unit `{unit}`"
        ));
        self.at_word(
            warning
                .with_hint(format!("set `types: {{{name}: number}}` to drop the unit, or `types: {{{name}: text}}`")),
            0,
        )
    }

    /// A word, short and on one line.
    fn shown(&self, word: usize) -> String {
        self.words[word].text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect()
    }

    fn at_word(&self, diagnostic: Diagnostic, word: usize) -> Diagnostic {
        match &self.words[word] {
            Word { text, offset: Some(offset), .. } => (self.locate)(diagnostic, *offset, text.len()),
            _ => diagnostic,
        }
    }
}

/// A warning if the column is named like a date, and its numbers would be a spreadsheet's days from 1954 to 2064.
pub(super) fn serial_dates(name: &str, values: &[f64]) -> Option<Diagnostic> {
    const NAMES: [&str; 6] = ["date", "dates", "day", "datetime", "timestamp", "datum"];
    let is_date = |word: &str| word.ends_with("Date") || NAMES.iter().any(|known| known.eq_ignore_ascii_case(word));
    name.split(|c: char| !c.is_alphabetic()).any(is_date).then_some(())?;
    let mut days = values.iter().filter(|value| !value.is_nan()).peekable();
    (days.peek().is_some() && days.all(|day| (20_000.0..60_000.0).contains(day))).then(|| {
        Diagnostic::warning(format!("column `{name}` is read as numbers, but they look like a spreadsheet's dates"))
            .with_hint(format!("set `types: {{{name}: serial}}` for dates, or `types: {{{name}: number}}`"))
    })
}
