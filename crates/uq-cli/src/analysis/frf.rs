//! `analysis = "frf"`: a confidence band on the modulus of the frequency response.

use std::f64::consts::TAU;

use uq_modal::{Error, Frf, FrfModuli, Mat, c64};
use uq_report::{Plot, significant};
use uq_stats::{BandOptions, Sampler, Team};

use super::bands::{self, Curves, Overlay};
use super::export::{Export, Meaning};
use super::sampling::{self, Sampled, Settings};
use super::variance_split::{self, Split};
use super::{Analysis, Outcome, modes_used};
use crate::fault::{Failure, Place};
use crate::model::check::{self, Findings};
use crate::model::excitation::{self, Drive, Excitation, Pattern};
use crate::model::uncertainty::Uncertainty;
use crate::model::{Built, Modes, Partial, Problem, advice};
use crate::runner::{Runner, serve};
use crate::study::{SampleCount, Section, grid};
use crate::terminal::{Facts, counted};

/// A lower damping ratio is the rounding of none.
const LEAST_DAMPING: f64 = 1e-9;

pub struct FrfStudy {
    pub problem: Problem,
    pub frf: Frf,
    pub hz: Vec<f64>,
    pub hz_place: Place,
    /// A name per curve, in the order of a sample's row.
    pub names: Vec<String>,
    pub settings: Settings,
    per_unit_load: bool,
    split: Option<Split>,
    export: Export,
}

pub fn read(root: &Section<'_>, samples: &SampleCount) -> Option<Box<dyn Analysis>> {
    Some(Box::new(FrfStudy::read(root, samples)?))
}

impl FrfStudy {
    pub fn read(root: &Section<'_>, samples: &SampleCount) -> Option<Self> {
        let model = Partial::read(root);
        let uncertainty = Uncertainty::read(root, &model);
        let section = root
            .require("frf", "[frf]")?
            .table(&[&["hz", "variance_split"][..], &excitation::KEYS, &sampling::KEYS].concat())?;
        let settings = Settings::read(root, &section, samples);
        let split = section.get("variance_split").and_then(|value| Split::read(&value, &uncertainty));
        let grid = section.require("hz", "hz = { from = 1.0, to = 500.0, step = 1.0 }");
        let hz = grid.as_ref().and_then(grid::frequencies);
        let (excitation, drives) = Excitation::read(&section, &model, "phase_deg")?;
        let amplitudes: Vec<Option<c64>> = drives.iter().map(complex_amplitude).collect();
        let amplitudes: Vec<c64> = amplitudes.into_iter().collect::<Option<_>>()?;

        let (grid, hz, separate) = (grid?, hz?, section.get("force").is_some());
        let mut frf = Frf::new(hz.iter().map(|hz| TAU * hz).collect(), excitation.quantity);
        if !separate {
            frf = frf.and_then(|frf| {
                frf.with_load_cases(Mat::from_fn(amplitudes.len(), 1, |load, _| amplitudes[load]))
            });
        }
        let cases = if separate { excitation.loads.len() } else { 1 };
        let width = hz.len() * cases * excitation.responses.len();
        let top_omega = TAU * hz[hz.len() - 1];
        let peaks = cases * excitation.responses.len();
        Some(Self {
            export: Export::read(root, samples, width)?,
            frf: grid.accept(frf, "correct the frequencies")?,
            names: curve_names(&excitation, separate),
            hz,
            hz_place: grid.place(),
            settings: settings?.for_rows(&section, samples, width + peaks, width)?,
            split,
            per_unit_load: separate || amplitudes == [c64::ONE],
            problem: Problem { model: model.complete()?, uncertainty, excitation, top_omega },
        })
    }

    /// The nominal moduli, laid out like a sample's row.
    fn nominal(&self, built: &Built) -> Result<Vec<f64>, Failure> {
        self.frf.nominal_moduli(built.random.nominal()).map_err(|error| self.explain(error))
    }

    pub fn explain(&self, error: Error) -> Failure {
        let Error::Unbounded { omega } = error else { return self.problem.explain(error) };
        let (cause, remedy) = match omega {
            0.0 => (
                "a free body, or a base under constant acceleration, moves without bound",
                "start the frequencies above 0",
            ),
            _ => ("it is an undamped resonance", "add damping, or move the frequencies"),
        };
        self.hz_place.fault(format!("there is no response at {}: {cause}", advice::hz(omega)), remedy).into()
    }

    /// The empty plot of one response.
    fn frame(&self, curve: usize) -> Plot {
        let excitation = &self.problem.excitation;
        let unit = match excitation.loads[0] {
            _ if !self.per_unit_load => "",
            Pattern::Force(_) => " / force",
            Pattern::Base(_) => " / base acceleration",
        };
        self.plot(
            &format!("Response {}", self.names[curve]),
            &format!("|{}{unit}|", excitation.quantity_name()),
        )
        .log_y()
    }

    /// An empty plot against frequency, on a log axis if the grid is spaced like one.
    pub fn plot(&self, title: &str, y_label: &str) -> Plot {
        let plot = Plot::new(title, "Frequency (Hz)", y_label);
        let (first, middle, last) = (self.hz[0], self.hz[self.hz.len() / 2], self.hz[self.hz.len() - 1]);
        if first > 0.0 && middle < 0.25 * last { plot.log_x() } else { plot }
    }

    /// Samples the model and adds its bands and all that follows.
    pub fn add_results(
        &self,
        outcome: &mut Outcome,
        built: &Built,
        runner: &Runner<'_>,
        overlay: Overlay<'_>,
    ) -> Result<(), Failure> {
        let explain = |error| self.explain(error);
        let nominal = self.nominal(built)?;
        let monte_carlo = runner.monte_carlo;
        if let Some(full) = &built.full_model {
            // An undamped resonance of the full model may fall on a frequency, and compare with nothing.
            if let Ok(difference) = self.frf.difference(built.random.nominal(), &full.model) {
                modes_used::add_truncation(outcome, difference, full.is_converged, &self.names);
            }
        }
        let sampler = self.frf.moduli(&built.random).map_err(explain)?;
        let add_matrices = self.export.plan_modal_matrices(monte_carlo.seed(), &built.random)?;
        let sampled = self.sample(outcome, built, runner, &sampler)?;
        let curves = Curves {
            names: &self.names,
            column: "frequency_hz",
            abscissa: &self.hz,
            nominal: &nominal,
            frame: &|curve| self.frame(curve),
            overlay,
        };
        curves.add_bands(outcome, &sampled, self.settings);
        let meaning = Meaning::of(uq_io::FunctionKind::FrequencyResponse, &self.problem, self.per_unit_load);
        self.export.add_samples(outcome, &sampler, monte_carlo.seed(), &curves, &meaning);
        add_matrices(outcome);
        if let Some(split) = &self.split {
            split.add(outcome, self, &built.random, &curves, monte_carlo)?;
        }
        modes_used::add(outcome, built);
        Ok(())
    }

    /// Takes the samples, and adds their peaks unless an undamped resonance has none.
    fn sample(
        &self,
        outcome: &mut Outcome,
        built: &Built,
        runner: &Runner<'_>,
        moduli: &FrfModuli<'_>,
    ) -> Result<Sampled, Failure> {
        let is_bounded = self.undamped_mode(built).is_none();
        let is_in_rows = !runner.continues_first_version(moduli, self.settings.banding)? && is_bounded;
        runner.share(|| vec![u8::from(is_in_rows)]);
        if !is_bounded {
            return self.settings.sample(outcome, runner, moduli);
        }
        let with_peaks = self.frf.moduli_and_peaks(&built.random).map_err(|error| self.explain(error))?;
        let points = moduli.width();
        let nominal = with_peaks.nominal_row().map_err(|error| self.explain(error))?.split_off(points);
        let (sampled, peaks) = if is_in_rows {
            let mut sampled = self.settings.sample(outcome, runner, &with_peaks)?;
            let peaks = sampled.band.split_off(points);
            (sampled, peaks)
        } else {
            let sampled = self.settings.sample(outcome, runner, moduli)?;
            (sampled, self.settings.sample_apart(outcome, runner, &with_peaks, points)?)
        };
        let text = format!(
            "The {} band of each structure's own highest response within the frequencies, between the points too. Design to these: each structure resonates at its own frequency, so many exceed the highest point of the bands below.",
            self.settings.percent()
        );
        let table = bands::add_peaks(outcome, &text, &self.names, &nominal, &peaks);
        outcome.later_file(bands::PEAKS, table);
        Ok(sampled)
    }

    /// The angular frequency of a mode within the band that nothing damps.
    fn undamped_mode(&self, built: &Built) -> Option<f64> {
        let model = built.random.nominal();
        let omega = self.frf.omega();
        let is_inside = |natural: f64| natural > omega[0] && natural <= omega[omega.len() - 1];
        let mut modes = model.omega().iter().copied().zip(model.damping_ratios());
        modes.find(|&(natural, ratio)| is_inside(natural) && ratio < LEAST_DAMPING).map(|mode| mode.0)
    }

    pub fn advice(&self, built: &Built) -> Vec<String> {
        let (model, omega) = (built.random.nominal(), self.frf.omega());
        let mut warnings = built.warnings.clone();
        warnings.extend(advice::on_truncation(built, "The frequency band", omega[omega.len() - 1]));
        if let Some(&last) =
            model.omega().last().filter(|&&last| !built.truncated && last > 0.0 && 10.0 * last < omega[0])
        {
            warnings.push(format!("Every mode lies far below the band, the last at {}. Check the units, and which matrix is which.", advice::hz(last)));
        }
        // Each mode between two frequencies, with their distance and its damping ratio.
        let inside = model.omega().iter().zip(model.damping_ratios()).filter_map(|(&natural, ratio)| {
            let above = omega.partition_point(|&omega| omega < natural);
            (1..omega.len()).contains(&above).then(|| (natural, omega[above] - omega[above - 1], ratio))
        });
        let inside: Vec<_> = inside.collect();
        if let Some(natural) = self.undamped_mode(built) {
            warnings.push(format!(
                "The mode at {} is undamped, so its peak has no height, no peaks are given, and the mean does not converge.",
                advice::hz(natural)
            ));
        } else if let Some((natural, step, ratio)) =
            inside.iter().find(|(natural, step, ratio)| *step > 2.0 * ratio * natural)
        {
            warnings.push(format!(
                "The frequency step of {} is wider than the resonance at {} ({} wide), so the band may miss it between the points. The table of peaks does not.",
                advice::hz(*step),
                advice::hz(*natural),
                advice::hz(2.0 * ratio * natural)
            ));
        }
        warnings
    }
}

impl Analysis for FrfStudy {
    fn facts(&self) -> Facts {
        let [first, last] = [self.hz[0], self.hz[self.hz.len() - 1]].map(|hz| significant(hz, 6));
        let (quantity, responses) =
            (self.problem.excitation.quantity_name(), counted(self.names.len(), "response"));
        let mut facts = vec![(
            "Analysis",
            format!("frequency response, {} band on the {quantity}", self.settings.percent()),
        )];
        facts.extend(self.problem.facts());
        facts.push((
            "Size",
            format!(
                "{responses} at {}, {first} to {last} Hz; {}",
                counted(self.hz.len(), "frequency"),
                self.settings.describe_memory()
            ),
        ));
        facts
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            "band.csv",
            "band_error.csv",
            "convergence.csv",
            bands::PEAKS,
            variance_split::TABLE,
            modes_used::TABLE,
            check::TABLE,
        ]
    }

    fn check_model(&self) -> Result<Findings, Failure> {
        self.problem.check()
    }

    fn banding(&self) -> Option<BandOptions> {
        Some(self.settings.banding)
    }

    fn is_shared(&self) -> bool {
        true
    }

    fn serve(&self, model: &[u8], seed: u64, team: &dyn Team) -> Result<(), Failure> {
        let built = self.problem.build(Modes::Received(model))?;
        let explain = |error| self.explain(error);
        let has_peaks = team.broadcast(Vec::new()) == [1];
        match has_peaks {
            true => serve(&self.frf.moduli_and_peaks(&built.random).map_err(explain)?, seed, team),
            false => serve(&self.frf.moduli(&built.random).map_err(explain)?, seed, team),
        }
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Outcome, Failure> {
        let built = self.problem.build(Modes::Solved(Some(runner)))?;
        let mut outcome = Outcome::new(self.advice(&built));
        outcome.warnings.extend(advice::on_uncertainty(&self.problem, &built));
        self.add_results(&mut outcome, &built, runner, &|plot, _| plot)?;
        Ok(outcome)
    }
}

fn complex_amplitude(drive: &Drive<'_>) -> Option<c64> {
    let phase = drive
        .table
        .as_ref()
        .and_then(|table| table.get("phase_deg"))
        .map_or(Some(0.0), |phase| phase.number())?;
    Some(c64::from_polar(drive.amplitude, phase.to_radians()))
}

/// The responses' labels; with several separate forces, `response/force`.
fn curve_names(excitation: &Excitation, separate: bool) -> Vec<String> {
    let labels = || excitation.responses.iter().map(|dof| dof.label.clone());
    if !separate || excitation.loads.len() == 1 {
        return labels().collect();
    }
    let forces = excitation
        .loads
        .iter()
        .filter_map(|load| if let Pattern::Force(dof) = load { Some(&dof.label) } else { None });
    forces.flat_map(|force| labels().map(move |response| format!("{response}/{force}"))).collect()
}
