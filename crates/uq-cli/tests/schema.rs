//! Holds the schema to the keys, words and types that the reader of studies accepts.

mod common;

use std::collections::BTreeSet;

use common::{ANALYSES, Desk};
use serde_json::{Value, json};

/// No key or word is near this, so the reader lists all that it accepts.
const UNKNOWN: &str = "0000000000";

/// The ways in which a value may be written.
fn forms(schema: &Value) -> Vec<&Value> {
    schema["anyOf"].as_array().map_or(vec![schema], |all| all.iter().flat_map(forms).collect())
}

/// Whether a form's constants, such as the name of a law, are those of `sound`.
fn applies(form: &Value, sound: &Value) -> bool {
    let mut keys = form["properties"].as_object().into_iter().flatten();
    keys.all(|(key, schema)| schema.get("const").is_none_or(|own| *own == sound[key]))
}

/// A table's keys with their schemas; of the user's own names, the first in `sound`.
fn keys<'a>(form: &'a Value, sound: &Value) -> Vec<(String, &'a Value)> {
    let fixed = form["properties"].as_object().into_iter().flatten().map(|(key, own)| (key.clone(), own));
    let named = &form["additionalProperties"];
    let name = sound.as_object().and_then(|table| table.keys().next()).filter(|_| named.is_object());
    fixed.chain(name.map(|name| (name.clone(), named))).collect()
}

fn with(sound: &Value, key: &str, value: Value) -> Value {
    let mut table = sound.as_object().cloned().unwrap_or_default();
    table.insert(key.into(), value);
    Value::Object(table)
}

/// Variants of `sound`, each with one unknown key or word, and what the schema allows there.
fn mistakes(schema: &Value, sound: &Value, path: &str) -> Vec<(String, Value, BTreeSet<String>)> {
    let mut all = Vec::new();
    for form in forms(schema).into_iter().filter(|form| applies(form, sound)) {
        if let Some(words) = form["enum"].as_array() {
            all.push((
                path.into(),
                json!(UNKNOWN),
                words.iter().map(|word| word.as_str().unwrap().into()).collect(),
            ));
        }
        if let Some(items) = form.get("items").filter(|_| sound.is_array()) {
            let inner = mistakes(items, &sound[0], path);
            all.extend(inner.into_iter().map(|(path, wrong, allowed)| (path, json!([wrong]), allowed)));
        }
        if let Some(fixed) = form["properties"].as_object() {
            all.push((path.into(), with(sound, UNKNOWN, json!(1)), fixed.keys().cloned().collect()));
        }
        for (key, inner) in keys(form, sound) {
            let inner = mistakes(inner, &sound[&key], &format!("{path}.{key}"));
            all.extend(
                inner.into_iter().map(|(path, wrong, allowed)| (path, with(sound, &key, wrong), allowed)),
            );
        }
    }
    all
}

#[test]
fn the_schema_and_the_reader_accept_the_same_keys_and_words() {
    let schema = Desk::new().json(&["schema"]);
    let studies = schema["oneOf"].as_array().unwrap();
    let mut compared = 0;
    let mut differing = Vec::new();
    assert_eq!(studies.len(), ANALYSES.len());
    for (study, analysis) in studies.iter().zip(ANALYSES) {
        let desk = Desk::with(analysis);
        let sound: Value = toml::from_str(&desk.read(&format!("{analysis}.toml"))).unwrap();
        for (path, wrong, allowed) in mistakes(study, &sound, analysis) {
            desk.write("wrong.toml", &toml::to_string(&wrong).unwrap());
            let ran = desk.uqdyn(&["check", "wrong.toml"]);
            assert_eq!(ran.status, 2, "{path} takes anything");
            // Another fault may hide this one, such as a key that needs a second.
            let own = ran
                .stderr
                .split("error: ")
                .find(|fault| fault.lines().take(1).any(|cause| cause.contains(UNKNOWN)));
            let Some((_, listed)) = own.and_then(|fault| fault.split_once("use one of: ")) else { continue };
            let accepted: BTreeSet<String> =
                listed.lines().next().unwrap().split(", ").map(String::from).collect();
            // What these tables accept depends on their other keys, or on whether there is a frame.
            let is_conditional =
                ["seismic.model", "seismic.seismic.base"].contains(&path.as_str()) || path.ends_with(".sd");
            if if is_conditional { !accepted.is_subset(&allowed) } else { accepted != allowed } {
                differing.push(format!("{path}: the schema has {allowed:?}, the reader {accepted:?}"));
            }
            compared += 1;
        }
    }
    assert!(differing.is_empty() && compared > 120, "{compared} compared\n{}", differing.join("\n"));
}

/// Variants of `sound` with `UNKNOWN` for the value of one key, and that key's schema.
fn blanks<'a>(schema: &'a Value, sound: &Value, path: &str) -> Vec<(String, Value, &'a Value)> {
    let mut all = vec![(path.to_owned(), json!(UNKNOWN), schema)];
    for form in forms(schema).into_iter().filter(|form| applies(form, sound)) {
        if let Some(items) = form.get("items").filter(|_| sound.is_array()) {
            let inner = blanks(items, &sound[0], path).into_iter().skip(1);
            all.extend(inner.map(|(path, blank, schema)| (path, json!([blank]), schema)));
        }
        for (key, inner) in keys(form, sound) {
            let inner = blanks(inner, &sound[&key], &format!("{path}.{key}"));
            all.extend(
                inner.into_iter().map(|(path, blank, schema)| (path, with(sound, &key, blank), schema)),
            );
        }
    }
    all
}

#[test]
fn the_schema_and_the_reader_accept_the_same_types() {
    let schema = Desk::new().json(&["schema"]);
    let mut compared = BTreeSet::new();
    let mut differing = Vec::new();
    for (study, analysis) in schema["oneOf"].as_array().unwrap().iter().zip(ANALYSES) {
        let desk = Desk::with(analysis);
        let sound: Value = toml::from_str(&desk.read(&format!("{analysis}.toml"))).unwrap();
        for (path, blank, own) in blanks(study, &sound, "").into_iter().skip(1) {
            let is_mistyped = |value: &str| {
                let text = toml::to_string(&blank).unwrap().replace(&format!("\"{UNKNOWN}\""), value);
                desk.write("typed.toml", &text);
                let about = format!("`{}` must be", &path[1..]);
                let ran = desk.uqdyn(&["check", "typed.toml"]);
                ran.stderr.lines().any(|line| line.contains(&about) && line.contains("but is of type"))
            };
            // No key takes a date, so silence means that another fault hides this key.
            if compared.contains(&path) || !is_mistyped("2000-01-01") {
                continue;
            }
            for (value, types) in
                [("true", &["boolean"][..]), ("1", &["integer", "number"]), ("'a'", &["string"])]
            {
                let allows = |form: &&Value| {
                    let is_word = form["enum"].is_array() || form["const"].is_string();
                    let named = if is_word { "string".into() } else { form["type"].to_string() };
                    types.iter().any(|name| named.contains(name))
                        || (form["const"].is_number() && value == "1")
                };
                if forms(own).iter().any(allows) == is_mistyped(value) {
                    differing.push(format!("{analysis}{path} = {value}"));
                }
            }
            compared.insert(path);
        }
    }
    assert!(
        differing.is_empty() && compared.len() > 150,
        "{} compared\n{}",
        compared.len(),
        differing.join("\n")
    );
}
