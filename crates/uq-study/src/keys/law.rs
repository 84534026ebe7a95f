//! Probability laws in a study.

use uq_modal::RandomModel;
use uq_report::significant;
use uq_stats::Law;

use super::*;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Normal,
    Lognormal,
    Gamma,
    Beta,
    Uniform,
    TruncatedNormal,
    MaxEntropy,
}

const FAMILIES: Choice<Family> = Choice(&[
    ("normal", Family::Normal),
    ("lognormal", Family::Lognormal),
    ("gamma", Family::Gamma),
    ("beta", Family::Beta),
    ("uniform", Family::Uniform),
    ("truncated-normal", Family::TruncatedNormal),
    ("max-entropy", Family::MaxEntropy),
]);

const LAW: Required<Choice<Family>> = key("law", FAMILIES, "The family.").required("law = \"gamma\"");
const MEAN: Key<Number> =
    key("mean", Number::ANY, "The mean.").written_as("mean = 2.1e11").unless_given("1 for a scale");
const COV: Key<Number> =
    key("cov", Number::POSITIVE, "The standard deviation over the mean.").written_as("cov = 0.1");
const SD: Key<Number> = key("sd", Number::POSITIVE, "The standard deviation, in place of `cov`.");
const LOWER: Key<Number> = key("lower", Number::ANY, "The lower bound.").written_as("lower = 0.8");
const UPPER: Key<Number> = key("upper", Number::ANY, "The upper bound.").written_as("upper = 1.2");

pub const KEYS: Table = Table(&[&LAW, &MEAN, &COV, &SD, &LOWER, &UPPER]);

/// The law of a positive factor, and its description.
#[derive(Clone)]
pub struct Scale {
    pub law: Law,
    pub description: String,
    /// Whether it is drawn from the margin of a stored vine, whose mean and deviation `law` then has.
    pub is_stored: bool,
}

/// The form of a [`Scale`].
pub struct ScaleLaw;

impl Form for ScaleLaw {
    fn shape(&self) -> Shape<'_> {
        Shape::Table(KEYS.0)
    }
}

impl Type for ScaleLaw {
    type Output = Scale;

    fn read(&self, value: &Value) -> Read<Scale> {
        let table = KEYS.read(value)?;
        let law = Parameters { table: &table, is_factor: true }.law()?;
        value.accept(RandomModel::check_scale(law), "or lower its `cov`")?;

        let name = &value.name;
        let mean = significant(law.mean(), 4);
        let cov = significant(law.standard_deviation() / law.mean(), 4);
        if !(0.5..=2.0).contains(&law.mean()) {
            value.reader.warn(format!(
                "`{name}` has a mean of {mean}, but it is a factor on the nominal matrix and usually near 1."
            ));
        }
        if law.standard_deviation() > 1.001 * law.mean() {
            value.reader.warn(format!(
                "`{name}` has a cov of {cov}, so it scatters by more than its mean. For 10 %, write 0.1."
            ));
        }
        let family = FAMILIES.name_of(LAW.read(&table)?);
        Ok(Scale { law, description: format!("{family}, mean {mean}, cov {cov}"), is_stored: false })
    }
}

/// The law of a quantity of any sign, from a table that has [`KEYS`].
pub fn read(table: &Section) -> Read<Law> {
    Parameters { table, is_factor: false }.law()
}

/// The moments and bounds of a law. A factor is positive, and its mean is 1 unless given.
struct Parameters<'a> {
    table: &'a Section,
    is_factor: bool,
}

impl Parameters<'_> {
    fn law(&self) -> Read<Law> {
        let table = self.table;
        let family = LAW.read(table)?;
        let law = match family {
            Family::Uniform if table.contains_any(&[&LOWER, &UPPER]) => {
                table.forbid(&[&MEAN, &COV, &SD], "to a uniform law with bounds");
                Law::uniform(self.bound(&LOWER, None)?, self.bound(&UPPER, None)?)
            }
            // A mean of zero has no coefficient of variation.
            Family::Normal if !self.is_factor && SD.is_in(table) => {
                table.forbid(&[&COV, &LOWER, &UPPER], "to a normal law with `sd`");
                Law::normal(MEAN.require(table)?, SD.require(table)?)
            }
            Family::Beta => {
                let moments = self.mean_and_cov();
                let lower = self.bound(&LOWER, None);
                let upper = self.bound(&UPPER, None);
                let (mean, cov) = moments?;
                Law::beta_with_cov(mean, cov, lower?, upper?)
            }
            Family::TruncatedNormal | Family::MaxEntropy => {
                let (mean, cov) = self.mean_and_cov()?;
                let lower = self.bound(&LOWER, Some(if self.is_factor { 0.0 } else { f64::NEG_INFINITY }))?;
                let upper = self.bound(&UPPER, Some(f64::INFINITY))?;
                match family {
                    Family::MaxEntropy => Law::max_entropy(mean, cov * mean.abs(), lower, upper),
                    _ => Law::truncated_normal_with_cov(mean, cov, lower, upper),
                }
            }
            _ => {
                table.forbid(&[&LOWER, &UPPER], "to this law");
                let (mean, cov) = self.mean_and_cov()?;
                match family {
                    Family::Normal => Law::normal_with_cov(mean, cov),
                    Family::Lognormal => Law::lognormal_with_cov(mean, cov),
                    Family::Gamma => Law::gamma_with_cov(mean, cov),
                    _ => Law::uniform_with_cov(mean, cov),
                }
            }
        };
        law.or_else(|error| table.refuse(error, "correct the parameters of the law"))
    }

    fn mean_and_cov(&self) -> Read<(f64, f64)> {
        let table = self.table;
        let spread = table.need_one_of(&[&COV, &SD]);
        let mean = match MEAN.find(table) {
            Some(mean) if self.is_factor => Number::POSITIVE.read(&mean)?,
            None if self.is_factor => 1.0,
            _ => MEAN.require(table)?,
        };
        spread?;
        let cov = match SD.try_read(table)? {
            Some(deviation) => deviation / mean.abs(),
            None => COV.require(table)?,
        };
        Ok((mean, cov))
    }

    fn bound(&self, key: &Key<Number>, default: Option<f64>) -> Read<f64> {
        match default {
            Some(default) if !key.is_in(self.table) => Ok(default),
            _ if self.is_factor => Number::NON_NEGATIVE.read(&key.need(self.table)?),
            _ => key.require(self.table),
        }
    }
}
