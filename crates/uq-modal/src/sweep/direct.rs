//! One pivoted LU factorisation per frequency: the last resort of the sweep.

use uq_linalg::dense::solve_complex;
use uq_linalg::{Mat, c64};

use crate::{Error, Realisation};

pub(super) struct Direct<'a> {
    structure: &'a Realisation,
    matrices: [Mat<f64>; 3],
}

impl<'a> Direct<'a> {
    pub fn new(structure: &'a Realisation) -> Self {
        Self { structure, matrices: [structure.mass(), structure.damping(), structure.stiffness()] }
    }

    pub fn solve(
        &self,
        forces: &Mat<c64>,
        omega: f64,
        response: &mut Mat<c64>,
        row: usize,
    ) -> Result<(), Error> {
        let [mass, damping, stiffness] = &self.matrices;
        let model = &self.structure.model;
        let size = mass.nrows();
        let weight = self.structure.damping_weight(c64::new(0.0, omega)).0;
        // Rows of like size let the pivoting choose well.
        let scales: Vec<f64> = model.omega.iter().map(|natural| 1.0 / natural.hypot(omega)).collect();
        let impedance = Mat::from_fn(size, size, |i, j| {
            (weight * damping[(i, j)] + (stiffness[(i, j)] - omega * omega * mass[(i, j)]))
                * (scales[i] * scales[j])
        });
        let scaled = Mat::from_fn(size, forces.ncols(), |i, case| forces[(i, case)] * scales[i]);
        let solution =
            solve_complex(impedance.as_ref(), scaled.as_ref()).map_err(|_| Error::Unbounded { omega })?;
        for column in 0..response.ncols() {
            let case = column / model.response_count();
            let observed = column % model.response_count();
            response[(row, column)] =
                (0..size).map(|i| solution[(i, case)] * (scales[i] * model.responses[(i, observed)])).sum();
        }
        Ok(())
    }
}
