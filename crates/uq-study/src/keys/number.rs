//! Numbers and counts within their ranges.

use std::ops::{Bound, RangeBounds};

use serde_json::Value as Json;

use super::{Form, Read, Scalar, Shape, Type, Value};

/// No size in any system of units is as large, and its square is still finite.
const HUGE: f64 = 1e20;

#[derive(Clone, Copy)]
pub struct Number {
    pub(super) least: Bound<f64>,
    pub(super) most: Bound<f64>,
    /// Follows the range in a message.
    hint: &'static str,
}

impl Number {
    pub const ANY: Self = Self::above(-1e30).below(1e30);
    pub const POSITIVE: Self = Self::above(0.0);
    pub const NON_NEGATIVE: Self = Self::at_least(0.0);
    pub const PROBABILITY: Self = Self::above(0.0).below(1.0).hinting(", such as 0.95 for 95 %");

    pub const fn above(least: f64) -> Self {
        Self { least: Bound::Excluded(least), most: Bound::Excluded(HUGE), hint: "" }
    }

    pub const fn at_least(least: f64) -> Self {
        Self { least: Bound::Included(least), ..Self::above(least) }
    }

    pub const fn below(self, most: f64) -> Self {
        Self { most: Bound::Excluded(most), ..self }
    }

    pub const fn at_most(self, most: f64) -> Self {
        Self { most: Bound::Included(most), ..self }
    }

    pub const fn hinting(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    fn range_in_words(&self) -> String {
        use Bound::{Excluded, Included};
        let shown = |end: f64| {
            let is_plain = end == 0.0 || (1e-3..1e6).contains(&end.abs());
            if is_plain { end.to_string() } else { format!("{end:e}") }
        };
        match (self.least, self.most) {
            (Excluded(least), Excluded(HUGE)) => format!("above {} (and below {HUGE:e})", shown(least)),
            (Included(least), Excluded(HUGE)) => format!("{} or more (and below {HUGE:e})", shown(least)),
            (Excluded(least), Excluded(most)) => format!("between {} and {}", shown(least), shown(most)),
            (Excluded(least), Included(most)) => {
                format!("above {} and at most {}", shown(least), shown(most))
            }
            (Included(least), Excluded(most)) => format!("from {} to below {}", shown(least), shown(most)),
            (Included(least), Included(most)) => format!("from {} to {}", shown(least), shown(most)),
            _ => "finite".into(),
        }
    }
}

impl Form for Number {
    fn shape(&self) -> Shape<'_> {
        Shape::Number(self)
    }
}

impl Type for Number {
    type Output = f64;

    fn read(&self, value: &Value) -> Read<f64> {
        let number = value.any_number()?;
        if (self.least, self.most).contains(&number) {
            return Ok(number);
        }
        value.out_of_range(&(self.range_in_words() + self.hint))
    }
}

impl Scalar for Number {
    fn to_json(&self, value: f64) -> Json {
        value.into()
    }
}

/// A whole number; `1e4` is one.
#[derive(Clone, Copy)]
pub struct Count {
    pub(super) least: usize,
    pub(super) most: usize,
}

impl Count {
    pub const ANY: Self = Self::within(0, usize::MAX);
    pub const POSITIVE: Self = Self::within(1, usize::MAX);

    pub const fn within(least: usize, most: usize) -> Self {
        Self { least, most }
    }
}

impl Form for Count {
    fn shape(&self) -> Shape<'_> {
        Shape::Count(self)
    }
}

impl Type for Count {
    type Output = usize;

    fn read(&self, value: &Value) -> Read<usize> {
        value.any_number()?;
        if let Some(count) = value.as_count().filter(|count| (self.least..=self.most).contains(count)) {
            return Ok(count);
        }
        let upper = if self.most < usize::MAX { format!(" to {}", self.most) } else { String::new() };
        value.out_of_range(&format!("a whole number from {}{upper}", self.least))
    }
}

impl Scalar for Count {
    fn to_json(&self, value: usize) -> Json {
        value.into()
    }
}
