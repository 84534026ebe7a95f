//! Histograms whose bins are the leading bits of a number, so that they merge exactly in any order.

use std::io::{Read, Write};

use borsh::{BorshDeserialize, BorshSerialize};
use rayon::prelude::*;

use crate::band::Plan;
use crate::{BandOptions, BandPoint};

/// Bins per power of two. The middle of a bin is within 1 / 512 of every value in it.
const BINS: usize = 256;

/// Powers of two below an output's largest value that are told from zero.
const OCTAVES: u16 = 40;

const MANTISSA: u32 = 52;

/// The values of one sign and exponent.
#[derive(Clone, Debug, PartialEq)]
struct Octave {
    /// Of the mantissas, as whole numbers: exact, and so the same in any order.
    sum: u128,
    counts: [u32; BINS],
}

impl Default for Octave {
    fn default() -> Self {
        Self { sum: 0, counts: [0; BINS] }
    }
}

// Most bins of a short round are empty.
impl BorshSerialize for Octave {
    fn serialize<W: Write>(&self, writer: &mut W) -> std::io::Result<()> {
        let filled: Vec<(u8, u32)> = (0..=u8::MAX).zip(self.counts).filter(|bin| bin.1 > 0).collect();
        (self.sum, filled).serialize(writer)
    }
}

impl BorshDeserialize for Octave {
    fn deserialize_reader<R: Read>(reader: &mut R) -> std::io::Result<Self> {
        let (sum, filled) = <(u128, Vec<(u8, u32)>)>::deserialize_reader(reader)?;
        let mut counts = [0; BINS];
        filled.into_iter().for_each(|(bin, count)| counts[usize::from(bin)] = count);
        Ok(Self { sum, counts })
    }
}

/// The values of one output.
#[derive(Clone, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
struct Histogram {
    least: f64,
    most: f64,
    /// The largest exponent so far, but never below the number of octaves.
    top: u16,
    zeros: u64,
    /// Positive, then negative; each a ring on the exponent.
    octaves: [[Option<Box<Octave>>; OCTAVES as usize]; 2],
}

impl Histogram {
    fn new() -> Self {
        let octaves = [(); 2].map(|()| std::array::from_fn(|_| None));
        Self { least: f64::INFINITY, most: f64::NEG_INFINITY, top: OCTAVES, zeros: 0, octaves }
    }

    fn slot(exponent: u16) -> usize {
        usize::from(exponent % OCTAVES)
    }

    fn raise_top(&mut self, top: u16) {
        for exponent in (self.top + 1..=top).take(OCTAVES.into()) {
            for octave in self.octaves.iter_mut().filter_map(|ring| ring[Self::slot(exponent)].take()) {
                self.zeros += octave.counts.iter().copied().map(u64::from).sum::<u64>();
            }
        }
        self.top = self.top.max(top);
    }

    /// Brings the counts into the cache in order, which is far quicker than missing them one by one.
    fn fetch(&self) {
        let lines =
            self.octaves.iter().flatten().flatten().flat_map(|octave| octave.counts.iter().step_by(16));
        std::hint::black_box(lines.fold(0, |all, count| all | count));
    }

    #[inline]
    fn push(&mut self, value: f64) {
        // Adding zero turns -0 into 0, which `min` would take or leave by the order.
        self.least = self.least.min(value + 0.0);
        self.most = self.most.max(value + 0.0);
        let exponent = (value.abs().to_bits() >> MANTISSA) as u16;
        let fraction = value.to_bits() & ((1 << MANTISSA) - 1);
        if exponent > self.top {
            self.raise_top(exponent);
        } else if exponent + OCTAVES <= self.top {
            self.zeros += 1;
            return;
        }
        let octave = self.octaves[usize::from(value < 0.0)][Self::slot(exponent)].get_or_insert_default();
        octave.sum += u128::from(fraction | 1 << MANTISSA);
        octave.counts[(fraction >> (MANTISSA - BINS.ilog2())) as usize] += 1;
    }

    fn merge(&mut self, mut other: Self) {
        other.raise_top(self.top);
        self.raise_top(other.top);
        self.least = self.least.min(other.least);
        self.most = self.most.max(other.most);
        self.zeros += other.zeros;
        for (own, other) in self.octaves.iter_mut().flatten().zip(other.octaves.into_iter().flatten()) {
            match (own, other) {
                (Some(own), Some(other)) => {
                    own.sum += other.sum;
                    own.counts.iter_mut().zip(other.counts).for_each(|(own, other)| *own += other);
                }
                (own @ None, other) => *own = other,
                _ => {}
            }
        }
    }

    /// The octaves of one sign, smallest first, each with the size at which it starts.
    fn side(&self, side: usize) -> impl DoubleEndedIterator<Item = (f64, &Octave)> {
        (self.top + 1 - OCTAVES..=self.top).filter_map(move |exponent| {
            Some((
                f64::from_bits(u64::from(exponent) << MANTISSA),
                self.octaves[side][Self::slot(exponent)].as_deref()?,
            ))
        })
    }

    /// Each bin that holds values, in rising order: the ranks up to its end, its start and its width.
    fn bins(&self) -> Vec<(u64, f64, f64)> {
        fn of((size, octave): (f64, &Octave)) -> impl DoubleEndedIterator<Item = (u64, f64, f64)> {
            let width = size / BINS as f64;
            octave
                .counts
                .iter()
                .enumerate()
                .map(move |(bin, &count)| (count.into(), size + bin as f64 * width, width))
        }
        let negative =
            self.side(1).flat_map(of).rev().map(|(count, start, width)| (count, -start - width, width));
        let all =
            negative.chain([(self.zeros, 0.0, 0.0)]).chain(self.side(0).flat_map(of)).filter(|bin| bin.0 > 0);
        all.scan(0, |ranks, (count, start, width)| {
            *ranks += count;
            Some((*ranks, start, width))
        })
        .collect()
    }

    fn band(&self, plan: &Plan, count: usize) -> BandPoint {
        let bins = self.bins();
        // The value of a rank, at a share of its bin or spread evenly over it.
        let value = |rank: usize, share: Option<f64>| {
            let at = bins.partition_point(|bin| bin.0 <= rank as u64);
            let (end, start, width) = bins[at];
            let first = at.checked_sub(1).map_or(0, |before| bins[before].0);
            let share = share.unwrap_or(((rank as u64 - first) as f64 + 0.5) / (end - first) as f64);
            (start + share * width).max(self.least).min(self.most)
        };
        let scale = count as f64 * (1u64 << MANTISSA) as f64;
        let mean = |side| self.side(side).map(|(size, octave)| octave.sum as f64 / scale * size).sum::<f64>();
        let spread = plan.read(|rank| value(rank, None), 0.0);
        let middle = plan.read(|rank| value(rank, Some(0.5)), mean(0) - mean(1) + 0.0);
        let [lower_bounds, upper_bounds] =
            plan.bounds(|rank| value(rank, Some(0.0)), |rank| value(rank, Some(1.0)));
        let BandPoint { lower_error, upper_error, reaches, .. } = spread;
        let limit = plan.limit.map(|rank| value(rank, Some(1.0)));
        BandPoint { lower_error, upper_error, lower_bounds, upper_bounds, limit, reaches, ..middle }
    }

    fn count(&self) -> u64 {
        let counts = self.octaves.iter().flatten().flatten().flat_map(|octave| octave.counts);
        counts.map(u64::from).fold(self.zeros, u64::saturating_add)
    }
}

/// A histogram of each output.
#[derive(Clone, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub(super) struct Summary {
    pub count: usize,
    histograms: Vec<Histogram>,
}

impl Summary {
    pub fn new(width: usize) -> Self {
        Self { count: 0, histograms: vec![Histogram::new(); width] }
    }

    pub fn add(&mut self, rows: &[Vec<f64>]) {
        // Neighbouring outputs share cache lines, so they are gathered together.
        const TOGETHER: usize = 32;
        self.count += rows.len();
        let groups = self.histograms.par_chunks_mut(TOGETHER).enumerate();
        groups.for_each_init(Vec::new, |tile, (group, histograms)| {
            let width = histograms.len();
            tile.clear();
            rows.iter().for_each(|row| tile.extend_from_slice(&row[group * TOGETHER..][..width]));
            for (output, histogram) in histograms.iter_mut().enumerate() {
                histogram.fetch();
                tile.chunks_exact(width).for_each(|row| histogram.push(row[output]));
            }
        });
    }

    pub fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.histograms.par_iter_mut().zip(other.histograms).for_each(|(own, other)| own.merge(other));
    }

    pub fn band(&self, outputs: &[usize], banding: &BandOptions) -> Vec<BandPoint> {
        let plan = Plan::new(self.count, banding);
        outputs.par_iter().map(|&output| self.histograms[output].band(&plan, self.count)).collect()
    }

    pub fn bytes(&self) -> usize {
        let octaves =
            self.histograms.iter().flat_map(|histogram| histogram.octaves.iter().flatten().flatten()).count();
        octaves * size_of::<Octave>() + self.histograms.len() * size_of::<Histogram>()
    }

    /// Whether one that was read from bytes can be used.
    pub fn is_sound(&self, width: usize) -> bool {
        let is_sound = |histogram: &Histogram| {
            (OCTAVES..0x7ff).contains(&histogram.top) && histogram.count() == self.count as u64
        };
        self.histograms.len() == width && self.histograms.iter().all(is_sound)
    }
}
