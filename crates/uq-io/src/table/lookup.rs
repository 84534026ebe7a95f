//! Finds a column by its name, however that is spelt.

use std::collections::HashMap;

use super::cells::{simplified, without_unit};
use crate::canonical_label;

type Columns = HashMap<String, Vec<usize>>;

#[derive(Clone, Debug)]
pub(super) struct Index {
    exact: HashMap<String, usize>,
    plain: Columns,
    labels: Columns,
    /// By the name without its unit.
    bare: Columns,
}

/// Dots and minus signs tell labels apart: 1.23 from 12.3, and X from -X.
fn marks(name: &str) -> Vec<(usize, char)> {
    name.chars().enumerate().filter(|(_, c)| matches!(c, '.' | '-' | ':')).collect()
}

impl Index {
    pub fn of(names: &[String]) -> Self {
        let by = |key: &dyn Fn(&str) -> String| {
            let mut columns = Columns::new();
            names
                .iter()
                .enumerate()
                .for_each(|(column, name)| columns.entry(key(name)).or_default().push(column));
            columns
        };
        Self {
            exact: names.iter().cloned().zip(0..).collect(),
            plain: by(&simplified),
            labels: by(&canonical_label),
            bare: by(&|name| canonical_label(without_unit(name)).to_lowercase()),
        }
    }

    /// The columns that a name may mean.
    pub fn find(&self, name: &str, names: &[String]) -> Vec<usize> {
        if let Some(&exact) = self.exact.get(name) {
            return vec![exact];
        }
        let under = |columns: &Columns, key: String| columns.get(&key).cloned().unwrap_or_default();
        let is_word = name.chars().all(|c| c.is_alphabetic() || c == '_') && name.len() > 2;
        let mut alike = under(&self.plain, simplified(name));
        alike.retain(|&column| is_word || marks(&names[column]) == marks(name));
        alike.extend(under(&self.labels, canonical_label(name)));
        alike.sort_unstable();
        alike.dedup();
        if alike.is_empty() { under(&self.bare, canonical_label(name).to_lowercase()) } else { alike }
    }
}
