//! Runs the command in a folder of its own.
#![allow(dead_code, reason = "each test file uses its own share")]

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub struct Desk(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn fixture(name: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name).to_str().unwrap().into()
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with the files of `uqdyn init`.
    pub fn with(analysis: &str) -> Self {
        let desk = Self::new();
        desk.succeed(&["init", analysis]);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.write(name, &text.replacen(old, new, 1));
    }

    pub fn uqdyn(&self, arguments: &[&str]) -> Ran {
        let output = Command::new(env!("CARGO_BIN_EXE_uqdyn"))
            .args(arguments)
            .current_dir(self.0.path())
            .output()
            .unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &[&str]) -> Ran {
        let ran = self.uqdyn(arguments);
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        ran
    }

    /// Expects exit status 2, a remedy, and all these words.
    #[track_caller]
    pub fn refuse(&self, arguments: &[&str], words: &[&str]) {
        let ran = self.uqdyn(arguments);
        let said = words.iter().chain(&["help: "]).all(|word| ran.stderr.contains(word));
        assert!(ran.status == 2 && said, "expected {words:?}, got status {} and\n{}", ran.status, ran.stderr);
    }

    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.succeed(arguments).stdout).unwrap()
    }

    pub fn summary(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/summary.json"))).unwrap()
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<f64> {
        let table = uq_io::Table::read(self.read(file).as_bytes(), &[name]).unwrap();
        table.numbers(table.column(name).unwrap()).unwrap()
    }

    /// The name and content of every file in a folder.
    pub fn contents(&self, folder: &str) -> std::collections::BTreeMap<std::ffi::OsString, Vec<u8>> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        entries.map(|entry| (entry.file_name(), std::fs::read(entry.path()).unwrap())).collect()
    }
}

#[track_caller]
pub fn assert_close(found: &[f64], exact: &[f64], tolerance: f64) {
    assert_eq!(found.len(), exact.len());
    for (found, exact) in found.iter().zip(exact) {
        assert!((found - exact).abs() <= tolerance * exact.abs(), "{found} against {exact}");
    }
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}
