//! Probability laws, a reproducible Monte Carlo driver, quantiles and confidence bands.
//!
//! ```
#![doc = include_str!("../examples/frequency_band.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod band;
mod binomial;
mod correlated;
mod design;
mod driver;
mod error;
mod interpolate;
mod karhunen_loeve;
mod kernel_density;
mod latin_hypercube;
mod law;
mod limit;
mod minimise;
mod moments;
mod quantile;
mod random_field;
mod root;
mod samples;
mod sobol;
mod sorting_network;
pub mod standard_normal;
mod stream;
mod tally;

pub use band::{BandPoint, samples_needed};
#[doc(hidden)]
pub use binomial::binomial_tail;
pub use correlated::CorrelatedLaws;
pub use design::Design;
pub use driver::{Accumulator, Failure, MonteCarlo, Run, Sampler};
pub use error::Error;
pub use interpolate::interpolate;
pub use karhunen_loeve::{KarhunenLoeve, centre};
pub use kernel_density::{KernelDensity, ln_sum_exp};
pub use latin_hypercube::latin_hypercube;
pub use law::{Law, LawShape};
pub use limit::Limit;
pub use minimise::{Minimum, minimise, minimise_between};
pub use moments::Moments;
pub use quantile::{QuantileType, quantile};
pub use rand;
pub use random_field::RandomField;
pub use root::increasing_root;
pub use samples::Samples;
pub use sobol::Sobol;
pub use stream::{SampleId, SampleRng, Stream};
pub use tally::{Alone, BandOptions, Convergence, Ending, Tally, Team};
pub use uq_linalg::{self, Mat, MatRef};
