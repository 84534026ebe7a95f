//! The `identify` analysis, and the variance split of `frf`.

mod common;

use common::*;

#[test]
fn the_template_covers_the_dispersions_of_its_stand_ins() {
    let desk = Desk::with("identify");
    assert_eq!(desk.succeed(&["run", "identify.toml", "--out", "out"]).stderr, "");
    let summary = desk.summary("out");
    for (name, truth) in [("mass", 0.1), ("stiffness", 0.25)] {
        let [lower, estimate, upper] =
            ["lower", "estimate", "upper"].map(|key| summary["dispersion"][name][key].as_f64().unwrap());
        assert!(lower <= truth && truth <= upper && lower <= estimate && estimate < upper, "{summary}");
    }
    assert!(summary["results"]["coverage"].as_f64().unwrap() > 0.85);
    assert!(
        desk.read("out/band-1.svg").contains("measured")
            && desk.column("out/likelihood.csv", "log_likelihood").iter().all(|&value| value < 1e-6)
    );

    desk.edit("identify.toml", "[\"mass\", \"stiffness\"]", "[\"damping\"]");
    let runs = ["1", "3"].map(|threads| {
        (
            desk.succeed(&["run", "identify.toml", "--out", "one", "--threads", threads]).stderr,
            desk.contents("one"),
        )
    });
    assert!(runs[0] == runs[1] && runs[0].0.contains("explains the measurements poorly"), "{}", runs[0].0);
}

#[test]
fn a_scale_is_identified_from_frequencies() {
    let desk = Desk::with("identify");
    let nominal = desk.modes("stiffness.mtx", "mass.mtx", 2);
    let rows: String = [0.98f64, 1.02]
        .iter()
        .map(|x| format!("a;{};{}\n", nominal[0] * x.sqrt(), nominal[1] * x.sqrt()))
        .collect();
    desk.write("f.csv", &format!("Specimen;Mode 1 (Hz);Mode 2 (Hz)\n{}", rows.replace('.', ",")));
    let head = desk.read("identify.toml").split("[identify]").next().unwrap().to_string();
    let rest = "[identify]\nfrequencies = 'f.csv'\nunknown = ['stiffness_scale']\n";
    desk.write("s.toml", &format!("{head}{rest}"));
    desk.refuse(&["check", "s.toml"], &["first guess"]);
    desk.write(
        "s.toml",
        &format!("{head}{rest}[uncertainty]\nstiffness_scale = {{ law = 'gamma', cov = 0.3 }}"),
    );
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    assert_close(
        &[desk.summary("out")["cov"]["stiffness_scale"]["estimate"].as_f64().unwrap()],
        &[0.02],
        1e-3,
    );
    desk.write("f.csv", "mode_1\n52.5\n");
    desk.refuse(&["run", "s.toml"], &["f.csv", "other units"]);
}

#[test]
fn bad_measurements_name_their_cause() {
    let desk = Desk::with("identify");
    for (text, words) in [
        ("frequency_hz,19,13\n10,1,1\n20,1,1\n", &["specimen-2.csv", "no curve is named `7`"][..]),
        ("frequency_hz,19,13,7\n1000,1,1,1\n2000,1,1,1\n", &["specimen-2.csv", "no overlap"]),
        ("frequency_hz,19,13,7\n10,1,1,1\n20,1,0,1\n", &["specimen-2.csv:3", "of 13 is 0"]),
        ("frequency_hz,19,13,7\n10,-20,1,1\n20,1,1,1\n", &["specimen-2.csv:2", "decibels"]),
        ("frequency_hz,19,13,7\n10,4000,2000,700\n20,1000,900,300\n", &["specimen-2.csv", "other units"]),
    ] {
        desk.write("specimen-2.csv", text);
        desk.refuse(&["run", "identify.toml"], words);
    }
}

/// At rest and with one mode, the response in decibels is the sum of two independent terms.
#[test]
fn the_variance_splits_as_its_closed_form() {
    let desk = Desk::new();
    desk.write("modes.csv", "frequency_hz,damping_ratio,A\n10,0.02,1\n");
    let uncertainty =
        "[uncertainty]\ndispersion.stiffness = 0.1\nstiffness_scale = { law = 'lognormal', cov = 0.2 }";
    let frf =
        "[frf]\nforce = 'A'\nresponses = 'A'\nhz = [0]\nvariance_split = { samples = 5000, degree = 2 }";
    desk.write(
        "s.toml",
        &format!("version = 1\nanalysis = 'frf'\nmodel.modal_table = 'modes.csv'\n{uncertainty}\n{frf}"),
    );
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    let column = |name| desk.column("out/variance_split.csv", name);
    let decibel = (20.0 / 10f64.ln()).powi(2);
    assert_close(&column("parameters"), &[decibel * 1.04f64.ln()], 1e-9);
    // The trigamma function at 100, to five standard errors.
    assert_close(&column("modelling"), &[decibel * 0.01005], 0.1);
    assert!(
        column("interaction")[0] + column("unresolved")[0] < 1e-15
            && desk.read("out/variance-1.svg").contains("modelling")
    );
}
