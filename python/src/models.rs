//! Fitted models, from the text that stores them.

use std::sync::Arc;

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use uq_copula::{Margin, Vine};
use uq_stats::{Law, MonteCarlo};
use uq_study::Error;

use crate::answer::{Answer, exception, refusal};
use crate::item::matrix;
use crate::job::Job;

const CHECK_POINTS: &str = "give a column for each variable, within its law";

#[pyclass(frozen, module = "uqdyn._core")]
pub struct Expansion(Arc<uq_pce::Expansion>);

#[pymethods]
impl Expansion {
    #[new]
    fn new(py: Python<'_>, text: &str) -> PyResult<Self> {
        let read = uq_pce::Expansion::from_json(text).map(|expansion| Self(expansion.into()));
        read.map_err(|error| exception(py, refusal("path", error, "name the chaos.json of a `chaos` study")))
    }

    /// The number of inputs, and each output's moments and indices.
    fn figures(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        let indices = self.0.sobol_indices().map_err(|error| exception(py, Error::other(error)))?;
        let figures = Answer::keys([
            ("inputs", Answer::Count(self.0.basis().dimension())),
            ("mean", Answer::vector(self.0.mean())),
            ("standard_deviation", Answer::vector(self.0.standard_deviation())),
            ("first", indices.iter().map(|own| Answer::vector(own.first.clone())).collect()),
            ("total", indices.iter().map(|own| Answer::vector(own.total.clone())).collect()),
        ]);
        figures.into_python(py)
    }

    fn evaluate(&self, points: PyReadonlyArray2<'_, f64>) -> PyResult<Job> {
        let (expansion, points) = (self.0.clone(), matrix(&points));
        Job::start(None, move |_| {
            let outputs = expansion
                .evaluate(points.as_ref())
                .map_err(|error| refusal("points", error, CHECK_POINTS))?;
            Ok(Answer::matrix(outputs.as_ref()))
        })
    }
}

#[pyclass(frozen, module = "uqdyn._core")]
pub struct JointLaw {
    law: Arc<uq_copula::JointLaw>,
    #[pyo3(get)]
    names: Vec<String>,
}

#[pymethods]
impl JointLaw {
    /// A copula that is stored without margins gets uniform ones, and its variables are numbered from 1.
    #[new]
    fn new(py: Python<'_>, text: &str, has_margins: bool) -> PyResult<Self> {
        let of_copula = |vine: Vine| {
            let names = Vec::from_iter((1..=vine.dimension()).map(|number| number.to_string()));
            let margins = vec![Margin::from(Law::uniform(0.0, 1.0)?); names.len()];
            Ok((uq_copula::JointLaw::new(margins, vine)?, names))
        };
        let read = if has_margins {
            uq_copula::JointLaw::from_json(text)
        } else {
            Vine::from_json(text).and_then(of_copula)
        };
        let remedy = "name the law.json or vine.json of a `vine` study";
        let (law, names) = read.map_err(|error| exception(py, refusal("path", error, remedy)))?;
        Ok(Self { law: law.into(), names })
    }

    /// `given` holds variables, from 0, at values.
    fn sample(&self, samples: usize, seed: u64, given: Vec<(usize, f64)>) -> PyResult<Job> {
        let law = self.law.clone();
        Job::start(None, move |link| {
            let progress = |done| link.advance_to(done);
            let monte_carlo = MonteCarlo::new(seed, samples).with_progress(&progress);
            let draws = if given.is_empty() {
                law.sample(monte_carlo)
            } else {
                law.sample_given(&given, monte_carlo)
            };
            Ok(Answer::matrix(draws.map_err(|error| refusal("given", error, "correct it"))?.as_ref()))
        })
    }

    fn log_density(&self, points: PyReadonlyArray2<'_, f64>) -> PyResult<Job> {
        let (law, points) = (self.law.clone(), matrix(&points));
        Job::start(None, move |_| {
            Ok(Answer::vector(
                law.ln_pdf(points.as_ref()).map_err(|error| refusal("points", error, CHECK_POINTS))?,
            ))
        })
    }
}
