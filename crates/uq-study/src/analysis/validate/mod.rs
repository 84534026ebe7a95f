//! `analysis = "validate"`: predicted samples against observations, and against requirements.

mod keys;
mod present;
mod requirement;

use uq_validation::{Error as TestError, Prediction, Verdict, pooled_area};

use super::{Analysis, Kind, templates};
use crate::fault::Error;
use crate::keys::Columns;
use crate::outcome::Results;
use crate::run::Runner;
use crate::text::{Facts, counted};
use requirement::Requirement;

pub const KIND: Kind = Kind {
    name: "validate",
    keys: keys::KEYS,
    default_samples: 1000,
    read: |root, _| Ok(Box::new(ValidateStudy::read(root)?)),
    templates: templates!["validate.toml", "predicted.csv", "observed.csv"],
};

const MAX_ROWS: usize = 1_000_000;

struct ValidateStudy {
    observed: Columns,
    predictions: Vec<Prediction>,
    samples: usize,
    significance: f64,
    share: f64,
    requirements: Vec<Requirement>,
}

/// One quantity's observations against its prediction.
struct Comparison<'a> {
    name: &'a str,
    observed: &'a [f64],
    prediction: &'a Prediction,
    verdict: Verdict,
    area: f64,
    accepted: std::ops::RangeInclusive<f64>,
    /// The predicted probability of a lower value than each observation.
    levels: Vec<f64>,
}

impl ValidateStudy {
    fn compare(&self, column: usize) -> Result<Comparison<'_>, TestError> {
        let observed = self.observed.column(column);
        let prediction = &self.predictions[column];
        let (lower, upper) = prediction.accepted_range(self.significance)?;
        Ok(Comparison {
            name: &self.observed.names[column],
            observed,
            prediction,
            verdict: prediction.test(observed, self.significance, self.share)?,
            area: prediction.area_metric(observed)?,
            accepted: lower..=upper,
            levels: observed.iter().map(|&value| prediction.cdf(value)).collect(),
        })
    }

    fn advise(
        &self,
        results: &mut Results,
        Comparison { name, verdict, levels, .. }: &Comparison<'_>,
    ) -> Result<(), TestError> {
        let count = levels.len() as f64;
        // Three standard errors and more of a true model's area.
        let tolerated_area = 0.95 * (1.0 / count + 1.0 / self.samples as f64).sqrt();
        if verdict.accepted && pooled_area(levels)? > tolerated_area {
            results.warn(format!(
                "\"{name}\" is accepted, but its observations do not follow the prediction: it is biased or \
                 too wide. See the plot."
            ));
        }
        if self.significance.powf(count) > self.share {
            results.warn(format!(
                "\"{name}\" has too few observations to be rejected at these levels, whatever their values."
            ));
        }
        Ok(())
    }

    fn test_all(&self) -> Result<Results, TestError> {
        let mut results = Results::new();
        let mut comparisons = Vec::new();
        for column in 0..self.predictions.len() {
            let comparison = self.compare(column)?;
            self.advise(&mut results, &comparison)?;
            comparisons.push(comparison);
        }
        present::add_verdicts(&mut results, self, &comparisons);
        requirement::add(&mut results, &self.requirements);
        present::add_plots(&mut results, &comparisons)?;
        Ok(results)
    }
}

impl Analysis for ValidateStudy {
    fn facts(&self) -> Facts {
        let quantities = counted(self.observed.values.ncols(), "quantity");
        let observations = counted(self.observed.values.nrows(), "observation");
        let samples = counted(self.samples, "predicted sample");
        vec![("Analysis", format!("validation of {quantities}: {observations} against {samples}"))]
    }

    fn is_random(&self) -> bool {
        false
    }

    fn tables(&self) -> &'static [&'static str] {
        &[present::VERDICTS, present::TESTS]
    }

    fn run(&self, _: &Runner<'_>) -> Result<Results, Error> {
        self.test_all().map_err(Error::other)
    }
}
