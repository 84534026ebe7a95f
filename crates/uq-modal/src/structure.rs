use std::borrow::Cow;

use uq_linalg::{Mat, MatRef, ModeRequest, SymmetricMatrix};

use crate::error::{expect_size, expect_some, require};
use crate::{Damping, Error, Reduction};

/// The frame in which the response to a base excitation is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// Against a fixed frame, as an accelerometer measures it.
    Absolute,
    /// Against the base, as strains follow it.
    Relative,
}

/// A spatial pattern of excitation, whose amplitude an analysis supplies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Load {
    /// Forces that act together, as `(row, size)`.
    Force(Vec<(usize, f64)>),
    /// A unit acceleration of the supports, which loads the structure by `−M r`.
    /// Damping acts on the motion relative to the base.
    Base {
        /// `r`: the static displacement of every row under a unit displacement of the supports.
        influence: Vec<f64>,
        /// The frame of the responses.
        motion: Motion,
    },
}

impl Load {
    /// A unit force on one row.
    pub fn unit_force(row: usize) -> Self {
        Self::Force(vec![(row, 1.0)])
    }
}

/// A finite-element model with its loads and the rows to observe. Rows count from 0.
#[derive(Clone, Debug)]
pub struct Structure {
    pub(crate) stiffness: SymmetricMatrix,
    /// With the entries of the supports, through which the base loads the other rows.
    pub(crate) mass: SymmetricMatrix,
    pub(crate) damping: Damping<SymmetricMatrix>,
    pub(crate) loads: Vec<Load>,
    /// Each is a sum of `(row, weight)`.
    responses: Vec<Vec<(usize, f64)>>,
    /// Whether each row is held; empty if none is.
    supports: Vec<bool>,
    pub(crate) static_correction: bool,
    pub(crate) is_enriched: bool,
}

impl Structure {
    /// Checks sizes and rows; [`reduce`](Self::reduce) checks the matrices themselves.
    ///
    /// # Errors
    ///
    /// If the sizes disagree, the damping is unsound, there is no load or no response, a load is not
    /// finite, or a loaded or observed row is empty or outside the model.
    pub fn new(
        stiffness: SymmetricMatrix,
        mass: SymmetricMatrix,
        damping: Damping<SymmetricMatrix>,
        loads: Vec<Load>,
        responses: Vec<usize>,
    ) -> Result<Self, Error> {
        let size = stiffness.size();
        expect_size("the size of the mass matrix", mass.size(), size)?;
        damping.check()?;
        if let Damping::Matrix(matrix) = &damping {
            expect_size("the size of the damping matrix", matrix.size(), size)?;
            matrix.check_semi_definite().map_err(Error::DampingMatrix)?;
        }
        expect_some("load", loads.len())?;
        expect_some("response", responses.len())?;
        let check_row = |row: usize| match row < size {
            false => Err(Error::RowOutOfRange { row, size }),
            true if stiffness.get(row, row) == 0.0 && mass.get(row, row) == 0.0 => {
                Err(Error::NullRow { row })
            }
            true => Ok(()),
        };
        let check_value = |value: f64| require(value.is_finite(), "an entry of a load", value, "finite");
        responses.iter().try_for_each(|&row| check_row(row))?;
        for load in &loads {
            match load {
                Load::Force(forces) => {
                    forces.iter().try_for_each(|&(row, value)| check_row(row).and(check_value(value)))?
                }
                Load::Base { influence, .. } => {
                    expect_size("the length of the influence vector", influence.len(), size)?;
                    influence.iter().try_for_each(|&value| check_value(value))?;
                }
            }
        }
        Ok(Self {
            stiffness,
            mass,
            damping,
            loads,
            responses: responses.into_iter().map(|row| vec![(row, 1.0)]).collect(),
            supports: Vec::new(),
            static_correction: true,
            is_enriched: false,
        })
    }

    /// The stiffness matrix, without the entries of any supports.
    pub fn stiffness(&self) -> &SymmetricMatrix {
        &self.stiffness
    }

    /// The mass matrix.
    pub fn mass(&self) -> &SymmetricMatrix {
        &self.mass
    }

    /// The damping.
    pub fn damping(&self) -> &Damping<SymmetricMatrix> {
        &self.damping
    }

    /// Holds rows that the matrices still have. A [`Load::Base`] moves them by their entries of
    /// its influence vector, and then includes the mass that couples them to the other rows.
    ///
    /// # Errors
    ///
    /// If a row lies outside the model.
    pub fn with_supports(mut self, rows: &[usize]) -> Result<Self, Error> {
        let size = self.mass.size();
        for &row in rows {
            self.supports.resize(size, false);
            *self.supports.get_mut(row).ok_or(Error::RowOutOfRange { row, size })? = true;
        }
        if !rows.is_empty() {
            self.stiffness = self.held(&self.stiffness).into_owned();
        }
        Ok(self)
    }

    /// Observes sums of `(row, weight)` in place of single rows, such as a sensor that points
    /// against its axis, or the difference of two motions.
    ///
    /// # Errors
    ///
    /// If there is no response, a row lies outside the model, or a weight is not finite.
    pub fn with_responses(self, responses: Vec<Vec<(usize, f64)>>) -> Result<Self, Error> {
        expect_some("response", responses.len())?;
        let size = self.mass.size();
        for &(row, weight) in responses.iter().flatten() {
            require(weight.is_finite(), "the weight of a response", weight, "finite")?;
            if row >= size {
                return Err(Error::RowOutOfRange { row, size });
            }
        }
        Ok(Self { responses, ..self })
    }

    /// Adds to the modes the static shapes of the forces that a damping matrix exerts. A local
    /// damper needs them, since it bends the structure in a way that the lowest modes cannot.
    /// The static correction is then on as well.
    ///
    /// The shapes are no modes to a [`Dispersion`](crate::Dispersion), which keeps its meaning.
    #[must_use]
    pub fn with_damper_shapes(self) -> Self {
        Self { is_enriched: true, static_correction: true, ..self }
    }

    /// Whether the static response of the modes left out is added. It is by default.
    #[must_use]
    pub fn with_static_correction(self, static_correction: bool) -> Self {
        Self { static_correction, is_enriched: self.is_enriched && static_correction, ..self }
    }

    /// Solves for the modes and projects the structure on them.
    ///
    /// # Errors
    ///
    /// If the matrices are unsound, the modes asked for cannot be found, or the damping or a base load
    /// does not suit them.
    pub fn reduce(self, request: &ModeRequest) -> Result<Reduction, Error> {
        Reduction::new(self, request)
    }

    /// A matrix of this structure without the entries of its supports.
    pub(crate) fn held<'a>(&self, matrix: &'a SymmetricMatrix) -> Cow<'a, SymmetricMatrix> {
        match self.supports.is_empty() {
            true => Cow::Borrowed(matrix),
            false => Cow::Owned(matrix.without_rows(|row| self.supports[row])),
        }
    }

    /// Forces without those that go straight into the supports.
    pub(crate) fn off_supports(&self, mut forces: Mat<f64>) -> Mat<f64> {
        for row in (0..self.supports.len()).filter(|&row| self.supports[row]) {
            forces.row_mut(row).fill(0.0);
        }
        forces
    }

    /// The point forces, a column per load.
    pub(crate) fn forces(&self) -> Mat<f64> {
        let mut forces = Mat::zeros(self.mass.size(), self.loads.len());
        for (column, load) in self.loads.iter().enumerate() {
            if let Load::Force(entries) = load {
                entries.iter().for_each(|&(row, value)| forces[(row, column)] += value);
            }
        }
        self.off_supports(forces)
    }

    /// `−mass · r` in the column of each base load.
    pub(crate) fn inertia_forces(&self, mass: &SymmetricMatrix) -> Result<Mat<f64>, Error> {
        let reversed = Mat::from_fn(mass.size(), self.loads.len(), |row, column| match &self.loads[column] {
            Load::Base { influence, .. } => -influence[row],
            Load::Force(_) => 0.0,
        });
        Ok(self.off_supports(mass.times(reversed.as_ref())?))
    }

    /// The forces of every kind of load, a column each.
    pub(crate) fn all_forces(&self) -> Result<Mat<f64>, Error> {
        Ok(self.forces() + self.inertia_forces(&self.mass)?)
    }

    /// What each response reads of each column of `motions`.
    pub(crate) fn observe(&self, motions: MatRef<'_, f64>) -> Mat<f64> {
        Mat::from_fn(self.responses.len(), motions.ncols(), |response, column| {
            self.responses[response].iter().map(|&(row, weight)| weight * motions[(row, column)]).sum()
        })
    }
}
