//! Data in memory that stand in for a file. They go through the readers of files, so that both obey the
//! same rules.

use uq_linalg::Mat;

use super::{Declared, Read, Section, Table, Type, Value};
use crate::document::{Content, Origin};

impl Value {
    pub(super) fn is_data(&self) -> bool {
        use Content::{Array, Bytes, Columns, Matrix, Stored};
        matches!(self.item.content, Array(_) | Matrix(_) | Stored(_) | Columns(_) | Bytes(_))
            || self.holds_columns()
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
            _ => self.mistyped("a file, an array or a table of columns", "give it one of those"),
        }
    }

    fn columns_as_csv(&self) -> Read<String> {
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
