//! A joint law as JSON. Its keys are a format, and so are spelt out and not derived.

use serde_json::{Value, json};
use uq_stats::{KernelDensity, Law, LawShape};

use crate::error::{expect_size, require};
use crate::margin::Kind;
use crate::{Error, JointLaw, Margin, Vine};

const FORMAT: &str = "joint-law";
const VERSION: u64 = 1;

impl JointLaw {
    /// The vine and the margins, under a name for each variable. A kernel margin holds its data's values.
    ///
    /// # Errors
    ///
    /// If there is not one name for each variable.
    pub fn to_json(&self, names: &[String]) -> Result<String, Error> {
        expect_size("the number of names", names.len(), self.margins().len())?;
        // One margin at a time, since a tree of all the kernels would be many times their size.
        let written = |(margin, name)| write_margin(margin, name).to_string();
        let margins = Vec::from_iter(self.margins().iter().zip(names).map(written));
        Ok(format!(
            "{{\"format\":\"{FORMAT}\",\"format_version\":{VERSION},\"vine\":{},\"margins\":[{}]}}\n",
            self.vine().to_json().trim_end(),
            margins.join(",")
        ))
    }

    /// Reads what [`to_json`](Self::to_json) wrote: the law, and the names of its variables.
    ///
    /// # Errors
    ///
    /// If the text is not such a law, has a later format, or its vine or a margin is unsound.
    pub fn from_json(text: &str) -> Result<(Self, Vec<String>), Error> {
        let root: Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(fault)?;
        if root["format"] != FORMAT {
            return Err(fault(format!("its `format` is {}, not \"{FORMAT}\"", root["format"])));
        }
        let version = &root["format_version"];
        if *version != VERSION {
            return Err(fault(format!("its version is {version}, but this release reads {VERSION}")));
        }
        let mut margins = Vec::new();
        let mut names = Vec::new();
        for entry in root["margins"].as_array().ok_or_else(|| fault("`margins` is missing"))? {
            let name = entry["name"].as_str().ok_or_else(|| fault("a margin has no `name`"))?;
            let margin = read_margin(entry).map_err(|error| match error {
                Error::StoredLaw(cause) => fault(format!("margin \"{name}\": {cause}")),
                error => fault(format!("margin \"{name}\": {error}")),
            });
            margins.push(margin?);
            names.push(name.into());
        }
        Ok((Self::new(margins, Vine::from_json(&root["vine"].to_string())?)?, names))
    }
}

fn fault(cause: impl ToString) -> Error {
    Error::StoredLaw(cause.to_string())
}

/// An infinite bound becomes `null`.
fn write_margin(margin: &Margin, name: &String) -> Value {
    let (lower, upper) = margin.support();
    let mut entry = json!({ "name": name, "lower": lower, "upper": upper });
    match &margin.0 {
        Kind::Kernel { density, .. } => {
            let mut centres = density.samples().to_vec();
            centres.sort_unstable_by(f64::total_cmp);
            entry["law"] = "kernel".into();
            entry["bandwidth"] = density.bandwidth().into();
            entry["centres"] = centres.into();
        }
        Kind::Parametric(law) => {
            entry["mean"] = law.mean().into();
            entry["sd"] = law.standard_deviation().into();
            entry["law"] = match law.shape() {
                LawShape::Normal => "normal",
                LawShape::Lognormal { .. } => "lognormal",
                LawShape::Gamma { .. } => "gamma",
                LawShape::Beta { alpha, beta } => {
                    entry["alpha"] = alpha.into();
                    entry["beta"] = beta.into();
                    "beta"
                }
                // A truncated normal law is the one of greatest entropy for its moments.
                _ => "max-entropy",
            }
            .into();
        }
    }
    entry
}

fn read_margin(entry: &Value) -> Result<Margin, Error> {
    let number = |key: &str| entry[key].as_f64().ok_or_else(|| fault(format!("`{key}` must be a number")));
    let bound = |key: &str, open: f64| if entry[key].is_null() { Ok(open) } else { number(key) };
    let lower = bound("lower", f64::NEG_INFINITY)?;
    let upper = bound("upper", f64::INFINITY)?;
    require(lower < upper, "the upper bound", upper, format_args!("above {lower}"))?;
    let law = match entry["law"].as_str() {
        Some("kernel") => {
            let centres: Vec<f64> = serde_json::from_value(entry["centres"].clone())
                .map_err(|_| fault("`centres` must be a list of numbers"))?;
            let bandwidth = number("bandwidth")?;
            require(bandwidth < 1e300, "the bandwidth", bandwidth, "below 1e300")?;
            return Ok(Margin::of_density(KernelDensity::with_bandwidth(&centres, bandwidth)?, lower, upper));
        }
        Some("normal") => Law::normal(number("mean")?, number("sd")?),
        Some("lognormal") => Law::lognormal_with_cov(number("mean")?, number("sd")? / number("mean")?),
        Some("gamma") => Law::gamma_with_cov(number("mean")?, number("sd")? / number("mean")?),
        Some("beta") => Law::beta(number("alpha")?, number("beta")?, lower, upper),
        Some("max-entropy") => Law::max_entropy(number("mean")?, number("sd")?, lower, upper),
        _ => return Err(fault(format!("the law {} is not known", entry["law"]))),
    };
    Ok(law?.into())
}
