//! The SQL of a spec: its params become literals, and it is checked to stay within the parentheses it is put in.
//!
//! Inside them it is a subquery or an expression, which no database lets write. Whatever two lexers could disagree on
//! is taken out or refused. Quotes are those of standard SQL, and are respelled for a database that has others.

use std::ops::Range;
use std::path::Path;

use super::dialect::Dialect;
use crate::diagnostic::{Diagnostic, Result};
use crate::query::{Sql, SqlPart};
use crate::table::{Table, Value};

/// DuckDB's table functions that do more than read, or that run SQL which cannot be checked.
const ACTING_FUNCTIONS: [&str; 7] = [
    "query",
    "json_execute_serialized_sql",
    "arrow_scan",
    "arrow_scan_dumb",
    "enable_logging",
    "enable_profiling",
    "write_log",
];
/// Spark's functions that call any Java method, or that make a function's name from text.
const ACTING_IN_SPARK: [&str; 4] = ["REFLECT", "TRY_REFLECT", "JAVA_METHOD", "IDENTIFIER"];
const QUERY_WORDS: [&str; 9] =
    ["select", "with", "from", "values", "table", "pivot", "unpivot", "describe", "summarize"];

/// SQL that has passed the checks.
pub(super) struct Checked {
    pub text: String,
    tokens: Vec<Token>,
}

#[derive(Debug, PartialEq)]
enum Token {
    Word(String),
    Quoted(String),
    String(String),
    Symbol(char),
}

/// What is open at the end of a text.
#[derive(Clone, Copy, PartialEq)]
enum Open {
    Nothing,
    Quote,
    LineComment,
    Comment,
}

impl Checked {
    /// An expression, or an item of `select`. The `header` has the columns that `$$name` can mean.
    pub fn new(sql: &Sql, dialect: Dialect, header: Option<&Table>) -> Result<Self> {
        let checked = substitute(sql, dialect, header).and_then(|text| Self::check(&text));
        let checked = if dialect == Dialect::Spark { checked.and_then(Self::for_spark) } else { checked };
        checked.map_err(|error| error.at(sql.span))
    }

    pub fn query(sql: &Sql, dialect: Dialect) -> Result<Self> {
        let checked = Self::new(sql, dialect, None)?;
        match checked.tokens.iter().find(|token| **token != Token::Symbol('(')) {
            Some(Token::Word(word)) if !QUERY_WORDS.iter().any(|known| known.eq_ignore_ascii_case(word)) => {
                Err(only_reads(&format!("a query cannot start with `{word}`")).at(sql.span))
            }
            _ => Ok(checked),
        }
    }

    fn check(text: &str) -> Result<Self> {
        let (mut checked, open) = scan(text);
        while checked.tokens.last() == Some(&Token::Symbol(';')) {
            checked.tokens.pop();
            checked.text.truncate(checked.text.rfind(';').unwrap_or(0));
        }
        checked.text = checked.text.trim().to_owned();
        match open {
            Open::Quote => return Err(Diagnostic::error("a quote in this SQL is not closed")),
            Open::Comment => return Err(Diagnostic::error("a comment in this SQL is not closed")),
            _ if checked.tokens.is_empty() => return Err(Diagnostic::error("this SQL is empty")),
            _ if text.contains('\0') => return Err(Diagnostic::error("SQL cannot hold a null character")),
            _ => {}
        }
        let unbalanced = || Diagnostic::error("the parentheses in this SQL do not match");
        let mut depth = 0_usize;
        for (index, token) in checked.tokens.iter().enumerate() {
            match (token, checked.tokens.get(index + 1)) {
                (Token::Symbol('('), _) => depth += 1,
                (Token::Symbol(')'), _) => depth = depth.checked_sub(1).ok_or_else(unbalanced)?,
                (Token::Symbol(';'), _) => return Err(only_reads("this SQL has several statements")),
                (Token::Symbol(mark @ ('$' | '`')), _) => {
                    return Err(Diagnostic::error(format!("SQL cannot have `{mark}` here"))
                        .with_hint("put text in single quotes and names in double quotes; `$name` is a param"));
                }
                (Token::Word(word), Some(Token::String(_))) if starts_escapes(word) && text.contains("\\'") => {
                    return Err(Diagnostic::error("SQL with an E'…' string cannot have a backslash before a quote")
                        .with_hint("write a quote as two quotes"));
                }
                (Token::Word(name) | Token::Quoted(name), Some(Token::Symbol('(')))
                    if ACTING_FUNCTIONS.iter().any(|known| known.eq_ignore_ascii_case(name))
                        || name.to_lowercase().contains("_external_resource") =>
                {
                    return Err(only_reads(&format!("the function `{name}` is not allowed")));
                }
                _ => {}
            }
        }
        if depth == 0 { Ok(checked) } else { Err(unbalanced()) }
    }

    /// With Spark's quotes, and none of its ways to run a program.
    fn for_spark(self) -> Result<Self> {
        // Spark reads `uſing` as `USING`, and `1e+1using` as a number and that word.
        let is = |word: &str, known: &str| {
            let word = word.to_uppercase();
            word == known || (word.ends_with(known) && word.starts_with(|c: char| c.is_ascii_digit()))
        };
        let (mut text, mut done, places) = (String::new(), 0, scan_places(&self.text).2);
        for (index, (token, place)) in self.tokens.iter().zip(places).enumerate() {
            let next = self.tokens.get(index + 1);
            let is_called = next == Some(&Token::Symbol('('));
            let respelled = match token {
                Token::Word(name) | Token::Quoted(name)
                    if is_called && ACTING_IN_SPARK.iter().any(|known| is(name, known)) =>
                {
                    return Err(only_reads(&format!("the function `{name}` is not allowed")));
                }
                Token::Word(word) if is(word, "USING") && !is_called => {
                    return Err(only_reads("`USING` may name the columns of a join, and not a program"));
                }
                Token::Word(word) if is(word, "R") && self.text[place.end..].starts_with('\'') => {
                    return Err(Diagnostic::error("SQL cannot have an r'…' string")
                        .with_hint("leave out the `r`: a backslash in quotes is a backslash"));
                }
                Token::String(inside) => Dialect::Spark.string(inside),
                Token::Quoted(name) => Dialect::Spark.identifier(name),
                _ => continue,
            };
            text.extend([&self.text[done..place.start], &respelled]);
            done = place.end;
        }
        Ok(Self { text: text + &self.text[done..], ..self })
    }

    /// With the paths of its files made absolute. By itself DuckDB looks in the current folder first.
    pub fn anchored_in(self, folder: &Path) -> Self {
        let (mut text, mut rest) = (String::new(), self.text.as_str());
        for (index, token) in self.tokens.iter().enumerate() {
            let (Token::String(inside) | Token::Quoted(inside)) = token else { continue };
            let start = rest.find(['\'', '"']).unwrap_or(rest.len());
            let end =
                start + rest[start..].chars().next().and_then(|quote| end_of_quote(&rest[start..], quote)).unwrap_or(0);
            text.push_str(&rest[..start]);
            match std::path::absolute(folder.join(inside)) {
                Ok(path) if names_a_file(inside, &self.tokens[..index]) => {
                    text.push_str(&Dialect::DuckDb.string(&path.to_string_lossy()));
                }
                _ => text.push_str(&rest[start..end]),
            }
            rest = &rest[end..];
        }
        Self { text: text + rest, ..self }
    }

    /// The words and quoted names that may be those of columns, as they are written.
    pub fn column_names(&self) -> impl Iterator<Item = &str> {
        (0..self.tokens.len()).filter_map(|index| self.column_name(index))
    }

    fn column_name(&self, index: usize) -> Option<&str> {
        let name = match &self.tokens[index] {
            Token::Word(word) if !word.starts_with(|c: char| c.is_ascii_digit()) => word,
            Token::Quoted(name) => name,
            _ => return None,
        };
        let is_any = |word: &str, known: &[&str]| known.iter().any(|known| known.eq_ignore_ascii_case(word));
        match (&self.tokens[..index], self.tokens.get(index + 1)) {
            (_, Some(Token::Symbol('(' | '.'))) => None,
            ([.., Token::Word(word)], _) if is_any(word, &["as", "join"]) => None,
            // A table follows `FROM`, except in `extract(year FROM day)`.
            ([before @ .., Token::Word(word)], _) if is_any(word, &["from"]) => {
                matches!(before, [.., Token::Word(function), Token::Symbol('('), _] if is_any(function, &["extract"]))
                    .then_some(name)
            }
            _ => Some(name),
        }
    }

    /// With DuckDB's `stored` name wherever `name` may be a column.
    pub fn with_column_as(self, name: &str, stored: &str) -> Self {
        let (mut text, mut done) = (String::new(), 0);
        let places = scan_places(&self.text).2;
        for (_, place) in places.into_iter().enumerate().filter(|(index, _)| self.column_name(*index) == Some(name)) {
            text.extend([&self.text[done..place.start], " ", &Dialect::DuckDb.identifier(stored), " "]);
            done = place.end;
        }
        scan((text + &self.text[done..]).trim()).0
    }

    /// Whether a name is in it, in quotes or not, in any letter case.
    pub fn mentions(&self, name: &str) -> bool {
        let is_name =
            |token: &Token| matches!(token, Token::Word(own) | Token::Quoted(own) if own.eq_ignore_ascii_case(name));
        self.tokens.iter().any(is_name)
    }

    /// Whether its value for a row depends on that row alone.
    pub fn is_rowwise(&self) -> bool {
        let others = ["select", "from", "over", "random", "rand", "randn", "uuid", "gen_random_uuid"];
        !others.iter().any(|word| self.mentions(word))
    }

    /// Whether it is more than a literal, which in `GROUP BY` would be the number of a column.
    pub fn has_names(&self) -> bool {
        let is_literal =
            |word: &str| word.starts_with(|c: char| c.is_ascii_digit()) || ["true", "false", "null"].contains(&word);
        self.tokens.iter().any(|token| match token {
            Token::Word(word) => !is_literal(&word.to_lowercase()),
            other => matches!(other, Token::Quoted(_)),
        })
    }

    pub fn strings(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().filter_map(|token| if let Token::String(text) = token { Some(text.as_str()) } else { None })
    }
}

/// Whether quoted text after these tokens is a path: a table with a file's extension, or a reader's first argument.
fn names_a_file(text: &str, before: &[Token]) -> bool {
    const EXTENSIONS: [&str; 8] = ["csv", "tsv", "json", "jsonl", "ndjson", "parquet", "gz", "zst"];
    let is_any = |word: &str, known: &[&str]| known.iter().any(|known| known.eq_ignore_ascii_case(word));
    let in_list =
        before.iter().rev().take_while(|token| matches!(token, Token::String(_) | Token::Symbol(',' | '['))).count();
    let is_path = match &before[..before.len() - in_list] {
        [.., Token::Word(reader), Token::Symbol('(')] => {
            ["read_", "parquet_"].iter().any(|start| reader.to_lowercase().starts_with(start))
        }
        [.., Token::Word(word), Token::Word(_)] if is_any(word, &["distinct"]) => false,
        [.., Token::Word(word)] if is_any(word, &["from", "join"]) => {
            text.rsplit_once('.').is_some_and(|(_, end)| is_any(end, &EXTENSIONS))
        }
        _ => false,
    };
    is_path && !text.contains("://")
}

/// Whether backslashes escape in a string after this word: a lone E, or one after a number.
fn starts_escapes(word: &str) -> bool {
    word.ends_with(['e', 'E']) && (word.len() == 1 || word.starts_with(|c: char| c.is_ascii_digit()))
}

fn only_reads(message: &str) -> Diagnostic {
    Diagnostic::error(message).with_hint("SQL in a spec can only read: write one `SELECT`")
}

fn substitute(sql: &Sql, dialect: Dialect, header: Option<&Table>) -> Result<String> {
    let (mut text, standard) = (String::new(), Dialect::Postgres);
    for part in &sql.parts {
        let open = if matches!(part, SqlPart::Text(_)) { Open::Nothing } else { scan(&text).1 };
        let written = match (part, open) {
            (SqlPart::Text(own), _) => own.clone(),
            (_, Open::Comment | Open::LineComment) => " ".to_owned(),
            (SqlPart::Param(Value::Number(number)), Open::Quote) => number.to_string(),
            (_, Open::Quote) => {
                return Err(Diagnostic::error("only a param that is a number can stand inside quotes")
                    .with_hint("a param brings its own quotes; join it to other text with `||`"));
            }
            (SqlPart::Param(Value::Text(own)), Open::Nothing) => format!(" {} ", standard.string(own)),
            (SqlPart::Param(value), Open::Nothing) => format!(" {} ", literal(value, dialect)),
            (SqlPart::Column(name), Open::Nothing) => {
                let found = header.and_then(|header| header.find(name));
                format!(" {} ", standard.identifier(found.map_or(name, |field| &field.name)))
            }
        };
        text.push_str(&written);
    }
    Ok(text)
}

/// A value as one would write it by hand.
pub(super) fn literal(value: &Value, dialect: Dialect) -> String {
    match *value {
        Value::Null => "NULL".to_owned(),
        Value::Bool(flag) => flag.to_string(),
        Value::Text(ref text) => dialect.string(text),
        Value::Number(number) if !number.is_finite() || number.abs() >= 1e15 => number_literal(number, dialect),
        Value::Number(number) if number.is_sign_negative() => format!("({number})"),
        Value::Number(number) => number.to_string(),
        Value::Date(time) => match jiff::Timestamp::from_microsecond((time * 1e3).round() as i64) {
            Ok(date) if time >= -6e13 && time % 864e5 == 0.0 => format!("DATE '{}'", date.strftime("%Y-%m-%d")),
            Ok(date) if time >= -6e13 => format!("TIMESTAMP '{}'", date.strftime("%Y-%m-%d %H:%M:%S%.f")),
            _ => dialect.timestamp(&number_literal(time, dialect)),
        },
    }
}

/// A number that keeps every bit when it meets a float. Without an exponent it would be read as a decimal.
pub(super) fn number_literal(number: f64, dialect: Dialect) -> String {
    match number {
        _ if number.is_nan() => dialect.double("NULL"),
        f64::INFINITY => dialect.double("'Infinity'"),
        f64::NEG_INFINITY => dialect.double("'-Infinity'"),
        _ if number < 0.0 => format!("(-{})", number_literal(-number, dialect)),
        _ if number.fract() == 0.0 && number < 1e15 => number.abs().to_string(),
        _ => format!("{number:e}"),
    }
}

/// The tokens, and the text without its comments.
fn scan(text: &str) -> (Checked, Open) {
    let (checked, open, _) = scan_places(text);
    (checked, open)
}

/// Also where each token is in that text.
fn scan_places(mut rest: &str) -> (Checked, Open, Vec<Range<usize>>) {
    let mut places = Vec::new();
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut text, mut tokens, mut open) = (String::new(), Vec::new(), Open::Nothing);
    while let Some(first) = rest.chars().next() {
        let mut until = |end: Option<usize>, unclosed: Open| {
            open = if end.is_some() { Open::Nothing } else { unclosed };
            end.unwrap_or(rest.len())
        };
        let (length, is_comment) = match first {
            '-' if rest.starts_with("--") => (until(rest.find(['\n', '\r']), Open::LineComment), true),
            '/' if rest.starts_with("/*") => (until(end_of_comment(rest), Open::Comment), true),
            '\'' | '"' => (until(end_of_quote(rest, first), Open::Quote), false),
            _ if is_word(first) => (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), false),
            _ => (first.len_utf8(), false),
        };
        let (piece, after) = rest.split_at(length);
        let inside = |quote: &str| piece[1..].strip_suffix(quote).unwrap_or("").replace(&quote.repeat(2), quote);
        match first {
            _ if is_comment => {}
            '\'' => tokens.push(Token::String(inside("'"))),
            '"' => tokens.push(Token::Quoted(inside("\""))),
            _ if is_word(first) => tokens.push(Token::Word(piece.to_owned())),
            _ if first.is_ascii_punctuation() => tokens.push(Token::Symbol(first)),
            _ => {}
        }
        places.resize(tokens.len(), text.len()..text.len() + length);
        text.push_str(if is_comment { " " } else { piece });
        rest = after;
    }
    (Checked { text, tokens }, open, places)
}

fn end_of_quote(text: &str, quote: char) -> Option<usize> {
    let mut end = 0;
    while text[end..].starts_with(quote) {
        end += text[end + 1..].find(quote)? + 2;
    }
    Some(end)
}

/// Comments nest.
fn end_of_comment(text: &str) -> Option<usize> {
    let (mut depth, mut end) = (1, 2);
    while depth > 0 {
        let (change, length) = match text.as_bytes().get(end..end + 2)? {
            b"/*" => (1, 2),
            b"*/" => (-1, 2),
            _ => (0, 1),
        };
        (depth, end) = (depth + change, end + length);
    }
    Some(end)
}
