//! The solid of section 4.2, which plays the real system, and the beam of section 4.3.

use std::f64::consts::{PI, TAU};

use anyhow::{Context, Result};
use uq_fem::{BeamTheory, Direction, Element, Material, Model, Node, Section};
use uq_modal::{Damping, Frf, Load, Mat, ModalModel, ModeRequest, Structure};
use uq_validation::Measurement;

use super::{Findings, hertz, sweep};

const SIZE: [f64; 3] = [10.0, 1.1, 1.6];
const CELLS: [usize; 3] = [80, 10, 14];
/// The positions of P1 to P6; the load acts above P3.
const POINTS: [f64; 6] = [1.875, 3.125, 4.25, 5.0, 6.375, 9.25];
const DAMPING_RATIO: f64 = 0.01;
/// As printed, although it is 1.89 times the solid's EI.
const RIGIDITY: f64 = 3.68953e9;
const MASS_PER_LENGTH: f64 = 2816.0;

pub const ALL_POINTS: [usize; 6] = [0, 1, 2, 3, 4, 5];

/// What the real system gives to compare with.
pub struct Solid {
    pub fundamental_omega: f64,
    pub frf: Frf,
    /// A row per frequency, a column per point.
    pub moduli: Mat<f64>,
}

impl Solid {
    /// The response at every 4 Hz, as the identification uses it.
    pub fn coarse(&self) -> Mat<f64> {
        let stride = self.moduli.nrows() / 300;
        Mat::from_fn(300, 6, |row, point| self.moduli[((row + 1) * stride - 1, point)])
    }

    pub fn measurement(&self) -> Result<Measurement> {
        Ok(Measurement::new(sweep(4)?.omega().to_vec(), self.coarse())?)
    }
}

/// The 80 modes of the simply supported beam in closed form, observed at some of the points.
pub fn beam(points: &[usize]) -> Result<ModalModel> {
    let wavenumber = |mode: usize| (mode + 1) as f64 * PI / SIZE[0];
    let shapes = |points: &[usize]| {
        Mat::from_fn(80, points.len(), |mode, k| {
            (wavenumber(mode) * POINTS[points[k]]).sin() / (MASS_PER_LENGTH * SIZE[0] / 2.0).sqrt()
        })
    };
    let omega = (0..80).map(|mode| wavenumber(mode).powi(2) * (RIGIDITY / MASS_PER_LENGTH).sqrt()).collect();
    Ok(ModalModel::new(omega, Damping::Ratio(DAMPING_RATIO), shapes(&[2]), shapes(points))?)
}

/// The beam's frequencies by finite elements, which do not rest on the closed form.
pub fn check_beam(findings: &mut Findings) -> Result<()> {
    let material = Material::new(RIGIDITY, 0.0, MASS_PER_LENGTH)?;
    let section = Section::new(1.0, 1.0, 1.0, 1.0)?;
    let mut model = Model::planar();
    let nodes: Vec<Node> = (0..=80).map(|i| model.node([f64::from(i) / 8.0, 0.0, 0.0])).collect();
    nodes.windows(2).try_for_each(|pair| {
        model.add("beam", Element::beam([pair[0], pair[1]], material, section, BeamTheory::EulerBernoulli))
    })?;
    nodes.iter().try_for_each(|&node| model.fix(node, &[Direction::X]))?;
    [0, 80].into_iter().try_for_each(|end| model.fix(nodes[end], &[Direction::Y]))?;
    let assembly = model.assemble()?;
    let modes = uq_linalg::Pencil::new(assembly.stiffness(), assembly.mass())?
        .modes(&ModeRequest::up_to_omega(TAU * 1200.0))?;
    findings.claim("beam.hz", &hertz(&modes.omega())[..4]);
    findings.claim("beam.count", modes.omega().len());
    Ok(())
}

pub fn solve_solid(findings: &mut Findings) -> Result<Solid> {
    let mut model = Model::new();
    let nodes = model.add_box("solid", SIZE, CELLS, Material::new(1.1e10, 0.17, 1600.0)?)?;
    let supported = [0, CELLS[0]].into_iter().flat_map(|end| nodes[end][..2].iter().flatten());
    supported.into_iter().try_for_each(|&node| model.fix(node, &Direction::TRANSLATIONS))?;
    let assembly = model.assemble()?;
    let row = |x: f64, level: usize| {
        assembly
            .row(nodes[(8.0 * x) as usize][level][CELLS[2] / 2].dof(Direction::Y))
            .context("the point is fixed")
    };
    let responses = POINTS.iter().map(|&x| row(x, CELLS[1] / 2)).collect::<Result<_>>()?;
    let load = Load::unit_force(row(POINTS[2], CELLS[1])?);
    let structure = Structure::new(
        assembly.stiffness().clone(),
        assembly.mass().clone(),
        Damping::Ratio(DAMPING_RATIO),
        vec![load],
        responses,
    )?;
    let reduction =
        structure.with_static_correction(false).reduce(&ModeRequest::up_to_omega(TAU * 1300.0))?;

    let hz = hertz(reduction.model().omega());
    let below = |limit: f64| hz.partition_point(|&hz| hz < limit);
    findings.claim("solid.dofs", assembly.dofs().len());
    findings.claim("solid.hz", [1, 3, 7, 10].map(|mode| hz[mode - 1]));
    findings.claim("solid.counts", [below(200.0), below(1200.0), below(1300.0) - below(1200.0)]);
    findings.claim("solid.hz_error", largest_error(&hz, &findings.fixture("solid_hz.csv")?.numbers(1)?));

    let frf = sweep(1)?;
    let moduli = frf.nominal_moduli(reduction.model())?;
    let solid = Solid {
        fundamental_omega: TAU * hz[0],
        moduli: Mat::from_fn(1200, 6, |row, point| moduli[1200 * point + row]),
        frf,
    };
    let ours = solid.coarse();
    let stored = stored_solid(findings)?.moduli;
    findings.claim(
        "solid.frf_error",
        ALL_POINTS
            .map(|k| largest_error(ours.col_as_slice(k), stored.col_as_slice(k)))
            .into_iter()
            .fold(0.0, f64::max),
    );
    Ok(solid)
}

/// The solid as an independent program solved it.
pub fn stored_solid(findings: &Findings) -> Result<Solid> {
    let table = findings.fixture("solid_frf.csv")?;
    let columns: Vec<Vec<f64>> = (1..=6).map(|column| table.numbers(column)).collect::<Result<_, _>>()?;
    let fundamental_omega = TAU * findings.fixture("solid_hz.csv")?.numbers(1)?[0];
    Ok(Solid {
        fundamental_omega,
        frf: sweep(4)?,
        moduli: Mat::from_fn(300, 6, |row, point| columns[point][row]),
    })
}

fn largest_error(ours: &[f64], theirs: &[f64]) -> f64 {
    let unmatched = if ours.len() == theirs.len() { 0.0 } else { 1.0 };
    ours.iter().zip(theirs).map(|(ours, theirs)| (ours / theirs - 1.0).abs()).fold(unmatched, f64::max)
}
