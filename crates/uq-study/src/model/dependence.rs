//! `dependence` of `[uncertainty]`: scales that vary together (Soize 2010, section 2.3.3).

use uq_stats::{CorrelatedLaws, Law, Mat};

use super::stored_vine::{NOMINAL, StoredVine, VINE, VineScales};
use crate::keys::law::Scale;
use crate::keys::*;

const COEFFICIENT: Number = Number::at_least(-1.0).at_most(1.0);

const SCALES: Required<List<Text>> = key(
    "scales",
    List(Text),
    "The scales that vary together, by their keys, such as `\"parts.NAME.mass_scale\"`. The others stay \
     independent.",
)
.required("scales = [\"stiffness_scale\", \"mass_scale\"]");
const CORRELATION: Key<Either> = key(
    "correlation",
    Either(&[&COEFFICIENT, &ListOnly(ListOnly(COEFFICIENT))]),
    "The correlation of every pair of them, or their correlation matrix row by row.",
)
.written_as("correlation = 0.5");

pub const DEPENDENCE: Key<Table> =
    key("dependence", Table(&[&SCALES, &CORRELATION, &VINE, &NOMINAL]), "Scales that vary together.")
        .unless_given("all are independent");

/// The table, before the scales' laws are known. A stored vine may have to give some of those.
pub struct DependenceDraft {
    section: Section,
    /// Each scale's key, and where it is listed.
    listed: Vec<(String, Value)>,
    vine: Option<StoredVine>,
}

/// The joint law of all scales.
#[derive(Clone)]
pub struct Dependence {
    laws: Vec<Law>,
    /// The places among them of those that vary together.
    joined: Vec<usize>,
    joint: Joint,
    pub description: String,
}

#[derive(Clone)]
enum Joint {
    Correlated(CorrelatedLaws),
    Vine(VineScales),
}

impl DependenceDraft {
    pub fn read(section: Section) -> Read<Self> {
        let source = section.need_one_of(&[&CORRELATION, &VINE]);
        let listed = read_list(&SCALES.need(&section)?)?;
        source?;
        let vine = match VINE.is_in(&section) {
            true => Some(StoredVine::read(&section, listed.len())?),
            false => {
                section.forbid(&[&NOMINAL], "to a correlation");
                None
            }
        };
        Ok(Self { section, listed, vine })
    }

    /// The law that a stored margin gives to the scale of this key, and where the scale is listed.
    pub fn stored_scale(&self, key: &str) -> Option<(Value, Scale)> {
        let variable = self.listed.iter().position(|(own, _)| own == key)?;
        let item = &self.listed[variable].1;
        Some((item.clone(), self.vine.as_ref()?.scale(variable, item)?))
    }

    /// `keys` and `scales` are those of all the random model's parameters.
    pub fn complete(self, keys: &[&str], scales: &[&Scale]) -> Read<Dependence> {
        let joined = all(self.listed.iter().map(|(key, item)| position(key, item, keys)))?;
        let own = Vec::from_iter(joined.iter().map(|&place| scales[place]));
        let names = Vec::from_iter(joined.iter().map(|&place| keys[place])).join(", ");
        let (joint, how) = match &self.vine {
            Some(vine) => (Joint::Vine(vine.joining(&own)), format!("the vine of {}", vine.name)),
            None => read_correlation(&CORRELATION.need(&self.section)?, &own)?,
        };
        let laws = scales.iter().map(|scale| scale.law).collect();
        Ok(Dependence { laws, joined, joint, description: format!("{names}, by {how}") })
    }
}

impl Dependence {
    /// All scales, from an independent standard normal germ for each.
    pub fn scales_at(&self, germs: &[f64]) -> Vec<f64> {
        let own = Vec::from_iter(self.joined.iter().map(|&place| germs[place]));
        let together = match &self.joint {
            Joint::Correlated(laws) => laws.at_normal_germs(&own),
            Joint::Vine(vine) => vine.at_normal_germs(&own),
        };
        let scale = |place: usize| match self.joined.iter().position(|&joined| joined == place) {
            Some(variable) => together[variable],
            None => self.laws[place].at_normal_germ(germs[place]),
        };
        (0..self.laws.len()).map(scale).collect()
    }
}

fn read_list(list: &Value) -> Read<Vec<(String, Value)>> {
    let listed = list.each(|item| Ok((item.text()?.to_owned(), item.clone())))?;
    if listed.len() < 2 {
        return list.refuse("one scale has nothing to vary with", "list two or more");
    }
    for (place, (key, item)) in listed.iter().enumerate() {
        if listed[..place].iter().any(|(earlier, _)| earlier == key) {
            return item.refuse(format!("`{key}` is listed twice"), "remove one");
        }
    }
    Ok(listed)
}

fn position(key: &str, item: &Value, keys: &[&str]) -> Read<usize> {
    match keys.iter().position(|&own| own == key) {
        Some(place) => Ok(place),
        // Its stored margin was refused.
        None if item.reader.has_blamed(&item.place()) => Err(Reported),
        None if key.ends_with("_scale") || keys.is_empty() => item.refuse(
            format!("`{key}` has no law in `[uncertainty]`"),
            "check its name, or add it there, such as `{ law = \"gamma\", cov = 0.05 }`",
        ),
        None => item.position_among(keys),
    }
}

/// The law, and its description.
fn read_correlation(value: &Value, scales: &[&Scale]) -> Read<(Joint, String)> {
    let count = scales.len();
    let (matrix, how) = if value.as_rows().is_list() {
        let rows = List(List(COEFFICIENT)).read(value)?;
        if rows.len() != count || rows.iter().any(|row| row.len() != count) {
            let cause = format!("`{}` must have {count} rows of {count} numbers", value.name);
            return value.refuse(cause, "give a row and a column for each of `scales`");
        }
        (Mat::from_fn(count, count, |i, j| rows[i][j]), "a correlation matrix".into())
    } else {
        let common = COEFFICIENT.read(value)?;
        let matrix = Mat::from_fn(count, count, |i, j| if i == j { 1.0 } else { common });
        (matrix, format!("a correlation of {common}"))
    };
    let laws = CorrelatedLaws::new(scales.iter().map(|scale| scale.law).collect(), matrix.as_ref());
    let remedy = "correct it; the matrix is symmetric and positive definite, with ones on its diagonal";
    Ok((Joint::Correlated(value.accept(laws, remedy)?), how))
}
