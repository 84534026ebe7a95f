//! Puts matrices and vectors on the rows of a model.

use std::collections::HashMap;

use uq_linalg::SymmetricMatrix;

use super::DofMap;
use super::calculix::Mesh;
use super::role::{Role, Section};
use crate::error::quoted;
use crate::{Error, StoredMatrix};

const SAME_MODEL: &str = "export all matrices from the same model, with the same constraints";

const WHOLE_DECK: &str =
    "export a part from the whole deck, with a modulus and a density of 1e-30 in all other elements";

impl DofMap {
    /// The matrix on these rows: by label if it has labels, and else row for row. Where neither has
    /// labels, a matrix whose file states no size may end early. Fixed rows are left empty.
    ///
    /// # Errors
    ///
    /// If the matrix is not real and symmetric, or its labels or its size do not fit.
    pub fn place(&self, matrix: &StoredMatrix) -> Result<SymmetricMatrix, Error> {
        let placed = self.place_with_supports(matrix, None)?;
        Ok(if self.fixed.is_empty() { placed } else { placed.without_rows(|row| self.is_fixed(row)) })
    }

    /// The same with the entries of the fixed rows kept. `own` gives the matrix's rows, where their
    /// labels are in another file.
    ///
    /// # Errors
    ///
    /// As for [`place`](Self::place), and if a row of `own` is not one of the model's.
    pub fn place_with_supports(
        &self,
        matrix: &StoredMatrix,
        own: Option<&Self>,
    ) -> Result<SymmetricMatrix, Error> {
        let size = matrix.shape.0;
        let symmetric = matrix.to_symmetric()?;
        let inline = (!matrix.labels.is_empty()).then(|| Self::from_labels(matrix.labels()));
        let own = inline.as_ref().or(own);
        if let Some(own) = own.filter(|own| own.size != size) {
            let cause = format!("there are {} labels for a matrix of {size} rows", own.size);
            return Err(Error::new(None, cause, "export the matrix and its labels again"));
        }
        if self.counts_from_zero && matrix.is_open && !matrix.counts_from_zero && size < self.size {
            let cause = "the model's rows count from 0, but this list has no row 0 to show that its own do";
            return Err(Error::new(None, cause, "add the entry `0 0 0`"));
        }
        let symmetric = own.unwrap_or(self).without_cancelled_rows(symmetric);
        let may_end_early = matrix.is_open && self.labels.is_empty();
        let terms = match own.filter(|own| !self.labels.is_empty() && !self.has_rows_of(own)) {
            Some(own) => self.terms(&own.sections, self.targets_of(own)?),
            None if size == self.size && self.sections.is_empty() => return Ok(symmetric),
            None if size == self.size || (size < self.size && may_end_early && own.is_none()) => {
                self.terms(&self.sections, (0..size).map(|row| Some((row, 1.0))).collect())
            }
            None => {
                let cause =
                    format!("the sizes differ: this matrix has {size} rows, but the model has {}", self.size);
                return Err(Error::new(None, cause, SAME_MODEL));
            }
        };
        symmetric.transformed(self.size, &terms).map_err(|error| Error::new(None, error, "export it again"))
    }

    /// Where reduced integration gives a section no mass but its mean's, and a support takes that
    /// away, CalculiX leaves rounding of either sign.
    fn without_cancelled_rows(&self, matrix: SymmetricMatrix) -> SymmetricMatrix {
        let is_leftover = |row: usize| matches!(self.role(row), Role::Leftover { .. });
        if !(0..self.roles.len()).any(is_leftover) {
            return matrix;
        }
        let diagonal = matrix.diagonal();
        let mut sizes: Vec<f64> = diagonal.iter().map(|entry| entry.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        let noise = 1e-13 * sizes[sizes.len() / 2];
        matrix.without_rows(|row| is_leftover(row) && diagonal[row].abs() < noise)
    }

    /// A motion that is given for each row of the model's files, in the model's coordinates.
    pub fn motion_from_file(&self, in_file: &[f64]) -> Vec<f64> {
        let mut motion = in_file.to_vec();
        for section in self.sections.iter().filter(|_| in_file.len() == self.size) {
            let weighted = section.rows.iter().zip(section.weights()).map(|(&row, w)| w * in_file[row]);
            let of_node = if section.has_own_row { in_file[section.rows[0]] } else { weighted.sum() };
            section.rows.iter().for_each(|&row| motion[row] -= of_node);
            motion[section.rows[0]] = of_node;
        }
        motion
    }

    /// Whether another map lists the same rows in the same order.
    pub fn has_rows_of(&self, other: &Self) -> bool {
        self.labels == other.labels && self.reversed == other.reversed
    }

    /// For each row of a file, its motion in the model's coordinates. `targets` are the model's
    /// rows that they match, with their signs; `sections` are those of the file.
    fn terms(&self, sections: &[Section], targets: Vec<Option<(usize, f64)>>) -> Vec<Vec<(usize, f64)>> {
        let mut terms: Vec<Vec<(usize, f64)>> =
            targets.iter().map(|&target| Vec::from_iter(target)).collect();
        let section_at: HashMap<usize, &Section> =
            self.sections.iter().map(|section| (section.rows[0], section)).collect();
        for section in sections {
            let first = section.rows[0];
            let Some(node) = targets[first] else { continue };
            let weights = section_at.get(&node.0).unwrap_or(&section).weights();
            for (&row, weight) in section.rows.iter().zip(&weights).skip(1) {
                terms[row].push(node);
                if !section.has_own_row && *weight != 0.0 {
                    terms[first].extend(targets[row].map(|(point, _)| (point, -weight / weights[0])));
                }
            }
        }
        terms
    }

    /// The model's row for each row of another job; `None` where the model's job held it.
    fn targets_of(&self, own: &Self) -> Result<Vec<Option<(usize, f64)>>, Error> {
        self.check_supports_of(own)?;
        let identity = |row: usize| Some((self.role(row).identity(&self.labels[row])?, row));
        let is_added = |&row: &usize| self.roles[row] != Role::Labelled;
        let added: HashMap<_, usize> = (0..self.roles.len()).filter(is_added).filter_map(identity).collect();
        let own_rows_at: HashMap<usize, bool> =
            self.sections.iter().map(|section| (section.rows[0], section.has_own_row)).collect();
        let mut targets = Vec::with_capacity(own.size);
        for (row, label) in own.labels.iter().enumerate() {
            let role = own.role(row);
            let target = match role {
                Role::Labelled => self.rows.get(label).copied(),
                _ => role.identity(label).and_then(|identity| added.get(&identity)).copied(),
            };
            match target {
                Some(target) => targets.push(Some((target, own.sign(row) * self.sign(target)))),
                None if *role == Role::Labelled && self.is_held_by_deck(label) => targets.push(None),
                None if *role == Role::Labelled => {
                    let cause =
                        self.absence(label).unwrap_or(format!("the model has no DOF {}", quoted(label)));
                    let remedy = if own.deck.is_some() { WHOLE_DECK } else { SAME_MODEL };
                    return Err(Error::new(None, cause, remedy));
                }
                None => return Err(unlike(label)),
            }
        }
        // Without decks, a node that is expanded in one job only shows by its number of rows.
        let expanded: std::collections::HashSet<usize> = own.sections.iter().map(|s| s.rows[0]).collect();
        for (row, target) in targets.iter().enumerate() {
            let is_bare_mean = target.is_some_and(|(target, _)| own_rows_at.get(&target) == Some(&false));
            if own.is_calculix && is_bare_mean && !expanded.contains(&row) && own.deck.is_none() {
                return Err(unlike(&own.labels[row]));
            }
        }
        Ok(targets)
    }

    /// A part whose job held a node lacks that node's stiffness.
    fn check_supports_of(&self, own: &Self) -> Result<(), Error> {
        let Some(deck) = &own.deck else { return Ok(()) };
        let mesh = Mesh::of(deck);
        let is_free = |(node, direction): &&(i64, i64)| {
            let row = self.row(&format!("{node}.{direction}"));
            mesh.has(*node) && row.is_some_and(|row| !self.is_fixed(row))
        };
        deck.supports.iter().filter(is_free).min().map_or(Ok(()), |(node, direction)| {
            let cause = format!("its job holds DOF {node}.{direction}, which is free in the model");
            Err(Error::new(None, cause, "export the part without supports of its own"))
        })
    }
}

fn unlike(label: &str) -> Error {
    let node = label.split('.').next().unwrap_or(label);
    let cause = format!("CalculiX gave node {node} other rows in this job than in the model's");
    Error::new(None, cause, WHOLE_DECK)
}
