//! A table of measured natural frequencies.

use std::f64::consts::TAU;

use uq_modal::Mat;
use uq_report::significant;

use crate::analysis::frf::FrfStudy;
use crate::fault::{Fault, Place};
use crate::keys::*;
use crate::text::counted;

pub const FREQUENCIES: Key<File> = key(
    "frequencies",
    File,
    "A table with a row for each specimen, and its natural frequencies in Hz under `mode_1`, `mode_2` and \
     so on.",
)
.written_as("frequencies = \"frequencies.csv\"");

pub struct MeasuredFrequencies {
    /// The rank of each column's mode among the elastic ones, from 0.
    pub modes: Vec<usize>,
    /// A row for each specimen.
    pub omega: Mat<f64>,
    pub place: Place,
}

impl MeasuredFrequencies {
    pub fn read(value: &Value, study: &FrfStudy) -> Read<Self> {
        let reader = &value.reader;
        let file = value.file(|bytes| uq_io::Table::read(bytes, &["mode_1"]))?;
        value.warn_of(file.content.warnings());
        let names = file.content.names();
        let place = file.origin.place();

        if let Some(name) = names.iter().find(|name| is_in_other_unit(name)) {
            return reader.refuse(
                place.fault(format!("the column \"{name}\" is not in Hz"), "give the frequencies in Hz"),
            );
        }
        let (columns, modes): (Vec<usize>, Vec<usize>) =
            names.iter().enumerate().filter_map(|(column, name)| Some((column, mode_of(name)?))).unzip();
        if modes.is_empty() {
            let remedy = "give a row per specimen, with frequencies in Hz under `mode_1`, `mode_2` and so on";
            return reader.refuse(place.fault("no column names a mode", remedy));
        }
        let kept = study.problem.model.representation.elastic_modes().unwrap_or(usize::MAX);
        if let Some(mode) = modes.iter().find(|&&mode| mode >= kept) {
            let cause = format!("mode {} is measured, but the model keeps {kept}", mode + 1);
            return reader.refuse(place.fault(cause, "keep more modes"));
        }

        let hz = all(columns.iter().map(|&column| file.extract(reader, |table| table.numbers(column))))?;
        let mut cells = hz.iter().flat_map(|column| file.content.lines().zip(column));
        if let Some((line, hz)) = cells.find(|(_, hz)| **hz <= 0.0) {
            let cause = format!("the frequency {hz} is not positive");
            return reader.refuse(file.origin.at_line(Some(line)).fault(cause, "list elastic modes only"));
        }
        let omega = Mat::from_fn(hz[0].len(), hz.len(), |specimen, mode| TAU * hz[mode][specimen]);
        Ok(Self { modes, omega, place })
    }

    pub fn describe(&self) -> String {
        format!(
            "{} of {}",
            counted(self.modes.len(), "natural frequency"),
            counted(self.omega.nrows(), "specimen")
        )
    }

    /// No scale explains a factor of three from the `nominal` elastic modes, but rad/s or another mode's
    /// number does.
    pub fn check_level(&self, nominal: &[f64]) -> Result<(), Fault> {
        for (&mode, measured) in self.modes.iter().zip(self.omega.col_iter()) {
            let mut ratios = measured.iter().filter_map(|omega| Some(omega / nominal.get(mode)?));
            if let Some(ratio) = ratios.find(|ratio| ratio.ln().abs() > 3f64.ln()) {
                let cause = format!(
                    "mode {} is measured at {} times the model's frequency, which suggests other units or a \
                     missed mode",
                    mode + 1,
                    significant(ratio, 3)
                );
                return Err(self
                    .place
                    .fault(cause, "give frequencies in Hz, and number the elastic modes from 1"));
            }
        }
        Ok(())
    }
}

fn is_in_other_unit(name: &str) -> bool {
    mode_of(name).is_none() && name.split_once(['(', '[']).is_some_and(|(bare, _)| mode_of(bare).is_some())
}

/// The rank, from 0, that a name like `mode_2`, `Mode 2 (Hz)` or `f2` gives.
fn mode_of(name: &str) -> Option<usize> {
    let plain: String = name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
    let number = plain.strip_prefix("mode").or(plain.strip_prefix('f'))?;
    number.trim_end_matches("hz").parse::<usize>().ok()?.checked_sub(1)
}
