//! The columns of a vine study and their margins.

use uq_copula::{Error, MIN_ROWS, Margin, check_data};
use uq_stats::Law;

use crate::study::columns::Columns;
use crate::study::{Section, Value};

impl Columns {
    /// Columns that a vine can be fitted to.
    pub fn for_vine(section: &Section<'_>) -> Option<Self> {
        let data =
            Self::read(&section.require("data", "data = \"runs.csv\"")?, section.get("columns"), 100_000)?;
        let (names, leave_out) = (&data.names, "remove it, or list the others under `columns`");
        let fail = |cause: String, remedy: &str| section.reader.accept(Err(data.fault(None, cause, remedy)));
        match check_data(data.values.as_ref()) {
            Ok(()) if names.len() < 2 => {
                fail("there is one column, but a vine needs two".into(), "add the others")
            }
            Ok(()) => Some(data),
            Err(Error::Column { column, cause }) => {
                fail(format!("column \"{}\" {cause}", names[column]), leave_out)
            }
            Err(Error::Duplicate { column, first }) => {
                fail(format!("column \"{}\" repeats column \"{}\"", names[column], names[first]), leave_out)
            }
            Err(error @ Error::TooFewRows { .. }) => {
                fail(error.to_string(), &format!("{MIN_ROWS} will run, and 30 or more are advisable"))
            }
            Err(error) => fail(error.to_string(), "list fewer under `columns`"),
        }
    }

    /// Each column's margin, and its name.
    pub fn margins(&self, section: &Section<'_>, is_copula: bool) -> Option<Vec<(Margin, String)>> {
        let table = section.get("margins").map_or(Some(None), |margins| margins.map().map(Some))?;
        table.iter().for_each(|table| table.allow_as("column", &self.names()));
        let margin = |column: usize| match table.as_ref().and_then(|table| table.get(&self.names[column])) {
            _ if is_copula => {
                self.check_between(section, column, (0.0, 1.0), "copula data must be")?;
                Some((Law::uniform(0.0, 1.0).ok()?.into(), "uniform".into()))
            }
            Some(value) => self.chosen_margin(section, column, &value),
            None => {
                // Data of one sign keep it, where plain kernels would spill past zero.
                let (plain, values) = (self.kernel(section, column, WHOLE_LINE)?, self.values.col(column));
                match plain.0.cdf(0.0) {
                    below if below > 1e-9 && values.min()? > 0.0 => self.kernel(section, column, POSITIVE),
                    below if below < 1.0 - 1e-9 && values.max()? < 0.0 => {
                        self.kernel(section, column, (WHOLE_LINE.0, 0.0))
                    }
                    _ => Some(plain),
                }
            }
        };
        let margins: Vec<_> = (0..self.names.len()).map(margin).collect();
        margins.into_iter().collect()
    }

    fn chosen_margin(
        &self,
        section: &Section<'_>,
        column: usize,
        value: &Value<'_>,
    ) -> Option<(Margin, String)> {
        if value.is_table() {
            let table = value.table(&["lower", "upper"])?;
            let bound = |key, none: f64| table.get(key).map_or(Some(none), |bound| bound.number());
            return self.kernel(
                section,
                column,
                (bound("lower", WHOLE_LINE.0)?, bound("upper", WHOLE_LINE.1)?),
            );
        }
        let name = value.choice(&["kernel", "normal", "lognormal", "gamma"].map(|name| (name, name)))?;
        if name == "kernel" {
            return self.kernel(section, column, WHOLE_LINE);
        }
        let (means, centred) = uq_stats::centre(self.values.subcols(column, 1));
        let (mean, deviation) = (means[0], centred.norm_l2() / (self.values.nrows() as f64 - 1.0).sqrt());
        if name != "normal" {
            self.check_between(section, column, POSITIVE, &format!("a {name} variable is"))?;
        }
        let law = match name {
            "normal" => Law::normal(mean, deviation),
            "lognormal" => Law::lognormal_with_cov(mean, deviation / mean),
            _ => Law::gamma_with_cov(mean, deviation / mean),
        };
        Some((value.accept(law, "choose another margin")?.into(), name.into()))
    }

    fn kernel(&self, section: &Section<'_>, column: usize, bounds: (f64, f64)) -> Option<(Margin, String)> {
        self.check_between(section, column, bounds, "its margin is")?;
        let margin =
            Margin::kernel_between(self.values.col_as_slice(column), bounds.0, bounds.1).map_err(|error| {
                self.fault(None, format!("column \"{}\": {error}", self.names[column]), "rescale it")
            });
        let name = match (bounds.0.is_finite(), bounds.1.is_finite()) {
            (false, false) => "kernel".into(),
            (true, false) => format!("kernel, above {}", bounds.0),
            (false, true) => format!("kernel, below {}", bounds.1),
            (true, true) => format!("kernel, between {} and {}", bounds.0, bounds.1),
        };
        Some((section.reader.accept(margin)?, name))
    }

    fn check_between(
        &self,
        section: &Section<'_>,
        column: usize,
        (lower, upper): (f64, f64),
        why: &str,
    ) -> Option<()> {
        let mut cells = self.values.col(column).iter().zip(0..);
        let Some((value, row)) = cells.find(|cell| *cell.0 <= lower || *cell.0 >= upper) else {
            return Some(());
        };
        let cause = format!(
            "column \"{}\" has {value}, but {why} strictly between {lower} and {upper}",
            self.names[column]
        );
        section.reader.accept(Err(self.fault(
            Some(row),
            cause,
            "correct the value, or the study's `margins` or `scale`",
        )))
    }
}

const WHOLE_LINE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);
