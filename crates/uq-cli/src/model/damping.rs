//! The damping keys of `[model]`.

use uq_modal::{Damping, SymmetricMatrix};
use uq_report::significant;

use super::Form;
use crate::fault::Place;
use crate::study::{Section, Value};

pub const KEYS: [&str; 4] = ["damping_ratio", "rayleigh", "damping", "loss_factor"];

type Physical = Damping<SymmetricMatrix>;

pub fn read(model: &Section<'_>, form: Option<&Form>) -> Option<(Physical, Place)> {
    let in_table = if let Some(Form::Table(table)) = form { table.damping_ratios() } else { None };
    let in_study = KEYS.iter().any(|key| model.get(key).is_some());
    let (damping, place) = match in_table {
        Some(ratios) if !in_study => (Damping::Ratios(ratios), model.place_of("modal_table")),
        // A table that could not be read may have held the ratios.
        None if !in_study && form.is_none() && model.get("modal_table").is_some() => return None,
        _ => {
            if in_table.is_some() {
                model.reader.warn("The study's damping replaces the table's `damping_ratio` column.");
            }
            let (key, value) = model.one_of(&KEYS, "damping_ratio = 0.02")?;
            (from_key(key, &value, form)?, value.place())
        }
    };
    let largest = match &damping {
        Damping::Ratio(ratio) | Damping::Structural(ratio) => *ratio,
        Damping::Ratios(ratios) => ratios.iter().copied().fold(0.0, f64::max),
        _ => 0.0,
    };
    if largest >= 0.5 {
        model.reader.warn(format!(
            "A damping of {largest} is very high. If you meant {largest} %, write {}.",
            uq_report::significant(largest / 100.0, 10)
        ));
    }
    Some((damping, place))
}

fn from_key(key: &str, value: &Value<'_>, form: Option<&Form>) -> Option<Physical> {
    match key {
        "damping_ratio" if value.is_list() => {
            let ratios = value.each(|ratio| ratio.non_negative())?;
            match form?.elastic_modes() {
                Some(modes) if modes == ratios.len() => Some(Damping::Ratios(ratios)),
                Some(modes) => value.fail(
                    format!("there are {} ratios for {modes} elastic modes", ratios.len()),
                    "give one per mode, or one number for all",
                ),
                None => value.fail(
                    "a list of ratios needs a known number of modes",
                    "give `modes` in place of `max_hz`",
                ),
            }
        }
        "damping_ratio" => value.non_negative().map(Damping::Ratio),
        "loss_factor" => value.non_negative().map(Damping::Structural),
        "rayleigh" => {
            let factors = value.table(&["mass", "stiffness", "ratio", "hz"])?;
            if factors.get("ratio").or(factors.get("hz")).is_some() {
                return fitted_rayleigh(&factors);
            }
            let [mass, stiffness] = ["mass", "stiffness"]
                .map(|key| factors.get(key).map_or(Some(0.0), |factor| factor.non_negative()));
            Some(Damping::Rayleigh { mass: mass?, stiffness: stiffness? })
        }
        _ => {
            let matrix = value.matrix()?;
            let Form::Matrices(matrices) = form? else {
                return value.fail(
                    "a damping matrix cannot be projected on a modal table",
                    "give `damping_ratio`, or the stiffness and mass matrices",
                );
            };
            let matrix = matrices.place(value, matrix)?;
            value.reader.accept(matrix.check_semi_definite("look for a negative damper"))?;
            Some(Damping::Matrix(matrix.values))
        }
    }
}

/// `{ ratio, hz = [low, high] }`: that ratio at both frequencies.
fn fitted_rayleigh(table: &Section<'_>) -> Option<Physical> {
    table.forbid(&["mass", "stiffness"], "with `ratio` and `hz`");
    let admissible = "from 0 to below 1, such as 0.05 for 5 %";
    let ratio = table
        .require("ratio", "ratio = 0.05")
        .and_then(|ratio| ratio.number_where(admissible, |ratio| (0.0..1.0).contains(&ratio)));
    let hz = table.require("hz", "hz = [2.0, 20.0]")?.array(Value::positive)?;
    Some(Damping::rayleigh_at(ratio?, hz.map(|hz| std::f64::consts::TAU * hz)))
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
