//! The power spectral density of a load.

use crate::Error;
use crate::error::{non_negative, require};

/// A one-sided power spectral density per Hz, by its breakpoints.
///
/// It is straight on logarithmic axes between them, or on linear ones where a frequency or a level is 0. It
/// is 0 outside them.
#[derive(Clone, Debug, PartialEq)]
pub struct Psd {
    /// The frequency in Hz and the level.
    pub(super) points: Vec<[f64; 2]>,
}

impl Psd {
    /// From the frequency in Hz and the level of each breakpoint.
    ///
    /// # Errors
    ///
    /// If there are fewer than two, the frequencies do not rise from 0 or more, a level is negative, or all
    /// are 0.
    pub fn new(points: Vec<[f64; 2]>) -> Result<Self, Error> {
        require(points.len() > 1, "the number of breakpoints", points.len() as f64, "at least 2")?;
        for &[hz, level] in &points {
            require((0.0..1e12).contains(&hz), "a frequency", hz, "from 0 to 1e12")?;
            non_negative("a level", level)?;
        }
        for pair in points.windows(2) {
            require(pair[1][0] > pair[0][0], "a frequency", pair[1][0], "above the one before it")?;
        }
        require(points.iter().any(|point| point[1] > 0.0), "the highest level", 0.0, "positive")?;
        Ok(Self { points })
    }

    /// The breakpoints.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The level at a frequency.
    pub fn at(&self, hz: f64) -> f64 {
        let last = self.points.len() - 1;
        if !(self.points[0][0]..=self.points[last][0]).contains(&hz) {
            return 0.0;
        }
        self.segment(self.points[..last].partition_point(|point| point[0] <= hz) - 1).at(hz)
    }

    pub(super) fn segment(&self, first: usize) -> Segment {
        let [from, to] = [self.points[first], self.points[first + 1]];
        let is_logarithmic = from[0] > 0.0 && from[1] > 0.0 && to[1] > 0.0;
        Segment { from, to, power: is_logarithmic.then(|| (to[1] / from[1]).ln() / (to[0] / from[0]).ln()) }
    }
}

pub(super) struct Segment {
    pub from: [f64; 2],
    pub to: [f64; 2],
    /// Of the frequency, if it is straight on logarithmic axes.
    pub power: Option<f64>,
}

impl Segment {
    pub fn at(&self, hz: f64) -> f64 {
        let Self { from, to, power } = *self;
        match power {
            Some(0.0) => from[1],
            Some(power) => from[1] * (hz / from[0]).powf(power),
            None => from[1] + (to[1] - from[1]) * (hz - from[0]) / (to[0] - from[0]),
        }
    }
}
