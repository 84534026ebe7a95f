use super::scatter::Marginal;
use super::{Hysteresis, RandomLaw, Resistance};
use crate::Error;
use crate::error::{positive, require};

/// An elastic-plastic law with kinematic hardening.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bilinear {
    stiffness: f64,
    yield_force: f64,
    hardening: f64,
    collapse: f64,
    committed: (f64, Resistance),
    tried: (f64, Resistance),
}

impl Bilinear {
    /// A law whose slope after yield is the share `hardening` of its `stiffness`.
    ///
    /// # Errors
    ///
    /// If the stiffness or the yield force is not positive and finite, or the hardening is not from 0
    /// to 1.
    pub fn new(stiffness: f64, yield_force: f64, hardening: f64) -> Result<Self, Error> {
        positive("the stiffness", stiffness)?;
        positive("the yield force", yield_force)?;
        require((0.0..=1.0).contains(&hardening), "the hardening ratio", hardening, "from 0 to 1")?;
        let start = (0.0, Resistance { force: 0.0, tangent: stiffness });
        Ok(Self {
            stiffness,
            yield_force,
            hardening,
            collapse: f64::INFINITY,
            committed: start,
            tried: start,
        })
    }

    /// Sets the deformation at which the hinge counts as collapsed.
    ///
    /// # Errors
    ///
    /// If the deformation is not at least that of yield.
    pub fn with_collapse(self, deformation: f64) -> Result<Self, Error> {
        let holds = deformation >= self.yield_deformation();
        require(holds, "the collapse deformation", deformation, "at least the yield deformation")?;
        Ok(Self { collapse: deformation, ..self })
    }

    /// The law with a random yield force of this standard deviation, of maximum entropy on the
    /// positive numbers. The ductility at collapse stays as it is.
    ///
    /// # Errors
    ///
    /// If the standard deviation is negative, not finite, or above the yield force.
    pub fn random(self, standard_deviation: f64) -> Result<RandomLaw, Error> {
        let law = self.law_of_yield(standard_deviation)?;
        Ok(RandomLaw::new(move |rng| {
            let yield_force = law.draw(rng);
            Self { yield_force, collapse: self.collapse * yield_force / self.yield_force, ..self }
        }))
    }

    /// As [`random`](Self::random), but it is the deformation at collapse that stays as it is.
    ///
    /// # Errors
    ///
    /// As for [`random`](Self::random).
    pub fn random_with_fixed_collapse(self, standard_deviation: f64) -> Result<RandomLaw, Error> {
        let law = self.law_of_yield(standard_deviation)?;
        Ok(RandomLaw::new(move |rng| Self { yield_force: law.draw(rng), ..self }))
    }

    fn law_of_yield(&self, standard_deviation: f64) -> Result<Marginal, Error> {
        Marginal::new("the yield force", self.yield_force, standard_deviation, 0.0, f64::INFINITY)
    }
}

impl Hysteresis for Bilinear {
    fn initial_stiffness(&self) -> f64 {
        self.stiffness
    }

    fn yield_deformation(&self) -> f64 {
        self.yield_force / self.stiffness
    }

    fn collapse_deformation(&self) -> f64 {
        self.collapse
    }

    fn linear_limit(&self) -> f64 {
        self.yield_deformation()
    }

    fn trial(&mut self, deformation: f64) -> Resistance {
        let (from, committed) = self.committed;
        let elastic = committed.force + self.stiffness * (deformation - from);
        let slope = self.hardening * self.stiffness;
        let reach = (1.0 - self.hardening) * self.yield_force;
        let force = elastic.max(slope * deformation - reach).min(slope * deformation + reach);
        let moved = Resistance { force, tangent: if force == elastic { self.stiffness } else { slope } };
        self.tried = (deformation, if deformation == from { committed } else { moved });
        self.tried.1
    }

    fn commit(&mut self) {
        self.committed = self.tried;
    }
}
