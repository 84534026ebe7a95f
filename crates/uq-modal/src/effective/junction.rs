//! The modes of a structure held at a junction (Dubreuil et al. 2018, section 2.1).

use uq_linalg::dense::product;
use uq_linalg::{Mat, MatRef, ModeRequest, Pencil, SymmetricMatrix, tracking};

use super::{ModalTerms, Transfer};
use crate::Error;
use crate::error::{expect_size, expect_some, require};

/// A structure's modes with some rows held, and its static shapes when each of those moves.
#[derive(Clone, Debug)]
pub struct Junction {
    rows: Vec<usize>,
    held: Pencil,
    mass: SymmetricMatrix,
    eigenvalues: Vec<f64>,
    shapes: Mat<f64>,
    static_shapes: Mat<f64>,
    /// `L`, by mode and junction row.
    participation: Mat<f64>,
    condensed_stiffness: Mat<f64>,
    condensed_mass: Mat<f64>,
}

impl Junction {
    /// Solves for the modes. The matrices include the junction's `rows`, and holding those must
    /// leave no rigid-body motion.
    ///
    /// # Errors
    ///
    /// If the sizes differ, `rows` is empty, repeats a row or names one outside the model, or the held
    /// structure cannot be solved or can still move freely.
    pub fn new(
        stiffness: &SymmetricMatrix,
        mass: &SymmetricMatrix,
        rows: &[usize],
        request: &ModeRequest,
    ) -> Result<Self, Error> {
        let size = stiffness.size();
        expect_some("junction row", rows.len())?;
        expect_size("the size of the mass matrix", mass.size(), size)?;
        let mut is_held = vec![false; size];
        let mut moves = Mat::zeros(size, rows.len());
        for (column, &row) in rows.iter().enumerate() {
            if row >= size {
                return Err(Error::RowOutOfRange { row, size });
            }
            if is_held[row] {
                return Err(Error::JunctionRow { row, place: "listed once" });
            }
            is_held[row] = true;
            moves[(row, column)] = 1.0;
        }
        // Emptied rows drop out of a pencil, so all vectors keep the model's numbering.
        let interior = |matrix: &SymmetricMatrix| {
            let entries: Vec<_> =
                matrix.entries().filter(|&(i, j, _)| i >= j && !is_held[i] && !is_held[j]).collect();
            SymmetricMatrix::from_triangle(size, &entries)
        };
        let held = Pencil::new(&interior(stiffness)?, &interior(mass)?)?;
        let modes = held.modes(request)?;
        let rigid = modes.rigid_count();
        require(rigid == 0, "the number of rigid-body modes with the junction held", rigid as f64, "0")?;
        let mut forces = stiffness.times(moves.as_ref())?;
        rows.iter().for_each(|&row| forces.row_mut(row).fill(0.0));
        let static_shapes = moves - held.displacements(forces.as_ref())?;
        Ok(Self {
            participation: product(modes.shapes().transpose(), mass.times(static_shapes.as_ref())?.as_ref()),
            condensed_stiffness: stiffness.project(static_shapes.as_ref())?,
            condensed_mass: mass.project(static_shapes.as_ref())?,
            eigenvalues: modes.eigenvalues().to_vec(),
            shapes: modes.shapes().to_owned(),
            rows: rows.to_vec(),
            mass: mass.clone(),
            static_shapes,
            held,
        })
    }

    /// The eigenvalues ω², rising unless [paired](Self::paired_with) by shape.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// The junction modes `ψ`: a column for each junction row.
    pub fn static_shapes(&self) -> MatRef<'_, f64> {
        self.static_shapes.as_ref()
    }

    /// For each mode of the reference, the mode of this structure whose shape is most like it.
    /// Solve for a few more modes than the reference has, since some may have moved past its last.
    ///
    /// # Errors
    ///
    /// If this structure has fewer modes than the reference, or another number of rows.
    pub fn paired_with(mut self, reference: &Self) -> Result<Self, Error> {
        let own = self.eigenvalues.len();
        let count = reference.eigenvalues.len();
        require(own >= count, "the number of modes", own as f64, "at least the reference's")?;
        let overlaps = product(self.mass.times(reference.shapes.as_ref())?.transpose(), self.shapes.as_ref());
        let clusters = match reference.eigenvalues.is_sorted() {
            true => tracking::clusters(&reference.eigenvalues, count),
            false => (0..count).map(|mode| mode..mode + 1).collect(),
        };
        let (modes, _) = tracking::follow(&clusters, overlaps.as_ref());
        self.eigenvalues = modes.iter().map(|&mode| self.eigenvalues[mode]).collect();
        self.shapes = Mat::from_fn(self.shapes.nrows(), count, |row, k| self.shapes[(row, modes[k])]);
        self.participation =
            Mat::from_fn(count, self.rows.len(), |k, row| self.participation[(modes[k], row)]);
        Ok(self)
    }

    /// The transfer function from the row `input` to the row `output`.
    ///
    /// # Errors
    ///
    /// If a row is outside the model, empty, or on the wrong side of the junction for this transfer, or
    /// [`ModalTerms::new`] refuses the terms.
    pub fn terms(&self, transfer: Transfer, output: usize, input: usize) -> Result<ModalTerms, Error> {
        let products = |a: MatRef<'_, f64>, i: usize, b: MatRef<'_, f64>, j: usize| -> Vec<f64> {
            a.row(i).iter().zip(b.row(j).iter()).map(|(a, b)| a * b).collect()
        };
        let shapes = self.shapes.as_ref();
        let participation = self.participation.transpose();
        let (effective, static_part, mass) = match transfer {
            Transfer::Flexibility => {
                let effective = products(shapes, self.inside(output)?, shapes, self.inside(input)?);
                let force = Mat::from_fn(shapes.nrows(), 1, |row, _| f64::from(row == input));
                let modal: f64 =
                    effective.iter().zip(&self.eigenvalues).map(|(e, eigenvalue)| e / eigenvalue).sum();
                (effective, self.held.displacements(force.as_ref())?[(output, 0)] - modal, 0.0)
            }
            Transfer::Transmissibility => {
                let a = self.inside(output)?;
                let c = self.column(input)?;
                (products(shapes, a, participation, c), self.static_shapes[(a, c)], 0.0)
            }
            Transfer::Stiffness => {
                let c = self.column(output)?;
                let d = self.column(input)?;
                (
                    products(participation, c, participation, d),
                    self.condensed_stiffness[(c, d)],
                    self.condensed_mass[(c, d)],
                )
            }
        };
        ModalTerms::new(transfer, self.eigenvalues.clone(), effective, static_part, mass)
    }

    fn inside(&self, row: usize) -> Result<usize, Error> {
        match self.shapes.nrows() {
            size if row >= size => Err(Error::RowOutOfRange { row, size }),
            _ if self.rows.contains(&row) => Err(Error::JunctionRow { row, place: "off the junction" }),
            _ if self.held.null_rows().contains(&row) => Err(Error::NullRow { row }),
            _ => Ok(row),
        }
    }

    fn column(&self, row: usize) -> Result<usize, Error> {
        let missing = Error::JunctionRow { row: row.min(usize::MAX - 1), place: "on the junction" };
        self.rows.iter().position(|&held| held == row).ok_or(missing)
    }
}
