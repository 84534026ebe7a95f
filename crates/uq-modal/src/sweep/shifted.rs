//! The dynamic stiffness at one complex shift, factorised, and the operator of the Lanczos process.
//!
//! With `Z(σ + τ) = Z₀ + τ Z₁ + τ² M`, `Z₀ = Λ Λᵀ` and `M = F Fᵀ`, the state `(Λᵀ q, iτ Fᵀ q)` solves
//! `(I + τ S) x = (Λ⁻¹ f, 0)` for the complex symmetric `S = [Λ⁻¹ Z₁ Λ⁻ᵀ, −i Λ⁻¹ F; −i Fᵀ Λ⁻ᵀ, 0]`.
//! A shift to the right of the imaginary axis makes the real part of `Z₀ / σ` positive definite, so
//! `Λ` exists without pivoting, whether the structure is undamped, free or structurally damped.

use pulp::Simd;
use uq_linalg::{Mat, c64};

use super::kernels::{PANEL, scale};
use super::lanes::{Lanes, MAX_LANES, Vector, VectorMut, registers};
use super::packed::Packed;
use crate::Realisation;
use crate::realisation::Factor;

/// `Z₀ = L Δ Lᵀ` with a unit triangle, so that `Λ = L √Δ`.
pub(super) struct Shifted {
    pub shift: c64,
    /// `L` below the diagonal and zeros elsewhere, real parts above imaginary parts.
    lower: Mat<f64>,
    pivots: Vec<c64>,
    /// `1 / √Δ`.
    inverse_roots: Mat<f64>,
    weights: Vec<[c64; PANEL]>,
    packed: Packed<2>,
    /// The small triangle of each panel of `L`, by row and column.
    corners: Vec<[[c64; PANEL]; PANEL]>,
    mass: Packed<1>,
    damping: Packed<1>,
}

impl Shifted {
    pub fn new() -> Self {
        Self {
            shift: c64::ZERO,
            lower: Mat::new(),
            pivots: Vec::new(),
            inverse_roots: Mat::new(),
            weights: Vec::new(),
            packed: Packed::new(),
            corners: Vec::new(),
            mass: Packed::new(),
            damping: Packed::new(),
        }
    }

    #[inline(always)]
    pub fn factorise<S: Simd>(&mut self, simd: S, structure: &Realisation, shift: c64) {
        let size = structure.mass.roots.len();
        self.shift = shift;
        if self.lower.ncols() != size {
            self.lower = Mat::zeros(2 * size, size);
            self.inverse_roots = Mat::zeros(2 * size, 1);
        }
        for j in 0..size {
            let column = VectorMut::of(self.lower.col_as_slice_mut(j));
            column.re[j / MAX_LANES * MAX_LANES..].fill(0.0);
            column.im[j / MAX_LANES * MAX_LANES..].fill(0.0);
        }
        self.add_gram(simd, &structure.mass, shift * shift);
        self.add_gram(simd, &structure.damping, structure.damping_weight(shift).0);
        self.add_gram(simd, &structure.stiffness, c64::ONE);
        for padding in structure.size()..size {
            self.lower[(padding, padding)] = 1.0;
        }
        self.pivots.clear();
        for first in (0..size).step_by(PANEL) {
            self.update_panel(simd, first);
            self.factorise_panel(simd, first);
        }
        self.pack::<S>(structure);
    }

    #[inline(always)]
    fn pack<S: Simd>(&mut self, structure: &Realisation) {
        self.packed.fill::<S>(&self.lower);
        self.corners.clear();
        for first in (0..self.lower.ncols()).step_by(PANEL) {
            let entry = |i, j| Vector::of(self.lower.col_as_slice(first + j)).get(first + i);
            self.corners.push(std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))));
        }
        for (packed, factor) in [(&mut self.mass, &structure.mass), (&mut self.damping, &structure.damping)] {
            if let Some(full) = factor.full() {
                packed.fill::<S>(full);
            }
        }
    }

    /// Adds `weight · F Fᵀ` on and below the diagonal blocks.
    #[inline(always)]
    fn add_gram<S: Simd>(&mut self, simd: S, factor: &Factor, weight: c64) {
        let size = factor.roots.len();
        let Some(full) = factor.full() else {
            for (j, root) in factor.roots.iter().enumerate() {
                self.lower[(j, j)] += weight.re * root * root;
                self.lower[(size + j, j)] += weight.im * root * root;
            }
            return;
        };
        let weight = Lanes::splat(simd, weight);
        for first in (0..size).step_by(MAX_LANES) {
            for register in first / S::F64_LANES..size / S::F64_LANES {
                let mut sums = [simd.splat_f64s(0.0); MAX_LANES];
                for k in 0..first + MAX_LANES {
                    let column = full.col_as_slice(k);
                    let entries = registers::<S>(column)[register];
                    let row = &column[first..first + MAX_LANES];
                    for c in 0..MAX_LANES {
                        sums[c] = simd.mul_add_e_f64s(entries, simd.splat_f64s(row[c]), sums[c]);
                    }
                }
                for c in 0..MAX_LANES {
                    let sum = self.entries(simd, register, first + c).add_scaled(sums[c], weight);
                    self.set_entries(register, first + c, sum);
                }
            }
        }
    }

    /// Subtracts from a panel what all earlier columns contribute.
    #[inline(always)]
    fn update_panel<S: Simd>(&mut self, simd: S, first: usize) {
        self.weights.resize(first, [c64::ZERO; PANEL]);
        for (k, weights) in self.weights.iter_mut().enumerate() {
            let column = Vector::of(self.lower.col_as_slice(k));
            for c in 0..PANEL {
                weights[c] = -self.pivots[k] * column.get(first + c);
            }
        }
        for register in first / S::F64_LANES..self.lower.ncols() / S::F64_LANES {
            let mut sums = [Lanes::zero(simd); PANEL];
            for c in 0..PANEL {
                sums[c] = self.entries(simd, register, first + c);
            }
            for (k, weights) in self.weights.iter().enumerate() {
                let entries = self.entries(simd, register, k);
                for c in 0..PANEL {
                    sums[c] = sums[c].add_product(entries, Lanes::splat(simd, weights[c]));
                }
            }
            for c in 0..PANEL {
                self.set_entries(register, first + c, sums[c]);
            }
        }
    }

    #[inline(always)]
    fn factorise_panel<S: Simd>(&mut self, simd: S, first: usize) {
        let start = first / S::F64_LANES;
        let end = self.lower.ncols() / S::F64_LANES;
        for j in first..first + PANEL {
            for k in first..j {
                let weight =
                    Lanes::splat(simd, -self.pivots[k] * Vector::of(self.lower.col_as_slice(k)).get(j));
                for register in start..end {
                    let sum =
                        self.entries(simd, register, j).add_product(self.entries(simd, register, k), weight);
                    self.set_entries(register, j, sum);
                }
            }
            let mut column = VectorMut::of(self.lower.col_as_slice_mut(j));
            let pivot = column.view().get(j);
            scale(simd, pivot.inv(), &mut column, start);
            for above in j / MAX_LANES * MAX_LANES..=j {
                column.set(above, c64::ZERO);
            }
            self.pivots.push(pivot);
            VectorMut::of(self.inverse_roots.col_as_slice_mut(0)).set(j, square_root(pivot.inv()));
        }
    }

    #[inline(always)]
    fn entries<S: Simd>(&self, simd: S, register: usize, column: usize) -> Lanes<S> {
        let parts = registers::<S>(self.lower.col_as_slice(column));
        Lanes::new(simd, parts[register], parts[parts.len() / 2 + register])
    }

    #[inline(always)]
    fn set_entries<S: Simd>(&mut self, register: usize, column: usize, value: Lanes<S>) {
        let mut column = VectorMut::of(self.lower.col_as_slice_mut(column));
        let (re, im) = column.registers::<S>(register, register + 1);
        re[0] = value.re;
        im[0] = value.im;
    }

    /// `x ← Λ⁻¹ x`.
    #[inline(always)]
    pub fn solve_lower<S: Simd>(&self, simd: S, x: &mut VectorMut<'_>) {
        for (first, corner) in (0..).step_by(PANEL).zip(&self.corners) {
            let mut negated = [c64::ZERO; PANEL];
            for c in 0..PANEL {
                negated[c] = -x.view().get(first + c);
                for k in 0..c {
                    negated[c] -= corner[c][k] * negated[k];
                }
            }
            // The zeros on and above the diagonal let this finish the panel's own rows too.
            self.packed.panel::<S>(first).add_to(simd, negated, x);
        }
        self.divide_by_roots(simd, x);
    }

    /// `solution ← Λ⁻ᵀ x`; `x` is spoilt.
    #[inline(always)]
    fn solve_upper<S: Simd>(&self, simd: S, x: &mut VectorMut<'_>, solution: &mut VectorMut<'_>) {
        self.divide_by_roots(simd, x);
        solution.re.fill(0.0);
        solution.im.fill(0.0);
        for first in (0..x.re.len()).step_by(PANEL).rev() {
            let corner = &self.corners[first / PANEL];
            let mut solved = self.packed.panel::<S>(first).dots(simd, solution.view());
            for c in (0..PANEL).rev() {
                solved[c] = x.view().get(first + c) - solved[c];
                for k in c + 1..PANEL {
                    solved[c] -= corner[k][c] * solved[k];
                }
                solution.set(first + c, solved[c]);
            }
        }
    }

    #[inline(always)]
    fn divide_by_roots<S: Simd>(&self, simd: S, x: &mut VectorMut<'_>) {
        let end = x.re.len() / S::F64_LANES;
        let (re, im) = x.registers::<S>(0, end);
        let roots = Vector::of(self.inverse_roots.col_as_slice(0)).registers::<S>(0, end);
        for i in 0..end {
            let scaled = Lanes::new(simd, re[i], im[i]).times(Lanes::new(simd, roots.0[i], roots.1[i]));
            re[i] = scaled.re;
            im[i] = scaled.im;
        }
    }

    /// `image ← S state`, leaving in `q` the modal displacement of the state.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &self,
        simd: S,
        structure: &Realisation,
        state: Vector<'_>,
        q: &mut VectorMut<'_>,
        image: &mut VectorMut<'_>,
    ) {
        let (position, velocity) = state.halves();
        let (mut force, mut momentum) = image.halves();
        force.re.copy_from_slice(position.re);
        force.im.copy_from_slice(position.im);
        self.solve_upper(simd, &mut force, q);
        force.re.fill(0.0);
        force.im.fill(0.0);

        let q = q.view();
        let twice_shift = 2.0 * self.shift;
        let minus_i = |z: c64| c64::new(z.im, -z.re);
        if structure.mass.full().is_some() {
            for first in (0..q.re.len()).step_by(PANEL) {
                let panel = self.mass.panel::<S>(first);
                let mut weights = panel.dots(simd, q);
                for c in 0..PANEL {
                    momentum.set(first + c, minus_i(weights[c]));
                    weights[c] = twice_shift * weights[c] + minus_i(velocity.get(first + c));
                }
                panel.add_to(simd, weights, &mut force);
            }
        } else {
            for (j, &root) in structure.mass.roots.iter().enumerate() {
                momentum.set(j, minus_i(q.get(j) * root));
                force.set(j, (twice_shift * q.get(j) * root + minus_i(velocity.get(j))) * root);
            }
        }
        if structure.damping_weight(self.shift).1 != 0.0 {
            self.add_damping(simd, &structure.damping, q, &mut force);
        }
        self.solve_lower(simd, &mut force);
    }

    /// `y += D x`, in one pass over its factor.
    #[inline(always)]
    fn add_damping<S: Simd>(&self, simd: S, factor: &Factor, x: Vector<'_>, y: &mut VectorMut<'_>) {
        if factor.full().is_some() {
            for first in (0..x.re.len()).step_by(PANEL) {
                let panel = self.damping.panel::<S>(first);
                panel.add_to(simd, panel.dots(simd, x), y);
            }
            return;
        }
        for (to, from) in [(&mut *y.re, x.re), (&mut *y.im, x.im)] {
            for ((to, from), root) in to.iter_mut().zip(from).zip(&factor.roots) {
                *to += root * root * from;
            }
        }
    }
}

/// Either square root, without the trigonometry of the library's.
#[inline(always)]
pub(super) fn square_root(z: c64) -> c64 {
    let larger = ((z.norm_sqr().sqrt() + z.re.abs()) / 2.0).sqrt();
    let smaller = z.im / (2.0 * larger);
    if z.re >= 0.0 { c64::new(larger, smaller) } else { c64::new(smaller, larger) }
}
