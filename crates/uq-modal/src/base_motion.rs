//! What the stiffness and the mass say about the motion of a base.

use uq_linalg::dense::product;
use uq_linalg::{MatRef, Modes, Pencil, SymmetricMatrix};

use crate::Error;
use crate::error::expect_size;

/// A force below this share of what the row's stiffness could exert is the rounding of a file.
const ROUNDING: f64 = 1e-5;

/// A diagonal this far above its row's other entries is a support, written as a penalty.
const PENALTY: f64 = 1e7;

fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

/// The rows on which a motion leaves an elastic force. A rigid motion of the whole leaves none,
/// but next to supports that were eliminated from the matrix.
///
/// # Errors
///
/// If the motion has not one entry for each row.
///
/// ```
/// use uq_modal::{SymmetricMatrix, strained_rows};
///
/// // Two springs in a row, the first of them on the ground.
/// let stiffness = SymmetricMatrix::from_triangle(2, &[(0, 0, 2.0), (1, 0, -1.0), (1, 1, 1.0)])?;
/// assert_eq!(strained_rows(&stiffness, &[1.0, 1.0])?, [0]);
/// assert_eq!(strained_rows(&stiffness, &[1.0, 0.0])?, [0, 1]);
/// # Ok::<(), uq_modal::Error>(())
/// ```
pub fn strained_rows(stiffness: &SymmetricMatrix, motion: &[f64]) -> Result<Vec<usize>, Error> {
    expect_size("the length of the motion", motion.len(), stiffness.size())?;
    let forces = stiffness.times(column(motion))?;
    let roots: Vec<f64> = stiffness.diagonal().iter().map(|entry| entry.abs().sqrt()).collect();
    let mut is_penalty = vec![false; motion.len()];
    penalty_rows(stiffness).into_iter().for_each(|row| is_penalty[row] = true);
    // An entry is rounded relative to its row's and its column's diagonals, even if it is near zero.
    let mut reach = vec![0.0_f64; motion.len()];
    for (row, col, _) in stiffness.entries().filter(|entry| !is_penalty[entry.1]) {
        reach[row] = reach[row].max(roots[col] * motion[col].abs());
    }
    let is_strained = |&row: &usize| forces[(row, 0)].abs() > ROUNDING * roots[row] * reach[row];
    Ok((0..motion.len()).filter(is_strained).collect())
}

/// The rows that a very stiff spring holds to the ground, as some solvers write their supports.
pub fn penalty_rows(stiffness: &SymmetricMatrix) -> Vec<usize> {
    let mut couplings = vec![0.0_f64; stiffness.size()];
    for (row, _, value) in stiffness.entries().filter(|entry| entry.0 != entry.1) {
        couplings[row] = couplings[row].max(value.abs());
    }
    let diagonal = stiffness.diagonal();
    let stiffest = couplings.iter().copied().fold(0.0, f64::max);
    (0..diagonal.len()).filter(|&row| stiffest > 0.0 && diagonal[row] > PENALTY * stiffest).collect()
}

/// The rows that some solvers leave in place of their supports: coupled to nothing, and with a
/// stiffness of 1 or equal to their mass. There are none unless other rows are coupled.
pub fn unit_diagonal_rows(stiffness: &SymmetricMatrix, mass: &SymmetricMatrix) -> Vec<usize> {
    let is_unit = |&row: &usize| {
        let diagonal = stiffness.get(row, row);
        diagonal > 0.0 && (diagonal == 1.0 || diagonal == mass.get(row, row))
    };
    let mut rows = Vec::from_iter((0..stiffness.size()).filter(is_unit));
    if rows.is_empty() {
        return rows;
    }
    let mut is_coupled = vec![false; stiffness.size().max(mass.size())];
    for (row, col, value) in stiffness.entries().chain(mass.entries()) {
        is_coupled[row] |= row != col && value != 0.0;
    }
    let is_any_coupled = is_coupled.contains(&true);
    rows.retain(|&row| is_any_coupled && !is_coupled[row]);
    rows
}

/// The static motion of every row when the supports move as given and nothing else is loaded:
/// `r_f = −K_ff⁻¹ K_fs r_s`. The entries of `motion` on the other rows are not read.
///
/// # Errors
///
/// If the sizes differ, or the supports do not hold the structure.
pub fn static_shape(
    stiffness: &SymmetricMatrix,
    is_support: &[bool],
    motion: &[f64],
) -> Result<Vec<f64>, Error> {
    expect_size("the number of flags of supports", is_support.len(), stiffness.size())?;
    expect_size("the length of the motion", motion.len(), stiffness.size())?;
    let imposed: Vec<f64> =
        motion.iter().zip(is_support).map(|(&motion, &is_held)| if is_held { motion } else { 0.0 }).collect();
    let mut loads = -stiffness.times(column(&imposed))?;
    (0..motion.len()).filter(|&row| is_support[row]).for_each(|row| loads[(row, 0)] = 0.0);
    let free = stiffness.without_rows(|row| is_support[row]);
    // A pencil wants a mass, which a static solve does not use.
    let pencil = Pencil::new(&free, &SymmetricMatrix::from_diagonal(&free.diagonal())?)?;
    let following = match pencil.displacements(loads.as_ref()) {
        Err(uq_linalg::Error::Singular) => return Err(Error::FreeBase),
        solved => solved?,
    };
    Ok(imposed
        .iter()
        .zip(following.col_as_slice(0))
        .map(|(imposed, following)| imposed + following)
        .collect())
}

/// How the modes share the mass that moves in one rigid motion.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EffectiveMasses {
    /// `rᵀ M r`.
    pub total: f64,
    /// `(φᵀ M r)²` of each mode. All the modes together lack only what moves with the supports.
    pub of_modes: Vec<f64>,
}

impl EffectiveMasses {
    /// `mass` and `motion` include the rows of the supports, where the model has them.
    ///
    /// # Errors
    ///
    /// If the sizes differ.
    pub fn new(mass: &SymmetricMatrix, modes: &Modes, motion: &[f64]) -> Result<Self, Error> {
        expect_size("the length of the modes", modes.shapes().nrows(), mass.size())?;
        let momentum = mass.times(column(motion))?;
        let participations = product(modes.shapes().transpose(), momentum.as_ref());
        Ok(Self {
            total: product(column(motion).transpose(), momentum.as_ref())[(0, 0)],
            of_modes: participations.col_as_slice(0).iter().map(|factor| factor * factor).collect(),
        })
    }
}
