//! Sparse fits and their evaluation, against OpenTURNS and NumPy.

use std::f64::consts::PI;
use std::path::Path;

use anyhow::Result;
use uq_pce::{Basis, Expansion, Input, Mat};
use uq_stats::Law;

use crate::measure::{least, number, peer, scratch, timed, verdict};

/// The peers' error and time are taken on so many of the million points.
const TESTED: usize = 200_000;

struct Case {
    name: &'static str,
    /// Of inputs from −1 to 1.
    model: fn(&[f64]) -> f64,
    inputs: usize,
    degree: usize,
    runs: usize,
    /// OpenTURNS' LARS does not finish the borehole in 200 s.
    peers: &'static [&'static str],
}

const CASES: [Case; 2] = [
    Case {
        name: "ishigami",
        model: ishigami,
        inputs: 3,
        degree: 10,
        runs: 1000,
        peers: &["openturns", "numpy"],
    },
    Case { name: "borehole", model: borehole, inputs: 8, degree: 5, runs: 2000, peers: &["numpy"] },
];

fn ishigami(x: &[f64]) -> f64 {
    (PI * x[0]).sin() * (1.0 + 0.1 * (PI * x[2]).powi(4)) + 7.0 * (PI * x[1]).sin().powi(2)
}

fn borehole(x: &[f64]) -> f64 {
    let lower = [0.05, 100.0, 63_070.0, 990.0, 63.1, 700.0, 1120.0, 9855.0];
    let upper = [0.15, 50_000.0, 115_600.0, 1110.0, 116.0, 820.0, 1680.0, 12_045.0];
    let [well, reach, top, top_head, bottom, bottom_head, length, conductivity] =
        std::array::from_fn(|k| lower[k] + (upper[k] - lower[k]) * (x[k] + 1.0) / 2.0);
    let ln_ratio = f64::ln(reach / well);
    2.0 * PI * top * (top_head - bottom_head)
        / (ln_ratio * (1.0 + top / bottom) + 2.0 * length * top / (well * well * conductivity))
}

impl Case {
    /// Points from SplitMix64, row by row, with the output as a last column.
    fn table(&self, seed: u64, count: usize) -> Mat<f64> {
        let uniform = |index: usize| {
            let bits = seed.wrapping_add((index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            ((bits ^ bits >> 31) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
        };
        let x = Vec::from_iter((0..count * self.inputs).map(uniform));
        let row = |i: usize| &x[i * self.inputs..][..self.inputs];
        Mat::from_fn(count, self.inputs + 1, |i, j| {
            row(i).get(j).copied().unwrap_or_else(|| (self.model)(row(i)))
        })
    }

    fn run(&self) -> Result<()> {
        let folder = scratch("chaos")?;
        let runs = self.table(1, self.runs);
        let tests = self.table(2, 1_000_000);
        let inputs = self.inputs;
        let files = [folder.join("runs"), folder.join("tests")];
        for (file, table) in files.iter().zip([runs.as_ref(), tests.subrows(0, TESTED)]) {
            std::fs::write(
                file,
                Vec::from_iter(
                    table.row_iter().flat_map(|row| row.iter().flat_map(|value| value.to_ne_bytes())),
                ),
            )?;
        }
        let sizes = [inputs + 1, self.degree].map(|size| size.to_string());
        let words = sizes.iter().map(String::as_str).chain(self.peers.iter().copied()).map(Path::new);
        let theirs = peer("chaos.py", &Vec::from_iter(files.iter().map(|file| file.as_path()).chain(words)))?;

        let laws = vec![Input::from_law(Law::uniform(-1.0, 1.0)?); inputs];
        let fit = || {
            Ok(Expansion::sparse(
                &Basis::new(&laws, self.degree)?,
                runs.subcols(0, inputs),
                runs.subcols(inputs, 1),
            )?)
        };
        let (expansion, fit_s) = timed(fit)?;
        let (values, million_s) = timed(|| Ok(expansion.evaluate(tests.subcols(0, inputs))?))?;
        let exact = tests.submatrix(0, inputs, TESTED, 1);
        let error = (values.subrows(0, TESTED) - exact).squared_norm_l2()
            / uq_stats::centre(exact).1.squared_norm_l2();

        println!(
            "chaos {}: {} terms in {fit_s:.3} s, a million in {million_s:.3} s, 1 - Q2 {error:.3e}",
            self.name,
            expansion.basis().term_count()
        );
        let mut times = Vec::new();
        for &name in self.peers {
            let [their_fit, their_million, their_error] =
                ["fit_s", "million_s", "error"].map(|key| number(&theirs[name][key]));
            let their_fit = their_fit?;
            let their_million = their_million?;
            println!(
                "  {name}: fit in {their_fit:.3} s, a million in {their_million:.2} s, 1 - Q2 {:.3e}",
                their_error?
            );
            times.push(their_million);
            if name == "openturns" {
                println!("  fit         {}", verdict(their_fit / fit_s, 30.0));
            }
        }
        println!("  evaluation  {}", verdict(least(times) / million_s, 10.0));
        Ok(())
    }
}

pub fn run() -> Result<()> {
    CASES.iter().try_for_each(Case::run)
}
