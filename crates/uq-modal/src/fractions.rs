//! Transfer functions as sums of fractions, from which every linear response follows in closed form.

use uq_linalg::dense::{add_product, product};
use uq_linalg::{Mat, MatRef, c64};

use crate::Error;
use crate::error::{expect_size, positive};
use crate::oscillators::Oscillators;

/// So many frequencies or times are worked on at once, to stay in the cache.
const BLOCK: usize = 128;

/// The transfer functions from some loads to some outputs:
/// `H(s) = Σ (a + b s + e s²) / (s² + c s + k)`, plus a polynomial for what has no dynamics.
///
/// A channel is one output under one load. The outputs of the first load come first.
#[derive(Clone, Debug)]
pub struct Fractions {
    /// `[c, k]` of each fraction.
    pub(crate) denominators: Vec<[f64; 2]>,
    /// A row for each fraction, and three columns for each channel: `a`, `b` and `e`.
    pub(crate) numerators: Mat<f64>,
    /// For each channel, the factors of 1, `s` and `s²`.
    pub(crate) direct: Vec<[f64; 3]>,
    pub(crate) outputs: usize,
}

impl Fractions {
    /// The response at angular frequencies: a row for each, and a column for each channel.
    ///
    /// # Errors
    ///
    /// If a frequency is that of an undamped resonance.
    pub fn at(&self, omega: &[f64]) -> Result<Mat<c64>, Error> {
        let mut response = Mat::zeros(omega.len(), self.direct.len());
        let mut real = Mat::zeros(BLOCK, self.denominators.len());
        let mut imaginary = real.clone();
        for (block, omega) in omega.chunks(BLOCK).enumerate() {
            pulp::Arch::new().dispatch(Inverses {
                denominators: &self.denominators,
                omega,
                real: &mut real,
                imaginary: &mut imaginary,
            });
            let [real, imaginary] = [&real, &imaginary]
                .map(|part| product(part.subrows(0, omega.len()), self.numerators.as_ref()));
            for (channel, direct) in self.direct.iter().enumerate() {
                for (point, &w) in omega.iter().enumerate() {
                    let [a, b, e] = [0, 1, 2].map(|power| {
                        let at = (point, 3 * channel + power);
                        c64::new(real[at] + direct[power], imaginary[at])
                    });
                    let value = a + c64::new(0.0, w) * b - w * w * e;
                    if !value.is_finite() {
                        return Err(Error::Unbounded { omega: w });
                    }
                    response[(block * BLOCK + point, channel)] = value;
                }
            }
        }
        Ok(response)
    }

    /// The pole of each fraction that lies nearest to the axis of frequencies, in rad/s.
    pub fn poles(&self) -> Vec<c64> {
        let pole = |&[c, k]: &[f64; 2]| match k - c * c / 4.0 {
            square if square > 0.0 => c64::new(-c / 2.0, square.sqrt()),
            square => c64::new(-k / (c / 2.0 + (-square).sqrt()), 0.0),
        };
        self.denominators.iter().map(pole).collect()
    }

    /// The exact response from rest to loads that are linear between equal steps. `amplitudes` has a row for
    /// each time and a column for each load; the result has a column for each output.
    ///
    /// # Errors
    ///
    /// If the step is not positive, or there is not one column for each load.
    pub fn histories(&self, step: f64, amplitudes: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        positive("the time step", step)?;
        expect_size("the number of loads", amplitudes.ncols(), self.direct.len() / self.outputs)?;
        let mut oscillators = Oscillators::new(&self.denominators, step);
        let mut response = Mat::zeros(amplitudes.nrows(), self.outputs);
        let mut states = Mat::zeros(2 * oscillators.padded_count(), BLOCK);
        for (load, signal) in amplitudes.col_iter().enumerate() {
            let signal = Vec::from_iter(signal.iter().copied());
            let (reading, through) = self.reading(load, oscillators.padded_count());
            oscillators.rest();
            for (block, signal) in signal.chunks(BLOCK).enumerate() {
                oscillators.advance(signal, &mut states);
                let mut target = response.subrows_mut(block * BLOCK, signal.len());
                add_product(
                    target.as_mut(),
                    1.0,
                    states.subcols(0, signal.len()).transpose(),
                    reading.as_ref(),
                );
                for (column, through) in target.col_iter_mut().zip(&through) {
                    column.iter_mut().zip(signal).for_each(|(value, load)| *value += through * load);
                }
            }
        }
        Ok(response)
    }

    /// What each output reads of the oscillators' displacements and velocities, and of the load itself.
    fn reading(&self, load: usize, stride: usize) -> (Mat<f64>, Vec<f64>) {
        let mut reading = Mat::zeros(2 * stride, self.outputs);
        let mut through = Vec::new();
        for output in 0..self.outputs {
            let channel = load * self.outputs + output;
            through.push(self.direct[channel][0]);
            for (fraction, &[c, k]) in self.denominators.iter().enumerate() {
                let [a, b, e] = [0, 1, 2].map(|power| self.numerators[(fraction, 3 * channel + power)]);
                // The acceleration is the load less `c` times the velocity and `k` times the displacement.
                reading[(fraction, output)] = a - e * k;
                reading[(stride + fraction, output)] = b - e * c;
                through[output] += e;
            }
        }
        (reading, through)
    }
}

/// Fills in the two parts of one over each denominator.
struct Inverses<'a> {
    denominators: &'a [[f64; 2]],
    omega: &'a [f64],
    real: &'a mut Mat<f64>,
    imaginary: &'a mut Mat<f64>,
}

impl pulp::WithSimd for Inverses<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let count = self.omega.len();
        for (fraction, &[c, k]) in self.denominators.iter().enumerate() {
            let real = &mut self.real.col_as_slice_mut(fraction)[..count];
            let imaginary = &mut self.imaginary.col_as_slice_mut(fraction)[..count];
            for (point, &w) in self.omega.iter().enumerate() {
                let elastic = k - w * w;
                let viscous = c * w;
                let scale = 1.0 / (elastic * elastic + viscous * viscous);
                real[point] = elastic * scale;
                imaginary[point] = -viscous * scale;
            }
        }
    }
}

/// The highest modulus of each column of a response within a `range` of angular frequencies, to about 0.1 %.
/// `response` gives a row for each frequency that it is asked for, and these crowd around its `poles`.
///
/// # Errors
///
/// If an undamped pole lies within the range, or `response` fails.
pub fn highest_moduli(
    poles: &[c64],
    [from, to]: [f64; 2],
    response: impl Fn(&[f64]) -> Result<Mat<c64>, Error>,
) -> Result<Vec<f64>, Error> {
    const HALF_WIDTHS: [f64; 7] = [0.0, 0.25, 0.5, 0.8, 1.2, 2.0, 4.0];
    const FINE_POINTS: usize = 8;
    let mut omega = vec![from, to];
    for pole in poles {
        if (from..=to).contains(&pole.im) && pole.re.abs() <= 1e-10 * pole.im {
            return Err(Error::Unbounded { omega: pole.im });
        }
        let offsets = HALF_WIDTHS.iter().flat_map(|&offset| [-offset, offset]);
        omega.extend(
            offsets.map(|offset| pole.im + offset * pole.re).filter(|omega| (from..to).contains(omega)),
        );
    }
    omega.sort_by(f64::total_cmp);
    omega.dedup();

    let coarse = response(&omega)?;
    let mut fine = Vec::new();
    for column in coarse.col_iter() {
        let best = (0..omega.len())
            .max_by(|&a, &b| column[a].norm_sqr().total_cmp(&column[b].norm_sqr()))
            .unwrap_or(0);
        let [below, above] = [omega[best.saturating_sub(1)], omega[(best + 1).min(omega.len() - 1)]];
        fine.extend(
            (1..=FINE_POINTS).map(|point| below + (above - below) * point as f64 / (FINE_POINTS + 1) as f64),
        );
    }
    fine.sort_by(f64::total_cmp);
    let fine = response(&fine)?;
    let highest = |column| {
        coarse.col(column).iter().chain(fine.col(column).iter()).map(c64::norm_sqr).fold(0.0, f64::max).sqrt()
    };
    Ok((0..coarse.ncols()).map(highest).collect())
}
