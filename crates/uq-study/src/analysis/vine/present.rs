//! A fitted vine in the results.

use uq_copula::{Edge, Family, Mat, Vine};
use uq_report::{Plot, significant};

use super::advice;
use super::margins::NamedMargin;
use crate::keys::Columns;
use crate::outcome::Results;
use crate::table::Table;

pub const VINE: &str = "vine.json";
pub const LAW: &str = "law.json";
pub const PAIRS: &str = "pairs.csv";

/// The most pairs in the report, and the most columns and rows in the pair plot.
const SHOWN_PAIRS: usize = 60;
const PLOTTED_COLUMNS: usize = 8;
const PLOTTED_ROWS: usize = 300;

pub fn add_vine(results: &mut Results, vine: &Vine, names: &[String]) {
    let edges = vine.edges();
    let dependent: Vec<&Edge> =
        edges.iter().filter(|edge| edge.copula.family() != Family::Independence).collect();
    let summary =
        format!("{} of {} pairs are dependent", dependent.len(), names.len() * (names.len() - 1) / 2);
    let cut = if dependent.len() > SHOWN_PAIRS {
        format!(" The first {SHOWN_PAIRS} are shown.")
    } else {
        String::new()
    };
    let shown: Vec<Vec<String>> =
        dependent.iter().take(SHOWN_PAIRS).map(|edge| shown_row(edge, names)).collect();

    results.set("variables", names);
    results.set("dependent_pairs", dependent.len());
    results.report.heading("Pair copulas");
    results.report.paragraph(&format!(
        "{summary}.{cut} Above the first tree a pair is conditioned on other variables, which pairs.csv \
         lists."
    ));
    results.report.table(&["Tree", "First", "Second", "Family", "Parameters", "Kendall's tau"], &shown);
    results.fact("Vine", summary);
    results.warnings.extend(advice::on_bounds(&edges, names));
    results.file(VINE, vine.to_json());
    results.table(PAIRS, pair_table(&edges, names));
}

fn pair_table(edges: &[Edge], names: &[String]) -> Table {
    let mut table =
        Table::new(&["first", "second", "given", "family", "parameters"], &["rotation", "tree", "tau"]);
    for Edge { pair, given, copula, .. } in edges {
        let conditions: Vec<&str> = given.iter().map(|&variable| names[variable].as_str()).collect();
        let parameters: Vec<String> =
            (1..).zip(copula.parameters()).map(|(k, value)| format!("p{k}={value}")).collect();
        let texts: [&str; 5] = [
            &names[pair[0]],
            &names[pair[1]],
            &conditions.join(" | "),
            copula.family().name(),
            &parameters.join(" "),
        ];
        table.push(&texts, &[f64::from(copula.rotation().degrees()), (given.len() + 1) as f64, copula.tau()]);
    }
    table
}

fn shown_row(Edge { pair, given, copula, .. }: &Edge, names: &[String]) -> Vec<String> {
    let family = match copula.rotation().degrees() {
        0 => copula.family().name().into(),
        degrees => format!("{}, turned {degrees}°", copula.family().name()),
    };
    let parameters: Vec<String> = copula.parameters().iter().map(|&value| significant(value, 3)).collect();
    let tree = (given.len() + 1).to_string();
    vec![
        tree,
        names[pair[0]].clone(),
        names[pair[1]].clone(),
        family,
        parameters.join(" "),
        format!("{:.2}", copula.tau()),
    ]
}

pub(super) fn add_pair_plot(results: &mut Results, data: &Columns, draws: &Mat<f64>) {
    let names = &data.names[..data.names.len().min(PLOTTED_COLUMNS)];
    let thinned = |values: &Mat<f64>, step: usize| -> Vec<Vec<f64>> {
        let of_column =
            |column: usize| values.col(column).iter().copied().step_by(step).take(PLOTTED_ROWS).collect();
        (0..names.len()).map(of_column).collect()
    };
    let measured = thinned(&data.values, data.values.nrows().div_ceil(PLOTTED_ROWS));
    let plot = Plot::pairs("Pair plot", names, ("Data", &measured), ("Draws", &thinned(draws, 1)));
    let caption = format!(
        "The data below the diagonal, and draws from the model mirrored above it: up to {PLOTTED_COLUMNS} \
         columns and {PLOTTED_ROWS} rows of each."
    );
    results.report.heading("Data and draws");
    results.plot("pairs", &plot, &caption);
}

pub(super) fn add_margins(results: &mut Results, names: &[String], margins: &[NamedMargin]) {
    let kinds: Vec<String> = margins.iter().map(|margin| margin.name.clone()).collect();
    let rows: Vec<Vec<String>> =
        names.iter().zip(&kinds).map(|(name, kind)| vec![name.clone(), kind.clone()]).collect();
    results.report.heading("Margins");
    results.report.table(&["Column", "Margin"], &rows);
    results.set("margins", kinds);
}
