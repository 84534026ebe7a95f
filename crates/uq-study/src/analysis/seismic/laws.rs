//! The `[hinges.NAME]` tables.

use std::collections::BTreeMap;

use uq_nonlinear::{
    Bilinear, Gauge, Hinge, Hysteresis, Pinching, RandomLaw, Takeda, TakedaScatter, Unloading,
};

use crate::keys::*;
use crate::text::nearest;

const REMEDY: &str = "correct the law";

/// At cracking, yield and collapse.
type Points = Key<Tuple<Number, 3>>;

const fn points(name: &'static str, help: &'static str) -> Points {
    key(name, Tuple(Number::POSITIVE), help)
}

const fn deviations(name: &'static str) -> Points {
    key(name, Tuple(Number::NON_NEGATIVE), "Of the three points.")
}

const fn deviation(name: &'static str, help: &'static str) -> Defaulted<Number> {
    key(name, Number::NON_NEGATIVE, help).or(0.0)
}

const IS_TAKEDA: Required<Choice<()>> = key(
    "law",
    Choice(&[("takeda", ())]),
    "A trilinear law. It unloads to zero force, and then reloads towards its furthest point on the other \
     side.",
)
.required("law = \"takeda\"");
const MOMENTS: Points = points("moments", "The moments at cracking, yield and collapse.")
    .written_as("moments = [1e4, 2e4, 2.2e4]");
const FORCES: Points = points("forces", "In their place, the forces of any spring.");
const ROTATIONS: Points =
    points("rotations", "The rotations there.").written_as("rotations = [5e-4, 3e-3, 3e-2]");
const CURVATURES: Points = points("curvatures", "In their place, the curvatures.");
const DEFORMATIONS: Points = points("deformations", "In their place, the deformations of any spring.");
const LENGTH: Key<Number> =
    key("length", Number::POSITIVE, "With curvatures, the hinge's length.").written_as("length = 0.25");
const PIVOT: Key<Number> =
    key("pivot", Number::NON_NEGATIVE, "How the unloading stiffness falls: the paper's h1.");
const POWER: Defaulted<Number> =
    key("power", Number::NON_NEGATIVE, "In its place, OpenSees' `beta`.").or(0.0);
const SLIP: Key<Number> = key("slip", Number::ANY, "Pinching: the paper's h2.");
const KNEE: Key<Tuple<Number, 2>> =
    key("knee", Tuple(Number::ANY), "In its place, OpenSees' `[pinchX, pinchY]`.");
const DECAY: Defaulted<Number> = key(
    "decay",
    Number::at_least(0.0).at_most(1.0).hinting(": it is 1 / h3"),
    "The strength decay b. The paper gives no rules, and reading its h3 as 1 / b is our choice.",
)
.or(0.0);

const SD_ROTATIONS: Points = deviations("rotations");
const SD_CURVATURES: Points = deviations("curvatures");
const SD_DEFORMATIONS: Points = deviations("deformations");
const SD_PIVOT: Defaulted<Number> = deviation("pivot", "Of the pivot.");
const SD_POWER: Defaulted<Number> = deviation("power", "Of the power.");
const SD_SLIP: Defaulted<Number> = deviation("slip", "Of the slip.");
const SD_INVERSE_DECAY: Defaulted<Number> = deviation("inverse_decay", "Of 1 / `decay`.");
const TAKEDA_SD: Key<Table> = key(
    "sd",
    Table(&[
        &SD_ROTATIONS,
        &SD_CURVATURES,
        &SD_DEFORMATIONS,
        &SD_PIVOT,
        &SD_POWER,
        &SD_SLIP,
        &SD_INVERSE_DECAY,
    ]),
    "Standard deviations, under the keys that the law itself uses.",
);
const TAKEDA: Table = Table(&[
    &IS_TAKEDA,
    &MOMENTS,
    &FORCES,
    &ROTATIONS,
    &CURVATURES,
    &DEFORMATIONS,
    &LENGTH,
    &PIVOT,
    &POWER,
    &SLIP,
    &KNEE,
    &DECAY,
    &TAKEDA_SD,
]);

const IS_BILINEAR: Required<Choice<()>> =
    key("law", Choice(&[("bilinear", ())]), "A law with kinematic hardening.").required("law = \"bilinear\"");
const STIFFNESS: Required<Number> =
    key("stiffness", Number::POSITIVE, "The initial slope.").required("stiffness = 2e7");
const YIELD: Required<Number> = key("yield", Number::POSITIVE, "The force at yield.").required("yield = 2e4");
const HARDENING: Defaulted<Number> =
    key("hardening", Number::NON_NEGATIVE, "The second slope over the first.").or(0.0);
const COLLAPSE: Key<Number> =
    key("collapse", Number::POSITIVE, "The deformation at collapse, which does not scatter with the yield.");
const SD_YIELD: Required<Number> =
    key("yield", Number::NON_NEGATIVE, "Of the force at yield.").required("yield = 1e3");
const BILINEAR_SD: Key<Table> =
    key("sd", Table(&[&SD_YIELD]), "The standard deviation of the force at yield.");
const BILINEAR: Table = Table(&[&IS_BILINEAR, &STIFFNESS, &YIELD, &HARDENING, &COLLAPSE, &BILINEAR_SD]);

pub const HINGES: Key<Map<Either>> =
    key("hinges", Map(Either(&[&TAKEDA, &BILINEAR])), "Hysteretic laws, by name.");

/// Makes a hinge of one law, from its deformation.
type HingeMaker = Box<dyn Fn(Gauge) -> Hinge>;

#[derive(Default)]
pub struct Laws {
    makers: BTreeMap<String, Read<HingeMaker>>,
    /// The names of those with standard deviations.
    pub scattered: Vec<String>,
}

impl Laws {
    pub fn read(root: &Section) -> Self {
        let mut laws = Self::default();
        for (name, value) in HINGES.read(root).map_or(Vec::new(), |tables| tables.entries()) {
            let table = value.map();
            if table.as_ref().is_ok_and(|table| table.contains_any(&[&TAKEDA_SD, &BILINEAR_SD])) {
                laws.scattered.push(name.clone());
            }
            laws.makers.insert(name, table.and_then(|table| read_law(&table)));
        }
        laws
    }

    /// A hinge of the law that a value names.
    pub fn hinge(&self, name: &Value, deformation: Gauge) -> Read<Hinge> {
        let text = name.text()?;
        let Some(maker) = self.makers.get(text) else {
            let remedy = match nearest(text, self.makers.keys().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("describe it under `[hinges.{text}]`"),
            };
            return name.refuse(format!("no hinge law is named \"{text}\""), remedy);
        };
        Ok(maker.as_ref()?(deformation))
    }
}

fn maker(law: impl Hysteresis + Copy + 'static, random: Option<RandomLaw>) -> HingeMaker {
    Box::new(move |gauge| match &random {
        Some(random) => Hinge::new(gauge, law).with_random_law(random.clone()),
        None => Hinge::new(gauge, law),
    })
}

fn read_law(table: &Section) -> Read<HingeMaker> {
    type ReadLaw = fn(&Section) -> Read<HingeMaker>;
    let readers: [(&str, ReadLaw); 2] =
        [(IS_TAKEDA.form.name_of(()), read_takeda), (IS_BILINEAR.form.name_of(()), read_bilinear)];
    IS_TAKEDA.need(table)?.choice(&readers)?(table)
}

fn read_bilinear(table: &Section) -> Read<HingeMaker> {
    table.allow(BILINEAR.0);
    let law = Bilinear::new(STIFFNESS.read(table)?, YIELD.read(table)?, HARDENING.read(table));
    let collapse = COLLAPSE.read(table).unwrap_or(f64::INFINITY);
    let law = table.accept(law.and_then(|law| law.with_collapse(collapse)), REMEDY)?;
    let random = match BILINEAR_SD.try_read(table)? {
        Some(sd) => Some(sd.accept(law.random_with_fixed_collapse(SD_YIELD.read(&sd)?), REMEDY)?),
        None => None,
    };
    Ok(maker(law, random))
}

fn read_takeda(table: &Section) -> Read<HingeMaker> {
    table.allow(TAKEDA.0);
    let forces = table.need_one_of(&[&MOMENTS, &FORCES]).and_then(|forces| MOMENTS.form.read(&forces));
    let deformations = table.need_one_of(&[&ROTATIONS, &CURVATURES, &DEFORMATIONS])?;
    let length = if CURVATURES.is_in(table) {
        LENGTH.require(table)?
    } else {
        table.forbid(&[&LENGTH], "without `curvatures`");
        1.0
    };
    let deformations = ROTATIONS.form.read(&deformations)?.map(|value| length * value);
    table.find_one_of(&[&PIVOT, &POWER])?;
    let unloading = PIVOT.try_read(table)?.map_or(Unloading::Power(POWER.read(table)), Unloading::Pivot);
    let pinching = read_pinching(table)?;
    let decay = DECAY.try_read(table)?;

    let law = Takeda::new(deformations, forces?)
        .and_then(|law| law.with_unloading(unloading)?.with_pinching(pinching)?.with_decay(decay));
    let law = table.accept(law, REMEDY)?;
    let random = match TAKEDA_SD.find(table) {
        Some(sd) => Some(sd.accept(
            law.random(read_scatter(&sd.map()?, table, length)?),
            "correct the standard deviations",
        )?),
        None => None,
    };
    Ok(maker(law, random))
}

fn read_pinching(table: &Section) -> Read<Pinching> {
    table.find_one_of(&[&SLIP, &KNEE])?;
    Ok(match (SLIP.try_read(table)?, KNEE.try_read(table)?) {
        (Some(slip), _) => Pinching::Slip(slip),
        (_, Some([deformation, force])) => Pinching::Break(deformation, force),
        _ => Pinching::None,
    })
}

/// `sd` may have only the keys that its `law` uses.
fn read_scatter(sd: &Section, law: &Section, length: f64) -> Read<TakedaScatter> {
    let measures = [&SD_ROTATIONS, &SD_CURVATURES, &SD_DEFORMATIONS];
    let measure = measures.into_iter().find(|measure| measure.is_in(law)).unwrap_or(&SD_ROTATIONS);
    let unloading = if PIVOT.is_in(law) { &SD_PIVOT } else { &SD_POWER };
    sd.allow(&[measure, unloading, &SD_SLIP, &SD_INVERSE_DECAY]);
    let deformations = measure.try_read(sd)?.unwrap_or([0.0; 3]).map(|value| length * value);
    Ok(TakedaScatter::new(
        deformations,
        unloading.try_read(sd)?,
        SD_SLIP.try_read(sd)?,
        SD_INVERSE_DECAY.try_read(sd)?,
    ))
}
