//! The kinds of figure that both examples have.

use anyhow::Result;
use uq_modal::{ModalRuns, ModalTerms, Sweep, Unselected};
use uq_report::{Colour, Plot};

use super::super::Findings;
use super::compare::{Errors, METHODS, SIZES};
use super::ranks::pairs;

const COLOURS: [Colour; 4] = [Colour::Green, Colour::Purple, Colour::Blue, Colour::Orange];

/// Curves against one abscissa.
fn curves(
    findings: &mut Findings,
    name: &str,
    plot: Plot,
    x: (&str, &[f64]),
    series: &[(&str, Colour, &[f64])],
    caption: &str,
) {
    let plot = series.iter().fold(plot, |plot, &(label, colour, y)| plot.line(label, colour, x.1, y));
    let columns: Vec<_> = [x].into_iter().chain(series.iter().map(|series| (series.0, series.2))).collect();
    findings.figure(name, &plot, &columns, caption);
}

fn title(name: &str) -> String {
    name.replace("fig", "Fig. ")
}

fn spectrum(name: &str) -> Plot {
    Plot::new(&title(name), "Angular frequency (rad/s)", "Transmissibility").log_y()
}

pub fn reference(
    findings: &mut Findings,
    name: &str,
    sweep: &Sweep,
    nominal: &ModalTerms,
    quantile: &[f64],
    runs: usize,
) {
    let nominal: Vec<f64> = nominal.response(sweep).iter().map(|value| value.norm()).collect();
    let series = [("Nominal", Colour::Ink, &nominal[..]), ("99 % quantile", Colour::Blue, quantile)];
    curves(
        findings,
        name,
        spectrum(name),
        ("omega", sweep.omega()),
        &series,
        &format!("The reference, from {runs} runs."),
    );
}

pub fn mean_curves(
    findings: &mut Findings,
    name: &str,
    sweep: &Sweep,
    reference: &[f64],
    errors: &Errors,
    modes: usize,
) {
    let mut series: Vec<_> = (1..4).map(|k| (METHODS[k], COLOURS[k], &errors.curves[k][..])).collect();
    series.push(("Reference", Colour::Ink, reference));
    let caption =
        format!("The 99 % quantile from 30 runs and {modes} modes, on average over the replicates.");
    curves(findings, name, spectrum(name), ("omega", sweep.omega()), &series, &caption);
}

pub fn criterion(findings: &mut Findings, name: &str, errors: &[Errors], modes: usize) {
    let by_method = [0, 1, 2, 3].map(|k| errors.iter().map(|errors| errors.criterion[k]).collect::<Vec<_>>());
    let series = [0, 1, 2, 3].map(|k| (METHODS[k], COLOURS[k], &by_method[k][..]));
    let plot = Plot::new(&title(name), "Runs", "Mean relative error (Eq. 11)");
    let caption =
        format!("The error of the 99 % quantile with {modes} modes, on average over the replicates.");
    curves(findings, name, plot, ("runs", &SIZES.map(|size| size as f64)), &series, &caption);
}

/// Both halves of Figs 5 and 9. `sample` gives so many runs.
pub fn selection(
    findings: &mut Findings,
    name: &str,
    sweep: &Sweep,
    sample: impl Fn(usize) -> Result<ModalRuns>,
) -> Result<()> {
    let select = |&size: &usize| Ok(sample(size)?.select(sweep, 1e-14, Unselected::Dropped)?);
    let steps: Vec<_> = SIZES.iter().map(select).collect::<Result<_>>()?;
    let count = steps.iter().map(Vec::len).min().unwrap_or(1) - 1;
    let modes: Vec<f64> = (1..=count).map(|modes| modes as f64).collect();
    let errors: Vec<Vec<f64>> =
        steps.iter().map(|steps| steps[..count].iter().map(|step| step.error).collect()).collect();
    let differences = steps.iter().map(|own| {
        let others = |kept: usize| {
            own[..kept]
                .iter()
                .filter(|step| steps[4][..kept].iter().all(|other| other.mode != step.mode))
                .count()
        };
        (1..=count).map(|kept| others(kept) as f64).collect()
    });
    let labels = SIZES.map(|size| format!("{size} runs"));
    for (half, values, axis, caption) in [
        ("a", errors, "Relative error (Eq. 10)", "The error left as modes are selected."),
        (
            "b",
            differences.collect(),
            "Modes that differ",
            "The selected modes that are not among those selected from 100 runs.",
        ),
    ] {
        let name = format!("{name}{half}");
        let plot = Plot::new(&title(&name), "Modes selected", axis);
        let series: Vec<_> =
            (0..5).map(|k| (labels[k].as_str(), Colour::SERIES[k], &values[k][..])).collect();
        curves(
            findings,
            &name,
            if half == "a" { plot.log_y() } else { plot },
            ("modes", &modes),
            &series,
            caption,
        );
    }
    Ok(())
}

pub fn variable_names(modes: usize) -> Vec<String> {
    (1..=modes).flat_map(|mode| [format!("L{mode}"), format!("T{mode}")]).collect()
}

/// A square for each pair, whose side fills its cell at the value `full`: one set of values below
/// the diagonal and one above.
pub fn matrix(
    findings: &mut Findings,
    name: &str,
    modes: usize,
    sides: [(&str, &[f64]); 2],
    full: f64,
    caption: &str,
) {
    let cells = pairs(2 * modes);
    let mut plot =
        Plot::new(&title(name), "Variable, in the order of the rows", "").rows(&variable_names(modes));
    for (side, (label, values)) in sides.into_iter().enumerate() {
        let square = |(cell, value): (&[usize; 2], &f64)| {
            [-0.5, 0.5].map(|sign| {
                [cell[1 - side] as f64 + 1.0, cell[side] as f64].map(|centre| centre + sign * value / full)
            })
        };
        let squares: Vec<_> = cells.iter().zip(values).filter(|pair| *pair.1 > 0.0).map(square).collect();
        plot = plot.boxes(label, Colour::SERIES[side], &squares);
    }
    let [first, second] =
        [0, 1].map(|side| cells.iter().map(|cell| cell[side] as f64 + 1.0).collect::<Vec<_>>());
    let caption =
        format!("{caption} L is an eigenvalue and T an effective parameter; a full cell is {full}.");
    findings.figure(name, &plot, &[("first", &first), ("second", &second), sides[0], sides[1]], &caption);
}

pub fn tau_matrix(findings: &mut Findings, name: &str, modes: usize, taus: &[f64]) {
    let [positive, negative] =
        [1.0, -1.0].map(|sign| taus.iter().map(|tau| (sign * tau).max(0.0)).collect::<Vec<_>>());
    matrix(
        findings,
        name,
        modes,
        [("Positive", &positive), ("Negative", &negative)],
        1.0,
        "Kendall's tau of the reference.",
    );
}
