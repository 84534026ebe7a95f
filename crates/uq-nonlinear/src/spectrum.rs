//! Response spectra (Eqs 17 to 19).

use std::f64::consts::{PI, TAU};

use pulp::{Arch, Simd, WithSimd};
use uq_linalg::Mat;
use uq_linalg::dense::exponential;

use crate::error::{count, require};
use crate::{Error, GroundMotion};

/// Oscillators that are stepped together.
const LANES: usize = 16;

/// The most radians of an oscillator in a step, up to 5 % damping. A cubic then finds a peak within 0.02 %.
const MAX_ANGLE: f64 = 0.5;

type Lanes = [f64; LANES];

/// The periods and the damping of a pseudo-acceleration spectrum, `ω² max |x|` for
/// `ẍ + 2 ξ ω ẋ + ω² x = −a(t)` from rest.
///
/// The recurrence is exact for an acceleration that is linear between its samples (Nigam and
/// Jennings 1969), and peaks between the samples are found. After the record the acceleration falls
/// to zero within one step, and the free vibration that follows counts. A period of 0 gives the
/// record's peak.
///
/// ```
/// use uq_nonlinear::{GroundMotion, Spectrum};
///
/// // A sudden constant acceleration doubles the static deflection.
/// let sudden = GroundMotion::new(0.1, vec![1.0; 20])?;
/// let spectrum = Spectrum::new(vec![0.07, 1.3], 0.0)?.of(&sudden)?;
/// assert!(spectrum.iter().all(|value| (value - 2.0).abs() < 1e-3));
/// # Ok::<(), uq_nonlinear::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    periods: Vec<f64>,
    damping_ratio: f64,
}

impl Spectrum {
    /// Up to 100,000 periods in any order, and a damping ratio from 0 to 1.
    ///
    /// # Errors
    ///
    /// If there are no periods or too many, one is not from 0 to 1e6, or the damping ratio is out of
    /// range.
    pub fn new(periods: Vec<f64>, damping_ratio: f64) -> Result<Self, Error> {
        count("the number of periods", periods.len(), 1, 100_000)?;
        periods.iter().try_for_each(|&period| {
            require((0.0..=1e6).contains(&period), "a period", period, "from 0 to 1e6")
        })?;
        require(
            (0.0..=1.0).contains(&damping_ratio),
            "the damping ratio",
            damping_ratio,
            "from 0 to 1, such as 0.05 for 5 %",
        )?;
        Ok(Self { periods, damping_ratio })
    }

    /// The periods.
    pub fn periods(&self) -> &[f64] {
        &self.periods
    }

    /// The damping ratio.
    pub fn damping_ratio(&self) -> f64 {
        self.damping_ratio
    }

    /// The spectrum of a motion, in its unit. No period but 0 may be below a hundredth of its step.
    ///
    /// # Errors
    ///
    /// As for [`check_step`](Self::check_step).
    pub fn of(&self, motion: &GroundMotion) -> Result<Vec<f64>, Error> {
        let mut spectrum = vec![0.0; self.periods.len()];
        self.oscillators(motion.step())?.peaks(motion.acceleration(), Sequel::Rest, &mut spectrum);
        Ok(spectrum)
    }

    /// Checks that the periods suit a motion of this time step.
    ///
    /// # Errors
    ///
    /// If a period other than 0 is below a hundredth of the step.
    pub fn check_step(&self, step: f64) -> Result<(), Error> {
        let admissible = "0, or at least a hundredth of the time step";
        self.periods.iter().try_for_each(|&period| {
            require(period == 0.0 || period >= 0.01 * step, "a period", period, admissible)
        })
    }

    pub(crate) fn oscillators(&self, step: f64) -> Result<Oscillators, Error> {
        self.check_step(step)?;
        let (rigid, mut order): (Vec<usize>, Vec<usize>) =
            (0..self.periods.len()).partition(|&k| self.periods[k] == 0.0);
        order.sort_by(|&a, &b| self.periods[a].total_cmp(&self.periods[b]));
        let groups = order.chunks(LANES).map(|members| self.group(members, step));
        Ok(Oscillators {
            groups: groups.collect::<Result<_, _>>()?,
            rigid,
            damping_ratio: self.damping_ratio,
        })
    }

    fn group(&self, members: &[usize], step: f64) -> Result<Group, Error> {
        // The cubic also errs by the damping ratio times the angle cubed, so that product is held.
        let largest_angle = MAX_ANGLE * (0.05 / self.damping_ratio.max(0.05)).cbrt();
        let parts = (TAU * step / self.periods[members[0]] / largest_angle).ceil() as usize;
        let mut group =
            Group { members: members.to_vec(), parts, advance: [[[0.0; LANES]; 4]; 2], travel: [1.0; LANES] };
        for (lane, &member) in members.iter().enumerate() {
            // In the state (ω² x, ω ẋ, a, Δa) the exponential loses no digits at long periods.
            let angle = TAU * step / parts as f64 / self.periods[member];
            let mut generator = Mat::zeros(4, 4);
            generator[(0, 1)] = angle;
            generator[(1, 0)] = -angle;
            generator[(1, 2)] = -angle;
            generator[(1, 1)] = -2.0 * self.damping_ratio * angle;
            generator[(2, 3)] = 1.0;
            let exact = exponential(generator.as_ref())?;
            // The velocity is kept as the third of a step's travel that a Bézier curve needs.
            group.travel[lane] = angle / 3.0;
            let scale = [1.0, group.travel[lane], 1.0, 1.0];
            for (i, j) in (0..2).flat_map(|i| (0..4).map(move |j| (i, j))) {
                group.advance[i][j][lane] = exact[(i, j)] * scale[i] / scale[j];
            }
        }
        Ok(group)
    }
}

/// What follows the last point of a signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sequel {
    /// Nothing more, so that the oscillators vibrate freely.
    Rest,
    /// It was cut off in motion. To take it as at rest would give them a kick that is not there.
    Unknown,
}

/// A spectrum's recurrences at one time step.
#[derive(Clone, Debug)]
pub(crate) struct Oscillators {
    groups: Vec<Group>,
    rigid: Vec<usize>,
    damping_ratio: f64,
}

#[derive(Clone, Debug)]
struct Group {
    members: Vec<usize>,
    parts: usize,
    advance: [[Lanes; 4]; 2],
    /// The velocity that is kept, over `ω ẋ`.
    travel: Lanes,
}

impl Oscillators {
    pub fn peaks(&self, signal: &[f64], sequel: Sequel, spectrum: &mut [f64]) {
        self.rigid.iter().for_each(|&k| spectrum[k] = crate::motion::peak(signal));
        for group in &self.groups {
            let mut state = Arch::new().dispatch(Sweep { group, signal, start: [[0.0; LANES]; 3] });
            if let (Sequel::Rest, Some(&last)) = (sequel, signal.last()) {
                state = Arch::new().dispatch(Sweep { group, signal: &[last, 0.0], start: state });
                let [x, v, peaks] = &mut state;
                for k in 0..group.members.len() {
                    peaks[k] = peaks[k].max(free_peak(x[k], v[k] / group.travel[k], self.damping_ratio));
                }
            }
            group.members.iter().zip(state[2]).for_each(|(&k, peak)| spectrum[k] = peak);
        }
    }
}

/// The size of `ω² x` where a free vibration first turns, from `ω² x` and `ω ẋ`. Later turns are lower.
fn free_peak(x: f64, v: f64, damping_ratio: f64) -> f64 {
    // The floor gives critical damping its limit.
    let damped = (1.0 - damping_ratio * damping_ratio).sqrt().max(1e-8);
    let angle = (v * damped).atan2(x + damping_ratio * v).rem_euclid(PI) / damped;
    (x + damping_ratio * v).hypot(damped * v) * (-damping_ratio * angle).exp()
}

struct Sweep<'a> {
    group: &'a Group,
    signal: &'a [f64],
    /// The displacements, the velocities and the peaks so far. The output is the same at the end.
    start: [Lanes; 3],
}

impl WithSimd for Sweep<'_> {
    type Output = [Lanes; 3];

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let Group { parts, advance: [to_x, to_v], .. } = *self.group;
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let [mut x, mut v, mut peaks] = self.start;
        for pair in self.signal.windows(2) {
            let rise = (pair[1] - pair[0]) / parts as f64;
            for part in 0..parts {
                let load = pair[0] + rise * part as f64;
                let x0 = x;
                let v0 = v;
                let mut may_peak = false;
                for k in 0..LANES {
                    x[k] =
                        (to_x[0][k] * x0[k] + to_x[1][k] * v0[k]) + (to_x[2][k] * load + to_x[3][k] * rise);
                    v[k] =
                        (to_v[0][k] * x0[k] + to_v[1][k] * v0[k]) + (to_v[2][k] * load + to_v[3][k] * rise);
                    peaks[k] = larger(x[k].abs(), peaks[k]);
                    // A Bézier curve stays within its control points.
                    may_peak |= larger((x0[k] + v0[k]).abs(), (x[k] - v[k]).abs()) > peaks[k];
                }
                if may_peak {
                    for k in 0..LANES {
                        peaks[k] = larger(cubic_peak([x0[k], x0[k] + v0[k], x[k] - v[k], x[k]]), peaks[k]);
                    }
                }
            }
        }
        [x, v, peaks]
    }
}

/// The larger size of a cubic Bézier curve at the two places where it may turn.
#[inline(always)]
fn cubic_peak([p0, p1, p2, p3]: [f64; 4]) -> f64 {
    let a = p3 - p0 + 3.0 * (p1 - p2);
    let b = p0 - 2.0 * p1 + p2;
    let c = p1 - p0;
    let q = -(b + (b * b - a * c).abs().sqrt().copysign(b));
    // Any other place, which a NaN or a root outside the step leads to, is harmless.
    let size = |t: f64| {
        let t = if t > 0.0 && t < 1.0 { t } else { 0.0 };
        (p0 + t * (3.0 * c + t * (3.0 * b + t * a))).abs()
    };
    let first = size(q / a);
    let second = size(c / q);
    if first > second { first } else { second }
}
