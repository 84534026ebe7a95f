//! `cargo xtask`: the project's own tasks.

mod coverage;
mod reproduce;
mod tools;

use std::process::ExitCode;

use clap::Parser;

/// The project's own tasks.
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Compute a paper's tables and figures, and check its claims.
    Reproduce(reproduce::Arguments),
    /// Measure how often each interval holds a known truth.
    Coverage(coverage::Arguments),
    /// Time our programs against their Python peers, and check that the answers agree.
    Bench {
        /// The benchmarks to run [default: all].
        names: Vec<String>,
    },
    /// Check that programs written against a commit still build.
    Semver {
        /// The commit, such as that of the last release.
        rev: String,
    },
    /// Run every check that a change must pass.
    Ci,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Reproduce(arguments) => reproduce::run(&arguments),
        Task::Coverage(arguments) => coverage::run(&arguments),
        Task::Bench { names } => tools::bench(&names),
        Task::Ci => tools::ci(),
        Task::Semver { rev } => tools::semver(&rev),
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
