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

/// The size of the model's unit of length.
fn metres(section: &Section, units: Option<UnitSystem>) -> f64 {
    LENGTH_UNIT.read(section).or(units.map(UnitSystem::metres)).unwrap_or(1.0)
}

/// The acceleration of gravity in that unit.
pub fn gravity(section: &Section, units: Option<UnitSystem>) -> f64 {
    AccelerationUnit::G.in_si() / metres(section, units)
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
        let metres = metres(section, units);
        if units.is_some_and(|units| units.metres() != metres) {
            section
                .reader
                .report(LENGTH_UNIT.place(section).fault("`units` has another length", "remove one"));
        }
        let longest_step = TIME_STEP.read(section).unwrap_or(0.1 / highest_hz);
        let motions = RECORDS.need(section)?.each(|item| read_motion(item, metres, longest_step))?;
        let records = Self { motions, gravity: gravity(section, units), metres };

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

    /// For each record, the first of which it is a multiple. A copy says nothing of other earthquakes.
    pub fn originals(&self) -> Vec<usize> {
        let peaks: Vec<f64> = self.motions.iter().map(GroundMotion::peak).collect();
        let is_multiple = |a: usize, b: usize| {
            let has_like_length =
                self.motions[a].acceleration().len() == self.motions[b].acceleration().len();
            let pairs = || self.motions[a].acceleration().iter().zip(self.motions[b].acceleration());
            // A copy may have been scaled in its file, and rounded there.
            let is_like = |sign: f64| pairs().all(|(x, y)| (x / peaks[a] - sign * y / peaks[b]).abs() < 0.01);
            has_like_length && (is_like(1.0) || is_like(-1.0))
        };
        let mut originals: Vec<usize> = Vec::new();
        for record in 0..self.motions.len() {
            let earlier =
                (0..record).find(|&earlier| originals[earlier] == earlier && is_multiple(earlier, record));
            originals.push(earlier.unwrap_or(record));
        }
        originals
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
    let (file, table) = item.described_file(&DESCRIBED_FILE, |table| FILE.read(table))?;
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
