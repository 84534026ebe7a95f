//! What a paper claims, what we expect, and whether the computed values agree.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uq_report::significant;

use super::Size;
use crate::tools::root;

#[derive(Clone, Copy, Deserialize, Serialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    Reproduced,
    Fitted,
    InKind,
    Differs,
    Verified,
}

/// A `[[claim]]` of `claims.toml`. Values are numbers or nested lists of them; a tolerance or a
/// bound is one number for all of them, or one for each.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub id: String,
    /// The printed value or words.
    pub paper: Value,
    /// An independent value that we hold ourselves to in place of the paper's.
    expected: Option<Value>,
    absolute: Option<Value>,
    relative: Option<Value>,
    at_least: Option<Value>,
    at_most: Option<Value>,
    pub standing: Standing,
    pub note: String,
    /// Whether small sizes leave it out.
    #[serde(default)]
    needs_usual_size: bool,
}

pub struct Verdict {
    pub claim: Claim,
    pub computed: Value,
    pub pass: bool,
}

pub fn read(paper: &str) -> Result<Vec<Claim>> {
    #[derive(Deserialize)]
    struct File {
        claim: Vec<Claim>,
    }
    let path = root().join("fixtures").join(paper).join("claims.toml");
    let file: File =
        toml::from_str(&std::fs::read_to_string(&path)?).with_context(|| path.display().to_string())?;
    for claim in &file.claim {
        claim.check_standing().with_context(|| format!("{} in {}", claim.id, path.display()))?;
    }
    Ok(file.claim)
}

/// Every claim must have been computed, and everything computed must be claimed.
pub fn judge(claims: Vec<Claim>, computed: &BTreeMap<String, Value>, size: Size) -> Result<Vec<Verdict>> {
    if let Some(id) = computed.keys().find(|id| claims.iter().all(|claim| claim.id != **id)) {
        bail!("{id} was computed but is not in claims.toml");
    }
    let judged =
        claims.into_iter().filter(|claim| size > Size::Small || !claim.needs_usual_size).map(|claim| {
            let computed =
                computed.get(&claim.id).with_context(|| format!("{} was not computed", claim.id))?.clone();
            Ok(Verdict { pass: claim.holds(&computed).with_context(|| claim.id.clone())?, computed, claim })
        });
    judged.collect()
}

/// Anything but a number is NaN, which fails every comparison.
fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().map_or_else(
        || vec![value.as_f64().unwrap_or(f64::NAN)],
        |list| list.iter().flat_map(numbers).collect(),
    )
}

impl Claim {
    /// Only what a paper says can be reproduced, and then it is the paper's number that we are held to.
    fn check_standing(&self) -> Result<()> {
        let is_unsaid = ["not printed", "not tried", "a stand-in"].iter().any(|words| self.paper == *words);
        let has_number = !self.paper.is_string();
        match self.standing {
            Standing::Reproduced if is_unsaid => bail!("what the paper does not give is `verified`"),
            Standing::Reproduced if has_number && self.expected.is_some() => {
                bail!("a claim that is held to another number than the paper's is not `reproduced`")
            }
            Standing::Verified if has_number => bail!("a printed number is not `verified`"),
            _ => Ok(()),
        }
    }

    fn limits(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        let all = [
            ("absolute", &self.absolute),
            ("relative", &self.relative),
            ("at_least", &self.at_least),
            ("at_most", &self.at_most),
        ];
        all.into_iter().filter_map(|(kind, limit)| Some((kind, limit.as_ref()?)))
    }

    fn holds(&self, computed: &Value) -> Result<bool> {
        let computed = numbers(computed);
        let expected = numbers(self.expected.as_ref().unwrap_or(&self.paper));
        ensure!(self.limits().next().is_some() && !computed.is_empty(), "the claim checks nothing");
        let mut holds = true;
        for (kind, limit) in self.limits() {
            let limits = numbers(limit);
            let compares = matches!(kind, "absolute" | "relative");
            ensure!(
                [1, computed.len()].contains(&limits.len())
                    && (!compares || expected.len() == computed.len()),
                "the lengths differ"
            );
            holds &=
                computed.iter().zip(limits.iter().cycle()).enumerate().all(
                    |(k, (&value, &limit))| match kind {
                        "absolute" => (value - expected[k]).abs() <= limit,
                        "relative" => (value / expected[k] - 1.0).abs() <= limit,
                        "at_least" => value >= limit,
                        _ => value <= limit,
                    },
                );
        }
        Ok(holds)
    }

    fn tolerance(&self) -> String {
        let limits: Vec<String> = self
            .limits()
            .map(|(kind, limit)| format!("{} {}", kind.replace('_', " "), shown(limit)))
            .collect();
        limits.join(", ")
            + &self.expected.as_ref().map_or(String::new(), |expected| format!(" of {}", shown(expected)))
    }
}

fn shown(value: &Value) -> String {
    match value {
        Value::Array(list) => format!("[{}]", list.iter().map(shown).collect::<Vec<_>>().join(", ")),
        Value::String(text) => text.clone(),
        _ => value.as_f64().map_or(value.to_string(), |number| significant(number, 5)),
    }
}

pub const HEADER: [&str; 6] = ["Claim", "Result", "Standing", "Paper", "Computed", "Tolerance"];

impl Verdict {
    pub fn cells(&self) -> Vec<String> {
        let claim = &self.claim;
        let result = if self.pass { "pass" } else { "FAIL" };
        vec![
            claim.id.clone(),
            result.into(),
            shown(&json!(claim.standing)),
            shown(&claim.paper),
            shown(&self.computed),
            claim.tolerance(),
        ]
    }

    pub fn to_json(&self) -> Value {
        let claim = &self.claim;
        let limits: serde_json::Map<_, _> =
            claim.limits().map(|(kind, limit)| (kind.into(), limit.clone())).collect();
        json!({
            "id": claim.id, "paper": claim.paper, "computed": self.computed, "tolerance": limits, "standing": claim.standing,
            "pass": self.pass, "expected": claim.expected, "note": claim.note, "format_version": 1,
        })
    }
}

/// The verdicts for a terminal, with long lists cut short.
pub fn table(verdicts: &[Verdict]) -> String {
    let cut = |cell: String| {
        if cell.chars().count() > 36 { cell.chars().take(33).chain("...".chars()).collect() } else { cell }
    };
    let rows = std::iter::once(HEADER.map(String::from).to_vec()).chain(verdicts.iter().map(Verdict::cells));
    let rows: Vec<Vec<String>> = rows.map(|row| row.into_iter().map(cut).collect()).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column))).collect::<String>()
    };
    rows.iter().map(|row| line(row).trim_end().to_string()).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_standing_must_suit_what_the_paper_prints() {
        let suits = |standing: &str, paper: &str| {
            let text = format!("id = 'a'\nnote = ''\nstanding = '{standing}'\npaper = {paper}");
            toml::from_str::<Claim>(&text).unwrap().check_standing().is_ok()
        };
        assert!(suits("reproduced", "1") && suits("verified", "'not printed'"));
        assert!(!suits("reproduced", "'not printed'") && !suits("reproduced", "1\nexpected = 2"));
        assert!(!suits("verified", "[1, 2]"));
    }

    #[test]
    fn a_claim_can_fail_in_each_way() {
        let holds = |limits: &str, computed: Value| {
            let claim: Claim = toml::from_str(&format!(
                "id = 'a'\npaper = [[10, 20]]\nstanding = 'fitted'\nnote = ''\n{limits}"
            ))
            .unwrap();
            claim.holds(&computed).ok()
        };
        assert_eq!(holds("relative = 0.1", json!([[10.9, 18.1]])), Some(true));
        for limits in [
            "relative = 0.05",
            "absolute = [1, 1]",
            "at_least = 11",
            "at_most = [11, 18]",
            "expected = [0, 0]\nabsolute = 2",
        ] {
            assert_eq!(holds(limits, json!([[10.9, 18.1]])), Some(false), "{limits}");
        }
        assert_eq!(holds("absolute = 1", json!([10, f64::NAN])), Some(false));
        assert_eq!((holds("absolute = 1", json!([10])), holds("", json!([10, 20]))), (None, None));
    }
}
