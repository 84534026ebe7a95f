//! `posterior` of `[identify]`: the band once the specimens have shown which modelling error they share.

use uq_modal::RandomModel;
use uq_pce::Projection;
use uq_report::Colour;
use uq_stats::BandPoint;
use uq_validation::{Error as FitError, ErrorPosterior, Specimens};

use super::side_band;
use crate::analysis::frf::{FrfStudy, usual_degree};
use crate::analysis::measured::{self, MeasuredCurves};
use crate::fault::{Error, Place};
use crate::keys::*;
use crate::outcome::Results;
use crate::outcome::bands::{Curves, MAX_PLOTS, NO_OVERLAY};
use crate::run::Runner;

pub const TABLE: &str = "posterior_band.csv";

const LEAST_EFFECTIVE: f64 = 20.0;

const ORDER: Defaulted<Count> =
    key("order", Count::within(1, 50), "The principal coordinates that are compared.").or(3);
const SAMPLES: Defaulted<Count> =
    key("samples", Count::within(100, 100_000), "The draws of the modelling error.").or(1000);
const OPTIONS: Table = Table(&[&ORDER, &SAMPLES]);

pub const POSTERIOR: Key<Either> =
    key("posterior", Either(&[&Flag, &OPTIONS]), "Adds the band of Soize's posterior.").unless_given("off");

pub struct Posterior {
    projection: Projection,
    order: usize,
    draws: usize,
    place: Place,
}

impl Posterior {
    pub fn read(section: &Section, study: &FrfStudy) -> Read<Option<Self>> {
        let Some(value) = POSTERIOR.find(section) else { return Ok(None) };
        if value.is_flag() && !value.flag()? {
            return Ok(None);
        }
        let options = if value.is_flag() { section.emptied() } else { OPTIONS.read(&value)? };
        let scales = study.problem.uncertainty.parameter_keys().len();
        if scales == 0 {
            return value.refuse(
                "the specimens share their modelling error here, so they must differ by a scale",
                "add a scale to `[uncertainty]`, or remove this key",
            );
        }
        let projection =
            value.accept(Projection::hermite(scales, usual_degree(scales)), "take fewer scales")?;
        Ok(Some(Self {
            projection,
            order: ORDER.read(&options),
            draws: SAMPLES.read(&options),
            place: value.place(),
        }))
    }

    pub fn add(
        &self,
        results: &mut Results,
        study: &FrfStudy,
        model: &RandomModel,
        aligned: &Specimens,
        measured: &[MeasuredCurves],
        runner: &Runner<'_>,
    ) -> Result<(), Error> {
        let explain = |error: FitError| {
            Error::from(self.place.fault(error, "lower its `order`, or use `analysis = \"update\"`"))
        };
        let posterior = runner.watched(2 * self.draws, |driver| {
            ErrorPosterior::new(model, aligned, &self.projection, self.order, driver.with_samples(self.draws))
        })?;
        let posterior = posterior.map_err(explain)?;
        let sampler = posterior.moduli(&study.frf, model).map_err(explain)?;
        let band = side_band(&sampler, study, runner).map_err(explain)?;

        let nominal = study.frf.nominal_moduli(model.nominal()).map_err(|error| study.explain(error))?;
        let curves = Curves {
            names: &study.names,
            column: "frequency_hz",
            abscissa: &study.hz,
            nominal: &nominal,
            frame: &|curve| study.frame(curve),
            overlay: NO_OVERLAY,
        };
        results.table(TABLE, curves.band_table(&nominal, &band));
        add_plots(results, study, &band, measured);

        let effective = posterior.effective_draws();
        results.set("posterior_effective_draws", effective);
        results.fact("Posterior", format!("{} draws, worth {effective:.0} equal ones", self.draws));
        if effective < LEAST_EFFECTIVE {
            results.warn(format!(
                "The posterior rests on about {effective:.0} of its draws, so its band is too narrow. Raise \
                 its `samples`, or lower its `order`."
            ));
        }
        Ok(())
    }
}

fn add_plots(results: &mut Results, study: &FrfStudy, band: &[BandPoint], measured: &[MeasuredCurves]) {
    results.report.heading("The posterior");
    results.report.paragraph(
        "These bands take the specimens to share one modelling error, and to differ by their scales alone. \
         They are too narrow for specimens that differ in other ways.",
    );
    for (curve, points) in band.chunks(study.hz.len()).enumerate().take(MAX_PLOTS) {
        let lower: Vec<f64> = points.iter().map(|point| point.lower).collect();
        let upper: Vec<f64> = points.iter().map(|point| point.upper).collect();
        let plot = study.frame(curve).band("posterior", Colour::Green, &study.hz, &lower, &upper);
        let caption = format!("The rows of {TABLE} for response {}.", study.names[curve]);
        results.plot(&format!("posterior-{}", curve + 1), &measured::draw(plot, measured, curve), &caption);
    }
}
