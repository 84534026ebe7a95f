//! A CalculiX input deck, as far as it says what the rows of the job's matrices are.

mod cards;
mod element;
mod reader;

use std::collections::{BTreeMap, HashMap, HashSet};

pub(crate) use element::{ElementType, Family};

use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub kind: ElementType,
    pub nodes: Vec<i64>,
}

/// The mesh and the constraints of a CalculiX job, for [`DofMap::of_calculix`](crate::DofMap::of_calculix).
///
/// ```
/// use uq_io::{Deck, Error};
///
/// let text = b"*NODE\n1, 0., 0., 0.\n2, 1., 0., 0.\n*NSET, NSET=Feet\n1, 2\n";
/// let deck = Deck::read(text, &mut |name| Err(Error::new(None, name, "there is no other file")))?;
/// assert_eq!(deck.node_set("feet"), Some(&[1, 2][..]));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Deck {
    pub(crate) nodes: HashSet<i64>,
    /// By their numbers, which is the order in which CalculiX gives them internal nodes.
    pub(crate) elements: BTreeMap<i64, Element>,
    node_sets: HashMap<String, Vec<i64>>,
    /// The node and direction of each support.
    pub(crate) supports: HashSet<(i64, i64)>,
    /// The DOFs that follow others, and what makes them.
    pub(crate) dependents: HashMap<(i64, i64), &'static str>,
    /// The DOFs that equations and loads name. On a beam or shell these get a row of their own.
    pub(crate) attached: HashSet<(i64, i64)>,
    /// The nodes that each equation or rigid body joins.
    pub(crate) links: Vec<Vec<i64>>,
    /// The nodes that hold the translations of rigid bodies, and those that hold their rotations.
    pub(crate) reference_nodes: HashSet<i64>,
    pub(crate) rotation_nodes: HashSet<i64>,
    /// The nodes with axes of their own.
    pub(crate) turned: HashSet<i64>,
    /// Those of them that are held along some of their axes, for which CalculiX eliminates any DOF.
    pub(crate) inclined_supports: HashSet<i64>,
    /// A keyword that joins nodes in a way that is not followed here.
    pub(crate) other_constraint: Option<&'static str>,
}

impl Deck {
    /// Reads the deck up to the step that stores the matrices. `include` gives the bytes of a file
    /// that an `*INCLUDE` names.
    ///
    /// # Errors
    ///
    /// If a card of nodes, elements, sets or constraints cannot be read, or if the deck removes
    /// elements or has no nodes.
    pub fn read(
        bytes: &[u8],
        include: &mut dyn FnMut(&str) -> Result<Vec<u8>, Error>,
    ) -> Result<Self, Error> {
        let mut reader = reader::Reader::default();
        cards::Cards::new(include).read(bytes, 0, &mut |line| reader.take(line))?;
        reader.finish().map_err(|cause| Error::new(None, cause, "keep the deck as CalculiX ran it"))
    }

    /// The nodes of a set, whose name may be in any letter case.
    pub fn node_set(&self, name: &str) -> Option<&[i64]> {
        self.node_sets.get(&cards::plain(name)).map(Vec::as_slice)
    }

    /// The nodes that a rigid translation strains once the supports are eliminated: those of the
    /// elements that touch a support or the ground, and those that are linked to them.
    pub(crate) fn nodes_near_supports(&self) -> HashSet<i64> {
        let held = self.with_linked(
            self.supports
                .iter()
                .map(|support| support.0)
                .chain(self.inclined_supports.iter().copied())
                .collect(),
        );
        let touches = |element: &&Element| {
            element.kind.family == Family::Grounded || element.nodes.iter().any(|node| held.contains(node))
        };
        let near = self.elements.values().filter(touches).flat_map(|element| &element.nodes);
        self.with_linked(near.chain(&held).copied().collect())
    }

    fn with_linked(&self, mut nodes: HashSet<i64>) -> HashSet<i64> {
        let mut links_of: HashMap<i64, Vec<usize>> = HashMap::new();
        for (link, members) in self.links.iter().enumerate() {
            for &node in members {
                links_of.entry(node).or_default().push(link);
            }
        }
        let mut is_followed = vec![false; self.links.len()];
        let mut pending: Vec<i64> = nodes.iter().copied().collect();
        while let Some(node) = pending.pop() {
            for &link in links_of.get(&node).into_iter().flatten() {
                if is_followed[link] {
                    continue;
                }
                is_followed[link] = true;
                for &member in &self.links[link] {
                    if nodes.insert(member) {
                        pending.push(member);
                    }
                }
            }
        }
        nodes
    }
}
