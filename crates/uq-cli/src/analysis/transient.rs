//! `analysis = "transient"`: a confidence band on the response to a load history.

use std::f64::consts::TAU;

use uq_io::{FunctionKind, History, UnitSystem};
use uq_modal::{Damping, Mat, Transient};
use uq_report::{Plot, significant};
use uq_stats::{BandOptions, Team, interpolate};

use super::bands::{self, Curves};
use super::export::{Export, Meaning};
use super::sampling::{self, Settings};
use super::{Analysis, Outcome, modes_used};
use crate::fault::Failure;
use crate::model::check::{self, Findings};
use crate::model::excitation::{self, Drive, Excitation, Pattern};
use crate::model::uncertainty::Uncertainty;
use crate::model::units::HOW_TO_STATE;
use crate::model::{Built, Modes, Partial, Problem, advice};
use crate::runner::{Runner, serve};
use crate::study::files::FromFile;
use crate::study::{SampleCount, Section, Value, grid};
use crate::terminal::{Facts, counted};

struct TransientStudy {
    problem: Problem,
    transient: Transient,
    times: Vec<f64>,
    /// The root-mean-square angular frequency of the sharpest load.
    load_omega: f64,
    settings: Settings,
    export: Export,
}

pub fn read(root: &Section<'_>, samples: &SampleCount) -> Option<Box<dyn Analysis>> {
    let model = Partial::read(root);
    let uncertainty = Uncertainty::read(root, &model);
    let keys = [&["history", "time"][..], &excitation::KEYS, &sampling::KEYS].concat();
    let section = root.require("transient", "[transient]")?.table(&keys)?;
    let settings = Settings::read(root, &section, samples);
    let file = section.require("history", "history = \"load.csv\"");
    let history = file.as_ref().and_then(|file| {
        file.file(History::read).inspect(|history| file.warn_of(history.content.warnings()))
    });
    let grid = file
        .as_ref()
        .zip(history.as_ref())
        .and_then(|(file, history)| read_times(&section, file, &history.content));
    let (excitation, drives) = Excitation::read(&section, &model, "column")?;
    if drives.len() > 1 && drives[0].table.is_none() {
        return drives[0].value.fail(
            "`force` takes one DOF here",
            "list several under `loads`, each with its `dof` and `column`",
        );
    }

    let (history, (times, step)) = (history?, grid?);
    let (responses, points) = (excitation.responses.len(), times.len() * excitation.responses.len());
    let (settings, export) = (
        settings?.for_rows(&section, samples, points + responses, points)?,
        Export::read(root, samples, points)?,
    );
    let signal = |(drive, load): (&Drive<'_>, &Pattern)| {
        let name = signal_name(drive, &history.content)?;
        let factor = drive.amplitude * unit_factor(drive, load, &history.content, &name, model.units);
        let values = resample(drive, &history, &name, &times, step)?;
        Some(values.iter().map(|value| factor * value).collect())
    };
    let signals: Vec<Option<Vec<f64>>> = drives.iter().zip(&excitation.loads).map(signal).collect();
    let signals: Vec<Vec<f64>> = signals.into_iter().collect::<Option<_>>()?;
    let amplitudes = Mat::from_fn(times.len(), signals.len(), |time, load| signals[load][time]);
    let transient = file?.accept(
        Transient::new(step, amplitudes, excitation.quantity),
        "check the history and the time grid",
    )?;
    let model = model.complete()?;
    if matches!(model.damping, Damping::Structural(_)) {
        let remedy = "give `damping_ratio` as half the loss factor";
        return root
            .reader
            .accept(Err(model.damping_place.fault(uq_modal::Error::StructuralTransient, remedy)));
    }
    let load_omega = signals.iter().map(|signal| rms_omega(signal, step)).fold(0.0, f64::max);
    // A load's kinks excite modes far above its own frequencies, so the check reaches past them.
    let top_omega = (4.0 * load_omega).max(std::f64::consts::PI / step);
    let problem = Problem { model, uncertainty, excitation, top_omega };
    Some(Box::new(TransientStudy { problem, transient, times, load_omega, settings, export }))
}

/// The times and their step: the history's own, unless `time = { to, step }` says otherwise.
fn read_times(section: &Section<'_>, file: &Value<'_>, history: &History) -> Option<(Vec<f64>, f64)> {
    let (first, last) = (history.times()[0], history.times()[history.times().len() - 1]);
    let value = section.get("time");
    let table = value.as_ref().map_or(Some(None), |time| time.table(&["to", "step"]).map(Some))?;
    let get = |key| table.as_ref()?.get(key);
    let uneven = || {
        history.step().or_else(|| {
            file.fail(
                "the history's time steps are uneven",
                "add `time = { step = ... }`; the load is then interpolated",
            )
        })
    };
    let step = get("step").map_or_else(uneven, |step| step.positive())?;
    let admissible = format!("at least one step after the history's start at {first}");
    let to = get("to")
        .map_or(Some(last), |to| to.number_where(&admissible, |to| to >= first + step && to.is_finite()))?;
    Some((grid::stepped(value.as_ref().unwrap_or(file), first, to, step)?, step))
}

fn signal_name(drive: &Drive<'_>, history: &History) -> Option<String> {
    let names: Vec<&str> = history.names().collect();
    match (drive.table.as_ref().and_then(|table| table.get("column")), &names[..]) {
        (Some(column), _) => column.label(),
        (None, [only]) => Some(only.to_string()),
        (None, _) => {
            let cause = format!("the history has {} beside the time", counted(names.len(), "column"));
            drive.value.fail(cause, "say which is meant, as in `loads = [{ dof = 1, column = \"NAME\" }]`")
        }
    }
}

/// What takes a signal into the model's units. Where that is not known, it is 1 and a warning.
fn unit_factor(
    drive: &Drive<'_>,
    load: &Pattern,
    history: &History,
    name: &str,
    units: Option<UnitSystem>,
) -> f64 {
    let warn = |warning: String| drive.value.reader.warn(warning);
    let (text, unit) = match history.unit(name) {
        Ok(Some(stated)) => stated,
        Err(error) if history.signal(name).is_ok() => {
            warn(format!(
                "In the history, {}. Its values are taken to be in the model's units.",
                error.cause
            ));
            return 1.0;
        }
        _ => return 1.0,
    };
    let (fits, wanted) = match load {
        Pattern::Force(_) => (unit.is_load(), "force"),
        Pattern::Base(_) => (unit.is_acceleration() || unit.is_angular_acceleration(), "acceleration"),
    };
    if !fits {
        warn(format!("The load \"{name}\" is in {text}, which is no {wanted}, but is used as one."));
    }
    let amplitude_converts = |system: UnitSystem| {
        let size = unit.size_in(system);
        (size - 1.0).abs() > 0.05 && (drive.amplitude.abs() / size - 1.0).abs() < 0.025
    };
    let Some(system) = units else {
        let is_converted = crate::model::units::SYSTEMS.iter().any(|system| amplitude_converts(system.1));
        if unit.size_in(UnitSystem::Si) != 1.0 && !is_converted {
            warn(format!(
                "The load \"{name}\" is in {text}, but is taken to be in the model's units. {HOW_TO_STATE}."
            ));
        }
        return 1.0;
    };
    if amplitude_converts(system) {
        warn(format!(
            "`units` converts the load \"{name}\" from {text} already, and `amplitude` seems to do so again."
        ));
    }
    unit.size_in(system)
}

/// A signal at each time; zero once its history has ended.
fn resample(
    drive: &Drive<'_>,
    history: &FromFile<History>,
    name: &str,
    times: &[f64],
    step: f64,
) -> Option<Vec<f64>> {
    let reader = drive.value.reader;
    let own_times = history.content.times();
    let signal = history.extract(reader, |history| history.signal(name))?;
    let (end, last) = (own_times[own_times.len() - 1], times[times.len() - 1]);
    let same_grid = history.content.step().is_some_and(|own| (own / step - 1.0).abs() < 1e-12);
    let at = |(k, &time): (usize, &f64)| match same_grid {
        true => signal.get(k).copied().unwrap_or(0.0),
        false if time > end + 1e-6 * step => 0.0,
        false => interpolate(own_times, &signal, time),
    };
    let resampled: Vec<f64> = times.iter().enumerate().map(at).collect();

    let peak = signal.iter().fold(0.0, |peak, value| value.abs().max(peak));
    let (tolerance, within) = (0.01 * peak, own_times.iter().zip(&signal).filter(|point| *point.0 <= last));
    let miss = || {
        within.map(|(&time, value)| (interpolate(times, &resampled, time) - value).abs()).fold(0.0, f64::max)
    };
    if let Some(miss) = (!same_grid).then(miss).filter(|&miss| miss > tolerance) {
        let share = significant(100.0 * miss / peak, 2);
        reader.warn(format!("The time step misses detail of the load \"{name}\" by {share} % of its peak. Take a smaller step."));
    }
    if last > end + step / 2.0 && signal[signal.len() - 1].abs() > tolerance {
        reader.warn(format!("The load \"{name}\" drops to zero when its history ends at {end}."));
    }
    Some(resampled)
}

fn rms_omega(signal: &[f64], step: f64) -> f64 {
    let slopes: f64 = signal.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    (slopes / signal.iter().map(|value| value * value).sum::<f64>().max(f64::MIN_POSITIVE)).sqrt() / step
}

impl TransientStudy {
    fn advice(&self, built: &Built, nominal: &[f64]) -> Vec<String> {
        let (model, step) = (built.random.nominal(), self.times[1] - self.times[0]);
        let mut warnings = built.warnings.clone();
        warnings.extend(advice::on_uncertainty(&self.problem, built));
        warnings.extend(advice::on_truncation(built, "The load's frequency content", 2.0 * self.load_omega));
        if let Some(&first) =
            model.omega().get(model.rigid_count()).filter(|&&first| 10.0 * step > TAU / first)
        {
            warnings.push(format!(
                "The first mode, at {}, has under ten steps a period, so the band may miss peaks between the points. The table of peaks does not.",
                advice::hz(first)
            ));
        }
        let duration = self.times[self.times.len() - 1] - self.times[0];
        let is_short = model.omega().get(model.rigid_count()).is_some_and(|first| duration < TAU / first);
        let ends_highest = |curve: &[f64]| {
            curve.split_last().is_some_and(|(last, rest)| rest.iter().all(|value| value.abs() < last.abs()))
        };
        if is_short || nominal.chunks(self.times.len()).any(ends_highest) {
            let cause =
                if is_short { "within the first mode's period" } else { "while a response still grows" };
            warnings.push(format!(
                "The times end {cause}, so its peak may come later. Set a later `time = {{ to = ... }}`."
            ));
        }
        warnings
    }
}

impl Analysis for TransientStudy {
    fn facts(&self) -> Facts {
        let excitation = &self.problem.excitation;
        let [first, last] =
            [self.times[0], self.times[self.times.len() - 1]].map(|time| significant(time, 6));
        let (responses, times) =
            (counted(excitation.responses.len(), "response"), counted(self.times.len(), "time"));
        let mut facts = vec![(
            "Analysis",
            format!("time response, {} band on the {}", self.settings.percent(), excitation.quantity_name()),
        )];
        facts.extend(self.problem.facts());
        facts.push((
            "Size",
            format!("{responses} at {times}, {first} to {last} s; {}", self.settings.describe_memory()),
        ));
        facts
    }

    fn tables(&self) -> &'static [&'static str] {
        &["band.csv", "band_error.csv", bands::PEAKS, "convergence.csv", modes_used::TABLE, check::TABLE]
    }

    fn check_model(&self) -> Result<Findings, Failure> {
        self.problem.check()
    }

    fn banding(&self) -> Option<BandOptions> {
        Some(self.settings.banding)
    }

    fn is_shared(&self) -> bool {
        true
    }

    fn serve(&self, model: &[u8], seed: u64, team: &dyn Team) -> Result<(), Failure> {
        let built = self.problem.build(Modes::Received(model))?;
        serve(
            &self.transient.histories(&built.random).map_err(|error| self.problem.explain(error))?,
            seed,
            team,
        )
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Outcome, Failure> {
        let (built, excitation) =
            (self.problem.build(Modes::Solved(Some(runner)))?, &self.problem.excitation);
        let sampler = self.transient.histories(&built.random).map_err(|error| self.problem.explain(error))?;
        let (nominal, monte_carlo) = (sampler.nominal_row().map_err(Failure::other)?, runner.monte_carlo);
        let (nominal, nominal_peaks) = nominal.split_at(self.times.len() * excitation.responses.len());
        let mut outcome = Outcome::new(self.advice(&built, nominal));
        let names: Vec<String> = excitation.responses.iter().map(|dof| dof.label.clone()).collect();
        if !sampler.resolves_peaks() {
            outcome.warnings.push("Modes that matter swing too often within a step for their peaks to be found. Take a smaller step.".into());
        }
        if let Some(full) = &built.full_model {
            let difference = self.transient.difference(built.random.nominal(), &full.model);
            modes_used::add_truncation(
                &mut outcome,
                difference.map_err(Failure::other)?,
                full.is_converged,
                &names,
            );
        }
        let add_matrices = self.export.plan_modal_matrices(monte_carlo.seed(), &built.random)?;
        let lacks_peaks = runner.continues_first_version(&sampler, self.settings.banding)?;
        let sampled = self.settings.sample(&mut outcome, runner, &sampler)?;
        let peaks = match lacks_peaks {
            true => self.settings.sample_apart(&mut outcome, runner, &sampler, nominal.len())?,
            false => sampled.band[nominal.len()..].to_vec(),
        };

        let quantity = excitation.quantity_name();
        let frame = |curve: usize| Plot::new(&format!("Response {}", names[curve]), "Time (s)", quantity);
        let curves = Curves {
            names: &names,
            column: "time_s",
            abscissa: &self.times,
            nominal,
            frame: &frame,
            overlay: &|plot, _| plot,
        };
        let text = format!(
            "The {} band of the largest absolute value, between the time steps too.",
            self.settings.percent()
        );
        let table = bands::add_peaks(&mut outcome, &text, &names, nominal_peaks, &peaks);
        outcome.file(bands::PEAKS, table);
        curves.add_bands(&mut outcome, &sampled, self.settings);
        let meaning = Meaning::of(FunctionKind::TimeResponse, &self.problem, false);
        self.export.add_samples(&mut outcome, &sampler, monte_carlo.seed(), &curves, &meaning);
        add_matrices(&mut outcome);
        modes_used::add(&mut outcome, &built);
        Ok(outcome)
    }
}
