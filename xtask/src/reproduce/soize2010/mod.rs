//! Soize 2010: a beam model against the solid that it stands for.

mod bands;
mod chaos;
mod identification;
mod posterior;
mod structures;

use std::f64::consts::TAU;

use anyhow::Result;
use uq_modal::{Dispersion, Frf, Quantity, RandomModel};
use uq_stats::Law;

use super::{Findings, Settings, Size};

pub const CITATION: &str = "C. Soize, Generalized probabilistic approach of uncertainties in computational \
                            dynamics using random matrices and polynomial chaos decompositions, \
                            International Journal for Numerical Methods in Engineering 81 (2010), 939-970.";

/// The points that the figures show, among P1 to P6.
const SHOWN: [usize; 4] = [1, 2, 3, 5];

/// The band ]0, 1200] Hz at a resolution.
fn sweep(step_hz: u32) -> Result<Frf> {
    Ok(Frf::new(
        (1..=1200 / step_hz).map(|k| TAU * f64::from(k * step_hz)).collect(),
        Quantity::Displacement,
    )?)
}

fn hertz(omega: &[f64]) -> Vec<f64> {
    omega.iter().map(|omega| (omega / TAU * 1e9).round() / 1e9).collect()
}

/// The beam with the paper's `δ_X`, and the given `δ_M` and `δ_K`.
fn random_beam(points: &[usize], mass: f64, stiffness: f64) -> Result<RandomModel> {
    let model =
        RandomModel::new(structures::beam(points)?).with_stiffness_scale(Law::gamma_with_cov(1.0, 0.093)?)?;
    Ok(model.with_dispersion(Dispersion::new(mass, 0.0, stiffness))?)
}

pub fn compute(settings: Settings, findings: &mut Findings) -> Result<()> {
    structures::check_beam(findings)?;
    let solid = match settings.size {
        Size::Small => structures::stored_solid(findings)?,
        _ => structures::solve_solid(findings)?,
    };
    bands::compare_nominal(findings, &solid)?;
    identification::parameter(findings, &solid)?;
    let parametric = bands::confidence(settings, findings, &solid, 4, (0.0, 0.0))?;
    identification::dispersions(settings, findings, &solid)?;
    let generalized = bands::confidence(settings, findings, &solid, 7, (0.9, 0.15))?;
    findings.claim("coverage", [parametric, generalized]);
    chaos::expand(settings, findings)?;
    posterior::condition(settings, findings)
}
