//! The ground motions of a seismic study.

use uq_io::{AccelerationUnit, ErrorKind, Record, RecordOptions, UnitSystem};
use uq_nonlinear::GroundMotion;
use uq_report::significant;

use crate::study::{Section, Value};
use crate::terminal::counted;

pub const KEYS: [&str; 3] = ["records", "length_unit", "time_step"];

/// Hardly any measured record peaks higher.
pub const SUSPECT_G: f64 = 4.0;

const LENGTHS: [(&str, f64); 5] = [("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254), ("ft", 0.3048)];

pub struct Records {
    /// In the model's unit of length, at the step of the integration.
    pub motions: Vec<GroundMotion>,
    pub gravity: f64,
    /// In the model's unit of length.
    pub metres: f64,
}

impl Records {
    /// `highest_hz` sets the usual time step.
    pub fn read(section: &Section<'_>, units: Option<UnitSystem>, highest_hz: Option<f64>) -> Option<Self> {
        let of_system = units.map(UnitSystem::metres);
        let metres =
            section.or("length_unit", of_system.unwrap_or(1.0), |unit| match unit.choice(&LENGTHS)? {
                metres if of_system.is_some_and(|own| own != metres) => {
                    unit.fail("`units` has another length", "remove one")
                }
                metres => Some(metres),
            });
        let longest =
            section.or("time_step", highest_hz.map_or(f64::INFINITY, |hz| 0.1 / hz), Value::positive);
        let motions = section.require("records", "records = [\"record.AT2\"]")?.each(|item| {
            let (record, scale) = read_record(&item)?;
            let (parts, factor) =
                ((record.step / longest? * (1.0 - 1e-9)).ceil().max(1.0) as usize, scale / metres?);
            let motion = GroundMotion::new(record.step, record.acceleration)
                .and_then(|motion| motion.scaled(factor)?.subdivided(parts));
            let motion = item.accept(motion, "change `duration` or `time_step`")?;
            if motion.peak() > 0.0 {
                Some(motion)
            } else {
                item.fail("the record is zero throughout", "check the file")
            }
        })?;
        let records = Self { motions, gravity: AccelerationUnit::G.in_si() / metres?, metres: metres? };
        let strongest = records.strongest().peak();
        for (number, motion) in (1..).zip(&records.motions) {
            if motion.peak() > SUSPECT_G * records.gravity || motion.peak() < strongest / 50.0 {
                let peak = significant(motion.peak() / records.gravity, 3);
                section.reader.warn(format!(
                    "Record {number} peaks at {peak} g, which is out of the ordinary. Check its unit."
                ));
            }
        }
        Some(records)
    }

    /// The motion of the highest peak.
    pub fn strongest(&self) -> &GroundMotion {
        self.motions
            .iter()
            .fold(&self.motions[0], |best, next| if next.peak() > best.peak() { next } else { best })
    }

    pub fn describe(&self) -> String {
        let motion = self.strongest();
        let [peak, step] = [motion.peak() / self.gravity, motion.step()].map(|value| significant(value, 3));
        let unit = LENGTHS.iter().find(|unit| unit.1 == self.metres).map_or("", |unit| unit.0);
        let steps = motion.acceleration().len() - 1;
        format!(
            "{}; the strongest peaks at {peak} g and takes {steps} steps of {step} s; lengths in {unit}",
            counted(self.motions.len(), "record")
        )
    }
}

/// A file's name, or `{ file, unit, dt, scale, duration }`.
fn read_record(item: &Value<'_>) -> Option<(Record, f64)> {
    let (mut options, mut file, mut scale, mut duration) =
        (RecordOptions::default(), item.clone(), 1.0, f64::INFINITY);
    if item.is_table() {
        let table = item.table(&["file", "unit", "dt", "scale", "duration"])?;
        options.unit =
            table.or("unit", None, |unit| unit.accept(unit.text()?.parse(), "correct the unit").map(Some))?;
        options.step = table.or("dt", None, |step| step.positive().map(Some))?;
        (scale, duration) =
            (table.or("scale", scale, Value::number)?, table.or("duration", duration, Value::positive)?);
        file = table.require("file", "file = \"record.txt\"")?;
    }
    let read = file.named(|bytes, channel| {
        options.channel = channel.map(String::from);
        Record::read(bytes, &options).map_err(|mut error| {
            if matches!(error.kind, ErrorKind::UnitMissing | ErrorKind::StepMissing) {
                error.remedy =
                    "write the record as `{ file = \"NAME\", unit = \"g\" }`, with `dt` if it has no times"
                        .into();
            }
            error
        })
    });
    let mut record = read?.content;
    file.warn_of(&record.warnings);
    record.acceleration.truncate(((duration / record.step + 1e-6) as usize).saturating_add(1));
    Some((record, scale))
}
