//! The equations of the hinges within one step: `θ = θ* − F y` and `y = f(θ)`.
//!
//! `θ*` is the deformation without extra forces, `F` the flexibility, and `f` the force beyond the
//! initial slope. With `Λ = diag f′`, a Newton step is `Δθ = −W (f − y)`, where
//! `W = (I + F Λ)⁻¹ F` changes by rank one when a hinge changes slope. A piecewise linear law is
//! solved exactly as soon as every hinge is on the right stretch.

use pulp::Simd;
use uq_linalg::Mat;

use super::kernels::{add_columns, add_scaled};
use crate::Hysteresis;

const MAX_ITERATIONS: usize = 40;

/// Full Newton steps before a line search guards against cycling between two stretches.
const PLAIN_ITERATIONS: usize = 3;

/// `W` is formed anew after this many updates, so that round-off does not gather.
const MAX_UPDATES: usize = 2000;

/// The least slope in `W`, as a share of the initial one: two flat hinges in series are singular.
const LEAST_SLOPE: f64 = 1e-7;

pub(super) struct Flexibility {
    initial: Mat<f64>,
    /// `W`, and the `Λ` that it stands for.
    tangent: Mat<f64>,
    slopes: Vec<f64>,
    updates: usize,
    column: Vec<f64>,
}

impl Flexibility {
    pub fn new(initial: Mat<f64>) -> Self {
        let zeros = vec![0.0; initial.nrows()];
        Self { tangent: initial.clone(), initial, slopes: zeros.clone(), updates: 0, column: zeros }
    }

    /// A slope that would make the step unstable is not taken.
    #[inline(always)]
    fn set_slope<S: Simd>(&mut self, simd: S, hinge: usize, slope: f64) {
        let change = slope - self.slopes[hinge];
        let pivot = 1.0 + change * self.tangent[(hinge, hinge)];
        if pivot > 1e-12 {
            self.column.copy_from_slice(self.tangent.col_as_slice(hinge));
            for (j, &entry) in self.column.iter().enumerate() {
                add_scaled(simd, self.tangent.col_as_slice_mut(j), -change / pivot * entry, &self.column);
            }
            self.slopes[hinge] = slope;
            self.updates += 1;
        }
    }
}

/// A hinge that has left its linear range.
#[derive(Default)]
struct Active {
    index: usize,
    /// `f` and `f′` at the last trial, and where that was.
    force: f64,
    slope: f64,
    tried: f64,
    /// `y`, and its Newton step.
    applied: f64,
    change: f64,
    committed_force: f64,
    /// `f` at rest under the weight, and the greatest size of the whole force.
    force_at_rest: f64,
    strength: f64,
}

pub(super) struct Hinges {
    laws: Vec<Box<dyn Hysteresis>>,
    initial_slopes: Vec<f64>,
    /// The size of deformation that wakes a hinge; infinite once it is active.
    thresholds: Vec<f64>,
    yields: Vec<f64>,
    active: Vec<Active>,
    committed: Vec<f64>,
    deformations: Vec<f64>,
    direction: Vec<f64>,
    peaks: Vec<f64>,
    /// The deformations at rest under the weight.
    at_rest: Vec<f64>,
    /// Whether the last step took an active hinge further than ever.
    pub has_new_peak: bool,
    pub has_collapsed: bool,
    pub has_run_away: bool,
}

impl Hinges {
    pub fn new(laws: Vec<Box<dyn Hysteresis>>, initial_slopes: &[f64]) -> Self {
        let zeros = vec![0.0; laws.len()];
        let thresholds = laws.iter().zip(initial_slopes).map(|(law, &slope)| {
            if law.initial_stiffness() == slope {
                law.linear_limit().min(law.collapse_deformation())
            } else {
                0.0
            }
        });
        Self {
            thresholds: thresholds.collect(),
            yields: laws.iter().map(|law| law.yield_deformation()).collect(),
            laws,
            initial_slopes: initial_slopes.to_vec(),
            active: Vec::new(),
            committed: zeros.clone(),
            deformations: zeros.clone(),
            direction: zeros.clone(),
            at_rest: zeros.clone(),
            peaks: zeros,
            has_new_peak: false,
            has_collapsed: false,
            has_run_away: false,
        }
    }

    /// Whether Newton's method converges from the deformations `free`.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, flexibility: &mut Flexibility, free: &[f64]) -> bool {
        if flexibility.updates > MAX_UPDATES + 10 * self.active.len() {
            *flexibility = Flexibility::new(std::mem::replace(&mut flexibility.initial, Mat::new()));
        }
        // The first step follows each law's last slope from where it was last tried.
        self.deformations.copy_from_slice(free);
        self.update_slopes(simd, flexibility);
        for hinge in &mut self.active {
            hinge.applied = 0.0;
            hinge.force += flexibility.slopes[hinge.index] * (free[hinge.index] - hinge.tried);
        }
        for iteration in 0..MAX_ITERATIONS {
            self.aim(simd, flexibility);
            let descent = self.slope_of_energy();
            self.go(simd, 1.0);
            if self.is_balanced() {
                return true;
            }
            if iteration >= PLAIN_ITERATIONS {
                self.search(simd, descent);
            }
            self.update_slopes(simd, flexibility);
        }
        // The next attempt must not start from a wild trial.
        self.deformations.copy_from_slice(&self.committed);
        self.try_laws();
        false
    }

    #[inline(always)]
    fn update_slopes<S: Simd>(&self, simd: S, flexibility: &mut Flexibility) {
        for &Active { index, slope, .. } in &self.active {
            let initial = self.initial_slopes[index];
            let is_flat = (slope + initial).abs() < LEAST_SLOPE * initial;
            let slope = if is_flat { (LEAST_SLOPE - 1.0) * initial } else { slope };
            if (slope - flexibility.slopes[index]).abs() > 1e-12 * initial {
                flexibility.set_slope(simd, index, slope);
            }
        }
    }

    #[inline(always)]
    fn aim<S: Simd>(&mut self, simd: S, flexibility: &Flexibility) {
        self.direction.fill(0.0);
        let excesses = self.active.iter().map(|hinge| (hinge.index, hinge.applied - hinge.force));
        add_columns(simd, &mut self.direction, &flexibility.tangent, excesses);
        for hinge in &mut self.active {
            hinge.change =
                hinge.force - hinge.applied + flexibility.slopes[hinge.index] * self.direction[hinge.index];
        }
    }

    /// Moves by a share of the Newton step.
    #[inline(always)]
    fn go<S: Simd>(&mut self, simd: S, share: f64) {
        add_scaled(simd, &mut self.deformations, share, &self.direction);
        self.active.iter_mut().for_each(|hinge| hinge.applied += share * hinge.change);
        let pairs = self.deformations.iter().zip(&self.thresholds);
        if pairs.fold(false, |wakes, (deformation, threshold)| wakes | (deformation.abs() > *threshold)) {
            self.wake();
        }
        self.try_laws();
    }

    fn wake(&mut self) {
        for index in 0..self.laws.len() {
            if self.deformations[index].abs() > self.thresholds[index] {
                self.thresholds[index] = f64::INFINITY;
                let strength = self.initial_slopes[index] * self.peaks[index];
                self.active.push(Active { index, strength, ..Active::default() });
            }
        }
    }

    fn try_laws(&mut self) {
        for hinge in &mut self.active {
            let deformation = self.deformations[hinge.index];
            let initial = self.initial_slopes[hinge.index];
            let resistance = self.laws[hinge.index].trial(deformation);
            hinge.force = resistance.force - initial * deformation;
            hinge.slope = resistance.tangent - initial;
            hinge.tried = deformation;
        }
    }

    fn is_balanced(&self) -> bool {
        self.active.iter().all(|hinge| {
            let scale = self.initial_slopes[hinge.index]
                * (1e-11 * self.yields[hinge.index] + 1e-13 * hinge.tried.abs());
            (hinge.force - hinge.applied).abs() <= scale
        })
    }

    /// The derivative, along the Newton step, of the potential that the solution minimises.
    fn slope_of_energy(&self) -> f64 {
        self.active.iter().map(|hinge| self.direction[hinge.index] * (hinge.force - hinge.applied)).sum()
    }

    /// Bisects a step that has overshot the potential's least value.
    #[inline(always)]
    fn search<S: Simd>(&mut self, simd: S, descent: f64) {
        let mut share = 1.0f64;
        for halving in 0..30 {
            let slope = self.slope_of_energy();
            if slope.abs() <= 0.1 * descent.abs() || (halving == 0 && slope < 0.0) {
                break;
            }
            share /= 2.0;
            self.go(simd, -share.copysign(slope));
        }
    }

    pub fn extra_forces(&self) -> impl Iterator<Item = (usize, f64)> {
        self.active.iter().map(|hinge| (hinge.index, hinge.applied))
    }

    /// Accepts the step; returns the work of the extra forces.
    #[inline(always)]
    pub fn commit(&mut self) -> f64 {
        let mut work = 0.0;
        self.has_new_peak = false;
        for hinge in &mut self.active {
            let law = &mut self.laws[hinge.index];
            let size = hinge.tried.abs();
            law.commit();
            work += hinge.committed_force.midpoint(hinge.force) * (hinge.tried - self.committed[hinge.index]);
            hinge.committed_force = hinge.force;
            let whole_force = hinge.force + self.initial_slopes[hinge.index] * hinge.tried;
            hinge.strength = hinge.strength.max(whole_force.abs());
            if size > self.peaks[hinge.index] {
                self.has_new_peak = true;
                self.has_run_away |=
                    size > (10.0 * law.collapse_deformation()).min(1e4 * self.yields[hinge.index]);
                self.has_collapsed |= self.has_run_away || size > law.collapse_deformation();
            }
        }
        self.committed.copy_from_slice(&self.deformations);
        for (peak, deformation) in self.peaks.iter_mut().zip(&self.deformations) {
            *peak = if deformation.abs() > *peak { deformation.abs() } else { *peak };
        }
        work
    }

    /// Ends the response as a collapse.
    pub fn give_way(&mut self) {
        self.has_collapsed = true;
        self.has_run_away = true;
    }

    /// Takes the committed state as that at rest.
    pub fn mark_rest(&mut self) {
        self.at_rest.copy_from_slice(&self.committed);
        self.active.iter_mut().for_each(|hinge| hinge.force_at_rest = hinge.committed_force);
    }

    /// The virtual work along the motion from rest of the extra forces' change, if each hinge
    /// resisted that motion with its whole strength.
    pub fn greatest_extra_work(&self) -> f64 {
        let work = |hinge: &Active| {
            let deformation = self.committed[hinge.index];
            let motion = deformation - self.at_rest[hinge.index];
            let extra = hinge.strength.copysign(motion) - self.initial_slopes[hinge.index] * deformation;
            motion * (extra - hinge.force_at_rest)
        };
        self.active.iter().map(work).sum()
    }

    /// The committed deformation and force of a hinge.
    pub fn point(&self, index: usize) -> [f64; 2] {
        let extra =
            self.active.iter().find(|hinge| hinge.index == index).map_or(0.0, |hinge| hinge.committed_force);
        [self.committed[index], self.initial_slopes[index] * self.committed[index] + extra]
    }

    pub fn ductilities(&self) -> Vec<f64> {
        self.peaks.iter().zip(&self.yields).map(|(peak, yielding)| peak / yielding).collect()
    }

    /// The strain energy that the initial stiffness matrix gives to the hinges.
    pub fn linear_energy(&self) -> f64 {
        self.committed
            .iter()
            .zip(&self.initial_slopes)
            .map(|(deformation, slope)| slope * deformation * deformation / 2.0)
            .sum()
    }
}
