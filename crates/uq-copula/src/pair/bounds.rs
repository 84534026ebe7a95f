//! Where a copula lies among the bounds of a fit.

use super::PairCopula;

/// A search that makes for a bound stops within this share of it.
pub(super) const NEAR_BOUND: f64 = 0.99;

impl PairCopula {
    /// The name of a parameter that lies at a bound of the search by which this family is fitted. The
    /// data may then ask for a value beyond it. The family's own ends, such as independence, do not count.
    pub fn capped_parameter(&self) -> Option<&'static str> {
        let mut parameters = self.family.parameters().iter().zip(self.parameters());
        let capped = parameters.find(|&(parameter, &value)| {
            let (lower, upper) = parameter.fitted;
            match parameter.name {
                "rho" => 1.0 - value.abs() <= 1.1 * (1.0 - upper),
                "nu" => NEAR_BOUND * value <= lower || value >= NEAR_BOUND * upper,
                _ if self.family.is_fitted_widely() => value.abs() >= NEAR_BOUND * parameter.admissible.1,
                _ => upper < parameter.admissible.1 && value >= NEAR_BOUND * upper,
            }
        });
        capped.map(|(parameter, _)| parameter.name)
    }

    /// Whether θ, δ or ν is larger than vinecopulib allows, so that it would refuse this copula.
    pub fn exceeds_vinecopulib(&self) -> bool {
        let mut parameters = self.family.parameters().iter().zip(self.parameters());
        parameters.any(|(parameter, value)| parameter.name != "rho" && value.abs() > parameter.fitted.1)
    }
}
