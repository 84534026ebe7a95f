//! The interval of a curve's highest value. The fits weigh all lines alike, so they may miss a sharp peak.

use uq_modal::ModalSum;
use uq_stats::BandPoint;

use super::forecast::LEAST_FOR_OFFSET;
use super::mean;
use super::population::Fitted;
use super::response::{Factors, levels};
use super::score::data_edges;

/// With fewer values, Student's interval says nothing.
const LEAST_FOR_STUDENT: usize = 4;

/// The logarithms of the measured peaks.
#[derive(Clone, Debug)]
pub struct Peaks {
    by_curve: Vec<Vec<f64>>,
    /// Measured less fitted, for every curve of every specimen.
    misfits: Vec<f64>,
    probability: f64,
}

impl Peaks {
    pub fn new(sum: &ModalSum, fitted: &[Fitted], probability: f64) -> Self {
        let modes = sum.omega.len();
        let mut peaks =
            Self { by_curve: vec![Vec::new(); sum.inertia.len()], misfits: Vec::new(), probability };
        for own in fitted {
            let values = own.factors(modes, sum.inertia.len());
            let model = levels(sum, Factors::of(&values, modes), &own.specimen.omega);
            for (curve, model) in model.chunks(own.specimen.omega.len()).enumerate() {
                let Some(measured) = own.specimen.peak(curve) else { continue };
                peaks.by_curve[curve].push(measured);
                peaks.misfits.push(measured - model.iter().copied().fold(f64::MIN, f64::max));
            }
        }
        peaks
    }

    pub fn mean_misfit(&self) -> f64 {
        if self.misfits.is_empty() { 0.0 } else { mean(self.misfits.iter().copied()) }
    }

    /// `points` is the curve's band, with its margin.
    pub fn correct(&self, curve: usize, points: &[BandPoint], peak: &mut BandPoint) {
        let measured = &self.by_curve[curve];
        // With more specimens, the forecast has their mean misfit in it already.
        if measured.len() < LEAST_FOR_OFFSET && peak.lower > 0.0 {
            self.add_misfit(peak);
        }
        if !measured.is_empty() {
            let [lower, upper] = self.edges(measured);
            peak.lower = peak.lower.min(lower.exp());
            peak.upper = peak.upper.max(upper.exp());
        }
        // No peak lies below a point of its own curve, so this edge holds whenever the band does. Only the
        // band is cross-validated: a few specimens have too few peaks for that.
        peak.lower = peak.lower.min(points.iter().map(|point| point.lower).fold(0.0, f64::max));
    }

    fn add_misfit(&self, peak: &mut BandPoint) {
        if self.misfits.is_empty() {
            return;
        }
        let shift = self.mean_misfit();
        let [lower, upper] = self.edges(&self.misfits);
        let below = (peak.median / peak.lower).ln().hypot(shift - lower);
        let above = (peak.upper / peak.median).ln().hypot(upper - shift);
        peak.mean *= shift.exp();
        peak.median *= shift.exp();
        peak.lower = peak.median / below.exp();
        peak.upper = peak.median * above.exp();
    }

    /// Student's interval for one more value, or the range of a few.
    fn edges(&self, values: &[f64]) -> [f64; 2] {
        if values.len() < LEAST_FOR_STUDENT {
            let all = values.iter().copied();
            return [all.clone().fold(f64::MAX, f64::min), all.fold(f64::MIN, f64::max)];
        }
        data_edges(&Vec::from_iter(values.iter().map(|&value| vec![value])), self.probability)[0]
    }
}
