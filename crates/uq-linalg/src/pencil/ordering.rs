//! The fill-reducing ordering, chosen by counting the fill of each candidate.
//!
//! None wins everywhere: a slender mesh numbered along its length beats minimum degree, and nested
//! dissection wins on large solids but takes longer than factorising a small model.

use faer::Side;
use faer::perm::PermRef;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};

use crate::{Error, SymmetricMatrix};

/// Nested dissection is tried once the best factor so far holds this many entries.
const DISSECTION_THRESHOLD: usize = 4_000_000;

/// The positions of the lower triangle, in faer's compressed columns.
pub(super) struct LowerPattern {
    starts: Vec<usize>,
    rows: Vec<usize>,
}

impl LowerPattern {
    pub fn of(matrix: &SymmetricMatrix) -> Self {
        let mut starts = vec![0];
        let mut rows = Vec::new();
        for j in 0..matrix.size() {
            rows.push(j);
            rows.extend(matrix.column(j).0.iter().map(|&i| i as usize).filter(|&i| i > j));
            starts.push(rows.len());
        }
        Self { starts, rows }
    }

    pub fn view(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let size = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows)
    }

    /// The values of `matrix` at these positions; `None` if it has an entry elsewhere.
    pub fn values(&self, matrix: &SymmetricMatrix) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.rows.len()];
        for j in 0..matrix.size() {
            let mut positions = self.starts[j]..self.starts[j + 1];
            let (rows, entries) = matrix.column(j);
            for (&i, &value) in rows.iter().zip(entries).filter(|(i, _)| **i as usize >= j) {
                values[positions.find(|&at| self.rows[at] == i as usize)?] = value;
            }
        }
        Some(values)
    }

    /// Where each diagonal entry lies among the values.
    pub fn diagonal_positions(&self) -> &[usize] {
        &self.starts[..self.starts.len() - 1]
    }

    fn analyse(&self, ordering: SymmetricOrdering<'_, usize>) -> Result<SymbolicCholesky<usize>, Error> {
        let params = CholeskySymbolicParams {
            // faer's `FORCE_SUPERNODAL` is zero, which a diagonal matrix does not exceed.
            supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
            ..Default::default()
        };
        factorize_symbolic_cholesky(self.view(), Side::Lower, ordering, params)
            .map_err(|_| Error::OutOfMemory)
    }

    /// The entries within the profile, which bound the fill of the given numbering.
    fn profile(&self) -> usize {
        let mut reach = vec![0; self.starts.len() - 1];
        for (j, range) in self.starts.windows(2).enumerate() {
            self.rows[range[0]..range[1]].iter().for_each(|&i| reach[i] = reach[i].max(i - j + 1));
        }
        reach.iter().sum()
    }
}

/// The symbolic factor of the candidate with the least fill.
pub(super) fn least_fill(
    matrix: &SymmetricMatrix,
    pattern: &LowerPattern,
) -> Result<SymbolicCholesky<usize>, Error> {
    let mut best = pattern.analyse(SymmetricOrdering::Amd)?;
    let dissected = (best.len_val() > DISSECTION_THRESHOLD).then(|| nested_dissection(matrix)).flatten();
    // Given as a permutation, because faer's own `Identity` reads the wrong triangle.
    let natural = (pattern.profile() < best.len_val()).then(|| (0..matrix.size()).collect());
    for order in [dissected, natural].into_iter().flatten() {
        let mut inverse = vec![0; order.len()];
        order.iter().enumerate().for_each(|(new, &old)| inverse[old] = new);
        let custom = SymmetricOrdering::Custom(PermRef::new_checked(&order, &inverse, order.len()));
        best = std::cmp::min_by_key(best, pattern.analyse(custom)?, SymbolicCholesky::len_val);
    }
    Ok(best)
}

/// Dissects the graph of nodes rather than of rows, which is several times smaller.
fn nested_dissection(matrix: &SymmetricMatrix) -> Option<Vec<usize>> {
    let rows: Vec<usize> = (0..matrix.size()).collect();
    let nodes: Vec<&[usize]> = rows
        .chunk_by(|&a, &b| mostly_equal(matrix.column(a).0, matrix.column(b).0))
        .flat_map(|run| run.chunks(6))
        .collect();
    let node_of: Vec<i32> =
        (0..).zip(&nodes).flat_map(|(node, rows)| rows.iter().map(move |_| node)).collect();

    let mut starts = vec![0];
    let mut neighbours = Vec::new();
    let mut around = Vec::new();
    for node in &nodes {
        around.clear();
        around.extend(node.iter().flat_map(|&j| matrix.column(j).0).map(|&i| node_of[i as usize]));
        around.sort();
        around.dedup();
        neighbours.extend_from_slice(&around);
        starts.push(i32::try_from(neighbours.len()).ok()?);
    }
    let graph = feral_metis::CscPattern::new(nodes.len(), &starts, &neighbours)?;
    let order = feral_metis::metis_order(&graph).ok()?;
    Some(order.iter().flat_map(|&node| nodes[node as usize]).copied().collect())
}

/// Rows of one node have the same neighbours, but for the zeros that an export leaves out.
fn mostly_equal(a: &[u32], b: &[u32]) -> bool {
    let shared = a.iter().filter(|row| b.binary_search(row).is_ok()).count();
    4 * shared >= 3 * a.len().max(b.len())
}
