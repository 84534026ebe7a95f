//! Shock response spectra.

use uq_linalg::Mat;

use crate::Error;
use crate::error::{expect_some, positive, require};
use crate::oscillators::Oscillators;

const BLOCK: usize = 128;

/// The largest absolute acceleration of oscillators whose base has a given acceleration.
///
/// ```
/// // An undamped oscillator doubles a step.
/// let spectrum = uq_modal::ShockSpectrum::new(&[std::f64::consts::PI], 1e6)?;
/// assert!((spectrum.of(&[1.0; 101], 0.01)?[0] - 2.0).abs() < 1e-5);
/// # Ok::<(), uq_modal::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ShockSpectrum {
    denominators: Vec<[f64; 2]>,
}

impl ShockSpectrum {
    /// For oscillators of these angular frequencies and of a quality `1 / (2ζ)`.
    ///
    /// # Errors
    ///
    /// If there is no frequency, or one of them or the quality is not positive.
    pub fn new(omega: &[f64], quality: f64) -> Result<Self, Error> {
        expect_some("frequency", omega.len())?;
        positive("the quality", quality)?;
        for &omega in omega {
            require((1e-30..1e30).contains(&omega), "an angular frequency", omega, "from 1e-30 to 1e30")?;
        }
        Ok(Self { denominators: omega.iter().map(|&omega| [omega / quality, omega * omega]).collect() })
    }

    /// The spectrum of an acceleration that is linear between equal steps. The oscillators start at rest, and
    /// are read at those times alone.
    ///
    /// # Errors
    ///
    /// If the step is not positive.
    pub fn of(&self, acceleration: &[f64], step: f64) -> Result<Vec<f64>, Error> {
        positive("the time step", step)?;
        let mut oscillators = Oscillators::new(&self.denominators, step);
        let stride = oscillators.padded_count();
        let mut states = Mat::zeros(2 * stride, BLOCK);
        let mut peaks = vec![0.0; self.denominators.len()];
        for block in acceleration.chunks(BLOCK) {
            oscillators.advance(block, &mut states);
            for time in 0..block.len() {
                let (displacements, velocities) = states.col_as_slice(time).split_at(stride);
                let states = displacements.iter().zip(velocities);
                for ((peak, [c, k]), (displacement, velocity)) in
                    peaks.iter_mut().zip(&self.denominators).zip(states)
                {
                    let size = (c * velocity + k * displacement).abs();
                    *peak = if size > *peak { size } else { *peak };
                }
            }
        }
        Ok(peaks)
    }
}
