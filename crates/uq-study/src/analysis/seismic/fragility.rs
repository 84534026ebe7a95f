//! `fragility` of `[seismic]`: the probability of exceeding limits as the records are scaled.

use uq_nonlinear::Limit;

use super::gauges::DRIFTS;
use crate::keys::*;
use crate::text::percent;

const USUAL_SCALES: [f64; 8] = [0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0];
const MAX_SCALES: usize = 200;

const SIZES: List<Number> = List(Number::above(0.0).at_most(1e6));
const SCALES: Key<List<Number>> =
    key("scales", SIZES, "Factors on the records.").unless_given("eight from 0.25 to 4");
const DRIFT: Key<List<Number>> = key("drift", SIZES, "Limits on the drift ratio. A drift of 2 % is 0.02.");
const DUCTILITY: Key<List<Number>> = key("ductility", SIZES, "Limits on the hinges' ductility.");
const OPTIONS: Table = Table(&[&SCALES, &DRIFT, &DUCTILITY]);

pub const FRAGILITY: Key<Either> = key(
    "fragility",
    Either(&[&Flag, &OPTIONS]),
    "The probabilities of exceeding limits as the records are scaled. Each key takes a number or a list, \
     and a drift of 2 % is 0.02.",
)
.unless_given("yield and collapse, at eight scales from 0.25 to 4");

#[derive(Default)]
pub struct Fragility {
    pub scales: Vec<f64>,
    pub limits: Vec<Limit>,
}

impl Fragility {
    /// Collapse is always one of the limits.
    pub fn read(seismic: &Section) -> Read<Self> {
        match FRAGILITY.find(seismic) {
            Some(options) if !options.is_flag() => Self::read_options(seismic, &OPTIONS.read(&options)?),
            Some(flag) if !flag.flag()? => Ok(Self::default()),
            _ => Ok(Self {
                scales: USUAL_SCALES.to_vec(),
                limits: vec![Limit::Ductility(1.0), Limit::Collapse],
            }),
        }
    }

    fn read_options(seismic: &Section, table: &Section) -> Read<Self> {
        let drifts = DRIFT.read(table).unwrap_or_default();
        let ductilities = DUCTILITY.read(table).unwrap_or_default();
        let scales = SCALES.read(table).unwrap_or(USUAL_SCALES.to_vec());
        if !scales.is_sorted_by(|a, b| a < b) || scales.len() > MAX_SCALES {
            let cause = format!("the scales do not rise, or are more than {MAX_SCALES}");
            return SCALES.need(table)?.refuse(cause, "sort them, and list each once");
        }
        if let Some(limit) = DRIFT.find(table).filter(|_| !DRIFTS.is_in(seismic)) {
            return limit.refuse("no drift is measured", "add `drifts = [{ upper = ..., lower = ... }]`");
        }
        if let Some(&limit) = drifts.iter().find(|&&limit| limit >= 0.3) {
            seismic.reader.warn(format!(
                "A drift limit is a ratio, so {limit} is {}. For 2 %, write 0.02.",
                percent(limit, 6)
            ));
        }
        let mut limits: Vec<Limit> = drifts.into_iter().map(Limit::Drift).collect();
        limits.extend(ductilities.into_iter().map(Limit::Ductility));
        limits.push(Limit::Collapse);
        Ok(Self { scales, limits })
    }

    /// The largest factor at which the records are run.
    pub fn largest_scale(&self) -> f64 {
        self.scales.iter().copied().fold(1.0, f64::max)
    }

    pub fn event_count(&self) -> usize {
        self.scales.len() * self.limits.len()
    }
}
