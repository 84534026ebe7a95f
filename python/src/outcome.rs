//! The results of a study.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use uq_report::{Mark, Parts, Plot, Series};
use uq_study::Table;

use crate::answer::Answer;
use crate::job::Job;

#[pyclass(frozen, module = "uqdyn._core")]
pub struct Outcome {
    outcome: Arc<uq_study::Outcome>,
    /// The files that the study has read.
    #[pyo3(get)]
    inputs: Vec<PathBuf>,
}

impl Outcome {
    pub fn new(outcome: uq_study::Outcome, inputs: Vec<PathBuf>) -> Self {
        Self { outcome: outcome.into(), inputs }
    }
}

#[pymethods]
impl Outcome {
    fn summary(&self) -> String {
        self.outcome.summary().to_string()
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        self.outcome.facts().clone()
    }

    fn tables(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        Answer::keys(self.outcome.tables().map(|(name, table)| (name, columns(table)))).into_python(py)
    }

    fn plots(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        Answer::keys(self.outcome.plots().map(|(name, plot)| (name, drawing(plot)))).into_python(py)
    }

    /// The content of the file of this name, or of every one, by name.
    fn files(&self, name: Option<String>) -> PyResult<Job> {
        let outcome = self.outcome.clone();
        Job::start(None, move |_| {
            let files = match name {
                Some(name) => Vec::from_iter(outcome.file(&name).map(|bytes| (name, bytes))),
                None => outcome.files(),
            };
            Ok(Answer::keys(files.into_iter().map(|(name, bytes)| (name, Answer::Bytes(bytes)))))
        })
    }
}

fn columns(table: &Table) -> Answer {
    Answer::keys(table.names().iter().map(|name| match table.numbers(name) {
        Some(numbers) => (name, Answer::vector(numbers.iter().copied())),
        None => (name, runs_of(&table.texts(name).unwrap_or_default())),
    }))
}

/// Each text with its number of repeats, since a curve's name stands on all its rows.
fn runs_of(texts: &[&str]) -> Answer {
    let runs = || texts.chunk_by(|a, b| a == b);
    let repeats = Answer::Integers(runs().map(|run| run.len() as i64).collect());
    Answer::List(vec![Answer::texts(runs().map(|run| run[0])), repeats])
}

fn drawing(plot: &Plot) -> Answer {
    let Parts { title, labels, log, to_scale, row_names, series } = plot.parts();
    Answer::keys([
        ("title", Answer::text(title)),
        ("labels", Answer::texts(labels)),
        ("log", log.into_iter().map(Answer::Flag).collect()),
        ("to_scale", Answer::Flag(to_scale)),
        ("rows", Answer::texts(row_names)),
        ("series", series.iter().map(marks).collect()),
    ])
}

fn marks(series: &Series) -> Answer {
    let points = |points: &[(f64, f64)]| {
        Answer::Reals(points.iter().flat_map(|&(x, y)| [x, y]).collect(), vec![points.len(), 2])
    };
    let mark = match series.mark {
        Mark::Line => "line",
        Mark::Dots => "dots",
        Mark::Band => "band",
        Mark::Segments => "segments",
        Mark::Boxes => "boxes",
    };
    Answer::keys([
        ("mark", Answer::text(mark)),
        ("label", Answer::text(&series.label)),
        ("colour", Answer::text(series.colour.code())),
        ("points", points(&series.points)),
        ("floor", points(&series.floor)),
    ])
}
