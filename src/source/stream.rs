//! The bytes of a data file, decompressed and within the limit.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::{Loader, encoding};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{Limit, Limits};
use crate::memory;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const HEAD_BYTES: u64 = 512;

pub(super) struct Stream {
    /// The path, for messages.
    pub name: String,
    /// A copy of the first bytes, to tell the format by.
    pub head: Vec<u8>,
    /// The number of bytes, unless they are compressed.
    pub size: Option<u64>,
    pub reader: Box<dyn Read>,
}

impl Stream {
    pub fn open(path: &Path, loader: &dyn Loader, limits: &Limits) -> Result<Self> {
        let name = path.display().to_string();
        refuse_url(&name)?;
        let stream = Self::decompressed(&name, path, loader).map_err(|error| unreadable(&name, &error))?;
        limits.check(Limit::DataBytes, stream.size.unwrap_or(0) as f64)?;
        Ok(stream)
    }

    fn decompressed(name: &str, path: &Path, loader: &dyn Loader) -> io::Result<Self> {
        let mut input = loader.open(path)?;
        let size = input.seek(SeekFrom::End(0))?;
        input.rewind()?;
        let stream = Self::peeking(name, Box::new(input), Some(size))?;
        if stream.head.starts_with(GZIP_MAGIC) {
            return Self::peeking(name, Box::new(MultiGzDecoder::new(stream.reader)), None);
        }
        Ok(stream)
    }

    fn peeking(name: &str, mut reader: Box<dyn Read>, size: Option<u64>) -> io::Result<Self> {
        let mut head = Vec::with_capacity(HEAD_BYTES as usize);
        reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { name: name.to_owned(), reader: Box::new(Cursor::new(head.clone()).chain(reader)), head, size })
    }

    /// All of the file as text that is not blank, with lines that end in LF or CRLF.
    pub fn into_text(self, limits: &Limits) -> Result<String> {
        let Self { name, head, size, reader } = self;
        if encoding::is_binary(&head) {
            return Err(Diagnostic::error(format!("`{name}` is not a text file"))
                .with_hint("save the data as CSV, JSON or `.npy`, and check `type`"));
        }
        let bytes =
            read_all(reader, size, limits.data_bytes.saturating_add(1)).map_err(|error| unreadable(&name, &error))?;
        limits.check(Limit::DataBytes, bytes.len() as f64)?;
        let text = encoding::with_line_feeds(encoding::decode_text(bytes));
        if text.trim_start().is_empty() {
            return Err(Diagnostic::error(format!("`{name}` is empty")).with_hint("check the step that wrote it"));
        }
        Ok(text)
    }
}

fn read_all(reader: Box<dyn Read>, size: Option<u64>, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size.unwrap_or(0) as usize)?;
    memory::prefer_huge_pages(bytes.spare_capacity_mut());
    reader.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The address may have been joined to the spec's folder, so it is looked for anywhere in the path.
fn refuse_url(name: &str) -> Result<()> {
    let Some(colon) = name.find("://") else { return Ok(()) };
    let start = name[..colon].trim_end_matches(|c: char| c.is_ascii_alphanumeric()).len();
    if colon - start < 2 {
        return Ok(());
    }
    Err(Diagnostic::error(format!("`{}` is a URL, and nothing is fetched from the network", &name[start..]))
        .with_hint("download the file and give its path"))
}

pub(super) fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let because = |reason: &str| Diagnostic::error(format!("cannot read `{name}`: {reason}"));
    match error.kind() {
        ErrorKind::NotFound => because("there is no such file").with_hint("paths are relative to the spec's folder"),
        ErrorKind::UnexpectedEof => because("it ends too early").with_hint("it may have been copied only in part"),
        // The system's own words depend on its language.
        kind if error.raw_os_error().is_some() => because(&kind.to_string()),
        _ => because(&error.to_string()),
    }
}
