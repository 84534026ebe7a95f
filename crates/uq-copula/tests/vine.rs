//! Vines and margins against vinecopulib's values and the normal law.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use uq_copula::uq_stats::rand::RngExt;
use uq_copula::uq_stats::{Law, MonteCarlo, SampleId, Stream, standard_normal};
use uq_copula::*;

const MODEL: &str = include_str!("../../../fixtures/copulas/vine_model.json");

fn settings(layout: Layout) -> VineOptions {
    let mut settings = VineOptions::default();
    settings.layout = layout;
    settings
}

fn assert_close(found: &Mat<f64>, exact: &Mat<f64>, tolerance: f64) {
    assert!((found - exact).norm_max() < tolerance, "{found:?} is not {exact:?}");
}

/// A normal chain with a correlation of 0.8 between neighbours; link k is in column `order[k]`.
fn chain(order: &[usize], rows: usize) -> Mat<f64> {
    let mut data = Mat::zeros(rows, order.len());
    let mut rng = SampleId::new(1, 0).rng(Stream::Parameters);
    let normal = Law::normal(0.0, 1.0).unwrap();
    for row in 0..rows {
        let mut x = rng.sample(normal);
        for &column in order {
            x = 0.8 * x + 0.6 * rng.sample(normal);
            data[(row, column)] = standard_normal::cdf(x);
        }
    }
    data
}

#[test]
fn a_vinecopulib_file_gives_its_values() {
    let values: Value =
        serde_json::from_str(include_str!("../../../fixtures/copulas/vine_model_values.json")).unwrap();
    let matrix = |key: &str| Mat::from_fn(2, 4, |i, j| values[key][i][j].as_f64().unwrap());
    let read = Vine::from_json(MODEL).unwrap();
    let u = matrix("u");
    assert_close(&read.rosenblatt(u.as_ref()).unwrap(), &matrix("rosenblatt"), 1e-9);
    assert_close(&read.inverse_rosenblatt(u.as_ref()).unwrap(), &matrix("inverse_rosenblatt"), 1e-8);
    // Built again from its edges, it starts from the other end, with every copula transposed.
    let renamed = |edge: &Edge| {
        let given: Vec<usize> = edge.given.iter().map(|v| 3 - v).collect();
        Edge::new(edge.pair.map(|v| 3 - v), &given, edge.copula)
    };
    let rebuilt = Vine::new(4, &read.edges().iter().map(renamed).collect::<Vec<_>>()).unwrap();
    assert_eq!(rebuilt.order()[0], 3 - read.order()[3]);
    for densities in [read.ln_pdf(u.as_ref()), rebuilt.ln_pdf(u.reverse_cols())] {
        for (row, found) in densities.unwrap().iter().enumerate() {
            assert!((found - values["pdf"][row].as_f64().unwrap().ln()).abs() < 1e-9);
        }
    }
    let [theirs, ours] = [MODEL, &read.to_json()].map(|text| serde_json::from_str::<Value>(text).unwrap());
    assert_eq!(ours["structure"], theirs["structure"]);
    assert_eq!(ours["pair copulas"]["tree0"], theirs["pair copulas"]["tree0"]);
}

#[test]
fn damaged_files_are_refused_with_their_cause() {
    for (old, new, words) in [
        ("Clayton", "TLL", "tree0.pc0: the family \"TLL\""),
        ("[2.0]", "[-2.0]", "Clayton's theta is -2"),
        ("\"rot\":90", "\"rot\":45", "`rot` must be"),
        ("[2,4,1,3]", "[2,4,4,3]", "each of the 4 variables once"),
        ("[[2,3,4],[3,4]", "[[2,3,4],[4,4]", "do not join"),
        ("[[2,3,4],[3,4]", "[[1,3,4],[3,4]", "do not join"),
        ("[[2,3,4],[3,4]", "[[2,3,4],[2,4]", "do not join"),
        ("[[2,3,4]", "[[2,3,9]", "numbers from 1 to 4"),
        ("\"var_types\":[\"c\"", "\"var_types\":[\"d\"", "discrete"),
        ("{\"loglik\"", "{\"uqdyn_format\":2,\"loglik\"", "format is 2"),
        ("\"threshold\"", "", "line 1"),
    ] {
        let error = Vine::from_json(&MODEL.replacen(old, new, 1)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_shuffled_chain_is_recovered() {
    let order = [3, 0, 5, 1, 4, 2];
    let data = chain(&order, 2000);
    let exact = |row: usize| -> f64 {
        let z = order.map(|column| standard_normal::quantile(data[(row, column)]));
        z.windows(2).map(|z| (z[1] * z[1] - ((z[1] - 0.8 * z[0]) / 0.6).powi(2)) / 2.0 - 0.6f64.ln()).sum()
    };
    for layout in [Layout::GreedyPath, Layout::Regular, Layout::Path(order.to_vec()), Layout::Star] {
        let vine = Vine::fit(data.as_ref(), &settings(layout.clone())).unwrap();
        let first = &vine.edges()[..5];
        if layout == Layout::Star {
            assert!([5, 1].iter().any(|middle| first.iter().all(|edge| edge.pair.contains(middle))));
        } else {
            assert!(
                order
                    .windows(2)
                    .all(|link| first.iter().any(|edge| link.iter().all(|v| edge.pair.contains(v))))
            );
        }
        // Each spare parameter gains about a half.
        let gain =
            vine.ln_pdf(data.as_ref()).unwrap().iter().sum::<f64>() - (0..2000).map(exact).sum::<f64>();
        assert!(gain.abs() < 20.0, "{layout:?}: {gain}");
    }
}

#[test]
fn conditional_draws_follow_the_normal_law() {
    let link = |k| Edge::new([k, k + 1], &[], PairCopula::new(Family::Gaussian, &[0.8]).unwrap());
    let vine = Vine::new(4, &[link(0), link(1), link(2)]).unwrap();
    let law = JointLaw::new(vec![Law::normal(0.0, 1.0).unwrap().into(); 4], vine).unwrap();
    let run = MonteCarlo::new(1, 20_000);
    let draws = law.sample_given(&[(1, 1.5), (2, -0.5)], run).unwrap();
    for (column, mean, variance) in [(0, 1.2, 0.36), (1, 1.5, 0.0), (3, -0.4, 0.36)] {
        let square = draws.col(column).iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 2e4;
        assert!((draws.col(column).sum() / 2e4 - mean).abs() < 0.017 && (square - variance).abs() < 0.015);
    }
    assert_eq!(law.sample_given(&[(0, 1.5), (2, 0.0)], run).unwrap_err(), Error::Conditioning);
    let at_zero = 4.0 * standard_normal::ln_pdf(0.0) - 3.0 * 0.6f64.ln();
    assert!((law.ln_pdf(Mat::zeros(1, 4).as_ref()).unwrap()[0] - at_zero).abs() < 1e-12);
}

#[test]
fn bad_data_name_their_column_and_awkward_data_fit() {
    let good = chain(&[0, 1, 2], 30);
    let refuse = |cell: &dyn Fn(usize) -> f64, words: &str| {
        let data = Mat::from_fn(30, 3, |i, j| if j == 2 { cell(i) } else { good[(i, j)] });
        let error = Vine::fit(data.as_ref(), &VineOptions::default()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    };
    refuse(&|_| 0.5, "column 3 is constant");
    refuse(&|i| good[(i, 0)], "column 3 repeats column 1");
    refuse(&|i| if i == 4 { f64::NAN } else { good[(i, 2)] }, "column 3 has NaN in row 5");
    refuse(&|i| i as f64 / 29.0, "column 3 has 0 in row 1, but must be strictly between");
    assert!(matches!(Vine::fit(good.subrows(0, 4), &VineOptions::default()), Err(Error::TooFewRows { .. })));

    let wide = chain(&Vec::from_iter(0..30), 10);
    let tied = Mat::from_fn(30, 3, |i, j| (3.0 * good[(i, j)]).floor() / 3.0 + 0.1);
    let lockstep = Mat::from_fn(30, 3, |i, j| [good[(i, 0)], good[(i, 0)].powi(2), 1.0 - good[(i, 0)]][j]);
    for data in [wide, tied, lockstep] {
        let vine = Vine::fit(data.as_ref(), &VineOptions::default()).unwrap();
        let draws = vine.sample(MonteCarlo::new(1, 200)).unwrap();
        assert!(
            [data, draws].iter().all(|rows| vine
                .ln_pdf(rows.as_ref())
                .unwrap()
                .iter()
                .all(|x| x.is_finite()))
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_fitted_vine_inverts_and_survives_its_file(
        order in (1..9usize).prop_flat_map(|d| Just(Vec::from_iter(0..d)).prop_shuffle()),
        layout in 0..4usize,
        trees in 0..9usize,
    ) {
        let mut settings = settings(
            [Layout::Regular, Layout::Star, Layout::GreedyPath, Layout::Path(Vec::from_iter(0..order.len()))]
                [layout]
                .clone(),
        );
        settings.pairs.independence_level = 1.0;
        let data = chain(&order, 45);
        let whole = Vine::fit(data.as_ref(), &settings).unwrap();
        settings.trees = Some(trees);
        let vine = Vine::fit(data.as_ref(), &settings).unwrap();
        prop_assert_eq!(vine.tree_count(), trees.min(order.len() - 1));
        prop_assert_eq!(&Vine::from_json(&vine.to_json()).unwrap(), &vine);
        let [cut, fitted] = [&whole.truncated(trees), &vine].map(|vine| vine.ln_pdf(data.as_ref()).unwrap());
        prop_assert!(cut.iter().zip(&fitted).all(|(a, b)| (a - b).abs() < 1e-9));
        assert_close(
            &vine.inverse_rosenblatt(vine.rosenblatt(data.as_ref()).unwrap().as_ref()).unwrap(),
            &data,
            1e-9,
        );
    }

    #[test]
    fn kernel_margins_keep_their_bounds_and_invert(
        values in prop::collection::vec(prop_oneof![0.1..1.0, 5.0..5.001, Just(9.9)], 12..60),
        lower in prop_oneof![Just(0.0), Just(f64::NEG_INFINITY)],
        upper in prop_oneof![Just(10.0), Just(f64::INFINITY)],
        probability in 0.001..0.999,
    ) {
        let margin = Margin::kernel_between(&values, lower, upper).unwrap();
        let x = margin.quantile(probability).unwrap();
        prop_assert!((margin.cdf(x) - probability).abs() < 1e-6);
        let step = 1e-5 * (x - lower).min(upper - x).min(0.01);
        let slope = (margin.cdf(x + step) - margin.cdf(x - step)) / (2.0 * step);
        prop_assert!((slope / margin.ln_pdf(x).exp() - 1.0).abs() < 1e-3);
        prop_assert!(
            lower < margin.quantile(1e-300).unwrap() && margin.quantile(1.0 - 1e-16).unwrap() < upper
        );
    }
}

#[test]
fn a_stored_law_has_the_same_margins_and_draws() {
    let values = [0.3, 0.5, 0.9, 1.0, 1.1, 1.2, 1.6, 2.0, 2.2, 3.1];
    let laws = [
        Law::normal(-2.0, 0.5),
        Law::lognormal_with_cov(2.0, 0.4),
        Law::gamma_with_cov(2.0, 0.4),
        Law::uniform(1.0, 3.0),
        Law::truncated_normal(1.0, 0.5, 0.5, 3.0),
        Law::max_entropy(0.8, 0.23, 0.0, 1.0),
    ];
    let kernels = [(f64::NEG_INFINITY, f64::INFINITY), (0.0, f64::INFINITY), (0.0, 4.0)];
    let mut margins = Vec::from_iter(laws.map(|law| Margin::from(law.unwrap())));
    margins.extend(kernels.map(|(lower, upper)| Margin::kernel_between(&values, lower, upper).unwrap()));
    let vine = Vine::fit(chain(&Vec::from_iter(0..9), 100).as_ref(), &VineOptions::default()).unwrap();
    let law = JointLaw::new(margins, vine).unwrap();
    let names = Vec::from_iter((0..9).map(|column| format!("\"{column}\"")));
    let text = law.to_json(&names).unwrap();

    let (again, names_again) = JointLaw::from_json(&text).unwrap();
    let draws = |law: &JointLaw| law.sample(MonteCarlo::new(1, 200)).unwrap();
    assert_close(&draws(&again), &draws(&law), 1e-7);
    assert_eq!(names_again, names);
    for (old, new) in [("gamma", "other"), ("\"bandwidth\":", "\"bandwidth\":-"), ("joint-law", "chaos")] {
        assert!(JointLaw::from_json(&text.replace(old, new)).is_err(), "{new}");
    }
}
