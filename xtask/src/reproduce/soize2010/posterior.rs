//! Section 6, which has no example: the posterior, tried on beams whose modelling error is known.

use anyhow::Result;
use uq_modal::{Frf, Mat, RandomModel};
use uq_pce::Projection;
use uq_stats::{MonteCarlo, QuantileType, SampleId, Sampler, Samples};
use uq_validation::{ErrorPosterior, Measurement, Specimens};

use super::{Findings, SHOWN, Settings, random_beam, sweep};

const ORDER: usize = 3;
const DEGREE: usize = 4;

/// The germs of the parameter of the specimens, which share one modelling error.
const MEASURED_GERMS: [f64; 2] = [-0.7, 0.7];

pub fn condition(settings: Settings, findings: &mut Findings) -> Result<()> {
    let (truths, draws) = settings.pick((4, 100), (10, 400));
    let frf = sweep(8)?;
    let model = random_beam(&SHOWN, 0.9, 0.15)?;
    let monte_carlo = MonteCarlo::new(settings.seed, draws);
    let prior = median(&frf.moduli(&model)?, monte_carlo)?;

    let mut before = 0.0;
    let mut after = 0.0;
    for truth in (0..truths).map(|index| SampleId::new(settings.seed, draws + index)) {
        let mut measured = Vec::new();
        for germ in MEASURED_GERMS {
            let moduli = specimen(&frf, &model, truth, germ)?;
            let lines = frf.omega().len();
            let columns = Mat::from_fn(lines, SHOWN.len(), |line, curve| moduli[curve * lines + line]);
            measured.push(Measurement::new(frf.omega().to_vec(), columns)?);
        }
        let specimens = Specimens::align(&measured, &frf, model.nominal())?;
        let posterior =
            ErrorPosterior::new(&model, &specimens, &Projection::hermite(1, DEGREE)?, ORDER, monte_carlo)?;
        let unseen = specimen(&frf, &model, truth, 0.0)?;
        before += squared_distance(&prior, &unseen);
        after += squared_distance(&median(&posterior.moduli(&frf, &model)?, monte_carlo)?, &unseen);
    }
    findings.claim("posterior", after / before);
    Ok(())
}

fn specimen(frf: &Frf, model: &RandomModel, error: SampleId, germ: f64) -> Result<Vec<f64>> {
    let sampler = frf.moduli(model)?;
    let mut moduli = vec![0.0; sampler.width()];
    sampler.sample_at(
        &[model.laws()[0].at_normal_germ(germ)],
        error,
        &mut sampler.workspace(),
        &mut moduli,
    )?;
    Ok(moduli)
}

fn median(sampler: &impl Sampler, monte_carlo: MonteCarlo<'_>) -> Result<Vec<f64>> {
    let band = monte_carlo.run(sampler, Samples::new()).whole()?.band(0.95, QuantileType::Linear)?;
    Ok(band.iter().map(|point| point.median).collect())
}

fn squared_distance(predicted: &[f64], real: &[f64]) -> f64 {
    predicted.iter().zip(real).map(|(predicted, real)| (predicted / real).ln().powi(2)).sum()
}
