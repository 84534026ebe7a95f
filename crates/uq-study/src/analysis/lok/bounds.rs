//! The `bounds` of `[lok]`.

use uq_lok::Lok;

use crate::keys::*;
use crate::model::NamedPart;
use crate::text::percent;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Uniform,
    TruncatedNormal,
    Interval,
}

const FAMILIES: Choice<Family> = Choice(&[
    ("uniform", Family::Uniform),
    ("truncated-normal", Family::TruncatedNormal),
    ("interval", Family::Interval),
]);

const BELOW: Required<Number> =
    key("below", Number::NON_NEGATIVE, "The share by which the part may be softer.").required("below = 0.08");
const ABOVE: Required<Number> =
    key("above", Number::NON_NEGATIVE, "The share by which it may be stiffer.").required("above = 0.08");
const LAW: Defaulted<Choice<Family>> =
    key("law", FAMILIES, "Its law between those bounds.").or(Family::Uniform);
const SIGMA: Key<Number> = key("sigma", Number::POSITIVE, "The standard deviation of the normal law.")
    .unless_given("a third of the larger bound");
const IN_FULL: Table = Table(&[&BELOW, &ABOVE, &LAW, &SIGMA]);
const SIZES: List<Number> =
    List(Number::NON_NEGATIVE.hinting(", a size without a sign: [0.3, 0.1] is 30 % softer to 10 % stiffer"));

pub const BOUNDS: Required<Map<Either>> = key(
    "bounds",
    Map(Either(&[&SIZES, &IN_FULL])),
    "The lack of knowledge of each part. A part left out is certain.",
)
.required("bounds = { NAME = 0.08 }");

pub struct Bound {
    pub lok: Lok,
    pub description: String,
}

/// The bound of every part, in their order.
pub fn read(table: &Section, parts: &[NamedPart]) -> Read<Vec<Bound>> {
    table.allow_names("part", &Vec::from_iter(parts.iter().map(|part| part.name.as_str())));
    all(parts.iter().map(|part| match table.get(&part.name) {
        Some(bound) => read_bound(&bound),
        None => Ok(Bound { lok: Lok::NONE, description: "certain".into() }),
    }))
}

/// `0.08`, `[below, above]` or `{ below, above, law, sigma }`.
fn read_bound(value: &Value) -> Read<Bound> {
    let table = value.table_or_empty(&IN_FULL)?;
    let family = LAW.try_read(&table)?;
    if family != Family::TruncatedNormal {
        table.forbid(&[&SIGMA], "to this law");
    }
    let sizes =
        if value.is_table() { vec![BELOW.read(&table)?, ABOVE.read(&table)?] } else { SIZES.read(value)? };
    let [below, above] = match sizes[..] {
        [both] => [both, both],
        [below, above] => [below, above],
        _ => return value.refuse("a bound has one number or two", "write 0.08, or [below, above]"),
    };
    let lok = match family {
        Family::Uniform => Lok::uniform(below, above),
        Family::TruncatedNormal => {
            Lok::truncated_normal(below, above, SIGMA.read(&table).unwrap_or(below.max(above) / 3.0))
        }
        Family::Interval => Lok::interval(below, above),
    };
    let description =
        format!("-{} to +{}, {}", percent(below, 4), percent(above, 4), FAMILIES.name_of(family));
    Ok(Bound { lok: value.accept(lok, "write 0.08 for 8 %")?, description })
}
