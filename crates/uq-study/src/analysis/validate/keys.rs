//! The `[validate]` table.

use uq_validation::Prediction;

use super::requirement::{self, GROUP, REQUIREMENTS, SPECIMENS};
use super::{MAX_ROWS, ValidateStudy};
use crate::keys::*;

const LEVEL: Number = Number::above(0.0).at_most(0.5);

const PREDICTIONS: Required<File> =
    key("predictions", File, "A table with a row for each sample of the model, up to a million.")
        .required("predictions = \"predicted.csv\"");
const OBSERVATIONS: Required<File> = key(
    "observations",
    File,
    "A table with a row for each specimen, under the same column names in any letter case. Do not use those \
     of the calibration.",
)
.required("observations = \"observed.csv\"");
const COLUMNS: Key<List<Label>> =
    key("columns", List(Label), "The quantities to test.").unless_given("all that are observed");
const SIGNIFICANCE: Defaulted<Number> = key(
    "significance",
    LEVEL,
    "An observation is outside if it falls in this outer share of its prediction.",
)
.or(0.05);
const SHARE: Defaulted<Number> = key("share", LEVEL, "The level of the tests on the number outside.").or(0.1);

const VALIDATE: Required<Table> = key(
    "validate",
    Table(&[&PREDICTIONS, &OBSERVATIONS, &COLUMNS, &SIGNIFICANCE, &SHARE, &REQUIREMENTS, &GROUP, &SPECIMENS]),
    "Predictions against observations.",
)
.required("[validate]");

pub const KEYS: Table = Table(&[&VALIDATE]);

impl ValidateStudy {
    pub fn read(root: &Section) -> Read<Self> {
        let section = VALIDATE.read(root)?;
        let significance = SIGNIFICANCE.read(&section);
        let share = SHARE.read(&section);
        let observed =
            Columns::read(&OBSERVATIONS.read(&section)?, COLUMNS.try_read(&section)?.as_deref(), MAX_ROWS)?;
        let file = PREDICTIONS.read(&section)?;
        let requirements = requirement::read(&section, &file);
        let predicted = Columns::read(&file, Some(&observed.names), MAX_ROWS)?;

        let predict = |column: usize| -> Result<Prediction, uq_validation::Error> {
            let prediction = Prediction::new(predicted.column(column))?;
            prediction.accepted_range(significance)?;
            Ok(prediction)
        };
        let predictions: Result<Vec<Prediction>, _> = (0..observed.names.len()).map(predict).collect();
        let predictions =
            predictions.map_err(|error| predicted.fault(None, error, "predict some hundreds of samples"));
        Ok(Self {
            predictions: root.reader.accept(predictions)?,
            samples: predicted.values.nrows(),
            observed,
            significance,
            share,
            requirements: requirements?,
        })
    }
}
