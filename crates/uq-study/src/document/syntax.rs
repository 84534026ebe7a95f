//! From the text of a study to its tree.

use std::ops::Range;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::item::{Content, Entry, Item};
use crate::fault::{Fault, Place, Source};

const MOST_FAULTS: usize = 200;

pub fn parse(source: &Arc<Source>) -> Result<Item, Vec<Fault>> {
    let (root, errors) = DeTable::parse_recoverable(&source.text);
    if !errors.is_empty() {
        return Err(faults(source, &errors));
    }
    Ok(Item { content: keys(root.get_ref()), span: Some(0..0) })
}

fn keys(table: &DeTable<'_>) -> Content {
    let entries = table.iter().map(|(key, value)| {
        let entry = Entry { item: item(value), key_span: Some(key.span()), rank: key.span().start };
        (key.get_ref().to_string(), entry)
    });
    Content::Keys(Arc::new(entries.collect()))
}

fn item(value: &Spanned<DeValue<'_>>) -> Item {
    let content = match value.get_ref() {
        DeValue::Boolean(flag) => Content::Flag(*flag),
        DeValue::Integer(whole) => match i128::from_str_radix(whole.as_str(), whole.radix()) {
            Ok(whole) => Content::Integer(whole),
            Err(_) => Content::Float(f64::INFINITY, None),
        },
        DeValue::Float(number) => {
            let digits = number.as_str();
            Content::Float(digits.parse().unwrap_or(f64::NAN), Some(digits.into()))
        }
        DeValue::String(text) => Content::Text(text.as_ref().into()),
        DeValue::Datetime(_) => Content::Date,
        DeValue::Array(items) => Content::List(items.iter().map(item).collect()),
        DeValue::Table(table) => keys(table),
    };
    Item { content, span: Some(value.span()) }
}

/// The first error of each line: the rest follow from it.
fn faults(source: &Arc<Source>, errors: &[toml::de::Error]) -> Vec<Fault> {
    let text = &source.text;
    let line_start = |span: &Range<usize>| text[..span.start].rfind('\n').map_or(0, |at| at + 1);
    let mut located = Vec::new();
    for error in errors.iter().take(MOST_FAULTS) {
        let span = error.span().unwrap_or(0..0);
        located
            .push((text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end), error.message()));
    }
    located.sort_by_key(|(span, _)| span.start);
    located.dedup_by_key(|(span, _)| line_start(span));

    let fault = |(span, message): (Range<usize>, &str)| {
        let line = text[line_start(&span)..].lines().next().unwrap_or("");
        Place::Study(source.clone(), span).fault(message, remedy(line))
    };
    located.into_iter().map(fault).collect()
}

fn remedy(line: &str) -> &'static str {
    if line.contains('\\') {
        "write paths with forward slashes, or between single quotes"
    } else if line.contains(['“', '”', '‘', '’', '„']) {
        "replace the curly quotes by straight ones"
    } else if line.contains('\u{a0}') {
        "replace the non-breaking space by a plain one"
    } else {
        "a study is TOML: `key = value`, with text in quotes and numbers like 0.5"
    }
}
