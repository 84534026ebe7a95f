//! A scatter plot for every pair of variables.

use crate::{Colour, Plot};

/// The share of its cell that a panel fills, either way from the centre.
const HALF: f64 = 0.46;

impl Plot {
    /// Panels in a grid, each with its row's variable upwards and its column's across. `below`
    /// and `above` fill the two sides of the diagonal; each has a label and a list of values per
    /// variable. A variable's scale is its range in both.
    pub fn pairs(
        title: &str,
        names: &[impl AsRef<str>],
        below: (&str, &[Vec<f64>]),
        above: (&str, &[Vec<f64>]),
    ) -> Self {
        let count = names.len().min(below.1.len()).min(above.1.len());
        let scaled = |values: &[Vec<f64>], variable: usize| -> Vec<f64> {
            let all = below.1[variable].iter().chain(&above.1[variable]);
            let (low, high) = all.fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
            let width = (high - low).max(f64::MIN_POSITIVE);
            values[variable].iter().map(|x| 1.8 * HALF * ((x - low) / width - 0.5)).collect()
        };
        let numbered: Vec<String> =
            (0..count).map(|k| format!("{} ({})", names[k].as_ref(), k + 1)).collect();
        let mut plot =
            Self::new(title, "Variable by its number; a panel spans the ranges of its two variables", "")
                .rows(&numbered);
        for ((label, values), colour, is_below) in
            [(below, Colour::Blue, true), (above, Colour::Orange, false)]
        {
            let mut x = Vec::new();
            let mut y = Vec::new();
            let mut frames = Vec::new();
            let cells = (0..count).flat_map(|row| {
                (0..row).map(move |column| if is_below { [row, column] } else { [column, row] })
            });
            for [row, column] in cells {
                let across = (column + 1) as f64;
                let down = row as f64;
                for (a, b) in scaled(values, column).into_iter().zip(scaled(values, row)) {
                    x.push(across + a);
                    y.push(down - b);
                }
                let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
                    .map(|[a, b]| [across + a * HALF, down + b * HALF]);
                frames.extend((0..4).map(|side| [corners[side], corners[(side + 1) % 4]]));
            }
            plot = plot.segments("", Colour::Grey, &frames).dots(label, colour, &x, &y);
        }
        plot.is_grid = true;
        plot
    }
}
