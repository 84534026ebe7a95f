//! The `[transient]` table.

use std::f64::consts::PI;

use uq_io::History;
use uq_modal::{Damping, Mat, Transient};

use super::TransientStudy;
use super::shock::{SRS, Shock};
use super::signals::{COLUMN, Signals, Times};
use crate::analysis::export::{EXPORT, Export};
use crate::keys::*;
use crate::model::assembly::{OUTPUTS, Observed};
use crate::model::excitation::{
    BASE_KEYS, Drive, Excitation, FORCE_KEYS, LoadKeys, QUANTITY, RESPONSES_OR_OUTPUTS,
};
use crate::model::uncertainty::{UNCERTAINTY, Uncertainty};
use crate::model::units::UNITS;
use crate::model::{MODEL, ModelDraft, Problem};
use crate::run::sampling::{LIMIT, LONG_RUN_KEYS, PROBABILITY, QUANTILE, SampleCount, Sampling};

const HISTORY: Required<File> = key(
    "history",
    File,
    "A table with a `time` column, in seconds unless it is named like `Time (ms)`, and a column for each \
     signal.",
)
.required("history = \"load.csv\"");
const TO: Key<Number> = key("to", Number::ANY, "The last time, in seconds.").unless_given("the history's");
const STEP: Key<Number> = key("step", Number::POSITIVE, "The time step.").unless_given("the history's");
const TIME: Key<Table> = key("time", Table(&[&TO, &STEP]), "The end and the step of the results.")
    .unless_given("the history's own");
pub(super) const LOADS: LoadKeys = LoadKeys::new(
    "The DOF on which the history's only signal acts.",
    Table(&[&FORCE_KEYS, &COLUMN]),
    Table(&[&BASE_KEYS, &COLUMN]),
);

pub(super) const TRANSIENT: Required<Table> = key(
    "transient",
    Table(&[
        &HISTORY,
        &TIME,
        &RESPONSES_OR_OUTPUTS,
        &LOADS,
        &QUANTITY,
        &SRS,
        &PROBABILITY,
        &QUANTILE,
        &LIMIT,
    ]),
    "The response to a load history.",
)
.required("[transient]");

pub const KEYS: Table = Table(&[&UNITS, &MODEL, &UNCERTAINTY, &TRANSIENT, &EXPORT, &LONG_RUN_KEYS, &OUTPUTS]);

impl TransientStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let model = ModelDraft::read(root);
        let uncertainty = Uncertainty::read(root, &model);
        let section = TRANSIENT.read(root)?;
        let sampling = Sampling::read(root, &section, samples, QUANTILE.read(&section));
        let signals = read_signals(&section);
        let (excitation, drives) = Excitation::read(&section, &model, &LOADS)?;
        check_one_force(&section, &drives)?;
        let signals = signals?;

        let responses = excitation.responses.len();
        let points = signals.times.values.len() * responses;
        let observed = excitation
            .response_labels()
            .into_iter()
            .map(|label| Observed::motion(label, excitation.quantity));
        let shock = Shock::read(&section, &Vec::from_iter(observed), signals.times.step)?;
        let width = points + responses + shock.as_ref().map_or(0, Shock::width);
        let sampling = sampling.for_rows(&section, samples, width, points)?;
        let export = Export::read(root, samples, points)?;
        let loads = drives.iter().zip(&excitation.loads);
        let loads = all(loads.map(|(drive, load)| signals.of(drive, load.force().is_some(), model.units)))?;
        let Times { values: times, step } = signals.times;
        let amplitudes = Mat::from_fn(times.len(), loads.len(), |time, load| loads[load][time]);
        let transient = Transient::new(step, amplitudes, excitation.quantity);
        let transient = HISTORY.need(&section)?.accept(transient, "check the history and the time grid")?;

        let model = model.complete()?;
        if matches!(model.damping, Damping::Structural(_)) {
            let remedy = "give `damping_ratio` as half the loss factor";
            return root
                .reader
                .refuse(model.damping_place.fault(uq_modal::Error::StructuralTransient, remedy));
        }
        // A load's kinks excite modes far above its own frequencies, so the check reaches past them.
        let top_omega = (4.0 * transient.load_omega()).max(PI / step);
        let problem = Problem { model, uncertainty, excitation, top_omega, needs_energy_shares: false };
        Ok(Self { problem, transient, times, shock, sampling, export })
    }
}

pub(super) fn read_signals(section: &Section) -> Read<Signals> {
    let file = HISTORY.read(section)?;
    let history = file.file(History::read)?;
    file.warn_of(history.content.warnings());
    let times = read_times(section, &file, &history.content)?;
    Ok(Signals { history, times })
}

fn read_times(section: &Section, file: &Value, history: &History) -> Read<Times> {
    let first = history.times()[0];
    let last = history.times()[history.times().len() - 1];
    let table = TIME.try_read(section)?.unwrap_or_else(|| section.emptied());
    let Some(step) = STEP.try_read(&table)?.or(history.step()) else {
        let remedy = "add `time = { step = ... }`; the load is then interpolated";
        return file.refuse("the history's time steps are uneven", remedy);
    };
    let admissible = format!("at least one step after the history's start at {first}");
    let to = match TO.find(&table) {
        Some(to) => to.number_where(&admissible, |to| to >= first + step && to.is_finite())?,
        None => last,
    };
    let blamed = TIME.find(section).unwrap_or_else(|| file.clone());
    Ok(Times { values: stepped_grid(&blamed, first, to, step)?, step })
}

pub(super) fn check_one_force(section: &Section, drives: &[Drive]) -> Read<()> {
    if drives.len() > 1 && LOADS.force.is_in(section) {
        let remedy = "list several under `loads`, each with its `dof` and `column`";
        return drives[0].value.refuse("`force` takes one DOF here", remedy);
    }
    Ok(())
}
