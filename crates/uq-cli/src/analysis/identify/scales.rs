//! The scatter of scales, from a table of measured natural frequencies.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use uq_io::Table;
use uq_modal::{Mat, RandomModel};
use uq_report::{Colour, Plot, significant};
use uq_validation::{Error, identify_scatter};

use super::add_estimates;
use crate::analysis::Outcome;
use crate::analysis::frf::FrfStudy;
use crate::fault::{Failure, Place};
use crate::study::Section;
use crate::terminal::counted;

pub const KEY: &str = "frequencies";

pub struct Scales {
    unknown: Vec<(String, usize)>,
    modes: Vec<usize>,
    omega: Mat<f64>,
    place: Place,
}

impl Scales {
    pub fn read(section: &Section<'_>, unknown: Vec<(String, usize)>, study: &FrfStudy) -> Option<Self> {
        let value = section.require(KEY, "frequencies = \"frequencies.csv\"")?;
        let file = value.file(|bytes| Table::read(bytes, &["mode_1"]))?;
        value.warn_of(file.content.warnings());
        let (table, place) = (&file.content, Place::file(&file.path));
        let refuse = |place: &Place, cause: String, remedy: &str| {
            section.reader.accept(Err(place.fault(cause, remedy)))
        };
        let (columns, modes): (Vec<usize>, Vec<usize>) = table
            .names()
            .iter()
            .enumerate()
            .filter_map(|(column, name)| Some((column, mode_of(name)?)))
            .unzip();
        let has_other_unit =
            |name: &&String| name.split_once(['(', '[']).is_some_and(|(bare, _)| mode_of(bare).is_some());
        if let Some(name) = table.names().iter().filter(|name| mode_of(name).is_none()).find(has_other_unit) {
            return refuse(
                &place,
                format!("the column \"{name}\" is not in Hz"),
                "give the frequencies in Hz",
            );
        }
        let kept = study.problem.model.form.elastic_modes().unwrap_or(usize::MAX);
        if modes.is_empty() {
            return refuse(
                &place,
                "no column names a mode".into(),
                "give a row per specimen, with frequencies in Hz under `mode_1`, `mode_2` and so on",
            );
        } else if let Some(mode) = modes.iter().find(|&&mode| mode >= kept) {
            return refuse(
                &place,
                format!("mode {} is measured, but the model keeps {kept}", mode + 1),
                "keep more modes",
            );
        }
        let hz: Vec<Vec<f64>> = columns
            .iter()
            .map(|&column| file.extract(section.reader, |table| table.numbers(column)))
            .collect::<Option<_>>()?;
        if let Some((line, hz)) =
            hz.iter().flat_map(|column| table.lines().zip(column)).find(|(_, hz)| **hz <= 0.0)
        {
            return refuse(
                &Place::File(file.path.clone(), Some(line)),
                format!("the frequency {hz} is not positive"),
                "list elastic modes only",
            );
        }
        Some(Self {
            unknown,
            modes,
            omega: Mat::from_fn(hz[0].len(), hz.len(), |specimen, mode| TAU * hz[mode][specimen]),
            place,
        })
    }

    pub fn describe(&self) -> String {
        format!(
            "{} of {}",
            counted(self.modes.len(), "natural frequency"),
            counted(self.omega.nrows(), "specimen")
        )
    }

    pub fn identify(&self, outcome: &mut Outcome, model: &RandomModel) -> Result<RandomModel, Failure> {
        self.check_level(model)?;
        outcome.warnings.extend(self.bias(model));
        let parameters: Vec<usize> = self.unknown.iter().map(|unknown| unknown.1).collect();
        let found =
            identify_scatter(model, &parameters, &self.modes, self.omega.as_ref()).map_err(|error| {
                match error {
                    Error::Insensitive { parameter } => {
                        let name = self
                            .unknown
                            .iter()
                            .find(|unknown| unknown.1 == parameter)
                            .map_or("", |unknown| &unknown.0);
                        self.place
                            .fault(
                                format!("the measured modes do not depend on `{name}`"),
                                "measure a mode that strains or moves that part",
                            )
                            .into()
                    }
                    Error::Parameter { .. } => {
                        self.place.fault(error, "check the table against the model's modes").into()
                    }
                    _ => Failure::other(error),
                }
            })?;
        outcome.report.heading("Scatter of the scales");
        outcome.report.paragraph("The coefficients of variation of gamma laws about the means given, from the natural frequencies.");
        add_estimates(outcome, "cov", "cov", &self.unknown, found.estimates());
        if found.misfit() > 0.01 {
            let misfit = significant(100.0 * found.misfit(), 2);
            outcome.warnings.push(format!("The scales leave {misfit} % of each natural frequency unexplained. Use only modes that the model gets right."));
        }
        for (k, ((name, _), estimate)) in self.unknown.iter().zip(found.estimates()).enumerate() {
            let (from, to) =
                (0.7 * estimate.lower.max(0.1 * estimate.upper), (1.5 * estimate.upper).min(FRAC_1_SQRT_2));
            let trials: Vec<f64> =
                (0..=100).map(|step| from + (to - from) * f64::from(step) / 100.0).collect();
            let mut covs: Vec<f64> = found.estimates().iter().map(|estimate| estimate.value).collect();
            let mut at = |&cov: &f64| {
                covs[k] = cov;
                found.log_likelihood(&covs).map_err(Failure::other)
            };
            let curve: Vec<f64> = trials.iter().map(&mut at).collect::<Result<_, _>>()?;
            let plot = Plot::new(
                &format!("Likelihood of {name}"),
                "Coefficient of variation",
                "Log-likelihood below its maximum",
            );
            outcome.figure(
                &format!("likelihood-cov-{}", k + 1),
                &plot.line("", Colour::Blue, &trials, &curve),
                "Any other unknown is held at its estimate.",
            );
        }
        Ok(found.model().clone())
    }

    /// The scales' means are fixed, so an offset common to all specimens passes for scatter.
    fn bias(&self, model: &RandomModel) -> Option<String> {
        let (elastic, count) =
            (&model.nominal().omega()[model.nominal().rigid_count()..], self.omega.nrows() as f64);
        let (means, centred) = uq_stats::centre(self.omega.as_ref());
        self.modes.iter().enumerate().filter(|_| count >= 3.0).find_map(|(column, &mode)| {
            let (offset, deviation) = (means[column] - elastic.get(mode)?, centred.col(column).norm_l2() / (count - 1.0).sqrt());
            (offset.abs() > deviation * (4.0 / count.sqrt()).max(0.5)).then(|| {
                format!(
                    "Mode {} is measured {:+.1} % from the model on average, and that offset counts as scatter. Update the scales' means first.",
                    mode + 1,
                    100.0 * offset / elastic[mode]
                )
            })
        })
    }

    /// No scale explains a factor of three, but rad/s or another mode's number does.
    fn check_level(&self, model: &RandomModel) -> Result<(), Failure> {
        let elastic = &model.nominal().omega()[model.nominal().rigid_count()..];
        for (&mode, measured) in self.modes.iter().zip(self.omega.col_iter()) {
            let mut ratios = measured.iter().filter_map(|omega| Some(omega / elastic.get(mode)?));
            if let Some(ratio) = ratios.find(|ratio| ratio.ln().abs() > 3f64.ln()) {
                let cause = format!(
                    "mode {} is measured at {} times the model's frequency, which suggests other units or a missed mode",
                    mode + 1,
                    significant(ratio, 3)
                );
                return Err(self
                    .place
                    .fault(cause, "give frequencies in Hz, and number the elastic modes from 1")
                    .into());
            }
        }
        Ok(())
    }
}

/// The rank, from 0, that a name like `mode_2`, `Mode 2 (Hz)` or `f2` gives.
fn mode_of(name: &str) -> Option<usize> {
    let plain: String = name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
    let number = plain.strip_prefix("mode").or(plain.strip_prefix('f'))?;
    number.trim_end_matches("hz").parse::<usize>().ok()?.checked_sub(1)
}
