//! One draw of an assembly: its modes, their damping, and its transfer functions.

use uq_linalg::dense::{add_product, general_eigen, generalized_eigen, product, solve_complex};
use uq_linalg::{Mat, MatRef, c64};
use uq_stats::SampleId;

use super::member::Dice;
use super::{Assembly, ComponentDamping, ExcitedAssembly, MASSLESS, Output};
use crate::random_vibration::state_matrix;
use crate::{Error, Fractions};

/// One assembly among those that its uncertainty allows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DrawnAssembly {
    /// The undamped angular frequencies of its elastic modes, ascending.
    pub omega: Vec<f64>,
    /// Theirs, without any coupling between them.
    pub damping_ratios: Vec<f64>,
    /// From its loads to its outputs.
    pub transfer: Fractions,
}

/// A draw's modes that have mass, each of unit modal stiffness.
struct Modes {
    omega: Vec<f64>,
    /// A row for each mode and a column for each load.
    forces: Mat<f64>,
    /// What each output reads of each mode's displacement, velocity and acceleration.
    readings: [Mat<f64>; 3],
}

impl ExcitedAssembly {
    /// The assembly.
    pub fn assembly(&self) -> &Assembly {
        &self.assembly
    }

    /// The assembly without uncertainty.
    ///
    /// # Errors
    ///
    /// If an eigensolver fails.
    pub fn nominal(&self) -> Result<DrawnAssembly, Error> {
        self.draw_members(SampleId::new(0, 0), |_| false)
    }

    /// The assembly of a sample.
    ///
    /// # Errors
    ///
    /// If an eigensolver fails.
    pub fn draw(&self, id: SampleId) -> Result<DrawnAssembly, Error> {
        self.draw_members(id, |_| true)
    }

    /// The same with some members left nominal. Each of the others has the same draw as in the whole sample.
    ///
    /// # Errors
    ///
    /// If an eigensolver fails.
    pub fn draw_members(
        &self,
        id: SampleId,
        is_drawn: impl Fn(usize) -> bool,
    ) -> Result<DrawnAssembly, Error> {
        let dice = |member: usize| is_drawn(member).then_some(Dice { id, member });
        let count = self.forces.nrows();
        let mut stiffness = Mat::zeros(self.rigid_mass.nrows(), count);
        let mut mass = self.rigid_mass.subcols(0, count).to_owned();
        let mut strains = Vec::new();
        for (index, (member, probes)) in self.assembly.members.iter().zip(&self.probes).enumerate() {
            let own = member.strains(&probes.strains, &probes.motions, dice(index));
            add_product(stiffness.as_mut(), 1.0, own.transpose(), own.subcols(0, count));
            let inertias = member.inertias(&probes.inertias, dice(index));
            add_product(mass.as_mut(), 1.0, inertias.transpose(), inertias.subcols(0, count));
            strains.push(own);
        }
        let (stiffness, elastic_forces) = stiffness.split_at_row(count);
        let (mass, inertia_forces) = mass.split_at_row(count);
        let eigen = generalized_eigen(mass, stiffness)?;
        let inverses =
            eigen.values.iter().rev().take_while(|&&inverse| inverse > MASSLESS * eigen.values[count - 1]);
        let omega = Vec::from_iter(inverses.map(|inverse| inverse.sqrt().recip()));
        let shapes = eigen.vectors.reverse_cols().to_owned();
        let moving = shapes.subcols(0, omega.len());

        let mut ratios = vec![0.0; omega.len()];
        let mut coupled = (self.assembly.damping == ComponentDamping::FixedInterface)
            .then(|| Mat::zeros(omega.len(), omega.len()));
        for (index, member) in self.assembly.members.iter().enumerate() {
            let certain = match coupled {
                Some(_) => member.modal_dampers(self.probes[index].motions.subcols(0, count), moving),
                None => product(strains[index].subcols(0, count), moving),
            };
            let factor = member.dissipations(self.assembly.damping, certain, dice(index));
            for (mode, column) in factor.col_iter().enumerate() {
                let weight = if coupled.is_some() { omega[mode] / 2.0 } else { member.damping_ratio };
                ratios[mode] += weight * column.squared_norm_l2();
            }
            if let Some(coupled) = &mut coupled {
                add_product(coupled.as_mut(), 1.0, factor.transpose(), factor.as_ref());
            }
        }

        let readings = self.readings(elastic_forces, inertia_forces, shapes.as_ref());
        let modes = Modes { omega, forces: product(shapes.transpose(), self.forces.as_ref()), readings };
        let mut transfer = match coupled {
            Some(damping) => modes.coupled_fractions(&damping)?,
            None => modes.fractions(&ratios, &self.outputs),
        };
        modes.add_direct(&mut transfer, &self.rigid_response);
        Ok(DrawnAssembly { omega: modes.omega, damping_ratios: ratios, transfer })
    }

    fn readings(
        &self,
        elastic: MatRef<'_, f64>,
        inertia: MatRef<'_, f64>,
        shapes: MatRef<'_, f64>,
    ) -> [Mat<f64>; 3] {
        let mut rows = [elastic.to_owned(), Mat::zeros(elastic.nrows(), elastic.ncols()), inertia.to_owned()];
        for (at, output) in self.outputs.iter().enumerate() {
            if let Output::Motion(_, quantity, _) = output {
                rows[quantity.order() as usize].row_mut(at).copy_from(self.motions.row(at));
            }
        }
        rows.map(|rows| product(rows.as_ref(), shapes))
    }
}

impl Modes {
    fn blank(&self, denominators: Vec<[f64; 2]>) -> Fractions {
        let outputs = self.readings[0].nrows();
        let channels = outputs * self.forces.ncols();
        let numerators = Mat::zeros(denominators.len(), 3 * channels);
        Fractions { denominators, numerators, direct: vec![[0.0; 3]; channels], outputs }
    }

    /// Each channel, with its output and its load.
    fn channels(&self) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
        let outputs = self.readings[0].nrows();
        (0..outputs * self.forces.ncols()).map(move |channel| (channel, channel % outputs, channel / outputs))
    }

    fn fractions(&self, ratios: &[f64], outputs: &[Output]) -> Fractions {
        let mut transfer = self.blank(
            self.omega
                .iter()
                .zip(ratios)
                .map(|(omega, ratio)| [2.0 * ratio * omega, omega * omega])
                .collect(),
        );
        for (channel, output, load) in self.channels() {
            // An interface carries the damping force of its members too, so that its two sides balance.
            let is_damped = matches!(outputs[output], Output::InterfaceForce(..));
            for (mode, &[c, k]) in transfer.denominators.iter().enumerate() {
                let mut numerator = [0, 1, 2]
                    .map(|power| self.readings[power][(output, mode)] * self.forces[(mode, load)] * k);
                if is_damped {
                    numerator[1] += numerator[0] * c / k;
                }
                (0..3).for_each(|power| transfer.numerators[(mode, 3 * channel + power)] = numerator[power]);
            }
        }
        transfer
    }

    /// By complex modes. `damping` is between the modes of unit stiffness.
    fn coupled_fractions(&self, damping: &Mat<f64>) -> Result<Fractions, Error> {
        let omega = &self.omega;
        let count = omega.len();
        let of_unit_mass = Mat::from_fn(count, count, |i, j| damping[(i, j)] * omega[i] * omega[j]);
        let eigen = general_eigen(state_matrix(omega, &of_unit_mass).as_ref())?;
        let force = |row: usize, load| {
            row.checked_sub(count).map_or(0.0, |mode| self.forces[(mode, load)] * omega[mode])
        };
        let shares = solve_complex(
            eigen.vectors.as_ref(),
            Mat::from_fn(2 * count, self.forces.ncols(), |row, load| force(row, load).into()).as_ref(),
        )?;

        let is_real = |pole: c64| pole.im.abs() <= 1e-9 * pole.norm();
        let kept = Vec::from_iter(
            (0..2 * count).filter(|&at| is_real(eigen.values[at]) || eigen.values[at].im > 0.0),
        );
        // A real pole gets a second one at twice its value, which its numerator cancels.
        let denominator = |pole: c64| {
            if is_real(pole) {
                [-3.0 * pole.re, 2.0 * pole.re * pole.re]
            } else {
                [-2.0 * pole.re, pole.norm_sqr()]
            }
        };
        let numerator = |pole: c64, residue: c64| {
            if is_real(pole) {
                [-2.0 * pole.re * residue.re, residue.re]
            } else {
                [-2.0 * (residue * pole.conj()).re, 2.0 * residue.re]
            }
        };
        let mut transfer = self.blank(kept.iter().map(|&at| denominator(eigen.values[at])).collect());
        for (channel, output, load) in self.channels() {
            for (fraction, &at) in kept.iter().enumerate() {
                let pole = eigen.values[at];
                let [of_displacement, of_velocity, of_acceleration] =
                    self.readings.each_ref().map(|reading| {
                        (0..count)
                            .map(|mode| reading[(output, mode)] * eigen.vectors[(mode, at)])
                            .sum::<c64>()
                            * shares[(at, load)]
                    });
                let [a, b] = numerator(pole, of_displacement + pole * of_velocity);
                // An acceleration is `s` times a velocity.
                let [rate_b, e] = numerator(pole, pole * of_acceleration);
                for (power, value) in [a, b + rate_b, e].into_iter().enumerate() {
                    transfer.numerators[(fraction, 3 * channel + power)] = value;
                }
            }
        }
        Ok(transfer)
    }

    /// Adds the rigid-body response, and that of the modes without mass.
    fn add_direct(&self, transfer: &mut Fractions, rigid_response: &Mat<f64>) {
        for (channel, output, load) in self.channels() {
            let massless = self.omega.len()..self.forces.nrows();
            transfer.direct[channel] = self.readings.each_ref().map(|reading| {
                massless.clone().map(|mode| reading[(output, mode)] * self.forces[(mode, load)]).sum()
            });
            transfer.direct[channel][0] += rigid_response[(output, load)];
        }
    }
}
