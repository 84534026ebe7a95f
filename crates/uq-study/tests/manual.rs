//! Writes the manual's tables of keys from their declarations, and holds the pages to them.
//!
//! A table follows a line such as `<!-- keys: frf frf.base -->`, which names an analysis and a table of it.
//! Any further words are the keys to show. `UQDYN_REWRITE=1` rewrites the pages.

use std::path::Path;

use serde_json::Value;

const MARK: &str = "<!-- keys: ";

/// The tables that a value may be, or hold as its items or under the user's own names.
fn tables_within(schema: &Value) -> Vec<&Value> {
    if schema["properties"].is_object() {
        return vec![schema];
    }
    let inner = schema["anyOf"].as_array().into_iter().flatten();
    inner
        .chain(schema.get("items"))
        .chain(schema.get("additionalProperties"))
        .flat_map(tables_within)
        .collect()
}

/// A step of the path is a key, with `=WORD` to choose a table by its `law`.
fn table_at<'a>(study: &'a Value, path: &str) -> &'a Value {
    let mut table = study;
    for step in path.split('.').filter(|step| !step.is_empty()) {
        let (key, law) = step.split_once('=').unwrap_or((step, ""));
        let is_meant = |table: &&Value| law.is_empty() || table["properties"]["law"]["const"] == law;
        table = tables_within(&table["properties"][key]).into_iter().find(is_meant).expect(path);
    }
    table
}

fn alternatives(mut words: Vec<String>, joint: &str) -> String {
    let last = words.pop().unwrap();
    if words.is_empty() { last } else { format!("{}{joint}or {last}", words.join(", ")) }
}

fn number(value: &Value) -> String {
    let value = value.as_f64().unwrap();
    if value == 0.0 || (1e-3..1e6).contains(&value) { value.to_string() } else { format!("{value:e}") }
}

fn range(schema: &Value) -> String {
    // Wider limits only keep the arithmetic finite.
    let end = |name: &str| schema.get(name).filter(|end| end.as_f64().unwrap().abs() < 1e20).map(number);
    match (end("minimum"), end("exclusiveMinimum"), end("maximum"), end("exclusiveMaximum")) {
        (Some(least), _, Some(most), _) => format!("{least} to {most}"),
        (Some(least), _, _, Some(most)) => format!("{least} to below {most}"),
        (Some(least), ..) => format!("{least} or more"),
        (_, Some(least), Some(most), _) => format!("above {least}, up to {most}"),
        (_, Some(least), _, Some(most)) => format!("between {least} and {most}"),
        (_, Some(least), ..) => format!("above {least}"),
        _ => "a number".into(),
    }
}

fn form(schema: &Value) -> String {
    if let Some(forms) = schema["anyOf"].as_array() {
        return match &forms[..] {
            [list, single] if list["items"] == *single => format!("{}, or a list of such", form(single)),
            _ => Vec::from_iter(forms.iter().map(form)).join("; or "),
        };
    }
    if let Some(words) = schema["enum"].as_array() {
        return alternatives(words.iter().map(|word| format!("`{word}`")).collect(), " ");
    }
    if let Some(only) = schema.get("const") {
        return format!("`{only}`");
    }
    match schema["type"].as_str() {
        None => "a label".into(),
        Some("string") if schema["x-file"] == true => "a file".into(),
        Some("string") => "text".into(),
        Some("boolean") => "`true` or `false`".into(),
        Some("array") if schema["maxItems"].is_number() && schema["items"]["type"] == "number" => {
            format!("{} numbers", schema["maxItems"])
        }
        Some("array") if schema["maxItems"].is_number() => format!("{} labels", schema["maxItems"]),
        Some("array") if schema["items"]["enum"].is_array() => {
            format!("a list of {}", form(&schema["items"]))
        }
        Some("array") => "a list".into(),
        Some("object") => match schema["properties"].as_object() {
            Some(keys) => format!("`{{ {} }}`", Vec::from_iter(keys.keys().cloned()).join(", ")),
            None => format!("by name: {}", form(&schema["additionalProperties"])),
        },
        Some(_) => range(schema),
    }
}

fn default(table: &Value, key: &str) -> String {
    let schema = &table["properties"][key];
    match &schema["default"] {
        _ if table["required"].as_array().is_some_and(|keys| keys.contains(&key.into())) => "required".into(),
        Value::Null => schema["x-default"].as_str().unwrap_or("").into(),
        value if value.is_number() => number(value),
        value => format!("`{value}`"),
    }
}

fn render(schema: &Value, request: &str) -> String {
    let words: Vec<&str> = request.split(' ').collect();
    let studies = schema["oneOf"].as_array().unwrap();
    let study =
        studies.iter().find(|study| study["properties"]["analysis"]["const"] == words[0]).expect(request);
    let table = table_at(study, words[1]);
    let all = table["properties"].as_object().unwrap().keys().map(String::as_str);
    let shown: Vec<&str> = if words.len() > 2 { words[2..].to_vec() } else { all.collect() };

    let mut text = "| Key | Value | Meaning | Default |\n|---|---|---|---|\n".to_owned();
    for key in shown {
        let schema = &table["properties"][key];
        let meaning = schema["description"].as_str().expect(key).trim_end_matches('.');
        text += &format!("| `{key}` | {} | {meaning} | {} |\n", form(schema), default(table, key));
    }
    text
}

fn with_fresh_tables(schema: &Value, page: &str) -> String {
    let mut fresh = String::new();
    let mut is_in_table = false;
    for line in page.split_inclusive('\n') {
        is_in_table &= line.starts_with('|');
        if !is_in_table {
            fresh += line;
        }
        if let Some(request) = line.strip_prefix(MARK) {
            fresh += &render(schema, request.trim_end().trim_end_matches(" -->"));
            is_in_table = true;
        }
    }
    fresh
}

fn key_names(schema: &Value, names: &mut Vec<String>) {
    for table in tables_within(schema) {
        for (name, inner) in table["properties"].as_object().unwrap() {
            names.push(name.clone());
            key_names(inner, names);
        }
    }
}

#[test]
fn the_manual_has_every_key_as_it_is_declared() {
    let schema = uq_study::schema();
    let mut manual = String::new();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs")).unwrap() {
        let path = entry.unwrap().path();
        let Ok(page) = std::fs::read_to_string(&path) else { continue };
        let fresh = with_fresh_tables(&schema, &page);
        if fresh != page {
            assert!(std::env::var_os("UQDYN_REWRITE").is_some(), "{path:?} is stale; set UQDYN_REWRITE=1");
            std::fs::write(&path, &fresh).unwrap();
        }
        manual += &fresh;
    }
    let mut names = Vec::new();
    schema["oneOf"].as_array().unwrap().iter().for_each(|study| key_names(study, &mut names));
    let is_named = |name: &String| {
        [("`", "`"), ("`[", "]"), ("`[", "."), (" ", ","), (" ", " }")]
            .iter()
            .any(|(before, after)| manual.contains(&format!("{before}{name}{after}")))
    };
    names.retain(|name| !is_named(name));
    assert!(names.is_empty(), "the manual lacks {names:?}");
}
