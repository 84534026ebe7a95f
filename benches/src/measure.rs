//! Runs and times the two sides.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

/// What a whole process took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub cpu_s: f64,
    pub wall_s: f64,
    pub megabytes: f64,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the package lies within the workspace")
}

/// A folder for a benchmark's files.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let folder = root().join("target/bench").join(name);
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// The `uqdyn` that was built beside this program.
pub fn uqdyn() -> Result<Command> {
    Ok(Command::new(std::env::current_exe()?.with_file_name("uqdyn")))
}

/// Runs a command to its end, with its standard output in a file.
#[allow(clippy::zombie_processes, reason = "wait4 reaps the child")]
pub fn cost(command: &mut Command, output: &Path) -> Result<Cost> {
    let start = Instant::now();
    let mut child = command.stdout(std::fs::File::create(output)?).stderr(Stdio::null()).spawn()?;
    let used = child.wait4()?;
    ensure!(used.status.success(), "{command:?} failed");
    let cpu_s = (used.rusage.utime + used.rusage.stime).as_secs_f64();
    Ok(Cost { cpu_s, wall_s: start.elapsed().as_secs_f64(), megabytes: used.rusage.maxrss as f64 / 1e6 })
}

/// Runs a peer on one thread and returns the JSON that it prints. Its `cpu_s` leaves out Python's
/// start and imports, while our times are of the whole process.
pub fn peer(script: &str, arguments: &[&Path]) -> Result<serde_json::Value> {
    let python = std::env::var_os("UQDYN_PYTHON").context("run the benchmarks with `cargo xtask bench`")?;
    let mut command = Command::new(python);
    command.arg(root().join("benches/peers").join(script)).args(arguments).env("OPENBLAS_NUM_THREADS", "1");
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The least of repeated times: other work on the machine only ever adds to one.
pub fn least(times: impl IntoIterator<Item = f64>) -> f64 {
    times.into_iter().fold(f64::INFINITY, f64::min)
}

/// A ratio beside its target.
pub fn verdict(ratio: f64, target: f64) -> String {
    format!("{ratio:.2}x (target {target}x: {})", standing(ratio >= target))
}

pub fn standing(is_met: bool) -> &'static str {
    if is_met { "met" } else { "MISSED" }
}

/// The least of three times on one thread. It is wall time, which is no less than CPU time.
pub fn timed<T: Send>(work: impl Fn() -> Result<T> + Sync) -> Result<(T, f64)> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let once = || {
        let start = Instant::now();
        pool.install(&work).map(|result| (result, start.elapsed().as_secs_f64()))
    };
    let (result, first) = once()?;
    let second = once()?.1;
    let third = once()?.1;
    Ok((result, least([first, second, third])))
}

pub fn number(value: &serde_json::Value) -> Result<f64> {
    value.as_f64().context("the peer gave no number")
}
