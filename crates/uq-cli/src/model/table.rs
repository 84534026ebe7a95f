//! A model given as a modal table.

use std::f64::consts::TAU;

use uq_io::ModalTable;
use uq_modal::ModalModel;
use uq_report::significant;

use super::Selection;
use crate::study::files::FromFile;
use crate::study::{Section, Value, nearest};

pub struct TableModel {
    pub file: FromFile<ModalTable>,
    /// The modes kept, which are the table's lowest.
    pub omega: Vec<f64>,
    pub next_omega: Option<f64>,
}

/// A file, or `{ frequencies_hz, shapes }` that name two arrays.
fn read_table(value: &Value<'_>) -> Option<FromFile<ModalTable>> {
    if !value.is_table() {
        return value.file(ModalTable::read).inspect(|file| value.warn_of(file.content.warnings()));
    }
    let arrays = value.table(&["frequencies_hz", "shapes"])?;
    let [hz, shapes] = ["frequencies_hz", "shapes"]
        .map(|key| arrays.require(key, &format!("{key} = \"modes.mat:NAME\""))?.array_in_file());
    let (hz, shapes) = (hz?, shapes?);
    let table =
        ModalTable::from_arrays(&hz.stored, &shapes.stored).map_err(|error| shapes.source.fault(error));
    Some(FromFile { content: value.reader.accept(table)?, path: shapes.source.path })
}

impl TableModel {
    pub fn read(model: &Section<'_>, file: &Value<'_>) -> Option<Self> {
        model.forbid(&super::matrices::KEYS, "to a modal table");
        if let Some(correction) =
            model.get("static_correction").filter(|correction| correction.flag() == Some(true))
        {
            correction.fail::<()>(
                "a modal table lacks the stiffness that a static correction needs",
                "remove the key, or give the matrices",
            );
        }
        let (selection, table) = (Selection::read(model, false), read_table(file));
        let (selection, table) = (selection?, table?);
        let hz = table.content.frequency_hz();
        let zeros = hz.partition_point(|&hz| hz == 0.0);
        let rigid = selection.rigid_count.unwrap_or(zeros);
        if !(zeros..=hz.len()).contains(&rigid) {
            let cause = format!("the table has {} modes, {zeros} of them at 0 Hz", hz.len());
            return model
                .reader
                .accept(Err(model.place_of("rigid_body_modes").fault(cause, "correct `rigid_body_modes`")));
        }
        let below = |limit: f64| hz.partition_point(|&hz| hz <= limit).max(rigid);
        let kept =
            selection.count.map_or(below(selection.max_hz.unwrap_or(f64::INFINITY)), |count| rigid + count);
        let most = hz.len().min(ModalModel::MAX_MODES);
        if !(1..=most).contains(&kept) {
            let cause =
                format!("this keeps {kept} modes of the table's {}, but must keep 1 to {most}", hz.len());
            return model.reader.accept(Err(selection.place.fault(cause, "change `modes` or `max_hz`")));
        }
        if let Some(gap) = hz[rigid..kept].windows(2).take(6).position(|pair| pair[1] > 1000.0 * pair[0]) {
            model.reader.warn(format!(
                "The modes up to {} Hz lie far below the others. If they are rigid-body modes, set `rigid_body_modes = {}`.",
                significant(hz[rigid + gap], 3),
                rigid + gap + 1
            ));
        }
        let omega = (0..kept).map(|mode| if mode < rigid { 0.0 } else { TAU * hz[mode] }).collect();
        Some(Self { omega, next_omega: hz.get(kept).map(|hz| TAU * hz), file: table })
    }

    pub fn column(&self, value: &Value<'_>, label: &str) -> Option<usize> {
        let table = &self.file.content;
        table.column_of(label).or_else(|| {
            let listed = table.labels().take(12).collect::<Vec<_>>().join(", ");
            let guess =
                nearest(label, table.labels().take(if value.reader.has_few_faults() { 100_000 } else { 0 }))
                    .map_or(String::new(), |near| format!("did you mean \"{near}\"? "));
            value.fail(
                format!("{} has no DOF \"{label}\"", self.file.path.display()),
                format!("{guess}its labels include: {listed}"),
            )
        })
    }

    pub fn shapes(&self, value: &Value<'_>, label: &str) -> Option<Vec<f64>> {
        self.file.extract(value.reader, |table| Ok(table.shape(label)?[..self.omega.len()].to_vec()))
    }

    /// The table's own ratios of the elastic modes kept.
    pub fn damping_ratios(&self) -> Option<Vec<f64>> {
        let ratios = self.file.content.damping_ratios()?.iter().zip(&self.omega);
        Some(ratios.filter(|(_, omega)| **omega > 0.0).map(|(ratio, _)| *ratio).collect())
    }
}
