use std::f64::consts::PI;

use crate::unit::Unit;

/// The integral over (0, 1) by the tanh-sinh rule, whose nodes crowd into both ends, where the
/// integrands of copulas are singular or steep.
pub(crate) fn integrate(function: impl Fn(Unit) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 64.0;
    let term = |k: i32| {
        let t = f64::from(k) * STEP;
        let node = Unit::from_logit(PI * t.sinh());
        function(node) * node.p * node.q * t.cosh()
    };
    PI * STEP * (-208..=208).map(term).sum::<f64>()
}
