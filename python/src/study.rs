//! Studies and natural modes.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use uq_cli::{Files, Folder};
use uq_study::{Document, Host, ModeRequest, ModesQuery, NaturalModes, Overrides, Study};

use crate::answer::Answer;
use crate::item::item;
use crate::job::Job;
use crate::outcome::Outcome;

/// Runs a study from a dict or a path. A folder `out` is only tried, so that no long run is lost to it.
#[pyfunction]
pub fn run(
    study: &Bound<'_, PyAny>,
    out: Option<PathBuf>,
    seed: Option<u64>,
    samples: Option<usize>,
    threads: Option<usize>,
) -> PyResult<Job> {
    let source =
        if study.is_instance_of::<PyDict>() { Ok(item(study)?) } else { Err(study.extract::<PathBuf>()?) };
    let mut overrides = Overrides::default();
    overrides.seed = seed;
    overrides.samples = samples;
    Job::start(threads, move |link| {
        let document = source.map(Document::of).or_else(Document::open)?;
        let study = Study::read(&document, overrides)?;
        if let Some(out) = out {
            Folder::new(&out, study.inputs())?.check_names(study.file_names())?;
        }
        let inputs = study.inputs().filter_map(|path| path.canonicalize().ok()).collect();
        Ok(Answer::Outcome(Outcome::new(study.run(link)?, inputs).into()))
    })
}

/// Only reads a study, for its faults.
#[pyfunction]
pub fn check(study: &Bound<'_, PyDict>) -> PyResult<Job> {
    let document = Document::of(item(study)?);
    Job::start(None, move |_| Ok(Answer::text(Study::read(&document, Overrides::default())?.analysis())))
}

/// Writes files as the command does, and never over one of the `inputs`.
#[pyfunction]
pub fn save(
    folder: PathBuf,
    files: Vec<(String, pyo3::pybacked::PyBackedBytes)>,
    inputs: Vec<PathBuf>,
) -> PyResult<Job> {
    let files: Files = files.into_iter().map(|(name, bytes)| (name, bytes.to_vec())).collect();
    Job::start(None, move |link| {
        let folder = Folder::new(&folder, inputs.iter().map(Path::new))?;
        let stale = folder.stale(&Vec::from_iter(files.iter().map(|file| file.0.as_str())));
        folder.write(&files)?;
        stale.warning().into_iter().chain(stale.remove_plots()).for_each(|warning| link.warn(&warning));
        Ok(Answer::Count(files.len()))
    })
}

/// `limit` is a count of modes, or else the highest frequency.
#[pyfunction]
pub fn modes(
    matrices: [Bound<'_, PyAny>; 2],
    limit: (Option<usize>, f64),
    rigid_body_modes: Option<usize>,
    fixed: Vec<String>,
    fixed_nodes: Vec<String>,
    threads: Option<usize>,
) -> PyResult<Job> {
    let request = limit.0.map_or(ModeRequest::up_to_omega(TAU * limit.1), ModeRequest::lowest);
    let request = rigid_body_modes.map_or(request, |count| request.with_rigid_count(count));
    let mut query = ModesQuery::of(item(&matrices[0])?, item(&matrices[1])?, request);
    query.fixed = fixed;
    query.fixed_nodes = fixed_nodes;
    Job::start(threads, move |link| {
        let NaturalModes { modes, labels, .. } = query.solve(link)?;
        Ok(Answer::keys([
            ("frequency_hz", Answer::vector(modes.omega().iter().map(|omega| omega / TAU))),
            ("shapes", Answer::matrix(modes.shapes())),
            ("labels", Answer::texts(labels)),
            ("rigid_body_modes", Answer::Count(modes.rigid_count())),
        ]))
    })
}
