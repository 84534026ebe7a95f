//! The stand-in for the lost Sandia subsystem: three masses in a chain, in inch, lbf and s.

use std::f64::consts::TAU;

use anyhow::Result;
use uq_linalg::dense::{generalized_eigen, product, solve_complex};
use uq_linalg::{Mat, c64};
use uq_stats::rand::RngExt;
use uq_stats::{Law, SampleRng, standard_normal};
use uq_validation::PhysicalMatrices;

/// The masses, springs and dampers, each from the base up.
pub type Specimen = [f64; 9];

pub const NOMINAL: Specimen = [0.012, 0.010, 0.008, 30_000.0, 20_000.0, 12_000.0, 0.9, 0.7, 0.4];

/// How three hidden factors move the logarithm of each parameter.
const LOADINGS: [[f64; 3]; 9] = [
    [0.04, 0.0, 0.01],
    [0.04, 0.01, 0.0],
    [0.04, -0.01, 0.0],
    [0.02, 0.1, 0.0],
    [0.02, 0.03, 0.08],
    [0.02, -0.04, 0.07],
    [0.0, 0.1, 0.08],
    [0.05, 0.0, 0.12],
    [0.05, -0.08, 0.06],
];

pub fn draw(rng: &mut SampleRng) -> Result<Specimen> {
    let laws = [Law::gamma(6.0, 1.0)?, Law::uniform(0.0, 1.0)?, Law::beta(2.0, 5.0, 0.0, 1.0)?];
    let factors = laws.map(|law| (rng.sample(law) - law.mean()) / law.standard_deviation());
    let noise = Law::normal(0.0, 0.005)?;
    Ok(std::array::from_fn(|k| {
        NOMINAL[k] * ((0..3).map(|j| LOADINGS[k][j] * factors[j]).sum::<f64>() + rng.sample(noise)).exp()
    }))
}

/// The true bottom spring's force over its stiffness: it softens by a tenth.
pub fn softening(stretch: f64) -> f64 {
    0.9 * stretch + 0.001 * (stretch / 0.01).tanh()
}

fn chain(links: &[f64]) -> Mat<f64> {
    Mat::from_fn(3, 3, |i, j| {
        [links[i] + links.get(i + 1).unwrap_or(&0.0), -links[i.max(j)], 0.0][i.abs_diff(j)]
    })
}

fn masses(specimen: &Specimen) -> Mat<f64> {
    Mat::from_fn(3, 3, |i, j| f64::from(i == j) * specimen[i])
}

/// The linear specimen that is equivalent under noise of this rms force on the top mass, from 20
/// to 500 Hz: its bottom spring has the true one's mean slope.
pub fn linearised(specimen: &Specimen, force: f64) -> Result<Specimen> {
    let mut linear = *specimen;
    let mass = masses(specimen);
    let damping = chain(&specimen[6..]);
    let load = Mat::from_fn(3, 1, |row, _| c64::from(f64::from(row == 2)));
    for _ in 0..4 {
        let stiffness = chain(&linear[3..6]);
        let square = |step: i32| -> Result<f64> {
            let omega = TAU * (20.5 + f64::from(step));
            let impedance = Mat::from_fn(3, 3, |i, j| {
                c64::new(stiffness[(i, j)] - omega * omega * mass[(i, j)], omega * damping[(i, j)])
            });
            Ok(solve_complex(impedance.as_ref(), load.as_ref())?[(0, 0)].norm_sqr())
        };
        let rms = force * ((0..480).map(square).sum::<Result<f64>>()? / 480.0).sqrt();
        // By Stein's lemma, the mean slope is E[z f(σz)] / σ.
        let term = |z: f64| z * softening(rms * z) * standard_normal::ln_pdf(z).exp();
        linear[3] = specimen[3] * (-120..=120).map(|k| 0.05 * term(0.05 * f64::from(k))).sum::<f64>() / rms;
    }
    Ok(linear)
}

/// What a modal test at this force reports, turned back into parameters by Eq. 26.
pub fn measured(specimen: &Specimen, force: f64) -> Result<Specimen> {
    let linear = linearised(specimen, force)?;
    let modes = generalized_eigen(chain(&linear[3..6]).as_ref(), masses(&linear).as_ref())?;
    let modal = product(
        modes.vectors.transpose(),
        product(chain(&linear[6..]).as_ref(), modes.vectors.as_ref()).as_ref(),
    );
    let omega = Vec::from_iter(modes.values.iter().map(|value| value.sqrt()));
    let ratios = Vec::from_iter((0..3).map(|k| modal[(k, k)] / (2.0 * omega[k])));
    let found = PhysicalMatrices::from_modes(&omega, &ratios, modes.vectors.as_ref())?;
    let link = |matrix: &Mat<f64>, k: usize| {
        if k == 0 { matrix[(0, 0)] + matrix[(0, 1)] } else { -matrix[(k - 1, k)] }
    };
    Ok(std::array::from_fn(|k| {
        [found.mass[(k % 3, k % 3)], link(&found.stiffness, k % 3), link(&found.damping, k % 3)][k / 3]
    }))
}
