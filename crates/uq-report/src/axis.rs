use crate::text::significant;

/// Decades shown below the largest value; anything lower is round-off.
const MAX_DECADES: f64 = 12.0;

/// A range of values mapped to a range of pixels.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    log: bool,
    /// Logarithms on a log axis.
    low: f64,
    high: f64,
    pixels: (f64, f64),
}

impl Axis {
    /// The axis that holds the values with a margin, given as a share of their range.
    pub fn fit(values: impl Iterator<Item = f64>, log: bool, margin: f64, pixels: (f64, f64)) -> Self {
        let shown = values.filter(|value| value.abs() < 1e300 && (!log || *value > 0.0));
        let (mut low, mut high) =
            shown.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)));
        if low > high {
            low = 1.0;
            high = 1.0;
        }
        if log {
            low = low.log10().max(high.log10() - MAX_DECADES);
            high = high.log10();
        }
        let flat = high - low <= 1e-9 * high.abs().max(1e-280);
        let pad = if !flat {
            margin * (high - low)
        } else if log || high.abs() < 1e-280 {
            1.0
        } else {
            high.abs() / 2.0
        };
        Self { log, low: low - pad, high: high + pad, pixels }
    }

    /// The values per pixel.
    pub fn scale(&self) -> f64 {
        (self.high - self.low) / (self.pixels.1 - self.pixels.0).abs()
    }

    /// The axis about the same centre at another scale.
    pub fn at_scale(self, scale: f64) -> Self {
        let centre = self.low.midpoint(self.high);
        let reach = scale * (self.pixels.1 - self.pixels.0).abs() / 2.0;
        Self { low: centre - reach, high: centre + reach, ..self }
    }

    /// The pixel of a value, kept within the frame.
    pub fn pixel(&self, value: f64) -> f64 {
        let position = if self.log { value.max(0.0).log10() } else { value };
        let share = ((position - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        self.pixels.0 + share * (self.pixels.1 - self.pixels.0)
    }

    /// Round values with their labels.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        let values: Vec<f64> = if !self.log {
            round_steps(self.low, self.high)
        } else if span < 0.8 {
            round_steps(10f64.powf(self.low), 10f64.powf(self.high))
        } else {
            let factors: &[f64] = if span < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let decades =
                (self.low.floor() as i32..=self.high.ceil() as i32).step_by((span / 8.0).ceil() as usize);
            let all =
                decades.flat_map(|decade| factors.iter().map(move |factor| factor * 10f64.powi(decade)));
            all.filter(|value| (self.low - 1e-9..=self.high + 1e-9).contains(&value.log10())).collect()
        };
        // One notation along the axis.
        let exponents = values.iter().any(|&value| significant(value, 11).contains('e'));
        let label = |value: f64| match significant(value, 11) {
            plain if !exponents || value == 0.0 => plain,
            text => format!("{:e}", text.parse().unwrap_or(value)),
        };
        values.into_iter().map(|value| (value, label(value))).collect()
    }
}

fn round_steps(low: f64, high: f64) -> Vec<f64> {
    let least = (high - low) / 8.0;
    let unit = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * unit)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * unit);
    let first = (low / step - 1e-9).ceil();
    (0..10).map(|k| (first + f64::from(k)) * step).take_while(|&value| value <= high + 1e-9 * step).collect()
}
