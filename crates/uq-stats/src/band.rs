//! Pointwise confidence bands and their sampling error.

use rayon::prelude::*;

use crate::binomial::rank_above;
use crate::error::{all_finite, open_probability};
use crate::quantile::{Position, from_key, place_ranks, to_key};
use crate::sorting_network::{LANES, Row, padded, sort_columns};
use crate::{BandOptions, Error, QuantileType, Samples};

/// Neighbouring columns share cache lines, so they are gathered together.
const GATHERED: usize = 8 * LANES;

/// Past this many samples, selecting the few ranks of a band is faster than sorting.
const MOST_SORTED: usize = 8192;

/// How often a true edge may lie beyond each of its two bounds.
const RISK: f64 = 0.025;

/// The statistics of one output.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BandPoint {
    /// The quantile at `(1 − probability) / 2`.
    pub lower: f64,
    /// The median.
    pub median: f64,
    /// The quantile at `(1 + probability) / 2`.
    pub upper: f64,
    /// The mean.
    pub mean: f64,
    /// The standard error of `lower`.
    pub lower_error: f64,
    /// The standard error of `upper`.
    pub upper_error: f64,
    /// Two of the sorted samples between which the true lower edge lies with a probability of at least
    /// 95 %, whatever their law. A bound that the samples are too few to give is infinite.
    pub lower_bounds: [f64; 2],
    /// The same for the upper edge.
    pub upper_bounds: [f64; 2],
    /// The [limit](BandOptions::limit), if one is asked for and the samples are enough.
    pub limit: Option<f64>,
    /// How far each edge is from its farther bound, without the rounding of a summary.
    pub(crate) reaches: [f64; 2],
}

/// The samples that leave five beyond each edge of a band, below which its edges and their errors
/// rest on single extremes.
///
/// # Errors
///
/// If the probability is not between 0 and 1.
pub fn samples_needed(probability: f64) -> Result<usize, Error> {
    open_probability(probability)?;
    Ok((10.0 / (1.0 - probability) * (1.0 - 1e-9)).ceil() as usize)
}

impl Samples {
    /// The central band of each output.
    ///
    /// The rank of the true `p`-quantile among `n` samples is binomial, with standard deviation
    /// `√(n p (1 − p))`. The error of an edge is the change of the sorted values over that many
    /// ranks, which assumes nothing about their law.
    ///
    /// # Errors
    ///
    /// If there is no sample, or the probability is not between 0 and 1.
    pub fn band(&self, probability: f64, kind: QuantileType) -> Result<Vec<BandPoint>, Error> {
        band_of_rows(&self.rows, &(0..self.width()).collect::<Vec<_>>(), &BandOptions::new(probability, kind))
    }
}

pub(crate) fn band_of_rows(
    rows: &[Vec<f64>],
    columns: &[usize],
    options: &BandOptions,
) -> Result<Vec<BandPoint>, Error> {
    let count = rows.len();
    open_probability(options.probability)?;
    if count == 0 {
        return Err(Error::TooFewSamples { found: 0, needed: 1 });
    }
    let plan = Plan::new(count, options);
    let mut band = vec![BandPoint::default(); columns.len()];
    let gathered = (4_000_000 / count).clamp(1, GATHERED);
    let chunks = band.par_chunks_mut(gathered).zip(columns.par_chunks(gathered));
    if count <= MOST_SORTED {
        chunks.for_each_init(Vec::new, |tiles, (points, columns)| {
            by_sorting(rows, columns, &plan, tiles, points)
        });
    } else {
        chunks.for_each_init(Vec::new, |tile, (points, columns)| {
            by_selection(rows, columns, &plan, tile, points)
        });
    }
    // Rows that a caller pushed have not passed the driver's check.
    all_finite(&Vec::from_iter(band.iter().map(|point| point.mean)))?;
    Ok(band)
}

fn by_sorting(
    rows: &[Vec<f64>],
    columns: &[usize],
    plan: &Plan,
    tiles: &mut Vec<Row>,
    points: &mut [BandPoint],
) {
    let count = rows.len();
    let length = padded(rows.len());
    // One more row keeps the tiles off each other's cache sets. The padding stays last when sorted.
    tiles.resize(GATHERED / LANES * (length + 1), Row([f64::INFINITY; LANES]));
    for (at, row) in rows.iter().enumerate() {
        for (tile, columns) in columns.chunks(LANES).enumerate() {
            let lanes = &mut tiles[tile * (length + 1) + at].0;
            lanes.iter_mut().zip(columns).for_each(|(lane, &column)| *lane = row[column]);
        }
    }
    for (tile, points) in tiles.chunks_mut(length + 1).zip(points.chunks_mut(LANES)) {
        let mut sums = [0.0; LANES];
        tile[..count]
            .iter()
            .for_each(|row| sums.iter_mut().zip(row.0).for_each(|(sum, value)| *sum += value));
        sort_columns(&mut tile[..length]);
        for (lane, point) in points.iter_mut().enumerate() {
            *point = plan.read(|rank| tile[rank].0[lane], sums[lane] / count as f64);
        }
    }
}

fn by_selection(
    rows: &[Vec<f64>],
    columns: &[usize],
    plan: &Plan,
    tile: &mut Vec<f64>,
    points: &mut [BandPoint],
) {
    tile.clear();
    rows.iter().for_each(|row| tile.extend(columns.iter().map(|&column| row[column])));
    let mut keys = Vec::new();
    for (c, point) in points.iter_mut().enumerate() {
        let mut sum = 0.0;
        keys.clear();
        keys.extend(tile.chunks_exact(columns.len()).inspect(|row| sum += row[c]).map(|row| to_key(row[c])));
        place_ranks(&mut keys, &plan.ranks, 0);
        *point = plan.read(|rank| from_key(keys[rank]), sum / rows.len() as f64);
    }
}

/// The order statistics that a band needs.
pub(crate) struct Plan {
    median: Position,
    /// For each edge: a deviation below, the edge, a deviation above.
    edges: [[Position; 3]; 2],
    deviation: f64,
    /// For each edge, the ranks of its bounds.
    bounds: [[Option<usize>; 2]; 2],
    pub limit: Option<usize>,
    ranks: Vec<usize>,
}

impl Plan {
    pub fn new(count: usize, options: &BandOptions) -> Self {
        let BandOptions { probability, kind, limit, .. } = *options;
        let limit = limit.and_then(|limit| limit.rank(count)).map(|rank| rank - 1);
        let tail = (1.0 - probability) / 2.0;
        let deviation = (count as f64 * tail * (1.0 - tail)).sqrt();
        let edges = [tail, 1.0 - tail].map(|level| {
            let edge = kind.position(level, count);
            let below = (edge.0 - deviation).round();
            let above = (edge.0 + deviation).round();
            [
                Position::new(below.min(edge.0.ceil() - 1.0), count),
                edge,
                Position::new(above.max(edge.0.floor() + 1.0), count),
            ]
        });
        let median = kind.position(0.5, count);
        let [inner, outer] = [tail, 1.0 - tail].map(|level| rank_above(level, count, RISK));
        let mirrored = |rank: Option<usize>| rank.map(|rank| count - 1 - rank);
        let bounds = [[mirrored(outer), inner], [mirrored(inner), outer]];
        let mut ranks: Vec<usize> =
            edges.as_flattened().iter().chain([&median]).flat_map(|p| p.ranks()).collect();
        ranks.extend(bounds.as_flattened().iter().flatten().chain(&limit));
        ranks.sort_unstable();
        ranks.dedup();
        Self { median, edges, deviation, bounds, limit, ranks }
    }

    /// The bounds of each edge, from the least and the greatest value that a rank can have.
    pub fn bounds(&self, least: impl Fn(usize) -> f64, greatest: impl Fn(usize) -> f64) -> [[f64; 2]; 2] {
        self.bounds.map(|[below, above]| {
            [below.map_or(f64::NEG_INFINITY, &least), above.map_or(f64::INFINITY, &greatest)]
        })
    }

    /// `sorted` gives the value of a rank.
    pub fn read(&self, sorted: impl Fn(usize) -> f64 + Copy, mean: f64) -> BandPoint {
        let [(lower, lower_error), (upper, upper_error)] = self.edges.map(|[below, edge, above]| {
            let slope = (above.read(sorted) - below.read(sorted)) / (above.0 - below.0).max(1.0);
            (edge.read(sorted), slope * self.deviation)
        });
        let [lower_bounds, upper_bounds] = self.bounds(sorted, sorted);
        let reach = |edge: f64, [below, above]: [f64; 2]| f64::max(edge - below, above - edge);
        BandPoint {
            lower,
            median: self.median.read(sorted),
            upper,
            mean,
            lower_error,
            upper_error,
            lower_bounds,
            upper_bounds,
            limit: self.limit.map(sorted),
            reaches: [reach(lower, lower_bounds), reach(upper, upper_bounds)],
        }
    }
}
