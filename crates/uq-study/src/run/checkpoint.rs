//! The saved state of a run.
//!
//! Its bytes are a line that names it, a line of JSON that says which run it belongs to, the tally,
//! and the SHA-256 of all that.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};

use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};
use uq_stats::{BandOptions, Tally};

use crate::fault::{Fault, Place};

const FIRST_LINE: &str = "uqdyn checkpoint\n";
const FORMAT_VERSION: u64 = 2;

/// Its rows lack the peaks that lie between the points, and it did not name the files beside a matrix.
const FIRST_VERSION: u64 = 1;

const HASH_BYTES: u64 = 32;
const BUFFER: usize = 1 << 20;
const LONGEST_HEADER: u64 = 1 << 24;
const AFRESH: &str = "start afresh";

/// What must be the same for a run to go on: for each thing, its name and its value or hash.
pub type Identity = Vec<(String, String)>;

/// The samples that an earlier run saved, from [`Study::restore`](crate::Study::restore).
#[derive(Debug)]
pub struct Checkpoint {
    pub(super) tally: Tally,
    pub(super) is_of_first_version: bool,
}

impl Checkpoint {
    /// The number of samples that it holds.
    pub fn samples(&self) -> usize {
        self.tally.samples()
    }

    /// Whether these are the bytes of a checkpoint whose run finished. Only their start is read.
    pub fn is_finished(bytes: impl Read) -> bool {
        read_header(&mut BufReader::new(bytes)).is_some_and(|header| header["finished"] == true)
    }

    /// For a run of at most so many samples.
    pub(crate) fn read(
        mut bytes: impl Read + Seek,
        identity: &Identity,
        banding: BandOptions,
        samples: usize,
    ) -> Result<Self, Fault> {
        let fault = |cause: String, remedy: &str| Place::Caller.fault(cause, remedy);
        let damaged = || fault("the checkpoint is damaged".into(), AFRESH);
        let is_whole = is_whole(&mut bytes)
            .map_err(|error| fault(format!("cannot read the checkpoint: {error}"), AFRESH))?;
        let mut reader = BufReader::with_capacity(BUFFER, bytes);
        let header = read_header(&mut reader).filter(|_| is_whole).ok_or_else(damaged)?;

        let version = &header["format_version"];
        let is_of_first_version = *version == FIRST_VERSION;
        if *version != FORMAT_VERSION && !is_of_first_version {
            let cause = format!(
                "the checkpoint has version {version}, but this program reads up to {FORMAT_VERSION}"
            );
            return Err(fault(cause, &format!("upgrade uqdyn, or {AFRESH}")));
        }
        let saved: Identity = serde_json::from_value(header["identity"].clone()).map_err(|_| damaged())?;
        if let Some(name) = first_change(&saved, identity, is_of_first_version) {
            let cause = format!("{name} has changed since the checkpoint was saved");
            return Err(fault(cause, &format!("undo the change, or {AFRESH}")));
        }
        let tally = Tally::read(banding, reader).map_err(|error| fault(error.to_string(), AFRESH))?;
        if tally.samples() > samples {
            let cause = format!(
                "the checkpoint holds {} samples, more than the {samples} asked for",
                tally.samples()
            );
            return Err(fault(cause, &format!("ask for as many or more, or {AFRESH}")));
        }
        Ok(Self { tally, is_of_first_version })
    }
}

/// The state of a run, as it is about to be saved.
pub struct Snapshot<'a> {
    pub tally: &'a Tally,
    pub identity: &'a Identity,
    pub is_finished: bool,
    pub is_of_first_version: bool,
}

impl Snapshot<'_> {
    pub fn write(&self, target: &mut dyn Write) -> io::Result<()> {
        let header = json!({
            "format_version": if self.is_of_first_version { FIRST_VERSION } else { FORMAT_VERSION },
            "samples": self.tally.samples(),
            "finished": self.is_finished,
            "identity": self.identity,
        });
        let mut writer = BufWriter::with_capacity(BUFFER, Hashing { target, hash: Sha256::new() });
        writeln!(writer, "{FIRST_LINE}{header}")?;
        self.tally.write(&mut writer)?;
        let Hashing { target, hash } = writer.into_inner()?;
        target.write_all(&hash.finalize())
    }
}

struct Hashing<'a> {
    target: &'a mut dyn Write,
    hash: Sha256,
}

impl Write for Hashing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.target.write(bytes)?;
        self.hash.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.target.flush()
    }
}

fn first_change<'a>(saved: &'a Identity, own: &'a Identity, is_of_first_version: bool) -> Option<&'a str> {
    let was_recorded = |name: &str| !is_of_first_version || saved.iter().any(|(saved, _)| saved == name);
    let new = own.iter().find(|thing| was_recorded(&thing.0) && !saved.contains(thing));
    let gone = saved.iter().find(|thing| !own.contains(thing));
    new.or(gone).map(|(name, _)| name.as_str())
}

fn read_header(reader: &mut impl BufRead) -> Option<Json> {
    let mut next_line = || {
        let mut line = String::new();
        reader.by_ref().take(LONGEST_HEADER).read_line(&mut line).ok()?;
        Some(line)
    };
    if next_line()? != FIRST_LINE {
        return None;
    }
    serde_json::from_str(&next_line()?).ok()
}

/// Checks the hash, and goes back to the start.
fn is_whole(bytes: &mut (impl Read + Seek)) -> io::Result<bool> {
    let length = bytes.seek(SeekFrom::End(0))?;
    bytes.rewind()?;
    let mut hash = Sha256::new();
    let hashed = bytes.by_ref().take(length.saturating_sub(HASH_BYTES));
    io::copy(&mut BufReader::with_capacity(BUFFER, hashed), &mut hash)?;
    let mut stored = Vec::new();
    bytes.read_to_end(&mut stored)?;
    bytes.rewind()?;
    Ok(stored == hash.finalize()[..])
}
