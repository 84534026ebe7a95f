//! `variance_split` of `[frf]`: which uncertainty the scatter of a response comes from.

use serde_json::{Value as Json, json};
use uq_modal::RandomModel;
use uq_pce::Projection;
use uq_report::Colour;
use uq_validation::{Error as SplitError, split_frf_variance};

use super::FrfStudy;
use crate::fault::{Error, Place};
use crate::keys::*;
use crate::model::uncertainty::Uncertainty;
use crate::outcome::Results;
use crate::outcome::bands::{Curves, MAX_PLOTS};
use crate::run::Runner;
use crate::run::sampling::MAX_SAMPLES;

pub const TABLE: &str = "variance_split.csv";

const SOURCES: [&str; 4] = ["parameters", "modelling", "interaction", "unresolved"];
const COLOURS: [Colour; 4] = [Colour::Blue, Colour::Orange, Colour::Green, Colour::Grey];

/// About a hundred solves a draw at most, for as long as that is possible.
pub fn usual_degree(scales: usize) -> usize {
    match scales {
        ..=1 => 16,
        2 => 8,
        3 => 4,
        4..=6 => 2,
        _ => 1,
    }
}

const DEGREE: Key<Count> =
    key("degree", Count::within(1, 100), "Of the polynomials.").unless_given("by the number of scales");
const SAMPLES: Defaulted<Count> =
    key("samples", Count::within(2, MAX_SAMPLES), "The draws of the modelling errors.").or(200);
const OPTIONS: Table = Table(&[&DEGREE, &SAMPLES]);

pub const VARIANCE_SPLIT: Key<Either> = key(
    "variance_split",
    Either(&[&Flag, &OPTIONS]),
    "Splits the variance between the scales and the modelling errors.",
)
.unless_given("off");

pub struct VarianceSplit {
    projection: Projection,
    draws: usize,
    place: Place,
}

impl VarianceSplit {
    pub fn read(section: &Section, uncertainty: &Uncertainty) -> Read<Option<Self>> {
        let Some(value) = VARIANCE_SPLIT.find(section) else { return Ok(None) };
        if value.is_flag() && !value.flag()? {
            return Ok(None);
        }
        let options = if value.is_flag() { section.emptied() } else { OPTIONS.read(&value)? };
        let parameters = uncertainty.parameter_keys().len();
        if parameters == 0 {
            return value.refuse(
                "there is no uncertain parameter to split from the modelling error",
                "add a scale to `[uncertainty]`, or remove this key",
            );
        }
        let degree = DEGREE.read(&options).unwrap_or(usual_degree(parameters));
        let projection = value.accept(Projection::hermite(parameters, degree), "lower the degree")?;
        Ok(Some(Self { projection, draws: SAMPLES.read(&options), place: value.place() }))
    }

    pub fn add(
        &self,
        results: &mut Results,
        study: &FrfStudy,
        model: &RandomModel,
        curves: &Curves<'_>,
        runner: &Runner<'_>,
    ) -> Result<(), Error> {
        let run = runner.watched(self.draws, |driver| {
            split_frf_variance(&study.frf, model, &self.projection, driver.with_samples(self.draws))
        })?;
        let run = run.map_err(|error| match error {
            SplitError::Modal(error) => study.explain(error),
            SplitError::Chaos(uq_pce::Error::Count { .. }) => {
                self.place.fault(error, "lower the degree, or take fewer frequencies").into()
            }
            _ => Error::other(error),
        })?;
        let by_source = |split: &uq_pce::VarianceSplit| {
            [split.parameters, split.modelling, split.interaction, split.unresolved]
        };
        let variances: Vec<[f64; 4]> = results.take(run)?.iter().map(by_source).collect();
        results.table(TABLE, curves.table(&SOURCES, |at| variances[at]));
        add_overall(results, &variances);
        self.add_plots(results, study, &variances);
        Ok(())
    }

    fn add_plots(&self, results: &mut Results, study: &FrfStudy, variances: &[[f64; 4]]) {
        results.report.heading("Where the variance comes from");
        results.report.paragraph(
            "The variance of the response in decibels is split between the parameters alone, the modelling \
             error alone and the two together. The unresolved part is what the polynomial expansion misses; \
             it belongs to the parameters or to both.",
        );
        for (curve, variances) in variances.chunks(study.hz.len()).enumerate().take(MAX_PLOTS) {
            let name = &study.names[curve];
            let mut plot = study.plot(&format!("Variance of response {name}"), "Share of the variance");
            let mut floor = vec![0.0; study.hz.len()];
            for source in 0..SOURCES.len() {
                let top: Vec<f64> = floor
                    .iter()
                    .zip(variances)
                    .map(|(floor, &parts)| floor + shares(parts)[source])
                    .collect();
                plot = plot.band(SOURCES[source], COLOURS[source], &study.hz, &floor, &top);
                floor = top;
            }
            let caption = format!("Response {name}, from {} draws of the modelling error.", self.draws);
            results.plot(&format!("variance-{}", curve + 1), &plot, &caption);
        }
    }
}

fn add_overall(results: &mut Results, variances: &[[f64; 4]]) {
    let overall = shares(std::array::from_fn(|source| variances.iter().map(|parts| parts[source]).sum()));
    let named = || SOURCES.into_iter().zip(overall);
    let described: Vec<String> =
        named().map(|(source, share)| format!("{source} {:.0} %", 100.0 * share)).collect();
    results.fact("Variance", described.join(", "));
    results.set("variance_shares", Json::from_iter(named().map(|(source, share)| (source, json!(share)))));

    let [.., unresolved] = overall;
    if unresolved > 0.2 {
        results.warn(format!(
            "The variance split leaves {:.0} % unresolved: the response changes too sharply with the \
             parameters. Raise its `degree`.",
            100.0 * unresolved
        ));
    }
}

/// All zero where nothing varies.
fn shares(parts: [f64; 4]) -> [f64; 4] {
    let total: f64 = parts.iter().sum();
    parts.map(|part| if total > 1e-18 { part / total } else { 0.0 })
}
