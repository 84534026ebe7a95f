//! Builds a [`Deck`] from its lines.

use super::cards::{Keyword, Line, plain};
use super::{Deck, Element, ElementType};
use crate::error::quoted;
use crate::limits::DIMENSION;

/// Keywords that join nodes through surfaces or by nonlinear equations.
const OTHER_CONSTRAINTS: [(&str, &str); 6] = [
    ("TIE", "*TIE"),
    ("COUPLING", "*COUPLING"),
    ("DISTRIBUTINGCOUPLING", "*DISTRIBUTING COUPLING"),
    ("MPC", "*MPC"),
    ("CONTACTPAIR", "*CONTACT PAIR"),
    ("PRE-TENSIONSECTION", "*PRE-TENSION SECTION"),
];

/// What the data lines under the last keyword hold.
#[derive(Default)]
enum Card {
    #[default]
    Other,
    Nodes {
        set: Option<String>,
    },
    NodeSet {
        set: String,
        is_generated: bool,
    },
    Elements {
        kind: ElementType,
        /// The numbers of an element that goes on in the next line.
        pending: Vec<i64>,
    },
    Boundary,
    Load,
    Equation {
        /// The terms still to come; 0 where their count comes next.
        remaining: usize,
    },
}

/// A node or a set. CalculiX reads all sets first, so one may be used above its definition.
type Target = String;

struct RigidBody {
    set: Option<Target>,
    reference: Option<i64>,
    rotation: Option<i64>,
}

#[derive(Default)]
pub(super) struct Reader {
    deck: Deck,
    card: Card,
    /// Each with its first and last direction.
    supports: Vec<(Target, i64, i64)>,
    loads: Vec<(Target, i64)>,
    turned: Vec<Target>,
    bodies: Vec<RigidBody>,
    /// The members of all sets, to bound what a few lines can ask for.
    members: usize,
    stores_matrices: bool,
    is_done: bool,
}

fn whole(field: &str) -> Result<i64, String> {
    let number = field.parse::<i32>().map_err(|_| format!("{} is not a whole number", quoted(field)))?;
    Ok(number.into())
}

impl Reader {
    pub fn take(&mut self, line: Line<'_>) -> Result<(), String> {
        match line {
            _ if self.is_done => Ok(()),
            Line::Keyword(keyword) => {
                self.card = self.open(&keyword)?;
                Ok(())
            }
            Line::Data([]) => Ok(()),
            Line::Data(fields) => self.add(fields),
        }
    }

    fn open(&mut self, keyword: &Keyword) -> Result<Card, String> {
        let required = |key: &str| keyword.get(key).ok_or(format!("*{} lacks its {key}", keyword.name));
        match keyword.name.as_str() {
            "NODE" => return Ok(Card::Nodes { set: keyword.get("NSET").map(String::from) }),
            "NSET" => {
                let is_generated = keyword.get("GENERATE").is_some();
                return Ok(Card::NodeSet { set: required("NSET")?.into(), is_generated });
            }
            "ELEMENT" => {
                return Ok(Card::Elements {
                    kind: ElementType::named(required("TYPE")?),
                    pending: Vec::new(),
                });
            }
            "BOUNDARY" => {
                if keyword.get("OP") == Some("NEW") {
                    self.supports.clear();
                }
                return Ok(Card::Boundary);
            }
            "CLOAD" => return Ok(Card::Load),
            "EQUATION" => return Ok(Card::Equation { remaining: 0 }),
            "RIGIDBODY" => self.bodies.push(RigidBody {
                set: keyword.get("NSET").map(String::from),
                reference: keyword.get("REFNODE").map(whole).transpose()?,
                rotation: keyword.get("ROTNODE").map(whole).transpose()?,
            }),
            "TRANSFORM" => self.turned.push(required("NSET")?.into()),
            "FREQUENCY" => self.stores_matrices = keyword.get("SOLVER") == Some("MATRIXSTORAGE"),
            "ENDSTEP" => self.is_done = self.stores_matrices,
            "MODELCHANGE" => return Err("*MODEL CHANGE alters the mesh".into()),
            name => {
                let constraint = OTHER_CONSTRAINTS.iter().find(|constraint| constraint.0 == name);
                self.deck.other_constraint = self.deck.other_constraint.or(constraint.map(|found| found.1));
            }
        }
        Ok(Card::Other)
    }

    fn add(&mut self, fields: &[&str]) -> Result<(), String> {
        let direction = |at: usize| whole(fields.get(at).ok_or("a direction is missing")?);
        match &mut self.card {
            Card::Other => {}
            Card::Nodes { set } => {
                let node = whole(fields[0])?;
                self.deck.nodes.insert(node);
                if let Some(set) = set {
                    self.deck.node_sets.entry(set.clone()).or_default().push(node);
                }
            }
            Card::NodeSet { set, is_generated } => {
                let set = set.clone();
                let members = if *is_generated { generated(fields)? } else { self.listed(fields)? };
                self.count_members(members.len())?;
                self.deck.node_sets.entry(set).or_default().extend(members);
            }
            Card::Elements { kind, pending } => {
                for field in fields {
                    pending.push(whole(field)?);
                }
                if kind.node_count.is_none_or(|count| pending.len() > count) {
                    let nodes = pending[1..].iter().copied().take(kind.node_count.unwrap_or(usize::MAX));
                    self.deck.elements.insert(pending[0], Element { kind: *kind, nodes: nodes.collect() });
                    pending.clear();
                }
            }
            Card::Boundary => {
                let first = direction(1)?;
                // In `1, 2, , 0.` the third field that is not empty is the value.
                let last = direction(2).unwrap_or(first).max(first);
                self.supports.push((plain(fields[0]), first, last));
            }
            Card::Load => self.loads.push((plain(fields[0]), direction(1)?)),
            Card::Equation { remaining: remaining @ 0 } => {
                *remaining = whole(fields[0])?.max(0) as usize;
                self.deck.links.push(Vec::new());
            }
            Card::Equation { remaining } => {
                for term in fields.chunks_exact(3).take(*remaining) {
                    let dof = (whole(term[0])?, whole(term[1])?);
                    let link = self.deck.links.last_mut().expect("the count of terms opened a link");
                    if link.is_empty() {
                        self.deck.dependents.insert(dof, "an *EQUATION");
                    }
                    link.push(dof.0);
                    self.deck.attached.insert(dof);
                    *remaining -= 1;
                }
            }
        }
        Ok(())
    }

    fn count_members(&mut self, more: usize) -> Result<(), String> {
        self.members += more;
        if self.members > 5 * DIMENSION { Err("the sets hold too many nodes".into()) } else { Ok(()) }
    }

    fn listed(&self, fields: &[&str]) -> Result<Vec<i64>, String> {
        let mut members = Vec::new();
        for field in fields {
            members.extend(self.nodes_of(&plain(field))?);
            if members.len() > DIMENSION {
                return Err("the set holds too many nodes".into());
            }
        }
        Ok(members)
    }

    fn nodes_of(&self, target: &str) -> Result<Vec<i64>, String> {
        match whole(target) {
            Ok(node) => Ok(vec![node]),
            Err(_) => {
                let set = self.deck.node_sets.get(target);
                set.cloned().ok_or_else(|| format!("no set of nodes is named {}", quoted(target)))
            }
        }
    }

    /// The members of a target that are nodes: a generated set may span gaps in the numbering.
    fn resolve(&mut self, target: &str) -> Result<Vec<i64>, String> {
        let mut nodes = self.nodes_of(target)?;
        self.count_members(nodes.len())?;
        nodes.retain(|node| self.deck.nodes.contains(node));
        Ok(nodes)
    }

    pub fn finish(mut self) -> Result<Deck, String> {
        let mut last_node = self.deck.nodes.iter().copied().max().ok_or("the deck has no nodes")?;
        for (target, first, last) in std::mem::take(&mut self.supports) {
            for node in self.resolve(&target)? {
                self.deck.supports.extend((first.max(1)..=last.min(6)).map(|direction| (node, direction)));
            }
        }
        for target in std::mem::take(&mut self.turned) {
            let nodes = self.resolve(&target)?;
            self.deck.turned.extend(nodes);
        }
        for &node in &self.deck.turned {
            let held = (1..=3).filter(|&direction| self.deck.supports.contains(&(node, direction))).count();
            if (1..3).contains(&held) {
                self.deck.inclined_supports.insert(node);
            }
        }
        self.deck
            .supports
            .retain(|(node, direction)| *direction > 3 || !self.deck.inclined_supports.contains(node));
        for (target, direction) in std::mem::take(&mut self.loads) {
            let nodes = self.resolve(&target)?;
            self.deck.attached.extend(nodes.into_iter().map(|node| (node, direction)));
        }
        for body in std::mem::take(&mut self.bodies) {
            // CalculiX numbers the nodes that a rigid body does not name after all others.
            let [reference, rotation] = [body.reference, body.rotation].map(|named| {
                named.unwrap_or_else(|| {
                    last_node += 1;
                    last_node
                })
            });
            let mut members = match &body.set {
                Some(set) => self.resolve(set)?,
                None => Vec::new(),
            };
            if body.set.is_none() {
                self.deck.other_constraint = Some("*RIGID BODY of elements");
            }
            for &node in members.iter().filter(|&&node| node != reference && node != rotation) {
                self.deck.dependents.extend((1..=3).map(|direction| ((node, direction), "a *RIGID BODY")));
            }
            members.extend([reference, rotation]);
            self.deck.links.push(members);
            self.deck.nodes.extend([reference, rotation]);
            self.deck.reference_nodes.insert(reference);
            self.deck.rotation_nodes.insert(rotation);
        }
        for members in self.deck.node_sets.values_mut() {
            members.retain(|node| self.deck.nodes.contains(node));
        }
        Ok(self.deck)
    }
}

/// `first, last, step`.
fn generated(fields: &[&str]) -> Result<Vec<i64>, String> {
    let first = whole(fields[0])?;
    let last = whole(fields.get(1).ok_or("the range has no end")?)?;
    let step = fields.get(2).map_or(Ok(1), |step| whole(step))?;
    if step < 1 || (last - first) / step > DIMENSION as i64 {
        return Err(format!("the range from {first} to {last} by {step} is not one of nodes"));
    }
    Ok((first..=last).step_by(step as usize).collect())
}
