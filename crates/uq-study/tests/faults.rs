//! All faults are shown at once, each once, and at its key.

mod common;

use common::{faults, template};
use serde_json::Value;
use uq_study::*;

/// No key takes this.
fn nonsense() -> Item {
    Item::from([[[false]]])
}

fn keys_of(table: &Value) -> impl Iterator<Item = (&String, &Value)> {
    table["properties"].as_object().into_iter().flatten()
}

/// Every key of every table at the top of a study, with dots.
fn dotted_keys(study: &Value) -> Vec<String> {
    let of_table = |(name, table)| keys_of(table).map(move |(key, _)| format!("{name}.{key}"));
    keys_of(study).flat_map(of_table).collect()
}

fn is_at(fault: &Fault, key: &str) -> bool {
    matches!(&fault.place, Place::Key(own) if own == key || own.starts_with(&format!("{key}[")))
}

#[test]
fn no_declared_key_is_passed_over() {
    for (analysis, study) in analyses().zip(schema()["oneOf"].as_array().unwrap()) {
        let (_folder, document) = template(analysis);
        for key in dotted_keys(study) {
            let found = faults(&document.clone().with(&key, nonsense()));
            assert!(found.iter().any(|fault| is_at(fault, &key)), "{analysis}: {key}: {found:#?}");
        }
    }
}

#[test]
fn no_fault_hides_another() {
    for (analysis, study) in analyses().zip(schema()["oneOf"].as_array().unwrap()) {
        let (_folder, document) = template(analysis);
        let keys = dotted_keys(study);
        let found = faults(&keys.iter().fold(document, |document, key| document.with(key, nonsense())));
        for key in keys {
            assert!(found.iter().any(|fault| is_at(fault, &key)), "{analysis}: {key}: {found:#?}");
        }
    }
}

#[test]
fn one_fault_draws_no_others_from_the_sound_keys() {
    for analysis in analyses() {
        let (_folder, document) = template(analysis);
        assert_eq!(faults(&document.with("seed", -1)).len(), 1, "{analysis}");
    }
}

#[test]
fn five_faults_of_a_calibration_are_five() {
    let text = "version = 1
        analysis = 'calibrate'
        [calibrate]
        data = 'absent.csv'
        explained = 2
        degree = 9
        ignorance = 'fischer'
        modls = 50";
    let found = faults(&Document::parse(text).unwrap());
    let lines: Vec<String> = found.iter().map(|fault| fault.place.to_string()).collect();
    assert_eq!(lines, [4, 5, 6, 7, 8].map(|line| format!("study, line {line}")));
    assert_eq!(found[1].remedy, "it must be above 0 and at most 1");
    assert_eq!(found[3].remedy, "did you mean `fisher`?");
}

#[test]
fn every_missing_file_is_named() {
    let (_folder, document) = template("validate");
    let document = document.with("validate.observations", "a.csv").with("validate.predictions", "b.csv");
    assert_eq!(faults(&document).len(), 2);
}

#[test]
fn a_document_that_is_no_table_is_refused() {
    assert_eq!(faults(&Document::of(3.into())).len(), 1);
}
