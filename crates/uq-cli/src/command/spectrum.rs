use std::path::Path;

use serde_json::json;
use uq_io::{AccelerationUnit, ErrorKind, Record, RecordOptions};
use uq_nonlinear::{GroundMotion, Spectrum};
use uq_report::significant;
use uq_study::{Error, Fault, Place};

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

pub fn spectrum(arguments: &Arguments) -> Result<(), Error> {
    let refusal = |error: uq_nonlinear::Error| Place::Caller.fault(error, "correct --periods or --damping");
    let spectrum = Spectrum::new(arguments.periods.clone(), arguments.damping).map_err(refusal)?;
    let motion = read_motion(arguments)?;
    let values = spectrum.of(&motion).map_err(refusal)?;
    terminal::warn(uq_study::record_warning(&motion).as_slice());

    let points = motion.acceleration().len();
    if arguments.json {
        let result = json!({
            "points": points,
            "dt": motion.step(),
            "pga": motion.peak(),
            "damping": arguments.damping,
            "periods": arguments.periods,
            "pseudo_acceleration": values,
        });
        return terminal::say(&format!("{result:#}"));
    }
    let step = significant(motion.step(), 6);
    let peak = significant(motion.peak(), 6);
    terminal::say(&format!("{points} points at {step} s, peak {peak} m/s2"))?;
    terminal::say("Period (s)  Pseudo-acceleration (m/s2)  (g)")?;
    for (&period, value) in arguments.periods.iter().zip(values) {
        let in_g = significant(value / AccelerationUnit::G.in_si(), 5);
        terminal::say(&format!("{:10}  {:26}  {in_g}", significant(period, 6), significant(value, 5)))?;
    }
    Ok(())
}

fn read_motion(arguments: &Arguments) -> Result<GroundMotion, Fault> {
    let (path, channel) = uq_study::split_reference(Path::new(""), &arguments.record);
    let mut options = RecordOptions::default();
    options.unit = arguments.unit;
    options.step = arguments.dt;
    options.channel = channel;
    let record = Record::read(&uq_study::read_file(&path)?, &options).map_err(|mut error| {
        match error.kind {
            ErrorKind::UnitMissing => error.remedy = "give --unit, such as g, m/s2 or cm/s2".into(),
            ErrorKind::StepMissing => error.remedy = "give --dt, such as 0.01".into(),
            _ => {}
        }
        Fault::in_file(&path, error)
    })?;
    let name = path.file_name().unwrap_or_default().display();
    for warning in &record.warnings {
        terminal::warn(&[format!("{name}: {warning}.")]);
    }
    GroundMotion::new(record.step, record.acceleration)
        .map_err(|error| Place::file(&path).fault(error, "shorten the record"))
}
