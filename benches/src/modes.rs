//! `uqdyn modes` on the solid of Soize 2010, against ARPACK on a banded Cholesky factor.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use uq_fem::{Direction, Material, Model};
use uq_io::write_matrix_market;

use crate::measure::{Cost, cost, least, peer, scratch, uqdyn, verdict};

/// Writes the matrices. The height is the last axis, which gives the peer its narrowest band.
fn export(folder: &Path, cells: [usize; 3]) -> Result<()> {
    let mut model = Model::new();
    let nodes = model.add_box("solid", [10.0, 1.6, 1.1], cells, Material::new(1.1e10, 0.17, 1600.0)?)?;
    let supported = [0, cells[0]]
        .into_iter()
        .flat_map(|end| nodes[end].iter().flat_map(|column| &column[..=cells[2] / 10]));
    supported.into_iter().try_for_each(|&node| model.fix(node, &Direction::TRANSLATIONS))?;
    let assembly = model.assemble()?;
    std::fs::write(folder.join("k.mtx"), write_matrix_market(assembly.stiffness()))?;
    Ok(std::fs::write(folder.join("m.mtx"), write_matrix_market(assembly.mass()))?)
}

fn solve(folder: &Path, count: &str) -> Result<(Cost, Value)> {
    let arguments =
        ["modes", "--stiffness", "k.mtx", "--mass", "m.mtx", "--threads", "1", "--json", "--count", count];
    let cost = cost(uqdyn()?.args(arguments).current_dir(folder), &folder.join("modes.json"))?;
    Ok((cost, serde_json::from_slice(&std::fs::read(folder.join("modes.json"))?)?))
}

fn frequencies(result: &Value) -> Result<Vec<f64>> {
    Ok(serde_json::from_value(result["frequencies_hz"].clone())?)
}

pub fn against_peer() -> Result<()> {
    let folder = scratch("modes")?;
    export(&folder, [80, 14, 10])?;
    let mut peer_s = Vec::new();
    let mut costs = Vec::new();
    let mut error = 0.0;
    for _ in 0..2 {
        let theirs =
            peer("solid_modes.py", &[&folder.join("k.mtx"), &folder.join("m.mtx"), Path::new("183")])?;
        let (cost, ours) = solve(&folder, "183")?;
        error = frequencies(&ours)?
            .iter()
            .zip(frequencies(&theirs)?)
            .map(|(ours, theirs)| (ours / theirs - 1.0).abs())
            .fold(error, f64::max);
        peer_s.push(theirs["cpu_s"].as_f64().context("the peer gave no time")?);
        costs.push(cost);
    }
    let peer_s = least(peer_s);
    let ours_s = least(costs.iter().map(|cost| cost.cpu_s));
    println!("modes: peer {peer_s:.1} s, ours {ours_s:.1} s and {:.0} MB", costs[0].megabytes);
    println!("  against the peer  {}\n  agreement         {error:.0e}", verdict(peer_s / ours_s, 2.0));
    ensure!(error < 1e-7, "the answers disagree");
    Ok(())
}

/// Ten times the DOFs, for the record: the peer's band alone would take 7 GB.
pub fn large() -> Result<()> {
    let folder = scratch("modes-large")?;
    export(&folder, [181, 31, 22])?;
    let (cost, ours) = solve(&folder, "50")?;
    let first = frequencies(&ours)?[0];
    println!(
        "modes-large: 50 modes of {} DOFs, from {first:.2} Hz, in {:.0} s and {:.0} MB",
        ours["dofs"], cost.cpu_s, cost.megabytes
    );
    Ok(std::fs::remove_dir_all(folder)?)
}
