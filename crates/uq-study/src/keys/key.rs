//! The one declaration of a key.

use std::ops::Deref;

use serde_json::Value as Json;

use super::form::{Form, Scalar, Type};
use super::{Read, Section, Value};
use crate::fault::Place;

/// A key that may be left out.
pub struct Key<T> {
    pub name: &'static str,
    pub form: T,
    help: &'static str,
    /// How to write it, for a study that lacks it.
    example: &'static str,
    /// What holds without it, in words.
    unless_given: &'static str,
}

/// A key that must be there.
pub struct Required<T>(Key<T>);

/// A key with a value that holds without it.
pub struct Defaulted<T: Type> {
    key: Key<T>,
    default: T::Output,
}

/// All that is known of a key, whatever its type.
pub struct Declaration<'a> {
    pub name: &'static str,
    pub form: &'a dyn Form,
    pub help: &'static str,
    pub example: &'static str,
    pub is_required: bool,
    pub default: Option<Json>,
    pub unless_given: &'static str,
}

/// A key, or a group of keys.
pub trait Declared: Sync {
    fn declarations(&self) -> Vec<Declaration<'_>>;
}

pub fn declarations<'a>(keys: &[&'a dyn Declared]) -> Vec<Declaration<'a>> {
    keys.iter().flat_map(|key| key.declarations()).collect()
}

pub const fn key<T>(name: &'static str, form: T, help: &'static str) -> Key<T> {
    Key { name, form, help, example: "", unless_given: "" }
}

impl<T: Type> Key<T> {
    pub const fn required(self, example: &'static str) -> Required<T> {
        Required(self.written_as(example))
    }

    pub const fn or(self, default: T::Output) -> Defaulted<T> {
        Defaulted { key: self, default }
    }

    /// For a key that only some studies need.
    pub const fn written_as(mut self, example: &'static str) -> Self {
        self.example = example;
        self
    }

    /// For a key whose default is worked out.
    pub const fn unless_given(mut self, words: &'static str) -> Self {
        self.unless_given = words;
        self
    }

    pub fn is_in(&self, section: &Section) -> bool {
        section.contains(self.name)
    }

    /// Its value, not yet read.
    pub fn find(&self, section: &Section) -> Option<Value> {
        section.get(self.name)
    }

    /// The same, with a fault if it is missing.
    pub fn need(&self, section: &Section) -> Read<Value> {
        section.need_one_of(&[self])
    }

    /// The fault of a study that lacks it.
    pub fn missing<U>(&self, section: &Section) -> Read<U> {
        section.missing(&[self.name], self.example)
    }

    /// The place of its value, or of the table if it is left out.
    pub fn place(&self, section: &Section) -> Place {
        self.find(section).map_or_else(|| section.place(), |value| value.place())
    }

    /// `None` if it is left out or faulty, so that reading can go on.
    pub fn read(&self, section: &Section) -> Option<T::Output> {
        self.try_read(section).ok().flatten()
    }

    /// For a key without which later ones would be misjudged.
    pub fn try_read(&self, section: &Section) -> Read<Option<T::Output>> {
        self.find(section).map(|value| self.form.read(&value)).transpose()
    }

    /// For a key that this study needs.
    pub fn require(&self, section: &Section) -> Read<T::Output> {
        self.form.read(&self.need(section)?)
    }

    fn declaration(&self) -> Declaration<'_> {
        Declaration {
            name: self.name,
            form: &self.form,
            help: self.help,
            example: self.example,
            is_required: false,
            default: None,
            unless_given: self.unless_given,
        }
    }
}

impl<T: Type> Required<T> {
    pub fn read(&self, section: &Section) -> Read<T::Output> {
        self.0.require(section)
    }
}

impl<T: Type<Output: Copy>> Defaulted<T> {
    /// The default if it is left out or faulty, so that reading can go on.
    pub fn read(&self, section: &Section) -> T::Output {
        self.try_read(section).unwrap_or(self.default)
    }

    /// For a key without which later ones would be misjudged.
    pub fn try_read(&self, section: &Section) -> Read<T::Output> {
        Ok(self.key.try_read(section)?.unwrap_or(self.default))
    }
}

impl<T> Deref for Required<T> {
    type Target = Key<T>;

    fn deref(&self) -> &Key<T> {
        &self.0
    }
}

impl<T: Type> Deref for Defaulted<T> {
    type Target = Key<T>;

    fn deref(&self) -> &Key<T> {
        &self.key
    }
}

impl<T: Type> Declared for Key<T> {
    fn declarations(&self) -> Vec<Declaration<'_>> {
        vec![self.declaration()]
    }
}

impl<T: Type> Declared for Required<T> {
    fn declarations(&self) -> Vec<Declaration<'_>> {
        vec![Declaration { is_required: true, ..self.declaration() }]
    }
}

impl<T: Scalar<Output: Copy + Sync>> Declared for Defaulted<T> {
    fn declarations(&self) -> Vec<Declaration<'_>> {
        vec![Declaration { default: Some(self.form.to_json(self.default)), ..self.declaration() }]
    }
}
