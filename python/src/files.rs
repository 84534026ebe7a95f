//! Other programs' files, as arrays with labels.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use uq_io::{
    ErrorKind, FileKind, Function, MatrixFile, Mode, Record, RecordOptions, StoredMatrix, Table,
    UniversalFile,
};
use uq_study::{Error, Fault, Host, read_file, split_reference};

use crate::answer::{Answer, refusal};
use crate::job::{Job, Link};

type Contents = Vec<(&'static str, Answer)>;

/// All that a file holds, or the one matrix or channel of `FILE:NAME`.
#[pyfunction]
pub fn read(reference: String) -> PyResult<Job> {
    Job::start(None, move |link| {
        let (path, name) = split_reference(Path::new(""), &reference);
        let bytes = read_file(&path)?;
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        let kind = FileKind::of(&bytes, &ending);
        if name.is_some() && ![FileKind::Matrices, FileKind::Record].contains(&kind) {
            return Err(refusal(
                "path",
                "only a matrix or a channel can be named after a colon",
                "read the whole file",
            ));
        }
        let contents = match kind {
            FileKind::Universal => datasets(&bytes, link),
            FileKind::Record => records(&bytes, name, link),
            FileKind::Matrices => matrices(&bytes, name, &labels_beside(&path)?, link),
            FileKind::Labels => labels(&bytes)
                .map(|labels| vec![("format", Answer::text("labels")), ("labels", Answer::texts(labels))]),
            _ => table(&bytes, link),
        };
        Ok(Answer::keys(contents.map_err(|error| Fault::in_file(&path, error))?))
    })
}

/// One record, from a seismic network's file or from a table.
#[pyfunction]
pub fn record(reference: String, unit: Option<String>, dt: Option<f64>) -> PyResult<Job> {
    Job::start(Some(1), move |link| {
        let (path, channel) = split_reference(Path::new(""), &reference);
        let mut options = RecordOptions::default();
        options.unit = unit
            .map(|unit| unit.parse())
            .transpose()
            .map_err(|error| refusal("unit", error, "correct it"))?;
        options.step = dt;
        options.channel = channel;
        let record = Record::read(&read_file(&path)?, &options).map_err(|mut error| {
            match error.kind {
                ErrorKind::UnitMissing => error.remedy = "give `unit`, such as \"g\" or \"m/s2\"".into(),
                ErrorKind::StepMissing => error.remedy = "give `dt`, such as 0.01".into(),
                _ => {}
            }
            Fault::in_file(&path, error)
        })?;
        Ok(ground_motion(record, link))
    })
}

fn warn_of(link: &Link, warnings: &[String]) {
    warnings.iter().for_each(|warning| link.warn(&format!("In the file, {warning}.")));
}

fn labels(bytes: &[u8]) -> Result<Vec<String>, uq_io::Error> {
    Ok(uq_io::read_labels(bytes)?.into_iter().map(|(_, label)| label).collect())
}

fn labels_beside(path: &Path) -> Result<Vec<String>, Error> {
    let Some(beside): Option<PathBuf> = uq_study::file_beside(path, &["dof", "mapping"]) else {
        return Ok(Vec::new());
    };
    Ok(labels(&read_file(&beside)?).map_err(|error| Fault::in_file(&beside, error))?)
}

fn matrices(
    bytes: &[u8],
    name: Option<String>,
    beside: &[String],
    link: &Link,
) -> Result<Contents, uq_io::Error> {
    let file = MatrixFile::read(bytes)?;
    warn_of(link, &file.warnings);
    let chosen = match name {
        Some(name) => vec![file.matrix(Some(&name))?],
        None => file.matrices.iter().collect(),
    };
    let named = chosen.into_iter().map(|stored| (stored.name(), matrix(stored, beside, link)));
    Ok(vec![("format", Answer::text(file.format)), ("matrices", Answer::keys(named))])
}

fn matrix(stored: &StoredMatrix, beside: &[String], link: &Link) -> Answer {
    let (rows, cols) = stored.shape();
    let mut labels = Vec::from_iter(stored.labels());
    if labels.is_empty() && beside.len() == rows {
        labels = beside.to_vec();
    } else if labels.is_empty() && !beside.is_empty() {
        link.warn(&format!(
            "The {} labels beside the file do not fit its {rows} rows, and are left out.",
            beside.len()
        ));
    }
    let entries = stored.nonzeros();
    let values = match stored.is_complex() {
        true => Answer::Complexes(entries.iter().map(|entry| entry.2).collect()),
        false => Answer::vector(entries.iter().map(|entry| entry.2.re)),
    };
    let counts = |counts: Vec<usize>| counts.into_iter().map(Answer::Count).collect();
    Answer::keys([
        ("shape", counts(vec![rows, cols])),
        ("dense_shape", counts(stored.dense_dimensions().unwrap_or_default())),
        ("rows", Answer::Integers(entries.iter().map(|entry| entry.0 as i64).collect())),
        ("cols", Answer::Integers(entries.iter().map(|entry| entry.1 as i64).collect())),
        ("values", values),
        ("labels", Answer::texts(labels)),
    ])
}

fn datasets(bytes: &[u8], link: &Link) -> Result<Contents, uq_io::Error> {
    let file = UniversalFile::read(bytes)?;
    warn_of(link, &file.warnings);
    Ok(vec![
        ("format", Answer::text("uff")),
        ("functions", file.functions.into_iter().map(function).collect()),
        ("modes", file.modes.into_iter().map(mode).collect()),
    ])
}

fn function(function: Function) -> Answer {
    Answer::keys([
        ("kind", Answer::text(function.kind.in_words())),
        ("title", Answer::Text(function.title)),
        ("response", Answer::Text(function.response)),
        ("reference", Answer::Text(function.reference)),
        ("abscissa", Answer::vector(function.abscissa)),
        ("values", Answer::Complexes(function.values)),
    ])
}

fn mode(mode: Mode) -> Answer {
    Answer::keys([
        ("frequency_hz", Answer::Number(mode.frequency_hz)),
        ("damping_ratio", Answer::Number(mode.damping_ratio)),
        ("nodes", Answer::Integers(mode.nodes)),
        ("shape", Answer::Complexes(mode.shape)),
        ("scale", Answer::Complexes(Vec::from_iter(mode.scale))),
    ])
}

fn records(bytes: &[u8], name: Option<String>, link: &Link) -> Result<Contents, uq_io::Error> {
    let channel = |name: String| {
        let mut options = RecordOptions::default();
        options.channel = Some(name);
        Record::read(bytes, &options)
    };
    let mut found = vec![channel(name.clone().unwrap_or("1".into()))?];
    for number in (2usize..).take_while(|_| name.is_none()) {
        match channel(number.to_string()) {
            Err(error) if error.kind == ErrorKind::NotFound => break,
            record => found.push(record?),
        }
    }
    let format = Answer::text(found[0].format);
    Ok(vec![
        ("format", format),
        ("records", found.into_iter().map(|record| ground_motion(record, link)).collect()),
    ])
}

fn ground_motion(record: Record, link: &Link) -> Answer {
    warn_of(link, &record.warnings);
    Answer::keys([("dt", Answer::Number(record.step)), ("acceleration", Answer::vector(record.acceleration))])
}

fn table(bytes: &[u8], link: &Link) -> Result<Contents, uq_io::Error> {
    let table = Table::read_with_or_without_header(bytes, &["frequency_hz", "time", "time_s"])?;
    warn_of(link, table.warnings());
    let mut columns: Vec<(String, Answer)> = Vec::new();
    for (column, name) in table.names().iter().enumerate() {
        let values = match table.numbers(column) {
            Ok(numbers) => Answer::vector(numbers),
            Err(error) => {
                let texts = table.texts(column).ok_or_else(|| error.clone())?;
                if texts.iter().any(|text| text.parse::<f64>().is_ok()) {
                    link.warn(&format!("The column \"{name}\" is given as text: {error}."));
                }
                Answer::texts(texts)
            }
        };
        let is_taken = table.names()[..column].contains(name);
        columns.push((if is_taken { format!("{name}#{}", column + 1) } else { name.clone() }, values));
    }
    Ok(vec![("format", Answer::text("table")), ("columns", Answer::Keys(columns))])
}
