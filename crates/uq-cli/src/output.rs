//! Writes results so that a failure leaves earlier ones as they were.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::{NamedTempFile, TempPath};
use uq_study::{Error, Place};

const TEMPORARY: &str = ".uqdyn-part-";

/// The name and the content of each file.
pub type Files = Vec<(String, Vec<u8>)>;

/// A folder for results that no other run writes in, and the inputs that must not be overwritten there.
pub struct Folder {
    path: PathBuf,
    inputs: Vec<PathBuf>,
    /// The folders made for it, innermost first. They go again if they stay empty.
    made: Vec<PathBuf>,
    /// The system releases it however the process ends.
    _lock: File,
}

impl Folder {
    pub fn new<'a>(path: &Path, inputs: impl Iterator<Item = &'a Path>) -> Result<Self, Error> {
        let refuse = |cause: String, remedy| Error::from(Place::Caller.fault(cause, remedy));
        let made = path.ancestors().take_while(|folder| !folder.exists()).map(PathBuf::from).collect();
        let open = || {
            std::fs::create_dir_all(path)?;
            temporary_in(path)?;
            // Windows cannot lock a folder.
            if cfg!(unix) { File::open(path) } else { File::create(path.join(".uqdyn-lock")) }
        };
        let lock = open().map_err(|error| match error.kind() {
            std::io::ErrorKind::StorageFull => {
                Error::Other(format!("cannot write in {}: {error}", path.display()))
            }
            kind => refuse(format!("cannot write in {}: {kind}", path.display()), "choose another folder"),
        })?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return Err(refuse(
                    format!("another run is writing in {}", path.display()),
                    "wait for it, or choose another folder with --out",
                ));
            }
            // Some network file systems have no locks.
            Err(TryLockError::Error(_)) => {}
            Ok(()) => remove_leftovers(path),
        }
        Ok(Self {
            path: path.to_owned(),
            inputs: inputs.filter_map(|input| input.canonicalize().ok()).collect(),
            made,
            _lock: lock,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Refuses names that belong to an input or to a folder.
    pub fn check_names<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<(), Error> {
        for target in names.into_iter().map(|name| self.path.join(name)) {
            if target.is_dir() || target.canonicalize().is_ok_and(|real| self.inputs.contains(&real)) {
                let kind = if target.is_dir() { "a folder" } else { "an input of the study" };
                let cause = format!("a result would overwrite this, which is {kind}");
                return Err(Place::file(&target).fault(cause, "choose another folder with --out").into());
            }
        }
        Ok(())
    }

    /// Writes every file under a temporary name, and only then renames them, in order.
    pub fn write(&self, files: &Files) -> Result<(), Error> {
        self.check_names(files.iter().map(|(name, _)| name.as_str()))?;
        let write_all = || -> std::io::Result<()> {
            let written = files.par_iter().map(|(_, content)| self.temporary(|file| file.write_all(content)));
            let written: Vec<TempPath> = written.collect::<Result<_, _>>()?;
            written
                .into_iter()
                .zip(files)
                .try_for_each(|(temporary, (name, _))| temporary.persist(self.path.join(name)))?;
            self.sync();
            Ok(())
        };
        write_all().map_err(|error| Error::Other(format!("cannot write in {}: {error}", self.path.display())))
    }

    /// The same for one file that is too large to hold in memory.
    pub fn replace(
        &self,
        name: &str,
        write: impl FnOnce(&mut File) -> std::io::Result<()>,
    ) -> std::io::Result<()> {
        self.temporary(write)?.persist(self.path.join(name))?;
        self.sync();
        Ok(())
    }

    /// Puts the renames on the disk, where the file system can.
    fn sync(&self) {
        let _ = File::open(&self.path).and_then(|folder| folder.sync_all());
    }

    fn temporary(&self, write: impl FnOnce(&mut File) -> std::io::Result<()>) -> std::io::Result<TempPath> {
        let mut file = temporary_in(&self.path)?;
        write(file.as_file_mut())?;
        // Renamed before it is on the disk, a file may be empty after a crash.
        file.as_file().sync_all()?;
        Ok(file.into_temp_path())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = self.made.iter().try_for_each(std::fs::remove_dir);
    }
}

/// A temporary file with the permissions of an ordinary one.
fn temporary_in(folder: &Path) -> std::io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(TEMPORARY).make_in(folder, |path| File::create_new(path))
}

/// The temporary files of a run that was killed while it wrote.
fn remove_leftovers(folder: &Path) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(TEMPORARY) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}
