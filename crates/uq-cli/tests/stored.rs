//! What users stored at version 1 must always open. Never rewrite the files of `fixtures/v1`.

mod common;

use common::{ANALYSES, Desk, assert_close, fixture};
use serde_json::Value;

fn stored(name: &str) -> String {
    std::fs::read_to_string(fixture(&format!("v1/{name}"))).unwrap()
}

/// Keys may be added, but none lost or changed beyond round-off.
#[track_caller]
fn assert_keeps(new: &Value, old: &Value, path: &str) {
    match old {
        Value::Object(keys) => {
            keys.iter().for_each(|(key, old)| assert_keeps(&new[key], old, &format!("{path}.{key}")))
        }
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(at, old)| assert_keeps(&new[at], old, path))
        }
        Value::Number(old) => {
            let new = new.as_f64().unwrap_or(f64::NAN);
            let old = old.as_f64().unwrap();
            assert!((new - old).abs() <= 1e-7 * old.abs(), "{path}: {new} was {old}");
        }
        _ => assert_eq!(new, old, "{path}"),
    }
}

#[test]
fn studies_open() {
    for analysis in ANALYSES.into_iter().take_while(|&analysis| analysis != "update") {
        Desk::new().succeed(&["check", &fixture(&format!("v1/studies/{analysis}.toml"))]);
    }
}

#[test]
fn models_open_whole_and_later_versions_are_refused() {
    type Reopen = fn(&str) -> Option<String>;
    let models: [(&str, Reopen); 3] = [
        ("chaos.json", |text| Some(uq_pce::Expansion::from_json(text).ok()?.to_json())),
        ("model.json", |text| Some(uq_pce::SpecimenLaw::from_json(text).ok()?.to_json())),
        ("vine.json", |text| Some(uq_copula::Vine::from_json(text).ok()?.to_json())),
    ];
    for (name, reopen) in models {
        let mut old: Value = serde_json::from_str(&stored(name)).unwrap();
        assert_keeps(&serde_json::from_str(&reopen(&stored(name)).unwrap()).unwrap(), &old, name);
        let key = if name == "vine.json" { "uqdyn_format" } else { "format_version" };
        assert_eq!(std::mem::replace(&mut old[key], 1000.into()), 1);
        assert_eq!(reopen(&old.to_string()), None);
    }
}

#[test]
fn checkpoints_resume_to_the_stored_results() {
    for name in ["exact", "summarised"] {
        let desk = Desk::new();
        std::fs::create_dir(desk.path("out")).unwrap();
        std::fs::copy(fixture(&format!("v1/{name}/checkpoint.uqdyn")), desk.path("out/checkpoint.uqdyn"))
            .unwrap();
        let study = fixture(&format!("v1/studies/{name}.toml"));
        let ran = desk.succeed(&["run", &study, "--samples", "600", "--resume", "--out", "out"]);
        assert!(ran.stderr.contains("Resuming after 300"), "{}", ran.stderr);

        let mut old: Value = serde_json::from_str(&stored(&format!("{name}/summary.json"))).unwrap();
        old.as_object_mut()
            .unwrap()
            .retain(|key, _| !["program_version", "warnings"].contains(&key.as_str()));
        assert_keeps(&desk.summary("out"), &old, name);
        desk.succeed(&["run", &study, "--samples", "600", "--out", "afresh"]);
        assert_close(&desk.column("out/peaks.csv", "upper"), &desk.column("afresh/peaks.csv", "upper"), 1e-7);
        desk.write("old.csv", &stored(&format!("{name}/band.csv")));
        for column in ["frequency_hz", "nominal", "lower", "median", "upper", "mean"] {
            assert_close(&desk.column("out/band.csv", column), &desk.column("old.csv", column), 1e-7);
        }
    }
}

#[test]
fn samples_of_the_first_version_that_were_corrected_since_are_not_mixed_in() {
    use sha2::{Digest, Sha256};

    // The stored samples under the identity of a study with other damping stand for wrong ones.
    let desk = Desk::copy_of("v1/studies");
    let hash = |desk: &Desk| format!("{:x}", Sha256::digest(desk.read("exact.toml")));
    let old_hash = hash(&desk);
    desk.edit("exact.toml", "damping_ratio = 0.02", "damping_ratio = 0.03");
    let mut bytes = std::fs::read(fixture("v1/exact/checkpoint.uqdyn")).unwrap();
    bytes.truncate(bytes.len() - 32);
    let at = bytes.windows(64).position(|window| window == old_hash.as_bytes()).unwrap();
    bytes[at..at + 64].copy_from_slice(hash(&desk).as_bytes());
    bytes.extend(Sha256::digest(&bytes));
    std::fs::create_dir(desk.path("out")).unwrap();
    std::fs::write(desk.path("out/checkpoint.uqdyn"), bytes).unwrap();

    let ran = desk.succeed(&["run", "exact.toml", "--samples", "600", "--resume", "--out", "out"]);
    assert!(ran.stderr.contains("Starting afresh"), "{}", ran.stderr);
    desk.succeed(&["run", "exact.toml", "--samples", "600", "--out", "afresh"]);
    assert_eq!(desk.read("out/band.csv"), desk.read("afresh/band.csv"));
}

#[test]
fn an_updated_model_opens_with_its_modes_and_its_scatter() {
    let desk = Desk::with("update");
    let file = fixture("updated/version-1.toml");
    let study = format!(
        "version = 1\nanalysis = 'frf'\n[model]\nstiffness = 'stiffness.mtx'\nmass = 'mass.mtx'\nmodes = \
         8\nupdated = '{file}'\n[frf]\nforce = 19\nresponses = [19]\nhz = {{ from = 7, to = 9, step = 0.005 \
         }}"
    );
    desk.write("s.toml", &study);
    desk.succeed(&["run", "s.toml", "--out", "out", "--samples", "100"]);
    let [hz, nominal, lower, upper] =
        ["frequency_hz", "nominal", "lower", "upper"].map(|name| desk.column("out/band.csv", name));
    let peak = (0..hz.len()).max_by(|&a, &b| nominal[a].total_cmp(&nominal[b])).unwrap();
    let stored: toml::Table = std::fs::read_to_string(file).unwrap().parse().unwrap();
    assert_close(&[hz[peak]], &[stored["modes"]["frequency_hz"][0].as_float().unwrap()], 1e-3);
    assert!(upper[peak] > 1.2 * lower[peak]);
}
