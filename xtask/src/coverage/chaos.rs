//! A chaos's estimate of its error and the intervals on its Sobol indices, against quadrature.

use std::f64::consts::PI;

use anyhow::Result;
use uq_pce::{CheckedFit, Expansion, Input, Mat, Quadrature};
use uq_stats::{Design, Law};

use super::{Effort, Row, Trial};

const INPUTS: usize = 4;
const DEGREE: usize = 12;

/// The study warns of a chaos with a larger share of its variance beyond the runs.
const TOLERATED_BEYOND: f64 = 0.1;

type Function = fn(&[f64]) -> f64;

/// The response of an oscillator with a random stiffness, mass, damping and force, at a frequency ratio.
fn oscillator(ratio: f64, x: &[f64]) -> f64 {
    let stiffness = 1.0 + 0.05 * x[0];
    let mass = 1.0 + 0.03 * x[1];
    let damping = 2.0 * 0.02 * (0.2 * x[2]).exp() * (stiffness * mass).sqrt();
    (1.0 + 0.05 * x[3]) / (stiffness - ratio * ratio * mass).hypot(ratio * damping)
}

fn ishigami(x: &[f64]) -> f64 {
    (PI * x[0]).sin() * (1.0 + 0.1 * (PI * x[2]).powi(4)) + 7.0 * (PI * x[1]).sin().powi(2) + x[3]
}

fn product_of_kinks(x: &[f64]) -> f64 {
    x.iter().zip([0.0, 1.0, 4.5, 9.0]).map(|(x, a)| (2.0 * x.abs() + a) / (1.0 + a)).product()
}

/// With whether the inputs are uniform on [-1, 1], or else standard normal.
const TRUTHS: [(&str, Function, bool); 6] = [
    ("flank of a resonance (0.92)", |x| oscillator(0.92, x), false),
    ("Ishigami's function", ishigami, true),
    ("at a resonance", |x| oscillator(1.0, x), false),
    ("foot of a resonance (0.85)", |x| oscillator(0.85, x), false),
    ("Sobol's g-function", product_of_kinks, true),
    ("exponential", |x| (0.5 * x[0] + 0.3 * x[1] + 0.1 * x[2]).exp() + 0.2 * x[3], false),
];

pub fn measure(effort: Effort) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    let mut near = Vec::new();
    for &(name, function, is_bounded) in effort.pick(&TRUTHS[..2], &TRUTHS) {
        let law = if is_bounded { Law::uniform(-1.0, 1.0)? } else { Law::normal(0.0, 1.0)? };
        let truth = Truth::new(function, law)?;
        for &runs in effort.pick(&[64][..], &[64, 256]) {
            let trials = effort.repeat(effort.pick(12, 50), |seed| truth.trial(runs, seed))?;
            let name = format!("{name}, {runs} runs");
            // Here the resonance lies beyond the runs, which is the hardest case for any estimate.
            let needed = if name.starts_with("foot") { 0.8 } else { 0.9 };
            let errors = trials.iter().map(|trial| trial.is_not_flattered);
            let row = Row::new("`chaos`: error under 3 times its estimate, or a warning", &name, errors, "");
            rows.push(row.at_level(0.9).needing(needed));
            let indices = trials.iter().map(|trial| trial.indices);
            rows.push(Row::new("`chaos`: Sobol indices", &name, indices, "in the index").no_wider_than(0.8));
            near.extend(trials.iter().map(|trial| trial.is_near));
        }
    }
    let interval = "`chaos`: error within a factor of 3 of its estimate, or a warning";
    rows.push(Row::new(interval, "all of these", near, "").at_level(0.9));
    Ok(rows)
}

struct Found {
    is_not_flattered: Trial,
    is_near: Trial,
    indices: Trial,
}

/// A function on a tensor rule that is fine in the first two inputs.
struct Truth {
    function: Function,
    law: Law,
    nodes: Mat<f64>,
    weights: Vec<f64>,
    values: Vec<f64>,
    variance: f64,
    /// First and total, by input.
    indices: [[f64; 2]; INPUTS],
}

const POINTS: [usize; INPUTS] = [60, 36, 13, 6];

impl Truth {
    fn new(function: Function, law: Law) -> Result<Self> {
        let rules: Vec<Quadrature> = POINTS
            .iter()
            .map(|&count| Quadrature::tensor(&[Input::from_law(law)], count))
            .collect::<Result<_, _>>()?;
        let count = POINTS.iter().product();
        let stride = |input: usize| POINTS[..input].iter().product::<usize>();
        let digit = |node: usize, input: usize| node / stride(input) % POINTS[input];
        let nodes = Mat::from_fn(count, INPUTS, |node, input| rules[input].points()[(digit(node, input), 0)]);
        let weight = |node| (0..INPUTS).map(|input| rules[input].weights()[digit(node, input)]).product();
        let weights: Vec<f64> = (0..count).map(weight).collect();
        let values = evaluate(function, &nodes);

        // The variance of the mean within groups of nodes.
        let between = |group: &dyn Fn(usize) -> usize| {
            let mut sums = vec![[0.0; 2]; count];
            for node in 0..count {
                sums[group(node)][0] += weights[node];
                sums[group(node)][1] += weights[node] * values[node];
            }
            let mean: f64 = sums.iter().map(|sum| sum[1]).sum();
            sums.iter()
                .filter(|sum| sum[0] > 0.0)
                .map(|[weight, sum]| weight * (sum / weight - mean).powi(2))
                .sum::<f64>()
        };
        let variance = between(&|node| node);
        let indices = std::array::from_fn(|input| {
            let by_others = between(&|node| node - stride(input) * digit(node, input));
            [between(&|node| digit(node, input)) / variance, 1.0 - by_others / variance]
        });
        Ok(Self { function, law, nodes, weights, values, variance, indices })
    }

    fn error_of(&self, expansion: &Expansion) -> Result<f64> {
        let fitted = expansion.evaluate(self.nodes.as_ref())?;
        let squares =
            fitted.col_as_slice(0).iter().zip(&self.values).map(|(fitted, value)| (fitted - value).powi(2));
        Ok(squares.zip(&self.weights).map(|(square, weight)| square * weight).sum::<f64>() / self.variance)
    }

    fn trial(&self, runs: usize, seed: u64) -> Result<Found> {
        let laws = [self.law; INPUTS];
        let points = Design::Sobol.points(seed, &laws, runs)?;
        let values = evaluate(self.function, &points);
        let outputs = Mat::from_fn(runs, 1, |run, _| values[run]);
        let fit =
            CheckedFit::sparse(&laws.map(Input::from_law), DEGREE, 1.0, points.as_ref(), outputs.as_ref())?;
        let check = &fit.checks[0];

        let beyond = fit.expansion.variance_beyond(&laws, points.as_ref())?[0];
        let is_warned = check.is_poor() || check.is_doubtful_beyond_runs() || beyond > TOLERATED_BEYOND;
        let error = self.error_of(&fit.expansion)?;
        let bounds = (0..INPUTS)
            .flat_map(|input| [check.first[input], check.total[input]].into_iter().zip(self.indices[input]));
        let unless_warned = |holds: bool| Trial { covered: f64::from(is_warned || holds), width: 0.0 };
        Ok(Found {
            is_not_flattered: unless_warned(error <= 3.0 * check.error),
            is_near: unless_warned((check.error / 3.0..=3.0 * check.error).contains(&error)),
            indices: Trial::mean_of(bounds.map(|([lower, upper], index)| Trial::of(lower, upper, index))),
        })
    }
}

fn evaluate(function: Function, points: &Mat<f64>) -> Vec<f64> {
    points.row_iter().map(|row| function(&Vec::from_iter(row.iter().copied()))).collect()
}
