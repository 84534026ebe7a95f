//! Standard output for results; standard error for warnings and progress.

use std::io::{ErrorKind, Write, stderr, stdout};
use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressStyle};
use uq_stats::MonteCarlo;

use crate::fault::Failure;

/// Named values, in the order shown.
pub type Facts = Vec<(&'static str, String)>;

/// Prints a result. A reader that has gone, as `head` does, is no failure.
pub fn say(text: &str) -> Result<(), Failure> {
    match writeln!(stdout(), "{}", printable(text)) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Other(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn say_facts(facts: &Facts) -> Result<(), Failure> {
    let width = facts.iter().map(|fact| fact.0.len()).max().unwrap_or(0);
    facts.iter().try_for_each(|(name, value)| say(&format!("{name:width$}  {value}")))
}

pub fn complain(text: &str) {
    let _ = writeln!(stderr(), "{}", printable(text));
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| complain(&format!("warning: {warning}")));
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

/// Runs `work` with a progress bar that counts on through several runs of the driver.
pub fn with_progress<T>(
    total: usize,
    monte_carlo: MonteCarlo<'_>,
    work: impl FnOnce(MonteCarlo<'_>) -> T,
) -> T {
    let bar = progress_bar(total);
    let last = std::sync::atomic::AtomicUsize::new(0);
    let progress = |done: usize| {
        let before = last.swap(done, std::sync::atomic::Ordering::Relaxed);
        bar.inc(if done > before { done - before } else { done } as u64);
        ControlFlow::Continue(())
    };
    let result = work(monte_carlo.with_progress(&progress));
    bar.finish_and_clear();
    result
}

/// `1 mode`, `2 modes`.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        _ => format!("{count} {noun}s"),
    }
}

/// A table whose first column is aligned to the right, and its others to the left.
pub fn say_table(header: &[String], rows: &[Vec<String>]) -> Result<(), Failure> {
    let all = || std::iter::once(header).chain(rows.iter().map(Vec::as_slice));
    let width_of = |column: usize| all().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..header.len()).map(width_of).collect();
    all().try_for_each(|row| {
        let mut line = format!("{:>1$}", row[0], widths[0]);
        line.extend(row.iter().zip(&widths).skip(1).map(|(cell, &width)| format!("  {cell:width$}")));
        say(line.trim_end())
    })
}
