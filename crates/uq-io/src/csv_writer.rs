/// Builds a CSV table in which numbers read back exactly and text stays text.
///
/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
///
/// ```
/// let mut table = uq_io::CsvWriter::new(&["response", "peak"]);
/// table.row(&["=tip, z"], &[0.5]);
/// assert_eq!(table.finish(), "response,peak\n\"'=tip, z\",0.5\n");
/// ```
#[derive(Clone, Debug)]
pub struct CsvWriter {
    text: String,
}

impl CsvWriter {
    /// Starts a table with its header.
    pub fn new(header: &[impl AsRef<str>]) -> Self {
        let mut writer = Self { text: String::new() };
        writer.row(&header.iter().map(AsRef::as_ref).collect::<Vec<_>>(), &[]);
        writer
    }

    /// Adds a row of text cells followed by numbers. A NaN leaves its cell empty.
    pub fn row(&mut self, texts: &[&str], numbers: &[f64]) {
        for text in texts {
            let guard =
                if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
                    "'"
                } else {
                    ""
                };
            if text.contains([',', ';', '"', '\t', '\n', '\r']) {
                self.text.extend(["\"", guard, &text.replace('"', "\"\""), "\","]);
            } else {
                self.text.extend([guard, text, ","]);
            }
        }
        let mut digits = ryu::Buffer::new();
        for &number in numbers {
            let shortest = if number.is_nan() { "" } else { digits.format(number) };
            self.text.extend([shortest.strip_suffix(".0").unwrap_or(shortest), ","]);
        }
        if !(texts.is_empty() && numbers.is_empty()) {
            self.text.pop();
        }
        self.text.push('\n');
    }

    /// The text of the table.
    pub fn finish(self) -> String {
        self.text
    }
}
