//! The table of a solver's runs.

use std::f64::consts::TAU;

use uq_copula::{MAX_VARIABLES, MIN_ROWS};
use uq_io::{Error, Table};
use uq_modal::{ModalRuns, ModalTerms, Transfer};

const MAX_MODES: usize = MAX_VARIABLES / 2 - 1;
const MAX_RUNS: usize = 10_000;

/// The runs, and the names of columns that mean nothing here. `constants` are the static part and
/// the mass, if the study gives them and the table does not.
pub fn read(
    table: &Table,
    transfer: Transfer,
    constants: [Option<f64>; 2],
) -> Result<(ModalRuns, Vec<String>), Error> {
    let lines: Vec<usize> = table.lines().collect();
    let fault = |row: usize, cause: String, remedy: &str| Error::new(lines[row], cause, remedy);
    if !(MIN_ROWS..=MAX_RUNS).contains(&lines.len()) {
        let cause =
            format!("there are {} runs, but the method takes from {MIN_ROWS} to {MAX_RUNS}", lines.len());
        return Err(fault(0, cause, "30 to 100 runs are usual"));
    }
    let mut unused = table.names().to_vec();
    let mut take = |name: &str| -> Result<Vec<f64>, Error> {
        let column = find(table, name).map_or_else(|| table.column(name), Ok)?;
        unused.retain(|other| *other != table.names()[column]);
        table.numbers(column)
    };

    let is_hz = find(table, "eigenvalue_1").is_none();
    let stem = if is_hz { "frequency_hz" } else { "eigenvalue" };
    let is_listed = |mode: &usize| {
        [stem, "effective"].iter().any(|stem| find(table, &format!("{stem}_{mode}")).is_some())
    };
    let count = (1..=table.names().len().min(MAX_MODES + 1)).rfind(is_listed).unwrap_or(1);
    if count > MAX_MODES {
        return Err(fault(
            0,
            format!("there are more than {MAX_MODES} modes"),
            "keep those up to √2 times the top frequency",
        ));
    }
    let mut modes = Vec::new();
    for mode in 1..=count {
        let name = format!("{stem}_{mode}");
        let values = take(&name)?;
        if let Some(row) = values.iter().position(|&value| value <= 0.0) {
            let cause = format!("column \"{name}\" has {}, but must be positive", values[row]);
            return Err(fault(row, cause, "leave out rigid-body modes and failed runs"));
        }
        let eigenvalues: Vec<f64> =
            values.iter().map(|&value| if is_hz { (TAU * value).powi(2) } else { value }).collect();
        modes.push((eigenvalues, take(&format!("effective_{mode}"))?));
    }
    let mut constant = |name: &str, given: Option<f64>| match (find(table, name), given) {
        (None, Some(value)) => Ok(vec![value; lines.len()]),
        (None, None) => {
            Err(fault(0, format!("`{name}` is neither a column nor a key of the study"), hint(name)))
        }
        (Some(_), Some(_)) => {
            Err(fault(0, format!("`{name}` is both a column and a key of the study"), "remove one"))
        }
        (Some(_), None) => take(name),
    };
    let is_optional = transfer == Transfer::Flexibility && find(table, "static").is_none();
    let statics = constant("static", constants[0].or(is_optional.then_some(0.0)))?;
    let masses = if transfer == Transfer::Stiffness {
        constant("mass", constants[1])?
    } else {
        vec![0.0; lines.len()]
    };
    let run = |row: usize| {
        let (eigenvalues, effective) = modes.iter().map(|mode| (mode.0[row], mode.1[row])).unzip();
        ModalTerms::new(transfer, eigenvalues, effective, statics[row], masses[row])
            .map_err(|error| fault(row, error.to_string(), "correct the row"))
    };
    let runs = ModalRuns::new((0..lines.len()).map(run).collect::<Result<_, _>>()?);
    Ok((runs.map_err(|error| fault(0, error.to_string(), "correct the table"))?, unused))
}

fn hint(name: &str) -> &'static str {
    match name {
        "mass" => "add the structure's total mass to the study, as `mass = ...`",
        _ => {
            "add `static = 1.0` for a transmissibility along a rigid base's motion, or `static = 0.0` for its stiffness"
        }
    }
}

/// The column of that name, whatever its letter case and punctuation.
fn find(table: &Table, name: &str) -> Option<usize> {
    let plain = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    table.names().iter().position(|other| plain(other) == plain(name))
}
