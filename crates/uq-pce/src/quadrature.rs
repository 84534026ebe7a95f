use std::collections::BTreeMap;

use uq_linalg::dense::check_finite;
use uq_linalg::{Mat, MatRef};

use crate::Error;
use crate::basis::{MAX_DIMENSION, Term, binomial, total, total_degree};
use crate::error::within;
use crate::polynomials::Recurrence;

const MAX_ORDER: usize = 200;
const MAX_POINTS: usize = 1_000_000;

/// Points and weights that approximate an expectation; the weights add up to 1.
/// The limits are 200 points along an axis and 1,000,000 in all.
#[derive(Clone, Debug)]
pub struct Quadrature {
    points: Mat<f64>,
    weights: Vec<f64>,
    exact_degree: Option<usize>,
}

/// The weight of each point, keyed by its non-zero coordinates so that shared points merge.
type Weights = BTreeMap<Vec<(usize, u64)>, f64>;

impl Quadrature {
    /// The tensor product of Gauss rules of `order` points, for independent standard normal inputs.
    pub fn gauss_hermite(dimension: usize, order: usize) -> Result<Self, Error> {
        within("the dimension", dimension as f64, 1, MAX_DIMENSION)?;
        within("the order of the rule", order as f64, 1, MAX_ORDER)?;
        within("the number of points", (order as f64).powi(dimension as i32), 1, MAX_POINTS)?;
        let (mut weights, rule) = (Weights::new(), hermite_rule(order)?);
        add_tensor(&mut weights, 1.0, (0..dimension).map(|input| (input, &rule[..])));
        Ok(Self::from_weights(dimension, &weights, 2 * order - 1))
    }

    /// Smolyak's sparse combination of Gauss rules, exact to total degree `2 level + 1`. In many
    /// dimensions it needs far fewer points than the tensor product; some weights are negative.
    pub fn sparse_hermite(dimension: usize, level: usize) -> Result<Self, Error> {
        let terms = total_degree(dimension, level)?;
        within("the number of points", binomial(2 * dimension + level, level), 1, MAX_POINTS)?;
        let rules: Vec<_> = (1..=level + 1).map(hermite_rule).collect::<Result<_, _>>()?;
        let mut weights = Weights::new();
        for term in terms.iter().filter(|term: &&Term| level - total(term) < dimension) {
            let lower = level - total(term);
            let factor = binomial(dimension - 1, lower) * (-1f64).powi(lower as i32);
            add_tensor(&mut weights, factor, term.iter().map(|&(input, degree)| (input, &rules[degree][..])));
        }
        Ok(Self::from_weights(dimension, &weights, 2 * level + 1))
    }

    /// Equal weights on given points, such as random draws; one point a row.
    pub fn from_points(points: Mat<f64>) -> Result<Self, Error> {
        within("the number of points", points.nrows() as f64, 1, MAX_POINTS)?;
        check_finite(points.as_ref())?;
        Ok(Self { weights: vec![1.0 / points.nrows() as f64; points.nrows()], points, exact_degree: None })
    }

    /// The points, one a row.
    pub fn points(&self) -> MatRef<'_, f64> {
        self.points.as_ref()
    }

    /// The weights.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The total degree up to which polynomials are integrated exactly, if there is one.
    pub fn exact_degree(&self) -> Option<usize> {
        self.exact_degree
    }

    fn from_weights(dimension: usize, weights: &Weights, exact_degree: usize) -> Self {
        let mut points = Mat::zeros(weights.len(), dimension);
        for (row, coordinates) in weights.keys().enumerate() {
            coordinates.iter().for_each(|&(input, bits)| points[(row, input)] = f64::from_bits(bits));
        }
        Self { points, weights: weights.values().copied().collect(), exact_degree: Some(exact_degree) }
    }
}

/// Exactly symmetric, so that the rules of odd order share their centre.
fn hermite_rule(order: usize) -> Result<Vec<(f64, f64)>, Error> {
    let rule = Recurrence::hermite(order).gauss_rule()?;
    Ok(rule
        .iter()
        .zip(rule.iter().rev())
        .map(|(own, mirror)| ((own.0 - mirror.0) / 2.0, own.1.midpoint(mirror.1)))
        .collect())
}

/// Adds a multiple of the product of rules along some inputs; the others stay at zero.
fn add_tensor<'a>(
    weights: &mut Weights,
    factor: f64,
    rules: impl Iterator<Item = (usize, &'a [(f64, f64)])>,
) {
    let mut points = vec![(Vec::new(), factor)];
    for (input, rule) in rules {
        let extend = |(coordinates, weight): &(Vec<(usize, u64)>, f64), &(node, share): &(f64, f64)| {
            (
                coordinates.iter().copied().chain((node != 0.0).then(|| (input, node.to_bits()))).collect(),
                weight * share,
            )
        };
        points = points.iter().flat_map(|point| rule.iter().map(move |node| extend(point, node))).collect();
    }
    points.into_iter().for_each(|(coordinates, weight)| *weights.entry(coordinates).or_insert(0.0) += weight);
}
