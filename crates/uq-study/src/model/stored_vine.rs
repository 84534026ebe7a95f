//! Scales that are drawn from the stored result of a `vine` study.

use uq_copula::{JointLaw, Margin, Mat, Vine};
use uq_report::significant;
use uq_stats::{Law, standard_normal};

use crate::keys::law::Scale;
use crate::keys::*;

pub const VINE: Key<File> = key(
    "vine",
    File,
    "In place of `correlation`, the `law.json` or `vine.json` of a `vine` study, with a column for each of \
     `scales` in that order.",
);
pub const NOMINAL: Key<List<Number>> = key(
    "nominal",
    List(Number::POSITIVE),
    "With `law.json`, the model's own value of each column. A scale is its column over this.",
)
.unless_given("1");

pub struct StoredVine {
    /// The file's.
    pub name: String,
    vine: Vine,
    /// None in a file of the copula alone.
    columns: Vec<Column>,
    has_nominals: bool,
}

struct Column {
    name: String,
    margin: Margin,
    nominal: f64,
}

/// A vine with a margin for each scale, and the value of that margin at which the scale is 1.
#[derive(Clone)]
pub struct VineScales {
    vine: Vine,
    margins: Vec<(Margin, f64)>,
}

impl StoredVine {
    /// `count` scales are to be drawn from it.
    pub fn read(section: &Section, count: usize) -> Read<Self> {
        let value = VINE.need(section)?;
        let file = value.file(parse)?;
        let (vine, mut columns) = file.content;
        if vine.dimension() != count {
            let cause = format!("the vine has {} columns, but `scales` lists {count}", vine.dimension());
            return value.refuse(cause, "list a scale for each, or fit the vine again with `columns`");
        }
        if columns.is_empty() {
            section.forbid(&[&NOMINAL], "to a vine without margins");
        } else if let Some(list) = NOMINAL.find(section) {
            let nominals = NOMINAL.form.read(&list)?;
            if nominals.len() != count {
                let cause = format!("`{}` must be a list of {count} values", list.name);
                return list.refuse(cause, "give one for each of `scales`");
            }
            columns.iter_mut().zip(nominals).for_each(|(column, nominal)| column.nominal = nominal);
        }
        let name = file.origin.short_name().to_string();
        Ok(Self { name, vine, columns, has_nominals: NOMINAL.is_in(section) })
    }

    /// The scale that a variable's margin gives, unless there is none. A fault is recorded at `item`.
    pub fn scale(&self, variable: usize, item: &Value) -> Option<Scale> {
        self.checked_scale(self.columns.get(variable)?, item).ok()
    }

    fn checked_scale(&self, column: &Column, item: &Value) -> Read<Scale> {
        let name = format!("column \"{}\" of {}", column.name, self.name);
        let negative = column.margin.cdf(0.0);
        if negative > 1e-9 {
            let cause = format!("{name} is zero or negative with probability {negative:.1e}");
            return item.refuse(cause, "fit it again with a lognormal margin, or with `{ lower = 0 }`");
        }
        let (mean, cov) = column.mean_and_cov();
        let [shown_mean, shown_cov] = [mean, cov].map(|value| significant(value, 4));
        if !(0.5..=2.0).contains(&mean) {
            let cause = format!("gives a factor with a mean of {shown_mean}, but one is usually near 1");
            if !self.has_nominals {
                return item.refuse(format!("{name} {cause}"), "give the model's own values as `nominal`");
            }
            item.reader.warn(format!("The {name} {cause}. Check `nominal`, and the order of `scales`."));
        }
        let law =
            item.accept(Law::lognormal_with_cov(mean, cov), "fit the vine again with another margin")?;
        Ok(Scale { law, description: format!("{name}, mean {shown_mean}, cov {shown_cov}"), is_stored: true })
    }

    /// A scale with a law of its own keeps that.
    pub fn joining(&self, scales: &[&Scale]) -> VineScales {
        let margin = |(variable, scale): (usize, &&Scale)| match scale.is_stored {
            true => (self.columns[variable].margin.clone(), self.columns[variable].nominal),
            false => (scale.law.into(), 1.0),
        };
        VineScales { vine: self.vine.clone(), margins: scales.iter().enumerate().map(margin).collect() }
    }
}

impl Column {
    /// Of the scale, by the trapezoidal rule over its normal germ.
    fn mean_and_cov(&self) -> (f64, f64) {
        const STEP: f64 = 0.01;
        let moment = |power: i32, about: f64| -> f64 {
            let term = |germ: f64| {
                let scale = value_at(&self.margin, level_of(germ)) / self.nominal;
                STEP * standard_normal::ln_pdf(germ).exp() * (scale - about).powi(power)
            };
            (-700..=700).map(|node| term(STEP * f64::from(node))).sum()
        };
        let mean = moment(1, 0.0);
        (mean, moment(2, mean).sqrt() / mean)
    }
}

impl VineScales {
    pub fn at_normal_germs(&self, germs: &[f64]) -> Vec<f64> {
        let independent = Mat::from_fn(1, germs.len(), |_, variable| level_of(germs[variable]));
        let levels = self.vine.inverse_rosenblatt(independent.as_ref()).expect("each variable has a level");
        let scale = |((margin, nominal), &level): (&(Margin, f64), &f64)| value_at(margin, level) / nominal;
        self.margins.iter().zip(levels.row(0).iter()).map(scale).collect()
    }
}

/// Strictly between 0 and 1.
fn level_of(germ: f64) -> f64 {
    standard_normal::cdf(germ).clamp(f64::EPSILON, 1.0 - f64::EPSILON)
}

/// A level that is no probability gives NaN, with which the sample fails.
fn value_at(margin: &Margin, level: f64) -> f64 {
    margin.quantile(level).unwrap_or(f64::NAN)
}

fn parse(bytes: &[u8]) -> Result<(Vine, Vec<Column>), uq_io::Error> {
    let fault = |error| uq_io::Error::new(None, error, "name the law.json or vine.json of a `vine` study");
    let text = uq_io::decode_text(bytes)?;
    let root: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
    // vinecopulib's files do not name their format.
    if root.get("format").is_none() {
        return Ok((Vine::from_json(&text).map_err(fault)?, Vec::new()));
    }
    let (law, names) = JointLaw::from_json(&text).map_err(fault)?;
    let column = |(margin, name): (&Margin, String)| Column { name, margin: margin.clone(), nominal: 1.0 };
    Ok((law.vine().clone(), law.margins().iter().zip(names).map(column).collect()))
}
