//! The loads on an assembly.

use uq_io::label_sign;
use uq_modal::{AssemblyLoad, Component, Error as ModalError, Motion};

use super::{Members, Site};
use crate::fault::Place;
use crate::keys::*;
use crate::model::excitation::{Drive, LoadKeys, MOTION, PARTICIPATION};
use crate::model::influence::{DIRECTION, INFLUENCE, MOVING_DOFS};
use crate::model::labels::signed_direction;

pub struct LoadSpec {
    /// The DOF of a force; `None` for a base.
    pub label: Option<String>,
    pub place: Place,
    /// The frame that a base states.
    pub frame: Option<Motion>,
    pattern: Pattern,
}

enum Pattern {
    Force(Site, f64),
    Base(Vec<(usize, f64)>),
}

/// Reads `force`, or `loads` and `base`.
pub fn read(section: &Section, keys: &LoadKeys, members: &Members) -> Read<Vec<(LoadSpec, Drive)>> {
    let force = |dof: &Value| force(dof, members);
    keys.read(section, |list| list.each(force), force, |table| base(table, members))
}

fn force(dof: &Value, members: &Members) -> Read<LoadSpec> {
    let (site, sign) = members.site(dof, None)?;
    if matches!(site, Site::Boundary(row) if members.boundary.map().is_fixed(row)) {
        return dof.refuse(format!("DOF {} is fixed", dof.label()?), "choose a DOF that can move");
    }
    Ok(LoadSpec {
        label: Some(dof.label()?),
        place: dof.place(),
        frame: None,
        pattern: Pattern::Force(site, sign),
    })
}

fn base(table: &Section, members: &Members) -> Read<LoadSpec> {
    table.forbid(&[&INFLUENCE, &PARTICIPATION], "to an assembly");
    let map = members.boundary.map();
    let value = table.need_one_of(&[&MOVING_DOFS, &DIRECTION])?;
    let mut terms = if DIRECTION.is_in(table) {
        let (direction, sign) = signed_direction(&value)?;
        let is_along =
            |&row: &usize| map.is_fixed(row) && map.labels()[row].ends_with(&format!(".{direction}"));
        (0..map.size()).filter(is_along).map(|row| (row, sign)).collect()
    } else {
        value.each(|dof| {
            let label = dof.label()?;
            match map.row(&label).filter(|&row| map.is_fixed(row)) {
                Some(row) => Ok((row, label_sign(&label))),
                None => dof.refuse(
                    format!("DOF {label} is no fixed boundary DOF"),
                    "list the supports under `fixed` in `[model]`",
                ),
            }
        })?
    };
    terms.sort_by_key(|term| term.0);
    terms.dedup();
    if terms.is_empty() {
        return value
            .refuse("no fixed DOF has this direction", "list the supports under `fixed` in `[model]`");
    }
    let frame = MOTION.is_in(table).then(|| MOTION.read(table));
    Ok(LoadSpec { label: None, place: table.place(), frame, pattern: Pattern::Base(terms) })
}

impl LoadSpec {
    pub fn build(&self, components: &[&Component]) -> Result<AssemblyLoad, ModalError> {
        Ok(match &self.pattern {
            Pattern::Force(site, sign) => AssemblyLoad::Force(vec![(site.point(components)?, *sign)]),
            Pattern::Base(terms) => AssemblyLoad::Base(terms.clone()),
        })
    }
}
