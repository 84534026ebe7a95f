use rayon::prelude::*;
use uq_linalg::{ModeRequest, SymmetricMatrix};
use uq_stats::{MonteCarlo, Sobol};

use crate::displacements::Displacements;
use crate::error::require;
use crate::frequencies::NominalModes;
use crate::propagation::propagate;
use crate::{Error, Intervals, Lok, LokOptions};

/// A substructure: its nominal stiffness at the full size of the model, and what is known of it.
#[derive(Clone, Debug)]
pub struct Part {
    pub(crate) name: String,
    pub(crate) stiffness: SymmetricMatrix,
    pub(crate) lok: Lok,
}

impl Part {
    /// A part; a dense matrix comes in through [`SymmetricMatrix::from_dense`].
    pub fn new(name: &str, stiffness: SymmetricMatrix, lok: Lok) -> Self {
        Self { name: name.into(), stiffness, lok }
    }
}

/// An assembly whose stiffness is the sum of its parts'.
///
/// ```
/// use uq_lok::{Lok, LokModel, LokOptions, MonteCarlo, Part, SymmetricMatrix};
///
/// // A unit mass on a spring whose stiffness lies from 81 to 121 vibrates at 9 to 11 rad/s.
/// let spring = SymmetricMatrix::from_diagonal(&[100.0])?;
/// let model = LokModel::new(vec![Part::new("spring", spring, Lok::interval(0.19, 0.21)?)])?;
/// let mass = SymmetricMatrix::from_diagonal(&[1.0])?;
/// let found = model.frequencies(&mass, 1, &LokOptions::new(0.99), MonteCarlo::new(1, 1000))?;
/// let interval = &found.intervals[0];
/// assert!((interval.lower - 9.0).abs() < 1e-9 && (interval.upper - 11.0).abs() < 1e-9);
/// # Ok::<(), uq_lok::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LokModel {
    pub(crate) parts: Vec<Part>,
    pub(crate) stiffness: SymmetricMatrix,
}

impl LokModel {
    /// Checks that there are 1 to 500 parts, of one size and each positive semi-definite.
    ///
    /// # Errors
    ///
    /// If the parts are not such, or their sum is not finite.
    pub fn new(parts: Vec<Part>) -> Result<Self, Error> {
        require(
            (1..=Sobol::MAX_DIMENSION / 2).contains(&parts.len()),
            "the number of parts",
            parts.len() as f64,
            "from 1 to 500",
        )?;
        let size = parts[0].stiffness.size();
        parts.iter().try_for_each(|part| {
            expect_rows(&format!("part \"{}\"", part.name), part.stiffness.size(), size)
        })?;
        let check = |part: &Part| {
            part.stiffness.check_semi_definite().map_err(|error| match error {
                uq_linalg::Error::Indefinite { row, .. } => {
                    Error::IndefinitePart { part: part.name.clone(), row }
                }
                other => other.into(),
            })
        };
        parts.par_iter().map(check).collect::<Vec<_>>().into_iter().collect::<Result<(), _>>()?;
        let stiffness = SymmetricMatrix::combination(
            &parts.iter().map(|part| (1.0, &part.stiffness)).collect::<Vec<_>>(),
        )?;
        Ok(Self { parts, stiffness })
    }

    /// The nominal stiffness.
    pub fn stiffness(&self) -> &SymmetricMatrix {
        &self.stiffness
    }

    /// Checks that the parts add up to a total exported separately, to 1e-5 of its diagonal.
    ///
    /// # Errors
    ///
    /// If they do not, or the total has another size.
    pub fn check_total(&self, total: &SymmetricMatrix) -> Result<(), Error> {
        self.expect_size("the total", total.size())?;
        let scales: Vec<f64> = total.diagonal().iter().map(|entry| entry.abs().sqrt()).collect();
        let difference = SymmetricMatrix::combination(&[(1.0, total), (-1.0, &self.stiffness)])?;
        let mismatch =
            difference.entries().find(|&(row, col, value)| value.abs() > 1e-5 * scales[row] * scales[col]);
        mismatch.map_or(Ok(()), |(row, col, _)| {
            Err(Error::Total { row, col, sum: self.stiffness.get(row, col), total: total.get(row, col) })
        })
    }

    /// Intervals on the angular frequencies of the `count` lowest elastic modes.
    ///
    /// # Errors
    ///
    /// If an option is out of range, the mass does not suit the model, the modes cannot be found, the
    /// reduced basis misses the tolerance, or a sample fails or the run is cancelled.
    pub fn frequencies(
        &self,
        mass: &SymmetricMatrix,
        count: usize,
        options: &LokOptions,
        monte_carlo: MonteCarlo<'_>,
    ) -> Result<Intervals, Error> {
        options.check()?;
        let request = ModeRequest::lowest(count);
        let request = options.rigid_count.map_or(request, |rigid| request.with_rigid_count(rigid));
        self.nominal_modes(mass, &request)?.intervals(options, monte_carlo)
    }

    /// The first half of [`frequencies`](Self::frequencies), for a caller who needs the modes too, or
    /// asks for them by frequency.
    ///
    /// # Errors
    ///
    /// If the mass has another size, the modes cannot be found, or none of them is elastic.
    pub fn nominal_modes<'a>(
        &'a self,
        mass: &'a SymmetricMatrix,
        request: &ModeRequest,
    ) -> Result<NominalModes<'a>, Error> {
        self.expect_size("the mass matrix", mass.size())?;
        NominalModes::solve(self, mass, request)
    }

    /// Intervals on the static displacements of some rows, from 0, under forces given as
    /// `(row, size)`. The structure must be held.
    ///
    /// A displacement away from the load need not fall as a part stiffens. It is a difference of
    /// two compliances, which do, and is bounded through them for any change within Eq. 1.
    ///
    /// # Errors
    ///
    /// If an option is out of range, there is no load or no row, a row is outside the model, the
    /// structure is free or cannot be solved, the reduced basis misses the tolerance, or a sample fails
    /// or the run is cancelled.
    pub fn displacements(
        &self,
        forces: &[(usize, f64)],
        rows: &[usize],
        options: &LokOptions,
        monte_carlo: MonteCarlo<'_>,
    ) -> Result<Intervals, Error> {
        options.check()?;
        propagate(self, &Displacements::new(self, forces, rows)?, options, monte_carlo)
    }

    /// `K̄ + Σ m_E K̄_E`.
    pub(crate) fn changed(&self, changes: &[f64]) -> Result<SymmetricMatrix, Error> {
        let terms: Vec<_> =
            changes.iter().zip(&self.parts).map(|(change, part)| (1.0 + change, &part.stiffness)).collect();
        Ok(SymmetricMatrix::combination(&terms)?)
    }

    fn expect_size(&self, what: &str, found: usize) -> Result<(), Error> {
        expect_rows(what, found, self.stiffness.size())
    }
}

fn expect_rows(what: &str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::PartSize { matrix: what.into(), found, expected }) }
}
