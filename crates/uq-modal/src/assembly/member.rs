//! A component in its place, with its damping and its uncertainty.

use uq_linalg::dense::{add_product, product};
use uq_linalg::{Mat, MatRef};
use uq_stats::rand::RngExt;
use uq_stats::{Law, SampleId, SampleRng, Stream};

use super::{Component, ComponentDamping};
use crate::error::{expect_size, non_negative, require};
use crate::germ::{DAMPING, Germ, MASS, STIFFNESS};
use crate::{Error, ErrorSize, RandomModel};

/// What is uncertain about one [`Member`]. Its rigid-body mass is exact, and its rigid-body stiffness zero,
/// in every draw.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Variation {
    /// Of its elastic mass.
    pub mass: ErrorSize,
    /// Of its damping.
    pub damping: ErrorSize,
    /// Of its stiffness.
    pub stiffness: ErrorSize,
    /// A further coefficient of variation of each fixed-interface frequency, independent of the others.
    pub frequency_cov: f64,
    /// The law of a factor on its whole stiffness.
    pub stiffness_scale: Option<Law>,
    /// Whether one random matrix couples the boundary's stiffness to the modes'. That inflates the forces at a
    /// redundant interface, so by default each has its own.
    pub couples_interface: bool,
}

impl Variation {
    /// Whether anything varies.
    pub fn is_random(&self) -> bool {
        let varies =
            |size| matches!(size, ErrorSize::Dispersion(size) | ErrorSize::Scatter(size) if size != 0.0);
        [self.mass, self.damping, self.stiffness].into_iter().any(varies)
            || self.frequency_cov > 0.0
            || self.stiffness_scale.is_some()
    }
}

/// A component or a joint of an [`Assembly`](super::Assembly).
#[derive(Clone, Debug)]
pub struct Member {
    pub(super) component: Component,
    /// The assembly's coordinate for each of the component's.
    pub(super) coordinates: Vec<usize>,
    pub(super) damping_ratio: f64,
    variation: Variation,
    mass_germ: Option<Germ>,
    /// For each [`ComponentDamping`].
    damping_germs: [Option<Germ>; 2],
    /// With the first row of the factor that each takes.
    stiffness_germs: Vec<(usize, Germ)>,
    frequency_law: Option<Law>,
}

/// The random numbers of one member in one sample.
#[derive(Clone, Copy)]
pub(super) struct Dice {
    pub id: SampleId,
    pub member: usize,
}

impl Dice {
    fn rng(self, source: u32) -> SampleRng {
        self.id.rng(Stream::Model(4 * self.member as u32 + source))
    }
}

impl Member {
    /// `dofs` numbers its boundary DOFs. Members that have the same number share that DOF.
    ///
    /// # Errors
    ///
    /// If there is not one number for each boundary DOF, or the damping ratio is negative.
    pub fn new(component: Component, dofs: Vec<usize>, damping_ratio: f64) -> Result<Self, Error> {
        expect_size("the number of boundary DOFs", dofs.len(), component.boundary)?;
        non_negative("the damping ratio", damping_ratio)?;
        let (variation, mass_germ, damping_germs, stiffness_germs, frequency_law) = Default::default();
        Ok(Self {
            component,
            coordinates: dofs,
            damping_ratio,
            variation,
            mass_germ,
            damping_germs,
            stiffness_germs,
            frequency_law,
        })
    }

    /// Makes it uncertain.
    ///
    /// # Errors
    ///
    /// If a size is out of range for its number of coordinates, or the scale can be negative.
    pub fn with_variation(mut self, variation: Variation) -> Result<Self, Error> {
        let elastic = self.component.split.stiffness_factor.ncols();
        let own = self.component.size() - self.component.boundary;
        let cov = variation.frequency_cov;
        require((0.0..0.5).contains(&cov), "the scatter of the frequencies", cov, "from 0 to below 0.5")?;
        variation.stiffness_scale.map(RandomModel::check_scale).transpose()?;

        self.frequency_law = (cov > 0.0).then(|| Law::gamma_with_cov(1.0, 2.0 * cov)).transpose()?;
        self.mass_germ = Germ::new(MASS, elastic, variation.mass)?;
        self.damping_germs =
            [Germ::new(DAMPING, elastic, variation.damping)?, Germ::new(DAMPING, own, variation.damping)?];
        let cut = if variation.couples_interface { elastic } else { own };
        self.stiffness_germs.clear();
        for (first, size) in [(0, cut), (cut, elastic - cut)] {
            self.stiffness_germs
                .extend(Germ::new(STIFFNESS, size, variation.stiffness)?.map(|germ| (first, germ)));
        }
        Ok(Self { variation, ..self })
    }

    /// The component.
    pub fn component(&self) -> &Component {
        &self.component
    }

    /// What is uncertain about it.
    pub fn variation(&self) -> &Variation {
        &self.variation
    }

    /// Its rows of some motions of the assembly.
    pub(super) fn local(&self, motions: MatRef<'_, f64>) -> Mat<f64> {
        Mat::from_fn(self.coordinates.len(), motions.ncols(), |row, col| {
            motions[(self.coordinates[row], col)]
        })
    }

    /// A draw's `Fᵀ motions`, from the nominal one.
    pub(super) fn strains(&self, nominal: &Mat<f64>, motions: &Mat<f64>, dice: Option<Dice>) -> Mat<f64> {
        let mut strains = nominal.clone();
        let Some(dice) = dice else { return strains };
        let mut rng = dice.rng(3);
        let scale = self.variation.stiffness_scale.map(|law| rng.sample(law).sqrt());
        if let Some(law) = self.frequency_law {
            let (_, factor) = self.component.split.stiffness_factor.split_at_row(self.component.boundary);
            let mut changes = factor.to_owned();
            for mut row in changes.row_iter_mut() {
                row *= rng.sample(law).sqrt() - 1.0;
            }
            add_product(
                strains.as_mut(),
                1.0,
                changes.transpose(),
                motions.split_at_row(self.component.boundary).1,
            );
        }
        let mut rng = dice.rng(2);
        for (first, germ) in &self.stiffness_germs {
            let drawn = germ.times(&mut rng, strains.subrows(*first, germ.size()));
            strains.subrows_mut(*first, germ.size()).copy_from(drawn);
        }
        if let Some(scale) = scale {
            strains *= scale;
        }
        strains
    }

    /// A draw's `Gᵀ motions`, from the nominal one.
    pub(super) fn inertias(&self, nominal: &Mat<f64>, dice: Option<Dice>) -> Mat<f64> {
        match self.mass_germ.as_ref().zip(dice) {
            Some((germ, dice)) => germ.times(&mut dice.rng(0), nominal.as_ref()),
            None => nominal.clone(),
        }
    }

    /// A draw's factor of the damping of some modes, from the factor without a modelling error.
    pub(super) fn dissipations(
        &self,
        kind: ComponentDamping,
        certain: Mat<f64>,
        dice: Option<Dice>,
    ) -> Mat<f64> {
        match self.damping_germs[kind as usize].as_ref().zip(dice) {
            Some((germ, dice)) => germ.times(&mut dice.rng(1), certain.as_ref()),
            None => certain,
        }
    }

    /// The factor of the fixed-interface damping of `motions · shapes`.
    pub(super) fn modal_dampers(&self, motions: MatRef<'_, f64>, shapes: MatRef<'_, f64>) -> Mat<f64> {
        let boundary = self.component.boundary;
        let mut dampers = product(motions.split_at_row(boundary).1, shapes);
        for (own, omega) in self.component.fixed_interface_omega().into_iter().enumerate() {
            let mass = self.component.mass[(boundary + own, boundary + own)];
            let mut row = dampers.row_mut(own);
            row *= if mass > 0.0 { (2.0 * self.damping_ratio * omega * mass).sqrt() } else { 0.0 };
        }
        dampers
    }
}
