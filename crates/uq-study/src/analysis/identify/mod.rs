//! `analysis = "identify"`: the uncertainty that measurements show, and the band that follows.

mod advice;
mod dispersions;
mod keys;
mod posterior;
mod present;
mod scales;

use uq_stats::{Alone, BandOptions, BandPoint, Sampler, Samples};
use uq_validation::Error as FitError;

use super::frf::FrfStudy;
use super::{Analysis, Kind, templates};
use crate::fault::Error;
use crate::model::{Findings, ModeSource};
use crate::outcome::Results;
use crate::run::Runner;
use crate::text::Facts;
use dispersions::Dispersions;
use scales::Scales;

pub const KIND: Kind = Kind {
    name: "identify",
    keys: keys::KEYS,
    default_samples: 1000,
    read: |root, samples| Ok(Box::new(IdentifyStudy::read(root, samples)?)),
    templates: templates![
        "identify.toml",
        "stiffness.mtx",
        "mass.mtx",
        "specimen-1.csv",
        "specimen-2.csv",
        "specimen-3.csv",
        "specimen-4.csv"
    ],
};

const SIDE_SAMPLES: usize = 2000;

struct IdentifyStudy {
    frf: FrfStudy,
    scales: Option<Scales>,
    dispersions: Option<Dispersions>,
}

impl Analysis for IdentifyStudy {
    fn facts(&self) -> Facts {
        let mut facts = self.frf.facts();
        for (name, value) in &mut facts {
            match *name {
                "Analysis" => value.insert_str(0, "identification, then "),
                "Dispersion" | "Scale" => *value += " (before identification)",
                _ => {}
            }
        }
        facts.extend(self.scales.iter().map(|scales| ("Measured", scales.measured.describe())));
        facts.extend(self.dispersions.iter().map(|dispersions| ("Measured", dispersions.describe())));
        facts
    }

    fn tables(&self) -> &'static [&'static str] {
        self.frf.tables()
    }

    fn check(&self) -> Result<Findings, Error> {
        self.frf.check()
    }

    fn banding(&self) -> Option<BandOptions> {
        self.frf.banding()
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let study = &self.frf;
        let mut solved = study.problem.solve(ModeSource::Solve(&Alone))?;
        let mut results = Results::new();
        results.warnings.extend(study.advice(&solved));
        // Aligning first shows the faults of the measurements before any long search.
        let aligned = match &self.dispersions {
            Some(dispersions) => Some((dispersions, dispersions.align(study, &solved.random)?)),
            None => None,
        };
        if let Some(scales) = &self.scales {
            solved.random = scales.identify(&mut results, &solved.random)?;
        }
        if let Some((dispersions, specimens)) = aligned {
            solved.random = dispersions.identify(&mut results, study, &solved.random, &specimens, runner)?;
        }
        let curves = self.dispersions.as_ref().map_or(&[][..], |dispersions| &dispersions.specimens);
        study.add_results(&mut results, &solved, runner, &|plot, curve| {
            super::measured::draw(plot, curves, curve)
        })?;
        Ok(results)
    }
}

/// A band beside the study's own, from a limited number of samples.
fn side_band(
    sampler: &impl Sampler,
    study: &FrfStudy,
    runner: &Runner<'_>,
) -> Result<Vec<BandPoint>, FitError> {
    let driver = runner.monte_carlo.with_samples(runner.monte_carlo.samples().min(SIDE_SAMPLES));
    let samples = driver.run(sampler, Samples::new()).whole()?;
    let banding = study.sampling.banding;
    Ok(samples.band(banding.probability, banding.kind)?)
}
