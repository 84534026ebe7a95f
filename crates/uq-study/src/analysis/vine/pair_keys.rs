//! The keys that say how the copula of each pair is chosen.

use uq_copula::{Criterion, Estimator, Family, PairOptions};

use crate::keys::*;

/// The form of one family's name.
struct FamilyName;

fn family_names() -> Vec<String> {
    Family::ALL.iter().map(|family| family.name().to_lowercase()).collect()
}

impl Form for FamilyName {
    fn shape(&self) -> Shape<'_> {
        Shape::Word(family_names())
    }
}

impl Type for FamilyName {
    type Output = Family;

    fn read(&self, value: &Value) -> Read<Family> {
        let names = family_names();
        Ok(Family::ALL[value.position_among(&Vec::from_iter(names.iter().map(String::as_str)))?])
    }
}

const SETS: Choice<&[Family]> = Choice(&[("usual", Family::USUAL), ("all", Family::ALL)]);

const FAMILIES: Key<Either> = key(
    "families",
    Either(&[&SETS, &ListOnly(FamilyName)]),
    "The pair copulas to try. The usual ones are `gaussian`, `student`, `clayton`, `gumbel`, `frank` and \
     `joe`.",
)
.unless_given("`\"usual\"`");
const METHOD: Defaulted<Choice<Estimator>> = key(
    "method",
    Choice(&[("likelihood", Estimator::Likelihood), ("tau", Estimator::Tau)]),
    "How they are fitted. Kendall's tau serves for the usual families only.",
)
.or(Estimator::Likelihood);
const CRITERION: Defaulted<Choice<Criterion>> =
    key("criterion", Choice(&[("aic", Criterion::Aic), ("bic", Criterion::Bic)]), "How one is chosen.")
        .or(Criterion::Aic);
const INDEPENDENCE_LEVEL: Defaulted<Number> = key(
    "independence_level",
    Number::above(0.0).at_most(1.0),
    "A pair is independent unless Kendall's test rejects that at this level. At 1 there is no test.",
)
.or(0.05);

pub const KEYS: Table = Table(&[&FAMILIES, &METHOD, &CRITERION, &INDEPENDENCE_LEVEL]);

/// A faulty key is recorded and left at its default.
pub fn read(section: &Section) -> PairOptions {
    let mut options = PairOptions::default();
    if let Some(Ok(families)) = FAMILIES.find(section).map(|value| read_families(&value)) {
        options.families = families;
    }
    options.estimator = METHOD.read(section);
    options.criterion = CRITERION.read(section);
    options.independence_level = INDEPENDENCE_LEVEL.read(section);
    if let Some(method) = METHOD.find(section)
        && let Err(error) = options.check()
    {
        method.report(format!("`{}`: {error}", method.name), "remove `method`, or that family");
    }
    options
}

fn read_families(value: &Value) -> Read<Vec<Family>> {
    if value.is_list() { List(FamilyName).read(value) } else { Ok(SETS.read(value)?.to_vec()) }
}
