//! The constructors of [`Law`].

use super::quadratic::Quadratic;
use super::truncated::{self, Truncated};
use super::{Form, Law, LawShape};
use crate::error::{finite, positive, require};
use crate::{Error, increasing_root};

/// statrs' incomplete gamma function slows down and loses digits beyond this shape.
const MAX_GAMMA_SHAPE: f64 = 1e8;

/// statrs' incomplete beta function stops after 140 terms, which is enough up to this shape.
const MAX_BETA_SHAPE: f64 = 2e4;

impl Law {
    /// The normal law.
    ///
    /// # Errors
    ///
    /// If either value is not finite, or the standard deviation is not positive.
    pub fn normal(mean: f64, standard_deviation: f64) -> Result<Self, Error> {
        finite("the mean", mean)?;
        positive("the standard deviation", standard_deviation)?;
        Ok(Self { location: mean, scale: standard_deviation, form: Form::Normal })
    }

    /// The normal law by its mean and coefficient of variation.
    ///
    /// # Errors
    ///
    /// If either value is not finite, the mean is zero, or `cov` is not positive.
    pub fn normal_with_cov(mean: f64, cov: f64) -> Result<Self, Error> {
        Self::normal(mean, deviation(mean, cov)?)
    }

    /// The law whose logarithm is normal with mean `mu` and standard deviation `sigma`.
    ///
    /// # Errors
    ///
    /// If `mu` is not from −300 to 300, or `sigma` is not above 0 and at most 10.
    pub fn lognormal(mu: f64, sigma: f64) -> Result<Self, Error> {
        require(mu.abs() <= 300.0, "mu", mu, "from -300 to 300")?;
        require(sigma > 0.0 && sigma <= 10.0, "sigma", sigma, "above 0 and at most 10")?;
        Ok(Self { location: 0.0, scale: mu.exp(), form: Form::Lognormal { sigma } })
    }

    /// The lognormal law by its mean and coefficient of variation.
    ///
    /// # Errors
    ///
    /// If either value is not positive and finite, or they give a law that
    /// [`lognormal`](Self::lognormal) refuses.
    pub fn lognormal_with_cov(mean: f64, cov: f64) -> Result<Self, Error> {
        positive("the mean", mean)?;
        deviation(mean, cov)?;
        let variance = (cov * cov).ln_1p();
        Self::lognormal(mean.ln() - variance / 2.0, variance.sqrt())
    }

    /// The gamma law, with density proportional to `x^(shape − 1) exp(−x / scale)`.
    /// The shape may be 0.001 to 1e8.
    ///
    /// # Errors
    ///
    /// If the shape is out of that range, or the scale is not positive and finite.
    pub fn gamma(shape: f64, scale: f64) -> Result<Self, Error> {
        positive("the scale", scale)?;
        let sampler =
            with_shapes(&[("the shape", shape)], MAX_GAMMA_SHAPE, rand_distr::Gamma::new(shape, 1.0))?;
        Ok(Self { location: 0.0, scale, form: Form::Gamma { shape, sampler } })
    }

    /// The gamma law by its mean and coefficient of variation: the law of maximum entropy for a
    /// positive quantity (Soize 2010, section 4.4). Its inverse has a variance if `cov < 1/√2`.
    ///
    /// # Errors
    ///
    /// If the mean is not positive and finite, or `cov` is not from 0.0001 to 30.
    pub fn gamma_with_cov(mean: f64, cov: f64) -> Result<Self, Error> {
        positive("the mean", mean)?;
        require((1e-4..=30.0).contains(&cov), "the coefficient of variation", cov, "from 0.0001 to 30")?;
        Self::gamma((cov * cov).recip().min(MAX_GAMMA_SHAPE), mean * cov * cov)
    }

    /// The beta law on `[lower, upper]`. The shapes may be 0.001 to 20,000.
    ///
    /// # Errors
    ///
    /// If a shape is out of that range, or the bounds are not finite and rising.
    pub fn beta(alpha: f64, beta: f64, lower: f64, upper: f64) -> Result<Self, Error> {
        let scale = width(lower, upper)?;
        let sampler = with_shapes(
            &[("alpha", alpha), ("beta", beta)],
            MAX_BETA_SHAPE,
            rand_distr::Beta::new(alpha, beta),
        )?;
        Ok(Self { location: lower, scale, form: Form::Beta { alpha, beta, sampler } })
    }

    /// The beta law on `[lower, upper]` by its mean and coefficient of variation.
    ///
    /// # Errors
    ///
    /// If the bounds are not finite and rising, the mean is zero or not between them, or no admissible
    /// shapes give this `cov`.
    pub fn beta_with_cov(mean: f64, cov: f64, lower: f64, upper: f64) -> Result<Self, Error> {
        let width = width(lower, upper)?;
        inside(mean, lower, upper)?;
        let deviation = deviation(mean, cov)?;
        let share = (mean - lower) / width;
        let widest = (mean - lower).sqrt() * (upper - mean).sqrt();
        let sum = (widest / deviation).powi(2) - 1.0;
        let [most, least] = [1e-3 / share.min(1.0 - share), MAX_BETA_SHAPE / share.max(1.0 - share)]
            .map(|sum| widest / (sum + 1.0).sqrt() / mean.abs());
        let admissible = format_args!("from {least:.3e} to {most:.4} within these bounds");
        require((least..=most).contains(&cov), "the coefficient of variation", cov, admissible)?;
        Self::beta(share * sum, (1.0 - share) * sum, lower, upper)
    }

    /// The uniform law on `[lower, upper]`.
    ///
    /// # Errors
    ///
    /// If the bounds are not finite and rising.
    pub fn uniform(lower: f64, upper: f64) -> Result<Self, Error> {
        Ok(Self { location: lower, scale: width(lower, upper)?, form: Form::Uniform })
    }

    /// The uniform law by its mean and coefficient of variation.
    ///
    /// # Errors
    ///
    /// If either value is not finite, the mean is zero, or `cov` is not positive.
    pub fn uniform_with_cov(mean: f64, cov: f64) -> Result<Self, Error> {
        let reach = 3f64.sqrt() * deviation(mean, cov)?;
        Self::uniform(mean - reach, mean + reach)
    }

    /// A normal law restricted to `[lower, upper]`; either bound may be infinite.
    /// `mu` and `sigma` are the moments before the cut.
    ///
    /// # Errors
    ///
    /// If `mu` is not finite, `sigma` is not positive and finite, the bounds do not rise, or the
    /// interval lies too far in a tail or is narrower than `sigma / 10,000`.
    pub fn truncated_normal(mu: f64, sigma: f64, lower: f64, upper: f64) -> Result<Self, Error> {
        finite("mu", mu)?;
        positive("sigma", sigma)?;
        ordered(lower, upper)?;
        let law = Truncated { lower: (lower - mu) / sigma, upper: (upper - mu) / sigma };
        let reach = truncated::MAX_DISTANCE;
        require(
            law.lower <= reach && law.upper >= -reach,
            "mu",
            mu,
            format_args!("within {reach} sigma of the interval"),
        )?;
        require(law.upper - law.lower >= 1e-4, "sigma", sigma, "at most 10,000 times the interval's width")?;
        Ok(Self { location: mu, scale: sigma, form: Form::Truncated(law) })
    }

    /// The truncated normal law that has this mean and coefficient of variation after the cut.
    ///
    /// # Errors
    ///
    /// If the mean is zero or not between the bounds, or no such law has this `cov`.
    pub fn truncated_normal_with_cov(mean: f64, cov: f64, lower: f64, upper: f64) -> Result<Self, Error> {
        let deviation = deviation(mean, cov)?;
        let within = |deviation: f64| {
            Self::max_entropy(mean, deviation, lower, upper)
                .ok()
                .filter(|law| law.shape() == LawShape::TruncatedNormal)
        };
        ordered(lower, upper)?;
        inside(mean, lower, upper)?;
        within(deviation).ok_or_else(|| {
            // The widest such law is the limit of a large sigma: an exponential one.
            let with =
                |linear| Quadratic { linear, quadratic: 0.0, lower: lower - mean, upper: upper - mean };
            let widest = match (upper - lower).is_finite() {
                true => {
                    let steepest = 2.0 / (mean - lower).min(upper - mean);
                    let linear =
                        increasing_root(-steepest, steepest, |linear| -with(linear).integrals().mean);
                    with(linear).integrals().variance.sqrt()
                }
                false => (mean - lower).min(upper - mean),
            };
            let admissible = format!("below {:.4} within these bounds", widest / mean.abs());
            crate::error::refuse("the coefficient of variation", cov, admissible)
        })
    }

    /// The law of maximum entropy with this mean and standard deviation on `[lower, upper]`; either
    /// bound may be infinite (Desceliers et al. 2010, Appendix B).
    ///
    /// Its density is proportional to `exp(−a x − b x²)`: a truncated normal law if `b` is positive,
    /// and J-shaped or U-shaped if not. On an interval the deviation must be below
    /// `√((mean − lower)(upper − mean))`, and on a half-line at most the distance to the bound.
    ///
    /// # Errors
    ///
    /// If the mean is not between the bounds, the deviation is not positive or is too large for them,
    /// or the law cannot be solved for.
    pub fn max_entropy(mean: f64, standard_deviation: f64, lower: f64, upper: f64) -> Result<Self, Error> {
        let name = "the standard deviation";
        let deviation = standard_deviation;
        ordered(lower, upper)?;
        inside(mean, lower, upper)?;
        positive(name, deviation)?;
        let below = mean - lower;
        let above = upper - mean;
        // The last thousandth leaves little but a spike on each bound.
        let widest =
            if (below + above).is_finite() { 0.999 * below.sqrt() * above.sqrt() } else { below.min(above) };
        let admissible = format!("at most {widest:.4e} for this mean and these bounds");
        require(deviation <= widest, name, deviation, &admissible)?;
        if below.min(above) > 10.0 * deviation {
            return Self::truncated_normal(mean, deviation, lower, upper);
        }
        let law = Quadratic::standardised(-below / deviation, above / deviation);
        let found = law.integrals();
        let is_solved = found.mean.abs() < 1e-8 && (found.variance - 1.0).abs() < 1e-8;
        require(is_solved, name, deviation, "smaller, or the far bound nearer")?;
        let mu = -law.linear / (2.0 * law.quadratic);
        let sigma = (2.0 * law.quadratic).sqrt().recip();
        let general = Self { location: mean, scale: deviation, form: Form::Quadratic(law, found.ln_mass) };
        Ok(Self::truncated_normal(mean + mu * deviation, sigma * deviation, lower, upper).unwrap_or(general))
    }
}

fn deviation(mean: f64, cov: f64) -> Result<f64, Error> {
    require(mean.is_normal(), "the mean", mean, "finite and not zero to have a coefficient of variation")?;
    positive("the coefficient of variation", cov)?;
    positive("the standard deviation", mean.abs() * cov)?;
    Ok(mean.abs() * cov)
}

fn ordered(lower: f64, upper: f64) -> Result<(), Error> {
    require(lower < upper, "the upper bound", upper, format_args!("above the lower bound, {lower}"))
}

fn width(lower: f64, upper: f64) -> Result<f64, Error> {
    finite("the lower bound", lower)?;
    finite("the upper bound", upper)?;
    ordered(lower, upper)?;
    finite("the width", upper - lower)?;
    Ok(upper - lower)
}

fn inside(mean: f64, lower: f64, upper: f64) -> Result<(), Error> {
    require(lower < mean && mean < upper, "the mean", mean, format_args!("between {lower} and {upper}"))
}

fn with_shapes<T, E: std::fmt::Debug>(
    shapes: &[(&'static str, f64)],
    most: f64,
    sampler: Result<T, E>,
) -> Result<T, Error> {
    for &(name, shape) in shapes {
        require((1e-3..=most).contains(&shape), name, shape, format_args!("from 0.001 to {most}"))?;
    }
    Ok(sampler.expect("the shapes are positive and finite"))
}
