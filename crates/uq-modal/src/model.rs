use uq_linalg::dense::{check_finite, semi_definite_cholesky};
use uq_linalg::faer::Scale;
use uq_linalg::{Mat, MatRef};

use crate::error::{check_frequencies, expect_size, expect_some, positive, require};
use crate::{Damping, Error};

/// What a response measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Displacement; per unit force, receptance.
    Displacement,
    /// Velocity; per unit force, mobility.
    Velocity,
    /// Acceleration; per unit force, accelerance.
    Acceleration,
}

impl Quantity {
    /// How many times the displacement is differentiated.
    pub fn order(self) -> i32 {
        match self {
            Self::Displacement => 0,
            Self::Velocity => 1,
            Self::Acceleration => 2,
        }
    }
}

/// A structure reduced to mass-normalised modes, with its loads and observed responses.
///
/// Its equation is `q̈ + D q̇ + Ω² q = B u` and its responses are `Cᵀ q + R u`, where `u` holds the
/// amplitudes of the loads and `R` is the static correction (Soize 2010, Eqs. 4 and 5).
///
/// ```
/// use uq_modal::{Damping, Mat, ModalModel};
///
/// // Four times the stiffness doubles a natural frequency.
/// let shape = Mat::<f64>::identity(1, 1);
/// let model = ModalModel::new(vec![10.0], Damping::Ratio(0.02), shape.clone(), shape)?;
/// assert_eq!(model.with_stiffness_scale(4.0)?.omega(), [20.0]);
/// # Ok::<(), uq_modal::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ModalModel {
    /// Those of the modes, and then those of the static shapes.
    pub(crate) omega: Vec<f64>,
    pub(crate) static_shapes: usize,
    /// A full matrix is held as its lower Cholesky factor.
    pub(crate) damping: Damping,
    pub(crate) loads: Mat<f64>,
    pub(crate) responses: Mat<f64>,
    pub(crate) static_correction: Mat<f64>,
    /// For each load that is a base acceleration, how far each response moves with the base.
    pub(crate) bases: Vec<Option<Vec<f64>>>,
}

impl ModalModel {
    /// The most modes that a model may have; every draw fills matrices of this size.
    pub const MAX_MODES: usize = 5000;

    /// A model from a modal table.
    ///
    /// `omega` ascends, with zeros for rigid-body modes. `loads` and `responses` have a row per
    /// mode; a column holds the shapes at one loaded or observed degree of freedom.
    ///
    /// # Errors
    ///
    /// If there are no modes or too many, no load or no response, the sizes disagree, the frequencies
    /// fall or are out of range, a shape is not finite, or the damping is unsound.
    pub fn new(
        omega: Vec<f64>,
        damping: Damping,
        loads: Mat<f64>,
        responses: Mat<f64>,
    ) -> Result<Self, Error> {
        let modes = omega.len();
        if !(1..=Self::MAX_MODES).contains(&modes) {
            return Err(Error::ModeCount { found: modes, most: Self::MAX_MODES });
        }
        check_frequencies(&omega)?;
        for (shapes, what, rows) in
            [(&loads, "load", "the rows of the loads"), (&responses, "response", "the rows of the responses")]
        {
            expect_some(what, shapes.ncols())?;
            expect_size(rows, shapes.nrows(), modes)?;
            check_finite(shapes.as_ref())?;
        }
        damping.check()?;
        if let Damping::Ratios(ratios) = &damping {
            expect_size(
                "the number of damping ratios",
                ratios.len(),
                omega.iter().filter(|&&w| w > 0.0).count(),
            )?;
        }
        let damping = damping.try_map(|matrix| {
            expect_size("the size of the damping matrix", matrix.nrows(), modes)?;
            semi_definite_cholesky(matrix.as_ref()).map_err(Error::DampingMatrix)
        })?;
        let static_correction = Mat::zeros(responses.ncols(), loads.ncols());
        let bases = vec![None; loads.ncols()];
        Ok(Self { omega, static_shapes: 0, damping, bases, loads, responses, static_correction })
    }

    /// Adds the static response of the modes left out: a row per response, a column per load.
    ///
    /// # Errors
    ///
    /// If the correction has another shape, or an entry that is not finite.
    pub fn with_static_correction(self, correction: Mat<f64>) -> Result<Self, Error> {
        expect_size("the rows of the static correction", correction.nrows(), self.response_count())?;
        expect_size("the columns of the static correction", correction.ncols(), self.load_count())?;
        check_finite(correction.as_ref())?;
        Ok(Self { static_correction: correction, ..self })
    }

    /// Declares a load to be an acceleration of the base, whose column holds the participation
    /// factors `Φᵀ M r`. `carried` is the influence vector `r` at each response for absolute
    /// motion, and zeros for motion relative to the base.
    ///
    /// The inertia force follows the mass of each draw.
    ///
    /// # Errors
    ///
    /// If there is no such load, `carried` is not one finite value for each response, or the model has
    /// rigid-body modes.
    pub fn with_base_load(mut self, load: usize, carried: Vec<f64>) -> Result<Self, Error> {
        require(load < self.load_count(), "the index of the base load", load as f64, "that of a load")?;
        expect_size("the length of the carried motions", carried.len(), self.response_count())?;
        check_finite(MatRef::from_column_major_slice(&carried, carried.len(), 1))?;
        if self.rigid_count() > 0 {
            return Err(Error::FreeBase);
        }
        self.bases[load] = Some(carried);
        Ok(self)
    }

    /// The model with its whole stiffness multiplied by a factor.
    /// Damping ratios, Rayleigh factors, the loss factor or the physical damping matrix stay.
    ///
    /// # Errors
    ///
    /// If the factor is not positive and finite, or takes the model out of range.
    pub fn with_stiffness_scale(self, factor: f64) -> Result<Self, Error> {
        self.scaled(factor, 1.0)
    }

    /// The same for its whole mass.
    ///
    /// # Errors
    ///
    /// As for [`with_stiffness_scale`](Self::with_stiffness_scale).
    pub fn with_mass_scale(self, factor: f64) -> Result<Self, Error> {
        self.scaled(1.0, factor)
    }

    pub(crate) fn scaled(&self, stiffness: f64, mass: f64) -> Result<Self, Error> {
        positive("the stiffness scale", stiffness)?;
        positive("the mass scale", mass)?;
        let mut model = self.clone();
        let root = mass.sqrt();
        model.omega.iter_mut().for_each(|omega| *omega *= (stiffness / mass).sqrt());
        check_frequencies(&model.omega)?;
        model.responses *= Scale(1.0 / root);
        if let Damping::Matrix(factor) = &mut model.damping {
            *factor *= Scale(1.0 / root);
        }
        for (load, base) in self.bases.iter().enumerate() {
            let force = if base.is_some() { mass } else { 1.0 };
            model.loads.col_as_slice_mut(load).iter_mut().for_each(|entry| *entry *= force / root);
            model
                .static_correction
                .col_as_slice_mut(load)
                .iter_mut()
                .for_each(|entry| *entry *= force / stiffness);
        }
        Ok(model)
    }

    /// The natural angular frequencies, with zeros for the rigid-body modes.
    pub fn omega(&self) -> &[f64] {
        &self.omega[..self.omega.len() - self.static_shapes]
    }

    /// The number of coordinates after the modes, from
    /// [`Structure::with_damper_shapes`](crate::Structure::with_damper_shapes). Shapes and reduced
    /// matrices have a row for each of them too.
    pub fn static_shape_count(&self) -> usize {
        self.static_shapes
    }

    /// The number of rigid-body modes.
    pub fn rigid_count(&self) -> usize {
        self.omega.partition_point(|&omega| omega == 0.0)
    }

    /// The number of loads.
    pub fn load_count(&self) -> usize {
        self.loads.ncols()
    }

    /// The number of responses.
    pub fn response_count(&self) -> usize {
        self.responses.ncols()
    }

    /// The static displacement that the modes leave out: a row per response, a column per load.
    pub fn static_correction(&self) -> MatRef<'_, f64> {
        self.static_correction.as_ref()
    }

    /// The shapes at the responses: a row per mode, a column per response.
    pub fn response_shapes(&self) -> MatRef<'_, f64> {
        self.responses.as_ref()
    }

    /// Each mode's share of critical damping, from the diagonal of the damping matrix: half the
    /// loss factor for structural damping, and zero for rigid-body modes.
    pub fn damping_ratios(&self) -> Vec<f64> {
        let critical =
            |omega: f64| if self.loss_factor().is_some() { 2.0 * omega * omega } else { 2.0 * omega };
        let pairs = self.damping_diagonal().zip(self.omega());
        pairs.map(|(damping, &omega)| if omega > 0.0 { damping / critical(omega) } else { 0.0 }).collect()
    }

    pub(crate) fn loss_factor(&self) -> Option<f64> {
        if let Damping::Structural(loss) = self.damping { Some(loss) } else { None }
    }

    pub(crate) fn damping_diagonal(&self) -> impl Iterator<Item = f64> + '_ {
        let rigid = self.rigid_count();
        self.omega.iter().enumerate().map(move |(mode, omega)| match &self.damping {
            Damping::Ratio(ratio) => 2.0 * ratio * omega,
            Damping::Ratios(ratios) => {
                mode.checked_sub(rigid).map_or(0.0, |elastic| 2.0 * ratios[elastic] * omega)
            }
            Damping::Rayleigh { mass, stiffness } => mass + stiffness * omega * omega,
            Damping::Matrix(factor) => factor.row(mode).squared_norm_l2(),
            Damping::Structural(loss) => loss * omega * omega,
        })
    }
}
