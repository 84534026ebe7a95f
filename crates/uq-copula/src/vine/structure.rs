//! Arranges a vine's edges in a triangular array, and proves that they form a vine.

use super::{Edge, Link, Vine};
use crate::data::check_dimension;
use crate::{Error, PairCopula};

fn unsound<T>(cause: impl ToString) -> Result<T, Error> {
    Err(Error::Structure(cause.to_string()))
}

impl Vine {
    /// A vine from the edges of its first trees, in any order.
    ///
    /// # Errors
    ///
    /// If the dimension is out of range, or the edges are not whole trees of a regular vine on these
    /// variables.
    pub fn new(dimension: usize, edges: &[Edge]) -> Result<Self, Error> {
        check_dimension(dimension)?;
        if edges
            .iter()
            .any(|edge| edge.given.len() + 2 > dimension || edge.variables().any(|v| v >= dimension))
        {
            return unsound(format!("an edge has variables beyond the vine's {dimension}"));
        }
        Self::peeled(dimension, edges, &[])
    }

    /// Takes off one variable after another with all its edges, keeping those of `last` to the end.
    pub(super) fn peeled(dimension: usize, edges: &[Edge], last: &[usize]) -> Result<Self, Error> {
        let depth = edges.iter().map(|edge| edge.given.len() + 1).max().unwrap_or(0);
        let mut trees: Vec<Vec<&Edge>> = vec![Vec::new(); depth];
        edges.iter().for_each(|edge| trees[edge.given.len()].push(edge));
        if let Some(tree) = (0..depth).find(|&tree| trees[tree].len() != dimension - 1 - tree) {
            let found = trees[tree].len();
            let needed = dimension - 1 - tree;
            return unsound(format!("tree {} has {found} edges, but needs {needed}", tree + 1));
        }
        let mut left = Vec::from_iter(0..dimension);
        let mut order = Vec::new();
        let mut columns = Vec::new();
        while !left.is_empty() {
            trees.retain(|tree| !tree.is_empty());
            let is_leaf = |variable: usize| {
                let Some(top) = trees.last() else { return true };
                let mut holding = top.iter().filter(|edge| edge.variables().any(|v| v == variable));
                holding.next().is_some_and(|edge| edge.pair.contains(&variable)) && holding.next().is_none()
            };
            let may_go = |variable: usize| left.len() <= last.len() || !last.contains(&variable);
            let Some(at) = left.iter().position(|&variable| may_go(variable) && is_leaf(variable)) else {
                return if last.is_empty() {
                    unsound("a tree has a cycle")
                } else {
                    Err(Error::Conditioning)
                };
            };
            let variable = left.remove(at);
            columns.push(take_column(&mut trees, variable)?);
            order.push(variable);
        }
        Self::from_columns(order, columns)
    }

    /// `columns` holds, for each variable of `order`, its partner and copula in each tree.
    pub(super) fn from_columns(
        order: Vec<usize>,
        columns: Vec<Vec<(usize, PairCopula)>>,
    ) -> Result<Self, Error> {
        let positions = positions(&order, order.len())?;
        let mut linked: Vec<Vec<Link>> = vec![Vec::new(); order.len()];
        for (position, column) in columns.into_iter().enumerate().rev() {
            let mut partners = Vec::new();
            for (tree, (variable, copula)) in column.into_iter().enumerate() {
                let partner = positions[variable];
                partners.push(partner);
                partners.sort_unstable();
                let source = partners[0];
                // The proximity condition: the partners so far are the variables of an edge of the tree
                // below.
                let below = linked[source].get(..tree).filter(|_| source > position);
                let is_near = below.is_some_and(|below| {
                    let mut theirs: Vec<usize> = below.iter().map(|link| link.partner).collect();
                    theirs.sort_unstable();
                    theirs == partners[1..] && (partner == source || partner == below[tree - 1].partner)
                });
                if !is_near {
                    return unsound(format!(
                        "in tree {}, variables {} and {} do not join two edges of the tree below",
                        tree + 1,
                        order[position] + 1,
                        variable + 1
                    ));
                }
                linked[position].push(Link { partner, source, copula, transposed: copula.transposed() });
            }
        }
        Ok(Self { order, columns: linked })
    }
}

fn take_column(trees: &mut [Vec<&Edge>], variable: usize) -> Result<Vec<(usize, PairCopula)>, Error> {
    let mut column: Vec<(usize, PairCopula)> = Vec::new();
    for (level, tree) in trees.iter_mut().enumerate() {
        let follows = |edge: &&Edge| {
            edge.pair.contains(&variable) && column.iter().all(|(partner, _)| edge.given.contains(partner))
        };
        let Some(at) = tree.iter().position(follows) else {
            return unsound(format!("tree {} has no fitting edge for variable {}", level + 1, variable + 1));
        };
        let Edge { pair: [u, v], copula, .. } = tree.swap_remove(at);
        column.push(if *u == variable { (*v, *copula) } else { (*u, copula.transposed()) });
    }
    Ok(column)
}

/// The inverse of a permutation.
pub(super) fn positions(order: &[usize], dimension: usize) -> Result<Vec<usize>, Error> {
    let found: Option<Vec<usize>> =
        (0..dimension).map(|variable| order.iter().position(|&v| v == variable)).collect();
    match found {
        Some(positions) if order.len() == dimension => Ok(positions),
        _ => unsound(format!("the order must list each of the {dimension} variables once")),
    }
}
