use crate::{Accumulator, Error};

/// The running mean and variance of each output, in constant memory.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Moments {
    count: usize,
    mean: Vec<f64>,
    /// The sums of squared deviations from the mean.
    scatter: Vec<f64>,
}

impl Moments {
    /// No samples yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of samples.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The means; empty before the first sample.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The unbiased variances.
    ///
    /// # Errors
    ///
    /// If there are fewer than two samples.
    pub fn variance(&self) -> Result<Vec<f64>, Error> {
        if self.count < 2 {
            return Err(Error::TooFewSamples { found: self.count, needed: 2 });
        }
        Ok(self.scatter.iter().map(|scatter| scatter / (self.count - 1) as f64).collect())
    }
}

impl Accumulator for Moments {
    fn empty(&self) -> Self {
        Self::new()
    }

    fn push(&mut self, _index: usize, row: Vec<f64>) {
        self.merge(Self { count: 1, scatter: vec![0.0; row.len()], mean: row });
    }

    // Chan, Golub and LeVeque's update, which a large mean does not upset.
    fn merge(&mut self, later: Self) {
        if self.count == 0 {
            *self = later;
            return;
        }
        let share = later.count as f64 / (self.count + later.count) as f64;
        let pairs = self.mean.iter_mut().zip(&mut self.scatter).zip(later.mean.iter().zip(&later.scatter));
        for ((mean, scatter), (later_mean, later_scatter)) in pairs {
            let step = later_mean - *mean;
            *mean += share * step;
            *scatter += later_scatter + step * step * share * self.count as f64;
        }
        self.count += later.count;
    }
}
