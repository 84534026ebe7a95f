//! Runs the manual's commands, reads its samples and follows its links.

mod common;

use std::path::{Path, PathBuf};

use common::{ANALYSES, Desk, blocks, fixture};

fn pages() -> Vec<(PathBuf, String)> {
    let root = PathBuf::from(fixture(".."));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let others = ["README.md", "CONTRIBUTING.md", "crates/uq-cli/README.md"].map(|name| root.join(name));
    let all = docs.chain(others).filter(|path| path.extension().unwrap() == "md");
    all.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn commands_and_samples_work() {
    let mut tried = 0;
    // The tutorial needs CalculiX, and is run with the tests against it.
    for (_, page) in pages().into_iter().filter(|(path, _)| !path.ends_with("tutorial.md")) {
        let desk = Desk::new();
        // `.ci/run` and `.ci/install` run the lines that build.
        let builds = |line: &str| line.starts_with("cargo ") || line.starts_with("pip ");
        for line in blocks(&page, "sh").flat_map(str::lines).filter(|line| !builds(line)) {
            desk.shell(line);
            tried += 1;
        }
        // A sample replaces its keys in the template, and the study must still run.
        for block in blocks(&page, "toml") {
            let desk = Desk::with("frf");
            let mut study: toml::Table = desk.read("frf.toml").parse().unwrap();
            for (name, keys) in block.parse::<toml::Table>().unwrap() {
                let own = study[&name].as_table_mut().unwrap();
                own.remove("force");
                own.extend(keys.as_table().unwrap().clone());
            }
            desk.write("frf.toml", &study.to_string());
            desk.succeed(&["run", "frf.toml", "--samples", "20"]);
        }
        for block in blocks(&page, "csv") {
            desk.write("sample.csv", block);
            desk.succeed(&["inspect", "sample.csv"]);
        }
    }
    assert!(tried > 10, "the pages were not understood");
}

#[test]
fn links_lead_to_files_and_headings() {
    let anchor = |line: &str| {
        let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect::<String>()
    };
    for (path, page) in pages() {
        for link in page.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(Path::new(file)) };
            let text =
                std::fs::read_to_string(&target).unwrap_or_else(|_| panic!("{}: {link}", path.display()));
            let is_there = text.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            assert!(heading.is_empty() || is_there, "{}: {link}", path.display());
        }
    }
}

#[test]
fn every_claim_is_in_the_manual() {
    let page = std::fs::read_to_string(fixture("../docs/reproductions.md")).unwrap();
    let papers = page.split("\n## ").skip(1).map(|section| section.split_once('\n').unwrap());
    assert_eq!(papers.clone().count(), 5);
    for (paper, section) in papers {
        let claims: toml::Table =
            std::fs::read_to_string(fixture(&format!("{paper}/claims.toml"))).unwrap().parse().unwrap();
        for claim in claims["claim"].as_array().unwrap() {
            let [id, standing] = ["id", "standing"].map(|key| claim[key].as_str().unwrap());
            let row = section.lines().find(|line| line.starts_with('|') && line.contains(&format!("`{id}`")));
            assert!(row.is_some_and(|row| row.ends_with(&format!("| {standing} |"))), "{paper} {id}");
        }
    }
}

#[test]
fn completions_offer_commands_flags_and_analyses() {
    let script = Desk::new().succeed(&["completions", "bash"]).stdout;
    for word in ANALYSES.iter().chain(&["spectrum", "--resume"]) {
        assert!(script.contains(word), "{word}");
    }
}
