//! Figs 5 and 6, from the first campaign's lowest level.

use anyhow::Result;
use uq_pce::Ignorance;
use uq_report::{Colour, Plot};
use uq_stats::KernelDensity;
use uq_validation::cdf_band;

use super::super::{Findings, Settings};
use super::campaign::{Campaign, VALIDATION};
use super::rig::Rig;

fn grid(from: f64, to: f64) -> Vec<f64> {
    (0..=100).map(|k| from + (to - from) * f64::from(k) / 100.0).collect()
}

pub fn parameters(settings: Settings, findings: &mut Findings, campaign: &Campaign) -> Result<()> {
    for (letter, name, column) in [("a", "m1", 0), ("b", "k1", 3), ("c", "c1", 6)] {
        let mut own = campaign.measured[0].col_as_slice(column).to_vec();
        own.sort_by(f64::total_cmp);
        let values = grid(1.2 * own[0] - 0.2 * own[19], 1.2 * own[19] - 0.2 * own[0]);
        let laws =
            campaign.nested(0, Ignorance::Bootstrap, settings.pick([10, 100], [200, 2000]), |specimen| {
                specimen[column]
            })?;
        let band = cdf_band(&laws, &values, 0.95)?;
        let [lower, median, upper] =
            [0, 1, 2].map(|k| Vec::from_iter(band.iter().map(|at| [at.lower, at.median, at.upper][k])));
        let plot = Plot::new(&format!("Fig. 5{letter}"), name, "Probability of a lower value")
            .band("95 % band", Colour::Blue, &values, &lower, &upper)
            .line("Median", Colour::Blue, &values, &median)
            .dots(
                "Specimens",
                Colour::Orange,
                &own,
                &Vec::from_iter((0..20).map(|rank| (f64::from(rank) + 0.5) / 20.0)),
            );
        let columns = [(name, &values[..]), ("lower", &lower), ("median", &median), ("upper", &upper)];
        findings.figure(
            &format!("fig5{letter}"),
            &plot,
            &columns,
            "A parameter's cdf, with the band that 20 stand-in specimens leave.",
        );
    }
    Ok(())
}

pub fn tests(findings: &mut Findings, campaign: &Campaign, ground: &Rig) -> Result<()> {
    let prediction = campaign.unit_peak(0, ground, 1.0, 3000)?;
    let amplitude = VALIDATION[0];
    let peaks = Vec::from_iter(prediction.samples().iter().map(|peak| amplitude * peak));
    let values = grid(peaks[0], peaks[2999]);
    let density = KernelDensity::new(&peaks)?;
    let (lower, upper) = prediction.accepted_range(0.05)?;
    let pdf = Vec::from_iter(values.iter().map(|&value| density.pdf(value)));
    let observed = Vec::from_iter(campaign.observed(ground, amplitude).iter().map(|peak| amplitude * peak));
    let plot = Plot::new("Fig. 6", "Peak acceleration of the top mass (in/s²)", "Density")
        .band(
            "Accepted",
            Colour::Grey,
            &[amplitude * lower, amplitude * upper],
            &[0.0; 2],
            &[pdf.iter().copied().fold(0.0, f64::max); 2],
        )
        .line("Predicted", Colour::Blue, &values, &pdf)
        .dots("Observed", Colour::Orange, &observed, &[0.0; 20]);
    findings.figure(
        "fig6",
        &plot,
        &[("peak", &values), ("pdf", &pdf)],
        "The 20 tests at the low level, against the model calibrated there.",
    );
    Ok(())
}
