use uq_linalg::{Mat, ModeRequest, SymmetricMatrix};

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
    pub(crate) mass: SymmetricMatrix,
    pub(crate) damping: Damping<SymmetricMatrix>,
    pub(crate) loads: Vec<Load>,
    pub(crate) responses: Vec<usize>,
    pub(crate) static_correction: bool,
}

impl Structure {
    /// Checks sizes and rows; [`reduce`](Self::reduce) checks the matrices themselves.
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
        Ok(Self { stiffness, mass, damping, loads, responses, static_correction: true })
    }

    /// Whether the static response of the modes left out is added. It is by default.
    #[must_use]
    pub fn with_static_correction(self, static_correction: bool) -> Self {
        Self { static_correction, ..self }
    }

    /// Solves for the modes and projects the structure on them.
    pub fn reduce(self, request: &ModeRequest) -> Result<Reduction, Error> {
        Reduction::new(self, request)
    }

    /// The point forces, a column per load.
    pub(crate) fn forces(&self) -> Mat<f64> {
        let mut forces = Mat::zeros(self.mass.size(), self.loads.len());
        for (column, load) in self.loads.iter().enumerate() {
            if let Load::Force(entries) = load {
                entries.iter().for_each(|&(row, value)| forces[(row, column)] += value);
            }
        }
        forces
    }

    /// `−mass · r` in the column of each base load.
    pub(crate) fn inertia_forces(&self, mass: &SymmetricMatrix) -> Result<Mat<f64>, Error> {
        let reversed = Mat::from_fn(mass.size(), self.loads.len(), |row, column| match &self.loads[column] {
            Load::Base { influence, .. } => -influence[row],
            Load::Force(_) => 0.0,
        });
        Ok(mass.times(reversed.as_ref())?)
    }
}
