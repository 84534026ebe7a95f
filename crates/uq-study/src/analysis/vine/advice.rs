//! Warnings about a table's columns, their fit, and the draws made for them.

use uq_copula::{Edge, Kendall, Mat};
use uq_report::significant;

use crate::analysis::column_advice::oddity;
use crate::keys::Columns;
use crate::text::counted;

const ADVISABLE_ROWS: usize = 30;

pub fn on_data(data: &Columns, is_copula: bool) -> Vec<String> {
    let rows = data.values.nrows();
    let mut warnings = Vec::new();
    if rows < ADVISABLE_ROWS {
        warnings.push(format!("{rows} rows show only strong dependence, and little of the tails."));
    }
    for (column, name) in data.names.iter().enumerate() {
        let own = data.column(column);
        if let Some(oddity) = oddity(own, is_copula) {
            warnings.push(format!("Column \"{name}\" {oddity}."));
        }
        if let Some(other) = (0..column).find(|&other| rank_alike(own, data.column(other))) {
            let other = &data.names[other];
            warnings.push(format!(
                "Column \"{name}\" is a function of \"{other}\", which the draws follow only nearly."
            ));
        }
    }
    warnings
}

fn rank_alike(first: &[f64], second: &[f64]) -> bool {
    let are_tied = |rows: usize| {
        Kendall::of(&first[..rows], &second[..rows]).is_ok_and(|kendall| kendall.tau().abs() > 1.0 - 1e-12)
    };
    // The first rows settle it for nearly every pair.
    are_tied(first.len().min(ADVISABLE_ROWS)) && are_tied(first.len())
}

pub fn on_bounds(edges: &[Edge], names: &[String]) -> Vec<String> {
    let describe = |Edge { pair, copula, .. }: &Edge| {
        let values = Vec::from_iter(copula.parameters().iter().map(|&value| significant(value, 5)));
        let [first, second] = pair.map(|variable| &names[variable]);
        format!("{}({}) of \"{first}\" and \"{second}\"", copula.family(), values.join(", "))
    };
    let mut warnings = Vec::new();
    let capped =
        Vec::from_iter(edges.iter().filter_map(|edge| Some((edge, edge.copula.capped_parameter()?))));
    if let Some((first, parameter)) = capped.first() {
        warnings.push(format!(
            "The fit of {} ended on a bound, such as {parameter} in {}. The data may ask for a value beyond \
             it; try other `families`.",
            counted(capped.len(), "pair"),
            describe(first)
        ));
    }
    if let Some(strong) = edges.iter().find(|edge| edge.copula.exceeds_vinecopulib()) {
        warnings.push(format!(
            "The copula {} is stronger than vinecopulib allows, so that program will not read vine.json.",
            describe(strong)
        ));
    }
    warnings
}

pub fn on_draws(data: &Columns, draws: &Mat<f64>) -> Vec<String> {
    let spread = |values: &Mat<f64>, column: usize| {
        let (_, centred) = uq_stats::centre(values.subcols(column, 1));
        centred.norm_l2() / (values.nrows() as f64).sqrt()
    };
    let mut warnings = Vec::new();
    for (column, name) in data.names.iter().enumerate() {
        let share = share_of_other_sign(data.column(column), draws.col_as_slice(column));
        let widening = spread(draws, column) / spread(&data.values, column);
        if share > 1e-3 {
            warnings.push(format!(
                "Column \"{name}\" has one sign, but {:.1} % of its draws have the other. Bound its margin \
                 just beyond the data.",
                100.0 * share
            ));
        } else if widening > 1.5 {
            warnings.push(format!(
                "The draws of \"{name}\" scatter {widening:.1} times as much as its data. Try another \
                 margin."
            ));
        }
    }
    warnings
}

/// Zero unless the data have one sign.
fn share_of_other_sign(data: &[f64], draws: &[f64]) -> f64 {
    let Some(sign) = [1.0, -1.0].into_iter().find(|sign| data.iter().all(|x| sign * x >= 0.0)) else {
        return 0.0;
    };
    draws.iter().filter(|&x| sign * x < 0.0).count() as f64 / draws.len() as f64
}
