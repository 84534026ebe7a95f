//! The `[export]` table: raw samples and random matrices, for use elsewhere.

mod meaning;

use uq_io::{write_matrix_market_array, write_npy};
use uq_modal::{Mat, RandomModel};
use uq_stats::{MonteCarlo, SampleId, Sampler, Samples};

pub use meaning::Meaning;

use crate::fault::{Error, Place};
use crate::keys::*;
use crate::outcome::Results;
use crate::outcome::bands::Curves;
use crate::run::sampling::SampleCount;
use crate::table;

/// The most numbers of each kind that a study may export.
const MAX_VALUES: usize = 100_000_000;
const MAX_MATRIX_SAMPLES: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
enum SampleFormat {
    Npy,
    Csv,
    Uff,
}

#[derive(Clone, Copy, PartialEq)]
enum MatrixFormat {
    MatrixMarket,
    Npy,
}

const HOW_MANY: Either = Either(&[&Flag, &Count::ANY]);

const SAMPLES: Key<Either> =
    key("samples", HOW_MANY, "Whether to write the samples' curves, or of how many.").unless_given("none");
const SAMPLE_FORMAT: Defaulted<Choice<SampleFormat>> = key(
    "sample_format",
    Choice(&[("npy", SampleFormat::Npy), ("csv", SampleFormat::Csv), ("uff", SampleFormat::Uff)]),
    "The format of the curves.",
)
.or(SampleFormat::Npy);
const MATRICES: Key<Either> =
    key("matrices", HOW_MANY, "The same for their reduced matrices.").unless_given("none");
const MATRIX_FORMAT: Defaulted<Choice<MatrixFormat>> = key(
    "matrix_format",
    Choice(&[("matrix-market", MatrixFormat::MatrixMarket), ("npy", MatrixFormat::Npy)]),
    "The format of the matrices.",
)
.or(MatrixFormat::MatrixMarket);

pub const EXPORT: Key<Table> = key(
    "export",
    Table(&[&SAMPLES, &SAMPLE_FORMAT, &MATRICES, &MATRIX_FORMAT]),
    "Raw samples and random matrices, for use elsewhere.",
);

pub struct Export {
    samples: usize,
    sample_format: SampleFormat,
    matrices: usize,
    matrix_format: MatrixFormat,
    place: Place,
}

/// The named matrices of one sample; none if it failed.
pub type NamedMatrices = Vec<(&'static str, Mat<f64>)>;

impl Export {
    /// `width` is the length of a sample's curves.
    pub fn read(root: &Section, run: &SampleCount, width: usize) -> Read<Self> {
        let table = EXPORT.read(root).unwrap_or_else(|| root.emptied());
        let how_many = |key: &Key<Either>| match key.find(&table) {
            None => Ok(0),
            Some(all) if all.is_flag() => Ok(if all.flag()? { run.count } else { 0 }),
            Some(count) => Count::ANY.read(&count).map(|count| count.min(run.count)),
        };
        let export = Self {
            samples: how_many(&SAMPLES)?,
            sample_format: SAMPLE_FORMAT.read(&table),
            matrices: how_many(&MATRICES)?,
            matrix_format: MATRIX_FORMAT.read(&table),
            place: table.place(),
        };
        if export.samples * width > MAX_VALUES || export.matrices > MAX_MATRIX_SAMPLES {
            let remedy = format!(
                "export at most {} samples and the matrices of {MAX_MATRIX_SAMPLES}",
                MAX_VALUES / width
            );
            return table.refuse("the export would be too large", remedy);
        }
        Ok(export)
    }

    /// Draws the first samples again, which gives the same rows whatever became of them in the run.
    pub fn add_samples(
        &self,
        results: &mut Results,
        sampler: &impl Sampler,
        seed: u64,
        curves: &Curves<'_>,
        meaning: &Meaning,
    ) {
        let count = self.samples.min(results.samples.unwrap_or(usize::MAX));
        if count == 0 {
            return;
        }
        let run = MonteCarlo::new(seed, count).run(sampler, Samples::new());
        let has_succeeded =
            |index: &usize| run.failures.binary_search_by_key(index, |failure| failure.index).is_err();
        let rows: Vec<(usize, &[f64])> = (0..count).filter(has_succeeded).zip(run.result.rows()).collect();
        let each_curve = rows.iter().flat_map(|&(index, row)| {
            let named = curves.names.iter().zip(row.chunks(curves.abscissa.len()));
            named.map(move |(name, values)| (index, name, values))
        });
        match self.sample_format {
            SampleFormat::Csv => {
                let mut table = table::Table::new(&["response"], &["sample", curves.column, "value"]);
                for (index, name, values) in each_curve {
                    for (&x, &value) in curves.abscissa.iter().zip(values) {
                        table.push(&[name], &[index as f64, x, value]);
                    }
                }
                results.table("samples.csv", table);
            }
            SampleFormat::Uff => {
                let mut datasets = String::new();
                for (index, name, values) in each_curve {
                    let mut function = meaning.function(name, curves.abscissa, values);
                    function.title = format!("Sample {index}, response {name}");
                    datasets += &function.to_dataset();
                }
                results.file("samples.uff", datasets);
            }
            SampleFormat::Npy => {
                let array = Mat::from_fn(rows.len(), curves.nominal.len(), |sample, at| rows[sample].1[at]);
                results.file("samples.npy", write_npy(array.as_ref()));
            }
        }
    }

    /// Refuses too large an export of matrices before the run.
    pub fn check_matrices(&self, seed: u64, draw: impl Fn(SampleId) -> NamedMatrices) -> Result<(), Error> {
        let mut drawn = (0..self.matrices).map(|index| draw(SampleId::new(seed, index)));
        let first = drawn.find(|matrices| !matrices.is_empty()).unwrap_or_default();
        let values: usize = first.iter().map(|(_, matrix)| matrix.nrows() * matrix.ncols()).sum();
        if values * self.matrices > MAX_VALUES {
            let remedy = format!("export the matrices of at most {} samples", MAX_VALUES / values);
            return Err(self.place.fault("the export would be too large", remedy).into());
        }
        Ok(())
    }

    pub fn add_matrices(&self, results: &mut Results, seed: u64, draw: impl Fn(SampleId) -> NamedMatrices) {
        for index in 0..self.matrices.min(results.samples.unwrap_or(usize::MAX)) {
            for (name, matrix) in draw(SampleId::new(seed, index)) {
                let stem = format!("sample-{index}-{name}");
                match self.matrix_format {
                    MatrixFormat::Npy => results.file(&format!("{stem}.npy"), write_npy(matrix.as_ref())),
                    MatrixFormat::MatrixMarket => {
                        results.file(&format!("{stem}.mtx"), write_matrix_market_array(matrix.as_ref()))
                    }
                }
            }
        }
    }
}

pub fn modal_matrices(model: &RandomModel, id: SampleId) -> NamedMatrices {
    let Ok(drawn) = model.draw(id) else { return Vec::new() };
    vec![
        ("mass", drawn.mass()),
        ("damping", drawn.damping()),
        ("stiffness", drawn.stiffness()),
        ("loads", drawn.loads()),
        ("responses", drawn.model().response_shapes().to_owned()),
        ("correction", drawn.model().static_correction().to_owned()),
    ]
}
