use std::collections::BTreeMap;

use uq_linalg::dense::check_finite;
use uq_linalg::{Mat, MatRef};

use crate::basis::{MAX_DIMENSION, Term, binomial, standard_normals, terms_within, total};
use crate::error::{expect_size, within};
use crate::{Basis, Error, Input};

const MAX_ORDER: usize = 200;
const MAX_POINTS: usize = 1_000_000;

/// Points and weights that approximate an expectation; the weights add up to 1.
/// The limits are 200 points along an axis and 1,000,000 in all.
///
/// ```
/// // Three points give the fourth moment of a standard normal variable exactly.
/// let rule = uq_pce::Quadrature::gauss_hermite(1, 3)?;
/// let moment: f64 = (0..3).map(|k| rule.weights()[k] * rule.points()[(k, 0)].powi(4)).sum();
/// assert!((moment - 3.0).abs() < 1e-12);
/// # Ok::<(), uq_pce::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Quadrature {
    points: Mat<f64>,
    weights: Vec<f64>,
    exact_degree: Option<usize>,
    /// Those that it was made for; none for given points.
    inputs: Vec<Input>,
}

/// The weight of each point, keyed by its non-zero coordinates so that shared points merge.
type Weights = BTreeMap<Vec<(usize, u64)>, f64>;

impl Quadrature {
    /// The tensor product of the inputs' Gauss rules of `order` points.
    ///
    /// # Errors
    ///
    /// If the dimension or the order is out of range, the points are too many, or an input lacks
    /// polynomials of that order.
    pub fn tensor(inputs: &[Input], order: usize) -> Result<Self, Error> {
        within("the dimension", inputs.len() as f64, 1, MAX_DIMENSION)?;
        within("the order of the rule", order as f64, 1, MAX_ORDER)?;
        within("the number of points", (order as f64).powi(inputs.len() as i32), 1, MAX_POINTS)?;
        let rules: Vec<_> = inputs.iter().map(|input| gauss_rule(input, order)).collect::<Result<_, _>>()?;
        let mut weights = Weights::new();
        add_tensor(&mut weights, 1.0, rules.iter().map(Vec::as_slice).enumerate());
        Ok(Self::from_weights(inputs, &weights, 2 * order - 1))
    }

    /// Smolyak's sparse combination of Gauss rules, exact to total degree `2 level + 1`. In many
    /// dimensions it needs far fewer points than the tensor product; some weights are negative.
    ///
    /// # Errors
    ///
    /// If the dimension or the level is out of range, the points are too many, or an input lacks
    /// polynomials of degree `level + 1`.
    pub fn smolyak(inputs: &[Input], level: usize) -> Result<Self, Error> {
        let dimension = inputs.len();
        let terms = terms_within(dimension, level, 1.0)?;
        within("the number of points", binomial(2 * dimension + level, level), 1, MAX_POINTS)?;
        let of_input = |input| (1..=level + 1).map(|order| gauss_rule(input, order)).collect();
        let rules: Vec<Vec<_>> = inputs.iter().map(of_input).collect::<Result<_, _>>()?;
        let mut weights = Weights::new();
        for term in terms.iter().filter(|term: &&Term| level - total(term) < dimension) {
            let lower = level - total(term);
            let factor = binomial(dimension - 1, lower) * (-1f64).powi(lower as i32);
            add_tensor(
                &mut weights,
                factor,
                term.iter().map(|&(input, degree)| (input, &rules[input][degree][..])),
            );
        }
        Ok(Self::from_weights(inputs, &weights, 2 * level + 1))
    }

    /// [`tensor`](Self::tensor) for standard normal inputs.
    ///
    /// # Errors
    ///
    /// As for [`tensor`](Self::tensor).
    pub fn gauss_hermite(dimension: usize, order: usize) -> Result<Self, Error> {
        Self::tensor(&standard_normals(dimension)?, order)
    }

    /// [`smolyak`](Self::smolyak) for standard normal inputs.
    ///
    /// # Errors
    ///
    /// As for [`smolyak`](Self::smolyak).
    pub fn sparse_hermite(dimension: usize, level: usize) -> Result<Self, Error> {
        Self::smolyak(&standard_normals(dimension)?, level)
    }

    /// Equal weights on given points, such as random draws; one point a row.
    ///
    /// # Errors
    ///
    /// If there are no points or too many, or a coordinate is not finite.
    pub fn from_points(points: Mat<f64>) -> Result<Self, Error> {
        within("the number of points", points.nrows() as f64, 1, MAX_POINTS)?;
        check_finite(points.as_ref())?;
        let weights = vec![1.0 / points.nrows() as f64; points.nrows()];
        Ok(Self { weights, points, exact_degree: None, inputs: Vec::new() })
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

    pub(crate) fn check_inputs(&self, inputs: &[Input]) -> Result<(), Error> {
        expect_size("the dimension of the quadrature", self.points.ncols(), inputs.len())?;
        let unlike = self.inputs.iter().zip(inputs).position(|(own, other)| !own.is_like(other));
        unlike.map_or(Ok(()), |input| Err(Error::OtherLaw { input }))
    }

    pub(crate) fn check_for(&self, basis: &Basis) -> Result<(), Error> {
        self.check_inputs(&basis.inputs)?;
        let coarse = self.exact_degree.filter(|&exact| exact < 2 * basis.degree());
        coarse.map_or(Ok(()), |exact| Err(Error::CoarseQuadrature { exact, degree: basis.degree() }))
    }

    fn from_weights(inputs: &[Input], weights: &Weights, exact_degree: usize) -> Self {
        let mut points = Mat::from_fn(weights.len(), inputs.len(), |_, input| inputs[input].at(0.0));
        for (row, coordinates) in weights.keys().enumerate() {
            coordinates
                .iter()
                .for_each(|&(input, bits)| points[(row, input)] = inputs[input].at(f64::from_bits(bits)));
        }
        Self {
            points,
            weights: weights.values().copied().collect(),
            exact_degree: Some(exact_degree),
            inputs: inputs.to_vec(),
        }
    }
}

/// In the standardised variable. A symmetric law's is exactly so, so that odd orders share their centre.
fn gauss_rule(input: &Input, order: usize) -> Result<Vec<(f64, f64)>, Error> {
    let recurrence = input.recurrence.up_to(order)?;
    let rule = recurrence.gauss_rule()?;
    if recurrence.steps.iter().any(|step| step.0 != 0.0) {
        return Ok(rule);
    }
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
