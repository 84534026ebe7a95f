use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;
use uq_report::Report;
use uq_stats::{Alone, MonteCarlo, Team};

use crate::Threads;
use crate::analysis::Outcome;
use crate::fault::{Failure, Place};
use crate::output::Folder;
use crate::runner::checkpoint::{self, Checkpoint, Identity};
use crate::runner::{Runner, cluster};
use crate::study::{MAX_SAMPLES, Overrides, Study};
use crate::terminal;

/// The version of `summary.json` and of the tables beside it.
const FORMAT_VERSION: u32 = 1;

const REPORT: &str = "report.html";
const SUMMARY: &str = "summary.json";

#[derive(clap::Args)]
pub struct Arguments {
    /// The study file.
    study: PathBuf,
    /// The folder for the results [default: NAME-results for NAME.toml, in the current folder].
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// A seed in place of the study's.
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// A number of samples in place of the study's.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_SAMPLES as i64))]
    samples: Option<u32>,
    /// Go on from the checkpoint in the results' folder, to as many samples as before or more.
    #[arg(long)]
    resume: bool,
    /// The least time between two checkpoints.
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    checkpoint_every: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e7).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("it must be from 0.001 to 1e7")
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    arguments.threads.start()?;
    let overrides =
        Overrides { seed: arguments.seed, samples: arguments.samples.map(|samples| samples as usize) };
    let load = || Study::load(&arguments.study, overrides);
    cluster::with_team(
        |team| if team.rank() == 0 { lead(arguments, load()?, team) } else { follow(load, team) },
    )
}

/// The leader reads the study first, so that its faults are shown once.
fn follow(load: impl FnOnce() -> Result<Study, Failure>, team: &dyn Team) -> Result<(), Failure> {
    let leaders: Identity = serde_json::from_slice(&team.broadcast(Vec::new())).map_err(Failure::other)?;
    if leaders.is_empty() {
        return Ok(());
    }
    let study = load()?;
    if let Some((name, _)) = study.identity().iter().find(|own| !leaders.contains(own)) {
        return Err(Place::CommandLine
            .fault(
                format!("{name} differs from that of rank 0"),
                "give every rank the same files and options",
            )
            .into());
    }
    study.analysis.serve(&team.broadcast(Vec::new()), study.seed, team)
}

fn lead(arguments: &Arguments, mut study: Study, team: &dyn Team) -> Result<(), Failure> {
    let stem = arguments.study.file_stem().unwrap_or_default().to_string_lossy();
    let out = arguments.out.clone().unwrap_or_else(|| format!("{stem}-results").into());
    let folder = Folder::new(&out, study.inputs.iter().map(|input| input.path.as_path()))?;
    folder.check_names(study.analysis.tables().iter().copied().chain([REPORT, SUMMARY, checkpoint::NAME]))?;
    terminal::warn(&study.warnings);

    let (checkpoint, is_shared) =
        (Checkpoint { folder: &folder, identity: study.identity() }, study.analysis.is_shared());
    let resumed = match (study.analysis.banding(), arguments.resume) {
        (Some(banding), true) => checkpoint.load(banding, study.samples)?,
        (Some(_), false) => checkpoint
            .set_aside()
            .map(|warning| terminal::warn(warning.as_slice()))
            .map(|()| None)
            .map_err(Failure::other)?,
        (None, _) => None,
    };
    if arguments.resume {
        terminal::complain(
            &resumed.as_ref().map_or("There is no checkpoint; starting afresh.".into(), |saved| {
                format!("Resuming after {} samples.", saved.tally.samples())
            }),
        );
    }
    if team.size() > 1 && !is_shared {
        terminal::warn(&[format!("A `{}` study runs on the first rank alone.", study.kind)]);
    }
    team.broadcast(json!(if is_shared { &checkpoint.identity[..] } else { &[] }).to_string().into());
    let runner = Runner {
        monte_carlo: MonteCarlo::new(study.seed, study.samples),
        team: if is_shared { team } else { &Alone },
        checkpoint,
        interval: arguments.checkpoint_every,
        resumed: resumed.into(),
    };
    let mut outcome = study.analysis.run(&runner)?;
    study.samples = outcome.samples.unwrap_or(study.samples);
    let (stale_plots, stale_tables) = stale_files(&folder, &outcome);
    if let Some(first) = stale_tables.first() {
        let names = if stale_tables.len() > 10 {
            format!("{first} and {} more", stale_tables.len() - 1)
        } else {
            stale_tables.join(", ")
        };
        outcome
            .warnings
            .push(format!("The folder still holds an earlier run's {names}, which this run does not write."));
    }
    terminal::warn(&outcome.warnings);
    outcome.warnings.splice(0..0, study.warnings.iter().cloned());
    outcome.facts.splice(0..0, study.facts());
    outcome.file(REPORT, report(study.title.as_deref().unwrap_or(&stem), &study, &outcome));
    outcome.files.append(&mut outcome.later_files);
    outcome.file(SUMMARY, summary(&study, &outcome));
    folder.write(&outcome.files)?;
    for plot in stale_plots {
        if let Err(error) = std::fs::remove_file(out.join(&plot)) {
            terminal::warn(&[format!("Cannot remove {plot}, which is an earlier run's: {error}.")]);
        }
    }

    outcome.facts.push(("Report", out.join(REPORT).display().to_string()));
    terminal::say_facts(&outcome.facts)
}

/// The plots, and the other files, that the folder's last summary lists and this run does not write.
fn stale_files(folder: &Folder, outcome: &Outcome) -> (Vec<String>, Vec<String>) {
    let last = crate::input::read(&folder.path().join(SUMMARY), &Place::CommandLine).unwrap_or_default();
    let mut last: serde_json::Value = serde_json::from_slice(&last).unwrap_or_default();
    let mut earlier: Vec<String> =
        last.get_mut("files").and_then(|files| serde_json::from_value(files.take()).ok()).unwrap_or_default();
    earlier.retain(|name| name != REPORT && outcome.later_files.iter().all(|file| file.0 != *name));
    folder.stale(earlier, &outcome.files).into_iter().partition(|name| name.ends_with(".svg"))
}

fn report(title: &str, study: &Study, outcome: &Outcome) -> String {
    let mut report = Report::new(title);
    let facts: Vec<_> =
        outcome.facts.iter().map(|(name, value)| vec![name.to_string(), value.clone()]).collect();
    report.table(&[""; 0], &facts);
    outcome.warnings.iter().for_each(|warning| report.warning(warning));
    report.append(&outcome.report);
    report.heading("Inputs");
    let inputs: Vec<_> =
        study.inputs.iter().map(|input| vec![input.name.clone(), input.sha256.clone()]).collect();
    report.table(&["File", "SHA-256"], &inputs);
    report.paragraph(concat!("Written by uqdyn ", env!("CARGO_PKG_VERSION"), "."));
    report.to_html()
}

fn summary(study: &Study, outcome: &Outcome) -> String {
    let inputs: Vec<_> =
        study.inputs.iter().map(|input| json!({ "file": input.name, "sha256": input.sha256 })).collect();
    let failures: Vec<_> = outcome
        .failures
        .iter()
        .map(|failure| json!({ "index": failure.index, "cause": failure.cause }))
        .collect();
    let mut summary = json!({
        "format_version": FORMAT_VERSION,
        "program_version": env!("CARGO_PKG_VERSION"),
        "analysis": study.kind,
        "seed": study.seed,
        "samples": study.samples,
        "failed_samples": failures,
        "inputs": inputs,
        "results": outcome.results,
        "warnings": outcome.warnings,
        "files": outcome.files.iter().map(|(name, _)| name).collect::<Vec<_>>(),
    });
    outcome.headline.iter().for_each(|(key, value)| summary[key] = value.clone());
    format!("{summary:#}\n")
}
