//! Chaos from a few specimens (R. Ghanem, A. Doostan and J. Red-Horse, CMAME 197, 2008, section 2).

mod calibration;
mod hermite_law;
mod likelihood;
mod specimen_law;

pub use calibration::{Calibration, CalibrationOptions, Ignorance};
pub use hermite_law::HermiteLaw;
pub use likelihood::Search;
pub use specimen_law::SpecimenLaw;
