//! The averages of a curve that a stage of the fit compares.

/// A specimen counts as so many independent points, however finely it was measured.
const INDEPENDENT_POINTS: f64 = 100.0;

/// A weighted mean of some neighbouring lines.
struct Bin {
    first_line: usize,
    shares: Vec<f64>,
}

pub struct Smoothing {
    /// Empty where each line is compared as it is.
    bins: Vec<Bin>,
    /// The weight of each average of one curve. They are even in `√ω`.
    pub weights: Vec<f64>,
}

impl Smoothing {
    pub fn none(omega: &[f64], curves: usize) -> Self {
        let last = omega.len() - 1;
        let span = |line: usize| omega[(line + 1).min(last)].sqrt() - omega[line.saturating_sub(1)].sqrt();
        Self::weighted(Vec::new(), (0..=last).map(span).collect(), curves)
    }

    /// Triangles of this half-width in `ln ω`, half of it apart.
    pub fn triangles(omega: &[f64], half_width: f64, curves: usize) -> Self {
        let places: Vec<f64> = omega.iter().map(|omega| omega.ln()).collect();
        let count = ((places[places.len() - 1] - places[0]) / (half_width / 2.0)) as usize + 2;
        let mut bins = Vec::new();
        let mut weights = Vec::new();
        for centre in (0..count).map(|k| places[0] + k as f64 * half_width / 2.0) {
            let first_line = places.partition_point(|&place| place <= centre - half_width);
            let inside = places[first_line..].iter().take_while(|&&place| place < centre + half_width);
            let mut shares: Vec<f64> =
                inside.map(|place| 1.0 - (place - centre).abs() / half_width).collect();
            let total: f64 = shares.iter().sum();
            if total > 0.0 {
                shares.iter_mut().for_each(|share| *share /= total);
                bins.push(Bin { first_line, shares });
                weights.push((centre / 2.0).exp());
            }
        }
        Self::weighted(bins, weights, curves)
    }

    fn weighted(bins: Vec<Bin>, mut weights: Vec<f64>, curves: usize) -> Self {
        let scale = INDEPENDENT_POINTS / curves as f64 / weights.iter().sum::<f64>();
        weights.iter_mut().for_each(|weight| *weight *= scale);
        Self { bins, weights }
    }

    pub fn apply(&self, lines: &[f64], averages: &mut [f64]) {
        if self.bins.is_empty() {
            return averages.copy_from_slice(lines);
        }
        for (average, bin) in averages.iter_mut().zip(&self.bins) {
            *average =
                bin.shares.iter().zip(&lines[bin.first_line..]).map(|(share, value)| share * value).sum();
        }
    }
}
