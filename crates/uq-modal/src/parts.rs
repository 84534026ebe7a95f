use uq_linalg::{Mat, SymmetricMatrix};
use uq_stats::Law;

use crate::enriched::Enriched;
use crate::error::{expect_size, non_negative, positive};
use crate::projection::{Projection, Terms, basis};
use crate::{Error, ModalModel, Reduction, Structure};

/// A share of the structure's stiffness or mass, at full size, that one parameter multiplies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Part {
    /// A share of the stiffness matrix.
    Stiffness(SymmetricMatrix),
    /// A share of the mass matrix.
    Mass(SymmetricMatrix),
}

/// The modes on which a changed structure is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartBasis {
    /// The nominal modes, as in [`Reduction::project`].
    Fixed,
    /// Its own modes, as in [`Reduction::solve_again`].
    PerDraw,
}

/// The structures `K + Σ (xᵢ − 1) Kᵢ`, `M + Σ (xⱼ − 1) Mⱼ`, with each part projected only once.
#[derive(Clone, Debug)]
pub struct ScaledParts {
    reduction: Reduction,
    nominal: Projected,
    parts: Vec<(Part, Terms)>,
}

#[derive(Clone, Debug)]
enum Projected {
    OnModes(Projection),
    Enriched(Enriched),
}

/// How far one natural frequency on the fixed basis lies above the true one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BasisError {
    /// The excess, as a share of the true frequency.
    pub share: f64,
    /// The true angular frequency.
    pub omega: f64,
}

/// The normal germ at either end of a law's 95 % range.
const RANGE_GERM: f64 = 1.96;

impl ScaledParts {
    /// Checks the parts by [`Structure::check_parts`] and projects them on the nominal modes.
    ///
    /// # Errors
    ///
    /// As for [`Structure::check_parts`].
    pub fn new(reduction: Reduction, parts: Vec<Part>) -> Result<Self, Error> {
        if reduction.dampers.count() > 0 {
            let spreads = vec![0.0; parts.len()];
            return Self::enriched(reduction, parts, &spreads);
        }
        reduction.structure.check_parts(&parts)?;
        let nominal = Projected::OnModes(Projection::of(&reduction, &reduction.structure)?);
        Self::on(&basis(&reduction), nominal, reduction, parts)
    }

    /// The same on a fixed basis that also holds the static shapes which the parts' changes call
    /// for. A mount or a joint needs them. Each draw still has as many modes as the nominal model.
    ///
    /// `spreads` says how far each scale, or its inverse, may lie from 1. It decides which shapes
    /// are worth keeping.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and if there is not one spread, zero or more, for each part.
    pub fn enriched(reduction: Reduction, parts: Vec<Part>, spreads: &[f64]) -> Result<Self, Error> {
        expect_size("the number of spreads", spreads.len(), parts.len())?;
        spreads.iter().try_for_each(|&spread| non_negative("the spread of a part", spread))?;
        reduction.structure.check_parts(&parts)?;
        let basis = Enriched::basis(&reduction, &Vec::from_iter(parts.iter().zip(spreads.iter().copied())))?;
        let nominal = Projected::Enriched(Enriched::of(&reduction, &reduction.structure, &basis)?);
        Self::on(&basis, nominal, reduction, parts)
    }

    /// The spread that [`enriched`](Self::enriched) needs for a scale of this law: how far the scale or
    /// its inverse lies from 1 at the ends of its 95 % range.
    pub fn spread_of(law: &Law) -> f64 {
        let distance = |scale: f64| (scale - 1.0).abs() / scale.clamp(1e-3, 1.0);
        distance(law.at_normal_germ(-RANGE_GERM)).max(distance(law.at_normal_germ(RANGE_GERM)))
    }

    /// The reduction of the nominal structure.
    pub fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    /// The worst error of the fixed basis, with alternate parts at opposite ends of the 95 % ranges of
    /// their `laws`. Only the lower half of the modes counts: the upper half of any truncated basis is
    /// loose, and responses rest on the lower.
    ///
    /// # Errors
    ///
    /// As for [`at`](Self::at).
    pub fn fixed_basis_error(&self, laws: &[Law]) -> Result<BasisError, Error> {
        let mut worst = BasisError::default();
        for parity in 0..2 {
            let germs = (parity..).map(|k: usize| if k.is_multiple_of(2) { -RANGE_GERM } else { RANGE_GERM });
            let scales: Vec<f64> =
                laws.iter().zip(germs).map(|(law, germ)| law.at_normal_germ(germ)).collect();
            let fixed = self.at(&scales, PartBasis::Fixed)?;
            let solved = self.at(&scales, PartBasis::PerDraw)?;
            let lower_half = (solved.omega().len() + solved.rigid_count()).div_ceil(2);
            let pairs = fixed.omega().iter().zip(solved.omega());
            for (fixed, &omega) in pairs.take(lower_half).skip(solved.rigid_count()) {
                let share = fixed / omega - 1.0;
                if share > worst.share {
                    worst = BasisError { share, omega };
                }
            }
        }
        Ok(worst)
    }

    fn on(
        basis: &Mat<f64>,
        nominal: Projected,
        reduction: Reduction,
        parts: Vec<Part>,
    ) -> Result<Self, Error> {
        let project = |part: Part| {
            let terms = match &part {
                Part::Stiffness(matrix) => Terms::of_stiffness(basis, &reduction.structure, matrix)?,
                Part::Mass(matrix) => Terms::of_mass(basis, &reduction.structure, matrix)?,
            };
            Ok((part, terms))
        };
        let parts = parts.into_iter().map(project).collect::<Result<_, Error>>()?;
        Ok(Self { nominal, parts, reduction })
    }

    /// The modal model for one positive scale per part.
    ///
    /// # Errors
    ///
    /// If the scales are not such, or the changed structure cannot be solved.
    pub fn at(&self, scales: &[f64], basis: PartBasis) -> Result<ModalModel, Error> {
        expect_size("the number of scales", scales.len(), self.parts.len())?;
        scales.iter().try_for_each(|&scale| positive("the scale of a part", scale))?;
        let nominal = &self.reduction.structure;
        let changes = scales.iter().map(|scale| scale - 1.0).zip(&self.parts);
        match (basis, &self.nominal) {
            (PartBasis::Fixed, Projected::OnModes(projection)) => {
                let mut projection = projection.clone();
                changes.for_each(|(change, (_, terms))| projection.terms.add(change, terms));
                projection.diagonalise(nominal, self.reduction.modes.rigid_count())
            }
            (PartBasis::Fixed, Projected::Enriched(enriched)) => {
                enriched.solve(nominal, &Vec::from_iter(changes.map(|(change, (_, terms))| (change, terms))))
            }
            (PartBasis::PerDraw, _) => {
                let [stiffness, mass] = nominal.plus(changes.map(|(change, (part, _))| (change, part)))?;
                let mut changed = nominal.clone();
                changed.stiffness = nominal.held(&stiffness).into_owned();
                changed.mass = mass;
                self.reduction.solve_again(&changed)
            }
        }
    }
}

impl Structure {
    /// Checks that each part is positive semi-definite and that together they do not exceed the
    /// whole, so that any positive scales give a sound structure.
    ///
    /// # Errors
    ///
    /// If either does not hold, or a part has another size than the structure.
    pub fn check_parts(&self, parts: &[Part]) -> Result<(), Error> {
        for (part, Part::Stiffness(matrix) | Part::Mass(matrix)) in parts.iter().enumerate() {
            expect_size("the size of a part", matrix.size(), self.mass.size())?;
            matrix.check_semi_definite().map_err(|cause| Error::Part { part, cause })?;
        }
        let rests = self.plus(parts.iter().map(|part| (-1.0, part)))?;
        for ((rest, whole), matrix) in
            rests.iter().zip([&self.stiffness, &self.mass]).zip(["stiffness", "mass"])
        {
            if rest == whole {
                continue;
            }
            // Parts that make up the whole leave only the rounding of their files.
            let slack = SymmetricMatrix::from_diagonal(&whole.diagonal())?;
            let eased = SymmetricMatrix::combination(&[(1.0, rest), (1e-5, &slack)])?;
            match self.held(&eased).check_semi_definite() {
                Err(uq_linalg::Error::Indefinite { row, .. }) => {
                    return Err(Error::PartsExceedWhole { matrix, row });
                }
                other => other?,
            }
        }
        Ok(())
    }

    /// The stiffness and the mass with multiples of parts added.
    fn plus<'a>(
        &'a self,
        changes: impl Iterator<Item = (f64, &'a Part)>,
    ) -> Result<[SymmetricMatrix; 2], Error> {
        let mut stiffness = vec![(1.0, &self.stiffness)];
        let mut mass = vec![(1.0, &self.mass)];
        for (change, part) in changes {
            match part {
                Part::Stiffness(matrix) => stiffness.push((change, matrix)),
                Part::Mass(matrix) => mass.push((change, matrix)),
            }
        }
        Ok([SymmetricMatrix::combination(&stiffness)?, SymmetricMatrix::combination(&mass)?])
    }
}
