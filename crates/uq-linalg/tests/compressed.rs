//! Matrices from compressed columns, and counts and cuts of modes.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_linalg::{Error, ModeRequest, Pencil, SymmetricMatrix};

#[test]
fn compressed_columns_may_be_unsorted_and_repeat() {
    let matrix = SymmetricMatrix::from_csc(&[0, 3, 5], &[1, 0, 0, 1, 0], &[-1.0, 1.5, 0.5, 3.0, -1.0]);
    assert_eq!(matrix, SymmetricMatrix::from_triangle(2, &[(0, 0, 2.0), (1, 0, -1.0), (1, 1, 3.0)]));
}

#[test]
fn unsound_compressed_columns_are_refused() {
    let refusal =
        |starts: &[usize], rows: &[usize]| SymmetricMatrix::from_csc(starts, rows, &[1.0; 2]).unwrap_err();
    assert_eq!(refusal(&[0, 9, 2], &[0, 1]), Error::FallingStarts { col: 1 });
    assert!(matches!(refusal(&[1, 2, 3], &[0, 1]), Error::Size { .. }));
    assert!(matches!(refusal(&[0, 1, 2], &[0]), Error::Size { .. }));
    assert!(matches!(refusal(&[0, 1, 2], &[0, 2]), Error::OutOfRange { .. }));
    assert!(matches!(refusal(&[0, 2, 2], &[0, 1]), Error::NotSymmetric { .. }));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    /// One entry may be dropped, moved or changed, which the quick way must then notice as the slow one does.
    #[test]
    fn owned_columns_give_the_same_matrix(
        entries in prop::collection::vec((0..5usize, 0..5usize, -9.0..9.0), 1..25),
        at in 0..25usize,
        change in 0..7usize,
    ) {
        let mut entries = Vec::from_iter(SymmetricMatrix::from_triangle(5, &entries).unwrap().entries());
        let at = at % entries.len();
        match change {
            0 => entries[at].2 *= 1.0 + 1e-9,
            1 => entries[at].2 *= 1.1,
            2 => entries[at].2 = f64::INFINITY,
            3 => entries[at].0 += 1,
            4 => drop(entries.remove(at)),
            _ => {}
        }
        let starts = Vec::from_iter((0..=5).map(|col| entries.partition_point(|entry| entry.1 < col)));
        let rows = Vec::from_iter(entries.iter().map(|entry| entry.0));
        let values = Vec::from_iter(entries.iter().map(|entry| entry.2));
        let slow = SymmetricMatrix::from_csc(&starts, &rows, &values);
        let short_rows = rows.iter().map(|&row| row as u32).collect();
        prop_assert_eq!(SymmetricMatrix::from_owned_csc(starts, short_rows, values), slow);
    }
}

#[test]
fn modes_are_counted_and_cut() {
    let stiffness = SymmetricMatrix::from_diagonal(&[1.0, 4.0, 9.0, 16.0]).unwrap();
    let pencil = Pencil::new(&stiffness, &SymmetricMatrix::from_diagonal(&[1.0; 4]).unwrap()).unwrap();
    assert_eq!([0.5, 2.0, 2.5, 9.0].map(|omega| pencil.count_up_to(omega).unwrap()), [0, 2, 2, 4]);

    let two = pencil.modes(&ModeRequest::lowest(4)).unwrap().lowest(2);
    assert_eq!(two.shapes().ncols(), 2);
    assert!((two.next_omega().unwrap() - 3.0).abs() < 1e-12);
}
