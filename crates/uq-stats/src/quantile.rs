use crate::Error;
use crate::error::{all_finite, closed_probability};

/// A definition of the sample quantile, with its number in Hyndman and Fan (1996).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QuantileType {
    /// Type 1: the inverse of the empirical cdf, always one of the samples.
    InverseCdf,
    /// Type 5: sample `k` of `n` lies at `(k − ½) / n`.
    Hazen,
    /// Type 6: sample `k` lies at `k / (n + 1)`, so that a band holds its probability on average.
    Weibull,
    /// Type 7: sample `k` lies at `(k − 1) / (n − 1)`. The default of NumPy, R and spreadsheets.
    Linear,
    /// Type 8: as likely to lie above the true quantile as below.
    MedianUnbiased,
    /// Sample `⌊n p⌋`, or the first if that is 0: Appendix C of Desceliers et al. 2010.
    IntegerPart,
}

impl QuantileType {
    /// The place of the quantile among `count` sorted values, from 0.
    pub(crate) fn position(self, probability: f64, count: usize) -> Position {
        let n = count as f64;
        let rank = match self {
            // 0.28 * 25 is 7 and a hair; the hair must not select the eighth value.
            Self::InverseCdf => (n * probability * (1.0 - 4.0 * f64::EPSILON)).ceil(),
            // 20 (1 − 0.9) / 2 is a hair short of 1.
            Self::IntegerPart => (n * probability + 1e-7).floor(),
            Self::Hazen => n * probability + 0.5,
            Self::Weibull => (n + 1.0) * probability,
            Self::Linear => (n - 1.0) * probability + 1.0,
            Self::MedianUnbiased => (n + 1.0 / 3.0) * probability + 1.0 / 3.0,
        };
        Position::new(rank - 1.0, count)
    }
}

/// A fractional index into sorted values.
#[derive(Clone, Copy)]
pub(crate) struct Position(pub f64);

impl Position {
    pub fn new(index: f64, count: usize) -> Self {
        Self(index.clamp(0.0, (count - 1) as f64))
    }

    pub fn ranks(self) -> [usize; 2] {
        [self.0.floor() as usize, self.0.ceil() as usize]
    }

    /// The value here; `sorted` gives that of a rank.
    pub fn read(self, sorted: impl Fn(usize) -> f64) -> f64 {
        let [below, above] = self.ranks().map(sorted);
        let share = self.0.fract();
        ((1.0 - share) * below + share * above).max(below).min(above)
    }
}

/// An integer that orders like the number, and compares faster.
pub(crate) fn to_key(value: f64) -> i64 {
    flip_negative(value.to_bits() as i64)
}

pub(crate) fn from_key(key: i64) -> f64 {
    f64::from_bits(flip_negative(key) as u64)
}

fn flip_negative(bits: i64) -> i64 {
    bits ^ (((bits >> 63) as u64) >> 1) as i64
}

/// Moves the keys of the given distinct, ascending ranks to where sorting would put them.
/// `keys` starts at rank `offset`.
pub(crate) fn place_ranks(keys: &mut [i64], ranks: &[usize], offset: usize) {
    let centre = offset + keys.len() / 2;
    let Some(split) = (0..ranks.len()).min_by_key(|&i| ranks[i].abs_diff(centre)) else { return };
    if keys.len() <= 24 {
        return keys.sort_unstable();
    }
    let (below, _, above) = keys.select_nth_unstable(ranks[split] - offset);
    place_ranks(below, &ranks[..split], offset);
    place_ranks(above, &ranks[split + 1..], ranks[split] + 1);
}

/// A quantile of unsorted values.
///
/// ```
/// use uq_stats::{QuantileType, quantile};
///
/// let values = [5.0, 3.0, 6.0, -1.0, 3.0];
/// assert_eq!(quantile(&values, 0.8, QuantileType::InverseCdf)?, 5.0);
/// assert!((quantile(&values, 0.8, QuantileType::Linear)? - 5.2).abs() < 1e-14);
/// # Ok::<(), uq_stats::Error>(())
/// ```
///
/// # Errors
///
/// If there is no value, one is not finite, or the probability is not from 0 to 1.
pub fn quantile(values: &[f64], probability: f64, kind: QuantileType) -> Result<f64, Error> {
    closed_probability(probability)?;
    all_finite(values)?;
    if values.is_empty() {
        return Err(Error::TooFewSamples { found: 0, needed: 1 });
    }
    let position = kind.position(probability, values.len());
    let mut keys: Vec<i64> = values.iter().map(|&value| to_key(value)).collect();
    let mut ranks = position.ranks().to_vec();
    ranks.dedup();
    place_ranks(&mut keys, &ranks, 0);
    Ok(position.read(|rank| from_key(keys[rank])))
}
