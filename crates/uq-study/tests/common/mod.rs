#![allow(dead_code, reason = "each test file uses its own share")]

use tempfile::TempDir;
use uq_study::*;

/// The template of an analysis, with the folder that holds its data.
pub fn template(analysis: &str) -> (TempDir, Document) {
    let folder = tempfile::tempdir().unwrap();
    let files = templates(analysis).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let document = Document::open(folder.path().join(files[0].0)).unwrap();
    (folder, document)
}

pub fn read(document: &Document) -> Study {
    Study::read(document, Overrides::default()).unwrap()
}

pub fn faults(document: &Document) -> Vec<Fault> {
    match Study::read(document, Overrides::default()) {
        Err(Error::Input(faults)) => faults,
        other => panic!("{other:?}"),
    }
}
