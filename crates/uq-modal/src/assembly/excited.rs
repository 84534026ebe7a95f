//! An assembly with its loads and outputs, prepared for its draws.

use uq_linalg::dense::{add_product, product};
use uq_linalg::{Mat, MatRef};

use super::{Assembly, Member};
use crate::error::{expect_size, expect_some, require};
use crate::{Error, Motion, Quantity};

/// A place and a direction in an assembly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Point {
    /// A boundary DOF, by its number.
    Boundary(usize),
    /// Within a member, by the [weights](super::Component::weights_of) of its coordinates.
    Interior(usize, Vec<f64>),
}

/// A pattern of excitation, whose amplitude an analysis supplies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum AssemblyLoad {
    /// Forces that act together, each with its size.
    Force(Vec<(Point, f64)>),
    /// The accelerations of some fixed DOFs, which must make a rigid motion.
    Base(Vec<(usize, f64)>),
}

/// What is observed of an assembly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Output {
    /// A weighted sum of motions. An acceleration includes that of the base or the free body, if it is
    /// [`Motion::Absolute`]; a displacement or a velocity never does.
    Motion(Vec<(Point, f64)>, Quantity, Motion),
    /// The sum of the forces on these members at a boundary DOF. With all that touch a fixed DOF, it is the
    /// support's reaction.
    InterfaceForce(Vec<usize>, usize),
    /// A stress or an element's force, by a member and the [weights](super::Component::weights_of) of its
    /// coordinates. It follows the draw's own stiffness.
    Recovered(usize, Vec<f64>),
}

/// An [`Assembly`] with loads and outputs.
#[derive(Clone, Debug)]
pub struct ExcitedAssembly {
    pub(super) assembly: Assembly,
    pub(super) outputs: Vec<Output>,
    pub(super) probes: Vec<Probes>,
    /// The rigid-body mass, between the modes and those columns.
    pub(super) rigid_mass: Mat<f64>,
    /// A row for each elastic mode and a column for each load, after inertia relief.
    pub(super) forces: Mat<f64>,
    /// A row for each output, which is 0 unless it is a motion.
    pub(super) motions: Mat<f64>,
    /// Each output's response to the rigid-body motion of each load.
    pub(super) rigid_response: Mat<f64>,
}

/// One member's share of the elastic modes, followed by a column for each output. The work of its forces
/// along that column is its share of the output, so one product gives a draw's matrices and its outputs.
#[derive(Clone, Debug)]
pub(super) struct Probes {
    pub motions: Mat<f64>,
    pub strains: Mat<f64>,
    pub inertias: Mat<f64>,
}

impl Assembly {
    /// Adds loads and outputs. There may be none, for the natural frequencies alone.
    ///
    /// # Errors
    ///
    /// If a member or a DOF does not exist, a base is not fixed or strains a member, the assembly on a base is
    /// free, or a recovered output responds to a rigid motion.
    pub fn excited(self, loads: &[AssemblyLoad], outputs: Vec<Output>) -> Result<ExcitedAssembly, Error> {
        let size = self.is_fixed.len();
        let modes = self.elastic_modes.as_ref();
        let mut forces = Mat::zeros(size, loads.len());
        let mut accelerations = Mat::zeros(size, loads.len());
        for (at, load) in loads.iter().enumerate() {
            match load {
                AssemblyLoad::Force(terms) => forces.subcols_mut(at, 1).copy_from(self.weights(terms)?),
                AssemblyLoad::Base(terms) => {
                    accelerations.subcols_mut(at, 1).copy_from(self.base_motion(terms)?)
                }
            }
        }
        let free_body = product(self.rigid_modes.transpose(), forces.as_ref());
        add_product(accelerations.as_mut(), 1.0, self.rigid_modes.as_ref(), free_body.as_ref());
        add_product(forces.as_mut(), -1.0, self.mass.as_ref(), accelerations.as_ref());

        let mut motions = Mat::zeros(outputs.len(), size);
        let mut rigid_response = Mat::zeros(outputs.len(), loads.len());
        for (at, output) in outputs.iter().enumerate() {
            self.check(output)?;
            if let Output::Motion(terms, quantity, frame) = output {
                motions.subrows_mut(at, 1).copy_from(self.weights(terms)?.transpose());
                if (*quantity, *frame) == (Quantity::Acceleration, Motion::Absolute) {
                    rigid_response
                        .subrows_mut(at, 1)
                        .copy_from(product(motions.subrows(at, 1), accelerations.as_ref()));
                }
            }
        }

        let width = modes.ncols() + outputs.len();
        let mut rigid_mass = Mat::zeros(width, width);
        let mut probes = Vec::new();
        for (index, member) in self.members.iter().enumerate() {
            let [for_stiffness, for_mass] = probe_columns(index, member, modes, &outputs);
            let split = &member.component.split;
            add_product(
                rigid_mass.as_mut(),
                1.0,
                for_mass.transpose(),
                product(split.rigid_mass.as_ref(), for_mass.as_ref()).as_ref(),
            );
            let mut unbalanced =
                product(member.component.mass.as_ref(), member.local(accelerations.as_ref()).as_ref());
            unbalanced -= interior_forces(index, member, loads);
            add_product(
                rigid_response.as_mut(),
                1.0,
                for_mass.split_at_col(modes.ncols()).1.transpose(),
                unbalanced.as_ref(),
            );
            probes.push(Probes {
                strains: product(split.stiffness_factor.transpose(), for_stiffness.as_ref()),
                inertias: product(split.mass_factor.transpose(), for_mass.as_ref()),
                motions: for_stiffness,
            });
        }
        let [forces, motions] =
            [product(modes.transpose(), forces.as_ref()), product(motions.as_ref(), modes)];
        Ok(ExcitedAssembly { assembly: self, outputs, probes, rigid_mass, forces, motions, rigid_response })
    }

    fn member(&self, member: usize) -> Result<&Member, Error> {
        self.members
            .get(member)
            .ok_or_else(|| crate::error::refuse("the index", member as f64, "that of a member"))
    }

    fn check_dof(&self, row: usize) -> Result<(), Error> {
        if row < self.boundary { Ok(()) } else { Err(Error::RowOutOfRange { row, size: self.boundary }) }
    }

    fn check(&self, output: &Output) -> Result<(), Error> {
        match output {
            Output::Motion(terms, ..) => expect_some("term", terms.len()),
            Output::Recovered(member, weights) => self.member(*member)?.component.check_recovery(weights),
            Output::InterfaceForce(members, dof) => members.iter().try_for_each(|&member| {
                self.check_dof(*dof)?;
                require(
                    self.member(member)?.coordinates.contains(dof),
                    "the DOF",
                    *dof as f64,
                    "on the member's boundary",
                )
            }),
        }
    }

    /// A sum of points, as a column over all coordinates.
    fn weights(&self, terms: &[(Point, f64)]) -> Result<Mat<f64>, Error> {
        let mut sum = Mat::zeros(self.is_fixed.len(), 1);
        for (point, size) in terms {
            match point {
                Point::Boundary(dof) => self.check_dof(*dof).map(|()| sum[(*dof, 0)] += size)?,
                Point::Interior(member, weights) => {
                    let coordinates = &self.member(*member)?.coordinates;
                    expect_size("the number of weights", weights.len(), coordinates.len())?;
                    coordinates.iter().zip(weights).for_each(|(&row, weight)| sum[(row, 0)] += size * weight);
                }
            }
        }
        uq_linalg::dense::check_finite(sum.as_ref())?;
        Ok(sum)
    }

    /// The static shape under a motion of fixed DOFs.
    fn base_motion(&self, terms: &[(usize, f64)]) -> Result<Mat<f64>, Error> {
        if self.rigid_count() > 0 {
            return Err(Error::FreeBase);
        }
        let mut motion =
            self.weights(&Vec::from_iter(terms.iter().map(|&(dof, size)| (Point::Boundary(dof), size))))?;
        for &(dof, _) in terms {
            require(self.is_fixed[dof], "a DOF of the base", dof as f64, "fixed")?;
        }
        let stiffness = self.stiffness();
        let modal =
            product(self.elastic_modes.transpose(), product(stiffness.as_ref(), motion.as_ref()).as_ref());
        add_product(motion.as_mut(), -1.0, self.elastic_modes.as_ref(), modal.as_ref());

        // A rigid motion has far less strain energy than the softest vibration of the same size.
        let kinetic =
            product(motion.transpose(), product(self.mass.as_ref(), motion.as_ref()).as_ref())[(0, 0)];
        let energy = |member: &Member| {
            product(
                member.component.split.stiffness_factor.transpose(),
                member.local(motion.as_ref()).as_ref(),
            )
            .squared_norm_l2()
        };
        let energies = self.members.iter().map(energy).enumerate();
        match energies.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((member, energy)) if energy > 1e-5 * kinetic * self.omega[0].powi(2) => {
                Err(Error::StrainingBase { member })
            }
            _ => Ok(motion),
        }
    }
}

/// The columns of [`Probes`], for the stiffness and for the mass.
fn probe_columns(index: usize, member: &Member, modes: MatRef<'_, f64>, outputs: &[Output]) -> [Mat<f64>; 2] {
    let mut for_mass = Mat::zeros(member.coordinates.len(), modes.ncols() + outputs.len());
    for_mass.subcols_mut(0, modes.ncols()).copy_from(member.local(modes));
    let mut for_stiffness = for_mass.clone();
    for (col, output) in (modes.ncols()..).zip(outputs) {
        match output {
            Output::InterfaceForce(members, dof) if members.contains(&index) => {
                for row in (0..member.component.boundary).filter(|&row| member.coordinates[row] == *dof) {
                    for_mass[(row, col)] = 1.0;
                    for_stiffness[(row, col)] = 1.0;
                }
            }
            Output::Recovered(own, weights) if *own == index => {
                for_stiffness.subcols_mut(col, 1).copy_from(member.component.dual_of(weights));
            }
            _ => {}
        }
    }
    [for_stiffness, for_mass]
}

/// The forces within a member, on its coordinates, with a column for each load.
fn interior_forces(index: usize, member: &Member, loads: &[AssemblyLoad]) -> Mat<f64> {
    let mut forces = Mat::zeros(member.coordinates.len(), loads.len());
    for (col, load) in loads.iter().enumerate() {
        let AssemblyLoad::Force(terms) = load else { continue };
        for (point, size) in terms {
            if let Point::Interior(own, weights) = point
                && *own == index
            {
                forces
                    .col_as_slice_mut(col)
                    .iter_mut()
                    .zip(weights)
                    .for_each(|(sum, weight)| *sum += size * weight);
            }
        }
    }
    forces
}
