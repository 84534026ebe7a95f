//! The `vine` and `modal-vine` analyses.

mod common;

use std::f64::consts::TAU;

use common::*;
use uq_copula::{Kendall, Vine};

fn tau(desk: &Desk, file: &str) -> f64 {
    let [x, y] = ["frequency_hz_1", "frequency_hz_2"].map(|name| desk.column(file, name));
    Kendall::of(&x, &y).unwrap().tau()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn draws_have_the_datas_units_and_dependence_on_any_threads() {
    let desk = Desk::with("vine");
    desk.succeed(&["run", "vine.toml", "--out", "one", "--threads", "1"]);
    desk.succeed(&["run", "vine.toml", "--out", "seven", "--threads", "7"]);
    assert!(desk.contents("one") == desk.contents("seven"));
    assert_eq!(Vine::from_json(&desk.read("one/vine.json")).unwrap().dimension(), 5);
    for name in ["frequency_hz_1", "frequency_hz_3", "effective_1", "effective_2"] {
        assert_close(
            &[mean(&desk.column("one/samples.csv", name))],
            &[mean(&desk.column("runs.csv", name))],
            0.01,
        );
    }
    assert!((tau(&desk, "one/samples.csv") - tau(&desk, "runs.csv")).abs() < 0.1);
}

#[test]
fn a_held_column_moves_the_others() {
    let desk = Desk::with("vine");
    desk.edit("vine.toml", "# given", "given");
    desk.succeed(&["run", "vine.toml", "--out", "out"]);
    assert!(desk.column("out/samples.csv", "frequency_hz_1").iter().all(|&hz| hz == 5.2));
    let [held, free] = ["out/samples.csv", "runs.csv"].map(|file| mean(&desk.column(file, "frequency_hz_2")));
    assert!(held < 0.99 * free);
}

#[test]
fn bad_tables_name_the_column_and_the_cause() {
    let desk = Desk::new();
    let refuse = |keys: &str, rows: u32, third: &dyn Fn(f64) -> String, words: &[&str]| {
        let row = |k: u32| (f64::from(k) + 0.5) / 20.0;
        let lines: String =
            (0..rows).map(|k| format!("{},{},{}\n", row(k), row(k * 7 % 20), third(row(k)))).collect();
        desk.write("data.csv", &format!("a,b,c\n{lines}"));
        desk.write(
            "s.toml",
            &format!("version = 1\nanalysis = \"vine\"\n[vine]\ndata = \"data.csv\"\n{keys}"),
        );
        desk.refuse(&["run", "s.toml"], words);
    };
    let wavy = |x: f64| (9.0 * x).sin().to_string();
    refuse("", 20, &|_| "3".into(), &["\"c\" is constant"]);
    refuse("", 20, &|x| x.to_string(), &["\"c\" repeats column \"a\""]);
    refuse("", 20, &|x| if x < 0.5 { wavy(x) } else { String::new() }, &["data.csv:12", "`c`", "empty"]);
    refuse("", 6, &wavy, &["6 rows", "at least 10"]);
    refuse("scale = \"copula\"", 20, &wavy, &["data.csv:9", "\"c\"", "between 0 and 1"]);
    refuse("margins = { c = \"gamma\" }", 20, &wavy, &["data.csv:9", "gamma"]);
    refuse("order = [\"a\", \"b\"]", 20, &wavy, &["\"c\" exactly once"]);
    refuse("families = [\"bb1\"]\nmethod = \"tau\"", 20, &wavy, &["BB1"]);
    refuse(
        "order = [\"a\", \"b\", \"c\"]\ngiven = { a = 0.5, c = 0.1 }",
        20,
        &wavy,
        &["s.toml:6", "side by side"],
    );
}

/// Away from resonance the modulus is monotonic in the frequency, which is uniform from 9 to 11 Hz.
#[test]
fn an_oscillators_quantile_follows_from_its_frequencys() {
    let desk = Desk::new();
    let study = "version = 1\nanalysis = \"modal-vine\"\n[modal-vine]\ndata = \"runs.csv\"\ntransfer = \
                 \"flexibility\"\ndamping_ratio = 0.001\nfrequencies_hz = [5.0, 20.0]\nprobability = 0.9\n";
    desk.write("s.toml", study);
    for (column, value) in
        [("Frequency (Hz) 1", (|hz| hz) as fn(f64) -> f64), ("eigenvalue_1", |hz| (TAU * hz).powi(2))]
    {
        let rows: String =
            (0..400).map(|k| format!("{},2\n", value(9.0 + (f64::from(k) + 0.5) / 200.0))).collect();
        desk.write("runs.csv", &format!("{column},effective_1\n{rows}"));
        desk.succeed(&["run", "s.toml", "--out", "out"]);
        let exact = [9.2f64.powi(2) - 25.0, 400.0 - 10.8f64.powi(2)].map(|gap| 2.0 / (TAU * TAU * gap));
        assert_close(&desk.column("out/quantile.csv", "quantile"), &exact, 0.005);
        assert_close(&desk.column("out/quantile.csv", "direct"), &exact, 0.001);
    }
}

#[test]
fn the_modal_template_runs_alike_on_any_threads_and_refuses_bad_runs() {
    let desk = Desk::with("modal-vine");
    for threads in ["1", "7"] {
        desk.succeed(&[
            "run",
            "modal-vine.toml",
            "--out",
            threads,
            "--threads",
            threads,
            "--samples",
            "5000",
        ]);
    }
    assert!(desk.contents("1") == desk.contents("7"));
    assert_eq!(desk.summary("1")["warnings"], serde_json::json!([]));
    let [lower, quantile, upper] =
        ["quantile_lower", "quantile", "quantile_upper"].map(|name| desk.column("1/quantile.csv", name));
    assert!(
        quantile[0] == 1.0
            && (1..quantile.len()).all(|at| lower[at] < quantile[at] && quantile[at] < upper[at])
    );

    for (file, old, new, words) in [
        ("modal-vine.toml", "static = 1.0", "# static", "`static` is neither"),
        ("runs.csv", "effective_3", "other", "no column is named"),
        ("runs.csv", "effective_4\n", "effective_4\n-", "\"frequency_hz_1\" has -"),
    ] {
        let before = desk.read(file);
        desk.edit(file, old, new);
        desk.refuse(&["check", "modal-vine.toml"], &[words]);
        desk.write(file, &before);
    }
}

#[test]
fn doubtful_columns_draw_a_warning_each() {
    let desk = Desk::new();
    let row = |k: i32| {
        let wave = |speed: i32| f64::from(k * speed).sin();
        format!("{k},{},{},{}\n", wave(2).max(0.0), if k == 9 { -9999.0 } else { wave(5) }, wave(7))
    };
    desk.write("data.csv", &format!("run,gap,marked,clean\n{}", (0..50).map(row).collect::<String>()));
    desk.write("s.toml", "version = 1\nanalysis = \"vine\"\n[vine]\ndata = \"data.csv\"\n");
    desk.succeed(&["run", "s.toml", "--out", "out"]);
    let warnings = desk.summary("out")["warnings"].to_string().replace("\\\"", "");
    for words in ["run counts the rows", "gap has the value 0", "gap has one sign", "marked has -9999"] {
        assert!(warnings.contains(words) && !warnings.contains("clean"), "{warnings}");
    }
}

#[test]
fn a_fit_that_ends_on_a_bound_says_so() {
    let desk = Desk::new();
    let row =
        |k: i32| format!("{},{}\n", f64::from(k).sin(), f64::from(k).sin() + 0.01 * f64::from(k * k).sin());
    desk.write("data.csv", &format!("a,b\n{}", (0..300).map(row).collect::<String>()));
    for (family, words) in [("bb8", "ended on a bound, such as theta in BB8"), ("frank", "than vinecopulib")]
    {
        let vine = format!("data = \"data.csv\"\nfamilies = [\"{family}\"]");
        desk.write("s.toml", &format!("version = 1\nanalysis = \"vine\"\n[vine]\n{vine}\n"));
        desk.succeed(&["run", "s.toml", "--out", "out"]);
        let warnings = desk.summary("out")["warnings"].to_string();
        assert!(warnings.contains(words), "{warnings}");
    }
}
