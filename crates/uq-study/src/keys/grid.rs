//! Grids of frequencies and times.

use super::*;

const MAX_POINTS: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Spacing {
    Linear,
    Logarithmic,
}

const FROM: Required<Number> =
    key("from", Number::NON_NEGATIVE, "The first frequency, in Hz.").required("from = 1.0");
const TO: Required<Number> =
    key("to", Number::NON_NEGATIVE, "The last frequency, in Hz.").required("to = 500.0");
const STEP: Key<Number> =
    key("step", Number::POSITIVE, "The distance between frequencies.").written_as("step = 1.0");
const POINTS: Key<Count> =
    key("points", Count::within(2, MAX_POINTS), "The number of frequencies, in place of `step`.");
const SPACING: Defaulted<Choice<Spacing>> = key(
    "spacing",
    Choice(&[("linear", Spacing::Linear), ("log", Spacing::Logarithmic)]),
    "How the `points` are spread.",
)
.or(Spacing::Linear);

const LISTED: List<Number> = List(Number::NON_NEGATIVE);
const RANGE: Table = Table(&[&FROM, &TO, &STEP, &POINTS, &SPACING]);

/// Frequencies in Hz: a list, `{ from, to, step }`, or `{ from, to, points, spacing }`.
pub struct Grid;

impl Form for Grid {
    fn shape(&self) -> Shape<'_> {
        Shape::Either(&[&LISTED, &RANGE])
    }
}

impl Type for Grid {
    type Output = Vec<f64>;

    fn read(&self, value: &Value) -> Read<Vec<f64>> {
        if value.is_table() {
            return read_range(&RANGE.read(value)?);
        }
        let listed = LISTED.read(value)?;
        if !listed.is_sorted_by(|a, b| a < b) {
            return value.refuse("the frequencies do not rise", "sort them, and list each once");
        }
        Ok(listed)
    }
}

fn read_range(range: &Section) -> Read<Vec<f64>> {
    let density = range.need_one_of(&[&STEP, &POINTS]);
    let from = FROM.read(range)?;
    let to = TO.read(range)?;
    if from > to {
        return range.refuse("`from` is above `to`", "swap them");
    }
    let density = density?;
    if STEP.is_in(range) {
        range.forbid(&[&SPACING], "with `step`");
        return stepped_grid(&density, from, to, STEP.require(range)?);
    }
    let spacing = SPACING.read(range);
    if spacing == Spacing::Logarithmic && from == 0.0 {
        return range.refuse("a logarithmic grid cannot start at 0", "raise `from`");
    }
    let points = POINTS.require(range)?;
    let at = |point: usize| {
        let share = point as f64 / (points - 1) as f64;
        match spacing {
            Spacing::Linear => from + (to - from) * share,
            Spacing::Logarithmic => from * (to / from).powf(share),
        }
    };
    Ok((0..points).map(at).map(tidy).collect())
}

/// `from`, `from + step` and so on, up to `to`. Too many points are blamed on `value`.
pub fn stepped_grid(value: &Value, from: f64, to: f64, step: f64) -> Read<Vec<f64>> {
    let points = ((to - from) / step + 1e-6).floor() + 1.0;
    if points > MAX_POINTS as f64 {
        let cause = format!("the grid has {points:e} points, above the limit of {MAX_POINTS}");
        return value.refuse(cause, "take a larger step");
    }
    Ok((0..points as usize).map(|k| tidy(from + k as f64 * step)).collect())
}

/// Rounds away the binary dust of 0.1 + 2 x 0.1.
fn tidy(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}
