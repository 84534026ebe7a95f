//! A pinned beam, from which stand-in specimens are drawn.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use uq_modal::{Damping, Dispersion, Frf, Mat, ModalModel, RandomModel};
use uq_stats::rand::RngExt;
use uq_stats::{BandPoint, Law, SampleId, Stream};

use super::Trial;

/// Where it is measured, as shares of its length. The force acts at the first place.
pub const PLACES: [f64; 3] = [0.29, 0.57, 0.91];

/// Its modes lie at 10, 40, 90 Hz and so on.
pub fn nominal(modes: usize, damping: f64) -> Result<ModalModel> {
    let shapes = Mat::from_fn(modes, PLACES.len(), |mode, at| ((mode + 1) as f64 * PI * PLACES[at]).sin());
    let omega = (1..=modes).map(|mode| TAU * 10.0 * (mode * mode) as f64).collect();
    Ok(ModalModel::new(omega, Damping::Ratio(damping), shapes.subcols(0, 1).to_owned(), shapes)?)
}

/// With a scale on the stiffness, and the dispersions of the mass and the stiffness.
pub fn random(nominal: ModalModel, scale: Law, [mass, stiffness]: [f64; 2]) -> Result<RandomModel> {
    let scaled = RandomModel::new(nominal).with_stiffness_scale(scale)?;
    Ok(scaled.with_dispersion(Dispersion::new(mass, 0.0, stiffness))?)
}

/// One specimen's moduli, with a column for each place and a noise of this coefficient of variation.
pub fn moduli(model: &RandomModel, frf: &Frf, id: SampleId, noise: f64) -> Result<Mat<f64>> {
    let response = frf.response(&model.draw(id)?)?;
    let mut rng = id.rng(Stream::Auxiliary(9));
    let standard = Law::normal(0.0, 1.0)?;
    let measured = |line, at| response[(line, at)].norm() * (noise * rng.sample(standard)).exp();
    Ok(Mat::from_fn(response.nrows(), PLACES.len(), measured))
}

/// Whether a point of a band holds a modulus, with the band's width in decibels.
pub fn in_band(point: &BandPoint, modulus: f64) -> Trial {
    let [lower, upper, level] = [point.lower, point.upper, modulus].map(|value| 20.0 * value.log10());
    Trial::of(lower, upper, level)
}
