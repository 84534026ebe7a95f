//! The quantiles of a kernel estimate, from a table whose cost does not grow with the sample.

use uq_stats::standard_normal;

/// Nodes per bandwidth.
const DENSITY: f64 = 8.0;

/// A kernel is nothing beyond this many bandwidths.
const REACH: f64 = 8.5;

/// Nodes lie only within reach of a kernel, so outliers and separate clusters cost little.
#[derive(Clone, Debug)]
pub(crate) struct KernelTable {
    step: f64,
    places: Vec<f64>,
    cdf: Vec<f64>,
    /// The density times the step.
    slopes: Vec<f64>,
}

impl KernelTable {
    pub fn new(mut centres: Vec<f64>, bandwidth: f64) -> Self {
        centres.sort_unstable_by(f64::total_cmp);
        let step = bandwidth / DENSITY;
        let reach = REACH * bandwidth;
        let count = centres.len() as f64;
        let mut table = Self { step, places: Vec::new(), cdf: Vec::new(), slopes: Vec::new() };
        let mut before = 0;
        for cluster in centres.chunk_by(|a, b| b - a < 2.0 * (reach + step)) {
            let offsets: Vec<f64> = cluster.iter().map(|centre| (centre - cluster[0]) / bandwidth).collect();
            let steps = ((offsets[offsets.len() - 1] + 2.0 * REACH) * DENSITY).ceil() as usize;
            for offset in (0..=steps).map(|node| node as f64 / DENSITY - REACH) {
                let [from, to] =
                    [-REACH, REACH].map(|side| offsets.partition_point(|&own| own <= offset + side));
                let scores = offsets[from..to].iter().map(|own| offset - own);
                let cdf =
                    ((before + from) as f64 + scores.clone().map(standard_normal::cdf).sum::<f64>()) / count;
                table.places.push(cluster[0] + offset * bandwidth);
                table.cdf.push(cdf.max(table.cdf.last().copied().unwrap_or(0.0)));
                table
                    .slopes
                    .push(scores.map(|z| standard_normal::ln_pdf(z).exp()).sum::<f64>() / (count * DENSITY));
            }
            before += cluster.len();
        }
        table
    }

    /// Inverts the cubic Hermite interpolant of the cdf by Newton's method.
    pub fn quantile(&self, probability: f64) -> f64 {
        let above = self.cdf.partition_point(|&cdf| cdf < probability).clamp(1, self.cdf.len() - 1);
        let rise = (self.cdf[above] - self.cdf[above - 1]).max(f64::MIN_POSITIVE);
        let target = ((probability - self.cdf[above - 1]) / rise).clamp(0.0, 1.0);
        // Rounding in a far tail could bend the cubic back; these slopes keep it rising.
        let [start, end] = [above - 1, above].map(|node| (self.slopes[node] / rise).clamp(0.3, 2.0));
        let square = 3.0 - 2.0 * start - end;
        let cube = start + end - 2.0;
        let mut t = target;
        for _ in 0..2 {
            t -= (t * (start + t * (square + t * cube)) - target)
                / (start + t * (2.0 * square + 3.0 * t * cube));
        }
        self.places[above - 1] + self.step * t.clamp(0.0, 1.0)
    }
}
