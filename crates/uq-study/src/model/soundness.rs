//! Signs that a stiffness and a mass do not belong together as they were given.

use uq_io::DofMap;
use uq_modal::SymmetricMatrix;

use super::placed::PlacedMatrix;
use crate::fault::Fault;
use crate::text::counted;

/// No real structure's typical `Kᵢᵢ / Mᵢᵢ` is as low as this, the square of 0.1 rad/s.
const LOWEST_RATIO: f64 = 1e-2;

/// Warnings, or a refusal where the matrices are surely swapped.
pub fn check(stiffness: &PlacedMatrix, mass: &PlacedMatrix, map: &DofMap) -> Result<Vec<String>, Fault> {
    let stiffness_name = stiffness.source.short_name();
    let mass_name = mass.source.short_name();
    let stiffnesses = stiffness.values.diagonal();
    let masses = mass.values.diagonal();
    let mut warnings = Vec::new();

    let pairs = stiffnesses.iter().zip(&masses).filter(|(k, m)| **k > 0.0 && **m > 0.0);
    let mut ratios: Vec<f64> = pairs.map(|(k, m)| k / m).collect();
    ratios.sort_by(f64::total_cmp);
    if ratios.get(ratios.len() / 2).is_some_and(|&median| median < LOWEST_RATIO) {
        if net_share(&mass.values) < 0.5 * net_share(&stiffness.values) {
            let cause = format!(
                "the stiffness and the mass are swapped: {mass_name} has the size and the signs of a \
                 stiffness, and {stiffness_name} those of a mass"
            );
            return Err(stiffness.source.place().fault(cause, "exchange the two"));
        }
        warnings.push(format!(
            "The stiffness {stiffness_name} is tiny beside the mass {mass_name}. Check their units, and \
             whether they are swapped."
        ));
    }

    let is_loose = |&row: &usize| stiffnesses[row] == 0.0 && masses[row] > 0.0;
    let loose: Vec<usize> = (0..map.labels().len()).filter(is_loose).collect();
    if let Some(&first) = loose.first() {
        warnings.push(format!(
            "{mass_name} has mass on {} without any stiffness, starting with {}. Check that both matrices \
             are of the same model.",
            counted(loose.len(), "DOF"),
            map.labels()[first]
        ));
    }
    Ok(warnings)
}

/// The sum of the entries over the sum of their sizes. Those of a stiffness largely cancel.
fn net_share(matrix: &SymmetricMatrix) -> f64 {
    let net: f64 = matrix.entries().map(|entry| entry.2).sum();
    let gross: f64 = matrix.entries().map(|entry| entry.2.abs()).sum();
    net.abs() / gross
}
