//! The words and plots of an FRF study.

use uq_report::{Plot, significant};
use uq_stats::BandPoint;

use super::FrfStudy;
use crate::model::excitation::Pattern;
use crate::model::{SolvedModel, advice};
use crate::outcome::{Measures, Results, bands};
use crate::text::{Facts, counted, hz};

impl FrfStudy {
    pub(super) fn describe(&self) -> Facts {
        let quantity = self.problem.excitation.quantity_name();
        let size = format!(
            "{} at {}, {} to {} Hz; {}",
            counted(self.names.len(), "response"),
            counted(self.hz.len(), "frequency"),
            significant(self.hz[0], 6),
            significant(self.hz[self.hz.len() - 1], 6),
            self.sampling.describe_memory()
        );
        let mut facts = vec![(
            "Analysis",
            format!("frequency response, {} band on the {quantity}", self.sampling.percent()),
        )];
        facts.extend(self.problem.facts());
        facts.push(("Size", size));
        facts
    }

    /// The empty plot of one response.
    pub fn frame(&self, curve: usize) -> Plot {
        let excitation = &self.problem.excitation;
        let per = match excitation.loads[0] {
            _ if !self.is_per_unit_load => "",
            Pattern::Force(_) => " / force",
            Pattern::Base(_) => " / base acceleration",
        };
        let y_label = format!("|{}{per}|", excitation.quantity_name());
        self.plot(&format!("Response {}", self.names[curve]), &y_label).log_y()
    }

    /// An empty plot against its frequencies.
    pub fn plot(&self, title: &str, y_label: &str) -> Plot {
        bands::against_frequency(title, y_label, &self.hz)
    }

    pub fn add_peaks(&self, results: &mut Results, nominal: &[f64], peaks: &[BandPoint]) {
        let text = format!(
            "The {} band of each structure's own highest response within the frequencies, between the \
             points too. Design to these: each structure resonates at its own frequency, so many exceed the \
             highest point of the bands below.",
            self.sampling.percent()
        );
        let table =
            Measures::peaks(&self.names, nominal, peaks, self.sampling.banding.limit).add(results, &text);
        results.later_table(bands::PEAKS, table);
    }

    pub fn advice(&self, solved: &SolvedModel) -> Vec<String> {
        let omega = self.frf.omega();
        let mut warnings = solved.warnings.clone();
        warnings.extend(advice::on_truncation(solved, "The frequency band", omega[omega.len() - 1]));

        let last = solved.random.nominal().omega().last().copied().unwrap_or(0.0);
        if !solved.is_truncated && last > 0.0 && 10.0 * last < omega[0] {
            warnings.push(format!(
                "Every mode lies far below the band, the last at {}. Check the units, and which matrix is \
                 which.",
                hz(last)
            ));
        }
        match self.undamped_mode(solved) {
            Some(natural) => warnings.push(format!(
                "The mode at {} is undamped, so its peak has no height, no peaks are given, and the mean \
                 does not converge.",
                hz(natural)
            )),
            None => warnings.extend(self.warning_of_coarse_grid(solved)),
        }
        warnings
    }

    fn warning_of_coarse_grid(&self, solved: &SolvedModel) -> Option<String> {
        let model = solved.random.nominal();
        let omega = self.frf.omega();
        for (&natural, ratio) in model.omega().iter().zip(model.damping_ratios()) {
            let above = omega.partition_point(|&omega| omega < natural);
            if !(1..omega.len()).contains(&above) {
                continue;
            }
            let step = omega[above] - omega[above - 1];
            let width = 2.0 * ratio * natural;
            if step > width {
                return Some(format!(
                    "The frequency step of {} is wider than the resonance at {} ({} wide), so the band may \
                     miss it between the points. The table of peaks does not.",
                    hz(step),
                    hz(natural),
                    hz(width)
                ));
            }
        }
        None
    }
}
