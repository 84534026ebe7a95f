//! Reading the files that a study or a command names.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::fault::{Fault, Place};

/// The largest input file, in bytes.
const MAX_BYTES: u64 = 16 << 30;

/// A file that results depend on.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    /// The name as the study has it, which does not change with the current folder.
    pub name: String,
    pub sha256: String,
}

impl Input {
    pub fn new(path: &Path, name: &str, bytes: &[u8]) -> Self {
        Self { path: path.to_owned(), name: name.into(), sha256: format!("{:x}", Sha256::digest(bytes)) }
    }
}

/// The bytes of an input file.
///
/// # Errors
///
/// If it is no regular file, is larger than 16 GiB, or cannot be read.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Fault> {
    read_named(path, &Place::Caller)
}

/// The same, where `named_at` is the place at which the user named it.
pub fn read_named(path: &Path, named_at: &Place) -> Result<Vec<u8>, Fault> {
    check_readable(path, named_at)?;
    std::fs::read(path).map_err(|error| unreadable(path, named_at, error, path_remedy(named_at)))
}

pub fn check_readable(path: &Path, named_at: &Place) -> Result<(), Fault> {
    let remedy = path_remedy(named_at);
    let metadata = std::fs::metadata(path).map_err(|error| unreadable(path, named_at, error, remedy))?;
    let refuse = |cause: &str, remedy: &str| Err(unreadable(path, named_at, cause, remedy));
    if metadata.is_dir() {
        refuse("it is a folder", "name a file in it")
    } else if !metadata.is_file() {
        refuse("it is not a regular file", remedy)
    } else if metadata.len() > MAX_BYTES {
        refuse("it is larger than 16 GiB", "reduce the model, or export its modes as a table")
    } else {
        Ok(())
    }
}

fn path_remedy(named_at: &Place) -> &'static str {
    match named_at {
        Place::Study(..) => "check the path, which is relative to the study",
        _ => "check the path",
    }
}

fn unreadable(path: &Path, named_at: &Place, cause: impl std::fmt::Display, remedy: &str) -> Fault {
    named_at.fault(format!("cannot read {}: {cause}", path.display()), remedy)
}

/// Splits `FILE` or `FILE:NAME` into the file, within `folder`, and the name of a thing in it. A colon
/// splits only where a file ends at it.
pub fn split_reference(folder: &Path, text: &str) -> (PathBuf, Option<String>) {
    let whole = folder.join(text);
    let mut colons = text.match_indices(':').map(|(at, _)| at);
    match colons.find(|&at| !whole.exists() && folder.join(&text[..at]).is_file()) {
        Some(at) => (folder.join(&text[..at]), Some(text[at + 1..].into())),
        None => (whole, None),
    }
}

pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

pub fn without_gz(path: &Path) -> PathBuf {
    if has_ending(path, &["gz"]) { path.with_extension("") } else { path.to_owned() }
}

/// The file of the same name but for one of these endings, if there is one.
pub fn file_beside(path: &Path, endings: &[&str]) -> Option<PathBuf> {
    let spellings =
        endings.iter().flat_map(|&ending| [ending.into(), ending.to_uppercase(), format!("{ending}.gz")]);
    let path = without_gz(path);
    spellings.map(|ending| path.with_extension(ending)).find(|candidate| candidate.is_file())
}
