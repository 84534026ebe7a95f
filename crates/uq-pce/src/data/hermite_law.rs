//! The law of `Σ γⱼ ψⱼ(ξ)`, for a standard normal `ξ` (Eq. 7).

use std::sync::LazyLock;

use uq_stats::{increasing_root, standard_normal};

use crate::Error;
use crate::error::within;

pub(super) const MAX_DEGREE: usize = 8;

/// Beyond this germ the polynomial goes on as a straight line.
pub(super) const WINDOW: f64 = 4.0;

/// The least slope within the window.
const LEAST_SLOPE: f64 = 0.1;

type Values = [f64; MAX_DEGREE + 1];

/// `ψⱼ′` across the window.
static SLOPES: LazyLock<Vec<Values>> =
    LazyLock::new(|| (-80..=80).map(|k| terms(WINDOW * f64::from(k) / 80.0)[1]).collect());

/// The orthonormal Hermite polynomials and their first two derivatives, straight beyond the window.
pub(super) fn terms(germ: f64) -> [Values; 3] {
    let x = germ.clamp(-WINDOW, WINDOW);
    let mut values = [1.0; MAX_DEGREE + 1];
    values[1] = x;
    (2..=MAX_DEGREE).for_each(|j| {
        values[j] = (x * values[j - 1] - ((j - 1) as f64).sqrt() * values[j - 2]) / (j as f64).sqrt()
    });
    let derived = |of: Values| -> Values { std::array::from_fn(|j| (j as f64).sqrt() * of[j.max(1) - 1]) };
    let slopes = derived(values);
    let bends = if x == germ { derived(slopes) } else { [0.0; MAX_DEGREE + 1] };
    [std::array::from_fn(|j| values[j] + slopes[j] * (germ - x)), slopes, bends]
}

/// A law of zero mean and unit variance, as a polynomial of a normal germ.
///
/// The likelihood of Ghanem et al. 2008 is infinite wherever the polynomial turns.
/// Ours rises with a slope of at
/// least 0.1 while the germ is within ±4, and is straight beyond.
#[derive(Clone, Debug, PartialEq)]
pub struct HermiteLaw {
    gamma: Vec<f64>,
    /// The same polynomial in powers of the germ.
    powers: Vec<f64>,
}

impl HermiteLaw {
    /// From `γ₁` to `γₚ`, for `p` up to 8, which are scaled to unit norm (Ghanem et al. 2008, Eq. 13).
    ///
    /// # Errors
    ///
    /// If there are not 1 to 8 coefficients, one is not finite, or the scaled polynomial's slope falls
    /// below 0.1.
    pub fn new(gamma: &[f64]) -> Result<Self, Error> {
        within("the degree", gamma.len() as f64, 1, MAX_DEGREE)?;
        let law = Self::unchecked(gamma);
        let least = least_slope(&law.gamma, 1);
        match least >= LEAST_SLOPE * (1.0 - 1e-9) && law.gamma.iter().all(|value| value.is_finite()) {
            true => Ok(law),
            false => Err(crate::error::refuse("the least slope", least, "at least 0.1")),
        }
    }

    pub(super) fn unchecked(gamma: &[f64]) -> Self {
        let norm = Some(norm(gamma)).filter(|norm| (norm - 1.0).abs() > 1e-14).unwrap_or(1.0);
        let gamma: Vec<f64> = gamma.iter().map(|value| value / norm).collect();
        Self { powers: powers(&gamma), gamma }
    }

    /// The law with coefficients in the ratio `(1, s · direction)`, where `step` picks `s` given
    /// the largest that is admissible.
    pub(super) fn towards(direction: &[f64], step: impl FnOnce(f64) -> f64) -> Self {
        // The longest step s has 1 + s · fall = 0.1 √(1 + s² |direction|²).
        let fall = least_slope(direction, 2);
        let least = LEAST_SLOPE * LEAST_SLOPE;
        let root = (least * (fall * fall + (1.0 - least) * norm(direction).powi(2))).sqrt();
        let step = if root > 0.0 { step((1.0 - least) / (root - fall)) } else { 0.0 };
        Self::unchecked(
            &[1.0].into_iter().chain(direction.iter().map(|value| step * value)).collect::<Vec<_>>(),
        )
    }

    /// `γ₁` to `γₚ`.
    pub fn coefficients(&self) -> &[f64] {
        &self.gamma
    }

    /// The value at a germ.
    pub fn at(&self, germ: f64) -> f64 {
        self.value_and_slope(germ).0
    }

    /// The logarithm of the density.
    pub fn ln_pdf(&self, y: f64) -> f64 {
        let germ = self.germ_of(y);
        standard_normal::ln_pdf(germ) - self.value_and_slope(germ).1.ln()
    }

    /// The probability of a value at most `y`.
    pub fn cdf(&self, y: f64) -> f64 {
        standard_normal::cdf(self.germ_of(y))
    }

    /// The density (Ghanem et al. 2008, Eq. 15) and the cdf at `y` of the plain polynomial, which may turn.
    ///
    /// # Errors
    ///
    /// If there are not 1 to 8 coefficients, all are zero, or they or `y` are not finite.
    pub fn printed_pdf_and_cdf(gamma: &[f64], y: f64) -> Result<(f64, f64), Error> {
        const REACH: f64 = 40.0;
        within("the degree", gamma.len() as f64, 1, MAX_DEGREE)?;
        if !(y.is_finite() && norm(gamma).is_normal()) {
            return Err(crate::error::refuse(
                "y or the coefficients' norm",
                y + norm(gamma),
                "finite, and the norm positive",
            ));
        }
        let mut shifted = powers(gamma);
        shifted[0] -= y;
        let roots = roots(&shifted, REACH);
        let pdf = roots
            .iter()
            .map(|&root| standard_normal::ln_pdf(root).exp() / horner(&shifted, root).1.abs())
            .sum();
        let ends = [&[-REACH], &roots[..], &[REACH]].concat();
        let below = ends.windows(2).filter(|piece| horner(&shifted, piece[0].midpoint(piece[1])).0 < 0.0);
        Ok((pdf, below.map(|piece| standard_normal::cdf(piece[1]) - standard_normal::cdf(piece[0])).sum()))
    }

    fn value_and_slope(&self, germ: f64) -> (f64, f64) {
        let x = germ.clamp(-WINDOW, WINDOW);
        let (value, slope) = horner(&self.powers, x);
        (value + slope * (germ - x), slope)
    }

    /// Newton's method within a bracket.
    pub(super) fn germ_of(&self, y: f64) -> f64 {
        let mut germ = y.clamp(-1.0, 1.0);
        let mut below = f64::MIN;
        let mut above = f64::MAX;
        for _ in 0..100 {
            let (value, slope) = self.value_and_slope(germ);
            *(if value < y { &mut below } else { &mut above }) = germ;
            let next = germ - (value - y) / slope;
            if (next - germ).abs() < 1e-7 || !next.is_finite() {
                return next;
            }
            germ = if below < next && next < above { next } else { below.midpoint(above) };
        }
        germ
    }
}

pub(super) fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// The least slope in the window, for coefficients from degree `first` on.
fn least_slope(coefficients: &[f64], first: usize) -> f64 {
    SLOPES
        .iter()
        .map(|at| at[first..].iter().zip(coefficients).map(|(slope, c)| slope * c).sum())
        .fold(f64::MAX, f64::min)
}

fn powers(gamma: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; gamma.len() + 1];
    let mut lower = [0.0; MAX_DEGREE + 1];
    let mut current = [0.0; MAX_DEGREE + 1];
    current[0] = 1.0;
    for (j, coefficient) in gamma.iter().enumerate() {
        let raised = |k: usize| k.checked_sub(1).map_or(0.0, |k| current[k]);
        (lower, current) = (
            current,
            std::array::from_fn(|k| (raised(k) - (j as f64).sqrt() * lower[k]) / (j as f64 + 1.0).sqrt()),
        );
        sum.iter_mut().zip(current).for_each(|(sum, power)| *sum += coefficient * power);
    }
    sum
}

fn horner(powers: &[f64], x: f64) -> (f64, f64) {
    powers.iter().rev().fold((0.0, 0.0), |(value, slope), power| (value * x + power, slope * x + value))
}

/// The sign changes within `±reach`, of which there is at most one between two of the derivative's.
fn roots(powers: &[f64], reach: f64) -> Vec<f64> {
    if powers.len() < 2 {
        return Vec::new();
    }
    let derivative: Vec<f64> = powers.iter().enumerate().skip(1).map(|(k, power)| k as f64 * power).collect();
    let ends = [&[-reach], &roots(&derivative, reach)[..], &[reach]].concat();
    let root = |piece: &[f64]| {
        let [from, to] = [piece[0], piece[1]].map(|x| horner(powers, x).0);
        ((from < 0.0) != (to < 0.0))
            .then(|| increasing_root(piece[0], piece[1], |x| (to - from).signum() * horner(powers, x).0))
    };
    ends.windows(2).filter_map(root).collect()
}
