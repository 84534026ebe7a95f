//! The stationary response to a random load.

mod moments;
mod psd;

use std::f64::consts::TAU;

use uq_linalg::dense::{general_eigen, product};
use uq_linalg::{Mat, c64};

pub use moments::{FatigueCurve, SpectralMoments};
pub use psd::Psd;

use crate::{Damping, Error, Realisation};

/// Gauss's rule of 8 points: the positive nodes, and their weights.
const GAUSS: [[f64; 2]; 4] = [
    [0.183_434_642_495_649_8, 0.362_683_783_378_362],
    [0.525_532_409_916_329, 0.313_706_645_877_887_3],
    [0.796_666_477_413_626_7, 0.222_381_034_453_374_5],
    [0.960_289_856_497_536_3, 0.101_228_536_290_376_3],
];

/// A pole's distances from a panel's ends add up to at least this times its width. It then lies outside
/// Bernstein's ellipse of ρ = 2.6, and the rule errs by about ρ⁻¹⁶, or 2e-7.
const CLEARANCE: f64 = 1.5;

/// A resonance with less damping than this has no finite response.
const LEAST_DAMPING: f64 = 1e-10;

impl Psd {
    /// The spectral moments of each column of a response to this load. `response` gives a row for each
    /// angular frequency that it is asked for. Panels shrink towards its `poles`, so any damping is resolved.
    ///
    /// ```
    /// use uq_modal::{Mat, Psd, c64};
    ///
    /// // A response that equals the load has its RMS.
    /// let psd = Psd::new(vec![[20.0, 0.04], [420.0, 0.04]])?;
    /// let moments = psd.moments(&[], |omega| Ok(Mat::full(omega.len(), 1, c64::ONE)))?;
    /// assert!((moments[0].rms() - 4.0).abs() < 1e-12);
    /// # Ok::<(), uq_modal::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an undamped pole lies within the frequencies, or `response` fails.
    pub fn moments(
        &self,
        poles: &[c64],
        response: impl FnOnce(&[f64]) -> Result<Mat<c64>, Error>,
    ) -> Result<Vec<SpectralMoments>, Error> {
        let nodes = self.nodes(poles)?;
        let response = response(&Vec::from_iter(nodes.iter().map(|node| TAU * node[0])))?;
        let moments = |column: usize| {
            let mut values = [0.0; 4];
            for (&[hz, weight], value) in nodes.iter().zip(response.col_as_slice(column)) {
                let power = weight * value.norm_sqr();
                for (sum, factor) in values.iter_mut().zip([1.0, hz, hz * hz, hz.powi(4)]) {
                    *sum += power * factor;
                }
            }
            SpectralMoments { values }
        };
        Ok((0..response.ncols()).map(moments).collect())
    }

    /// Each frequency in Hz, and its weight times the level there.
    fn nodes(&self, poles: &[c64]) -> Result<Vec<[f64; 2]>, Error> {
        let poles = Vec::from_iter(poles.iter().map(|pole| [pole.im.abs() / TAU, pole.re.abs() / TAU]));
        let mut nodes = Vec::new();
        for segment in (0..self.points.len() - 1).map(|first| self.segment(first)) {
            let [mut start, end] = [segment.from[0], segment.to[0]];
            if segment.from[1] + segment.to[1] == 0.0 {
                continue;
            }
            let is_unbounded =
                |pole: &&[f64; 2]| (start..=end).contains(&pole[0]) && pole[1] <= LEAST_DAMPING * pole[0];
            if let Some(pole) = poles.iter().find(is_unbounded) {
                return Err(Error::Unbounded { omega: TAU * pole[0] });
            }
            // Across a panel, the level changes by a factor of about ten at most.
            let growth = segment.power.map(|power| (2.3 / power.abs()).min(0.7).exp_m1());
            while start < end {
                let widest = growth.map_or(end, |growth| growth * start);
                // No pole that lies this far off can narrow the panel.
                let narrowed = |width: f64, &pole: &[f64; 2]| match (pole[0] - start).abs() > 1.25 * width {
                    true => width,
                    false => width.min(clear_width(start, pole)),
                };
                let width = poles.iter().fold(widest, narrowed);
                let stop = (start + width.max(1e-13 * end)).min(end);
                let [middle, half] = [(start + stop) / 2.0, (stop - start) / 2.0];
                let below = GAUSS.iter().rev().map(|&[node, weight]| [-node, weight]);
                for [node, weight] in below.chain(GAUSS) {
                    let hz = middle + half * node;
                    nodes.push([hz, half * weight * segment.at(hz)]);
                }
                start = stop;
            }
        }
        Ok(nodes)
    }
}

/// The widest panel from `start` that keeps clear of a pole, given by its frequency and half its width.
fn clear_width(start: f64, [centre, half_width]: [f64; 2]) -> f64 {
    let ahead = centre - start;
    let distance = (ahead * ahead + half_width * half_width).sqrt();
    2.0 * (CLEARANCE * distance - ahead) / (CLEARANCE * CLEARANCE - 1.0)
}

impl Realisation {
    /// The poles for [`Psd::moments`], in rad/s. They are exact under a damping matrix, and otherwise neglect
    /// the little coupling that a random damping gives.
    ///
    /// # Errors
    ///
    /// If an eigensolver fails.
    pub fn poles(&self) -> Result<Vec<c64>, Error> {
        let rigid = self.model.rigid_count();
        let mut poles = vec![c64::ZERO; rigid.min(1)];
        if rigid == self.size() {
            return Ok(poles);
        }
        let (omega, shapes) = self.elastic_modes()?;
        let damping = self.damping();
        let forces = product(damping.submatrix(rigid, rigid, omega.len(), omega.len()), shapes.as_ref());
        if matches!(self.model.damping, Damping::Matrix(_)) {
            poles.extend(
                general_eigen(state_matrix(&omega, &product(shapes.transpose(), forces.as_ref())).as_ref())?
                    .values,
            );
            return Ok(poles);
        }
        for (mode, &omega) in omega.iter().enumerate() {
            let own = product(shapes.subcols(mode, 1).transpose(), forces.subcols(mode, 1))[(0, 0)];
            let half = own / 2.0 / if self.model.loss_factor().is_some() { omega } else { 1.0 };
            let gap = c64::from(half * half - omega * omega).sqrt();
            poles.push(omega * omega / (-half - gap));
        }
        Ok(poles)
    }
}

/// Of the state `(Ω q, q̇)` of modes with a full damping matrix.
pub(crate) fn state_matrix(omega: &[f64], damping: &Mat<f64>) -> Mat<f64> {
    let count = omega.len();
    let mut state = Mat::zeros(2 * count, 2 * count);
    for (mode, &omega) in omega.iter().enumerate() {
        state[(mode, count + mode)] = omega;
        state[(count + mode, mode)] = -omega;
    }
    state.submatrix_mut(count, count, count, count).copy_from(-damping);
    state
}
