use crate::quantile::{from_key, to_key};

/// The smallest `x` in `]lower, upper]` at which a non-decreasing function is not negative, or
/// `upper` if there is none. The bounds may be infinite; the function is never called at them.
///
/// It bisects the floating-point numbers themselves, so 64 steps give full relative precision at
/// any scale, where interpolating methods stall in a far tail.
pub fn increasing_root(lower: f64, upper: f64, mut function: impl FnMut(f64) -> f64) -> f64 {
    let mut below = to_key(lower);
    let mut above = to_key(upper);
    while below < above.saturating_sub(1) {
        let middle = below.midpoint(above);
        if function(from_key(middle)) < 0.0 { below = middle } else { above = middle }
    }
    from_key(above)
}
