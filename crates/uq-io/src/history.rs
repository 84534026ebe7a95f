use crate::error::quoted;
use crate::unit::stated_in;
use crate::{Error, ErrorKind, Table, Unit};

const TIME: [&str; 6] = ["time", "time_s", "time_sec", "time_ms", "t", "t_s"];

/// The step of times that lie within a share of a step of an even grid, or else the first that does not.
pub(crate) fn even_step(times: &[f64], share: f64) -> Result<f64, usize> {
    let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
    let is_off = |&k: &usize| !(step > 0.0 && (times[k] - times[0] - k as f64 * step).abs() <= share * step);
    // A gap shifts the whole grid, so the fault is named where the spacing changes.
    let jump = || {
        (2..times.len())
            .find(|&k| ((times[k] - times[k - 1]) / (times[1] - times[0]) - 1.0).abs() > 2.0 * share)
    };
    (0..times.len()).find(is_off).map_or(Ok(step), |first| Err(jump().unwrap_or(first)))
}

/// A table of signals against a rising `time` column, also named `t`, `Time (s)` or `time_ms`.
#[derive(Clone, Debug)]
pub struct History {
    table: Table,
    time_column: usize,
    times: Vec<f64>,
}

impl History {
    /// Reads the table and checks its times.
    ///
    /// # Errors
    ///
    /// If the table cannot be read, has no column of times in a known unit, has fewer than two rows, or
    /// its times do not rise.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let table = Table::read(bytes, &TIME)?;
        // An array has no header, and starts with its times.
        let unnamed = || crate::MatrixFile::holds_arrays(bytes).then(|| table.column("1").ok()).flatten();
        let (time_column, seconds) = match table.time_column()? {
            Some(named) => named,
            None => (unnamed().map_or_else(|| table.column(TIME[0]), Ok)?, 1.0),
        };
        let times: Vec<f64> = table.numbers(time_column)?.iter().map(|time| time * seconds).collect();
        if times.len() < 2 {
            return Err(Error::new(
                table.lines().next(),
                "the history has one row",
                "give at least two times",
            ));
        }
        if let Some((line, pair)) =
            table.lines().skip(1).zip(times.windows(2)).find(|(_, pair)| pair[1] <= pair[0])
        {
            let cause = format!("time {} does not come after {}", pair[1], pair[0]);
            return Err(Error::new(line, cause, "sort the rows by time, and write a jump as a short ramp"));
        }
        Ok(Self { table, time_column, times })
    }

    /// What a user should know about the file.
    pub fn warnings(&self) -> &[String] {
        self.table.warnings()
    }

    /// The times, in seconds.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The time step, if every time lies within 1 % of a step of an even grid.
    pub fn step(&self) -> Option<f64> {
        even_step(&self.times, 0.01).ok()
    }

    /// The names of the signals.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.table
            .names()
            .iter()
            .enumerate()
            .filter(|(column, _)| *column != self.time_column)
            .map(|(_, name)| name.as_str())
    }

    /// The unit that the file states for a signal, as it is written and as it is understood.
    ///
    /// # Errors
    ///
    /// If there is no such signal, or what stands in the place of its unit is no known unit.
    pub fn unit(&self, name: &str) -> Result<Option<(&str, Unit)>, Error> {
        let column = self.table.column(name)?;
        let header = &self.table.names()[column];
        let is_expected = |unit: Unit| unit.is_acceleration() || unit.is_load();
        let (text, unit) = match self.table.unit_apart(column) {
            Some(text) => (text, text.parse().ok()),
            None => match stated_in(header, is_expected) {
                Some(stated) => (stated.text, stated.unit),
                None => {
                    return Ok(header
                        .parse()
                        .ok()
                        .filter(|&unit| is_expected(unit))
                        .map(|unit| (&**header, unit)));
                }
            },
        };
        let cause = format!("{} in column {} is not a unit that is known here", quoted(text), quoted(header));
        let unit = unit.ok_or_else(|| {
            Error::new(None, cause, "write it like (g), (m/s2) or (kN)").of_kind(ErrorKind::UnknownUnit)
        })?;
        Ok(Some((text, unit)))
    }

    /// The values of one signal.
    ///
    /// # Errors
    ///
    /// If the name does not pick out one column, or a cell of it is not a finite number.
    pub fn signal(&self, name: &str) -> Result<Vec<f64>, Error> {
        self.table.numbers(self.table.column(name)?)
    }
}
