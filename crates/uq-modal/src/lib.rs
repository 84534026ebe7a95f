//! Modal models of linear structures, and their frequency and time responses under parameter
//! uncertainty and modelling error (C. Soize, IJNME 81, 2010, <https://doi.org/10.1002/nme.2712>).
//!
//! A [`Structure`] reduces to a [`ModalModel`]; a [`RandomModel`] draws [`Realisation`]s around
//! it; [`Frf`] and [`Transient`] solve them.
//! An [`Assembly`] joins components that each have their own uncertainty, and a [`Psd`] gives the response to a
//! random load.
//! [`Junction`] and [`ModalRuns`] work with effective parameters instead, and the feature `copula`
//! adds their vine.
//!
//! ```
#![doc = include_str!("../examples/frf_band.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod assembly;
mod base_motion;
mod damping;
mod difference;
mod effective;
mod enriched;
mod error;
mod fractions;
mod frf;
mod frf_peaks;
mod germ;
mod modal_sum;
mod model;
mod oscillators;
mod parts;
mod projection;
mod random;
mod random_vibration;
mod realisation;
mod reduction;
mod refinement;
mod resampled;
mod shock;
mod static_shapes;
mod structure;
mod summit;
mod sweep;
mod transient;

pub use assembly::{
    Assembly, AssemblyLoad, Component, ComponentDamping, DrawnAssembly, ExcitedAssembly, Member, Output,
    Point, Variation,
};
pub use base_motion::{EffectiveMasses, penalty_rows, static_shape, strained_rows, unit_diagonal_rows};
pub use damping::Damping;
pub use difference::Difference;
#[cfg(feature = "copula")]
pub use effective::{Dependence, ModalVine, QuantileCurve};
pub use effective::{Junction, ModalRuns, ModalTerms, SelectedMode, Sweep, Transfer, Unselected};
pub use error::Error;
pub use fractions::{Fractions, highest_moduli};
pub use frf::{Frf, FrfModuli, FrfWorkspace};
pub use frf_peaks::FrfPeaks;
pub use germ::ErrorSize;
pub use modal_sum::{ModalChanges, ModalSum};
pub use model::{ModalModel, Quantity};
pub use parts::{BasisError, Part, PartBasis, ScaledParts};
pub use random::{Dispersion, RandomModel};
pub use random_vibration::{FatigueCurve, Psd, SpectralMoments};
pub use realisation::Realisation;
pub use reduction::Reduction;
pub use refinement::Refinement;
pub use resampled::ResampledLoad;
pub use shock::ShockSpectrum;
pub use structure::{Load, Motion, Structure};
pub use transient::{Transient, TransientHistories, TransientWorkspace};
#[cfg(feature = "copula")]
pub use uq_copula;
pub use uq_linalg::{Mat, MatRef, ModeRequest, Modes, SymmetricMatrix, c64};
pub use {uq_linalg, uq_randmat, uq_stats};
