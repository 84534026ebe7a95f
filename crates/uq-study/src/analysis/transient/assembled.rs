//! The time response of an assembly.

use uq_modal::{Error as ModalError, Mat, Quantity, Transient};
use uq_report::Plot;

use super::keys::{LOADS, TRANSIENT, check_one_force, read_signals};
use super::present::ends_highest;
use super::shock::{self, Shock};
use super::signals::Times;
use crate::analysis::drawn::{DRIVERS, Draw, DrawnStudy, Found, Subject, Task};
use crate::analysis::export::EXPORT;
use crate::analysis::modes_used;
use crate::fault::Error;
use crate::keys::*;
use crate::model::assembly::Observed;
use crate::outcome::bands::{self, Curves, NO_OVERLAY};
use crate::outcome::{Measures, Results};
use crate::run::sampling::{QUANTILE, SampleCount, Sampling};
use crate::text::{counted, percent};

/// A parabola that rises more than this share above a peak shows that the steps miss it.
const TOLERATED_MISS: f64 = 0.02;

struct Histories {
    times: Times,
    amplitudes: Mat<f64>,
    /// Up to which the loads have most of their energy.
    load_omega: f64,
    observed: Vec<Observed>,
    shock: Option<Shock>,
}

pub fn read(root: &Section, samples: &SampleCount) -> Read<DrawnStudy> {
    let section = TRANSIENT.read(root)?;
    root.forbid(&[&EXPORT], "to an assembly");
    let sampling = Sampling::read(root, &section, samples, QUANTILE.read(&section));
    let signals = read_signals(&section);
    let (subject, drives) = Subject::read(root, &section, &LOADS)?;
    check_one_force(&section, &drives)?;
    let signals = signals?;

    let observed = subject.observed();
    let count = signals.times.values.len();
    let shock = Shock::read(&section, &observed, signals.times.step)?;
    let points = count * observed.len();
    let sampling = sampling.for_rows(
        &section,
        samples,
        points + observed.len() + shock.as_ref().map_or(0, Shock::width),
        points,
    )?;
    let loads = all(drives
        .iter()
        .zip(subject.forces())
        .map(|(drive, force)| signals.of(drive, force.is_some(), subject.units())))?;
    let amplitudes = Mat::from_fn(count, loads.len(), |time, load| loads[load][time]);
    let transient = Transient::new(signals.times.step, amplitudes.clone(), Quantity::Displacement);
    let load_omega = section.accept(transient, "check the history and the time grid")?.load_omega();
    Ok(DrawnStudy {
        subject,
        sampling,
        task: Box::new(Histories { times: signals.times, amplitudes, load_omega, observed, shock }),
    })
}

impl Histories {
    fn points(&self) -> usize {
        self.times.values.len() * self.observed.len()
    }

    fn advice(&self, nominal: &[f64]) -> Vec<String> {
        let mut warnings = Vec::new();
        for (curve, output) in nominal.chunks(self.times.values.len()).zip(&self.observed) {
            let name = &output.name;
            if ends_highest(curve) {
                warnings.push(format!(
                    "The times end while \"{name}\" still grows, so its peak may come later. Set a later \
                     `time = {{ to = ... }}`."
                ));
            }
            // Midway between two steps, a parabola rises by an eighth of the second difference.
            let around_peak = curve.windows(3).max_by(|a, b| a[1].abs().total_cmp(&b[1].abs()));
            let miss = around_peak.map_or(0.0, |at| (at[0] - 2.0 * at[1] + at[2]).abs() / 8.0 / at[1].abs());
            if miss > TOLERATED_MISS {
                warnings.push(format!(
                    "The peak of \"{name}\" may lie {} higher between the time steps. Take a smaller step.",
                    percent(miss, 1)
                ));
            }
        }
        warnings
    }
}

impl Task for Histories {
    fn describe(&self) -> String {
        format!(
            "time response of {} at {}",
            counted(self.observed.len(), "output"),
            counted(self.times.values.len(), "time")
        )
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            bands::BAND,
            bands::BAND_ERROR,
            bands::CONVERGENCE,
            bands::PEAKS,
            shock::TABLE,
            DRIVERS,
            modes_used::TABLE,
        ]
    }

    fn row(&self, draw: &Draw) -> Result<Vec<f64>, ModalError> {
        let histories = draw.fractions()?.histories(self.times.step, self.amplitudes.as_ref())?;
        let mut row = Vec::new();
        (0..histories.ncols()).for_each(|output| row.extend_from_slice(histories.col_as_slice(output)));
        row.extend(histories.col_iter().map(|curve| curve.norm_max()));
        if let Some(shock) = &self.shock {
            row.extend(shock.of(&row, self.times.values.len())?);
        }
        Ok(row)
    }

    fn headlines(&self, _: usize) -> Vec<(String, usize)> {
        self.observed.iter().map(|output| output.name.clone()).zip(self.points()..).collect()
    }

    fn present(&self, results: &mut Results, found: &Found<'_>) -> Result<(), Error> {
        let peaks = self.points()..self.points() + self.observed.len();
        let nominal = &found.nominal[..peaks.start];
        results
            .warnings
            .extend(found.solved.advice_on_truncation("The load's frequency content", self.load_omega));
        results.warnings.extend(self.advice(nominal));

        let names = Vec::from_iter(self.observed.iter().map(|output| output.name.clone()));
        let text =
            format!("The {} band of the largest absolute value at the time steps.", found.sampling.percent());
        let measures = Measures::peaks(
            &names,
            &found.nominal[peaks.clone()],
            &found.sampled.band[peaks.clone()],
            found.sampling.banding.limit,
        );
        let table = measures.add(results, &text);
        results.table(bands::PEAKS, table);
        let frame = |curve: usize| Plot::new(&names[curve], "Time (s)", &self.observed[curve].label);
        let curves = Curves {
            names: &names,
            column: "time_s",
            abscissa: &self.times.values,
            nominal,
            frame: &frame,
            overlay: NO_OVERLAY,
        };
        curves.add_bands(results, found.sampled);
        if let Some(shock) = &self.shock {
            shock.add(results, &found.nominal[peaks.end..], found.sampled);
        }
        Ok(())
    }
}
