//! `analysis = "identify"`: the uncertainty that measurements show, and the band that follows.

mod dispersions;
mod measured;
mod scales;

use serde_json::{Value, json};
use uq_report::significant;
use uq_stats::BandOptions;
use uq_validation::{Estimate, Operator};

use super::frf::FrfStudy;
use super::{Analysis, Outcome};
use crate::fault::Failure;
use crate::model::Modes;
use crate::model::check::Findings;
use crate::model::uncertainty::MATRICES;
use crate::runner::Runner;
use crate::study::{SampleCount, Section};
use crate::terminal::Facts;
use dispersions::Dispersions;
use scales::Scales;

struct Identify {
    study: FrfStudy,
    scales: Option<Scales>,
    dispersions: Option<Dispersions>,
}

#[derive(Clone, Copy, PartialEq)]
enum Unknown {
    Dispersion(Operator),
    Scale(usize),
}

pub fn read(root: &Section<'_>, samples: &SampleCount) -> Option<Box<dyn Analysis>> {
    let study = FrfStudy::read(root, samples);
    let section = root
        .require("identify", "[identify]")?
        .table(&[&["unknown", scales::KEY][..], &dispersions::KEYS].concat())?;
    let (list, study) = (section.require("unknown", "unknown = [\"mass\", \"stiffness\"]")?, study?);
    let operators = [Operator::Mass, Operator::Damping, Operator::Stiffness].map(Unknown::Dispersion);
    let keys = study.problem.uncertainty.parameter_keys();
    let choices: Vec<(&str, Unknown)> = MATRICES
        .into_iter()
        .zip(operators)
        .chain(keys.iter().copied().zip((0..).map(Unknown::Scale)))
        .collect();

    let (mut matrices, mut parameters, mut seen) = (Vec::new(), Vec::new(), Vec::new());
    list.each(|item| {
        let name = item.text()?;
        if name.ends_with("_scale") && !keys.contains(&name) {
            return item.fail(
                format!("`{name}` is not in `[uncertainty]`"),
                "add it there with a first guess, such as `{ law = \"gamma\", cov = 0.05 }`",
            );
        } else if seen.contains(&name) {
            return item.fail(format!("`{name}` is listed twice"), "remove one");
        }
        seen.push(name);
        match item.choice(&choices)? {
            Unknown::Dispersion(operator) => matrices.push((name.to_string(), operator)),
            Unknown::Scale(parameter) => parameters.push((name.to_string(), parameter)),
        }
        Some(())
    })?;
    let scales = match parameters.is_empty() {
        true => Some(None).inspect(|_| section.forbid(&[scales::KEY], "unless a scale is unknown")),
        false => Scales::read(&section, parameters, &study).map(Some),
    };
    let dispersions = match matrices.is_empty() {
        true => Some(None).inspect(|_| section.forbid(&dispersions::KEYS, "unless a dispersion is unknown")),
        false => Dispersions::read(&section, matrices, &study).map(Some),
    };
    Some(Box::new(Identify { study, scales: scales?, dispersions: dispersions? }))
}

impl Analysis for Identify {
    fn facts(&self) -> Facts {
        let mut facts = self.study.facts();
        facts[0].1 = format!("identification, then {}", facts[0].1);
        facts
            .iter_mut()
            .filter(|fact| ["Dispersion", "Scale"].contains(&fact.0))
            .for_each(|fact| fact.1 += " (before identification)");
        facts.extend(self.scales.iter().map(|scales| ("Measured", scales.describe())));
        facts.extend(self.dispersions.iter().map(|dispersions| ("Measured", dispersions.describe())));
        facts
    }

    fn tables(&self) -> &'static [&'static str] {
        self.study.tables()
    }

    fn check_model(&self) -> Result<Findings, Failure> {
        self.study.check_model()
    }

    fn banding(&self) -> Option<BandOptions> {
        self.study.banding()
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Outcome, Failure> {
        let (study, mut built) = (&self.study, self.study.problem.build(Modes::Solved(None))?);
        let mut outcome = Outcome::new(study.advice(&built));
        let aligned = self
            .dispersions
            .as_ref()
            .map(|dispersions| dispersions.align(study, &built.random))
            .transpose()?;
        if let Some(scales) = &self.scales {
            built.random = scales.identify(&mut outcome, &built.random)?;
        }
        if let Some((dispersions, specimens)) = self.dispersions.as_ref().zip(aligned) {
            built.random =
                dispersions.identify(&mut outcome, study, &built.random, &specimens, runner.monte_carlo)?;
        }
        let measured = |plot, curve| {
            self.dispersions.iter().fold(plot, |plot, dispersions| dispersions.draw(plot, curve))
        };
        study.add_results(&mut outcome, &built, runner, &measured)?;
        Ok(outcome)
    }
}

/// Adds estimates to the report and the summary, under `key`; `noun` says what they are.
fn add_estimates<T>(
    outcome: &mut Outcome,
    key: &str,
    noun: &str,
    unknown: &[(String, T)],
    estimates: &[Estimate],
) {
    let (mut rows, mut results) = (Vec::new(), serde_json::Map::new());
    for ((name, _), estimate) in unknown.iter().zip(estimates) {
        let [value, lower, upper] = [estimate.value, estimate.lower, estimate.upper]
            .map(|value| significant((value * 1e4).round() / 1e4, 3));
        outcome
            .facts
            .push(("Identified", format!("{name} {noun} {value}, 95 % interval {lower} to {upper}")));
        if !estimate.identifiable {
            outcome.warnings.push(format!("The {name} {noun} is not identifiable from these measurements: any value from {lower} to {upper} fits."));
        }
        if estimate.at_bound {
            let meaning = if estimate.value < 0.1 {
                "the fit has no use for any"
            } else {
                "the model is probably too far from the measurements"
            };
            outcome
                .warnings
                .push(format!("The {name} {noun} lies at a bound of its range, {value}: {meaning}."));
        }
        rows.push(vec![name.clone(), value, lower, upper]);
        let Estimate { value, lower, upper, at_bound, identifiable, .. } = *estimate;
        results.insert(name.clone(), json!({ "estimate": value, "lower": lower, "upper": upper, "at_bound": at_bound, "identifiable": identifiable }));
    }
    outcome.report.table(&["Unknown", "Estimate", "Lower (95 %)", "Upper (95 %)"], &rows);
    outcome.headline.insert(key.into(), Value::Object(results));
}
