//! A study as a tree of values, from TOML or from memory. Only this module reads files.

mod files;
mod fingerprint;
mod item;
mod origin;
mod syntax;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use files::{
    Input, check_readable, file_beside, has_ending, read_file, read_named, split_reference, without_gz,
};
pub use item::{Content, Entries, Item};
pub use origin::{Origin, Reference, file_name};

use crate::fault::{Error, Place, Source};

/// The version of the study format.
pub const VERSION: usize = 1;

/// The largest study, in bytes.
const MAX_BYTES: usize = 4 << 20;

/// The keys and values of a study, which [`Study::read`](crate::Study::read) has yet to judge.
///
/// The keys are those of a study file. Wherever a file is named, a document may hold the thing itself:
/// a [`SymmetricMatrix`](crate::SymmetricMatrix), a [`Mat`](crate::Mat), a [`Table`](crate::Table), an
/// [`Item::table`] of lists that are its columns, or [a file's content](Item::file_content).
/// Rows count from 1, as they do in a file.
///
/// ```
/// use uq_study::{Document, Item};
///
/// let document = Document::new("frf")
///     .with("model.stiffness", "stiffness.mtx")
///     .with("frf.hz", Item::table([("from", 1.0), ("to", 500.0), ("step", 0.5)]))
///     .with("frf.responses", [3, 5])
///     .in_folder("models/bracket");
/// ```
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) root: Item,
    /// The text that some or all of the keys came from.
    pub(crate) source: Option<Arc<Source>>,
    /// The study's own file, as long as it says all that the document does.
    pub(crate) file: Option<Input>,
    pub(crate) folder: PathBuf,
    is_edited: bool,
}

impl Document {
    /// A study of one kind that has no other keys yet.
    pub fn new(analysis: &str) -> Self {
        Self::of(Item::table([("version", Item::from(VERSION)), ("analysis", analysis.into())]))
    }

    /// A study from a whole table of keys, `version` and `analysis` among them.
    pub fn of(root: Item) -> Self {
        Self { root, source: None, file: None, folder: PathBuf::new(), is_edited: true }
    }

    /// Reads a study file. The paths in it are relative to its folder.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is larger than 4 MiB, or is not TOML.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = read_file(path)?;
        let refusal = |cause: &str| Place::file(path).fault(cause, "name the study's .toml file");
        if bytes.len() > MAX_BYTES {
            return Err(refusal("the file is larger than 4 MiB, too large for a study").into());
        }
        let text = uq_io::decode_text(&bytes).map_err(|error| refusal(&error.cause))?;
        let mut document = Self::of_source(Source { path: path.to_owned(), text: text.into_owned() })?;
        document.file = Some(Input::new(path, &file_name(path), &bytes));
        Ok(document.in_folder(path.parent().unwrap_or(Path::new(""))))
    }

    /// Reads the text of a study file.
    ///
    /// # Errors
    ///
    /// If it is not TOML.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::of_source(Source { path: "study".into(), text: text.into() })
    }

    fn of_source(source: Source) -> Result<Self, Error> {
        let source = Arc::new(source);
        let root = syntax::parse(&source).map_err(Error::Input)?;
        Ok(Self { root, source: Some(source), file: None, folder: PathBuf::new(), is_edited: false })
    }

    /// Sets a key, such as `model.modes`, and makes the tables that lead to it. For a name that holds a
    /// dot, set its table by [`Item::table`].
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Item>) -> Self {
        self.root.set(key, value.into());
        self.is_edited = true;
        self.file = None;
        self
    }

    /// Sets the folder that the paths of files are relative to. It is the current one by default.
    #[must_use]
    pub fn in_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = folder.into();
        self
    }

    /// The SHA-256 of everything but `samples`, which may be raised when a run is resumed.
    pub(crate) fn fingerprint(&self) -> String {
        match &self.source {
            Some(source) if !self.is_edited => fingerprint::of_text(&source.text, &self.root),
            _ => fingerprint::of_tree(&self.root),
        }
    }
}
