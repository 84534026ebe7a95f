//! Data in memory that stand in for a file. They go through the readers of files, so that both obey the
//! same rules.

use uq_linalg::Mat;

use super::{Declared, Read, Section, Table, Type, Value};
use crate::document::{Content, Item, Origin};

impl Value {
    pub(super) fn is_data(&self) -> bool {
        use Content::{Array, Bytes, Columns, Matrix, Stored};
        matches!(self.item.content, Array(_) | Matrix(_) | Stored(_) | Columns(_) | Bytes(_))
            || self.holds_columns()
            || self.listed_array().is_some()
    }

    /// A list in memory of numbers, or of equally long lists of them, which are its rows.
    fn listed_array(&self) -> Option<Mat<f64>> {
        let Content::List(items) = &self.item.content else { return None };
        let number = |item: &Item| Self { item: item.clone(), ..self.clone() }.as_number();
        let row = |item: &Item| match &item.content {
            Content::List(cells) => cells.iter().map(number).collect(),
            _ => number(item).map(|number| vec![number]),
        };
        let rows: Vec<Vec<f64>> =
            items.iter().filter(|_| self.item.span.is_none()).map(row).collect::<Option<_>>()?;
        let width = rows.first()?.len();
        rows.iter().all(|row| row.len() == width).then(|| Mat::from_fn(rows.len(), width, |i, j| rows[i][j]))
    }

    /// For a key that takes a list of lists, which an array then stands for.
    pub fn as_rows(&self) -> Self {
        let Content::Array(array) = &self.item.content else { return self.clone() };
        let rows = array.row_iter().map(|row| Vec::from_iter(row.iter().copied()));
        Self { item: Vec::from_iter(rows).into(), ..self.clone() }
    }

    /// The fault of a value in memory that cannot stand for a file.
    pub(super) fn unfit_for_file<T>(&self) -> Read<T> {
        if let Some((_, column)) = self.entries_in_memory().iter().find(|(_, column)| !column.is_list()) {
            return column
                .refuse(format!("`{}` is no column", column.name), "give it an array of one dimension");
        }
        if self.is_list() {
            let cause = format!("`{}` is a list, but not one of numbers or of equal rows of them", self.name);
            return self.refuse(cause, "give an array of numbers, or a table of named columns");
        }
        let remedy = "give it one of those; where it is one of several, put an array in a list";
        self.mistyped("a file, an array or a table of columns", remedy)
    }

    /// Whether it is a table in memory that holds nothing but lists.
    fn holds_columns(&self) -> bool {
        let columns = self.entries_in_memory();
        !columns.is_empty() && columns.iter().all(|(_, column)| column.is_list())
    }

    fn entries_in_memory(&self) -> Vec<(String, Self)> {
        let entries = self.item.entries().filter(|_| self.item.span.is_none());
        entries.map_or(Vec::new(), |entries| Section::new(self.clone(), entries.clone()).entries())
    }

    /// For a key that takes a file or a table of these `keys`: whether it is the table.
    pub fn is_table_of(&self, keys: &Table) -> bool {
        let has = |name: &str| self.item.entries().is_some_and(|entries| entries.contains_key(name));
        let has_required = || keys.declarations().iter().all(|key| !key.is_required || has(key.name));
        self.is_table() && (!self.holds_columns() || has_required())
    }

    /// For a file that is named alone or under `file` among these `keys`: the file, and the keys.
    pub fn described_file(
        &self,
        keys: &Table,
        file: impl FnOnce(&Section) -> Read<Self>,
    ) -> Read<(Self, Section)> {
        if !self.is_table_of(keys) {
            return Ok((self.clone(), Section::new(self.clone(), Default::default())));
        }
        let section = keys.read(self)?;
        Ok((file(&section)?, section))
    }

    pub(super) fn origin_in_memory(&self) -> Origin {
        let header_lines = usize::from(matches!(self.item.content, Content::Columns(_) | Content::Keys(_)));
        Origin::Memory { key: self.path.to_string(), header_lines }
    }

    pub(super) fn bytes_of_data(&self) -> Read<Vec<u8>> {
        match &self.item.content {
            Content::Array(array) => Ok(uq_io::write_npy(Mat::as_ref(array))),
            Content::Columns(table) => Ok(table.to_csv().into()),
            Content::Bytes(bytes) => Ok(bytes.to_vec()),
            Content::Keys(_) => self.columns_as_csv().map(Vec::from),
            _ => match self.listed_array() {
                Some(array) => Ok(uq_io::write_npy(array.as_ref())),
                None => self.mistyped("a file, an array or a table of columns", "give it one of those"),
            },
        }
    }

    fn columns_as_csv(&self) -> Read<String> {
        // A reader would take such a header for the first row of values.
        if self
            .entries_in_memory()
            .iter()
            .all(|(name, _)| name.trim().replace(',', ".").parse::<f64>().is_ok())
        {
            return self
                .refuse("the columns' names are all numbers", "name them with words, or give a plain array");
        }
        let mut columns: Vec<Vec<String>> = Vec::new();
        for (name, column) in self.entries_in_memory() {
            let cells = [vec![quoted(&name)], column.cells()?].concat();
            if let Some(first) = columns.first().filter(|first| first.len() != cells.len()) {
                let cause = format!(
                    "the column has {} values, but the first has {}",
                    cells.len() - 1,
                    first.len() - 1
                );
                return column.refuse(cause, "give every column a value in each row");
            }
            columns.push(cells);
        }
        let line = |row: usize| Vec::from_iter(columns.iter().map(|cells| &*cells[row])).join(",") + "\n";
        Ok((0..columns[0].len()).map(line).collect())
    }

    fn cells(&self) -> Read<Vec<String>> {
        // With an exponent, no reader can take a number's point for a separator of thousands.
        let number = |value: &f64| {
            if value.fract() == 0.0 && value.abs() < 1e15 { value.to_string() } else { format!("{value:e}") }
        };
        if let Content::Array(array) = &self.item.content {
            return Ok(array.col_iter().flat_map(|column| column.iter().map(number)).collect());
        }
        self.each(|cell| {
            cell.as_text().map_or_else(|| Ok(number(&cell.any_number()?)), |text| Ok(quoted(text)))
        })
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
