//! Vine fits and draws against pyvinecopulib, each side reading the other's models.

use std::path::Path;

use anyhow::{Result, ensure};
use uq_copula::{Family, Layout, Mat, Vine, VineOptions};
use uq_io::Table;
use uq_modal::{Junction, ModalRuns, ModalTerms, ModalVine, ModeRequest, Sweep, SymmetricMatrix, Transfer};
use uq_stats::rand::RngExt;
use uq_stats::{Law, MonteCarlo, SampleId, Stream};

use crate::measure::{number, peer, scratch, standing, timed, verdict};

pub fn against_peer() -> Result<()> {
    let folder = scratch("vine")?;
    let theirs = peer("vine.py", &[Path::new("time"), &folder])?;
    let their_model = |name: &str| -> Result<Vine> {
        Ok(Vine::from_json(&std::fs::read_to_string(folder.join(format!("{name}.json")))?)?)
    };
    let mut written = Vec::new();
    let mut misread = 0.0_f64;
    for name in ["fit30", "fit10"] {
        let table = Table::read(&std::fs::read(folder.join(format!("{name}.csv")))?, &[])?;
        let columns =
            (0..table.names().len()).map(|column| table.numbers(column)).collect::<Result<Vec<_>, _>>()?;
        let data = Mat::from_fn(columns[0].len(), columns.len(), |row, column| columns[column][row]);
        let log_likelihood = |vine: &Vine| -> Result<f64> { Ok(vine.ln_pdf(data.as_ref())?.iter().sum()) };
        let mut settings = VineOptions::default();
        settings.layout = Layout::Path(Vec::from_iter(0..data.ncols()));
        settings.pairs.independence_level = 1.0;
        let (vine, ours_s) = timed(|| Ok(Vine::fit(data.as_ref(), &settings)?))?;
        let peer_s = number(&theirs[name]["cpu_s"])?;
        let peer_fit = number(&theirs[name]["loglik"])?;
        let our_fit = log_likelihood(&vine)?;
        println!(
            "vine {name}: peer {peer_s:.2} s, ours {ours_s:.2} s\n  against the peer  {}",
            verdict(peer_s / ours_s, 5.0)
        );
        let met = standing(our_fit >= 0.999 * peer_fit);
        println!("  log-likelihood    {our_fit:.2}, the peer's {peer_fit:.2} (at most 0.1 % below: {met})");
        misread = misread.max((log_likelihood(&their_model(name)?)? / peer_fit - 1.0).abs());

        // A truncated regular vine of every family tries the rest of the format.
        let mut varied = VineOptions::default();
        varied.pairs.families = Family::ALL.to_vec();
        varied.trees = Some(3);
        for (kind, vine) in [("path", vine), ("regular", Vine::fit(data.subrows(0, 100), &varied)?)] {
            let stem = format!("ours_{name}_{kind}");
            std::fs::write(folder.join(format!("{stem}.json")), vine.to_json())?;
            written.push((stem, log_likelihood(&vine)?));
        }
    }
    let wide = their_model("fit30")?;
    let peer_s = number(&theirs["draw_cpu_s"])?;
    let (_, ours_s) = timed(|| Ok(wide.sample(MonteCarlo::new(1, 100_000))?))?;
    println!(
        "vine draws: peer {peer_s:.1} s, ours {ours_s:.2} s\n  against the peer  {}",
        verdict(peer_s / ours_s, 8.0)
    );

    let read_back = peer("vine.py", &[Path::new("check"), &folder])?;
    for (stem, ours) in written {
        misread = misread.max((number(&read_back[stem])? / ours - 1.0).abs());
    }
    println!("vine files: log-likelihoods agree to {misread:.0e}, both ways");
    ensure!(misread < 1e-6, "the two sides read a model differently");
    Ok(())
}

/// Steps 2 to 6 of Dubreuil et al. 2018 on 11 modes of a chain, which took them three minutes.
pub fn modal() -> Result<()> {
    let solve = |index: usize| -> Result<ModalTerms> {
        let mut draws =
            SampleId::new(1, index).rng(Stream::Parameters).sample_iter(Law::gamma_with_cov(1.0, 0.1)?);
        let springs = (0..20)
            .zip(&mut draws)
            .flat_map(|(k, spring)| [(k, k, spring), (k + 1, k + 1, spring), (k + 1, k, -spring)]);
        let stiffness = SymmetricMatrix::from_triangle(21, &springs.collect::<Vec<_>>())?;
        let mass = SymmetricMatrix::from_diagonal(&draws.take(21).collect::<Vec<_>>())?;
        Ok(Junction::new(&stiffness, &mass, &[0], &ModeRequest::lowest(11))?.terms(
            Transfer::Transmissibility,
            1,
            0,
        )?)
    };
    let runs = ModalRuns::new((0..100).map(solve).collect::<Result<_>>()?)?;
    let sweep = Sweep::new((1..=200).map(|k| 0.0065 * f64::from(k)).collect(), 0.02)?;
    let mut method = ModalVine::default();
    method.tolerance = 0.0;
    method.resamples = 0;
    let (curve, seconds) = timed(|| Ok(method.run(&runs, &sweep, MonteCarlo::new(1, 100_000))?))?;
    let met = standing(seconds < 3.0);
    println!(
        "modal-vine: {} modes, 100,000 draws, in {seconds:.2} s on one thread (target 3 s: {met})",
        curve.selected.len()
    );
    Ok(())
}
