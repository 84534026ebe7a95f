//! How the cost of a band grows, and how much of the core's arithmetic a matrix product reaches.

use anyhow::Result;
use uq_linalg::{Mat, ModeRequest, Pencil, SymmetricMatrix, dense};
use uq_modal::{Damping, Dispersion, Frf, ModalModel, Quantity, RandomModel};
use uq_stats::{MonteCarlo, QuantileType, Samples};

use crate::measure::timed;

/// Evenly spaced modes, of which the band spans two thirds, and six responses.
fn band(modes: usize, frequencies: usize, samples: usize) -> Result<f64> {
    let shapes = Mat::from_fn(modes, 6, |mode, point| ((mode + 1) as f64 * (0.9 + point as f64)).sin());
    let omega = (1..=modes).map(|mode| 10.0 * mode as f64).collect();
    let nominal = ModalModel::new(omega, Damping::Ratio(0.02), shapes.subcols(0, 1).to_owned(), shapes)?;
    let random = RandomModel::new(nominal).with_dispersion(Dispersion::new(0.1, 0.1, 0.1))?;
    let step = 10.0 * modes as f64 / 1.5 / frequencies as f64;
    let frf = Frf::new((1..=frequencies).map(|k| step * k as f64).collect(), Quantity::Displacement)?;
    let work = || {
        let run = MonteCarlo::new(1, samples).run(&frf.moduli(&random)?, Samples::new());
        Ok(run.whole()?.band(0.95, QuantileType::Linear)?)
    };
    Ok(timed(work)?.1)
}

/// Twenty modes of a square membrane, whose sparsity is that of a shell.
fn membrane(side: usize) -> Result<f64> {
    let rows = side * side;
    let mut entries = Vec::new();
    for row in 0..rows {
        entries.push((row, row, 4.6));
        entries.extend((row % side > 0).then(|| (row, row - 1, -1.0)));
        entries.extend((row >= side).then(|| (row, row - side, -1.3)));
    }
    let stiffness = SymmetricMatrix::from_triangle(rows, &entries)?;
    let mass = SymmetricMatrix::from_diagonal(&vec![1.0; rows])?;
    Ok(timed(|| Ok(Pencil::new(&stiffness, &mass)?.modes(&ModeRequest::lowest(20))?))?.1)
}

fn row(name: &str, sizes: [usize; 4], time: impl Fn(usize) -> Result<f64>) -> Result<()> {
    let cells = sizes.map(|size| Ok(format!("{size}: {:.3} s", time(size)?)));
    println!("  {name:12} {}", cells.into_iter().collect::<Result<Vec<_>>>()?.join(", "));
    Ok(())
}

pub fn run() -> Result<()> {
    println!("scaling, from 80 modes, 1000 frequencies and 200 samples");
    row("modes", [40, 80, 160, 320], |modes| band(modes, 1000, 200))?;
    row("frequencies", [250, 1000, 4000, 16_000], |frequencies| band(80, frequencies, 200))?;
    row("samples", [50, 200, 800, 3200], |samples| band(80, 1000, samples))?;
    row("DOFs", [2500, 10_000, 40_000, 160_000], |rows| membrane(rows.isqrt()))?;

    let square = Mat::from_fn(1500, 1500, |row, col| ((row + 2 * col) as f64).sin());
    let seconds = timed(|| Ok(dense::product(square.as_ref(), square.as_ref())))?.1;
    println!("  a large matrix product runs at {:.0} Gflop/s", 2.0 * 1500f64.powi(3) / seconds / 1e9);
    Ok(())
}
