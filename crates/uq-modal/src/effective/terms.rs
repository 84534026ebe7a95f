//! One transfer function in modal form.

use uq_linalg::c64;

use crate::Error;
use crate::error::{check_frequencies, expect_size, expect_some, positive, require};

/// The transfer functions of Dubreuil et al. 2018, Eq. 2. Each is `static − ω² mass + g Σ eₖ Hₖ`,
/// with the effective parameters `eₖ` and `Hₖ = 1 / (λₖ − ω² + 2iζω √λₖ)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transfer {
    /// Displacement per force, with the junction held: `g = 1`, `e = φₐ φᵦ`. The static part is
    /// that of the modes left out.
    Flexibility,
    /// Displacement per displacement of the junction: `g = ω²`, `e = φₐ L`. The static part is `ψ`.
    Transmissibility,
    /// Force per displacement, both at the junction: `g = −ω⁴`, `e = L L`. The static part and
    /// the mass are those condensed to the junction.
    Stiffness,
}

impl Transfer {
    pub(super) fn gain(self, omega: f64) -> f64 {
        match self {
            Self::Flexibility => 1.0,
            Self::Transmissibility => omega.powi(2),
            Self::Stiffness => -omega.powi(4),
        }
    }
}

/// The frequencies at which a transfer function is wanted, and its modes' damping.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    pub(super) omega: Vec<f64>,
    pub(super) damping: f64,
}

impl Sweep {
    /// Rising angular frequencies, and the positive damping ratio of all modes.
    ///
    /// # Errors
    ///
    /// If there is no frequency, the frequencies fall or are not from 0 to 1e30, or the damping ratio
    /// is not positive and finite.
    pub fn new(omega: Vec<f64>, damping_ratio: f64) -> Result<Self, Error> {
        expect_some("frequency", omega.len())?;
        check_frequencies(&omega)?;
        positive("the damping ratio", damping_ratio)?;
        Ok(Self { omega, damping: damping_ratio })
    }

    /// The angular frequencies.
    pub fn omega(&self) -> &[f64] {
        &self.omega
    }

    /// `eₖ Hₖ` (Dubreuil et al. 2018, Eq. 4).
    #[inline(always)]
    pub(super) fn term(&self, omega: f64, natural: f64, effective: f64) -> c64 {
        let elastic = (natural - omega) * (natural + omega);
        let viscous = 2.0 * self.damping * omega * natural;
        c64::new(elastic, -viscous) * (effective / (elastic * elastic + viscous * viscous))
    }
}

/// The modal parameters of one [`Transfer`] function of one structure.
#[derive(Clone, Debug, PartialEq)]
pub struct ModalTerms {
    pub(super) transfer: Transfer,
    pub(super) eigenvalues: Vec<f64>,
    pub(super) effective: Vec<f64>,
    pub(super) static_part: f64,
    pub(super) mass: f64,
}

impl ModalTerms {
    /// From each mode's eigenvalue ω² and effective parameter, the static part and the mass, which
    /// only a dynamic stiffness has.
    ///
    /// # Errors
    ///
    /// If there is no mode, the lists differ in length, an eigenvalue is not from 1e-60 to 1e60, or
    /// another value is not below 1e60 in size.
    pub fn new(
        transfer: Transfer,
        eigenvalues: Vec<f64>,
        effective: Vec<f64>,
        static_part: f64,
        mass: f64,
    ) -> Result<Self, Error> {
        expect_some("mode", eigenvalues.len())?;
        expect_size("the number of effective parameters", effective.len(), eigenvalues.len())?;
        for &value in &eigenvalues {
            require((1e-60..1e60).contains(&value), "an eigenvalue", value, "positive, from 1e-60 to 1e60")?;
        }
        for &value in effective.iter().chain([&static_part, &mass]) {
            require(
                value.abs() < 1e60,
                "an effective parameter, static part or mass",
                value,
                "below 1e60 in size",
            )?;
        }
        Ok(Self { transfer, eigenvalues, effective, static_part, mass })
    }

    /// The eigenvalues ω².
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// The effective parameters.
    pub fn effective(&self) -> &[f64] {
        &self.effective
    }

    /// The static part.
    pub fn static_part(&self) -> f64 {
        self.static_part
    }

    /// The mass at the junction.
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// The transfer function at each frequency.
    pub fn response(&self, sweep: &Sweep) -> Vec<c64> {
        let at = |&omega: &f64| {
            let terms = self.eigenvalues.iter().zip(&self.effective);
            let sum: c64 =
                terms.map(|(eigenvalue, &effective)| sweep.term(omega, eigenvalue.sqrt(), effective)).sum();
            sum * self.transfer.gain(omega) + self.static_at(omega)
        };
        sweep.omega.iter().map(at).collect()
    }

    pub(super) fn static_at(&self, omega: f64) -> f64 {
        self.static_part - omega * omega * self.mass
    }
}
