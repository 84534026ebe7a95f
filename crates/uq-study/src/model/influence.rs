//! The keys that say how the rows of the matrices move with a base.

use super::Matrices;
use super::labels::{blame, signed_direction};
use crate::keys::*;

const FIRST: Required<Count> = key("first", Count::POSITIVE, "The first row.").required("first = 1");
const EVERY: Required<Count> =
    key("every", Count::POSITIVE, "The distance between rows.").required("every = 3");
const REGULAR_ROWS: Table = Table(&[&FIRST, &EVERY]);

pub const DIRECTION: Key<Label> = key(
    "direction",
    Label,
    "The axis of the motion, such as `\"z\"` or `\"-x\"`. It needs labels, and is the safest.",
)
.written_as("direction = \"z\"");
pub const MOVING_DOFS: Key<Either> = key(
    "dofs",
    Either(&[&List(Label), &REGULAR_ROWS]),
    "In its place, the DOFs that move by 1. If only `fixed` DOFs are listed, the others follow statically.",
)
.written_as("dofs = [\"LABEL\"]");
pub const INFLUENCE: Key<File> =
    key("influence", File, "In its place, the static displacement of every row.");

pub const KEYS: Table = Table(&[&DIRECTION, &MOVING_DOFS, &INFLUENCE]);

/// The motion of each row, the fixed ones too, when the base moves by one unit.
pub fn read(base: &Section, matrices: &Matrices) -> Read<Vec<f64>> {
    let value = base.need_one_of(KEYS.0)?;
    let supported = matrices.supported();
    let motion = if DIRECTION.is_in(base) {
        let (direction, sign) = signed_direction(&value)?;
        let mut motion = blame(&value, supported.along(direction))?;
        motion.influence.iter_mut().for_each(|share| *share *= sign);
        motion
    } else if INFLUENCE.is_in(base) {
        supported.given(from_vector(&value, matrices)?)
    } else if value.is_table() {
        supported.given(from_regular_rows(&value, matrices)?)
    } else {
        supported.given(from_list(&value, matrices)?)
    };

    let moves = |row: usize| motion.influence[row] != 0.0 && !matrices.rows.map().is_fixed(row);
    if !(0..matrices.size()).any(moves) {
        let remedy =
            "name the DOFs that follow the base, or give `direction`; a unit diagonal is joined to none";
        return value.refuse("nothing but the supports moves with this base", remedy);
    }
    let has_stiffness_parts = matrices.parts.iter().any(|part| part.stiffness.is_some());
    if has_stiffness_parts && supported.bends_between_supports(&motion.influence) {
        base.reader.warn(
            "The supports move against each other. The static shape that follows is the nominal structure's \
             in every sample, so the band lacks its scatter when parts are scaled.",
        );
    }
    base.reader.warn_of_all(motion.warning.or_else(|| supported.warning_of_lost_mass(&motion.influence)));
    Ok(motion.influence)
}

fn from_vector(value: &Value, matrices: &Matrices) -> Read<Vec<f64>> {
    let motion = value.vector()?;
    let size = matrices.size();
    if motion.len() != size {
        let cause = format!("the vector has {} values, but the model has {size} rows", motion.len());
        return value.refuse(cause, "give one value per row");
    }
    Ok(matrices.rows.map().motion_from_file(&motion))
}

fn from_regular_rows(value: &Value, matrices: &Matrices) -> Read<Vec<f64>> {
    let table = REGULAR_ROWS.read(value)?;
    let size = matrices.size();
    let within_model = |key: &Key<Count>| Count::within(1, size).read(&key.need(&table)?);
    let first = within_model(&FIRST);
    let every = within_model(&EVERY);
    let mut motion = vec![0.0; size];
    for row in (first? - 1..size).step_by(every?) {
        motion[row] = 1.0;
    }
    Ok(matrices.rows.map().motion_from_file(&motion))
}

fn from_list(value: &Value, matrices: &Matrices) -> Read<Vec<f64>> {
    let mut motion = vec![0.0; matrices.size()];
    for dof in value.each(|dof| matrices.rows.row(dof))? {
        motion[dof.row] = dof.sign;
    }
    Ok(motion)
}
