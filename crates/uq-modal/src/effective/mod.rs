//! Transfer functions as sums of effective parameters, and their law from a few runs
//! (S. Dubreuil et al. 2018).

mod junction;
mod quantiles;
mod runs;
mod selection;
mod terms;
#[cfg(feature = "copula")]
mod vine;

pub use junction::Junction;
pub use runs::ModalRuns;
pub use selection::{SelectedMode, Unselected};
pub use terms::{ModalTerms, Sweep, Transfer};
#[cfg(feature = "copula")]
pub use vine::{Dependence, ModalVine, QuantileCurve};
