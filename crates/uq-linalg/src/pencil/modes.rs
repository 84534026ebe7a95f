use faer::{Mat, MatRef};

use crate::packing::{column, pack, unpack};

/// Which modes to find. Rigid-body modes always come with them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ModeRequest {
    pub(super) extent: Extent,
    pub(super) rigid_count: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Extent {
    Count(usize),
    UpTo(f64),
}

impl ModeRequest {
    /// The most modes that one request may ask for.
    pub const MAX_MODES: usize = 10_000;

    /// The `count` lowest elastic modes.
    pub fn lowest(count: usize) -> Self {
        Self { extent: Extent::Count(count), rigid_count: None }
    }

    /// All modes up to an angular frequency.
    pub fn up_to_omega(omega: f64) -> Self {
        Self { extent: Extent::UpTo(omega), rigid_count: None }
    }

    /// The number of elastic modes asked for, unless the request is by frequency.
    pub fn count(&self) -> Option<usize> {
        if let Extent::Count(count) = self.extent { Some(count) } else { None }
    }

    /// The highest angular frequency asked for, unless the request is by count.
    pub fn top_omega(&self) -> Option<f64> {
        if let Extent::UpTo(omega) = self.extent { Some(omega) } else { None }
    }

    /// The number of rigid-body modes, if it was stated.
    pub fn rigid_count(&self) -> Option<usize> {
        self.rigid_count
    }

    /// Takes the lowest `count` modes as rigid instead of recognising them.
    ///
    /// Left alone, a mode is rigid if its eigenvalue is within ten times the size of a negative
    /// one, or if the rounding of the stiffness entries could account for it and the next
    /// eigenvalue is a hundred times larger. In a Craig-Bampton or Guyan model, up to six modes below
    /// 0.1 Hz are also rigid if the next frequency is a thousand times higher.
    #[must_use]
    pub fn with_rigid_count(self, count: usize) -> Self {
        Self { rigid_count: Some(count), ..self }
    }
}

/// The lowest modes of a structure: the rigid-body ones, then the elastic ones in ascending order.
#[derive(Clone, Debug)]
pub struct Modes {
    pub(super) eigenvalues: Vec<f64>,
    pub(super) shapes: Mat<f64>,
    pub(super) rigid_count: usize,
    pub(super) next_eigenvalue: Option<f64>,
    pub(super) rounding: f64,
    pub(super) is_rigid_by_gap: bool,
}

impl Modes {
    /// The modes and one more matrix, for [`unpack`](Self::unpack) in another process.
    #[doc(hidden)]
    pub fn pack(&self, more: MatRef<'_, f64>) -> Vec<u8> {
        let scalars = [self.rigid_count as f64, self.rounding, f64::from(self.is_rigid_by_gap)];
        pack(&[
            column(&self.eigenvalues),
            self.shapes(),
            column(&scalars),
            column(self.next_eigenvalue.as_slice()),
            more,
        ])
    }

    #[doc(hidden)]
    pub fn unpack(bytes: &[u8]) -> (Self, Mat<f64>) {
        let [eigenvalues, shapes, scalars, next, more] = unpack(bytes);
        let eigenvalues = eigenvalues.col_as_slice(0).to_vec();
        let next_eigenvalue = next.col(0).iter().next().copied();
        (
            Self {
                eigenvalues,
                shapes,
                rigid_count: scalars[(0, 0)] as usize,
                next_eigenvalue,
                rounding: scalars[(1, 0)],
                is_rigid_by_gap: scalars[(2, 0)] != 0.0,
            },
            more,
        )
    }

    /// The rigid-body modes and at most so many elastic ones.
    #[must_use]
    pub fn lowest(&self, count: usize) -> Self {
        let total = self.rigid_count.saturating_add(count).min(self.eigenvalues.len());
        Self {
            eigenvalues: self.eigenvalues[..total].to_vec(),
            shapes: self.shapes.subcols(0, total).to_owned(),
            next_eigenvalue: self.eigenvalues.get(total).copied().or(self.next_eigenvalue),
            ..*self
        }
    }

    /// Whether only a gap in the spectrum of a reduced model marks some modes as rigid. A very soft
    /// suspension would look the same.
    pub fn is_rigid_by_gap(&self) -> bool {
        self.is_rigid_by_gap
    }

    /// The number of rigid-body modes.
    pub fn rigid_count(&self) -> usize {
        self.rigid_count
    }

    /// The eigenvalues `ω²` as computed; those of rigid-body modes are rounding, of either sign.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// The angular frequencies, exactly zero for rigid-body modes.
    pub fn omega(&self) -> Vec<f64> {
        let elastic = self.eigenvalues[self.rigid_count..].iter().map(|eigenvalue| eigenvalue.sqrt());
        std::iter::repeat_n(0.0, self.rigid_count).chain(elastic).collect()
    }

    /// The mass-normalised shapes, one column each, with their largest entry positive.
    pub fn shapes(&self) -> MatRef<'_, f64> {
        self.shapes.as_ref()
    }

    /// The most that the rounding of the stiffness entries, judged by their decimal digits, could
    /// change the first elastic eigenvalue, relative to it. Fine meshes and stiff links raise it.
    pub fn rounding_bound(&self) -> f64 {
        self.rounding
    }

    /// The angular frequency of the first mode left out, if the model has one.
    pub fn next_omega(&self) -> Option<f64> {
        self.next_eigenvalue.map(f64::sqrt)
    }
}
