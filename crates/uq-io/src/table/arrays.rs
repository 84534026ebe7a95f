//! Tables from files that are not text tables: arrays, and the datasets of a universal file.

use std::collections::BTreeMap;

use super::Table;
use super::cells::simplified;
use super::units::seconds_in;
use crate::error::quoted;
use crate::{Error, ErrorKind, Function, FunctionKind, MatrixFile, Mode, StoredMatrix, UniversalFile};

impl Table {
    /// `None` for text.
    pub(crate) fn of_other_format(bytes: &[u8], keys: &[&str]) -> Option<Result<Self, Error>> {
        if MatrixFile::holds_arrays(bytes) {
            Some(MatrixFile::read(bytes).and_then(|file| of_arrays(&file.matrices, keys)))
        } else {
            UniversalFile::recognises(bytes)
                .then(|| UniversalFile::read(bytes).and_then(|file| of_datasets(file, keys)))
        }
    }
}

fn length(array: &StoredMatrix) -> usize {
    if array.shape.0 == 1 { array.shape.1 } else { array.shape.0 }
}

/// The real vectors of one length, and the columns of matrices with as many rows. The length is
/// that of an array named in `keys`, or else the commonest.
fn of_arrays(arrays: &[StoredMatrix], keys: &[&str]) -> Result<Table, Error> {
    let real = || arrays.iter().filter(|array| !array.is_complex() && length(array) > 1);
    let mut counts = BTreeMap::new();
    real().for_each(|array| *counts.entry(length(array)).or_insert(0) += 1);
    let keyed =
        real().find(|array| keys.iter().any(|key| simplified(key) == simplified(&array.name))).map(length);
    let rows = keyed.or(counts.into_iter().max_by_key(|count| count.1).map(|count| count.0));
    let rows = rows
        .ok_or_else(|| Error::new(None, "the file holds no real vector", "save a vector for each column"))?;
    let mut columns = Vec::new();
    for array in real().filter(|array| length(array) == rows) {
        let values = array.to_dense()?;
        columns.extend((1..).zip(values.chunks(rows)).map(|(number, column)| {
            let name = match (arrays.len(), values.len() == rows) {
                (1, _) => format!("{number}"),
                (_, true) => array.name.clone(),
                (_, false) => format!("{}#{number}", array.name),
            };
            (name, column.iter().map(|value| value.re).collect())
        }));
    }
    Ok(Table::of_columns(columns, Vec::new()))
}

/// The modes if `keys` asks for frequencies, or else the time responses.
fn of_datasets(file: UniversalFile, keys: &[&str]) -> Result<Table, Error> {
    if keys.contains(&"frequency_hz") {
        return of_modes(&file.modes, file.warnings);
    }
    let signals: Vec<_> =
        file.functions.iter().filter(|function| function.kind == FunctionKind::TimeResponse).collect();
    let first = signals.first().ok_or_else(|| {
        Error::new(None, "the universal file holds no time response", "export dataset 58 of type 1")
    })?;
    let is_unknown = |unit: &&String| !unit.is_empty() && seconds_in(unit).is_none();
    if let Some(unit) = signals.iter().map(|signal| &signal.axes[0].unit).find(is_unknown) {
        let error = Error::new(None, format!("the times are in {}", quoted(unit)), "export them in s or ms");
        return Err(error.of_kind(ErrorKind::UnknownUnit));
    }
    let seconds = |signal: &Function| seconds_in(&signal.axes[0].unit).unwrap_or(1.0);
    if signals.iter().any(|signal| signal.abscissa != first.abscissa || seconds(signal) != seconds(first))
        || first.abscissa.is_empty()
    {
        return Err(Error::new(
            None,
            "the time responses are empty or differ in their times",
            "export those of one run",
        ));
    }
    let mut columns =
        vec![("time".to_string(), first.abscissa.iter().map(|time| time * seconds(first)).collect())];
    let mut uses = BTreeMap::new();
    signals.iter().for_each(|signal| *uses.entry(&signal.response).or_insert(0) += 1);
    for (number, signal) in (1..).zip(&signals) {
        let is_named = uses[&signal.response] == 1 && !signal.response.is_empty();
        columns.push((
            if is_named { signal.response.clone() } else { format!("#{number}") },
            signal.values.iter().map(|value| value.re).collect(),
        ));
    }
    let units = std::iter::once(String::new())
        .chain(signals.iter().map(|signal| signal.axes[1].unit.clone()))
        .collect();
    Ok(Table { units, ..Table::of_columns(columns, file.warnings) })
}

/// A complex mode becomes the real part of its shape at unit modal mass.
fn of_modes(modes: &[Mode], mut warnings: Vec<String>) -> Result<Table, Error> {
    let modes = crate::uff::distinct_modes(modes, &mut warnings)?;
    let first = modes.first().ok_or_else(|| {
        Error::new(None, "the universal file holds no mode", "export the modes as dataset 55")
    })?;
    if let Some(other) =
        modes.iter().position(|mode| mode.nodes != first.nodes || mode.shape.len() != first.shape.len())
    {
        return Err(Error::new(
            None,
            format!("mode {} has other nodes than the first", other + 1),
            "export all modes at the same nodes",
        ));
    }
    if modes.iter().any(|mode| mode.scale.is_none()) {
        warnings.push("it gives no modal masses, so the shapes are taken to be mass-normalised".into());
    }
    let scaled = |mode: &Mode, at: usize| mode.scale.map_or(mode.shape[at], |scale| scale * mode.shape[at]);
    let imaginary_share = |mode: &Mode| {
        let sum =
            |of: fn(uq_linalg::c64) -> f64| (0..mode.shape.len()).map(|at| of(scaled(mode, at))).sum::<f64>();
        (sum(|value| value.im * value.im) / sum(|value| value.norm_sqr())).sqrt()
    };
    let worst = modes.iter().copied().map(imaginary_share).fold(0.0, f64::max);
    if worst > 0.5 {
        let cause =
            format!("a scaled mode is {:.0} % imaginary, so no real mode stands for it", 100.0 * worst);
        return Err(Error::new(None, cause, "export real normal modes, or check the modal constants"));
    } else if worst > 1e-3 {
        warnings.push(format!(
            "its modes are up to {:.1} % imaginary, and their real parts are used",
            100.0 * worst
        ));
    }
    let mut columns =
        vec![("frequency_hz".to_string(), modes.iter().map(|mode| mode.frequency_hz).collect::<Vec<_>>())];
    if modes.iter().any(|mode| mode.damping_ratio != 0.0) {
        columns.push(("damping_ratio".into(), modes.iter().map(|mode| mode.damping_ratio).collect()));
    }
    let per_node = first.shape.len() / first.nodes.len().max(1);
    let label = |at: usize| format!("{}.{}", first.nodes[at / per_node], at % per_node + 1);
    columns.extend(
        (0..first.shape.len()).map(|at| (label(at), modes.iter().map(|mode| scaled(mode, at).re).collect())),
    );
    Ok(Table::of_columns(columns, warnings))
}

/// A modal table from a vector of frequencies and an array of shapes whose last index is the mode.
pub(crate) fn of_modal_arrays(frequencies: &StoredMatrix, shapes: &StoredMatrix) -> Result<Table, Error> {
    let hz = frequencies.to_vector()?;
    let dimensions = &shapes.dimensions;
    let modes = dimensions.last().copied().unwrap_or(shapes.shape.1);
    if modes != hz.len() || dimensions.len() > 3 || shapes.is_complex() {
        let cause = format!(
            "{} holds {modes} shapes for {} frequencies, or is complex",
            quoted(&shapes.name),
            hz.len()
        );
        return Err(Error::new(
            None,
            cause,
            "give a real array of DOFs x modes, or of directions x nodes x modes",
        ));
    }
    let values = shapes.to_dense()?;
    let labels = Vec::from_iter(shapes.labels());
    let rows = shapes.shape.0;
    let dofs = values.len() / modes;
    let label = |dof: usize| match labels.get(dof) {
        Some(label) => label.clone(),
        None if dimensions.is_empty() => format!("{}", dof + 1),
        None => format!("{}.{}", dof / rows + 1, dof % rows + 1),
    };
    let columns =
        (0..dofs).map(|dof| (label(dof), values[dof..].iter().step_by(dofs).map(|value| value.re).collect()));
    Ok(Table::of_columns(std::iter::once(("frequency_hz".into(), hz)).chain(columns).collect(), Vec::new()))
}
