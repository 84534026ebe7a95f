//! The damping keys of `[model]`.

use std::f64::consts::TAU;

use uq_modal::{Damping, SymmetricMatrix};
use uq_report::significant;

use super::modal_table::MODAL_TABLE;
use super::{Matrices, Representation};
use crate::fault::Place;
use crate::keys::*;

const MASS_FACTOR: Defaulted<Number> = key("mass", Number::NON_NEGATIVE, "The factor on the mass.").or(0.0);
const STIFFNESS_FACTOR: Defaulted<Number> =
    key("stiffness", Number::NON_NEGATIVE, "The factor on the stiffness.").or(0.0);
const FITTED_RATIO: Key<Number> = key(
    "ratio",
    Number::at_least(0.0).below(1.0).hinting(", such as 0.05 for 5 %"),
    "In place of the factors, the damping ratio at two frequencies.",
)
.written_as("ratio = 0.05");
const FITTED_HZ: Key<Tuple<Number, 2>> =
    key("hz", Tuple(Number::POSITIVE), "Those two frequencies.").written_as("hz = [2.0, 20.0]");

pub const DAMPING_RATIO: Key<List<Number>> = key(
    "damping_ratio",
    List(Number::NON_NEGATIVE),
    "A share of critical damping, or one for each elastic mode.",
)
.written_as("damping_ratio = 0.02");
pub const RAYLEIGH: Key<Table> = key(
    "rayleigh",
    Table(&[&MASS_FACTOR, &STIFFNESS_FACTOR, &FITTED_RATIO, &FITTED_HZ]),
    "The factors of `αM + βK`, or one damping `ratio` at the two frequencies `hz`.",
)
.written_as("rayleigh = { ratio = 0.05, hz = [2.0, 20.0] }");
pub const DAMPING: Key<File> = key("damping", File, "A viscous damping matrix.");
pub const LOSS_FACTOR: Key<Number> =
    key("loss_factor", Number::NON_NEGATIVE, "Structural damping: `η` in `K + iηK`.");

pub const KEYS: Table = Table(&[&DAMPING_RATIO, &RAYLEIGH, &DAMPING, &LOSS_FACTOR]);

pub type Physical = Damping<SymmetricMatrix>;

/// The damping, and where it was given.
pub fn read(model: &Section, representation: Read<&Representation>) -> Read<(Physical, Place)> {
    let in_table = match representation {
        Ok(Representation::Table(table)) => table.damping_ratios(),
        _ => None,
    };
    let is_in_study = model.contains_any(KEYS.0);
    let (damping, place) = match in_table {
        Some(ratios) if !is_in_study => (Damping::Ratios(ratios), MODAL_TABLE.place(model)),
        // A table that could not be read may have held the ratios.
        None if !is_in_study && representation.is_err() && MODAL_TABLE.is_in(model) => return Err(Reported),
        _ => {
            if in_table.is_some() {
                model.reader.warn("The study's damping replaces the table's `damping_ratio` column.");
            }
            let value = model.need_one_of(KEYS.0)?;
            (read_chosen(model, &value, representation)?, value.place())
        }
    };
    warn_of_percent(&model.reader, &damping);
    Ok((damping, place))
}

fn read_chosen(model: &Section, value: &Value, representation: Read<&Representation>) -> Read<Physical> {
    if let Some(ratios) = DAMPING_RATIO.try_read(model)? {
        return match value.is_list() {
            true => per_mode(value, ratios, representation?),
            false => Ok(Damping::Ratio(ratios[0])),
        };
    }
    if let Some(loss) = LOSS_FACTOR.try_read(model)? {
        return Ok(Damping::Structural(loss));
    }
    if let Some(factors) = RAYLEIGH.try_read(model)? {
        return rayleigh(&factors);
    }
    let matrix = value.matrix()?;
    match representation?.matrices() {
        Some(matrices) => viscous(value, matrix, matrices),
        None => value.refuse(
            "a damping matrix cannot be projected on a modal table",
            "give `damping_ratio`, or the stiffness and mass matrices",
        ),
    }
}

fn per_mode(value: &Value, ratios: Vec<f64>, representation: &Representation) -> Read<Physical> {
    match representation.elastic_modes() {
        Some(modes) if modes == ratios.len() => Ok(Damping::Ratios(ratios)),
        Some(modes) => value.refuse(
            format!("there are {} ratios for {modes} elastic modes", ratios.len()),
            "give one per mode, or one number for all",
        ),
        None => value
            .refuse("a list of ratios needs a known number of modes", "give `modes` in place of `max_hz`"),
    }
}

pub fn rayleigh(table: &Section) -> Read<Physical> {
    if !table.contains_any(&[&FITTED_RATIO, &FITTED_HZ]) {
        return Ok(Damping::Rayleigh {
            mass: MASS_FACTOR.read(table),
            stiffness: STIFFNESS_FACTOR.read(table),
        });
    }
    table.forbid(&[&MASS_FACTOR, &STIFFNESS_FACTOR], "with `ratio` and `hz`");
    let ratio = FITTED_RATIO.require(table);
    let hz = FITTED_HZ.require(table);
    Ok(Damping::rayleigh_at(ratio?, hz?.map(|hz| TAU * hz)))
}

pub fn viscous(value: &Value, matrix: LoadedMatrix, matrices: &Matrices) -> Read<Physical> {
    let matrix = matrices.place(&value.reader, matrix)?;
    value.reader.accept(matrix.check_semi_definite("look for a negative damper"))?;
    Ok(Damping::Matrix(matrix.values))
}

fn warn_of_percent(reader: &Reader, damping: &Physical) {
    let largest = match damping {
        Damping::Ratio(ratio) | Damping::Structural(ratio) => *ratio,
        Damping::Ratios(ratios) => ratios.iter().copied().fold(0.0, f64::max),
        _ => 0.0,
    };
    if largest >= 0.5 {
        let share = significant(largest / 100.0, 10);
        reader.warn(format!("A damping of {largest} is very high. If you meant {largest} %, write {share}."));
    }
}

pub fn describe(damping: &Physical) -> String {
    match damping {
        Damping::Ratio(ratio) => format!("ratio {ratio} in every mode"),
        Damping::Ratios(_) => "a ratio per mode".into(),
        Damping::Rayleigh { mass, stiffness } => {
            format!("Rayleigh, {} M + {} K", significant(*mass, 6), significant(*stiffness, 6))
        }
        Damping::Structural(loss) => format!("structural, loss factor {loss}"),
        _ => "viscous matrix".into(),
    }
}
