//! Sweeps a window of frequencies from one shift, two registers of frequencies at a time.

use pulp::{Simd, WithSimd};
use uq_linalg::{Mat, MatRef, c64};

use super::lanczos::{GROUP, Lanczos};
use super::lanes::{Lanes, MAX_LANES, load_filled, registers, registers_mut};
use super::shifted::Shifted;
use crate::Realisation;

/// The process stops when the part of the residual that more steps would remove is this small.
const TRUNCATION: f64 = 1e-12;

/// A frequency is accepted when the true residual of its equation, over the load, is this small.
const RESIDUAL: f64 = 1e-10;

/// The shift's distance from the imaginary axis, over half the window's width.
const OFFSET: f64 = 0.08;

const REGISTERS: usize = 2;

type Chunk<S> = [Lanes<S>; REGISTERS];

/// The memory that sweeps reuse.
pub(super) struct Memory {
    shifted: Shifted,
    pub lanczos: Lanczos,
    /// The residual's three vectors, then the shapes at the responses; padded.
    observers: Mat<f64>,
    probe: Vec<f64>,
    /// The solution of the tridiagonal system, in registers.
    coordinates: Mat<f64>,
}

impl Memory {
    pub fn new() -> Self {
        Self {
            shifted: Shifted::new(),
            lanczos: Lanczos::new(),
            observers: Mat::new(),
            probe: Vec::new(),
            coordinates: Mat::new(),
        }
    }
}

/// A sweep of ascending frequencies. It clears `accepted` wherever its result must not be used.
pub(super) struct Window<'a> {
    pub memory: &'a mut Memory,
    pub structure: &'a Realisation,
    pub forces: &'a Mat<c64>,
    pub omega: &'a [f64],
    pub response: &'a mut Mat<c64>,
    /// The row of `response` for the first frequency.
    pub first_row: usize,
    pub accepted: &'a mut [bool],
}

impl WithSimd for Window<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let low = self.omega[0];
        let high = self.omega[self.omega.len() - 1];
        let shift = c64::new((OFFSET * (high - low) / 2.0).max(1e-4 * high), low.midpoint(high));
        self.memory.shifted.factorise(simd, self.structure, shift);
        self.prepare_observers();
        let responses = self.structure.model.response_count();
        for case in 0..self.forces.ncols() {
            let force = self.forces.col_as_slice(case);
            let mut probed = c64::ZERO;
            let mut scale = 0.0;
            for (value, weight) in force.iter().zip(&self.memory.probe) {
                probed += value * weight;
                scale += (value * weight).norm_sqr();
            }
            if scale == 0.0 {
                self.response
                    .submatrix_mut(self.first_row, case * responses, self.omega.len(), responses)
                    .fill(c64::ZERO);
                continue;
            }
            self.memory.lanczos.start(simd, self.structure, &self.memory.shifted, force);
            for first in (0..self.omega.len()).step_by(REGISTERS * S::F64_LANES) {
                self.solve_chunk(simd, first, case, probed, RESIDUAL * RESIDUAL * scale);
            }
        }
    }
}

impl Window<'_> {
    /// A full residual would cost as much as the solve. Its product with a scattered vector `w`
    /// needs only `K w`, `D w` and `M w` as three more responses (Freivalds' check).
    fn prepare_observers(&mut self) {
        let Memory { observers, probe, shifted, .. } = &mut *self.memory;
        let Realisation { model, mass, damping, stiffness } = self.structure;
        let size = mass.roots.len();
        let responses = model.response_count();
        observers.resize_with(size, GROUP + responses.next_multiple_of(GROUP), |_, _| 0.0);
        observers.fill(0.0);
        observers.submatrix_mut(0, GROUP, model.omega.len(), responses).copy_from(&model.responses);

        // A residual force on a mode far above the window moves it little, and counts as little.
        probe.clear();
        probe.resize(size, 0.0);
        let mut scatter = 0x9e37_79b9_7f4a_7c15_u64;
        for (weight, omega) in probe.iter_mut().zip(&model.omega) {
            scatter = scatter.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let unit = scatter as i64 as f64 / i64::MAX as f64;
            *weight = (unit + unit.signum()) / (1.0 + omega * omega / shifted.shift.norm_sqr()).sqrt();
        }
        let weights = MatRef::from_column_major_slice(probe, size, 1);
        for (column, factor) in [stiffness, damping, mass].into_iter().enumerate() {
            observers.subcols_mut(column, 1).copy_from(factor.times(weights));
        }
    }

    #[inline(always)]
    fn solve_chunk<S: Simd>(&mut self, simd: S, first: usize, case: usize, probed: c64, tolerance: f64) {
        let lanes = S::F64_LANES;
        let shift = self.memory.shifted.shift;
        let end = self.omega.len().min(first + REGISTERS * lanes);
        let mut s = [Lanes::zero(simd); REGISTERS];
        let mut z = s;
        for r in 0..REGISTERS {
            s[r].im = load_filled::<S>(&self.omega[(first + r * lanes).min(end)..end], self.omega[end - 1]);
            z[r] = s[r].plus(Lanes::splat(simd, -shift)).recip();
        }
        let depth = self.depth(simd, z);
        let scales = self.substitute(simd, z, depth);

        let [stiffness, damping, mass] = self.observe(simd, 0, depth, scales);
        for r in 0..REGISTERS {
            let weight =
                if self.structure.model.loss_factor().is_some() { Lanes::splat(simd, c64::I) } else { s[r] };
            let residual = stiffness[r]
                .plus(Lanes::splat(simd, -probed))
                .add_product(weight, damping[r])
                .add_product(s[r].times(s[r]), mass[r]);
            let mut sizes = [0.0; MAX_LANES];
            registers_mut::<S>(&mut sizes)[0] = residual.norm_sqr();
            for (accepted, size) in
                self.accepted[(first + r * lanes).min(end)..end].iter_mut().zip(&sizes[..lanes])
            {
                *accepted &= *size <= tolerance;
            }
        }
        let responses = self.structure.model.response_count();
        for group in 0..responses.div_ceil(GROUP) {
            let values = self.observe(simd, 1 + group, depth, scales);
            for (response, values) in (group * GROUP..responses).zip(values) {
                let column = &mut self.response.col_as_slice_mut(case * responses + response)
                    [self.first_row..][first..end];
                for (rows, value) in column.chunks_mut(lanes).zip(values) {
                    value.store(rows);
                }
            }
        }
    }

    /// The steps that these values of `z = 1/τ` need, taking more of them as required.
    /// The residual after `k` steps is the next vector over the Lanczos polynomial `p_k(−z)`.
    #[inline(always)]
    fn depth<S: Simd>(&mut self, simd: S, z: Chunk<S>) -> usize {
        let Memory { lanczos, shifted, observers, .. } = &mut *self.memory;
        let mut previous = [Lanes::zero(simd); REGISTERS];
        let mut current = [Lanes::splat(simd, c64::ONE); REGISTERS];
        let mut depth = 0;
        loop {
            if depth == lanczos.steps.len() {
                lanczos.step(simd, self.structure, shifted, observers);
            }
            let step = &lanczos.steps[depth];
            depth += 1;
            (previous, current) = (current, recur(simd, z, step.alpha, step.forward, current, previous));
            let smallest = simd.reduce_min_f64s(simd.min_f64s(current[0].norm_sqr(), current[1].norm_sqr()));
            // A breakdown leaves NaN, which stops here and fails the residual check.
            let unconverged = smallest * (TRUNCATION * TRUNCATION) < step.next_norm_sqr;
            if !unconverged {
                return depth;
            }
        }
    }

    /// Solves `(I + τ T) y = β e₁` from the last row up (Hyman's method), which needs no pivots.
    /// Returns the factor that the stored coordinates still lack.
    #[inline(always)]
    fn substitute<S: Simd>(&mut self, simd: S, z: Chunk<S>, depth: usize) -> Chunk<S> {
        let Memory { lanczos, coordinates, .. } = &mut *self.memory;
        if coordinates.nrows() < depth * 2 * REGISTERS * MAX_LANES {
            *coordinates = Mat::zeros(2 * depth * 2 * REGISTERS * MAX_LANES, 1);
        }
        let stored =
            registers_mut::<S>(coordinates.col_as_slice_mut(0)).as_chunks_mut::<{ 2 * REGISTERS }>().0;
        let mut later = [Lanes::zero(simd); REGISTERS];
        let mut current = [Lanes::splat(simd, c64::ONE); REGISTERS];
        for (stored, step) in stored[..depth].iter_mut().zip(&lanczos.steps[..depth]).rev() {
            *stored = [current[0].re, current[0].im, current[1].re, current[1].im];
            (later, current) = (current, recur(simd, z, step.alpha, step.backward, current, later));
        }
        for r in 0..REGISTERS {
            current[r] = z[r].times(current[r].recip()).times(Lanes::splat(simd, -c64::ONE));
        }
        current
    }

    #[inline(always)]
    fn observe<S: Simd>(&self, simd: S, group: usize, depth: usize, scales: Chunk<S>) -> [Chunk<S>; GROUP] {
        let Memory { lanczos, coordinates, observers, .. } = &*self.memory;
        let stored = registers::<S>(coordinates.col_as_slice(0)).as_chunks::<{ 2 * REGISTERS }>().0;
        let mut sums = [[Lanes::zero(simd); REGISTERS]; GROUP];
        for (y, observed) in
            stored[..depth].iter().zip(lanczos.observed.chunks_exact(observers.ncols() / GROUP))
        {
            for g in 0..GROUP {
                let value = Lanes::splat(simd, observed[group][g]);
                for r in 0..REGISTERS {
                    sums[g][r] = sums[g][r].add_product(value, Lanes::new(simd, y[2 * r], y[2 * r + 1]));
                }
            }
        }
        for sum in &mut sums {
            for r in 0..REGISTERS {
                sum[r] = sum[r].times(scales[r]);
            }
        }
        sums
    }
}

/// `weights[0] (z + α) current + weights[1] other`.
#[inline(always)]
fn recur<S: Simd>(
    simd: S,
    z: Chunk<S>,
    alpha: c64,
    weights: [c64; 2],
    current: Chunk<S>,
    mut other: Chunk<S>,
) -> Chunk<S> {
    for r in 0..REGISTERS {
        let diagonal = z[r].plus(Lanes::splat(simd, alpha)).times(Lanes::splat(simd, weights[0]));
        other[r] = other[r].times(Lanes::splat(simd, weights[1])).add_product(diagonal, current[r]);
    }
    other
}
