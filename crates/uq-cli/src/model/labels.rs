//! The labels of a model's rows, and parts that come on rows of their own.

use std::collections::HashMap;

use uq_modal::SymmetricMatrix;

use crate::fault::Place;
use crate::input::Matrix;
use crate::study::Value;

/// In a part's list, the label of a row that the model holds fixed.
const HELD: &str = "0";

/// The rows of a model, by number or by label.
pub struct Rows {
    pub size: usize,
    labels: HashMap<String, usize>,
}

/// Labels with the place of each: a list, or a file with one on each line.
fn read_labels(value: &Value<'_>) -> Option<Vec<(String, Place)>> {
    let labels = if value.is_list() {
        value.each(|item| Some((item.label()?, item.place())))?
    } else {
        let file = value.file(uq_io::read_labels)?;
        file.content
            .into_iter()
            .map(|(line, label)| (label, Place::File(file.path.clone(), Some(line))))
            .collect()
    };
    let mut seen = std::collections::HashSet::new();
    match labels.iter().find(|(label, _)| label != HELD && !seen.insert(label)) {
        Some((label, place)) => value
            .reader
            .accept(Err(place.fault(format!("the label {label} is listed twice"), "give each row its own"))),
        None => Some(labels),
    }
}

fn check_count(value: &Value<'_>, labels: usize, rows: usize) -> Option<()> {
    if labels == rows {
        Some(())
    } else {
        value.fail(
            format!("there are {labels} labels for a matrix of {rows} rows"),
            "give one per row, in order",
        )
    }
}

impl Rows {
    /// `size` is that of a whole matrix, if the study gives one.
    pub fn read(dofs: Option<Value<'_>>, size: Option<usize>) -> Option<Self> {
        let Some(dofs) = dofs else { return Some(Self { size: size.unwrap_or(0), labels: HashMap::new() }) };
        let labels = read_labels(&dofs)?;
        check_count(&dofs, labels.len(), size.unwrap_or(labels.len()))?;
        Some(Self {
            size: labels.len(),
            labels: labels.into_iter().map(|(label, _)| label).zip(0..).collect(),
        })
    }

    /// Settles the size, once the parts have given it.
    pub fn fit(&mut self, dofs: Option<Value<'_>>, size: usize) -> Option<()> {
        dofs.map_or(Some(()), |dofs| check_count(&dofs, self.size, size))?;
        self.size = size;
        Some(())
    }

    /// The row, from 0, that a label names. A labelled model has no row numbers, which could be
    /// taken for labels.
    pub fn find(&self, label: &str) -> Result<usize, (String, String)> {
        let size = self.size;
        if !self.labels.is_empty() {
            let absent = || {
                (
                    format!("the model has no DOF labelled {label}"),
                    "use a label of `dofs` in `[model]`".into(),
                )
            };
            return self.labels.get(label.trim()).copied().ok_or_else(absent);
        }
        let row = label.trim().parse::<usize>().ok().filter(|row| (1..=size).contains(row));
        row.map(|row| row - 1).ok_or_else(|| {
            (
                format!("DOF {label} is out of range: the model has {size} rows"),
                format!("give a row number from 1 to {size}"),
            )
        })
    }

    /// The model's row for each row of a part; `None` where it is held.
    pub fn of_part(&self, dofs: &Value<'_>) -> Option<Vec<Option<usize>>> {
        if self.size == 0 {
            return dofs.fail(
                "the size of the model is not known",
                "give `mass`, `stiffness` or `dofs` in `[model]`",
            );
        }
        let row = |(label, place): (String, Place)| match self.find(&label) {
            _ if label == HELD => Some(None),
            found => dofs.reader.accept(found.map(Some).map_err(|(cause, remedy)| {
                place.fault(cause, format!("{remedy}, or {HELD} for a DOF that is held"))
            })),
        };
        read_labels(dofs)?.into_iter().map(row).collect()
    }

    /// A part's matrix at the size of the model.
    pub fn expand(&self, matrix: Matrix, rows: &[Option<usize>], dofs: &Value<'_>) -> Option<Matrix> {
        check_count(dofs, rows.len(), matrix.values.size())?;
        // Only here are the rows still those of the file.
        dofs.reader.accept(matrix.check_semi_definite("export the part's own elements"))?;
        let entries: Vec<_> = matrix
            .values
            .entries()
            .filter(|entry| entry.0 >= entry.1)
            .filter_map(|(i, j, value)| Some((rows[i]?, rows[j]?, value)))
            .collect();
        Some(Matrix {
            values: dofs.accept(SymmetricMatrix::from_triangle(self.size, &entries), "check the labels")?,
            ..matrix
        })
    }
}
