//! `analysis = "seismic"` and `uqdyn spectrum`.

mod common;

use std::f64::consts::TAU;

use common::*;

const RUN: [&str; 6] = ["run", "seismic.toml", "--samples", "24", "--out", "out"];

/// A cantilever of 3 m with a hinge at its foot and 1000 kg at its top.
const HEAD: &str = "version = 1\nanalysis = 'seismic'\n[hinges.foot]\nlaw = 'bilinear'\nstiffness = \
                    9e6\nyield = 6e3\nhardening = 0.05\n";
const MODEL: &str = "[model]\nmodes = 1\nrayleigh = { mass = 1 }\n";
const SEISMIC: &str = "[seismic]\nrecords = 'record.csv'\nhz = [2, 5, 10]\nfragility = false\n";

fn cantilever(top: &str, member: &str) -> String {
    let foot = if top.matches(',').count() == 1 { "[0, 0]" } else { "[0, 0, 0]" };
    format!(
        "{HEAD}{MODEL}{SEISMIC}responses = [2]\ndrifts = {{ upper = 2, lower = 1 }}\n[frame]\nnodes = {{ 1 \
         = {foot}, 2 = {top} }}\nsupports = {{ 1 = 'fixed' }}\nmasses = {{ 2 = 1000 }}\nmembers = [{{ nodes \
         = [1, 2], section = 's', {member} }}]\nsections.s = {{ young = 9e9, area = 1, inertia_z = 1e-3, \
         inertia_y = 1e-3, torsion = 1e-3 }}\n"
    )
}

#[test]
fn a_plane_frame_a_space_frame_and_exported_matrices_agree() {
    let desk = Desk::with("seismic");
    let matrix = |entries: &str| {
        format!("%%MatrixMarket matrix coordinate real symmetric\n2 2 {}\n{entries}", entries.lines().count())
    };
    desk.write("without.mtx", &matrix("1 1 1e6\n2 1 3e6\n2 2 9e6\n"));
    desk.write("with.mtx", &matrix("1 1 1e6\n2 1 3e6\n2 2 18e6\n"));
    desk.write("mass.mtx", &matrix("1 1 1000\n"));
    let exported = |file: &str, flag: bool| {
        format!(
            "{HEAD}{MODEL}stiffness = '{file}.mtx'\nmass = 'mass.mtx'\nsprings = {{ dofs = 2, law = 'foot' \
             }}\nsprings_in_stiffness = {flag}\n{SEISMIC}responses = 1\nbase = {{ dofs = [1] }}\ndrifts = \
             {{ upper = 1, height = 3 }}\n"
        )
    };
    let results = |study: String| {
        desk.write("seismic.toml", &study);
        desk.succeed(&RUN);
        let hz = numbers(&desk.summary("out")["results"]["basis"]["frequencies_hz"]);
        assert_close(&hz, &[500f64.sqrt() / TAU], 1e-9);
        [desk.column("out/band.csv", "nominal"), desk.column("out/peaks.csv", "nominal")].concat()
    };
    let plane = results(cantilever("[0, 3]", "hinges = { start = 'foot' }"));
    assert!(plane[4] > 2.0, "the hinge must yield");
    for study in [
        cantilever("[0, 0, 3]", "hinges = { start = 'foot' }, divisions = 3"),
        exported("with", true),
        exported("without", false),
    ] {
        assert_close(&results(study), &plane, 1e-7);
    }
    // A raked column moves as much, over a smaller height.
    let mut raked =
        results(cantilever("[0, 1.8, 2.4]", "hinges = { start = { z = 'foot' } }, local_y = [1, 0, 0]"));
    raked[3] *= 2.4 / 3.0;
    assert_close(&raked, &plane, 1e-7);
    desk.write("seismic.toml", &exported("without", true));
    desk.refuse(&RUN, &["does not hold these springs"]);
}

#[test]
fn the_template_reports_bands_a_loop_and_fragility() {
    let desk = Desk::with("seismic");
    desk.succeed(&RUN);
    let report = desk.read("out/report.html");
    let results = &desk.summary("out")["results"];
    assert!(
        ["Floor spectrum at C", "most strained hinge", "Fragility", "linear hinges"]
            .iter()
            .all(|title| report.contains(title))
    );
    assert!(results["energy"]["imbalance"].as_f64().unwrap() < 1e-8);
    let drift = numbers(&results["fragility"][0]["probabilities"]);
    assert!(drift[0] == 0.0 && drift[7] == 1.0);
}

#[test]
fn faults_name_their_place_and_cause() {
    for (old, new, words) in [
        ("3.1e-4, 4.6e-3", "1.25e-3, 1.5325e-3", "variance -13.85"),
        ("section = \"beam\"", "section = \"baem\"", "did you mean `beam`"),
        ("hinges = \"column\" }", "hinges = \"colum\" }", "no hinge law is named"),
        ("rayleigh = { ratio = 0.04, hz = [3.5, 20] }", "damping_ratio = 0.05", "rayleigh"),
        ("responses = [\"C\"]", "responses = [\"A\"]", "held or has no mass"),
        ("A = \"fixed\", B = \"fixed\"", "A = [\"y\"], B = [\"y\"]", "not held"),
        ("upper = \"C\"", "upper = \"C.z\"", "cannot move"),
        ("modes = 4", "modes = 5", "the model has 4"),
        ("slip = 0.15", "slip = 0.5", "at most 3.9960e-1"),
    ] {
        let desk = Desk::with("seismic");
        desk.edit("seismic.toml", old, new);
        desk.refuse(&RUN, &[words, "seismic.toml:"]);
    }
}

#[test]
fn a_spectrum_needs_its_unit_and_matches_a_closed_form() {
    let desk = Desk::new();
    desk.write("sudden.txt", &"1\n".repeat(100));
    let command =
        ["spectrum", "sudden.txt", "--periods", "0.013,0.5", "--dt", "0.01", "--json", "--unit", "g"];
    desk.refuse(&command[..7], &["--unit"]);
    let overshoot = 1.0 + (-0.05 * TAU / 2.0 / 0.9975f64.sqrt()).exp();
    assert_close(&numbers(&desk.json(&command)["pseudo_acceleration"]), &[9.80665 * overshoot; 2], 2e-4);
}
