//! What an earlier run left in a folder of results.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use uq_study::Outcome;

use crate::output::Folder;

/// The most tables that a warning names.
const MOST_NAMED: usize = 10;

pub struct Stale {
    folder: PathBuf,
    plots: Vec<String>,
    tables: Vec<String>,
}

impl Folder {
    /// Of the files that the folder's last summary lists, those that are still here and are not `fresh`.
    pub fn stale(&self, fresh: &[&str]) -> Stale {
        let last = uq_study::read_file(&self.path().join(Outcome::SUMMARY)).unwrap_or_default();
        let last: serde_json::Value = serde_json::from_slice(&last).unwrap_or_default();
        let earlier: Vec<String> = serde_json::from_value(last["files"].clone()).unwrap_or_default();
        let fresh: HashSet<&str> = fresh.iter().copied().collect();
        let is_stale = |name: &String| {
            let is_in_folder = Path::new(name).file_name().is_some_and(|own| own == name.as_str());
            let is_there = || self.path().join(name).is_file() && self.check_names([name.as_str()]).is_ok();
            is_in_folder && !fresh.contains(name.as_str()) && is_there()
        };
        let (plots, tables) = earlier.into_iter().filter(is_stale).partition(|name| name.ends_with(".svg"));
        Stale { folder: self.path().to_owned(), plots, tables }
    }
}

impl Stale {
    /// Of the tables, which are kept.
    pub fn warning(&self) -> Option<String> {
        let names = match &self.tables[..] {
            [] => return None,
            [first, others @ ..] if others.len() >= MOST_NAMED => {
                format!("{first} and {} more", others.len())
            }
            tables => tables.join(", "),
        };
        Some(format!("The folder still holds an earlier run's {names}, which this run does not write."))
    }

    /// Returns a warning for each that it cannot remove.
    pub fn remove_plots(&self) -> Vec<String> {
        let remove = |plot: &String| {
            let error = std::fs::remove_file(self.folder.join(plot)).err()?;
            Some(format!("Cannot remove {plot}, which is an earlier run's: {error}."))
        };
        self.plots.iter().filter_map(remove).collect()
    }
}
