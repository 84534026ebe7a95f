//! A chain of masses and springs, and its response without any reduction.
#![allow(dead_code, reason = "each test file uses its own share")]

use uq_modal::uq_linalg::faer::linalg::solvers::Solve;
use uq_modal::*;

pub const SIZE: usize = 24;
pub const OBSERVED: [usize; 2] = [23, 9];

/// Spring `i` joins masses `i - 1` and `i`; spring 0 holds the chain to the ground.
pub fn springs(range: std::ops::Range<usize>) -> SymmetricMatrix {
    let entries = range.flat_map(|i| {
        let k = 1e4 * (1.5 + (i as f64).sin());
        if i == 0 { vec![(0, 0, k)] } else { vec![(i, i, k), (i - 1, i - 1, k), (i, i - 1, -k)] }
    });
    SymmetricMatrix::from_triangle(SIZE, &entries.collect::<Vec<_>>()).unwrap()
}

pub fn masses(range: std::ops::Range<usize>) -> SymmetricMatrix {
    SymmetricMatrix::from_triangle(SIZE, &range.map(|i| (i, i, 2.0 + (i as f64).cos())).collect::<Vec<_>>())
        .unwrap()
}

pub fn dampers() -> SymmetricMatrix {
    SymmetricMatrix::from_triangle(SIZE, &[(5, 5, 40.0), (17, 17, 90.0), (16, 16, 90.0), (17, 16, -90.0)])
        .unwrap()
}

pub fn sum(terms: &[(f64, SymmetricMatrix)]) -> SymmetricMatrix {
    SymmetricMatrix::combination(&terms.iter().map(|(a, m)| (*a, m)).collect::<Vec<_>>()).unwrap()
}

pub fn chain(grounded: bool, damping: Damping<SymmetricMatrix>, loads: Vec<Load>) -> Structure {
    Structure::new(springs(usize::from(!grounded)..SIZE), masses(0..SIZE), damping, loads, OBSERVED.to_vec())
        .unwrap()
}

pub fn reduce(structure: Structure, modes: usize) -> ModalModel {
    structure.reduce(&ModeRequest::lowest(modes)).unwrap().model().clone()
}

pub fn shaking(motion: Motion) -> Load {
    Load::Base { influence: vec![1.0; SIZE], motion }
}

/// Solves `(K + i H - w^2 M) x = f` on all rows and returns the observed ones.
pub fn full_solve(
    k: &SymmetricMatrix,
    h: &SymmetricMatrix,
    omega: f64,
    force: impl Fn(usize) -> c64,
) -> [c64; 2] {
    let m = masses(0..SIZE);
    let z = Mat::from_fn(SIZE, SIZE, |i, j| c64::new(k.get(i, j) - omega * omega * m.get(i, j), h.get(i, j)));
    let x = z.partial_piv_lu().solve(Mat::from_fn(SIZE, 1, |i, _| force(i)));
    OBSERVED.map(|row| x[(row, 0)])
}
