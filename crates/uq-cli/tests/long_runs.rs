//! Summaries, precision, and resuming after real signals.
#![cfg(unix)]

mod common;

use std::time::Duration;

use common::*;
use uq_stats::rand::RngExt;
use uq_stats::{SampleId, Stream};

/// A template with keys put before its own.
fn desk(analysis: &str, keys: &str) -> Desk {
    let desk = Desk::with(analysis);
    let study = format!("{analysis}.toml");
    desk.write("s.toml", &format!("{keys}\n{}", desk.read(&study)));
    desk
}

fn run<'a>(out: &'a str, samples: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["run", "s.toml", "--out", out, "--samples", samples], more].concat()
}

const SAVING: [&str; 3] = ["--resume", "--checkpoint-every", "0.002"];

#[test]
fn a_summary_says_so_and_keeps_its_error() {
    let [exact, summary] = ["", "memory_mb = 0.1"].map(|keys| desk("transient", keys));
    for (desk, method) in [(&exact, "exact"), (&summary, "summary")] {
        desk.edit("s.toml", "probability = 0.95", "quantile = 'inverse-cdf'");
        desk.succeed(&run("out", "300", &[]));
        assert_eq!(desk.summary("out")["results"]["quantiles"]["method"], method);
    }
    for (file, column) in [("out/band.csv", "lower"), ("out/band.csv", "median"), ("out/peaks.csv", "upper")]
    {
        assert_close(&summary.column(file, column), &exact.column(file, column), 0.002);
    }
}

#[test]
fn a_precision_stops_at_the_same_sample_on_any_threads() {
    let desk = desk("frf", "precision = 0.3");
    for threads in ["1", "3"] {
        desk.succeed(&run(threads, "100000", &["--threads", threads]));
    }
    let summary = desk.summary("1");
    assert!(
        desk.results("1") == desk.results("3")
            && (400..100_000).contains(&summary["samples"].as_u64().unwrap())
    );
    for (edge, end) in [("lower", "from"), ("lower", "to"), ("upper", "from"), ("upper", "to")] {
        let bounds = desk.column("1/band_error.csv", &format!("{edge}_{end}"));
        let mut pairs = bounds.into_iter().zip(desk.column("1/band.csv", edge));
        assert!(pairs.all(|(bound, edge)| (bound - edge).abs() <= 0.3 * edge), "{edge}_{end}");
    }
    assert!(desk.succeed(&run("few", "300", &[])).stderr.contains("samples ran out"));
}

#[test]
fn killed_runs_resume_to_the_same_bytes() {
    let mut rng = SampleId::new(1, 0).rng(Stream::Parameters);
    for (analysis, keys, samples) in
        [("frf", "memory_mb = 2", "30000"), ("transient", "", "2000"), ("seismic", "memory_mb = 0.05", "200")]
    {
        let desk = desk(analysis, keys);
        let mut stops = 0;
        desk.succeed(&run("whole", samples, &[]));
        for signal in ["KILL", "TERM", "INT", "KILL", "KILL", "TERM"] {
            let before = desk.saved_samples("broken");
            let mut child = desk.command(None, &run("broken", samples, &SAVING)).spawn().unwrap();
            desk.await_checkpoint("broken", &mut child, before);
            std::thread::sleep(Duration::from_micros(rng.random_range(0..30_000)));
            if child.try_wait().unwrap().is_none() {
                desk.command(Some("bash"), &["-c", &format!("kill -{signal} {}", child.id())])
                    .output()
                    .unwrap();
            }
            let ran = Ran::from(child.wait_with_output().unwrap());
            assert!(ran.status <= 0 || ran.stderr.contains("add --resume"), "{}", ran.stderr);
            stops += usize::from(ran.status != 0);
        }
        assert!(
            desk.succeed(&run("broken", samples, &["--resume", "--threads", "1"]))
                .stderr
                .contains("Resuming after")
        );
        assert!(stops > 1 && desk.results("broken") == desk.results("whole"), "{analysis}");
    }
}

#[test]
fn a_full_disk_loses_nothing_and_the_count_can_be_raised() {
    let desk = desk("frf", "memory_mb = 10");
    desk.succeed(&run("out", "200", &SAVING));
    // A limit on the size of files stands in for the disk.
    let script =
        format!("trap '' XFSZ; ulimit -f 20; exec {UQDYN} {}", run("out", "2000", &SAVING).join(" "));
    let before = desk.contents("out");
    let ran = Ran::from(desk.command(Some("bash"), &["-c", &script]).output().unwrap());
    assert!(
        ran.status == 1 && ran.stderr.contains("Cannot save") && desk.contents("out") == before,
        "{}",
        ran.stderr
    );

    desk.edit("s.toml", "samples = 1000", "samples = 3000 # more");
    assert!(
        desk.succeed(&["run", "s.toml", "--out", "out", "--resume"])
            .stderr
            .contains("Resuming after 200 samples")
    );
    desk.succeed(&["run", "s.toml", "--out", "whole"]);
    assert!(desk.results("out") == desk.results("whole"));
}

#[test]
fn changes_and_damage_are_refused_by_name() {
    let desk = desk("frf", "");
    let resume = run("out", "200", &SAVING);
    desk.succeed(&resume);
    for (file, old, new, words) in [
        ("s.toml", "modes = 8", "modes = 7", "the study has changed"),
        ("mass.mtx", "\n", "\n%\n", "the input mass.mtx has changed"),
    ] {
        let text = desk.read(file);
        desk.edit(file, old, new);
        desk.refuse(&resume, &[words, "checkpoint.uqdyn"]);
        desk.write(file, &text);
    }
    desk.refuse(&run("out", "200", &["--resume", "--seed", "9"]), &["the seed has changed"]);
    desk.refuse(&run("out", "100", &["--resume"]), &["holds 200 samples"]);
    let path = desk.path("out/checkpoint.uqdyn");
    let whole = std::fs::read(desk.path("out/checkpoint.uqdyn")).unwrap();
    for damaged in
        [&whole[..whole.len() / 2], &[&whole[..9000], &[!whole[9000]], &whole[9001..]].concat(), b""]
    {
        std::fs::write(&path, damaged).unwrap();
        desk.refuse(&resume, &["the checkpoint is damaged", "checkpoint.uqdyn"]);
    }
}

#[test]
fn a_second_run_is_kept_out_and_a_fresh_one_keeps_the_old_state() {
    let desk = desk("frf", "");
    let mut first = desk.command(None, &run("out", "100000000", &SAVING)).spawn().unwrap();
    desk.await_checkpoint("out", &mut first, 0);
    let second = desk.uqdyn(&run("out", "10", &[]));
    first.kill().and(first.wait()).unwrap();
    assert!(second.status == 2 && second.stderr.contains("another run is writing in out"));
    assert!(desk.succeed(&run("out", "10", &[])).stderr.contains("checkpoint-previous.uqdyn"));
}
