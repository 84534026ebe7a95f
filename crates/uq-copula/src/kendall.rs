//! Kendall's rank correlation.

use uq_stats::{MatRef, standard_normal};

use crate::Error;
use crate::data::{check_values, check_varies};
use crate::error::expect_size;
use crate::unit::Unit;

/// Kendall's tau-b of two samples, and his test of their independence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kendall {
    tau: f64,
    score: f64,
}

impl Kendall {
    /// Takes O(n log n) time (Knight 1966), and allows for ties.
    ///
    /// # Errors
    ///
    /// If the samples differ in length, have fewer than two values, or are constant or not finite.
    pub fn of(x: &[f64], y: &[f64]) -> Result<Self, Error> {
        expect_size("the length of the second sample", y.len(), x.len())?;
        if x.len() < 2 {
            return Err(Error::TooFewRows { found: x.len(), needed: 2 });
        }
        for (column, values) in [x, y].into_iter().enumerate() {
            let as_matrix = MatRef::from_column_major_slice(values, values.len(), 1);
            check_values(as_matrix, column, f64::is_finite, "finite")?;
            check_varies(values, column)?;
        }
        // Adding zero makes −0 sort as 0.
        Ok(Self::of_pairs(x.iter().zip(y).map(|(x, y)| (x + 0.0, y + 0.0)).collect()))
    }

    pub(crate) fn of_units(u: &[Unit], v: &[Unit]) -> Self {
        Self::of_pairs(u.iter().zip(v).map(|(u, v)| (u.p / u.q, v.p / v.q)).collect())
    }

    fn of_pairs(mut pairs: Vec<(f64, f64)>) -> Self {
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let in_x = ties(&pairs, |a, b| a.0 == b.0);
        let in_both = ties(&pairs, |a, b| a == b);
        let mut y: Vec<f64> = pairs.iter().map(|pair| pair.1).collect();
        let discordant = sort_counting_swaps(&mut y, &mut Vec::new()) as f64;
        let in_y = ties(&y, |a, b| a == b);
        let all = falling(y.len());

        let surplus = (all[0] - in_x[0] - in_y[0] + in_both[0]) / 2.0 - 2.0 * discordant;
        let untied = ((all[0] - in_x[0]) * (all[0] - in_y[0])).sqrt() / 2.0;
        // Kendall, Rank Correlation Methods, Eq. 4.5, in falling factorials.
        let variance = (all[0] - in_x[0]) * (all[0] - in_y[0]) / (2.0 * all[0])
            + (all[1] - in_x[1]) * (all[1] - in_y[1]) / (9.0 * all[1].max(1.0));
        match untied > 0.0 {
            true => Self { tau: (surplus / untied).clamp(-1.0, 1.0), score: surplus / variance.sqrt() },
            false => Self { tau: 0.0, score: 0.0 },
        }
    }

    /// From −1 to 1.
    pub fn tau(&self) -> f64 {
        self.tau
    }

    /// The probability of so large a |tau| between independent variables, by the normal approximation.
    pub fn p_value(&self) -> f64 {
        2.0 * standard_normal::cdf(-self.score.abs())
    }
}

/// The numbers of ordered pairs and triples.
fn falling(count: usize) -> [f64; 2] {
    let n = count as f64;
    [n * (n - 1.0), n * (n - 1.0) * (n - 2.0)]
}

fn ties<T>(sorted: &[T], same: impl FnMut(&T, &T) -> bool) -> [f64; 2] {
    sorted.chunk_by(same).map(|group| falling(group.len())).fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
}

fn sort_counting_swaps(values: &mut [f64], scratch: &mut Vec<f64>) -> u64 {
    if values.len() < 2 {
        return 0;
    }
    let (left, right) = values.split_at_mut(values.len() / 2);
    let mut swaps = sort_counting_swaps(left, scratch) + sort_counting_swaps(right, scratch);
    let mut i = 0;
    let mut j = 0;
    scratch.clear();
    while i < left.len() && j < right.len() {
        let overtakes = usize::from(right[j] < left[i]);
        scratch.push(left[i].min(right[j]));
        swaps += (overtakes * (left.len() - i)) as u64;
        i = i + 1 - overtakes;
        j += overtakes;
    }
    scratch.extend(&left[i..]);
    values[..scratch.len()].copy_from_slice(scratch);
    swaps
}
