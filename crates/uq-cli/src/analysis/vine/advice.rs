//! Doubts about a table's columns, and about the draws made for them.

use uq_copula::{Kendall, Mat};

use crate::study::columns::Columns;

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
            on_column(own, is_copula)
                .into_iter()
                .chain(tied)
                .map(|doubt| format!("Column \"{name}\" {doubt}.")),
        );
    }
    warnings
}

fn on_column(values: &[f64], is_copula: bool) -> Option<String> {
    let (mut sorted, count) = (values.to_vec(), values.len());
    sorted.sort_by(f64::total_cmp);
    let commonest = sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
    let (low, high) = (sorted[count.div_ceil(20)], sorted[count - 1 - count.div_ceil(20)]);
    let stray = [sorted[0], sorted[count - 1]]
        .into_iter()
        .find(|x| (x - low.midpoint(high)).abs() > 6.0 * (high - low));
    // Kolmogorov's test at 0.1 %.
    let is_uneven = |(rank, x): (usize, &f64)| {
        (x - (rank as f64 + 0.5) / count as f64).abs() > 1.95 / (count as f64).sqrt()
    };
    if values.windows(2).all(|pair| pair[1] == pair[0] + 1.0) {
        Some("counts the rows. List the others under `columns`".into())
    } else if commonest.len() >= (count / 7).max(5) {
        Some(format!(
            "has the value {} in {} rows, but is modelled as continuous",
            commonest[0],
            commonest.len()
        ))
    } else if is_copula && sorted.iter().enumerate().any(is_uneven) {
        Some("is not uniform, as copula data should be. Remove `scale`".into())
    } else {
        stray.map(|x| {
            format!("has {x}, far from the rest. Remove that row if it marks a missing value or is a summary")
        })
    }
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
