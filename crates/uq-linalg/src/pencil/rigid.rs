//! Tells rigid-body modes from elastic ones.
//!
//! A rigid motion has zero strain energy only by cancellation, so its computed eigenvalue is the
//! rounding of the stiffness entries: tiny in double precision, but up to 1 Hz from a 10-digit file.

use crate::SymmetricMatrix;
use crate::rounding::ROUND_OFF;

/// No elastic mode can be computed below this share.
pub(super) const HOPELESS: f64 = 1e-18;

/// Modes that rounding only might explain must lie this far below the next. A cantilever's first
/// eigenvalue lies 39 times below its second.
const GAP: f64 = 100.0;

/// Rigid-body modes closer than this to the elastic ones cannot be told from them.
pub(super) const LEAST_GAP: f64 = 25.0;

/// A reduced model's rigid-body modes lie this far below its elastic ones: 1,000 times in frequency.
const REDUCED_GAP: f64 = 1e6;

/// And below this eigenvalue, which is that of 0.1 Hz.
const REDUCED_CEILING: f64 = 0.4;

/// The number of rigid-body modes among ascending eigenvalues. `gross(mode)` is the sum of the
/// magnitudes of the terms of that mode's strain energy.
pub(super) fn count(eigenvalues: &[f64], precision: f64, gross: impl Fn(usize) -> f64) -> usize {
    // A negative eigenvalue shows directly how large the rounding is.
    let noise = -10.0 * eigenvalues.first().map_or(0.0, |lowest| lowest.min(0.0));
    let mut rigid = 0;
    for (mode, &eigenvalue) in eigenvalues.iter().enumerate() {
        let gross = gross(mode);
        if eigenvalue <= noise.max(HOPELESS * gross) {
            rigid = mode + 1;
        } else if eigenvalue > precision * gross {
            break;
        } else if eigenvalues
            .get(mode + 1)
            .map_or(eigenvalue <= ROUND_OFF * gross, |&next| next > GAP * eigenvalue)
        {
            rigid = mode + 1;
        }
    }
    rigid
}

/// The same for a reduced model. Its rounding is that of the mesh that it came from, which its own
/// entries no longer show, so only the gap in the spectrum is left to go by.
pub(super) fn count_in_reduced(eigenvalues: &[f64]) -> usize {
    let is_gap = |pair: &[f64]| pair[0] < REDUCED_CEILING && pair[1] > REDUCED_GAP * pair[0].abs();
    eigenvalues.windows(2).take(6).rposition(is_gap).map_or(0, |last_rigid| last_rigid + 1)
}

/// Whether the matrices look condensed. Craig and Bampton's modal rows are coupled by their mass
/// alone, and Guyan's stiffness is full.
pub(super) fn looks_reduced(stiffness: &SymmetricMatrix, mass: &SymmetricMatrix) -> bool {
    let couplings = |matrix: &SymmetricMatrix, row: usize| {
        let diagonal = matrix.get(row, row).abs();
        let (cols, values) = matrix.column(row);
        let is_coupling = |&(&col, value): &(&u32, &f64)| {
            let scale = (diagonal * matrix.get(col as usize, col as usize).abs()).sqrt();
            col as usize != row && value.abs() > 1e-7 * scale
        };
        cols.iter().zip(values).filter(is_coupling).count()
    };
    let size = stiffness.size();
    let mut all_couplings = 0;
    for row in 0..size {
        let elastic = couplings(stiffness, row);
        if elastic == 0 && stiffness.get(row, row) > 0.0 && couplings(mass, row) > 0 {
            return true;
        }
        all_couplings += elastic;
    }
    size > 6 && 2 * all_couplings > size * size
}
