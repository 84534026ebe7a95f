//! The intervals and bands of `update`, on stand-ins whose frequencies and damping are not the model's.

use std::f64::consts::TAU;

use anyhow::{Context, Result};
use uq_modal::{Frf, Mat, Quantity, RandomModel};
use uq_stats::{BandPoint, Law, MonteCarlo, QuantileType, SampleId, Samples};
use uq_validation::{Evidence, Measurement, Specimen, Update};

use super::{Effort, Row, Trial, beam};

const MODES: usize = 6;
const LINES: usize = 400;
const NOISE: f64 = 0.02;

/// The last of the places is never measured.
const MEASURED: usize = 2;

struct Truth {
    name: &'static str,
    specimens: usize,
    scale: f64,
    cov: f64,
    dispersion: f64,
    damping: f64,
}

const TRUTHS: [Truth; 2] = [
    Truth {
        name: "4 % low, 10 specimens",
        specimens: 10,
        scale: 0.96 * 0.96,
        cov: 0.04,
        dispersion: 0.06,
        damping: 0.02,
    },
    Truth {
        name: "3 % high, 5 specimens",
        specimens: 5,
        scale: 1.03 * 1.03,
        cov: 0.02,
        dispersion: 0.02,
        damping: 0.03,
    },
];

/// An interval whose ends differ more says little.
const TENFOLD_DB: f64 = 20.0;

/// What each trial of a campaign is of, its unit, and the greatest width of use.
const INTERVALS: [(&str, &str, f64); 6] = [
    ("scale", "of the truth", 0.2),
    ("scatter of the scale", "of the truth", 4.0),
    ("dispersion", "of the truth", 2.0),
    ("band at a measured response", "dB", TENFOLD_DB),
    ("band at another response", "dB", TENFOLD_DB),
    ("peak at a measured response", "dB", TENFOLD_DB),
];

pub fn measure(effort: Effort) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for truth in effort.pick(&TRUTHS[..1], &TRUTHS) {
        let campaigns = effort.repeat(effort.pick(30, 100), |seed| campaign(truth, seed))?;
        for (at, (name, unit, widest)) in INTERVALS.into_iter().enumerate() {
            let trials = campaigns.iter().map(|trials| trials[at]);
            rows.push(Row::new(format!("`update`: {name}"), truth.name, trials, unit).no_wider_than(widest));
        }
    }
    Ok(rows)
}

fn campaign(truth: &Truth, seed: u64) -> Result<[Trial; 6]> {
    let omega = (0..LINES).map(|line| TAU * 5.0 * 90f64.powf(line as f64 / (LINES - 1) as f64));
    let frf = Frf::new(omega.collect(), Quantity::Acceleration)?;
    let scale = Law::gamma_with_cov(truth.scale, truth.cov)?;
    let real = beam::random(beam::nominal(MODES, truth.damping)?, scale, [0.0, truth.dispersion])?;
    let update = fit(&real, &frf, truth.specimens, seed)?;

    let terms = update.soize_terms();
    let on = |estimate: Option<uq_validation::Estimate>, truth| {
        estimate.map(|found| Trial::relative(found.lower, found.upper, truth)).context("a term is missing")
    };
    let forecast = update.forecast(frf.omega())?;
    let samples = MonteCarlo::new(seed + 1, 400).run(&forecast, Samples::new()).whole()?;
    let mut band = samples.band(0.95, QuantileType::Weibull)?;
    update.widen(&mut band);
    let (curves, peaks) = band.split_at(LINES * beam::PLACES.len());

    let unseen = (0..10).map(|index| beam::moduli(&real, &frf, SampleId::new(seed + 2, index), NOISE));
    let unseen: Vec<Mat<f64>> = unseen.collect::<Result<_>>()?;
    let along = |at: usize| {
        let pairs = unseen.iter().flat_map(|moduli| curves[at * LINES..].iter().zip(moduli.col_as_slice(at)));
        Trial::mean_of(pairs.map(|(point, &modulus)| beam::in_band(point, modulus)))
    };
    let at_peak = |point: &BandPoint| {
        Trial::mean_of(unseen.iter().map(|moduli| beam::in_band(point, moduli.col(0).norm_max())))
    };
    Ok([
        on(terms.scale, truth.scale)?,
        on(terms.cov, truth.cov)?,
        on(terms.stiffness_dispersion, truth.dispersion)?,
        along(0),
        along(MEASURED),
        at_peak(&peaks[0]),
    ])
}

fn fit(real: &RandomModel, frf: &Frf, count: usize, seed: u64) -> Result<Update> {
    let mut specimens = Vec::new();
    for index in 0..count {
        let moduli = beam::moduli(real, frf, SampleId::new(seed, index), NOISE)?;
        let measurement = Measurement::new(frf.omega().to_vec(), moduli.subcols(0, MEASURED).to_owned())?;
        specimens.push(Specimen::new(&measurement, (0..MEASURED).collect())?);
    }
    let model = frf.modal_sum(&beam::nominal(MODES, 0.01)?)?;
    Ok(Update::fit(model, Evidence::new(specimens), 0.95, seed + 3)?)
}
