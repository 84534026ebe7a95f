use uq_linalg::{Mat, c64};
use uq_stats::{SampleId, Sampler};

use crate::error::{check_frequencies, expect_size, expect_some, require};
use crate::sweep::Sweep;
use crate::{Error, ModalModel, Quantity, RandomModel, Realisation};

/// A frequency response analysis: `(K + iωD − ω²M) q = B u` at each frequency.
///
/// Coupled modes are swept by a Lanczos process, whose residual is checked at every frequency and
/// which falls back on a direct solve, so results agree with a direct solve to 1e-8.
///
/// ```
/// use uq_modal::{Damping, Frf, Mat, ModalModel, Quantity};
///
/// // At resonance, a unit mass moves by 1 / (2 ζ ω²).
/// let shape = Mat::<f64>::identity(1, 1);
/// let model = ModalModel::new(vec![10.0], Damping::Ratio(0.02), shape.clone(), shape)?;
/// let moduli = Frf::new(vec![10.0], Quantity::Displacement)?.nominal_moduli(&model)?;
/// assert!((moduli[0] - 0.25).abs() < 1e-12);
/// # Ok::<(), uq_modal::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Frf {
    omega: Vec<f64>,
    quantity: Quantity,
    cases: Option<Mat<c64>>,
}

impl Frf {
    /// An analysis at ascending angular frequencies, of each load alone at unit amplitude.
    ///
    /// # Errors
    ///
    /// If there is no frequency, or the frequencies fall or are not from 0 to 1e30.
    pub fn new(omega: Vec<f64>, quantity: Quantity) -> Result<Self, Error> {
        expect_some("frequency", omega.len())?;
        check_frequencies(&omega)?;
        Ok(Self { omega, quantity, cases: None })
    }

    /// Lets loads act together: a row per load and a column per case, holding complex amplitudes.
    ///
    /// # Errors
    ///
    /// If there is no case, or an amplitude is not finite.
    pub fn with_load_cases(self, cases: Mat<c64>) -> Result<Self, Error> {
        expect_some("load case", cases.ncols())?;
        require(cases.is_all_finite(), "the size of a load case", cases.norm_l2(), "finite")?;
        Ok(Self { cases: Some(cases), ..self })
    }

    /// The same analysis at other frequencies.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn at(&self, omega: Vec<f64>) -> Result<Self, Error> {
        Ok(Self { cases: self.cases.clone(), ..Self::new(omega, self.quantity)? })
    }

    /// The angular frequencies.
    pub fn omega(&self) -> &[f64] {
        &self.omega
    }

    /// What the responses measure.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The complex responses: a row per frequency, and the columns of all responses to the first
    /// case, then to the next.
    ///
    /// # Errors
    ///
    /// If the load cases do not suit the model's loads, or the response is unbounded at a frequency.
    pub fn response(&self, structure: &Realisation) -> Result<Mat<c64>, Error> {
        self.check(structure.model())?;
        let mut response = Mat::new();
        self.solve(structure, &mut Sweep::new(), &mut response)?;
        Ok(response)
    }

    /// The moduli of a model without uncertainty, laid out like a row of [`moduli`](Self::moduli).
    ///
    /// # Errors
    ///
    /// As for [`response`](Self::response).
    pub fn nominal_moduli(&self, model: &ModalModel) -> Result<Vec<f64>, Error> {
        Ok(self
            .response(&model.into())?
            .col_iter()
            .flat_map(|curve| curve.iter().map(|value| value.norm()))
            .collect())
    }

    /// A sampler whose row is the modulus of [`response`](Self::response), column after column.
    ///
    /// # Errors
    ///
    /// If the load cases do not suit the model's loads, or its response is unbounded at zero frequency.
    pub fn moduli<'a>(&'a self, model: &'a RandomModel) -> Result<FrfModuli<'a>, Error> {
        self.check(model.nominal())?;
        Ok(FrfModuli { frf: self, model })
    }

    pub(crate) fn check(&self, model: &ModalModel) -> Result<(), Error> {
        if let Some(cases) = &self.cases {
            expect_size("the rows of the load cases", cases.nrows(), model.load_count())?;
        }
        let carried = model.bases.iter().flatten().flatten().any(|&share| share != 0.0);
        let drifts = model.rigid_count() > 0 || (carried && self.quantity != Quantity::Acceleration);
        if drifts && self.omega[0] == 0.0 { Err(Error::Unbounded { omega: 0.0 }) } else { Ok(()) }
    }

    /// Of one load in one case.
    pub(crate) fn amplitude(&self, load: usize, case: usize) -> c64 {
        self.cases.as_ref().map_or(c64::from(f64::from(load == case)), |cases| cases[(load, case)])
    }

    pub(crate) fn case_count(&self, model: &ModalModel) -> usize {
        self.cases.as_ref().map_or(model.load_count(), Mat::ncols)
    }

    pub(crate) fn solve(
        &self,
        structure: &Realisation,
        sweep: &mut Sweep,
        response: &mut Mat<c64>,
    ) -> Result<(), Error> {
        let model = structure.model();
        let loads = structure.loads();
        let cases = self.case_count(model);
        let responses = model.response_count();
        let combined = |case, of: &dyn Fn(usize) -> f64| {
            (0..loads.ncols()).map(|l| self.amplitude(l, case) * of(l)).sum::<c64>()
        };
        let forces =
            Mat::from_fn(loads.nrows(), cases, |mode, case| combined(case, &|load| loads[(mode, load)]));
        response.resize_with(self.omega.len(), cases * responses, |_, _| c64::ZERO);
        sweep.solve(structure, &forces, &self.omega, response)?;

        let static_stiffness = c64::new(1.0, model.loss_factor().unwrap_or(0.0));
        for column in 0..response.ncols() {
            let case = column / responses;
            let observed = column % responses;
            let correction =
                combined(case, &|load| model.static_correction[(observed, load)]) / static_stiffness;
            let carried =
                combined(case, &|load| model.bases[load].as_ref().map_or(0.0, |carried| carried[observed]));
            let values = response.col_as_slice_mut(column);
            let pairs = values.iter_mut().zip(&self.omega);
            match self.quantity {
                Quantity::Displacement => pairs.for_each(|(value, _)| *value += correction),
                Quantity::Velocity => {
                    pairs.for_each(|(value, &w)| *value = (*value + correction) * c64::new(0.0, w))
                }
                Quantity::Acceleration => {
                    pairs.for_each(|(value, &w)| *value = (*value + correction) * -(w * w))
                }
            }
            if carried != c64::ZERO {
                let integrations = self.quantity.order() - 2;
                values
                    .iter_mut()
                    .zip(&self.omega)
                    .for_each(|(value, &w)| *value += carried * c64::new(0.0, w).powi(integrations));
            }
        }
        Ok(())
    }
}

/// The [`Sampler`] of a random model's response moduli, from [`Frf::moduli`].
#[derive(Clone, Copy, Debug)]
pub struct FrfModuli<'a> {
    frf: &'a Frf,
    model: &'a RandomModel,
}

/// The scratch memory of [`FrfModuli`].
pub struct FrfWorkspace {
    pub(crate) structure: Realisation,
    pub(crate) sweep: Sweep,
    pub(crate) response: Mat<c64>,
}

impl FrfWorkspace {
    pub(crate) fn of(model: &RandomModel) -> Self {
        Self { structure: model.blank(), sweep: Sweep::new(), response: Mat::new() }
    }
}

impl std::fmt::Debug for FrfWorkspace {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FrfWorkspace").finish_non_exhaustive()
    }
}

impl FrfModuli<'_> {
    /// Fills a row for the given parameters and the modelling errors of a sample.
    ///
    /// # Errors
    ///
    /// If `row` has the wrong length, the structure cannot be drawn, or its response is unbounded.
    pub fn sample_at(
        &self,
        parameters: &[f64],
        id: SampleId,
        workspace: &mut FrfWorkspace,
        row: &mut [f64],
    ) -> Result<(), Error> {
        expect_size("the length of the row", row.len(), self.width())?;
        let FrfWorkspace { structure, sweep, response } = workspace;
        self.model.redraw(parameters, id, structure)?;
        self.frf.solve(structure, sweep, response)?;
        for (column, moduli) in row.chunks_mut(response.nrows()).enumerate() {
            moduli
                .iter_mut()
                .zip(response.col_as_slice(column))
                .for_each(|(modulus, value)| *modulus = value.norm_sqr().sqrt());
        }
        Ok(())
    }
}

impl Sampler for FrfModuli<'_> {
    type Workspace = FrfWorkspace;
    type Error = Error;

    fn width(&self) -> usize {
        let nominal = self.model.nominal();
        self.frf.omega.len() * self.frf.case_count(nominal) * nominal.response_count()
    }

    fn workspace(&self) -> FrfWorkspace {
        FrfWorkspace::of(self.model)
    }

    fn sample(&self, id: SampleId, workspace: &mut FrfWorkspace, row: &mut [f64]) -> Result<(), Error> {
        self.sample_at(&self.model.parameters(id), id, workspace, row)
    }
}
