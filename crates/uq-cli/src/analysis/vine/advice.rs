//! Doubts about a table's columns, and about the draws made for them.

use uq_copula::{Kendall, Mat};

use crate::study::columns::{Columns, doubt_about};

pub fn on_data(Columns { names, values, .. }: &Columns, is_copula: bool) -> Vec<String> {
    let (rows, mut warnings) = (values.nrows(), Vec::new());
    if rows < 30 {
        warnings.push(format!("{rows} rows show only strong dependence, and little of the tails."));
    }
    for (column, name) in names.iter().enumerate() {
        let own = values.col_as_slice(column);
        // The first rows settle it for nearly every pair.
        let ranks_alike = |&other: &usize| {
            [rows.min(30), rows].iter().all(|&rows| {
                let kendall = Kendall::of(&own[..rows], &values.col_as_slice(other)[..rows]);
                kendall.is_ok_and(|kendall| kendall.tau().abs() > 1.0 - 1e-12)
            })
        };
        let tied = (0..column).find(ranks_alike).map(|other| {
            format!("is a function of \"{}\", which the draws follow only nearly", names[other])
        });
        warnings.extend(
            doubt_about(own, is_copula)
                .into_iter()
                .chain(tied)
                .map(|doubt| format!("Column \"{name}\" {doubt}.")),
        );
    }
    warnings
}

pub fn on_draws(data: &Columns, draws: &Mat<f64>) -> Vec<String> {
    let spread = |values: &Mat<f64>, column| {
        uq_stats::centre(values.subcols(column, 1)).1.norm_l2() / (values.nrows() as f64).sqrt()
    };
    let doubt = |(column, name): (usize, &String)| {
        let sign =
            [1.0, -1.0].into_iter().find(|sign| data.values.col(column).iter().all(|x| sign * x >= 0.0));
        let astray = sign.map_or(0, |sign| draws.col(column).iter().filter(|&x| sign * x < 0.0).count());
        let (share, widening) =
            (astray as f64 / draws.nrows() as f64, spread(draws, column) / spread(&data.values, column));
        if share > 1e-3 {
            Some(format!(
                "Column \"{name}\" has one sign, but {:.1} % of its draws have the other. Bound its margin just beyond the data.",
                100.0 * share
            ))
        } else {
            (widening > 1.5).then(|| format!("The draws of \"{name}\" scatter {widening:.1} times as much as its data. Try another margin."))
        }
    };
    data.names.iter().enumerate().filter_map(doubt).collect()
}
