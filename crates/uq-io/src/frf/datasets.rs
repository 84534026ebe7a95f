//! Frequency responses in a universal file.

use super::{Curve, Entry, Quantity};
use crate::table::units::hertz_of_frequencies;
use crate::{Error, Function, FunctionKind, Unit};

pub(super) fn read(functions: &[Function]) -> Vec<Entry> {
    let is_ratio = |kind| [FunctionKind::FrequencyResponse, FunctionKind::TRANSMISSIBILITY].contains(&kind);
    // Transmissibilities come last, so that the responses keep their numbers and their names.
    let mut responses: Vec<&Function> = functions.iter().filter(|function| is_ratio(function.kind)).collect();
    responses.sort_by_key(|function| function.kind != FunctionKind::FrequencyResponse);
    let entry = |function: &Function| Entry {
        names: match function.reference.as_str() {
            "" => vec![function.response.clone()],
            reference => vec![format!("{}/{reference}", function.response), function.response.clone()],
        },
        curve: curve(function),
        is_fallback: function.kind == FunctionKind::TRANSMISSIBILITY,
    };
    responses.into_iter().map(entry).collect()
}

fn curve(function: &Function) -> Result<Curve, Error> {
    let [abscissa, numerator, denominator] = &function.axes;
    let refuse = |cause: String| {
        Err(Error::new(None, cause, "export complex receptance, mobility or accelerance against frequency"))
    };
    let is_per_force = match denominator.data_type {
        0 | 1 => (function.kind == FunctionKind::TRANSMISSIBILITY).then_some(false),
        8 | 11 if denominator.data_type == numerator.data_type => Some(false),
        9 | 13 => Some(true),
        12 => Some(false),
        code => {
            return refuse(format!(
                "the response is per unit of data type {code}, not of force or acceleration"
            ));
        }
    };
    let is_real = function.values.iter().all(|value| value.im == 0.0);
    if numerator.unit.to_lowercase().contains("db")
        || (is_real && function.values.iter().any(|value| value.re < 0.0))
    {
        return refuse("the response is neither complex nor a modulus".into());
    } else if ![0, 1, 18].contains(&abscissa.data_type) {
        return refuse(format!("the abscissa is of data type {}, which is no frequency", abscissa.data_type));
    }
    // Two like motions have the ratio of their accelerations.
    let is_of_like_motions = [8, 11].contains(&denominator.data_type);
    let coded = match numerator.data_type {
        _ if is_of_like_motions => Some(Quantity::Acceleration),
        8 => Some(Quantity::Displacement),
        11 => Some(Quantity::Velocity),
        12 => Some(Quantity::Acceleration),
        0 | 1 => None,
        code => return refuse(format!("the response is of data type {code}, which is no motion")),
    };
    let hertz = hertz_of_frequencies(&if abscissa.unit.is_empty() {
        "f".into()
    } else {
        format!("f ({})", abscissa.unit)
    })?;
    let frequency_hz = function.abscissa.iter().map(|value| hertz * value).collect();
    let mut curve = Curve::new(frequency_hz, function.values.iter().map(|value| value.norm()).collect());
    curve.is_per_force = is_per_force;
    curve.stated.extend(coded);
    curve.stated.extend(Quantity::of_word(&numerator.label).filter(|_| !is_of_like_motions));
    for unit in [&numerator.unit, &denominator.unit] {
        if !["", "-"].contains(&unit.as_str()) && unit.parse::<Unit>().is_err() {
            curve.warn_of_unit(unit);
        }
    }
    // A lone unit of a ratio of two motions is that of both.
    if is_per_force == Some(false) && denominator.unit.is_empty() && !numerator.unit.contains("/(") {
        let is_acceleration = numerator.unit.parse().is_ok_and(Unit::is_acceleration);
        if is_acceleration || is_of_like_motions {
            return Ok(curve);
        }
    }
    Ok(curve.measured_in(unit_of(&numerator.unit, &denominator.unit)))
}

/// Some programs write the whole ratio as the numerator's unit.
fn unit_of(numerator: &str, denominator: &str) -> Option<Unit> {
    let above: Unit = numerator.parse().ok()?;
    let is_ratio = Quantity::of_unit(above).is_some_and(|(_, is_per_force)| is_per_force.is_some());
    match denominator.parse() {
        Ok(below) if !is_ratio => Some(above.times(below, -1)),
        _ => Some(above),
    }
}
