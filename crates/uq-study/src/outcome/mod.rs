//! What a run gives: tables, plots, a report and a summary.

pub mod bands;
mod measures;
mod results;

use rayon::prelude::*;
use serde_json::{Value as Json, json};
use uq_report::{Plot, Report};

pub use measures::Measures;
pub use results::Results;
use results::{Content, File};

use crate::document::Input;
use crate::table::Table;
use crate::text::Facts;

/// The version of `summary.json` and of the tables beside it.
const FORMAT_VERSION: u32 = 1;

/// What was run.
#[derive(Clone, Debug)]
pub struct Provenance {
    pub title: String,
    pub analysis: &'static str,
    pub seed: u64,
    pub samples: usize,
    pub inputs: Vec<Input>,
}

/// The results of a study. Nothing has been written: [`files`](Self::files) gives what the command writes.
#[derive(Clone, Debug)]
pub struct Outcome {
    provenance: Provenance,
    results: Results,
}

impl Outcome {
    /// The name of the report among the files.
    pub const REPORT: &str = "report.html";

    /// The name of the summary among the files.
    pub const SUMMARY: &str = "summary.json";

    pub(crate) fn new(provenance: Provenance, results: Results) -> Self {
        Self { provenance, results }
    }

    /// The number of samples that were taken.
    pub fn samples(&self) -> usize {
        self.provenance.samples
    }

    /// The settings and the main figures, for people to read.
    pub fn facts(&self) -> &Facts {
        &self.results.facts
    }

    /// The warnings of the [`Study`](crate::Study::warnings), and then those of its run.
    pub fn warnings(&self) -> &[String] {
        &self.results.warnings
    }

    /// Adds a warning of the caller's own to the report and the summary.
    pub fn add_warning(&mut self, warning: impl Into<String>) {
        self.results.warnings.push(warning.into());
    }

    /// Every table, by the name of its file without `.csv`.
    pub fn tables(&self) -> impl Iterator<Item = (&str, &Table)> {
        let files = self.results.files.iter().chain(&self.results.later_files);
        files.filter_map(|file| match &file.content {
            Content::Table(table) => Some((file.name.trim_end_matches(".csv"), table)),
            Content::Bytes(_) => None,
        })
    }

    /// One of the [`tables`](Self::tables), such as `band`.
    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables().find(|&(own, _)| own == name).map(|(_, table)| table)
    }

    /// Every plot, by the name of its file without `.svg`.
    pub fn plots(&self) -> impl Iterator<Item = (&str, &Plot)> {
        self.results.plots.iter().map(|(name, plot)| (name.as_str(), plot))
    }

    /// The whole report, as one HTML page.
    pub fn report(&self) -> String {
        let mut report = Report::new(&self.provenance.title);
        let facts: Vec<_> =
            self.facts().iter().map(|(name, value)| vec![name.to_string(), value.clone()]).collect();
        report.table(&[""; 0], &facts);
        self.warnings().iter().for_each(|warning| report.warning(warning));
        report.append(&self.results.report);

        let inputs = &self.provenance.inputs;
        if !inputs.is_empty() {
            let rows: Vec<_> =
                inputs.iter().map(|input| vec![input.name.clone(), input.sha256.clone()]).collect();
            report.heading("Inputs");
            report.table(&["File", "SHA-256"], &rows);
        }
        report.paragraph(concat!("Written by uqdyn ", env!("CARGO_PKG_VERSION"), "."));
        report.to_html()
    }

    /// The content of `summary.json`.
    pub fn summary(&self) -> Json {
        let Provenance { analysis, seed, samples, inputs, .. } = &self.provenance;
        let inputs = inputs.iter().map(|input| json!({ "file": input.name, "sha256": input.sha256 }));
        let failures = self.results.failures.iter();
        let failures = failures.map(|failure| json!({ "index": failure.index, "cause": failure.cause }));
        let mut summary = json!({
            "format_version": FORMAT_VERSION,
            "program_version": env!("CARGO_PKG_VERSION"),
            "analysis": analysis,
            "seed": seed,
            "samples": samples,
            "failed_samples": Vec::from_iter(failures),
            "inputs": Vec::from_iter(inputs),
            "results": self.results.figures,
            "warnings": self.warnings(),
            "files": self.file_names(),
        });
        for (key, value) in &self.results.headline {
            summary[key] = value.clone();
        }
        summary
    }

    /// The names of the files that the summary lists, which are all but itself.
    pub fn file_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.results.files.iter().map(|file| file.name.as_str()).collect();
        names.push(Self::REPORT);
        names.extend(self.results.later_files.iter().map(|file| file.name.as_str()));
        names
    }

    /// The content of one file, such as `band-1.svg` or `vine.json`.
    pub fn file(&self, name: &str) -> Option<Vec<u8>> {
        match name {
            Self::REPORT => Some(self.report().into()),
            Self::SUMMARY => Some(format!("{:#}\n", self.summary()).into()),
            _ => {
                let mut files = self.results.files.iter().chain(&self.results.later_files);
                files.find(|file| file.name == name).map(File::to_bytes)
            }
        }
    }

    /// The name and content of every file. The summary is the last, so that a folder written in this
    /// order lists only files that are whole.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        let rendered = |files: &[File]| -> Vec<(String, Vec<u8>)> {
            files.par_iter().map(|file| (file.name.clone(), file.to_bytes())).collect()
        };
        let own = |name: &str| self.file(name).map(|bytes| (name.to_owned(), bytes));
        let mut files = rendered(&self.results.files);
        files.extend(own(Self::REPORT));
        files.extend(rendered(&self.results.later_files));
        files.extend(own(Self::SUMMARY));
        files
    }
}
