//! Each specimen's measured frequency responses.

use std::f64::consts::TAU;

use uq_io::{Curve, ErrorKind, FrfFile, Quantity, UnitSystem};
use uq_modal::Mat;
use uq_report::{Colour, Plot};
use uq_validation::{Error as MeasurementError, Measurement, Specimen};

use crate::analysis::frf::FrfStudy;
use crate::document::Origin;
use crate::fault::Fault;
use crate::keys::*;
use crate::model::excitation::Pattern;
use crate::model::units::HOW_TO_STATE;

/// More curves than this would hide a band.
const MAX_DRAWN: usize = 20;

const QUANTITIES: Choice<Quantity> = Choice(&[
    ("receptance", Quantity::Displacement),
    ("mobility", Quantity::Velocity),
    ("accelerance", Quantity::Acceleration),
    ("displacement", Quantity::Displacement),
    ("velocity", Quantity::Velocity),
    ("acceleration", Quantity::Acceleration),
]);

const FILE: Required<File> = key("file", File, "One specimen's file.").required("file = \"specimen.uff\"");
const CURVES: Key<List<Label>> = key(
    "curves",
    List(Label),
    "Its curve for each response, in their order. In an update, `\"\"` stands for none.",
)
.unless_given("found by name");
const QUANTITY: Key<Choice<Quantity>> =
    key("quantity", QUANTITIES, "What was measured.").unless_given("as the file says, or as in `[frf]`");
const UNIT: Key<Text> = key(
    "unit",
    Text,
    "What the values are in, where the file does not say: such as `g/N`, `dB` or `dB re 1e-6`.",
);
const SCALE: Key<Number> = key("scale", Number::POSITIVE, "A factor into the model's units.");
const HZ: Key<Either> = key("hz", Either(&[&File, &Grid]), "The frequencies, where the file has none.");
const DESCRIBED_FILE: Table = Table(&[&FILE, &CURVES, &QUANTITY, &UNIT, &SCALE, &HZ]);

pub const MEASUREMENTS: Key<List<Either>> = key(
    "measurements",
    List(Either(&[&File, &DESCRIBED_FILE])),
    "The frequency responses of the specimens, a file for each.",
)
.written_as("measurements = [\"specimen-1.csv\"]");

/// The part of one specimen's file that lies within the study's band.
pub struct MeasuredCurves {
    pub origin: Origin,
    pub hz: Vec<f64>,
    /// Which of the study's curves it has, and a column for each.
    pub curves: Vec<usize>,
    pub moduli: Mat<f64>,
    pub measurement: Measurement,
}

pub fn read_specimens(list: &Value, study: &FrfStudy) -> Read<Vec<MeasuredCurves>> {
    let mut seen = Vec::new();
    list.each(|item| {
        let specimen = SpecimenFile::read(item, study)?.all_curves()?;
        if seen.contains(&specimen.moduli) {
            return item.refuse(
                "this specimen is listed twice: an earlier one has the same values",
                "list each specimen once",
            );
        }
        seen.push(specimen.moduli.clone());
        Ok(specimen)
    })
}

/// The same where a file may lack some of the study's curves.
pub fn read_partial_specimens(list: &Value, study: &FrfStudy) -> Read<Vec<MeasuredCurves>> {
    list.each(|item| SpecimenFile::read(item, study)?.some_curves())
}

impl MeasuredCurves {
    pub fn to_specimen(&self) -> Result<Specimen, Fault> {
        Specimen::new(&self.measurement, self.curves.clone())
            .map_err(|error| self.origin.place().fault(error, "check the file"))
    }
}

/// Draws the measurements of one response.
pub fn draw(mut plot: Plot, specimens: &[MeasuredCurves], curve: usize) -> Plot {
    let columns =
        specimens.iter().filter_map(|own| Some((own, own.curves.iter().position(|&other| other == curve)?)));
    for (number, (specimen, column)) in columns.take(MAX_DRAWN).enumerate() {
        let label = if number == 0 { "measured" } else { "" };
        plot = plot.line(label, Colour::Orange, &specimen.hz, specimen.moduli.col_as_slice(column));
    }
    plot
}

/// A file, and what the study says about it.
struct SpecimenFile<'a> {
    study: &'a FrfStudy,
    value: Value,
    file: Parsed<FrfFile>,
    curve_names: Vec<String>,
    quantity: Option<Quantity>,
    unit: Option<String>,
    scale: Option<f64>,
}

impl<'a> SpecimenFile<'a> {
    fn read(item: &Value, study: &'a FrfStudy) -> Read<Self> {
        let (value, table) = item.described_file(&DESCRIBED_FILE, |table| FILE.read(table))?;
        let mut curve_names = CURVES.try_read(&table)?.unwrap_or_default();
        let responses = study.names.len();
        if ![0, responses].contains(&curve_names.len()) {
            let cause = format!("{} curves are named for {responses} responses", curve_names.len());
            return CURVES.need(&table)?.refuse(cause, "name one for each, in order");
        }
        let quantity = QUANTITY.try_read(&table)?;
        let unit = UNIT.try_read(&table)?;
        let scale = SCALE.try_read(&table)?;
        let hz = match HZ.find(&table) {
            Some(hz) if hz.is_list() || hz.is_table() => Some(Grid.read(&hz)?),
            Some(file) => Some(file.vector()?),
            None => None,
        };
        let file = value.named_file(|bytes, name| {
            if curve_names.is_empty() {
                curve_names.extend(name.map(String::from));
            }
            FrfFile::read(bytes, hz.as_deref())
        })?;
        value.warn_of(file.content.warnings());
        Ok(Self { study, value, file, curve_names, quantity, unit, scale })
    }

    fn all_curves(self) -> Read<MeasuredCurves> {
        self.curves(&Vec::from_iter(0..self.study.names.len()))
    }

    /// Those that it has. If it has none, the fault is that of the first.
    fn some_curves(self) -> Read<MeasuredCurves> {
        let is_absent = |&response: &usize| match self.curve_names.get(response) {
            Some(name) => name.is_empty(),
            None => self.find(response).is_err_and(|error| error.kind == ErrorKind::NotFound),
        };
        let present: Vec<usize> =
            (0..self.study.names.len()).filter(|response| !is_absent(response)).collect();
        self.curves(if present.is_empty() { &[0] } else { &present })
    }

    fn curves(&self, responses: &[usize]) -> Read<MeasuredCurves> {
        let reader = &self.value.reader;
        let mut curves = Vec::new();
        for &response in responses {
            curves.push(self.file.extract(reader, |_| self.converted(self.find(response)?))?);
        }
        reader.accept(self.within_band(responses, &curves))
    }

    /// The curve of one of the study's responses.
    fn find(&self, response: usize) -> Result<Curve, uq_io::Error> {
        let file = &self.file.content;
        if let Some(name) = self.curve_names.get(response) {
            return file.curve(name);
        }
        let name = &self.study.names[response];
        if let [Pattern::Force(force)] = &self.study.problem.excitation.loads[..]
            && let Ok(driven) = file.curve(&format!("{name}/{}", force.label))
        {
            return Ok(driven);
        }
        let mut error = match file.curve(name) {
            Ok(curve) => return Ok(curve),
            Err(error) => error,
        };
        if file.names().len() == 1 && self.study.names.len() == 1 {
            let only = file.curve("#1")?;
            let own_name = String::from_iter(file.names());
            self.value
                .warn_of(&[format!("its only curve, \"{own_name}\", is taken for the response {name}")]);
            return Ok(only);
        }
        if matches!(error.kind, ErrorKind::NotFound | ErrorKind::Ambiguous) {
            error.remedy += ". Write `{ file = ..., curves = [...] }` to choose";
        }
        Err(error)
    }

    /// The curve as the study's quantity, in the model's units.
    fn converted(&self, mut curve: Curve) -> Result<Curve, uq_io::Error> {
        let problem = &self.study.problem;
        if let Some(unit) = &self.unit {
            curve = curve.declared(unit)?;
        }
        self.value.warn_of(&curve.warnings);
        let is_forced = problem.excitation.loads[0].force().is_some();
        if curve.is_per_force == Some(!is_forced) {
            let load = |is_force: bool| if is_force { "force" } else { "base acceleration" };
            let cause = format!(
                "the curve is per unit of {}, but the study applies a {}",
                load(!is_forced),
                load(is_forced)
            );
            return Err(uq_io::Error::new(None, cause, "change the load"));
        }
        match (problem.model.units, self.scale) {
            (Some(system), None) => curve = curve.in_units(system),
            (None, None) if curve.unit_size_in(UnitSystem::Si).is_some_and(|size| size != 1.0) => {
                self.value
                    .warn_of(&[format!("its unit is not SI, and is taken for the model's. {HOW_TO_STATE}")]);
            }
            _ => {}
        }
        curve.converted(self.quantity, problem.excitation.stored_quantity())
    }

    fn within_band(&self, responses: &[usize], curves: &[Curve]) -> Result<MeasuredCurves, Fault> {
        let origin = &self.file.origin;
        let names: Vec<&String> = responses.iter().map(|&response| &self.study.names[response]).collect();
        let low = self.study.hz[0];
        let high = self.study.hz[self.study.hz.len() - 1];
        let points: Vec<Vec<usize>> =
            curves.iter().map(|curve| points_between(&curve.frequency_hz, low, high)).collect();
        let grid =
            |curve: usize| Vec::from_iter(points[curve].iter().map(|&at| curves[curve].frequency_hz[at]));

        let hz = grid(0);
        if hz.len() < 2 {
            let [first, last] = [f64::min, f64::max]
                .map(|pick| curves[0].frequency_hz.iter().copied().reduce(pick).unwrap_or(0.0));
            let cause = format!(
                "the measurement, from {first} to {last} Hz, has no overlap with the band from {low} to \
                 {high} Hz"
            );
            return Err(origin.place().fault(cause, "give its frequencies in Hz, or change `hz`"));
        }
        if let Some(other) = (1..curves.len()).find(|&curve| grid(curve) != hz) {
            let cause = format!("the response {} has other frequencies than the first", names[other]);
            return Err(origin.place().fault(cause, "export all on one grid"));
        }

        let scale = self.scale.unwrap_or(1.0);
        let moduli = Mat::from_fn(hz.len(), curves.len(), |point, curve| {
            scale * curves[curve].moduli[points[curve][point]]
        });
        let place_of = |point: usize| origin.at_line(curves[0].lines.get(points[0][point]).copied());
        match Measurement::new(hz.iter().map(|hz| TAU * hz).collect(), moduli.clone()) {
            Ok(measurement) => Ok(MeasuredCurves {
                origin: origin.clone(),
                hz,
                curves: responses.to_vec(),
                moduli,
                measurement,
            }),
            Err(MeasurementError::Modulus { point, response, value }) => Err(place_of(point).fault(
                format!(
                    "the modulus of {} is {value} at {} Hz, but must be positive",
                    names[response], hz[point]
                ),
                "for decibels, write `{ file = ..., unit = \"dB\" }`; and remove empty points",
            )),
            Err(MeasurementError::Unordered { point }) => Err(place_of(point)
                .fault(format!("{} Hz is listed twice", hz[point]), "keep one specimen in each file")),
            Err(error) => Err(origin.place().fault(error, "check the file")),
        }
    }
}

/// The points above 0 Hz within a band, by rising frequency.
fn points_between(hz: &[f64], low: f64, high: f64) -> Vec<usize> {
    let band = low * (1.0 - 1e-6)..=high * (1.0 + 1e-6);
    let mut points: Vec<usize> = (0..hz.len()).filter(|&at| hz[at] > 0.0 && band.contains(&hz[at])).collect();
    points.sort_by(|&a, &b| hz[a].total_cmp(&hz[b]));
    points
}
