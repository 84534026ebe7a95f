use crate::Error;
use crate::error::{positive, require};

/// A concave trilinear curve from the origin, whose last slope goes on for ever.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Backbone {
    /// Cracking, yield and collapse.
    pub deformations: [f64; 3],
    pub forces: [f64; 3],
    pub slopes: [f64; 3],
}

impl Backbone {
    pub fn through(deformations: [f64; 3], forces: [f64; 3]) -> Result<Self, Error> {
        let [c1, c2, c3] = deformations;
        let [m1, m2, m3] = forces;
        deformations.iter().try_for_each(|&c| positive("a deformation of the backbone", c))?;
        forces.iter().try_for_each(|&m| positive("a force of the backbone", m))?;
        require(c2 > c1, "the yield deformation", c2, "above the cracking deformation")?;
        require(c3 > c2, "the collapse deformation", c3, "above the yield deformation")?;
        require(m2 >= m1, "the yield force", m2, "at least the cracking force")?;
        require(m3 >= m2, "the collapse force", m3, "at least the yield force")?;
        let slopes = [m1 / c1, (m2 - m1) / (c2 - c1), (m3 - m2) / (c3 - c2)];
        for (name, k) in [("the cracked slope", 1), ("the yielded slope", 2)] {
            require(
                slopes[k] <= slopes[k - 1] * (1.0 + 1e-12),
                name,
                slopes[k],
                "at most the slope before it",
            )?;
        }
        Ok(Self { deformations, forces, slopes })
    }

    /// The same slopes between other deformations: Eq. 14.
    pub fn moved_to(self, deformations: [f64; 3]) -> Self {
        let [c1, c2, c3] = deformations;
        let [k1, k2, k3] = self.slopes;
        let m2 = k1 * c1 + k2 * (c2 - c1);
        Self { deformations, forces: [k1 * c1, m2, m2 + k3 * (c3 - c2)], ..self }
    }

    /// The force at a deformation past cracking.
    pub fn at(&self, deformation: f64) -> f64 {
        let beyond = deformation - self.deformations[1];
        self.forces[1] + beyond * self.slopes[if beyond > 0.0 { 2 } else { 1 }]
    }
}
