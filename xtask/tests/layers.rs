//! Holds the graph of crates, and the modules of `uq-study`, to the layers of docs/architecture.md.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

const LAYERS: [&[&str]; 8] = [
    &["uq-linalg"],
    &["uq-stats", "uq-fem", "uq-io", "uq-report"],
    &["uq-randmat", "uq-pce", "uq-copula"],
    &["uq-modal"],
    &["uq-lok", "uq-nonlinear", "uq-validation"],
    &["uq-study"],
    &["uq-cli", "uq-benches", "uq-fuzz", "xtask"],
    &["uq-python"],
];

/// Meshes, files and pictures are for studies and the programs, not for the numerical crates.
const PERIPHERAL: [&str; 3] = ["uq-fem", "uq-io", "uq-report"];

fn layer(name: &str) -> usize {
    LAYERS.iter().position(|layer| layer.contains(&name)).unwrap_or_else(|| panic!("{name} has no layer"))
}

#[test]
fn crates_use_lower_layers_only() {
    let output =
        Command::new(env!("CARGO")).args(["metadata", "--no-deps", "--format-version=1"]).output().unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut edges = 0;
    for package in metadata["packages"].as_array().unwrap() {
        let name = package["name"].as_str().unwrap();
        for dependency in package["dependencies"].as_array().unwrap().iter().filter(|d| d["path"].is_string())
        {
            let used = dependency["name"].as_str().unwrap();
            let for_tests = dependency["kind"] == "dev";
            assert!(layer(used) < layer(name), "{name} uses {used}");
            assert!(for_tests || layer(name) >= 5 || !PERIPHERAL.contains(&used), "{name} uses {used}");
            edges += 1;
        }
    }
    assert!(edges > 10, "the metadata was not understood");
}

const STUDY_MODULES: [&str; 11] = [
    "fault",
    "text",
    "table",
    "document",
    "keys",
    "outcome",
    "run",
    "model",
    "analysis",
    "study",
    "catalogue",
];

/// What is left to the host.
const FORBIDDEN: [&str; 8] =
    ["println!", "print!(", "stderr", "std::process", "ThreadPool", "fs::write", "File::create", "std::env"];

/// Every source file in a folder, with its text but for the comments.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(sources(&path));
        } else {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//"));
            found.push((path, code.collect()));
        }
    }
    found
}

fn source_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").join(name).join("src")
}

#[test]
fn the_modules_of_studies_use_earlier_ones_only() {
    let root = source_of("uq-study");
    let rank = |module: &str| {
        STUDY_MODULES
            .iter()
            .position(|&own| own == module)
            .unwrap_or_else(|| panic!("`{module}` has no rank"))
    };
    let mut edges = 0;
    for (path, code) in sources(&root).into_iter().filter(|(path, _)| !path.ends_with("lib.rs")) {
        let top = path.strip_prefix(&root).unwrap().iter().next().unwrap();
        let module = top.to_str().unwrap().trim_end_matches(".rs");
        for rest in code.split("crate::").skip(1) {
            let used = rest.split(|letter: char| !letter.is_alphabetic()).next().unwrap();
            assert!(rank(used) <= rank(module), "{path:?} uses {used}");
            assert!((module, used) != ("model", "run"), "{path:?} knows how samples are run");
            edges += 1;
        }
        assert!(module == "document" || !code.contains("std::fs"), "{path:?} reads files");
        assert_eq!(FORBIDDEN.iter().find(|word| code.contains(**word)), None, "{path:?}");
    }
    assert!(edges > 100, "the sources were not understood");
}

#[test]
fn the_command_stays_thin() {
    let files = sources(&source_of("uq-cli"));
    let lines: usize =
        files.iter().map(|(path, _)| std::fs::read_to_string(path).unwrap().lines().count()).sum();
    assert!(lines < 2500, "{lines}");
}
