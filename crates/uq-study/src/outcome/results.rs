//! The results of an analysis, as it gathers them.

use serde_json::{Map, Value as Json};
use uq_report::{Plot, Report};

use crate::fault::Error;
use crate::table::Table;
use crate::text::Facts;

#[derive(Clone, Debug)]
pub(super) struct File {
    pub name: String,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Table(Table),
    Bytes(Vec<u8>),
}

impl File {
    pub fn to_bytes(&self) -> Vec<u8> {
        match &self.content {
            Content::Table(table) => table.to_csv().into(),
            Content::Bytes(bytes) => bytes.clone(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Results {
    pub facts: Facts,
    pub warnings: Vec<String>,
    /// The number of samples, if the run has settled it.
    pub samples: Option<usize>,
    /// Keys at the top level of `summary.json`.
    pub headline: Map<String, Json>,
    pub report: Report,
    pub(super) failures: Vec<uq_stats::Failure>,
    /// The `results` of `summary.json`.
    pub(super) figures: Map<String, Json>,
    pub(super) files: Vec<File>,
    /// Files that `summary.json` lists after the report, so that the others keep their places.
    pub(super) later_files: Vec<File>,
    pub(super) plots: Vec<(String, Plot)>,
}

impl Results {
    pub fn new() -> Self {
        Self {
            facts: Vec::new(),
            warnings: Vec::new(),
            samples: None,
            headline: Map::new(),
            report: Report::new(""),
            failures: Vec::new(),
            figures: Map::new(),
            files: Vec::new(),
            later_files: Vec::new(),
            plots: Vec::new(),
        }
    }

    pub fn fact(&mut self, name: &'static str, value: impl Into<String>) {
        self.facts.push((name, value.into()));
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Sets a key among the `results` of the summary.
    pub fn set(&mut self, key: &str, value: impl Into<Json>) {
        self.figures.insert(key.into(), value.into());
    }

    pub fn table(&mut self, name: &str, table: Table) {
        self.files.push(File { name: name.into(), content: Content::Table(table) });
    }

    pub fn later_table(&mut self, name: &str, table: Table) {
        self.later_files.push(File { name: name.into(), content: Content::Table(table) });
    }

    pub fn later_file(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        self.later_files.push(File { name: name.into(), content: Content::Bytes(bytes.into()) });
    }

    pub fn file(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        self.files.push(File { name: name.into(), content: Content::Bytes(bytes.into()) });
    }

    /// Adds a plot to the report and as a file of its own.
    pub fn plot(&mut self, name: &str, plot: &Plot, caption: &str) {
        self.drawn_plot(name, plot.clone(), plot.to_svg(), caption);
    }

    pub fn drawn_plot(&mut self, name: &str, plot: Plot, svg: String, caption: &str) {
        self.plots.push((name.into(), plot));
        self.report.figure(&svg, caption);
        self.file(&format!("{name}.svg"), svg);
    }

    /// Takes the result of a run, and reports its failed samples.
    pub fn take<A>(&mut self, run: uq_stats::Run<A>) -> Result<A, Error> {
        self.add_failures(run.failures, run.completed.len())?;
        Ok(run.result)
    }

    pub fn add_failures(&mut self, failures: Vec<uq_stats::Failure>, all: usize) -> Result<(), Error> {
        if let Some(first) = failures.first() {
            let failed = failures.len();
            let example = format!("the first is sample {} ({})", first.index, first.cause);
            if failed == all {
                return Err(Error::Other(format!("every sample failed; {example}")));
            }
            self.warn(format!(
                "{failed} of {all} samples failed and are left out, which may bias the results; {example}."
            ));
        }
        self.failures.extend(failures);
        Ok(())
    }
}
