//! Assemblies of components that are not equally well known.

mod component;
mod draw;
mod excited;
mod member;

use uq_linalg::dense::{generalized_eigen, product};
use uq_linalg::{Mat, MatRef};

pub use component::Component;
pub use draw::DrawnAssembly;
pub use excited::{AssemblyLoad, ExcitedAssembly, Output, Point};
pub use member::{Member, Variation};

use crate::error::{expect_some, require};
use crate::{Error, ModalModel};

/// What a member's damping ratio means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ComponentDamping {
    /// Each mode of the assembly has the members' ratios, weighted by their shares of its strain energy.
    #[default]
    StrainEnergy,
    /// Each fixed-interface mode has its component's ratio. The assembly's modes then have others, and joints
    /// do not damp.
    FixedInterface,
}

/// Components and joints that share boundary DOFs.
///
/// ```
/// use uq_modal::{Assembly, Component, ComponentDamping, Member, SymmetricMatrix};
///
/// // A mass on a spring, whose foot a joint of the same stiffness ties to the ground.
/// let spring = SymmetricMatrix::from_triangle(2, &[(0, 0, 8.0), (1, 0, -8.0), (1, 1, 8.0)])?;
/// let oscillator = Component::reduce(&spring, &SymmetricMatrix::from_diagonal(&[0.0, 1.0])?, &[0], 1)?;
/// let members = vec![Member::new(oscillator, vec![1], 0.02)?, Member::new(Component::joint(&[8.0])?, vec![0, 1], 0.02)?];
/// let assembly = Assembly::new(members, &[0], ComponentDamping::StrainEnergy)?;
/// assert!((assembly.omega()[0] - 2.0).abs() < 1e-12);
/// # Ok::<(), uq_modal::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Assembly {
    members: Vec<Member>,
    damping: ComponentDamping,
    /// For each coordinate: the boundary DOFs, and then each member's own.
    is_fixed: Vec<bool>,
    boundary: usize,
    mass: Mat<f64>,
    /// Of unit modal mass.
    rigid_modes: Mat<f64>,
    /// All the others, of unit modal stiffness, since some may have no mass. Cutting them before a draw would
    /// bias its forces.
    elastic_modes: Mat<f64>,
    omega: Vec<f64>,
}

/// A mode whose `1 / ω²` is below this share of the first mode's has no mass, and follows its load statically.
const MASSLESS: f64 = 1e-13;

impl Assembly {
    /// Joins the members, and holds the boundary DOFs that are `fixed`.
    ///
    /// # Errors
    ///
    /// If the members do not all connect, a DOF's number is unused, there are too many coordinates, some
    /// motion has neither stiffness nor mass, or nothing can vibrate.
    pub fn new(mut members: Vec<Member>, fixed: &[usize], damping: ComponentDamping) -> Result<Self, Error> {
        expect_some("member", members.len())?;
        let boundary = members
            .iter()
            .flat_map(|member| &member.coordinates)
            .max()
            .map_or(0, |last| last.saturating_add(1));
        let own: usize =
            members.iter().map(|member| member.component.size() - member.component.boundary).sum();
        let most = ModalModel::MAX_MODES;
        let size = boundary.saturating_add(own);
        require(size <= most, "the number of coordinates", size as f64, format_args!("at most {most}"))?;
        check_connected(&members, boundary)?;

        let mut is_fixed = vec![false; size];
        for &row in fixed {
            *is_fixed[..boundary].get_mut(row).ok_or(Error::RowOutOfRange { row, size: boundary })? = true;
        }
        let mut next = boundary;
        for member in &mut members {
            let count = member.component.size() - member.component.boundary;
            member.coordinates.extend(next..next + count);
            next += count;
        }
        let mass = sum_of(&members, size, |component| component.mass.clone());
        let (rigid_modes, elastic_modes, omega) = (Mat::new(), Mat::new(), Vec::new());
        Self { members, damping, is_fixed, boundary, mass, rigid_modes, elastic_modes, omega }.solved()
    }

    fn solved(self) -> Result<Self, Error> {
        let free = Vec::from_iter((0..self.is_fixed.len()).filter(|&row| !self.is_fixed[row]));
        let shifts = self.members.iter().map(|member| member.component.shift()).filter(|&shift| shift > 0.0);
        let shift = shifts.reduce(f64::min).unwrap_or(1.0);
        let stiffness = self.stiffness();
        let part = |of: &Mat<f64>| Mat::from_fn(free.len(), free.len(), |i, j| of[(free[i], free[j])]);
        expect_some("coordinate that is not fixed", free.len())?;
        let [stiffness, mass] = [part(&stiffness), part(&self.mass)];
        // In this order the eigenvalues are `1 / (ω² + σ)`, so that modes without mass are no trouble.
        let eigen = generalized_eigen(mass.as_ref(), (&stiffness + &mass * shift).as_ref())?;
        let shapes = eigen.vectors.reverse_cols();
        let masses = Vec::from_iter(eigen.values.iter().rev().copied());
        let energies = product(shapes.transpose(), product(stiffness.as_ref(), shapes).as_ref());
        // The members' stiffnesses are free of rigid-body rounding, so the threshold can be low.
        let rigid = (0..free.len()).take_while(|&mode| energies[(mode, mode)] < 1e-9).count();
        expect_some(
            "mode that vibrates",
            masses[rigid..].iter().filter(|&&mass| mass > MASSLESS * masses[0]).count(),
        )?;

        let spread = |modes: std::ops::Range<usize>, norm: &dyn Fn(usize) -> f64| {
            let mut spread = Mat::zeros(self.is_fixed.len(), modes.len());
            for (col, mode) in modes.enumerate() {
                free.iter()
                    .zip(shapes.col(mode).iter())
                    .for_each(|(&row, value)| spread[(row, col)] = value / norm(mode).sqrt());
            }
            spread
        };
        let inverses = Vec::from_iter((rigid..free.len()).map(|mode| masses[mode] / energies[(mode, mode)]));
        Ok(Self {
            rigid_modes: spread(0..rigid, &|mode| masses[mode]),
            elastic_modes: spread(rigid..free.len(), &|mode| energies[(mode, mode)]),
            omega: inverses
                .iter()
                .take_while(|&&inverse| inverse > MASSLESS * inverses[0])
                .map(|inverse| inverse.sqrt().recip())
                .collect(),
            ..self
        })
    }

    fn stiffness(&self) -> Mat<f64> {
        sum_of(&self.members, self.is_fixed.len(), |component| {
            gram(component.split.stiffness_factor.transpose())
        })
    }

    /// The members.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The nominal angular frequencies of the elastic modes.
    pub fn omega(&self) -> &[f64] {
        &self.omega
    }

    /// The number of rigid-body modes.
    pub fn rigid_count(&self) -> usize {
        self.rigid_modes.ncols()
    }
}

/// `Fᵀ F`.
fn gram(factor: MatRef<'_, f64>) -> Mat<f64> {
    product(factor.transpose(), factor)
}

fn sum_of(members: &[Member], size: usize, matrix: impl Fn(&Component) -> Mat<f64>) -> Mat<f64> {
    let mut sum = Mat::zeros(size, size);
    for member in members {
        let own = matrix(&member.component);
        for (j, &col) in member.coordinates.iter().enumerate() {
            member.coordinates.iter().enumerate().for_each(|(i, &row)| sum[(row, col)] += own[(i, j)]);
        }
    }
    sum
}

fn check_connected(members: &[Member], dofs: usize) -> Result<(), Error> {
    let mut is_reached = vec![false; dofs];
    let mut waiting = Vec::from_iter(1..members.len());
    let mut next = Some(0);
    while let Some(member) = next {
        members[member].coordinates.iter().for_each(|&dof| is_reached[dof] = true);
        let touches = |&other: &usize| members[other].coordinates.iter().any(|&dof| is_reached[dof]);
        next = waiting.iter().position(touches).map(|at| waiting.remove(at));
    }
    match (waiting.first(), is_reached.iter().position(|reached| !reached)) {
        (Some(&member), _) => Err(Error::Disconnected { member }),
        (None, Some(row)) => Err(Error::NullRow { row }),
        (None, None) => Ok(()),
    }
}
