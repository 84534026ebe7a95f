//! The frequency sweep of one realisation.
//!
//! The dynamic stiffness is factorised once per window of frequencies, at a complex shift beside
//! its centre. A Lanczos process reduces it to a tridiagonal matrix, on which a frequency costs a
//! short recurrence. Frequencies that fail the residual check are swept again from a nearer shift,
//! and the last few are solved directly.

#![allow(clippy::needless_range_loop, reason = "the kernels index several arrays by one constant range")]

mod direct;
mod kernels;
mod lanczos;
mod lanes;
mod packed;
mod shifted;
mod uncoupled;
mod window;

use std::ops::Range;

use pulp::Arch;
use uq_linalg::{Mat, c64};

use crate::{Error, Realisation};
use direct::Direct;
use uncoupled::ModalSum;
use window::{Memory, Window};

/// Up to this many frequencies, direct solves cost less than another window.
const FEW: usize = 3;

/// Wider windows need fewer factorisations but longer reorthogonalisations.
const MODES_PER_WINDOW: usize = 40;

/// How much of each method the last sweep used.
#[derive(Clone, Copy, Debug, Default)]
struct Effort {
    windows: usize,
    steps: usize,
    direct_solves: usize,
}

pub(crate) struct Sweep {
    arch: Arch,
    memory: Memory,
    effort: Effort,
}

impl Sweep {
    pub fn new() -> Self {
        Self { arch: Arch::new(), memory: Memory::new(), effort: Effort::default() }
    }

    /// Fills `response` with the modal part of the displacements: a row per frequency, and a
    /// column per response to each column of `forces`.
    pub fn solve(
        &mut self,
        structure: &Realisation,
        forces: &Mat<c64>,
        omega: &[f64],
        response: &mut Mat<c64>,
    ) -> Result<(), Error> {
        self.effort = Effort::default();
        if [&structure.mass, &structure.damping, &structure.stiffness]
            .iter()
            .all(|factor| factor.full().is_none())
        {
            self.arch.dispatch(ModalSum { structure, forces, omega, response });
            let unbounded = (0..omega.len()).find(|&row| !response.row(row).is_all_finite());
            return unbounded.map_or(Ok(()), |row| Err(Error::Unbounded { omega: omega[row] }));
        }
        let mut direct = None;
        let mut accepted = vec![false; omega.len()];
        let mut pending = first_windows(&structure.model.omega, omega);
        while let Some(range) = pending.pop() {
            let failed: Vec<usize> = range.filter(|&row| !accepted[row]).collect();
            if failed.len() <= FEW {
                for row in failed {
                    direct
                        .get_or_insert_with(|| Direct::new(structure))
                        .solve(forces, omega[row], response, row)?;
                    self.effort.direct_solves += 1;
                }
                continue;
            }
            let rows = failed[0]..failed[failed.len() - 1] + 1;
            let memory = &mut self.memory;
            let accepted = &mut accepted[rows.clone()];
            accepted.fill(true);
            let omega = &omega[rows.clone()];
            self.arch.dispatch(Window {
                memory,
                structure,
                forces,
                omega,
                response,
                first_row: rows.start,
                accepted,
            });
            self.effort.windows += 1;
            self.effort.steps += self.memory.lanczos.steps.len();
            if accepted.contains(&false) {
                let middle = rows.start + rows.len() / 2;
                pending.extend([rows.start..middle, middle..rows.end]);
            }
        }
        Ok(())
    }
}

/// Splits the frequencies into windows that hold equal numbers of modes.
fn first_windows(natural: &[f64], omega: &[f64]) -> Vec<Range<usize>> {
    let inside = &natural[natural.partition_point(|&w| w < omega[0])
        ..natural.partition_point(|&w| w <= omega[omega.len() - 1])];
    let count = inside.len().div_ceil(MODES_PER_WINDOW).max(1);
    let edge = |k: usize| match k {
        0 => 0,
        _ if k == count => omega.len(),
        _ => omega.partition_point(|&w| w < inside[k * inside.len() / count]),
    };
    (0..count).map(|k| edge(k)..edge(k + 1)).collect()
}

#[cfg(test)]
mod tests;
