//! A study: read, checked and run.

use std::io::{Read as ReadBytes, Seek};
use std::path::Path;
use std::rc::Rc;
use std::sync::OnceLock;

use serde_json::json;
use uq_stats::{Alone, MonteCarlo};

use crate::analysis::{Analysis, KINDS, Kind};
use crate::document::{self, Document, Input};
use crate::fault::{Error, Place};
use crate::keys::*;
use crate::model::Findings;
use crate::outcome::{Outcome, Provenance};
use crate::run::sampling::{MAX_SAMPLES, PRECISION, SampleCount};
use crate::run::{Checkpoint, Host, Identity, Runner};
use crate::text::Facts;

/// Where a run to a precision gives up, unless the study says otherwise.
const MOST_FOR_PRECISION: usize = 1_000_000;

/// The form of `analysis`.
pub struct KindName;

impl Form for KindName {
    fn shape(&self) -> Shape<'_> {
        Shape::Word(KINDS.iter().map(|kind| kind.name.into()).collect())
    }
}

impl Type for KindName {
    type Output = &'static Kind;

    fn read(&self, value: &Value) -> Read<&'static Kind> {
        let names: Vec<&str> = KINDS.iter().map(|kind| kind.name).collect();
        Ok(&KINDS[value.position_among(&names)?])
    }
}

pub const VERSION: Required<Count> = key("version", Count::ANY, "The study format.").required("version = 1");
pub const ANALYSIS: Required<KindName> =
    key("analysis", KindName, "The kind of study.").required("analysis = \"frf\"");
const TITLE: Key<Text> = key("title", Text, "The report's title.").unless_given("the file's name");
const SEED: Defaulted<Count> = key("seed", Count::ANY, "Sample `i` depends on the seed and `i` alone.").or(0);
pub const SAMPLES: Key<Count> =
    key("samples", Count::within(1, MAX_SAMPLES), "The number of Monte Carlo samples.");

pub const COMMON_KEYS: Table = Table(&[&VERSION, &ANALYSIS, &TITLE, &SEED, &SAMPLES]);

/// What a caller sets in place of the study's own keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overrides {
    /// In place of `seed`.
    pub seed: Option<u64>,
    /// In place of `samples`.
    pub samples: Option<usize>,
}

/// A study whose keys and files have been read and found sound.
///
/// ```no_run
/// use uq_study::{Document, Overrides, Silent, Study};
///
/// let study = Study::read(&Document::open("bracket/frf.toml")?, Overrides::default())?;
/// for (name, bytes) in study.run(&Silent)?.files() {
///     std::fs::write(name, bytes)?;
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Study {
    document: Document,
    provenance: Provenance,
    analysis: Box<dyn Analysis>,
    warnings: Vec<String>,
    identity: OnceLock<Identity>,
}

impl std::fmt::Debug for Study {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Study").field("provenance", &self.provenance).finish_non_exhaustive()
    }
}

impl Study {
    /// The most samples that a study may take.
    pub const MAX_SAMPLES: usize = MAX_SAMPLES;

    /// Reads the keys of a document and the files that they name. It solves for no modes and takes no samples.
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with all the faults that were found.
    pub fn read(document: &Document, overrides: Overrides) -> Result<Self, Error> {
        let reader = Rc::new(Reader::new(document.source.clone(), &document.folder, document.file.clone()));
        let root = Value::root(reader.clone(), document.root.clone());
        let study = root.map().and_then(|root| Self::read_root(document, &root, overrides));
        match study {
            Ok(study) if !reader.has_faults() => Ok(study),
            _ => Err(Error::Input(reader.take_faults())),
        }
    }

    fn read_root(document: &Document, root: &Section, overrides: Overrides) -> Read<Self> {
        // A later format may use any key, so nothing else can be judged.
        if VERSION.try_read(root).is_ok_and(|found| found.is_some_and(|found| found != document::VERSION)) {
            let cause = format!("this program reads studies of version {} only", document::VERSION);
            return VERSION.need(root)?.refuse(cause, "correct the version, or upgrade uqdyn");
        }
        let Ok(Some(kind)) = ANALYSIS.try_read(root) else {
            let mut any_keys: Vec<&dyn Declared> = vec![&COMMON_KEYS];
            any_keys.extend(KINDS.iter().map(|kind| &kind.keys as &dyn Declared));
            root.allow(&any_keys);
            sweep::keys(root, &[&COMMON_KEYS]);
            return Err(Reported);
        };
        let keys: [&dyn Declared; 2] = [&COMMON_KEYS, &kind.keys];
        root.allow(&keys);
        sweep::keys(root, &[&COMMON_KEYS]);
        let study = Self::read_analysis(document, root, kind, overrides);
        if root.reader.has_faults() {
            sweep::keys(root, &keys);
        }
        study
    }

    fn read_analysis(document: &Document, root: &Section, kind: &Kind, overrides: Overrides) -> Read<Self> {
        let usual = if PRECISION.is_in(root) { MOST_FOR_PRECISION } else { kind.default_samples };
        let samples = match overrides.samples {
            Some(count @ 1..=MAX_SAMPLES) => SampleCount { count, place: Place::Caller },
            Some(count) => {
                let cause = format!("{count} samples are out of range");
                return root
                    .reader
                    .refuse(Place::Caller.fault(cause, format!("take from 1 to {MAX_SAMPLES}")));
            }
            None => SampleCount { count: SAMPLES.read(root).unwrap_or(usual), place: SAMPLES.place(root) },
        };
        let analysis = (kind.read)(root, &samples)?;

        let file_stem = document.source.as_ref().and_then(|source| source.path.file_stem());
        let usual_title = file_stem.map_or(kind.name.into(), |stem| stem.display().to_string());
        let provenance = Provenance {
            title: TITLE.read(root).unwrap_or(usual_title),
            analysis: kind.name,
            seed: overrides.seed.unwrap_or(SEED.read(root) as u64),
            samples: samples.count,
            inputs: root.reader.take_inputs(),
        };
        let warnings = root.reader.take_warnings();
        Ok(Self { document: document.clone(), provenance, analysis, warnings, identity: OnceLock::new() })
    }

    /// The value of `analysis`.
    pub fn analysis(&self) -> &'static str {
        self.provenance.analysis
    }

    /// What reading it gave cause to doubt.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Its settings and sizes, for people to read.
    pub fn facts(&self) -> Facts {
        self.facts_with(self.provenance.samples)
    }

    fn facts_with(&self, samples: usize) -> Facts {
        let mut facts = self.analysis.facts();
        if self.analysis.is_random() {
            facts.push(("Samples", format!("{samples}, seed {}", self.provenance.seed)));
        }
        facts
    }

    /// The files that it has read.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.provenance.inputs.iter().map(|input| input.path.as_path())
    }

    /// The names of the files that a run may give, as far as they are known before it.
    pub fn file_names(&self) -> Vec<&'static str> {
        [self.analysis.tables(), &[Outcome::REPORT, Outcome::SUMMARY]].concat()
    }

    /// Solves for the nominal modes, if it has a model, and looks for the faults that reading cannot show.
    ///
    /// # Errors
    ///
    /// If the model is unsound.
    pub fn check(&self) -> Result<Findings, Error> {
        self.analysis.check()
    }

    /// Runs it.
    ///
    /// # Errors
    ///
    /// If the model turns out unsound, every sample fails, or the host cancels.
    pub fn run(&self, host: &dyn Host) -> Result<Outcome, Error> {
        self.resume(host, None)
    }

    /// Whether a run of it saves checkpoints, where its host keeps them.
    pub fn is_resumable(&self) -> bool {
        self.analysis.banding().is_some()
    }

    /// Reads what [`Host::save`] stored.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or are those of another study, seed or input, or of more samples.
    pub fn restore(&self, bytes: impl ReadBytes + Seek) -> Result<Checkpoint, Error> {
        let Some(banding) = self.analysis.banding() else {
            let cause = format!("a `{}` study has no checkpoints", self.analysis());
            return Err(Place::Caller.fault(cause, "start afresh").into());
        };
        Ok(Checkpoint::read(bytes, self.identity(), banding, self.provenance.samples)?)
    }

    /// Runs it from a checkpoint that it has [restored](Self::restore), or else from the start.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn resume(&self, host: &dyn Host, checkpoint: Option<Checkpoint>) -> Result<Outcome, Error> {
        let team = host.team();
        let is_shared = self.analysis.is_shared();
        if team.size() > 1 {
            if !is_shared {
                host.warn(&format!("A `{}` study runs on the first rank alone.", self.analysis()));
            }
            let call = if is_shared { json!(self.identity()) } else { json!([]) };
            team.broadcast(call.to_string().into());
        }
        let runner = Runner {
            monte_carlo: MonteCarlo::new(self.provenance.seed, self.provenance.samples),
            team: if is_shared { team } else { &Alone },
            host,
            identity: &|| self.identity(),
            resumed: checkpoint.into(),
        };
        let mut results = self.analysis.run(&runner)?;

        let samples = results.samples.unwrap_or(self.provenance.samples);
        results.warnings.splice(0..0, self.warnings.iter().cloned());
        results.facts.splice(0..0, self.facts_with(samples));
        Ok(Outcome::new(Provenance { samples, ..self.provenance.clone() }, results))
    }

    /// Takes a share of the samples that the first process of the host's team is running. `read` is
    /// called only once that process has found the study sound, so that its faults are shown once.
    ///
    /// # Errors
    ///
    /// If `read` fails, or gives another study than the first process has.
    pub fn serve(host: &dyn Host, read: impl FnOnce() -> Result<Self, Error>) -> Result<(), Error> {
        let team = host.team();
        let leaders: Identity = serde_json::from_slice(&team.broadcast(Vec::new())).map_err(Error::other)?;
        if leaders.is_empty() {
            return Ok(());
        }
        let study = read()?;
        if let Some((name, _)) = study.identity().iter().find(|own| !leaders.contains(own)) {
            let cause = format!("{name} differs from that of rank 0");
            return Err(Place::Caller.fault(cause, "give every rank the same files and options").into());
        }
        study.analysis.serve(&team.broadcast(Vec::new()), study.provenance.seed, host)
    }

    /// Everything that a sample depends on.
    fn identity(&self) -> &Identity {
        self.identity.get_or_init(|| {
            let mut identity = vec![
                ("the study".into(), self.document.fingerprint()),
                ("the seed".into(), self.provenance.seed.to_string()),
            ];
            let named = |input: &Input| (format!("the input {}", input.name), input.sha256.clone());
            let own_files = usize::from(self.document.file.is_some());
            identity.extend(self.provenance.inputs.iter().skip(own_files).map(named));
            identity
        })
    }
}
