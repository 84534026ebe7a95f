//! Stepwise estimation: each tree is fitted to the h-functions of the one below.

use rayon::prelude::*;
use uq_stats::MatRef;

use super::structure::positions;
use super::{Edge, Layout, Vine};
use crate::data::copula_columns;
use crate::unit::Unit;
use crate::{Error, Kendall, PairOptions};

/// How a vine is fitted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct VineOptions {
    /// The shape of its trees.
    pub layout: Layout,
    /// How each pair copula is chosen.
    pub pairs: PairOptions,
    /// The most trees to fit; by default all.
    pub trees: Option<usize>,
}

/// An edge of the tree below, or a variable.
struct Node {
    /// The nodes that it joins. All variables share one, so that any two may be joined.
    ends: [usize; 2],
    /// Each end's own variable, and its values given all other variables of the node.
    sides: [(usize, Vec<Unit>); 2],
    given: Vec<usize>,
}

impl Node {
    /// The side away from the end shared with `other`.
    fn side_facing(&self, other: &Self) -> usize {
        usize::from(other.ends.contains(&self.ends[0]))
    }
}

impl Vine {
    /// Chooses and fits a vine to columns of values between 0 and 1. For data in their own units, take
    /// [`pseudo_observations`](crate::pseudo_observations), or [`JointLaw::fit`](crate::JointLaw::fit).
    ///
    /// # Errors
    ///
    /// As for [`check_data`](crate::check_data), and if a value is not strictly between 0 and 1 or the
    /// settings are unsound.
    pub fn fit(data: MatRef<'_, f64>, settings: &VineOptions) -> Result<Self, Error> {
        Self::fit_columns(copula_columns(data)?, settings)
    }

    pub(crate) fn fit_columns(columns: Vec<Vec<Unit>>, settings: &VineOptions) -> Result<Self, Error> {
        let dimension = columns.len();
        settings.pairs.check()?;
        if let Layout::Path(order) = &settings.layout {
            positions(order, dimension)?;
        }
        let variable = |(index, values)| Node {
            ends: [index, usize::MAX],
            sides: [(index, values), (index, Vec::new())],
            given: Vec::new(),
        };
        let mut nodes: Vec<Node> = columns.into_iter().enumerate().map(variable).collect();
        let mut edges = Vec::new();
        for tree in 0..settings.trees.unwrap_or(dimension).min(dimension - 1) {
            let facing = |[a, b]: [usize; 2]| {
                [(a, b), (b, a)].map(|(own, other)| &nodes[own].sides[nodes[own].side_facing(&nodes[other])])
            };
            let pairs = (0..nodes.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
            let near = pairs.filter(|&[a, b]| nodes[a].ends.iter().any(|end| nodes[b].ends.contains(end)));
            let strength = |ends| {
                let [u, v] = facing(ends);
                Kendall::of_units(&u.1, &v.1).tau().abs()
            };
            let join = |&ends: &[usize; 2]| -> Result<(Edge, Node), Error> {
                let [(first, u), (second, v)] = facing(ends);
                let node = &nodes[ends[0]];
                let shared =
                    node.sides.iter().map(|side| side.0).filter(|variable| tree > 0 && variable != first);
                let given: Vec<usize> = node.given.iter().copied().chain(shared).collect();
                let copula = settings.pairs.choose(u, v)?;
                let conditional =
                    u.iter().zip(v).map(|(&u, &v)| (copula.given_second(u, v), copula.given_first(u, v)));
                let (u, v) = conditional.unzip();
                Ok((
                    Edge::new([*first, *second], &given, copula),
                    Node { ends, sides: [(*first, u), (*second, v)], given },
                ))
            };
            let chosen = settings.layout.tree(nodes.len(), near.collect(), strength);
            let (joined, next): (Vec<Edge>, Vec<Node>) =
                chosen.par_iter().map(join).collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
            edges.extend(joined);
            nodes = next;
        }
        Self::peeled(dimension, &edges, &[])
    }
}
