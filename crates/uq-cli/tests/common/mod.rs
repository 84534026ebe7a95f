//! Runs the command in a folder of its own.
#![allow(dead_code, reason = "each test file uses its own share")]

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;

pub struct Desk(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub const UQDYN: &str = env!("CARGO_BIN_EXE_uqdyn");

pub const ANALYSES: [&str; 13] = [
    "frf",
    "transient",
    "identify",
    "lok",
    "vine",
    "modal-vine",
    "chaos",
    "calibrate",
    "validate",
    "seismic",
    "update",
    "random-vibration",
    "modes",
];

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap_or(-1), stdout, stderr }
    }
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

    /// A folder with the files of one of the fixtures' folders.
    pub fn copy_of(folder: &str) -> Self {
        let desk = Self::new();
        for file in std::fs::read_dir(fixture(folder)).unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), desk.0.path().join(file.file_name())).unwrap();
        }
        desk
    }

    /// Runs a shell script in which `uqdyn` is the program under test.
    #[track_caller]
    pub fn shell(&self, script: &str) -> Ran {
        let script = format!("uqdyn() {{ '{UQDYN}' \"$@\"; }}\n{script}");
        let ran: Ran = self.command(Some("sh"), &["-ec", &script]).output().unwrap().into();
        assert_eq!(ran.status, 0, "{script}\n{}", ran.stderr);
        ran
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

    /// A program, or else `uqdyn`, to start in this folder.
    pub fn command(&self, program: Option<&str>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.unwrap_or(UQDYN));
        command.args(arguments).current_dir(self.0.path()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn uqdyn(&self, arguments: &[&str]) -> Ran {
        self.command(None, arguments).output().unwrap().into()
    }

    /// The frequencies in Hz of the lowest modes.
    pub fn modes(&self, stiffness: &str, mass: &str, count: usize) -> Vec<f64> {
        numbers(
            &self.json(&[
                "modes",
                "--stiffness",
                stiffness,
                "--mass",
                mass,
                "--count",
                &count.to_string(),
                "--json",
            ])["frequencies_hz"],
        )
    }

    /// The samples in a folder's checkpoint.
    pub fn saved_samples(&self, folder: &str) -> u64 {
        let bytes = std::fs::read(self.path(&format!("{folder}/checkpoint.uqdyn"))).unwrap_or_default();
        let header = bytes
            .split(|&byte| byte == b'\n')
            .nth(1)
            .map(|line| serde_json::from_slice::<Value>(line).unwrap());
        header.map_or(0, |header| header["samples"].as_u64().unwrap())
    }

    /// Waits until a running study has saved more than it had.
    pub fn await_checkpoint(&self, folder: &str, child: &mut Child, before: u64) {
        while self.saved_samples(folder) <= before && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
    }

    /// The files of a folder but its checkpoint.
    pub fn results(&self, folder: &str) -> Vec<(std::ffi::OsString, Vec<u8>)> {
        self.contents(folder).into_iter().filter(|file| file.0 != "checkpoint.uqdyn").collect()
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

/// The fenced blocks of a page that are in one language.
pub fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// A file of the opt-in tests.
pub fn data(name: &str) -> String {
    let folder = PathBuf::from(std::env::var_os("UQDYN_DATA").expect("UQDYN_DATA is not set"));
    folder
        .join(name)
        .canonicalize()
        .unwrap_or_else(|error| panic!("{name}: {error}"))
        .to_str()
        .unwrap()
        .into()
}
