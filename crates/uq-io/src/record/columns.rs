//! A record as a table: accelerations alone or several to a line, or columns with or without times.

use super::{AccelerationUnit, Channel, Channels, RecordOptions};
use crate::error::quoted;
use crate::history::even_step;
use crate::table::cells::{Row, bracketed, parse_cell};
use crate::table::layout::Layout;
use crate::table::mostly_rises;
use crate::table::units::{is_name_of_times, seconds_in, seconds_of_times};
use crate::unit::stated_in;
use crate::{Error, Table, Unit};

/// A smaller whole number on top is taken for a value, even if as many follow.
const LEAST_COUNT: f64 = 10.0;

pub(super) fn read_text(text: &str, options: &RecordOptions) -> Result<Channels, Error> {
    let mut layout = Layout::of(text, &["time", "t"], false)?;
    let width = layout.is_numeric.len();
    if width == 0 {
        return Err(Error::new(
            1,
            "the file holds no row of numbers",
            "check that this is the file you meant",
        ));
    }
    let is_scale = |line: &&str| line.to_lowercase().starts_with("scale factor");
    if let Some(at) = text.lines().take(layout.header_line).position(|line| is_scale(&line)) {
        return Err(Error::new(
            at + 1,
            "the values are counts with a scale factor",
            "convert them to accelerations",
        ));
    }
    let has_times = layout.names.iter().flatten().any(|name| is_name_of_times(name));
    // A title that happens to split into more cells than the values is no header.
    layout.names.take_if(|names| names.len() != width && !has_times);
    if let Some(line) = layout.first_gap().filter(|_| width == 1) {
        return Err(Error::new(
            line,
            "the line is empty, so a value is missing",
            "fill it in, or remove the line",
        ));
    }
    if let Some(line) = layout.first_blank_beside_values().filter(|_| width == 1) {
        layout.warnings.push(format!("line {line} is empty, and is not taken for a missing value"));
    }
    let top = Top::take(&mut layout)?;
    let caption = layout.caption.clone();
    let mut found = match several_to_a_line(&layout, options) {
        Some(values) => in_a_stream(values, layout)?,
        None => {
            let table = Table::of_layout(layout)?;
            read(&table, &caption, options)?
        }
    };
    if let Some(top) = top {
        top.apply(&mut found)?;
    }
    Ok(found)
}

/// The number of points above the values, and perhaps the step beside it.
struct Top {
    line: usize,
    count: f64,
    step: Option<f64>,
}

impl Top {
    /// Takes its rows out of the values.
    fn take(layout: &mut Layout) -> Result<Option<Self>, Error> {
        let width = layout.is_numeric.len();
        // Above a single column, a count and a step on one line have passed for its name.
        let words: csv::StringRecord =
            layout.caption.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).collect();
        let above = Row { line: layout.header_line, written: words.len(), cells: words };
        let is_count_and_step =
            |numbers: Vec<f64>| numbers.len() == 2 && numbers.contains(&(layout.rows.len() as f64));
        if width == 1 && numbers_of(&above).is_some_and(is_count_and_step) {
            layout.rows.insert(0, above);
        }
        let cells: usize = layout.rows.iter().map(|row| row.cells.len()).sum();
        let mut numbers: Vec<f64> = Vec::new();
        let mut suspect = None;
        for (taken, row) in (1..).zip(&layout.rows).take(2) {
            let Some(own) = numbers_of(row) else { break };
            numbers.extend(own);
            let (count, step) = match numbers[..] {
                [count] => (count, None),
                [first, second] if first.min(second) > 0.0 && first.min(second) < 1.0 => {
                    (first.max(second), Some(first.min(second)))
                }
                _ => break,
            };
            if count < LEAST_COUNT || count.fract() != 0.0 {
                continue;
            }
            let top = Self { line: layout.rows[0].line, count, step };
            if [cells - numbers.len(), layout.rows.len() - taken].contains(&(count as usize)) {
                let counts_step_too =
                    step.is_none() && layout.rows.get(1).is_some_and(|next| next.cells.len() < width);
                if !counts_step_too {
                    layout.rows.drain(..taken);
                    return Ok(Some(top));
                }
            }
            let largest = || {
                layout.rows[taken..].iter().filter_map(numbers_of).flatten().fold(0.0, |a, b| b.abs().max(a))
            };
            if row.cells.len() < width || (width == 1 && count > 20.0 * largest()) {
                suspect = Some(top);
            }
        }
        suspect.map_or(Ok(None), |top| Err(top.miscounted()))
    }

    fn miscounted(&self) -> Error {
        let cause = format!("{} seems to be the number of points, but not so many follow", self.count);
        Error::new(self.line, cause, "copy the file again, or remove that line")
    }

    fn apply(self, found: &mut Channels) -> Result<(), Error> {
        for channel in found.list.iter_mut().filter(|channel| !channel.values.is_empty()) {
            if channel.values.len() as f64 != self.count {
                return Err(self.miscounted());
            }
            if channel.step.zip(self.step).is_some_and(|(own, step)| (own / step - 1.0).abs() > 1e-3) {
                return Err(Error::new(
                    self.line,
                    "the step on top is not that of the times",
                    "remove that line",
                ));
            }
            channel.step = channel.step.or(self.step);
        }
        Ok(())
    }
}

fn numbers_of(row: &Row) -> Option<Vec<f64>> {
    row.cells.iter().map(|cell| parse_cell(cell).filter(|value| value.is_finite())).collect()
}

/// The values in reading order, if that is the order in which they join up. Its flag says that this is sure.
fn several_to_a_line(layout: &Layout, options: &RecordOptions) -> Option<(Vec<f64>, bool)> {
    let width = layout.is_numeric.len();
    let has_times = layout.names.iter().flatten().any(|name| is_name_of_times(name) || name.is_empty());
    if width < 2 || has_times || options.channel.is_some() {
        return None;
    }
    let rows: Vec<Vec<f64>> = layout.rows.iter().map(numbers_of).collect::<Option<_>>()?;
    let (last, full) = rows.split_last()?;
    let firsts: Vec<f64> = rows.iter().map(|row| row[0]).collect();
    if full.iter().any(|row| row.len() != width) || last.len() > width || mostly_rises(&firsts) {
        return None;
    }
    let values = rows.concat();
    let roughness = |lag: usize| values.iter().zip(&values[lag..]).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
    let along = roughness(1);
    let down = roughness(width.min(values.len()));
    let is_sure = full.is_empty() || (along < 0.5 * down && rows.len() > 3);
    let is_likely = along < 1.5 * down && width > 3 && layout.names.is_none();
    (is_sure || is_likely).then_some((values, is_sure))
}

fn in_a_stream((values, is_sure): (Vec<f64>, bool), layout: Layout) -> Result<Channels, Error> {
    let mut warnings = layout.warnings;
    if !is_sure {
        warnings.push(
            "its values are read along the lines; if its columns are components, write FILE:COLUMN".into(),
        );
    }
    let unit = unit_of(&layout.caption, None, Some(layout.header_line), &mut warnings)?;
    Ok(Channels { list: vec![Channel { name: "1".into(), unit, step: None, values }], warnings })
}

/// The unit that a column's name states, or else `apart`. One that is not known gives a warning.
fn unit_of(
    name: &str,
    apart: Option<&str>,
    line: Option<usize>,
    warnings: &mut Vec<String>,
) -> Result<Option<AccelerationUnit>, Error> {
    let in_name = stated_in(name, Unit::is_acceleration).map(|stated| (stated.text, stated.unit));
    let Some((text, unit)) = apart.map(|text| (text, text.parse().ok())).or(in_name) else { return Ok(None) };
    match unit {
        Some(unit) if unit.is_acceleration() => AccelerationUnit::of(unit, text).map(Some),
        Some(_) if text.len() > 1 || text == "m" => {
            let cause = format!("the column is in {}, which is no acceleration", quoted(text));
            Err(Error::new(line, cause, "use the record of acceleration"))
        }
        _ => {
            warnings
                .push(format!("{} is not a unit that is known here, so the one given is used", quoted(text)));
            Ok(None)
        }
    }
}

/// The share of a step by which times may be off, since they are often rounded to a few decimals.
fn allowance(times: &[f64]) -> f64 {
    let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
    let divides_all =
        |unit: &f64| times.iter().all(|time| (time / unit - (time / unit).round()).abs() < 1e-4);
    let last_digit = [1.0, 0.1, 0.01, 1e-3, 1e-4].into_iter().find(divides_all).unwrap_or(0.0);
    if (0.05..=0.25).contains(&(last_digit / step)) { last_digit / step } else { 0.05 }
}

/// `caption` is the line above the numbers.
pub(super) fn read(table: &Table, caption: &str, options: &RecordOptions) -> Result<Channels, Error> {
    let names = table.names();
    let first_line = table.lines().next();
    let named_time = table.time_column()?.map(|(column, _)| column);
    let first = table.numbers(named_time.unwrap_or(0))?;
    if names.len() == 1 && named_time.is_some() && first.len() > 2 && mostly_rises(&first) {
        return Err(Error::new(first_line, "the only column holds times", "add a column of accelerations"));
    }
    let time = named_time.or(mostly_rises(&first).then_some(0)).filter(|_| names.len() > 1);
    // A header that does not split like the values still has its units in order.
    let in_caption: Vec<&str> = bracketed(caption).collect();
    let is_numbered = names[0] == "1";
    let unit_apart = |column: usize| match in_caption.len() {
        _ if !is_numbered => table.unit_apart(column),
        1 if names.len() <= 2 && column + 1 == names.len() => Some(in_caption[0]),
        count if count == names.len() => Some(in_caption[column]),
        _ => None,
    };
    let step = match time {
        Some(column) => step_of(table, column, &first, unit_apart(column))?,
        None => None,
    };

    let columns: Vec<usize> = (0..names.len()).filter(|&column| Some(column) != time).collect();
    let wanted = options.channel.as_deref().filter(|_| names.len() > 1);
    let asked = wanted.map_or((columns.len() == 1).then(|| columns[0]), |name| table.column(name).ok());
    let mut found = Channels { list: Vec::new(), warnings: table.warnings().to_vec() };
    for column in columns {
        let name = &names[column];
        let mut channel = Channel { name: name.clone(), unit: None, step, values: Vec::new() };
        // Columns that are not asked for may hold anything.
        if asked == Some(column) {
            // A lone letter is a name, unless the header is a row of units.
            let is_unit = name.len() > 2 || time.is_some_and(|time| seconds_in(&names[time]).is_some());
            let alone =
                Some(name.as_str()).filter(|name| is_unit && name.parse().is_ok_and(Unit::is_acceleration));
            channel.unit = unit_of(name, unit_apart(column).or(alone), first_line, &mut found.warnings)?;
            channel.values = table.numbers(column)?;
            channel.name = wanted.unwrap_or(name).trim().into();
        }
        found.list.push(channel);
    }
    Ok(found)
}

/// `None` for a column that counts the rows, and so says nothing of the step.
fn step_of(
    table: &Table,
    column: usize,
    times: &[f64],
    unit_apart: Option<&str>,
) -> Result<Option<f64>, Error> {
    let uneven = |row: usize| {
        let remedy = "give even times in the first column, or one acceleration on each line";
        Error::new(table.lines().nth(row), "the first column is not a time that rises in equal steps", remedy)
    };
    let step = even_step(times, allowance(times)).map_err(uneven)?;
    let name = &table.names()[column];
    let seconds = seconds_of_times(&unit_apart.map_or(name.clone(), |unit| format!("time ({unit})")));
    match seconds {
        Ok(1.0) | Err(_) if step == 1.0 && !name.starts_with(['t', 'T']) => Ok(None),
        Ok(seconds) => Ok(Some(step * seconds)),
        Err(error) => Err(Error { line: table.lines().next(), ..error }),
    }
}
