//! The density, Rosenblatt's transform and draws: all one pass over the positions, last to first.

use std::convert::Infallible;

use rayon::prelude::*;
use uq_stats::rand::RngExt;
use uq_stats::rand::distr::Open01;
use uq_stats::{Mat, MatRef, MonteCarlo, Stream};

use super::{Link, Vine};
use crate::Error;
use crate::data::{check_copula_scale, check_values};
use crate::error::expect_size;
use crate::unit::Unit;

/// Rows go through each copula in blocks, so that the processor overlaps their long chains of
/// dependent operations.
const BLOCK: usize = 32;

type Block = [Unit; BLOCK];

/// Conditional values by position and tree.
struct Pass<'a> {
    vine: &'a Vine,
    rows: usize,
    /// Of the position's variable, given its partners in the trees below.
    own: Vec<Vec<Block>>,
    /// Of its partner in that tree, given the position's variable and those partners.
    partners: Vec<Vec<Block>>,
}

impl<'a> Pass<'a> {
    fn new(vine: &'a Vine) -> Self {
        let blank: Vec<_> =
            vine.columns.iter().map(|links| vec![[Unit::HALF; BLOCK]; links.len() + 1]).collect();
        Self { vine, rows: 0, own: blank.clone(), partners: blank }
    }

    fn partner(&self, tree: usize, link: &Link) -> Block {
        if link.source == link.partner {
            self.own[link.source][tree]
        } else {
            self.partners[link.source][tree - 1]
        }
    }

    /// From a variable's values to their conditional probabilities.
    fn climb(&mut self, position: usize, mut values: Block) -> Block {
        self.own[position][0] = values;
        for (tree, link) in self.vine.columns[position].iter().enumerate() {
            for (row, v) in self.partner(tree, link).into_iter().enumerate().take(self.rows) {
                self.partners[position][tree][row] = link.copula.given_first(values[row], v);
                values[row] = link.copula.given_second(values[row], v);
            }
            self.own[position][tree + 1] = values;
        }
        values
    }

    /// And back.
    fn descend(&mut self, position: usize, mut levels: Block) -> Block {
        for (tree, link) in self.vine.columns[position].iter().enumerate().rev() {
            self.own[position][tree + 1] = levels;
            let partner = self.partner(tree, link);
            [levels, self.partners[position][tree]] = link.transposed.draw(partner, levels);
        }
        self.own[position][0] = levels;
        levels
    }

    /// The part of the log-density that a position's links give, once it has been climbed.
    fn ln_density(&self, position: usize) -> [f64; BLOCK] {
        let mut sums = [0.0; BLOCK];
        for (tree, link) in self.vine.columns[position].iter().enumerate() {
            for (row, v) in self.partner(tree, link).into_iter().enumerate().take(self.rows) {
                sums[row] += link.copula.ln_density(self.own[position][tree][row], v);
            }
        }
        sums
    }
}

impl Vine {
    /// The logarithm of the density at each row.
    ///
    /// # Errors
    ///
    /// If there is not one column for each variable, or a value is not strictly between 0 and 1.
    pub fn ln_pdf(&self, data: MatRef<'_, f64>) -> Result<Vec<f64>, Error> {
        let terms = self.sweep(data, |pass, position, values| {
            pass.climb(position, values);
            pass.ln_density(position)
        })?;
        Ok(terms.row_iter().map(|row| row.sum()).collect())
    }

    /// Each value's probability given the variables after it in [`order`](Self::order). Data that
    /// follow the vine become independent and uniform.
    ///
    /// # Errors
    ///
    /// As for [`ln_pdf`](Self::ln_pdf).
    pub fn rosenblatt(&self, data: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.sweep(data, |pass, position, values| pass.climb(position, values).map(Unit::open))
    }

    /// The inverse of [`rosenblatt`](Self::rosenblatt).
    ///
    /// # Errors
    ///
    /// As for [`ln_pdf`](Self::ln_pdf).
    pub fn inverse_rosenblatt(&self, levels: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.sweep(levels, |pass, position, levels| pass.descend(position, levels).map(Unit::open))
    }

    /// A row for each sample of the run.
    ///
    /// # Errors
    ///
    /// If the run is cancelled.
    pub fn sample(&self, monte_carlo: MonteCarlo<'_>) -> Result<Mat<f64>, Error> {
        self.inverse_rosenblatt(self.uniforms(monte_carlo)?.as_ref())
    }

    /// Exact draws with some variables held at values. These variables and the edges among them
    /// must be a vine of their own: any single variable, or neighbours in a D-vine, for example.
    ///
    /// # Errors
    ///
    /// If a variable is unknown or given twice, a value is not strictly between 0 and 1, the variables
    /// are not a vine of their own, or the run is cancelled.
    pub fn sample_given(
        &self,
        given: &[(usize, f64)],
        monte_carlo: MonteCarlo<'_>,
    ) -> Result<Mat<f64>, Error> {
        let held: Vec<usize> = given.iter().map(|pair| pair.0).collect();
        for (index, &(column, value)) in given.iter().enumerate() {
            if column >= self.dimension() || held[..index].contains(&column) {
                let column = column.min(usize::MAX - 1);
                return Err(Error::Column { column, cause: "is given twice, or is not in the vine".into() });
            }
            check_values(
                Mat::full(1, 1, value).as_ref(),
                column,
                |u| u > 0.0 && u < 1.0,
                "strictly between 0 and 1",
            )?;
        }
        let vine = Self::peeled(self.dimension(), &self.edges(), &held)?;
        let mut levels = self.uniforms(monte_carlo)?;
        given.iter().for_each(|&(column, value)| levels.col_mut(column).fill(value));
        vine.sweep(levels.as_ref(), |pass, position, values| {
            if position + held.len() < self.dimension() {
                return pass.descend(position, values).map(Unit::open);
            }
            pass.climb(position, values);
            values.map(Unit::open)
        })
    }

    fn uniforms(&self, monte_carlo: MonteCarlo<'_>) -> Result<Mat<f64>, Error> {
        let run = monte_carlo.collect(self.dimension(), |id, row| {
            let mut rng = id.rng(Stream::Parameters);
            row.fill_with(|| rng.sample(Open01));
            Ok::<(), Infallible>(())
        });
        let samples = run.whole()?;
        Ok(if samples.is_empty() { Mat::zeros(0, self.dimension()) } else { samples.to_matrix() })
    }

    fn sweep(
        &self,
        input: MatRef<'_, f64>,
        step: impl Fn(&mut Pass<'_>, usize, Block) -> [f64; BLOCK] + Sync,
    ) -> Result<Mat<f64>, Error> {
        expect_size("the number of columns", input.ncols(), self.dimension())?;
        check_copula_scale(input)?;
        let block = |pass: &mut Pass<'_>, index: usize| {
            let first = index * BLOCK;
            pass.rows = BLOCK.min(input.nrows() - first);
            let mut output = vec![[0.0; BLOCK]; self.dimension()];
            for (position, &column) in self.order.iter().enumerate().rev() {
                let values =
                    std::array::from_fn(|row| Unit::new(input[(first + row.min(pass.rows - 1), column)]));
                output[column] = step(pass, position, values);
            }
            output
        };
        let blocks: Vec<_> =
            (0..input.nrows().div_ceil(BLOCK)).into_par_iter().map_init(|| Pass::new(self), block).collect();
        Ok(Mat::from_fn(input.nrows(), input.ncols(), |row, column| blocks[row / BLOCK][column][row % BLOCK]))
    }
}
