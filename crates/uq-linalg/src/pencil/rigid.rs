//! Tells rigid-body modes from elastic ones.
//!
//! A rigid motion has zero strain energy only by cancellation, so its computed eigenvalue is the
//! rounding of the stiffness entries: tiny in double precision, but up to 1 Hz from a 10-digit file.

use faer::MatRef;

use crate::SymmetricMatrix;

/// Cancellation in double precision leaves about this share of the summed magnitudes.
pub(super) const ROUND_OFF: f64 = 1e-15;

/// No elastic mode can be computed below this share.
pub(super) const HOPELESS: f64 = 1e-18;

/// Modes that rounding only might explain must lie this far below the next. A cantilever's first
/// eigenvalue lies 39 times below its second.
const GAP: f64 = 100.0;

/// Rigid-body modes closer than this to the elastic ones cannot be told from them.
pub(super) const LEAST_GAP: f64 = 25.0;

/// The sum of the magnitudes of the terms of `φᵀ K φ`.
pub(super) fn gross_energy(stiffness: &SymmetricMatrix, shapes: MatRef<'_, f64>, mode: usize) -> f64 {
    let shape: Vec<f64> = shapes.col(mode).iter().map(|x| x.abs()).collect();
    stiffness.entries().fold(0.0, |sum, (i, j, value)| sum + value.abs() * shape[i] * shape[j])
}

/// The relative rounding of the entries, from the decimal digits that they use.
pub(super) fn precision(stiffness: &SymmetricMatrix) -> f64 {
    let stride = stiffness.size().div_ceil(64);
    let sampled = (0..stiffness.size()).step_by(stride).flat_map(|j| stiffness.column(j).1.iter().take(16));
    let digits = |value: &f64| {
        format!("{value:e}").bytes().take_while(|&b| b != b'e').filter(u8::is_ascii_digit).count()
    };
    match sampled.map(digits).max() {
        Some(digits @ 6..=15) => 5.0 * 10f64.powi(-(digits as i32)),
        // Full precision, or round numbers typed by hand.
        _ => ROUND_OFF,
    }
}

/// The number of rigid-body modes among ascending eigenvalues, with `gross(mode)` as above.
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
