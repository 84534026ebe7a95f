use std::f64::consts::TAU;

use uq_linalg::dense::product;
use uq_linalg::packing::{column, pack, unpack};
use uq_linalg::{Mat, MatRef};
use uq_modal::Damping;

use crate::basis::Vectors;
use crate::error::count;
use crate::gauge::readings;
use crate::stepping::{Extras, Operator, System, integrate};
use crate::{Basis, Error, Frame, GroundMotion, Hysteresis, RandomLaw, Response};

/// A [`Frame`] projected on a [`Basis`] (Eq. 8).
#[derive(Clone, Debug)]
pub struct ReducedFrame {
    pub(crate) system: System,
    pub(crate) laws: Vec<Box<dyn Hysteresis>>,
    pub(crate) random_laws: Vec<Option<RandomLaw>>,
    omega: Vec<f64>,
}

impl Frame {
    /// The reduced model.
    ///
    /// # Errors
    ///
    /// If the matrices are unsound, the structure is free, the modes cannot be found, or the basis is
    /// empty or too large.
    pub fn reduce(&self, basis: Basis) -> Result<ReducedFrame, Error> {
        self.project(&Vectors::of(self, basis)?)
    }

    pub(crate) fn project(&self, vectors: &Vectors) -> Result<ReducedFrame, Error> {
        let Vectors { shapes, masses, modes } = vectors;
        let damping = match &self.damping {
            Damping::Rayleigh { mass, stiffness } => {
                Operator::diagonal(masses.iter().map(|m| mass * m + stiffness).collect())
            }
            Damping::Matrix(matrix) => Operator::Block(matrix.project(shapes.as_ref())?, Vec::new()),
            _ => return Err(Error::Damping),
        };
        let inertia = self.mass.times(MatRef::from_column_major_slice(&self.influence, self.size(), 1))?;
        let loads = product(shapes.transpose(), inertia.as_ref());
        let participation = |(load, &mass): (&f64, &f64)| if mass > 0.0 { load / mass } else { 0.0 };
        let influence = loads.col_as_slice(0).iter().zip(masses).map(participation).collect();
        let [hinges, gauges] = [self.hinge_gauges(), Vec::from_iter(&self.gauges)]
            .map(|gauges| readings(&gauges, shapes.as_ref()));
        Ok(self.reduced(masses.clone(), *modes, damping, influence, [hinges, gauges]))
    }

    fn reduced(
        &self,
        masses: Vec<f64>,
        modes: usize,
        damping: Operator,
        influence: Vec<f64>,
        [hinges, gauges]: [Mat<f64>; 2],
    ) -> ReducedFrame {
        let omega = masses[..modes].iter().map(|mass| mass.sqrt().recip()).collect();
        let system = System {
            matrices: [Operator::diagonal(masses), damping, Operator::diagonal(vec![1.0; influence.len()])],
            influence,
            hinges: hinges.into(),
            initial_slopes: self.hinges.iter().map(|hinge| hinge.law.initial_stiffness()).collect(),
            gauges: gauges.into(),
            carried: self.carried(),
            preload: self.preload(),
        };
        ReducedFrame {
            system,
            laws: self.laws(),
            random_laws: self.hinges.iter().map(|hinge| hinge.random.clone()).collect(),
            omega,
        }
    }

    #[doc(hidden)]
    pub fn unpack(&self, bytes: &[u8]) -> ReducedFrame {
        let [masses, omega, coupled, rest, influence, hinges, gauges] = unpack(bytes);
        let [masses, rest, influence] =
            [masses, rest, influence].map(|column| column.col_as_slice(0).to_vec());
        self.reduced(masses, omega.nrows(), Operator::Block(coupled, rest), influence, [hinges, gauges])
    }
}

impl ReducedFrame {
    /// What [`Frame::unpack`] needs to have this nominal model in another process.
    #[doc(hidden)]
    pub fn pack(&self) -> Vec<u8> {
        let System { matrices: [mass, damping, _], influence, hinges, gauges, .. } = &self.system;
        let [masses, rest] = [(mass, 0), (damping, damping.coupled())]
            .map(|(matrix, first)| Vec::from_iter((first..self.size()).map(|i| matrix.get(i, i))));
        let coupled = Mat::from_fn(damping.coupled(), damping.coupled(), |i, j| damping.get(i, j));
        pack(&[
            column(&masses),
            column(&self.omega),
            coupled.as_ref(),
            column(&rest),
            column(influence),
            (**hinges).as_ref(),
            (**gauges).as_ref(),
        ])
    }

    /// The number of basis vectors.
    pub fn size(&self) -> usize {
        self.system.influence.len()
    }

    /// The angular frequencies of the nominal modes in the basis, with the hinges at their initial
    /// slopes.
    pub fn omega(&self) -> &[f64] {
        &self.omega
    }

    /// The reduced mass, damping and initial stiffness. The nominal stiffness is the identity.
    pub fn matrices(&self) -> [Mat<f64>; 3] {
        self.system
            .matrices
            .each_ref()
            .map(|matrix| Mat::from_fn(self.size(), self.size(), |i, j| matrix.get(i, j)))
    }

    /// The model on its first `size` vectors.
    ///
    /// # Errors
    ///
    /// If `size` is zero or more than the model has.
    pub fn truncated(&self, size: usize) -> Result<Self, Error> {
        count("the number of vectors", size, 1, self.size())?;
        let System { matrices, influence, hinges, gauges, .. } = &self.system;
        let system = System {
            matrices: matrices.each_ref().map(|matrix| matrix.leading(size)),
            influence: influence[..size].to_vec(),
            hinges: hinges.subrows(0, size).to_owned().into(),
            gauges: gauges.subrows(0, size).to_owned().into(),
            ..self.system.clone()
        };
        Ok(Self { system, omega: self.omega[..size.min(self.omega.len())].to_vec(), ..self.clone() })
    }

    /// The model whose hinges keep their initial slopes, for the linear comparison of section 7.2.
    #[must_use]
    pub fn linear(&self) -> Self {
        let hinges = self.system.hinges.subcols(0, 0).to_owned().into();
        let system = System { hinges, initial_slopes: Vec::new(), ..self.system.clone() };
        Self { system, laws: Vec::new(), random_laws: Vec::new(), omega: self.omega.clone() }
    }

    /// The response from rest, solved as by [`Frame::respond`].
    ///
    /// # Errors
    ///
    /// As for [`Frame::respond`].
    pub fn respond(&self, motion: &GroundMotion) -> Result<Response, Error> {
        integrate(&self.system, self.laws.clone(), motion, Extras::default())
    }

    /// The response with the free vibration that follows the motion.
    pub(crate) fn respond_until_at_rest(&self, motion: &GroundMotion) -> Result<Response, Error> {
        let extras = Extras { ringing_period: self.omega.first().map(|omega| TAU / omega), traced: None };
        integrate(&self.system, self.laws.clone(), motion, extras)
    }

    /// The deformation and the force of one hinge at each time, from rest.
    ///
    /// # Errors
    ///
    /// As for [`respond`](Self::respond), and if there is no such hinge.
    pub fn hysteresis(&self, motion: &GroundMotion, hinge: usize) -> Result<Vec<[f64; 2]>, Error> {
        count("the number of the hinge", hinge.saturating_add(1), 1, self.laws.len())?;
        let extras = Extras { traced: Some(hinge), ringing_period: None };
        Ok(integrate(&self.system, self.laws.clone(), motion, extras)?.trace)
    }
}
