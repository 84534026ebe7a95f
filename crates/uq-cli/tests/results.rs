//! What the command computes, against closed forms.

mod common;

use std::f64::consts::TAU;

use common::*;
use uq_linalg::c64;
use uq_stats::Law;

const BANNER: &str = "%%MatrixMarket matrix coordinate real symmetric\n";

/// A mass of 2 on two springs of 300 and 500 side by side: 20 rad/s. `rest` continues `[model]`.
fn oscillator(analysis: &str, rest: &str) -> Desk {
    let desk = Desk::new();
    for (name, value) in [("k", 800), ("left", 300), ("right", 500), ("m", 2), ("c", 4)] {
        desk.write(&format!("{name}.mtx"), &format!("{BANNER}1 1 1\n1 1 {value}\n"));
    }
    desk.write(
        "modes.csv",
        &format!(
            "frequency_hz,damping_ratio,1,gamma\n{},0.05,{},{}\n",
            20.0 / TAU,
            0.5f64.sqrt(),
            2f64.sqrt()
        ),
    );
    desk.write("load.csv", "time,step,other\n0,1,2\n5,1,2\n");
    desk.write(
        "s.toml",
        &format!(
            "version = 1\nanalysis = \"{analysis}\"\nsamples = 4000\n[model]\n{}",
            rest.replace("; ", "\n")
        ),
    );
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    desk
}

const MATRICES: &str = "stiffness = 'k.mtx'; mass = 'm.mtx'; modes = 1";

#[test]
fn every_way_to_state_a_model_and_its_load_gives_the_oscillator() {
    let w = TAU * 3.0;
    let viscous = 1.0 / c64::new(800.0 - 2.0 * w * w, 4.0 * w);
    let force = "force = 1";
    for (model, load, exact) in [
        (format!("{MATRICES}; damping_ratio = 0.05"), force, viscous),
        (format!("{MATRICES}; damping_ratio = [0.05]"), "force = 1; quantity = 'velocity'", viscous * w),
        (format!("{MATRICES}; damping = 'c.mtx'"), "force = 1; quantity = 'acceleration'", viscous * w * w),
        (format!("{MATRICES}; rayleigh = {{ mass = 1, stiffness = 0.0025 }}"), force, viscous),
        (format!("{MATRICES}; loss_factor = 0.1"), force, 1.0 / c64::new(800.0 - 2.0 * w * w, 80.0)),
        (
            "stiffness = 'k.mtx:matrix'; mass = 'm.mtx'; max_hz = 4; damping_ratio = 0.05".into(),
            force,
            viscous,
        ),
        (
            "modal_table = 'modes.csv'".into(),
            "loads = [{ dof = 1, amplitude = 3 }, { dof = 1, amplitude = 4, phase_deg = 90 }]",
            viscous * 5.0,
        ),
        (
            format!("{MATRICES}; damping = 'c.mtx'"),
            "base = { dofs = [1], motion = 'relative' }",
            viscous * 2.0,
        ),
        (
            format!("{MATRICES}; damping = 'c.mtx'"),
            "base = { influence = 'm.mtx', motion = 'relative' }",
            viscous * 4.0,
        ),
        (
            format!("{MATRICES}; damping = 'c.mtx'"),
            "base.dofs = { first = 1, every = 1 }; quantity = 'acceleration'",
            viscous * c64::new(800.0, 4.0 * w),
        ),
        (
            "modal_table = 'modes.csv'".into(),
            "base = { participation = 'gamma', dofs = 1 }; quantity = 'acceleration'",
            viscous * c64::new(800.0, 4.0 * w),
        ),
    ] {
        let desk = oscillator("frf", &format!("{model}; [frf]; hz = [3.0]; responses = [1]; {load}"));
        for column in ["nominal", "lower", "upper", "mean"] {
            assert_close(&desk.column("out/band.csv", column), &[exact.norm()], 1e-11);
        }
    }
}

#[test]
fn static_bands_are_the_quantiles_of_the_stiffness() {
    let parts = "mass = 'm.mtx'; modes = 1; parts = [{ name = 'a', stiffness = 'left.mtx' }, { name = 'b', \
                 stiffness = 'right.mtx' }]";
    let part_law = "parts.a.stiffness_scale = { law = 'uniform', lower = 0.5, upper = 1.5 }";
    for (model, uncertainty, law) in [
        // One mode makes the germ a gamma variable whose cov is the dispersion.
        (MATRICES, "dispersion = { stiffness = 0.3, mass = 0.2 }".into(), Law::gamma_with_cov(800.0, 0.3)),
        (
            MATRICES,
            "stiffness_scale = { law = 'lognormal', mean = 1.1, cov = 0.2 }".into(),
            Law::lognormal_with_cov(880.0, 0.2),
        ),
        (parts, part_law.into(), Law::uniform(650.0, 950.0)),
        (parts, format!("{part_law}; basis = 'per-draw'"), Law::uniform(650.0, 950.0)),
    ] {
        let frf = "[frf]; hz = [0.0]; force = 1; responses = 1; probability = 0.9";
        let desk =
            oscillator("frf", &format!("{model}; damping_ratio = 0.05; [uncertainty]; {uncertainty}; {frf}"));
        for (edge, level) in [("lower", 0.95), ("upper", 0.05)] {
            let found = desk.column("out/band.csv", edge)[0];
            let error = desk.column("out/band_error.csv", &format!("{edge}_error"))[0];
            let exact = 1.0 / law.as_ref().unwrap().quantile(level).unwrap();
            assert!(
                (found - exact).abs() < 5.0 * error && error < 0.03 * exact,
                "{uncertainty}: {found} ± {error} against {exact}"
            );
        }
    }
}

#[test]
fn a_step_load_has_its_closed_form_and_peak() {
    let loads = "loads = [{ dof = 1, column = 'step', amplitude = 3 }, { dof = 1, column = 'other', \
                 amplitude = -1 }]";
    let desk = oscillator(
        "transient",
        &format!(
            "{MATRICES}; damping = 'c.mtx'; [transient]; history = 'load.csv'; responses = [1]; {loads}; \
             time = {{ to = 0.5, step = 0.001 }}"
        ),
    );
    let damped = 399f64.sqrt();
    let step = |t: &f64| (1.0 - (-t).exp() * ((damped * t).cos() + (damped * t).sin() / damped)) / 800.0;
    let exact: Vec<f64> = desk.column("out/band.csv", "time_s").iter().map(step).collect();
    assert_eq!(exact.len(), 501);
    assert_close(&desk.column("out/band.csv", "nominal")[1..], &exact[1..], 1e-10);
    assert_close(
        &desk.column("out/peaks.csv", "upper"),
        &[(1.0 + (-TAU / 2.0 / damped).exp()) / 800.0],
        1e-5,
    );
}

#[test]
fn output_is_the_same_bytes_on_any_threads_and_differs_by_seed() {
    let desk = Desk::new();
    for study in [fixture("examples/beam.toml"), fixture("cantilever/frf.toml")] {
        let run = |threads: &str, seed: &str| {
            desk.succeed(&[
                "run",
                &study,
                "--samples",
                "50",
                "--threads",
                threads,
                "--seed",
                seed,
                "--out",
                "out",
            ]);
            desk.contents("out")
        };
        let first = run("1", "0");
        assert!(first == run("2", "0") && first == run("7", "0"));
        let band = std::ffi::OsStr::new("band.csv");
        assert!(first[band] != run("2", "1")[band]);
    }
}

#[test]
fn modes_and_inspect_describe_the_calculix_cantilever() {
    let desk = Desk::new();
    let stiffness = fixture("cantilever/stiffness.mtx");
    let mass = fixture("cantilever/mass.mtx");
    let modes =
        desk.json(&["modes", "--stiffness", &stiffness, "--mass", &mass, "--max-hz", "500", "--json"]);
    assert_eq!((&modes["dofs"], &modes["rigid_body_modes"]), (&396.into(), &0.into()));
    // As CalculiX itself prints them.
    assert_close(&numbers(&modes["frequencies_hz"]), &[35.03474, 69.68043, 220.1228, 433.5596], 1e-6);

    desk.write("a.mtx", &format!("{BANNER}3 3 3\n1 1 1\n2 1 2\n3 3 0\n"));
    let matrix = &desk.json(&["inspect", "a.mtx", "--json"])["matrices"][0];
    assert_eq!(
        (&matrix["rows"], &matrix["nonzeros"], &matrix["frobenius_norm"]),
        (&3.into(), &3.into(), &3.0.into())
    );
    assert!(desk.succeed(&["inspect", &fixture("examples/beam_modes.csv")]).stdout.contains("80 rows"));
}

#[test]
fn every_template_runs_without_a_warning() {
    let desk = Desk::new();
    for analysis in ["frf", "transient"] {
        desk.succeed(&["init", analysis, "new"]);
        let study = format!("new/{analysis}.toml");
        desk.succeed(&["check", &study]);
        assert_eq!(desk.succeed(&["run", &study]).stderr, "");
        let folder = format!("{analysis}-results");
        let summary = desk.summary(&folder);
        assert_eq!(summary["files"].as_array().unwrap().len() + 1, desk.contents(&folder).len());
        assert_eq!(
            (&summary["format_version"], summary["inputs"][1]["sha256"].as_str().unwrap().len()),
            (&1.into(), 64)
        );
    }
    desk.edit("new/frf.toml", "seed = 1", "seed = 2");
    desk.refuse(&["init", "frf", "new"], &["would be overwritten"]);
}

#[test]
fn doubtful_studies_get_their_warnings_everywhere() {
    let desk = Desk::new();
    desk.write("modes.csv", "frequency_hz,=<b>\n10,1\n50,1\n50,-1\n");
    let frf = "[frf]\nforce = '=<b>'\nresponses = ['=<b>']\nhz = { from = 1, to = 60, step = 1 \
               }\nprobability = 0.98";
    let model = "[model]\nmodal_table = 'modes.csv'\nmodes = 2\ndamping_ratio = \
                 0.01\n[uncertainty]\ndispersion.mass = 0.1";
    desk.write("s.toml", &format!("version = 1\nanalysis = 'frf'\nsamples = 20\n{model}\n{frf}"));
    let stderr = desk.succeed(&["run", "s.toml", "--out", "out"]).stderr;
    for text in [&stderr, &desk.read("out/report.html"), &desk.summary("out")["warnings"].to_string()] {
        for warning in
            ["at least 500 samples", "past the last mode", "repeated mode", "wider than the resonance"]
        {
            assert!(text.contains(warning), "{warning}");
        }
    }
    assert!(
        desk.read("out/band.csv")
            .starts_with("response,frequency_hz,nominal,lower,median,upper,mean\n'=<b>,1,")
    );
    assert!(!desk.read("out/report.html").contains("=<b>") && !desk.read("out/band-1.svg").contains("<b>"));
}

#[test]
fn likely_slips_of_unit_or_duration_draw_a_warning() {
    for (analysis, old, new, warning) in [
        ("transient", "to = 1.0", "to = 0.02", "peak may come later"),
        ("frf", "cov = 0.03", "cov = 3", "more than its mean"),
        ("seismic", "drift = 0.01", "drift = 1", "is 100 %"),
        ("seismic", "C = 6000, D = 6000", "C = 6e9, D = 6e9", "longer than any building's"),
    ] {
        let desk = Desk::with(analysis);
        let study = format!("{analysis}.toml");
        desk.edit(&study, old, new);
        // With gravity, masses that are far too large are refused outright.
        desk.write(&study, &desk.read(&study).replace("gravity = true", ""));
        let stderr = desk.succeed(&["run", &study, "--samples", "4"]).stderr;
        assert!(stderr.contains(warning), "{stderr}");
    }
    let desk = Desk::new();
    desk.write("one.mtx", "%%MatrixMarket matrix coordinate real symmetric\n1 1 1\n1 1 1\n");
    let model = "model = { stiffness = 'one.mtx', mass = 'one.mtx', modes = 1, damping_ratio = 0.02 }";
    desk.write(
        "s.toml",
        &format!(
            "version = 1\nanalysis = 'frf'\n{model}\nfrf = {{ force = 1, responses = 1, hz = [10, 20] }}"
        ),
    );
    assert!(desk.succeed(&["run", "s.toml"]).stderr.contains("far below the band"));
}
