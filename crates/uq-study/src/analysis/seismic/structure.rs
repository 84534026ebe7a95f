//! The structure of a seismic study: a drawn frame, or exported matrices with springs.

use uq_fem::Direction;
use uq_io::UnitSystem;
use uq_linalg::Pencil;
use uq_nonlinear::{Error as FrameError, Frame, Gauge, Hinge, SymmetricMatrix};

use super::frame::{DrawnFrame, FRAME};
use super::gauges::{Geometry, SPRINGS};
use super::gravity::{GEOMETRIC_STIFFNESS, Gravity, Weighing};
use super::laws::Laws;
use super::records;
use crate::fault::{Error, Place};
use crate::keys::*;
use crate::model::damping::{self, DAMPING, DAMPING_RATIO, LOSS_FACTOR, Physical, RAYLEIGH};
use crate::model::influence::{self, DIRECTION};
use crate::model::labels::signed_direction;
use crate::model::selection::{self, Selection};
use crate::model::units::{self, UNITS};
use crate::model::{Matrices, ModelCheck, matrices};

const SPRINGS_IN_STIFFNESS: Key<Flag> = key(
    "springs_in_stiffness",
    Flag,
    "Whether the exported stiffness holds the springs at their initial slopes.",
)
.written_as("springs_in_stiffness = true");
const EXPORTED_KEYS: Table = Table(&[&matrices::KEYS, &SPRINGS, &SPRINGS_IN_STIFFNESS, &GEOMETRIC_STIFFNESS]);

pub const MODEL: Required<Table> =
    key("model", Table(&[&EXPORTED_KEYS, &selection::KEYS, &damping::KEYS, &UNITS]), "The linear structure.")
        .required("[model]");

pub const BASE: Key<Table> =
    key("base", influence::KEYS, "The direction of the shaking. A frame takes `direction` alone.")
        .written_as("base = { dofs = { first = 1, every = 3 } }")
        .unless_given("x, for a frame");

pub struct Structure {
    pub frame: Frame,
    pub gravity: Gravity,
    pub hinge_names: Vec<String>,
    pub scattered_laws: Vec<String>,
    pub selection: Selection,
    pub damping: String,
    pub place: Place,
    /// The largest side of a drawn frame.
    pub extent: f64,
    /// The names of the frame's gauges: the floors, then the drifts.
    pub floors: Vec<String>,
    pub drifts: Vec<String>,
    pub units: Option<UnitSystem>,
    /// Its matrices, and their motion with the ground.
    exported: Option<(Box<Matrices>, Vec<f64>)>,
}

/// What a frame is built from, beside its mass and damping.
struct Skeleton {
    /// Of everything but the hinges.
    stiffness: SymmetricMatrix,
    hinges: Vec<(String, Hinge)>,
    influence: Vec<f64>,
}

impl Structure {
    pub fn read(root: &Section, seismic: &Section) -> Read<Self> {
        let laws = Laws::read(root);
        let model = MODEL.read(root)?;
        let units = units::read(root, &model);
        let geometry = read_geometry(root, &model, seismic, &laws, units);
        let damping = read_damping(&model, geometry.as_ref().map_err(Reported::from));
        let selection = Selection::read(&model);
        let geometry = geometry?;
        let floors = geometry.floors(seismic);
        let drifts = geometry.drifts(seismic);
        let Skeleton { stiffness, hinges, influence } = read_skeleton(&geometry, &model, seismic, &laws)?;
        if geometry.mass().diagonal().iter().zip(&influence).all(|(mass, share)| mass * share == 0.0) {
            let remedy = "check the masses and the direction of `base`";
            return root.reader.refuse(BASE.place(seismic).fault("no mass moves with the ground", remedy));
        }

        let (hinge_names, hinges): (Vec<String>, Vec<Hinge>) = hinges.into_iter().unzip();
        let (floors, floor_gauges): (Vec<String>, Vec<Gauge>) = floors?.into_iter().unzip();
        let (drifts, drift_gauges): (Vec<String>, Vec<Gauge>) = drifts?.into_iter().unzip();
        let damping = damping?;
        let description = damping::describe(&damping);
        let frame = Frame::new(&stiffness, geometry.mass().clone(), damping, hinges, influence.clone())
            .and_then(|frame| with_support_mass(frame, &geometry))
            .and_then(|frame| frame.with_gauges([floor_gauges, drift_gauges].concat()));
        let whole = FRAME.find(root).unwrap_or_else(|| Value::clone(&model));
        let frame = whole.accept(frame, "correct the structure")?;
        let weighing = Weighing { model: &model, seismic, acceleration: records::gravity(seismic, units) };
        let (frame, gravity) = weighing.apply(frame, &geometry, &influence)?;
        Ok(Self {
            frame,
            gravity,
            hinge_names,
            scattered_laws: laws.scattered,
            selection: selection?,
            damping: description,
            place: whole.place(),
            extent: if let Geometry::Drawn(frame, _) = &geometry { frame.extent() } else { 0.0 },
            floors,
            drifts,
            units,
            exported: if let Geometry::Exported(matrices) = geometry {
                Some((matrices, influence))
            } else {
                None
            },
        })
    }

    /// The masses of an exported model, and its modes with the springs at their initial slopes.
    pub fn model_check(&self) -> Result<Option<ModelCheck>, Error> {
        let Some((matrices, influence)) = &self.exported else { return Ok(None) };
        let pencil = Pencil::new(self.frame.stiffness(), &matrices.mass.values);
        let modes = pencil.and_then(|pencil| pencil.modes(&self.selection.request()));
        let modes = modes.map_err(|error| matrices.sources.explain(error))?;
        Ok(Some(matrices.check(&modes, std::slice::from_ref(influence))))
    }
}

fn read_geometry(
    root: &Section,
    model: &Section,
    seismic: &Section,
    laws: &Laws,
    units: Option<UnitSystem>,
) -> Read<Geometry> {
    let Some(frame) = FRAME.try_read(root)? else {
        return Ok(Geometry::Exported(Box::new(Matrices::read_before_springs(model, units)?)));
    };
    model.forbid(&[&EXPORTED_KEYS, &DAMPING], "with `[frame]`");
    let direction = BASE.find(seismic).map_or(Ok(Direction::X), |base| read_direction(&base.map()?));
    Ok(Geometry::Drawn(Box::new(DrawnFrame::read(&frame, laws)?), direction?))
}

fn read_direction(base: &Section) -> Read<Direction> {
    base.allow(&[&DIRECTION]);
    let value = DIRECTION.need(base)?;
    match signed_direction(&value)? {
        (_, ..0.0) => value.refuse("the direction has a sign", "give the records `scale = -1`"),
        (1, _) => Ok(Direction::X),
        (2, _) => Ok(Direction::Y),
        (3, _) => Ok(Direction::Z),
        _ => value.refuse("the ground does not turn", "write x, y or z"),
    }
}

fn read_damping(model: &Section, geometry: Read<&Geometry>) -> Read<Physical> {
    if let Some(modal) = DAMPING_RATIO.find(model).or(LOSS_FACTOR.find(model)) {
        let remedy = "write `rayleigh = { ratio = 0.05, hz = [2.0, 20.0] }`";
        return modal.refuse("an inelastic structure has no fixed modes to damp", remedy);
    }
    let value = model.need_one_of(&[&RAYLEIGH, &DAMPING])?;
    if let Some(factors) = RAYLEIGH.try_read(model)? {
        return damping::rayleigh(&factors);
    }
    match geometry? {
        Geometry::Exported(matrices) => damping::viscous(&value, value.matrix()?, matrices),
        // A frame has already been refused its matrix.
        Geometry::Drawn(..) => Err(Reported),
    }
}

fn read_skeleton(geometry: &Geometry, model: &Section, seismic: &Section, laws: &Laws) -> Read<Skeleton> {
    match geometry {
        Geometry::Drawn(frame, direction) => Ok(Skeleton {
            stiffness: frame.assembly.stiffness().clone(),
            hinges: frame.hinges.clone(),
            influence: frame.assembly.influence(*direction),
        }),
        Geometry::Exported(matrices) => {
            let influence = BASE.require(seismic).and_then(|base| influence::read(&base, matrices));
            let hinges = geometry.springs(model, laws)?;
            let stiffness = without_springs(model, &matrices.stiffness.values, &hinges)?;
            Ok(Skeleton { stiffness, hinges, influence: influence? })
        }
    }
}

fn without_springs(
    model: &Section,
    whole: &SymmetricMatrix,
    springs: &[(String, Hinge)],
) -> Read<SymmetricMatrix> {
    let flag = SPRINGS_IN_STIFFNESS.need(model)?;
    if !flag.flag()? {
        return Ok(whole.clone());
    }
    let hinges: Vec<Hinge> = springs.iter().map(|(_, hinge)| hinge.clone()).collect();
    match Hinge::removed_from(&hinges, whole) {
        Err(error @ FrameError::HingesAbsent) => flag.refuse(
            error,
            "give the springs in the export the initial slopes of their laws, or set this to false",
        ),
        rest => flag.accept(rest, "correct the springs"),
    }
}

fn with_support_mass(frame: Frame, geometry: &Geometry) -> Result<Frame, FrameError> {
    if let Geometry::Exported(matrices) = geometry
        && let Some(coupling) = &matrices.mass.support_entries
    {
        return frame.with_support_mass(coupling);
    }
    Ok(frame)
}
