//! Limits on the probability that a predicted quantity passes a threshold.

use std::collections::BTreeMap;

use serde_json::json;
use uq_report::significant;
use uq_validation::{Error, Exceedance, NestedPrediction, Prediction};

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
pub const SPECIMENS: Key<Count> =
    key("specimens", Count::within(2, 100_000), "With `group`, the number of specimens behind the laws.")
        .unless_given("estimated from how much the laws differ");

pub struct Requirement {
    event: String,
    limit: f64,
    found: Exceedance,
    /// `None` if the law is taken as known.
    evidence: Option<Evidence>,
}

/// The specimens on which the laws were calibrated.
struct Evidence {
    specimens: usize,
    is_estimated: bool,
    /// How many would give a verdict.
    needed: Option<usize>,
    /// Whether they are too few to show the requirement met even if none of them exceeds.
    falls_short: bool,
}

pub fn read(section: &Section, predictions: &Value) -> Read<Vec<Requirement>> {
    let Some(list) = REQUIREMENTS.find(section) else { return Ok(Vec::new()) };
    let group = GROUP.try_read(section)?;
    let specimens = SPECIMENS.try_read(section)?;
    if specimens.is_some() && group.is_none() {
        let remedy = "predict on the rows of nested.csv, and set `group = \"model\"`";
        return section.reader.refuse(SPECIMENS.place(section).fault("`specimens` needs `group`", remedy));
    }
    list.each(|item| read_one(&REQUIREMENT.read(item)?, predictions, group.as_ref(), specimens))
}

fn read_one(
    table: &Section,
    predictions: &Value,
    group: Option<&String>,
    specimens: Option<usize>,
) -> Read<Requirement> {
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
    let judged = laws.and_then(|laws| match group {
        Some(_) => of_calibrated(laws, sign * threshold, limit, specimens),
        None => Ok((Exceedance::of_laws(&laws, sign * threshold, CONFIDENCE)?, None)),
    });
    let (found, evidence) = table.accept(judged, "check the predictions")?;
    Ok(Requirement { event: format!("{name} {} {threshold}", side.name), limit, found, evidence })
}

fn of_calibrated(
    laws: Vec<Prediction>,
    threshold: f64,
    limit: f64,
    given: Option<usize>,
) -> Result<(Exceedance, Option<Evidence>), Error> {
    let nested = NestedPrediction::new(laws)?;
    let specimens = given.unwrap_or_else(|| nested.specimens_shown());
    let evidence = Evidence {
        specimens,
        is_estimated: given.is_none(),
        needed: nested.specimens_to_decide(threshold, limit, CONFIDENCE)?,
        falls_short: Exceedance::of_count(0, specimens, CONFIDENCE)?.upper >= limit,
    };
    Ok((nested.exceedance(threshold, specimens, CONFIDENCE)?, Some(evidence)))
}

impl Requirement {
    fn verdict(&self) -> &'static str {
        match self.found.meets(self.limit) {
            Some(true) => "met",
            Some(false) => "not met",
            None => "undecided",
        }
    }

    /// The specimens that would decide it, if it is their lack that leaves it open.
    fn specimens_needed(&self) -> Option<usize> {
        let evidence = self.evidence.as_ref().filter(|_| self.found.meets(self.limit).is_none())?;
        evidence.needed.filter(|&needed| needed > evidence.specimens)
    }

    /// The verdict with what it rests on, or with what would decide it.
    fn qualified_verdict(&self) -> String {
        let verdict = self.verdict();
        let Some(evidence) = &self.evidence else {
            return format!("{verdict}, if the law is taken as known");
        };
        let about = if evidence.is_estimated { "about " } else { "" };
        let remedy = match (self.specimens_needed(), evidence.needed) {
            _ if self.found.meets(self.limit).is_some() => String::new(),
            (Some(needed), _) => {
                format!("; about {} specimens would decide it", significant(needed as f64, 2))
            }
            (None, Some(_)) => "; more predicted samples of each law may decide it".into(),
            (None, None) => "; the estimate is too near the limit for more specimens to decide it".into(),
        };
        format!("{verdict} on {about}{} specimens{remedy}", evidence.specimens)
    }

    fn warnings(&self) -> Vec<String> {
        let event = &self.event;
        let Some(evidence) = &self.evidence else { return Vec::new() };
        let is_met = self.found.meets(self.limit) == Some(true);
        let mut warnings = Vec::new();
        if is_met && evidence.falls_short {
            warnings.push(format!(
                "\"{event}\" is met by its margin alone, since {} specimens do not reach so far into the \
                 tail. The verdict does not hold if a rare defect makes some specimens unlike all of these.",
                evidence.specimens
            ));
        }
        if is_met && evidence.is_estimated {
            warnings.push(format!(
                "\"{event}\" is met if the laws rest on {} specimens, which is an estimate. Give their \
                 number as `specimens`.",
                evidence.specimens
            ));
        }
        warnings
    }
}

pub fn add(results: &mut Results, requirements: &[Requirement]) {
    let Some(first) = requirements.first() else { return };
    let mut shown = Vec::new();
    let mut summarised = Vec::new();
    for requirement in requirements {
        let Requirement { event, limit, found, evidence } = requirement;
        let verdict = requirement.qualified_verdict();
        let probability = significant(found.probability, 2);
        let interval = format!("{} to {}", significant(found.lower, 2), significant(found.upper, 2));
        results.fact(
            "Requirement",
            format!("{event}: probability {probability} ({interval}), limit {limit}: {verdict}"),
        );
        results.warnings.extend(requirement.warnings());
        shown.push(vec![event.clone(), probability, interval, limit.to_string(), verdict]);
        summarised.push(json!({
            "event": event,
            "limit": limit,
            "probability": found.probability,
            "lower": found.lower,
            "upper": found.upper,
            "verdict": requirement.verdict(),
            "law_taken_as_known": evidence.is_none(),
            "specimens": evidence.as_ref().map(|evidence| evidence.specimens),
            "specimens_needed": requirement.specimens_needed(),
        }));
    }
    results.report.heading("Requirements");
    if first.evidence.is_some() {
        results.report.paragraph(
            "The interval allows for the number of specimens, for doubt about the shape of their law, and \
             for the number of predicted samples.",
        );
    } else {
        results.report.paragraph("The interval allows for the number of predicted samples alone.");
        results.warn(
            "The requirements take the law of the predictions as known. If it was calibrated on specimens, \
             their intervals are far too narrow: predict on the rows of nested.csv, and set `group = \
             \"model\"`.",
        );
    }
    results.report.table(&["Event", "Probability", "95 % interval", "Limit", "Verdict"], &shown);
    results.set("requirements", summarised);
}
