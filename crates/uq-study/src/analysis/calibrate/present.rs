//! The tables, plots and words of a calibration.

use serde_json::json;
use uq_pce::{Mat, SpecimenLaw};
use uq_report::{Colour, Plot};
use uq_stats::{QuantileType, centre, quantile};
use uq_validation::{Prediction, kolmogorov_distance};

use super::{BANDS, CalibrateStudy};
use crate::analysis::column_advice::oddity;
use crate::fault::Error;
use crate::outcome::Results;
use crate::outcome::bands::series;
use crate::table::Table;
use crate::text::{counted, named_row, percent};

/// The most parameters with a plot.
const PLOTTED: usize = 12;

/// With fewer draws, the fitted cdf is too rough to be held to the specimens'.
const DRAWS_TO_JUDGE: usize = 1000;

/// One parameter's cdf, and the band that the lack of data leaves at some values.
pub struct CdfBand {
    /// Sorted.
    pub specimens: Vec<f64>,
    pub fitted: Prediction,
    pub values: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl CalibrateStudy {
    /// The moments and the range of the likeliest law, from its draws.
    pub(super) fn add_moments(&self, results: &mut Results, best: &Mat<f64>) -> Result<(), uq_stats::Error> {
        let (means, centred) = centre(best.as_ref());
        let levels = [(1.0 - self.probability) / 2.0, (1.0 + self.probability) / 2.0];
        let mut shown = Vec::new();
        let mut summarised = Vec::new();
        for (column, name) in self.data.names.iter().enumerate() {
            let deviation = centred.col(column).norm_l2() / (best.nrows().max(2) as f64 - 1.0).sqrt();
            let [lower, upper] =
                levels.map(|level| quantile(best.col_as_slice(column), level, QuantileType::Linear));
            shown.push(named_row(name, &[means[column], deviation, lower?, upper?], 4));
            summarised
                .push(json!({ "parameter": name, "mean": means[column], "standard_deviation": deviation }));
        }
        let [lower, upper] = levels.map(|level| format!("{} quantile", percent(level, 10)));
        results.report.heading("Parameters");
        results.report.table(&["Parameter", "Mean", "Standard deviation", &lower, &upper], &shown);
        results.set("moments", summarised);
        Ok(())
    }

    pub(super) fn add_bands(&self, results: &mut Results, bands: &[CdfBand]) -> Result<(), Error> {
        let mut table = Table::new(&["parameter"], &["value", "cdf", "lower", "upper"]);
        for (column, (name, band)) in self.data.names.iter().zip(bands).enumerate() {
            let cdf = series(&band.values, |&value| band.fitted.cdf(value));
            for (at, &value) in band.values.iter().enumerate() {
                table.push(&[name], &[value, cdf[at], band.lower[at], band.upper[at]]);
            }
            results.warnings.extend(self.warning_of_fit(column, band)?);
            if column < PLOTTED {
                let caption = "More specimens would narrow the band, but not steepen the curve.";
                results.plot(&format!("cdf-{}", column + 1), &self.plot(name, band, &cdf), caption);
            }
        }
        results.table(BANDS, table);
        Ok(())
    }

    fn warning_of_fit(&self, column: usize, band: &CdfBand) -> Result<Option<String>, Error> {
        let name = &self.data.names[column];
        let gap = kolmogorov_distance(&band.specimens, |x| band.fitted.cdf(x)).map_err(Error::other)?;
        // Lilliefors' 1 % point.
        let tolerated_gap = (1.0 / (band.specimens.len() as f64).sqrt()).max(0.05);
        Ok(if let Some(oddity) = oddity(self.data.column(column), false) {
            Some(format!("Column \"{name}\" {oddity}."))
        } else if gap > tolerated_gap && band.fitted.samples().len() >= DRAWS_TO_JUDGE {
            Some(format!(
                "The fitted cdf of \"{name}\" misses the specimens' by {gap:.2}. They may be of two kinds."
            ))
        } else if band.specimens[0] > 0.0 && band.fitted.cdf(0.0) > 0.0 {
            Some(format!(
                "Column \"{name}\" is positive, but some of its samples are not. List it under `log`."
            ))
        } else {
            None
        })
    }

    fn plot(&self, name: &str, band: &CdfBand, cdf: &[f64]) -> Plot {
        let count = band.specimens.len();
        let ranks: Vec<f64> = (0..count).map(|rank| (rank as f64 + 0.5) / count as f64).collect();
        let label = format!("{} band from lack of data", percent(self.probability, 10));
        Plot::new(name, "Value", "Probability of a lower value")
            .band(&label, Colour::Blue, &band.values, &band.lower, &band.upper)
            .line("Fitted", Colour::Blue, &band.values, cdf)
            .dots("Specimens", Colour::Orange, &band.specimens, &ranks)
    }

    pub(super) fn add_law(&self, results: &mut Results, law: &SpecimenLaw) {
        let degrees: Vec<usize> =
            law.components().iter().map(|component| component.coefficients().len()).collect();
        let normal = degrees.iter().filter(|&&degree| degree == 1).count();
        let components = counted(degrees.len(), "component");
        let logarithms = counted(self.options.logarithmic.len(), "column");
        results.fact("Model", format!("{components}, {normal} of them normal; {logarithms} in logarithms"));
        results.set("parameters", &self.data.names[..]);
        results.set("degrees", degrees);
    }
}
