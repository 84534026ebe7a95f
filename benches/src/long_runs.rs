//! The memory and time of a long run, and its efficiency on two MPI ranks.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::measure::{Cost, cost, least, root, scratch, standing, uqdyn};

const SAMPLES: [usize; 2] = [50_000, 200_000];

/// Runs the beam, and returns its band too.
fn beam(mut command: Command, samples: usize, more: &[&str]) -> Result<(Cost, Vec<u8>)> {
    let out = scratch("long-runs")?;
    command.arg("run").arg(root().join("fixtures/examples/beam.toml")).arg("--out").arg(&out);
    let used = cost(command.args(["--samples", &samples.to_string()]).args(more), &out.join("stdout"))?;
    Ok((used, std::fs::read(out.join("band.csv"))?))
}

pub fn memory() -> Result<()> {
    for samples in SAMPLES {
        let (used, _) = beam(uqdyn()?, samples, &[])?;
        // A run of under ten seconds saves nothing.
        let saved =
            std::fs::metadata(scratch("long-runs")?.join("checkpoint.uqdyn")).map_or(0, |file| file.len());
        println!(
            "memory, {samples} samples: {:.0} MB (target 600: {}), {:.3} ms a sample, a state of {:.0} MB",
            used.megabytes,
            standing(used.megabytes < 600.0),
            1e3 * used.cpu_s / samples as f64,
            saved as f64 / 1e6
        );
    }
    Ok(())
}

/// The command on this machine alone: shared memory, and the loopback interface for the launcher.
fn on_two_ranks() -> Result<Command> {
    let mut mpirun = Command::new("mpirun");
    let local = "--oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
    mpirun.args(local.split(' ')).args(["--allow-run-as-root", "-n", "2"]).arg(uqdyn()?.get_program());
    Ok(mpirun)
}

pub fn ranks() -> Result<()> {
    if Command::new("mpirun").arg("--version").output().is_err() {
        println!("mpi: not run; install Open MPI");
        return Ok(());
    }
    let one_thread = ["--threads", "1"];
    for samples in SAMPLES {
        // The sides take turns, so that a busy spell of the machine falls on both.
        let mut times = Vec::new();
        for _ in 0..3 {
            let alone = beam(uqdyn()?, samples, &one_thread)?;
            let shared = beam(on_two_ranks()?, samples, &one_thread)?;
            ensure!(alone.1 == shared.1, "the bands differ");
            times.push([alone.0.wall_s, shared.0.wall_s]);
        }
        let [alone_s, shared_s] = [0, 1].map(|side| least(times.iter().map(|pair| pair[side])));
        let efficiency = alone_s / (2.0 * shared_s);
        println!(
            "mpi, {samples} samples: one process {alone_s:.1} s, two ranks {shared_s:.1} s, {:.0} % (target \
             85: {})",
            100.0 * efficiency,
            standing(efficiency >= 0.85)
        );
    }
    Ok(())
}
