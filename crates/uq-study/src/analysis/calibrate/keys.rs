//! The `[calibrate]` table.

use uq_pce::{CalibrationOptions, Ignorance};

use super::{CalibrateStudy, MODEL_COLUMN};
use crate::keys::*;
use crate::run::sampling::SampleCount;

const MAX_SPECIMENS: usize = 5000;
const MAX_COLUMNS: usize = 100;

const DATA: Required<File> =
    key("data", File, "A table with a row for each of 10 to 5,000 specimens, and up to 100 columns.")
        .required("data = \"specimens.csv\"");
const COLUMNS: Key<List<Label>> = key("columns", List(Label), "The columns to use.").unless_given("all");
const LOG: Key<Either> = key(
    "log",
    Either(&[&Flag, &List(Text)]),
    "The columns that are modelled by their logarithm, and so stay positive. `true` stands for all.",
)
.unless_given("none");
const EXPLAINED: Defaulted<Number> = key(
    "explained",
    Number::above(0.0).at_most(1.0),
    "The share of the scaled columns' variance that is kept.",
)
.or(0.999);
const DEGREE: Key<Count> =
    key("degree", Count::within(1, 6), "The degree of every component. At 1 it is normal.")
        .unless_given("chosen from the data, up to 4");
const IGNORANCE: Defaulted<Choice<Ignorance>> = key(
    "ignorance",
    Choice(&[("bootstrap", Ignorance::Bootstrap), ("fisher", Ignorance::Fisher)]),
    "How the lack of data is measured: by resampling whole specimens, or by the paper's Fisher matrix, \
     which hides most of it.",
)
.or(Ignorance::Bootstrap);
const MODELS: Defaulted<Count> =
    key("models", Count::within(20, 1000), "How many other laws that the data allow are drawn.").or(200);
const PROBABILITY: Defaulted<Number> =
    key("probability", Number::PROBABILITY, "The probability of the bands.").or(0.95);

const CALIBRATE: Required<Table> = key(
    "calibrate",
    Table(&[&DATA, &COLUMNS, &LOG, &EXPLAINED, &DEGREE, &IGNORANCE, &MODELS, &PROBABILITY]),
    "The law of specimens.",
)
.required("[calibrate]");

pub const KEYS: Table = Table(&[&CALIBRATE]);

impl CalibrateStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let section = CALIBRATE.read(root)?;
        let data = read_data(&section)?;
        let mut options = CalibrationOptions::default();
        options.logarithmic = read_logarithmic(&section, &data.names()).unwrap_or_default();
        options.explained = EXPLAINED.read(&section);
        if let Some(degree) = DEGREE.read(&section) {
            options.degree = degree;
            options.choose_degree = false;
        }
        samples.check_memory(&root.reader, 10 * data.names.len())?;
        let study = Self {
            data,
            options,
            ignorance: IGNORANCE.read(&section),
            models: MODELS.read(&section),
            probability: PROBABILITY.read(&section),
        };
        // Normal components need no search, and meet the same faults.
        let mut quick = study.options.clone();
        quick.degree = 1;
        root.reader.accept(study.fit(&quick))?;
        Ok(study)
    }
}

fn read_data(section: &Section) -> Read<Columns> {
    let data = Columns::read(&DATA.read(section)?, COLUMNS.try_read(section)?.as_deref(), MAX_SPECIMENS)?;
    if data.names.len() > MAX_COLUMNS {
        let cause = format!("there are {} columns, above the limit of {MAX_COLUMNS}", data.names.len());
        return section.refuse(cause, "list fewer under `columns`");
    }
    if data.names().contains(&MODEL_COLUMN) {
        let cause = format!("a column is named \"{MODEL_COLUMN}\", as is the first of nested.csv");
        return section.reader.refuse(data.fault(
            None,
            cause,
            "rename it, or list the others under `columns`",
        ));
    }
    Ok(data)
}

fn read_logarithmic(section: &Section, names: &[&str]) -> Read<Vec<usize>> {
    match LOG.find(section) {
        Some(list) if !list.is_flag() => list.each(|name| name.position_among(names)),
        Some(flag) if flag.flag()? => Ok((0..names.len()).collect()),
        _ => Ok(Vec::new()),
    }
}
