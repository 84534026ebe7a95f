//! Figure 8: confidence regions of the floor spectra.

use anyhow::Result;
use uq_nonlinear::{Basis, Dispersion, MixedModel, ModeRequest, Motion, Sharing, Study};
use uq_report::{Colour, Plot, significant};
use uq_stats::{BandPoint, MonteCarlo, QuantileType, Samples};

use super::{Findings, Settings, building};

/// The two ways to mend the printed standard deviations: the second, or the third.
const REPAIRS: [(&str, [f64; 3]); 2] =
    [("sigma_c2", building::SMALL_SCATTER), ("sigma_c3", [9e-5, 5e-3, 6.13e-2])];

pub fn compare(settings: Settings, findings: &mut Findings) -> Result<()> {
    let law = building::papers_law()?;
    let hz = building::frequencies_hz();
    let measures = building::measures()?.with_motion(Motion::Relative).with_unit(9.80665)?;
    // For each node, the mean width in decibels below and above 10 Hz.
    let widths = |band: &[BandPoint]| -> Vec<[f64; 2]> {
        let mean = |points: &[BandPoint]| {
            points.iter().map(|point| 20.0 * (point.upper / point.lower).log10()).sum::<f64>()
                / points.len() as f64
        };
        let split = hz.partition_point(|&hz| hz < 10.0);
        band.chunks(hz.len()).map(|node| [mean(&node[..split]), mean(&node[split..])]).collect()
    };

    for (name, deviations) in REPAIRS {
        let frame = building::frame(law, Some(&law.random(building::scatter(deviations))?), false)?;
        let reduced = frame.reduce(Basis::Corrected(ModeRequest::lowest(27), 2))?;
        let model = MixedModel::new(reduced, Dispersion::new(0.15, 0.15, 0.15), Sharing::Shared)?;
        let sample = |model: MixedModel| -> Result<_> {
            let study =
                Study::new(model, vec![building::motion()?], measures.clone())?.with_linear_comparison();
            let samples =
                MonteCarlo::new(settings.seed, settings.pick(40, 300)).run(&study, Samples::new()).whole()?;
            Ok((samples.band(0.95, QuantileType::IntegerPart)?, study.layout()))
        };
        let (band, layout) = sample(model.clone().as_printed())?;
        let scaled = sample(model)?.0;
        let scaled_widths = widths(&scaled[layout.spectra.clone()]);
        let inelastic = &band[layout.spectra];
        let linear = &band[layout.linear];
        let collapsed = band[layout.collapse].mean;
        findings.report.heading(&format!("Floor spectra, with {name} repaired"));
        findings.report.paragraph(&format!(
            "The curvatures have the standard deviations {deviations:?} 1/m. The spectra follow Eq. 18, on \
             the relative acceleration. {} % of the samples collapse. The table has the mean widths of the \
             bands; \"scaled\" is our default model, in which the stiffness error shrinks as the hinges \
             yield.",
            significant(100.0 * collapsed, 2)
        ));
        let linear_widths = widths(linear);
        let widths = widths(inelastic);
        let row = |node: usize| {
            let values = [
                building::HEIGHTS[node],
                linear_widths[node][0],
                widths[node][0],
                scaled_widths[node][0],
                linear_widths[node][1],
                widths[node][1],
                scaled_widths[node][1],
            ];
            values.map(|value| significant(value, 3)).to_vec()
        };
        let header = [
            "Height (m)",
            "Linear, to 10 Hz (dB)",
            "Inelastic",
            "Scaled",
            "Linear, above 10 Hz (dB)",
            "Inelastic",
            "Scaled",
        ];
        findings.report.table(&header, &Vec::from_iter(building::FLOORS.map(row)));
        if settings.pick(false, true) {
            let ratios = building::FLOORS.map(|node| widths[node][1] / linear_widths[node][1]);
            findings.claim(&format!("fig8.{name}.widening"), Vec::from_iter(ratios));
            findings.claim(&format!("fig8.{name}.base_over_roof"), widths[0][1] / widths[3][1]);
        }
        building::FLOORS.for_each(|node| draw(findings, name, node, &hz, [linear, inelastic]));
    }
    Ok(())
}

fn draw(findings: &mut Findings, name: &str, node: usize, hz: &[f64], bands: [&[BandPoint]; 2]) {
    let [linear, inelastic] = bands.map(|band| {
        let points = &band[node * hz.len()..][..hz.len()];
        [|point: &BandPoint| point.lower, |point: &BandPoint| point.upper]
            .map(|edge| Vec::from_iter(points.iter().map(edge)))
    });
    let title = format!("Figure 8: node A{} at {} m", node + 1, building::HEIGHTS[node]);
    let plot = Plot::new(&title, "Frequency (Hz)", "Pseudo-acceleration (g)")
        .log_x()
        .log_y()
        .band("linear", Colour::Orange, hz, &linear[0], &linear[1])
        .band("inelastic", Colour::Blue, hz, &inelastic[0], &inelastic[1]);
    let columns = [
        ("frequency_hz", hz),
        ("linear_lower", &linear[0]),
        ("linear_upper", &linear[1]),
        ("lower", &inelastic[0]),
        ("upper", &inelastic[1]),
    ];
    findings.figure(
        &format!("fig8-{name}-a{}", node + 1),
        &plot,
        &columns,
        "The 95 % confidence regions, at 5 % damping.",
    );
}
