use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde_json::{Value, json};
use uq_io::{
    Error, FileKind, FrfFile, Function, FunctionKind, LineRole, MatrixFile, ModalTable, Record,
    RecordOptions, StoredMatrix, Table, UniversalFile,
};
use uq_linalg::faer::ColRef;
use uq_report::significant;
use uq_study::{Facts, Fault, counted};

use crate::terminal;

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

pub fn inspect(arguments: &Arguments) -> Result<(), uq_study::Error> {
    let bytes = uq_study::read_file(&arguments.file)?;
    let path = &arguments.file;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let ending = path.extension().unwrap_or_default().to_string_lossy();
    let described = match FileKind::of(&bytes, &ending) {
        FileKind::Universal => datasets(&bytes, &name),
        FileKind::Record => record(&bytes, &name),
        FileKind::Matrices => matrices(&bytes, &name),
        FileKind::Labels => labels(&bytes, &name),
        _ => table(&bytes),
    };
    let Description { json, facts } = described.map_err(|error| Fault::in_file(path, error))?;
    if arguments.json { terminal::say(&format!("{json:#}")) } else { terminal::say_facts(&facts) }
}

fn describe_matrix(matrix: &StoredMatrix) -> (Value, String) {
    let name = matrix.name();
    let (rows, cols) = matrix.shape();
    let values: Vec<_> = matrix.nonzeros().iter().map(|&(_, _, value)| value).collect();
    let norm = ColRef::from_slice(&values).norm_l2();
    let json = json!({
        "name": name,
        "rows": rows,
        "cols": cols,
        "nonzeros": values.len(),
        "frobenius_norm": norm,
        "complex": matrix.is_complex(),
        "first_label": matrix.labels().next(),
    });
    let kind = if matrix.is_complex() { ", complex" } else { "" };
    let nonzeros = counted(values.len(), "non-zero");
    (json, format!("{name}: {rows} x {cols}{kind}, {nonzeros}, Frobenius norm {}", significant(norm, 7)))
}

fn matrices(bytes: &[u8], file_name: &str) -> Result<Description, Error> {
    let file = MatrixFile::read(bytes)?;
    let mut description = Description::new(file.format, &file.warnings);
    description.list("matrices", "Matrix", file.matrices.iter().map(describe_matrix));
    let is_square = |matrix: &&StoredMatrix| matrix.shape().0 == matrix.shape().1 && matrix.shape().0 > 1;
    if let Some(square) = file.matrices.iter().find(is_square) {
        let name =
            if file.matrices.len() > 1 { format!("{file_name}:{}", square.name()) } else { file_name.into() };
        let dof =
            square.labels().next().map_or("a row number from 1, or a label of `dofs`".into(), |label| {
                format!("\"NODE.DIRECTION\", such as \"{label}\"")
            });
        description.hint(format!("`stiffness`, `mass` or `damping` = \"{name}\"; a DOF is {dof}"));
    } else if ["matlab", "npy", "npz"].contains(&file.format) {
        description.hint(format!(
            "as a table of its real vectors, or in `measurements` as {{ file = \"{file_name}\", curves = \
             [\"NAME\"] }}"
        ));
    }
    Ok(description)
}

fn describe_function(function: &Function) -> (Value, String) {
    let kind = function.kind.in_words();
    let name = format!("{}/{}", function.response, function.reference);
    let name = name.trim_end_matches('/');
    let first = function.abscissa.first().copied().unwrap_or(0.0);
    let last = function.abscissa.last().copied().unwrap_or(0.0);
    let json = json!({
        "name": name,
        "title": function.title,
        "kind": kind,
        "points": function.values.len(),
        "sum_abs": function.values.iter().map(|value| value.norm()).sum::<f64>(),
        "from": first,
        "to": last,
    });
    let points = counted(function.values.len(), "point");
    (json, format!("{kind} \"{name}\", {points} from {} to {}", significant(first, 6), significant(last, 6)))
}

fn datasets(bytes: &[u8], file_name: &str) -> Result<Description, Error> {
    let file = UniversalFile::read(bytes)?;
    let mut description = Description::new("uff", &file.warnings);
    let runs = file.datasets.chunk_by(|a, b| a == b).map(|run| {
        if run.len() > 1 { format!("{} ({} times)", run[0], run.len()) } else { run[0].to_string() }
    });
    description.facts.push(("Datasets", Vec::from_iter(runs.take(SHOWN)).join(", ")));
    description.json["datasets"] = json!(file.datasets);
    description.list("functions", "Function", file.functions.iter().map(describe_function));
    description.list(
        "modes",
        "Mode",
        file.modes.iter().map(|mode| {
            let hz = mode.frequency_hz;
            let ratio = mode.damping_ratio;
            let nodes = mode.nodes.len();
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
        description.hint(format!(
            "`measurements = [\"{file_name}\"]`, or `[{{ file = \"{file_name}\", curves = [\"#1\"] }}]` to \
             choose by number"
        ));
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
            let points = record.acceleration.len();
            let sizes = record.acceleration.iter().map(|value| value.abs());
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

fn labels(bytes: &[u8], file_name: &str) -> Result<Description, Error> {
    let labels = uq_io::read_labels(bytes)?;
    let mut description = Description::new("labels", &[]);
    let first = &labels[0].1;
    let last = &labels[labels.len() - 1].1;
    description.facts.push(("Labels", format!("{}, from {first} to {last}", labels.len())));
    description.json["labels"] = json!({ "rows": labels.len(), "first": first, "last": last });
    description.hint(format!("`dofs = \"{file_name}\"` in `[model]`"));
    Ok(description)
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
