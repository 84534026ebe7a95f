//! Named columns, as results and as input.

use uq_io::CsvWriter;
use uq_linalg::Mat;

use crate::fault::{Error, Place};

/// Columns of equal length: any that hold text, and then those that hold numbers. An empty cell is NaN.
///
/// ```
/// let load = uq_study::Table::of_columns([("time", vec![0.0, 0.5]), ("force (N)", vec![0.0, 20.0])])?;
/// assert_eq!(load.numbers("time"), Some(&[0.0, 0.5][..]));
/// assert_eq!(load.to_csv(), "time,force (N)\n0,0\n0.5,20\n");
/// # Ok::<(), uq_study::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    names: Vec<String>,
    texts: Vec<TextColumn>,
    numbers: Vec<Vec<f64>>,
    rows: usize,
}

/// An empty cell is NaN, and equals another.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        let mut cells = self.numbers.iter().flatten().zip(other.numbers.iter().flatten());
        (&self.names, &self.texts, self.rows) == (&other.names, &other.texts, other.rows)
            && cells.all(|(own, other)| own == other || (own.is_nan() && other.is_nan()))
    }
}

/// Each text with the number of rows that repeat it, since a curve's name stands on all its rows.
#[derive(Clone, Debug, Default, PartialEq)]
struct TextColumn(Vec<(String, usize)>);

impl TextColumn {
    fn push(&mut self, text: &str) {
        match self.0.last_mut() {
            Some((last, repeats)) if last == text => *repeats += 1,
            _ => self.0.push((text.to_owned(), 1)),
        }
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|(text, repeats)| std::iter::repeat_n(text.as_str(), *repeats))
    }
}

impl Table {
    /// A table of numbers.
    ///
    /// # Errors
    ///
    /// If the columns differ in length.
    pub fn of_columns<N: Into<String>>(
        columns: impl IntoIterator<Item = (N, Vec<f64>)>,
    ) -> Result<Self, Error> {
        let (names, numbers): (Vec<String>, Vec<Vec<f64>>) =
            columns.into_iter().map(|(name, values)| (name.into(), values)).unzip();
        let rows = numbers.first().map_or(0, Vec::len);
        if let Some(odd) = numbers.iter().position(|column| column.len() != rows) {
            let cause = format!(
                "column \"{}\" has {} values, but the first has {rows}",
                names[odd],
                numbers[odd].len()
            );
            return Err(Place::Caller.fault(cause, "give every column a value in each row").into());
        }
        Ok(Self { names, texts: Vec::new(), numbers, rows })
    }

    /// A table without rows, from the names of its columns of text and of numbers.
    pub(crate) fn new(texts: &[&str], numbers: &[&str]) -> Self {
        Self {
            names: texts.iter().chain(numbers).map(|&name| name.to_owned()).collect(),
            texts: vec![TextColumn::default(); texts.len()],
            numbers: vec![Vec::new(); numbers.len()],
            rows: 0,
        }
    }

    pub(crate) fn of_matrix(names: &[String], values: &Mat<f64>) -> Self {
        let numbers = (0..values.ncols()).map(|column| values.col_as_slice(column).to_vec()).collect();
        Self { names: names.to_vec(), texts: Vec::new(), numbers, rows: values.nrows() }
    }

    pub(crate) fn push(&mut self, texts: &[&str], numbers: &[f64]) {
        assert!(
            texts.len() == self.texts.len() && numbers.len() == self.numbers.len(),
            "a cell for each column"
        );
        for (column, text) in self.texts.iter_mut().zip(texts) {
            column.push(text);
        }
        for (column, &number) in self.numbers.iter_mut().zip(numbers) {
            column.push(number);
        }
        self.rows += 1;
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows
    }

    /// A column of numbers; `None` if there is none of that name.
    pub fn numbers(&self, name: &str) -> Option<&[f64]> {
        let column = self.names[self.texts.len()..].iter().position(|own| own == name)?;
        Some(&self.numbers[column])
    }

    /// A column of text; `None` if there is none of that name.
    pub fn texts(&self, name: &str) -> Option<Vec<&str>> {
        let column = self.names[..self.texts.len()].iter().position(|own| own == name)?;
        Some(self.texts[column].cells().collect())
    }

    /// The table as CSV, in which numbers read back exactly and text stays text in a spreadsheet.
    pub fn to_csv(&self) -> String {
        let mut writer = CsvWriter::new(&self.names);
        let mut text_columns: Vec<_> = self.texts.iter().map(TextColumn::cells).collect();
        let mut texts = Vec::new();
        let mut numbers = Vec::new();
        for row in 0..self.rows {
            texts.clear();
            texts.extend(text_columns.iter_mut().filter_map(Iterator::next));
            numbers.clear();
            numbers.extend(self.numbers.iter().map(|column| column[row]));
            writer.row(&texts, &numbers);
        }
        writer.finish()
    }
}
