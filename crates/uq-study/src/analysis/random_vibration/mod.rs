//! `analysis = "random-vibration"`: the RMS, peak and fatigue damage under a stationary random load.

mod keys;

use std::f64::consts::TAU;

use uq_modal::{Error as ModalError, Frf, Mat, Psd, SpectralMoments, c64};
use uq_report::{Colour, Plot, significant};

use super::drawn::{DRIVERS, Draw, Found, Solved, Task};
use super::{Kind, modes_used, templates};
use crate::fault::{Error, Place};
use crate::model::assembly::Observed;
use crate::model::check;
use crate::outcome::bands::{self, Curves, NO_OVERLAY};
use crate::outcome::{Measures, Results};
use crate::text::counted;

pub const KIND: Kind = Kind {
    name: "random-vibration",
    keys: keys::KEYS,
    default_samples: 1000,
    read: |root, samples| Ok(Box::new(keys::read(root, samples)?)),
    templates: templates!["random-vibration.toml", "stiffness.mtx", "mass.mtx"],
};

const MEASURES: &str = "measures.csv";
const NAMES: [&str; 4] = ["rms", "zero_crossing_hz", "peak", "damage"];

/// With fewer zero crossings, the formula of the peak is rough.
const FEWEST_CROSSINGS: f64 = 20.0;

struct RandomVibration {
    psd: Psd,
    place: Place,
    duration: f64,
    hz: Vec<f64>,
    omega: Vec<f64>,
    /// The load's at each of them.
    levels: Vec<f64>,
    /// Of each load. All share one signal.
    amplitudes: Vec<c64>,
    observed: Vec<Observed>,
}

impl RandomVibration {
    fn new(
        psd: Psd,
        place: Place,
        duration: f64,
        hz: Vec<f64>,
        amplitudes: Vec<c64>,
        observed: Vec<Observed>,
    ) -> Self {
        let (omega, levels) = hz.iter().map(|&hz| (TAU * hz, psd.at(hz))).unzip();
        Self { psd, place, duration, hz, omega, levels, amplitudes, observed }
    }

    fn points(&self) -> usize {
        self.hz.len() * self.observed.len()
    }

    /// The output and the name of each value after the curves.
    fn measures(&self) -> Vec<Vec<&str>> {
        let mut measures = Vec::new();
        for output in &self.observed {
            let names = &NAMES[..3 + usize::from(output.fatigue.is_some())];
            measures.extend(names.iter().map(|&name| vec![output.name.as_str(), name]));
        }
        measures
    }

    fn values(&self, output: &Observed, moments: SpectralMoments) -> impl Iterator<Item = f64> {
        let damage = output.fatigue.map(|curve| moments.damage(self.duration, curve));
        [moments.rms(), moments.zero_crossing_hz(), moments.peak(self.duration)].into_iter().chain(damage)
    }

    fn add_advice(&self, results: &mut Results, found: &Found<'_>) {
        let top = TAU * self.psd.points()[self.psd.points().len() - 1][0];
        results.warnings.extend(found.solved.advice_on_truncation("The PSD", top));
        if let Solved::Whole(problem, solved) = found.solved
            && let Some(full) = &solved.full_model
            && let Ok(difference) = Frf::new(self.omega.clone(), problem.excitation.quantity)
                .and_then(|frf| {
                    frf.with_load_cases(Mat::from_fn(self.amplitudes.len(), 1, |load, _| {
                        self.amplitudes[load]
                    }))
                })
                .and_then(|frf| frf.difference(solved.random.nominal(), &full.model))
        {
            modes_used::add_truncation(
                results,
                difference,
                full.is_converged,
                &problem.excitation.response_labels(),
            );
        }
        for (names, &rate) in self.measures().iter().zip(&found.nominal[self.points()..]) {
            if names[1] == NAMES[1] && rate > 0.0 && rate * self.duration < FEWEST_CROSSINGS {
                results.warn(format!(
                    "\"{}\" crosses zero only {} times in the duration, too few for its peak and its damage \
                     to be trusted.",
                    names[0],
                    significant(rate * self.duration, 2)
                ));
            }
        }
    }

    fn add_load(&self, results: &mut Results) -> Result<(), Error> {
        let own =
            self.psd.moments(&[], |omega| Ok(Mat::full(omega.len(), 1, c64::ONE))).map_err(Error::other)?;
        let rms = significant(own[0].rms(), 4);
        results.fact("Load's RMS", format!("{rms}, in the model's units, for {} s", self.duration));
        results.set("load_rms", own[0].rms());
        let (hz, levels): (Vec<f64>, Vec<f64>) =
            self.psd.points().iter().map(|&[hz, level]| (hz, level)).unzip();
        let plot = Plot::new("The load", "Frequency (Hz)", "PSD, in the model's units").log_x().log_y();
        results.report.heading("Load");
        results.plot("load", &plot.line("", Colour::Ink, &hz, &levels), "The PSD that was applied.");
        Ok(())
    }
}

impl Task for RandomVibration {
    fn describe(&self) -> String {
        format!("random vibration of {}", counted(self.observed.len(), "output"))
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            MEASURES,
            bands::BAND,
            bands::BAND_ERROR,
            bands::CONVERGENCE,
            DRIVERS,
            modes_used::TABLE,
            check::TABLE,
        ]
    }

    fn row(&self, draw: &Draw) -> Result<Vec<f64>, ModalError> {
        let mut poles = draw.poles()?;
        // The displacement of a base grows without bound towards 0 Hz.
        poles.push(c64::ZERO);
        let moments = self.psd.moments(&poles, |omega| draw.combined_response(omega, &self.amplitudes))?;
        let mut row = Vec::new();
        for curve in draw.combined_response(&self.omega, &self.amplitudes)?.col_iter() {
            row.extend(curve.iter().zip(&self.levels).map(|(value, level)| value.norm_sqr() * level));
        }
        row.extend(
            self.observed.iter().zip(moments).flat_map(|(output, moments)| self.values(output, moments)),
        );
        Ok(row)
    }

    fn headlines(&self, _: usize) -> Vec<(String, usize)> {
        let measures = self.measures().into_iter().zip(self.points()..);
        measures.filter(|(names, _)| names[1] == NAMES[0]).map(|(names, at)| (names[0].into(), at)).collect()
    }

    fn explain(&self, error: ModalError) -> Error {
        self.place.fault(error, "add damping").into()
    }

    fn present(&self, results: &mut Results, found: &Found<'_>) -> Result<(), Error> {
        self.add_advice(results, found);
        let (nominal, nominal_measures) = found.nominal.split_at(self.points());
        let measures = Measures {
            heading: "Measures",
            columns: &["response", "measure"],
            names: self.measures(),
            nominal: nominal_measures,
            band: &found.sampled.band[self.points()..],
            limit: found.sampling.banding.limit,
        };
        let text = format!(
            "The {} band of each structure's RMS, its rate of upward zero crossings, the mean of its \
             largest absolute value in {} s, and any fatigue damage in that time, of which 1 is failure.",
            found.sampling.percent(),
            self.duration
        );
        let table = measures.add(results, &text);
        results.table(MEASURES, table);

        let names = Vec::from_iter(self.observed.iter().map(|output| output.name.clone()));
        let frame = |curve: usize| {
            bands::against_frequency(
                &names[curve],
                &format!("{}, squared per Hz", self.observed[curve].label),
                &self.hz,
            )
            .log_y()
        };
        let curves = Curves {
            names: &names,
            column: "frequency_hz",
            abscissa: &self.hz,
            nominal,
            frame: &frame,
            overlay: NO_OVERLAY,
        };
        curves.add_bands(results, found.sampled);
        self.add_load(results)
    }
}
