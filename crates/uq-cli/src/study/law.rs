//! Probability laws in a study.

use uq_modal::RandomModel;
use uq_report::significant;
use uq_stats::Law;

use super::Value;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Normal,
    Lognormal,
    Gamma,
    Beta,
    Uniform,
    TruncatedNormal,
}

const FAMILIES: [(&str, Family); 6] = [
    ("normal", Family::Normal),
    ("lognormal", Family::Lognormal),
    ("gamma", Family::Gamma),
    ("beta", Family::Beta),
    ("uniform", Family::Uniform),
    ("truncated-normal", Family::TruncatedNormal),
];

/// The law of a positive factor, and its description.
#[derive(Clone)]
pub struct Scale {
    pub law: Law,
    pub description: String,
}

/// `{ law, mean, cov, lower, upper }`, where the mean is 1 unless given.
pub fn scale(value: &Value<'_>) -> Option<Scale> {
    let table = value.table(&["law", "mean", "cov", "lower", "upper"])?;
    let name = table.require("law", "law = \"gamma\"")?;
    let family = name.choice(&FAMILIES)?;
    let moments = || {
        let mean = table.get("mean").map_or(Some(1.0), |mean| mean.positive());
        let cov = table.require("cov", "cov = 0.1").and_then(|cov| cov.positive());
        mean.zip(cov)
    };
    let bounds = || {
        let [lower, upper] = [("lower", "lower = 0.8"), ("upper", "upper = 1.2")]
            .map(|(key, example)| table.require(key, example)?.non_negative());
        lower.zip(upper)
    };
    let law = match family {
        Family::Uniform if table.get("lower").or(table.get("upper")).is_some() => {
            table.forbid(&["mean", "cov"], "to a uniform law with bounds");
            bounds().map(|(lower, upper)| Law::uniform(lower, upper))
        }
        Family::Beta => moments()
            .zip(bounds())
            .map(|((mean, cov), (lower, upper))| Law::beta_with_cov(mean, cov, lower, upper)),
        Family::TruncatedNormal => {
            let bound = |key, default| table.get(key).map_or(Some(default), |bound| bound.non_negative());
            let bounds = bound("lower", 0.0).zip(bound("upper", f64::INFINITY));
            moments()
                .zip(bounds)
                .map(|((mean, cov), (lower, upper))| Law::truncated_normal_with_cov(mean, cov, lower, upper))
        }
        _ => {
            table.forbid(&["lower", "upper"], "to this law");
            moments().map(|(mean, cov)| match family {
                Family::Normal => Law::normal_with_cov(mean, cov),
                Family::Lognormal => Law::lognormal_with_cov(mean, cov),
                Family::Gamma => Law::gamma_with_cov(mean, cov),
                _ => Law::uniform_with_cov(mean, cov),
            })
        }
    };
    let law = value.accept(law?, "correct the parameters of the law")?;
    value.accept(RandomModel::check_scale(law), "or lower its `cov`")?;
    let (mean, cov) = (significant(law.mean(), 4), significant(law.standard_deviation() / law.mean(), 4));
    if !(0.5..=2.0).contains(&law.mean()) {
        value.reader.warn(format!(
            "`{}` has a mean of {mean}, but it is a factor on the nominal matrix and usually near 1.",
            value.name
        ));
    }
    Some(Scale { law, description: format!("{}, mean {mean}, cov {cov}", name.text()?) })
}
