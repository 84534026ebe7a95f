//! The `[frame]` table: a frame of beams and hinges, in the x-y plane or in space.

use std::collections::BTreeMap;

use uq_fem::{Assembly, Direction, Element, Member, Model, Node};
use uq_nonlinear::{Error as FrameError, Gauge, Hinge, SymmetricMatrix};

use super::laws::Laws;
use super::sections::{self, Profile};
use crate::keys::*;
use crate::text::nearest;

const PART: &str = "frame";

const DIRECTIONS: Choice<Direction> = Choice(&[
    ("x", Direction::X),
    ("y", Direction::Y),
    ("z", Direction::Z),
    ("rx", Direction::RotationX),
    ("ry", Direction::RotationY),
    ("rz", Direction::RotationZ),
]);
const SUPPORT_KINDS: Choice<&[Direction]> =
    Choice(&[("fixed", &Direction::ALL), ("pinned", &Direction::TRANSLATIONS)]);

const ABOUT_Y: Key<Text> = key("y", Text, "The law about local y.");
const ABOUT_Z: Key<Text> = key("z", Text, "The law about local z.");
const BY_AXIS: Table = Table(&[&ABOUT_Y, &ABOUT_Z]);
const START: Key<Either> = key("start", Either(&[&Text, &BY_AXIS]), "The law at the first node.");
const END: Key<Either> = key("end", Either(&[&Text, &BY_AXIS]), "The law at the second node.");
const BY_END: Table = Table(&[&START, &END]);

const JOINTS: Required<Tuple<Label, 2>> =
    key("nodes", Tuple(Label), "Its two nodes.").required("nodes = [\"A\", \"B\"]");
const SECTION: Required<Text> =
    key("section", Text, "The name of its section.").required("section = \"column\"");
const HINGES: Key<Either> =
    key("hinges", Either(&[&Text, &BY_END]), "The name of the law at both ends, or at each.");
const DIVISIONS: Key<Count> =
    key("divisions", Count::within(1, 100), "The number of elements.").unless_given("1, or 4 with a density");
const LOCAL_Y: Key<Tuple<Number, 3>> =
    key("local_y", Tuple(Number::ANY), "In space, the direction of local y.")
        .unless_given("horizontal; global y for a vertical member");
const MEMBER: Table = Table(&[&JOINTS, &SECTION, &HINGES, &DIVISIONS, &LOCAL_Y]);

const NODES: Required<Map<List<Number>>> =
    key("nodes", Map(List(Number::ANY)), "Each node's `[x, y]` in the plane, or `[x, y, z]` with z up.")
        .required("nodes = { A = [0, 0], B = [0, 3] }");
const SECTIONS: Required<Map<Table>> =
    key("sections", Map(sections::KEYS), "The sections.").required("[frame.sections]");
const MEMBERS: Required<List<Table>> = key("members", List(MEMBER), "The beams and columns.")
    .required("members = [{ nodes = [\"A\", \"B\"], section = \"column\" }]");
const SUPPORTS: Required<Map<Either>> =
    key("supports", Map(Either(&[&SUPPORT_KINDS, &ListOnly(DIRECTIONS)])), "What is held at each node.")
        .required("supports = { A = \"fixed\" }");
const MASSES: Key<Map<Number>> =
    key("masses", Map(Number::NON_NEGATIVE), "The mass at each node, on every translation.");

pub const FRAME: Key<Table> =
    key("frame", Table(&[&NODES, &SECTIONS, &MEMBERS, &SUPPORTS, &MASSES]), "A frame, in place of matrices.");

pub struct DrawnFrame {
    pub assembly: Assembly,
    pub hinges: Vec<(String, Hinge)>,
    model: Model,
    vertical_axis: usize,
    nodes: BTreeMap<String, Node>,
}

impl DrawnFrame {
    pub fn read(frame: &Section, laws: &Laws) -> Read<Self> {
        let mut drawing = Drawing::with_nodes(&NODES.read(frame)?)?;
        let profiles = read_profiles(frame, drawing.is_planar);
        let supports = SUPPORTS
            .read(frame)
            .and_then(|table| table.each_entry(|node, kind| drawing.add_support(node, kind)));
        let masses =
            MASSES.read(frame).map(|table| table.each_entry(|node, mass| drawing.add_mass(node, mass)));
        let profiles = profiles?;
        MEMBERS.need(frame)?.each(|member| drawing.add_member(&MEMBER.read(member)?, &profiles))?;
        supports?;
        masses.transpose()?;

        let Drawing { model, is_planar, nodes, springs } = drawing;
        let assembly = frame.accept(model.assemble(), "correct the frame")?;
        let hinges = all(springs.into_iter().map(|spring| {
            let rotation = Gauge::new(assembly.rotation(spring.twin, spring.joint, spring.axis));
            Ok((spring.name, laws.hinge(&spring.law, rotation)?))
        }))?;
        Ok(Self { assembly, hinges, model, vertical_axis: if is_planar { 1 } else { 2 }, nodes })
    }

    /// The least and the greatest coordinate along an axis.
    fn span(&self, axis: usize) -> [f64; 2] {
        let coordinates = || self.model.positions().iter().map(|position| position[axis]);
        [f64::min, f64::max].map(|pick| coordinates().reduce(pick).unwrap_or(0.0))
    }

    pub fn extent(&self) -> f64 {
        (0..3).map(|axis| self.span(axis)).map(|[least, most]| most - least).fold(0.0, f64::max)
    }

    /// The motion of each row when the whole frame rises by one unit.
    pub fn upwards(&self) -> Vec<f64> {
        self.assembly.influence(Direction::TRANSLATIONS[self.vertical_axis])
    }

    /// The P-delta stiffness under static displacements.
    pub fn geometric_stiffness(&self, sag: &[f64]) -> Result<SymmetricMatrix, FrameError> {
        self.assembly.geometric_stiffness(&self.model, sag).map_err(|error| match error {
            uq_fem::Error::Linalg(error) => error.into(),
            _ => unreachable!("a frame has no bricks, and the displacements are of its rows"),
        })
    }

    /// The height of a node, or else of the lowest.
    pub fn level(&self, node: Option<Node>) -> f64 {
        match node {
            Some(node) => self.model.positions()[node.index()][self.vertical_axis],
            None => self.span(self.vertical_axis)[0],
        }
    }

    /// The node and direction of `NODE` or `NODE.x`.
    pub fn dof(&self, value: &Value, usual: Direction) -> Read<uq_fem::Dof> {
        let label = value.label()?;
        if !self.nodes.contains_key(&label)
            && let Some((node, suffix)) = label.rsplit_once('.')
            && let Some(&(_, direction)) =
                DIRECTIONS.0.iter().find(|(name, _)| name.eq_ignore_ascii_case(suffix))
        {
            return Ok(find(&self.nodes, "node", node, value)?.dof(direction));
        }
        Ok(find(&self.nodes, "node", &label, value)?.dof(usual))
    }
}

fn read_profiles(frame: &Section, is_planar: bool) -> Read<BTreeMap<String, Profile>> {
    let named = SECTIONS
        .read(frame)?
        .each_entry(|name, section| Ok((name.to_owned(), sections::read(section, is_planar)?)))?;
    Ok(named.into_iter().collect())
}

/// The thing of some kind that a value names.
fn find<T: Copy>(named: &BTreeMap<String, T>, kind: &str, name: &str, value: &Value) -> Read<T> {
    if let Some(&thing) = named.get(name) {
        return Ok(thing);
    }
    let remedy = match nearest(name, named.keys().map(String::as_str)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("add it to `frame.{kind}s`"),
    };
    value.refuse(format!("no {kind} is named \"{name}\""), remedy)
}

/// One bending axis of a hinge, and the value that names its law.
struct HingeAxis {
    suffix: &'static str,
    axis: [f64; 3],
    law: Value,
}

/// A hinge whose rows are not numbered yet.
struct Spring {
    name: String,
    law: Value,
    twin: Node,
    joint: Node,
    axis: [f64; 3],
}

struct Drawing {
    model: Model,
    is_planar: bool,
    nodes: BTreeMap<String, Node>,
    springs: Vec<Spring>,
}

impl Drawing {
    fn with_nodes(table: &Section) -> Read<Self> {
        let mut dimensions = None;
        let positions = table.each_entry(|name, position| {
            let coordinates = NODES.form.0.read(position)?;
            let count = coordinates.len();
            if !(2..=3).contains(&count) || dimensions.is_some_and(|first| first != count) {
                return position.refuse(
                    format!("node {name} has {count} coordinates"),
                    "give every node two, or every node three",
                );
            }
            dimensions = Some(count);
            Ok((name.to_owned(), [0, 1, 2].map(|axis| coordinates.get(axis).copied().unwrap_or(0.0))))
        })?;
        let is_planar = dimensions == Some(2);
        let mut model = if is_planar { Model::planar() } else { Model::new() };
        let mut nodes = BTreeMap::new();
        for (name, position) in positions {
            nodes.insert(name, model.node(position));
        }
        Ok(Self { model, is_planar, nodes, springs: Vec::new() })
    }

    fn add_support(&mut self, node: &str, kind: &Value) -> Read<()> {
        let directions =
            if kind.is_list() { List(DIRECTIONS).read(kind)? } else { SUPPORT_KINDS.read(kind)?.to_vec() };
        let node = find(&self.nodes, "node", node, kind)?;
        kind.accept(self.model.fix(node, &directions), "correct the support")
    }

    fn add_mass(&mut self, node: &str, mass: &Value) -> Read<()> {
        let element = Element::mass(find(&self.nodes, "node", node, mass)?, MASSES.form.0.read(mass)?);
        mass.accept(self.model.add(PART, element), "correct the mass")
    }

    fn add_member(&mut self, table: &Section, profiles: &BTreeMap<String, Profile>) -> Read<()> {
        let profile = SECTION.need(table).and_then(|name| find(profiles, "section", name.text()?, &name));
        let joints = JOINTS.need(table)?.tuple(|name| find(&self.nodes, "node", &name.label()?, name))?;
        let joint_names = JOINTS.read(table)?;
        let Profile { material, section, mass_per_length } = profile?;
        if self.is_planar {
            table.forbid(&[&LOCAL_Y], "to a plane frame");
        }
        let mut member = Member::new(joints, material, section);
        member.mass_per_length = mass_per_length;
        member.divisions = DIVISIONS.read(table).unwrap_or(if mass_per_length > 0.0 { 4 } else { 1 });
        member.local_y = LOCAL_Y.try_read(table)?;
        let Some([_, y, z]) = member.axes(&self.model) else {
            return table
                .refuse("the member has no length, or its `local_y` lies along it", "correct its nodes");
        };

        let mut hinged_ends = Vec::new();
        for (end, laws) in laws_by_end(table)?.into_iter().enumerate() {
            let Some(laws) = laws else { continue };
            let axes = self.hinge_axes(&laws, y, z)?;
            member.hinges[end] = Some(axes.iter().map(|hinge| hinge.axis).collect());
            hinged_ends.push((end, axes));
        }
        let twins = table.accept(self.model.add_member(PART, &member), "correct the member")?;
        for (end, axes) in hinged_ends {
            for HingeAxis { suffix, axis, law } in axes {
                let name = format!("{} at {}{suffix}", joint_names.join("-"), joint_names[end]);
                self.springs.push(Spring { name, law, twin: twins[end], joint: joints[end], axis });
            }
        }
        Ok(())
    }

    /// One law for both bending axes, or `{ y = LAW, z = LAW }`.
    fn hinge_axes(&self, laws: &Value, y: [f64; 3], z: [f64; 3]) -> Read<Vec<HingeAxis>> {
        if self.is_planar {
            return Ok(vec![HingeAxis { suffix: "", axis: z, law: laws.clone() }]);
        }
        let table = laws.table_or_empty(&BY_AXIS)?;
        let law_of = |key: &Key<Text>| if laws.is_table() { key.find(&table) } else { Some(laws.clone()) };
        let about_y = law_of(&ABOUT_Y).map(|law| HingeAxis { suffix: ", about y", axis: y, law });
        let about_z = law_of(&ABOUT_Z).map(|law| HingeAxis { suffix: ", about z", axis: z, law });
        Ok(about_y.into_iter().chain(about_z).collect())
    }
}

/// The laws at the start and the end: one for both, or `{ start, end }`.
fn laws_by_end(member: &Section) -> Read<[Option<Value>; 2]> {
    match HINGES.find(member) {
        Some(ends) if ends.is_table() => {
            let ends = BY_END.read(&ends)?;
            Ok([START.find(&ends), END.find(&ends)])
        }
        both => Ok([both.clone(), both]),
    }
}
