//! The frequency response of an assembly.

use std::f64::consts::TAU;

use uq_modal::{Error as ModalError, Mat, c64, highest_moduli};

use super::VARIANCE_SPLIT;
use super::keys::{FRF, HZ, LOADS, complex_amplitude};
use crate::analysis::drawn::{DRIVERS, Draw, DrawnStudy, Found, Subject, Task};
use crate::analysis::export::EXPORT;
use crate::analysis::modes_used;
use crate::fault::{Error, Place};
use crate::keys::*;
use crate::outcome::bands::{self, Curves, NO_OVERLAY};
use crate::outcome::{Measures, Results};
use crate::run::sampling::{QUANTILE, SampleCount, Sampling};
use crate::text::counted;

struct Sweep {
    hz: Vec<f64>,
    omega: Vec<f64>,
    place: Place,
    /// Of the loads that act together; `None` if each force has curves of its own.
    amplitudes: Option<Vec<c64>>,
    names: Vec<String>,
    labels: Vec<String>,
}

pub fn read(root: &Section, samples: &SampleCount) -> Read<DrawnStudy> {
    let section = FRF.read(root)?;
    root.forbid(&[&EXPORT], "to an assembly");
    section.forbid(&[&VARIANCE_SPLIT], "to an assembly, whose report shows what drives each output");
    let sampling = Sampling::read(root, &section, samples, QUANTILE.read(&section));
    let hz = HZ.read(&section);
    let (subject, drives) = Subject::read(root, &section, &LOADS)?;
    let hz = hz?;

    let are_separate = LOADS.force.is_in(&section) && drives.len() > 1;
    let amplitudes = (!are_separate).then(|| Vec::from_iter(drives.iter().map(complex_amplitude)));
    let forces = subject.forces();
    let per = match (&amplitudes, &forces[0]) {
        (Some(amplitudes), _) if amplitudes != &[c64::ONE] => "",
        (_, Some(_)) => " / force",
        (_, None) => " / base acceleration",
    };
    let suffixes = if are_separate {
        forces.iter().flatten().map(|force| format!("/{force}")).collect()
    } else {
        vec![String::new()]
    };
    let observed = subject.observed();
    let curves = suffixes.iter().flat_map(|suffix| {
        observed.iter().map(move |own| (format!("{}{suffix}", own.name), format!("|{}{per}|", own.label)))
    });
    let (names, labels): (Vec<String>, _) = curves.unzip();

    let points = hz.len() * names.len();
    let sampling = sampling.for_rows(&section, samples, points + names.len(), points)?;
    let omega = hz.iter().map(|hz| TAU * hz).collect();
    Ok(DrawnStudy {
        subject,
        sampling,
        task: Box::new(Sweep { hz, omega, place: HZ.place(&section), amplitudes, names, labels }),
    })
}

impl Sweep {
    fn response(&self, draw: &Draw, omega: &[f64]) -> Result<Mat<c64>, ModalError> {
        match &self.amplitudes {
            Some(amplitudes) => draw.combined_response(omega, amplitudes),
            None => draw.response(omega),
        }
    }
}

impl Task for Sweep {
    fn describe(&self) -> String {
        format!(
            "frequency response of {} at {}",
            counted(self.names.len(), "output"),
            counted(self.hz.len(), "frequency")
        )
    }

    fn tables(&self) -> &'static [&'static str] {
        &[bands::BAND, bands::BAND_ERROR, bands::CONVERGENCE, bands::PEAKS, DRIVERS, modes_used::TABLE]
    }

    fn row(&self, draw: &Draw) -> Result<Vec<f64>, ModalError> {
        let response = self.response(draw, &self.omega)?;
        let mut row = Vec::from_iter(
            response.col_iter().flat_map(|curve| curve.iter().map(|value| value.norm_sqr().sqrt())),
        );
        let range = [self.omega[0], self.omega[self.omega.len() - 1]];
        let between = highest_moduli(&draw.poles()?, range, |omega| self.response(draw, omega))?;
        let peaks = row
            .chunks(self.omega.len())
            .zip(between)
            .map(|(curve, peak)| curve.iter().copied().fold(peak, f64::max));
        row.extend(Vec::from_iter(peaks));
        Ok(row)
    }

    fn headlines(&self, _: usize) -> Vec<(String, usize)> {
        self.names.iter().cloned().zip(self.hz.len() * self.names.len()..).collect()
    }

    fn explain(&self, error: ModalError) -> Error {
        self.place.fault(error, "add damping, or move the frequencies").into()
    }

    fn present(&self, results: &mut Results, found: &Found<'_>) -> Result<(), Error> {
        results.warnings.extend(
            found.solved.advice_on_truncation("The frequency band", self.omega[self.omega.len() - 1]),
        );
        let points = self.hz.len() * self.names.len();
        let (nominal, nominal_peaks) = found.nominal.split_at(points);
        let text = format!(
            "The {} band of each structure's own highest response within the frequencies, between the \
             points too. Design to these.",
            found.sampling.percent()
        );
        let peaks = Measures::peaks(
            &self.names,
            nominal_peaks,
            &found.sampled.band[points..],
            found.sampling.banding.limit,
        );
        let table = peaks.add(results, &text);
        results.table(bands::PEAKS, table);
        let frame = |curve: usize| {
            bands::against_frequency(&self.names[curve], &self.labels[curve], &self.hz).log_y()
        };
        let curves = Curves {
            names: &self.names,
            column: "frequency_hz",
            abscissa: &self.hz,
            nominal,
            frame: &frame,
            overlay: NO_OVERLAY,
        };
        curves.add_bands(results, found.sampled);
        Ok(())
    }
}
