//! Runs under Open MPI, on this machine alone.

mod common;

use std::process::Command;

use common::*;

/// Shared memory between the ranks, and the loopback interface for their launcher. A job that hangs is
/// killed, so that it fails its test.
fn mpirun(desk: &Desk, arguments: &[&str]) -> Command {
    let limit = "--foreground --kill-after 60 240";
    let local = "mpirun --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
    let mut command =
        desk.command(Some("timeout"), &Vec::from_iter(limit.split(' ').chain(local.split(' '))));
    command.args(arguments);
    // Containers run as root.
    command
        .env("OMPI_ALLOW_RUN_AS_ROOT", "1")
        .env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")
        .env("OMPI_MCA_mpi_yield_when_idle", "1");
    command
}

fn on_ranks(desk: &Desk, ranks: &str, arguments: &[&str]) -> Ran {
    let ran = Ran::from(mpirun(desk, &[&["-n", ranks, UQDYN], arguments].concat()).output().unwrap());
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran
}

#[test]
fn any_number_of_ranks_writes_the_same_bytes() {
    let parts = "[[model.parts]]\nname = 'root'\nstiffness = \
                 'root.mtx'\n[uncertainty.parts.root]\nstiffness_scale = { law = 'gamma', cov = 0.1 }\n";
    let per_draw = ("[uncertainty]", "[uncertainty]\nbasis = 'per-draw'");
    for (analysis, before, after, edit, samples) in [
        ("frf", "memory_mb = 1\nprecision = 0.3", "", ("", ""), "50000"),
        ("frf", "", parts, ("", ""), "101"),
        ("frf", "", parts, per_draw, "41"),
        ("transient", "", "", ("", ""), "101"),
        ("seismic", "memory_mb = 0.01", "", ("", ""), "31"),
        ("lok", "", "", ("", ""), "100"),
        ("random-vibration", "", "", ("", ""), "41"),
        ("modes", "", "", ("", ""), "41"),
    ] {
        let desk = Desk::with(analysis);
        let study = format!("{analysis}.toml");
        desk.succeed(&["init", "lok"]);
        desk.write(&study, &format!("{before}\n{}{after}", desk.read(&study).replacen(edit.0, edit.1, 1)));
        let run = |out| ["run", &study, "--samples", samples, "--out", out];
        desk.succeed(&run("alone"));
        for ranks in ["1", "2", "3"] {
            assert_eq!(on_ranks(&desk, ranks, &run(ranks)).stdout.matches("Report").count(), 1);
            assert!(desk.results(ranks) == desk.results("alone"), "{analysis} on {ranks}");
        }
    }
}

#[test]
fn an_assembly_is_the_same_on_two_ranks() {
    let desk = Desk::copy_of("assembly");
    let run = |out| ["run", "shaker.toml", "--samples", "101", "--out", out];
    desk.succeed(&run("alone"));
    on_ranks(&desk, "2", &run("two"));
    assert!(desk.results("two") == desk.results("alone"));
}

#[test]
fn a_stopped_run_resumes_on_another_number_of_ranks() {
    let desk = Desk::with("frf");
    desk.write("frf.toml", &format!("memory_mb = 5\n{}", desk.read("frf.toml")));
    let endless = [
        "run",
        "frf.toml",
        "--samples",
        "100000000",
        "--checkpoint-every",
        "0.01",
        "--resume",
        "--out",
        "out",
    ];
    let noting_pids = ["-n", "3", "bash", "-c", "echo $$ >>pids; exec \"$0\" \"$@\"", UQDYN];
    // A user signals the launcher, and a scheduler the ranks.
    for is_scheduler in [false, true] {
        desk.write("pids", "");
        let before = desk.saved_samples("out");
        let mut job = mpirun(&desk, &[&noting_pids[..], &endless].concat()).spawn().unwrap();
        desk.await_checkpoint("out", &mut job, before);
        let targets = if is_scheduler { desk.read("pids").replace('\n', " ") } else { job.id().to_string() };
        desk.command(Some("bash"), &["-c", &format!("kill -TERM {targets}")]).output().unwrap();
        let ran = Ran::from(job.wait_with_output().unwrap());
        assert!(ran.status == 1 && !ran.stderr.contains("MPI_ABORT"), "{}: {}", ran.status, ran.stderr);
        assert!(desk.saved_samples("out") > before);
        // The launcher gives its ranks only a second to save.
        let saved = format!("with {} samples saved", desk.saved_samples("out"));
        assert!(!is_scheduler || ran.stderr.matches(&saved).count() == 1, "{}", ran.stderr);
    }
    let samples = (desk.saved_samples("out") + 5000).to_string();
    let run = |out| {
        ["run", "frf.toml", "--samples", &samples, "--checkpoint-every", "0.01", "--resume", "--out", out]
    };
    assert!(on_ranks(&desk, "2", &run("out")).stderr.contains("Resuming after"));
    desk.succeed(&run("alone"));
    assert!(desk.results("out") == desk.results("alone"));
}

#[test]
fn an_error_on_one_rank_ends_all_with_its_message() {
    let desk = Desk::with("frf");
    desk.write("other.toml", &desk.read("frf.toml").replace("modes = 8", "modes = 7"));
    for (studies, words) in [
        (["frf.toml", "absent.toml"], "cannot read absent.toml"),
        (["absent.toml", "frf.toml"], "cannot read absent.toml"),
        (["frf.toml", "other.toml"], "the study differs from that of rank 0"),
    ] {
        let ran = Ran::from(
            mpirun(&desk, &["-n", "2", UQDYN, "run", studies[0], ":", "-n", "1", UQDYN, "run", studies[1]])
                .output()
                .unwrap(),
        );
        assert!(ran.status == 2 && ran.stderr.matches(words).count() == 1, "{}", ran.stderr);
    }
}
