//! Figures 3 and 6: the dispersions that the solid points to.

use anyhow::{Context, Result};
use rayon::prelude::*;
use uq_modal::Mat;
use uq_report::{Colour, Plot};
use uq_stats::{MonteCarlo, Samples};
use uq_validation::{DispersionModel, Operator, Specimens, identify_scatter, printed_log_likelihood};

use super::structures::{ALL_POINTS, Solid};
use super::{Findings, Settings, Size, random_beam, sweep};

const ORDER: usize = 15;

pub fn parameter(findings: &mut Findings, solid: &Solid) -> Result<()> {
    let found = identify_scatter(
        &random_beam(&[2], 0.0, 0.0)?,
        &[0],
        &[0],
        Mat::full(1, 1, solid.fundamental_omega).as_ref(),
    )?;
    let estimate = found.estimates()[0];
    findings.claim("delta_x", estimate.value);

    let trials: Vec<f64> = (30..=400).map(|k| f64::from(k) / 1000.0).collect();
    let curve: Vec<f64> = trials.iter().map(|&cov| found.log_likelihood(&[cov])).collect::<Result<_, _>>()?;
    let plot = Plot::new(
        "Figure 3: likelihood of the parameter's dispersion",
        "Dispersion of X",
        "Log-likelihood below its maximum",
    )
    .line("", Colour::Blue, &trials, &curve)
    .dots("estimate", Colour::Orange, &[estimate.value], &[0.0]);
    let caption = format!(
        "One frequency says little: the 95 % interval runs from {:.3} to {:.2}.",
        estimate.lower, estimate.upper
    );
    findings.report.heading("The dispersion of the parameter");
    findings.figure("fig3", &plot, &[("delta_x", &trials), ("log_likelihood", &curve)], &caption);
    Ok(())
}

/// Eq. 46 and the truncation errors of Eq. 45 at one trial point.
struct Trial {
    mass: f64,
    stiffness: f64,
    criterion: f64,
    errors: Vec<f64>,
}

pub fn dispersions(settings: Settings, findings: &mut Findings, solid: &Solid) -> Result<()> {
    let masses: &[f64] =
        settings.pick(&[0.2, 0.5, 0.9, 0.97], &[0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97]);
    let stiffnesses: &[f64] = settings.pick(&[0.05, 0.15, 0.9], &[0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.9]);
    let frf = sweep(4)?;
    let measured = solid.coarse();
    let observed = Mat::from_fn(1, 1800, |_, at| measured[(at % 300, at / 300)]);
    let trial = |(mass, stiffness): (f64, f64)| {
        let model = random_beam(&ALL_POINTS, mass, stiffness)?;
        let samples =
            MonteCarlo::new(settings.seed, 300).run(&frf.moduli(&model)?, Samples::new()).whole()?;
        let (criterion, expansion) =
            printed_log_likelihood(samples.to_matrix().as_ref(), observed.as_ref(), ORDER)?;
        Ok(Trial {
            mass,
            stiffness,
            criterion,
            errors: (1..=30).map(|order| expansion.truncation_error(order)).collect(),
        })
    };
    let grid: Vec<(f64, f64)> =
        masses.iter().flat_map(|&mass| stiffnesses.iter().map(move |&stiffness| (mass, stiffness))).collect();
    let trials: Vec<Trial> = grid.into_par_iter().map(trial).collect::<Result<_>>()?;
    let best = trials.iter().max_by(|a, b| a.criterion.total_cmp(&b.criterion)).context("no trials")?;
    let worst_errors: Vec<f64> =
        (0..30).map(|k| trials.iter().map(|trial| trial.errors[k]).fold(0.0, f64::max)).collect();
    findings.claim("delta_g", [best.mass, best.stiffness]);
    findings.claim("criter_y_15", worst_errors[ORDER - 1]);

    findings.report.heading("The dispersions of the modelling error");
    let orders: Vec<f64> = (1..=30).map(f64::from).collect();
    let plot =
        Plot::new("Figure 6, left: convergence of the reduction", "Order", "Share of the variance left out")
            .log_y();
    let columns = [("order", &orders[..]), ("criter_y", &worst_errors[..])];
    findings.figure(
        "fig6-left",
        &plot.line("", Colour::Blue, &orders, &worst_errors),
        &columns,
        "The largest over all trial dispersions.",
    );
    draw_criterion(findings, &trials, stiffnesses);
    if settings.size > Size::Small {
        sound_estimate(settings, findings, solid)?;
    }
    Ok(())
}

fn draw_criterion(findings: &mut Findings, trials: &[Trial], stiffnesses: &[f64]) {
    let of = |trials: &[Trial], value: fn(&Trial) -> f64| trials.iter().map(value).collect::<Vec<_>>();
    let mut plot = Plot::new("Figure 6, right: the criterion of Eq. 46", "Stiffness dispersion", "Criterion");
    for (k, curve) in trials.chunks(stiffnesses.len()).enumerate() {
        let (label, colour) = match curve[0].mass {
            0.9 => ("mass 0.9", Colour::Ink),
            0.97 => ("mass 0.97", Colour::Orange),
            _ => (if k == 0 { "mass 0.2 to 0.8" } else { "" }, Colour::Grey),
        };
        plot = plot.line(label, colour, stiffnesses, &of(curve, |trial| trial.criterion));
    }
    let [mass, stiffness, criterion] =
        [of(trials, |t| t.mass), of(trials, |t| t.stiffness), of(trials, |t| t.criterion)];
    let columns = [("delta_m", &mass[..]), ("delta_k", &stiffness[..]), ("criterion", &criterion[..])];
    findings.figure(
        "fig6-right",
        &plot,
        &columns,
        "The criterion rises with the mass dispersion up to the last value tried.",
    );
}

/// What our own estimator makes of the same solid.
fn sound_estimate(settings: Settings, findings: &mut Findings, solid: &Solid) -> Result<()> {
    let model = random_beam(&ALL_POINTS, 0.0, 0.0)?;
    let specimens =
        Specimens::align(&[solid.measurement()?], &sweep(4)?, model.nominal())?.with_noise(0.0)?;
    let unknown = [Operator::Mass, Operator::Stiffness];
    let found = DispersionModel::simulate(&model, &specimens, &unknown, MonteCarlo::new(settings.seed, 300))?
        .identify(&specimens)?;
    findings.report.paragraph(&format!(
        "Eq. 46 is no likelihood of fixed data, since its coordinates are scaled anew at each trial. The \
         estimator that uqdyn uses instead, which recovers known dispersions, gives {:.2} (mass) and {:.2} \
         (stiffness) here. Dispersions so large say that over the whole band the beam is a poor model of \
         the solid.",
        found.estimates()[0].value,
        found.estimates()[1].value
    ));
    Ok(())
}
