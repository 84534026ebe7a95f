//! The tasks that drive other programs.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// The root of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies within the workspace")
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.current_dir(root()).status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

pub fn ci() -> Result<()> {
    run(Command::new("bash").arg(".ci/run"))
}

pub fn bench(names: &[String]) -> Result<()> {
    let environment = root().join("target/peers");
    let python = environment.join("bin/python");
    if !python.exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    run(Command::new(&python).args([
        "-m",
        "pip",
        "install",
        "-q",
        "--disable-pip-version-check",
        "-r",
        "benches/peers/requirements.txt",
    ]))?;
    run(cargo().args(["build", "--release", "--bin", "uqdyn"]))?;
    run(cargo()
        .args(["run", "--release", "--bin", "uq-benches", "--"])
        .args(names)
        .env("UQDYN_PYTHON", python))
}
