//! The words of a transient study.

use std::f64::consts::TAU;

use uq_report::significant;
use uq_stats::BandPoint;

use super::TransientStudy;
use crate::model::{SolvedModel, advice};
use crate::outcome::{Measures, Results, bands};
use crate::text::{Facts, counted, hz};

impl TransientStudy {
    pub(super) fn describe(&self) -> Facts {
        let excitation = &self.problem.excitation;
        let task =
            format!("time response, {} band on the {}", self.sampling.percent(), excitation.quantity_name());
        let size = format!(
            "{} at {}, {} to {} s; {}",
            counted(excitation.responses.len(), "response"),
            counted(self.times.len(), "time"),
            significant(self.times[0], 6),
            significant(self.times[self.times.len() - 1], 6),
            self.sampling.describe_memory()
        );
        let mut facts = vec![("Analysis", task)];
        facts.extend(self.problem.facts());
        facts.push(("Size", size));
        facts
    }

    pub(super) fn add_peaks(
        &self,
        results: &mut Results,
        names: &[String],
        nominal: &[f64],
        peaks: &[BandPoint],
    ) {
        let text = format!(
            "The {} band of the largest absolute value, between the time steps too.",
            self.sampling.percent()
        );
        let table = Measures::peaks(names, nominal, peaks, self.sampling.banding.limit).add(results, &text);
        results.table(bands::PEAKS, table);
    }

    pub(super) fn advice(&self, solved: &SolvedModel, nominal: &[f64]) -> Vec<String> {
        let mut warnings = solved.warnings.clone();
        warnings.extend(advice::on_uncertainty(&self.problem, solved));
        warnings.extend(advice::on_truncation(
            solved,
            "The load's frequency content",
            2.0 * self.transient.load_omega(),
        ));

        let model = solved.random.nominal();
        let first_mode = model.omega().get(model.rigid_count()).copied();
        let step = self.times[1] - self.times[0];
        if let Some(first) = first_mode.filter(|first| 10.0 * step > TAU / first) {
            warnings.push(format!(
                "The first mode, at {}, has under ten steps a period, so the band may miss peaks between \
                 the points. The table of peaks does not.",
                hz(first)
            ));
        }
        let duration = self.times[self.times.len() - 1] - self.times[0];
        let is_short = first_mode.is_some_and(|first| duration < TAU / first);
        if is_short || nominal.chunks(self.times.len()).any(ends_highest) {
            let cause =
                if is_short { "within the first mode's period" } else { "while a response still grows" };
            warnings.push(format!(
                "The times end {cause}, so its peak may come later. Set a later `time = {{ to = ... }}`."
            ));
        }
        warnings
    }
}

pub(super) fn ends_highest(curve: &[f64]) -> bool {
    curve.split_last().is_some_and(|(last, rest)| rest.iter().all(|value| value.abs() < last.abs()))
}
