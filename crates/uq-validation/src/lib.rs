//! A structural model against measurements: how uncertain is it?
//!
//! A [`Prediction`] is tested against observations as in Ghanem et al. 2008, and gives an
//! [`Exceedance`] probability.
//!
//! Following C. Soize (IJNME 81, 2010, section 3, <https://doi.org/10.1002/nme.2712>), the scatter
//! of the parameters comes from natural frequencies, by [`identify_scatter`], and then the
//! dispersions of the modelling errors from frequency responses, by [`DispersionModel`].
//!
//! ```
#![doc = include_str!("../examples/identify_dispersion.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod dispersion;
mod error;
mod exceedance;
mod groups;
mod hypothesis;
mod measurement;
mod metrics;
mod nested;
mod physical;
mod posterior;
mod printed;
mod profile;
mod scatter;
mod update;
mod variance_split;

pub use dispersion::{DispersionModel, Identification, Operator, Surface};
pub use error::Error;
pub use exceedance::{Exceedance, cdf_band};
pub use hypothesis::{Prediction, Verdict};
pub use measurement::{Measurement, Specimens};
pub use metrics::{frac, kolmogorov_distance, mac, pooled_area};
pub use nested::NestedPrediction;
pub use physical::PhysicalMatrices;
pub use posterior::{ErrorPosterior, PosteriorModuli};
pub use printed::printed_log_likelihood;
pub use profile::Estimate;
pub use scatter::{Scatter, identify_scatter};
pub use update::{
    Evidence, Forecast, ForecastWorkspace, Gain, HeldOut, Score, Scores, SoizeTerms, Specimen, Swap, Update,
    UpdatedMode, common_shift, score_of_band,
};
pub use uq_linalg::{Mat, MatRef, c64};
pub use variance_split::split_frf_variance;
pub use {uq_linalg, uq_modal, uq_pce, uq_stats};
