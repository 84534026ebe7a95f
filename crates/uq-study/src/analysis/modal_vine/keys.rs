//! The `[modal-vine]` table.

use std::f64::consts::TAU;

use uq_modal::{Dependence, ModalRuns, ModalVine, Sweep, Transfer, Unselected};

use super::ModalVineStudy;
use super::runs::{Constants, RunTable};
use crate::analysis::vine::pair_keys;
use crate::keys::*;
use crate::run::sampling::SampleCount;

/// The most runs times frequencies.
const MAX_RESPONSES: usize = 20_000_000;

pub const TRANSFERS: Choice<Transfer> = Choice(&[
    ("transmissibility", Transfer::Transmissibility),
    ("flexibility", Transfer::Flexibility),
    ("stiffness", Transfer::Stiffness),
]);

const DATA: Required<File> =
    key("data", File, "A table with the modal parameters of each run.").required("data = \"runs.csv\"");
const TRANSFER: Required<Choice<Transfer>> =
    key("transfer", TRANSFERS, "The transfer function.").required("transfer = \"transmissibility\"");
const STATIC: Key<Number> = key("static", Number::ANY, "Its static term, unless that is a column.");
const MASS: Key<Number> =
    key("mass", Number::ANY, "For a stiffness, the total mass, unless that is a column.");
const DAMPING_RATIO: Required<Number> = key(
    "damping_ratio",
    Number::above(0.0).below(1.0).hinting(", such as 0.02 for 2 %"),
    "The damping ratio of all modes.",
)
.required("damping_ratio = 0.02");
const FREQUENCIES: Required<Grid> = key("frequencies_hz", Grid, "The frequencies, as in an FRF study.")
    .required("frequencies_hz = { from = 1.0, to = 200.0, step = 1.0 }");
const PROBABILITY: Defaulted<Number> =
    key("probability", Number::PROBABILITY, "The probability of the quantile.").or(0.99);
const TOLERANCE: Defaulted<Number> = key(
    "tolerance",
    Number::at_least(0.0).below(1.0),
    "Modes are selected until the modulus's mean square error has fallen to this share.",
)
.or(1e-6);
const UNSELECTED: Defaulted<Choice<Unselected>> = key(
    "unselected",
    Choice(&[("mean", Unselected::AtMean), ("dropped", Unselected::Dropped)]),
    "What becomes of the other modes.",
)
.or(Unselected::AtMean);
const DEPENDENCE: Defaulted<Choice<Dependence>> = key(
    "dependence",
    Choice(&[
        ("by-strength", Dependence::ByStrength),
        ("by-mode", Dependence::ByMode),
        ("regular", Dependence::Regular),
        ("independent", Dependence::Independent),
    ]),
    "The vine. The first two are the paper's D-vines S2 and S1.",
)
.or(Dependence::ByStrength);
const MERGE_BELOW: Key<Number> = key(
    "merge_below",
    Number::above(0.0).below(1.0).hinting(", such as 1e-6"),
    "Undoes crossings with silent modes, whose effective parameter is below this share of the largest.",
);
const RESAMPLES: Defaulted<Count> = key(
    "resamples",
    Count::within(0, 10_000),
    "The bootstrap resamples for the interval: none, or at least 10.",
)
.or(40);

const MODAL_VINE: Required<Table> = key(
    "modal-vine",
    Table(&[
        &DATA,
        &TRANSFER,
        &STATIC,
        &MASS,
        &DAMPING_RATIO,
        &FREQUENCIES,
        &PROBABILITY,
        &TOLERANCE,
        &UNSELECTED,
        &DEPENDENCE,
        &MERGE_BELOW,
        &RESAMPLES,
        &pair_keys::KEYS,
    ]),
    "A high quantile from few runs.",
)
.required("[modal-vine]");

pub const KEYS: Table = Table(&[&MODAL_VINE]);

impl ModalVineStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let section = MODAL_VINE.read(root)?;
        let method = read_method(&section);
        let transfer = TRANSFER.read(&section)?;
        let runs = read_runs(&section, transfer)?;
        let damping = DAMPING_RATIO.read(&section)?;
        let hz = FREQUENCIES.read(&section)?;

        let grid = FREQUENCIES.need(&section)?;
        if hz.len() * runs.runs().len() > MAX_RESPONSES {
            return grid.refuse(
                format!("frequencies times runs exceed the limit of {MAX_RESPONSES}"),
                "take fewer frequencies",
            );
        }
        samples.check_memory(&root.reader, 8 * runs.mode_count() + 16)?;
        let sweep =
            grid.accept(Sweep::new(hz.iter().map(|hz| TAU * hz).collect(), damping), "correct the grid")?;
        if is_too_coarse(&hz, &runs, damping) {
            root.reader.warn(
                "The frequency step is over twice the width of a resonance, so peaks may fall between the \
                 points.",
            );
        }
        Ok(Self { runs, transfer, hz, sweep, method })
    }
}

/// A faulty key is recorded and left at its default.
fn read_method(section: &Section) -> ModalVine {
    let mut method = ModalVine::default();
    method.pairs = pair_keys::read(section);
    method.probability = PROBABILITY.read(section);
    method.tolerance = TOLERANCE.read(section);
    method.unselected = UNSELECTED.read(section);
    method.dependence = DEPENDENCE.read(section);
    method.resamples = RESAMPLES.read(section);
    if (1..10).contains(&method.resamples) {
        let cause = "under 10 resamples give no usable interval";
        section.reader.report(RESAMPLES.place(section).fault(cause, "take 40, or 0 for none"));
    }
    method
}

fn read_runs(section: &Section, transfer: Transfer) -> Read<ModalRuns> {
    let reader = &section.reader;
    if transfer != Transfer::Stiffness {
        section.forbid(&[&MASS], "unless the transfer function is a stiffness");
    }
    let constants = Constants { static_term: STATIC.try_read(section)?, mass: MASS.try_read(section)? };
    let data = DATA.read(section)?;
    let file = data.file(|bytes| uq_io::Table::read(bytes, &["effective_1"]))?;
    data.warn_of(file.content.warnings());

    let mut table = RunTable::new(&file.content);
    let runs = file.extract(reader, |_| table.runs(transfer, constants))?;
    if !table.unused.is_empty() {
        reader.warn(format!("These columns of the runs are not used: {}.", table.unused.join(", ")));
    }
    match MERGE_BELOW.read(section) {
        Some(level) => MERGE_BELOW.need(section)?.accept(runs.merged(level), "take 1e-6, for example"),
        None => Ok(runs),
    }
}

fn is_too_coarse(hz: &[f64], runs: &ModalRuns, damping: f64) -> bool {
    let peaks: Vec<f64> =
        runs.runs()[0].eigenvalues().iter().map(|eigenvalue| eigenvalue.sqrt() / TAU).collect();
    let steps_over = |step: &[f64], peak: f64| {
        (step[0]..step[1]).contains(&peak) && step[1] - step[0] > 4.0 * damping * peak
    };
    hz.windows(2).any(|step| peaks.iter().any(|&peak| steps_over(step, peak)))
}
