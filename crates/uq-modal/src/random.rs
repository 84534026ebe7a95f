use std::sync::Arc;

use uq_stats::rand::RngExt;
use uq_stats::rand::distr::Open01;
use uq_stats::{Law, SampleId, SampleRng, Stream, standard_normal};

use crate::error::expect_size;
use crate::germ::{DAMPING, Germ, MASS, STIFFNESS};
use crate::{Error, ErrorSize, ModalModel, Realisation};

/// The dispersions `δ` of the reduced mass, damping and stiffness matrices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Dispersion {
    /// `δ_M`.
    pub mass: f64,
    /// `δ_D`.
    pub damping: f64,
    /// `δ_K`.
    pub stiffness: f64,
    /// How many of the lowest elastic modes are random; all if `None`.
    pub random_modes: Option<usize>,
}

impl Dispersion {
    /// Dispersions on all elastic modes.
    pub fn new(mass: f64, damping: f64, stiffness: f64) -> Self {
        Self { mass, damping, stiffness, random_modes: None }
    }

    /// Checks the dispersions against their bound for a model of this many elastic modes.
    ///
    /// # Errors
    ///
    /// If a dispersion is negative or not below its bound, or more modes are to be random than are
    /// elastic.
    pub fn check(&self, elastic_modes: usize) -> Result<(), Error> {
        self.germs(elastic_modes).map(drop)
    }

    fn germs(&self, elastic_modes: usize) -> Result<[Option<Germ>; 3], Error> {
        let rows = self.random_modes.unwrap_or(elastic_modes);
        if rows > elastic_modes {
            let cause = uq_randmat::Error::RandomRows { rows, most: elastic_modes };
            return Err(Error::Dispersion { matrix: "random modes", cause });
        }
        let germ = |matrix, dispersion: f64| {
            (dispersion != 0.0).then(|| Germ::of_dispersion(matrix, rows, dispersion, 1.0)).transpose()
        };
        Ok([germ(MASS, self.mass)?, germ(DAMPING, self.damping)?, germ(STIFFNESS, self.stiffness)?])
    }
}

type Family = Arc<dyn Fn(&[f64]) -> Result<ModalModel, Error> + Send + Sync>;

type Joint = Arc<dyn Fn(&[f64]) -> Vec<f64> + Send + Sync>;

/// The generalized probabilistic model of Soize 2010, Eq. 31.
///
/// Parameters `X`, independent unless they are given a [joint law](Self::with_joint_law), give a modal
/// model. Each of its reduced matrices `L(X) L(X)ᵀ` then
/// becomes `L(X) G L(X)ᵀ`, with independent germs `G` from [`uq_randmat::Normalised`]. The germs
/// act on the elastic modes only, so the rigid-body block stays as it is, and so does the static
/// correction.
///
/// ```
/// use uq_modal::uq_stats::{Law, SampleId};
/// use uq_modal::{Damping, Mat, ModalModel, RandomModel};
///
/// let shape = Mat::<f64>::identity(1, 1);
/// let nominal = ModalModel::new(vec![10.0], Damping::Ratio(0.02), shape.clone(), shape)?;
/// let model = RandomModel::new(nominal).with_stiffness_scale(Law::gamma_with_cov(1.0, 0.1)?)?;
///
/// // A sample's frequency follows the root of its stiffness.
/// let id = SampleId::new(1, 0);
/// let scale = model.parameters(id)[0];
/// assert!((model.draw(id)?.model().omega()[0] - 10.0 * scale.sqrt()).abs() < 1e-12);
/// # Ok::<(), uq_modal::Error>(())
/// ```
#[derive(Clone)]
pub struct RandomModel {
    nominal: Arc<ModalModel>,
    family: Option<(Vec<Law>, Family)>,
    stiffness_scale: Option<Law>,
    mass_scale: Option<Law>,
    joint: Option<Joint>,
    dispersion: Dispersion,
    germs: [Option<Germ>; 3],
}

impl RandomModel {
    /// A model with no uncertainty yet.
    pub fn new(nominal: ModalModel) -> Self {
        let (dispersion, germs) = Default::default();
        Self {
            nominal: Arc::new(nominal),
            family: None,
            stiffness_scale: None,
            mass_scale: None,
            joint: None,
            dispersion,
            germs,
        }
    }

    /// Sets the modelling errors.
    ///
    /// # Errors
    ///
    /// As for [`Dispersion::check`], with the nominal model's elastic modes.
    pub fn with_dispersion(self, dispersion: Dispersion) -> Result<Self, Error> {
        let germs = dispersion.germs(self.nominal.omega().len() - self.nominal.rigid_count())?;
        Ok(Self { dispersion, germs, ..self })
    }

    /// Sets the modelling errors of the mass, the damping and the stiffness by their
    /// [scatter](ErrorSize::Scatter). One that is 0 keeps its dispersion, whose `random_modes` hold here too.
    ///
    /// # Errors
    ///
    /// If a scatter is negative, or too large for so many modes.
    pub fn with_scatter(mut self, scatter: [f64; 3]) -> Result<Self, Error> {
        let elastic_modes = self.nominal.omega().len() - self.nominal.rigid_count();
        let rows = self.dispersion.random_modes.unwrap_or(elastic_modes);
        for ((germ, matrix), size) in self.germs.iter_mut().zip([MASS, DAMPING, STIFFNESS]).zip(scatter) {
            *germ = Germ::new(matrix, rows, ErrorSize::Scatter(size))?.or(germ.take());
        }
        Ok(self)
    }

    /// Sets uncertain parameters and the function that turns their values into a model with as
    /// many modes, loads and responses as the nominal one.
    #[must_use]
    pub fn with_parameters(
        self,
        laws: Vec<Law>,
        model: impl Fn(&[f64]) -> Result<ModalModel, Error> + Send + Sync + 'static,
    ) -> Self {
        Self { family: Some((laws, Arc::new(model))), ..self }
    }

    /// Adds a parameter that multiplies the whole stiffness.
    ///
    /// # Errors
    ///
    /// As for [`check_scale`](Self::check_scale).
    pub fn with_stiffness_scale(self, law: Law) -> Result<Self, Error> {
        Self::check_scale(law)?;
        Ok(Self { stiffness_scale: Some(law), ..self })
    }

    /// Adds a parameter that multiplies the whole mass.
    ///
    /// # Errors
    ///
    /// As for [`check_scale`](Self::check_scale).
    pub fn with_mass_scale(self, law: Law) -> Result<Self, Error> {
        Self::check_scale(law)?;
        Ok(Self { mass_scale: Some(law), ..self })
    }

    /// Makes the parameters dependent (Soize 2010, section 2.3.3). `joint` turns an independent standard
    /// normal germ for each parameter into their values, as
    /// [`CorrelatedLaws::at_normal_germs`](uq_stats::CorrelatedLaws::at_normal_germs) does.
    ///
    /// Call it once all parameters are added. Their own [`laws`](Self::laws) are no longer drawn from, and
    /// should have the means and the deviations of the joint law.
    #[must_use]
    pub fn with_joint_law(self, joint: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self { joint: Some(Arc::new(joint)), ..self }
    }

    /// For methods that take the parameters as independent.
    #[doc(hidden)]
    pub fn check_independent(&self) -> Result<(), Error> {
        if self.joint.is_some() { Err(Error::DependentParameters) } else { Ok(()) }
    }

    /// Replaces the law of one parameter, counted as in [`laws`](Self::laws).
    ///
    /// # Errors
    ///
    /// If the parameters have a joint law, there is no such parameter, or it is a scale and
    /// [`check_scale`](Self::check_scale) refuses the law.
    pub fn with_law(mut self, parameter: usize, law: Law) -> Result<Self, Error> {
        self.check_independent()?;
        let own = self.family.iter_mut().flat_map(|(laws, _)| laws).map(|law| (law, false));
        let scales = self.stiffness_scale.iter_mut().chain(&mut self.mass_scale).map(|law| (law, true));
        let absent = crate::error::refuse("the index", parameter as f64, "that of a parameter");
        let (replaced, is_scale) = own.chain(scales).nth(parameter).ok_or(absent)?;
        if is_scale {
            Self::check_scale(law)?;
        }
        *replaced = law;
        Ok(self)
    }

    /// Checks that a law suits a scale: it may fall to zero or below once in 10⁹ draws at most.
    ///
    /// # Errors
    ///
    /// If it does so more often.
    pub fn check_scale(law: Law) -> Result<(), Error> {
        match law.cdf(0.0) {
            probability if probability > 1e-9 => Err(Error::NonPositiveScale { probability }),
            _ => Ok(()),
        }
    }

    /// The model without uncertainty.
    pub fn nominal(&self) -> &ModalModel {
        &self.nominal
    }

    /// The modelling errors.
    pub fn dispersion(&self) -> Dispersion {
        self.dispersion
    }

    /// The laws of all parameters: those of the function, then the stiffness and mass scales.
    pub fn laws(&self) -> Vec<Law> {
        let own = self.family.iter().flat_map(|(laws, _)| laws);
        own.chain(&self.stiffness_scale).chain(&self.mass_scale).copied().collect()
    }

    /// The parameters of a sample, in the order of [`laws`](Self::laws).
    pub fn parameters(&self, id: SampleId) -> Vec<f64> {
        self.parameters_from(&mut id.rng(Stream::Parameters))
    }

    /// The same from any generator.
    #[doc(hidden)]
    pub fn parameters_from(&self, rng: &mut SampleRng) -> Vec<f64> {
        let laws = self.laws().into_iter();
        match &self.joint {
            Some(joint) => {
                joint(&Vec::from_iter(laws.map(|_| standard_normal::quantile(rng.sample(Open01)))))
            }
            None => laws.map(|law| rng.sample(law)).collect(),
        }
    }

    /// The parameters that an independent standard normal germ for each gives.
    pub fn parameters_at(&self, germs: &[f64]) -> Vec<f64> {
        match &self.joint {
            Some(joint) if germs.len() == self.laws().len() => joint(germs),
            // Too few or too many values, which `model_at` refuses.
            Some(_) => germs.to_vec(),
            None => self.laws().iter().zip(germs).map(|(law, &germ)| law.at_normal_germ(germ)).collect(),
        }
    }

    /// The structure of a sample.
    ///
    /// # Errors
    ///
    /// As for [`model_at`](Self::model_at).
    pub fn draw(&self, id: SampleId) -> Result<Realisation, Error> {
        self.draw_at(&self.parameters(id), id)
    }

    /// The structure with the given parameters and the modelling errors of a sample.
    ///
    /// # Errors
    ///
    /// As for [`model_at`](Self::model_at).
    pub fn draw_at(&self, parameters: &[f64], id: SampleId) -> Result<Realisation, Error> {
        let mut realisation = self.blank();
        self.redraw(parameters, id, &mut realisation)?;
        Ok(realisation)
    }

    pub(crate) fn blank(&self) -> Realisation {
        Realisation::of(self.nominal.clone())
    }

    /// Draws into the memory of an earlier realisation of this model.
    pub(crate) fn redraw(
        &self,
        parameters: &[f64],
        id: SampleId,
        realisation: &mut Realisation,
    ) -> Result<(), Error> {
        realisation.redraw(self.model_at(parameters)?, &self.germs, id);
        Ok(())
    }

    /// The modal model for the given parameters, before any modelling error.
    ///
    /// # Errors
    ///
    /// If there is not one value for each law, a scale is out of range, or the parameters' function
    /// fails or gives other numbers of modes, loads or responses than the nominal model has.
    pub fn model_at(&self, parameters: &[f64]) -> Result<Arc<ModalModel>, Error> {
        expect_size("the number of parameters", parameters.len(), self.laws().len())?;
        let (model, scales) = match &self.family {
            None => (self.nominal.clone(), parameters),
            Some((laws, function)) => {
                let model = function(&parameters[..laws.len()])?;
                let nominal = &self.nominal;
                expect_size("the number of modes of a draw", model.omega.len(), nominal.omega.len())?;
                expect_size(
                    "the number of its rigid-body modes",
                    model.rigid_count(),
                    nominal.rigid_count(),
                )?;
                expect_size("the number of its loads", model.load_count(), nominal.load_count())?;
                expect_size("the number of its responses", model.response_count(), nominal.response_count())?;
                (Arc::new(model), &parameters[laws.len()..])
            }
        };
        if scales.is_empty() {
            return Ok(model);
        }
        let stiffness = self.stiffness_scale.map_or(1.0, |_| scales[0]);
        let mass = self.mass_scale.map_or(1.0, |_| scales[scales.len() - 1]);
        Ok(Arc::new(model.scaled(stiffness, mass)?))
    }
}

impl std::fmt::Debug for RandomModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("RandomModel")
            .field("laws", &self.laws())
            .field("dispersion", &self.dispersion)
            .finish_non_exhaustive()
    }
}
