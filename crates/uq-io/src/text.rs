use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits::LINE_BYTES;
use crate::{Error, ErrorKind};

/// The text of a file, with `\n` for every kind of line break.
///
/// A byte-order mark decides the encoding, and UTF-16 is recognised without one. Anything else
/// that is not UTF-8 is read as Windows-1252, which leaves numbers and ASCII names intact under
/// any code page.
///
/// # Errors
///
/// If the bytes are not text, or a line is longer than 16 MiB.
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
            "the file is neither text nor of a known binary format"
        };
        return Err(Error::new(None, cause, "save it as text: CSV for a table, Matrix Market for a matrix"));
    }
    // MS-DOS programs end a file with Ctrl-Z.
    if text.contains('\r') || text.ends_with('\x1a') {
        text = Cow::Owned(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"));
    }
    check_lines(text.as_bytes())?;
    Ok(text)
}

/// Leaps from one line break to the last within reach.
fn check_lines(text: &[u8]) -> Result<(), Error> {
    let mut start = 0;
    while let Some(reach) = text.get(start..=start + LINE_BYTES) {
        start += 1 + reach.iter().rposition(|&byte| byte == b'\n').ok_or_else(|| {
            let line = 1 + text[..start].iter().filter(|&&byte| byte == b'\n').count();
            Error::new(
                line,
                "the line is longer than the limit of 16 MiB",
                "check that this is the file you meant",
            )
            .of_kind(ErrorKind::TooLarge)
        })?;
    }
    Ok(())
}
