//! The `[update]` table.

use super::UpdateStudy;
use crate::analysis::frf::{FRF, FrfStudy, VARIANCE_SPLIT};
use crate::analysis::measured::{
    FREQUENCIES, MEASUREMENTS, MeasuredCurves, MeasuredFrequencies, read_partial_specimens,
};
use crate::keys::*;
use crate::model::MODEL;
use crate::model::uncertainty::UNCERTAINTY;
use crate::model::units::UNITS;
use crate::run::sampling::{LONG_RUN_KEYS, SampleCount};

const UPDATE: Required<Table> =
    key("update", Table(&[&MEASUREMENTS, &FREQUENCIES]), "What was measured.").required("[update]");

pub const KEYS: Table = Table(&[&UNITS, &MODEL, &UNCERTAINTY, &FRF, &UPDATE, &LONG_RUN_KEYS]);

impl UpdateStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let frf = FrfStudy::read_to_fit(root, samples);
        let section = UPDATE.read(root)?;
        if !section.contains_any(&[&MEASUREMENTS, &FREQUENCIES]) {
            section.need_one_of(&[&MEASUREMENTS, &FREQUENCIES])?;
        }
        let mut frf = frf?;
        FRF.read(root)?.forbid(&[&VARIANCE_SPLIT], "to an update");
        if let Some(updated) = &frf.problem.model.updated {
            return root
                .reader
                .refuse(updated.place.fault("an update starts from the nominal model", "remove `updated`"));
        }
        if UNCERTAINTY.is_in(root) {
            root.reader
                .warn("An update takes the scatter from the specimens, so `[uncertainty]` is not used.");
        }
        frf.problem.needs_energy_shares = true;

        let frequencies =
            FREQUENCIES.find(&section).map(|file| MeasuredFrequencies::read(&file, &frf)).transpose();
        let specimens =
            MEASUREMENTS.find(&section).map_or(Ok(Vec::new()), |list| read_partial_specimens(&list, &frf))?;
        let specimens = without_repeats(&root.reader, specimens)?;
        Ok(Self { frf, specimens, frequencies: frequencies?, place: section.place() })
    }
}

/// A specimen that is counted twice would make the scatter and the scores look better than they are.
fn without_repeats(reader: &Reader, listed: Vec<MeasuredCurves>) -> Read<Vec<MeasuredCurves>> {
    let mut kept: Vec<MeasuredCurves> = Vec::new();
    let mut seen = Vec::new();
    for curves in listed {
        let specimen = reader.accept(curves.to_specimen())?;
        if let Some(first) = seen.iter().position(|earlier| specimen.repeats(earlier)) {
            let [repeat, first] = [&curves, &kept[first]].map(|own| own.origin.short_name());
            reader.warn(format!("{repeat} is a duplicate of {first}, so it is left out."));
            continue;
        }
        seen.push(specimen);
        kept.push(curves);
    }
    Ok(kept)
}
