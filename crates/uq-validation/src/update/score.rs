//! How good a band is on values that it has not seen, and the two plain bands that it must beat.

use statrs::distribution::{ContinuousCDF, StudentsT};
use uq_modal::ModalSum;
use uq_stats::BandPoint;

use super::response::shifted_levels;
use super::{NEPERS_PER_DB, Specimen, mean, upper_quantile};

/// A band against measured values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The share of the values within it.
    pub inside: f64,
    /// Its mean width, in dB.
    pub width_db: f64,
    /// The interval score of Gneiting and Raftery (2007), in dB: the width, plus `2 / (1 − probability)`
    /// times the distance of a value outside. Lower is better.
    pub interval_db: f64,
}

/// A measured level with the edges that were forecast for it, all as logarithms.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub lower: f64,
    pub upper: f64,
    pub level: f64,
}

impl Trial {
    /// Negative within the band.
    pub fn excess(&self) -> f64 {
        (self.lower - self.level).max(self.level - self.upper)
    }

    pub fn widened(&self, margin: f64) -> Self {
        Self { lower: self.lower - margin, upper: self.upper + margin, ..*self }
    }
}

/// Pairs edges with each row of levels, wherever both are known.
pub fn trials(edges: &[[f64; 2]], rows: &[Vec<f64>]) -> Vec<Trial> {
    let all = rows
        .iter()
        .flat_map(|row| edges.iter().zip(row).map(|(&[lower, upper], &level)| Trial { lower, upper, level }));
    all.filter(|trial| (trial.lower + trial.upper + trial.level).is_finite()).collect()
}

pub fn edges_of(band: &[BandPoint]) -> Vec<[f64; 2]> {
    band.iter().map(|point| [point.lower.ln(), point.upper.ln()]).collect()
}

impl Score {
    pub(super) fn of(trials: &[Trial], probability: f64) -> Option<Self> {
        let width = mean(trials.iter().map(|trial| trial.upper - trial.lower));
        let miss = mean(trials.iter().map(|trial| trial.excess().max(0.0)));
        (!trials.is_empty()).then(|| Self {
            inside: mean(trials.iter().map(|trial| f64::from(trial.excess() <= 0.0))),
            width_db: width / NEPERS_PER_DB,
            interval_db: (width + 2.0 / (1.0 - probability) * miss) / NEPERS_PER_DB,
        })
    }
}

/// The nominal levels, plus and minus the constant that holds `probability` of the rows.
pub fn nominal_edges(nominal: &[f64], rows: &[Vec<f64>], probability: f64) -> Vec<[f64; 2]> {
    let distances =
        rows.iter().flat_map(|row| row.iter().zip(nominal).map(|(level, nominal)| (level - nominal).abs()));
    let constant = upper_quantile(distances.collect(), probability).unwrap_or(f64::NAN);
    nominal.iter().map(|level| [level - constant, level + constant]).collect()
}

/// The `probability` point of the size of Student's variable.
pub fn student(probability: f64, freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |law| law.inverse_cdf(0.5 + probability / 2.0))
}

/// Student's interval for one more value at each place of the rows; NaN where fewer than two are known.
pub fn data_edges(rows: &[Vec<f64>], probability: f64) -> Vec<[f64; 2]> {
    let reach = |count: f64| student(probability, count - 1.0) * ((1.0 + 1.0 / count) / (count - 1.0)).sqrt();
    let reaches: Vec<f64> = (0..=rows.len()).map(|count| reach(count as f64)).collect();
    let at_place = |at: usize| {
        let known = rows.iter().map(|row| row[at]).filter(|level| !level.is_nan());
        let centre = mean(known.clone());
        let half =
            reaches[known.clone().count()] * known.map(|level| (level - centre).powi(2)).sum::<f64>().sqrt();
        [centre - half, centre + half]
    };
    (0..rows.first().map_or(0, Vec::len)).map(at_place).collect()
}

/// The score of any band on the grid `omega` against specimens, and that of the nominal curves plus and
/// minus a constant in dB. `None` if nothing was measured on that grid.
pub fn score_of_band(
    sum: &ModalSum,
    omega: &[f64],
    band: &[BandPoint],
    specimens: &[Specimen],
    probability: f64,
) -> Option<[Score; 2]> {
    let curves = sum.inertia.len();
    let fitting = specimens.iter().filter(|specimen| specimen.curves.iter().all(|&curve| curve < curves));
    let rows: Vec<Vec<f64>> = fitting.map(|specimen| specimen.row(omega, curves)).collect();
    let nominal = nominal_edges(&shifted_levels(sum, 0.0, omega), &rows, probability);
    Some([
        Score::of(&trials(&edges_of(band), &rows), probability)?,
        Score::of(&trials(&nominal, &rows), probability)?,
    ])
}
