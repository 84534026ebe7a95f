use super::backbone::Backbone;
use super::{Hysteresis, Resistance};
use crate::Error;
use crate::error::{non_negative, require};

/// How the unloading stiffness falls with the deformation `x` that reloading aims at.
/// `B` is the backbone, `(c₁, m₁)` and `(c₂, m₂)` its cracking and yield points, `k₀ = m₁ / c₁`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Unloading {
    /// Towards the point of force `−α m₂` on the initial slope: `(B(x) + α m₂) / (x + α m₂ / k₀)`.
    /// This is how we read the paper's `h₁`.
    Pivot(f64),
    /// `k₀ (c₁ / x)^β`, or the secant if that is steeper, as in OpenSees' `Hysteretic`.
    Power(f64),
}

/// The knee in the reloading path, which runs from the zero of force `z` to the target `(x, B(x))`.
/// `k` is the unloading stiffness.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pinching {
    /// No knee.
    None,
    /// A cracked hinge slips towards the force `γ m₂` on its last unloading line until it reaches
    /// the foot of that line. This is how we read the paper's `h₂`.
    Slip(f64),
    /// OpenSees' `pinchX` and `pinchY`: a knee at the force `py B(x)`, the share `px` of the way
    /// from `z` to the last unloading line.
    Break(f64, f64),
}

/// The trilinear law of Takeda, Sozen and Nielsen (1970), with a falling unloading stiffness,
/// pinching and strength decay. It is symmetric, and exact for increments of any size.
///
/// The hinge unloads to zero force, then reloads towards the furthest point that it has reached on
/// the other side. A reversal before zero force retraces the unloading line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Takeda {
    pub(super) backbone: Backbone,
    pub(super) unloading: Unloading,
    pub(super) pinching: Pinching,
    pub(super) decay: f64,
    committed: State,
    tried: State,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct State {
    deformation: f64,
    resistance: Resistance,
    /// The positive and the negative side, each mirrored to be positive.
    sides: [Side; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Side {
    peak: f64,
    target: f64,
    /// The unloading stiffness at the target.
    stiffness: f64,
    /// Where the force was last zero on the way to this side.
    origin: f64,
    /// The work done since this side left the backbone.
    work: f64,
}

impl Takeda {
    /// A law through the points of cracking, yield and collapse, which unloads at its initial
    /// stiffness and has no pinching or decay. For a hinge of length `L` that stands for a
    /// moment-curvature law, the deformations are `L` times the curvatures.
    ///
    /// # Errors
    ///
    /// If a value is not positive and finite, the deformations do not rise, the forces fall, or a slope
    /// is steeper than the one before.
    pub fn new(deformations: [f64; 3], forces: [f64; 3]) -> Result<Self, Error> {
        Ok(Self::virgin(Backbone::through(deformations, forces)?, Unloading::Power(0.0), Pinching::None, 0.0))
    }

    /// Sets the unloading rule.
    ///
    /// # Errors
    ///
    /// If the rule's parameter is negative or not finite.
    pub fn with_unloading(self, unloading: Unloading) -> Result<Self, Error> {
        let (Unloading::Pivot(value) | Unloading::Power(value)) = unloading;
        non_negative("the unloading parameter", value)?;
        Ok(Self::virgin(self.backbone, unloading, self.pinching, self.decay))
    }

    /// Sets the pinching rule.
    ///
    /// # Errors
    ///
    /// If a parameter of the rule is not above 0 and at most 1.
    pub fn with_pinching(self, pinching: Pinching) -> Result<Self, Error> {
        let shares = match pinching {
            Pinching::None => [1.0; 2],
            Pinching::Slip(share) => [share; 2],
            Pinching::Break(x, y) => [x, y],
        };
        for share in shares {
            require(share > 0.0 && share <= 1.0, "a pinching parameter", share, "above 0 and at most 1")?;
        }
        Ok(Self { pinching, ..self })
    }

    /// Sets the strength decay `b`: at each zero of force the target moves past the peak by `b` times
    /// the work dissipated since that peak, over the yield force. Reading the paper's `h₃` as
    /// `1 / b` is our choice.
    ///
    /// # Errors
    ///
    /// If the decay is negative or not finite.
    pub fn with_decay(self, decay: f64) -> Result<Self, Error> {
        non_negative("the strength decay", decay)?;
        Ok(Self { decay, ..self })
    }

    pub(super) fn virgin(backbone: Backbone, unloading: Unloading, pinching: Pinching, decay: f64) -> Self {
        let cracking = backbone.deformations[0];
        let stiffness = backbone.slopes[0];
        let side = Side { peak: cracking, target: cracking, stiffness, origin: 0.0, work: 0.0 };
        let resistance = Resistance { force: 0.0, tangent: stiffness };
        let start = State { deformation: 0.0, resistance, sides: [side; 2] };
        Self { backbone, unloading, pinching, decay, committed: start, tried: start }
    }

    fn aim(&self, side: &mut Side, target: f64) {
        let Backbone { deformations: [cracking, ..], forces: [_, yielding, _], slopes: [initial, ..] } =
            self.backbone;
        let force = self.backbone.at(target);
        side.target = target;
        side.stiffness = match self.unloading {
            Unloading::Pivot(alpha) => (force + alpha * yielding) / (target + alpha * yielding / initial),
            Unloading::Power(beta) => (initial * (cracking / target).powf(beta)).max(force / target),
        };
    }

    fn cross_zero(&self, side: &mut Side, origin: f64) {
        side.origin = origin;
        if side.peak > self.backbone.deformations[0] && self.decay > 0.0 {
            let dissipated = side.work + self.backbone.at(side.peak) * (side.peak - origin) / 2.0;
            self.aim(side, side.peak + self.decay * dissipated.max(0.0) / self.backbone.forces[1]);
        }
    }

    /// The corners of the reloading path up to its target; the first twice if it has no knee.
    fn path(&self, side: &Side) -> [(f64, f64); 3] {
        let top = self.backbone.at(side.target);
        let origin = side.origin;
        let yielding = self.backbone.forces[1];
        let on_unloading_line = |force: f64| side.target - (top - force) / side.stiffness;
        let knee = match self.pinching {
            Pinching::Slip(gamma) if side.peak > self.backbone.deformations[0] => {
                let force = gamma * yielding;
                let foot = on_unloading_line(0.0);
                (force < yielding.min(self.backbone.at(side.peak)) && origin < foot)
                    .then(|| (foot, force * (foot - origin) / (on_unloading_line(force) - origin)))
            }
            Pinching::Break(x, y) => Some((origin + x * (on_unloading_line(y * top) - origin), y * top)),
            _ => None,
        };
        [(origin, 0.0), knee.unwrap_or((origin, 0.0)), (side.target, top)]
    }

    /// Loads from `(from, force)` to `to`; returns where it ends and the work done.
    fn load(&self, side: &Side, (from, force): (f64, f64), to: f64) -> (Resistance, f64) {
        let line = |at: f64| force + side.stiffness * (at - from);
        let mut end = Resistance { force, tangent: side.stiffness };
        let mut work = 0.0;
        for pair in self.path(side).windows(2) {
            let (x0, m0) = pair[0];
            let (x1, m1) = pair[1];
            let start = from.max(x0);
            let stop = to.min(x1);
            if stop <= start {
                continue;
            }
            // The lesser of the path and the line; their gap is linear along the stretch.
            let slope = (m1 - m0) / (x1 - x0);
            let gaps = [start, stop].map(|at| line(at) - m0 - slope * (at - x0));
            let [low, high] = [gaps[0].min(gaps[1]), gaps[0].max(gaps[1])];
            let mean_excess = match high > 0.0 && low < 0.0 {
                true => high * high / (2.0 * (high - low)),
                false => low.midpoint(high).max(0.0),
            };
            work += (stop - start) * (line(start.midpoint(stop)) - mean_excess);
            end = match gaps[1] < 0.0 {
                true => Resistance { force: line(stop), tangent: side.stiffness },
                false => Resistance { force: m0 + slope * (stop - x0), tangent: slope },
            };
        }
        if to >= side.target {
            let start = from.max(side.target);
            let yielding = self.backbone.deformations[1];
            let corner = yielding.max(start).min(to);
            let area = |a: f64, b: f64| (b - a) * self.backbone.at(a.midpoint(b));
            work += area(start, corner) + area(corner, to);
            let tangent = if to == side.target {
                end.tangent
            } else {
                self.backbone.slopes[1 + usize::from(to > yielding)]
            };
            end = Resistance { force: self.backbone.at(to), tangent };
        }
        (end, work)
    }
}

impl Hysteresis for Takeda {
    fn initial_stiffness(&self) -> f64 {
        self.backbone.slopes[0]
    }

    fn yield_deformation(&self) -> f64 {
        self.backbone.deformations[1]
    }

    fn collapse_deformation(&self) -> f64 {
        self.backbone.deformations[2]
    }

    fn linear_limit(&self) -> f64 {
        match self.pinching {
            Pinching::Break(..) => 0.0,
            _ => self.backbone.deformations[0],
        }
    }

    fn trial(&mut self, deformation: f64) -> Resistance {
        let State { deformation: from, resistance, mut sides } = self.committed;
        if deformation == from {
            self.tried = self.committed;
            return resistance;
        }
        // Mirrored so that the motion is positive.
        let [positive, negative] = &mut sides;
        let (sign, ahead, behind) =
            if deformation > from { (1.0, positive, negative) } else { (-1.0, negative, positive) };
        let mut start = (sign * from, sign * resistance.force);
        let to = sign * deformation;
        let mut end = None;
        if start.1 <= 0.0 {
            let zero = start.0 - start.1 / behind.stiffness;
            let stop = to.min(zero);
            let force = start.1 + behind.stiffness * (stop - start.0);
            let work = (stop - start.0) * start.1.midpoint(force);
            (ahead.work, behind.work) = (ahead.work + work, behind.work + work);
            if to < zero {
                end = Some(Resistance { force, tangent: behind.stiffness });
            } else {
                self.cross_zero(ahead, zero);
                start = (zero, 0.0);
            }
        }
        let end = end.unwrap_or_else(|| {
            let (end, work) = self.load(ahead, start, to);
            (ahead.work, behind.work) = (ahead.work + work, behind.work + work);
            if to >= ahead.target {
                ahead.peak = to;
                ahead.work = 0.0;
                self.aim(ahead, to);
            }
            end
        });
        self.tried = State { deformation, resistance: Resistance { force: sign * end.force, ..end }, sides };
        self.tried.resistance
    }

    fn commit(&mut self) {
        self.committed = self.tried;
    }
}
