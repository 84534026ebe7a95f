//! The modal sum, for structures whose three matrices are diagonal.

use pulp::{Simd, WithSimd};
use uq_linalg::{Mat, c64};

use super::lanes::{Lanes, load_filled};
use crate::Realisation;

pub(super) struct ModalSum<'a> {
    pub structure: &'a Realisation,
    pub forces: &'a Mat<c64>,
    pub omega: &'a [f64],
    pub response: &'a mut Mat<c64>,
}

impl WithSimd for ModalSum<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let model = &self.structure.model;
        let lanes = S::F64_LANES;
        let responses = model.response_count();
        let damping: Vec<f64> = model.damping_diagonal().collect();
        let mut coordinates = vec![Lanes::zero(simd); damping.len()];
        for case in 0..self.forces.ncols() {
            for (chunk, frequencies) in self.omega.chunks(lanes).enumerate() {
                let omega = load_filled::<S>(frequencies, frequencies[0]);
                let weight = if model.loss_factor().is_some() { simd.splat_f64s(1.0) } else { omega };
                for (mode, (coordinate, &force)) in
                    coordinates.iter_mut().zip(self.forces.col_as_slice(case)).enumerate()
                {
                    let natural = simd.splat_f64s(model.omega[mode]);
                    let elastic = simd.mul_f64s(simd.sub_f64s(natural, omega), simd.add_f64s(natural, omega));
                    let impedance =
                        Lanes::new(simd, elastic, simd.mul_f64s(weight, simd.splat_f64s(damping[mode])));
                    *coordinate = impedance.recip().times(Lanes::splat(simd, force));
                }
                for response in 0..responses {
                    let mut sum = Lanes::zero(simd);
                    for (&shape, &coordinate) in
                        model.responses.col_as_slice(response).iter().zip(&coordinates)
                    {
                        sum = sum.add_scaled(simd.splat_f64s(shape), coordinate);
                    }
                    sum.store(
                        &mut self.response.col_as_slice_mut(case * responses + response)[chunk * lanes..]
                            [..frequencies.len()],
                    );
                }
            }
        }
    }
}
