//! `gravity` of `[seismic]`: the structure's weight.

use uq_linalg::MatRef;
use uq_nonlinear::{Error as FrameError, Frame, SymmetricMatrix};

use super::gauges::Geometry;
use crate::keys::*;
use crate::model::{Matrices, influence};

const GRAVITY: Defaulted<Flag> =
    key("gravity", Flag, "Adds the structure's weight as a static preload, and its P-delta effect.")
        .or(false);
const UP: Key<Table> = key(
    "up",
    influence::KEYS,
    "With gravity, the upward direction of exported matrices, written as `base` is. Without it they get no \
     preload.",
);

pub const KEYS: Table = Table(&[&GRAVITY, &UP]);

pub const GEOMETRIC_STIFFNESS: Key<File> = key(
    "geometric_stiffness",
    File,
    "With `gravity`, what the weight adds to the stiffness. It is negative in compression.",
)
.written_as("geometric_stiffness = \"geometric.mtx\"");

pub enum Gravity {
    /// With a description.
    Included(&'static str),
    /// With the geometric stiffness that it would have had, where that is known.
    LeftOut(Option<SymmetricMatrix>),
}

/// What gravity acts on, and the tables that say how.
pub struct Weighing<'a> {
    pub model: &'a Section,
    pub seismic: &'a Section,
    /// In the model's unit of length.
    pub acceleration: f64,
}

impl Weighing<'_> {
    /// The frame under its weight, if the study asks for that. `ground` is the rows' motion with the ground.
    pub fn apply(&self, frame: Frame, geometry: &Geometry, ground: &[f64]) -> Read<(Frame, Gravity)> {
        let is_included = GRAVITY.try_read(self.seismic)?;
        let loaded = match geometry {
            Geometry::Drawn(drawn, _) => {
                self.seismic.forbid(&[&UP], "with `[frame]`");
                let weight = self.weight(drawn.assembly.mass(), &drawn.upwards());
                let geometric = frame.deflection(&weight).and_then(|sag| drawn.geometric_stiffness(&sag));
                if !is_included {
                    // A frame that is not held is refused later, in the words for that.
                    return Ok((frame, Gravity::LeftOut(geometric.ok())));
                }
                let loaded = geometric.and_then(|geometric| frame.with_gravity(&weight, &geometric));
                loaded.map(|frame| (frame, "the weight of the masses, with its P-delta effect"))
            }
            Geometry::Exported(matrices) if is_included => {
                let geometric = self.read_geometric(matrices, &frame, ground)?;
                match self.read_weight(matrices)? {
                    Some(weight) => frame
                        .with_gravity(&weight, &geometric)
                        .map(|frame| (frame, "the weight of the masses, with the geometric stiffness given")),
                    None => frame
                        .with_gravity(&vec![0.0; matrices.size()], &geometric)
                        .map(|frame| (frame, "the geometric stiffness given, without a preload")),
                }
            }
            Geometry::Exported(matrices) => return self.leave_out(frame, matrices, ground),
        };
        let remedy = match loaded {
            Err(FrameError::Buckles | FrameError::TooHeavy) => {
                "check the units of the masses and lengths, and the members' sizes"
            }
            _ => "add supports, and join every mass to a member",
        };
        let loaded = loaded.map_err(|error| GRAVITY.place(self.seismic).fault(error, remedy));
        let (frame, description) = self.seismic.reader.accept(loaded)?;
        Ok((frame, Gravity::Included(description)))
    }

    /// With `gravity = false` written out, a geometric stiffness still tells what is missed.
    fn leave_out(&self, frame: Frame, matrices: &Matrices, ground: &[f64]) -> Read<(Frame, Gravity)> {
        let mut geometric = None;
        if !GRAVITY.is_in(self.seismic) {
            let reason = "without `gravity` in `[seismic]`";
            self.model.forbid(&[&GEOMETRIC_STIFFNESS], reason);
            self.seismic.forbid(&[&UP], reason);
        } else if GEOMETRIC_STIFFNESS.is_in(self.model) {
            geometric = Some(self.read_geometric(matrices, &frame, ground)?);
        }
        Ok((frame, Gravity::LeftOut(geometric)))
    }

    fn weight(&self, mass: &SymmetricMatrix, upwards: &[f64]) -> Vec<f64> {
        times(mass, upwards).iter().map(|mass| -self.acceleration * mass).collect()
    }

    fn read_weight(&self, matrices: &Matrices) -> Read<Option<Vec<f64>>> {
        let map = matrices.rows.map();
        let Some(up) = UP.try_read(self.seismic)? else {
            let moves_along = |axis: &usize| map.rigid_motion(*axis).iter().any(|&share| share != 0.0);
            if (1..=3).filter(moves_along).count() > 1 {
                self.seismic.reader.warn(
                    "The springs start without the weight's preload, since the model does not say which way \
                     is up. Add `up = { direction = \"z\" }` to `[seismic]`, with the right axis.",
                );
            }
            return Ok(None);
        };
        let mut weight = self.weight(&matrices.supported().mass, &influence::read(&up, matrices)?);
        matrices.fixed_rows().into_iter().for_each(|row| weight[row] = 0.0);
        Ok(Some(weight))
    }

    /// The wrong sign would make a frame safer, so it must not pass in silence.
    fn read_geometric(&self, matrices: &Matrices, frame: &Frame, ground: &[f64]) -> Read<SymmetricMatrix> {
        let file = GEOMETRIC_STIFFNESS.need(self.model)?;
        let geometric = matrices.place(&file.reader, file.matrix()?)?.values;
        if let Ok(sway) = frame.deflection(&times(&matrices.mass.values, ground))
            && times(&geometric, &sway).iter().zip(&sway).map(|(force, sway)| force * sway).sum::<f64>()
                >= 0.0
        {
            file.reader.warn(
                "The geometric stiffness does not soften the sway, as a weight that the structure stands \
                 under would. It is added to the stiffness: check its sign.",
            );
        }
        Ok(geometric)
    }
}

fn times(matrix: &SymmetricMatrix, vector: &[f64]) -> Vec<f64> {
    let image = matrix.times(MatRef::from_column_major_slice(vector, vector.len(), 1));
    image.expect("the vector has a value for each row").col_as_slice(0).to_vec()
}

impl Gravity {
    pub fn describe(&self) -> String {
        match self {
            Self::Included(description) => (*description).into(),
            Self::LeftOut(_) => "left out".into(),
        }
    }
}
