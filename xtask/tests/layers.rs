//! Holds the graph of crates to the layers of docs/architecture.md.

use std::process::Command;

use serde_json::Value;

const LAYERS: [&[&str]; 6] = [
    &["uq-linalg"],
    &["uq-stats", "uq-fem", "uq-io", "uq-report"],
    &["uq-randmat", "uq-pce", "uq-copula"],
    &["uq-modal"],
    &["uq-lok", "uq-nonlinear", "uq-validation"],
    &["uq-cli", "uq-benches", "uq-fuzz", "xtask"],
];

/// Meshes, files and pictures are for the programs, not for the numerical crates.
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
            assert!(for_tests || layer(name) == 5 || !PERIPHERAL.contains(&used), "{name} uses {used}");
            edges += 1;
        }
    }
    assert!(edges > 10, "the metadata was not understood");
}
