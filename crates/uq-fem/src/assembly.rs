use uq_linalg::{Mat, SymmetricMatrix};

use crate::error::require;
use crate::numbering::Numbering;
use crate::{Direction, Dof, Element, Error, Model, Node};

/// The matrices of one named part, at the full size of the model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// Its name.
    pub name: String,
    /// Its share of the stiffness.
    pub stiffness: SymmetricMatrix,
    /// Its share of the mass.
    pub mass: SymmetricMatrix,
}

/// The matrices of a model, on its free degrees of freedom.
#[derive(Clone, Debug)]
pub struct Assembly {
    numbering: Numbering,
    parts: Vec<Part>,
    /// The sum of the parts, unless there is only one.
    whole: Option<Part>,
}

impl Assembly {
    pub(crate) fn of(model: &Model) -> Result<Self, Error> {
        let numbering = Numbering::of(model)?;
        let parts =
            model.parts.iter().map(|(name, elements)| assemble_part(model, &numbering, name, elements));
        let parts: Vec<Part> = parts.collect::<Result<_, _>>()?;
        let sum = |of: fn(&Part) -> &SymmetricMatrix| {
            SymmetricMatrix::combination(&parts.iter().map(|part| (1.0, of(part))).collect::<Vec<_>>())
        };
        let whole = match parts.len() {
            1 => None,
            _ => Some(Part {
                name: String::new(),
                stiffness: sum(|part| &part.stiffness)?,
                mass: sum(|part| &part.mass)?,
            }),
        };
        Ok(Self { numbering, parts, whole })
    }

    /// The stiffness matrix.
    pub fn stiffness(&self) -> &SymmetricMatrix {
        &self.whole.as_ref().unwrap_or(&self.parts[0]).stiffness
    }

    /// The mass matrix.
    pub fn mass(&self) -> &SymmetricMatrix {
        &self.whole.as_ref().unwrap_or(&self.parts[0]).mass
    }

    /// The parts, in the order first named.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The degree of freedom of each row.
    pub fn dofs(&self) -> &[Dof] {
        &self.numbering.free
    }

    /// The row of a free degree of freedom.
    pub fn row(&self, dof: Dof) -> Option<usize> {
        self.numbering.free.binary_search(&dof).ok()
    }

    /// The rows that move any degree of freedom, with their weights: none if it is fixed.
    /// A unit force there loads the same rows by the same weights.
    pub fn terms(&self, dof: Dof) -> &[(usize, f64)] {
        self.numbering.terms(dof)
    }

    /// The rows and weights of the rotation of `twin` less that of `joint`, about a unit `axis`.
    pub fn rotation(&self, twin: Node, joint: Node, axis: [f64; 3]) -> Vec<(usize, f64)> {
        let turns = [(twin, 1.0), (joint, -1.0)].into_iter().flat_map(|(node, sign)| {
            (0..3)
                .map(move |i| (node.dof(Direction::ALL[3 + i]), sign * axis[i]))
                .filter(|turn| turn.1 != 0.0)
        });
        turns
            .flat_map(|(dof, share)| self.terms(dof).iter().map(move |&(row, weight)| (row, share * weight)))
            .collect()
    }

    /// 1 for each row in a direction, and 0 for the others. For a translation, that is the motion of
    /// the whole model by one unit; a rigid rotation would move the nodes as well.
    pub fn influence(&self, direction: Direction) -> Vec<f64> {
        self.dofs().iter().map(|dof| f64::from(dof.direction == direction)).collect()
    }

    /// The P-delta stiffness of the bars and beams of `model`, whose assembly this is, under the axial
    /// forces that static `displacements` of the rows give. It is added to the stiffness. Each element acts
    /// as a straight chord, so a member must be divided for its own bowing to count.
    ///
    /// # Errors
    ///
    /// If the displacements are not one finite number a row, or the model has a brick.
    pub fn geometric_stiffness(
        &self,
        model: &Model,
        displacements: &[f64],
    ) -> Result<SymmetricMatrix, Error> {
        let size = self.dofs().len();
        let count = displacements.len();
        require(count == size, "the number of displacements", count as f64, format!("{size}, one a row"))?;
        let moved = |dof: Dof| self.terms(dof).iter().map(|&(row, weight)| weight * displacements[row]).sum();
        let mut entries = Vec::new();
        for (_, element) in model.elements() {
            if let Some((dofs, matrix)) = element.geometric_stiffness(&model.positions, moved)? {
                scatter(&self.numbering, &dofs, &matrix, &mut entries);
            }
        }
        Ok(SymmetricMatrix::from_triangle(size, &entries)?)
    }
}

fn assemble_part(
    model: &Model,
    numbering: &Numbering,
    name: &str,
    elements: &[Element],
) -> Result<Part, Error> {
    let mut stiffness = Vec::new();
    let mut mass = Vec::new();
    for element in elements {
        let matrices = element.matrices(&model.positions);
        let dofs = element.dofs();
        scatter(numbering, &dofs, &matrices.stiffness, &mut stiffness);
        scatter(numbering, &dofs, &matrices.mass, &mut mass);
    }
    let build = |entries: Vec<_>| SymmetricMatrix::from_triangle(numbering.free.len(), &entries);
    Ok(Part { name: name.into(), stiffness: build(stiffness)?, mass: build(mass)? })
}

/// Adds a matrix on `dofs` to the entries of the rows' lower triangle.
fn scatter(numbering: &Numbering, dofs: &[Dof], matrix: &Mat<f64>, entries: &mut Vec<(usize, usize, f64)>) {
    let terms = dofs
        .iter()
        .enumerate()
        .flat_map(|(local, &dof)| numbering.terms(dof).iter().map(move |&term| (local, term)));
    let terms: Vec<(usize, (usize, f64))> = terms.collect();
    for &(j, (col, right)) in &terms {
        for &(i, (row, left)) in terms.iter().filter(|term| term.1.0 >= col) {
            if matrix[(i, j)] != 0.0 {
                entries.push((row, col, left * matrix[(i, j)] * right));
            }
        }
    }
}
