//! The `[random-vibration]` table.

use std::f64::consts::TAU;

use uq_io::{AccelerationUnit, UnitSystem};
use uq_modal::Psd;

use super::RandomVibration;
use crate::analysis::drawn::{DrawnStudy, Subject};
use crate::keys::*;
use crate::model::MODEL;
use crate::model::assembly::OUTPUTS;
use crate::model::excitation::{BASE_KEYS, FORCE_KEYS, LoadKeys, QUANTITY, RESPONSES_OR_OUTPUTS};
use crate::model::uncertainty::UNCERTAINTY;
use crate::model::units::{HOW_TO_STATE, UNITS};
use crate::run::sampling::{LIMIT, LONG_RUN_KEYS, PROBABILITY, QUANTILE, SampleCount, Sampling};

const BREAKPOINTS: List<Tuple<Number, 2>> = List(Tuple(Number::NON_NEGATIVE));
const PSD: Required<Either> = key(
    "psd",
    Either(&[&File, &ListOnly(Tuple::<Number, 2>(Number::NON_NEGATIVE))]),
    "The load's one-sided PSD per Hz: pairs of a frequency and a level, or a table of these two columns.",
)
.required("psd = [[20.0, 0.01], [2000.0, 0.01]]");
const UNIT: Key<Choice<bool>> = key(
    "unit",
    Choice(&[("g2/Hz", true), ("g^2/Hz", true), ("g²/Hz", true), ("model", false)]),
    "The unit of a base's PSD. One in g needs the study's `units`.",
)
.unless_given("what the table's header states, or else the model's");
const DURATION: Required<Number> =
    key("duration", Number::POSITIVE, "How many seconds the load lasts, for the peak and the damage.")
        .required("duration = 60.0");
const HZ: Key<Grid> =
    key("hz", Grid, "The frequencies of the band on the response's PSD. The measures do not depend on them.")
        .unless_given("300 over the PSD");
const LOADS: LoadKeys = LoadKeys::new("The DOF on which the force acts.", FORCE_KEYS, BASE_KEYS);

const RANDOM_VIBRATION: Required<Table> = key(
    "random-vibration",
    Table(&[
        &PSD,
        &UNIT,
        &DURATION,
        &RESPONSES_OR_OUTPUTS,
        &LOADS,
        &QUANTITY,
        &HZ,
        &PROBABILITY,
        &QUANTILE,
        &LIMIT,
    ]),
    "The response to a stationary random load.",
)
.required("[random-vibration]");

pub const KEYS: Table = Table(&[&UNITS, &MODEL, &UNCERTAINTY, &RANDOM_VIBRATION, &OUTPUTS, &LONG_RUN_KEYS]);

const USUAL_POINTS: usize = 300;
const MOST_BREAKPOINTS: usize = 100_000;

pub fn read(root: &Section, samples: &SampleCount) -> Read<DrawnStudy> {
    let section = RANDOM_VIBRATION.read(root)?;
    let sampling = Sampling::read(root, &section, samples, QUANTILE.read(&section));
    let (duration, hz) = (DURATION.read(&section), HZ.try_read(&section));
    let (mut subject, drives) = Subject::read(root, &section, &LOADS)?;
    if drives.len() > 1 && LOADS.force.is_in(&section) {
        return drives[0]
            .value
            .refuse("`force` takes one DOF here", "list forces that share one signal under `loads`");
    }
    let is_base = subject.forces().iter().all(Option::is_none);
    let psd = read_psd(&section, is_base, subject.units())?;
    let [from, to] = [psd.points()[0][0], psd.points()[psd.points().len() - 1][0]];
    subject.reach(TAU * to);

    let usual = |point: usize| (from * (to / from).powf(point as f64 / (USUAL_POINTS - 1) as f64)).min(to);
    let hz = hz?.unwrap_or_else(|| (0..USUAL_POINTS).map(usual).collect());
    if hz[0] < from || hz[hz.len() - 1] > to {
        return HZ
            .need(&section)?
            .refuse(format!("the PSD reaches only from {from} to {to} Hz"), "stay within it");
    }
    let amplitudes = drives.iter().map(|drive| drive.amplitude.into()).collect();
    let task = RandomVibration::new(psd, PSD.place(&section), duration?, hz, amplitudes, subject.observed());
    let sampling =
        sampling.for_rows(&section, samples, task.points() + task.measures().len(), task.points())?;
    Ok(DrawnStudy { subject, sampling, task: Box::new(task) })
}

fn read_psd(section: &Section, is_base: bool, units: Option<UnitSystem>) -> Read<Psd> {
    let value = PSD.need(section)?;
    let (mut points, header) = match value.as_rows().is_list() {
        true => (BREAKPOINTS.read(&value)?, String::new()),
        false => read_table(&value)?,
    };
    let plain = header.to_lowercase().replace(['^', '*', ' '], "").replace('²', "2");
    let states_g = ["(g2/hz", "[g2/hz", "_g2/hz", "_g2_hz"].iter().any(|unit| plain.contains(unit))
        || plain.starts_with("g2/hz");
    let stated = UNIT.try_read(section)?;
    if stated == Some(false) && states_g {
        return UNIT
            .need(section)?
            .refuse(format!("the table's column \"{header}\" is in g²/Hz"), "remove `unit`");
    }
    if stated.unwrap_or(states_g) {
        if !is_base {
            return value.refuse(
                "a PSD in g²/Hz is of a base, not of a force",
                "give `base`, or the force's own PSD",
            );
        }
        let Some(system) = units else {
            return value.refuse("the PSD is in g²/Hz, but the model's units are not known", HOW_TO_STATE);
        };
        points
            .iter_mut()
            .for_each(|point| point[1] *= (AccelerationUnit::G.in_si() / system.metres()).powi(2));
    } else if stated.is_none() && header.contains('/') {
        section.reader.warn(format!(
            "The PSD's column \"{header}\" is taken to be in the model's units. `unit = \"model\"` confirms \
             that."
        ));
    }
    // An estimate from a signal starts at 0 Hz, where the displacement of a base or a free body has no bound.
    if points.len() > 2 && points[0][0] == 0.0 {
        points.remove(0);
        section
            .reader
            .warn(format!("The PSD is taken from {} Hz on, without its point at 0 Hz.", points[0][0]));
    } else if points[0][0] == 0.0 {
        return value.refuse("the PSD starts at 0 Hz", "start it above");
    }
    value.accept(Psd::new(points), "give rising frequencies in Hz, each with its level")
}

/// The breakpoints, and the name of the levels' column.
fn read_table(value: &Value) -> Read<(Vec<[f64; 2]>, String)> {
    let table = Columns::read(value, None, MOST_BREAKPOINTS)?;
    if table.names.len() != 2 {
        let cause = format!("the table has {} columns", table.names.len());
        return value.reader.refuse(table.fault(None, cause, "give two: the frequency in Hz, and the level"));
    }
    let names = Vec::from_iter(table.names.iter().map(|name| name.to_lowercase()));
    // A level's unit has Hz in it too, after a stroke.
    let is_of_frequencies = |name: &str| name.starts_with("freq") || name == "hz" || name.ends_with("(hz)");
    let [hz, level] =
        if is_of_frequencies(&names[1]) && !is_of_frequencies(&names[0]) { [1, 0] } else { [0, 1] };
    if names[hz].contains("rad") || names[hz].contains("khz") || names[level].contains("db") {
        return value.reader.refuse(table.fault(
            None,
            "the table is not in Hz and plain levels",
            "convert it",
        ));
    }
    let points = table.column(hz).iter().zip(table.column(level)).map(|(&hz, &level)| [hz, level]);
    Ok((points.collect(), table.names[level].clone()))
}
