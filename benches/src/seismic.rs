//! Realisations of the stand-in building of Desceliers et al. 2010, against OpenSees.

#[path = "building.rs"]
mod building;

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use uq_nonlinear::{
    Basis, Discrepancy, Dispersion, Frame, MixedModel, ModeRequest, Sharing, Study, Unloading,
};
use uq_stats::{MonteCarlo, QuantileType, Samples};

use crate::measure::{number, peer, standing, timed, verdict};

fn random_frame(has_gravity: bool) -> Result<Frame> {
    let law = building::papers_law()?;
    building::frame(law, Some(&law.random(building::scatter(building::SMALL_SCATTER))?), has_gravity)
}

fn mixed(reduced: uq_nonlinear::ReducedFrame) -> Result<MixedModel> {
    let mut dispersion = Dispersion::new(0.15, 0.15, 0.15);
    dispersion.random_modes = Some(27);
    Ok(MixedModel::new(reduced, dispersion, Sharing::Shared)?)
}

fn sample(model: &MixedModel, count: usize) -> Result<Samples> {
    let study = Study::new(model.clone(), vec![building::motion()?], building::measures()?)?;
    Ok(MonteCarlo::new(1, count).run(&study, Samples::new()).whole()?)
}

pub fn run() -> Result<()> {
    compare(false)?;
    compare(true)
}

fn compare(has_gravity: bool) -> Result<()> {
    let motion = building::motion()?;
    let measures = building::measures()?;
    let start = Instant::now();
    let growth = random_frame(has_gravity)?.reduce_within(
        &ModeRequest::lowest(27),
        &motion,
        &measures,
        Discrepancy::new(1e-3, 0.02),
    )?;
    let reduced = mixed(growth.frame)?;
    sample(&reduced, 300)?.band(0.95, QuantileType::IntegerPart)?;
    let whole_s = start.elapsed().as_secs_f64();

    let complete = mixed(random_frame(has_gravity)?.reduce(Basis::Complete)?)?;
    let reduced_s = timed(|| sample(&reduced, 100))?.1 / 100.0;
    let complete_s = timed(|| sample(&complete, 12))?.1 / 12.0;
    let arguments: &[&Path] = if has_gravity { &[Path::new("gravity")] } else { &[] };
    let theirs = peer("opensees_building.py", arguments)?;
    let peer_s = number(&theirs["cpu_s"])?;
    let weight = if has_gravity { "with" } else { "without" };
    println!("seismic, {weight} gravity: peer {peer_s:.1} s a realisation");
    println!(
        "  {:4} vectors      {:.2} ms, {}",
        reduced.nominal().size(),
        1e3 * reduced_s,
        verdict(peer_s / reduced_s, 500.0)
    );
    println!(
        "  all modes         {:.1} ms, {:.0}x: the like-for-like ratio",
        1e3 * complete_s,
        peer_s / complete_s
    );
    println!("  300 with set-up   {whole_s:.2} s on all cores (target 15 s: {})", standing(whole_s < 15.0));

    let nominal = Discrepancy::between(
        &reduced.nominal().respond(&motion)?,
        &complete.nominal().respond(&motion)?,
        &measures,
    )?;
    println!(
        "  against all modes displacements {:.1e}, spectra {:.2} %",
        nominal.displacement,
        100.0 * nominal.spectrum
    );
    let frame =
        building::frame(building::backbone()?.with_unloading(Unloading::Power(0.3))?, None, has_gravity)?;
    let peak = frame
        .reduce(Basis::Corrected(ModeRequest::lowest(27), 2))?
        .respond(&motion)?
        .displacements()
        .col(3)
        .norm_max();
    let difference = (peak / number(&theirs["roof_peak"])? - 1.0).abs();
    println!("  against the peer  the roof's peak to {difference:.0e}");
    ensure!(
        difference < 1e-3 && nominal.displacement < 1e-3 && nominal.spectrum < 0.02,
        "the answers disagree"
    );
    Ok(())
}
