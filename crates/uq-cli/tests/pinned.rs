//! A seed gives the same draws in every release. The values come from our own first release, so
//! they show a change and not an error; each crate's own tests hold the laws.

mod common;

use std::collections::BTreeMap;

use uq_copula::{Family, PairCopula, Vine};
use uq_linalg::Mat;
use uq_modal::uq_randmat::{Normalised, PositiveDefinite, Rectangular, SemiDefinite};
use uq_nonlinear::{Basis, Bilinear, Frame, Gauge, GroundMotion, Hinge, MixedModel, Sharing};
use uq_nonlinear::{Damping, Dispersion, SymmetricMatrix, Takeda, TakedaScatter};
use uq_stats::rand::RngExt;
use uq_stats::rand::distr::Distribution;
use uq_stats::{Law, MonteCarlo, RandomField, SampleId, Sobol, Stream, latin_hypercube};

type Draws = BTreeMap<String, Vec<f64>>;

const SEED: u64 = 7;

fn draw<T>(law: impl Distribution<T>) -> T {
    SampleId::new(SEED, 3).rng(Stream::Parameters).sample(law)
}

fn stored(name: &str) -> String {
    std::fs::read_to_string(common::fixture(&format!("v1/{name}"))).unwrap()
}

fn last_row(matrix: Mat<f64>) -> Vec<f64> {
    matrix.row(matrix.nrows() - 1).iter().copied().collect()
}

fn scalars(draws: &mut Draws) {
    let streams = [Stream::Parameters, Stream::Model(0), Stream::Model(1), Stream::Auxiliary(0)];
    draws.insert("streams".into(), streams.map(|stream| SampleId::new(SEED, 3).rng(stream).random()).into());
    let laws = [
        Law::normal_with_cov(1.0, 0.2),
        Law::lognormal_with_cov(1.0, 0.2),
        Law::gamma_with_cov(1.0, 0.2),
        Law::beta_with_cov(1.0, 0.2, 0.0, 3.0),
        Law::uniform_with_cov(1.0, 0.2),
        Law::truncated_normal_with_cov(1.0, 0.2, 0.5, 2.0),
        Law::max_entropy(0.8, 0.23, 0.0, 1.0),
    ]
    .map(Result::unwrap);
    draws.insert("laws".into(), laws.map(draw).into());
    let field = RandomField::exponential(&[[0.0; 3], [1.0, 0.0, 0.0]], 2.0, laws[2]).unwrap();
    draws.insert("field".into(), draw(&field));
    draws.insert("sobol".into(), Sobol::new(SEED, 3).unwrap().point(5).collect());
    draws.insert("latin hypercube".into(), last_row(latin_hypercube(SEED, 3, 10).unwrap()));
}

fn matrices(draws: &mut Draws) {
    let mean = Mat::from_fn(2, 2, |row, col| if row == col { 2.0 } else { -1.0 });
    let singular = Mat::from_fn(2, 2, |_, _| 1.0);
    let wide = Mat::from_fn(1, 2, |_, col| 1.0 + col as f64);
    draws.insert("normalised".into(), last_row(draw(Normalised::new(3, 0.3).unwrap())));
    draws.insert("positive".into(), last_row(draw(PositiveDefinite::new(mean.as_ref(), 0.3).unwrap())));
    draws.insert("semi-definite".into(), last_row(draw(SemiDefinite::new(singular.as_ref(), 0.3).unwrap())));
    draws.insert("rectangular".into(), last_row(draw(Rectangular::new(wide.as_ref(), 0.3).unwrap())));
}

fn fitted_laws(draws: &mut Draws) {
    draws.insert("pair".into(), draw(PairCopula::from_tau(Family::Gumbel, 0.5).unwrap()).into());
    let vine = Vine::from_json(&stored("vine.json")).unwrap();
    draws.insert("vine".into(), last_row(vine.sample(MonteCarlo::new(SEED, 4)).unwrap()));
    draws.insert("specimen".into(), draw(uq_pce::SpecimenLaw::from_json(&stored("model.json")).unwrap()));
}

/// The random modal model is pinned by the stored bands.
fn structures(draws: &mut Draws) {
    let spring = |row| SymmetricMatrix::from_triangle(2, &[(row, row, 4e4)]).unwrap();
    let mass = SymmetricMatrix::from_diagonal(&[1.0, 3.0]).unwrap();
    let parts = [0, 1].map(|row| {
        uq_lok::Part::new(&format!("{row}"), spring(row), uq_lok::Lok::uniform(0.05, 0.05).unwrap())
    });
    let model = uq_lok::LokModel::new(parts.into()).unwrap();
    let options = uq_lok::LokOptions::new(0.9);
    let found = model
        .frequencies(&mass, 1, &options.with_method(uq_lok::Method::FirstOrder), MonteCarlo::new(SEED, 200))
        .unwrap();
    draws.insert("lok".into(), vec![found.intervals[0].lower, found.intervals[0].upper]);

    let bilinear = Bilinear::new(4e4, 100.0, 0.1).unwrap();
    let takeda = Takeda::new([1e-3, 4e-3, 4e-2], [50.0, 100.0, 120.0]).unwrap();
    let hinges = vec![
        Hinge::new(Gauge::row(0), bilinear).with_random_law(bilinear.random(10.0).unwrap()),
        Hinge::new(Gauge::row(1), takeda)
            .with_random_law(takeda.random(TakedaScatter::new([5e-5, 4e-4, 6e-3], 0.0, 0.0, 0.0)).unwrap()),
    ];
    let frame =
        Frame::new(&spring(0), mass, Damping::Rayleigh { mass: 2.0, stiffness: 0.0 }, hinges, vec![1.0; 2])
            .unwrap();
    let mixed = MixedModel::new(
        frame.reduce(Basis::Complete).unwrap(),
        Dispersion::new(0.1, 0.1, 0.1),
        Sharing::Shared,
    )
    .unwrap();
    let pulse = GroundMotion::new(0.002, vec![30.0; 20]).unwrap();
    draws.insert(
        "mixed".into(),
        mixed.draw(SampleId::new(SEED, 3)).respond(&pulse).unwrap().ductilities().into(),
    );
}

#[test]
fn seeded_draws_are_those_of_the_first_release() {
    let mut draws = Draws::new();
    [scalars, matrices, fitted_laws, structures].iter().for_each(|add| add(&mut draws));
    let pinned: Draws = serde_json::from_str(&stored("draws.json")).unwrap();
    assert!(pinned.keys().eq(draws.keys()), "{}", serde_json::json!(draws));
    for (name, values) in pinned {
        println!("{name}");
        common::assert_close(&draws[&name], &values, 1e-9);
    }
}
