//! Frequency responses in a table, whose header says in what form: `tip`, `tip_db`, `Re(tip)`.

use std::collections::HashMap;

use super::{Curve, Entry, Quantity};
use crate::error::quoted;
use crate::number::parse_number;
use crate::table::cells::without_unit;
use crate::table::units::{first_word, hertz_of_frequencies};
use crate::unit::stated_in;
use crate::{Error, Table, Unit};

/// The first word of the frequencies' header. `Hz` alone could be in a row of units, and is no key.
const FREQUENCY: [&str; 5] = ["frequency", "freq", "f", "omega", "hz"];
const KEYS: [&str; 4] = ["frequency_hz", "frequency", "freq_hz", "freq"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Modulus,
    /// Above this reference.
    Decibels(f64),
    Real,
    Imaginary,
    Unused,
}

struct Column {
    index: usize,
    form: Form,
    stated: Vec<Quantity>,
    unit: Option<Unit>,
    /// What stands in the place of a unit, and is none.
    unknown_unit: Option<String>,
}

/// The response that a header names, and what else it says.
fn parse(index: usize, header: &str) -> (String, Column) {
    let mut column =
        Column { index, form: Form::Modulus, stated: Vec::new(), unit: None, unknown_unit: None };
    let mut rest = header.to_owned();
    // After `dB re`, a unit belongs to the reference.
    let has_reference = header.to_lowercase().contains("db re");
    let is_of_response = |unit: Unit| Quantity::of_unit(unit).is_some();
    if let Some(stated) = stated_in(header, is_of_response).filter(|_| !has_reference) {
        let is_bracketed = header[stated.place.clone()].contains(['(', '[']);
        let is_ratio = stated.text.contains(['/', '_']);
        let is_angle = stated.unit.is_some_and(|unit| unit.dimension == [0; 3]) && !is_ratio;
        if stated.unit.is_some_and(is_of_response) && !is_angle && (is_bracketed || is_ratio) {
            rest.replace_range(stated.place, " ");
            column.unit = stated.unit;
        } else if is_bracketed
            && stated.text.contains('/')
            && !stated.text.contains(|c: char| c.is_ascii_digit() && c != '2')
        {
            rest.replace_range(stated.place, " ");
            column.unknown_unit = Some(stated.text.into());
        }
    }
    let mut words = rest.split([' ', '_', '(', ')', '[', ']', '|']).filter(|word| !word.is_empty());
    let mut name = Vec::new();
    while let Some(word) = words.next() {
        match (word.to_lowercase().as_str(), column.form) {
            // `dB re 1e-6 m/s2/N`.
            ("re" | "re." | "ref" | "ref.", Form::Decibels(_)) => {
                let reference = words.next().and_then(parse_number);
                let text = Vec::from_iter(words.by_ref()).join(" ");
                let is_coherent = |unit: &Unit| unit.in_si == 1.0 || unit.gravities == 1;
                column.unit = text.parse().ok().filter(|&unit| is_of_response(unit) && is_coherent(&unit));
                let is_understood = text.is_empty() || column.unit.is_some();
                column.form = Form::Decibels(reference.filter(|_| is_understood).unwrap_or(f64::NAN));
            }
            ("db", _) => column.form = Form::Decibels(1.0),
            ("re" | "real", _) => column.form = Form::Real,
            ("im" | "imag" | "imaginary", _) => column.form = Form::Imaginary,
            ("phase" | "angle" | "arg" | "deg" | "degrees" | "rad" | "°" | "coherence" | "coh", _) => {
                column.form = Form::Unused
            }
            ("abs" | "mag" | "magnitude" | "mod" | "modulus" | "amp" | "amplitude" | "part", _) => {}
            _ => match Quantity::of_word(word) {
                Some(quantity) => column.stated.push(quantity),
                None => name.push(word),
            },
        }
    }
    (name.join(" "), column)
}

/// The reference of a unit's decibels, if it has any, and the unit itself, if it is more than that.
pub(super) fn declaration(text: &str) -> Option<(Option<f64>, Option<Unit>)> {
    let of_response = |text: &str| text.parse().ok().filter(|&unit| Quantity::of_unit(unit).is_some());
    let mut words = text.split_whitespace();
    if !words.next()?.eq_ignore_ascii_case("db") {
        return Some((None, Some(of_response(text)?)));
    }
    let reference = match words.next() {
        None => 1.0,
        Some("re" | "re." | "ref" | "ref.") => {
            parse_number(words.next()?).filter(|&size| size > 0.0 && size.is_finite())?
        }
        Some(_) => return None,
    };
    let rest = Vec::from_iter(words).join(" ");
    Some((Some(reference), if rest.is_empty() { None } else { Some(of_response(&rest)?) }))
}

/// The form that a name says that its values are in.
pub(super) fn form_of(name: &str) -> Form {
    parse(0, name).1.form
}

/// The curves, and warnings about the table.
pub(super) fn read(bytes: &[u8]) -> Result<(Vec<Entry>, Vec<String>), Error> {
    let table = Table::read(bytes, &KEYS)?;
    let names = table.names();
    let found = FREQUENCY.iter().find_map(|key| names.iter().position(|name| first_word(name) == *key));
    let frequency = found.map_or_else(|| table.column(KEYS[0]), Ok)?;
    let hertz = hertz_of_frequencies(&names[frequency])?;
    let hz: Vec<f64> = table.numbers(frequency)?.iter().map(|value| value * hertz).collect();

    let mut groups = Vec::<(String, Vec<Column>)>::new();
    let mut places = HashMap::new();
    let columns =
        (0..names.len()).filter(|&index| index != frequency).map(|index| parse(index, &names[index]));
    for (name, column) in columns.filter(|column| column.1.form != Form::Unused) {
        let at = *places.entry(name.to_lowercase()).or_insert(groups.len());
        groups.extend((at == groups.len()).then_some((name, Vec::new())));
        groups[at].1.push(column);
    }
    let entry = |(name, columns): (String, Vec<Column>)| {
        let headers = columns.iter().take(5).map(|column| &names[column.index]);
        let mut known_as: Vec<String> =
            headers.flat_map(|header| [header.clone(), without_unit(header).into()]).collect();
        known_as.insert(0, name);
        known_as.retain(|name| !name.is_empty() && !["re", "im"].contains(&name.to_lowercase().as_str()));
        known_as.push(names[columns[0].index].clone());
        Entry { curve: curve(&table, &hz, &columns), names: known_as, is_fallback: false }
    };
    Ok((groups.into_iter().map(entry).collect(), table.warnings().to_vec()))
}

fn curve(table: &Table, hz: &[f64], columns: &[Column]) -> Result<Curve, Error> {
    let fault = |cause: &str, remedy: &str| {
        Error::new(None, format!("column {} {cause}", quoted(&table.names()[columns[0].index])), remedy)
    };
    let kinds = Vec::from_iter(columns.iter().take(5).map(|column| std::mem::discriminant(&column.form)));
    if (1..kinds.len()).any(|at| kinds[..at].contains(&kinds[at])) {
        return Err(fault("and another give the same response", "rename or remove one"));
    }
    let find = |form: Form| {
        columns.iter().find(|column| std::mem::discriminant(&column.form) == std::mem::discriminant(&form))
    };
    let (column, moduli) = match (
        find(Form::Real).zip(find(Form::Imaginary)),
        find(Form::Modulus).or(find(Form::Decibels(1.0))),
    ) {
        (Some((real, imaginary)), _) => (
            real,
            table
                .numbers(real.index)?
                .iter()
                .zip(table.numbers(imaginary.index)?)
                .map(|(re, im)| re.hypot(im))
                .collect(),
        ),
        (None, Some(column @ &Column { form: Form::Decibels(reference), .. })) => {
            if reference.is_nan() || reference <= 0.0 {
                return Err(fault(
                    "has a reference that is no plain number",
                    "write it like `tip (dB re 1e-6)`",
                ));
            }
            (
                column,
                table
                    .numbers(column.index)?
                    .iter()
                    .map(|level| reference * 10f64.powf(level / 20.0))
                    .collect(),
            )
        }
        (None, Some(column)) => (column, table.numbers(column.index)?),
        (None, None) => return Err(fault("is one part of a complex value", "give the other part too")),
    };
    let mut curve = Curve::new(hz.to_vec(), moduli);
    curve.lines = table.lines().collect();
    curve.was_in_decibels = matches!(column.form, Form::Decibels(_));
    column.unknown_unit.iter().for_each(|text| curve.warn_of_unit(text));
    curve.stated.clone_from(&column.stated);
    Ok(curve.measured_in(column.unit))
}
