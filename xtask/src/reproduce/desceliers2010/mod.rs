//! Desceliers et al. 2010: an uncertain concrete frame in an earthquake, on a stand-in building.

mod bands;
mod building;
mod convergence;
mod inputs;

use std::f64::consts::TAU;

use anyhow::Result;
use uq_nonlinear::{Basis, ModeRequest, Unloading};

use super::{Findings, Settings, Size};

pub const CITATION: &str = "C. Desceliers, G. Bonnet, S. Hamza and P. Delmotte, Mixed \
                            nonparametric-parametric probabilistic model for earthquake reliability of an \
                            inelastic reinforced concrete frame structure, Bulletin of Earthquake \
                            Engineering 8 (2010), 921-935. The paper prints neither its building nor its \
                            accelerogram: both are stand-ins here.";

pub fn compute(settings: Settings, findings: &mut Findings) -> Result<()> {
    inputs::draw_motion(findings)?;
    inputs::draw_law(findings)?;
    inputs::check_scatter(findings)?;
    check_building(findings)?;
    if settings.size > Size::Small {
        convergence::compare(findings)?;
    }
    bands::compare(settings, findings)
}

/// The full model against OpenSees.
fn check_building(findings: &mut Findings) -> Result<()> {
    let modes = building::frame(building::backbone()?, None, false)?
        .reduce(Basis::Modes(ModeRequest::up_to_omega(TAU * 100.0)))?;
    let hz: Vec<f64> = modes.omega().iter().map(|omega| omega / TAU).collect();
    findings.claim("building.counts", [hz.partition_point(|&hz| hz < 50.0), hz.len()]);
    findings.claim("building.hz", &hz[..6]);

    let mut peaks = Vec::new();
    let mut errors = Vec::new();
    for beta in [0.0, 0.3] {
        let law = building::backbone()?.with_unloading(Unloading::Power(beta))?;
        let response = building::frame(law, None, false)?.respond(&building::motion()?)?;
        let ours = response.displacements();
        let table = findings.fixture(&format!("building_beta{beta}.csv"))?;
        let mut error = 0.0f64;
        for floor in building::FLOORS {
            let pairs = ours.col(floor).iter().step_by(5).zip(table.numbers(floor + 1)?);
            let peak = ours.col(floor).norm_max();
            error = pairs.fold(error, |error, (ours, theirs)| error.max((ours - theirs).abs() / peak));
        }
        peaks.push(ours.col(3).norm_max());
        errors.push(error);
    }
    findings.claim("building.peak", peaks);
    findings.claim("building.histories", errors);
    Ok(())
}
