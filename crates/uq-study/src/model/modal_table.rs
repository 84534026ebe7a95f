//! A model given as a modal table.

use std::f64::consts::TAU;

use uq_io::ModalTable;
use uq_modal::ModalModel;
use uq_report::significant;

use super::matrices::{self, STATIC_CORRECTION};
use super::selection::{RIGID_BODY_MODES, Selection};
use crate::keys::*;
use crate::text::nearest;

const FREQUENCIES: Required<File> = key("frequencies_hz", File, "The array of natural frequencies.")
    .required("frequencies_hz = \"modes.mat:NAME\"");
const SHAPES: Required<File> =
    key("shapes", File, "The array of mass-normalised shapes.").required("shapes = \"modes.mat:NAME\"");
const ARRAYS: Table = Table(&[&FREQUENCIES, &SHAPES]);

pub const MODAL_TABLE: Key<Either> = key(
    "modal_table",
    Either(&[&File, &ARRAYS]),
    "In place of matrices, a table of modes or two arrays. All its modes are kept by default.",
);

pub struct TableModel {
    pub file: Parsed<ModalTable>,
    /// The modes kept, which are the table's lowest.
    pub omega: Vec<f64>,
    pub next_omega: Option<f64>,
}

fn read_table(value: &Value) -> Read<Parsed<ModalTable>> {
    if !value.is_table_of(&ARRAYS) {
        let file = value.file(ModalTable::read)?;
        value.warn_of(file.content.warnings());
        return Ok(file);
    }
    let arrays = ARRAYS.read(value)?;
    let hz = FREQUENCIES.read(&arrays).and_then(|file| file.stored_array());
    let shapes = SHAPES.read(&arrays)?.stored_array()?;
    let origin = shapes.source.origin;
    let table = ModalTable::from_arrays(&hz?.stored, &shapes.stored).map_err(|error| origin.fault(error));
    Ok(Parsed { content: value.reader.accept(table)?, origin })
}

impl TableModel {
    pub fn read(model: &Section, value: &Value) -> Read<Self> {
        let reader = &model.reader;
        model.forbid(&[&matrices::KEYS], "to a modal table");
        if STATIC_CORRECTION.is_in(model) && STATIC_CORRECTION.try_read(model).unwrap_or(false) {
            let cause = "a modal table lacks the stiffness that a static correction needs";
            reader
                .report(STATIC_CORRECTION.place(model).fault(cause, "remove the key, or give the matrices"));
        }
        let selection = Selection::read_or_all(model);
        let file = read_table(value)?;
        let selection = selection?;

        let hz = file.content.frequency_hz();
        let zeros = hz.partition_point(|&hz| hz == 0.0);
        let rigid = selection.rigid_count.unwrap_or(zeros);
        if !(zeros..=hz.len()).contains(&rigid) {
            let cause = format!("the table has {} modes, {zeros} of them at 0 Hz", hz.len());
            return reader.refuse(RIGID_BODY_MODES.place(model).fault(cause, "correct `rigid_body_modes`"));
        }
        let limit = selection.max_hz.unwrap_or(f64::INFINITY);
        let kept = match selection.count {
            Some(count) => rigid + count,
            None => hz.partition_point(|&hz| hz <= limit).max(rigid),
        };
        let most = hz.len().min(ModalModel::MAX_MODES);
        if !(1..=most).contains(&kept) {
            let cause =
                format!("this keeps {kept} modes of the table's {}, but must keep 1 to {most}", hz.len());
            return reader.refuse(selection.place.fault(cause, "change `modes` or `max_hz`"));
        }
        if let Some(gap) = hz[rigid..kept].windows(2).take(6).position(|pair| pair[1] > 1000.0 * pair[0]) {
            reader.warn(format!(
                "The modes up to {} Hz lie far below the others. If they are rigid-body modes, set \
                 `rigid_body_modes = {}`.",
                significant(hz[rigid + gap], 3),
                rigid + gap + 1
            ));
        }
        let omega = (0..kept).map(|mode| if mode < rigid { 0.0 } else { TAU * hz[mode] }).collect();
        let next_omega = hz.get(kept).map(|hz| TAU * hz);
        Ok(Self { file, omega, next_omega })
    }

    /// The column that a value names.
    pub fn column(&self, value: &Value) -> Read<usize> {
        let table = &self.file.content;
        let label = value.label()?;
        if let Some(column) = table.column_of(&label) {
            return Ok(column);
        }
        let searched = if value.reader.has_few_faults() { 100_000 } else { 0 };
        let near = nearest(&label, table.labels().take(searched));
        let guess = near.map_or(String::new(), |near| format!("did you mean \"{near}\"? "));
        let listed = Vec::from_iter(table.labels().take(12)).join(", ");
        value.refuse(
            format!("{} has no DOF \"{label}\"", self.file.origin),
            format!("{guess}its labels include: {listed}"),
        )
    }

    /// Each kept mode's value in that column.
    pub fn shapes(&self, value: &Value) -> Read<Vec<f64>> {
        let label = value.label()?;
        self.file.extract(&value.reader, |table| Ok(table.shape(&label)?[..self.omega.len()].to_vec()))
    }

    /// The table's own ratios of the elastic modes kept.
    pub fn damping_ratios(&self) -> Option<Vec<f64>> {
        let ratios = self.file.content.damping_ratios()?.iter().zip(&self.omega);
        Some(ratios.filter(|(_, omega)| **omega > 0.0).map(|(ratio, _)| *ratio).collect())
    }
}
