//! The model check: the total mass, and how the modes share it.

use std::f64::consts::TAU;

use serde_json::{Value, json};
use uq_io::UnitSystem;
use uq_modal::{EffectiveMasses, Modes};
use uq_report::significant;

use super::base::Supported;
use crate::table::Table;
use crate::text::Facts;

pub const TABLE: &str = "effective_mass.csv";

/// What solving for the nominal modes shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// Any warnings beyond those of reading the study.
    pub warnings: Vec<String>,
    /// The model check, if the model has matrices.
    pub model: Option<ModelCheck>,
}

/// A model's natural frequencies, its total mass, and how the modes share that mass.
#[derive(Clone, Debug)]
pub struct ModelCheck {
    /// Of the elastic modes.
    frequency_hz: Vec<f64>,
    rigid_count: usize,
    /// Empty if no rigid motion is known.
    directions: Vec<(String, EffectiveMasses)>,
    units: Option<UnitSystem>,
}

impl ModelCheck {
    pub(crate) fn of_frequencies(frequency_hz: Vec<f64>, rigid_count: usize) -> Self {
        Self { frequency_hz, rigid_count, directions: Vec::new(), units: None }
    }

    /// `bases` are the motions of a study's bases, which serve where the labels give none.
    pub(crate) fn new(
        model: &Supported<'_>,
        modes: &Modes,
        bases: &[Vec<f64>],
        units: Option<UnitSystem>,
    ) -> Self {
        let along = |(axis, name): (usize, &str)| Some((name.to_owned(), model.along(axis).ok()?.influence));
        let mut motions: Vec<(String, Vec<f64>)> = (1..).zip(["x", "y", "z"]).filter_map(along).collect();
        if motions.is_empty() {
            let name =
                |number: usize| if bases.len() == 1 { "base".into() } else { format!("base {number}") };
            motions.extend((1..).zip(bases).map(|(number, motion)| (name(number), motion.clone())));
        }
        let weigh = |(name, motion): (String, Vec<f64>)| {
            let masses = EffectiveMasses::new(&model.mass, modes, &motion).ok()?;
            (masses.total > 0.0).then_some((name, masses))
        };
        let rigid_count = modes.rigid_count();
        Self {
            frequency_hz: modes.omega()[rigid_count..].iter().map(|omega| omega / TAU).collect(),
            rigid_count,
            directions: motions.into_iter().filter_map(weigh).collect(),
            units,
        }
    }

    /// The frequencies of the elastic modes.
    pub fn frequency_hz(&self) -> &[f64] {
        &self.frequency_hz
    }

    /// Whether any rigid motion is known, along which masses are given.
    pub fn has_masses(&self) -> bool {
        !self.directions.is_empty()
    }

    fn by_direction(&self, describe: impl Fn(&EffectiveMasses) -> String) -> String {
        let each = self.directions.iter().map(|(name, masses)| format!("{name} {}", describe(masses)));
        each.collect::<Vec<_>>().join(", ")
    }

    /// The total mass, and the share of it in the modes, for people to read.
    pub fn facts(&self) -> Facts {
        if !self.has_masses() {
            return Vec::new();
        }
        let unit = match self.units {
            Some(UnitSystem::Si) => " kg",
            Some(UnitSystem::MillimetreTonneSecond) => " t",
            Some(UnitSystem::InchPoundSecond) => " lbf s²/in",
            _ => "",
        };
        let total = |masses: &EffectiveMasses| format!("{}{unit}", significant(masses.total, 5));
        let kept = |masses: &EffectiveMasses| format!("{} %", percent(masses, &masses.of_modes));
        vec![("Total mass", self.by_direction(total)), ("In the modes", self.by_direction(kept))]
    }

    /// The header and the rows of a table of the modes, with frequencies to so many digits.
    pub fn rows(&self, digits: usize) -> (Vec<String>, Vec<Vec<String>>) {
        let mut header = vec!["Mode".to_owned(), "Frequency (Hz)".to_owned()];
        header.extend(self.directions.iter().map(|(name, _)| format!("Mass {name} (%)")));
        let row = |name: String, frequency: String, modes: std::ops::Range<usize>| {
            let shares =
                self.directions.iter().map(|(_, masses)| percent(masses, &masses.of_modes[modes.clone()]));
            [name, frequency].into_iter().chain(shares).collect::<Vec<_>>()
        };
        let rigid = self.rigid_count;
        let mut rows = Vec::new();
        if self.has_masses() && rigid > 0 {
            rows.push(row("Rigid".into(), "0".into(), 0..rigid));
        }
        for (at, &hz) in self.frequency_hz.iter().enumerate() {
            rows.push(row((at + 1).to_string(), significant(hz, digits), rigid + at..rigid + at + 1));
        }
        if self.has_masses() {
            rows.push(row("Sum".into(), String::new(), 0..rigid + self.frequency_hz.len()));
        }
        (header, rows)
    }

    /// By direction: the total, the effective mass of each elastic mode, and the share of all modes kept.
    pub fn to_json(&self) -> Value {
        let entry = |(name, masses): &(String, EffectiveMasses)| {
            let share = masses.of_modes.iter().sum::<f64>() / masses.total;
            let of_modes = &masses.of_modes[self.rigid_count..];
            (
                name.clone(),
                json!({ "total_mass": masses.total, "effective_masses": of_modes, "share_kept": share }),
            )
        };
        Value::Object(self.directions.iter().map(entry).collect())
    }

    pub(crate) fn to_table(&self) -> Table {
        let mut table = Table::new(&["direction"], &["mode", "frequency_hz", "effective_mass", "share"]);
        for (name, masses) in &self.directions {
            for ((mode, &hz), &mass) in
                (1..).zip(&self.frequency_hz).zip(&masses.of_modes[self.rigid_count..])
            {
                table.push(&[name], &[f64::from(mode), hz, mass, mass / masses.total]);
            }
        }
        table
    }
}

fn percent(masses: &EffectiveMasses, of_modes: &[f64]) -> String {
    format!("{:.1}", 100.0 * of_modes.iter().sum::<f64>() / masses.total)
}
