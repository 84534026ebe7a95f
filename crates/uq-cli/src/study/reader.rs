//! Typed access to a study that records each fault and carries on, so that all are shown at once.
//!
//! A method that returns `None` for a value that is there has recorded why.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use uq_io::MatrixFile;

use super::files::Input;
use crate::fault::{Fault, Place, Source};

pub struct Reader {
    pub(super) source: Arc<Source>,
    faults: RefCell<Vec<Fault>>,
    warnings: RefCell<Vec<String>>,
    pub(super) inputs: RefCell<Vec<Input>>,
    /// The files of several matrices that have been parsed.
    pub(super) matrix_files: RefCell<HashMap<PathBuf, MatrixFile>>,
}

impl Reader {
    pub fn new(source: Arc<Source>) -> Self {
        Self {
            source,
            faults: RefCell::default(),
            warnings: RefCell::default(),
            inputs: RefCell::default(),
            matrix_files: RefCell::default(),
        }
    }

    pub fn root<'a>(&'a self, table: &'a DeTable<'a>) -> Section<'a> {
        Section { reader: self, table, name: String::new(), span: 0..0, misspelt: Rc::default() }
    }

    /// The value of a result, or `None` with its fault recorded.
    pub fn accept<T>(&self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.faults.borrow_mut().push(fault)).ok()
    }

    /// Whether a further fault is worth a search for its remedy, which only the first few are.
    pub fn has_few_faults(&self) -> bool {
        self.faults.borrow().len() < 20
    }

    pub fn warn(&self, warning: impl ToString) {
        let (mut warnings, warning) = (self.warnings.borrow_mut(), warning.to_string());
        if !warnings.iter().rev().take(100).any(|earlier| *earlier == warning) {
            warnings.push(warning);
        }
    }

    /// The faults in the order of the study, the warnings and the files read.
    pub fn finish(&self) -> (Vec<Fault>, Vec<String>, Vec<Input>) {
        let mut faults = self.faults.take();
        faults.sort_by_key(
            |fault| if let Place::Study(_, span) = &fault.place { span.start } else { usize::MAX },
        );
        (faults, self.warnings.take(), self.inputs.take())
    }
}

/// The candidate that `word` most likely misspells.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(100).flat_map(char::to_lowercase).collect();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let contained =
            word.len().min(candidate.len()) > 2 && (candidate.contains(&word) || word.contains(&candidate));
        strsim::normalized_damerau_levenshtein(&word, &candidate).max(if contained { 0.6 } else { 0.0 })
    };
    let scored =
        candidates.map(|candidate| (likeness(candidate), candidate)).filter(|scored| scored.0 >= 0.5);
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|scored| scored.1)
}

fn suggestion(word: &str, candidates: &[&str]) -> String {
    match nearest(word, candidates.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("use one of: {}", candidates.join(", ")),
    }
}

/// A table of a study.
#[derive(Clone)]
pub struct Section<'a> {
    pub reader: &'a Reader,
    table: &'a DeTable<'a>,
    name: String,
    span: Range<usize>,
    /// Keys that an unknown key was taken for, which need not be reported missing as well.
    misspelt: Rc<RefCell<Vec<String>>>,
}

impl<'a> Section<'a> {
    /// Reports every key that is not one of these.
    pub fn allow(&self, keys: &[&str]) {
        self.allow_as("key", keys);
    }

    /// The same where the keys are the user's own names for things of some kind.
    pub fn allow_as(&self, kind: &str, keys: &[&str]) {
        for key in self.table.keys().filter(|key| !keys.contains(&key.get_ref().as_ref())) {
            let place = Place::Study(self.reader.source.clone(), key.span());
            let cause = format!("unknown {kind} `{}`", self.path_of(key.get_ref()));
            self.reader.accept::<()>(Err(place.fault(cause, suggestion(key.get_ref(), keys))));
            self.misspelt.borrow_mut().extend(nearest(key.get_ref(), keys.iter().copied()).map(String::from));
        }
    }

    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.table.get(key).map(|value| Value { reader: self.reader, value, name: self.path_of(key) })
    }

    /// The value of a key that may be left out; `None` only if it is faulty.
    pub fn or<T>(&self, key: &str, default: T, read: impl FnOnce(&Value<'a>) -> Option<T>) -> Option<T> {
        self.get(key).map_or(Some(default), |value| read(&value))
    }

    /// Reads every key and its value, in the study's order.
    pub fn each<T>(&self, mut read: impl FnMut(&'a str, Value<'a>) -> Option<T>) -> Option<Vec<T>> {
        let mut keys: Vec<_> = self.table.keys().collect();
        keys.sort_by_key(|key| key.span().start);
        let all: Vec<Option<T>> =
            keys.into_iter().map(|key| read(key.get_ref(), self.get(key.get_ref())?)).collect();
        all.into_iter().collect()
    }

    /// A key that must be there; `example` shows how to write it.
    pub fn require(&self, key: &str, example: &str) -> Option<Value<'a>> {
        self.one_of(&[key], example).map(|(_, value)| value)
    }

    /// The one key that is there of several alternatives.
    pub fn one_of<'k>(&self, keys: &[&'k str], example: &str) -> Option<(&'k str, Value<'a>)> {
        let mut present = keys.iter().filter_map(|&key| Some((key, self.get(key)?)));
        match (present.next(), present.next()) {
            (Some((first, _)), Some((second, value))) => {
                value.fail(format!("`{first}` and `{second}` exclude each other"), "keep one of them")
            }
            (Some(found), None) => Some(found),
            _ if self.misspelt.borrow().iter().any(|key| keys.contains(&key.as_str())) => None,
            _ => {
                let others = if keys.len() > 1 {
                    format!(", or `{}`", keys[1..].join("` or `"))
                } else {
                    String::new()
                };
                self.fail(
                    format!("`{}` is missing", self.path_of(keys[0])),
                    format!("add `{example}`{others}"),
                )
            }
        }
    }

    /// Reports those of the keys that are there, which do not apply for the given reason.
    pub fn forbid(&self, keys: &[&str], reason: &str) {
        for value in keys.iter().filter_map(|key| self.get(key)) {
            value.fail::<()>(format!("`{}` does not apply {reason}", value.name), "remove it");
        }
    }

    /// The place of a key's value, or of the table if the key is left out.
    pub fn place_of(&self, key: &str) -> Place {
        self.get(key).map_or_else(|| self.place(), |value| value.place())
    }

    pub fn place(&self) -> Place {
        Place::Study(self.reader.source.clone(), self.span.clone())
    }

    pub fn fail<T>(&self, cause: impl ToString, remedy: impl ToString) -> Option<T> {
        self.reader.accept(Err(self.place().fault(cause, remedy)))
    }

    fn path_of(&self, key: &str) -> String {
        if self.name.is_empty() { key.into() } else { format!("{}.{key}", self.name) }
    }
}

/// A value of a study.
#[derive(Clone)]
pub struct Value<'a> {
    pub reader: &'a Reader,
    value: &'a Spanned<DeValue<'a>>,
    pub name: String,
}

impl<'a> Value<'a> {
    pub fn place(&self) -> Place {
        Place::Study(self.reader.source.clone(), self.value.span())
    }

    pub fn fail<T>(&self, cause: impl ToString, remedy: impl ToString) -> Option<T> {
        self.reader.accept(Err(self.place().fault(cause, remedy)))
    }

    /// The value of a library call, or `None` with its error recorded here.
    pub fn accept<T>(&self, result: Result<T, impl ToString>, remedy: &str) -> Option<T> {
        self.reader.accept(
            result.map_err(|error| {
                self.place().fault(format!("`{}`: {}", self.name, error.to_string()), remedy)
            }),
        )
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_flag(&self) -> bool {
        self.value.get_ref().is_bool()
    }

    pub fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    /// A table with any keys.
    pub fn map(&self) -> Option<Section<'a>> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .or_else(|| self.mistyped("a table", "write it as `{ key = value }`"))?;
        Some(Section {
            reader: self.reader,
            table,
            name: self.name.clone(),
            span: self.value.span(),
            misspelt: Rc::default(),
        })
    }

    /// A table with no keys but these.
    pub fn table(&self, keys: &[&str]) -> Option<Section<'a>> {
        self.map().inspect(|section| section.allow(keys))
    }

    /// Reads each item of a list that is not empty; a single value is a list of one.
    pub fn each<T>(&self, read: impl FnMut(Value<'a>) -> Option<T>) -> Option<Vec<T>> {
        let items =
            self.value.get_ref().as_array().map_or(std::slice::from_ref(self.value), |array| &array[..]);
        if items.is_empty() {
            return self.fail(format!("`{}` is empty", self.name), "give at least one item");
        }
        let all: Vec<Option<T>> =
            items.iter().map(|value| Value { value, ..self.clone() }).map(read).collect();
        all.into_iter().collect()
    }

    /// A list of exactly `N` items.
    pub fn array<T, const N: usize>(&self, read: impl Fn(&Self) -> Option<T>) -> Option<[T; N]> {
        self.each(|item| read(&item))?.try_into().ok().or_else(|| {
            self.fail(
                format!("`{}` must be a list of {N} values", self.name),
                "write them between square brackets",
            )
        })
    }

    pub fn text(&self) -> Option<&'a str> {
        self.value.get_ref().as_str().or_else(|| self.mistyped("text", "put it in quotes"))
    }

    /// Text, or a number as text.
    pub fn label(&self) -> Option<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Integer(_) => self.raw_number().map(|number| number.to_string()),
            // `12.3` is a node and a direction.
            DeValue::Float(number) => Some(number.as_str().into()),
            _ => self.mistyped("a row number or a label", "write a whole number, or a label in quotes"),
        }
    }

    pub fn flag(&self) -> Option<bool> {
        self.value.get_ref().as_bool().or_else(|| self.mistyped("true or false", "write it without quotes"))
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Option<T> {
        let text = self.text()?;
        choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1).or_else(|| {
            let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            self.fail(format!("`{}` cannot be \"{text}\"", self.name), suggestion(text, &names))
        })
    }

    /// A number that meets a condition, which `admissible` puts in words.
    pub fn number_where(&self, admissible: &str, holds: impl Fn(f64) -> bool) -> Option<f64> {
        let number = self
            .raw_number()
            .or_else(|| self.mistyped("a number", "write it like 0.5, without quotes or units"))?;
        if holds(number) {
            return Some(number);
        }
        let written = &self.reader.source.text[self.value.span()];
        self.fail(
            format!("`{}` is {written}, which is out of range", self.name),
            format!("it must be {admissible}"),
        )
    }

    pub fn number(&self) -> Option<f64> {
        self.number_where("between -1e30 and 1e30", |number| number.abs() < 1e30)
    }

    pub fn positive(&self) -> Option<f64> {
        self.number_where("above 0 (and below 1e20)", |number| number > 0.0 && number < 1e20)
    }

    pub fn non_negative(&self) -> Option<f64> {
        self.number_where("0 or more (and below 1e20)", |number| (0.0..1e20).contains(&number))
    }

    pub fn probability(&self) -> Option<f64> {
        self.number_where("between 0 and 1, such as 0.95 for 95 %", |number| number > 0.0 && number < 1.0)
    }

    /// A whole number; `1e4` is one.
    pub fn count(&self, range: RangeInclusive<usize>) -> Option<usize> {
        let exact = self
            .value
            .get_ref()
            .as_integer()
            .and_then(|whole| usize::from_str_radix(whole.as_str(), whole.radix()).ok());
        let whole = |number: f64| {
            exact.or((number.fract() == 0.0 && (0.0..1e15).contains(&number)).then_some(number as usize))
        };
        let upper = if *range.end() < usize::MAX { format!(" to {}", range.end()) } else { String::new() };
        let admissible = format!("a whole number from {}{upper}", range.start());
        self.number_where(&admissible, |number| whole(number).is_some_and(|count| range.contains(&count)))
            .and_then(whole)
    }

    /// A positive whole number, without a fault if it is not one.
    pub fn peek_count(&self) -> Option<usize> {
        self.raw_number()
            .filter(|&number| number >= 1.0 && number.fract() == 0.0)
            .map(|number| number as usize)
    }

    fn raw_number(&self) -> Option<f64> {
        match self.value.get_ref() {
            DeValue::Integer(whole) => {
                Some(i128::from_str_radix(whole.as_str(), whole.radix()).map_or(f64::INFINITY, |n| n as f64))
            }
            DeValue::Float(number) => number.as_str().parse().ok(),
            _ => None,
        }
    }

    fn mistyped<T>(&self, wanted: &str, remedy: &str) -> Option<T> {
        self.fail(
            format!("`{}` must be {wanted}, but is of type {}", self.name, self.value.get_ref().type_str()),
            remedy,
        )
    }
}
