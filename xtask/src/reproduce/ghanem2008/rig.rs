//! The shock response of a specimen on the ground or on a beam.

use std::f64::consts::TAU;

use anyhow::{Context, Result};
use uq_fem::{BeamTheory, Direction, Element, Material, Model, Section};
use uq_linalg::{ModeRequest, Pencil};

use super::specimen::softening;

const STEP: f64 = 5e-5;
const STEPS: usize = 800;

/// The three masses, then three modes of the beam.
type State = [f64; 6];

pub struct Rig {
    pub omega: [f64; 3],
    /// The beam's shapes under the specimen.
    seat: [f64; 3],
    load: State,
    /// The shock of unit amplitude at every half step.
    shock: Vec<f64>,
}

impl Rig {
    /// A specimen on the ground, struck on its top mass.
    pub fn ground() -> Self {
        let shock = |t: f64| {
            (-t / 0.015).exp()
                * [(1.0, 100.0), (-0.3, 230.0), (0.2, 370.0)]
                    .iter()
                    .map(|(size, hz)| size * (TAU * hz * t).sin())
                    .sum::<f64>()
        };
        let shock = (0..=2 * STEPS).map(|k| shock(k as f64 * STEP / 2.0)).collect();
        Self { omega: [0.0; 3], seat: [0.0; 3], load: [0.0, 0.0, 1.0, 0.0, 0.0, 0.0], shock }
    }

    pub fn accreditation() -> Result<Self> {
        Self::beam(|_| 1.0, 0.0)
    }

    pub fn target() -> Result<Self> {
        Self::beam(|element| 1.2 - 0.04 * (element as f64 + 0.5), 500.0)
    }

    /// A steel beam, pinned at 0 and on a spring at 20, struck at 8, with the specimen at 12.
    fn beam(depth: impl Fn(usize) -> f64, foundation: f64) -> Result<Self> {
        let steel = Material::new(3e7, 0.3, 7.33e-4)?;
        let mut model = Model::planar();
        let nodes = Vec::from_iter((0..=10).map(|k| model.node([2.0 * f64::from(k), 0.0, 0.0])));
        for (k, ends) in nodes.windows(2).enumerate() {
            model.add(
                "beam",
                Element::beam(
                    [ends[0], ends[1]],
                    steel,
                    Section::rectangle(depth(k), 2.0)?,
                    BeamTheory::EulerBernoulli,
                ),
            )?;
            ends.iter().try_for_each(|end| {
                model.add("beam", Element::ground_spring(end.dof(Direction::Y), foundation))
            })?;
        }
        model.add("beam", Element::ground_spring(nodes[10].dof(Direction::Y), 1e5))?;
        nodes.iter().try_for_each(|&node| model.fix(node, &[Direction::X]))?;
        model.fix(nodes[0], &[Direction::Y])?;
        let assembly = model.assemble()?;
        let modes = Pencil::new(assembly.stiffness(), assembly.mass())?.modes(&ModeRequest::lowest(3))?;
        let shapes = |node: usize| -> Result<[f64; 3]> {
            let row = assembly.row(nodes[node].dof(Direction::Y)).context("the DOF is not free")?;
            Ok([0, 1, 2].map(|mode| modes.shapes()[(row, mode)]))
        };
        let [a, b, c] = shapes(4)?;
        Ok(Self {
            omega: [0, 1, 2].map(|mode| modes.omega()[mode]),
            seat: shapes(6)?,
            load: [0.0, 0.0, 0.0, a, b, c],
            ..Self::ground()
        })
    }

    /// The model's largest acceleration of the top mass.
    pub fn linear_peak(&self, specimen: &[f64], amplitude: f64) -> f64 {
        self.peak(specimen, amplitude, |stretch| stretch)
    }

    pub fn true_peak(&self, specimen: &[f64], amplitude: f64) -> f64 {
        self.peak(specimen, amplitude, softening)
    }

    /// By the classical Runge-Kutta method, with 2 % damping in the beam's modes.
    fn peak(&self, specimen: &[f64], amplitude: f64, spring: impl Fn(f64) -> f64) -> f64 {
        let lightness = [0, 1, 2].map(|k| 1.0 / specimen[k]);
        let acceleration = |x: &State, v: &State, half_step: usize| -> State {
            let stretches = |of: &State| {
                [of[0] - (0..3).map(|k| self.seat[k] * of[3 + k]).sum::<f64>(), of[1] - of[0], of[2] - of[1]]
            };
            let mut stretch = stretches(x);
            let rate = stretches(v);
            let force = amplitude * self.shock[half_step];
            stretch[0] = spring(stretch[0]);
            let [bottom, middle, top] =
                [0, 1, 2].map(|k| specimen[3 + k] * stretch[k] + specimen[6 + k] * rate[k]);
            let mode = |k: usize| {
                self.load[3 + k] * force + self.seat[k] * bottom
                    - self.omega[k] * (self.omega[k] * x[3 + k] + 0.04 * v[3 + k])
            };
            [
                (middle - bottom) * lightness[0],
                (top - middle) * lightness[1],
                (self.load[2] * force - top) * lightness[2],
                mode(0),
                mode(1),
                mode(2),
            ]
        };
        let moved = |from: &State, rate: &State, time: f64| -> State {
            std::array::from_fn(|i| from[i] + time * rate[i])
        };
        let mut x = [0.0; 6];
        let mut v = [0.0; 6];
        let mut peak = 0.0;
        for step in 0..STEPS {
            let a1 = acceleration(&x, &v, 2 * step);
            let v2 = moved(&v, &a1, STEP / 2.0);
            let a2 = acceleration(&moved(&x, &v, STEP / 2.0), &v2, 2 * step + 1);
            let v3 = moved(&v, &a2, STEP / 2.0);
            let a3 = acceleration(&moved(&x, &v2, STEP / 2.0), &v3, 2 * step + 1);
            let v4 = moved(&v, &a3, STEP);
            let a4 = acceleration(&moved(&x, &v3, STEP), &v4, 2 * step + 2);
            x = std::array::from_fn(|i| x[i] + STEP / 6.0 * (v[i] + 2.0 * (v2[i] + v3[i]) + v4[i]));
            v = std::array::from_fn(|i| v[i] + STEP / 6.0 * (a1[i] + 2.0 * (a2[i] + a3[i]) + a4[i]));
            peak = a1[2].abs().max(peak);
        }
        peak
    }
}
