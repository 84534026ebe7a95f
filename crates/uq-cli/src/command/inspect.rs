use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde_json::{Value, json};
use uq_io::{
    Error, FrfFile, FunctionKind, LineRole, MatrixFile, ModalTable, Record, RecordOptions, Table,
    UniversalFile,
};
use uq_linalg::faer::ColRef;
use uq_report::significant;

use crate::fault::{Failure, Fault, Place};
use crate::input;
use crate::terminal::{self, Facts, counted};

/// The most things of one kind that are listed as text.
const SHOWN: usize = 200;

#[derive(clap::Args)]
pub struct Arguments {
    /// A file of matrices, measurements, modes or labels, a record or a table.
    file: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

struct Description {
    json: Value,
    facts: Facts,
}

impl Description {
    fn new(format: &str, warnings: &[String]) -> Self {
        terminal::warn(warnings);
        let json = json!({ "format": format, "matrices": [], "functions": [], "warnings": warnings });
        Self { json, facts: vec![("Format", format.into())] }
    }

    /// Lists things under `key` of the JSON, and as text under `heading`.
    fn list(&mut self, key: &str, heading: &'static str, things: impl IntoIterator<Item = (Value, String)>) {
        let (values, texts): (Vec<Value>, Vec<String>) = things.into_iter().unzip();
        self.facts.extend(texts.into_iter().take(SHOWN).map(|text| (heading, text)));
        self.facts.extend(
            (values.len() > SHOWN)
                .then(|| (heading, format!("and {} more, which --json lists", values.len() - SHOWN))),
        );
        self.json[key] = values.into();
    }

    fn hint(&mut self, text: impl ToString) {
        self.facts.push(("In a study", text.to_string()));
    }
}

pub fn inspect(arguments: &Arguments) -> Result<(), Failure> {
    let (bytes, path) = (input::read(&arguments.file, &Place::CommandLine)?, &arguments.file);
    let (name, ending) = (
        path.file_name().unwrap_or_default().to_string_lossy(),
        path.extension().unwrap_or_default().to_string_lossy(),
    );
    let described = if UniversalFile::recognises(&bytes) {
        datasets(&bytes, &name)
    } else if Record::recognises(&bytes) {
        record(&bytes, &name)
    } else if MatrixFile::recognises(&bytes)
        || ["mtx", "op4", "pch", "mat", "npy", "npz"].contains(&&*ending.to_lowercase())
    {
        matrices(&bytes, &name)
    } else {
        labels(&bytes, &name).map_or_else(|| table(&bytes), Ok)
    };
    let Description { json, facts } = described.map_err(|error| Fault::in_file(path, error))?;
    if arguments.json { terminal::say(&format!("{json:#}")) } else { terminal::say_facts(&facts) }
}

fn matrices(bytes: &[u8], file_name: &str) -> Result<Description, Error> {
    let file = MatrixFile::read(bytes)?;
    let mut description = Description::new(file.format, &file.warnings);
    description.list("matrices", "Matrix", file.matrices.iter().map(|matrix| {
        let values: Vec<_> = matrix.nonzeros().iter().map(|entry| entry.2).collect();
        let ((rows, cols), nonzeros, norm) = (matrix.shape(), values.len(), ColRef::from_slice(&values).norm_l2());
        let (name, first_label, complex) = (matrix.name(), matrix.labels().next(), matrix.is_complex());
        let kind = if complex { ", complex" } else { "" };
        let text = format!("{name}: {rows} x {cols}{kind}, {}, Frobenius norm {}", counted(nonzeros, "non-zero"), significant(norm, 7));
        let json = json!({
            "name": name, "rows": rows, "cols": cols, "nonzeros": nonzeros, "frobenius_norm": norm, "complex": complex, "first_label": first_label,
        });
        (json, text)
    }));
    let is_square =
        |matrix: &&uq_io::StoredMatrix| matrix.shape().0 == matrix.shape().1 && matrix.shape().0 > 1;
    if let Some(square) = file.matrices.iter().find(is_square) {
        let name =
            if file.matrices.len() > 1 { format!("{file_name}:{}", square.name()) } else { file_name.into() };
        let dof =
            square.labels().next().map_or("a row number from 1, or a label of `dofs`".into(), |label| {
                format!("\"NODE.DIRECTION\", such as \"{label}\"")
            });
        description.hint(format!("`stiffness`, `mass` or `damping` = \"{name}\"; a DOF is {dof}"));
    } else if ["matlab", "npy", "npz"].contains(&file.format) {
        description.hint(format!("as a table of its real vectors, or in `measurements` as {{ file = \"{file_name}\", curves = [\"NAME\"] }}"));
    }
    Ok(description)
}

fn datasets(bytes: &[u8], file_name: &str) -> Result<Description, Error> {
    let file = UniversalFile::read(bytes)?;
    let mut description = Description::new("uff", &file.warnings);
    let runs = file.datasets.chunk_by(|a, b| a == b).map(|run| {
        if run.len() > 1 { format!("{} ({} times)", run[0], run.len()) } else { run[0].to_string() }
    });
    description.facts.push(("Datasets", Vec::from_iter(runs.take(SHOWN)).join(", ")));
    description.json["datasets"] = json!(file.datasets);
    description.list("functions", "Function", file.functions.iter().map(|function| {
        let kind = match function.kind {
            FunctionKind::TimeResponse => "time response",
            FunctionKind::FrequencyResponse => "frequency response",
            FunctionKind::TRANSMISSIBILITY => "transmissibility",
            FunctionKind::Coherence => "coherence",
            _ => "other function",
        };
        let (points, sum) = (function.values.len(), function.values.iter().map(|value| value.norm()).sum::<f64>());
        let [first, last] = [function.abscissa.first(), function.abscissa.last()].map(|end| end.copied().unwrap_or(0.0));
        let name = [function.response.as_str(), &function.reference].join("/");
        let name = name.trim_end_matches('/');
        let text = format!("{kind} \"{name}\", {} from {} to {}", counted(points, "point"), significant(first, 6), significant(last, 6));
        (json!({ "name": name, "title": function.title, "kind": kind, "points": points, "sum_abs": sum, "from": first, "to": last }), text)
    }));
    description.list(
        "modes",
        "Mode",
        file.modes.iter().map(|mode| {
            let (hz, ratio, nodes) = (mode.frequency_hz, mode.damping_ratio, mode.nodes.len());
            let text = format!(
                "{} Hz, damping ratio {}, {}",
                significant(hz, 6),
                significant(ratio, 3),
                counted(nodes, "node")
            );
            (json!({ "frequency_hz": hz, "damping_ratio": ratio, "nodes": nodes }), text)
        }),
    );
    let holds = |kind| file.functions.iter().any(|function| function.kind == kind);
    if holds(FunctionKind::FrequencyResponse) || holds(FunctionKind::TRANSMISSIBILITY) {
        description.hint(format!("`measurements = [\"{file_name}\"]`, or `[{{ file = \"{file_name}\", curves = [\"#1\"] }}]` to choose by number"));
    }
    if holds(FunctionKind::TimeResponse) {
        description.hint(format!("`history = \"{file_name}\"`"));
    }
    if let Some(node) = file.modes.first().and_then(|mode| mode.nodes.first()) {
        description.hint(format!(
            "`modal_table = \"{file_name}\"`; a DOF is \"NODE.DIRECTION\", such as \"{node}.3\""
        ));
    }
    Ok(description)
}

fn record(bytes: &[u8], file_name: &str) -> Result<Description, Error> {
    let channel = |number: usize| {
        let mut options = RecordOptions::default();
        options.channel = Some(number.to_string());
        Record::read(bytes, &options)
    };
    let first = channel(1)?;
    let mut description = Description::new(first.format, &[]);
    let channels: Vec<Record> =
        [first].into_iter().chain((2..=SHOWN).map_while(|number| channel(number).ok())).collect();
    description.list(
        "functions",
        "Record",
        channels.iter().map(|record| {
            let (points, sizes) =
                (record.acceleration.len(), record.acceleration.iter().map(|value| value.abs()));
            let peak = sizes.clone().fold(0.0, f64::max);
            let text = format!(
                "{points} points at {} s, peak {} m/s2",
                significant(record.step, 6),
                significant(peak, 6)
            );
            (json!({ "points": points, "sum_abs": sizes.sum::<f64>(), "dt": record.step, "pga": peak }), text)
        }),
    );
    description.hint(format!("`records = [\"{file_name}{}\"]`", if channels.len() > 1 { ":1" } else { "" }));
    Ok(description)
}

/// `None` unless every line is a node and a direction.
fn labels(bytes: &[u8], file_name: &str) -> Option<Description> {
    let labels = uq_io::read_labels(bytes).ok()?;
    let is_dof = |label: &str| {
        label
            .split_once('.')
            .is_some_and(|(node, direction)| node.parse::<i64>().is_ok() && direction.len() == 1)
    };
    labels.iter().all(|label| is_dof(&label.1)).then_some(())?;
    let (mut description, first, last) =
        (Description::new("labels", &[]), &labels.first()?.1, &labels.last()?.1);
    description.facts.push(("Labels", format!("{}, from {first} to {last}", labels.len())));
    description.json["labels"] = json!({ "rows": labels.len(), "first": first, "last": last });
    description.hint(format!("`dofs = \"{file_name}\"` in `[model]`"));
    Some(description)
}

fn describe_lines((lines, role): &(RangeInclusive<usize>, LineRole)) -> (Value, String) {
    let (role, remark) = match role {
        LineRole::Header => ("header", ""),
        LineRole::Data => ("data", ""),
        _ => ("text", ", passed over"),
    };
    let [from, to] = [lines.start(), lines.end()];
    let range = if from == to { from.to_string() } else { format!("{from} to {to}") };
    (json!({ "from": from, "to": to, "role": role }), format!("{range}: {role}{remark}"))
}

fn table(bytes: &[u8]) -> Result<Description, Error> {
    let table = Table::read_with_or_without_header(bytes, &["frequency_hz", "time", "time_s"])?;
    let mut description = Description::new("table", table.warnings());
    let rows = table.lines().len();
    description.facts[0].1 = format!("table of {}", counted(rows, "row"));
    description.json["rows"] = rows.into();
    description.list("lines", "Lines", table.roles().iter().map(describe_lines));
    description.list(
        "columns",
        "Column",
        table.names().iter().enumerate().map(|(column, name)| match table.numbers(column) {
            Ok(values) => {
                let [least, most] =
                    [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
                (
                    json!({ "name": name, "min": least, "max": most }),
                    format!("{name}: {} to {}", significant(least, 7), significant(most, 7)),
                )
            }
            Err(error) => (
                json!({ "name": name, "fault": error.to_string() }),
                format!("{name}: not numbers ({error})"),
            ),
        }),
    );
    if ModalTable::read(bytes).is_ok() {
        description.hint("as `modal_table`, each row is a mode and a DOF is a column's name");
    }
    if let Ok(file) = FrfFile::read(bytes, None) {
        description.hint(format!(
            "in `measurements`, its curves are: {}",
            Vec::from_iter(file.names().take(12)).join(", ")
        ));
    }
    Ok(description)
}
