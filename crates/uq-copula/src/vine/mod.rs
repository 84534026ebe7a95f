//! Regular vines.

mod fit;
mod json;
mod structure;
mod transform;
mod trees;

pub use fit::VineOptions;
pub use trees::Layout;

use crate::PairCopula;

/// One pair copula of a vine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// The variables, from 0, that are the copula's u and v.
    pub pair: [usize; 2],
    /// The variables on which both are conditioned. Their number is the edge's tree, from 0.
    pub given: Vec<usize>,
    /// The copula.
    pub copula: PairCopula,
}

impl Edge {
    /// The copula of `pair`, given other variables.
    pub fn new(pair: [usize; 2], given: &[usize], copula: PairCopula) -> Self {
        Self { pair, given: given.to_vec(), copula }
    }

    fn variables(&self) -> impl Iterator<Item = usize> {
        self.pair.into_iter().chain(self.given.iter().copied())
    }
}

/// A copula of many variables, built from pair copulas under the simplifying assumption.
///
/// Its data are matrices with a row per observation and values strictly between 0 and 1.
///
/// ```
/// use uq_copula::{Edge, Family, Mat, PairCopula, Vine};
///
/// // A chain of three variables. At the medians, each link has the density 1 / √(1 − ρ²) = 1.25.
/// let link = PairCopula::new(Family::Gaussian, &[0.6])?;
/// let vine = Vine::new(3, &[Edge::new([0, 1], &[], link), Edge::new([1, 2], &[], link)])?;
/// let ln_density = vine.ln_pdf(Mat::full(1, 3, 0.5).as_ref())?[0];
/// assert!((ln_density.exp() - 1.25 * 1.25).abs() < 1e-10);
/// # Ok::<(), uq_copula::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Vine {
    /// The variable at each position. Each is conditioned on those after it.
    order: Vec<usize>,
    /// For each position, its link in each tree.
    columns: Vec<Vec<Link>>,
}

#[derive(Clone, Debug, PartialEq)]
struct Link {
    /// The position of the copula's v.
    partner: usize,
    /// The position whose link in the tree below gives the partner's conditional value.
    source: usize,
    copula: PairCopula,
    transposed: PairCopula,
}

impl Vine {
    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.order.len()
    }

    /// The number of trees: one less than the dimension, unless the vine is truncated.
    pub fn tree_count(&self) -> usize {
        self.columns[0].len()
    }

    /// The variables in the order of Rosenblatt's transform: each is conditioned on those after it.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// The pair copulas, tree by tree.
    pub fn edges(&self) -> Vec<Edge> {
        let edge = |tree: usize, position: usize| {
            let (link, below) = self.columns[position].get(..=tree)?.split_last()?;
            Some(Edge {
                pair: [self.order[position], self.order[link.partner]],
                given: below.iter().map(|link| self.order[link.partner]).collect(),
                copula: link.copula,
            })
        };
        let tree = |tree: usize| (0..self.dimension()).filter_map(move |position| edge(tree, position));
        (0..self.tree_count()).flat_map(tree).collect()
    }

    /// The first trees alone; the pairs of the others become independent.
    #[must_use]
    pub fn truncated(mut self, trees: usize) -> Self {
        self.columns.iter_mut().for_each(|links| links.truncate(trees));
        self
    }
}
