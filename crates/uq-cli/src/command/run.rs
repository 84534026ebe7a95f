use std::path::PathBuf;
use std::time::Duration;

use uq_stats::Team;
use uq_study::{Checkpoint, Document, Error, Outcome, Overrides, Study};

use crate::host::{Follower, Leader};
use crate::output::Folder;
use crate::{Threads, checkpoints, cluster, terminal};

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
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=Study::MAX_SAMPLES as i64))]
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

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    arguments.threads.start()?;
    let mut overrides = Overrides::default();
    overrides.seed = arguments.seed;
    overrides.samples = arguments.samples.map(|samples| samples as usize);
    let read = || Study::read(&Document::open(&arguments.study)?, overrides);
    cluster::with_team(|team| match team.rank() {
        0 => lead(arguments, &read()?, team),
        _ => Study::serve(&Follower(team), read),
    })
}

fn lead(arguments: &Arguments, study: &Study, team: &dyn Team) -> Result<(), Error> {
    let stem = arguments.study.file_stem().unwrap_or_default().to_string_lossy();
    let out = arguments.out.clone().unwrap_or_else(|| format!("{stem}-results").into());
    let folder = Folder::new(&out, study.inputs())?;
    folder.check_names(study.file_names().into_iter().chain([checkpoints::NAME]))?;
    terminal::warn(study.warnings());

    let checkpoint = starting_point(&folder, study, arguments.resume)?;
    let mut outcome = study.resume(&Leader::new(team, &folder, arguments.checkpoint_every), checkpoint)?;

    let stale = folder.stale(&outcome.file_names());
    if let Some(warning) = stale.warning() {
        outcome.add_warning(warning);
    }
    terminal::warn(&outcome.warnings()[study.warnings().len()..]);
    folder.write(&outcome.files())?;
    terminal::warn(&stale.remove_plots());

    let mut facts = outcome.facts().clone();
    facts.push(("Report", out.join(Outcome::REPORT).display().to_string()));
    terminal::say_facts(&facts)
}

fn starting_point(folder: &Folder, study: &Study, resumes: bool) -> Result<Option<Checkpoint>, Error> {
    if !resumes {
        if study.is_resumable() {
            checkpoints::set_aside(folder).map_err(Error::other)?;
        }
        return Ok(None);
    }
    let checkpoint = checkpoints::restore(folder, study)?;
    match &checkpoint {
        Some(checkpoint) => terminal::complain(&format!("Resuming after {} samples.", checkpoint.samples())),
        None => terminal::complain("There is no checkpoint; starting afresh."),
    }
    Ok(checkpoint)
}
