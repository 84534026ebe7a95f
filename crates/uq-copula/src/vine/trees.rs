//! Chooses each tree of a vine.

use rayon::prelude::*;

/// The shape of a vine's trees. Strength is the absolute value of Kendall's tau.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Each tree is the strongest spanning tree (Dißmann et al. 2013).
    #[default]
    Regular,
    /// A C-vine: each tree is the strongest star.
    Star,
    /// A D-vine whose path takes the strongest pairs first: strategy S2 of Dubreuil et al. 2018.
    GreedyPath,
    /// A D-vine through the variables in this order, from 0.
    Path(Vec<usize>),
}

impl Layout {
    /// Picks, among the `candidates` for joining `nodes` nodes, those of a tree.
    pub(super) fn tree(
        &self,
        nodes: usize,
        candidates: Vec<[usize; 2]>,
        strength: impl Fn([usize; 2]) -> f64 + Sync,
    ) -> Vec<[usize; 2]> {
        if candidates.len() < nodes {
            return candidates;
        }
        if let Self::Path(order) = self {
            return order.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        }
        let mut weighted: Vec<(f64, [usize; 2])> =
            candidates.par_iter().map(|&pair| (strength(pair), pair)).collect();
        if *self == Self::Star {
            let mut sums = vec![0.0; nodes];
            weighted.iter().for_each(|(weight, pair)| pair.iter().for_each(|&node| sums[node] += weight));
            let centre = (0..nodes).rev().max_by(|&a, &b| f64::total_cmp(&sums[a], &sums[b])).unwrap_or(0);
            return candidates.into_iter().filter(|pair| pair.contains(&centre)).collect();
        }
        // Kruskal's algorithm; with at most two edges to a node it builds a path.
        weighted.sort_by(|a, b| b.0.total_cmp(&a.0));
        let most = if *self == Self::GreedyPath { 2 } else { nodes };
        let mut groups = Vec::from_iter(0..nodes);
        let mut degrees = vec![0; nodes];
        let mut tree = Vec::new();
        for (_, [a, b]) in weighted {
            let kept = groups[a];
            let merged = groups[b];
            if kept != merged && degrees[a].max(degrees[b]) < most {
                groups.iter_mut().filter(|group| **group == merged).for_each(|group| *group = kept);
                (degrees[a], degrees[b]) = (degrees[a] + 1, degrees[b] + 1);
                tree.push([a, b]);
            }
        }
        tree
    }
}
