//! Block Lanczos for the largest eigenvalues of a positive semi-definite operator, with full
//! reorthogonalisation, thick restarts and locking.

use faer::prelude::ReborrowMut;
use faer::{Mat, MatRef};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::block::{WIDTH, from_rows, to_rows};
use super::orthogonal::remove_components;
use crate::Error;
use crate::dense::{Eigen, add_product, product, symmetric_eigen};

/// The residual of an accepted pair, relative to its eigenvalue.
const TOLERANCE: f64 = 1e-10;

/// Ritz values below this share of the largest drown in its round-off. They are found by a later
/// pass, once the large ones are locked.
const RESOLVED: f64 = 1e-5;

const MAX_RESTARTS: usize = 300;

/// Orthonormal columns in one growing allocation.
struct Columns {
    length: usize,
    values: Vec<f64>,
}

impl Columns {
    fn count(&self) -> usize {
        self.values.len() / self.length
    }

    fn from(&self, first: usize) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(
            &self.values[first * self.length..],
            self.length,
            self.count() - first,
        )
    }

    fn push(&mut self, columns: &Mat<f64>) {
        (0..columns.ncols()).for_each(|j| self.values.extend_from_slice(columns.col_as_slice(j)));
    }

    fn truncate(&mut self, count: usize) {
        self.values.truncate(count * self.length);
    }

    /// Removes from `block` its components along the columns from `first` on, and returns them.
    fn project_out(&self, first: usize, block: &mut Mat<f64>) -> Mat<f64> {
        let columns = self.from(first);
        let mut components = Mat::zeros(self.count() - first, block.ncols());
        let mut rows = to_rows(block.as_ref());
        remove_components(columns, &mut rows, components.as_mut());
        from_rows(&rows, block.as_mut());
        components
    }
}

/// The state of the iteration. Its columns are the locked vectors, then the current pass's basis.
pub(super) struct Lanczos<F> {
    operator: F,
    /// Eigenvalues at or below this are zero.
    floor: f64,
    columns: Columns,
    locked: Vec<f64>,
    /// The operator projected on the basis.
    projected: Mat<f64>,
    /// The next block, and its coupling to the last columns of the basis.
    next: Mat<f64>,
    coupling: Mat<f64>,
    /// The converged pairs of the current pass, largest first, in the coordinates of the basis.
    converged: Vec<(f64, Vec<f64>)>,
    rng: ChaCha8Rng,
}

impl<F: FnMut(MatRef<'_, f64>) -> Mat<f64>> Lanczos<F> {
    pub fn new(size: usize, floor: f64, operator: F) -> Self {
        let mut lanczos = Self {
            operator,
            floor,
            columns: Columns { length: size, values: Vec::new() },
            locked: Vec::new(),
            projected: Mat::new(),
            next: Mat::new(),
            coupling: Mat::new(),
            converged: Vec::new(),
            rng: ChaCha8Rng::seed_from_u64(0),
        };
        lanczos.start_pass();
        lanczos
    }

    /// The number of eigenpairs found so far.
    pub fn found(&self) -> usize {
        self.locked.len() + self.converged.len()
    }

    /// The `count` largest eigenpairs found so far, largest first.
    pub fn pairs(&self, count: usize) -> Eigen<f64> {
        let active = self.converged_vectors();
        let values = self.locked.iter().chain(self.converged.iter().map(|pair| &pair.0));
        let vectors = self.columns.from(0).col_iter().take(self.locked.len()).chain(active.col_iter());
        let mut pairs: Vec<_> = values.zip(vectors).collect();
        pairs.sort_by(|a, b| b.0.total_cmp(a.0));
        pairs.truncate(count);
        Eigen {
            values: pairs.iter().map(|pair| *pair.0).collect(),
            vectors: Mat::from_fn(self.columns.length, pairs.len(), |i, j| pairs[j].1[i]),
        }
    }

    /// Locks what has converged and starts again from random vectors, which brings in the copies
    /// of a repeated eigenvalue that one block cannot hold.
    pub fn start_pass(&mut self) {
        let vectors = self.converged_vectors();
        self.columns.truncate(self.locked.len());
        self.columns.push(&vectors);
        self.locked.extend(self.converged.drain(..).map(|pair| pair.0));
        self.projected = Mat::new();
        let rng = &mut self.rng;
        let random = Mat::from_fn(self.columns.length, WIDTH, |_, _| rng.random::<f64>() - 0.5);
        self.next = self.orthonormalise(random);
        self.coupling = Mat::zeros(self.next.ncols(), 0);
    }

    /// Iterates until `wanted` pairs are found or no positive eigenvalue is left.
    pub fn converge(&mut self, wanted: usize) -> Result<(), Error> {
        let mut restarts = 0;
        // An early look catches rigid-body modes that dwarf the rest.
        let mut next_check = 3 * WIDTH;
        while self.found() < wanted && self.locked.len() < self.columns.length {
            let missing = wanted - self.locked.len();
            while self.next.ncols() > 0 && self.projected.nrows() < next_check {
                self.step();
            }
            let size = self.projected.nrows();
            let ritz = symmetric_eigen(self.projected.as_ref())?;
            let largest = ritz.values[size - 1];
            if largest <= self.floor {
                break;
            }
            let threshold = self.floor.max(RESOLVED * largest);
            let resolved = ritz.values.iter().filter(|&&value| value > threshold).count();
            let residuals = product(
                self.coupling.as_ref(),
                ritz.vectors.subrows(size - self.coupling.ncols(), self.coupling.ncols()),
            );
            self.converged = (size - resolved..size)
                .rev()
                .take_while(|&j| residuals.col(j).norm_l2() <= TOLERANCE * ritz.values[j])
                .take(missing + WIDTH)
                .map(|j| (ritz.values[j], ritz.vectors.col_as_slice(j).to_vec()))
                .collect();

            if self.found() >= wanted {
                break;
            } else if self.converged.len() == resolved && (resolved < size || self.next.ncols() == 0) {
                self.start_pass();
                next_check = 3 * WIDTH;
            } else if size >= 4 * missing + 20 * WIDTH {
                restarts += 1;
                if restarts > MAX_RESTARTS {
                    return Err(Error::NotConverged { method: "the Lanczos iteration" });
                }
                self.restart(&ritz, &residuals, 2 * missing + 2 * WIDTH);
                next_check = 4 * missing + 20 * WIDTH;
            } else {
                // A pair takes about two columns; the first ones take more.
                next_check = size + (2 * (wanted - self.found())).max(WIDTH).max(size / 16);
            }
        }
        Ok(())
    }

    fn step(&mut self) {
        let old = self.projected.nrows();
        let width = self.next.ncols();
        let coupled = old - self.coupling.ncols();
        self.columns.push(&self.next);
        let mut image = (self.operator)(self.next.as_ref());
        let components = self.columns.project_out(self.locked.len() + coupled, &mut image);

        self.projected.resize_with(old + width, old + width, |_, _| 0.0);
        for j in 0..width {
            for i in coupled..=old + j {
                self.projected[(i, old + j)] = components[(i - coupled, j)];
                self.projected[(old + j, i)] = components[(i - coupled, j)];
            }
        }
        self.next = self.orthonormalise(image.clone());
        self.coupling = product(self.next.transpose(), image.as_ref());
    }

    /// Shrinks the basis to its `keep` largest Ritz vectors.
    fn restart(&mut self, ritz: &Eigen<f64>, residuals: &Mat<f64>, keep: usize) {
        let first = ritz.values.len() - keep;
        let vectors = product(self.columns.from(self.locked.len()), ritz.vectors.subcols(first, keep));
        self.columns.truncate(self.locked.len());
        self.columns.push(&vectors);
        self.projected = Mat::from_fn(keep, keep, |i, j| if i == j { ritz.values[first + i] } else { 0.0 });
        self.coupling = residuals.subcols(first, keep).to_owned();
        self.converged.clear();
    }

    fn converged_vectors(&self) -> Mat<f64> {
        let basis = self.columns.from(self.locked.len());
        let coordinates = Mat::from_fn(basis.ncols(), self.converged.len(), |i, j| self.converged[j].1[i]);
        product(basis, coordinates.as_ref())
    }

    /// An orthonormal block, orthogonal to all columns, that spans `block` if there is room.
    fn orthonormalise(&mut self, mut block: Mat<f64>) -> Mat<f64> {
        let room = self.columns.length - self.columns.count();
        block.truncate(block.nrows(), room.min(block.ncols()));
        self.gram_schmidt(&mut block);
        // A round in which a column loses half its length magnifies round-off and is repeated.
        for _ in 0..10 {
            self.columns.project_out(0, &mut block);
            if self.gram_schmidt(&mut block) > 0.5 {
                break;
            }
        }
        block
    }

    /// Orthonormalises the columns among themselves; returns the shortest length met.
    /// A column that vanishes is replaced by a random one.
    fn gram_schmidt(&mut self, block: &mut Mat<f64>) -> f64 {
        let mut shortest = f64::INFINITY;
        for j in 0..block.ncols() {
            let (done, mut column) = block.as_mut().subcols_mut(0, j + 1).split_at_col_mut(j);
            let before = column.norm_l2();
            let components = product(done.as_ref().transpose(), column.as_ref());
            add_product(column.rb_mut(), -1.0, done.as_ref(), components.as_ref());
            let mut length = column.norm_l2();
            shortest = shortest.min(length);
            if length <= f64::EPSILON * before || !length.is_normal() {
                column
                    .rb_mut()
                    .col_mut(0)
                    .iter_mut()
                    .for_each(|entry| *entry = self.rng.random::<f64>() - 0.5);
                length = column.norm_l2();
                shortest = 0.0;
            }
            block.col_as_slice_mut(j).iter_mut().for_each(|entry| *entry /= length);
        }
        shortest
    }
}
