//! Finds the requested modes and proves that none is missing.

use faer::{Mat, MatRef};

use super::block::{WIDTH, map_blocks};
use super::lanczos::Lanczos;
use super::modes::Extent;
use super::solve::Triangle;
use super::{ModeRequest, Modes, Pencil, rigid};
use crate::Error;
use crate::dense::{cholesky, solve_lower};
use crate::rounding::ROUND_OFF;

/// Eigenvalues this far above the model's typical one are constraints written as penalties, or
/// the round-off of massless motions.
const INFINITE: f64 = 1e18;

/// Neighbours closer than this, relatively, are one repeated eigenvalue for the inertia count.
const CLUSTER: f64 = 1e-6;

/// The accepted `‖K φ − λ M φ‖`, relative to the size of its terms, with rows scaled alike.
const BACKWARD_ERROR: f64 = 1e-7;

/// Eigenpairs in ascending order, with rows in elimination order.
struct Found {
    eigenvalues: Vec<f64>,
    shapes: Mat<f64>,
}

impl Pencil {
    /// Finds modes by block shift-invert Lanczos.
    ///
    /// A factorisation of `K − σ M` just above the last mode then counts the eigenvalues below
    /// `σ` (Sylvester's law of inertia), and the search goes on until it has them all. Where the
    /// request cuts through a repeated eigenvalue, `σ` lies just below that one.
    ///
    /// # Errors
    ///
    /// If the request is out of range or asks for more modes than there are, rigid-body and elastic
    /// modes cannot be told apart, the search does not converge or fails its checks, or memory runs
    /// out.
    pub fn modes(&self, request: &ModeRequest) -> Result<Modes, Error> {
        let at_least = self.least_needed(request)?;
        let mut lanczos = Lanczos::new(self.rows.len(), 1.0 / INFINITE, |block| self.apply_operator(block));
        // One more than asked shows the gap; a full block shows the end of the rigid-body modes.
        let mut wanted = (at_least + 1).max(WIDTH);
        let mut last_shortfall = None;
        let digits = self.stiffness.rounding();
        let precision = digits.precision;
        loop {
            lanczos.converge(wanted)?;
            let pairs = lanczos.pairs(wanted + WIDTH);
            let found = self.to_modes(&pairs.values, pairs.vectors.as_ref());
            let available = found.eigenvalues.len();
            // A loose mass strains nothing, but its eigenvalue still carries the shift's rounding.
            let gross =
                |mode| digits.gross_energy(&self.stiffness, found.shapes.as_ref(), mode) - 1e3 * self.shift;
            let by_rounding =
                request.rigid_count.unwrap_or_else(|| rigid::count(&found.eigenvalues, precision, gross));
            let by_gap = rigid::count_in_reduced(&found.eigenvalues);
            let is_rigid_by_gap = request.rigid_count.is_none()
                && by_gap > by_rounding
                && rigid::looks_reduced(&self.stiffness, &self.mass);
            let rigid_count = if is_rigid_by_gap { by_gap } else { by_rounding };
            let total = match request.extent {
                Extent::Count(count) => rigid_count + count,
                Extent::UpTo(_) => rigid_count.max(at_least),
            };
            if available <= total && available >= wanted {
                wanted = total + 1;
                continue;
            }
            if available < total {
                let requested = total - rigid_count;
                return Err(Error::TooFewModes {
                    requested,
                    available: available.saturating_sub(rigid_count),
                });
            }
            let mut rounding = 0.0;
            if let Some(&eigenvalue) = found.eigenvalues.get(rigid_count) {
                let lowest = found.eigenvalues[0];
                let gross = gross(rigid_count);
                let noise = found.eigenvalues[..rigid_count]
                    .iter()
                    .fold(0.0, |largest, value| value.abs().max(largest));
                if eigenvalue <= rigid::HOPELESS * gross {
                    return Err(Error::RigidCount { rigid: rigid_count, mode: rigid_count, eigenvalue });
                } else if request.rigid_count.is_none() && eigenvalue < rigid::LEAST_GAP * noise {
                    return Err(Error::LostInRounding { lowest });
                }
                rounding = precision * gross / eigenvalue;
            }

            let (below, counted, shift) =
                self.count_near_cut(&found.eigenvalues, rigid_count, total, gross)?;
            if counted == below {
                let modes = self.finish(found, rigid_count, total, rounding)?;
                return Ok(Modes { is_rigid_by_gap, ..modes });
            }
            if counted < below || last_shortfall == Some((below, counted, shift)) {
                return Err(Error::MissedModes { found: below, counted, omega: shift.sqrt() });
            }
            last_shortfall = Some((below, counted, shift));
            lanczos.start_pass();
            wanted = lanczos.found() + (counted - below).min(total + 1);
        }
    }

    /// The number of modes up to an angular frequency, the rigid-body ones too, from one factorisation.
    ///
    /// # Errors
    ///
    /// If the frequency is not positive and finite, or the factorisation is unstable.
    pub fn count_up_to(&self, omega: f64) -> Result<usize, Error> {
        if !(omega > 0.0 && (omega * omega).is_finite()) {
            return Err(Error::FrequencyLimit { omega });
        }
        // Slightly above, so that a mode at the limit itself is kept.
        let shifts = [1e-9, 1e-7, 1e-5].map(|margin| omega * omega * (1.0 + margin));
        Ok(self.count_below(shifts)?.0)
    }

    fn least_needed(&self, request: &ModeRequest) -> Result<usize, Error> {
        let declared = request.rigid_count.unwrap_or(0);
        let needed = match request.extent {
            Extent::Count(requested) if requested.saturating_add(declared) > self.massive_rows => {
                return Err(Error::TooFewModes {
                    requested,
                    available: self.massive_rows.saturating_sub(declared),
                });
            }
            Extent::Count(count) => count + declared,
            Extent::UpTo(omega) => self.count_up_to(omega)?,
        };
        if needed.max(declared) > ModeRequest::MAX_MODES {
            return Err(Error::TooManyModes {
                requested: needed.max(declared),
                limit: ModeRequest::MAX_MODES,
            });
        }
        Ok(needed)
    }

    /// `L⁻¹ M L⁻ᵀ`, with `K − σ M = L Lᵀ`. It is symmetric in the plain dot product and has
    /// eigenvalues `1 / (λ − σ)`, so a singular mass only adds zeros at the far end.
    /// The typical eigenvalue makes it dimensionless.
    fn apply_operator(&self, vectors: MatRef<'_, f64>) -> Mat<f64> {
        map_blocks(vectors, |input, output| {
            self.solve(Triangle::Upper, input);
            self.mass.times_block(input, output);
            self.solve(Triangle::Lower, output);
            output.as_flattened_mut().iter_mut().for_each(|entry| *entry *= self.typical_eigenvalue);
        })
    }

    fn to_modes(&self, values: &[f64], vectors: MatRef<'_, f64>) -> Found {
        let mut shapes = map_blocks(vectors, |input, output| {
            self.solve(Triangle::Upper, input);
            output.copy_from_slice(input);
        });
        let masses = self.mass.diagonal();
        let mut eigenvalues = Vec::new();
        for (mode, value) in values.iter().enumerate() {
            let distance = self.typical_eigenvalue / value;
            let shape = shapes.col_as_slice_mut(mode);
            let largest = shape.iter().copied().fold(0.0, |a: f64, b| if b.abs() > a.abs() { b } else { a });
            let scale = distance.sqrt().copysign(largest);
            shape.iter_mut().for_each(|entry| *entry *= scale);
            // A unit modal mass that is only the rounding of large terms marks a massless motion.
            if shape.iter().zip(&masses).map(|(x, mass)| mass * x * x).sum::<f64>() > 1e10 {
                break;
            }
            eigenvalues.push(self.shift + distance);
        }
        Found { eigenvalues, shapes }
    }

    /// Places a shift in the highest clear gap at or below the cut after `total` modes. Returns the
    /// modes found below it, the modes counted below it, and the shift.
    fn count_near_cut(
        &self,
        eigenvalues: &[f64],
        rigid_count: usize,
        total: usize,
        gross: impl Fn(usize) -> f64,
    ) -> Result<(usize, usize, f64), Error> {
        let above = |cut: usize| {
            let beyond =
                || 4.0 * eigenvalues.last().map_or(0.0, |last| last.abs()).max(self.typical_eigenvalue);
            eigenvalues.get(cut).copied().unwrap_or_else(beyond)
        };
        let is_clear = |&cut: &usize| {
            above(cut) - eigenvalues[cut - 1] > CLUSTER * above(cut) + 10.0 * ROUND_OFF * gross(cut - 1)
        };
        let cut = (rigid_count + 1..=total).rev().find(is_clear).unwrap_or(rigid_count);
        // With only rigid-body modes below, stay close to the first elastic one.
        let low = if cut == rigid_count { above(cut) * 0.99 } else { eigenvalues[cut - 1] };
        let gap = (above(cut) - low).min(low);
        let (counted, shift) = self.count_below([0.47, 0.29, 0.71].map(|share| low + share * gap))?;
        Ok((cut, counted, shift))
    }

    /// The number of eigenvalues below the first of the shifts that factorises stably.
    fn count_below(&self, shifts: [f64; 3]) -> Result<(usize, f64), Error> {
        for shift in shifts {
            let shifted = self.lower.shifted(shift);
            let magnitudes = self.lower.shifted(-shift);
            if let Some(count) = self.analysis.negative_eigenvalues(&shifted, &magnitudes)? {
                return Ok((count, shift));
            }
        }
        Err(Error::NotConverged { method: "the inertia count" })
    }

    fn finish(
        &self,
        mut found: Found,
        rigid_count: usize,
        total: usize,
        rounding: f64,
    ) -> Result<Modes, Error> {
        let next_eigenvalue = found.eigenvalues.get(total).copied();
        found.eigenvalues.truncate(total);
        found.shapes.truncate(found.shapes.nrows(), total);
        // Orthogonality in energy lets a trace of a far lower mode through; that in mass does not.
        let overlap = cholesky(self.mass.project(found.shapes.as_ref())?.as_ref())?;
        solve_lower(overlap.as_ref(), found.shapes.as_mut().transpose_mut());
        let shapes = found.shapes.as_ref();
        for (first, eigenvalues) in (0..).step_by(WIDTH).zip(found.eigenvalues.chunks(WIDTH)) {
            self.check_residuals(eigenvalues, shapes.subcols(first, eigenvalues.len()))?;
        }
        Ok(Modes {
            shapes: self.scatter(shapes),
            eigenvalues: found.eigenvalues,
            rigid_count,
            next_eigenvalue,
            rounding,
            is_rigid_by_gap: false,
        })
    }

    fn check_residuals(&self, eigenvalues: &[f64], shapes: MatRef<'_, f64>) -> Result<(), Error> {
        let elastic = self.stiffness.times(shapes)?;
        let inertial = self.mass.times(shapes)?;
        let stiffnesses = self.stiffness.diagonal();
        let masses = self.mass.diagonal();
        for (mode, eigenvalue) in eigenvalues.iter().enumerate() {
            let reach = eigenvalue.abs() + self.shift.abs();
            let mut error = 0.0;
            let mut size = 0.0;
            for i in 0..shapes.nrows() {
                let weight = stiffnesses[i] + reach * masses[i];
                error += (elastic[(i, mode)] - eigenvalue * inertial[(i, mode)]).powi(2) / weight;
                size += shapes[(i, mode)].powi(2) * weight;
            }
            let residual = (error / size).sqrt();
            if residual.is_nan() || residual > BACKWARD_ERROR {
                return Err(Error::Inaccurate {
                    method: "the Lanczos iteration",
                    residual,
                    tolerance: BACKWARD_ERROR,
                });
            }
        }
        Ok(())
    }
}
