//! The `chaos`, `calibrate` and `validate` analyses.

mod common;

use common::*;

fn table(header: &str, rows: impl Iterator<Item = Vec<f64>>) -> String {
    rows.fold(format!("{header}\n"), |text, row| {
        text + &Vec::from_iter(row.iter().map(f64::to_string)).join(",") + "\n"
    })
}

#[test]
fn a_design_and_its_results_give_the_exact_indices() {
    let desk = Desk::new();
    for design in ["sobol", "latin-hypercube"] {
        let study = format!(
            "version = 1\nanalysis = \"chaos\"\n[chaos]\ndesign = \"{design}\"\ninputs = [\n{{ name = \
             \"a\", law = \"normal\", mean = 0, sd = 2 }},\n{{ name = \"b\", law = \"uniform\", lower = -3, \
             upper = 3 }}]\n"
        );
        desk.write("s.toml", &study);
        desk.succeed(&["run", "s.toml", "--out", "out"]);
        let [a, b] = ["a", "b"].map(|name| desk.column("out/design.csv", name));
        desk.write("runs.csv", &table("b,y,a", a.iter().zip(&b).map(|(&a, &b)| vec![b, 5.0 + a + a * b, a])));
        for method in ["sparse", "least-squares"] {
            desk.write(
                "s.toml",
                &format!("{study}results = \"runs.csv\"\noutputs = [\"y\"]\nmethod = \"{method}\""),
            );
            desk.succeed(&["run", "s.toml", "--out", "out"]);
            assert_close(&desk.column("out/sobol.csv", "total"), &[1.0, 0.75], 1e-10);
            assert_close(&desk.column("out/moments.csv", "standard_deviation"), &[4.0], 1e-10);
            assert_close(
                &uq_pce::Expansion::from_json(&desk.read("out/chaos.json")).unwrap().mean(),
                &[5.0],
                1e-10,
            );
        }
    }
}

#[test]
fn correlated_runs_and_a_resonance_are_warned_of() {
    let desk = Desk::new();
    let input = |name| format!("{{ name = \"{name}\", law = \"normal\", mean = 0, sd = 1 }}");
    let study =
        format!("version = 1\nanalysis = \"chaos\"\n[chaos]\ninputs = [{}, {}]\n", input("a"), input("b"));
    desk.write("s.toml", &study);
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    let [a, b] = ["a", "b"].map(|name| desk.column("out/design.csv", name));
    desk.write("s.toml", &format!("{study}results = \"runs.csv\"\noutputs = [\"y\"]"));
    let warnings = |row: fn(f64, f64) -> Vec<f64>| {
        desk.write("runs.csv", &table("a,b,y", a.iter().zip(&b).map(|(&a, &b)| row(a, b))));
        desk.succeed(&["run", "s.toml", "--out", "out"]).stderr
    };
    assert!(warnings(|a, b| vec![a, 0.6 * a + 0.8 * b, a + b]).contains("\"a\" and \"b\" are correlated"));
    let at_resonance = warnings(|a, b| vec![a, b, 1.0 / (a + b).hypot(0.7)]);
    assert!(at_resonance.contains("has an error of") && !at_resonance.contains("correlated"));
    let [lower, total, upper] =
        ["total_lower", "total", "total_upper"].map(|name| desk.column("out/sobol.csv", name)[0]);
    assert!(lower < total && total < upper);
}

#[test]
fn the_templates_run_alike_on_any_threads() {
    for analysis in ["chaos", "calibrate", "validate"] {
        let desk = Desk::with(analysis);
        for threads in ["1", "7"] {
            desk.succeed(&["run", &format!("{analysis}.toml"), "--out", threads, "--threads", threads]);
        }
        assert!(desk.contents("1") == desk.contents("7"));
        let warnings = desk.summary("1")["warnings"].as_array().unwrap().clone();
        let takes_law_as_known = |warning: &serde_json::Value| warning.to_string().contains("as known");
        assert!(
            warnings.len() == usize::from(analysis == "validate") && warnings.iter().all(takes_law_as_known)
        );
    }
}

#[test]
fn bad_input_is_refused_before_any_fit() {
    for (analysis, file, old, new, words) in [
        (
            "chaos",
            "chaos.toml",
            "runs = 64",
            "method = \"least-squares\"\ndegree = 4",
            "70 terms needs more points",
        ),
        ("chaos", "chaos.toml", "runs = 64", "method = \"least-squares\"\ndegree = 30", "46376 terms"),
        ("chaos", "chaos.toml", "lower = 0.97", "lower = 0.99", "\"length\" is 0.9"),
        ("chaos", "results.csv", "deflection\n", "deflection\n2e11,7850,1,0.02,NaN,1\n", "results.csv:2"),
        ("calibrate", "specimens.csv", "damping\n", "damping\n-", "\"mass\" has -"),
        ("validate", "predicted.csv", "peak", "other", "no column is named `peak`"),
        ("validate", "validate.toml", "0.05", "0.001", "predicted samples is 400"),
    ] {
        let desk = Desk::with(analysis);
        desk.edit(file, old, new);
        desk.refuse(&["check", &format!("{analysis}.toml")], &[words]);
    }
}

#[test]
fn a_rejected_model_is_a_result() {
    let desk = Desk::with("validate");
    desk.write("predicted.csv", &table("peak", (1..=199).map(|k| vec![f64::from(k)])));
    desk.write("observed.csv", &table("peak", [4.0, 100.0, 196.0].into_iter().map(|value| vec![value])));
    desk.succeed(&["run", "validate.toml", "--out", "out"]);
    let results = &desk.summary("out")["results"];
    assert!(
        results["quantities"][0]["accepted"] == false && results["requirements"][0]["verdict"] == "not met"
    );
    assert_close(&desk.column("out/verdicts.csv", "p_value"), &[3.0 * 0.0025 * 0.95 + 0.000125], 1e-12);
    assert_close(&[results["requirements"][0]["probability"].as_f64().unwrap()], &[69.0 / 199.0], 1e-12);
}

/// Clopper and Pearson's interval for 10 of 20 is 0.272 to 0.728.
#[test]
fn the_lack_of_data_reaches_the_bands_and_a_requirement() {
    let desk = Desk::with("calibrate");
    let score = |k| uq_stats::standard_normal::quantile((f64::from(k) + 0.5) / 20.0);
    desk.write("specimens.csv", &table("x", (0..20).map(|k| vec![10.0 + score(k)])));
    desk.edit("calibrate.toml", "log = true", "degree = 1");
    desk.succeed(&["run", "calibrate.toml", "--out", "out", "--samples", "100000"]);
    let [lower, upper] = ["lower", "upper"].map(|name| desk.column("out/bands.csv", name)[50]);
    let study = "version = 1\nanalysis = \"validate\"\n[validate]\npredictions = \
                 \"out/nested.csv\"\nobservations = \"specimens.csv\"\ngroup = \"model\"\nrequirements = [{ \
                 column = \"x\", below = 10, probability = 0.6 }]";
    let width = |keys: &str| {
        desk.write("v.toml", &format!("{study}\n{keys}"));
        desk.succeed(&["run", "v.toml", "--out", "v"]);
        let found = &desk.summary("v")["results"]["requirements"][0];
        assert_eq!(found["verdict"], "undecided");
        found["upper"].as_f64().unwrap() - found["lower"].as_f64().unwrap()
    };
    assert_close(&[upper - lower, width("specimens = 20")], &[0.456; 2], 0.1);

    // A number of specimens that is not stated is rounded down, but not to a half, whose interval is 0.626 wide.
    assert!((0.456..0.626).contains(&width("")));
}

/// Gumbel's law with a mode of 100 and a scale of 10 passes 139.02 with a probability of 0.02.
#[test]
fn a_tail_that_the_specimens_do_not_reach_is_undecided() {
    let desk = Desk::with("calibrate");
    // These twenty happen to miss the top tenth of the law, as one set in eight does.
    let gumbel = |k| 100.0 - 10.0 * (-(0.9 * (f64::from(k) + 0.5) / 20.0).ln()).ln();
    desk.write("specimens.csv", &table("x", (0..20).map(|k| vec![gumbel(k)])));
    desk.edit("calibrate.toml", "log = true", "");
    desk.succeed(&["run", "calibrate.toml", "--out", "out", "--samples", "100000"]);
    let judge = |keys: &str| {
        let requirement = "requirements = [{ column = \"x\", above = 139.02, probability = 0.01 }]";
        let study = "version = 1\nanalysis = \"validate\"\n[validate]\nobservations = \"specimens.csv\"";
        desk.write("v.toml", &format!("{study}\n{requirement}\n{keys}"));
        desk.succeed(&["run", "v.toml", "--out", "v"]);
        desk.summary("v")
    };
    let nested = judge("predictions = \"out/nested.csv\"\ngroup = \"model\"");
    let found = &nested["results"]["requirements"][0];
    assert!(found["verdict"] == "undecided" && found["specimens_needed"].as_u64().unwrap() > 20, "{found}");

    let as_known = judge("predictions = \"out/samples.csv\"");
    assert_eq!(as_known["results"]["requirements"][0]["law_taken_as_known"], true);
    assert!(as_known["warnings"].to_string().contains("as known"));
}

#[test]
fn variance_from_beyond_the_runs_draws_a_warning() {
    let desk = Desk::new();
    let inputs = "inputs = [{ name = \"b\", law = \"normal\", mean = 0, sd = 1 }]";
    let b = (0..64).map(|k| uq_stats::standard_normal::quantile((f64::from(k) + 0.5) / 64.0));
    desk.write("runs.csv", &table("b,wavy,straight", b.map(|b| vec![b, (2.0 * b + 1.0).sin(), b])));
    let keys = "results = \"runs.csv\"\noutputs = [\"wavy\", \"straight\"]";
    desk.write("s.toml", &format!("version = 1\nanalysis = \"chaos\"\n[chaos]\n{inputs}\n{keys}"));
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    let warnings = desk.summary("out")["warnings"].to_string();
    assert!(warnings.contains("beyond the runs") && !warnings.contains("straight"), "{warnings}");
}
