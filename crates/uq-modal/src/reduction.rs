use std::sync::OnceLock;

use uq_linalg::dense::product;
use uq_linalg::faer::concat;
use uq_linalg::{Mat, MatRef, ModeRequest, Modes, Pencil};

use crate::enriched::Enriched;
use crate::error::expect_size;
use crate::projection::Projection;
use crate::static_shapes::{ExtraModes, StaticShapes};
use crate::{Damping, Error, Load, ModalModel, Motion, Structure};

/// A structure together with its modes and its modal model.
///
/// It also turns a changed structure into a modal model, by either way of Soize 2010, section 2.2:
/// [`project`](Self::project) or [`solve_again`](Self::solve_again).
#[derive(Clone, Debug)]
pub struct Reduction {
    pub(crate) structure: Structure,
    pub(crate) modes: Modes,
    /// The static displacements that the modes leave out, a column per load.
    pub(crate) residuals: Mat<f64>,
    pub(crate) dampers: StaticShapes,
    /// Made when needed, where the modes came from another process.
    pencil: OnceLock<Result<Pencil, uq_linalg::Error>>,
    model: ModalModel,
}

impl Reduction {
    pub(crate) fn new(structure: Structure, request: &ModeRequest) -> Result<Self, Error> {
        let pencil = Pencil::new(&structure.stiffness, &structure.held(&structure.mass))?;
        let modes = pencil.modes(request)?;
        let residuals = residuals(&structure, &pencil, &modes)?;
        let dampers = StaticShapes::of_dampers(&structure, &pencil, &modes, &residuals)?;
        let model = reduce(&structure, &modes, modes.shapes(), &residuals, &dampers.shapes)?;
        Ok(Self { structure, modes, residuals, dampers, pencil: Ok(pencil).into(), model })
    }

    /// What another process needs to have this reduction without solving.
    #[doc(hidden)]
    pub fn pack(&self) -> Vec<u8> {
        self.modes.pack(concat![[self.residuals, self.dampers.forces, self.dampers.shapes]].as_ref())
    }

    #[doc(hidden)]
    pub fn unpack(structure: Structure, bytes: &[u8]) -> Result<Self, Error> {
        let (modes, columns) = Modes::unpack(bytes);
        let (residuals, of_dampers) = columns.split_at_col(structure.loads.len());
        let (forces, shapes) = of_dampers.split_at_col(of_dampers.ncols() / 2);
        let residuals = residuals.to_owned();
        let dampers = StaticShapes { forces: forces.to_owned(), shapes: shapes.to_owned() };
        let model = reduce(&structure, &modes, modes.shapes(), &residuals, &dampers.shapes)?;
        Ok(Self { structure, modes, residuals, dampers, pencil: OnceLock::new(), model })
    }

    /// The modal model.
    pub fn model(&self) -> &ModalModel {
        &self.model
    }

    /// The modes, with their shapes on every row.
    pub fn modes(&self) -> &Modes {
        &self.modes
    }

    /// The structure that was reduced.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The modal model of a changed structure within the span of the nominal modes.
    ///
    /// It needs no sparse solve, but its frequencies are upper bounds that grow loose when the
    /// change is large and local. The static correction keeps its nominal shape.
    ///
    /// # Errors
    ///
    /// If the changed structure has other sizes, or is not positive definite on the modes.
    pub fn project(&self, changed: &Structure) -> Result<ModalModel, Error> {
        self.check_like(changed)?;
        if self.dampers.count() > 0 {
            let basis = Enriched::basis(self, &[])?;
            return Enriched::of(self, changed, &basis)?.solve(changed, &[]);
        }
        Projection::of(self, changed)?.diagonalise(changed, self.modes.rigid_count())
    }

    /// The modal model of a changed structure on as many of its own modes, with their signs
    /// following the nominal ones.
    ///
    /// # Errors
    ///
    /// If the changed structure has other sizes, or its modes cannot be found.
    pub fn solve_again(&self, changed: &Structure) -> Result<ModalModel, Error> {
        self.check_like(changed)?;
        let rigid = self.modes.rigid_count();
        let pencil = self.pencil()?.with_matrices(&changed.stiffness, &changed.held(&changed.mass))?;
        let request = ModeRequest::lowest(self.model.omega().len() - rigid).with_rigid_count(rigid);
        let modes = pencil.modes(&request)?;
        let momenta = changed.mass.times(modes.shapes())?;
        let mut shapes = modes.shapes().to_owned();
        for mode in 0..shapes.ncols() {
            let overlap = product(self.modes.shapes().subcols(mode, 1).transpose(), momenta.subcols(mode, 1));
            shapes.col_as_slice_mut(mode).iter_mut().for_each(|entry| *entry *= overlap[(0, 0)].signum());
        }
        let dampers = StaticShapes::under(self.dampers.forces.clone(), &pencil, &modes)?;
        reduce(changed, &modes, shapes.as_ref(), &residuals(changed, &pencil, &modes)?, &dampers.shapes)
    }

    pub(crate) fn pencil(&self) -> Result<&Pencil, Error> {
        let structure = &self.structure;
        let factorise = || Pencil::new(&structure.stiffness, &structure.held(&structure.mass));
        Ok(self.pencil.get_or_init(factorise).as_ref().map_err(Clone::clone)?)
    }

    fn check_like(&self, changed: &Structure) -> Result<(), Error> {
        expect_size("the size of the changed structure", changed.mass.size(), self.structure.mass.size())?;
        expect_size("the number of its loads", changed.loads.len(), self.structure.loads.len())
    }
}

fn residuals(structure: &Structure, pencil: &Pencil, modes: &Modes) -> Result<Mat<f64>, Error> {
    Ok(match structure.static_correction {
        true => pencil.residual_displacements(modes, structure.all_forces()?.as_ref())?,
        false => Mat::zeros(structure.mass.size(), structure.loads.len()),
    })
}

/// The model on the modes' `shapes` and on `static_shapes`, which the modes leave out.
pub(crate) fn reduce(
    structure: &Structure,
    modes: &Modes,
    shapes: MatRef<'_, f64>,
    residuals: &Mat<f64>,
    static_shapes: &Mat<f64>,
) -> Result<ModalModel, Error> {
    let mut omega = modes.omega();
    let mode_count = omega.len();
    let extra = ExtraModes::of(
        structure.stiffness.project(static_shapes.as_ref())?.as_ref(),
        structure.mass.project(static_shapes.as_ref())?.as_ref(),
        omega.last().copied().unwrap_or(0.0),
    )?;
    omega.extend(&extra.omega);
    let basis = concat![[shapes, product(static_shapes.as_ref(), extra.mixtures.as_ref())]];

    let mut damping = structure.damping.try_map(|matrix| matrix.project(basis.as_ref()))?;
    if let Damping::Ratios(ratios) = &mut damping {
        let last = ratios.last().copied().unwrap_or(0.0);
        ratios.extend(extra.omega.iter().map(|_| last));
    }
    let loads = product(basis.transpose(), structure.all_forces()?.as_ref());
    let observed = structure.observe(basis.as_ref());
    let mut correction = structure.observe(residuals.as_ref());
    extra.relieve(&mut correction, observed.get(.., mode_count..), loads.get(mode_count.., ..));

    let mut model = ModalModel::new(omega, damping, loads, observed.transpose().to_owned())?;
    model.static_shapes = extra.omega.len();
    declare_bases(model.with_static_correction(correction)?, structure)
}

/// Turns the modal inertia forces of base loads into participation factors, and marks them.
pub(crate) fn declare_bases(mut model: ModalModel, structure: &Structure) -> Result<ModalModel, Error> {
    for (index, load) in structure.loads.iter().enumerate() {
        if let Load::Base { influence, motion } = load {
            model.loads.col_as_slice_mut(index).iter_mut().for_each(|entry| *entry = -*entry);
            let mut carried =
                structure.observe(MatRef::from_column_major_slice(influence, influence.len(), 1));
            if *motion == Motion::Relative {
                carried.fill(0.0);
            }
            model = model.with_base_load(index, carried.col_as_slice(0).to_vec())?;
        }
    }
    Ok(model)
}
