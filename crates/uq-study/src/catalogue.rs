//! The kinds of study, for editors and for newcomers.

use serde_json::{Value as Json, json};

use crate::analysis::{KINDS, Kind};
use crate::document;
use crate::keys;
use crate::study::{ANALYSIS, COMMON_KEYS, SAMPLES, VERSION};

/// The values of `analysis`.
pub fn analyses() -> impl Iterator<Item = &'static str> {
    KINDS.iter().map(|kind| kind.name)
}

/// The name and text of each file of a commented study that runs as it is. The first is the study.
/// `None` if there is no such analysis.
pub fn templates(analysis: &str) -> Option<&'static [(&'static str, &'static str)]> {
    KINDS.iter().find(|kind| kind.name == analysis).map(|kind| kind.templates)
}

/// The JSON schema of studies, with the form, range, default and meaning of every key.
///
/// Two keywords are our own. `x-default` says in words what holds without a key, where that is worked
/// out, and `x-file` marks the name of a file, for which a [`Document`](crate::Document) may hold data.
pub fn schema() -> Json {
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": format!("A uqdyn study, version {}", document::VERSION),
        "oneOf": Vec::from_iter(KINDS.iter().map(schema_of)),
    })
}

fn schema_of(kind: &Kind) -> Json {
    let mut schema = keys::schema::of_table(&[&COMMON_KEYS, &kind.keys]);
    let keys = &mut schema["properties"];
    for (key, only) in [(VERSION.name, json!(document::VERSION)), (ANALYSIS.name, json!(kind.name))] {
        keys[key] = json!({ "const": only, "description": keys[key]["description"] });
    }
    keys[SAMPLES.name]["default"] = kind.default_samples.into();
    schema
}
