//! Scalar probability laws.

mod build;
mod quadratic;
mod truncated;

use rand::distr::{Distribution, Open01};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use statrs::function::beta::{beta_reg, ln_beta};
use statrs::function::gamma::{gamma_lr, gamma_ur, ln_gamma};

use crate::error::closed_probability;
use crate::{Error, increasing_root, standard_normal};
use quadratic::Quadratic;
use truncated::Truncated;

/// The law of a real random variable.
///
/// Each law is built from its usual parameters or, by the `_with_cov` constructors, from its mean
/// and its coefficient of variation: the standard deviation over the size of the mean.
///
/// ```
/// use uq_stats::Law;
///
/// let modulus = Law::lognormal_with_cov(210e9, 0.05)?;
/// assert!((modulus.standard_deviation() / 10.5e9 - 1.0).abs() < 1e-12);
/// assert!((modulus.cdf(modulus.quantile(0.05)?) - 0.05).abs() < 1e-12);
/// # Ok::<(), uq_stats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Law {
    // The variable is `location + scale * z`, with `z` of the standard form.
    location: f64,
    scale: f64,
    form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Normal,
    Lognormal {
        sigma: f64,
    },
    Gamma {
        shape: f64,
        sampler: rand_distr::Gamma<f64>,
    },
    Beta {
        alpha: f64,
        beta: f64,
        sampler: rand_distr::Beta<f64>,
    },
    Uniform,
    Truncated(Truncated),
    /// Of mean 0 and variance 1, with the logarithm of its mass.
    Quadratic(Quadratic, f64),
}

/// What is left of a [`Law`] without its location and scale.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are the laws and their usual parameters")]
pub enum LawShape {
    Normal,
    Lognormal {
        sigma: f64,
    },
    Gamma {
        shape: f64,
    },
    /// The uniform law too.
    Beta {
        alpha: f64,
        beta: f64,
    },
    TruncatedNormal,
    /// A law of maximum entropy that is no truncated normal one.
    MaxEntropy,
}

impl Law {
    /// The family and its shape parameters.
    pub fn shape(&self) -> LawShape {
        match self.form {
            Form::Normal => LawShape::Normal,
            Form::Lognormal { sigma } => LawShape::Lognormal { sigma },
            Form::Gamma { shape, .. } => LawShape::Gamma { shape },
            Form::Beta { alpha, beta, .. } => LawShape::Beta { alpha, beta },
            Form::Uniform => LawShape::Beta { alpha: 1.0, beta: 1.0 },
            Form::Truncated(_) => LawShape::TruncatedNormal,
            Form::Quadratic(..) => LawShape::MaxEntropy,
        }
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.location + self.scale * self.form.moments().0
    }

    /// The standard deviation.
    pub fn standard_deviation(&self) -> f64 {
        self.scale * self.form.moments().1
    }

    /// The least and greatest possible values, which may be infinite.
    pub fn support(&self) -> (f64, f64) {
        let (lower, upper) = self.form.support();
        (self.location + self.scale * lower, self.location + self.scale * upper)
    }

    /// The logarithm of the density; minus infinity outside the support.
    pub fn ln_pdf(&self, x: f64) -> f64 {
        let (lower, upper) = self.support();
        if !(x.is_finite() && (lower..=upper).contains(&x)) {
            return f64::NEG_INFINITY;
        }
        let (lower, upper) = self.form.support();
        self.form.ln_pdf(((x - self.location) / self.scale).clamp(lower, upper)) - self.scale.ln()
    }

    /// The density.
    pub fn pdf(&self, x: f64) -> f64 {
        self.ln_pdf(x).exp()
    }

    /// The probability of a value at most `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        self.form.tail((x - self.location) / self.scale, Tail::Lower)
    }

    /// The value whose cdf is `probability`.
    ///
    /// # Errors
    ///
    /// If the probability is not from 0 to 1.
    pub fn quantile(&self, probability: f64) -> Result<f64, Error> {
        closed_probability(probability)?;
        let (tail, mass) =
            if probability <= 0.5 { (Tail::Lower, probability) } else { (Tail::Upper, 1.0 - probability) };
        Ok(self.location + self.scale * self.form.quantile(mass, tail))
    }

    /// The value with the same cdf as `germ` has under the standard normal law. It turns a
    /// Gaussian germ into this law smoothly, with full precision in both tails.
    pub fn at_normal_germ(&self, germ: f64) -> f64 {
        let tail = if germ <= 0.0 { Tail::Lower } else { Tail::Upper };
        self.location + self.scale * self.form.quantile(standard_normal::cdf(-germ.abs()), tail)
    }
}

impl Distribution<f64> for Law {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let z = match self.form {
            Form::Normal => rng.sample(StandardNormal),
            Form::Lognormal { sigma } => (sigma * rng.sample::<f64, _>(StandardNormal)).exp(),
            Form::Gamma { sampler, .. } => sampler.sample(rng),
            Form::Beta { sampler, .. } => sampler.sample(rng),
            Form::Uniform | Form::Truncated(_) | Form::Quadratic(..) => {
                self.form.quantile(rng.sample(Open01), Tail::Lower)
            }
        };
        self.location + self.scale * z
    }
}

/// The end from which a probability is counted, so that a small one keeps its digits.
#[derive(Clone, Copy, PartialEq)]
enum Tail {
    Lower,
    Upper,
}

impl Tail {
    fn pick<T>(self, lower: T, upper: T) -> T {
        if self == Self::Lower { lower } else { upper }
    }
}

impl Form {
    fn support(&self) -> (f64, f64) {
        match self {
            Self::Normal => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Lognormal { .. } | Self::Gamma { .. } => (0.0, f64::INFINITY),
            Self::Beta { .. } | Self::Uniform => (0.0, 1.0),
            Self::Truncated(law) => (law.lower, law.upper),
            Self::Quadratic(law, _) => (law.lower, law.upper),
        }
    }

    /// The mean and the standard deviation.
    fn moments(&self) -> (f64, f64) {
        match *self {
            Self::Normal | Self::Quadratic(..) => (0.0, 1.0),
            Self::Lognormal { sigma } => {
                let mean = (sigma * sigma / 2.0).exp();
                (mean, mean * (sigma * sigma).exp_m1().sqrt())
            }
            Self::Gamma { shape, .. } => (shape, shape.sqrt()),
            Self::Beta { alpha, beta, .. } => {
                let sum = alpha + beta;
                (alpha / sum, (alpha * beta / (sum + 1.0)).sqrt() / sum)
            }
            Self::Uniform => (0.5, 12f64.sqrt().recip()),
            Self::Truncated(law) => truncated::moments(law.lower, law.upper),
        }
    }

    fn ln_pdf(&self, z: f64) -> f64 {
        let ln_power = |base: f64, exponent: f64| if exponent == 0.0 { 0.0 } else { exponent * base.ln() };
        match *self {
            Self::Normal => standard_normal::ln_pdf(z),
            Self::Lognormal { .. } if z == 0.0 => f64::NEG_INFINITY,
            Self::Lognormal { sigma } => standard_normal::ln_pdf(z.ln() / sigma) - (z * sigma).ln(),
            Self::Gamma { shape, .. } => ln_power(z, shape - 1.0) - z - ln_gamma(shape),
            Self::Beta { alpha, beta, .. } => {
                ln_power(z, alpha - 1.0) + ln_power(1.0 - z, beta - 1.0) - ln_beta(alpha, beta)
            }
            Self::Uniform => 0.0,
            Self::Truncated(law) => standard_normal::ln_pdf(z) - law.mass().ln(),
            Self::Quadratic(law, ln_mass) => law.exponent(z) - ln_mass,
        }
    }

    /// The probability beyond `z`, towards the given end.
    fn tail(&self, z: f64, tail: Tail) -> f64 {
        let (lower, upper) = self.support();
        if z <= lower || z.is_nan() {
            return tail.pick(0.0, 1.0);
        } else if z >= upper {
            return tail.pick(1.0, 0.0);
        }
        let sign = tail.pick(1.0, -1.0);
        match *self {
            Self::Normal => standard_normal::cdf(sign * z),
            Self::Lognormal { sigma } => standard_normal::cdf(sign * z.ln() / sigma),
            // statrs takes the smallest subnormal numbers for zero.
            Self::Gamma { shape, .. } => {
                tail.pick::<fn(f64, f64) -> f64>(gamma_lr, gamma_ur)(shape, z.max(f64::MIN_POSITIVE))
            }
            Self::Beta { alpha, beta, .. } if tail == Tail::Lower => beta_reg(alpha, beta, z),
            Self::Beta { alpha, beta, .. } if z < 1e-3 => 1.0 - beta_reg(alpha, beta, z),
            Self::Beta { alpha, beta, .. } => beta_reg(beta, alpha, 1.0 - z),
            Self::Uniform => tail.pick(z, 1.0 - z),
            Self::Truncated(law) => tail.pick(law, law.mirrored()).cdf(sign * z),
            Self::Quadratic(law, ln_mass) => {
                (tail.pick(law, law.mirrored()).ln_mass_below(sign * z) - ln_mass).exp().min(1.0)
            }
        }
    }

    /// The point beyond which `mass` lies, towards the given end.
    fn quantile(&self, mass: f64, tail: Tail) -> f64 {
        let (lower, upper) = self.support();
        if mass == 0.0 {
            return tail.pick(lower, upper);
        }
        let sign = tail.pick(1.0, -1.0);
        match *self {
            Self::Normal => sign * standard_normal::quantile(mass),
            Self::Lognormal { sigma } => (sign * sigma * standard_normal::quantile(mass)).exp(),
            // statrs' own inverses are wrong by orders of magnitude in the far tails.
            Self::Gamma { .. } | Self::Beta { .. } => {
                increasing_root(lower, upper, |z| sign * (self.tail(z, tail) - mass))
            }
            Self::Uniform => tail.pick(mass, 1.0 - mass),
            Self::Truncated(law) => sign * tail.pick(law, law.mirrored()).quantile(mass),
            Self::Quadratic(law, ln_mass) => {
                sign * tail.pick(law, law.mirrored()).point_of_mass(mass.ln() + ln_mass)
            }
        }
    }
}
