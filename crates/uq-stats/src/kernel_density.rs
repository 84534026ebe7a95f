use crate::error::{all_finite, positive};
use crate::{Error, QuantileType, quantile, standard_normal};

/// A density estimated as the mean of normal kernels on the samples.
#[derive(Clone, Debug, PartialEq)]
pub struct KernelDensity {
    samples: Vec<f64>,
    bandwidth: f64,
}

impl KernelDensity {
    /// An estimate with the bandwidth that is best for normal data, `σ (4 / 3n)^(1/5)`.
    /// `σ` is the lesser of the standard deviation and the interquartile range over 1.349, unless
    /// ties make that range zero. Constant samples have no density.
    ///
    /// # Errors
    ///
    /// If the samples are fewer than two, all equal, or not finite.
    pub fn new(samples: &[f64]) -> Result<Self, Error> {
        all_finite(samples)?;
        if samples.len() < 2 {
            return Err(Error::TooFewSamples { found: samples.len(), needed: 2 });
        }
        let n = samples.len() as f64;
        let (_, centred) =
            crate::centre(uq_linalg::MatRef::from_column_major_slice(samples, samples.len(), 1));
        let deviation = centred.norm_l2() / (n - 1.0).sqrt();
        positive("the standard deviation of the samples", deviation)?;
        let quartiles = (quantile(samples, 0.75, QuantileType::Linear)?
            - quantile(samples, 0.25, QuantileType::Linear)?)
            / 1.349;
        let scale = if quartiles > 1e-6 * deviation { deviation.min(quartiles) } else { deviation };
        Self::with_bandwidth(samples, scale * (4.0 / (3.0 * n)).powf(0.2))
    }

    /// An estimate whose kernels have the given standard deviation.
    ///
    /// # Errors
    ///
    /// If there is no sample, one is not finite, or the bandwidth is not positive and finite.
    pub fn with_bandwidth(samples: &[f64], bandwidth: f64) -> Result<Self, Error> {
        all_finite(samples)?;
        positive("the bandwidth", bandwidth)?;
        if samples.is_empty() {
            return Err(Error::TooFewSamples { found: 0, needed: 1 });
        }
        Ok(Self { samples: samples.to_vec(), bandwidth })
    }

    /// The standard deviation of a kernel.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth
    }

    /// The centres of the kernels.
    #[doc(hidden)]
    pub fn samples(&self) -> &[f64] {
        &self.samples
    }

    /// The logarithm of the density, which stays finite far from the samples.
    pub fn ln_pdf(&self, x: f64) -> f64 {
        let kernels =
            self.samples.iter().map(|sample| standard_normal::ln_pdf((x - sample) / self.bandwidth));
        ln_sum_exp(kernels) - (self.samples.len() as f64 * self.bandwidth).ln()
    }

    /// The density.
    pub fn pdf(&self, x: f64) -> f64 {
        self.ln_pdf(x).exp()
    }

    /// The probability of a value at most `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        // As for a `Law`, no value is at most NaN.
        let x = x.max(f64::NEG_INFINITY);
        self.samples.iter().map(|sample| standard_normal::cdf((x - sample) / self.bandwidth)).sum::<f64>()
            / self.samples.len() as f64
    }
}

/// `ln Σ exp(term)`, without overflow or underflow.
#[doc(hidden)]
pub fn ln_sum_exp(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    if largest.is_infinite() {
        largest
    } else {
        largest + terms.map(|term| (term - largest).exp()).sum::<f64>().ln()
    }
}
