//! `uqdyn run` on the cone of Daouk et al. 2014, against solving the full model for every sample.

#[path = "cone.rs"]
mod cone;

use std::time::Instant;

use anyhow::{Result, ensure};
use uq_fem::{Assembly, SymmetricMatrix};
use uq_io::{Table, write_matrix_market};
use uq_linalg::{ModeRequest, Pencil};

use crate::measure::{cost, least, scratch, uqdyn, verdict};

const SAMPLES: f64 = 10_000.0;

/// The 99 % intervals of an independent Monte Carlo, in Hz.
const REFERENCE: [[f64; 2]; 3] = [[203.6631, 221.1856], [654.6673, 717.7591], [729.3858, 807.0088]];

pub fn run() -> Result<()> {
    let folder = scratch("lok")?;
    let assembly = cone::cone()?.0.assemble()?;
    let mut study = format!(
        "version = 1\nanalysis = 'lok'\nsamples = {SAMPLES}\nmodel.mass = 'mass.mtx'\nmodel.modes = \
         5\nlok.follow = 'shape'\n"
    );
    let mut parts = Vec::new();
    for (part, lok) in assembly.parts().iter().zip(cone::LOKS) {
        std::fs::write(folder.join(format!("{}.mtx", part.name)), write_matrix_market(&part.stiffness))?;
        study += &format!("lok.bounds.{} = {lok}\n", part.name);
        parts.push(format!("{{ name = '{0}', stiffness = '{0}.mtx' }}", part.name));
    }
    std::fs::write(folder.join("mass.mtx"), write_matrix_market(assembly.mass()))?;
    std::fs::write(folder.join("study.toml"), format!("{study}model.parts = [{}]\n", parts.join(", ")))?;

    let ours = |threads| {
        cost(
            uqdyn()?.args(["run", "study.toml", "--threads", threads, "--out", "."]).current_dir(&folder),
            &folder.join("stdout"),
        )
    };
    let first = ours("1")?;
    let full_s = full_solve_s(&assembly)?;
    let second = ours("1")?;
    let cpu_s = least([first.cpu_s, second.cpu_s]);
    let wall_s = ours("2")?.wall_s;
    println!(
        "lok: a full solve {full_s:.2} s, ours {cpu_s:.1} s on one thread and {wall_s:.1} s on two cores \
         (target: under 10 s)"
    );
    println!("  against {SAMPLES} full solves  {}", verdict(SAMPLES * full_s / cpu_s, 500.0));

    let table = Table::read(&std::fs::read(folder.join("intervals.csv"))?, &["mode"])?;
    let ends = [table.numbers(table.column("lower_hz")?)?, table.numbers(table.column("upper_hz")?)?];
    let errors = cone::MODES
        .iter()
        .zip(REFERENCE)
        .flat_map(|(ranks, exact)| [0, 1].map(|side| (ends[side][ranks[side]] / exact[side] - 1.0).abs()));
    let error = errors.fold(0.0, f64::max);
    println!("  agreement                  {:.3} %", 100.0 * error);
    ensure!(error < 0.002, "the answers disagree");
    Ok(())
}

/// The mean time of 20 solves on one thread, for the five modes alone and with the ordering reused.
fn full_solve_s(assembly: &Assembly) -> Result<f64> {
    let nominal = Pencil::new(assembly.stiffness(), assembly.mass())?;
    let start = Instant::now();
    for solve in 0..20 {
        let factors = (1..).zip(cone::LOKS).map(|(part, lok)| 1.0 + lok * f64::from(part * solve).sin());
        let stiffness = SymmetricMatrix::combination(
            &factors.zip(assembly.parts().iter().map(|part| &part.stiffness)).collect::<Vec<_>>(),
        )?;
        nominal.with_matrices(&stiffness, assembly.mass())?.modes(&ModeRequest::lowest(5))?;
    }
    Ok(start.elapsed().as_secs_f64() / 20.0)
}
