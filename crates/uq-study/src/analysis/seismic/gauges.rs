//! What a seismic study names on its structure: floors, drifts and springs.

use uq_fem::Direction;
use uq_nonlinear::{Gauge, Hinge, SymmetricMatrix};

use super::frame::DrawnFrame;
use super::laws::Laws;
use crate::keys::*;
use crate::model::Matrices;

pub const RESPONSES: Required<List<Label>> = key(
    "responses",
    List(Label),
    "Where floor spectra are found: nodes along the shaking, `\"NODE.y\"`, or DOFs. They must have mass.",
)
.required("responses = [1, 2]");

const NAME: Key<Label> = key("name", Label, "Its name in the results.");
const UPPER: Required<Label> = key("upper", Label, "The upper node or DOF.").required("upper = 2");
const LOWER: Key<Label> = key("lower", Label, "The lower one.").unless_given("the ground");
const HEIGHT: Key<Number> = key("height", Number::POSITIVE, "The distance between them.")
    .written_as("height = 3.0")
    .unless_given("that in the frame");
const DRIFT: Table = Table(&[&UPPER, &LOWER, &HEIGHT, &NAME]);

pub const DRIFTS: Key<List<Table>> = key(
    "drifts",
    List(DRIFT),
    "Storey drifts. A frame knows its heights, and without `lower` a drift is from the ground.",
);

const SPRING_DOFS: Required<List<Label>> =
    key("dofs", List(Label), "Two DOFs, or one for a spring to the ground.").required("dofs = [3, 6]");
const SPRING_LAW: Required<Text> =
    key("law", Text, "The name of its law in `[hinges]`.").required("law = \"NAME\"");
const SPRING: Table = Table(&[&SPRING_DOFS, &SPRING_LAW]);

pub const SPRINGS: Key<List<Table>> = key(
    "springs",
    List(SPRING),
    "The hinges of an exported model, each between two DOFs or from one to the ground.",
)
.written_as("springs = [{ dofs = [3, 6], law = \"NAME\" }]");

/// The linear structure, in either form.
pub enum Geometry {
    /// With the direction of the shaking.
    Drawn(Box<DrawnFrame>, Direction),
    Exported(Box<Matrices>),
}

/// The foot of a drift, and the height above it where the structure knows that.
struct Storey {
    foot: Vec<(usize, f64)>,
    height: Option<f64>,
}

impl Geometry {
    pub fn mass(&self) -> &SymmetricMatrix {
        match self {
            Self::Drawn(frame, _) => frame.assembly.mass(),
            Self::Exported(matrices) => &matrices.mass.values,
        }
    }

    pub fn floors(&self, seismic: &Section) -> Read<Vec<(String, Gauge)>> {
        RESPONSES.need(seismic)?.each(|dof| self.floor(dof))
    }

    pub fn drifts(&self, seismic: &Section) -> Read<Vec<(String, Gauge)>> {
        DRIFTS.find(seismic).map_or(Ok(Vec::new()), |list| list.each(|drift| self.drift(&DRIFT.read(drift)?)))
    }

    pub fn springs(&self, model: &Section, laws: &Laws) -> Read<Vec<(String, Hinge)>> {
        SPRINGS.need(model)?.each(|spring| self.spring(&SPRING.read(spring)?, laws))
    }

    /// The rows that make up a DOF, with their weights. One that is held has none.
    fn terms(&self, dof: &Value) -> Read<Vec<(usize, f64)>> {
        match self {
            Self::Drawn(frame, direction) => Ok(frame.assembly.terms(frame.dof(dof, *direction)?).to_vec()),
            Self::Exported(matrices) => {
                let dof = matrices.rows.row(dof)?;
                Ok(if matrices.rows.map().is_fixed(dof.row) { Vec::new() } else { vec![(dof.row, dof.sign)] })
            }
        }
    }

    fn floor(&self, dof: &Value) -> Read<(String, Gauge)> {
        let label = dof.label()?;
        let terms = self.terms(dof)?;
        if terms.iter().all(|&(row, _)| self.mass().get(row, row) == 0.0) {
            let cause = format!("{label} is held or has no mass, so it has no floor spectrum");
            return dof
                .refuse(cause, "choose a free DOF with mass; `uqdyn spectrum` gives the ground's spectrum");
        }
        Ok((label, Gauge::new(terms)))
    }

    fn drift(&self, table: &Section) -> Read<(String, Gauge)> {
        let upper = UPPER.need(table)?;
        let top = self.terms(&upper)?;
        if top.is_empty() {
            return upper.refuse("this DOF cannot move", "choose one that is free");
        }
        let storey = self.storey(table, &upper)?;
        let height = match storey.height {
            Some(own) if own > 0.0 && !HEIGHT.is_in(table) => own,
            _ => HEIGHT.require(table)?,
        };
        let usual_name =
            format!("{} over {}", upper.label()?, LOWER.try_read(table)?.unwrap_or("the ground".into()));
        let gauge = Gauge::new(top).less(&Gauge::new(storey.foot)).scaled(height.recip());
        Ok((NAME.read(table).unwrap_or(usual_name), gauge))
    }

    fn storey(&self, drift: &Section, upper: &Value) -> Read<Storey> {
        let lower = LOWER.find(drift);
        let Self::Drawn(frame, direction) = self else {
            let foot = lower.map_or(Ok(Vec::new()), |lower| self.terms(&lower))?;
            return Ok(Storey { foot, height: None });
        };
        let top = frame.dof(upper, *direction)?;
        let foot = lower.map(|lower| frame.dof(&lower, top.direction)).transpose()?;
        if foot.is_some_and(|foot| foot.direction != top.direction) {
            return drift
                .refuse("the two DOFs lie in different directions", "name the direction of `upper` alone");
        }
        let height = (frame.level(Some(top.node)) - frame.level(foot.map(|foot| foot.node))).abs();
        Ok(Storey {
            foot: foot.map_or(Vec::new(), |foot| frame.assembly.terms(foot).to_vec()),
            height: Some(height),
        })
    }

    fn spring(&self, table: &Section, laws: &Laws) -> Read<(String, Hinge)> {
        let dofs = SPRING_DOFS.need(table)?;
        let ends = dofs.each(|dof| Ok((dof.label()?, Gauge::new(self.terms(dof)?))))?;
        let (name, gauge) = match &ends[..] {
            [only] => only.clone(),
            [(from, start), (to, end)] if start != end => {
                (format!("{from} to {to}"), start.clone().less(end))
            }
            _ => {
                return dofs
                    .refuse("a spring joins two different DOFs, or one to the ground", "list one or two");
            }
        };
        Ok((name, laws.hinge(&SPRING_LAW.need(table)?, gauge)?))
    }
}
