//! Static displacements as an output.
//!
//! With the load `f` and a unit force `c` at each row observed, the state is `fᵀK⁻¹f`, then every
//! `cᵀK⁻¹c`, then every displacement `cᵀK⁻¹f`. Between two stiffnesses the flexibility changes by a
//! positive semi-definite matrix, so the first two bound the change of the third.

use uq_linalg::dense::{cholesky, product, solve_lower};
use uq_linalg::{Mat, MatRef, ModeRequest, Pencil, SymmetricMatrix};

use crate::basis::project_parts;
use crate::error::require;
use crate::output::{Output, Slope, Solution, affine};
use crate::{Error, LokModel};

pub(crate) struct Displacements<'a> {
    model: &'a LokModel,
    /// The stiffness's diagonal, as the mass that the factorisation asks for.
    metric: SymmetricMatrix,
    pencil: Pencil,
    /// The load, then the unit forces.
    loads: Mat<f64>,
    fields: Mat<f64>,
    state: Vec<f64>,
    slopes: Vec<Vec<Slope>>,
}

pub(crate) struct Reduced {
    parts: Vec<Mat<f64>>,
    loads: Mat<f64>,
}

impl<'a> Displacements<'a> {
    pub fn new(model: &'a LokModel, forces: &[(usize, f64)], rows: &[usize]) -> Result<Self, Error> {
        let size = model.stiffness.size();
        require(!rows.is_empty(), "the number of rows observed", 0.0, "at least 1")?;
        if let Some(&row) = forces.iter().map(|force| &force.0).chain(rows).find(|&&row| row >= size) {
            return Err(Error::RowOutOfRange { row, size });
        }
        let mut loads = Mat::from_fn(size, 1 + rows.len(), |row, k| f64::from(k > 0 && rows[k - 1] == row));
        forces.iter().for_each(|&(row, force)| loads[(row, 0)] += force);
        require(loads.col(0).norm_max() != 0.0, "the load", 0.0, "other than zero")?;

        let metric = SymmetricMatrix::from_diagonal(&model.stiffness.diagonal())?;
        let pencil = Pencil::new(&model.stiffness, &metric)?;
        if pencil.modes(&ModeRequest::lowest(0))?.rigid_count() > 0 {
            return Err(Error::Free);
        }
        let fields = pencil.displacements(loads.as_ref())?;
        let energies = project_parts(model, fields.as_ref())?;
        // Over all changes within Eq. 1, vᵀ ΔK u reaches these two multiples of m.
        let slope = |energy: &Mat<f64>, k: usize| {
            let reach = (energy[(0, 0)] * energy[(k, k)]).max(0.0).sqrt().max(energy[(k, 0)].abs());
            Slope { rising: [(reach - energy[(k, 0)]) / 2.0; 2], falling: (reach + energy[(k, 0)]) / 2.0 }
        };
        let slopes =
            (1..=rows.len()).map(|k| energies.iter().map(|energy| slope(energy, k)).collect()).collect();
        Ok(Self {
            state: solution(loads.as_ref(), fields.as_ref()).state,
            model,
            metric,
            pencil,
            loads,
            fields,
            slopes,
        })
    }

    fn count(&self) -> usize {
        self.loads.ncols() - 1
    }
}

fn solution(loads: MatRef<'_, f64>, fields: MatRef<'_, f64>) -> Solution {
    let work = product(loads.transpose(), fields);
    let gauges: Vec<f64> = (0..work.nrows()).map(|k| work[(k, k)]).collect();
    Solution { state: [&gauges, &work.col_as_slice(0)[1..]].concat(), gauges }
}

impl Output for Displacements<'_> {
    type Reduced = Reduced;

    fn nominal(&self) -> &[f64] {
        &self.state[1 + self.count()..]
    }

    fn slopes(&self) -> &[Vec<Slope>] {
        &self.slopes
    }

    fn first_order(&self, [soft, stiff]: &[Vec<f64>; 2]) -> Result<Vec<f64>, Error> {
        let shift = |side, slopes: &[Slope]| {
            (0..slopes.len()).map(|part| slopes[part].term(side, [soft[part], stiff[part]])).sum::<f64>()
        };
        Ok((0..2)
            .flat_map(|side| {
                self.nominal()
                    .iter()
                    .zip(&self.slopes)
                    .map(move |(nominal, slopes)| nominal + shift(side, slopes))
            })
            .collect())
    }

    fn bounds(&self, soft: &[f64], stiff: &[f64]) -> Vec<f64> {
        let count = self.count();
        let change = |k: usize| (soft[k] - stiff[k]).max(0.0);
        let bound = |sign: f64, k: usize| {
            soft[count + k].midpoint(stiff[count + k]) + sign * (change(0) * change(k)).sqrt() / 2.0
        };
        [-1.0, 1.0].into_iter().flat_map(|sign| (1..=count).map(move |k| bound(sign, k))).collect()
    }

    fn solve(&self, changes: &[f64]) -> Result<(Solution, Mat<f64>), Error> {
        let fields = self
            .pencil
            .with_matrices(&self.model.changed(changes)?, &self.metric)?
            .displacements(self.loads.as_ref())?;
        Ok((solution(self.loads.as_ref(), fields.as_ref()), fields))
    }

    fn ranked<'a>(&self, solution: &'a Solution) -> &'a [f64] {
        &solution.state
    }

    fn vectors(&self) -> MatRef<'_, f64> {
        self.fields.as_ref()
    }

    fn flexibility(&self, loads: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        Ok(self.pencil.displacements(loads)?)
    }

    fn reduce(&self, basis: MatRef<'_, f64>) -> Result<Reduced, Error> {
        Ok(Reduced {
            parts: project_parts(self.model, basis)?,
            loads: product(basis.transpose(), self.loads.as_ref()),
        })
    }

    fn solve_reduced(&self, reduced: &Reduced, changes: &[f64]) -> Result<Solution, Error> {
        let size = reduced.loads.nrows();
        let mut whitened = reduced.loads.clone();
        solve_lower(
            cholesky(affine(&Mat::identity(size, size), &reduced.parts, changes).as_ref())?.as_ref(),
            whitened.as_mut(),
        );
        Ok(solution(whitened.as_ref(), whitened.as_ref()))
    }

    /// A displacement may be zero; the two compliances that bound it are not.
    fn error_scale(&self, output: usize, value: f64) -> f64 {
        (self.state[0] * self.state[1 + output]).sqrt().max(value.abs())
    }

    fn sides_behind(&self, _end: usize) -> std::ops::Range<usize> {
        0..2
    }

    fn gauge_weight(&self) -> f64 {
        1.0
    }

    fn shown(&self, displacement: f64) -> f64 {
        displacement
    }
}
