//! A table of a study.

use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use super::{Declared, Read, Reported, Value, all, declarations};
use crate::document::{Entries, Item};
use crate::text::{nearest, suggestion};

#[derive(Clone)]
pub struct Section {
    value: Value,
    entries: Arc<Entries>,
    /// Keys that an unknown key was taken for, which need not be reported missing as well.
    misspelt: Rc<RefCell<Vec<String>>>,
}

impl Deref for Section {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.value
    }
}

impl Section {
    pub(super) fn new(value: Value, entries: Arc<Entries>) -> Self {
        Self { value, entries, misspelt: Rc::default() }
    }

    /// A table without keys at this one's place. It stands in for one that is left out.
    pub fn emptied(&self) -> Self {
        Self::new(self.value.clone(), Arc::default())
    }

    /// Reports every key that is not one of these.
    pub fn allow(&self, keys: &[&dyn Declared]) {
        let mut names = Vec::new();
        for key in declarations(keys) {
            if !names.contains(&key.name) {
                names.push(key.name);
            }
        }
        self.allow_names("key", &names);
    }

    /// The same where the keys are the user's own names for things of some kind.
    pub fn allow_names(&self, kind: &str, names: &[&str]) {
        for (key, entry) in self.entries.iter().filter(|(key, _)| !names.contains(&key.as_str())) {
            let unknown = self.child(key, &entry.item);
            let place = unknown.place_of_span(entry.key_span.clone());
            self.reader
                .report(place.fault(format!("unknown {kind} `{}`", unknown.name), suggestion(key, names)));
            self.misspelt.borrow_mut().extend(nearest(key, names.iter().copied()).map(String::from));
        }
    }

    pub fn contains(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    pub fn contains_any(&self, keys: &[&dyn Declared]) -> bool {
        declarations(keys).iter().any(|key| self.contains(key.name))
    }

    /// The value under one of the user's own names. A declared key finds its own.
    pub fn get(&self, key: &str) -> Option<Value> {
        self.entries.get(key).map(|entry| self.child(key, &entry.item))
    }

    /// Every key and its value, in the study's order.
    pub fn entries(&self) -> Vec<(String, Value)> {
        let mut ordered: Vec<_> = self.entries.iter().collect();
        ordered.sort_by_key(|(_, entry)| entry.rank);
        ordered.into_iter().map(|(key, entry)| (key.clone(), self.child(key, &entry.item))).collect()
    }

    /// Its numbers and texts.
    pub fn scalars_as_json(&self) -> serde_json::Value {
        let scalar = |value: &Value| value.as_number().map(Into::into).or(value.as_text().map(Into::into));
        let entries = self.entries().into_iter().filter_map(|(key, value)| Some((key, scalar(&value)?)));
        serde_json::Value::Object(entries.collect())
    }

    /// Reads them all.
    pub fn each_entry<T>(&self, mut read: impl FnMut(&str, &Value) -> Read<T>) -> Read<Vec<T>> {
        all(self.entries().iter().map(|(key, value)| read(key, value)))
    }

    /// The value of whichever of several alternatives is there, if any is.
    pub fn find_one_of(&self, keys: &[&dyn Declared]) -> Read<Option<Value>> {
        let declared = declarations(keys);
        let mut present = declared.iter().filter_map(|key| Some((key.name, self.get(key.name)?)));
        match (present.next(), present.next()) {
            (Some((first, _)), Some((second, value))) => {
                value.refuse(format!("`{first}` and `{second}` exclude each other"), "keep one of them")
            }
            (only, _) => Ok(only.map(|(_, value)| value)),
        }
    }

    /// The same, with a fault if none is there.
    pub fn need_one_of(&self, keys: &[&dyn Declared]) -> Read<Value> {
        if let Some(value) = self.find_one_of(keys)? {
            return Ok(value);
        }
        let declared = declarations(keys);
        let names: Vec<&str> = declared.iter().map(|key| key.name).collect();
        self.missing(&names, declared[0].example)
    }

    /// `example` shows how to write the first of the alternatives.
    pub fn missing<T>(&self, names: &[&str], example: &str) -> Read<T> {
        if self.misspelt.borrow().iter().any(|key| names.contains(&key.as_str())) {
            return Err(Reported);
        }
        let others = match &names[1..] {
            [] => String::new(),
            others => format!(", or `{}`", others.join("` or `")),
        };
        self.refuse(
            format!("`{}` is missing", dotted(&self.name, names[0])),
            format!("add `{example}`{others}"),
        )
    }

    /// Reports those of the keys that are there, which do not apply for the given reason.
    pub fn forbid(&self, keys: &[&dyn Declared], reason: &str) {
        for value in declarations(keys).iter().filter_map(|key| self.get(key.name)) {
            value.report(format!("`{}` does not apply {reason}", value.name), "remove it");
        }
    }

    fn child(&self, key: &str, item: &Item) -> Value {
        Value {
            reader: self.reader.clone(),
            item: item.clone(),
            name: dotted(&self.name, key).into(),
            path: dotted(&self.path, key).into(),
        }
    }
}

fn dotted(table: &str, key: &str) -> String {
    if table.is_empty() { key.into() } else { format!("{table}.{key}") }
}
