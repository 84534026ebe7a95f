//! The curves of a structure whose modes differ from the nominal ones by factors.

use uq_linalg::c64;
use uq_modal::ModalSum;

/// The logarithms of factors: on the frequency of each mode, on each damping ratio, on each amplitude,
/// and then on each curve.
#[derive(Clone, Copy)]
pub struct Factors<'a> {
    pub frequency: &'a [f64],
    pub damping: &'a [f64],
    pub amplitude: &'a [f64],
    pub gain: &'a [f64],
}

impl<'a> Factors<'a> {
    pub fn of(values: &'a [f64], modes: usize) -> Self {
        let (frequency, rest) = values.split_at(modes);
        let (damping, rest) = rest.split_at(modes);
        let (amplitude, gain) = rest.split_at(modes);
        Self { frequency, damping, amplitude, gain }
    }
}

/// Complex values on a grid, with their parts apart so that loops over them vectorise.
#[derive(Clone, Debug, Default)]
pub struct Spectrum {
    pub re: Vec<f64>,
    pub im: Vec<f64>,
}

impl Spectrum {
    fn resize(&mut self, lines: usize) {
        self.re.resize(lines, 0.0);
        self.im.resize(lines, 0.0);
    }

    pub fn at(&self, line: usize) -> c64 {
        c64::new(self.re[line], self.im[line])
    }
}

/// One mode after its factors.
#[derive(Clone, Debug, Default)]
pub struct Oscillator {
    pub omega: f64,
    /// `2 ζ ω`.
    pub decay: f64,
    pub amplitude: f64,
    /// `1 / (ωⱼ² − ω² + 2iζωⱼω)`.
    pub receptance: Spectrum,
}

/// Scratch memory for the curves of one structure on one grid.
#[derive(Clone, Debug, Default)]
pub struct Response {
    pub modes: Vec<Oscillator>,
    /// Of the curve last summed, before its gain.
    pub displacement: Spectrum,
    pub envelope: Vec<f64>,
}

impl Response {
    pub fn set_modes(&mut self, sum: &ModalSum, factors: Factors<'_>, omega: &[f64]) {
        self.modes.resize(sum.omega.len(), Oscillator::default());
        for (j, mode) in self.modes.iter_mut().enumerate() {
            mode.omega = sum.omega[j] * factors.frequency[j].exp();
            mode.decay = 2.0 * sum.damping_ratios[j] * factors.damping[j].exp() * mode.omega;
            mode.amplitude = factors.amplitude[j].exp();
            mode.receptance.resize(omega.len());
            let square = mode.omega * mode.omega;
            let decay = mode.decay;
            let Spectrum { re, im } = &mut mode.receptance;
            for ((re, im), &w) in re.iter_mut().zip(im).zip(omega) {
                let real = square - w * w;
                let imaginary = decay * w;
                let inverse = 1.0 / (real * real + imaginary * imaginary);
                *re = real * inverse;
                *im = -imaginary * inverse;
            }
        }
    }

    pub fn sum_curve(&mut self, sum: &ModalSum, curve: usize, omega: &[f64]) {
        self.displacement.resize(omega.len());
        let Spectrum { re, im } = &mut self.displacement;
        let inertia = sum.inertia[curve];
        let flexibility = sum.flexibility[curve];
        for ((re, im), &w) in re.iter_mut().zip(im.iter_mut()).zip(omega) {
            let inverse = 1.0 / (w * w);
            *re = flexibility.re - inertia.re * inverse;
            *im = flexibility.im - inertia.im * inverse;
        }
        for (j, mode) in self.modes.iter().enumerate() {
            let residue = sum.residues[(curve, j)] * mode.amplitude;
            let own = mode.receptance.re.iter().zip(&mode.receptance.im);
            for ((re, im), (own_re, own_im)) in re.iter_mut().zip(im.iter_mut()).zip(own) {
                *re += residue.re * own_re - residue.im * own_im;
                *im += residue.re * own_im + residue.im * own_re;
            }
        }
    }

    /// The root sum of squares of the terms of a curve, which does not fall at an antiresonance.
    pub fn sum_envelope(&mut self, sum: &ModalSum, curve: usize, omega: &[f64]) {
        let inertia = sum.inertia[curve].norm_sqr();
        self.envelope.clear();
        self.envelope.extend(omega.iter().map(|w| inertia / w.powi(4)));
        for (j, mode) in self.modes.iter().enumerate() {
            let weight = (sum.residues[(curve, j)] * mode.amplitude).norm_sqr();
            let own = mode.receptance.re.iter().zip(&mode.receptance.im);
            for (total, (re, im)) in self.envelope.iter_mut().zip(own) {
                *total += weight * (re * re + im * im);
            }
        }
        self.envelope.iter_mut().for_each(|total| *total = total.sqrt());
    }

    /// The logarithm of the displacement's modulus on a line.
    pub fn level(&self, line: usize) -> f64 {
        0.5 * self.displacement.at(line).norm_sqr().max(f64::MIN_POSITIVE).ln()
    }
}

/// What takes the logarithm of a displacement to that of the quantity observed.
pub fn quantity_level(sum: &ModalSum, omega: f64) -> f64 {
    f64::from(sum.quantity.order()) * omega.ln()
}

/// The logarithms of all moduli of a structure, laid out like a sample's row.
pub fn levels(sum: &ModalSum, factors: Factors<'_>, omega: &[f64]) -> Vec<f64> {
    let mut response = Response::default();
    response.set_modes(sum, factors, omega);
    let mut row = Vec::new();
    for (curve, gain) in factors.gain.iter().enumerate() {
        response.sum_curve(sum, curve, omega);
        row.extend(
            omega.iter().enumerate().map(|(line, &w)| response.level(line) + gain + quantity_level(sum, w)),
        );
    }
    row
}

/// The same for the nominal structure, with all its frequencies changed by one logarithmic `shift`.
pub fn shifted_levels(sum: &ModalSum, shift: f64, omega: &[f64]) -> Vec<f64> {
    let modes = sum.omega.len();
    let mut values = vec![0.0; 3 * modes + sum.inertia.len()];
    values[..modes].fill(shift);
    levels(sum, Factors::of(&values, modes), omega)
}
