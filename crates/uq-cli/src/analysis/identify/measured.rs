//! One specimen's measured frequency responses.

use std::f64::consts::TAU;
use std::path::PathBuf;

use uq_io::{Curve, ErrorKind, FrfFile, Quantity, UnitSystem};
use uq_modal::Mat;
use uq_validation::{Error, Measurement};

use crate::analysis::frf::FrfStudy;
use crate::fault::Place;
use crate::model::excitation::{Pattern, stored_quantity};
use crate::model::units::HOW_TO_STATE;
use crate::study::{Value, grid};

const QUANTITIES: [(&str, Quantity); 6] = [
    ("receptance", Quantity::Displacement),
    ("mobility", Quantity::Velocity),
    ("accelerance", Quantity::Acceleration),
    ("displacement", Quantity::Displacement),
    ("velocity", Quantity::Velocity),
    ("acceleration", Quantity::Acceleration),
];

/// The part of one file that lies within the study's band.
pub struct Measured {
    pub path: PathBuf,
    pub hz: Vec<f64>,
    pub moduli: Mat<f64>,
    pub measurement: Measurement,
}

/// What a study says about a file: `{ file, curves, quantity, unit, scale, hz }`.
#[derive(Default)]
struct Hints {
    curves: Option<Vec<String>>,
    quantity: Option<Quantity>,
    unit: Option<String>,
    scale: Option<f64>,
    hz: Option<Vec<f64>>,
}

impl Hints {
    fn read<'a>(item: &Value<'a>, responses: usize) -> Option<(Value<'a>, Self)> {
        if !item.is_table() {
            return Some((item.clone(), Self::default()));
        }
        let table = item.table(&["file", "curves", "quantity", "unit", "scale", "hz"])?;
        let curves = table.or("curves", None, |list| match list.each(|name| name.label())? {
            names if names.len() == responses => Some(Some(names)),
            names => list.fail(
                format!("{} curves are named for {responses} responses", names.len()),
                "name one for each, in order",
            ),
        });
        let quantity = table.or("quantity", None, |name| name.choice(&QUANTITIES).map(Some));
        let unit = table.or("unit", None, |unit| unit.text().map(|text| Some(text.to_owned())));
        let scale = table.or("scale", None, |scale| scale.positive().map(Some));
        let hz = table.or("hz", None, |hz| {
            if hz.is_list() || hz.is_table() { grid::frequencies(hz) } else { hz.vector() }.map(Some)
        });
        Some((
            table.require("file", "file = \"specimen.uff\"")?,
            Self { curves: curves?, quantity: quantity?, unit: unit?, scale: scale?, hz: hz? },
        ))
    }
}

/// The curve of one of the study's responses, and whether it was taken without a name to go by.
fn find(file: &FrfFile, study: &FrfStudy, response: &str) -> Result<(Curve, bool), uq_io::Error> {
    let driven = match &study.problem.excitation.loads[..] {
        [Pattern::Force(force)] => file.curve(&format!("{response}/{}", force.label)).ok(),
        _ => None,
    };
    match driven.map_or_else(|| file.curve(response), Ok) {
        Err(_) if file.names().len() == 1 && study.names.len() == 1 => Ok((file.curve("#1")?, true)),
        found => found.map(|curve| (curve, false)).map_err(|mut error| {
            if matches!(error.kind, ErrorKind::NotFound | ErrorKind::Ambiguous) {
                error.remedy += ". Write `{ file = ..., curves = [...] }` to choose";
            }
            error
        }),
    }
}

impl Measured {
    pub fn read(item: &Value<'_>, study: &FrfStudy) -> Option<Self> {
        let (value, hints) = Hints::read(item, study.names.len())?;
        let file = value
            .named(|bytes, name| Ok((FrfFile::read(bytes, hints.hz.as_deref())?, name.map(String::from))))?;
        value.warn_of(file.content.0.warnings());
        let (names, wanted) = (
            hints.curves.or(file.content.1.clone().map(|name| vec![name])),
            stored_quantity(study.frf.quantity()),
        );
        let curve = |(at, response): (usize, &String)| {
            file.extract(value.reader, |(file, _)| {
                let (curve, is_guess) = match names.as_ref().and_then(|names| names.get(at)) {
                    Some(name) => (file.curve(name)?, false),
                    None => find(file, study, response)?,
                };
                if is_guess {
                    value.warn_of(&[format!(
                        "its only curve, \"{}\", is taken for the response {response}",
                        String::from_iter(file.names())
                    )]);
                }
                let curve = match &hints.unit {
                    Some(unit) => curve.declared(unit)?,
                    None => curve,
                };
                value.warn_of(&curve.warnings);
                let is_forced = matches!(study.problem.excitation.loads[0], Pattern::Force(_));
                if curve.is_per_force == Some(!is_forced) {
                    let [own, studied] = [!is_forced, is_forced]
                        .map(|forced| if forced { "force" } else { "base acceleration" });
                    return Err(uq_io::Error::new(
                        None,
                        format!("the curve is per unit of {own}, but the study applies a {studied}"),
                        "change the load",
                    ));
                }
                let curve = match (study.problem.model.units, hints.scale) {
                    (Some(system), None) => curve.in_units(system),
                    (None, None) if curve.unit_size_in(UnitSystem::Si).is_some_and(|size| size != 1.0) => {
                        value.warn_of(&[format!(
                            "its unit is not SI, and is taken for the model's. {HOW_TO_STATE}"
                        )]);
                        curve
                    }
                    _ => curve,
                };
                curve.converted(hints.quantity, wanted)
            })
        };
        let curves: Vec<Curve> = study.names.iter().enumerate().map(curve).collect::<Option<_>>()?;
        Self::within_band(&value, file.path, &curves, hints.scale.unwrap_or(1.0), study)
    }

    fn within_band(
        value: &Value<'_>,
        path: PathBuf,
        curves: &[Curve],
        scale: f64,
        study: &FrfStudy,
    ) -> Option<Self> {
        let refuse = |line: Option<usize>, cause: String, remedy: &str| {
            value.reader.accept(Err(Place::File(path.clone(), line).fault(cause, remedy)))
        };
        let (low, high) = (study.hz[0], study.hz[study.hz.len() - 1]);
        let points = |curve: &Curve| {
            let hz = &curve.frequency_hz;
            let mut points =
                Vec::from_iter((0..hz.len()).filter(|&at| {
                    hz[at] > 0.0 && (low * (1.0 - 1e-6)..=high * (1.0 + 1e-6)).contains(&hz[at])
                }));
            points.sort_by(|&a, &b| hz[a].total_cmp(&hz[b]));
            points
        };
        let points: Vec<Vec<usize>> = curves.iter().map(points).collect();
        let grid =
            |curve: usize| Vec::from_iter(points[curve].iter().map(|&at| curves[curve].frequency_hz[at]));
        let (hz, line) = (grid(0), |point: usize| curves[0].lines.get(points[0][point]).copied());
        if hz.len() < 2 {
            let [first, last] = [f64::min, f64::max]
                .map(|pick| curves[0].frequency_hz.iter().copied().reduce(pick).unwrap_or(0.0));
            let cause = format!(
                "the measurement, from {first} to {last} Hz, has no overlap with the band from {low} to {high} Hz"
            );
            return refuse(None, cause, "give its frequencies in Hz, or change `hz`");
        } else if let Some(other) = (1..curves.len()).find(|&curve| grid(curve) != hz) {
            return refuse(
                None,
                format!("the response {} has other frequencies than the first", study.names[other]),
                "export all on one grid",
            );
        }
        let moduli = Mat::from_fn(hz.len(), curves.len(), |i, j| scale * curves[j].moduli[points[j][i]]);
        match Measurement::new(hz.iter().map(|hz| TAU * hz).collect(), moduli.clone()) {
            Ok(measurement) => Some(Self { path: path.clone(), hz, moduli, measurement }),
            Err(Error::Modulus { point, response, value }) => {
                let cause = format!(
                    "the modulus of {} is {value} at {} Hz, but must be positive",
                    study.names[response], hz[point]
                );
                refuse(
                    line(point),
                    cause,
                    "for decibels, write `{ file = ..., unit = \"dB\" }`; and remove empty points",
                )
            }
            Err(Error::Unordered { point }) => refuse(
                line(point),
                format!("{} Hz is listed twice", hz[point]),
                "keep one specimen in each file",
            ),
            Err(error) => refuse(None, error.to_string(), "check the file"),
        }
    }
}
