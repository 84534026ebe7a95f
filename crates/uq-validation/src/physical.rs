use uq_linalg::dense::{product, svd};
use uq_linalg::{Mat, MatRef};

use crate::Error;
use crate::error::{expect_size, expect_some, require};

/// The matrices of a structure of which every mode was measured.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PhysicalMatrices {
    /// `Φ⁻ᵀ Φ⁻¹`.
    pub mass: Mat<f64>,
    /// `Φ⁻ᵀ 2ζω Φ⁻¹`: the part of the damping that the modes show.
    pub damping: Mat<f64>,
    /// `Φ⁻ᵀ ω² Φ⁻¹`. Ghanem et al. 2008 print ω without its square.
    pub stiffness: Mat<f64>,
}

impl PhysicalMatrices {
    /// Ghanem et al. 2008, Eq. 26. `shapes` is square, with a mode of unit modal mass in each column.
    ///
    /// # Errors
    ///
    /// If there is no mode, the sizes disagree, a frequency or damping ratio is not from 0 to 1e30, or
    /// the shapes are not finite or nearly dependent.
    pub fn from_modes(omega: &[f64], damping_ratios: &[f64], shapes: MatRef<'_, f64>) -> Result<Self, Error> {
        let size = omega.len();
        expect_some("mode", size)?;
        expect_size("the number of damping ratios", damping_ratios.len(), size)?;
        expect_size("the number of shapes", shapes.ncols(), size)?;
        expect_size("the length of a shape", shapes.nrows(), size)?;
        for &value in omega.iter().chain(damping_ratios) {
            require((0.0..1e30).contains(&value), "a frequency or damping ratio", value, "from 0 to 1e30")?;
        }
        let svd = svd(shapes)?;
        let ratio = svd.values[size - 1] / svd.values[0].max(f64::MIN_POSITIVE);
        require(ratio > 1e-10, "the shapes' least singular value over their largest", ratio, "above 1e-10")?;
        let inverse = product(
            Mat::from_fn(size, size, |i, j| svd.right[(i, j)] / svd.values[j]).as_ref(),
            svd.left.transpose(),
        );
        let with = |modal: &dyn Fn(usize) -> f64| {
            product(inverse.transpose(), Mat::from_fn(size, size, |i, j| modal(i) * inverse[(i, j)]).as_ref())
        };
        Ok(Self {
            mass: with(&|_| 1.0),
            damping: with(&|k| 2.0 * damping_ratios[k] * omega[k]),
            stiffness: with(&|k| omega[k].powi(2)),
        })
    }
}
