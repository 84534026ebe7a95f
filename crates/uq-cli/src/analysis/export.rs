//! The `[export]` table: raw samples and random matrices, for use elsewhere.

use uq_io::{CsvWriter, Function, FunctionKind, Quantity, UnitSystem, write_matrix_market_array, write_npy};
use uq_modal::{Mat, RandomModel};
use uq_stats::{MonteCarlo, SampleId, Sampler, Samples};

use super::Outcome;
use super::bands::Curves;
use crate::fault::{Failure, Place};
use crate::model::Problem;
use crate::model::excitation::{Excitation, Pattern, stored_quantity};
use crate::study::{SampleCount, Section, Value};

/// The most numbers of each kind that a study may export.
const MAX_VALUES: usize = 100_000_000;

#[derive(Clone, Copy, PartialEq)]
enum SampleFormat {
    Npy,
    Csv,
    Uff,
}

pub struct Export {
    samples: usize,
    sample_format: SampleFormat,
    matrices: usize,
    matrices_as_npy: bool,
    place: Place,
}

/// What a universal file says about the curves.
pub struct Meaning {
    pub kind: FunctionKind,
    pub quantity: Quantity,
    /// Empty where the study does not state its units.
    pub unit: String,
    pub per: Option<Per>,
    /// The DOF that is driven, where one is for all the curves.
    pub reference: String,
}

/// What the curves are per unit of, and that unit.
pub enum Per {
    Force(&'static str),
    Acceleration(String),
}

impl Meaning {
    /// For the responses of a linear model. `is_ratio` says that they are per unit of their load.
    pub fn of(kind: FunctionKind, problem: &Problem, is_ratio: bool) -> Self {
        let (length, force) = match problem.model.units {
            Some(UnitSystem::Si) => ("m", "N"),
            Some(UnitSystem::MillimetreTonneSecond) => ("mm", "N"),
            Some(UnitSystem::InchPoundSecond) => ("in", "lbf"),
            _ => ("", ""),
        };
        let rate = |order: i32| {
            if length.is_empty() {
                String::new()
            } else {
                length.to_owned() + ["", "/s", "/s^2"][order as usize]
            }
        };
        let Excitation { loads, quantity, .. } = &problem.excitation;
        let per = match loads[0] {
            Pattern::Force(_) => Per::Force(force),
            Pattern::Base(_) => Per::Acceleration(rate(2)),
        };
        Self {
            kind,
            quantity: stored_quantity(*quantity),
            unit: rate(quantity.order()),
            per: is_ratio.then_some(per),
            reference: if let [Pattern::Force(dof)] = &loads[..] { dof.label.clone() } else { String::new() },
        }
    }

    /// `name` is a response, or `response/force`.
    fn function(&self, name: &str, abscissa: &[f64], values: &[f64]) -> Function {
        let (response, reference) = name.split_once('/').unwrap_or((name, &self.reference));
        let values = values.iter().map(|&value| value.into()).collect();
        let mut function =
            Function::new(self.kind, response, abscissa.to_vec(), values).with_quantity(self.quantity);
        function.reference = uq_io::canonical_label(reference);
        let is_rotation =
            |label: &str| [".4", ".5", ".6"].iter().any(|end| uq_io::canonical_label(label).ends_with(end));
        function = match self.unit.find('/') {
            _ if self.unit.is_empty() || !is_rotation(response) => function.with_unit(&self.unit),
            rate => function.with_unit(&format!("rad{}", rate.map_or("", |at| &self.unit[at..]))),
        };
        match &self.per {
            Some(Per::Force(unit)) if is_rotation(reference) && !unit.is_empty() => {
                function.per_force(&format!("{unit} {}", self.unit.split('/').next().unwrap_or("")))
            }
            Some(Per::Force(unit)) => function.per_force(unit),
            Some(Per::Acceleration(unit)) => function.per_acceleration(unit),
            None => function,
        }
    }
}

/// The named matrices of one sample.
type Matrices = Option<Vec<(&'static str, Mat<f64>)>>;

impl Export {
    /// `width` is the length of a sample's curves.
    pub fn read(root: &Section<'_>, run: &SampleCount, width: usize) -> Option<Self> {
        let mut export = Self {
            samples: 0,
            sample_format: SampleFormat::Npy,
            matrices: 0,
            matrices_as_npy: false,
            place: root.place_of("export"),
        };
        let Some(value) = root.get("export") else { return Some(export) };
        let table = value.table(&["samples", "sample_format", "matrices", "matrix_format"])?;
        let first = |count: &Value<'_>| match count.is_flag() {
            true => Some(if count.flag()? { run.count } else { 0 }),
            false => count.count(0..=usize::MAX).map(|count| count.min(run.count)),
        };
        let [samples, matrices] = ["samples", "matrices"].map(|key| table.or(key, 0, first));
        let formats = [("npy", SampleFormat::Npy), ("csv", SampleFormat::Csv), ("uff", SampleFormat::Uff)];
        let sample_format = table.or("sample_format", export.sample_format, |name| name.choice(&formats));
        let as_npy = table.or("matrix_format", export.matrices_as_npy, |name| {
            name.choice(&[("matrix-market", false), ("npy", true)])
        });
        if samples? * width > MAX_VALUES || matrices? > 10_000 {
            let remedy = format!("export at most {} samples and the matrices of 10000", MAX_VALUES / width);
            return value.fail("the export would be too large", remedy);
        }
        (export.samples, export.sample_format) = (samples?, sample_format?);
        (export.matrices, export.matrices_as_npy) = (matrices?, as_npy?);
        Some(export)
    }

    /// Draws the first samples again, which gives the same rows whatever became of them in the run.
    pub fn add_samples(
        &self,
        outcome: &mut Outcome,
        sampler: &impl Sampler,
        seed: u64,
        curves: &Curves<'_>,
        meaning: &Meaning,
    ) {
        let count = self.samples.min(outcome.samples.unwrap_or(usize::MAX));
        if count == 0 {
            return;
        }
        let run = MonteCarlo::new(seed, count).run(sampler, Samples::new());
        let indices = (0..count)
            .filter(|index| run.failures.binary_search_by_key(index, |failure| failure.index).is_err());
        let (rows, points) = (Vec::from_iter(indices.zip(run.result.rows())), curves.abscissa.len());
        let each_curve = || {
            rows.iter().flat_map(|(index, row)| {
                curves.names.iter().zip(row.chunks(points)).map(move |curve| (index, curve))
            })
        };
        match self.sample_format {
            SampleFormat::Csv => {
                let mut table = CsvWriter::new(&["response", "sample", curves.column, "value"]);
                for (&index, (name, values)) in each_curve() {
                    curves
                        .abscissa
                        .iter()
                        .zip(values)
                        .for_each(|(&x, &value)| table.row(&[name], &[index as f64, x, value]));
                }
                outcome.file("samples.csv", table.finish());
            }
            SampleFormat::Uff => {
                let dataset = |(index, (name, values)): (&usize, (&String, &[f64]))| {
                    let mut function = meaning.function(name, curves.abscissa, values);
                    function.title = format!("Sample {index}, response {name}");
                    function.to_dataset()
                };
                outcome.file("samples.uff", each_curve().map(dataset).collect::<String>());
            }
            SampleFormat::Npy => outcome.file(
                "samples.npy",
                write_npy(Mat::from_fn(rows.len(), curves.nominal.len(), |i, j| rows[i].1[j]).as_ref()),
            ),
        }
    }

    /// Refuses too large an export before the run, and returns what adds the matrices after it.
    pub fn plan_matrices(
        &self,
        seed: u64,
        draw: impl Fn(SampleId) -> Matrices,
    ) -> Result<impl FnOnce(&mut Outcome), Failure> {
        let (draw, count, as_npy) =
            (move |index| draw(SampleId::new(seed, index)), self.matrices, self.matrices_as_npy);
        let first = (0..count).find_map(&draw).unwrap_or_default();
        let values: usize = first.iter().map(|(_, matrix)| matrix.nrows() * matrix.ncols()).sum();
        if values * count > MAX_VALUES {
            let remedy = format!("export the matrices of at most {} samples", MAX_VALUES / values);
            return Err(self.place.fault("the export would be too large", remedy).into());
        }
        Ok(move |outcome: &mut Outcome| {
            for index in 0..count.min(outcome.samples.unwrap_or(count)) {
                for (name, matrix) in draw(index).unwrap_or_default() {
                    let (ending, content) = match as_npy {
                        true => ("npy", write_npy(matrix.as_ref())),
                        false => ("mtx", write_matrix_market_array(matrix.as_ref()).into()),
                    };
                    outcome.file(&format!("sample-{index}-{name}.{ending}"), content);
                }
            }
        })
    }

    pub fn plan_modal_matrices(
        &self,
        seed: u64,
        model: &RandomModel,
    ) -> Result<impl FnOnce(&mut Outcome), Failure> {
        self.plan_matrices(seed, |id| {
            let drawn = model.draw(id).ok()?;
            let (responses, correction) =
                (drawn.model().response_shapes().to_owned(), drawn.model().static_correction().to_owned());
            let own = [
                ("mass", drawn.mass()),
                ("damping", drawn.damping()),
                ("stiffness", drawn.stiffness()),
                ("loads", drawn.loads()),
            ];
            Some(own.into_iter().chain([("responses", responses), ("correction", correction)]).collect())
        })
    }
}
