//! What is observed of an assembly: `[[outputs]]`, and `responses`.

use std::collections::HashSet;

use uq_modal::{Component, Error as ModalError, FatigueCurve, Motion, Output, Quantity};

use super::component::{Terms, matrix_rows};
use super::{Members, Site};
use crate::fault::Place;
use crate::keys::*;
use crate::model::excitation::{QUANTITIES, QUANTITY, RESPONSES_OR_OUTPUTS};
use crate::text::suggestion;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Motion(Quantity),
    InterfaceForce,
    Reaction,
    Stress,
}

const KINDS: Choice<Kind> = Choice(&[
    ("displacement", Kind::Motion(Quantity::Displacement)),
    ("velocity", Kind::Motion(Quantity::Velocity)),
    ("acceleration", Kind::Motion(Quantity::Acceleration)),
    ("interface-force", Kind::InterfaceForce),
    ("reaction", Kind::Reaction),
    ("stress", Kind::Stress),
]);

const NAME: Required<Text> = key("name", Text, "Its name in the tables.").required("name = \"tip\"");
const KIND: Required<Choice<Kind>> =
    key("quantity", KINDS, "What it is. A stress stands for any force within a component too.")
        .required("quantity = \"acceleration\"");
const UNIT: Key<Text> = key("unit", Text, "Its unit, for the plots. Nothing is converted.");
const DOF: Key<List<Label>> =
    key("dof", List(Label), "Where it is. For a motion, several are added up.").written_as("dof = \"121.2\"");
const WEIGHTS: Key<List<Number>> =
    key("weights", List(Number::ANY), "A factor on each of them.").unless_given("1");
const MINUS: Key<Label> = key("minus", Label, "A DOF whose motion is taken away, as for a gap.");
const COMPONENT: Key<Text> =
    key("component", Text, "The component that a force acts on, or that a stress or an interior DOF is in.")
        .written_as("component = \"NAME\"");
const JOINT: Key<Text> = key("joint", Text, "In its place, the joint that a force acts on.");
const MATRIX: Key<File> = key(
    "matrix",
    File,
    "For a stress, a recovery matrix with a column for each row of the component's stiffness.",
)
.written_as("matrix = \"stress.mtx\"");
const ROW: Key<Count> = key("row", Count::POSITIVE, "Its row, from 1.").written_as("row = 1");
const EXPONENT: Required<Number> =
    key("exponent", Number::above(0.0).at_most(50.0), "The curve's inverse slope.")
        .required("exponent = 6.0");
const AMPLITUDE: Required<Number> =
    key("amplitude", Number::POSITIVE, "The amplitude of one point on it.").required("amplitude = 1e8");
const CYCLES: Required<Number> =
    key("cycles", Number::POSITIVE, "The cycles to failure there.").required("cycles = 1e6");
const FATIGUE: Key<Table> = key(
    "fatigue",
    Table(&[&EXPONENT, &AMPLITUDE, &CYCLES]),
    "Its S-N curve, for the damage under random vibration.",
);

const OUTPUT: Table =
    Table(&[&NAME, &KIND, &UNIT, &DOF, &WEIGHTS, &MINUS, &COMPONENT, &JOINT, &MATRIX, &ROW, &FATIGUE]);

pub const OUTPUTS: Key<List<Table>> =
    key("outputs", List(OUTPUT), "What is observed of an assembly.").written_as("[[outputs]]");

/// What the results call an output, and what they need to know of it.
#[derive(Clone)]
pub struct Observed {
    pub name: String,
    /// Its quantity, and any unit.
    pub label: String,
    pub is_acceleration: bool,
    pub fatigue: Option<FatigueCurve>,
}

pub struct OutputSpec {
    pub observed: Observed,
    pub place: Place,
    reading: Reading,
}

enum Reading {
    Motion(Vec<(Site, f64)>, Quantity),
    Force(Vec<usize>, usize),
    Stress(usize, Terms),
}

impl Observed {
    pub fn motion(name: String, quantity: Quantity) -> Self {
        let label = QUANTITIES.name_of(quantity).into();
        Self { name, label, is_acceleration: quantity == Quantity::Acceleration, fatigue: None }
    }
}

/// The `responses` of the analysis's `section`, and then the `outputs`.
pub fn read(root: &Section, section: &Section, members: &Members) -> Read<Vec<OutputSpec>> {
    if !RESPONSES_OR_OUTPUTS.is_in(section) {
        section.forbid(&[&QUANTITY], "without `responses`");
        OUTPUTS.need(root)?;
    }
    let quantity = QUANTITY.read(section);
    let response = |value: &Value| {
        let reading = Reading::Motion(vec![members.site(value, None)?], quantity);
        Ok(OutputSpec { observed: Observed::motion(value.label()?, quantity), place: value.place(), reading })
    };
    let responses = RESPONSES_OR_OUTPUTS.find(section).map_or(Ok(Vec::new()), |list| list.each(response));
    let named = OUTPUTS.find(root).map_or(Ok(Vec::new()), |list| list.each(|item| read_one(item, members)));
    let outputs = Vec::from_iter(responses?.into_iter().chain(named?));

    let mut names = HashSet::new();
    match outputs.iter().find(|output| !names.insert(&output.observed.name)) {
        Some(output) => root.reader.refuse(
            output.place.fault(format!("two outputs are named \"{}\"", output.observed.name), "rename one"),
        ),
        None => Ok(outputs),
    }
}

fn read_one(item: &Value, members: &Members) -> Read<OutputSpec> {
    let table = OUTPUT.read(item)?;
    let (name, kind) = (NAME.read(&table), KIND.read(&table)?);
    let unused: &[&dyn Declared] = match kind {
        Kind::Motion(_) => &[&JOINT, &MATRIX, &ROW],
        Kind::InterfaceForce => &[&WEIGHTS, &MINUS, &MATRIX, &ROW],
        Kind::Reaction => &[&WEIGHTS, &MINUS, &COMPONENT, &JOINT, &MATRIX, &ROW],
        Kind::Stress => &[&DOF, &WEIGHTS, &MINUS, &JOINT],
    };
    table.forbid(unused, "to this quantity");
    let reading = match kind {
        Kind::Motion(quantity) => Reading::Motion(read_sum(&table, members)?, quantity),
        Kind::InterfaceForce | Kind::Reaction => read_force(&table, members, kind == Kind::Reaction)?,
        Kind::Stress => read_stress(&table, members)?,
    };
    let fatigue = FATIGUE.try_read(&table)?.map(|curve| {
        let [exponent, amplitude, cycles] = [&EXPONENT, &AMPLITUDE, &CYCLES].map(|key| key.read(&curve));
        curve.accept(FatigueCurve::new(exponent?, amplitude?, cycles?), "correct it")
    });
    let quantity = KINDS.name_of(kind).replace('-', " ");
    let observed = Observed {
        name: name?,
        label: UNIT.read(&table).map_or(quantity.clone(), |unit| format!("{quantity} ({unit})")),
        is_acceleration: kind == Kind::Motion(Quantity::Acceleration),
        fatigue: fatigue.transpose()?,
    };
    Ok(OutputSpec { observed, place: table.place(), reading })
}

fn member_named(value: &Value, members: &Members, is_component: bool) -> Read<usize> {
    let name = value.text()?;
    let of_kind =
        members.specs.iter().enumerate().filter(|(_, member)| member.matrices().is_some() == is_component);
    let (indices, names): (Vec<usize>, Vec<&str>) =
        of_kind.map(|(index, member)| (index, member.name.as_str())).unzip();
    match names.iter().position(|&own| own == name) {
        Some(at) => Ok(indices[at]),
        None => value.refuse(
            format!("no {} is named \"{name}\"", if is_component { "component" } else { "joint" }),
            suggestion(name, &names),
        ),
    }
}

fn read_sum(table: &Section, members: &Members) -> Read<Vec<(Site, f64)>> {
    let within = COMPONENT.find(table).map(|name| member_named(&name, members, true)).transpose()?;
    let mut terms = DOF.need(table)?.each(|dof| members.site(dof, within))?;
    if let Some(weights) = WEIGHTS.try_read(table)? {
        if weights.len() != terms.len() {
            let cause = format!("there are {} weights for {} DOFs", weights.len(), terms.len());
            return WEIGHTS.need(table)?.refuse(cause, "give one for each");
        }
        terms.iter_mut().zip(weights).for_each(|(term, weight)| term.1 *= weight);
    }
    if let Some(other) = MINUS.find(table) {
        let (site, sign) = members.site(&other, within)?;
        terms.push((site, -sign));
    }
    Ok(terms)
}

fn read_force(table: &Section, members: &Members, is_reaction: bool) -> Read<Reading> {
    let value = DOF.need(table)?;
    let label = value.label()?;
    let Some(dof) = members.boundary.map().row(&label).filter(|_| uq_io::label_sign(&label) > 0.0) else {
        return value.refuse(
            format!("DOF {label} is no boundary DOF"),
            "choose one of a `boundary`, in its own direction",
        );
    };
    let touching =
        Vec::from_iter((0..members.specs.len()).filter(|&member| members.dofs_of(member).contains(&dof)));
    if is_reaction {
        let is_fixed = members.boundary.map().is_fixed(dof);
        return if is_fixed {
            Ok(Reading::Force(touching, dof))
        } else {
            value.refuse(format!("DOF {label} is not fixed"), "choose a support")
        };
    }
    let name = table.need_one_of(&[&COMPONENT, &JOINT])?;
    let member = member_named(&name, members, COMPONENT.is_in(table))?;
    if !touching.contains(&member) {
        return value.refuse(
            format!("DOF {label} is not on the boundary of \"{}\"", name.text()?),
            "choose one that is",
        );
    }
    Ok(Reading::Force(vec![member], dof))
}

fn read_stress(table: &Section, members: &Members) -> Read<Reading> {
    let member = member_named(&COMPONENT.need(table)?, members, true)?;
    let mut rows =
        matrix_rows(&MATRIX.need(table)?, members.specs[member].matrices().ok_or(Reported)?.size())?;
    let row = ROW.need(table)?;
    let terms = rows.swap_remove(Count::within(1, rows.len()).read(&row)? - 1);
    if terms.is_empty() {
        return row.refuse("this row of the matrix is all zeros", "check its number; rows count from 1");
    }
    Ok(Reading::Stress(member, terms))
}

impl OutputSpec {
    /// Whether it is a displacement or a velocity, which leave out the motion of the base or the free body.
    pub fn is_relative(&self) -> bool {
        matches!(self.reading, Reading::Motion(..)) && !self.observed.is_acceleration
    }

    pub fn build(&self, components: &[&Component], frame: Motion) -> Result<Output, ModalError> {
        Ok(match &self.reading {
            Reading::Motion(terms, quantity) => {
                let points = terms.iter().map(|(site, weight)| Ok((site.point(components)?, *weight)));
                Output::Motion(points.collect::<Result<_, ModalError>>()?, *quantity, frame)
            }
            Reading::Force(members, dof) => Output::InterfaceForce(members.clone(), *dof),
            Reading::Stress(member, terms) => {
                let weights = components[*member].weights_of(terms)?;
                components[*member].check_recovery(&weights)?;
                Output::Recovered(*member, weights)
            }
        })
    }
}
