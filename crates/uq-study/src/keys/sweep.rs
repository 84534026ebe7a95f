//! Holds a whole study to the declarations of its keys.
//!
//! A fault can end the reading of an analysis before it has reached every key. The sweep then finds the
//! faults of the others, as far as they show without the model.

use super::form::items_of;
use super::{Declared, Form, Read, Section, Shape, Type, Value, declarations};

/// Inspects these keys of a table, and passes over any others.
pub fn keys(section: &Section, declared: &[&dyn Declared]) {
    for key in declarations(declared) {
        // The reader holds the fault, and nothing depends on the value.
        let _ = match section.get(key.name) {
            Some(value) => inspect(&value, key.form),
            None if key.is_required => section.missing(&[key.name], key.example),
            None => Ok(()),
        };
    }
}

fn inspect(value: &Value, form: &dyn Form) -> Read<()> {
    // Whoever read the value knew more of it.
    if !value.is_table() && value.reader.has_blamed(&value.place()) {
        return Ok(());
    }
    match form.shape() {
        Shape::Number(range) => range.read(value).map(drop),
        Shape::Count(range) => range.read(value).map(drop),
        Shape::Flag => value.flag().map(drop),
        Shape::Text => value.text().map(drop),
        Shape::File => value.check_file(),
        Shape::Label => value.label().map(drop),
        Shape::Word(words) => {
            value.position_among(&Vec::from_iter(words.iter().map(String::as_str))).map(drop)
        }
        Shape::List { item: form, .. } => items_of(value, form).each(|item| inspect(item, form)).map(drop),
        Shape::Tuple(form, length) => {
            let found = value.each(|item| inspect(item, form))?.len();
            if found == length { Ok(()) } else { value.miscounted(length) }
        }
        Shape::Table(declared) => {
            let section = value.map()?;
            section.allow(declared);
            keys(&section, declared);
            Ok(())
        }
        Shape::Map(form) => value.map()?.each_entry(|_, value| inspect(value, form)).map(drop),
        Shape::Either(forms) => {
            let is_table = |form: &&dyn Form| matches!(form.shape(), Shape::Table(_));
            match forms.iter().find(|form| fits(value, **form)) {
                Some(form) => inspect(value, *form),
                // Without its kind, the keys of a table cannot be judged.
                None if value.is_table() && forms.iter().any(is_table) => Ok(()),
                None => inspect(value, forms[0]),
            }
        }
    }
}

/// Whether a value is meant to be of a form, rightly written or not.
fn fits(value: &Value, form: &dyn Form) -> bool {
    let is_text = value.as_text().is_some();
    let is_number = value.as_number().is_some();
    match form.shape() {
        Shape::Number(_) | Shape::Count(_) => is_number,
        Shape::Flag => value.is_flag(),
        Shape::Text | Shape::Word(_) => is_text,
        Shape::File => is_text || value.is_data(),
        Shape::Label => is_text || is_number,
        Shape::List { item, allows_single } => {
            items_of(value, item).is_list() || (allows_single && fits(value, item))
        }
        Shape::Tuple(..) => value.is_list(),
        Shape::Table(keys) => value.is_table() && value.map().is_ok_and(|section| is_of_kind(&section, keys)),
        Shape::Map(_) => value.is_table(),
        Shape::Either(forms) => forms.iter().any(|form| fits(value, *form)),
    }
}

/// A key with only one word, such as `law = "takeda"`, names the kind of its table.
fn is_of_kind(section: &Section, keys: &[&dyn Declared]) -> bool {
    declarations(keys).iter().all(|key| match key.form.shape() {
        Shape::Word(words) if words.len() == 1 => {
            section.get(key.name).is_some_and(|value| value.as_text() == Some(&words[0]))
        }
        _ => true,
    })
}
