//! `uqdyn run` on three FRF studies, against NumPy and SciPy.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use uq_io::Table;

use crate::measure::{Cost, cost, least, peer, root, scratch, uqdyn, verdict};

/// The sides take turns, so that a busy spell of the machine falls on both.
const ROUNDS: usize = 3;
const RUNS_PER_ROUND: usize = 5;

pub fn run() -> Result<()> {
    let examples = root().join("fixtures/examples");
    compare("beam", &examples.join("beam.toml"), 8.0)?;
    match bcsst11_study()? {
        Some(study) => compare("bcsst11", &study, 4.0)?,
        None => println!(
            "frf bcsst11: not run; set UQDYN_DATA to a folder with matrix_market/bcsstk11.mtx and \
             bcsstm11.mtx"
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
    let into = |folder: &Path, threads: &str| {
        cost(
            uqdyn()?.arg("run").arg(study).args(["--threads", threads, "--out"]).arg(folder),
            &folder.join("stdout"),
        )
    };
    let ours = |threads| into(&out, threads);
    let twin = scratch("twin")?;
    // Two separate runs at once show the most that the machine's second core can give.
    let side_by_side = || {
        std::thread::scope(|scope| {
            let other = scope.spawn(|| into(&twin, "1"));
            let own = ours("1")?;
            let other = other.join().expect("the twin does not panic")?;
            Ok::<_, anyhow::Error>(if own.wall_s > other.wall_s { own } else { other })
        })
    };
    let mut peer_s = Vec::new();
    let mut runs = Vec::<[Cost; 3]>::new();
    for _ in 0..ROUNDS {
        peer_s.push(
            peer("frf_band.py", &[study, &out.join("peer.csv")])?["cpu_s"]
                .as_f64()
                .context("the peer gave no time")?,
        );
        for _ in 0..RUNS_PER_ROUND {
            runs.push([ours("1")?, ours("2")?, side_by_side()?]);
        }
    }
    let [one, two, both] = [0, 1, 2].map(|k| least(runs.iter().map(|costs| costs[k].wall_s)));
    let peer_s = least(peer_s);
    let ours_s = least(runs.iter().map(|costs| costs[0].cpu_s));
    println!("frf {name}: peer {peer_s:.2} s, ours {ours_s:.3} s and {:.0} MB", runs[0][1].megabytes);
    println!("  against the peer  {}", verdict(peer_s / ours_s, target));
    println!("  two threads       {}; two processes give {:.2}x", verdict(one / two, 1.7), 2.0 * one / both);
    check_agreement(&out)
}

fn check_agreement(out: &Path) -> Result<()> {
    let column = |file: &str, name: &str| -> Result<Vec<f64>> {
        let table = Table::read(&std::fs::read(out.join(file))?, &["response"])?;
        Ok(table.numbers(table.column(name)?)?)
    };
    let ours = column("band.csv", "nominal")?;
    let theirs = column("peer.csv", "nominal")?;
    ensure!(ours.len() == theirs.len(), "the two sides computed different grids");
    let nominal =
        ours.iter().zip(&theirs).map(|(ours, theirs)| (ours / theirs - 1.0).abs()).fold(0.0, f64::max);

    // Two independent estimates of an edge differ by 0.67 joint standard errors in the median.
    let mut scores = Vec::new();
    for edge in ["lower", "upper"] {
        let ours = column("band.csv", edge)?;
        let theirs = column("peer.csv", edge)?;
        let errors = column("band_error.csv", &format!("{edge}_error"))?;
        scores.extend(
            ours.iter()
                .zip(theirs)
                .zip(errors)
                .map(|((ours, theirs), error)| (ours - theirs).abs() / (error * 2f64.sqrt())),
        );
    }
    scores.sort_by(f64::total_cmp);
    let score = scores[scores.len() / 2];
    println!(
        "  agreement         nominal to {nominal:.0e}; edges {score:.2} standard errors apart (0.67 \
         expected)"
    );
    ensure!(nominal < 1e-6 && score < 1.2, "the answers disagree");
    Ok(())
}
