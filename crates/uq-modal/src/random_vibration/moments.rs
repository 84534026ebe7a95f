//! What follows from the spectral moments of a stationary Gaussian response.

use crate::Error;
use crate::error::positive;

const EULER: f64 = 0.577_215_664_901_532_9;

/// `m_k = ∫ f^k S(f) df` of a response, for `f` in Hz.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SpectralMoments {
    /// For `k` = 0, 1, 2 and 4.
    pub(super) values: [f64; 4],
}

/// An S-N curve on amplitudes: a part fails after `cycles · (amplitude / S)^exponent` cycles of size `S`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FatigueCurve {
    exponent: f64,
    amplitude: f64,
    cycles: f64,
}

impl FatigueCurve {
    /// The curve of a slope through one point.
    ///
    /// # Errors
    ///
    /// If a value is not positive.
    pub fn new(exponent: f64, amplitude: f64, cycles: f64) -> Result<Self, Error> {
        positive("the exponent", exponent)?;
        positive("the amplitude", amplitude)?;
        positive("the number of cycles", cycles)?;
        Ok(Self { exponent, amplitude, cycles })
    }
}

impl SpectralMoments {
    /// The root mean square.
    pub fn rms(&self) -> f64 {
        self.values[0].sqrt()
    }

    /// The rate of upward zero crossings; 0 for a response that is 0.
    pub fn zero_crossing_hz(&self) -> f64 {
        let [m0, _, m2, _] = self.values;
        if m0 > 0.0 { (m2 / m0).sqrt() } else { 0.0 }
    }

    /// The mean of the largest absolute value in so many seconds (Davenport 1964). It needs many crossings,
    /// and is held at its least value, 1.52 times the RMS, for under 0.7 of them.
    pub fn peak(&self, duration: f64) -> f64 {
        let root = (2.0 * (2.0 * self.zero_crossing_hz() * duration).ln()).max(EULER).sqrt();
        self.rms() * (root + EULER / root)
    }

    /// Miner's sum in so many seconds, from Dirlik's law of rainflow amplitudes (1985).
    pub fn damage(&self, duration: f64, curve: FatigueCurve) -> f64 {
        let [m0, _, m2, m4] = self.values;
        if m0 <= 0.0 {
            return 0.0;
        }
        let count = (m4 / m2).sqrt() * duration;
        count / curve.cycles
            * (self.rms() / curve.amplitude).powf(curve.exponent)
            * self.mean_power(curve.exponent)
    }

    /// The mean of an amplitude over the RMS, to a power.
    fn mean_power(&self, power: f64) -> f64 {
        let [m0, m1, m2, m4] = self.values;
        let rayleigh = 2f64.powf(power / 2.0) * libm::tgamma(1.0 + power / 2.0);
        let regularity = m2 / m0.sqrt() / m4.sqrt();
        // In a narrow band the weights are ratios of roundings, and the law is Rayleigh's.
        if regularity > 1.0 - 1e-6 {
            return rayleigh;
        }
        let mean_frequency = m1 / m0 * (m2 / m4).sqrt();
        let first = 2.0 * (mean_frequency - regularity.powi(2)) / (1.0 + regularity.powi(2));
        let rest = 1.0 - regularity - first + first * first;
        let ratio = (regularity - mean_frequency - first * first) / rest;
        let second = rest / (1.0 - ratio);
        let third = 1.0 - first - second;
        // Dirlik's 1.25 (γ − D₃ − D₂ R) / D₁ comes to this.
        let decay = 1.25 * first.max(0.0);
        first * decay.powf(power) * libm::tgamma(1.0 + power)
            + rayleigh * (second * ratio.abs().powf(power) + third)
    }
}
