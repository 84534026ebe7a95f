//! One interval on one truth: its measured coverage, and whether that is enough.

use uq_report::significant;

/// A shortfall of more standard errors than this is not put down to chance.
const STANDARD_ERRORS: f64 = 3.0;

/// What one simulated data set gave.
#[derive(Clone, Copy)]
pub struct Trial {
    /// 1 or 0; or, for a band, the share of its points that hold the truth.
    pub covered: f64,
    pub width: f64,
}

impl Trial {
    pub fn of(lower: f64, upper: f64, truth: f64) -> Self {
        Self { covered: f64::from((lower..=upper).contains(&truth)), width: upper - lower }
    }

    /// With the width over the truth.
    pub fn relative(lower: f64, upper: f64, truth: f64) -> Self {
        Self { width: (upper - lower) / truth.abs(), ..Self::of(lower, upper, truth) }
    }

    /// The points of one band, which are not independent and so count as one trial.
    pub fn mean_of(points: impl IntoIterator<Item = Self>) -> Self {
        let points = Vec::from_iter(points);
        let mean = |of: fn(&Self) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
        Self { covered: mean(|point| point.covered), width: mean(|point| point.width) }
    }
}

pub struct Row {
    interval: String,
    truth: String,
    nominal: f64,
    needed: Option<f64>,
    trials: Vec<Trial>,
    /// What the width is measured in, such as "of the truth".
    unit: &'static str,
    widest: f64,
}

impl Row {
    /// A 95 % interval that must hold its level.
    pub fn new(
        interval: impl Into<String>,
        truth: impl Into<String>,
        trials: impl IntoIterator<Item = Trial>,
        unit: &'static str,
    ) -> Self {
        Self {
            interval: interval.into(),
            truth: truth.into(),
            nominal: 0.95,
            needed: Some(0.95),
            trials: Vec::from_iter(trials),
            unit,
            widest: f64::MAX,
        }
    }

    /// For a claim of another level.
    pub fn at_level(self, level: f64) -> Self {
        Self { nominal: level, needed: Some(level), ..self }
    }

    /// For an approximate interval, of which the manual promises less than its nominal level.
    pub fn needing(self, coverage: f64) -> Self {
        Self { needed: Some(coverage), ..self }
    }

    /// For an interval that the program warns of or advises against. Its coverage is shown, not judged.
    pub fn unjudged(self) -> Self {
        Self { needed: None, ..self }
    }

    /// Fails if the median width is above this, at which the interval would say little.
    pub fn no_wider_than(self, widest: f64) -> Self {
        Self { widest, ..self }
    }

    fn coverage(&self) -> f64 {
        Trial::mean_of(self.trials.iter().copied()).covered
    }

    fn median_width(&self) -> f64 {
        let mut widths = Vec::from_iter(self.trials.iter().map(|trial| trial.width));
        widths.sort_by(f64::total_cmp);
        widths[widths.len() / 2]
    }

    /// The standard error of the measured coverage, if the true one were `needed`.
    fn standard_error(&self, needed: f64) -> f64 {
        let count = self.trials.len() as f64;
        let binomial = needed * (1.0 - needed);
        let coverage = self.coverage();
        let squares: f64 = self.trials.iter().map(|trial| (trial.covered - coverage).powi(2)).sum();
        let are_shares = self.trials.iter().any(|trial| trial.covered.fract() != 0.0);
        let variance = if are_shares { binomial.min(squares / (count - 1.0)) } else { binomial };
        (variance / count).sqrt()
    }

    pub fn holds(&self) -> bool {
        self.needed.is_none_or(|needed| {
            let least = needed - STANDARD_ERRORS * self.standard_error(needed);
            self.coverage() >= least && self.median_width() <= self.widest
        })
    }
}

pub fn table(rows: &[Row]) -> String {
    let mut text =
        String::from("| Interval | Truth | Nominal | Needed | Measured | Trials | Median width |\n");
    text += "|---|---|---|---|---|---|---|\n";
    let percent = |share: f64| format!("{:.0} %", 100.0 * share);
    for row in rows {
        let failure = if row.holds() { "" } else { " **fails**" };
        let width = format!("{} {}", significant(row.median_width(), 2), row.unit);
        let cells = [
            row.interval.clone(),
            row.truth.clone(),
            percent(row.nominal),
            row.needed.map_or("not judged".into(), percent),
            format!("{:.1} %{failure}", 100.0 * row.coverage()),
            row.trials.len().to_string(),
            if row.unit.is_empty() { String::new() } else { width },
        ];
        text += &format!("| {} |\n", cells.join(" | "));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(covered: usize) -> Row {
        let trials = (0..1000).map(|trial| Trial::of(0.0, 1.0, if trial < covered { 0.5 } else { 2.0 }));
        Row::new("", "", trials, "")
    }

    #[test]
    fn a_shortfall_beyond_chance_fails_and_so_does_a_wide_interval() {
        assert!(row(935).holds() && !row(925).holds());
        assert!(row(925).needing(0.9).holds() && row(10).unjudged().holds());
        assert!(!row(1000).no_wider_than(0.9).holds() && !row(960).at_level(0.99).holds());
    }
}
