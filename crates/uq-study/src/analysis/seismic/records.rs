//! The ground motions of a seismic study.

use uq_io::{AccelerationUnit, ErrorKind, Record, RecordOptions, UnitSystem};
use uq_nonlinear::GroundMotion;
use uq_report::significant;

use crate::keys::*;
use crate::text::counted;

/// Hardly any measured record peaks higher.
const SUSPECT_G: f64 = 4.0;

const METRES: Choice<f64> =
    Choice(&[("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254), ("ft", 0.3048)]);

const FILE: Required<File> = key("file", File, "The record.").required("file = \"record.txt\"");
const UNIT: Key<Text> = key("unit", Text, "Its unit, where the file states none.");
const STEP: Key<Number> = key("dt", Number::POSITIVE, "Its step in seconds, where the file states none.");
const SCALE: Defaulted<Number> = key("scale", Number::ANY, "A factor on it.").or(1.0);
const DURATION: Key<Number> = key("duration", Number::POSITIVE, "The seconds to use.").unless_given("all");
const DESCRIBED_FILE: Table = Table(&[&FILE, &UNIT, &STEP, &SCALE, &DURATION]);

const RECORDS: Required<List<Either>> =
    key("records", List(Either(&[&File, &DESCRIBED_FILE])), "The ground accelerations.")
        .required("records = [\"record.AT2\"]");
const LENGTH_UNIT: Key<Choice<f64>> =
    key("length_unit", METRES, "The model's unit of length. Time is in seconds.")
        .unless_given("that of `units`, or `\"m\"`");
const TIME_STEP: Key<Number> =
    key("time_step", Number::POSITIVE, "The longest step. A record's own is cut into equal parts.")
        .unless_given("0.1 over the highest of `hz`");

pub const KEYS: Table = Table(&[&RECORDS, &LENGTH_UNIT, &TIME_STEP]);

/// A warning if a motion in m/s² is stronger than nearly any that was measured, as with a wrong unit.
pub fn record_warning(motion: &GroundMotion) -> Option<&'static str> {
    let is_suspect = motion.peak() > SUSPECT_G * AccelerationUnit::G.in_si();
    is_suspect.then_some("The record peaks above nearly any measured. Check its unit.")
}

pub struct Records {
    /// In the model's unit of length, at the step of the integration.
    pub motions: Vec<GroundMotion>,
    pub gravity: f64,
    /// The size of the model's unit of length.
    metres: f64,
}

impl Records {
    /// `highest_hz` sets the usual time step.
    pub fn read(section: &Section, units: Option<UnitSystem>, highest_hz: f64) -> Read<Self> {
        let of_system = units.map(UnitSystem::metres);
        let metres = LENGTH_UNIT.read(section).or(of_system).unwrap_or(1.0);
        if of_system.is_some_and(|own| own != metres) {
            section
                .reader
                .report(LENGTH_UNIT.place(section).fault("`units` has another length", "remove one"));
        }
        let longest_step = TIME_STEP.read(section).unwrap_or(0.1 / highest_hz);
        let motions = RECORDS.need(section)?.each(|item| read_motion(item, metres, longest_step))?;
        let records = Self { motions, gravity: AccelerationUnit::G.in_si() / metres, metres };

        let usual = records.strongest().peak() / 50.0..=SUSPECT_G * records.gravity;
        for (number, motion) in (1..).zip(&records.motions) {
            if !usual.contains(&motion.peak()) {
                let peak = significant(motion.peak() / records.gravity, 3);
                section.reader.warn(format!(
                    "Record {number} peaks at {peak} g, which is out of the ordinary. Check its unit."
                ));
            }
        }
        Ok(records)
    }

    /// The motion of the highest peak.
    pub fn strongest(&self) -> &GroundMotion {
        self.motions
            .iter()
            .fold(&self.motions[0], |best, next| if next.peak() > best.peak() { next } else { best })
    }

    /// For a frame whose largest side is `extent`.
    pub fn warning_of_length(&self, extent: f64) -> Option<String> {
        let metres = extent * self.metres;
        (metres > 1000.0).then(|| {
            format!(
                "The frame is {} m across. If it is not drawn in metres, set `length_unit`.",
                significant(metres, 4)
            )
        })
    }

    /// The samples take the records in turn.
    pub fn warning_of_turns(&self, samples: usize) -> Option<String> {
        let records = self.motions.len();
        if samples < records {
            Some(
                "There are fewer samples than records, so the last records are left out of the bands.".into(),
            )
        } else if samples < 100 * records && !samples.is_multiple_of(records) {
            Some(
                "The number of samples is no multiple of the number of records, so the first records weigh \
                 more."
                    .into(),
            )
        } else {
            None
        }
    }

    pub fn describe(&self) -> String {
        let motion = self.strongest();
        format!(
            "{}; the strongest peaks at {} g and takes {} steps of {} s; lengths in {}",
            counted(self.motions.len(), "record"),
            significant(motion.peak() / self.gravity, 3),
            motion.acceleration().len() - 1,
            significant(motion.step(), 3),
            METRES.name_of(self.metres)
        )
    }
}

fn read_motion(item: &Value, metres: f64, longest_step: f64) -> Read<GroundMotion> {
    let table = item.table_or_empty(&DESCRIBED_FILE)?;
    let file = if item.is_table() { FILE.read(&table)? } else { item.clone() };
    let mut record = read_record(&file, &table)?;
    if let Some(duration) = DURATION.read(&table) {
        record.acceleration.truncate(((duration / record.step + 1e-6) as usize).saturating_add(1));
    }
    let parts = (record.step / longest_step * (1.0 - 1e-9)).ceil().max(1.0) as usize;
    let factor = SCALE.read(&table) / metres;
    let motion = GroundMotion::new(record.step, record.acceleration)
        .and_then(|motion| motion.scaled(factor)?.subdivided(parts));
    let motion = item.accept(motion, "change `duration` or `time_step`")?;
    if motion.peak() == 0.0 {
        return item.refuse("the record is zero throughout", "check the file");
    }
    Ok(motion)
}

fn read_record(file: &Value, table: &Section) -> Read<Record> {
    let mut options = RecordOptions::default();
    if let Some(unit) = UNIT.find(table) {
        options.unit = Some(unit.accept(unit.text()?.parse(), "correct the unit")?);
    }
    options.step = STEP.try_read(table)?;
    let parsed = file.named_file(|bytes, channel| {
        options.channel = channel.map(String::from);
        Record::read(bytes, &options).map_err(|mut error| {
            if matches!(error.kind, ErrorKind::UnitMissing | ErrorKind::StepMissing) {
                error.remedy = "write the record as `{ file = \"NAME\", unit = \"g\" }`, with `dt` if it \
                                has no times"
                    .into();
            }
            error
        })
    })?;
    file.warn_of(&parsed.content.warnings);
    Ok(parsed.content)
}
