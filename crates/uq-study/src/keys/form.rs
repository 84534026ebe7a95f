//! The forms that a value may take.

use serde_json::Value as Json;

use super::{Count, Declaration, Declared, Number, Read, Section, Value, declarations};

/// A form without its type, for the schema and the sweep.
pub enum Shape<'a> {
    Number(&'a Number),
    Count(&'a Count),
    Flag,
    Text,
    File,
    Label,
    Word(Vec<String>),
    List { item: &'a dyn Form, allows_single: bool },
    Tuple(&'a dyn Form, usize),
    Table(&'a [&'a dyn Declared]),
    Map(&'a dyn Form),
    Either(&'a [&'a dyn Form]),
}

pub trait Form: Sync {
    fn shape(&self) -> Shape<'_>;
}

/// A form with what reading it gives.
pub trait Type: Form {
    type Output;

    fn read(&self, value: &Value) -> Read<Self::Output>;
}

/// A type whose default can be shown.
pub trait Scalar: Type {
    fn to_json(&self, value: Self::Output) -> Json;
}

pub struct Flag;

pub struct Text;

/// Text, or a number that stands for its digits.
pub struct Label;

/// The name of a file, or data in its place. Each key parses it in its own way.
pub struct File;

/// One of some words.
pub struct Choice<T: 'static>(pub &'static [(&'static str, T)]);

/// A list that is not empty. A single value is a list of one.
pub struct List<T>(pub T);

/// A list where a single value means something else.
pub struct ListOnly<T>(pub T);

/// A list of exactly `N` values.
pub struct Tuple<T, const N: usize>(pub T);

/// A table with no keys but these. It can stand in another's list, as a group of keys.
pub struct Table(pub &'static [&'static dyn Declared]);

/// A table whose keys are the user's own names.
pub struct Map<T>(pub T);

/// Any of several forms. Whoever reads the key tells them apart.
pub struct Either(pub &'static [&'static dyn Form]);

impl Form for Flag {
    fn shape(&self) -> Shape<'_> {
        Shape::Flag
    }
}

impl Type for Flag {
    type Output = bool;

    fn read(&self, value: &Value) -> Read<bool> {
        value.flag()
    }
}

impl Scalar for Flag {
    fn to_json(&self, value: bool) -> Json {
        value.into()
    }
}

impl Form for Text {
    fn shape(&self) -> Shape<'_> {
        Shape::Text
    }
}

impl Type for Text {
    type Output = String;

    fn read(&self, value: &Value) -> Read<String> {
        value.text().map(String::from)
    }
}

impl Form for Label {
    fn shape(&self) -> Shape<'_> {
        Shape::Label
    }
}

impl Type for Label {
    type Output = String;

    fn read(&self, value: &Value) -> Read<String> {
        value.label()
    }
}

impl Form for File {
    fn shape(&self) -> Shape<'_> {
        Shape::File
    }
}

impl Type for File {
    type Output = Value;

    fn read(&self, value: &Value) -> Read<Value> {
        Ok(value.clone())
    }
}

impl<T: PartialEq> Choice<T> {
    pub fn name_of(&self, chosen: T) -> &'static str {
        self.0.iter().find(|(_, own)| *own == chosen).map_or("", |(name, _)| name)
    }
}

impl<T: Sync> Form for Choice<T> {
    fn shape(&self) -> Shape<'_> {
        Shape::Word(self.0.iter().map(|&(name, _)| name.into()).collect())
    }
}

impl<T: Copy + Sync> Type for Choice<T> {
    type Output = T;

    fn read(&self, value: &Value) -> Read<T> {
        value.choice(self.0)
    }
}

impl<T: Copy + Sync + PartialEq> Scalar for Choice<T> {
    fn to_json(&self, value: T) -> Json {
        self.name_of(value).into()
    }
}

impl<T: Form> Form for List<T> {
    fn shape(&self) -> Shape<'_> {
        Shape::List { item: &self.0, allows_single: true }
    }
}

impl<T: Type> Type for List<T> {
    type Output = Vec<T::Output>;

    fn read(&self, value: &Value) -> Read<Self::Output> {
        items_of(value, &self.0).each(|item| self.0.read(item))
    }
}

/// Where the items are lists themselves, an array in memory gives its rows.
pub(super) fn items_of(value: &Value, item: &dyn Form) -> Value {
    if matches!(item.shape(), Shape::List { .. } | Shape::Tuple(..)) {
        value.as_rows()
    } else {
        value.clone()
    }
}

impl<T: Form> Form for ListOnly<T> {
    fn shape(&self) -> Shape<'_> {
        Shape::List { item: &self.0, allows_single: false }
    }
}

impl<T: Form, const N: usize> Form for Tuple<T, N> {
    fn shape(&self) -> Shape<'_> {
        Shape::Tuple(&self.0, N)
    }
}

impl<T: Type, const N: usize> Type for Tuple<T, N> {
    type Output = [T::Output; N];

    fn read(&self, value: &Value) -> Read<Self::Output> {
        value.tuple(|item| self.0.read(item))
    }
}

impl Form for Table {
    fn shape(&self) -> Shape<'_> {
        Shape::Table(self.0)
    }
}

impl Type for Table {
    type Output = Section;

    fn read(&self, value: &Value) -> Read<Section> {
        let section = value.map()?;
        section.allow(self.0);
        Ok(section)
    }
}

impl Declared for Table {
    fn declarations(&self) -> Vec<Declaration<'_>> {
        declarations(self.0)
    }
}

impl<T: Form> Form for Map<T> {
    fn shape(&self) -> Shape<'_> {
        Shape::Map(&self.0)
    }
}

impl<T: Form> Type for Map<T> {
    type Output = Section;

    fn read(&self, value: &Value) -> Read<Section> {
        value.map()
    }
}

impl Form for Either {
    fn shape(&self) -> Shape<'_> {
        Shape::Either(self.0)
    }
}

impl Type for Either {
    type Output = Value;

    fn read(&self, value: &Value) -> Read<Value> {
        Ok(value.clone())
    }
}
