//! Figures 5 to 7: the reduced model against the full one.

use anyhow::Result;
use uq_nonlinear::{Basis, ModeRequest, Response};
use uq_report::{Colour, Plot};

use super::{Findings, building};

const SIZES: [usize; 16] =
    [5, 27, 100, 200, 400, 600, 800, 1000, 1200, 1400, 1600, 1700, 1800, 1900, 1950, 1996];
const ROOF: usize = 3;

/// The base shear of the column that carries the nodes A.
const SHEAR: usize = 5;

pub fn compare(findings: &mut Findings) -> Result<()> {
    let frame = building::frame(building::papers_law()?, None, true)?;
    let motion = building::motion()?;
    let full = frame.respond(&motion)?;
    let complete = frame.reduce(Basis::Complete)?;
    let corrected = frame.reduce(Basis::Corrected(ModeRequest::lowest(27), 2))?;
    let corrected_size = corrected.size() as f64;
    let corrected = corrected.respond(&motion)?;
    let plain = SIZES.iter().map(|&size| complete.truncated(size)?.respond(&motion));
    let plain: Vec<Response> = plain.collect::<Result<_, _>>()?;

    let conv1 = |response: &Response| response.squared_integral(building::FLOORS.end..usize::MAX);
    let sizes = SIZES.map(|size| size as f64);
    let values = Vec::from_iter(plain.iter().map(conv1));
    findings.report.heading("Convergence of the reduced model");
    let plot = Plot::new("Figure 5: convergence of the shear forces", "Basis vectors n", "Conv1 (N² s)")
        .log_y()
        .line("full model", Colour::Ink, &[0.0, 1996.0], &[conv1(&full); 2])
        .line("modes", Colour::Blue, &sizes, &values)
        .dots("", Colour::Blue, &sizes, &values)
        .dots("27 modes and static correction", Colour::Orange, &[corrected_size], &[conv1(&corrected)]);
    let caption = "Over the twelve base shears. The hinges' rotations lie in the highest modes, so nearly \
                   all are needed.";
    findings.figure("fig5", &plot, &[("vectors", &sizes), ("conv1", &values)], caption);
    let miss = |response: &Response| (conv1(response) / conv1(&full) - 1.0).abs();
    findings.claim("fig5.in_band_modes", miss(&plain[1]));
    findings.claim("fig5.converged", [miss(&plain[SIZES.len() - 1]), miss(&corrected)]);

    let history = |response: &Response, gauge: usize| {
        Vec::from_iter(response.displacements().col(gauge).iter().copied())
    };
    let times: Vec<f64> = (0..motion.acceleration().len()).map(|k| k as f64 * motion.step()).collect();
    let models = [
        ("1400 modes", Colour::Grey, &plain[9]),
        ("full model", Colour::Ink, &full),
        ("27 modes and static correction", Colour::Orange, &corrected),
    ];
    let [roofs, shears] = [ROOF, SHEAR].map(|gauge| models.map(|model| history(model.2, gauge)));
    let mut against_time = Plot::new("Figure 6: displacement of the roof", "Time (s)", "Displacement (m)");
    let mut loops = Plot::new(
        "Figure 7: shear against displacement",
        "Displacement of the roof (m)",
        "Base shear of the column (N)",
    );
    for (k, (label, colour, _)) in models.into_iter().enumerate() {
        against_time = against_time.line(label, colour, &times, &roofs[k]);
        if k > 0 {
            loops = loops.line(label, colour, &roofs[k], &shears[k]);
        }
    }
    let columns =
        [("time_s", &times[..]), ("modes_1400", &roofs[0]), ("full", &roofs[1]), ("corrected", &roofs[2])];
    findings.figure(
        "fig6",
        &against_time,
        &columns,
        "The corrected basis hides the full model. The paper's 1400 belongs to its own mesh.",
    );
    let with_shears = [
        &columns[..],
        &[("shear_1400", &shears[0]), ("shear_full", &shears[1]), ("shear_corrected", &shears[2])],
    ]
    .concat();
    findings.figure(
        "fig7",
        &loops,
        &with_shears,
        "With 1400 modes the hinges cannot turn, and the shear is over ten times too large to draw here.",
    );
    for (id, gauge) in [("fig6.displacement", ROOF), ("fig7.shear", SHEAR)] {
        let [reduced, exact] = [&corrected, &full].map(|response| response.displacements().col(gauge));
        findings.claim(id, (reduced - exact).norm_max() / exact.norm_max());
    }
    Ok(())
}
