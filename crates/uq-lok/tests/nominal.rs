//! The nominal modes that the intervals start from.

use uq_lok::*;

/// Three unit masses on two unit springs, which are free: ω² is 0, 1 and 3.
fn free_chain() -> (LokModel, SymmetricMatrix) {
    let spring = |at: usize| {
        let entries = [(at, at, 1.0), (at + 1, at, -1.0), (at + 1, at + 1, 1.0)];
        let stiffness = SymmetricMatrix::from_triangle(3, &entries).unwrap();
        Part::new(&at.to_string(), stiffness, Lok::uniform(0.1, 0.1).unwrap())
    };
    (LokModel::new(vec![spring(0), spring(1)]).unwrap(), SymmetricMatrix::from_diagonal(&[1.0; 3]).unwrap())
}

#[test]
fn a_frequency_limit_gives_what_the_same_count_gives() {
    let (model, mass) = free_chain();
    let options = LokOptions::new(0.9);
    let monte_carlo = MonteCarlo::new(1, 200);
    for (omega, count) in [(1.2, 1), (2.0, 2)] {
        let nominal = model.nominal_modes(&mass, &ModeRequest::up_to_omega(omega)).unwrap();
        assert_eq!(nominal.modes().omega().len(), 1 + count);
        assert!((nominal.modes().omega()[1] - 1.0).abs() < 1e-9);
        let by_count = model.frequencies(&mass, count, &options, monte_carlo).unwrap();
        assert_eq!(nominal.intervals(&options, monte_carlo).unwrap().intervals, by_count.intervals);
    }
    let none = model.nominal_modes(&mass, &ModeRequest::up_to_omega(0.5));
    assert_eq!(none.unwrap_err(), Error::NoElasticMode);
}
