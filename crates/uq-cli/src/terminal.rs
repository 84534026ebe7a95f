//! Standard output for results; standard error for warnings and progress.

use std::io::{ErrorKind, Write, stderr, stdout};

use indicatif::{ProgressBar, ProgressStyle};
use uq_study::{Error, Facts};

/// Prints a result. A reader that has gone, as `head` does, is no failure.
pub fn say(text: &str) -> Result<(), Error> {
    match writeln!(stdout(), "{}", printable(text)) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Other(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn say_facts(facts: &Facts) -> Result<(), Error> {
    let width = facts.iter().map(|fact| fact.0.len()).max().unwrap_or(0);
    facts.iter().try_for_each(|(name, value)| say(&format!("{name:width$}  {value}")))
}

pub fn complain(text: &str) {
    let _ = writeln!(stderr(), "{}", printable(text));
}

pub fn warn(warnings: &[impl AsRef<str>]) {
    for warning in warnings {
        complain(&format!("warning: {}", warning.as_ref()));
    }
}

/// Names from users' files must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// A bar of `total` samples, which shows only on a terminal.
pub fn progress_bar(total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} samples, {eta} left");
    ProgressBar::new(total as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// A table whose first column is aligned to the right, and its others to the left.
pub fn say_table(header: &[String], rows: &[Vec<String>]) -> Result<(), Error> {
    let all = || std::iter::once(header).chain(rows.iter().map(Vec::as_slice));
    let width_of = |column: usize| all().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..header.len()).map(width_of).collect();
    all().try_for_each(|row| {
        let mut line = format!("{:>1$}", row[0], widths[0]);
        line.extend(row.iter().zip(&widths).skip(1).map(|(cell, &width)| format!("  {cell:width$}")));
        say(line.trim_end())
    })
}
