//! From bytes to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken for Windows-1252.
pub(crate) fn decode_text(mut bytes: Vec<u8>) -> String {
    let (encoding, mark) = presumed(&bytes);
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    bytes.drain(..mark);
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let fallback = if mark > 0 { UTF_8 } else { WINDOWS_1252 };
        fallback.decode_without_bom_handling(error.as_bytes()).0.into_owned()
    })
}

/// The encoding that the first bytes suggest, and the length of its byte-order mark.
pub(super) fn presumed(head: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(head).or_else(|| Some((unmarked_utf16(head)?, 0))).unwrap_or((UTF_8, 0))
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(256)].as_chunks::<2>();
    let ascii = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let mostly =
        |low: usize| units.iter().filter(|unit| ascii(unit[low]) && unit[1 - low] == 0).count() * 2 > units.len();
    [UTF_16LE, UTF_16BE].into_iter().enumerate().find(|&(low, _)| mostly(low)).map(|(_, encoding)| encoding)
}

/// Whether a file that starts so is not text. A few control characters are forgiven: exports do leave them.
pub(super) fn is_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|&&byte| byte < 9 || (14..26).contains(&byte)).count();
    controls > 2 + head.len() / 32 && Encoding::for_bom(head).is_none() && unmarked_utf16(head).is_none()
}

/// Rewrites a text whose lines end in a lone CR.
pub(super) fn with_line_feeds(text: String) -> String {
    if has_lone_returns(&text) { without_returns(&text) } else { text }
}

pub(super) fn has_lone_returns(text: &str) -> bool {
    let bytes = text.as_bytes();
    let head = &bytes[..bytes.len().min(1 << 16)];
    memchr::memchr_iter(b'\r', head).any(|at| bytes.get(at + 1) != Some(&b'\n'))
}

pub(super) fn without_returns(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}
