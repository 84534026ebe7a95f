//! The `[chaos]` table.

use uq_pce::Input;
use uq_stats::{Design, Law};

use super::ChaosStudy;
use super::fit::{Fit, Method};
use crate::keys::*;
use crate::run::sampling::SampleCount;

const MAX_RUNS: usize = 100_000;
const MAX_INPUTS: usize = 200;

const NAME: Required<Label> = key("name", Label, "The input's column.").required("name = \"E\"");
const INPUT: Table = Table(&[&NAME, &law::KEYS]);

const INPUTS: Required<List<Table>> =
    key("inputs", List(INPUT), "Up to 200 independent inputs, each with a name and a law.")
        .required("inputs = [{ name = \"E\", law = \"lognormal\", mean = 2.1e11, cov = 0.05 }]");
const RUNS: Key<Count> = key("runs", Count::within(3, MAX_RUNS), "The rows of the design.")
    .unless_given("16 for each input, rounded up to a power of two; at least 64");
const DESIGN: Defaulted<Choice<Design>> = key(
    "design",
    Choice(&[("sobol", Design::Sobol), ("latin-hypercube", Design::LatinHypercube)]),
    "The kind of design. A larger `runs` extends one of scrambled Sobol points.",
)
.or(Design::Sobol);
const RESULTS: Key<File> = key("results", File, "A table with the inputs and outputs of each run.");
const OUTPUTS: Key<List<Label>> =
    key("outputs", List(Label), "The outputs' columns in it.").written_as("outputs = [\"deflection\"]");
const METHOD: Defaulted<Choice<Method>> = key(
    "method",
    Choice(&[("sparse", Method::Sparse), ("least-squares", Method::LeastSquares)]),
    "A sparse fit picks its terms and degree. Least squares fits every term, and needs more runs than terms.",
)
.or(Method::Sparse);
const DEGREE: Key<Count> =
    key("degree", Count::within(1, 30), "The highest degree.").unless_given("12, or 2 for least squares");
const Q: Defaulted<Number> =
    key("q", Number::at_least(0.1).at_most(1.0), "Below 1, high interactions are left out.").or(1.0);

const CHAOS: Required<Table> = key(
    "chaos",
    Table(&[&INPUTS, &RUNS, &DESIGN, &RESULTS, &OUTPUTS, &METHOD, &DEGREE, &Q]),
    "A design, and the polynomial chaos of its results.",
)
.required("[chaos]");

pub const KEYS: Table = Table(&[&CHAOS]);

impl ChaosStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let section = CHAOS.read(root)?;
        let list = INPUTS.need(&section)?;
        let (names, laws) = read_inputs(&list)?;
        let written_inputs = list.each(|input| Ok(input.map()?.scalars_as_json()))?;
        let runs = RUNS.read(&section).unwrap_or((16 * names.len()).next_power_of_two().max(64));
        let design = DESIGN.read(&section);
        let fit = RESULTS.find(&section).map(|file| read_fit(&section, &file, &names, &laws)).transpose()?;
        let outputs = fit.as_ref().map_or(0, |fit| fit.outputs.names.len());
        samples.check_memory(&root.reader, 2 * (names.len() + outputs))?;
        Ok(Self { names, laws, written_inputs, runs, design, fit })
    }
}

fn read_inputs(list: &Value) -> Read<(Vec<String>, Vec<Law>)> {
    let inputs = list.each(|input| {
        let table = INPUT.read(input)?;
        let law = law::read(&table);
        Ok((NAME.read(&table)?, law?))
    })?;
    let (names, laws): (Vec<String>, Vec<Law>) = inputs.into_iter().unzip();
    if names.len() > MAX_INPUTS {
        return list.refuse(
            format!("there are {} inputs, above the limit of {MAX_INPUTS}", names.len()),
            "fix the least important",
        );
    }
    if let Some(twice) = (0..names.len()).find(|&k| names[..k].contains(&names[k])) {
        return list.refuse(format!("two inputs are named \"{}\"", names[twice]), "rename one");
    }
    Ok((names, laws))
}

fn read_fit(section: &Section, file: &Value, names: &[String], laws: &[Law]) -> Read<Fit> {
    let points = Columns::read(file, Some(names), MAX_RUNS);
    let outputs = Columns::read(file, Some(&OUTPUTS.require(section)?), MAX_RUNS)?;
    let method = METHOD.try_read(section)?;
    let fit = Fit {
        inputs: laws.iter().copied().map(Input::from_law).collect(),
        points: points?,
        outputs,
        method,
        degree: DEGREE.try_read(section)?.unwrap_or(if method == Method::Sparse { 12 } else { 2 }),
        q: Q.try_read(section)?,
        degree_place: DEGREE.place(section),
    };
    section.reader.accept(fit.check())?;
    Ok(fit)
}
