//! Frequency responses in MATLAB and NumPy arrays.

use super::columns::{Form, form_of};
use super::{Curve, Entry};
use crate::error::quoted;
use crate::{Error, StoredMatrix};

const GIVE: &str = "give the frequencies, with `hz`";

fn rises(values: &[f64]) -> bool {
    values.len() > 2 && values[0] >= 0.0 && values.is_sorted_by(|a, b| a < b)
}

pub(super) fn read(arrays: &[StoredMatrix], given: Option<&[f64]>) -> Result<Vec<Entry>, Error> {
    if let Some(hz) = given {
        return curves(arrays.iter().filter(|array| array.to_vector().ok().as_deref() != Some(hz)), hz);
    } else if let [only] = arrays {
        // The frequencies run along the longer side.
        let (rows, cols) = only.shape;
        let values =
            only.to_dense()?.into_iter().step_by(if rows < cols { rows } else { 1 }).take(rows.max(cols));
        let first: Vec<_> = values.map(|value| if value.im == 0.0 { value.re } else { -1.0 }).collect();
        if !rises(&first) || rows.min(cols) < 2 || !only.dimensions.is_empty() {
            return Err(Error::new(None, "the array does not start with rising frequencies", GIVE));
        }
        return Ok(curves([only], &first)?.split_off(1));
    }
    // A time or an angular frequency rises too, so only the name can tell.
    let is_named = |array: &&StoredMatrix| {
        let name = array.name.rsplit('.').next().unwrap_or("").to_lowercase();
        let is_other_unit = ["rad", "khz", "rpm", "omega", "w"].iter().any(|word| name.contains(word));
        (name.starts_with("freq") || name == "f" || name.ends_with("hz")) && !is_other_unit
    };
    let vectors =
        arrays.iter().filter(is_named).filter_map(|array| Some((&array.name, array.to_vector().ok()?)));
    match &Vec::from_iter(vectors.filter(|vector| rises(&vector.1)))[..] {
        [(name, hz)] => curves(arrays.iter().filter(|array| array.name != **name), hz),
        _ => Err(Error::new(None, "the file does not have one rising vector named like `f` or `freq`", GIVE)),
    }
}

/// The curves along the first axis that is as long as `hz`; the other indices run first fastest.
fn curves<'a>(arrays: impl IntoIterator<Item = &'a StoredMatrix>, hz: &[f64]) -> Result<Vec<Entry>, Error> {
    let mut entries = Vec::new();
    for array in arrays {
        let dimensions = if array.dimensions.is_empty() {
            vec![array.shape.0, array.shape.1]
        } else {
            array.dimensions.clone()
        };
        let Some(axis) = dimensions.iter().position(|&size| size == hz.len()) else { continue };
        let values = array.to_dense()?;
        let stride = dimensions[..axis].iter().product::<usize>();
        let count = values.len() / hz.len();
        entries.extend((0..count).map(|curve| {
            let name = if count == 1 { array.name.clone() } else { format!("{}#{}", array.name, curve + 1) };
            let own = || {
                values[curve % stride + curve / stride * stride * hz.len()..]
                    .iter()
                    .step_by(stride)
                    .take(hz.len())
            };
            let is_real = !array.is_complex();
            let moduli = match form_of(&array.name) {
                Form::Decibels(_) if is_real => Ok(own().map(|level| 10f64.powf(level.re / 20.0)).collect()),
                form if is_real && (form != Form::Modulus || own().any(|value| value.re < 0.0)) => {
                    let remedy = "give one complex array, moduli, or decibels named `NAME_db`";
                    Err(Error::new(
                        None,
                        format!("{} is neither complex nor a modulus", quoted(&name)),
                        remedy,
                    ))
                }
                _ => Ok(own().map(|value| value.norm()).collect()),
            };
            let curve = moduli.map(|moduli| Curve::new(hz.to_vec(), moduli));
            Entry { names: vec![name], curve, is_fallback: false }
        }));
    }
    Ok(entries)
}
