//! The families, and the formulas of each without rotation.

mod clayton;
mod composed;
mod elliptical;
mod frank;
mod gumbel;
mod joe;
mod shape;
mod tawn;

pub(crate) use shape::{Formulas, Shape, with_formulas};

/// A parametric family of pair copulas. Parameters are in vinecopulib's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// No parameters.
    Independence,
    /// ρ in (−1, 1).
    Gaussian,
    /// ρ in (−1, 1), ν from 2 to 300.
    Student,
    /// θ from 0 to 500.
    Clayton,
    /// θ from 1 to 500.
    Gumbel,
    /// θ from −500 to 500.
    Frank,
    /// θ from 1 to 500.
    Joe,
    /// θ from 0, δ from 1, both to 50.
    Bb1,
    /// θ and δ from 1 to 50.
    Bb6,
    /// θ from 1, δ from 0.0001, both to 50.
    Bb7,
    /// θ from 1 to 50, δ from 0.0001 to 1.
    Bb8,
    /// ψ₁ and ψ₂ from 0 to 1, θ from 1 to 500. The only family that is not symmetric in u and v.
    Tawn,
}

pub(crate) struct Parameter {
    pub name: &'static str,
    pub admissible: (f64, f64),
    /// Within vinecopulib's bounds. Only a fit of θ alone goes past them, and only if it must.
    pub fitted: (f64, f64),
}

const fn parameter(name: &'static str, admissible: (f64, f64), fitted: (f64, f64)) -> Parameter {
    Parameter { name, admissible, fitted }
}

const RHO: Parameter = parameter("rho", ((-1.0_f64).next_up(), 1.0_f64.next_down()), (-0.99999, 0.99999));

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Independence,
        Self::Gaussian,
        Self::Student,
        Self::Clayton,
        Self::Gumbel,
        Self::Frank,
        Self::Joe,
        Self::Bb1,
        Self::Bb6,
        Self::Bb7,
        Self::Bb8,
        Self::Tawn,
    ];

    /// The six that a fit tries unless told otherwise: Gaussian to Joe.
    pub const USUAL: &[Self] =
        &[Self::Gaussian, Self::Student, Self::Clayton, Self::Gumbel, Self::Frank, Self::Joe];

    /// The name, as in vinecopulib's files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Independence => "Independence",
            Self::Gaussian => "Gaussian",
            Self::Student => "Student",
            Self::Clayton => "Clayton",
            Self::Gumbel => "Gumbel",
            Self::Frank => "Frank",
            Self::Joe => "Joe",
            Self::Bb1 => "BB1",
            Self::Bb6 => "BB6",
            Self::Bb7 => "BB7",
            Self::Bb8 => "BB8",
            Self::Tawn => "Tawn",
        }
    }

    /// The family of that name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|family| family.name().eq_ignore_ascii_case(name))
    }

    #[rustfmt::skip]
    pub(crate) fn parameters(self) -> &'static [Parameter] {
        match self {
            Self::Independence => &[],
            Self::Gaussian => &[RHO],
            Self::Student => const { &[RHO, parameter("nu", (2.0, 300.0), (2.0, 50.0))] },
            Self::Clayton => const { &[parameter("theta", (0.0, 500.0), (1e-10, 28.0))] },
            Self::Gumbel => const { &[parameter("theta", (1.0, 500.0), (1.0, 50.0))] },
            Self::Frank => const { &[parameter("theta", (-500.0, 500.0), (-35.0, 35.0))] },
            Self::Joe => const { &[parameter("theta", (1.0, 500.0), (1.0, 30.0))] },
            Self::Bb1 => const {
                &[
                    parameter("theta", (0.0, 50.0), (1e-4, 7.0)),
                    parameter("delta", (1.0, 50.0), (1.0, 7.0)),
                ]
            },
            Self::Bb6 => const {
                &[
                    parameter("theta", (1.0, 50.0), (1.0, 6.0)),
                    parameter("delta", (1.0, 50.0), (1.0, 8.0)),
                ]
            },
            Self::Bb7 => const {
                &[
                    parameter("theta", (1.0, 50.0), (1.0, 6.0)),
                    parameter("delta", (1e-4, 50.0), (0.01, 25.0)),
                ]
            },
            Self::Bb8 => const {
                &[
                    parameter("theta", (1.0, 50.0), (1.0, 8.0)),
                    parameter("delta", (1e-4, 1.0), (1e-4, 1.0)),
                ]
            },
            Self::Tawn => const { &[
                parameter("psi1", (0.0, 1.0), (0.0, 1.0)),
                parameter("psi2", (0.0, 1.0), (0.0, 1.0)),
                parameter("theta", (1.0, 500.0), (1.0, 60.0)),
            ] },
        }
    }

    /// The others are their own half turn, and reach negative dependence by their parameter.
    pub(crate) fn rotates(self) -> bool {
        !matches!(self, Self::Independence | Self::Gaussian | Self::Student | Self::Frank)
    }

    /// Whether a fit may take all of θ's admissible range. The likelihoods of several parameters have flat
    /// ridges, along which a search would leave vinecopulib's bounds for no gain.
    pub(crate) fn is_fitted_widely(self) -> bool {
        matches!(self, Self::Clayton | Self::Gumbel | Self::Frank | Self::Joe)
    }

    /// The parameter that is solved for to reach a given tau. BB7's tau can fall as its θ grows.
    pub(crate) fn strength(self) -> usize {
        match self {
            Self::Bb7 => 1,
            Self::Tawn => 2,
            _ => 0,
        }
    }
}

impl std::fmt::Display for Family {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
