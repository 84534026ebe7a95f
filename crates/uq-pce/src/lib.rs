//! Polynomial chaos: a random response written in orthonormal polynomials of its random inputs.
//!
//! An [`Expansion`] stands in for a costly model, and gives its moments and Sobol indices.
//!
//! ```
#![doc = include_str!("../examples/sobol_indices.rs")]
//! ```
//!
//! A [`Calibration`] finds the law of parameters from a few specimens, and what their lack leaves open.
//!
//! [`Projection`] expands a model of a Gaussian germ and of an independent random draw. The
//! coefficients are then random, and separate the two sources of uncertainty (C. Soize, IJNME 81,
//! 2010, sections 5 and 6, <https://doi.org/10.1002/nme.2712>).
//!
//! ```
//! use uq_pce::uq_stats::rand::RngExt;
//! use uq_pce::uq_stats::{Law, MonteCarlo, Stream};
//! use uq_pce::{Basis, Projection, Quadrature};
//!
//! // A parameter 2ξ and a modelling error of variance 1 that add up.
//! let error = Law::normal(0.0, 1.0)?;
//! let projection = Projection::new(Basis::hermite(1, 2)?, Quadrature::gauss_hermite(1, 3)?)?;
//! let run = projection.split_variance(MonteCarlo::new(1, 4000), 1, || (), |germ, id, (), y| {
//!     y[0] = 2.0 * germ[0] + id.rng(Stream::Model(0)).sample(error);
//!     Ok::<(), uq_pce::Error>(())
//! })?;
//!
//! let split = run.whole()?[0];
//! assert!((split.parameters - 4.0).abs() < 1e-9 && (split.modelling - 1.0).abs() < 0.15);
//! # Ok::<(), uq_pce::Error>(())
//! ```
//!
#![doc = include_str!("../README.md")]

mod basis;
mod checked;
mod data;
mod error;
mod evaluation;
mod expansion;
mod extrapolation;
mod galerkin;
mod input;
mod lars;
mod polynomials;
mod posterior;
mod projection;
mod quadrature;
mod random_chaos;
mod regression;
mod stored;

pub use basis::Basis;
pub use checked::{CheckedFit, FitCheck};
pub use data::{Calibration, CalibrationOptions, HermiteLaw, Ignorance, Search, SpecimenLaw};
pub use error::Error;
pub use expansion::{Expansion, SobolIndices};
pub use input::Input;
pub use posterior::Posterior;
pub use projection::{Projection, VarianceSplit};
pub use quadrature::Quadrature;
pub use random_chaos::RandomChaos;
pub use uq_linalg::{self, Mat, MatRef};
pub use uq_stats;
