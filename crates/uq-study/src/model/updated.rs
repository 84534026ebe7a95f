//! The file of an updated model: written by `update`, and named by `updated` in `[model]`.

use std::f64::consts::TAU;
use std::fmt::Write;

use uq_modal::{Dispersion, ModalChanges, ModalModel};
use uq_report::significant;

use super::uncertainty::UNCERTAINTY;
use crate::document::Document;
use crate::fault::{Fault, Place};
use crate::keys::*;

pub const FILE: &str = "updated.toml";

const FORMAT_VERSION: usize = 1;

/// A model whose frequencies lie further than this share from those in the file is another model.
const SAME_MODEL: f64 = 1e-4;

const VERSION: Required<Count> = key("version", Count::ANY, "The format.").required("version = 1");
const NOMINAL: Required<List<Number>> =
    key("nominal_hz", List(Number::POSITIVE), "The frequencies of the model that was updated.")
        .required("nominal_hz = [10.0]");
const FREQUENCIES: Required<List<Number>> =
    key("frequency_hz", List(Number::POSITIVE), "What they became.").required("frequency_hz = [10.0]");
const DAMPING: Required<List<Number>> =
    key("damping_ratio", List(Number::NON_NEGATIVE), "The damping ratios.")
        .required("damping_ratio = [0.02]");
const AMPLITUDES: Required<List<Number>> =
    key("amplitude", List(Number::POSITIVE), "The factors on the modes' amplitudes.")
        .required("amplitude = [1.0]");
const GAIN: Defaulted<Number> =
    key("gain", Number::POSITIVE, "The factor on every response to a force.").or(1.0);
const MODES: Required<Table> =
    key("modes", Table(&[&NOMINAL, &FREQUENCIES, &DAMPING, &AMPLITUDES, &GAIN]), "The elastic modes.")
        .required("[modes]");

pub const UPDATED: Key<File> = key(
    "updated",
    File,
    "The `updated.toml` of an `update` study on this model. It sets the modes and the damping, and the \
     `[uncertainty]` unless the study has its own.",
);

#[derive(Clone)]
pub struct UpdatedModes {
    pub nominal_omega: Vec<f64>,
    pub changes: ModalChanges,
    pub place: Place,
}

impl UpdatedModes {
    /// The modes, and the top of their file, which may have an `[uncertainty]`.
    pub fn read(value: &Value) -> Read<(Self, Section)> {
        let file = value.file(|bytes| {
            let document = Document::parse(&uq_io::decode_text(bytes)?);
            document.map_err(|_| {
                uq_io::Error::new(None, "the file is not TOML", "name the updated.toml of an `update` study")
            })
        })?;
        let root = value.holding(file.content.root).map()?;
        if VERSION.read(&root)? != FORMAT_VERSION {
            let cause = format!("this program reads updated models of version {FORMAT_VERSION} only");
            return value.refuse(cause, "upgrade uqdyn");
        }
        root.allow(&[&VERSION, &MODES, &UNCERTAINTY]);
        let modes = MODES.read(&root)?;
        let nominal = NOMINAL.read(&modes)?;
        let updated = FREQUENCIES.read(&modes)?;
        if updated.len() != nominal.len() {
            return value.refuse("the file's lists of frequencies differ in length", "run the update again");
        }
        let factors = updated.iter().zip(&nominal).map(|(updated, nominal)| updated / nominal).collect();
        let changes =
            ModalChanges::new(factors, DAMPING.read(&modes)?, AMPLITUDES.read(&modes)?, GAIN.read(&modes));
        let changes = value.accept(changes, "run the update again")?;
        Ok((
            Self {
                nominal_omega: nominal.iter().map(|hz| TAU * hz).collect(),
                changes,
                place: value.place(),
            },
            root,
        ))
    }

    /// Refuses any other model than the one that was updated.
    pub fn check(&self, elastic_omega: &[f64]) -> Result<(), Fault> {
        let remedy = "use the model and the number of modes of the `update` study, or run that again";
        let count = self.nominal_omega.len();
        if elastic_omega.len() != count {
            let cause = format!(
                "the update is of {count} elastic modes, but the model keeps {}",
                elastic_omega.len()
            );
            return Err(self.place.fault(cause, remedy));
        }
        let Some(mode) = (0..count)
            .find(|&mode| (elastic_omega[mode] / self.nominal_omega[mode] - 1.0).abs() > SAME_MODEL)
        else {
            return Ok(());
        };
        let [theirs, ours] =
            [self.nominal_omega[mode], elastic_omega[mode]].map(|omega| significant(omega / TAU, 6));
        let cause = format!(
            "the update is of another model, whose mode {} lies at {theirs} Hz and not at {ours} Hz",
            mode + 1
        );
        Err(self.place.fault(cause, remedy))
    }

    pub fn check_model(&self, model: &ModalModel) -> Result<(), Fault> {
        self.check(&model.omega()[model.rigid_count()..])
    }

    /// The file, with the coefficient of variation of a stiffness scale and the dispersions.
    pub fn to_toml(&self, cov: f64, dispersion: Dispersion) -> String {
        let nominal: Vec<f64> = self.nominal_omega.iter().map(|omega| omega / TAU).collect();
        let updated: Vec<f64> =
            nominal.iter().zip(&self.changes.frequency_factors).map(|(hz, factor)| hz * factor).collect();
        let lists = [
            (NOMINAL.name, &nominal),
            (FREQUENCIES.name, &updated),
            (DAMPING.name, &self.changes.damping_ratios),
            (AMPLITUDES.name, &self.changes.amplitude_factors),
        ];
        let mut text = format!(
            "# An updated model. Name this file as `{}` in the [model] of an frf or transient \
             study.\nversion = {FORMAT_VERSION}\n\n[modes]\n",
            UPDATED.name
        );
        // Writing to a string cannot fail.
        for (name, values) in lists {
            let _ = writeln!(text, "{name} = {values:?}");
        }
        let _ = writeln!(text, "{} = {:?}\n\n[uncertainty]", GAIN.name, self.changes.gain);
        let _ = writeln!(
            text,
            "dispersion = {{ damping = {:?}, stiffness = {:?} }}",
            dispersion.damping, dispersion.stiffness
        );
        if cov > 0.0 {
            let _ = writeln!(text, "stiffness_scale = {{ law = \"gamma\", cov = {cov:?} }}");
        }
        text
    }
}
