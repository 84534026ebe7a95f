//! `uqdyn run` on ten measured curves of a steel beam, against a prototype in NumPy.

use std::path::Path;

use anyhow::{Result, ensure};
use uq_io::Table;

use crate::measure::{cost, least, number, peer, scratch, uqdyn, verdict};

const ROUNDS: usize = 3;

pub fn run() -> Result<()> {
    let Some(data) = std::env::var_os("UQDYN_DATA") else {
        println!("update: not run; set UQDYN_DATA to a folder with measured/steel-cantilever");
        return Ok(());
    };
    let measured = Path::new(&data).join("measured").canonicalize()?;
    let folder = scratch("update")?;
    let study = folder.join("study.toml");
    std::fs::write(&study, study_text(&measured.join("steel-cantilever")))?;

    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for _ in 0..ROUNDS {
        let mut command = uqdyn()?;
        command.arg("run").arg(&study).args(["--threads", "1", "--out"]).arg(folder.join("out"));
        ours.push(cost(&mut command, &folder.join("stdout"))?.cpu_s);
        theirs.push(peer("update.py", &[&measured])?);
    }
    let width = mean_width_db(&folder.join("out/band.csv"))?;
    let their_width = number(&theirs[0]["width_db"])?;
    ensure!((width / their_width - 1.0).abs() < 0.25, "the bands are {width} and {their_width} dB wide");
    let ours = least(ours);
    let theirs = least(theirs.iter().filter_map(|answer| answer["cpu_s"].as_f64()));
    println!("update: {ours:.3} s against {theirs:.2} s, {}", verdict(theirs / ours, 10.0));
    Ok(())
}

/// The prototype draws 400 samples.
fn study_text(source: &Path) -> String {
    let files = Vec::from_iter((1..=10).map(|number| source.join(format!("measured/P-{number}.csv"))));
    let stiffness = source.join("stiffness.mtx");
    let mass = source.join("mass.mtx");
    format!(
        r#"version = 1
analysis = "update"
samples = 400
model = {{ stiffness = {stiffness:?}, mass = {mass:?}, modes = 10, damping_ratio = 0.01 }}
frf = {{ force = 1, responses = [29], hz = {{ from = 15, to = 2000, step = 1.25 }}, quantity = "acceleration" }}
update.measurements = {files:?}
"#
    )
}

fn mean_width_db(file: &Path) -> Result<f64> {
    let band = Table::read(&std::fs::read(file)?, &["lower", "upper"])?;
    let lower = band.numbers(band.column("lower")?)?;
    let upper = band.numbers(band.column("upper")?)?;
    let total: f64 = lower.iter().zip(&upper).map(|(lower, upper)| 20.0 * (upper / lower).log10()).sum();
    Ok(total / lower.len() as f64)
}
