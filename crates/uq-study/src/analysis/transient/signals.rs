//! The signal of each load: which column of the history, in which unit, and at which times.

use uq_io::{History, UnitSystem};
use uq_modal::ResampledLoad;

use crate::keys::*;
use crate::model::excitation::Drive;
use crate::model::units::{HOW_TO_STATE, SYSTEMS};
use crate::text::{counted, percent};

pub const COLUMN: Key<Label> =
    key("column", Label, "Its signal in the history.").unless_given("the only one");

/// A load may be misrepresented by this share of its peak without a warning.
const TOLERANCE: f64 = 0.01;

/// The times of the results.
pub struct Times {
    pub values: Vec<f64>,
    pub step: f64,
}

pub struct Signals {
    pub history: Parsed<History>,
    pub times: Times,
}

impl Signals {
    /// The amplitude of one load at each time, in the model's units.
    pub fn of(&self, drive: &Drive, is_force: bool, units: Option<UnitSystem>) -> Read<Vec<f64>> {
        let name = self.column_of(drive)?;
        let factor = drive.amplitude * self.unit_factor(drive, is_force, &name, units);
        let values = self.resampled(&drive.value, &name)?;
        Ok(values.iter().map(|value| factor * value).collect())
    }

    fn column_of(&self, drive: &Drive) -> Read<String> {
        if let Some(name) = COLUMN.try_read(&drive.table)? {
            return Ok(name);
        }
        match Vec::from_iter(self.history.content.names())[..] {
            [only] => Ok(only.into()),
            ref names => {
                let cause = format!("the history has {} beside the time", counted(names.len(), "column"));
                drive
                    .value
                    .refuse(cause, "say which is meant, as in `loads = [{ dof = 1, column = \"NAME\" }]`")
            }
        }
    }

    /// What takes a signal into the model's units. Where that is not known, it is 1 and a warning.
    fn unit_factor(&self, drive: &Drive, is_force: bool, name: &str, units: Option<UnitSystem>) -> f64 {
        let reader = &drive.value.reader;
        let history = &self.history.content;
        let (text, unit) = match history.unit(name) {
            Ok(Some(stated)) => stated,
            Err(error) if history.signal(name).is_ok() => {
                reader.warn(format!(
                    "In the history, {}. Its values are taken to be in the model's units.",
                    error.cause
                ));
                return 1.0;
            }
            _ => return 1.0,
        };
        let (fits, wanted) = match is_force {
            true => (unit.is_load(), "force"),
            false => (unit.is_acceleration() || unit.is_angular_acceleration(), "acceleration"),
        };
        if !fits {
            reader
                .warn(format!("The load \"{name}\" is in {text}, which is no {wanted}, but is used as one."));
        }
        let amplitude_converts = |system: UnitSystem| {
            let size = unit.size_in(system);
            (size - 1.0).abs() > 0.05 && (drive.amplitude.abs() / size - 1.0).abs() < 0.025
        };
        let Some(system) = units else {
            let is_converted = SYSTEMS.0.iter().any(|&(_, system)| amplitude_converts(system));
            if unit.size_in(UnitSystem::Si) != 1.0 && !is_converted {
                reader.warn(format!(
                    "The load \"{name}\" is in {text}, but is taken to be in the model's units. \
                     {HOW_TO_STATE}."
                ));
            }
            return 1.0;
        };
        if amplitude_converts(system) {
            reader.warn(format!(
                "`units` converts the load \"{name}\" from {text} already, and `amplitude` seems to do so \
                 again."
            ));
        }
        unit.size_in(system)
    }

    /// A signal at each time; zero once its history has ended.
    fn resampled(&self, load: &Value, name: &str) -> Read<Vec<f64>> {
        let reader = &load.reader;
        let Times { values: times, step } = &self.times;
        let own_times = self.history.content.times();
        let signal = self.history.extract(reader, |history| history.signal(name))?;
        let peak = signal.iter().fold(0.0, |peak, value| value.abs().max(peak));

        // The times of a file are rounded, and would blur a signal that needs no interpolation.
        let is_on_grid = self.history.content.step().is_some_and(|own| (own / step - 1.0).abs() < 1e-12);
        let values = if is_on_grid {
            signal.iter().copied().chain(std::iter::repeat(0.0)).take(times.len()).collect()
        } else {
            let resampled =
                load.accept(ResampledLoad::new(own_times, &signal, times), "check the history")?;
            if resampled.miss > TOLERANCE * peak {
                let share = percent(resampled.miss / peak, 2);
                reader.warn(format!(
                    "The time step misses detail of the load \"{name}\" by {share} of its peak. Take a \
                     smaller step."
                ));
            }
            resampled.values
        };
        let end = own_times[own_times.len() - 1];
        let outlasts_history = times[times.len() - 1] > end + step / 2.0;
        if outlasts_history && signal[signal.len() - 1].abs() > TOLERANCE * peak {
            reader.warn(format!("The load \"{name}\" drops to zero when its history ends at {end}."));
        }
        Ok(values)
    }
}
