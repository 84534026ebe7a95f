use uq_linalg::{MatRef, Pencil, SymmetricMatrix};
use uq_modal::Damping;

use crate::error::{count, expect_size, non_negative, positive, require};
use crate::gauge::patterns;
use crate::stepping::{Extras, Operator, System, integrate};
use crate::{Error, Gauge, GroundMotion, Hysteresis, RandomLaw, Response};

/// A spring with a hysteretic law, whose deformation is a gauge of the structure.
#[derive(Clone, Debug)]
pub struct Hinge {
    pub(crate) gauge: Gauge,
    pub(crate) law: Box<dyn Hysteresis>,
    pub(crate) random: Option<RandomLaw>,
}

impl Hinge {
    /// A hinge whose law is certain.
    pub fn new(deformation: Gauge, law: impl Hysteresis + 'static) -> Self {
        Self { gauge: deformation, law: Box::new(law), random: None }
    }

    /// Sets the law that a [`MixedModel`](crate::MixedModel) draws in place of the nominal one.
    #[must_use]
    pub fn with_random_law(self, law: RandomLaw) -> Self {
        Self { random: Some(law), ..self }
    }

    /// The stiffness matrix of hinges at their initial slopes, in a model of `size` rows.
    ///
    /// # Errors
    ///
    /// If the size is out of range, a hinge's gauge does not suit it, or a law's initial stiffness or
    /// yield deformation is not positive and finite.
    pub fn initial_stiffness(hinges: &[Self], size: usize) -> Result<SymmetricMatrix, Error> {
        let mut entries = Vec::new();
        for Self { gauge, law, .. } in hinges {
            gauge.check(size)?;
            positive("the initial stiffness of a hinge", law.initial_stiffness())?;
            positive("the yield deformation of a hinge", law.yield_deformation())?;
            for &(col, right) in &gauge.terms {
                let below = gauge.terms.iter().filter(|term| term.0 >= col);
                entries.extend(below.map(|&(row, left)| (row, col, left * law.initial_stiffness() * right)));
            }
        }
        Ok(SymmetricMatrix::from_triangle(size, &entries)?)
    }

    /// What is left of a stiffness that holds the hinges at their initial slopes, without them.
    ///
    /// # Errors
    ///
    /// [`Error::HingesAbsent`] if the stiffness is too soft to hold them, and as for
    /// [`initial_stiffness`](Self::initial_stiffness).
    pub fn removed_from(hinges: &[Self], stiffness: &SymmetricMatrix) -> Result<SymmetricMatrix, Error> {
        let springs = Self::initial_stiffness(hinges, stiffness.size())?;
        let less = |share: f64| SymmetricMatrix::combination(&[(1.0, stiffness), (-share, &springs)]);
        // A file's few digits may leave a spring a little softer than its law.
        if less(0.9999)?.check_semi_definite().is_err() {
            return Err(Error::HingesAbsent);
        }
        Ok(less(1.0)?)
    }
}

/// A held linear structure with hinges, on moving ground (Eq. 4):
/// `M ü + D u̇ + K u + Pᵀ f(P u) = −M r a(t)`.
///
/// `u` is relative to the ground. `K` holds the hinges at their initial slopes, `P u` is their
/// deformation, and `f` what their forces differ from those slopes by. There is no weight and no
/// P-delta effect until [`with_gravity`](Self::with_gravity) adds them.
///
/// ```
/// use uq_nonlinear::{Bilinear, Damping, Frame, Gauge, GroundMotion, Hinge, SymmetricMatrix};
///
/// // A unit mass on a spring of 100 and a hinge of 100, which yields at a force of 1.
/// let spring = SymmetricMatrix::from_diagonal(&[100.0])?;
/// let mass = SymmetricMatrix::from_diagonal(&[1.0])?;
/// let hinge = Hinge::new(Gauge::row(0), Bilinear::new(100.0, 1.0, 0.0)?);
/// let damping = Damping::Rayleigh { mass: 40.0, stiffness: 0.0 };
/// let frame = Frame::new(&spring, mass, damping, vec![hinge], vec![1.0])?;
///
/// // Under a steady force of 5 the spring takes 4, and so moves four times as far as yield.
/// let response = frame.respond(&GroundMotion::new(0.01, vec![5.0; 1000])?)?;
/// assert!((response.ductility() - 4.0).abs() < 1e-6);
/// # Ok::<(), uq_nonlinear::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) stiffness: SymmetricMatrix,
    pub(crate) mass: SymmetricMatrix,
    pub(crate) damping: Damping<SymmetricMatrix>,
    pub(crate) hinges: Vec<Hinge>,
    /// The load is `−M` times this, which is `r` unless mass couples to the supports.
    pub(crate) influence: Vec<f64>,
    /// `r` itself.
    with_ground: Vec<f64>,
    pub(crate) gauges: Vec<Gauge>,
    /// The displacement under the weight, with the hinges at their initial slopes.
    pub(crate) sag: Option<Vec<f64>>,
}

impl Frame {
    /// The most hinges, and the most gauges, that a frame may have.
    pub const MAX_HINGES: usize = 2000;

    /// The most that the rows times the hinges may be.
    pub const MAX_ROWS_BY_HINGES: usize = 100_000_000;

    /// A frame from the stiffness of everything but its hinges. `influence` is `r`: the motion of
    /// each row when the ground moves by one unit. Rayleigh damping uses the initial stiffness,
    /// hinges included.
    ///
    /// # Errors
    ///
    /// If the sizes disagree, the hinges are too many or unsound, an influence is not finite, or the
    /// damping is not sound Rayleigh factors or a positive semi-definite matrix.
    pub fn new(
        stiffness: &SymmetricMatrix,
        mass: SymmetricMatrix,
        damping: Damping<SymmetricMatrix>,
        hinges: Vec<Hinge>,
        influence: Vec<f64>,
    ) -> Result<Self, Error> {
        let size = stiffness.size();
        expect_size("the size of the mass matrix", mass.size(), size)?;
        expect_size("the length of the influence vector", influence.len(), size)?;
        count(
            "the number of hinges",
            hinges.len(),
            0,
            Self::MAX_HINGES.min(Self::MAX_ROWS_BY_HINGES / size),
        )?;
        influence
            .iter()
            .try_for_each(|&share| require(share.is_finite(), "an influence", share, "finite"))?;
        match &damping {
            &Damping::Rayleigh { mass, stiffness } => [mass, stiffness]
                .into_iter()
                .try_for_each(|factor| non_negative("a Rayleigh factor", factor))?,
            Damping::Matrix(matrix) => {
                expect_size("the size of the damping matrix", matrix.size(), size)?;
                matrix.check_semi_definite().map_err(uq_modal::Error::DampingMatrix)?;
            }
            _ => return Err(Error::Damping),
        }
        let springs = Hinge::initial_stiffness(&hinges, size)?;
        let stiffness = SymmetricMatrix::combination(&[(1.0, stiffness), (1.0, &springs)])?;
        Ok(Self {
            stiffness,
            mass,
            damping,
            hinges,
            with_ground: influence.clone(),
            influence,
            gauges: Vec::new(),
            sag: None,
        })
    }

    /// Adds the load of the mass that couples the supports to the other rows. `coupling` holds the
    /// entries of the mass matrix on the supports' rows and columns, which are empty in the frame's
    /// own matrices. The supports move by their entries of the influence vector.
    ///
    /// # Errors
    ///
    /// If the sizes differ, or the mass is not positive semi-definite.
    pub fn with_support_mass(mut self, coupling: &SymmetricMatrix) -> Result<Self, Error> {
        let size = self.size();
        expect_size("the size of the coupling mass", coupling.size(), size)?;
        let masses = self.mass.diagonal();
        let mut inertia = coupling.times(MatRef::from_column_major_slice(&self.with_ground, size, 1))?;
        (0..size).filter(|&row| masses[row] == 0.0).for_each(|row| inertia[(row, 0)] = 0.0);
        if inertia.norm_max() == 0.0 {
            return Ok(self);
        }
        // Reduced integration can leave a mass singular, though never along this load.
        let lumped = SymmetricMatrix::from_diagonal(&masses)?;
        let regular = SymmetricMatrix::combination(&[(1.0, &self.mass), (1e-7, &lumped)])?;
        let equivalent = Pencil::new(&regular, &lumped)?.displacements(inertia.as_ref())?;
        self.influence = (0..size).map(|row| self.with_ground[row] + equivalent[(row, 0)]).collect();
        Ok(self)
    }

    /// Sets what a [`Response`] records.
    ///
    /// # Errors
    ///
    /// If the gauges are too many, or one does not suit the frame's rows.
    pub fn with_gauges(self, gauges: Vec<Gauge>) -> Result<Self, Error> {
        count(
            "the number of gauges",
            gauges.len(),
            0,
            Self::MAX_HINGES.min(Self::MAX_ROWS_BY_HINGES / self.size()),
        )?;
        gauges.iter().try_for_each(|gauge| gauge.check(self.size()))?;
        Ok(Self { gauges, ..self })
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.mass.size()
    }

    /// The initial stiffness, with the hinges and any geometric stiffness.
    pub fn stiffness(&self) -> &SymmetricMatrix {
        &self.stiffness
    }

    /// The response of the full model from rest, by Newmark's average-acceleration rule at the
    /// motion's step and Newton's method. A step that does not converge is halved up to six times.
    ///
    /// # Errors
    ///
    /// If the matrices cannot be factorised, the response is too large to record, or a step does not
    /// converge even when halved.
    pub fn respond(&self, motion: &GroundMotion) -> Result<Response, Error> {
        integrate(&self.system()?, self.laws(), motion, Extras::default())
    }

    /// Finds by a factorisation whether the matrices are sound and the structure is held.
    ///
    /// # Errors
    ///
    /// If the matrices are unsound, or the structure is free.
    pub fn check(&self) -> Result<(), Error> {
        match self.pencil()?.displacements(patterns(&[], self.size()).as_ref()) {
            Err(uq_linalg::Error::Singular) => Err(Error::NotHeld),
            other => Ok(other.map(drop)?),
        }
    }

    pub(crate) fn laws(&self) -> Vec<Box<dyn Hysteresis>> {
        self.hinges.iter().map(|hinge| hinge.law.clone()).collect()
    }

    pub(crate) fn hinge_gauges(&self) -> Vec<&Gauge> {
        self.hinges.iter().map(|hinge| &hinge.gauge).collect()
    }

    pub(crate) fn pencil(&self) -> Result<Pencil, Error> {
        Ok(Pencil::new(&self.stiffness, &self.mass)?)
    }

    /// The share of the ground's motion that each gauge reads.
    pub(crate) fn carried(&self) -> Vec<f64> {
        self.gauges.iter().map(|gauge| gauge.read(|row| self.with_ground[row])).collect()
    }

    fn system(&self) -> Result<System, Error> {
        let damping = match self.damping {
            Damping::Rayleigh { mass, stiffness } => {
                SymmetricMatrix::combination(&[(mass, &self.mass), (stiffness, &self.stiffness)])?
            }
            Damping::Matrix(ref matrix) => matrix.clone(),
            _ => return Err(Error::Damping),
        };
        Ok(System {
            matrices: [self.mass.clone(), damping, self.stiffness.clone()].map(Operator::Sparse),
            influence: self.influence.clone(),
            hinges: patterns(&self.hinge_gauges(), self.size()).into(),
            initial_slopes: self.hinges.iter().map(|hinge| hinge.law.initial_stiffness()).collect(),
            gauges: patterns(&Vec::from_iter(&self.gauges), self.size()).into(),
            carried: self.carried(),
            preload: self.preload(),
        })
    }
}

#[cfg(test)]
mod removal {
    use super::*;
    use crate::Bilinear;

    #[test]
    fn a_spring_is_removed_only_from_a_stiffness_that_holds_it() {
        let spring = [Hinge::new(Gauge::new(vec![(0, 1.0)]), Bilinear::new(4.0, 1.0, 0.1).unwrap())];
        let rest =
            |whole: f64| Hinge::removed_from(&spring, &SymmetricMatrix::from_diagonal(&[whole]).unwrap());
        assert_eq!(rest(7.0).unwrap().get(0, 0), 3.0);
        assert_eq!(rest(3.9), Err(Error::HingesAbsent));
    }
}
