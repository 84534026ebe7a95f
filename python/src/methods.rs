//! Methods that need no study.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use uq_nonlinear::{GroundMotion, Spectrum};
use uq_randmat::SemiDefinite;
use uq_stats::rand::RngExt;
use uq_stats::{MonteCarlo, Stream};
use uq_study::{Error, Host};

use crate::answer::{Answer, refusal};
use crate::item::matrix;
use crate::job::Job;

/// `is_si` says that the accelerations are in m/s², so that their size can be judged.
#[pyfunction]
pub fn spectrum(
    acceleration: Vec<f64>,
    dt: f64,
    periods: Vec<f64>,
    damping: f64,
    is_si: bool,
) -> PyResult<Job> {
    Job::start(None, move |link| {
        let refuse = |error| refusal("periods", error, "correct `periods` or `damping`");
        let spectrum = Spectrum::new(periods, damping).map_err(refuse)?;
        let motion = GroundMotion::new(dt, acceleration)
            .map_err(|error| refusal("record", error, "correct it, or `dt`"))?;
        if let Some(warning) = uq_study::record_warning(&motion).filter(|_| is_si) {
            link.warn(warning);
        }
        Ok(Answer::vector(spectrum.of(&motion).map_err(refuse)?))
    })
}

#[pyfunction]
pub fn random_matrices(
    mean: PyReadonlyArray2<'_, f64>,
    dispersion: f64,
    samples: usize,
    seed: u64,
) -> PyResult<Job> {
    let mean = matrix(&mean);
    Job::start(None, move |link| {
        let ensemble = SemiDefinite::new(mean.as_ref(), dispersion)
            .map_err(|error| refusal("mean", error, "correct the mean or the dispersion"))?;
        let size = mean.nrows();
        let progress = |done| link.advance_to(done);
        let run = MonteCarlo::new(seed, samples).with_progress(&progress).collect(size * size, |id, row| {
            let draw = id.rng(Stream::Model(0)).sample(&ensemble);
            row.iter_mut()
                .zip(draw.col_iter().flat_map(|column| column.iter()))
                .for_each(|(to, from)| *to = *from);
            Ok::<(), Error>(())
        });
        let draws = run.whole().map_err(Error::other)?;
        Ok(Answer::Reals(draws.rows().flatten().copied().collect(), vec![samples, size, size]))
    })
}
