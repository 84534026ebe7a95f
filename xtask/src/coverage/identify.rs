//! The intervals of `identify`: on dispersions, on the scatter of a scale, and its posterior band.

use std::f64::consts::TAU;

use anyhow::Result;
use uq_modal::{Frf, Mat, Quantity, RandomModel};
use uq_pce::Projection;
use uq_stats::{Law, MonteCarlo, QuantileType, SampleId, Sampler, Samples};
use uq_validation::{DispersionModel, ErrorPosterior, Measurement, Operator, Specimens, identify_scatter};

use super::{Effort, Row, Trial, beam};

const UNIT: &str = "of the truth";
const MODES: usize = 16;

/// Of the mass and of the stiffness.
const DISPERSIONS: [[f64; 2]; 3] = [[0.1, 0.1], [0.8, 0.15], [0.15, 0.6]];

/// The study warns of a posterior that rests on fewer draws.
const RESOLVED_DRAWS: f64 = 20.0;

/// Fewer than so many make no row.
const FEWEST_TRIALS: usize = 4;

pub fn measure(effort: Effort) -> Result<Vec<Row>> {
    let mut rows = dispersions(effort)?;
    for (cov, count) in [(0.05, 5), (0.05, 20), (0.3, 20)] {
        let trials = effort.repeat(effort.pick(100, 1000), |seed| scatter(cov, count, seed))?;
        let truth = format!("{cov} in {count} specimens");
        let row = Row::new("`identify`: scatter of a scale", truth, trials, UNIT);
        rows.push(row.needing(if count < 20 { 0.9 } else { 0.93 }).no_wider_than(2.0));
    }
    for dispersions in effort.pick(&DISPERSIONS[..1], &DISPERSIONS[..2]) {
        let found = effort.repeat(effort.pick(4, 24), |seed| posterior(*dispersions, seed))?;
        let truth = format!("dispersions {dispersions:?}, 3 specimens");
        for (is_warned, name) in [(false, "posterior band"), (true, "posterior band that is warned of")] {
            let trials = Vec::from_iter(found.iter().filter(|own| own.1 == is_warned).map(|own| own.0));
            if trials.len() >= FEWEST_TRIALS {
                let row = Row::new(format!("`identify`: {name}"), &truth, trials, "dB");
                rows.push(if is_warned { row.unjudged() } else { row.needing(0.9) });
            }
        }
    }
    Ok(rows)
}

fn sweep(step_hz: usize) -> Result<Frf> {
    let omega = (step_hz..=660).step_by(step_hz).map(|hz| TAU * hz as f64);
    Ok(Frf::new(omega.collect(), Quantity::Displacement)?)
}

fn model(cov: f64, dispersions: [f64; 2]) -> Result<RandomModel> {
    beam::random(beam::nominal(MODES, 0.01)?, Law::gamma_with_cov(1.0, cov)?, dispersions)
}

fn dispersions(effort: Effort) -> Result<Vec<Row>> {
    let frf = sweep(4)?;
    let campaign = |real: &RandomModel, seed: u64| -> Result<Specimens> {
        let measure = |index| {
            let moduli = beam::moduli(real, &frf, SampleId::new(seed, index), 0.0)?;
            Ok(Measurement::new(frf.omega().to_vec(), moduli)?)
        };
        let measured: Vec<Measurement> = (0..20).map(measure).collect::<Result<_>>()?;
        Ok(Specimens::align(&measured, &frf, real.nominal())?)
    };
    let prior = model(0.093, [0.0; 2])?;
    let unknown = [Operator::Mass, Operator::Stiffness];
    let monte_carlo = MonteCarlo::new(effort.seed, 500);
    let simulated = DispersionModel::simulate(&prior, &campaign(&prior, 0)?, &unknown, monte_carlo)?;

    let mut rows = Vec::new();
    for &truth in effort.pick(&DISPERSIONS[..1], &DISPERSIONS) {
        let real = model(0.093, truth)?;
        let identify = |seed| Ok(simulated.identify(&campaign(&real, seed)?)?.estimates().to_vec());
        let found = effort.repeat(effort.pick(8, 50), identify)?;
        let larger = usize::from(truth[1] > truth[0]);
        for (at, operator) in ["mass", "stiffness"].into_iter().enumerate() {
            let trials =
                found.iter().map(|found| Trial::relative(found[at].lower, found[at].upper, truth[at]));
            let interval = format!("`identify`: {operator} dispersion");
            let row = Row::new(interval, format!("dispersions {truth:?}, 20 specimens"), trials, UNIT);
            rows.push(if at == larger { row.no_wider_than(0.8) } else { row });
        }
    }
    Ok(rows)
}

fn scatter(cov: f64, count: usize, seed: u64) -> Result<Trial> {
    let real = model(cov, [0.0; 2])?;
    let mut omega = Mat::zeros(count, 1);
    for specimen in 0..count {
        omega[(specimen, 0)] = real.draw(SampleId::new(seed, specimen))?.model().omega()[0];
    }
    let found = identify_scatter(&model(0.1, [0.0; 2])?, &[0], &[0], omega.as_ref())?.estimates()[0];
    Ok(Trial::relative(found.lower, found.upper, cov))
}

/// Specimens that share one modelling error: three are measured, and ten more are held to the band.
/// Also says whether the study would warn.
fn posterior(dispersions: [f64; 2], seed: u64) -> Result<(Trial, bool)> {
    let frf = sweep(8)?;
    let lines = frf.omega().len();
    let model = model(0.093, dispersions)?;
    let sampler = frf.moduli(&model)?;
    let specimen = |index| -> Result<Vec<f64>> {
        let parameters = model.parameters(SampleId::new(seed, index));
        let mut moduli = vec![0.0; sampler.width()];
        sampler.sample_at(&parameters, SampleId::new(seed, 0), &mut sampler.workspace(), &mut moduli)?;
        Ok(moduli)
    };
    let mut measured = Vec::new();
    for index in 0..3 {
        let moduli = specimen(index)?;
        let columns = Mat::from_fn(lines, beam::PLACES.len(), |line, at| moduli[at * lines + line]);
        measured.push(Measurement::new(frf.omega().to_vec(), columns)?);
    }
    let specimens = Specimens::align(&measured, &frf, model.nominal())?;
    let monte_carlo = MonteCarlo::new(seed + 1, 1000);
    let posterior = ErrorPosterior::new(&model, &specimens, &Projection::hermite(1, 4)?, 3, monte_carlo)?;
    let samples = monte_carlo.run(&posterior.moduli(&frf, &model)?, Samples::new()).whole()?;
    let band = samples.band(0.95, QuantileType::Linear)?;
    let mut points = Vec::new();
    for index in 3..13 {
        points
            .extend(band.iter().zip(specimen(index)?).map(|(point, modulus)| beam::in_band(point, modulus)));
    }
    Ok((Trial::mean_of(points), posterior.effective_draws() < RESOLVED_DRAWS))
}
