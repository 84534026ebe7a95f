//! A copula of two variables: a family, its parameters and a rotation.

mod bounds;
mod fit;

pub use fit::{Criterion, Estimator, PairOptions};

use uq_stats::increasing_root;
use uq_stats::rand::distr::{Distribution, Open01};
use uq_stats::rand::{Rng, RngExt};

use crate::error::{expect_size, require};
use crate::family::{Formulas, Shape, with_formulas};
use crate::unit::Unit;
use crate::{Error, Family};

/// A turn of a copula's density, anticlockwise. Parameters keep their sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rotation {
    /// C(u, v).
    None,
    /// v − C(v, 1 − u).
    Quarter,
    /// u + v − 1 + C(1 − u, 1 − v).
    Half,
    /// u − C(1 − v, u).
    ThreeQuarters,
}

impl Rotation {
    /// 0, 90, 180 and 270 degrees.
    pub const ALL: [Self; 4] = [Self::None, Self::Quarter, Self::Half, Self::ThreeQuarters];

    /// The angle.
    pub fn degrees(self) -> u16 {
        90 * self as u16
    }

    fn is_odd(self) -> bool {
        matches!(self, Self::Quarter | Self::ThreeQuarters)
    }
}

/// A copula of two variables u and v.
///
/// Arguments lie from 0 to 1, and are kept 1e-100 away from both ends, so that all values are finite.
///
/// ```
/// use uq_copula::{Family, PairCopula};
///
/// // Clayton's copula has Kendall's tau θ / (θ + 2).
/// let copula = PairCopula::new(Family::Clayton, &[2.0])?;
/// assert!((copula.tau() - 0.5).abs() < 1e-12);
/// # Ok::<(), uq_copula::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PairCopula {
    family: Family,
    parameters: [f64; 3],
    rotation: Rotation,
    /// The copula is this shape with u and v mirrored as `flips` says.
    shape: Shape,
    flips: [bool; 2],
}

impl PairCopula {
    /// The copula of independent variables.
    pub fn independence() -> Self {
        Self::of(Family::Independence, [0.0; 3], Rotation::None)
    }

    /// A copula without rotation. [`Family`] lists the parameters.
    ///
    /// # Errors
    ///
    /// If the family has another number of parameters, or one is out of its range.
    pub fn new(family: Family, parameters: &[f64]) -> Result<Self, Error> {
        expect_size("the number of parameters", parameters.len(), family.parameters().len())?;
        let mut padded = [0.0; 3];
        for ((slot, &value), parameter) in padded.iter_mut().zip(parameters).zip(family.parameters()) {
            let (lower, upper) = parameter.admissible;
            let name = parameter.name;
            let holds = (lower..=upper).contains(&value);
            require(
                holds,
                format_args!("{family}'s {name}"),
                value,
                format_args!("from {lower} to {upper}"),
            )?;
            *slot = value;
        }
        Ok(Self::of(family, padded, Rotation::None))
    }

    /// The member of a one-parameter family with this Kendall's tau; a quarter turn if tau is
    /// negative and the family is not. For other families, see [`with_tau`](Self::with_tau).
    ///
    /// # Errors
    ///
    /// If the family has not exactly one parameter, or cannot reach this tau.
    pub fn from_tau(family: Family, tau: f64) -> Result<Self, Error> {
        let [only] = family.parameters() else { return Err(Error::NotFixedByTau(family)) };
        let rotation = if tau < 0.0 { Rotation::Quarter } else { Rotation::None };
        Self::new(family, &[only.fitted.1])?.rotated(rotation).with_tau(tau)
    }

    /// The same parameters with this rotation. Gaussian, Student and Frank copulas stay without
    /// one, and change the sign of ρ or θ on a quarter turn.
    #[must_use]
    pub fn rotated(&self, rotation: Rotation) -> Self {
        let [first, second, third] = self.parameters;
        match self.family.rotates() {
            true => Self::of(self.family, self.parameters, rotation),
            false if rotation.is_odd() => Self::of(self.family, [-first, second, third], Rotation::None),
            false => *self,
        }
    }

    /// Solves for ρ or θ (BB7: δ) to reach this Kendall's tau, and keeps the other parameters.
    ///
    /// # Errors
    ///
    /// If no admissible value of that parameter gives this tau.
    pub fn with_tau(&self, tau: f64) -> Result<Self, Error> {
        let range = self.family.parameters().get(self.family.strength()).map_or((0.0, 0.0), |p| p.admissible);
        let [a, b] = [range.0, range.1].map(|end| self.with_strength(end).tau());
        let holds = (a.min(b) - 1e-12..=a.max(b) + 1e-12).contains(&tau);
        require(holds, "tau", tau, format_args!("from {:.6} to {:.6} for this copula", a.min(b), a.max(b)))?;
        Ok(self.nearest_to_tau(tau, range))
    }

    fn nearest_to_tau(&self, tau: f64, (lower, upper): (f64, f64)) -> Self {
        let sign = if self.rotation.is_odd() { -1.0 } else { 1.0 };
        self.with_strength(increasing_root(lower, upper, |x| sign * (self.with_strength(x).tau() - tau)))
    }

    fn with_strength(&self, strength: f64) -> Self {
        let mut parameters = self.parameters;
        parameters[self.family.strength()] = strength;
        Self::of(self.family, parameters, self.rotation)
    }

    fn of(family: Family, parameters: [f64; 3], rotation: Rotation) -> Self {
        let mut turned = parameters;
        if family == Family::Tawn && rotation.is_odd() {
            turned.swap(0, 1);
        }
        let flips = [
            matches!(rotation, Rotation::Quarter | Rotation::Half),
            matches!(rotation, Rotation::Half | Rotation::ThreeQuarters)
                || (family == Family::Frank && parameters[0] < 0.0),
        ];
        Self { family, parameters, rotation, shape: Shape::new(family, turned), flips }
    }

    /// The copula of (v, u).
    pub(crate) fn transposed(&self) -> Self {
        let mut parameters = self.parameters;
        if self.family == Family::Tawn {
            parameters.swap(0, 1);
        }
        Self::of(self.family, parameters, Rotation::ALL[(4 - self.rotation as usize) % 4])
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The parameters.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters[..self.family.parameters().len()]
    }

    /// The rotation.
    pub fn rotation(&self) -> Rotation {
        self.rotation
    }

    /// Kendall's tau.
    pub fn tau(&self) -> f64 {
        let tau = with_formulas!(self.shape, formulas => formulas.tau());
        if self.flips[0] == self.flips[1] { tau } else { -tau }
    }

    /// The coefficients of tail dependence: `[i][j]` is that of the corner u = i, v = j.
    pub fn tail_dependence(&self) -> [[f64; 2]; 2] {
        let [lower, upper, across] = with_formulas!(self.shape, formulas => formulas.tails());
        let corners = [[lower, across], [across, upper]];
        [false, true].map(|u| {
            [false, true].map(|v| corners[usize::from(u ^ self.flips[0])][usize::from(v ^ self.flips[1])])
        })
    }

    /// The logarithm of the density.
    ///
    /// # Errors
    ///
    /// If an argument is not from 0 to 1.
    pub fn ln_pdf(&self, u: f64, v: f64) -> Result<f64, Error> {
        checked(u, v).map(|(u, v)| self.ln_density(u, v))
    }

    /// The distribution function C.
    ///
    /// # Errors
    ///
    /// If an argument is not from 0 to 1.
    pub fn cdf(&self, u: f64, v: f64) -> Result<f64, Error> {
        let (a, b) = checked(u, v).map(|(u, v)| self.mirrored(u, v))?;
        let corner = with_formulas!(self.shape, formulas => formulas.cdf(a, b));
        let cdf = match self.flips {
            [false, false] => corner,
            [true, false] => v - corner,
            [false, true] => u - corner,
            [true, true] => u - b.p + corner,
        };
        Ok(cdf.max(u + v - 1.0).clamp(0.0, u.min(v)))
    }

    /// ∂C/∂u: the probability of at most v, given u.
    ///
    /// # Errors
    ///
    /// If an argument is not from 0 to 1.
    pub fn h1(&self, u: f64, v: f64) -> Result<f64, Error> {
        checked(u, v).map(|(u, v)| self.given_first(u, v).p)
    }

    /// ∂C/∂v: the probability of at most u, given v.
    ///
    /// # Errors
    ///
    /// If an argument is not from 0 to 1.
    pub fn h2(&self, u: f64, v: f64) -> Result<f64, Error> {
        checked(u, v).map(|(u, v)| self.given_second(u, v).p)
    }

    /// The v at which `h1(u, v)` is the probability.
    ///
    /// # Errors
    ///
    /// If an argument is not from 0 to 1.
    pub fn h1_inverse(&self, u: f64, probability: f64) -> Result<f64, Error> {
        checked(u, probability).map(|(u, w)| self.second_at(u, w).p)
    }

    /// The u at which `h2(u, v)` is the probability.
    ///
    /// # Errors
    ///
    /// If an argument is not from 0 to 1.
    pub fn h2_inverse(&self, probability: f64, v: f64) -> Result<f64, Error> {
        checked(probability, v).map(|(w, v)| self.transposed().second_at(v, w).p)
    }

    fn mirrored(&self, u: Unit, v: Unit) -> (Unit, Unit) {
        (u.flipped_if(self.flips[0]), v.flipped_if(self.flips[1]))
    }

    pub(crate) fn ln_density(&self, u: Unit, v: Unit) -> f64 {
        let (u, v) = self.mirrored(u, v);
        with_formulas!(self.shape, formulas => formulas.ln_pdf(formulas.score(u), formulas.score(v)))
    }

    pub(crate) fn given_first(&self, u: Unit, v: Unit) -> Unit {
        let (u, v) = self.mirrored(u, v);
        with_formulas!(self.shape, formulas => formulas.h(u, v)).flipped_if(self.flips[1])
    }

    pub(crate) fn given_second(&self, u: Unit, v: Unit) -> Unit {
        let (u, v) = self.mirrored(u, v);
        with_formulas!(self.shape, formulas => formulas.h_other(u, v)).flipped_if(self.flips[0])
    }

    fn second_at(&self, u: Unit, w: Unit) -> Unit {
        let (u, w) = self.mirrored(u, w);
        with_formulas!(self.shape, formulas => formulas.h_inverse(u, w)).flipped_if(self.flips[1])
    }

    /// The v at each level of h1, and h2 there.
    pub(crate) fn draw<const N: usize>(&self, firsts: [Unit; N], levels: [Unit; N]) -> [[Unit; N]; 2] {
        let mirrored =
            |units: [Unit; N], side: usize| if self.flips[side] { units.map(Unit::flipped) } else { units };
        let u = mirrored(firsts, 0);
        let w = mirrored(levels, 1);
        let [v, h] = with_formulas!(self.shape, formulas => formulas.draw(u, w));
        [mirrored(v, 1), mirrored(h, 0)]
    }
}

impl Distribution<[f64; 2]> for PairCopula {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> [f64; 2] {
        let u: f64 = rng.sample(Open01);
        [u, self.second_at(Unit::new(u), Unit::new(rng.sample(Open01))).open()]
    }
}

fn checked(u: f64, v: f64) -> Result<(Unit, Unit), Error> {
    require((0.0..=1.0).contains(&u), "the first argument", u, "from 0 to 1")?;
    require((0.0..=1.0).contains(&v), "the second argument", v, "from 0 to 1")?;
    Ok((Unit::new(u), Unit::new(v)))
}
