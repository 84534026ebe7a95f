//! Figures 1, 2, 4, 5, 7 and 8: the beam's predictions against the solid.

use anyhow::Result;
use uq_report::{Colour, Plot};
use uq_stats::{BandPoint, MonteCarlo, QuantileType, Samples};
use uq_validation::{Measurement, Specimens};

use super::structures::{ALL_POINTS, Solid, beam};
use super::{Findings, SHOWN, Settings, hertz, random_beam};

/// Two figures of two points each, from number `first`.
fn draw(
    findings: &mut Findings,
    solid: &Solid,
    first: usize,
    band: Option<&[BandPoint]>,
    caption: &str,
) -> Result<()> {
    let hz = hertz(solid.frf.omega());
    let nominal = solid.frf.nominal_moduli(&beam(&ALL_POINTS)?)?;
    for (panel, point) in SHOWN.into_iter().enumerate() {
        let figure = first + panel / 2;
        let range = point * hz.len()..(point + 1) * hz.len();
        let edge = |of: fn(&BandPoint) -> f64| {
            band.map_or(Vec::new(), |band| band[range.clone()].iter().map(of).collect())
        };
        let lower = edge(|point| point.lower);
        let upper = edge(|point| point.upper);
        let mut columns = vec![
            ("frequency_hz", &hz[..]),
            ("solid", solid.moduli.col_as_slice(point)),
            ("beam", &nominal[range.clone()]),
        ];
        let mut plot = Plot::new(
            &format!("Figure {figure}: point P{}", point + 1),
            "Frequency (Hz)",
            "|displacement / force| (m/N)",
        )
        .log_y();
        if band.is_some() {
            plot = plot.band("98 % band", Colour::Blue, &hz, &lower, &upper);
            columns.extend([("lower", &lower[..]), ("upper", &upper[..])]);
        }
        let plot = plot.line("solid", Colour::Orange, &hz, columns[1].1).line(
            "beam",
            Colour::Ink,
            &hz,
            columns[2].1,
        );
        findings.figure(&format!("fig{figure}-p{}", point + 1), &plot, &columns, caption);
    }
    Ok(())
}

pub fn compare_nominal(findings: &mut Findings, solid: &Solid) -> Result<()> {
    findings.report.heading("The beam against the solid");
    draw(findings, solid, 1, None, "The beam lacks most of the solid's modes.")
}

/// Draws the 98 % band for the dispersions of mass and stiffness; returns the solid's share in it.
pub fn confidence(
    settings: Settings,
    findings: &mut Findings,
    solid: &Solid,
    first: usize,
    (mass, stiffness): (f64, f64),
) -> Result<f64> {
    let model = random_beam(&ALL_POINTS, mass, stiffness)?;
    let samples =
        MonteCarlo::new(settings.seed, 1000).run(&solid.frf.moduli(&model)?, Samples::new()).whole()?;
    let band = samples.band(0.98, QuantileType::Linear)?;
    let measured = Measurement::new(solid.frf.omega().to_vec(), solid.moduli.clone())?;
    let share = Specimens::align(&[measured], &solid.frf, model.nominal())?.coverage(&band)?[0];

    findings.report.heading(if mass == 0.0 {
        "Parameter uncertainty alone"
    } else {
        "Parameter uncertainty and modelling error"
    });
    let caption = format!(
        "Dispersions {mass} (mass) and {stiffness} (stiffness). Over all six points the band holds {:.0} % \
         of the solid's response.",
        100.0 * share
    );
    draw(findings, solid, first, Some(&band), &caption)?;
    Ok(share)
}
