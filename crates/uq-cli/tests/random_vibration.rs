//! Random vibration, shock spectra, limits and natural frequencies of one model, against closed forms.

mod common;

use std::f64::consts::{PI, TAU};

use common::*;

const RUN: [&str; 4] = ["run", "s.toml", "--out", "out"];

/// A mass of 1 on a spring, at 100 Hz.
fn oscillator(analysis: &str, damping: &str, rest: &str) -> Desk {
    let desk = Desk::new();
    let matrix =
        |value: f64| format!("%%MatrixMarket matrix coordinate real symmetric\n1 1 1\n1 1 {value:e}\n");
    desk.write("k.mtx", &matrix((TAU * 100.0).powi(2)));
    desk.write("m.mtx", &matrix(1.0));
    desk.write("c.mtx", &matrix(2.0 * 0.01 * TAU * 100.0));
    let model = format!("[model]\nstiffness = 'k.mtx'\nmass = 'm.mtx'\nmodes = 1\n{damping}");
    desk.write("s.toml", &format!("version = 1\nanalysis = '{analysis}'\nunits = 'SI'\n{model}\n{rest}"));
    desk
}

/// Miles' equation, with the exact factor `√(1 + 4ζ²)` of the absolute acceleration.
#[test]
fn white_noise_gives_miles_equation_at_any_damping() {
    for (damping, ratio) in
        [("damping_ratio = 0.05", 0.05), ("damping_ratio = 1e-6", 1e-6), ("damping = 'c.mtx'", 0.01)]
    {
        let keys = "[random-vibration]\nbase.dofs = 1\nresponses = 1\nquantity = 'acceleration'\nduration = \
                    60\npsd = [[1e-4, 0.04], [1e7, 0.04]]\nunit = 'g2/Hz'";
        let desk = oscillator("random-vibration", damping, keys);
        desk.succeed(&[&RUN[..], &["--samples", "2"]].concat());
        let miles = 9.80665 * (PI / 2.0 * 100.0 * 0.04 / (2.0 * ratio) * (1.0 + 4.0 * ratio * ratio)).sqrt();
        assert_close(&desk.column("out/measures.csv", "nominal")[..1], &[miles], 2e-6);
    }
}

#[test]
fn a_table_in_g_needs_the_units_and_an_undamped_mode_is_refused() {
    let keys = "[random-vibration]\nbase.dofs = 1\nresponses = 1\nduration = 60\npsd = 'psd.csv'";
    let desk = oscillator("random-vibration", "damping_ratio = 0.02", keys);
    desk.write("psd.csv", "PSD (g^2/Hz);Frequency (Hz)\n0,01;0\n0,01;20\n0,01;420\n");
    assert!(desk.succeed(&RUN).stderr.contains("without its point at 0 Hz"));
    assert_close(&[desk.summary("out")["results"]["load_rms"].as_f64().unwrap()], &[2.0 * 9.80665], 1e-12);
    desk.edit("s.toml", "0.02", "0");
    desk.refuse(&RUN, &["undamped"]);
    desk.edit("s.toml", "units = 'SI'", "");
    desk.refuse(&RUN, &["units are not known"]);
}

/// Far below its resonance the mass follows its base, and a step's spectrum is `1 + e^(−ζπ)` or so.
#[test]
fn the_shock_spectrum_of_a_step_is_its_overshoot() {
    let keys = "[transient]\nbase.dofs = 1\nresponses = 1\nquantity = 'acceleration'\nhistory = \
                'step.csv'\ntime = { to = 4, step = 0.001 }\nsrs = { hz = [0.25, 0.5], q = 500 }";
    let desk = oscillator("transient", "damping_ratio = 0.4", keys);
    desk.write("step.csv", "time,a\n0,0\n0.001,1\n4,1\n");
    desk.succeed(&[&RUN[..], &["--samples", "2"]].concat());
    assert_close(&desk.column("out/srs.csv", "upper"), &[1.0 + (-PI / 1000.0).exp(); 2], 2e-4);
}

#[test]
fn the_limit_is_the_sample_of_its_rank_or_is_empty() {
    let keys = "[uncertainty]\nscatter.stiffness = 0.1\n[frf]\nforce = 1\nresponses = 1\nhz = \
                0\n[export]\nsamples = 1000";
    let desk = oscillator("frf", "damping_ratio = 0.02", keys);
    desk.edit("s.toml", "[export]", "[export]\nsample_format = 'csv'");
    desk.succeed(&RUN);
    let text = desk.read("out/samples.csv");
    let mut values = Vec::from_iter(
        text.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap()),
    );
    values.sort_by(f64::total_cmp);
    assert_close(&desk.column("out/peaks.csv", "limit"), &[values[994]], 1e-12);

    // The flexibility keeps its mean, and has the scatter as its coefficient of variation.
    let nominal = desk.column("out/peaks.csv", "nominal")[0];
    let square = values.iter().map(|value| (value / nominal - 1.0).powi(2)).sum::<f64>() / 1000.0;
    assert_close(&[square.sqrt()], &[0.1], 0.08);
    assert_close(&desk.column("out/peaks.csv", "mean"), &[nominal], 0.01);

    desk.edit("s.toml", "samples = 1000", "samples = 1");
    assert!(desk.succeed(&[&RUN[..], &["--samples", "229"]].concat()).stdout.contains("needs 230 samples"));
    assert!(desk.read("out/peaks.csv").ends_with(",\n"));
}

#[test]
fn a_frequency_follows_the_root_of_a_uniform_stiffness() {
    let keys = "[uncertainty]\nstiffness_scale = { law = 'uniform', lower = 0.5, upper = 1.5 \
                }\n[modes]\nkeep_clear = [[90, 110], [200, 300]]";
    let desk = oscillator("modes", "", keys);
    desk.succeed(&[&RUN[..], &["--samples", "20000"]].concat());
    assert!(desk.read("out/frequencies.csv").starts_with("mode,nominal_hz,lower_hz,median_hz,upper_hz\n"));
    let edges = ["lower_hz", "upper_hz"].map(|name| desk.column("out/frequencies.csv", name)[0]);
    assert_close(&edges, &[0.525, 1.475].map(|scale: f64| 100.0 * scale.sqrt()), 0.004);
    let [probability, upper] = ["probability", "upper"].map(|name| desk.column("out/keep_clear.csv", name));
    assert_close(&probability[..2], &[1.21 - 0.81; 2], 0.03);
    assert_close(&upper[2..], &[1.0 - 0.025f64.powf(1.0 / 20_000.0)], 1e-6);
}
