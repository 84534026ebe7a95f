//! Natural frequencies as an output. The state is the list of eigenvalues.

use std::ops::Range;

use uq_linalg::dense::{product, symmetric_eigen};
use uq_linalg::tracking::{clusters, follow};
use uq_linalg::{Mat, MatRef, ModeRequest, Modes, Pencil, SymmetricMatrix};
use uq_stats::MonteCarlo;

use crate::basis::project_parts;
use crate::error::require;
use crate::output::{Output, Slope, Solution, affine};
use crate::propagation::propagate;
use crate::{Error, Intervals, LokModel, LokOptions, Tracking};

/// A direction without mass gets this frequency, squared and over the highest nominal one's.
const STIFFEST: f64 = 1e7;

pub(crate) struct Frequencies<'a> {
    model: &'a LokModel,
    mass: &'a SymmetricMatrix,
    pencil: Pencil,
    /// Those asked for, and some more that may cross them.
    modes: Modes,
    count: usize,
    clusters: Vec<Range<usize>>,
    /// `Φᵀ K_E Φ` of each cluster, by part: twice the strain energies.
    energies: Vec<Vec<Mat<f64>>>,
    slopes: Vec<Vec<Slope>>,
    /// `M Φ` of the clusters, if modes are followed by shape.
    momenta: Option<Mat<f64>>,
}

/// Eq. 6, on a basis that is orthonormal in mass so that its mass matrix is the identity.
pub(crate) struct Reduced {
    nominal: Mat<f64>,
    parts: Vec<Mat<f64>>,
    overlaps: Option<Mat<f64>>,
}

/// `wanted` elastic modes, or all that there are if those number at least `needed`.
fn solve_up_to(
    pencil: &Pencil,
    needed: usize,
    wanted: usize,
    rigid_count: Option<usize>,
) -> Result<Modes, Error> {
    let mut count = wanted;
    loop {
        let request = ModeRequest::lowest(count);
        match pencil.modes(&rigid_count.map_or(request, |rigid| request.with_rigid_count(rigid))) {
            Err(uq_linalg::Error::TooFewModes { available, .. }) if count > needed => {
                count = available.clamp(needed, count - 1)
            }
            solved => return Ok(solved?),
        }
    }
}

fn elastic(modes: &Modes) -> (&[f64], MatRef<'_, f64>) {
    (&modes.eigenvalues()[modes.rigid_count()..], modes.shapes().split_at_col(modes.rigid_count()).1)
}

/// `count` elastic modes, and a guard of higher ones that ends beyond the last repeated mode.
fn solve_with_guard(pencil: &Pencil, count: usize, rigid_count: Option<usize>) -> Result<Modes, Error> {
    require(count > 0, "the number of modes", 0.0, "at least 1")?;
    let mut guard = (count / 2).clamp(4, 20);
    loop {
        let modes = solve_up_to(pencil, count, count.saturating_add(guard), rigid_count)?;
        let is_within = |cluster: &Range<usize>| cluster.end < count + guard;
        if modes.next_omega().is_none() || clusters(elastic(&modes).0, count).iter().all(is_within) {
            return Ok(modes);
        }
        guard *= 2;
    }
}

/// The nominal modes of a [`LokModel`], from which the intervals on its frequencies start.
#[derive(Clone, Debug)]
pub struct NominalModes<'a> {
    model: &'a LokModel,
    mass: &'a SymmetricMatrix,
    pencil: Pencil,
    guarded: Modes,
    count: usize,
}

impl<'a> NominalModes<'a> {
    pub(crate) fn solve(
        model: &'a LokModel,
        mass: &'a SymmetricMatrix,
        request: &ModeRequest,
    ) -> Result<Self, Error> {
        let pencil = Pencil::new(&model.stiffness, mass)?;
        let stated_rigid = request.rigid_count();
        let Some(omega) = request.top_omega() else {
            let count = request.count().unwrap_or(0);
            let guarded = solve_with_guard(&pencil, count, stated_rigid)?;
            return Ok(Self { model, mass, pencil, guarded, count });
        };
        // Only a solve tells how many of the modes counted are rigid.
        let total = pencil.count_up_to(omega)?;
        let assumed = total.saturating_sub(stated_rigid.unwrap_or(0)).max(1);
        let first_try = solve_with_guard(&pencil, assumed, stated_rigid);
        let rigid_count = match &first_try {
            Ok(modes) => modes.rigid_count(),
            Err(_) => pencil.modes(request)?.rigid_count(),
        };
        let count = total.saturating_sub(rigid_count);
        let guarded = match count {
            0 => return Err(Error::NoElasticMode),
            _ if count == assumed => first_try?,
            _ => solve_with_guard(&pencil, count, stated_rigid)?,
        };
        Ok(Self { model, mass, pencil, guarded, count })
    }

    /// The modes that were asked for.
    pub fn modes(&self) -> Modes {
        self.guarded.lowest(self.count)
    }

    /// Intervals on the angular frequencies of the elastic ones.
    ///
    /// # Errors
    ///
    /// If the options are unsound, or a changed structure cannot be solved.
    pub fn intervals(self, options: &LokOptions, monte_carlo: MonteCarlo<'_>) -> Result<Intervals, Error> {
        options.check()?;
        propagate(self.model, &Frequencies::new(self, options)?, options, monte_carlo)
    }
}

impl<'a> Frequencies<'a> {
    fn new(nominal: NominalModes<'a>, options: &LokOptions) -> Result<Self, Error> {
        let NominalModes { model, mass, pencil, guarded: modes, count } = nominal;
        let clusters = clusters(elastic(&modes).0, count);
        let shapes = elastic(&modes).1.subcols(0, clusters[clusters.len() - 1].end);
        let projected = project_parts(model, shapes)?;
        let block = |cluster: &Range<usize>, part: &Mat<f64>| {
            part.submatrix(cluster.start, cluster.start, cluster.len(), cluster.len()).to_owned()
        };
        let energies: Vec<Vec<Mat<f64>>> = clusters
            .iter()
            .map(|cluster| projected.iter().map(|part| block(cluster, part)).collect())
            .collect();
        let mut slopes = Vec::new();
        for (cluster, parts) in clusters.iter().zip(&energies) {
            let slope = |energy: &Mat<f64>| {
                let rates = symmetric_eigen(energy.as_ref())?.values;
                Ok(Slope { rising: [rates[0].max(0.0), rates[rates.len() - 1].max(0.0)], falling: 0.0 })
            };
            slopes
                .resize(cluster.end.min(count), parts.iter().map(slope).collect::<Result<Vec<_>, Error>>()?);
        }
        let momenta = (options.tracking == Tracking::Shape).then(|| mass.times(shapes)).transpose()?;
        Ok(Self { model, mass, pencil, count, clusters, energies, slopes, momenta, modes })
    }

    /// The state among ascending eigenvalues, and whether more of them could not change it.
    fn pick(&self, eigenvalues: &[f64], overlaps: Option<Mat<f64>>) -> (Solution, bool) {
        let (ranks, certain) = overlaps
            .map_or(((0..self.count).collect(), true), |overlaps| follow(&self.clusters, overlaps.as_ref()));
        let highest = ranks[..self.count].iter().copied().max().unwrap_or(0);
        (
            Solution {
                state: ranks[..self.count].iter().map(|&rank| eigenvalues[rank]).collect(),
                gauges: eigenvalues[..=highest].to_vec(),
            },
            certain,
        )
    }
}

impl Output for Frequencies<'_> {
    type Reduced = Reduced;

    fn nominal(&self) -> &[f64] {
        &elastic(&self.modes).0[..self.count]
    }

    fn slopes(&self) -> &[Vec<Slope>] {
        &self.slopes
    }

    /// Eq. 4; the shift of a repeated mode is an eigenproblem on its span.
    fn first_order(&self, changes: &[Vec<f64>; 2]) -> Result<Vec<f64>, Error> {
        let nominal = elastic(&self.modes).0;
        let mut bounds = Vec::with_capacity(2 * self.count);
        for (side, changes) in changes.iter().enumerate() {
            for (cluster, energies) in self.clusters.iter().zip(&self.energies) {
                if cluster.len() == 1 {
                    bounds.push(
                        nominal[cluster.start]
                            + energies
                                .iter()
                                .zip(changes)
                                .map(|(energy, change)| change * energy[(0, 0)])
                                .sum::<f64>(),
                    );
                } else {
                    let own = Mat::from_fn(cluster.len(), cluster.len(), |i, j| {
                        if i == j { nominal[cluster.start + i] } else { 0.0 }
                    });
                    bounds.extend(symmetric_eigen(affine(&own, energies, changes).as_ref())?.values);
                }
            }
            bounds.truncate((side + 1) * self.count);
        }
        Ok(bounds)
    }

    fn bounds(&self, soft: &[f64], stiff: &[f64]) -> Vec<f64> {
        [soft, stiff].concat()
    }

    fn solve(&self, changes: &[f64]) -> Result<(Solution, Mat<f64>), Error> {
        let pencil = self.pencil.with_matrices(&self.model.changed(changes)?, self.mass)?;
        let needed = self.momenta.as_ref().map_or(self.count, Mat::ncols);
        let mut wanted = if self.momenta.is_some() { elastic(&self.modes).0.len() } else { needed };
        loop {
            let modes = solve_up_to(&pencil, needed, wanted, Some(self.modes.rigid_count()))?;
            let (eigenvalues, shapes) = elastic(&modes);
            let (solution, certain) = self
                .pick(eigenvalues, self.momenta.as_ref().map(|momenta| product(momenta.transpose(), shapes)));
            if certain || modes.next_omega().is_none() {
                let vectors = shapes.subcols(0, solution.gauges.len()).to_owned();
                return Ok((solution, vectors));
            }
            wanted *= 2;
        }
    }

    fn ranked<'a>(&self, solution: &'a Solution) -> &'a [f64] {
        &solution.gauges[..self.count]
    }

    fn vectors(&self) -> MatRef<'_, f64> {
        elastic(&self.modes).1
    }

    fn flexibility(&self, loads: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        Ok(self.pencil.residual_displacements(&self.modes, loads)?)
    }

    fn reduce(&self, basis: MatRef<'_, f64>) -> Result<Reduced, Error> {
        let masses = symmetric_eigen(self.mass.project(basis)?.as_ref())?;
        let lightest = 1.0 / (STIFFEST * self.nominal()[self.count - 1]);
        let size = basis.ncols();
        let eigenvalue = |k: usize| 1.0 / masses.values[k].max(lightest);
        let basis = product(
            basis,
            Mat::from_fn(size, size, |i, k| masses.vectors[(i, k)] * eigenvalue(k).sqrt()).as_ref(),
        );
        Ok(Reduced {
            nominal: Mat::from_fn(size, size, |i, k| if i == k { eigenvalue(k) } else { 0.0 }),
            parts: project_parts(self.model, basis.as_ref())?,
            overlaps: self.momenta.as_ref().map(|momenta| product(momenta.transpose(), basis.as_ref())),
        })
    }

    fn solve_reduced(&self, reduced: &Reduced, changes: &[f64]) -> Result<Solution, Error> {
        let eigen = symmetric_eigen(affine(&reduced.nominal, &reduced.parts, changes).as_ref())?;
        let overlaps =
            reduced.overlaps.as_ref().map(|overlaps| product(overlaps.as_ref(), eigen.vectors.as_ref()));
        Ok(Solution { state: self.pick(&eigen.values, overlaps).0.state, gauges: eigen.values })
    }

    fn error_scale(&self, _output: usize, eigenvalue: f64) -> f64 {
        2.0 * eigenvalue
    }

    fn gauge_weight(&self) -> f64 {
        0.5
    }

    fn shown(&self, eigenvalue: f64) -> f64 {
        eigenvalue.max(0.0).sqrt()
    }
}
