//! The static state under a frame's weight, and the test of whether the weight overturns it.
//!
//! The unknowns are measured from the deflection of the linear frame, so that the weight acts through
//! the hinges' deformations alone, and needs no place in a basis.

use pulp::Simd;

use super::kernels::{add_columns, dot};
use super::{Level, Stepper};
use crate::Error;

/// The weight is put on in so many parts.
const INCREMENTS: usize = 10;

/// What the hinges and the gauges read when the linear frame carries its weight.
#[derive(Debug)]
pub(crate) struct Preload {
    pub hinges: Vec<f64>,
    pub gauges: Vec<f64>,
}

impl Stepper<'_> {
    /// Puts the weight on. A frame that finds no equilibrium has collapsed.
    #[inline(always)]
    pub(super) fn settle<S: Simd>(&mut self, simd: S, preload: &Preload) -> Result<(), Error> {
        // An endless step has neither inertia nor damping.
        let Level { deflections, mut flexibility, .. } = Level::new(self.system, f64::INFINITY)?;
        for increment in 1..=INCREMENTS {
            let share = increment as f64 / INCREMENTS as f64;
            self.free.iter_mut().zip(&preload.hinges).for_each(|(free, whole)| *free = share * whole);
            if !self.hinges.solve(simd, &mut flexibility, &self.free) {
                self.hinges.give_way();
                return Ok(());
            }
            self.hinges.commit();
        }
        let forces = self.hinges.extra_forces().map(|(hinge, force)| (hinge, -force));
        add_columns(simd, &mut self.displacement, &deflections, forces);
        self.at_rest.clone_from(&self.displacement);
        self.hinges.mark_rest();
        Ok(())
    }

    /// Whether the weight does more work along the present sway than the members and the hinges can
    /// resist, with each hinge at the greatest force that it has carried.
    #[inline(always)]
    pub(super) fn is_overturned<S: Simd>(&mut self, simd: S) -> bool {
        let [sway, forces, _] = &mut self.scratch;
        for (i, sway) in sway.iter_mut().enumerate() {
            *sway = self.displacement[i] - self.at_rest[i];
        }
        forces.fill(0.0);
        self.system.matrices[2].add_times(simd, sway, forces);
        dot(simd, sway, forces) + self.hinges.greatest_extra_work() < 0.0
    }
}
