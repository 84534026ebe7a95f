//! The quantiles of a first-order bound without sampling: its terms are independent, so its law is
//! the convolution of theirs.

use crate::output::Slope;
use crate::{Lok, Reading};

/// The cells across the whole range of the sum.
const CELLS: f64 = 8192.0;

/// The quantile at `level` of the lower (side 0) or upper bound of an output's change.
pub(crate) fn quantile(terms: &[(Lok, Slope)], side: usize, reading: Reading, level: f64) -> f64 {
    let reach = |&(lok, slope): &(Lok, Slope)| (lok.below + lok.above) * (slope.rising[1] + slope.falling);
    let step = terms.iter().filter(|term| term.0.law.is_some()).map(reach).sum::<f64>() / CELLS;
    let mut sum = Lattice { first: 0, masses: vec![1.0] };
    let mut certain = 0.0;
    for &(lok, slope) in terms {
        if lok.law.is_none() || reach(&(lok, slope)) == 0.0 {
            certain += slope.term(side, [-lok.below, lok.above]);
            continue;
        }
        let cells = (reach(&(lok, slope)) / step).ceil() as i64 + 1;
        let law_of = |slope: Slope, lok_side: usize| {
            Lattice::of(cells, |cell| term_cdf(lok, slope, side, lok_side, reading, cell * step))
        };
        let own = match reading {
            Reading::Independent => law_of(Slope { falling: 0.0, ..slope }, side)
                .plus(&law_of(Slope { rising: [0.0; 2], ..slope }, 1 - side)),
            _ => law_of(slope, side),
        };
        sum = sum.plus(&own);
    }
    certain + step * sum.quantile(level)
}

/// The probability that a part's term, which is linear on each side of `m = 0`, is at most `value`.
/// Under the independent reading, `m` is confined to the side of one basic LOK.
fn term_cdf(lok: Lok, slope: Slope, side: usize, lok_side: usize, reading: Reading, value: f64) -> f64 {
    let term =
        |m: f64| slope.term(side, if reading == Reading::Scaled { [m; 2] } else { [m.min(0.0), m.max(0.0)] });
    let mass = |from: f64, to: f64| lok.law.map_or(0.0, |law| (law.cdf(to) - law.cdf(from)).abs());
    let low_enough = |end: f64| match term(end) {
        full if full > 0.0 => mass(0.0, end * (value / full).clamp(0.0, 1.0)),
        full if full < 0.0 => mass(end * (value / full).clamp(0.0, 1.0), end),
        _ => f64::from(value >= 0.0) * mass(0.0, end),
    };
    match (reading, [-lok.below, lok.above][lok_side]) {
        (Reading::Independent, 0.0) => f64::from(value >= 0.0),
        (Reading::Independent, end) => low_enough(end) / mass(0.0, end),
        _ => low_enough(-lok.below) + low_enough(lok.above),
    }
}

/// Probabilities on consecutive whole numbers.
struct Lattice {
    first: i64,
    masses: Vec<f64>,
}

impl Lattice {
    /// Rounds a law within `±cells` to the nearest whole number.
    fn of(cells: i64, cdf: impl Fn(f64) -> f64) -> Self {
        let levels: Vec<f64> = (-cells - 1..=cells).map(|cell| cdf(cell as f64 + 0.5)).collect();
        let masses: Vec<f64> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let from = masses.iter().position(|&mass| mass > 0.0).unwrap_or(0);
        let to = masses.iter().rposition(|&mass| mass > 0.0).unwrap_or(0);
        Self { first: from as i64 - cells, masses: masses[from..=to].to_vec() }
    }

    fn plus(&self, other: &Self) -> Self {
        let mut masses = vec![0.0; self.masses.len() + other.masses.len() - 1];
        for (shift, weight) in other.masses.iter().enumerate() {
            masses[shift..].iter_mut().zip(&self.masses).for_each(|(sum, mass)| *sum += weight * mass);
        }
        Self { first: self.first + other.first, masses }
    }

    /// With each mass spread evenly over its cell.
    fn quantile(&self, level: f64) -> f64 {
        let mut left = level;
        for (cell, &mass) in (self.first..).zip(&self.masses) {
            if mass >= left {
                return cell as f64 - 0.5 + left / mass;
            }
            left -= mass;
        }
        (self.first + self.masses.len() as i64) as f64 - 0.5
    }
}
