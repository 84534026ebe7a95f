//! Benchmarks, each a ratio to a peer on the same work in the same run. Use `cargo xtask bench`.

mod chaos;
mod frf;
mod lok;
mod long_runs;
mod measure;
mod modes;
mod python;
mod reading;
mod scaling;
mod seismic;
mod update;
mod vine;

use std::process::Command;

use anyhow::{Result, bail, ensure};

type Benchmark = fn() -> Result<()>;

const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("frf", frf::run),
    ("python", python::run),
    ("scaling", scaling::run),
    ("memory", long_runs::memory),
    ("mpi", long_runs::ranks),
    ("modes", modes::against_peer),
    ("modes-large", modes::large),
    ("update", update::run),
    ("lok", lok::run),
    ("chaos", chaos::run),
    ("reading", reading::run),
    ("seismic", seismic::run),
    ("vine", vine::against_peer),
    ("modal-vine", vine::modal),
];

fn main() -> Result<()> {
    let asked: Vec<String> = std::env::args().skip(1).collect();
    let names: Vec<&str> = BENCHMARKS.iter().map(|benchmark| benchmark.0).collect();
    if let Some(unknown) = asked.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("there is no benchmark `{unknown}`; there are: {}", names.join(", "));
    }
    if let Some((_, run)) = BENCHMARKS.iter().find(|(name, _)| asked == [*name]) {
        return run();
    }
    // A child's peak memory starts from its parent's, so each benchmark gets a process of its own.
    for name in names.iter().filter(|&name| asked.is_empty() || asked.iter().any(|asked| asked == name)) {
        ensure!(Command::new(std::env::current_exe()?).arg(name).status()?.success(), "`{name}` failed");
    }
    Ok(())
}
