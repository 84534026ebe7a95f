//! The `[identify]` table.

use uq_validation::Operator;

use super::posterior::{POSTERIOR, Posterior};
use super::{Dispersions, IdentifyStudy, Scales};
use crate::analysis::frf::{self, FrfStudy};
use crate::analysis::measured::{self, FREQUENCIES, MEASUREMENTS, MeasuredFrequencies};
use crate::keys::*;
use crate::model::uncertainty::MATRICES;
use crate::run::sampling::{MAX_SAMPLES, SampleCount};

const OPERATORS: [Operator; 3] = [Operator::Mass, Operator::Damping, Operator::Stiffness];

const UNKNOWN: Required<List<Text>> = key(
    "unknown",
    List(Text),
    "Dispersions, as `\"mass\"`, `\"damping\"` or `\"stiffness\"`, and scales by their key in \
     `[uncertainty]`, such as `\"parts.NAME.mass_scale\"`.",
)
.required("unknown = [\"mass\", \"stiffness\"]");
const SAMPLES: Defaulted<Count> =
    key("samples", Count::within(1, MAX_SAMPLES / 1000), "The samples at each trial dispersion.").or(500);
const NOISE: Key<Number> = key(
    "noise",
    Number::at_least(0.0).at_most(1.0).hinting(", such as 0.02 for 2 %"),
    "The relative noise on a measured modulus.",
)
.unless_given("estimated from the curves' roughness");
const DISPERSION_KEYS: Table = Table(&[&MEASUREMENTS, &SAMPLES, &NOISE, &POSTERIOR]);

const IDENTIFY: Required<Table> =
    key("identify", Table(&[&UNKNOWN, &FREQUENCIES, &DISPERSION_KEYS]), "What to find from measurements.")
        .required("[identify]");

pub const KEYS: Table = Table(&[&frf::KEYS, &IDENTIFY]);

/// Each by its name, in the study's order.
#[derive(Default)]
struct Unknowns {
    dispersions: Vec<(String, Operator)>,
    scales: Vec<(String, usize)>,
}

impl IdentifyStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let frf = FrfStudy::read_to_fit(root, samples);
        let section = IDENTIFY.read(root)?;
        let list = UNKNOWN.need(&section)?;
        let frf = frf?;
        let unknowns = read_unknowns(&list, &frf.problem.uncertainty.parameter_keys())?;
        if let Some((name, _)) = unknowns.scales.first()
            && frf.problem.uncertainty.dependence.is_some()
        {
            list.report(
                format!("`{name}` cannot be identified, since the fit takes all scales as independent"),
                "remove `uncertainty.dependence`, or identify dispersions alone",
            );
        }
        let scales = read_scales(&section, unknowns.scales, &frf);
        let dispersions = read_dispersions(&section, unknowns.dispersions, &frf);
        Ok(Self { frf, scales: scales?, dispersions: dispersions? })
    }
}

fn read_unknowns(list: &Value, scales: &[&str]) -> Read<Unknowns> {
    let names = [&MATRICES[..], scales].concat();
    let mut seen = Vec::new();
    let mut unknowns = Unknowns::default();
    list.each(|item| {
        let name = item.text()?.to_owned();
        if name.ends_with("_scale") && !scales.contains(&name.as_str()) {
            let remedy = "add it there with a first guess, such as `{ law = \"gamma\", cov = 0.05 }`";
            return item.refuse(format!("`{name}` is not in `[uncertainty]`"), remedy);
        }
        if seen.contains(&name) {
            return item.refuse(format!("`{name}` is listed twice"), "remove one");
        }
        seen.push(name.clone());
        let position = item.position_among(&names)?;
        match OPERATORS.get(position) {
            Some(&operator) => unknowns.dispersions.push((name, operator)),
            None => unknowns.scales.push((name, position - OPERATORS.len())),
        }
        Ok(())
    })?;
    Ok(unknowns)
}

fn read_scales(section: &Section, unknown: Vec<(String, usize)>, study: &FrfStudy) -> Read<Option<Scales>> {
    if unknown.is_empty() {
        section.forbid(&[&FREQUENCIES], "unless a scale is unknown");
        return Ok(None);
    }
    let measured = MeasuredFrequencies::read(&FREQUENCIES.need(section)?, study)?;
    Ok(Some(Scales { unknown, measured }))
}

fn read_dispersions(
    section: &Section,
    unknown: Vec<(String, Operator)>,
    study: &FrfStudy,
) -> Read<Option<Dispersions>> {
    if unknown.is_empty() {
        section.forbid(&[&DISPERSION_KEYS], "unless a dispersion is unknown");
        return Ok(None);
    }
    Ok(Some(Dispersions {
        unknown,
        samples: SAMPLES.read(section),
        samples_place: SAMPLES.place(section),
        noise: NOISE.read(section),
        posterior: Posterior::read(section, study)?,
        specimens: measured::read_specimens(&MEASUREMENTS.need(section)?, study)?,
    }))
}
