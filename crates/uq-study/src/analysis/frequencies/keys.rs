//! The `[modes]` table.

use super::Frequencies;
use crate::analysis::drawn::{DrawnStudy, Subject};
use crate::keys::*;
use crate::model::MODEL;
use crate::model::uncertainty::UNCERTAINTY;
use crate::model::units::UNITS;
use crate::run::sampling::{LONG_RUN_KEYS, PROBABILITY, QUANTILE, SampleCount, Sampling};

const RANGE: Tuple<Number, 2> = Tuple(Number::NON_NEGATIVE);
const KEEP_CLEAR: Key<Either> = key(
    "keep_clear",
    Either(&[&ListOnly(Either(&[&Number::NON_NEGATIVE, &RANGE]))]),
    "A band in which no mode should lie, as `[from, to]` in Hz, or a list of such.",
);

const MODES: Key<Table> =
    key("modes", Table(&[&KEEP_CLEAR, &PROBABILITY, &QUANTILE]), "The natural frequencies.");

pub const KEYS: Table = Table(&[&UNITS, &MODEL, &UNCERTAINTY, &MODES, &LONG_RUN_KEYS]);

const MOST_BANDS: usize = 20;

pub fn read(root: &Section, samples: &SampleCount) -> Read<DrawnStudy> {
    let section = MODES.try_read(root)?.unwrap_or_else(|| root.emptied());
    let sampling = Sampling::read(root, &section, samples, QUANTILE.read(&section));
    let keep_clear = KEEP_CLEAR.find(&section).map_or(Ok(Vec::new()), |value| read_bands(&value));
    let subject = Subject::read_unloaded(root)?;
    // The first mode is the one whose number is sure before the modes are solved for.
    let judged = subject.elastic_modes().unwrap_or(1);
    let sampling = sampling.for_rows(&section, samples, judged, judged)?;
    Ok(DrawnStudy { subject, sampling, task: Box::new(Frequencies { keep_clear: keep_clear? }) })
}

fn read_bands(value: &Value) -> Read<Vec<[f64; 2]>> {
    let band = |value: &Value| match RANGE.read(value)? {
        [from, to] if from < to => Ok([from, to]),
        _ => value.refuse("the band does not rise", "write it as `[from, to]`"),
    };
    let rows = value.as_rows();
    let is_several = value.each(|item| Ok(item.is_list()))?.contains(&true) || !value.is_list();
    let bands = if is_several { rows.each(band)? } else { vec![band(value)?] };
    if bands.len() > MOST_BANDS {
        return value.refuse(format!("there are over {MOST_BANDS} bands"), "join some");
    }
    Ok(bands)
}
