//! Grids of frequencies and times.

use super::Value;

pub const MAX_POINTS: usize = 1_000_000;

/// A list of frequencies, `{ from, to, step }`, or `{ from, to, points, spacing }`.
pub fn frequencies(value: &Value<'_>) -> Option<Vec<f64>> {
    if !value.is_table() {
        let list = value.each(|item| item.non_negative())?;
        return if list.is_sorted_by(|a, b| a < b) {
            Some(list)
        } else {
            value.fail("the frequencies do not rise", "sort them, and list each once")
        };
    }
    let grid = value.table(&["from", "to", "step", "points", "spacing"])?;
    let from = grid.require("from", "from = 1.0").and_then(|from| from.non_negative());
    let to = grid.require("to", "to = 500.0").and_then(|to| to.non_negative());
    let (key, density) = grid.one_of(&["step", "points"], "step = 1.0")?;
    if from? > to? {
        return value.fail("`from` is above `to`", "swap them");
    }
    if key == "step" {
        grid.forbid(&["spacing"], "with `step`");
        return stepped(&density, from?, to?, density.positive()?);
    }
    let (from, to, points) = (from?, to?, density.count(2..=MAX_POINTS));
    let log = grid
        .get("spacing")
        .map_or(Some(false), |spacing| spacing.choice(&[("linear", false), ("log", true)]))?;
    if log && from == 0.0 {
        return value.fail("a logarithmic grid cannot start at 0", "raise `from`");
    }
    let shares = (0..points?).map(|k| k as f64 / (points.unwrap_or(2) - 1) as f64);
    Some(
        shares
            .map(|share| tidy(if log { from * (to / from).powf(share) } else { from + (to - from) * share }))
            .collect(),
    )
}

/// `from`, `from + step` and so on, up to `to`. Too many points are blamed on `value`.
pub fn stepped(value: &Value<'_>, from: f64, to: f64, step: f64) -> Option<Vec<f64>> {
    let points = ((to - from) / step + 1e-6).floor() + 1.0;
    if points > MAX_POINTS as f64 {
        return value.fail(
            format!("the grid has {points:e} points, above the limit of {MAX_POINTS}"),
            "take a larger step",
        );
    }
    Some((0..points as usize).map(|k| tidy(from + k as f64 * step)).collect())
}

/// Rounds away the binary dust of 0.1 + 2 x 0.1.
fn tidy(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}
