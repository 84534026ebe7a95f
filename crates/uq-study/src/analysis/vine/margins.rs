//! The `margins` of `[vine]`.

use uq_copula::{Margin, MomentFamily};
use uq_stats::Law;

use crate::keys::*;

const WHOLE_LINE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);

/// `None` stands for plain kernels.
const FAMILIES: Choice<Option<MomentFamily>> = Choice(&[
    ("kernel", None),
    ("normal", Some(MomentFamily::Normal)),
    ("lognormal", Some(MomentFamily::Lognormal)),
    ("gamma", Some(MomentFamily::Gamma)),
]);

const LOWER: Key<Number> = key("lower", Number::ANY, "The lower bound of a kernel density.");
const UPPER: Key<Number> = key("upper", Number::ANY, "Its upper bound.");
const BOUNDS: Table = Table(&[&LOWER, &UPPER]);

pub const MARGINS: Key<Map<Either>> = key(
    "margins",
    Map(Either(&[&FAMILIES, &BOUNDS])),
    "The law of each column: kernels, kernels within bounds, or a family with the column's mean and \
     variance.",
)
.unless_given("kernels, bounded at 0 if data of one sign would spill past it");

pub struct NamedMargin {
    pub margin: Margin,
    pub name: String,
}

pub fn read(section: &Section, data: &Columns) -> Read<Vec<NamedMargin>> {
    let chosen = MARGINS.try_read(section)?.unwrap_or_else(|| section.emptied());
    chosen.allow_names("column", &data.names());
    all(columns(section, data).map(|column| match chosen.get(column.name()) {
        Some(value) => column.chosen(&value),
        None => column.kernels(Margin::automatic(column.values())),
    }))
}

/// The margins of copula data.
pub fn uniform(section: &Section, data: &Columns) -> Read<Vec<NamedMargin>> {
    section.forbid(&[&MARGINS], "with copula data");
    let law = Law::uniform(0.0, 1.0).expect("the unit interval is not empty");
    all(columns(section, data).map(|column| {
        column.check_between((0.0, 1.0), "copula data must be")?;
        Ok(NamedMargin { margin: law.into(), name: "uniform".into() })
    }))
}

fn columns<'a>(section: &'a Section, data: &'a Columns) -> impl Iterator<Item = Column<'a>> {
    (0..data.names.len()).map(move |index| Column { reader: &section.reader, data, index })
}

struct Column<'a> {
    reader: &'a Reader,
    data: &'a Columns,
    index: usize,
}

impl Column<'_> {
    fn name(&self) -> &str {
        &self.data.names[self.index]
    }

    fn values(&self) -> &[f64] {
        self.data.column(self.index)
    }

    fn chosen(&self, value: &Value) -> Read<NamedMargin> {
        if value.is_table() {
            let bounds = BOUNDS.read(value)?;
            let lower = LOWER.try_read(&bounds)?.unwrap_or(WHOLE_LINE.0);
            let upper = UPPER.try_read(&bounds)?.unwrap_or(WHOLE_LINE.1);
            self.check_between((lower, upper), "its margin is")?;
            return self.kernels(Margin::kernel_between(self.values(), lower, upper));
        }
        let Some(family) = FAMILIES.read(value)? else { return self.kernels(Margin::kernel(self.values())) };
        let name = FAMILIES.name_of(Some(family));
        if family != MomentFamily::Normal {
            self.check_between(POSITIVE, &format!("a {name} variable is"))?;
        }
        let margin = value.accept(Margin::by_moments(family, self.values()), "choose another margin")?;
        Ok(NamedMargin { margin, name: name.into() })
    }

    fn kernels(&self, fitted: Result<Margin, uq_copula::Error>) -> Read<NamedMargin> {
        let fault =
            |error| self.data.fault(None, format!("column \"{}\": {error}", self.name()), "rescale it");
        let margin = self.reader.accept(fitted.map_err(fault))?;
        let (lower, upper) = margin.support();
        let name = match (lower.is_finite(), upper.is_finite()) {
            (false, false) => "kernel".into(),
            (true, false) => format!("kernel, above {lower}"),
            (false, true) => format!("kernel, below {upper}"),
            (true, true) => format!("kernel, between {lower} and {upper}"),
        };
        Ok(NamedMargin { margin, name })
    }

    fn check_between(&self, (lower, upper): (f64, f64), why: &str) -> Read<()> {
        let Some(row) = self.values().iter().position(|&value| value <= lower || value >= upper) else {
            return Ok(());
        };
        let cause = format!(
            "column \"{}\" has {}, but {why} strictly between {lower} and {upper}",
            self.name(),
            self.values()[row]
        );
        self.reader.refuse(self.data.fault(
            Some(row),
            cause,
            "correct the value, or the study's `margins` or `scale`",
        ))
    }
}
