//! Figures 9 to 12: the chaos with random coefficients of section 5.2.

use anyhow::Result;
use uq_pce::{Basis, MatRef, Projection, Quadrature, VarianceSplit};
use uq_report::{Colour, Plot};
use uq_stats::{KarhunenLoeve, KernelDensity, MonteCarlo, Sampler, Samples};

use super::{Findings, SHOWN, Settings, random_beam, sweep};

const ORDER: usize = 15;
const DEGREE: usize = 8;
const COEFFICIENT_ORDER: usize = 30;

pub fn expand(settings: Settings, findings: &mut Findings) -> Result<()> {
    let (germs, draws) = settings.pick((20, 100), (100, 200));
    let frf = sweep(4)?;
    let model = random_beam(&SHOWN, 0.9, 0.15)?;
    let sampler = frf.moduli(&model)?;
    let law = model.laws()[0];
    let responses = MonteCarlo::new(settings.seed, settings.pick(400, germs * draws))
        .starting_at(draws)
        .run(&sampler, Samples::new())
        .whole()?;
    let reduction = KarhunenLoeve::new(responses.to_matrix().as_ref(), ORDER)?;
    drop(responses);

    // Gauss points in place of the paper's random ones, with which Eq. 52 is unstable.
    let projection = Projection::new(Basis::hermite(1, DEGREE)?, Quadrature::gauss_hermite(1, germs)?)?;
    let coordinates = |germ: &[f64], id, (workspace, moduli): &mut (_, Vec<f64>), z: &mut [f64]| {
        sampler.sample_at(&[law.at_normal_germ(germ[0])], id, workspace, moduli)?;
        let found = reduction.coordinates(MatRef::from_row_major_slice(moduli, 1, moduli.len()))?;
        z.iter_mut().zip(found.row(0).iter()).for_each(|(z, found)| *z = *found);
        Ok::<(), uq_modal::Error>(())
    };
    let workspace = || (sampler.workspace(), vec![0.0; sampler.width()]);
    let chaos =
        projection.expand(MonteCarlo::new(settings.seed, draws), ORDER, workspace, coordinates)?.whole()?;
    let (_, expansion) = chaos.reduce(COEFFICIENT_ORDER)?;
    findings.claim("criter_b_30", expansion.truncation_error(COEFFICIENT_ORDER));

    let sum = |of: fn(&VarianceSplit) -> f64| chaos.variance_split().iter().map(of).sum::<f64>();
    let percent = |of| 100.0 * sum(of) / sum(VarianceSplit::total);
    findings.report.heading("Chaos with random coefficients");
    findings.report.paragraph(&format!(
        "Of the variance of the {ORDER} coordinates, {:.0} % comes from the parameter alone, {:.0} % from \
         the modelling error alone and {:.0} % from both; degree {DEGREE} misses {:.0} %. The second share \
         is the constant term, which Eq. 51 leaves out. With it the coefficients number 135, not 120.",
        percent(|split| split.parameters),
        percent(|split| split.modelling),
        percent(|split| split.interaction),
        percent(|split| split.unresolved)
    ));
    let (orders, errors): (Vec<f64>, Vec<f64>) =
        (1..=60).map(|order| (order as f64, expansion.truncation_error(order))).unzip();
    let plot = Plot::new(
        "Figure 9: convergence of the reduction of the coefficients",
        "Order",
        "Share of the variance left out",
    )
    .log_y();
    findings.figure(
        "fig9",
        &plot.line("", Colour::Blue, &orders, &errors),
        &[("order", &orders), ("criter_b", &errors)],
        "Eq. 58.",
    );

    let variables = expansion.coordinates(chaos.coefficients())?;
    let values: Vec<f64> = (-100..=100).map(|k| f64::from(k) / 20.0).collect();
    for (panel, number) in [1, 2, 3, 4, 10, 20].into_iter().enumerate() {
        let figure = 10 + panel / 2;
        let density = KernelDensity::new(variables.col_as_slice(number - 1))?;
        let curve: Vec<f64> = values.iter().map(|&value| density.pdf(value)).collect();
        let plot =
            Plot::new(&format!("Figure {figure}: density of H{number}"), &format!("H{number}"), "Density")
                .line("", Colour::Blue, &values, &curve);
        let caption = format!("From {draws} draws. The sign of each variable is arbitrary.");
        findings.figure(
            &format!("fig{figure}-h{number}"),
            &plot,
            &[("value", &values), ("density", &curve)],
            &caption,
        );
    }
    Ok(())
}
