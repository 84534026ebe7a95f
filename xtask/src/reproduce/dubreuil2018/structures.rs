//! The chain of section 5.1 and the truss of section 5.2.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use uq_fem::{BeamTheory, Direction, Dof, Element, Material, Model, Section};
use uq_modal::{Junction, ModalRuns, ModalTerms, ModeRequest, SymmetricMatrix, Transfer};
use uq_stats::rand::RngExt;
use uq_stats::{Law, MonteCarlo, RandomField, SampleRng, Stream};

/// Both structures move with their junction, so the static transmissibility is 1.
fn terms(eigenvalues: &[f64], effective: &[f64]) -> Result<ModalTerms> {
    Ok(ModalTerms::new(Transfer::Transmissibility, eigenvalues.to_vec(), effective.to_vec(), 1.0, 0.0)?)
}

/// Solves a random structure once for each sample.
pub fn runs(
    monte_carlo: MonteCarlo<'_>,
    modes: usize,
    solve: impl Fn(&mut SampleRng) -> Result<ModalTerms> + Sync,
) -> Result<Vec<ModalTerms>> {
    let run = monte_carlo.collect(2 * modes, |id, row| -> Result<()> {
        let solved = solve(&mut id.rng(Stream::Auxiliary(1)))?;
        row.copy_from_slice(&[solved.eigenvalues(), solved.effective()].concat());
        Ok(())
    });
    run.whole()?.rows().map(|row| terms(&row[..modes], &row[modes..])).collect()
}

/// The runs of replicate `index`, each of at most 100 runs of the pool.
pub fn replicate(pool: &[ModalTerms], index: usize, size: usize) -> Result<ModalRuns> {
    Ok(ModalRuns::new(pool[size * index..][..size].to_vec())?)
}

pub const CHAIN_MASSES: usize = 20;

/// The transmissibility from the base to the first mass, with all modes.
pub fn chain(masses: &[f64], springs: &[f64]) -> Result<ModalTerms> {
    let entries = springs
        .iter()
        .enumerate()
        .flat_map(|(k, &spring)| [(k, k, spring), (k + 1, k + 1, spring), (k + 1, k, -spring)]);
    let stiffness = SymmetricMatrix::from_triangle(CHAIN_MASSES + 1, &entries.collect::<Vec<_>>())?;
    let mass = SymmetricMatrix::from_diagonal(&[&[0.0], masses].concat())?;
    let junction = Junction::new(&stiffness, &mass, &[0], &ModeRequest::lowest(CHAIN_MASSES))?;
    Ok(junction.terms(Transfer::Transmissibility, 1, 0)?)
}

pub fn random_chain(rng: &mut SampleRng) -> Result<ModalTerms> {
    let mut draw = |law: Law| [(); CHAIN_MASSES].map(|()| rng.sample(law));
    chain(&draw(Law::gamma_with_cov(1.0, 0.1)?), &draw(Law::lognormal_with_cov(1.0, 0.1)?))
}

/// The means and coefficients of variation of E, G and ρ (Table 2).
const PROPERTIES: [(f64, f64); 3] = [(8.13e9, 0.1), (15.4e9, 0.1), (1700.0, 0.05)];

/// Elements per member.
const DIVISIONS: i32 = 4;

/// The paper's geometry is lost. This flat ladder of six bays was fitted to its frequencies.
pub struct Truss {
    /// The ends of each element, in element lengths of a chord.
    elements: Vec<[[i32; 2]; 2]>,
    fields: Vec<RandomField>,
}

fn position([x, y]: [i32; 2]) -> [f64; 3] {
    [x, y, 0].map(|steps| f64::from(steps) / f64::from(DIVISIONS))
}

impl Truss {
    pub fn new() -> Result<Self> {
        let posts = (0..=6).map(|x| ([x, 0], [0, 1]));
        let bays = (0..6).flat_map(|x| [([x, 0], [1, 0]), ([x, 1], [1, 0]), ([x, 0], [1, 1])]);
        let divided = |(start, along): ([i32; 2], [i32; 2])| {
            (0..DIVISIONS)
                .map(move |k| [k, k + 1].map(|k| [0, 1].map(|i| DIVISIONS * start[i] + k * along[i])))
        };
        let elements: Vec<_> = posts.chain(bays).flat_map(divided).collect();
        let midpoints: Vec<[f64; 3]> =
            elements.iter().map(|[a, b]| position([a[0] + b[0], a[1] + b[1]]).map(|x| x / 2.0)).collect();
        let field =
            |&(mean, cov)| Ok(RandomField::exponential(&midpoints, 0.25, Law::normal_with_cov(mean, cov)?)?);
        Ok(Self { fields: PROPERTIES.iter().map(field).collect::<Result<_>>()?, elements })
    }

    pub fn lines(&self) -> Vec<[[f64; 2]; 2]> {
        self.elements.iter().map(|ends| ends.map(position).map(|[x, y, _]| [x, y])).collect()
    }

    pub fn nominal(&self, request: &ModeRequest) -> Result<ModalTerms> {
        self.solve(&PROPERTIES.map(|(mean, _)| vec![mean; self.elements.len()]), request)
    }

    pub fn random(&self, rng: &mut SampleRng, modes: usize) -> Result<ModalTerms> {
        self.solve(&[0, 1, 2].map(|field| rng.sample(&self.fields[field])), &ModeRequest::lowest(modes))
    }

    /// The transmissibility along y, from the corners to the second node of the lower chord.
    fn solve(&self, [young, shear, density]: &[Vec<f64>; 3], request: &ModeRequest) -> Result<ModalTerms> {
        let inner = 0.08_f64;
        let outer = 0.083_f64;
        let inertia = PI / 4.0 * (outer.powi(4) - inner.powi(4));
        let tube = Section::new(PI * (outer * outer - inner * inner), inertia, inertia, 2.0 * inertia)?
            .with_shear_factor(0.53)?;
        let mut model = Model::new();
        let mut nodes = std::collections::BTreeMap::new();
        for (k, ends) in self.elements.iter().enumerate() {
            let ends = ends.map(|end| *nodes.entry(end).or_insert_with(|| model.node(position(end))));
            let material = Material::from_moduli(young[k], shear[k], density[k])?;
            model.add("truss", Element::beam(ends, material, tube, BeamTheory::Timoshenko))?;
        }
        let junction = model.node([3.0, 0.5, 0.0]);
        for corner in [[0, 0], [0, 1], [6, 0], [6, 1]] {
            model.rigid_link(junction, nodes[&corner.map(|x| x * DIVISIONS)])?;
        }
        let held: Vec<Direction> =
            Direction::ALL.into_iter().filter(|&direction| direction != Direction::Y).collect();
        model.fix(junction, &held)?;
        let assembly = model.assemble()?;
        let row = |node| assembly.row(Dof { node, direction: Direction::Y }).context("the DOF is not free");
        let output = row(nodes[&[DIVISIONS, 0]])?;
        let input = row(junction)?;
        let modes = Junction::new(assembly.stiffness(), assembly.mass(), &[input], request)?;
        Ok(modes.terms(Transfer::Transmissibility, output, input)?)
    }
}
