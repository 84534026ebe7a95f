//! `analysis = "vine"`: the joint law of a table's columns, and new rows drawn from it.

mod advice;
mod keys;
mod margins;
pub mod pair_keys;
pub mod present;

use uq_copula::{Error as CopulaError, JointLaw, Mat, Vine, VineOptions, pseudo_observations};

use super::{Analysis, Kind, templates};
use crate::fault::{Error, Place};
use crate::keys::Columns;
use crate::outcome::Results;
use crate::run::Runner;
use crate::table::Table;
use crate::text::{Facts, counted};
use margins::NamedMargin;

pub const KIND: Kind = Kind {
    name: "vine",
    keys: keys::KEYS,
    default_samples: 10_000,
    read: |root, samples| Ok(Box::new(VineStudy::read(root, samples)?)),
    templates: templates!["vine.toml", "runs.csv"],
};

const SAMPLES: &str = "samples.csv";

struct VineStudy {
    data: Columns,
    is_copula: bool,
    margins: Vec<NamedMargin>,
    options: VineOptions,
    /// Columns, and the values at which they are held.
    given: Vec<(usize, f64)>,
    given_place: Place,
}

impl VineStudy {
    /// The law, and its vine's log-likelihood.
    fn fit(&self) -> Result<(JointLaw, f64), CopulaError> {
        let values = self.data.values.as_ref();
        let margins = self.margins.iter().map(|named| named.margin.clone()).collect();
        let law = match self.is_copula {
            true => JointLaw::new(margins, Vine::fit(values, &self.options)?)?,
            false => JointLaw::fit(values, margins, &self.options)?,
        };
        let levels = if self.is_copula { values.to_owned() } else { pseudo_observations(values)? };
        let log_likelihood = law.vine().ln_pdf(levels.as_ref())?.iter().sum();
        Ok((law, log_likelihood))
    }

    fn draw(&self, law: &JointLaw, runner: &Runner<'_>) -> Result<Mat<f64>, Error> {
        let draws = match self.given.is_empty() {
            true => law.sample(runner.monte_carlo),
            false => law.sample_given(&self.given, runner.monte_carlo),
        };
        draws.map_err(|error| match error {
            CopulaError::Conditioning => {
                let cause = "these columns are not neighbours in the fitted vine, so there are no exact \
                             draws given them";
                self.given_place.fault(cause, "add an `order` that has them side by side").into()
            }
            error => Error::other(error),
        })
    }
}

impl Analysis for VineStudy {
    fn facts(&self) -> Facts {
        let (rows, columns) = self.data.values.shape();
        let mut facts = vec![(
            "Analysis",
            format!("vine copula of {} in {}", counted(columns, "column"), counted(rows, "row")),
        )];
        if !self.given.is_empty() {
            let held =
                self.given.iter().map(|&(column, value)| format!("{} = {value}", self.data.names[column]));
            facts.push(("Given", Vec::from_iter(held).join(", ")));
        }
        facts
    }

    fn tables(&self) -> &'static [&'static str] {
        &[SAMPLES, present::VINE, present::PAIRS, present::LAW]
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let names = &self.data.names;
        let (law, log_likelihood) = self.fit().map_err(Error::other)?;
        let draws = self.draw(&law, runner)?;

        let mut results = Results::new();
        results.warnings.extend(advice::on_data(&self.data, self.is_copula));
        results.warnings.extend(advice::on_draws(&self.data, &draws));
        results.table(SAMPLES, Table::of_matrix(names, &draws));
        present::add_pair_plot(&mut results, &self.data, &draws);
        present::add_vine(&mut results, law.vine(), names);
        present::add_margins(&mut results, names, &self.margins);
        if !self.is_copula {
            results.later_file(present::LAW, law.to_json(names).map_err(Error::other)?);
        }
        results.set("log_likelihood", log_likelihood);
        results.fact("Log-likelihood", format!("{log_likelihood:.1}"));
        Ok(results)
    }
}
