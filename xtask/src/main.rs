//! `cargo xtask`: the project's own tasks.

mod tools;

use clap::Parser;

/// The project's own tasks.
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Time our programs against their Python peers, and check that the answers agree.
    Bench {
        /// The benchmarks to run [default: all].
        names: Vec<String>,
    },
    /// Run every check that a change must pass.
    Ci,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench { names } => tools::bench(&names),
        Task::Ci => tools::ci(),
    }
}
