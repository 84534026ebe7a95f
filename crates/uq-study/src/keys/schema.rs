//! Declarations as a JSON schema.

use std::ops::Bound;

use serde_json::{Map, Value as Json, json};

use super::{Declaration, Declared, Form, Number, Shape, declarations};

pub fn of_table(keys: &[&dyn Declared]) -> Json {
    let declared = declarations(keys);
    let properties: Map<String, Json> = declared.iter().map(|key| (key.name.into(), of_key(key))).collect();
    let mut schema = json!({ "type": "object", "properties": properties, "additionalProperties": false });
    let required: Vec<&str> = declared.iter().filter(|key| key.is_required).map(|key| key.name).collect();
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    schema
}

fn of_key(key: &Declaration<'_>) -> Json {
    let mut schema = of_form(key.form);
    schema["description"] = key.help.into();
    if let Some(default) = &key.default {
        schema["default"] = default.clone();
    }
    if !key.unless_given.is_empty() {
        schema["x-default"] = key.unless_given.into();
    }
    schema
}

fn of_form(form: &dyn Form) -> Json {
    match form.shape() {
        Shape::Number(range) => of_number(range),
        Shape::Count(range) if range.most == usize::MAX => {
            json!({ "type": "integer", "minimum": range.least })
        }
        Shape::Count(range) => json!({ "type": "integer", "minimum": range.least, "maximum": range.most }),
        Shape::Flag => json!({ "type": "boolean" }),
        Shape::Text => json!({ "type": "string" }),
        Shape::File => json!({ "type": "string", "x-file": true }),
        Shape::Label => json!({ "type": ["string", "number"] }),
        Shape::Word(words) if words.len() == 1 => json!({ "const": words[0] }),
        Shape::Word(words) => json!({ "enum": words }),
        Shape::List { item, allows_single } => {
            let list = json!({ "type": "array", "items": of_form(item), "minItems": 1 });
            if allows_single { json!({ "anyOf": [list, of_form(item)] }) } else { list }
        }
        Shape::Tuple(item, length) => {
            json!({ "type": "array", "items": of_form(item), "minItems": length, "maxItems": length })
        }
        Shape::Table(keys) => of_table(keys),
        Shape::Map(value) => json!({ "type": "object", "additionalProperties": of_form(value) }),
        Shape::Either(forms) => json!({ "anyOf": Vec::from_iter(forms.iter().map(|&form| of_form(form))) }),
    }
}

fn of_number(range: &Number) -> Json {
    let mut schema = json!({ "type": "number" });
    let ends = [(range.least, "minimum", "exclusiveMinimum"), (range.most, "maximum", "exclusiveMaximum")];
    for (bound, included, excluded) in ends {
        match bound {
            Bound::Included(end) => schema[included] = end.into(),
            Bound::Excluded(end) => schema[excluded] = end.into(),
            Bound::Unbounded => {}
        }
    }
    schema
}
