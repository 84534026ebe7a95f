//! Frequency responses in a universal file.

use super::{Curve, Entry, Quantity};
use crate::{Error, Function, FunctionKind, Unit};

pub(super) fn read(functions: &[Function]) -> Vec<Entry> {
    let responses = functions.iter().filter(|function| function.kind == FunctionKind::FrequencyResponse);
    let entry = |function: &Function| Entry {
        names: match function.reference.as_str() {
            "" => vec![function.response.clone()],
            reference => vec![format!("{}/{reference}", function.response), function.response.clone()],
        },
        curve: curve(function),
    };
    responses.map(entry).collect()
}

fn curve(function: &Function) -> Result<Curve, Error> {
    let [abscissa, numerator, denominator] = &function.axes;
    let refuse = |cause: String| {
        Err(Error::new(None, cause, "export complex receptance, mobility or accelerance against frequency"))
    };
    let is_per_force = match denominator.data_type {
        0 | 1 => None,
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
    let coded = match numerator.data_type {
        8 => Some(Quantity::Displacement),
        11 => Some(Quantity::Velocity),
        12 => Some(Quantity::Acceleration),
        0 | 1 => None,
        code => return refuse(format!("the response is of data type {code}, which is no motion")),
    };
    let hertz = abscissa.unit.parse().ok().and_then(|unit: Unit| unit.hertz(1.0)).unwrap_or(1.0);
    let frequency_hz = function.abscissa.iter().map(|value| hertz * value).collect();
    let mut curve = Curve::new(frequency_hz, function.values.iter().map(|value| value.norm()).collect());
    curve.is_per_force = is_per_force;
    curve.stated.extend(coded.into_iter().chain(Quantity::of_word(&numerator.label)));
    Ok(curve.measured_in(unit_of(&numerator.unit, &denominator.unit)))
}

/// Some programs write the whole ratio as the numerator's unit.
fn unit_of(numerator: &str, denominator: &str) -> Option<Unit> {
    let above: Unit = numerator.parse().ok()?;
    let is_ratio = Quantity::of_unit(above).is_some_and(|(_, is_per_force)| is_per_force == Some(true));
    match denominator.parse() {
        Ok(below) if !is_ratio => Some(above.times(below, -1)),
        _ => Some(above),
    }
}
