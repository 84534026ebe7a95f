use std::path::Path;

use serde_json::json;
use uq_io::{AccelerationUnit, ErrorKind, Record, RecordOptions};
use uq_nonlinear::{GroundMotion, Spectrum};
use uq_report::significant;

use crate::fault::{Failure, Place};
use crate::input::{self, Named};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// PEER AT2, ESM, CSMIP V1 or V2, or a table.
    #[arg(value_name = "RECORD[:CHANNEL]")]
    record: String,
    /// The periods in seconds, such as 0.1,0.5,1.
    #[arg(long, value_delimiter = ',', required = true, allow_negative_numbers = true)]
    periods: Vec<f64>,
    /// The damping ratio.
    #[arg(long, default_value_t = 0.05, allow_negative_numbers = true)]
    damping: f64,
    /// The record's unit, if its file does not state one: g, m/s2, cm/s2, ...
    #[arg(long)]
    unit: Option<AccelerationUnit>,
    /// The record's time step in seconds, if its file does not state one.
    #[arg(long, value_name = "SECONDS")]
    dt: Option<f64>,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

pub fn spectrum(arguments: &Arguments) -> Result<(), Failure> {
    let refuse =
        |error: uq_nonlinear::Error| Place::CommandLine.fault(error, "correct --periods or --damping");
    let spectrum = Spectrum::new(arguments.periods.clone(), arguments.damping).map_err(refuse)?;
    let source = Named::new(Path::new(""), &arguments.record);
    let mut options = RecordOptions::default();
    (options.unit, options.step, options.channel) = (arguments.unit, arguments.dt, source.name.clone());
    let record =
        Record::read(&input::read(&source.path, &Place::CommandLine)?, &options).map_err(|mut error| {
            match error.kind {
                ErrorKind::UnitMissing => error.remedy = "give --unit, such as g, m/s2 or cm/s2".into(),
                ErrorKind::StepMissing => error.remedy = "give --dt, such as 0.01".into(),
                _ => {}
            }
            source.fault(error)
        })?;
    terminal::warn(&Vec::from_iter(
        record.warnings.iter().map(|text| format!("{}: {text}.", source.file_name())),
    ));
    let motion = GroundMotion::new(record.step, record.acceleration)
        .map_err(|error| Place::file(&source.path).fault(error, "shorten the record"))?;
    let (values, points) = (spectrum.of(&motion).map_err(refuse)?, motion.acceleration().len());
    if motion.peak() > crate::analysis::SUSPECT_G * AccelerationUnit::G.in_si() {
        terminal::warn(&["The record peaks above nearly any measured. Check its unit.".into()]);
    }
    if arguments.json {
        let result = json!({
            "points": points, "dt": motion.step(), "pga": motion.peak(), "damping": arguments.damping,
            "periods": arguments.periods, "pseudo_acceleration": values,
        });
        return terminal::say(&format!("{result:#}"));
    }
    let [step, peak] = [motion.step(), motion.peak()].map(|value| significant(value, 6));
    terminal::say(&format!(
        "{points} points at {step} s, peak {peak} m/s2\nPeriod (s)  Pseudo-acceleration (m/s2)  (g)"
    ))?;
    arguments.periods.iter().zip(values).try_for_each(|(period, value)| {
        let [si, g] = [value, value / AccelerationUnit::G.in_si()].map(|value| significant(value, 5));
        terminal::say(&format!("{:10}  {si:26}  {g}", significant(*period, 6)))
    })
}
