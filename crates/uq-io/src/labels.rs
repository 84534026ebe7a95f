//! The labels of degrees of freedom.

use crate::error::quoted;
use crate::{Error, decode_text};

const DIRECTIONS: [&[&str]; 6] = [
    &["x", "ux", "t1", "u1", "tx"],
    &["y", "uy", "t2", "u2", "ty"],
    &["z", "uz", "t3", "u3", "tz"],
    &["rx", "rotx", "r1", "ur1"],
    &["ry", "roty", "r2", "ur2"],
    &["rz", "rotz", "r3", "ur3"],
];

/// One spelling, `NODE.DIRECTION` in numbers, for the ways in which solvers name a degree of
/// freedom. Any other label is only trimmed. The sign is left to [`label_sign`].
///
/// ```
/// for label in ["51.2", "51 UY", "51:T2", "51,2", "51-2", "51+Y"] {
///     assert_eq!(uq_io::canonical_label(label), "51.2");
/// }
/// assert_eq!(uq_io::canonical_label(" tip "), "tip");
/// ```
pub fn canonical_label(label: &str) -> String {
    parse(label).map_or_else(|| label.trim().into(), |dof| format!("{}.{}", dof.node, dof.direction))
}

/// −1 for a label that points against its axis, and else 1. A minus counts before a bare axis, as
/// test systems write it, or after another separator. In Nastran's `51-2` it only separates.
///
/// ```
/// assert_eq!(["2-Z", "9:-X", "9.-3", "4-RY"].map(uq_io::label_sign), [-1.0; 4]);
/// assert_eq!(["2+Z", "51-2", "51-T2", "-4.1", "tip-x"].map(uq_io::label_sign), [1.0; 5]);
/// ```
pub fn label_sign(label: &str) -> f64 {
    if parse(label).is_some_and(|dof| dof.is_reversed) { -1.0 } else { 1.0 }
}

/// The canonical label, with a minus before its direction if it has that sign.
pub(crate) fn signed_label(label: &str) -> String {
    let canonical = canonical_label(label);
    if label_sign(label) < 0.0 { canonical.replace('.', ".-") } else { canonical }
}

struct Dof {
    node: i64,
    direction: usize,
    is_reversed: bool,
}

fn parse(label: &str) -> Option<Dof> {
    let label = label.trim().replace('\u{2212}', "-");
    let is_of_node = |&(at, c): &(usize, char)| c.is_ascii_digit() || (at == 0 && c == '-');
    let (node, suffix) = label.split_at(label.char_indices().find(|found| !is_of_node(found))?.0);
    let name = suffix.trim_start_matches(['.', ':', ',', ' ', '\t', '_', '+', '-']).to_ascii_lowercase();
    let separator = &suffix[..suffix.len() - name.len()];
    let named = DIRECTIONS.iter().position(|names| names.contains(&name.as_str()));
    let numbered = || name.parse().ok().filter(|number: &usize| *number < 100 && number.to_string() == name);
    let is_bare_axis = named.is_some_and(|axis| DIRECTIONS[axis][0] == name);
    Some(Dof {
        node: node.parse().ok()?,
        direction: named.map(|axis| axis + 1).or_else(numbered)?,
        is_reversed: separator.ends_with('-') && (separator.len() > 1 || is_bare_axis),
    })
}

/// The labels of a matrix's rows, each with its line: a list with one on each line, such as
/// CalculiX's `.dof`, or ANSYS's mapping file. Empty lines and `#` comments are passed over.
/// A label that points against its axis keeps its sign, as in `2.-3`.
///
/// ```
/// assert_eq!(uq_io::read_labels(b"# node.direction\r\n12.1\r\n")?, [(2, "12.1".to_string())]);
/// assert_eq!(uq_io::read_labels(b"Matrix Eqn  Node  DOF\n 1  51  ROTZ\n")?, [(2, "51.6".to_string())]);
/// # Ok::<(), uq_io::Error>(())
/// ```
///
/// # Errors
///
/// If the file cannot be unpacked or is not text, holds no label, or has a faulty line of a mapping.
pub fn read_labels(bytes: &[u8]) -> Result<Vec<(usize, String)>, Error> {
    let unpacked = bytes.starts_with(&[0x1f, 0x8b]).then(|| crate::limits::gunzip(bytes)).transpose()?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    let text = decode_text(bytes)?;
    let lines = (1..).zip(text.lines().map(|line| line.trim().trim_matches('"')));
    let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')).peekable();
    let labels: Vec<_> = match lines.next_if(|(_, line)| line.to_ascii_lowercase().starts_with("matrix eqn"))
    {
        Some(_) => (1..)
            .zip(lines)
            .map(|(equation, (number, line))| mapped(equation, number, line))
            .collect::<Result<_, _>>()?,
        None => lines.map(|(number, line)| (number, signed_label(line))).collect(),
    };
    if labels.is_empty() {
        Err(Error::new(1, "the file holds no labels", "write one on each line, in the order of the rows"))
    } else {
        Ok(labels)
    }
}

fn mapped(equation: usize, number: usize, line: &str) -> Result<(usize, String), Error> {
    match line.split_ascii_whitespace().take(4).collect::<Vec<_>>()[..] {
        [found, node, dof] if found.parse() == Ok(equation) => {
            Ok((number, canonical_label(&format!("{node}.{dof}"))))
        }
        _ => Err(Error::new(
            number,
            format!("{} is not equation {equation}, its node and its DOF", quoted(line)),
            "export the mapping again",
        )),
    }
}
