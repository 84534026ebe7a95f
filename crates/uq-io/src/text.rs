use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// The text of a file, with `\n` for every kind of line break.
///
/// A byte-order mark decides the encoding, and UTF-16 is recognised without one. Anything else
/// that is not UTF-8 is read as Windows-1252, which leaves numbers and ASCII names intact under
/// any code page.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let marked = Encoding::for_bom(bytes).or(match bytes {
        [1..=255, 0, _, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, _, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    let mut text = match (marked, std::str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        (None, Ok(text)) => Cow::Borrowed(text),
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    if text.contains('\0') {
        let cause = if bytes.starts_with(b"PK") {
            "the file is a workbook or an archive"
        } else {
            "the file is not text"
        };
        return Err(Error::new(None, cause, "save it as text: CSV for a table, Matrix Market for a matrix"));
    }
    // MS-DOS programs end a file with Ctrl-Z.
    if text.contains('\r') || text.ends_with('\x1a') {
        text = Cow::Owned(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"));
    }
    Ok(text)
}
