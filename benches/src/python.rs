//! The Python package, against the command and against SciPy.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::measure::{cost, least, number, peer, root, scratch, uqdyn, verdict};

/// The sides take turns, so that a busy spell of the machine falls on both.
const ROUNDS: usize = 3;

pub fn run() -> Result<()> {
    let python = std::env::var_os("UQDYN_PYTHON").context("run the benchmarks with `cargo xtask bench`")?;
    let mut install = Command::new(python);
    install.args(["-m", "pip", "install", "-q", "--disable-pip-version-check"]).arg(root());
    ensure!(install.status()?.success(), "the package does not install");

    let study = root().join("fixtures/examples/beam.toml");
    let [by_command, by_python] = [scratch("command")?, scratch("python")?];
    let mut command_s = Vec::new();
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        for _ in 0..5 {
            let mut command = uqdyn()?;
            command.arg("run").arg(&study).args(["--threads", "1", "--out"]).arg(&by_command);
            command_s.push(cost(&mut command, &by_command.join("stdout"))?.cpu_s);
        }
        rounds.push(peer("from_python.py", &[&study, &by_python])?);
    }
    let best =
        |key: &str| rounds.iter().map(|round| number(&round[key])).collect::<Result<Vec<f64>>>().map(least);
    let [command_s, band_s] = [least(command_s), best("band_s")?];
    let [scipy_s, passing_s] = [best("scipy_s")?, best("passing_s")?];
    println!(
        "python beam: the command {command_s:.3} s, Python {band_s:.3} s; {}",
        verdict(command_s / band_s, 0.95)
    );
    println!(
        "python matrix of {} entries: SciPy's A + A.T {scipy_s:.3} s, ours {passing_s:.3} s; {}",
        best("entries")?,
        verdict(scipy_s / passing_s, 1.0)
    );
    println!("python Ctrl-C: {:.2} s", best("stopping_s")?);

    let [ours, commands] = [by_python, by_command].map(|folder| std::fs::read(folder.join("band.csv")));
    ensure!(ours? == commands?, "the bands differ");
    Ok(())
}
