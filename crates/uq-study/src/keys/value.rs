//! A value of a study, with its name and place.

use std::ops::Range;
use std::rc::Rc;

use super::{Read, Reader, Section, Table, Type, all};
use crate::document::{Content, Item};
use crate::fault::Place;
use crate::text::suggestion;

#[derive(Clone)]
pub struct Value {
    pub reader: Rc<Reader>,
    pub(super) item: Item,
    /// Its dotted key.
    pub name: Rc<str>,
    /// The same with the number of each item of a list on the way.
    pub(super) path: Rc<str>,
}

impl Value {
    pub fn root(reader: Rc<Reader>, item: Item) -> Self {
        Self { reader, item, name: "".into(), path: "".into() }
    }

    /// The same value, as if it stood under a key.
    pub fn named(self, key: &str) -> Self {
        Self { name: key.into(), path: key.into(), ..self }
    }

    /// The content of the file that this value names, as if it stood here.
    pub fn holding(&self, content: Item) -> Self {
        Self { item: content.placed_at(&self.item.span), ..self.clone() }
    }

    pub fn place(&self) -> Place {
        self.place_of_span(self.item.span.clone())
    }

    pub(super) fn place_of_span(&self, span: Option<Range<usize>>) -> Place {
        match self.reader.source.clone().zip(span) {
            Some((source, span)) => Place::Study(source, span),
            None => Place::Key(self.path.to_string()),
        }
    }

    /// Records a fault here, where reading can go on without this value.
    pub fn report(&self, cause: impl ToString, remedy: impl ToString) {
        self.reader.report(self.place().fault(cause, remedy));
    }

    pub fn refuse<T>(&self, cause: impl ToString, remedy: impl ToString) -> Read<T> {
        self.reader.refuse(self.place().fault(cause, remedy))
    }

    /// The value of a library call, with its error recorded here.
    pub fn accept<T>(&self, result: Result<T, impl std::fmt::Display>, remedy: &str) -> Read<T> {
        result.or_else(|error| self.refuse(format!("`{}`: {error}", self.name), remedy))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.item.content, Content::Keys(_))
    }

    pub fn is_flag(&self) -> bool {
        matches!(self.item.content, Content::Flag(_))
    }

    /// An array of one row or column is a list too.
    pub fn is_list(&self) -> bool {
        match &self.item.content {
            Content::Array(array) => array.nrows().min(array.ncols()) <= 1,
            content => matches!(content, Content::List(_)),
        }
    }

    pub(super) fn as_text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.item.content { Some(text) } else { None }
    }

    pub(super) fn as_number(&self) -> Option<f64> {
        match self.item.content {
            Content::Integer(whole) => Some(whole as f64),
            Content::Float(number, _) => Some(number),
            _ => None,
        }
    }

    /// A whole number, without a fault if it is not one.
    pub fn as_count(&self) -> Option<usize> {
        match self.item.content {
            Content::Integer(whole) => whole.try_into().ok(),
            Content::Float(number, _) if number.fract() == 0.0 && (0.0..1e15).contains(&number) => {
                Some(number as usize)
            }
            _ => None,
        }
    }

    /// A table with any keys.
    pub fn map(&self) -> Read<Section> {
        match self.item.entries() {
            Some(entries) => Ok(Section::new(self.clone(), entries.clone())),
            None => self.mistyped("a table", "write it as `{ key = value }`"),
        }
    }

    /// The table of a key that also has a short form, which then stands for a table without keys.
    pub fn table_or_empty(&self, keys: &Table) -> Read<Section> {
        if self.is_table() { keys.read(self) } else { Ok(Section::new(self.clone(), Default::default())) }
    }

    /// Reads each item of a list that is not empty; a single value is a list of one.
    pub fn each<T>(&self, mut read: impl FnMut(&Self) -> Read<T>) -> Read<Vec<T>> {
        let items: Vec<Item> = match &self.item.content {
            Content::List(items) => items.to_vec(),
            Content::Array(array) if self.is_list() => {
                array.col_iter().flat_map(|column| column.iter().map(|&number| number.into())).collect()
            }
            _ => return Ok(vec![read(self)?]),
        };
        if items.is_empty() {
            return self.refuse(format!("`{}` is empty", self.name), "give at least one item");
        }
        let numbered = |(number, item): (usize, Item)| Self {
            item,
            path: format!("{}[{number}]", self.path).into(),
            ..self.clone()
        };
        all((1..).zip(items).map(numbered).map(|item| read(&item)))
    }

    /// A list of exactly `N` items.
    pub fn tuple<T, const N: usize>(&self, read: impl FnMut(&Self) -> Read<T>) -> Read<[T; N]> {
        self.each(read)?.try_into().or_else(|_| self.miscounted(N))
    }

    pub(super) fn miscounted<T>(&self, wanted: usize) -> Read<T> {
        self.refuse(
            format!("`{}` must be a list of {wanted} values", self.name),
            "write them between square brackets",
        )
    }

    pub fn text(&self) -> Read<&str> {
        self.as_text().map_or_else(|| self.mistyped("text", "put it in quotes"), Ok)
    }

    /// Text, or a number as text.
    pub fn label(&self) -> Read<String> {
        match &self.item.content {
            // `12.3` is a node and a direction.
            Content::Text(text) | Content::Float(_, Some(text)) => Ok(text.to_string()),
            Content::Float(number, None) => Ok(number.to_string()),
            Content::Integer(whole) => Ok(whole.to_string()),
            _ => self.mistyped("a row number or a label", "write a whole number, or a label in quotes"),
        }
    }

    pub fn flag(&self) -> Read<bool> {
        match self.item.content {
            Content::Flag(flag) => Ok(flag),
            _ => self.mistyped("true or false", "write it without quotes"),
        }
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Read<T> {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        Ok(choices[self.position_among(&names)?].1)
    }

    /// Which of some names this is.
    pub fn position_among(&self, names: &[&str]) -> Read<usize> {
        let text = self.text()?;
        match names.iter().position(|&name| name == text) {
            Some(position) => Ok(position),
            None => self.refuse(format!("`{}` cannot be \"{text}\"", self.name), suggestion(text, names)),
        }
    }

    /// A number whose range depends on other keys. `admissible` puts that range in words.
    pub fn number_where(&self, admissible: &str, holds: impl Fn(f64) -> bool) -> Read<f64> {
        let number = self.any_number()?;
        if holds(number) { Ok(number) } else { self.out_of_range(admissible) }
    }

    pub(super) fn any_number(&self) -> Read<f64> {
        self.as_number()
            .map_or_else(|| self.mistyped("a number", "write it like 0.5, without quotes or units"), Ok)
    }

    pub(super) fn out_of_range<T>(&self, admissible: &str) -> Read<T> {
        let written = match self.place() {
            // A value of an included file stands at the name of that file.
            Place::Study(source, span) if !source.text[span.clone()].starts_with(['"', '\'']) => {
                source.text[span].to_owned()
            }
            _ => self.label()?,
        };
        self.refuse(
            format!("`{}` is {written}, which is out of range", self.name),
            format!("it must be {admissible}"),
        )
    }

    pub(super) fn mistyped<T>(&self, wanted: &str, remedy: &str) -> Read<T> {
        let found = self.item.content.type_name();
        self.refuse(format!("`{}` must be {wanted}, but is of type {found}", self.name), remedy)
    }
}
