//! The saved state of a run.
//!
//! The file is a line that names it, a line of JSON that says which run it belongs to, the tally,
//! and the SHA-256 of all that.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use uq_stats::{BandOptions, Tally};

use crate::fault::{Fault, Place};
use crate::output::Folder;

pub const NAME: &str = "checkpoint.uqdyn";
const PREVIOUS: &str = "checkpoint-previous.uqdyn";
const FIRST_LINE: &str = "uqdyn checkpoint\n";
const FORMAT_VERSION: u64 = 2;

/// Its rows lack the peaks that lie between the points, and it did not name the files beside a matrix.
const FIRST_VERSION: u64 = 1;
const HASH_BYTES: u64 = 32;
const BUFFER: usize = 1 << 20;

/// What must be the same for a run to go on: for each thing, its name and its value or hash.
pub type Identity = Vec<(String, String)>;

pub struct Checkpoint<'a> {
    pub folder: &'a Folder,
    pub identity: Identity,
}

/// A state that was read back.
pub struct Saved {
    pub tally: Tally,
    pub is_of_first_version: bool,
}

struct Hashing<W>(W, Sha256);

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(bytes).inspect(|&written| self.1.update(&bytes[..written]))
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

/// The line of JSON, and the rest of the file.
fn header(file: File) -> Option<(Value, BufReader<File>)> {
    let (mut reader, mut lines) = (BufReader::with_capacity(BUFFER, file), [String::new(), String::new()]);
    lines.iter_mut().try_for_each(|line| reader.by_ref().take(1 << 24).read_line(line).ok().map(drop))?;
    (lines[0] == FIRST_LINE).then_some((serde_json::from_str(&lines[1]).ok()?, reader))
}

fn is_whole(file: &mut File) -> std::io::Result<bool> {
    let (mut hash, mut stored, length) = (Sha256::new(), Vec::new(), file.metadata()?.len());
    std::io::copy(
        &mut BufReader::with_capacity(BUFFER, Read::take(&*file, length.saturating_sub(HASH_BYTES))),
        &mut hash,
    )?;
    file.read_to_end(&mut stored)?;
    file.rewind()?;
    Ok(stored == hash.finalize()[..])
}

impl Checkpoint<'_> {
    pub fn path(&self) -> PathBuf {
        self.folder.path().join(NAME)
    }

    /// Replaces the last one only once this one is on the disk.
    pub fn save(&self, tally: &Tally, is_finished: bool, is_of_first_version: bool) -> std::io::Result<()> {
        let header = json!({
            "format_version": if is_of_first_version { FIRST_VERSION } else { FORMAT_VERSION },
            "samples": tally.samples(),
            "finished": is_finished,
            "identity": self.identity,
        });
        self.folder.replace(NAME, |file| {
            let mut writer = BufWriter::with_capacity(BUFFER, Hashing(&mut *file, Sha256::new()));
            writeln!(writer, "{FIRST_LINE}{header}")?;
            tally.write(&mut writer)?;
            let Hashing(file, hash) = writer.into_inner()?;
            file.write_all(&hash.finalize())
        })
    }

    /// `None` if there is none.
    pub fn load(&self, banding: BandOptions, samples: usize) -> Result<Option<Saved>, Fault> {
        let (path, afresh) = (self.path(), "run without --resume to start afresh");
        let fault = |cause: String, remedy: &str| Place::file(&path).fault(cause, remedy);
        let unreadable =
            |error: std::io::Error| fault(format!("cannot read the checkpoint: {error}"), afresh);
        let mut file = match File::open(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            opened => opened.map_err(unreadable)?,
        };
        let damaged = || fault("the checkpoint is damaged".into(), afresh);
        let is_whole = is_whole(&mut file).map_err(unreadable)?;
        let (header, reader) = header(file).filter(|_| is_whole).ok_or_else(damaged)?;
        let is_of_first_version = header["format_version"] == FIRST_VERSION;
        if header["format_version"] != FORMAT_VERSION && !is_of_first_version {
            let cause = format!(
                "the checkpoint has version {}, but this program reads up to {FORMAT_VERSION}",
                header["format_version"]
            );
            return Err(fault(cause, "upgrade uqdyn"));
        }
        let saved: Identity = serde_json::from_value(header["identity"].clone()).map_err(|_| damaged())?;
        let was_recorded = |name: &String| !is_of_first_version || saved.iter().any(|saved| saved.0 == *name);
        let mut differing = self
            .identity
            .iter()
            .filter(|own| was_recorded(&own.0) && !saved.contains(own))
            .chain(saved.iter().filter(|saved| !self.identity.contains(saved)));
        if let Some((name, _)) = differing.next() {
            return Err(fault(
                format!("{name} has changed since the checkpoint was saved"),
                &format!("undo the change, or {afresh}"),
            ));
        }
        let tally = Tally::read(banding, reader).map_err(|error| fault(error.to_string(), afresh))?;
        if tally.samples() > samples {
            let cause = format!(
                "the checkpoint holds {} samples, more than the {samples} asked for",
                tally.samples()
            );
            return Err(fault(cause, &format!("ask for as many or more, or {afresh}")));
        }
        Ok(Some(Saved { tally, is_of_first_version }))
    }

    /// Makes way for a fresh run. The state of an unfinished one is kept under another name, and a
    /// warning says so.
    pub fn set_aside(&self) -> std::io::Result<Option<String>> {
        let (path, previous) = (self.path(), self.folder.path().join(PREVIOUS));
        let Ok(file) = File::open(&path) else { return Ok(None) };
        if header(file).is_some_and(|(header, _)| header["finished"] == true) {
            return std::fs::remove_file(path).map(|()| None);
        }
        std::fs::rename(&path, &previous)?;
        Ok(Some(format!(
            "An unfinished run's state is now {}. To go on with that run instead, stop this one, rename the file to {NAME} and add --resume.",
            previous.display()
        )))
    }
}
