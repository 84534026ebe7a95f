//! The formats of PEER, the Engineering Strong Motion database and the California CSMIP.

use super::{AccelerationUnit, Channel};
use crate::Error;
use crate::error::quoted;
use crate::number::{finite_number, fixed_fields, parse_number, touching_numbers};

type Read = fn(&str) -> Result<Vec<Channel>, Error>;

const CSMIP_MARK: &str = "POINTS OF ACCEL DATA";

fn head(text: &str, lines: usize) -> impl Iterator<Item = (usize, String)> {
    (1..).zip(text.lines().take(lines).map(str::to_ascii_uppercase))
}

fn peer_header(text: &str) -> Option<(usize, String)> {
    let names_both = |line: &str| line.contains("NPTS") && line.contains("DT");
    head(text, 10).find(|(_, line)| names_both(line) && !line.starts_with('#') && numbers_in(line).len() >= 2)
}

pub(super) fn format_of(text: &str) -> Option<(&'static str, Read)> {
    if head(text, 80).any(|(_, line)| line.starts_with("SAMPLING_INTERVAL_S:")) {
        Some(("esm", esm))
    } else if head(text, 80).any(|(_, line)| line.contains(CSMIP_MARK)) {
        Some(("csmip-v2", csmip))
    } else {
        peer_header(text).map(|_| ("peer-at2", peer as Read))
    }
}

fn numbers_in(line: &str) -> Vec<f64> {
    line.split([' ', '\t', ',', '=']).filter_map(|word| parse_number(word.trim_end_matches("SEC"))).collect()
}

fn unit_at(line: usize, text: &str) -> Result<AccelerationUnit, Error> {
    text.parse().map_err(|error: Error| Error::new(line, error.cause, "use the record of acceleration"))
}

fn values_after(text: &str, header: usize) -> Result<Vec<f64>, Error> {
    let mut values = Vec::new();
    let last_line = text.trim_end().lines().count();
    for (number, line) in (1..).zip(text.lines()).skip(header) {
        // The count of points shows whether a closing line hides anything.
        if number == last_line
            && line.trim_start().starts_with(|c: char| c.is_alphabetic() || "*/#".contains(c))
        {
            break;
        }
        for word in touching_numbers(line) {
            values.push(finite_number(word, number)?);
        }
    }
    Ok(values)
}

fn check_count(line: usize, declared: f64, found: usize) -> Result<(), Error> {
    if found as f64 == declared {
        return Ok(());
    }
    Err(Error::new(
        line,
        format!("the header declares {declared} points, but {found} follow"),
        "download or copy the file again",
    ))
}

/// `NPTS= 7999, DT= .0050 SEC`, or in older files `7999 0.0050 NPTS, DT`.
fn peer(text: &str) -> Result<Vec<Channel>, Error> {
    let (line, header) = peer_header(text).unwrap_or_default();
    let mut numbers = numbers_in(&header);
    if header.find("DT") < header.find("NPTS") {
        numbers.swap(0, 1);
    }
    let stated =
        head(text, line).find_map(|(number, line)| Some((number, line.split_once("UNITS OF")?.1.to_owned())));
    let first_word =
        |rest: &str| rest.split_whitespace().next().unwrap_or("").trim_end_matches([',', ';']).to_owned();
    let unit = stated.map(|(number, rest)| unit_at(number, &first_word(&rest))).transpose()?;
    let mut values = values_after(text, line)?;
    // Some files fill their last line with zeros.
    let padding = values
        .get(numbers[0] as usize..)
        .filter(|rest| rest.len() < 8 && rest.iter().all(|&value| value == 0.0));
    values.truncate(values.len() - padding.map_or(0, <[f64]>::len));
    check_count(line, numbers[0], values.len())?;
    Ok(vec![Channel { name: "1".into(), unit, step: Some(numbers[1]), values }])
}

fn esm(text: &str) -> Result<Vec<Channel>, Error> {
    let fields: Vec<(&str, &str)> = text.lines().map_while(|line| line.split_once(':')).collect();
    let field = |key: &str| {
        let found = (1..).zip(&fields).find(|(_, field)| field.0.eq_ignore_ascii_case(key));
        let missing = || {
            Error::new(fields.len(), format!("the header has no {}", quoted(key)), "download the file again")
        };
        found.map(|(line, field)| (line, field.1.trim())).ok_or_else(missing)
    };
    if let Some((line, kind)) =
        field("DATA_TYPE").ok().filter(|field| !field.1.eq_ignore_ascii_case("ACCELERATION"))
    {
        return Err(Error::new(
            line,
            format!("the file holds {}", quoted(kind)),
            "use the ACC file of this record",
        ));
    }
    let number = |key| field(key).and_then(|(line, text)| finite_number(text, line));
    let unit =
        field("UNITS").ok().filter(|field| !field.1.is_empty()).map(|(line, text)| unit_at(line, text));
    let values = values_after(text, fields.len())?;
    check_count(field("NDATA")?.0, number("NDATA")?, values.len())?;
    Ok(vec![Channel {
        name: "1".into(),
        unit: unit.transpose()?,
        step: Some(number("SAMPLING_INTERVAL_S")?),
        values,
    }])
}

/// Each channel has `3251 POINTS OF ACCEL DATA EQUALLY SPACED AT .020 SEC. (UNITS: CM/SEC/SEC)`, or
/// `... sec, in cm/sec2. (8f10.5)`, then fixed fields. They are named 1, 2, ... in order.
fn csmip(text: &str) -> Result<Vec<Channel>, Error> {
    let mut channels = Vec::new();
    let mut lines = (1..).zip(text.lines());
    while let Some((start, header)) = lines.find(|(_, line)| line.to_ascii_uppercase().contains(CSMIP_MARK)) {
        let header = header.to_ascii_uppercase();
        let [declared, step, ..] = numbers_in(&header)[..] else {
            return Err(Error::new(
                start,
                "the line lacks the number of points or the step",
                "download the file again",
            ));
        };
        let unit = header
            .split_once("UNITS:")
            .or(header.split_once(" IN "))
            .and_then(|(_, rest)| rest.split_whitespace().next());
        let unit = unit.map(|unit| unit_at(start, unit.trim_end_matches(')'))).transpose()?;
        let stated_width =
            header.split_once("(8F").and_then(|(_, rest)| rest.split('.').next()?.parse().ok());
        // Eight fields fill a line. Those of uncorrected data are narrower.
        let first_line = lines.clone().next().map_or(0, |(_, line)| line.trim_end().len());
        let width = stated_width.unwrap_or(if first_line == 72 && declared >= 8.0 { 9 } else { 10 });
        let mut values = Vec::new();
        while (values.len() as f64) < declared
            && let Some((number, line)) =
                lines.next().filter(|line| !line.1.to_ascii_uppercase().contains("POINTS OF"))
        {
            for field in fixed_fields(line, width) {
                values.push(finite_number(field, number)?);
            }
        }
        check_count(start, declared, values.len())?;
        channels.push(Channel { name: (channels.len() + 1).to_string(), unit, step: Some(step), values });
    }
    Ok(channels)
}
