//! The law of one variable.

use uq_stats::{KernelDensity, Law};

use crate::Error;
use crate::error::require;
use crate::kernel_table::KernelTable;
use crate::unit::Unit;

/// The law of one variable: a parametric [`Law`], by `into`, or a kernel estimate.
#[derive(Clone, Debug)]
pub struct Margin(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Parametric(Law),
    Kernel { bounds: Bounds, density: KernelDensity, table: KernelTable },
}

#[derive(Clone, Copy, Debug)]
struct Bounds {
    lower: f64,
    upper: f64,
}

impl Bounds {
    /// The place of `x` on the whole line, and the slope of that map.
    fn unbounded(self, x: f64) -> (f64, f64) {
        let (above, below) = (x - self.lower, self.upper - x);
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

impl From<Law> for Margin {
    fn from(law: Law) -> Self {
        Self(Kind::Parametric(law))
    }
}

impl Margin {
    /// Normal kernels on the values, with the bandwidth of [`KernelDensity::new`].
    pub fn kernel(values: &[f64]) -> Result<Self, Error> {
        Self::kernel_between(values, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// A law strictly between bounds, of which either may be infinite. The kernels lie on the
    /// logarithm of the distance from one bound, or on the logit between two.
    pub fn kernel_between(values: &[f64], lower: f64, upper: f64) -> Result<Self, Error> {
        let bounds = Bounds { lower, upper };
        require(lower < upper, "the upper bound", upper, format_args!("above {lower}"))?;
        for (row, &value) in values.iter().enumerate() {
            let name = format_args!("the value in row {}", row + 1);
            require(bounds.holds(value), name, value, format_args!("strictly between {lower} and {upper}"))?;
        }
        let centres: Vec<f64> = values.iter().map(|&value| bounds.unbounded(value).0).collect();
        let density = KernelDensity::new(&centres)?;
        Ok(Self(Kind::Kernel { bounds, table: KernelTable::new(centres, density.bandwidth()), density }))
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
    pub fn quantile(&self, probability: f64) -> Result<f64, Error> {
        require(probability > 0.0 && probability < 1.0, "the probability", probability, "between 0 and 1")?;
        match &self.0 {
            Kind::Parametric(law) => Ok(law.quantile(probability)?),
            Kind::Kernel { bounds, table, .. } => Ok(bounds.bounded(table.quantile(probability))),
        }
    }
}
