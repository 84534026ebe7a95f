//! Modal models of linear structures, and their frequency and time responses under parameter
//! uncertainty and modelling error (C. Soize, IJNME 81, 2010, <https://doi.org/10.1002/nme.2712>).
//!
//! A [`Structure`] reduces to a [`ModalModel`]; a [`RandomModel`] draws [`Realisation`]s around
//! it; [`Frf`] and [`Transient`] solve them.
//! [`Junction`] and [`ModalRuns`] work with effective parameters instead, and the feature `copula`
//! adds their vine.
//!
//! ```
//! use uq_modal::uq_stats::{MonteCarlo, QuantileType, Samples};
//! use uq_modal::*;
//!
//! // Two masses on springs, pushed and observed at the free end.
//! let stiffness = SymmetricMatrix::from_triangle(2, &[(0, 0, 2e4), (1, 0, -1e4), (1, 1, 1e4)])?;
//! let mass = SymmetricMatrix::from_diagonal(&[2.0, 1.0])?;
//! let structure = Structure::new(stiffness, mass, Damping::Ratio(0.02), vec![Load::unit_force(1)], vec![1])?;
//! let nominal = structure.reduce(&ModeRequest::lowest(2))?.model().clone();
//!
//! let random = RandomModel::new(nominal).with_dispersion(Dispersion::new(0.1, 0.2, 0.1))?;
//! let frf = Frf::new((0..200).map(f64::from).collect(), Quantity::Displacement)?;
//! let run = MonteCarlo::new(1, 500).run(&frf.moduli(&random)?, Samples::new());
//! assert!(run.failures.is_empty());
//!
//! let at_rest = run.result.band(0.95, QuantileType::Linear)?[0];
//! assert!(at_rest.lower < 2e-4 && 2e-4 < at_rest.upper);
//! # Ok::<(), Error>(())
//! ```

mod damping;
mod effective;
mod error;
mod frf;
mod model;
mod parts;
mod projection;
mod random;
mod realisation;
mod reduction;
mod structure;
mod sweep;
mod transient;

pub use damping::Damping;
#[cfg(feature = "copula")]
pub use effective::{Dependence, ModalVine, QuantileCurve};
pub use effective::{Junction, ModalRuns, ModalTerms, SelectedMode, Sweep, Transfer, Unselected};
pub use error::Error;
pub use frf::{Frf, FrfModuli};
pub use model::{ModalModel, Quantity};
pub use parts::{Basis, Part, ScaledParts};
pub use random::{Dispersion, RandomModel};
pub use realisation::Realisation;
pub use reduction::Reduction;
pub use structure::{Load, Motion, Structure};
pub use transient::{Transient, TransientHistories};
#[cfg(feature = "copula")]
pub use uq_copula;
pub use uq_linalg::{Mat, MatRef, ModeRequest, Modes, SymmetricMatrix, c64};
pub use {uq_linalg, uq_randmat, uq_stats};
