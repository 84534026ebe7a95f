//! Limits on the probability that a predicted quantity passes a threshold.

use std::collections::BTreeMap;

use serde_json::json;
use uq_report::significant;
use uq_validation::{Error, Exceedance, Prediction};

use crate::analysis::Outcome;
use crate::study::columns::Columns;
use crate::study::{Section, Value};

const CONFIDENCE: f64 = 0.95;

pub struct Requirement {
    event: String,
    limit: f64,
    found: Exceedance,
    is_grouped: bool,
}

pub fn read(section: &Section<'_>, predictions: &Value<'_>, most_rows: usize) -> Option<Vec<Requirement>> {
    let Some(list) = section.get("requirements") else { return Some(Vec::new()) };
    let group = section.get("group").map_or(Some(None), |name| name.label().map(Some))?;
    list.each(|item| {
        let table = item.table(&["column", "above", "below", "probability"])?;
        let name = table.require("column", "column = \"peak\"")?.label()?;
        let limit = table.require("probability", "probability = 0.01")?.probability()?;
        let (side, threshold) = table.one_of(&["above", "below"], "above = 18000.0")?;
        let (sign, threshold) = (if side == "above" { 1.0 } else { -1.0 }, threshold.number()?);
        let columns = Columns::named(
            predictions,
            Some(&Vec::from_iter([name.clone()].into_iter().chain(group.clone()))),
            most_rows,
        )?;
        let mut laws: BTreeMap<u64, Vec<f64>> = BTreeMap::new();
        for row in columns.values.row_iter() {
            laws.entry(if group.is_some() { row[1].to_bits() } else { 0 }).or_default().push(sign * row[0]);
        }
        let exceedance = || -> Result<Exceedance, Error> {
            let laws: Vec<Prediction> =
                laws.values().map(|values| Prediction::new(values)).collect::<Result<_, _>>()?;
            Exceedance::of_laws(&laws, sign * threshold, CONFIDENCE)
        };
        let found = item.accept(exceedance(), "check the predictions")?;
        Some(Requirement {
            event: format!("{name} {side} {threshold}"),
            limit,
            found,
            is_grouped: group.is_some(),
        })
    })
}

pub fn add(outcome: &mut Outcome, requirements: &[Requirement]) {
    let Some(first) = requirements.first() else { return };
    let (mut rows, mut results) = (Vec::new(), Vec::new());
    for Requirement { event, limit, found, .. } in requirements {
        let verdict =
            found.meets(*limit).map_or("undecided", |is_met| if is_met { "met" } else { "not met" });
        let [probability, lower, upper] =
            [found.probability, found.lower, found.upper].map(|value| significant(value, 2));
        outcome.facts.push((
            "Requirement",
            format!("{event}: probability {probability} ({lower} to {upper}), limit {limit}: {verdict}"),
        ));
        rows.push(vec![
            event.clone(),
            probability,
            format!("{lower} to {upper}"),
            limit.to_string(),
            verdict.into(),
        ]);
        results.push(json!({ "event": event, "limit": limit, "probability": found.probability, "lower": found.lower, "upper": found.upper, "verdict": verdict }));
    }
    outcome.report.heading("Requirements");
    outcome.report.paragraph(match first.is_grouped {
        true => "The interval allows for the lack of calibration data, and for the number of samples of each model.",
        false => "The interval allows for the number of samples alone, not for any lack of calibration data.",
    });
    outcome.report.table(&["Event", "Probability", "95 % interval", "Limit", "Verdict"], &rows);
    outcome.results.insert("requirements".into(), json!(results));
}
