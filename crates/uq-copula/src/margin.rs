//! The law of one variable.

use uq_stats::{KernelDensity, Law, MatRef};

use crate::Error;
use crate::error::require;
use crate::kernel_table::KernelTable;
use crate::unit::Unit;

/// The law of one variable: a parametric [`Law`], by `into`, or a kernel estimate.
#[derive(Clone, Debug)]
pub struct Margin(pub(crate) Kind);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Parametric(Law),
    Kernel { bounds: Bounds, density: KernelDensity, table: KernelTable },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    lower: f64,
    upper: f64,
}

impl Bounds {
    /// The place of `x` on the whole line, and the slope of that map.
    fn unbounded(self, x: f64) -> (f64, f64) {
        let above = x - self.lower;
        let below = self.upper - x;
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => (x, 1.0),
            (true, false) => (above.ln(), 1.0 / above),
            (false, true) => (-below.ln(), 1.0 / below),
            (true, true) => ((above / below).ln(), 1.0 / above + 1.0 / below),
        }
    }

    fn bounded(self, y: f64) -> f64 {
        let x = match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => y,
            (true, false) => self.lower + y.exp(),
            (false, true) => self.upper - (-y).exp(),
            (true, true) => self.lower + (self.upper - self.lower) * Unit::from_logit(y).p,
        };
        x.clamp(self.lower.next_up(), self.upper.next_down())
    }

    fn holds(self, x: f64) -> bool {
        self.lower < x && x < self.upper
    }
}

/// A family of laws that a mean and a variance fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MomentFamily {
    /// The normal law.
    Normal,
    /// The lognormal law, for positive values.
    Lognormal,
    /// The gamma law, for positive values.
    Gamma,
}

impl From<Law> for Margin {
    fn from(law: Law) -> Self {
        Self(Kind::Parametric(law))
    }
}

impl Margin {
    /// Normal kernels on the values, with the bandwidth of [`KernelDensity::new`].
    ///
    /// # Errors
    ///
    /// If the values are fewer than two, all equal, or not finite.
    pub fn kernel(values: &[f64]) -> Result<Self, Error> {
        Self::kernel_between(values, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// A law strictly between bounds, of which either may be infinite. The kernels lie on the
    /// logarithm of the distance from one bound, or on the logit between two.
    ///
    /// # Errors
    ///
    /// As for [`kernel`](Self::kernel), and if the bounds do not rise or a value is not strictly
    /// between them.
    pub fn kernel_between(values: &[f64], lower: f64, upper: f64) -> Result<Self, Error> {
        let bounds = Bounds { lower, upper };
        require(lower < upper, "the upper bound", upper, format_args!("above {lower}"))?;
        for (row, &value) in values.iter().enumerate() {
            let name = format_args!("the value in row {}", row + 1);
            require(bounds.holds(value), name, value, format_args!("strictly between {lower} and {upper}"))?;
        }
        let centres: Vec<f64> = values.iter().map(|&value| bounds.unbounded(value).0).collect();
        Ok(Self::of_density(KernelDensity::new(&centres)?, lower, upper))
    }

    /// `density` lies on the whole line, which is mapped to the space between the bounds.
    pub(crate) fn of_density(density: KernelDensity, lower: f64, upper: f64) -> Self {
        let table = KernelTable::new(density.samples().to_vec(), density.bandwidth());
        Self(Kind::Kernel { bounds: Bounds { lower, upper }, density, table })
    }

    /// Kernels, bounded at zero if the values have one sign and plain kernels would spill past it.
    ///
    /// # Errors
    ///
    /// As for [`kernel`](Self::kernel).
    pub fn automatic(values: &[f64]) -> Result<Self, Error> {
        const SPILL: f64 = 1e-9;
        let plain = Self::kernel(values)?;
        let below_zero = plain.cdf(0.0);
        if below_zero > SPILL && values.iter().all(|&value| value > 0.0) {
            Self::kernel_between(values, 0.0, f64::INFINITY)
        } else if below_zero < 1.0 - SPILL && values.iter().all(|&value| value < 0.0) {
            Self::kernel_between(values, f64::NEG_INFINITY, 0.0)
        } else {
            Ok(plain)
        }
    }

    /// The law of a family that has the mean and the variance of the values.
    ///
    /// # Errors
    ///
    /// If the values do not vary, or the family has no law with such moments.
    pub fn by_moments(family: MomentFamily, values: &[f64]) -> Result<Self, Error> {
        let (means, centred) = uq_stats::centre(MatRef::from_column_major_slice(values, values.len(), 1));
        let mean = means[0];
        let deviation = centred.norm_l2() / (values.len() as f64 - 1.0).sqrt();
        let law = match family {
            MomentFamily::Normal => Law::normal(mean, deviation),
            MomentFamily::Lognormal => Law::lognormal_with_cov(mean, deviation / mean),
            MomentFamily::Gamma => Law::gamma_with_cov(mean, deviation / mean),
        };
        Ok(law?.into())
    }

    /// The least and the greatest value, of which either may be infinite.
    pub fn support(&self) -> (f64, f64) {
        match &self.0 {
            Kind::Parametric(law) => law.support(),
            Kind::Kernel { bounds, .. } => (bounds.lower, bounds.upper),
        }
    }

    /// The logarithm of the density.
    pub fn ln_pdf(&self, x: f64) -> f64 {
        match &self.0 {
            Kind::Parametric(law) => law.ln_pdf(x),
            Kind::Kernel { bounds, .. } if !bounds.holds(x) => f64::NEG_INFINITY,
            Kind::Kernel { bounds, density, .. } => {
                let (y, slope) = bounds.unbounded(x);
                density.ln_pdf(y) + slope.ln()
            }
        }
    }

    /// The probability of a value at most `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        match &self.0 {
            Kind::Parametric(law) => law.cdf(x),
            Kind::Kernel { bounds, .. } if !bounds.holds(x) => f64::from(x >= bounds.upper),
            Kind::Kernel { bounds, density, .. } => density.cdf(bounds.unbounded(x).0),
        }
    }

    /// The inverse of the cdf. A kernel estimate's is interpolated, to 1e-6 in probability.
    ///
    /// # Errors
    ///
    /// If the probability is not between 0 and 1.
    pub fn quantile(&self, probability: f64) -> Result<f64, Error> {
        require(probability > 0.0 && probability < 1.0, "the probability", probability, "between 0 and 1")?;
        match &self.0 {
            Kind::Parametric(law) => Ok(law.quantile(probability)?),
            Kind::Kernel { bounds, table, .. } => Ok(bounds.bounded(table.quantile(probability))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kernels_are_bounded_only_where_they_would_change_the_sign() {
        let support = |shift: f64, sign: f64| {
            let values = [0.1, 0.3, 1.0, 2.0, 4.0].map(|value| sign * (value + shift));
            Margin::automatic(&values).unwrap().support()
        };
        assert_eq!(support(0.0, 1.0), (0.0, f64::INFINITY));
        assert_eq!(support(0.0, -1.0), (f64::NEG_INFINITY, 0.0));
        assert_eq!(support(100.0, 1.0), (f64::NEG_INFINITY, f64::INFINITY));
        assert_eq!(support(-1.5, 1.0), (f64::NEG_INFINITY, f64::INFINITY));
    }

    #[test]
    fn a_gamma_law_whose_deviation_is_its_mean_is_exponential() {
        let margin = Margin::by_moments(MomentFamily::Gamma, &[0.0, 2.0, 4.0]).unwrap();
        assert!((margin.cdf(3.0) - (1.0 - (-1.5f64).exp())).abs() < 1e-12);
        assert!(Margin::by_moments(MomentFamily::Normal, &[]).is_err());
    }
}
