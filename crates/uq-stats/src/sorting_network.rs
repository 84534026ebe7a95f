//! Batcher's bitonic sort of several columns at once, one in each SIMD lane.
//!
//! It has no branches, and so beats selection up to some thousands of values.

use pulp::{Arch, Simd, WithSimd};

pub(crate) const LANES: usize = 8;

/// Rows that a pass holds in registers, which takes three stages of the network at a time.
const HELD: usize = 8;

/// A value of each column.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Row(pub [f64; LANES]);

/// The least length from `count` on that [`sort_columns`] takes.
pub(crate) fn padded(count: usize) -> usize {
    count.next_power_of_two().max(HELD)
}

/// Sorts each column. The length must be [`padded`], and no value NaN.
pub(crate) fn sort_columns(rows: &mut [Row]) {
    Arch::new().dispatch(Sort(rows));
}

struct Sort<'a>(&'a mut [Row]);

impl WithSimd for Sort<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for held in self.0.as_chunks_mut::<HELD>().0 {
            stage::<S, 1>(simd, held);
            stage::<S, 3>(simd, held);
            stage::<S, 1>(simd, held);
            stage::<S, 7>(simd, held);
            stage::<S, 2>(simd, held);
            stage::<S, 1>(simd, held);
        }
        for level in HELD.ilog2() + 1..=self.0.len().ilog2() {
            for halves in self.0.chunks_exact_mut(1 << level) {
                let mut stride = halves.len() / HELD;
                pass::<S, 7>(simd, halves, stride);
                while stride > 1 {
                    // The last pass may repeat a stage or two, which changes nothing.
                    stride = stride.div_ceil(HELD);
                    pass::<S, 4>(simd, halves, stride);
                }
            }
        }
    }
}

/// Three stages on rows `stride` apart. With `FIRST` 7 the upper half is read backwards, which
/// begins to merge two sorted halves.
#[inline(always)]
fn pass<S: Simd, const FIRST: usize>(simd: S, rows: &mut [Row], stride: usize) {
    for block in rows.chunks_exact_mut(HELD * stride) {
        for offset in 0..stride {
            let mut at = [0; HELD];
            let mut held = [block[0]; HELD];
            for k in 0..HELD {
                at[k] = k * stride + if FIRST == 7 && k >= 4 { stride - 1 - offset } else { offset };
                held[k] = block[at[k]];
            }
            stage::<S, FIRST>(simd, &mut held);
            stage::<S, 2>(simd, &mut held);
            stage::<S, 1>(simd, &mut held);
            for k in 0..HELD {
                block[at[k]] = held[k];
            }
        }
    }
}

/// Orders each row `k` with row `k ^ MASK`.
#[inline(always)]
fn stage<S: Simd, const MASK: usize>(simd: S, held: &mut [Row; HELD]) {
    for k in 0..HELD {
        if k < k ^ MASK {
            let mut low = held[k];
            let mut high = held[k ^ MASK];
            for (a, b) in S::as_mut_simd_f64s(&mut low.0).0.iter_mut().zip(S::as_mut_simd_f64s(&mut high.0).0)
            {
                (*a, *b) = (simd.min_f64s(*a, *b), simd.max_f64s(*b, *a));
            }
            held[k] = low;
            held[k ^ MASK] = high;
        }
    }
}
