//! Which modes a model keeps.

use std::f64::consts::TAU;

use uq_modal::{ModalModel, ModeRequest};

use crate::fault::Place;
use crate::keys::*;

pub const MODES: Key<Count> =
    key("modes", Count::within(1, ModalModel::MAX_MODES), "How many elastic modes to keep.")
        .written_as("modes = 20");
const MAX_HZ: Key<Number> =
    key("max_hz", Number::POSITIVE, "In place of `modes`, keeps those up to this frequency.");
pub const RIGID_BODY_MODES: Key<Count> = key(
    "rigid_body_modes",
    Count::within(0, ModalModel::MAX_MODES),
    "The number of rigid-body modes, if it is recognised wrongly.",
);

pub const KEYS: Table = Table(&[&MODES, &MAX_HZ]);

pub struct Selection {
    pub count: Option<usize>,
    pub max_hz: Option<f64>,
    pub rigid_count: Option<usize>,
    pub place: Place,
}

impl Selection {
    /// For matrices, which must say how many modes to find.
    pub fn read(model: &Section) -> Read<Self> {
        let selection = Self::read_or_all(model)?;
        model.need_one_of(KEYS.0)?;
        Ok(selection)
    }

    pub fn read_or_all(model: &Section) -> Read<Self> {
        let rigid_count = RIGID_BODY_MODES.read(model);
        let place = model.find_one_of(KEYS.0)?.map_or(model.place(), |value| value.place());
        Ok(Self { count: MODES.try_read(model)?, max_hz: MAX_HZ.try_read(model)?, rigid_count, place })
    }

    pub fn request(&self) -> ModeRequest {
        let request = match self.count {
            Some(count) => ModeRequest::lowest(count),
            None => ModeRequest::up_to_omega(TAU * self.max_hz.unwrap_or(0.0)),
        };
        self.rigid_count.map_or(request, |count| request.with_rigid_count(count))
    }
}
