//! Random hinge parameters: Appendix B.

use uq_stats::rand::RngExt;
use uq_stats::rand::distr::Open01;
use uq_stats::{Law, SampleRng};

use super::{Pinching, RandomLaw, Takeda, Unloading};
use crate::Error;
use crate::error::{non_negative, require};

/// The standard deviations of a [`Takeda`] law's parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TakedaScatter {
    /// Of the deformations at cracking, yield and collapse. Their coefficients of variation must
    /// not fall in that order.
    pub deformations: [f64; 3],
    /// Of `α` or `β`, which then lies from 0 to 1.
    pub unloading: f64,
    /// Of `γ` in [`Pinching::Slip`], which lies from 0 to 1.
    pub slip: f64,
    /// Of `1 / b`, the paper's `h₃`, which is positive.
    pub inverse_decay: f64,
}

impl TakedaScatter {
    /// The standard deviations, in the order of the fields.
    pub fn new(deformations: [f64; 3], unloading: f64, slip: f64, inverse_decay: f64) -> Self {
        Self { deformations, unloading, slip, inverse_decay }
    }
}

/// A law of maximum entropy, or a constant.
#[derive(Clone, Copy)]
pub(super) struct Marginal {
    mean: f64,
    law: Option<Law>,
}

impl Marginal {
    pub fn new(
        parameter: &'static str,
        mean: f64,
        deviation: f64,
        lower: f64,
        upper: f64,
    ) -> Result<Self, Error> {
        non_negative("a standard deviation", deviation)?;
        let law = (deviation > 0.0).then(|| Law::max_entropy(mean, deviation, lower, upper));
        Ok(Self { mean, law: law.transpose().map_err(|cause| Error::Law { parameter, cause })? })
    }

    /// Always one uniform number, so that laws which share a generator rise and fall together.
    pub fn draw(&self, rng: &mut SampleRng) -> f64 {
        let probability = rng.sample(Open01);
        self.law.and_then(|law| law.quantile(probability).ok()).unwrap_or(self.mean)
    }
}

impl Takeda {
    /// The law with independent random parameters of maximum entropy around these (Eqs 14, 15, 21).
    ///
    /// The cracking deformation is positive and each later one is the one before times a ratio of 1
    /// or more. The slopes stay as they are, so the forces follow.
    ///
    /// # Errors
    ///
    /// If a deviation is negative or too large for its parameter's range, a later deformation has a
    /// lower coefficient of variation than the one before, or the law lacks a parameter that is to
    /// scatter.
    pub fn random(self, scatter: TakedaScatter) -> Result<RandomLaw, Error> {
        const POINTS: [&str; 3] = ["cracking", "yield", "collapse"];
        const RATIOS: [&str; 2] = ["the ratio of yield to cracking", "the ratio of collapse to yield"];
        let means = self.backbone.deformations;
        let deviations = scatter.deformations;
        deviations.iter().try_for_each(|&deviation| non_negative("a standard deviation", deviation))?;
        let ratio = |k: usize| {
            let mean = means[k + 1] / means[k];
            let [earlier_cov, later_cov] = [k, k + 1].map(|i| deviations[i] / means[i]);
            let relative = (later_cov.powi(2) - earlier_cov.powi(2)) / (1.0 + earlier_cov.powi(2));
            // Equal coefficients make the ratio constant, whichever way they round.
            if (later_cov - earlier_cov).abs() <= 1e-9 * earlier_cov {
                return Ok(Marginal { mean, law: None });
            } else if relative < 0.0 {
                let variance = relative * mean * mean;
                return Err(Error::Scatter {
                    earlier: POINTS[k],
                    later: POINTS[k + 1],
                    earlier_cov,
                    later_cov,
                    variance,
                });
            }
            Marginal::new(RATIOS[k], mean, mean * relative.sqrt(), 1.0, f64::INFINITY)
        };
        let (Unloading::Pivot(unloading) | Unloading::Power(unloading)) = self.unloading;
        let slip = if let Pinching::Slip(gamma) = self.pinching { gamma } else { 0.0 };
        let slips = scatter.slip;
        let decays = scatter.inverse_decay;
        require(slip > 0.0 || slips == 0.0, "the scatter of the slip", slips, "0 for a law without slip")?;
        require(
            self.decay > 0.0 || decays == 0.0,
            "the scatter of the decay",
            decays,
            "0 for a law without decay",
        )?;
        let laws = [
            Marginal::new("the cracking deformation", means[0], deviations[0], 0.0, f64::INFINITY)?,
            ratio(0)?,
            ratio(1)?,
            Marginal::new("the unloading parameter", unloading, scatter.unloading, 0.0, 1.0)?,
            Marginal::new("the slip", slip, slips, 0.0, 1.0)?,
            Marginal::new("the inverse of the decay", self.decay.recip(), decays, 0.0, f64::INFINITY)?,
        ];
        Ok(RandomLaw::new(move |rng| {
            let [cracking, a, b, h1, h2, h3] = laws.each_ref().map(|law| law.draw(rng));
            let unloading = match self.unloading {
                Unloading::Pivot(_) => Unloading::Pivot(h1),
                Unloading::Power(_) => Unloading::Power(h1),
            };
            let pinching = if slip > 0.0 { Pinching::Slip(h2) } else { self.pinching };
            let backbone = self.backbone.moved_to([cracking, a * cracking, a * b * cracking]);
            Self::virgin(backbone, unloading, pinching, h3.recip())
        }))
    }
}
