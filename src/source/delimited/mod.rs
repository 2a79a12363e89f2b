//! CSV, TSV and other delimited text: tables, and matrices of numbers.
//!
//! The first rows settle the dialect and the layout, and suggest a plan for each column.
//! A column that defeats its plan is read again as words, which can become anything.

mod body;
mod buffer;
mod cursor;
mod layout;
mod sample;
#[cfg(test)]
mod tests;

use super::cell::{Decimal, Origin, Typing, date, number};
use super::{ColumnType, Document, Format, ReadOptions};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limits;
use crate::table::{Column, Field, Shape, Table};
use body::{Body, Columns};
use buffer::{Gathered, Plan};
use cursor::{Delimiter, next_line};
use layout::{Layout, Top};
use sample::Sample;

const GRID_COLUMNS: &str =
    "numbers without a header are a grid, with the one column `value`; set `type: xyz` for a table";

pub(super) fn read(
    document: Document,
    format: Format,
    options: &ReadOptions,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table> {
    let text = document.text;
    let (start, declared) = first_line(text, options.skip);
    let delimiter = options.delimiter.as_deref().or(declared).map(parse_delimiter).transpose()?;
    let decimal = options.decimal.map(parse_decimal).transpose()?;
    let sample = Sample::take(text, start, delimiter, format, options.decimal == Some(','));
    let mut typing = Typing::new(Origin::Delimited, Some(document), options);
    typing.decimal = decimal.unwrap_or_else(|| sample.decimal());
    let body = Body {
        document,
        dialect: sample.dialect,
        typing: &typing,
        limits,
        start,
        width: 1,
        is_matrix: false,
        keeps_empty_rows: false,
    };
    if sample.rows.is_empty() {
        // A quote that is left open on the first line is the better explanation.
        body.read(&[Plan::Skip])?;
        return Err(Diagnostic::error(format!("`{}` has no header and no data", document.name))
            .with_hint("every line is blank, a comment, or passed over by `skip`"));
    }
    match (Top { document, sample: &sample, typing: &typing, options, start }).layout(format, warnings) {
        (Layout::Table { names, shape }, start) => {
            table(Body { start, width: names.len(), ..body }, &sample, &names, shape, options)
        }
        (Layout::Matrix { width }, start) => matrix(Body { start, width, is_matrix: true, ..body }, &sample, options),
    }
}

/// Where to start reading, and the delimiter if a line like `sep=;` declares it for Excel.
fn first_line(text: &str, skip: Option<usize>) -> (usize, Option<&str>) {
    let start = text.split_inclusive('\n').take(skip.unwrap_or(0)).map(str::len).sum();
    let next = next_line(text, start);
    let declared =
        text[start..next].trim_matches(['"', '\r', '\n']).strip_prefix("sep=").filter(|mark| mark.len() == 1);
    (if declared.is_some() { next } else { start }, declared)
}

fn parse_delimiter(text: &str) -> Result<Delimiter<'_>> {
    match text {
        " " | "space" | "whitespace" => Ok(Delimiter::Blanks),
        "\\t" | "tab" => Ok(Delimiter::Mark("\t")),
        _ if text.is_empty()
            || text.contains(|c: char| c.is_alphanumeric() || matches!(c, '"' | '\n' | '\r' | '-' | '.')) =>
        {
            Err(Diagnostic::error(format!("`{}` cannot be a delimiter", text.escape_debug()))
                .with_hint("give a mark such as `\";\"` or `\"|\"`, or `tab` or `space`"))
        }
        _ => Ok(Delimiter::Mark(text)),
    }
}

fn parse_decimal(mark: char) -> Result<Decimal> {
    match mark {
        '.' | ',' => Ok(Decimal::Given(mark as u8)),
        _ => {
            Err(Diagnostic::error(format!("`{mark}` cannot be a decimal mark"))
                .with_hint("expected `\".\"` or `\",\"`"))
        }
    }
}

fn table(body: Body, sample: &Sample, names: &[String], shape: Shape, options: &ReadOptions) -> Result<Table> {
    let types = options.types_of(names)?;
    let rows = || sample.rows.iter().filter(|row| row.start >= body.start);
    let plan = |(column, wanted): (usize, &Option<&ColumnType>)| {
        let first = rows().filter_map(|row| row.cells.get(column)).find(|cell| !body.typing.is_gap(&cell.text));
        match (wanted, first) {
            (None | Some(ColumnType::Date), Some(cell)) if date::iso(&cell.text).is_some() => Plan::IsoDates,
            (None | Some(ColumnType::Number), _) if first.is_none_or(|cell| number::is_number(&cell.text)) => {
                Plan::Numbers
            }
            _ => Plan::Words,
        }
    };
    let plans: Vec<Plan> = types.iter().enumerate().map(plan).collect();
    let Columns { columns, rows, .. } = gather(body, &plans)?;
    let mut fields: Vec<Field> = columns
        .into_iter()
        .zip(names)
        .zip(types)
        .map(|((column, name), wanted)| typed(column, name, wanted, body.typing))
        .collect();
    // Delimiters at the ends of the lines make columns with no name and nothing in them.
    while shape == Shape::Records
        && fields.len() > 1
        && fields.last().is_some_and(|last| last.name == (fields.len() - 1).to_string() && is_blank(&last.column))
    {
        fields.pop();
    }
    warn_of_totals(&mut fields, body.document);
    Ok(Table::new(fields, rows, shape))
}

fn matrix(body: Body, sample: &Sample, options: &ReadOptions) -> Result<Table> {
    let wanted = options.types_of(&["value"]).map_err(|error| error.with_hint(GRID_COLUMNS))?[0];
    // A delimiter at the end of each line adds no column, unless a later row has a value after it.
    let ends_in_delimiter = sample
        .rows
        .iter()
        .filter(|row| row.start >= body.start)
        .all(|row| row.cells.len() == body.width && row.texts().last() == Some(""));
    let narrow = Body { width: body.width - 1, ..body };
    let (body, mut read) = match ends_in_delimiter.then(|| gather(narrow, &[Plan::Numbers])) {
        Some(Ok(read)) => (narrow, read),
        _ => (body, gather(body, &[Plan::Numbers])?),
    };
    // In a grid that has holes, a row of bare delimiters is a row of holes.
    if read.had_empty_rows
        && matches!(&read.columns[0], Gathered::Numbers(values) if values.iter().any(|value| value.is_nan()))
    {
        read = gather(Body { keeps_empty_rows: true, ..body }, &[Plan::Numbers])?;
    }
    let field = typed(read.columns.remove(0), "value", wanted, body.typing);
    Ok(Table::new(vec![field], body.width * read.rows, Shape::Grid { width: body.width, height: read.rows }))
}

/// Reads the columns by their plans, and then as words those that did not go as planned.
fn gather<'a>(body: Body<'a>, plans: &[Plan]) -> Result<Columns<'a>> {
    let mut first = body.read(plans)?;
    let replan = |column: &Gathered| if matches!(column, Gathered::Nothing) { Plan::Words } else { Plan::Skip };
    let plans: Vec<Plan> = first.columns.iter().map(replan).collect();
    if plans.contains(&Plan::Words) {
        for (column, words) in first.columns.iter_mut().zip(body.read(&plans)?.columns) {
            if matches!(column, Gathered::Nothing) {
                *column = words;
            }
        }
    }
    Ok(first)
}

fn typed(column: Gathered, name: &str, wanted: Option<&ColumnType>, typing: &Typing) -> Field {
    match column {
        Gathered::Numbers(values) => typing.numbers(name, values, wanted),
        Gathered::Dates(values) => typing.dates(name, values),
        Gathered::Words(words) => typing.words(name, words, wanted),
        Gathered::Nothing => unreachable!("words never give up"),
    }
}

fn is_blank(column: &Column) -> bool {
    matches!(column, Column::Number(values) if values.iter().all(|value| value.is_nan()))
}

/// A last row of totals would be drawn as one more sample, so the columns that it sums get a warning.
fn warn_of_totals(fields: &mut [Field], document: Document) {
    let text = document.text.trim_end_matches([',', ';', '\t', ' ', '\r', '\n']);
    let start = text.rfind('\n').map_or(0, |newline| newline + 1);
    let label: String = text[start..].trim_start_matches([',', ';', '\t', ' ', '"']).chars().take(11).collect();
    if !["total", "grand total", "sum"].iter().any(|word| label.to_lowercase().starts_with(word)) {
        return;
    }
    for field in fields.iter_mut().filter(|field| field.problem.is_none()) {
        let Column::Number(values) = &field.column else { continue };
        let [others @ .., total] = &values[..] else { continue };
        let sum: f64 = others.iter().filter(|value| !value.is_nan()).sum();
        if others.len() > 1 && *total != 0.0 && (sum - total).abs() <= total.abs() * 1e-3 {
            let warning = Diagnostic::warning(format!(
                "the last row holds the total of `{}`, and is drawn like any other",
                field.name
            ));
            let warning = warning.with_hint("remove it, or make it a comment by starting it with `# `");
            field.problem = Some(document.locate(warning, start, text.len() - start));
        }
    }
}
