//! What every family computes, and the choice among them.

use super::Family;
use super::clayton::Clayton;
use super::composed::Composed;
use super::elliptical::{Gaussian, Student};
use super::frank::Frank;
use super::gumbel::Gumbel;
use super::joe::Joe;
use super::tawn::Tawn;
use crate::unit::{TINY, Unit};

#[inline(always)]
pub(super) fn zip<A: Copy, B: Copy, C, const N: usize>(
    a: [A; N],
    b: [B; N],
    join: impl Fn(A, B) -> C,
) -> [C; N] {
    std::array::from_fn(|i| join(a[i], b[i]))
}

pub(crate) trait Formulas {
    /// The costly function of one argument through which the density sees it. It does not depend
    /// on the parameter that sets the strength, so a fit computes it once.
    fn score(&self, u: Unit) -> [f64; 2] {
        [u.p, u.q]
    }

    fn ln_pdf(&self, u: [f64; 2], v: [f64; 2]) -> f64;

    fn ln_likelihood(&self, scores: &[[[f64; 2]; 2]]) -> f64 {
        scores.iter().map(|&[u, v]| self.ln_pdf(u, v)).sum()
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64;

    /// ∂C/∂u, the law of v given u.
    fn h(&self, u: Unit, v: Unit) -> Unit;

    /// ∂C/∂v. Only an asymmetric family needs its own.
    fn h_other(&self, u: Unit, v: Unit) -> Unit {
        self.h(v, u)
    }

    /// The v with h(u, v) = w, by Newton's method on the logits within a bracket.
    fn h_inverse(&self, u: Unit, w: Unit) -> Unit {
        let target = w.logit();
        let score = self.score(u);
        let mut below = TINY.ln();
        let mut above = -TINY.ln();
        let mut logit = target;
        let mut last_step = f64::INFINITY;
        for _ in 0..200 {
            let v = Unit::from_logit(logit);
            let h = self.h(u, v);
            let excess = h.logit() - target;
            *(if excess < 0.0 { &mut below } else { &mut above }) = logit;
            let step = excess * h.p * h.q / (self.ln_pdf(score, self.score(v)).exp() * v.p * v.q);
            if excess.abs() < 1e-7 && step.abs() < 1e-7 {
                return Unit::from_logit(logit - step);
            }
            let is_safe = below < logit - step && logit - step < above && step.abs() < 0.7 * last_step;
            let next = if is_safe && h.tail() > TINY { logit - step } else { below.midpoint(above) };
            last_step = (next - logit).abs();
            logit = next;
            if above - below < 1e-13 {
                break;
            }
        }
        Unit::from_logit(logit)
    }

    /// That v, and ∂C/∂v there. A vine's draw needs both, and they share most of their work.
    /// Each step is taken for all N points before the next, so that the processor overlaps them.
    fn draw<const N: usize>(&self, u: [Unit; N], w: [Unit; N]) -> [[Unit; N]; 2] {
        let v = zip(u, w, |u, w| self.h_inverse(u, w));
        [v, zip(u, v, |u, v| self.h_other(u, v))]
    }

    fn tau(&self) -> f64;

    /// The tail dependence at (0, 0), at (1, 1), and at either of the other corners.
    fn tails(&self) -> [f64; 3] {
        [0.0; 3]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Independence;

impl Formulas for Independence {
    fn ln_pdf(&self, _: [f64; 2], _: [f64; 2]) -> f64 {
        0.0
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        u.p * v.p
    }

    fn h(&self, _: Unit, v: Unit) -> Unit {
        v
    }

    fn h_inverse(&self, _: Unit, w: Unit) -> Unit {
        w
    }

    fn tau(&self) -> f64 {
        0.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Independence(Independence),
    Gaussian(Gaussian),
    Student(Student),
    Clayton(Clayton),
    Gumbel(Gumbel),
    Frank(Frank),
    Joe(Joe),
    Composed(Composed),
    Tawn(Tawn),
}

/// Compiles `$body` once per family, so that a loop in it has no dispatch.
macro_rules! with_formulas {
    ($shape:expr, $formulas:ident => $body:expr) => {
        match &$shape {
            Shape::Independence($formulas) => $body,
            Shape::Gaussian($formulas) => $body,
            Shape::Student($formulas) => $body,
            Shape::Clayton($formulas) => $body,
            Shape::Gumbel($formulas) => $body,
            Shape::Frank($formulas) => $body,
            Shape::Joe($formulas) => $body,
            Shape::Composed($formulas) => $body,
            Shape::Tawn($formulas) => $body,
        }
    };
}
pub(crate) use with_formulas;

impl Shape {
    /// Where a family's formulas divide by zero, its limit stands in. Frank's θ loses its sign.
    pub fn new(family: Family, [first, second, third]: [f64; 3]) -> Self {
        const ZERO: f64 = 1e-30;
        match family {
            Family::Independence => Self::Independence(Independence),
            Family::Clayton | Family::Frank if first.abs() < ZERO => Self::Independence(Independence),
            Family::Tawn if first.min(second) < ZERO => Self::Independence(Independence),
            Family::Bb1 if first < ZERO => Self::Gumbel(Gumbel { theta: second }),
            Family::Bb8 if second == 1.0 => Self::Joe(Joe { theta: first }),
            Family::Gaussian => Self::Gaussian(Gaussian::new(first)),
            Family::Student => Self::Student(Student::new(first, second)),
            Family::Clayton => Self::Clayton(Clayton::new(first)),
            Family::Gumbel => Self::Gumbel(Gumbel { theta: first }),
            Family::Frank => Self::Frank(Frank::new(first.abs())),
            Family::Joe => Self::Joe(Joe { theta: first }),
            Family::Bb1 | Family::Bb6 | Family::Bb7 | Family::Bb8 => {
                Self::Composed(Composed::new(family, first, second))
            }
            Family::Tawn => Self::Tawn(Tawn { psi: [first, second], theta: third }),
        }
    }
}
