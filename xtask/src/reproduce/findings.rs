//! What a reproduction computes and writes.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use serde_json::{Value, json};
use uq_io::{CsvWriter, Table};
use uq_report::{Plot, Report};

use super::claims::{HEADER, Verdict};
use super::{Paper, Settings};
use crate::tools::root;

/// Named columns of equal length.
pub type Columns<'a> = [(&'a str, &'a [f64])];

pub struct Findings {
    paper: &'static str,
    pub computed: BTreeMap<String, Value>,
    pub report: Report,
    files: Vec<(String, String)>,
}

impl Findings {
    pub fn new(paper: &'static str) -> Self {
        Self { paper, computed: BTreeMap::new(), report: Report::new(""), files: Vec::new() }
    }

    /// A table among the paper's fixtures.
    pub fn fixture(&self, name: &str) -> Result<Table> {
        Ok(Table::read(&std::fs::read(root().join("fixtures").join(self.paper).join(name))?, &[])?)
    }

    /// Records the value of a claim.
    pub fn claim(&mut self, id: &str, computed: impl Serialize) {
        self.computed.insert(id.into(), json!(computed));
    }

    /// Adds a figure to the report, and writes it and its numbers under `name`.
    pub fn figure(&mut self, name: &str, plot: &Plot, columns: &Columns<'_>, caption: &str) {
        let svg = plot.to_svg();
        self.report.figure(&svg, caption);
        let mut table = CsvWriter::new(&columns.iter().map(|column| column.0).collect::<Vec<_>>());
        for row in 0..columns[0].1.len() {
            table.row(&[], &columns.iter().map(|column| column.1[row]).collect::<Vec<_>>());
        }
        self.files.extend([(format!("{name}.svg"), svg), (format!("{name}.csv"), table.finish())]);
    }

    pub fn write(
        &self,
        folder: &Path,
        paper: &Paper,
        settings: Settings,
        verdicts: &[Verdict],
    ) -> Result<()> {
        let mut report = Report::new(&format!("Reproduction: {}", paper.name));
        report.paragraph(paper.citation);
        let passed = verdicts.iter().filter(|verdict| verdict.pass).count();
        report.paragraph(&format!(
            "{passed} of {} claims hold, with seed {}. Reproduced: the paper's inputs give its number or \
             its finding. Fitted: missing inputs were chosen to give it. In-kind: a stand-in tests its \
             conclusion. Differs: we do not get it, and hold ours to an independent value. Verified: the \
             paper prints no such number, and ours agrees with an independent value.",
            verdicts.len(),
            settings.seed
        ));
        report.heading("Claims");
        report.table(&HEADER, &verdicts.iter().map(Verdict::cells).collect::<Vec<_>>());
        verdicts
            .iter()
            .for_each(|verdict| report.paragraph(&format!("{}: {}", verdict.claim.id, verdict.claim.note)));
        report.append(&self.report);

        std::fs::create_dir_all(folder)?;
        let claims = format!("{:#}\n", Value::Array(verdicts.iter().map(Verdict::to_json).collect()));
        for (name, content) in self
            .files
            .iter()
            .chain(&[("claims.json".into(), claims), ("report.html".into(), report.to_html())])
        {
            std::fs::write(folder.join(name), content)?;
        }
        Ok(())
    }
}
