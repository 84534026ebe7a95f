//! The checkpoint in a folder of results.

use std::fs::File;
use std::io::ErrorKind;

use uq_study::{Checkpoint, Error, Fault, Place, Study};

use crate::output::Folder;
use crate::terminal;

pub const NAME: &str = "checkpoint.uqdyn";
const PREVIOUS: &str = "checkpoint-previous.uqdyn";

/// What `--resume` goes on from, if there is anything.
pub fn restore(folder: &Folder, study: &Study) -> Result<Option<Checkpoint>, Error> {
    let path = folder.path().join(NAME);
    let at_file = |cause: &str, remedy: &str| {
        Place::file(&path).fault(cause, format!("{remedy} by a run without --resume"))
    };
    let file = match File::open(&path) {
        _ if !study.is_resumable() => return Ok(None),
        Ok(file) => file,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        Err(error) => {
            return Err(at_file(&format!("cannot read the checkpoint: {error}"), "start afresh").into());
        }
    };
    match study.restore(file) {
        Ok(checkpoint) => Ok(Some(checkpoint)),
        Err(Error::Input(faults)) => Err(Error::Input(
            faults.iter().map(|fault: &Fault| at_file(&fault.cause, &fault.remedy)).collect(),
        )),
        Err(error) => Err(error),
    }
}

/// Makes way for a fresh run. The state of an unfinished one is kept under another name, and a
/// warning says so.
pub fn set_aside(folder: &Folder) -> std::io::Result<()> {
    let path = folder.path().join(NAME);
    let Ok(file) = File::open(&path) else { return Ok(()) };
    if Checkpoint::is_finished(file) {
        return std::fs::remove_file(path);
    }
    let previous = folder.path().join(PREVIOUS);
    std::fs::rename(&path, &previous)?;
    terminal::warn(&[format!(
        "An unfinished run's state is now {}. To go on with that run instead, stop this one, rename the \
         file to {NAME} and add --resume.",
        previous.display()
    )]);
    Ok(())
}
