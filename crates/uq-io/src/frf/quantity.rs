use crate::Unit;

/// What a response measures. Per unit force these are receptance, mobility and accelerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are the quantities")]
pub enum Quantity {
    Displacement,
    Velocity,
    Acceleration,
}

impl std::fmt::Display for Quantity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(["displacement", "velocity", "acceleration"][*self as usize])
    }
}

impl Quantity {
    pub(super) fn of_word(word: &str) -> Option<Self> {
        match word.to_lowercase().as_str() {
            "receptance" | "compliance" | "displacement" => Some(Self::Displacement),
            "mobility" | "velocity" => Some(Self::Velocity),
            "accelerance" | "inertance" | "acceleration" => Some(Self::Acceleration),
            _ => None,
        }
    }

    /// What a unit such as `(m/s)/N`, `g/g` or `mm` measures, and whether it is per unit of force
    /// or else of acceleration, if it is a ratio.
    pub(super) fn of_unit(unit: Unit) -> Option<(Self, Option<bool>)> {
        let by_order = |order: i32| {
            [Self::Displacement, Self::Velocity, Self::Acceleration]
                .get(usize::try_from(order).ok()?)
                .copied()
        };
        match unit.dimension {
            [0, 1, time] => Some((by_order(-time)?, None)),
            // A translation or a rotation, per force or per moment.
            [-1, -2..=0, time] => Some((by_order(2 - time)?, Some(true))),
            [0, 0, time] => Some((by_order(2 - time)?, Some(false))),
            _ => None,
        }
    }
}
