//! The attributes of a shapefile, which are a dBase table.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::Bytes;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limits;
use crate::source::cell::number;
use crate::source::damage::damaged;
use crate::source::json::Cell;
use crate::source::stream::Stream;
use crate::table::Table;

/// The size of the file's header, and of each column's.
const BLOCK_BYTES: usize = 32;
const LANGUAGE_AT: usize = 29;

#[derive(Default)]
pub(super) struct Attributes {
    pub rows: usize,
    columns: Vec<Column>,
    file: Vec<u8>,
    /// Where the rows start in the file.
    start: usize,
    row_bytes: usize,
    /// Without one, text is UTF-8 where it can be, and else Windows-1252.
    encoding: Option<&'static Encoding>,
}

struct Column {
    name: String,
    /// The letter of its type.
    kind: u8,
    /// Where it lies in a row.
    bytes: Range<usize>,
}

impl Attributes {
    /// Rows without columns.
    pub fn blank(rows: usize) -> Self {
        Self { rows, ..Self::default() }
    }

    /// The `code_page` is the text of the `.cpg` file.
    pub fn read(
        stream: Stream,
        code_page: Option<&str>,
        limits: &Limits,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let name = stream.name.clone();
        let file = stream.into_bytes(limits)?;
        let code_page = code_page.or_else(|| code_page_of_language(*file.get(LANGUAGE_AT)?));
        let attributes = Self::parse(file, code_page.and_then(encoding_of))
            .ok_or_else(|| damaged(&name, "it ends too early, or is not a dBase table"))?;
        let is_ascii = || (0..attributes.rows).all(|row| attributes.row(row).is_ascii());
        if let Some(code_page) = code_page.filter(|_| attributes.encoding.is_none() && !is_ascii()) {
            let message = format!("`{name}` has the unknown code page `{code_page}`, so its letters may be wrong");
            warnings.push(Diagnostic::warning(message).with_hint("write the shapefile again in UTF-8"));
        }
        Ok(attributes)
    }

    fn parse(file: Vec<u8>, encoding: Option<&'static Encoding>) -> Option<Self> {
        let mut header = Bytes(&file);
        let (rows, start, row_bytes) = (header.skip(4)?.u32()?, header.u16()?, header.u16()?);
        let (blocks, _) = file.get(BLOCK_BYTES..start)?.as_chunks::<BLOCK_BYTES>();
        let mut columns: Vec<Column> = Vec::new();
        // A row starts with the mark of its deletion.
        let mut end = 1;
        for block in blocks.iter().take_while(|block| block[0] != b'\r') {
            let written = text(&block[..11], encoding);
            // Names are cut to ten bytes, which can leave two alike.
            let numbered = (2..).map(|number| format!("{written}_{number}"));
            let is_free = |name: &String| columns.iter().all(|column| column.name != *name);
            let name = [written.to_string()].into_iter().chain(numbered.take(255)).find(is_free)?;
            let bytes = end..end + usize::from(block[16]);
            end = bytes.end;
            columns.push(Column { name, kind: block[11], bytes });
        }
        let is_whole = end <= row_bytes && rows.checked_mul(row_bytes)? <= file.len() - start;
        is_whole.then_some(Self { rows, columns, file, start, row_bytes, encoding })
    }

    fn row(&self, row: usize) -> &[u8] {
        &self.file[self.start + row * self.row_bytes..][..self.row_bytes]
    }

    pub fn is_deleted(&self, row: usize) -> bool {
        self.row(row).starts_with(b"*")
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = (Cow<'_, str>, Cell<'_>)> {
        let row = self.row(row);
        self.columns
            .iter()
            .map(move |column| (Cow::from(&column.name), self.cell(column.kind, &row[column.bytes.clone()])))
    }

    fn cell<'a>(&self, kind: u8, bytes: &'a [u8]) -> Cell<'a> {
        let text = text(bytes, self.encoding);
        match (kind, text.as_bytes()) {
            (b'N' | b'F', [b'*', ..]) | (b'D', b"00000000") => Cell::Null,
            (b'N' | b'F', _) => number::plain(&text).map_or(Cell::Text(text), Cell::Number),
            (b'D', digits) if digits.len() == 8 && digits.iter().all(u8::is_ascii_digit) => {
                Cell::Text(format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]).into())
            }
            (b'C' | b'D', _) => Cell::Text(text),
            (b'L', [b'T' | b't' | b'Y' | b'y']) => Cell::Bool(true),
            (b'L', [b'F' | b'f' | b'N' | b'n']) => Cell::Bool(false),
            _ => Cell::Null,
        }
    }

    /// Gives a problem to the columns of types that shapefiles should not have, such as memos.
    pub fn mark_unread_columns(&self, table: &mut Table) {
        for (column, field) in self.columns.iter().zip(&mut table.fields).filter(|_| table.rows > 0) {
            if !b"CNFDL".contains(&column.kind) {
                let (name, kind) = (&column.name, column.kind.escape_ascii());
                let message = format!("column `{name}` has the dBase type `{kind}`, which is not supported");
                field.problem = Some(Diagnostic::error(message).with_hint("save it as text or as numbers"));
            }
        }
    }
}

/// Text is padded with spaces, or ends at a zero.
fn text<'a>(bytes: &'a [u8], encoding: Option<&'static Encoding>) -> Cow<'a, str> {
    let bytes = bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())].trim_ascii();
    match (encoding, str::from_utf8(bytes)) {
        (None, Ok(text)) => text.into(),
        _ => encoding.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0,
    }
}

/// A `.cpg` has a name such as `UTF-8`, or a number such as `1251`, `ANSI 1251` or `88595`.
fn encoding_of(code_page: &str) -> Option<&'static Encoding> {
    let number = code_page.trim_start_matches(|c: char| !c.is_ascii_digit());
    let label = match number {
        "8" | "65001" => "utf-8".to_owned(),
        "866" => "ibm866".to_owned(),
        "932" => "shift_jis".to_owned(),
        "936" => "gbk".to_owned(),
        "950" => "big5".to_owned(),
        _ => match number.strip_prefix("8859") {
            Some(part) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
            None => format!("windows-{number}"),
        },
    };
    [code_page, &label].into_iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

/// The code page that the header names. Western European is left out, as many writers claim it for any text.
fn code_page_of_language(language: u8) -> Option<&'static str> {
    Some(match language {
        0x01 => "437",
        0x02 => "850",
        0x13 | 0x7b => "932",
        0x26 | 0x65 => "866",
        0x4d | 0x7a => "936",
        0x4e | 0x79 => "949",
        0x4f | 0x78 => "950",
        0x50 | 0x7c => "874",
        0x64 => "852",
        0x7d => "1255",
        0x7e => "1256",
        0xc8 => "1250",
        0xc9 => "1251",
        0xca => "1254",
        0xcb => "1253",
        0xcc => "1257",
        _ => return None,
    })
}
