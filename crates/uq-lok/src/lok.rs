use uq_stats::Law;

use crate::Error;
use crate::error::require;

/// How the law of a part gives its two basic LOKs, `m⁻` and `m⁺`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// One `m` is drawn, and `m⁺ = max(m, 0)`, `m⁻ = max(−m, 0)`: the part lies anywhere between
    /// its nominal stiffness and `1 + m` times that. The paper's tables use this reading.
    Split,
    /// `m⁻` and `m⁺` are drawn apart, each from its own side of the law. It gives the widest intervals.
    Independent,
    /// The part's stiffness is `1 + m` times the nominal: plain Monte Carlo on the moduli.
    Scaled,
}

/// What is known of one part: its stiffness is from `1 − below` to `1 + above` times the nominal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lok {
    pub(crate) below: f64,
    pub(crate) above: f64,
    /// The law of `m`, unless nothing is known within the bounds.
    pub(crate) law: Option<Law>,
}

impl Lok {
    /// A part that is known exactly.
    pub const NONE: Self = Self { below: 0.0, above: 0.0, law: None };

    /// A bare interval with no law, whose ends count as certain.
    ///
    /// # Errors
    ///
    /// If `below` is not from 0 to below 1, or `above` is not from 0 to 100.
    pub fn interval(below: f64, above: f64) -> Result<Self, Error> {
        if !(0.0..1.0).contains(&below) {
            return Err(Error::LowerLok(below));
        }
        require((0.0..=100.0).contains(&above), "the upper LOK", above, "from 0 to 100")?;
        Ok(Self { below, above, law: None })
    }

    /// A uniform law over the bounds.
    ///
    /// # Errors
    ///
    /// As for [`interval`](Self::interval).
    pub fn uniform(below: f64, above: f64) -> Result<Self, Error> {
        Self::interval(below, above)?.with_law(|| Law::uniform(-below, above))
    }

    /// A normal law about the nominal, of standard deviation `sigma` before it is cut at the bounds.
    ///
    /// # Errors
    ///
    /// As for [`interval`](Self::interval), and if the interval has a width and
    /// [`Law::truncated_normal`] refuses `sigma`.
    pub fn truncated_normal(below: f64, above: f64, sigma: f64) -> Result<Self, Error> {
        Self::interval(below, above)?.with_law(|| Law::truncated_normal(0.0, sigma, -below, above))
    }

    /// The largest `m⁻` and `m⁺`.
    pub fn bounds(&self) -> (f64, f64) {
        (self.below, self.above)
    }

    fn with_law(self, law: impl FnOnce() -> Result<Law, uq_stats::Error>) -> Result<Self, Error> {
        Ok(Self { law: self.is_uncertain().then(law).transpose()?, ..self })
    }

    pub(crate) fn is_uncertain(&self) -> bool {
        self.below + self.above > 0.0
    }

    /// The paper calls a LOK above 10 % large.
    pub(crate) fn is_large(&self) -> bool {
        self.below.max(self.above) > 0.1
    }

    /// The uniform numbers that a draw takes.
    pub(crate) fn dimension(&self, reading: Reading) -> usize {
        self.law.map_or(0, |_| if reading == Reading::Independent { 2 } else { 1 })
    }

    /// `−m⁻` and `m⁺` for uniform numbers from 0 to 1.
    pub(crate) fn draw(&self, mut level: impl FnMut() -> f64, reading: Reading) -> Result<[f64; 2], Error> {
        let Some(law) = self.law else { return Ok([-self.below, self.above]) };
        let negative = law.cdf(0.0);
        Ok(match reading {
            Reading::Scaled => [law.quantile(level())?; 2],
            Reading::Split => law.quantile(level()).map(|m| [m.min(0.0), m.max(0.0)])?,
            Reading::Independent => [
                law.quantile(level() * negative)?.min(0.0),
                law.quantile((negative + level() * (1.0 - negative)).min(1.0))?.max(0.0),
            ],
        })
    }
}
