//! The shock spectra of a transient's accelerations.

use std::f64::consts::TAU;

use uq_modal::{Error as ModalError, ShockSpectrum};
use uq_report::significant;
use uq_stats::{SampleId, Sampler};

use crate::keys::*;
use crate::model::assembly::Observed;
use crate::outcome::Results;
use crate::outcome::bands::{self, Curves, MAX_PLOTS, NO_OVERLAY, Sampled};

pub const TABLE: &str = "srs.csv";

const HZ: Required<Grid> = key("hz", Grid, "The oscillators' frequencies.").required("hz = [10.0, 100.0]");
const QUALITY: Defaulted<Number> =
    key("q", Number::at_least(0.5).at_most(1e6), "Their quality, `1 / (2ζ)`.").or(10.0);
pub const SRS: Key<Table> = key(
    "srs",
    Table(&[&HZ, &QUALITY]),
    "Adds the shock spectrum of each acceleration, at a quality `q` of 10 unless given.",
);

/// With so many steps to a period, a peak is read up to 5 % low.
const FEWEST_STEPS: f64 = 10.0;

pub struct Shock {
    spectrum: ShockSpectrum,
    hz: Vec<f64>,
    quality: f64,
    step: f64,
    /// The outputs that are accelerations, with the place of each among all.
    outputs: Vec<(usize, Observed)>,
}

impl Shock {
    pub fn read(section: &Section, observed: &[Observed], step: f64) -> Read<Option<Self>> {
        let Some(table) = SRS.try_read(section)? else { return Ok(None) };
        let (hz, quality) = (HZ.read(&table)?, QUALITY.read(&table));
        let spectrum = ShockSpectrum::new(&Vec::from_iter(hz.iter().map(|hz| TAU * hz)), quality);
        let spectrum = HZ.need(&table)?.accept(spectrum, "start above 0 Hz")?;
        let outputs =
            Vec::from_iter(observed.iter().cloned().enumerate().filter(|(_, own)| own.is_acceleration));
        if outputs.is_empty() {
            return table.refuse(
                "a shock spectrum is of an acceleration, and none is observed",
                "set `quantity = \"acceleration\"`",
            );
        }
        let highest = hz[hz.len() - 1];
        if FEWEST_STEPS * step * highest > 1.0 {
            section.reader.warn(format!(
                "The shock spectrum at {} Hz has under ten time steps to a period, so it may be read over 5 \
                 % low. Take a step of {} s or less.",
                significant(highest, 4),
                significant(1.0 / (FEWEST_STEPS * highest), 2)
            ));
        }
        Ok(Some(Self { spectrum, hz, quality, step, outputs }))
    }

    pub fn width(&self) -> usize {
        self.hz.len() * self.outputs.len()
    }

    /// From all the outputs' histories of so many `times`, one after the other.
    pub fn of(&self, histories: &[f64], times: usize) -> Result<Vec<f64>, ModalError> {
        let spectra =
            self.outputs.iter().map(|(at, _)| self.spectrum.of(&histories[at * times..][..times], self.step));
        Ok(spectra.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The spectra are the last values of a sample's row.
    pub fn add(&self, results: &mut Results, nominal: &[f64], sampled: &Sampled) {
        let band = &sampled.band[sampled.band.len() - self.width()..];
        let names = Vec::from_iter(self.outputs.iter().map(|(_, own)| own.name.clone()));
        let frame = |curve: usize| {
            let title = format!("Shock spectrum of {}, Q = {}", names[curve], self.quality);
            bands::against_frequency(&title, &self.outputs[curve].1.label, &self.hz).log_y()
        };
        let curves = Curves {
            names: &names,
            column: "frequency_hz",
            abscissa: &self.hz,
            nominal,
            frame: &frame,
            overlay: NO_OVERLAY,
        };
        results.later_table(TABLE, curves.band_table(nominal, band));
        results.report.heading("Shock spectra");
        for curve in 0..names.len().min(MAX_PLOTS) {
            let caption = "The largest absolute acceleration of an oscillator that stands there, within the \
                           times computed.";
            results.plot(
                &format!("srs-{}", curve + 1),
                &curves.plot(curve, band, sampled.probability),
                caption,
            );
        }
    }
}

/// A sampler of histories, with any shock spectra at the end of its rows.
pub struct WithShock<'a, S> {
    histories: &'a S,
    shock: Option<&'a Shock>,
    times: usize,
}

impl<'a, S> WithShock<'a, S> {
    pub fn new(histories: &'a S, shock: Option<&'a Shock>, times: usize) -> Self {
        Self { histories, shock, times }
    }
}

impl<S: Sampler<Error = ModalError>> Sampler for WithShock<'_, S> {
    type Workspace = S::Workspace;
    type Error = ModalError;

    fn width(&self) -> usize {
        self.histories.width() + self.shock.map_or(0, Shock::width)
    }

    fn workspace(&self) -> S::Workspace {
        self.histories.workspace()
    }

    fn sample(&self, id: SampleId, workspace: &mut S::Workspace, row: &mut [f64]) -> Result<(), ModalError> {
        let (histories, spectra) = row.split_at_mut(self.histories.width());
        self.histories.sample(id, workspace, histories)?;
        if let Some(shock) = self.shock {
            spectra.copy_from_slice(&shock.of(histories, self.times)?);
        }
        Ok(())
    }
}
