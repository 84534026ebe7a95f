//! `analysis = "calibrate"`: the law of parameters from a few specimens, and what their lack leaves open.

mod keys;
mod present;

use std::convert::Infallible;

use uq_pce::{Calibration, CalibrationOptions, Error as ChaosError, Ignorance, Mat, SpecimenLaw};
use uq_stats::rand::RngExt;
use uq_stats::{SampleId, Stream};
use uq_validation::{NestedPrediction, Prediction, cdf_band};

use super::{Analysis, Kind, templates};
use crate::fault::{Error, Fault};
use crate::keys::Columns;
use crate::outcome::Results;
use crate::run::Runner;
use crate::table::Table;
use crate::text::{Facts, counted};
use present::CdfBand;

pub const KIND: Kind = Kind {
    name: "calibrate",
    keys: keys::KEYS,
    default_samples: 10_000,
    read: |root, samples| Ok(Box::new(CalibrateStudy::read(root, samples)?)),
    templates: templates!["calibrate.toml", "specimens.csv"],
};

const LAW: &str = "model.json";
const SAMPLES: &str = "samples.csv";
const NESTED: &str = "nested.csv";
const BANDS: &str = "bands.csv";

/// The column of `nested.csv` that numbers the laws.
const MODEL_COLUMN: &str = "model";

/// The draws of each plausible law behind the bands.
const DRAWS_PER_LAW: usize = 2000;

struct CalibrateStudy {
    data: Columns,
    options: CalibrationOptions,
    ignorance: Ignorance,
    models: usize,
    probability: f64,
}

impl CalibrateStudy {
    fn fit(&self, options: &CalibrationOptions) -> Result<Calibration, Fault> {
        let data = &self.data;
        Calibration::fit(data.values.as_ref(), options).map_err(|error| match error {
            ChaosError::Outside { point, input, value } => {
                let cause = format!("column \"{}\" has {value}, which has no logarithm", data.names[input]);
                data.fault(Some(point), cause, "leave it out of `log`")
            }
            ChaosError::Constant { output } => {
                let cause = format!("column \"{}\" is constant", data.names[output]);
                data.fault(None, cause, "list the others under `columns`")
            }
            _ => data.fault(None, error, "give a row for each specimen"),
        })
    }

    /// New specimens that take the laws in turn, each with the number of its law.
    fn nested_table(
        &self,
        results: &mut Results,
        laws: &[SpecimenLaw],
        runner: &Runner<'_>,
    ) -> Result<Table, Error> {
        let run = runner.monte_carlo.collect(1 + self.data.names.len(), |id, row| {
            let law = id.index() % laws.len();
            row[0] = (law + 1) as f64;
            draw(&laws[law], id, &mut row[1..])
        });
        let names = [&[MODEL_COLUMN.to_owned()], &self.data.names[..]].concat();
        Ok(Table::of_matrix(&names, &results.take(run)?.to_matrix()))
    }

    /// The cdf of one column under the likeliest law, whose draws are `best`, and its band under the others.
    fn cdf_band(
        &self,
        results: &mut Results,
        column: usize,
        best: &Mat<f64>,
        laws: &[SpecimenLaw],
        seed: u64,
    ) -> Result<CdfBand, Error> {
        let nested = SpecimenLaw::nested(seed, laws, DRAWS_PER_LAW, |specimen| {
            Ok::<f64, Infallible>(specimen[column])
        });
        let of_each_law: Result<Vec<Prediction>, _> =
            results.take(nested)?.rows().map(Prediction::new).collect();
        let mut specimens = self.data.column(column).to_vec();
        specimens.sort_by(f64::total_cmp);
        let values = values_around(&specimens, self.options.logarithmic.contains(&column));
        let band = of_each_law.and_then(|laws| self.ends(laws, &values)).map_err(Error::other)?;
        Ok(CdfBand {
            specimens,
            fitted: Prediction::new(best.col_as_slice(column)).map_err(Error::other)?,
            values,
            lower: band.iter().map(|ends| ends[0]).collect(),
            upper: band.iter().map(|ends| ends[1]).collect(),
        })
    }

    /// Fisher's band stays as the paper has it, and comes with a warning.
    fn ends(&self, laws: Vec<Prediction>, values: &[f64]) -> Result<Vec<[f64; 2]>, uq_validation::Error> {
        if self.ignorance == Ignorance::Fisher {
            let band = cdf_band(&laws, values, self.probability)?;
            return Ok(band.iter().map(|point| [point.lower, point.upper]).collect());
        }
        NestedPrediction::new(laws)?.cdf_band(values, self.data.values.nrows(), self.probability)
    }
}

fn draw(law: &SpecimenLaw, id: SampleId, row: &mut [f64]) -> Result<(), Infallible> {
    row.copy_from_slice(&id.rng(Stream::Parameters).sample(law));
    Ok(())
}

/// A grid that reaches well beyond the sorted specimens.
fn values_around(sorted: &[f64], is_positive: bool) -> Vec<f64> {
    let low = sorted[0];
    let high = sorted[sorted.len() - 1];
    let margin = 0.3 * (high - low);
    let from = if is_positive { (low - margin).max(0.0) } else { low - margin };
    (0..=100).map(|k| from + (high + margin - from) * f64::from(k) / 100.0).collect()
}

impl Analysis for CalibrateStudy {
    fn facts(&self) -> Facts {
        let (rows, columns) = self.data.values.shape();
        vec![(
            "Analysis",
            format!("calibration of {} on {}", counted(columns, "parameter"), counted(rows, "specimen")),
        )]
    }

    fn tables(&self) -> &'static [&'static str] {
        &[LAW, SAMPLES, NESTED, BANDS]
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let names = &self.data.names;
        let calibration = self.fit(&self.options)?;
        let laws =
            calibration.plausible_laws(runner.seed(), self.ignorance, self.models).map_err(Error::other)?;
        let mut results = Results::new();
        if self.ignorance == Ignorance::Fisher {
            results.warn(
                "The Fisher bands take the mean and covariance as known, so they hide most of the lack of \
                 data.",
            );
        }
        let best = runner.monte_carlo.collect(names.len(), |id, row| draw(calibration.law(), id, row));
        let best = results.take(best)?.to_matrix();
        let nested = self.nested_table(&mut results, &laws, runner)?;
        results.file(LAW, calibration.law().to_json());
        results.table(SAMPLES, Table::of_matrix(names, &best));
        results.table(NESTED, nested);
        self.add_moments(&mut results, &best).map_err(Error::other)?;

        let mut bands = Vec::new();
        for column in 0..names.len() {
            bands.push(self.cdf_band(&mut results, column, &best, &laws, runner.seed())?);
        }
        self.add_bands(&mut results, &bands)?;
        self.add_law(&mut results, calibration.law());
        Ok(results)
    }
}
