use crate::error::require;
use crate::rand::RngExt;
use crate::{Error, SampleId, Stream};

const DIRECTIONS: &str = include_str!("sobol_directions.txt");

/// Sobol's sequence in the open unit cube, with Owen's nested random scrambling.
///
/// Each point is uniform, but together they fill the cube far more evenly than random points, best
/// of all in runs whose length is a power of two. The sequence repeats after 2³² points.
#[derive(Clone, Debug)]
pub struct Sobol {
    /// For each dimension, its direction numbers and the key of its scrambling.
    axes: Vec<([u32; 32], u64)>,
}

impl Sobol {
    /// The most dimensions.
    pub const MAX_DIMENSION: usize = 1000;

    /// The sequence scrambled by a seed.
    ///
    /// # Errors
    ///
    /// If the dimension is above [`MAX_DIMENSION`](Self::MAX_DIMENSION).
    pub fn new(seed: u64, dimension: usize) -> Result<Self, Error> {
        require(
            dimension <= Self::MAX_DIMENSION,
            "the dimension",
            dimension as f64,
            format_args!("at most {}", Self::MAX_DIMENSION),
        )?;
        let tabulated = DIRECTIONS.lines().filter(|line| !line.starts_with('#')).map(directions);
        let all = std::iter::once(std::array::from_fn(|k| 1 << (31 - k))).chain(tabulated).take(dimension);
        let mut rng = SampleId::new(seed, 0).rng(Stream::Parameters);
        Ok(Self { axes: all.map(|directions| (directions, rng.random())).collect() })
    }

    /// The coordinates of one point.
    pub fn point(&self, index: usize) -> impl Iterator<Item = f64> + '_ {
        self.axes.iter().map(move |(directions, key)| {
            let digits = u64::from(plain(directions, index));
            // Each digit is flipped by a random bit that depends on all the digits before it.
            let flip = |depth: u32| mix(key ^ mix(1 << depth | digits >> (32 - depth)));
            let scrambled =
                (0..32).fold(digits, |scrambled, depth| scrambled ^ (flip(depth) & 1) << (31 - depth));
            ((scrambled << 20 | flip(32) >> 44) as f64 + 0.5) / (1u64 << 52) as f64
        })
    }
}

fn plain(directions: &[u32; 32], index: usize) -> u32 {
    directions
        .iter()
        .enumerate()
        .filter(|(bit, _)| index >> bit & 1 == 1)
        .fold(0, |digits, (_, direction)| digits ^ direction)
}

fn directions(line: &str) -> [u32; 32] {
    let numbers: Vec<u32> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
    let polynomial = numbers[0];
    let degree = numbers.len() - 1;
    let mut directions = [0; 32];
    for k in 0..32 {
        directions[k] = match numbers.get(k + 1) {
            Some(initial) => initial << (31 - k),
            None => (1..=degree)
                .filter(|back| polynomial >> (degree - back) & 1 == 1)
                .fold(directions[k - degree] >> degree, |sum, back| sum ^ directions[k - back]),
        };
    }
    directions
}

/// The finaliser of SplitMix64.
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unscrambled_points_are_those_of_scipy() {
        let sobol = Sobol::new(0, 1000).unwrap();
        // SciPy's point 30,000, whose index is in Gray code.
        assert_eq!(
            [0, 1, 7, 100, 999].map(|axis| plain(&sobol.axes[axis].0, 30_000 ^ 15_000) >> 17),
            [2809, 15_581, 4521, 31_111, 27_139]
        );
    }

    #[test]
    fn scrambling_keeps_one_point_in_every_cell_and_follows_the_seed() {
        let points = |seed| {
            let sobol = Sobol::new(seed, 40).unwrap();
            (0..256).map(|index| sobol.point(index).collect()).collect::<Vec<Vec<f64>>>()
        };
        let cells = |of: fn(&Vec<f64>) -> (u32, u32)| {
            points(1).iter().map(of).collect::<std::collections::HashSet<_>>().len()
        };
        assert_eq!(
            (cells(|x| ((16.0 * x[0]) as u32, (16.0 * x[1]) as u32)), cells(|x| ((256.0 * x[39]) as u32, 0))),
            (256, 256)
        );
        assert!(points(1)[0] != points(2)[0]);
    }
}
