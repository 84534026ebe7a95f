use std::f64::consts::PI;

use crate::Error;
use crate::error::{non_negative, positive, require};

/// An isotropic elastic material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    pub(crate) young: f64,
    pub(crate) poisson: f64,
    pub(crate) density: f64,
}

impl Material {
    /// A material from Young's modulus, Poisson's ratio and the density, which may be zero.
    ///
    /// # Errors
    ///
    /// If a value is not finite, the modulus is not positive, Poisson's ratio is not between −1 and
    /// 0.5, or the density is negative.
    pub fn new(young: f64, poisson: f64, density: f64) -> Result<Self, Error> {
        positive("Young's modulus", young)?;
        require(poisson > -1.0 && poisson < 0.5, "Poisson's ratio", poisson, "between -1 and 0.5")?;
        non_negative("the density", density)?;
        Ok(Self { young, poisson, density })
    }

    /// A material for bars and beams, whose shear modulus may be any, as a laminated tube's is.
    /// Solids need it to be above a third of Young's modulus.
    ///
    /// # Errors
    ///
    /// If a value is not finite, a modulus is not positive, or the density is negative.
    pub fn from_moduli(young: f64, shear: f64, density: f64) -> Result<Self, Error> {
        positive("the shear modulus", shear)?;
        Ok(Self { poisson: young / (2.0 * shear) - 1.0, ..Self::new(young, 0.0, density)? })
    }

    pub(crate) fn shear(&self) -> f64 {
        self.young / (2.0 * (1.0 + self.poisson))
    }
}

/// The cross-section of a beam, whose local y and z axes are principal and meet at its shear centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub(crate) area: f64,
    /// For deflection along local y, then along local z.
    pub(crate) inertias: [f64; 2],
    pub(crate) torsion: f64,
    pub(crate) shear_factor: f64,
}

impl Section {
    /// Any section. `inertia_z` resists deflection along local y, as in a planar model.
    /// The shear factor is 5/6 unless [set](Self::with_shear_factor).
    ///
    /// # Errors
    ///
    /// If a value is not positive and finite.
    pub fn new(area: f64, inertia_z: f64, inertia_y: f64, torsion: f64) -> Result<Self, Error> {
        positive("the area", area)?;
        positive("a second moment of area", inertia_z)?;
        positive("a second moment of area", inertia_y)?;
        positive("the torsion constant", torsion)?;
        Ok(Self { area, inertias: [inertia_z, inertia_y], torsion, shear_factor: 5.0 / 6.0 })
    }

    /// A solid rectangle, `height` along local y and `width` along local z.
    ///
    /// # Errors
    ///
    /// If a side is not positive and finite.
    pub fn rectangle(height: f64, width: f64) -> Result<Self, Error> {
        positive("the height", height)?;
        positive("the width", width)?;
        // Saint-Venant's series.
        let long = height.max(width);
        let short = height.min(width);
        let area = height * width;
        let series: f64 = (1..200)
            .step_by(2)
            .map(f64::from)
            .map(|n| (n * PI * long / (2.0 * short)).tanh() / n.powi(5))
            .sum();
        let torsion = long * short.powi(3) / 3.0 * (1.0 - 192.0 / PI.powi(5) * short / long * series);
        Self::new(area, area * height * height / 12.0, area * width * width / 12.0, torsion)
    }

    /// A solid circle, with a shear factor of 0.9.
    ///
    /// # Errors
    ///
    /// If the radius is not positive and finite.
    pub fn circle(radius: f64) -> Result<Self, Error> {
        positive("the radius", radius)?;
        let inertia = PI * radius.powi(4) / 4.0;
        Self::new(PI * radius * radius, inertia, inertia, 2.0 * inertia)?.with_shear_factor(0.9)
    }

    /// The area.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// Sets the share of the area that carries shear in a Timoshenko beam.
    ///
    /// # Errors
    ///
    /// If the factor is not positive and finite.
    pub fn with_shear_factor(self, shear_factor: f64) -> Result<Self, Error> {
        positive("the shear factor", shear_factor)?;
        Ok(Self { shear_factor, ..self })
    }
}
