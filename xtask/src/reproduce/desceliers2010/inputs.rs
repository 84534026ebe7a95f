//! Figures 2 and 3, and the laws of the hinge parameters.

use std::f64::consts::TAU;

use anyhow::Result;
use uq_linalg::c64;
use uq_nonlinear::{
    Damping, Error, Frame, Gauge, GroundMotion, Hinge, Hysteresis, Spectrum, SymmetricMatrix,
};
use uq_report::{Colour, Plot};
use uq_stats::Law;

use super::{Findings, building};

pub fn draw_motion(findings: &mut Findings) -> Result<()> {
    let motion = building::motion()?;
    let step = motion.step();
    let signal = motion.acceleration();
    let times: Vec<f64> = (0..signal.len()).map(|k| k as f64 * step).collect();
    findings.report.heading("The ground motion and the hinge");
    let plot = Plot::new("Figure 2a: stand-in accelerogram", "Time (s)", "Acceleration (m/s²)").line(
        "",
        Colour::Ink,
        &times,
        signal,
    );
    findings.figure(
        "fig2a",
        &plot,
        &[("time_s", &times), ("acceleration", signal)],
        "A hundred sines under an envelope.",
    );

    let hz: Vec<f64> = (0..=1000).map(|k| 0.1 * f64::from(k)).collect();
    let transform = |hz: &f64| {
        times
            .iter()
            .zip(signal)
            .map(|(time, &value)| c64::from_polar(step * value, -TAU * hz * time))
            .sum::<c64>()
            .norm()
    };
    let moduli: Vec<f64> = hz.iter().map(transform).collect();
    let plot = Plot::new("Figure 2b: its Fourier transform", "Frequency (Hz)", "Modulus (m/s)").line(
        "",
        Colour::Ink,
        &hz,
        &moduli,
    );
    findings.figure(
        "fig2b",
        &plot,
        &[("frequency_hz", &hz), ("modulus", &moduli)],
        "Like the paper's, it ends at 50 Hz.",
    );
    // Lightly damped oscillators resonate within the band, and above it only follow the ground.
    let periods = [25.0, 45.0, 60.0, 100.0].map(f64::recip);
    let spectrum = Spectrum::new(periods.into(), 0.01)?.of(&motion)?;
    findings.claim("fig2.in_band", Vec::from_iter(spectrum.iter().map(|peak| peak / motion.peak())));
    Ok(())
}

pub fn draw_law(findings: &mut Findings) -> Result<()> {
    let moments = |curvatures: &[f64]| -> Result<Vec<f64>> {
        let mut law = building::papers_law()?;
        let mut go = |curvature: &f64| {
            let force = law.trial(building::HINGE_LENGTH * curvature).force;
            law.commit();
            force
        };
        Ok(curvatures.iter().map(&mut go).collect())
    };
    let mut draw = |name: &str, title: &str, curvatures: &[f64], caption: &str| -> Result<()> {
        let moments = moments(curvatures)?;
        let plot =
            Plot::new(title, "Curvature (1/m)", "Moment (N m)").line("", Colour::Blue, curvatures, &moments);
        findings.figure(name, &plot, &[("curvature", curvatures), ("moment", &moments)], caption);
        Ok(())
    };
    draw(
        "fig3a",
        "Figure 3a: the backbone",
        &[0.0, 0.0018, 0.0123, 0.1225],
        "Cracking, yield and collapse.",
    )?;
    let cycles = (0..=4000).map(|k| f64::from(k) / 500.0);
    let cyclic: Vec<f64> =
        cycles.map(|cycle| 0.011 * ((cycle / 2.0).floor().min(3.0) + 1.0) * (TAU * cycle).sin()).collect();
    let caption = "Two cycles at each of four amplitudes. The paper gives no rules: h1 is read as a pivot, \
                   h2 as slip and 1 / h3 as decay.";
    draw("fig3b", "Figure 3b: cyclic loading", &cyclic, caption)?;
    let midway = [5250.0, 16_250.0, -23_250.0].into_iter().map(curvature_under);
    findings.claim("fig3.backbone", midway.collect::<Result<Vec<f64>>>()?);
    Ok(())
}

/// Where the integrator brings a hinge to rest under a steady moment.
fn curvature_under(moment: f64) -> Result<f64> {
    let hinge = Hinge::new(Gauge::row(0), building::papers_law()?);
    let nothing = SymmetricMatrix::from_diagonal(&[0.0])?;
    let inertia = SymmetricMatrix::from_diagonal(&[1.0])?;
    // Twice the critical damping of the stiffest branch, so that the hinge never turns back.
    let damping = Damping::Rayleigh { mass: 2e4, stiffness: 0.0 };
    let frame = Frame::new(&nothing, inertia, damping, vec![hinge], vec![-1.0])?;
    let slowly = (0..=10_000).map(|step| moment * (f64::from(step) / 1000.0).min(1.0));
    let motion = GroundMotion::new(5e-4, slowly.collect())?;
    let response = frame.with_gauges(vec![Gauge::row(0)])?.respond(&motion)?;
    let rotations = response.displacements();
    Ok(rotations[(rotations.nrows() - 1, 0)] / building::HINGE_LENGTH)
}

pub fn check_scatter(findings: &mut Findings) -> Result<()> {
    let slip = Law::max_entropy(0.8, 0.23, 0.0, 1.0)?;
    findings.claim("maxent.h2", [slip.quantile(0.025)?, slip.quantile(0.5)?, slip.quantile(0.975)?]);
    let printed = building::papers_law()?.random(building::scatter([9e-5, 5e-3, 6.13e-3]));
    findings.claim(
        "sigma.printed",
        if let Err(Error::Scatter { variance, .. }) = printed { variance } else { f64::NAN },
    );
    Ok(())
}
