//! `uqdyn run` on three FRF studies, against NumPy and SciPy.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use uq_io::Table;

use crate::measure::{Cost, cost, median, peer, root, scratch, uqdyn, verdict};

/// The sides take turns, so that a busy spell of the machine falls on both.
const ROUNDS: usize = 3;
const RUNS_PER_ROUND: usize = 5;

pub fn run() -> Result<()> {
    let examples = root().join("fixtures/examples");
    compare("beam", &examples.join("beam.toml"), 8.0)?;
    match bcsst11_study()? {
        Some(study) => compare("bcsst11", &study, 4.0)?,
        None => println!(
            "frf bcsst11: not run; set UQDYN_DATA to a folder with matrix_market/bcsstk11.mtx and bcsstm11.mtx"
        ),
    }
    compare("plate", &examples.join("plate.toml"), 3.0)
}

/// The Harwell-Boeing pair is not ours to ship.
fn bcsst11_study() -> Result<Option<PathBuf>> {
    let Some(data) = std::env::var_os("UQDYN_DATA") else { return Ok(None) };
    let folder = scratch("bcsst11")?;
    for name in ["bcsstk11.mtx", "bcsstm11.mtx"] {
        let source = Path::new(&data).join("matrix_market").join(name);
        std::fs::write(
            folder.join(name),
            std::fs::read(&source).with_context(|| format!("cannot read {}", source.display()))?,
        )?;
    }
    std::fs::write(folder.join("study.toml"), include_str!("../bcsst11.toml"))?;
    Ok(Some(folder.join("study.toml")))
}

fn compare(name: &str, study: &Path, target: f64) -> Result<()> {
    let out = scratch(name)?;
    let ours = |threads| {
        cost(
            uqdyn()?.arg("run").arg(study).args(["--threads", threads, "--out"]).arg(&out),
            &out.join("stdout"),
        )
    };
    let (mut peer_s, mut pairs) = (Vec::new(), Vec::<[Cost; 2]>::new());
    for _ in 0..ROUNDS {
        peer_s.push(
            peer("frf_band.py", &[study, &out.join("peer.csv")])?["cpu_s"]
                .as_f64()
                .context("the peer gave no time")?,
        );
        for _ in 0..RUNS_PER_ROUND {
            pairs.push([ours("1")?, ours("2")?]);
        }
    }
    let typical = |of: fn(&[Cost; 2]) -> f64| median(pairs.iter().map(of).collect());
    let (peer_s, ours_s) = (median(peer_s), typical(|[one, _]| one.cpu_s));
    println!(
        "frf {name}: peer {peer_s:.2} s, ours {ours_s:.3} s and {:.0} MB",
        typical(|[_, two]| two.megabytes)
    );
    println!("  against the peer  {}", verdict(peer_s / ours_s, target));
    println!("  two threads       {}", verdict(typical(|[one, two]| one.wall_s / two.wall_s), 1.7));
    check_agreement(&out)
}

fn check_agreement(out: &Path) -> Result<()> {
    let column = |file: &str, name: &str| -> Result<Vec<f64>> {
        let table = Table::read(&std::fs::read(out.join(file))?, &["response"])?;
        Ok(table.numbers(table.column(name)?)?)
    };
    let (ours, theirs) = (column("band.csv", "nominal")?, column("peer.csv", "nominal")?);
    ensure!(ours.len() == theirs.len(), "the two sides computed different grids");
    let nominal =
        ours.iter().zip(&theirs).map(|(ours, theirs)| (ours / theirs - 1.0).abs()).fold(0.0, f64::max);

    // Two independent estimates of an edge differ by 0.67 joint standard errors in the median.
    let mut scores = Vec::new();
    for edge in ["lower", "upper"] {
        let (ours, theirs, errors) = (
            column("band.csv", edge)?,
            column("peer.csv", edge)?,
            column("band_error.csv", &format!("{edge}_error"))?,
        );
        scores.extend(
            ours.iter()
                .zip(theirs)
                .zip(errors)
                .map(|((ours, theirs), error)| (ours - theirs).abs() / (error * 2f64.sqrt())),
        );
    }
    let score = median(scores);
    println!(
        "  agreement         nominal to {nominal:.0e}; edges {score:.2} standard errors apart (0.67 expected)"
    );
    ensure!(nominal < 1e-6 && score < 1.2, "the answers disagree");
    Ok(())
}
