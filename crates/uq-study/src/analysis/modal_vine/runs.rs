//! The table of a solver's runs.

use std::f64::consts::TAU;

use uq_copula::{MAX_VARIABLES, MIN_ROWS};
use uq_io::{Error, Table};
use uq_modal::{ModalRuns, ModalTerms, Transfer};

const MAX_MODES: usize = MAX_VARIABLES / 2 - 1;
const MAX_RUNS: usize = 10_000;

/// What the study gives in place of columns.
#[derive(Clone, Copy)]
pub struct Constants {
    pub static_term: Option<f64>,
    pub mass: Option<f64>,
}

pub struct RunTable<'a> {
    table: &'a Table,
    lines: Vec<usize>,
    /// The names of the columns that have not been taken.
    pub unused: Vec<String>,
}

/// One mode's values in each run.
struct ModeColumns {
    eigenvalues: Vec<f64>,
    effective: Vec<f64>,
}

impl<'a> RunTable<'a> {
    pub fn new(table: &'a Table) -> Self {
        Self { table, lines: table.lines().collect(), unused: table.names().to_vec() }
    }

    pub fn runs(&mut self, transfer: Transfer, constants: Constants) -> Result<ModalRuns, Error> {
        let count = self.lines.len();
        if !(MIN_ROWS..=MAX_RUNS).contains(&count) {
            let cause = format!("there are {count} runs, but the method takes from {MIN_ROWS} to {MAX_RUNS}");
            return Err(self.fault(0, cause, "30 to 100 runs are usual"));
        }
        let modes = self.modes()?;
        let needs_no_static = transfer == Transfer::Flexibility && self.find("static").is_none();
        let statics = self.column_or_constant(
            "static",
            constants.static_term.or(needs_no_static.then_some(0.0)),
            "add `static = 1.0` for a transmissibility along a rigid base's motion, or `static = 0.0` for \
             its stiffness",
        )?;
        let masses = match transfer {
            Transfer::Stiffness => self.column_or_constant(
                "mass",
                constants.mass,
                "add the structure's total mass to the study, as `mass = ...`",
            )?,
            _ => vec![0.0; count],
        };

        let mut runs = Vec::new();
        for row in 0..count {
            let eigenvalues = modes.iter().map(|mode| mode.eigenvalues[row]).collect();
            let effective = modes.iter().map(|mode| mode.effective[row]).collect();
            let terms = ModalTerms::new(transfer, eigenvalues, effective, statics[row], masses[row]);
            runs.push(terms.map_err(|error| self.fault(row, error, "correct the row"))?);
        }
        ModalRuns::new(runs).map_err(|error| self.fault(0, error, "correct the table"))
    }

    fn modes(&mut self) -> Result<Vec<ModeColumns>, Error> {
        let is_in_hz = self.find("eigenvalue_1").is_none();
        let stem = if is_in_hz { "frequency_hz" } else { "eigenvalue" };
        let is_listed = |mode: &usize| {
            [stem, "effective"].iter().any(|stem| self.find(&format!("{stem}_{mode}")).is_some())
        };
        let count = (1..=self.table.names().len().min(MAX_MODES + 1)).rfind(is_listed).unwrap_or(1);
        if count > MAX_MODES {
            let cause = format!("there are more than {MAX_MODES} modes");
            return Err(self.fault(0, cause, "keep those up to √2 times the top frequency"));
        }
        let mut modes = Vec::new();
        for mode in 1..=count {
            let name = format!("{stem}_{mode}");
            let values = self.take(&name)?;
            if let Some(row) = values.iter().position(|&value| value <= 0.0) {
                let cause = format!("column \"{name}\" has {}, but must be positive", values[row]);
                return Err(self.fault(row, cause, "leave out rigid-body modes and failed runs"));
            }
            let eigenvalues =
                values.iter().map(|&value| if is_in_hz { (TAU * value).powi(2) } else { value }).collect();
            modes.push(ModeColumns { eigenvalues, effective: self.take(&format!("effective_{mode}"))? });
        }
        Ok(modes)
    }

    fn column_or_constant(
        &mut self,
        name: &str,
        constant: Option<f64>,
        remedy: &str,
    ) -> Result<Vec<f64>, Error> {
        match (self.find(name), constant) {
            (Some(_), None) => self.take(name),
            (None, Some(value)) => Ok(vec![value; self.lines.len()]),
            (None, None) => {
                Err(self.fault(0, format!("`{name}` is neither a column nor a key of the study"), remedy))
            }
            (Some(_), Some(_)) => {
                Err(self.fault(0, format!("`{name}` is both a column and a key of the study"), "remove one"))
            }
        }
    }

    fn take(&mut self, name: &str) -> Result<Vec<f64>, Error> {
        let column = self.find(name).map_or_else(|| self.table.column(name), Ok)?;
        self.unused.retain(|other| *other != self.table.names()[column]);
        self.table.numbers(column)
    }

    /// The column of that name, whatever its letter case and punctuation.
    fn find(&self, name: &str) -> Option<usize> {
        let plain = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let name = plain(name);
        self.table.names().iter().position(|other| plain(other) == name)
    }

    fn fault(&self, row: usize, cause: impl ToString, remedy: &str) -> Error {
        Error::new(self.lines[row], cause, remedy)
    }
}
