//! The `uqdyn` command: the terminal, signals, files and MPI around `uq-study`.
//!
//! This library exists so that the Python package can hold the command. It promises no stable interface.
#![doc(hidden)]

mod checkpoints;
mod cluster;
mod command;
mod failure;
mod host;
mod output;
mod signals;
mod stale;
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{CommandFactory, Parser, Subcommand, value_parser};

use uq_study::Error;

pub use output::{Files, Folder};

/// Uncertainty quantification for structural dynamics.
#[derive(Parser)]
#[command(
    name = "uqdyn",
    version,
    after_help = "Start with: uqdyn init frf first && uqdyn run first/frf.toml"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a study and write its tables, plots and report.
    Run(command::run::Arguments),
    /// Report every fault of a study, its sizes, and the modes and masses of its model.
    Check {
        /// The study file.
        study: PathBuf,
    },
    /// Write a commented study that runs as it is, with its data.
    Init(command::init::Arguments),
    /// Say what a file holds.
    Inspect(command::inspect::Arguments),
    /// Find the natural frequencies and effective masses of a stiffness and a mass matrix.
    Modes(command::modes::Arguments),
    /// Find the response spectrum of an earthquake record.
    Spectrum(command::spectrum::Arguments),
    /// Print the JSON schema of study files, for editors.
    Schema,
    /// Print a shell's completions.
    Completions {
        /// The shell.
        shell: clap_complete::Shell,
    },
}

#[derive(clap::Args)]
struct Threads {
    /// The number of threads; results do not depend on it [default: all cores].
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    fn start(&self) -> Result<(), Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.use_current_thread()
            .build_global()
            .map_err(|error| Error::Other(format!("cannot start threads: {error}")))
    }
}

/// Runs the command, once in a process, and returns its exit status. The first argument is its name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let outcome = match Arguments::parse_from(arguments).command {
        Command::Run(arguments) => command::run::run(&arguments),
        Command::Check { study } => command::check::check(&study),
        Command::Init(arguments) => command::init::init(&arguments),
        Command::Inspect(arguments) => command::inspect::inspect(&arguments),
        Command::Modes(arguments) => command::modes::modes(&arguments),
        Command::Spectrum(arguments) => command::spectrum::spectrum(&arguments),
        Command::Schema => terminal::say(&format!("{:#}", uq_study::schema())),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "uqdyn", &mut script);
            terminal::say(&String::from_utf8_lossy(&script))
        }
    };
    outcome.map_or_else(|error| failure::report(&error), |()| 0)
}
