//! The `update` analysis, and the model that it writes.

mod common;

use common::*;

const FILES: &str = r#"["beam-1.csv", "beam-2.csv", "beam-3.csv", "beam-4.csv", "beam-5.csv"]"#;

fn warnings(desk: &Desk) -> String {
    desk.succeed(&["run", "update.toml", "--out", "out", "--samples", "300"]).stderr
}

#[test]
fn the_template_finds_the_bias_of_its_stand_ins_on_any_number_of_threads() {
    let desk = Desk::with("update");
    for threads in ["1", "3"] {
        desk.succeed(&["run", "update.toml", "--out", threads, "--threads", threads]);
    }
    assert!(desk.results("1") == desk.results("3"));
    let summary = desk.summary("1");
    for (noun, name, truth) in [
        ("mean", "stiffness_scale", 0.92),
        ("cov", "stiffness_scale", 0.03),
        ("dispersion", "stiffness", 0.05),
    ] {
        let [lower, upper] = ["lower", "upper"].map(|edge| summary[noun][name][edge].as_f64().unwrap());
        assert!(lower <= truth && truth <= upper, "{noun}: {lower} to {upper}");
    }
    assert_close(&desk.column("1/updated_modes.csv", "damping_ratio")[..3], &[0.015; 3], 0.15);
    let scores = desk.column("1/scores.csv", "interval_score_db");
    assert!(scores[0] < 0.5 * scores[1], "{scores:?}");
}

#[test]
fn doubtful_measurements_are_pointed_out() {
    let cases = [
        ("['beam-1.csv']", "One specimen shows no scatter"),
        ("['beam-1.csv', 'beam-2.csv', 'copy.csv']", "copy.csv is a duplicate of beam-2.csv"),
        ("['beam-1.csv', 'beam-2.csv', 'swapped.csv']", "In swapped.csv, the channels of 19 and 7"),
        ("[{ file = 'beam-1.csv', scale = 0.10194 }]", "g/N"),
        ("[{ file = 'beam-1.csv', scale = 0.4536 }]", "g/lbf"),
    ];
    let clean = warnings(&Desk::with("update"));
    for (files, words) in cases {
        let desk = Desk::with("update");
        desk.write("copy.csv", &desk.read("beam-2.csv"));
        desk.write("swapped.csv", &desk.read("beam-3.csv").replacen("19,7", "7,19", 1));
        desk.edit("update.toml", FILES, files);
        let said = warnings(&desk);
        assert!(said.contains(words) && !clean.contains(words), "{files}: {said}");
    }
}

#[test]
fn frequencies_alone_move_the_modes() {
    let desk = Desk::with("update");
    let nominal = desk.modes("stiffness.mtx", "mass.mtx", 2);
    let rows = [0.94, 0.95, 0.96].map(|factor| format!("{},{}\n", factor * nominal[0], factor * nominal[1]));
    desk.write("f.csv", &format!("mode_1,mode_2\n{}", rows.concat()));
    desk.edit("update.toml", &format!("measurements = {FILES}"), "frequencies = 'f.csv'");
    assert!(warnings(&desk).contains("say nothing of the damping"));
    assert_close(
        &desk.column("out/updated_modes.csv", "frequency_hz")[..2],
        &[0.95 * nominal[0], 0.95 * nominal[1]],
        1e-4,
    );
}

/// Measures a softer and less damped twin of the model with an `frf` study, and updates from that.
fn twin(desk: &Desk, model: &str, softer: &str, frf: &str) {
    let frf = format!("[frf]\n{frf}\nhz = {{ from = 4.0, to = 400.0, points = 500, spacing = 'log' }}\n");
    let study = |analysis, stiffness, damping| {
        format!(
            "version = 1\nanalysis = '{analysis}'\n[model]\nstiffness = '{stiffness}'\ndamping_ratio = \
             {damping}\n{model}\n{frf}"
        )
    };
    desk.write("real.toml", &study("frf", softer, 0.015));
    desk.succeed(&["run", "real.toml", "--out", "real", "--samples", "2"]);
    let real = desk.column("real/band.csv", "nominal");
    let hz = desk.column("real/band.csv", "frequency_hz");
    let names = desk.summary("real")["results"]["responses"].as_array().unwrap().clone();
    let mut table = names
        .iter()
        .fold("frequency_hz".to_string(), |header, name| format!("{header},{}", name.as_str().unwrap()));
    for line in 0..500 {
        table += &real[line..]
            .iter()
            .step_by(500)
            .fold(format!("\n{}", hz[line]), |row, value| format!("{row},{value}"));
    }
    desk.write("twin.csv", &table);
    desk.write(
        "update.toml",
        &(study("update", "stiffness.mtx", 0.03) + "[update]\nmeasurements = ['twin.csv']\n"),
    );
    warnings(desk);
    let median = desk.column("out/band.csv", "median");
    let error = median.iter().zip(&real).map(|(median, real)| (median / real).ln().abs()).sum::<f64>()
        / real.len() as f64;
    assert!(error < 0.06, "{frf}: {error}");
}

/// A chain of unit masses. The first spring holds it to the ground.
fn chain(desk: &Desk, masses: usize, spring: f64, ground: f64) {
    let header =
        |entries| format!("%%MatrixMarket matrix coordinate real symmetric\n{masses} {masses} {entries}\n");
    for (name, factor) in [("stiffness.mtx", spring), ("softer.mtx", 0.9 * spring)] {
        let own = |row| {
            if row == 1 {
                1.0 + ground
            } else if row == masses {
                1.0
            } else {
                2.0
            }
        };
        let diagonal = (1..=masses).map(|row| format!("{row} {row} {}\n", factor * own(row)));
        let below = (2..=masses).map(|row| format!("{row} {} {}\n", row - 1, -factor));
        desk.write(name, &(header(2 * masses - 1) + &String::from_iter(diagonal.chain(below))));
    }
    desk.write(
        "mass.mtx",
        &(header(masses) + &String::from_iter((1..=masses).map(|row| format!("{row} {row} 1\n")))),
    );
}

#[test]
fn any_excitation_of_any_structure_is_fitted() {
    let desk = Desk::new();
    let model = "mass = 'mass.mtx'\nmodes = 6";
    chain(&desk, 6, 1e6, 1.0);
    twin(&desk, model, "softer.mtx", "force = [1, 4]\nresponses = [2, 6]\nquantity = 'velocity'");
    desk.write("ones.csv", "1\n1\n1\n1\n1\n1\n");
    twin(
        &desk,
        model,
        "softer.mtx",
        "base = { influence = 'ones.csv' }\nresponses = [3, 6]\nquantity = 'acceleration'",
    );
    chain(&desk, 6, 1e6, 0.0);
    twin(&desk, "mass = 'mass.mtx'\nmodes = 5", "softer.mtx", "force = 1\nresponses = [2, 6]");
    chain(&desk, 100, 1e7, 1.0);
    twin(&desk, "mass = 'mass.mtx'\nmodes = 100", "softer.mtx", "force = 100\nresponses = [37, 100]");
}

#[test]
fn the_updated_model_predicts_a_load_that_was_never_measured() {
    let desk = Desk::new();
    chain(&desk, 6, 1e6, 1.0);
    twin(&desk, "mass = 'mass.mtx'\nmodes = 6", "softer.mtx", "force = 1\nresponses = [2, 6]");
    desk.write("pulse.csv", "time,force\n0,0\n0.002,1\n0.004,0\n0.1,0\n");
    let analyses = [
        ("frf", "force = 5\nresponses = [3]\nhz = { from = 4.0, to = 400.0, points = 300 }"),
        (
            "transient",
            "force = 5\nhistory = 'pulse.csv'\nresponses = [3]\ntime = { to = 0.1, step = 0.0002 }",
        ),
    ];
    for (analysis, keys) in analyses {
        let run = |model: &str| {
            desk.write(
                "s.toml",
                &format!(
                    "version = 1\nanalysis = '{analysis}'\n[model]\nmass = 'mass.mtx'\nmodes = \
                     6\n{model}\n[{analysis}]\n{keys}\n"
                ),
            );
            desk.succeed(&["run", "s.toml", "--out", analysis, "--samples", "20"]);
            desk.column(&format!("{analysis}/band.csv"), "nominal")
        };
        let real = run("stiffness = 'softer.mtx'\ndamping_ratio = 0.015");
        let distance = |other: Vec<f64>| other.iter().zip(&real).map(|(a, b)| (a - b).abs()).sum::<f64>();
        let before = distance(run("stiffness = 'stiffness.mtx'\ndamping_ratio = 0.03"));
        let after = distance(run("stiffness = 'stiffness.mtx'\nupdated = 'out/updated.toml'"));
        assert!(after < 0.05 * before, "{analysis}: {after} against {before}");
    }
    desk.edit("s.toml", "stiffness.mtx", "softer.mtx");
    desk.refuse(&["run", "s.toml"], &["another model"]);
    desk.edit("out/updated.toml", "version = 1", "version = 2");
    desk.refuse(&["check", "s.toml"], &["version 1 only"]);
}

#[test]
fn identify_sends_biased_specimens_to_update() {
    let desk = Desk::with("update");
    desk.edit("update.toml", "analysis = \"update\"", "analysis = \"identify\"");
    desk.edit("update.toml", "[19, 13, 7]", "[19, 7]");
    desk.edit("update.toml", "[update]", "[identify]\nunknown = ['stiffness']");
    let said = warnings(&desk);
    assert!(said.contains("no better than the nominal") && said.contains("analysis = \"update\""), "{said}");
}

#[test]
fn the_posterior_moves_the_band_towards_the_specimens() {
    let desk = Desk::with("update");
    desk.edit("update.toml", "analysis = \"update\"", "analysis = \"identify\"");
    desk.edit("update.toml", "[19, 13, 7]", "[19, 7]");
    desk.edit(
        "update.toml",
        "[update]",
        "[identify]\nunknown = ['stiffness']\nposterior = { samples = 300 }",
    );
    desk.refuse(&["check", "update.toml"], &["differ by a scale"]);
    desk.edit(
        "update.toml",
        "[identify]",
        "[uncertainty]\nstiffness_scale = { law = 'gamma', cov = 0.03 }\n[identify]",
    );
    warnings(&desk);
    let measured = desk.column("beam-1.csv", "19");
    let measured_hz = desk.column("beam-1.csv", "frequency_hz");
    let distance = |file: &str| {
        let points = desk.column(file, "frequency_hz").into_iter().zip(desk.column(file, "median")).take(400);
        points
            .map(|(hz, median)| (median / uq_stats::interpolate(&measured_hz, &measured, hz)).ln().abs())
            .sum::<f64>()
    };
    assert!(distance("out/posterior_band.csv") < distance("out/band.csv"));
}
