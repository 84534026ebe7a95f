use crate::{Error, decode_text};

/// The labels of a matrix's rows, one on each line, each with its line number.
/// Empty lines and `#` comments are passed over.
///
/// ```
/// assert_eq!(uq_io::read_labels(b"# node.direction\r\n12.1\r\n")?, [(2, "12.1".to_string())]);
/// # Ok::<(), uq_io::Error>(())
/// ```
pub fn read_labels(bytes: &[u8]) -> Result<Vec<(usize, String)>, Error> {
    let text = decode_text(bytes)?;
    let lines = (1..).zip(text.lines().map(|line| line.trim().trim_matches('"')));
    let labels: Vec<_> = lines
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
        .map(|(number, line)| (number, line.into()))
        .collect();
    if labels.is_empty() {
        Err(Error::new(1, "the file holds no labels", "write one on each line, in the order of the rows"))
    } else {
        Ok(labels)
    }
}
