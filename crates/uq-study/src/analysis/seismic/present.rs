//! The words, peaks and spectra of a seismic study.

use uq_nonlinear::{RowLayout, Sharing, Study};
use uq_report::{Colour, Plot};
use uq_stats::BandPoint;

use super::SeismicStudy;
use super::structure::Structure;
use crate::analysis::export::Meaning;
use crate::model::excitation::MOTIONS;
use crate::model::uncertainty;
use crate::outcome::bands::{Curves, NO_OVERLAY, PEAKS, Sampled, series};
use crate::outcome::{Measures, Results};
use crate::text::{Facts, counted, percent};

pub const LINEAR_BAND: &str = "linear_band.csv";

/// The number of samples in which an event occurred, from the mean of its indicator.
pub fn occurrences(event: &BandPoint, samples: usize) -> usize {
    (event.mean * samples as f64).round() as usize
}

impl SeismicStudy {
    pub(super) fn describe(&self) -> Facts {
        let Structure { frame, hinge_names, scattered_laws, floors, damping, .. } = &self.structure;
        let task = format!(
            "earthquake response, {} band on {} floor spectra at {} damping",
            self.sampling.percent(),
            MOTIONS.name_of(self.motion),
            percent(self.damping, 4)
        );
        let drawn =
            if self.sharing == Sharing::Shared { "one draw for all" } else { "each drawn on its own" };
        let scatter = match scattered_laws.is_empty() {
            true => "none".into(),
            false => format!("of \"{}\"; {drawn}", scattered_laws.join("\", \"")),
        };
        let responses = counted(floors.len(), "response");
        let frequencies = counted(self.hz.len(), "frequency");
        vec![
            ("Analysis", task),
            ("Model", format!("{}, {}", counted(frame.size(), "DOF"), counted(hinge_names.len(), "hinge"))),
            ("Hinge scatter", scatter),
            ("Damping", damping.clone()),
            ("Gravity", self.structure.gravity.describe()),
            ("Ground", self.records.describe()),
            ("Dispersion", uncertainty::describe(self.dispersion)),
            ("Size", format!("{responses} at {frequencies}; {}", self.sampling.describe_memory())),
        ]
    }

    pub(super) fn add_peaks(
        &self,
        results: &mut Results,
        layout: &RowLayout,
        nominal: &[f64],
        sampled: &Sampled,
    ) {
        let mut names: Vec<String> =
            self.structure.drifts.iter().map(|name| format!("drift {name}")).collect();
        names.push("ductility".into());
        let columns = layout.drifts.start..layout.ductility + 1;
        let text = format!(
            "The {} band of the largest drift ratios, and of the largest hinge deformation over its yield \
             deformation.",
            self.sampling.percent()
        );
        let table = Measures::peaks(
            &names,
            &nominal[columns.clone()],
            &sampled.band[columns],
            self.sampling.banding.limit,
        )
        .add(results, &text);
        results.table(PEAKS, table);

        let samples = sampled.successes;
        let collapsed = occurrences(&sampled.band[layout.collapse], samples);
        results.fact("Collapsed", format!("{collapsed} of {samples}"));
        results.set("collapsed_samples", collapsed);
        results.set("subdivided_samples", occurrences(&sampled.band[layout.subdivision], samples));
        if collapsed > 0 {
            results.warn(format!(
                "{collapsed} of {samples} samples collapse. They stay in the bands, with responses that no \
                 longer describe the structure."
            ));
        }
    }

    pub(super) fn add_spectra(
        &self,
        results: &mut Results,
        sampler: &Study,
        seed: u64,
        nominal: &[f64],
        sampled: &Sampled,
    ) {
        let layout = sampler.layout();
        let linear = &sampled.band[layout.linear.clone()];
        let curves = Curves {
            names: &self.structure.floors,
            column: "frequency_hz",
            abscissa: &self.hz,
            nominal: &nominal[layout.spectra],
            frame: &|floor| self.spectrum_plot(floor, linear),
            overlay: NO_OVERLAY,
        };
        if self.has_linear_comparison {
            results.table(LINEAR_BAND, curves.band_table(&nominal[layout.linear], linear));
        }
        self.export.add_samples(results, sampler, seed, &curves, &Meaning::of_floor_spectra());
        curves.add_bands(results, sampled);
    }

    /// The plot of one floor, with its band under linear hinges if there is one.
    fn spectrum_plot(&self, floor: usize, linear: &[BandPoint]) -> Plot {
        let title = format!("Floor spectrum at {}", self.structure.floors[floor]);
        let plot = Plot::new(&title, "Frequency (Hz)", "Pseudo-acceleration (g)").log_x().log_y();
        let Some(own) = linear.chunks(self.hz.len()).nth(floor) else { return plot };
        plot.band(
            "linear hinges",
            Colour::Orange,
            &self.hz,
            &series(own, |point| point.lower),
            &series(own, |point| point.upper),
        )
    }
}
