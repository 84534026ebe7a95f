//! Complex numbers across SIMD lanes, and vectors stored as separate real and imaginary parts.
//!
//! Everything here is inlined into one function compiled for the CPU's instruction set. Closures
//! are avoided in the kernels, since one that is not inlined falls back to function calls.

use pulp::Simd;
use uq_linalg::c64;

/// The most lanes that a register has.
pub(super) const MAX_LANES: usize = crate::realisation::PADDING;

/// One complex number per lane.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd> {
    simd: S,
    pub re: S::f64s,
    pub im: S::f64s,
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn new(simd: S, re: S::f64s, im: S::f64s) -> Self {
        Self { simd, re, im }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: c64) -> Self {
        Self::new(simd, simd.splat_f64s(value.re), simd.splat_f64s(value.im))
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, c64::ZERO)
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self::new(self.simd, self.simd.add_f64s(self.re, other.re), self.simd.add_f64s(self.im, other.im))
    }

    /// `self + a * b`.
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        let simd = self.simd;
        let re = simd.negate_mul_add_e_f64s(a.im, b.im, simd.mul_add_e_f64s(a.re, b.re, self.re));
        Self::new(simd, re, simd.mul_add_e_f64s(a.im, b.re, simd.mul_add_e_f64s(a.re, b.im, self.im)))
    }

    /// `self + real * b`.
    #[inline(always)]
    pub fn add_scaled(self, real: S::f64s, b: Self) -> Self {
        let simd = self.simd;
        Self::new(simd, simd.mul_add_e_f64s(real, b.re, self.re), simd.mul_add_e_f64s(real, b.im, self.im))
    }

    #[inline(always)]
    pub fn times(self, b: Self) -> Self {
        let simd = self.simd;
        let re = simd.negate_mul_add_e_f64s(self.im, b.im, simd.mul_f64s(self.re, b.re));
        Self::new(simd, re, simd.mul_add_e_f64s(self.im, b.re, simd.mul_f64s(self.re, b.im)))
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> S::f64s {
        self.simd.mul_add_e_f64s(self.re, self.re, self.simd.mul_f64s(self.im, self.im))
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        let simd = self.simd;
        let scale = simd.div_f64s(simd.splat_f64s(1.0), self.norm_sqr());
        // pulp's own negation is not inlined.
        let negated = simd.sub_f64s(simd.splat_f64s(0.0), scale);
        Self::new(simd, simd.mul_f64s(self.re, scale), simd.mul_f64s(self.im, negated))
    }

    #[inline(always)]
    pub fn sum(self) -> c64 {
        c64::new(self.simd.reduce_sum_f64s(self.re), self.simd.reduce_sum_f64s(self.im))
    }

    /// Writes the first `values.len()` lanes.
    #[inline(always)]
    pub fn store(self, values: &mut [c64]) {
        let mut re = [0.0; MAX_LANES];
        let mut im = [0.0; MAX_LANES];
        registers_mut::<S>(&mut re)[0] = self.re;
        registers_mut::<S>(&mut im)[0] = self.im;
        if values.len() == S::F64_LANES {
            for lane in 0..S::F64_LANES {
                values[lane] = c64::new(re[lane], im[lane]);
            }
        } else {
            for (lane, value) in values.iter_mut().enumerate() {
                *value = c64::new(re[lane], im[lane]);
            }
        }
    }
}

/// One register of `values`; lanes past their end repeat `filler`.
#[inline(always)]
pub(super) fn load_filled<S: Simd>(values: &[f64], filler: f64) -> S::f64s {
    if let Some(&register) = registers::<S>(values).first() {
        return register;
    }
    let mut lanes = [filler; MAX_LANES];
    lanes[..values.len()].copy_from_slice(values);
    registers::<S>(&lanes)[0]
}

#[inline(always)]
pub(super) fn registers<S: Simd>(values: &[f64]) -> &[S::f64s] {
    S::as_simd_f64s(values).0
}

#[inline(always)]
pub(super) fn registers_mut<S: Simd>(values: &mut [f64]) -> &mut [S::f64s] {
    S::as_mut_simd_f64s(values).0
}

/// A complex vector of padded length.
#[derive(Clone, Copy)]
pub(super) struct Vector<'a> {
    pub re: &'a [f64],
    pub im: &'a [f64],
}

pub(super) struct VectorMut<'a> {
    pub re: &'a mut [f64],
    pub im: &'a mut [f64],
}

impl<'a> Vector<'a> {
    /// The vector whose real parts fill the first half of `parts`.
    #[inline(always)]
    pub fn of(parts: &'a [f64]) -> Self {
        let (re, im) = parts.split_at(parts.len() / 2);
        Self { re, im }
    }

    #[inline(always)]
    pub fn get(self, i: usize) -> c64 {
        c64::new(self.re[i], self.im[i])
    }

    /// The real and imaginary registers from number `first` up to `end`.
    #[inline(always)]
    pub fn registers<S: Simd>(self, first: usize, end: usize) -> (&'a [S::f64s], &'a [S::f64s]) {
        (&registers::<S>(self.re)[first..end], &registers::<S>(self.im)[first..end])
    }

    #[inline(always)]
    pub fn halves(self) -> (Self, Self) {
        let re = Self::of(self.re);
        let im = Self::of(self.im);
        (Self { re: re.re, im: im.re }, Self { re: re.im, im: im.im })
    }
}

impl<'a> VectorMut<'a> {
    #[inline(always)]
    pub fn of(parts: &'a mut [f64]) -> Self {
        let (re, im) = parts.split_at_mut(parts.len() / 2);
        Self { re, im }
    }

    #[inline(always)]
    pub fn view(&self) -> Vector<'_> {
        Vector { re: self.re, im: self.im }
    }

    #[inline(always)]
    pub fn set(&mut self, i: usize, value: c64) {
        self.re[i] = value.re;
        self.im[i] = value.im;
    }

    #[inline(always)]
    pub fn registers<S: Simd>(&mut self, first: usize, end: usize) -> (&mut [S::f64s], &mut [S::f64s]) {
        (&mut registers_mut::<S>(self.re)[first..end], &mut registers_mut::<S>(self.im)[first..end])
    }

    #[inline(always)]
    pub fn halves(&mut self) -> (VectorMut<'_>, VectorMut<'_>) {
        let re = VectorMut::of(self.re);
        let im = VectorMut::of(self.im);
        (VectorMut { re: re.re, im: im.re }, VectorMut { re: re.im, im: im.im })
    }
}
