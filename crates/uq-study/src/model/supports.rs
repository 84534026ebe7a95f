//! The rows that a model holds still.

use std::collections::{BTreeSet, HashMap};

use uq_io::DofMap;
use uq_modal::SymmetricMatrix;

use crate::text::counted;

/// A cause, and its remedy.
pub type Refusal = (String, String);

/// The rows of each node.
pub struct NodeRows<'a> {
    map: &'a DofMap,
    /// Each with whether it is the motion that its label names, and does not turn a section.
    rows: HashMap<String, Vec<(usize, bool)>>,
}

impl<'a> NodeRows<'a> {
    pub fn of(map: &'a DofMap) -> Self {
        let mut rows: HashMap<String, Vec<(usize, bool)>> = HashMap::new();
        for (row, (node, label)) in map.nodes().zip(map.labels()).enumerate() {
            let named = || label.split_once('.').filter(|(name, _)| name.parse::<i64>().is_err());
            match node {
                Some((node, is_own)) => rows.entry(node.to_string()).or_default().push((row, is_own)),
                None => {
                    if let Some((name, _)) = named() {
                        rows.entry(name.into()).or_default().push((row, true));
                    }
                }
            }
        }
        Self { map, rows }
    }

    pub fn all_nodes(&self) -> Vec<String> {
        self.rows.keys().cloned().collect()
    }

    /// The nodes that a number or the name of one of the deck's sets stands for.
    pub fn nodes_named(&self, name: &str) -> Result<Vec<String>, Refusal> {
        let name = name.trim();
        if self.rows.contains_key(name) {
            return Ok(vec![name.into()]);
        }
        let members = self.map.node_set(name).unwrap_or_default().iter().map(i64::to_string);
        let follows = |node: &String| (1..=3).any(|axis| self.map.follows_others(&format!("{node}.{axis}")));
        let present: Vec<String> =
            members.filter(|node| self.rows.contains_key(node) || follows(node)).collect();
        if !present.is_empty() {
            return Ok(present);
        }
        let export_free = "list only supports that the matrices still have".into();
        Err(match (self.map.node_set(name), self.map.absence(&format!("{name}.1"))) {
            (Some(_), _) => (format!("the solver eliminated every node of the set {name}"), export_free),
            (_, Some(cause)) => (cause, export_free),
            _ => (
                format!("the model has no node {name}"),
                "check the number, and that the rows have labels; a set's name needs the deck beside the \
                 matrices"
                    .into(),
            ),
        })
    }

    /// The rows to fix. Without directions, or with all three rotations, a beam or shell is clamped.
    pub fn rows(&self, nodes: &[String], directions: &[String]) -> Result<Vec<usize>, Refusal> {
        let rotations =
            ["4", "5", "6"].iter().filter(|&&axis| directions.iter().any(|own| own == axis)).count();
        let mut found = Vec::new();
        for node in nodes {
            let rows = self.rows.get(node).map_or(&[][..], Vec::as_slice);
            let is_clamped_whole = (directions.is_empty() || rotations == 3) && rows.iter().any(|row| !row.1);
            let is_asked = |axis: &&str| directions.is_empty() || directions.iter().any(|own| own == axis);
            let labels = ["1", "2", "3"].into_iter().filter(is_asked).map(|axis| format!("{node}.{axis}"));
            if let Some(label) =
                labels.filter(|_| !is_clamped_whole).find(|label| self.map.follows_others(label))
            {
                let cause = self.map.absence(&label).unwrap_or(format!("the solver eliminated DOF {label}"));
                return Err((cause, "it cannot be held here, so hold it in the deck".into()));
            }
            for &(row, is_own) in rows {
                let direction = self.map.labels()[row].split_once('.').unwrap_or_default().1;
                if !is_own && (1..3).contains(&rotations) {
                    let cause = format!("CalculiX's export has no rows for single rotations of node {node}");
                    return Err((cause, "hold all three rotations or none, or hold them in the deck".into()));
                }
                let is_named =
                    if is_own { directions.iter().any(|own| own == direction) } else { rotations == 3 };
                if directions.is_empty() || is_named {
                    found.push(row);
                }
            }
        }
        if found.is_empty() {
            let remedy = "give the labels with `dofs` in `[model]`".into();
            return Err(("no row of the model is labelled so".into(), remedy));
        }
        Ok(found)
    }
}

/// Looks over the fixed rows, and adds those that stand in for supports. Returns warnings.
pub fn settle(map: &mut DofMap, stiffness: &SymmetricMatrix, mass: &SymmetricMatrix) -> Vec<String> {
    let hinges = warning_of_hinges(map);
    let inclined = warning_of_inclined_supports(map);
    let diagonals = hold_unit_diagonals(map, stiffness, mass);
    [hinges, inclined, diagonals].into_iter().flatten().collect()
}

/// The solver would load, hold and print a label of this row in the node's own axes.
pub fn warning_of_axes(map: &DofMap, row: usize) -> Option<String> {
    let node =
        map.labels().get(row)?.split_once('.')?.0.parse().ok().filter(|&node| map.has_own_axes(node))?;
    Some(format!(
        "Node {node} has axes of its own in the deck (*TRANSFORM), but its labels here are along the global \
         axes."
    ))
}

/// The same for a node of which only some translations are fixed.
fn warning_of_inclined_supports(map: &DofMap) -> Option<String> {
    let is_partly_free = |row: usize| {
        let node = map.labels()[row].split('.').next().unwrap_or("");
        (1..=3).filter_map(|axis| map.row(&format!("{node}.{axis}"))).any(|other| !map.is_fixed(other))
    };
    let mut fixed = (0..map.labels().len()).filter(|&row| map.is_fixed(row));
    fixed.find_map(|row| warning_of_axes(map, row).filter(|_| is_partly_free(row)))
}

/// Three fixed translations clamp a solid, but not a beam or a shell.
fn warning_of_hinges(map: &DofMap) -> Option<String> {
    let mut held: HashMap<i64, usize> = HashMap::new();
    let mut turning = BTreeSet::new();
    for (row, node) in map.nodes().enumerate().filter(|_| map.has_sections()) {
        match node {
            Some((node, true)) if map.is_fixed(row) => *held.entry(node).or_default() += 1,
            Some((node, false)) if !map.is_fixed(row) => {
                turning.insert(node);
            }
            _ => {}
        }
    }
    let node = turning.into_iter().find(|node| held.get(node) == Some(&3))?;
    Some(format!(
        "Node {node} of a beam or shell is held in its translations alone, so it is a hinge. For a clamp, \
         list it under `nodes` without `directions`."
    ))
}

/// Fixes the rows that stand in for supports, and says so.
fn hold_unit_diagonals(
    map: &mut DofMap,
    stiffness: &SymmetricMatrix,
    mass: &SymmetricMatrix,
) -> Option<String> {
    let mut rows = uq_modal::unit_diagonal_rows(stiffness, mass);
    rows.retain(|&row| !map.is_fixed(row));
    let first = *rows.first()?;
    rows.iter().for_each(|&row| map.fix(row));
    let example =
        map.labels().get(first).map_or(format!("row {}", first + 1), |label| format!("DOF {label}"));
    Some(format!(
        "The matrices keep supports as unit diagonals, coupled to nothing: {}, starting with {example}. \
         They are held. List them as fixed to confirm it.",
        counted(rows.len(), "row")
    ))
}
