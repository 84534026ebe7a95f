//! The stand-in for the paper's building, whose geometry is not printed: one storey of 3 x 2 bays,
//! with 1996 DOFs and 82 hinges. SI units.

use std::f64::consts::TAU;
use std::ops::Range;

use anyhow::Result;
use uq_fem::{Assembly, BeamTheory, Direction, Element, Material, Model, Node, Section};
use uq_nonlinear::{
    Damping, Frame, Gauge, GroundMotion, Hinge, Measures, Pinching, RandomLaw, Spectrum, Takeda,
    TakedaScatter, Unloading,
};

const YOUNG: f64 = 30e9;
const DENSITY: f64 = 2500.0;
const BAYS: [usize; 2] = [3, 2];
const BAY_LENGTHS: [f64; 2] = [2.75, 2.1];
const DIVISIONS: usize = 6;
const SLAB: f64 = 0.25;
const LEVELS: [f64; 8] = [0.0, 0.29, 0.58, 0.98, 1.38, 1.78, 2.07, 2.36];
pub const HINGE_LENGTH: f64 = 0.25;
const AXES: [[f64; 3]; 2] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

/// The heights of the paper's nodes A1 to A4, on the column at (0, 2.1).
pub const HEIGHTS: [f64; 4] = [0.29, 0.58, 0.98, 2.36];

/// The gauges of their displacements. Those of each column's base shear follow.
pub const FLOORS: Range<usize> = 0..4;

/// The paper's standard deviations of the curvatures, the second repaired to 5 % like the others.
pub const SMALL_SCATTER: [f64; 3] = [9e-5, 6.15e-4, 6.13e-3];

/// The paper's moment-curvature curve, as a lumped hinge.
pub fn backbone() -> Result<Takeda> {
    Ok(Takeda::new(
        [0.0018, 0.0123, 0.1225].map(|curvature| HINGE_LENGTH * curvature),
        [10.5e3, 22e3, 24.5e3],
    )?)
}

/// With the paper's `h₁`, `h₂` and `h₃`.
pub fn papers_law() -> Result<Takeda> {
    Ok(backbone()?
        .with_unloading(Unloading::Pivot(0.3))?
        .with_pinching(Pinching::Slip(0.8))?
        .with_decay(1.0 / 50.0)?)
}

pub fn scatter(curvatures: [f64; 3]) -> TakedaScatter {
    TakedaScatter::new(curvatures.map(|deviation| HINGE_LENGTH * deviation), 0.06, 0.23, 5.0)
}

/// Three seconds of a hundred sines up to 50 Hz: a stand-in for the paper's accelerogram.
pub fn motion() -> Result<GroundMotion> {
    let at = |time: f64| {
        let sine = |k: f64| {
            let hz = k / 2.0;
            let phase = (k * k * (5f64.sqrt() - 1.0) / 2.0).fract();
            (TAU * (hz * time + phase)).sin() / (hz / 10.0).hypot(1.0)
        };
        let envelope = (time / 0.5).min(1.0).powi(2) * (-2.0 * (time - 2.0).max(0.0)).exp();
        envelope * (1..=100).map(f64::from).map(sine).sum::<f64>()
    };
    Ok(GroundMotion::new(0.002, (0..=1500).map(|k| at(0.002 * f64::from(k))).collect())?)
}

/// A hundred frequencies from 1 to 100 Hz.
pub fn frequencies_hz() -> Vec<f64> {
    (0..100).map(|k| 100f64.powf(f64::from(k) / 99.0)).collect()
}

pub fn measures() -> Result<Measures> {
    Ok(Measures::new(Spectrum::new(frequencies_hz().iter().map(|hz| hz.recip()).collect(), 0.05)?, FLOORS))
}

/// Area, second moments about local z and y, and torsion constant of `b` along y by `h` along z.
fn rectangle(b: f64, h: f64) -> [f64; 4] {
    let long = b.max(h);
    let short = b.min(h);
    let torsion =
        long * short.powi(3) * (1.0 / 3.0 - 0.21 * short / long * (1.0 - (short / long).powi(4) / 12.0));
    [b * h, h * b.powi(3) / 12.0, b * h.powi(3) / 12.0, torsion]
}

struct Builder {
    model: Model,
    /// The twin, the joint and the axis of each spring.
    springs: Vec<(Node, Node, [f64; 3])>,
    /// The nodes of each column from its foot, and its bending stiffness along X.
    columns: Vec<(Vec<Node>, f64)>,
}

impl Builder {
    fn hinge(&mut self, joint: Node, axes: &[[f64; 3]]) -> Result<Node> {
        let twin = self.model.hinge(joint, axes)?;
        self.springs.extend(axes.iter().map(|&axis| (twin, joint, axis)));
        Ok(twin)
    }

    fn member(
        &mut self,
        ends: [Node; 2],
        [area, about_z, about_y, torsion]: [f64; 4],
        mass: f64,
    ) -> Result<()> {
        let material = Material::from_moduli(YOUNG, 12.5e9, 0.0)?;
        let section = Section::new(area, about_z, about_y, torsion)?;
        self.model.add("frame", Element::beam(ends, material, section, BeamTheory::EulerBernoulli))?;
        Ok(self.model.add_lumped_mass("frame", ends, mass)?)
    }

    /// A grillage of slab strips, with beams on the column lines. Returns its nodes.
    fn roof(&mut self) -> Result<Vec<Vec<Node>>> {
        let cells = BAYS.map(|bays| bays * DIVISIONS);
        let spacing = BAY_LENGTHS.map(|length| length / DIVISIONS as f64);
        let mut node =
            |i: usize, j: usize| self.model.node([i as f64 * spacing[0], j as f64 * spacing[1], LEVELS[7]]);
        let nodes: Vec<Vec<Node>> =
            (0..=cells[0]).map(|i| (0..=cells[1]).map(|j| node(i, j)).collect()).collect();
        for (along, across) in [(0, 1), (1, 0)] {
            for (line, k) in (0..=cells[across]).flat_map(|line| (0..cells[along]).map(move |k| (line, k))) {
                let mut ends = [k, k + 1].map(|k| if along == 0 { nodes[k][line] } else { nodes[line][k] });
                let width = spacing[across] / if line % cells[across] == 0 { 2.0 } else { 1.0 };
                let mut section = rectangle(width, SLAB);
                section[3] = width * SLAB.powi(3) / 6.0;
                let mut mass = DENSITY * section[0] / 2.0;
                if line % DIVISIONS == 0 {
                    let beam = rectangle(0.15, 0.40);
                    section = std::array::from_fn(|i| section[i] + beam[i]);
                    mass += DENSITY * beam[0];
                    for end in (0..2).filter(|end| (k + end) % DIVISIONS == 0) {
                        ends[end] = self.hinge(ends[end], &[AXES[across]])?;
                    }
                }
                self.member(ends, section, mass)?;
            }
        }
        Ok(nodes)
    }

    fn column(&mut self, top: Node, on_edge: [bool; 2]) -> Result<()> {
        let (along_x, along_y) = match on_edge {
            [true, true] => (0.15, 0.15),
            [true, false] => (0.15, 0.50),
            [false, true] => (0.50, 0.15),
            [false, false] => (0.25, 0.15),
        };
        let [x, y, _] = self.model.positions()[top.index()];
        let section = rectangle(along_y, along_x);
        let mut nodes: Vec<Node> = LEVELS[..7].iter().map(|&z| self.model.node([x, y, z])).collect();
        self.model.fix(nodes[0], &Direction::ALL)?;
        nodes[0] = self.hinge(nodes[0], &AXES)?;
        nodes.push(self.hinge(top, &AXES)?);
        nodes
            .windows(2)
            .try_for_each(|pair| self.member([pair[0], pair[1]], section, DENSITY * section[0]))?;
        self.columns.push((nodes, YOUNG * section[2]));
        Ok(())
    }

    fn gauges(&self, assembly: &Assembly) -> Vec<Gauge> {
        let gauge = |node: Node, direction| Gauge::new(assembly.terms(node.dof(direction)).iter().copied());
        let shears = self.columns.iter().map(|(nodes, bending)| {
            let turn = |end: usize| gauge(nodes[end], Direction::RotationY).scaled(LEVELS[1] / 2.0);
            gauge(nodes[1], Direction::X)
                .less(&turn(0))
                .less(&turn(1))
                .scaled(12.0 * bending / LEVELS[1].powi(3))
        });
        [1, 2, 3, 7]
            .into_iter()
            .map(|level| gauge(self.columns[1].0[level], Direction::X))
            .chain(shears)
            .collect()
    }
}

/// The building shaken along X, with the gauges of [`FLOORS`] and, if asked, of the base shears.
pub fn frame(law: Takeda, random: Option<&RandomLaw>, with_shears: bool) -> Result<Frame> {
    let mut builder = Builder { model: Model::new(), springs: Vec::new(), columns: Vec::new() };
    let roof = builder.roof()?;
    for (i, j) in (0..=BAYS[0]).flat_map(|i| (0..=BAYS[1]).map(move |j| (i, j))) {
        builder.column(roof[i * DIVISIONS][j * DIVISIONS], [i % BAYS[0] == 0, j % BAYS[1] == 0])?;
    }
    let assembly = builder.model.assemble()?;
    let hinges = builder.springs.iter().map(|&(twin, joint, axis)| {
        let hinge = Hinge::new(Gauge::new(assembly.rotation(twin, joint, axis)), law);
        random.cloned().into_iter().fold(hinge, Hinge::with_random_law)
    });
    let (mass, damping) = (assembly.mass().clone(), Damping::Rayleigh { mass: 3.0, stiffness: 2.5e-4 });
    let frame =
        Frame::new(assembly.stiffness(), mass, damping, hinges.collect(), assembly.influence(Direction::X))?;
    let gauges = builder.gauges(&assembly);
    Ok(frame.with_gauges(gauges[..if with_shears { gauges.len() } else { FLOORS.end }].to_vec())?)
}
