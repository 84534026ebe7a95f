//! Repeated modes, and following modes by their shapes. Shared among the uq crates; not for users.

use std::ops::Range;

use crate::MatRef;

/// Eigenvalues this close, relatively, are one repeated mode.
const REPEATED: f64 = 1e-3;

/// The runs of repeated eigenvalues, up to the one that holds mode number `count`.
pub fn clusters(eigenvalues: &[f64], count: usize) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    let mut start = 0;
    for run in eigenvalues.chunk_by(|a, b| b - a <= REPEATED * b) {
        if start >= count {
            break;
        }
        ranges.push(start..start + run.len());
        start += run.len();
    }
    ranges
}

/// For each nominal mode, the changed mode that resembles it most, each used once.
///
/// `overlaps` holds the products in mass of the nominal shapes (rows) with the changed ones. A
/// repeated mode has no shapes of its own, so its whole span picks as many modes, in rising order.
/// The flag says whether no changed mode beyond those given could have been picked instead.
pub fn follow(clusters: &[Range<usize>], overlaps: MatRef<'_, f64>) -> (Vec<usize>, bool) {
    let likeness = |cluster: usize, mode: usize| {
        overlaps.col(mode).subrows(clusters[cluster].start, clusters[cluster].len()).squared_norm_l2()
    };
    let pairs = (0..clusters.len())
        .flat_map(|cluster| (0..overlaps.ncols()).map(move |mode| (likeness(cluster, mode), cluster, mode)));
    let mut pairs: Vec<(f64, usize, usize)> = pairs.collect();
    let mut unseen: Vec<f64> = clusters.iter().map(|cluster| cluster.len() as f64).collect();
    pairs.iter().for_each(|&(likeness, cluster, _)| unseen[cluster] -= likeness);
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut picked = vec![Vec::new(); clusters.len()];
    let mut taken = vec![false; overlaps.ncols()];
    let mut certain = true;
    for (likeness, cluster, mode) in pairs {
        if !taken[mode] && picked[cluster].len() < clusters[cluster].len() {
            taken[mode] = true;
            picked[cluster].push(mode);
            certain &= likeness >= unseen[cluster];
        }
    }
    picked.iter_mut().for_each(|modes| modes.sort_unstable());
    (picked.concat(), certain)
}
