//! Scales that vary together, and the mean that a dispersion shifts, on springs whose response is known.

mod common;

use common::*;
use uq_stats::rand::RngExt;
use uq_stats::{Law, SampleId, Stream};

/// The 97.5 % quantile of the standard normal law.
const SCORE: f64 = 1.959_964;

const BOTH: &str = "scales = [\"parts.left.stiffness_scale\", \"parts.right.stiffness_scale\"]";
const NORMAL_PARTS: &str = "parts.left.stiffness_scale = { law = \"normal\", cov = 0.1 \
                            }\nparts.right.stiffness_scale = { law = \"normal\", cov = 0.05 }";

/// A mass on springs of 100 and 300 side by side, under a static force.
fn springs(uncertainty: &str) -> Desk {
    let desk = Desk::new();
    for (name, value) in [("k", 400), ("left", 100), ("right", 300), ("m", 1)] {
        let text = format!("%%MatrixMarket matrix coordinate real symmetric\n1 1 1\n1 1 {value}\n");
        desk.write(&format!("{name}.mtx"), &text);
    }
    let model = "stiffness = \"k.mtx\"\nmass = \"m.mtx\"\nmodes = 1\ndamping_ratio = 0.02\nparts = [{ name \
                 = \"left\", stiffness = \"left.mtx\" }, { name = \"right\", stiffness = \"right.mtx\" }]";
    let frf = "force = 1\nresponses = [1]\nhz = [0.0]";
    let head = "version = 1\nanalysis = \"frf\"\nsamples = 40000";
    desk.write("s.toml", &format!("{head}\n[model]\n{model}\n[frf]\n{frf}\n[uncertainty]\n{uncertainty}\n"));
    desk
}

/// Holds the band to that of a normal stiffness about 400. Four standard errors of an edge are 0.028.
#[track_caller]
fn assert_normal_stiffness(desk: &Desk, deviation: f64, tolerance: f64) {
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    let [stiffest, softest] = ["lower", "upper"].map(|edge| 1.0 / desk.column("out/band.csv", edge)[0]);
    assert_close(&[stiffest - 400.0, 400.0 - softest], &[SCORE * deviation; 2], tolerance);
}

/// Of the sum of springs whose own deviations are 10 and 15.
fn deviation_at(correlation: f64) -> f64 {
    (325.0 + 300.0 * correlation).sqrt()
}

#[test]
fn correlated_springs_add_their_deviations_as_the_closed_form_says() {
    for (written, correlation) in [("0.8", 0.8), ("[[1, -0.9], [-0.9, 1]]", -0.9), ("0", 0.0)] {
        let desk = springs(&format!("{NORMAL_PARTS}\ndependence = {{ {BOTH}, correlation = {written} }}"));
        assert_normal_stiffness(&desk, deviation_at(correlation), 0.028);
    }
}

#[test]
fn a_scale_that_is_not_listed_stays_independent_and_threads_change_nothing() {
    let listed = "scales = [\"mass_scale\", \"parts.right.stiffness_scale\"], correlation = 0.9";
    let mass = "mass_scale = { law = \"gamma\", cov = 0.2 }";
    let desk = springs(&format!("{NORMAL_PARTS}\n{mass}\ndependence = {{ {listed} }}"));
    assert_normal_stiffness(&desk, deviation_at(0.0), 0.028);
    desk.succeed(&["run", "s.toml", "--out", "seven", "--threads", "7"]);
    assert!(desk.results("out") == desk.results("seven"));
}

/// Fits a vine to moduli about 70 and 210, with a cov of 0.1 and 0.05 and a correlation of 0.8.
fn fit_moduli(desk: &Desk, keys: &str) {
    let mut rng = SampleId::new(1, 0).rng(Stream::Parameters);
    let row = |_| {
        let [x, z] = [(); 2].map(|()| rng.sample(Law::normal(0.0, 1.0).unwrap()));
        format!("{},{}\n", 70.0 + 7.0 * x, 210.0 + 10.5 * (0.8 * x + 0.6 * z))
    };
    desk.write("moduli.csv", &format!("aluminium,steel\n{}", (0..20_000).map(row).collect::<String>()));
    let vine = format!("data = \"moduli.csv\"\nfamilies = [\"gaussian\"]\n{keys}");
    desk.write("v.toml", &format!("version = 1\nanalysis = \"vine\"\n[vine]\n{vine}\n"));
    desk.succeed(&["run", "v.toml", "--out", "fit"]);
}

#[test]
fn a_stored_vine_gives_the_dependence_with_its_margins_or_with_the_studys_laws() {
    // The 20,000 rows add their own sampling error, and the kernels widen them by 1 %.
    let desk = springs(&format!("dependence = {{ {BOTH}, vine = \"fit/law.json\", nominal = [70, 210] }}"));
    fit_moduli(&desk, "margins = { aluminium = \"normal\" }");
    assert_normal_stiffness(&desk, deviation_at(0.8), 0.05);
    assert!(desk.read("out/report.html").contains("the vine of law.json"));

    desk.edit("s.toml", ", nominal = [70, 210]", "");
    desk.refuse(&["check", "s.toml"], &["aluminium", "`nominal`"]);
    desk.edit("s.toml", "law.json", "vine.json");
    desk.refuse(&["check", "s.toml"], &["`parts.left.stiffness_scale` has no law"]);
    desk.edit("s.toml", "dependence", &format!("{NORMAL_PARTS}\ndependence"));
    assert_normal_stiffness(&desk, deviation_at(0.8), 0.03);

    desk.edit("s.toml", "vine.json", "law.json");
    desk.edit("fit/law.json", "\"format_version\":1", "\"format_version\":2");
    desk.refuse(&["check", "s.toml"], &["law.json", "version is 2"]);
}

#[test]
fn a_dependence_that_cannot_be_is_refused_at_its_place() {
    let left = "\"parts.left.stiffness_scale\"";
    for (keys, words) in [
        (format!("{BOTH}, correlation = 1.0"), "strictly between"),
        (format!("{BOTH}, correlation = [[1, 0.5], [0.4, 1]]"), "across the diagonal"),
        (format!("{BOTH}, correlation = [[1, 0.5]]"), "2 rows of 2 numbers"),
        (format!("{BOTH}, correlation = 0.5, nominal = [1, 1]"), "nominal"),
        (format!("{BOTH}, correlation = 0.5, vine = \"k.mtx\""), "vine"),
        (BOTH.into(), "correlation"),
        (format!("scales = [{left}], correlation = 0.5"), "two or more"),
        (format!("scales = [{left}, {left}], correlation = 0.5"), "listed twice"),
        (format!("scales = [{left}, \"mass_scale\"], correlation = 0.5"), "`mass_scale` has no law"),
    ] {
        let desk = springs(&format!("{NORMAL_PARTS}\ndependence = {{ {keys} }}"));
        desk.refuse(&["check", "s.toml"], &["s.toml:17", words]);
    }
}

#[test]
fn the_reported_shift_of_the_static_mean_is_that_of_the_samples() {
    for (delta, is_warned_of) in [(0.1, false), (0.4, true)] {
        let desk = springs(&format!("dispersion = {{ stiffness = {delta} }}"));
        desk.succeed(&["run", "s.toml", "--out", "out"]);
        let summary = desk.summary("out");
        let factor = summary["results"]["static_mean_factor"].as_f64().unwrap();
        // Four standard errors of the mean of an inverse gamma variable.
        assert_close(&[400.0 * desk.column("out/band.csv", "mean")[0]], &[factor], 0.025 * delta);
        assert_eq!(summary["warnings"].to_string().contains("mean static response"), is_warned_of);
        assert!(desk.read("out/report.html").contains("Static mean"));
    }
}
