//! The sampled basic LOKs, and the bounds that they give.

use uq_stats::{MonteCarlo, QuantileType, Sobol, quantile};

use crate::{Error, Lok, LokModel, LokOptions, Reading};

/// Scrambled Sobol points, whose tail quantiles are several times closer than random ones'.
pub(crate) struct Draws<'a> {
    sobol: Sobol,
    parts: Vec<(Lok, Reading)>,
    monte_carlo: MonteCarlo<'a>,
    levels: [f64; 2],
}

/// A row per sample: the lower bounds of all outputs, then the upper bounds.
pub(crate) type Bounds = Vec<Vec<f64>>;

impl<'a> Draws<'a> {
    pub fn new(
        model: &LokModel,
        options: &LokOptions,
        monte_carlo: MonteCarlo<'a>,
        scale_large: bool,
    ) -> Result<Self, Error> {
        let scale_large = scale_large && options.reading == Reading::Split;
        let reading =
            |lok: Lok| if scale_large && lok.is_large() { Reading::Scaled } else { options.reading };
        let parts: Vec<_> = model.parts.iter().map(|part| (part.lok, reading(part.lok))).collect();
        let sobol =
            Sobol::new(monte_carlo.seed(), parts.iter().map(|(lok, reading)| lok.dimension(*reading)).sum())?;
        Ok(Self { sobol, parts, monte_carlo: monte_carlo.starting_at(0), levels: options.levels() })
    }

    pub fn count(&self) -> usize {
        self.monte_carlo.samples()
    }

    pub fn loks(&self) -> impl Iterator<Item = &Lok> {
        self.parts.iter().map(|part| &part.0)
    }

    /// `−m⁻` of every part, and `m⁺`.
    pub fn changes(&self, sample: usize) -> Result<[Vec<f64>; 2], Error> {
        let mut levels = self.sobol.point(sample);
        let mut changes = [Vec::new(), Vec::new()];
        for (lok, reading) in &self.parts {
            let drawn = lok.draw(|| levels.next().unwrap_or(0.5), *reading)?;
            changes.iter_mut().zip(drawn).for_each(|(side, change)| side.push(change));
        }
        Ok(changes)
    }

    /// A row of `width` numbers for each of the listed samples, through the Monte Carlo driver.
    pub fn evaluate(
        &self,
        samples: &[usize],
        width: usize,
        row: impl Fn(&[Vec<f64>; 2]) -> Result<Vec<f64>, Error> + Sync,
    ) -> Result<Bounds, Error> {
        let run = self.monte_carlo.with_samples(samples.len()).collect(width, |id, values| {
            values.copy_from_slice(&row(&self.changes(samples[id.index()])?)?);
            Ok::<(), Error>(())
        });
        Ok(run.whole()?.rows().map(<[f64]>::to_vec).collect())
    }

    pub fn evaluate_all(
        &self,
        width: usize,
        row: impl Fn(&[Vec<f64>; 2]) -> Result<Vec<f64>, Error> + Sync,
    ) -> Result<Bounds, Error> {
        self.evaluate(&(0..self.count()).collect::<Vec<_>>(), width, row)
    }

    /// The effective LOKs: a low quantile of each lower bound and a high one of each upper bound.
    pub fn ends(&self, bounds: &Bounds) -> Result<Vec<f64>, Error> {
        let width = bounds.first().map_or(1, Vec::len);
        let end = |column: usize| {
            let values: Vec<f64> = bounds.iter().map(|row| row[column]).collect();
            quantile(&values, self.levels[2 * column / width], QuantileType::Weibull)
        };
        Ok((0..width).map(end).collect::<Result<_, _>>()?)
    }
}

/// The states at `−m⁻` and at `m⁺`, solving once where they are the same.
pub(crate) fn both<T: Clone>(
    [soft, stiff]: &[Vec<f64>; 2],
    solve: impl Fn(&[f64]) -> Result<T, Error>,
) -> Result<[T; 2], Error> {
    let first = solve(soft)?;
    Ok([first.clone(), if soft == stiff { first } else { solve(stiff)? }])
}
