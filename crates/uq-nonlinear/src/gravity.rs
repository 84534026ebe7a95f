//! A frame's weight, and how much it matters to a frame that is analysed without it.

use std::ops::Range;
use std::sync::Arc;

use uq_linalg::{MatRef, ModeRequest, SymmetricMatrix};

use crate::error::{count, expect_size, positive, require};
use crate::motion::peak;
use crate::stepping::Preload;
use crate::{Basis, Error, Frame, Gauge, GroundMotion};

/// What tells how a frame's weight would push it sideways.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Leaning<'a> {
    /// The geometric stiffness under the weight.
    Stiffness(&'a SymmetricMatrix),
    /// The gauges that are drift ratios, and the acceleration of gravity. Each storey is taken to carry the
    /// base's ratio of shear to weight.
    Drifts(Range<usize>, f64),
}

impl Frame {
    /// The static displacements under a load, with the hinges at their initial slopes.
    ///
    /// # Errors
    ///
    /// If the load does not suit the rows, the matrices are unsound, or the structure is free.
    pub fn deflection(&self, load: &[f64]) -> Result<Vec<f64>, Error> {
        expect_size("the length of the load", load.len(), self.size())?;
        match self.pencil()?.displacements(column(load)) {
            Err(uq_linalg::Error::Singular) => Err(Error::NotHeld),
            found => Ok(found?.col_as_slice(0).to_vec()),
        }
    }

    /// The frame under a static load `weight`, whose `geometric` stiffness is added to its own, and so is
    /// negative in compression. The axial forces behind it stay as they are during a motion.
    ///
    /// A response then starts from the static equilibrium, which its gauges include. It ends as a collapse
    /// once the weight does more work along the sway than the frame's strength can resist. The modes,
    /// Rayleigh damping and a modelling error are those of the stiffness under the weight.
    ///
    /// ```
    /// use uq_nonlinear::{Bilinear, Damping, Frame, Gauge, GroundMotion, Hinge, SymmetricMatrix};
    ///
    /// // A storey of strength 1, whose weight over its height is 10, can stand a sway of 0.1.
    /// let [none, mass, geometric] = [0.0, 1.0, -10.0].map(|entry| SymmetricMatrix::from_diagonal(&[entry]));
    /// let hinge = Hinge::new(Gauge::row(0), Bilinear::new(100.0, 1.0, 0.0)?);
    /// let damping = Damping::Rayleigh { mass: 1.0, stiffness: 0.0 };
    /// let frame = Frame::new(&none?, mass?, damping, vec![hinge], vec![1.0])?;
    /// let frame = frame.with_gravity(&[0.0], &geometric?)?;
    ///
    /// let response = frame.respond(&GroundMotion::new(0.001, vec![0.95; 5000])?)?;
    /// assert!(response.collapse_time().is_some() && (response.ductility() - 10.0).abs() < 0.05);
    /// # Ok::<(), uq_nonlinear::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Buckles`] or [`Error::TooHeavy`] if the frame cannot stand; as for
    /// [`deflection`](Self::deflection); and if the sizes differ or the frame has its weight already.
    pub fn with_gravity(mut self, weight: &[f64], geometric: &SymmetricMatrix) -> Result<Self, Error> {
        require(self.sag.is_none(), "the number of weights", 2.0, "1")?;
        expect_size("the size of the geometric stiffness", geometric.size(), self.size())?;
        // What is wrong without the weight must not be taken for buckling.
        self.deflection(weight)?;
        self.stiffness = SymmetricMatrix::combination(&[(1.0, &self.stiffness), (1.0, geometric)])?;
        self.sag = Some(self.deflection(weight).map_err(|_| Error::Buckles)?);
        let still = GroundMotion::new(0.01, vec![0.0; 2])?;
        if self.respond(&still)?.collapse_time().is_some() { Err(Error::TooHeavy) } else { Ok(self) }
    }

    /// The stability coefficient `P Δ / (V h)` under the worst of the motions times `scale`: the greatest
    /// sideways force that the weight would exert, over the greatest that the frame resists, up to any
    /// collapse. The sway `Δ` is the inelastic one, as in Eurocode 8, section 4.4.2.2, which lets the
    /// P-delta effect be left out up to 0.1.
    ///
    /// # Errors
    ///
    /// If `leaning` does not suit the frame, and as for [`reduce`](Self::reduce),
    /// [`respond`](Self::respond) and [`GroundMotion::scaled`].
    pub fn stability_coefficient(
        &self,
        leaning: &Leaning<'_>,
        motions: &[GroundMotion],
        scale: f64,
    ) -> Result<f64, Error> {
        let probed = self.clone().with_gauges(self.stability_gauges(leaning)?)?;
        let reduced = probed.reduce(Basis::Corrected(ModeRequest::lowest(1), 2))?;
        let mut worst = 0.0f64;
        for motion in motions {
            let response = reduced.respond_until_at_rest(&motion.scaled(scale)?)?;
            let last = response.displacements.nrows() - 1;
            let end = response.collapse_time.map_or(last, |time| (time / response.step).round() as usize);
            let resisted = peak(&response.absolute_accelerations().col_as_slice(0)[..=end]);
            for gauge in 1..response.displacements.ncols() {
                worst = worst.max(peak(&response.displacements.col_as_slice(gauge)[..=end]) / resisted);
            }
        }
        Ok(worst)
    }

    /// A gauge whose acceleration is the force resisted, and those whose readings are the weight's push.
    fn stability_gauges(&self, leaning: &Leaning<'_>) -> Result<Vec<Gauge>, Error> {
        let inertia = times(&self.mass, &self.influence)?;
        let gauge = |weights: Vec<f64>| Gauge::new(weights.into_iter().enumerate());
        match leaning {
            Leaning::Stiffness(geometric) => {
                // Both forces are weighed by their virtual work along the static sway.
                let sway = self.deflection(&inertia)?;
                Ok(vec![gauge(times(&self.mass, &sway)?), gauge(times(geometric, &sway)?)])
            }
            Leaning::Drifts(drifts, gravity) => {
                positive("the acceleration of gravity", *gravity)?;
                count("the last drift", drifts.end, drifts.start.saturating_add(1), self.gauges.len())?;
                let shear = gauge(inertia);
                let weight = gravity * shear.read(|row| self.influence[row]);
                let pushes = self.gauges[drifts.clone()].iter().map(|drift| drift.clone().scaled(weight));
                Ok(std::iter::once(shear).chain(pushes).collect())
            }
        }
    }

    pub(crate) fn preload(&self) -> Option<Arc<Preload>> {
        let sag = self.sag.as_ref()?;
        let read = |gauge: &Gauge| gauge.read(|row| sag[row]);
        let hinges = self.hinge_gauges().into_iter().map(read).collect();
        Some(Arc::new(Preload { hinges, gauges: self.gauges.iter().map(read).collect() }))
    }
}

fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

fn times(matrix: &SymmetricMatrix, vector: &[f64]) -> Result<Vec<f64>, Error> {
    Ok(matrix.times(column(vector))?.col_as_slice(0).to_vec())
}
