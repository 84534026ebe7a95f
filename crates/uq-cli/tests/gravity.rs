//! `gravity` of a seismic study, against OpenSees and closed forms.

mod common;

use std::f64::consts::TAU;

use common::*;

const RUN: [&str; 4] = ["run", "study.toml", "--out", "out"];
const G: f64 = 9.80665;

/// A column of the runs that OpenSees made with gravity, or without.
fn opensees(desk: &Desk, has_gravity: bool, name: &str) -> Vec<f64> {
    let rows = desk.column("opensees.csv", "gravity").into_iter().zip(desk.column("opensees.csv", name));
    rows.filter(|row| row.0 == f64::from(has_gravity)).map(|row| row.1).collect()
}

#[test]
fn drifts_and_sidesway_collapse_are_those_of_opensees() {
    for has_gravity in [true, false] {
        let desk = Desk::copy_of("gravity");
        desk.edit("study.toml", "gravity = true", if has_gravity { "gravity = true" } else { "" });
        let [scales, falls] = ["scale", "falls"].map(|name| opensees(&desk, has_gravity, name));
        let drifts = ["first", "second", "third"].map(|name| opensees(&desk, has_gravity, name));

        let ran = desk.succeed(&RUN);
        assert_eq!(desk.column("out/fragility.csv", "probability"), falls);
        assert_eq!(ran.stderr.contains("P-delta"), !has_gravity, "{}", ran.stderr);

        let study = desk.read("study.toml");
        let (study, _) = study.split_once("fragility =").unwrap();
        for run in (0..scales.len()).filter(|&run| falls[run] == 0.0) {
            let scaled = study.replace("scale = 1", &format!("scale = {}", scales[run]));
            desk.write("study.toml", &format!("{scaled}fragility = false"));
            desk.succeed(&RUN);
            let exact = drifts.each_ref().map(|storey| storey[run]);
            assert_close(&desk.column("out/peaks.csv", "nominal")[..3], &exact, 0.02);
        }
    }
}

/// A cantilever of 3 m with 1000 kg at its top. With the hinge at its foot, it has a stiffness of 5e5.
fn cantilever(model: &str, seismic: &str) -> String {
    format!(
        "version = 1\nanalysis = 'seismic'\nsamples = 2\nhinges.foot = {{ law = 'bilinear', stiffness = \
         9e6, yield = 6e3, hardening = 0.05 }}\n[seismic]\nrecords = 'record.csv'\nhz = [2, 5]\nfragility = \
         false\n{seismic}\n[model]\nmodes = 1\nrayleigh = {{ mass = 1 }}\n{model}"
    )
}

fn drawn(foot: &str, top: &str, seismic: &str) -> String {
    let frame = format!(
        "[frame]\nnodes = {{ 1 = {foot}, 2 = {top} }}\nsupports = {{ 1 = 'fixed' }}\nmasses = {{ 2 = 1000 \
         }}\nmembers = [{{ nodes = [1, 2], section = 's', hinges = {{ start = 'foot' }} }}]\nsections.s = \
         {{ young = 9e9, area = 1, inertia_z = 1e-3, inertia_y = 1e-3, torsion = 1e-3 }}"
    );
    cantilever(&frame, &format!("responses = 2\ndrifts = {{ upper = 2, lower = 1 }}\n{seismic}"))
}

fn exported(model: &str, seismic: &str) -> String {
    let matrices = "stiffness = 'k.mtx'\nmass = 'm.mtx'\nsprings = { dofs = 2, law = 'foot' \
                    }\nsprings_in_stiffness = false";
    let places = "responses = 1\nbase = { dofs = [1] }\ndrifts = { upper = 1, height = 3 }";
    cantilever(&format!("{matrices}\n{model}"), &format!("{places}\n{seismic}"))
}

const GEOMETRIC: &str = "geometric_stiffness = 'g.mtx'";

fn desk_with_matrices(geometric: f64) -> Desk {
    let desk = Desk::with("seismic");
    let head = "%%MatrixMarket matrix coordinate real symmetric\n2 2";
    desk.write("k.mtx", &format!("{head} 3\n1 1 1e6\n2 1 3e6\n2 2 9e6\n"));
    desk.write("m.mtx", &format!("{head} 1\n1 1 1000\n"));
    desk.write("g.mtx", &format!("{head} 1\n1 1 {geometric}\n"));
    desk
}

#[test]
fn a_plane_frame_a_space_frame_and_exported_matrices_lean_alike() {
    let leaning = 1000.0 * G / 3.0;
    let desk = desk_with_matrices(-leaning);
    let peaks = |study: String| {
        desk.write("study.toml", &study);
        desk.succeed(&RUN);
        let hz = numbers(&desk.summary("out")["results"]["basis"]["frequencies_hz"]);
        assert_close(&hz, &[((5e5 - leaning) / 1000.0).sqrt() / TAU], 1e-9);
        desk.column("out/peaks.csv", "nominal")
    };
    let plane = peaks(drawn("[0, 0]", "[0, 3]", "gravity = true"));
    assert!(plane[1] > 2.0, "the hinge must yield");
    assert_close(&peaks(drawn("[0, 0, 0]", "[0, 0, 3]", "gravity = true")), &plane, 1e-7);
    assert_close(&peaks(exported(GEOMETRIC, "gravity = true")), &plane, 1e-7);

    // In millimetres and newtons, the mass is in tonnes.
    let mut study = drawn("[0, 0]", "[0, 3000]", "gravity = true\nlength_unit = 'mm'");
    for (old, new) in [
        ("2 = 1000", "2 = 1"),
        ("stiffness = 9e6, yield = 6e3", "stiffness = 9e9, yield = 6e6"),
        ("young = 9e9, area = 1, inertia_z = 1e-3", "young = 9e3, area = 1e6, inertia_z = 1e9"),
    ] {
        study = study.replace(old, new);
    }
    assert_close(&peaks(study), &plane, 1e-7);
}

#[test]
fn up_gives_exported_matrices_their_preload() {
    // The cantilever lies level, so its weight bends the hinge to 3 m g, which is past yield.
    let desk = desk_with_matrices(0.0);
    let study = exported(GEOMETRIC, "gravity = true\nup = { dofs = [1] }");
    desk.write("study.toml", &study);
    desk.succeed(&RUN);
    let moment = 3000.0 * G;
    assert_close(&[desk.column("out/hysteresis.csv", "force")[0]], &[moment], 1e-9);
    let rotation = 6e3 / 9e6 + (moment - 6e3) / (0.05 * 9e6);
    assert_close(&[desk.column("out/hysteresis.csv", "deformation")[0]], &[rotation], 1e-9);
}

#[test]
fn a_study_without_gravity_is_warned_only_where_it_matters() {
    // While the cantilever is elastic, its coefficient is m g / (k h), but for the force of damping.
    let desk = desk_with_matrices(-1000.0 * G / 3.0);
    for study in [drawn("[0, 0]", "[0, 3]", ""), exported("", ""), exported(GEOMETRIC, "gravity = false")] {
        desk.write("study.toml", &study.replace("yield = 6e3", "yield = 6e5"));
        assert!(!desk.succeed(&RUN).stderr.contains("ravity"));
        let found = desk.summary("out")["results"]["stability_coefficient"].as_f64().unwrap();
        assert_close(&[found], &[1000.0 * G / (5e5 * 3.0)], 0.01);

        desk.write("study.toml", &study.replace("yield = 6e3, hardening = 0.05", "yield = 5e2"));
        assert!(desk.succeed(&RUN).stderr.contains("Set `gravity = true`"));
    }
}

#[test]
fn a_weak_storey_is_not_averaged_away() {
    // The first storey's four hinges, over its height, bound the shear that the frame resists.
    let desk = Desk::copy_of("gravity");
    desk.edit("study.toml", "gravity = true", "");
    desk.edit("study.toml", "0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4", "1");
    desk.edit("study.toml", "mass = 0.5, stiffness = 0.0002", "mass = 0.02");
    desk.edit(
        "study.toml",
        "[hinges]",
        "[hinges]\nweak = { law = 'bilinear', stiffness = 6e8, yield = 8e4 }",
    );
    for top in ["L1", "R1"] {
        let member = format!("\"{top}\"], section = \"column\", hinges = ");
        let hinges = "{ start = \"column\", end = \"column\" }";
        desk.edit("study.toml", &format!("{member}{hinges}"), &format!("{member}'weak'"));
    }
    desk.succeed(&RUN);
    let drift = desk.column("out/peaks.csv", "nominal")[0];
    let found = desk.summary("out")["results"]["stability_coefficient"].as_f64().unwrap();
    assert_close(&[found], &[96_000.0 * G * drift / 8e4], 0.02);
}

#[test]
fn faults_of_gravity_name_their_place_and_cause() {
    let desk = desk_with_matrices(-6e5);
    let level = drawn("[0, 0]", "[3, 0]", "gravity = true").replace("hardening = 0.05", "collapse = 0.01");
    for (study, words) in [
        (exported(GEOMETRIC, "gravity = true"), "buckles under its own weight"),
        (exported("", "gravity = true"), "geometric_stiffness"),
        (exported(GEOMETRIC, ""), "without `gravity`"),
        (drawn("[0, 0]", "[0, 3]", "gravity = true\nup = { direction = 'y' }"), "with `[frame]`"),
        (level.replace("drifts = { upper = 2, lower = 1 }", ""), "collapse under the structure's own weight"),
    ] {
        desk.write("study.toml", &study);
        desk.refuse(&RUN, &[words, "study.toml:"]);
    }
    let desk = desk_with_matrices(3000.0);
    desk.write("study.toml", &exported(GEOMETRIC, "gravity = true"));
    assert!(desk.succeed(&RUN).stderr.contains("check its sign"));
}
