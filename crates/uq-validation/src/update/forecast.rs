//! New specimens, as samples of the Monte Carlo driver.

use std::convert::Infallible;

use rand_distr::StandardNormal;
use uq_linalg::c64;
use uq_modal::ModalSum;
use uq_stats::rand::RngExt;
use uq_stats::{SampleId, Sampler, Stream, interpolate};

use super::population::{Fitted, Population, Shifts};
use super::response::{Factors, Response, levels};
use super::{mean, upper_quantile};

/// With fewer specimens, their mean misfit is mostly their own.
pub const LEAST_FOR_OFFSET: usize = 3;

/// The 95 % point of the size of a standard normal number.
const NORMAL_95: f64 = 1.96;

/// Where a mode's peak is sought, in half-power half-widths from its frequency.
const AROUND_PEAK: [f64; 5] = [-0.6, -0.25, 0.0, 0.25, 0.6];

/// A [`Sampler`] of new specimens. A row has the moduli of each curve, and then each curve's highest value,
/// between the lines too.
#[derive(Clone, Debug)]
pub struct Forecast<'a> {
    sum: &'a ModalSum,
    omega: Vec<f64>,
    population: Population,
    /// What takes the modulus of a displacement to the row: the quantity's power of ω, and the mean
    /// misfit of the specimens where they were measured.
    scales: Vec<f64>,
    /// For each curve, the error of the shapes as a share of the envelope. It fills the antiresonances.
    shape_errors: Vec<f64>,
}

/// Scratch memory of a [`Forecast`].
#[derive(Clone, Debug, Default)]
pub struct ForecastWorkspace {
    values: Vec<f64>,
    on_grid: Response,
    at_peaks: Response,
}

impl<'a> Forecast<'a> {
    pub(super) fn new(sum: &'a ModalSum, fitted: &[&Fitted], table: Option<&Shifts>, omega: &[f64]) -> Self {
        let modes = sum.omega.len();
        let curves = sum.inertia.len();
        // A base at rest has an acceleration but no displacement, so 0 Hz is taken as a limit.
        let least = 1e-9 * sum.omega[0];
        let omega: Vec<f64> = omega.iter().map(|&omega| omega.max(least)).collect();
        let misfits: Vec<Misfit> = fitted.iter().map(|own| Misfit::of(sum, own, &omega)).collect();
        let offset_at = |at: usize| {
            let known = misfits.iter().map(|misfit| misfit.levels[at]).filter(|level| !level.is_nan());
            if known.clone().count() >= LEAST_FOR_OFFSET { mean(known) } else { 0.0 }
        };
        let offsets: Vec<f64> = (0..curves * omega.len()).map(offset_at).collect();

        let with_offsets = shape_error(&misfits, |at| offsets[at]);
        let is_measured = |curve: usize| fitted.iter().any(|own| own.specimen.curves.contains(&curve));
        let without =
            if (0..curves).all(is_measured) { with_offsets } else { shape_error(&misfits, |_| 0.0) };
        let scale = |(offset, omega): (&f64, &f64)| offset.exp() * omega.powi(sum.quantity.order());
        Self {
            sum,
            population: Population::new(fitted, table, modes, curves),
            scales: offsets.iter().zip(omega.iter().cycle()).map(scale).collect(),
            shape_errors: (0..curves)
                .map(|curve| if is_measured(curve) { with_offsets } else { without })
                .collect(),
            omega,
        }
    }

    /// The number of moduli in a row, before the peaks.
    pub fn point_count(&self) -> usize {
        self.scales.len()
    }

    /// The lines near each mode's peak that lie within the grid.
    fn peak_lines(&self, on_grid: &Response) -> Vec<f64> {
        let range = self.omega[0]..=self.omega[self.omega.len() - 1];
        let around = on_grid
            .modes
            .iter()
            .flat_map(|mode| AROUND_PEAK.map(|widths| mode.omega + widths * mode.decay / 2.0));
        around.filter(|omega| range.contains(omega)).collect()
    }

    fn moduli<'r>(
        &self,
        response: &'r mut Response,
        curve: usize,
        omega: &[f64],
        error: c64,
    ) -> impl Iterator<Item = f64> + use<'r> {
        response.sum_curve(self.sum, curve, omega);
        response.sum_envelope(self.sum, curve, omega);
        let parts = response.displacement.re.iter().zip(&response.displacement.im);
        parts
            .zip(&response.envelope)
            .map(move |((&re, &im), &envelope)| (c64::new(re, im) + error * envelope).norm_sqr().sqrt())
    }
}

impl Sampler for Forecast<'_> {
    type Workspace = ForecastWorkspace;
    type Error = Infallible;

    fn width(&self) -> usize {
        self.point_count() + self.shape_errors.len()
    }

    fn workspace(&self) -> ForecastWorkspace {
        ForecastWorkspace::default()
    }

    fn sample(
        &self,
        id: SampleId,
        workspace: &mut ForecastWorkspace,
        row: &mut [f64],
    ) -> Result<(), Infallible> {
        let ForecastWorkspace { values, on_grid, at_peaks } = workspace;
        self.population.draw(&mut id.rng(Stream::Parameters), values);
        let factors = Factors::of(values, self.sum.omega.len());
        on_grid.set_modes(self.sum, factors, &self.omega);
        let peak_lines = self.peak_lines(on_grid);
        at_peaks.set_modes(self.sum, factors, &peak_lines);

        let mut rng = id.rng(Stream::Model(0));
        let (moduli, peaks) = row.split_at_mut(self.point_count());
        let lines = self.omega.len();
        for (curve, (moduli, scales)) in moduli.chunks_mut(lines).zip(self.scales.chunks(lines)).enumerate() {
            let gain = factors.gain[curve].exp();
            let error =
                c64::new(rng.sample(StandardNormal), rng.sample(StandardNormal)) * self.shape_errors[curve];
            for ((modulus, scale), own) in
                moduli.iter_mut().zip(scales).zip(self.moduli(on_grid, curve, &self.omega, error))
            {
                *modulus = gain * scale * own;
            }
            let between = self.moduli(at_peaks, curve, &peak_lines, error).zip(&peak_lines);
            let between = between.map(|(own, &omega)| gain * self.scale_between(scales, omega) * own);
            peaks[curve] = moduli.iter().copied().chain(between).fold(0.0, f64::max);
        }
        Ok(())
    }
}

impl Forecast<'_> {
    /// The offset is interpolated, and the power of ω is exact.
    fn scale_between(&self, scales: &[f64], omega: f64) -> f64 {
        let order = self.sum.quantity.order();
        let above = self.omega.partition_point(|&line| line < omega).min(scales.len() - 1);
        let lines = [above.saturating_sub(1), above];
        let offsets = lines.map(|line| scales[line] / self.omega[line].powi(order));
        let offset = if above == 0 {
            offsets[0]
        } else {
            interpolate(&lines.map(|line| self.omega[line]), &offsets, omega)
        };
        offset * omega.powi(order)
    }
}

/// How one specimen differs from its fit, laid out like a sample's row. It is NaN where nothing was measured.
struct Misfit {
    /// Measured less fitted.
    levels: Vec<f64>,
    /// The fitted modulus over its envelope.
    fullness: Vec<f64>,
}

impl Misfit {
    fn of(sum: &ModalSum, fitted: &Fitted, omega: &[f64]) -> Self {
        let curves = sum.inertia.len();
        let values = fitted.factors(sum.omega.len(), curves);
        let factors = Factors::of(&values, sum.omega.len());
        let mut response = Response::default();
        response.set_modes(sum, factors, omega);
        let mut fullness = Vec::new();
        for curve in 0..curves {
            response.sum_curve(sum, curve, omega);
            response.sum_envelope(sum, curve, omega);
            fullness.extend(
                (0..omega.len())
                    .map(|line| response.displacement.at(line).norm_sqr().sqrt() / response.envelope[line]),
            );
        }
        let measured = fitted.specimen.row(omega, curves);
        let levels = measured
            .iter()
            .zip(levels(sum, factors, omega))
            .map(|(measured, fitted)| measured - fitted)
            .collect();
        Self { levels, fullness }
    }
}

/// The standard deviation, as a share of the envelope, that accounts for what the offsets leave of the misfits.
fn shape_error(misfits: &[Misfit], offset: impl Fn(usize) -> f64) -> f64 {
    let mut errors = Vec::new();
    for Misfit { levels, fullness } in misfits {
        errors
            .extend((0..levels.len()).map(|at| ((levels[at] - offset(at)).exp() - 1.0).abs() * fullness[at]));
    }
    upper_quantile(errors, 0.95).unwrap_or(0.0) / NORMAL_95
}
