//! Kendall's tau of all pairs of many columns, each of which is sorted only once.

use anyhow::Result;
use rayon::prelude::*;
use uq_copula::Kendall;

/// The pairs of `count` variables, as (later, earlier).
pub fn pairs(count: usize) -> Vec<[usize; 2]> {
    (0..count).flat_map(|row| (0..row).map(move |column| [row, column])).collect()
}

/// In the order of [`pairs`].
pub fn taus(columns: &[Vec<f64>]) -> Result<Vec<f64>> {
    let rankings = Vec::from_iter(columns.iter().map(|values| Ranking::of(values)));
    let tau = |&[a, b]: &[usize; 2]| match (&rankings[a], &rankings[b]) {
        (Some(first), Some(second)) => Ok(first.tau(second)),
        _ => Ok(Kendall::of(&columns[a], &columns[b])?.tau()),
    };
    pairs(columns.len()).par_iter().map(tau).collect()
}

struct Ranking {
    /// From the least value to the greatest.
    rows: Vec<usize>,
    /// Of each row.
    ranks: Vec<usize>,
}

impl Ranking {
    /// None unless all values differ.
    fn of(values: &[f64]) -> Option<Self> {
        let mut rows = Vec::from_iter(0..values.len());
        rows.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
        let mut ranks = vec![0; rows.len()];
        for (rank, &row) in rows.iter().enumerate() {
            ranks[row] = rank;
        }
        rows.is_sorted_by(|&a, &b| values[a] < values[b]).then_some(Self { rows, ranks })
    }

    /// Marks the other's ranks as they come, and counts the lower ones met: by bits within a word, and by
    /// Fenwick's tree over the words.
    fn tau(&self, other: &Self) -> f64 {
        let count = self.rows.len();
        let mut words = vec![0_u64; count.div_ceil(64)];
        let mut tree = vec![0_u64; words.len() + 1];
        let mut concordant = 0;
        for &row in &self.rows {
            let word = other.ranks[row] / 64;
            let bit = 1 << (other.ranks[row] % 64);
            concordant += u64::from((words[word] & (bit - 1)).count_ones());
            words[word] |= bit;
            let mut node = word;
            while node > 0 {
                concordant += tree[node];
                node &= node - 1;
            }
            node = word + 1;
            while node < tree.len() {
                tree[node] += 1;
                node += 1 << node.trailing_zeros();
            }
        }
        4.0 * concordant as f64 / (count * (count - 1)) as f64 - 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_taus_are_those_of_each_pair_alone() {
        let column = |of: fn(f64) -> f64| Vec::from_iter((0..700).map(f64::from).map(of));
        let columns = [column(f64::sin), column(|k| (k * k).sin() - k.sin()), column(|k| k.sin().max(0.0))];
        for ([a, b], found) in pairs(3).into_iter().zip(taus(&columns).unwrap()) {
            assert!((found - Kendall::of(&columns[a], &columns[b]).unwrap().tau()).abs() < 1e-12);
        }
    }
}
