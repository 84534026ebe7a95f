use std::path::PathBuf;

use serde_json::{Value, json};
use uq_io::{MatrixFile, ModalTable, Table};
use uq_linalg::faer::ColRef;
use uq_report::significant;

use crate::fault::{Failure, Fault, Place};
use crate::input;
use crate::terminal::{self, Facts, counted};

#[derive(clap::Args)]
pub struct Arguments {
    /// A matrix file or a table.
    file: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

pub fn inspect(arguments: &Arguments) -> Result<(), Failure> {
    let bytes = input::read(&arguments.file, &Place::CommandLine)?;
    let is_matrix =
        MatrixFile::recognises(&bytes) || arguments.file.extension().is_some_and(|ending| ending == "mtx");
    let described = if is_matrix { matrices(&bytes) } else { table(&bytes) };
    let (json, facts) = described.map_err(|error| Fault::in_file(&arguments.file, error))?;
    if arguments.json { terminal::say(&format!("{json:#}")) } else { terminal::say_facts(&facts) }
}

fn matrices(bytes: &[u8]) -> Result<(Value, Facts), uq_io::Error> {
    let file = MatrixFile::read(bytes)?;
    terminal::warn(&file.warnings);
    let (mut described, mut facts) = (Vec::new(), vec![("Format", file.format.to_string())]);
    for matrix in &file.matrices {
        let values: Vec<f64> = matrix.nonzeros().iter().map(|entry| entry.2).collect();
        let ((rows, cols), nonzeros, norm) =
            (matrix.shape(), values.len(), ColRef::from_slice(&values).norm_l2());
        described.push(json!({ "name": matrix.name(), "rows": rows, "cols": cols, "nonzeros": nonzeros, "frobenius_norm": norm }));
        facts.push((
            "Matrix",
            format!(
                "{rows} x {cols}, {}, Frobenius norm {}",
                counted(nonzeros, "non-zero"),
                significant(norm, 7)
            ),
        ));
    }
    facts.push((
        "In a study",
        "name this file as `stiffness`, `mass` or `damping`; a DOF is a row number from 1".into(),
    ));
    Ok((
        json!({ "format": file.format, "matrices": described, "functions": [], "warnings": file.warnings }),
        facts,
    ))
}

fn table(bytes: &[u8]) -> Result<(Value, Facts), uq_io::Error> {
    let table = Table::read(bytes, &["frequency_hz", "time", "time_s"])?;
    let rows = table.lines().len();
    let mut facts = vec![("Format", format!("table of {}", counted(rows, "row")))];
    let mut columns = Vec::new();
    for (column, name) in table.names().iter().enumerate() {
        match table.numbers(column) {
            Ok(values) => {
                let [least, most] =
                    [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
                facts.push((
                    "Column",
                    format!("{name}: {} to {}", significant(least, 7), significant(most, 7)),
                ));
                columns.push(json!({ "name": name, "min": least, "max": most }));
            }
            Err(error) => {
                facts.push(("Column", format!("{name}: not numbers ({error})")));
                columns.push(json!({ "name": name, "fault": error.to_string() }));
            }
        }
    }
    if ModalTable::read(bytes).is_ok() {
        facts
            .push(("In a study", "as `modal_table`, each row is a mode and a DOF is a column's name".into()));
    }
    Ok((
        json!({ "format": "table", "rows": rows, "columns": columns, "matrices": [], "functions": [] }),
        facts,
    ))
}
