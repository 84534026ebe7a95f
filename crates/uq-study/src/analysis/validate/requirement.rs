//! Limits on the probability that a predicted quantity passes a threshold.

use std::collections::BTreeMap;

use serde_json::json;
use uq_report::significant;
use uq_validation::{Exceedance, Prediction};

use super::MAX_ROWS;
use crate::keys::*;
use crate::outcome::Results;

const CONFIDENCE: f64 = 0.95;

const COLUMN: Required<Label> = key("column", Label, "The quantity.").required("column = \"peak\"");
const ABOVE: Key<Number> =
    key("above", Number::ANY, "The event is a value above this.").written_as("above = 18000.0");
const BELOW: Key<Number> = key("below", Number::ANY, "In its place, the event is a value below this.");
const PROBABILITY: Required<Number> =
    key("probability", Number::PROBABILITY, "The event must be rarer than this.")
        .required("probability = 0.01");
const REQUIREMENT: Table = Table(&[&COLUMN, &ABOVE, &BELOW, &PROBABILITY]);

pub const REQUIREMENTS: Key<List<Table>> = key(
    "requirements",
    List(REQUIREMENT),
    "For each, a value of the column above or below a threshold must be rarer than the probability.",
);
pub const GROUP: Key<Label> =
    key("group", Label, "The predictions' column that numbers the laws, such as `model` from `nested.csv`.");

pub struct Requirement {
    event: String,
    limit: f64,
    found: Exceedance,
    is_grouped: bool,
}

pub fn read(section: &Section, predictions: &Value) -> Read<Vec<Requirement>> {
    let Some(list) = REQUIREMENTS.find(section) else { return Ok(Vec::new()) };
    let group = GROUP.try_read(section)?;
    list.each(|item| read_one(&REQUIREMENT.read(item)?, predictions, group.as_ref()))
}

fn read_one(table: &Section, predictions: &Value, group: Option<&String>) -> Read<Requirement> {
    table.need_one_of(&[&ABOVE, &BELOW])?;
    let side = if ABOVE.is_in(table) { &ABOVE } else { &BELOW };
    let sign = if ABOVE.is_in(table) { 1.0 } else { -1.0 };
    let threshold = side.require(table)?;
    let name = COLUMN.read(table)?;
    let limit = PROBABILITY.read(table)?;

    let wanted: Vec<String> = [&name].into_iter().chain(group).cloned().collect();
    let columns = Columns::read(predictions, Some(&wanted), MAX_ROWS)?;
    let mut by_law: BTreeMap<u64, Vec<f64>> = BTreeMap::new();
    for row in columns.values.row_iter() {
        let law = if group.is_some() { row[1].to_bits() } else { 0 };
        by_law.entry(law).or_default().push(sign * row[0]);
    }
    let laws: Result<Vec<Prediction>, _> = by_law.values().map(|values| Prediction::new(values)).collect();
    let found = laws.and_then(|laws| Exceedance::of_laws(&laws, sign * threshold, CONFIDENCE));
    let found = table.accept(found, "check the predictions")?;
    Ok(Requirement {
        event: format!("{name} {} {threshold}", side.name),
        limit,
        found,
        is_grouped: group.is_some(),
    })
}

pub fn add(results: &mut Results, requirements: &[Requirement]) {
    let Some(first) = requirements.first() else { return };
    let mut shown = Vec::new();
    let mut summarised = Vec::new();
    for Requirement { event, limit, found, .. } in requirements {
        let verdict = match found.meets(*limit) {
            Some(true) => "met",
            Some(false) => "not met",
            None => "undecided",
        };
        let probability = significant(found.probability, 2);
        let interval = format!("{} to {}", significant(found.lower, 2), significant(found.upper, 2));
        results.fact(
            "Requirement",
            format!("{event}: probability {probability} ({interval}), limit {limit}: {verdict}"),
        );
        shown.push(vec![event.clone(), probability, interval, limit.to_string(), verdict.into()]);
        summarised.push(json!({
            "event": event,
            "limit": limit,
            "probability": found.probability,
            "lower": found.lower,
            "upper": found.upper,
            "verdict": verdict,
        }));
    }
    results.report.heading("Requirements");
    results.report.paragraph(match first.is_grouped {
        true => {
            "The interval allows for the lack of calibration data, and for the number of samples of each \
             model."
        }
        false => "The interval allows for the number of samples alone, not for any lack of calibration data.",
    });
    results.report.table(&["Event", "Probability", "95 % interval", "Limit", "Verdict"], &shown);
    results.set("requirements", summarised);
}
