//! Named columns of numbers, from a table that a study names.

use uq_io::Table;
use uq_linalg::Mat;

use super::{Read, Value, all};
use crate::document::Origin;
use crate::fault::Fault;

pub struct Columns {
    pub names: Vec<String>,
    pub values: Mat<f64>,
    origin: Origin,
    lines: Vec<usize>,
}

impl Columns {
    /// The columns with these names, or else all.
    pub fn read(value: &Value, wanted: Option<&[String]>, most_rows: usize) -> Read<Self> {
        let reader = &value.reader;
        let keys: Vec<&str> = wanted.unwrap_or_default().iter().map(String::as_str).collect();
        let file = value.file(|bytes| Table::read(bytes, &keys))?;
        value.warn_of(file.content.warnings());

        let lines: Vec<usize> = file.content.lines().collect();
        if lines.len() > most_rows {
            let cause = format!("there are {} rows, above the limit of {most_rows}", lines.len());
            return reader.refuse(file.origin.place().fault(cause, "take a random part"));
        }
        if file.content.names().iter().all(|name| name.contains('.') && name.parse::<f64>().is_ok()) {
            let cause = "the first row holds numbers, not names";
            return reader
                .refuse(file.origin.place().fault(cause, "start with a row that names the columns"));
        }

        let numbers_of = |table: &Table, name: &str| {
            let mut numbers = table.numbers(table.column(name)?);
            if let (Err(error), None) = (&mut numbers, wanted) {
                error.remedy += "; or list the columns to use in the study";
            }
            numbers
        };
        let names = wanted.unwrap_or(file.content.names()).to_vec();
        let numbers = all(names.iter().map(|name| file.extract(reader, |table| numbers_of(table, name))))?;
        let values = Mat::from_fn(lines.len(), names.len(), |row, column| numbers[column][row]);
        Ok(Self { names, values, origin: file.origin, lines })
    }

    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    pub fn column(&self, column: usize) -> &[f64] {
        self.values.col_as_slice(column)
    }

    /// A fault in the table, or in one of its rows.
    pub fn fault(&self, row: Option<usize>, cause: impl ToString, remedy: &str) -> Fault {
        self.origin.at_line(row.map(|row| self.lines[row])).fault(cause, remedy)
    }
}
