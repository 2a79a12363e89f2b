//! A pass over a large text that settles the types of its columns.
//!
//! Plain numbers and ISO dates leave only a few figures behind. Any other column leaves each of its words once, with its
//! count, which is all that typing needs.

use super::Large;
use super::blocks::Block;
use super::buffer::{Gathered, Plan};
use crate::diagnostic::{Diagnostic, Location, Result};
use crate::limits::{Limit, Limits};
use crate::parallel;
use crate::source::batches::{Access, Summary};
use crate::source::cell::Dictionary;
use crate::table::Field;

/// What a word costs besides its text, which is held twice.
const WORD_BYTES: usize = 128;

pub(super) struct Findings {
    pub plan: Plan,
    pub is_done: bool,
    pub figures: Figures,
    pub dictionary: Dictionary<'static>,
    counts: Vec<usize>,
    last_word: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Figures {
    pub summary: Summary,
    sum: f64,
    last: f64,
}

/// What one block has in a column.
enum Seen {
    Values(Figures),
    /// Each word with its offset and its count, and which is in the last row.
    Words(Vec<(String, usize, usize)>, Option<usize>),
    Nothing,
}

struct Report {
    columns: Vec<Seen>,
    rows: usize,
    /// Unless the block has no rows, the place of any row of totals at its end.
    totals: Option<Option<Location>>,
    warnings: Vec<Diagnostic>,
}

impl Figures {
    /// Of values and how often each occurs.
    fn of(values: impl Iterator<Item = (f64, usize)>, last: f64) -> Self {
        let (mut count, mut sum, [mut least, mut most]) = (0, 0.0, Summary::EMPTY.extent);
        for (value, times) in values.filter(|(value, _)| !value.is_nan()) {
            (count, sum, least, most) = (count + times, sum + value * times as f64, least.min(value), most.max(value));
        }
        Self { summary: Summary { count: Some(count), extent: [least, most] }, sum, last }
    }
}

impl Findings {
    pub fn new(plan: Plan) -> Self {
        let (figures, dictionary) = (Figures::of(std::iter::empty(), f64::NAN), Dictionary::default());
        Self { plan, is_done: false, figures, dictionary, counts: Vec::new(), last_word: None }
    }

    /// Takes in a later block, and gives the bytes that this adds.
    fn add(&mut self, seen: Seen) -> usize {
        let mut bytes = 0;
        match seen {
            Seen::Nothing => self.plan = Plan::Words,
            Seen::Values(later) => {
                let summary = self.figures.summary.join(later.summary);
                self.figures = Figures { summary, sum: self.figures.sum + later.sum, last: later.last };
            }
            Seen::Words(words, last) => {
                self.last_word = None;
                for (index, (text, offset, count)) in words.into_iter().enumerate() {
                    let size = WORD_BYTES + 2 * text.len();
                    let code = self.dictionary.code(text.into(), Some(offset)) as usize;
                    if code == self.counts.len() {
                        self.counts.push(0);
                        bytes += size;
                    }
                    self.counts[code] += count;
                    self.last_word = self.last_word.or((last == Some(index)).then_some(code));
                }
            }
        }
        bytes
    }
}

impl Large {
    /// Surveys the columns of `words`, and any that may be plain. Tells whether the text was in the presumed encoding.
    pub(super) fn survey(
        &mut self,
        words: &[usize],
        access: Access,
        row_bytes: usize,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<bool> {
        let is_due = |column, it: &Findings| !it.is_done && (it.plan != Plan::Words || words.contains(&column));
        let plan = |(column, it): (usize, &Findings)| if is_due(column, it) { it.plan } else { Plan::Skip };
        let plans: Vec<Plan> = self.findings.iter().enumerate().map(plan).collect();
        let mut found: Vec<Findings> = plans.iter().map(|&plan| Findings::new(plan)).collect();
        let (mut rows, mut bytes, mut totals) = (0, 0, None);
        let mut blocks = self.reader.blocks(access)?;
        let take_in = |report: Report| {
            let columns = found.iter_mut().zip(report.columns).zip(&plans);
            for ((findings, seen), _) in columns.filter(|(_, plan)| **plan != Plan::Skip && report.rows > 0) {
                bytes += findings.add(seen);
            }
            rows += report.rows;
            totals = report.totals.unwrap_or(totals.take());
            for warning in report.warnings {
                if warnings.iter().all(|known| known.message() != warning.message()) {
                    warnings.push(warning);
                }
            }
            access.limits.check(Limit::DataBytes, (bytes as f64).max(rows as f64 * row_bytes as f64))
        };
        parallel::pipeline(&mut blocks, |block| self.report(&block, &plans, access.limits), take_in)?;
        if blocks.text.is_misread {
            return Ok(false);
        }
        self.model.rows = rows;
        for (column, mut findings) in found.into_iter().enumerate().filter(|&(column, _)| plans[column] != Plan::Skip) {
            findings.is_done = findings.plan == plans[column];
            if findings.is_done {
                let mut field = self.field(column, &mut findings, access);
                let Figures { sum, last, .. } = findings.figures;
                totals.iter().for_each(|place| super::warn_of_total(&mut field, rows, [sum - last, last], place));
                self.model.fields[column] = field;
            }
            self.findings[column] = findings;
        }
        Ok(true)
    }

    fn report(&self, block: &Block, plans: &[Plan], limits: &Limits) -> Result<Report> {
        let read = self.reader.read(block, plans, limits)?;
        let see = |column| match column {
            Gathered::Nothing => Seen::Nothing,
            Gathered::Words(words) => {
                let mut counts = vec![0; words.dictionary.words.len() + 1];
                let missing = counts.len() - 1;
                words.codes.iter().for_each(|&code| counts[missing.min(code as usize)] += 1);
                let counted = words.dictionary.words.into_iter().zip(counts);
                let own =
                    counted.map(|(word, count)| (word.text.into(), block.offset + word.offset.unwrap_or(0), count));
                Seen::Words(own.collect(), words.codes.last().map(|&code| code as usize))
            }
            values => {
                let values = super::typed(values, "", None, &self.reader.typing).column.numbers_or_codes();
                Seen::Values(Figures::of(values.iter().map(|&value| (value, 1)), *values.last().unwrap_or(&f64::NAN)))
            }
        };
        let document = self.reader.document(block);
        let warnings = read.doubts.iter().map(|doubt| block.relocate(doubt.warning(document))).collect();
        let totals = || super::row_of_totals(document, read.end).map(|location| block.place(location));
        let totals = (read.rows > 0).then(totals);
        Ok(Report { columns: read.columns.into_iter().map(see).collect(), rows: read.rows, totals, warnings })
    }

    /// The column of the model, which for words has the meaning of each.
    fn field(&self, column: usize, findings: &mut Findings, access: Access) -> Field {
        let (name, typing) = (&self.model.fields[column].name, &self.reader.typing);
        let extent = findings.figures.summary.extent.to_vec();
        match findings.plan {
            Plan::Numbers => return typing.numbers(name, extent, self.types[column].as_ref()),
            Plan::IsoDates => return typing.dates(name, extent),
            Plan::Words | Plan::Skip => {}
        }
        let locate = |diagnostic, start, length| self.reader.locate(diagnostic, start, length, access);
        let words = (&findings.dictionary.words[..], &findings.counts[..]);
        let field = typing.counted_words(name, words, self.types[column].as_ref(), &locate);
        if let Some(values) = field.column.numbers() {
            let last = findings.last_word.map_or(f64::NAN, |word| values[word]);
            findings.figures = Figures::of(values.iter().copied().zip(findings.counts.iter().copied()), last);
        }
        field
    }
}
