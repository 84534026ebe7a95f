use uq_linalg::Mat;

use crate::Error;
use crate::error::non_negative;

/// A damping model. `M` is the matrix type: sparse and physical for a
/// [`Structure`](crate::Structure), dense and modal for a [`ModalModel`](crate::ModalModel).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Damping<M = Mat<f64>> {
    /// The same share of critical damping in every elastic mode.
    Ratio(f64),
    /// One ratio per elastic mode.
    Ratios(Vec<f64>),
    /// The viscous matrix `mass · M + stiffness · K`.
    Rayleigh {
        /// The factor of the mass matrix, in 1/s.
        mass: f64,
        /// The factor of the stiffness matrix, in s.
        stiffness: f64,
    },
    /// A positive semi-definite viscous matrix, which may couple the modes.
    Matrix(M),
    /// The loss factor `η` of the dynamic stiffness `K + iηK − ω²M`, whose damping matrix is `ηK`.
    Structural(f64),
}

impl<M> Damping<M> {
    /// The Rayleigh damping that has this ratio at two angular frequencies, and less between them.
    pub fn rayleigh_at(ratio: f64, [low, high]: [f64; 2]) -> Self {
        let stiffness = 2.0 * ratio / (low + high);
        Self::Rayleigh { mass: stiffness * low * high, stiffness }
    }
    pub(crate) fn check(&self) -> Result<(), Error> {
        match self {
            Self::Ratio(ratio) => non_negative("the damping ratio", *ratio),
            Self::Ratios(ratios) => {
                ratios.iter().try_for_each(|&ratio| non_negative("a damping ratio", ratio))
            }
            Self::Rayleigh { mass, stiffness } => [mass, stiffness]
                .into_iter()
                .try_for_each(|&factor| non_negative("a Rayleigh factor", factor)),
            Self::Matrix(_) => Ok(()),
            Self::Structural(loss) => non_negative("the loss factor", *loss),
        }
    }

    /// The same model with its matrix, if it has one, converted.
    ///
    /// # Errors
    ///
    /// If `convert` fails.
    pub fn try_map<N, E>(&self, convert: impl FnOnce(&M) -> Result<N, E>) -> Result<Damping<N>, E> {
        Ok(match self {
            Self::Ratio(ratio) => Damping::Ratio(*ratio),
            Self::Ratios(ratios) => Damping::Ratios(ratios.clone()),
            &Self::Rayleigh { mass, stiffness } => Damping::Rayleigh { mass, stiffness },
            Self::Matrix(matrix) => Damping::Matrix(convert(matrix)?),
            Self::Structural(loss) => Damping::Structural(*loss),
        })
    }
}
