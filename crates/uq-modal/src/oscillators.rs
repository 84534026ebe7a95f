//! Many oscillators `ẍ + c ẋ + k x = u` under one load, stepped exactly for a load that is linear in a step.

use uq_linalg::{Mat, c64};

use crate::realisation::PADDING;

type Lanes = [f64; PADDING];

pub struct Oscillators {
    groups: Vec<Group>,
    /// The load at the last time; `None` before the first.
    last_load: Option<f64>,
}

#[derive(Clone, Copy, Default)]
struct Group {
    /// For the new displacement and velocity: the factors of the old ones, and of the old and the new load.
    factors: [[Lanes; 4]; 2],
    state: [Lanes; 2],
}

impl Oscillators {
    /// From `[c, k]` of each.
    pub fn new(denominators: &[[f64; 2]], step: f64) -> Self {
        let mut groups = vec![Group::default(); denominators.len().div_ceil(PADDING)];
        for (at, &[c, k]) in denominators.iter().enumerate() {
            for (own, factors) in groups[at / PADDING].factors.iter_mut().zip(step_factors(c, k, step)) {
                own.iter_mut().zip(factors).for_each(|(lanes, factor)| lanes[at % PADDING] = factor);
            }
        }
        Self { groups, last_load: None }
    }

    pub fn padded_count(&self) -> usize {
        self.groups.len() * PADDING
    }

    pub fn rest(&mut self) {
        self.groups.iter_mut().for_each(|group| group.state = Default::default());
        self.last_load = None;
    }

    /// Goes on through these loads. Each fills a column of `states`: all displacements, then all velocities.
    pub fn advance(&mut self, loads: &[f64], states: &mut Mat<f64>) {
        pulp::Arch::new().dispatch(Advance { oscillators: self, loads, states });
    }
}

struct Advance<'a> {
    oscillators: &'a mut Oscillators,
    loads: &'a [f64],
    states: &'a mut Mat<f64>,
}

impl pulp::WithSimd for Advance<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let stride = self.oscillators.padded_count();
        for (time, &load) in self.loads.iter().enumerate() {
            let (displacements, velocities) = self.states.col_as_slice_mut(time).split_at_mut(stride);
            let (displacements, velocities) = (displacements.as_chunks_mut().0, velocities.as_chunks_mut().0);
            let [old, new] = self.oscillators.last_load.replace(load).map_or([0.0; 2], |old| [old, load]);
            for (at, group) in self.oscillators.groups.iter_mut().enumerate() {
                let state = [
                    combined(&group.factors[0], &group.state, old, new),
                    combined(&group.factors[1], &group.state, old, new),
                ];
                group.state = state;
                [displacements[at], velocities[at]] = state;
            }
        }
        // A mode that has died away would go on in subnormal numbers, which are slow.
        for value in self.oscillators.groups.iter_mut().flat_map(|group| group.state.as_flattened_mut()) {
            *value = if value.abs() < 1e-150 { 0.0 } else { *value };
        }
    }
}

#[inline(always)]
fn combined(factors: &[Lanes; 4], state: &[Lanes; 2], old: f64, new: f64) -> Lanes {
    let mut sum = [0.0; PADDING];
    for lane in 0..PADDING {
        let forced = factors[2][lane] * old + factors[3][lane] * new;
        sum[lane] = factors[0][lane] * state[0][lane] + (factors[1][lane] * state[1][lane] + forced);
    }
    sum
}

/// Each is a divided difference of a function of `z`, between the two poles times the step.
fn step_factors(c: f64, k: f64, step: f64) -> [[f64; 4]; 2] {
    let [c, k] = [c * step, k * step * step];
    // At critical damping the poles meet; moving them apart this little changes nothing that matters.
    let square = c * c / 4.0 - k;
    let half_gap = c64::from(if square.abs() < 1e-10 * k { -1e-10 * k } else { square }).sqrt();
    let far = -c / 2.0 - half_gap;
    let near = k / far;
    let [at_near, at_far] = [near, far].map(phi_functions);
    let difference = |order: usize| ((at_near[order] - at_far[order]) / (near - far)).re;
    let [impulse, held, ramp] = [0, 1, 2].map(difference);
    let unforced = 1.0 - k * held;
    [
        [unforced, step * impulse, step * step * (held - ramp), step * step * ramp],
        [-k * impulse / step, unforced - c * impulse, step * (impulse - held), step * held],
    ]
}

/// `eᶻ`, `(eᶻ − 1) / z` and `(eᶻ − 1 − z) / z²`.
fn phi_functions(z: c64) -> [c64; 3] {
    if z.norm() > 0.5 {
        let first = (z.exp() - 1.0) / z;
        return [z.exp(), first, (first - 1.0) / z];
    }
    let second = (3..18).rev().fold(c64::ONE, |sum, order| 1.0 + sum * z / f64::from(order)) / 2.0;
    let first = 1.0 + z * second;
    [1.0 + z * first, first, second]
}

#[cfg(test)]
mod tests {
    use uq_linalg::dense::exponential;

    use super::*;

    #[test]
    fn a_step_is_the_matrix_exponential_at_any_damping() {
        for ratio in [0.0, 0.02, 1.0, 1.0 + 1e-13, 30.0] {
            for omega in [1e-3, 0.4, 3.0, 50.0] {
                let [c, k] = [2.0 * ratio * omega, omega * omega];
                // The state holds the load and its slope too.
                let rows = [[0.0, 1.0, 0.0, 0.0], [-k, -c, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0], [0.0; 4]];
                let exact = exponential(Mat::from_fn(4, 4, |i, j| rows[i][j]).as_ref()).unwrap();
                for (row, found) in step_factors(c, k, 1.0).into_iter().enumerate() {
                    let wanted = [
                        exact[(row, 0)],
                        exact[(row, 1)],
                        exact[(row, 2)] - exact[(row, 3)],
                        exact[(row, 3)],
                    ];
                    let is_near =
                        found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-7);
                    assert!(is_near, "{ratio} {omega}: {found:?} {wanted:?}");
                }
            }
        }
    }
}
