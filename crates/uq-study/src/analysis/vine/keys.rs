//! The `[vine]` table.

use uq_copula::{Error as CopulaError, Layout, MAX_VARIABLES, MIN_ROWS, VineOptions, check_data};
use uq_report::significant;

use super::margins::{self, MARGINS, NamedMargin};
use super::{VineStudy, pair_keys};
use crate::keys::*;
use crate::run::sampling::SampleCount;

const MAX_ROWS: usize = 100_000;

/// A value that is given must have at least this probability on either side.
const LEAST_TAIL: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
enum Structure {
    Regular,
    Star,
    Path,
}

const DATA: Required<File> =
    key("data", File, "A table with a header, of 2 to 300 columns and 10 to 100,000 rows.")
        .required("data = \"runs.csv\"");
const COLUMNS: Key<List<Label>> = key("columns", List(Label), "The columns to use.").unless_given("all");
const SCALE: Defaulted<Choice<bool>> = key(
    "scale",
    Choice(&[("data", false), ("copula", true)]),
    "Copula data are already uniform, strictly between 0 and 1.",
)
.or(false);
const STRUCTURE: Defaulted<Choice<Structure>> = key(
    "structure",
    Choice(&[("regular", Structure::Regular), ("c-vine", Structure::Star), ("d-vine", Structure::Path)]),
    "The shape of the trees: the strongest spanning trees, stars, or a path through the strongest pairs.",
)
.or(Structure::Regular);
const ORDER: Key<List<Text>> = key("order", List(Text), "Every column once, for a D-vine in that order.");
const TREES: Key<Count> =
    key("trees", Count::within(0, MAX_VARIABLES), "The most trees to fit. Later pairs are independent.")
        .unless_given("all");
const GIVEN: Key<Map<Number>> = key("given", Map(Number::ANY), "Columns that are held at values.");

const VINE: Required<Table> = key(
    "vine",
    Table(&[&DATA, &COLUMNS, &SCALE, &MARGINS, &STRUCTURE, &ORDER, &TREES, &pair_keys::KEYS, &GIVEN]),
    "The joint law of a table's columns.",
)
.required("[vine]");

pub const KEYS: Table = Table(&[&VINE]);

impl VineStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let section = VINE.read(root)?;
        let data = read_data(&section)?;
        let options = read_options(&section, &data.names());
        let is_copula = SCALE.try_read(&section)?;
        let margins = match is_copula {
            true => margins::uniform(&section, &data)?,
            false => margins::read(&section, &data)?,
        };
        // The levels, the draws and their text.
        samples.check_memory(&root.reader, 6 * data.names.len())?;
        let given = read_given(&section, &data, &margins)?;
        Ok(Self { data, is_copula, margins, options: options?, given, given_place: GIVEN.place(&section) })
    }
}

fn read_data(section: &Section) -> Read<Columns> {
    let data = Columns::read(&DATA.read(section)?, COLUMNS.try_read(section)?.as_deref(), MAX_ROWS)?;
    let names = &data.names;
    let leave_out = "remove it, or list the others under `columns`";
    let fault = match check_data(data.values.as_ref()) {
        Ok(()) if names.len() >= 2 => return Ok(data),
        Ok(()) => data.fault(None, "there is one column, but a vine needs two", "add the others"),
        Err(CopulaError::Column { column, cause }) => {
            data.fault(None, format!("column \"{}\" {cause}", names[column]), leave_out)
        }
        Err(CopulaError::Duplicate { column, first }) => data.fault(
            None,
            format!("column \"{}\" repeats column \"{}\"", names[column], names[first]),
            leave_out,
        ),
        Err(error @ CopulaError::TooFewRows { .. }) => {
            data.fault(None, error, &format!("{MIN_ROWS} will run, and 30 or more are advisable"))
        }
        Err(error) => data.fault(None, error, "list fewer under `columns`"),
    };
    section.reader.refuse(fault)
}

fn read_options(section: &Section, names: &[&str]) -> Read<VineOptions> {
    let mut options = VineOptions::default();
    options.pairs = pair_keys::read(section);
    options.trees = TREES.read(section);
    let structure = STRUCTURE.try_read(section)?;
    options.layout = match (ORDER.find(section), structure) {
        (Some(order), Structure::Regular | Structure::Star) if STRUCTURE.is_in(section) => {
            return order
                .refuse("only a D-vine has an `order`", "remove it, or set `structure = \"d-vine\"`");
        }
        (Some(order), _) => Layout::Path(read_order(&order, names)?),
        (None, Structure::Regular) => Layout::Regular,
        (None, Structure::Star) => Layout::Star,
        (None, Structure::Path) => Layout::GreedyPath,
    };
    Ok(options)
}

fn read_order(value: &Value, names: &[&str]) -> Read<Vec<usize>> {
    let order = value.each(|name| name.position_among(names))?;
    for (column, name) in names.iter().enumerate() {
        if order.iter().filter(|&&listed| listed == column).count() != 1 {
            return value
                .refuse(format!("`order` does not list \"{name}\" exactly once"), "list every column once");
        }
    }
    Ok(order)
}

fn read_given(section: &Section, data: &Columns, margins: &[NamedMargin]) -> Read<Vec<(usize, f64)>> {
    let Some(table) = GIVEN.try_read(section)? else { return Ok(Vec::new()) };
    table.allow_names("column", &data.names());
    let held = data.names.iter().enumerate().filter_map(|(column, name)| Some((column, table.get(name)?)));
    all(held.map(|(column, value)| {
        let quantile =
            |probability| value.accept(margins[column].margin.quantile(probability), "choose another margin");
        let low = quantile(LEAST_TAIL)?;
        let high = quantile(1.0 - LEAST_TAIL)?;
        let reach = format!("within its margin's reach, {} to {}", significant(low, 5), significant(high, 5));
        Ok((column, value.number_where(&reach, |x| (low..=high).contains(&x))?))
    }))
}
