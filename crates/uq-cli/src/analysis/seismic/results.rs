//! The tables and plots of a seismic study.

use std::f64::consts::TAU;

use serde_json::json;
use uq_io::{CsvWriter, FunctionKind, Quantity};
use uq_nonlinear::{Discrepancy, Error, ReducedFrame, Response, RowLayout, Study};
use uq_report::{Colour, Plot, significant};
use uq_stats::BandPoint;

use super::SeismicStudy;
use crate::analysis::Outcome;
use crate::analysis::bands::{Curves, PEAKS, add_peaks};
use crate::analysis::export::Meaning;
use crate::analysis::sampling::Sampled;
use crate::terminal::counted;

fn describe(discrepancy: Discrepancy) -> String {
    let [displacement, spectrum] =
        [discrepancy.displacement, discrepancy.spectrum].map(|share| significant(100.0 * share, 2));
    format!("{displacement} % in displacement and {spectrum} % in the spectra")
}

impl SeismicStudy {
    pub(super) fn add_peaks(
        &self,
        outcome: &mut Outcome,
        layout: &RowLayout,
        nominal: &[f64],
        band: &[BandPoint],
        samples: usize,
    ) {
        let drifts = self.structure.drifts.iter().map(|name| format!("drift {name}"));
        let names: Vec<String> = drifts.chain(["ductility".into()]).collect();
        let columns = layout.drifts.start..layout.ductility + 1;
        let text = format!(
            "The {} band of the largest drift ratios, and of the largest hinge deformation over its yield deformation.",
            self.settings.percent()
        );
        let table = add_peaks(outcome, &text, &names, &nominal[columns.clone()], &band[columns]);
        outcome.file(PEAKS, table);

        let [collapsed, subdivided] = [layout.collapse, layout.subdivision]
            .map(|event| (band[event].mean * samples as f64).round() as usize);
        outcome.facts.push(("Collapsed", format!("{collapsed} of {samples}")));
        outcome.results.insert("collapsed_samples".into(), json!(collapsed));
        outcome.results.insert("subdivided_samples".into(), json!(subdivided));
        if collapsed > 0 {
            outcome.warnings.push(format!(
                "{collapsed} of {samples} samples collapse. They stay in the bands, on their hinges' last slopes, which no longer describe the structure."
            ));
        }
    }

    pub(super) fn add_spectra(
        &self,
        outcome: &mut Outcome,
        sampler: &Study,
        seed: u64,
        nominal: &[f64],
        sampled: &Sampled,
    ) {
        let (layout, band) = (sampler.layout(), &sampled.band);
        let (names, linear, points) = (&self.structure.floors, &band[layout.linear.clone()], self.hz.len());
        let frame = |floor: usize| {
            let plot = Plot::new(
                &format!("Floor spectrum at {}", names[floor]),
                "Frequency (Hz)",
                "Pseudo-acceleration (g)",
            )
            .log_x()
            .log_y();
            let Some(own) = linear.chunks(points).nth(floor) else { return plot };
            let edge = |of: fn(&BandPoint) -> f64| Vec::from_iter(own.iter().map(of));
            plot.band(
                "linear hinges",
                Colour::Orange,
                &self.hz,
                &edge(|point| point.lower),
                &edge(|point| point.upper),
            )
        };
        let spectra = &nominal[layout.spectra.clone()];
        let curves = Curves {
            names,
            column: "frequency_hz",
            abscissa: &self.hz,
            nominal: spectra,
            frame: &frame,
            overlay: &|plot, _| plot,
        };
        if self.compares {
            outcome.file("linear_band.csv", curves.band_table(&nominal[layout.linear.clone()], linear));
        }
        let meaning = Meaning {
            kind: FunctionKind::ShockResponseSpectrum,
            quantity: Quantity::Acceleration,
            unit: "g".into(),
            per: None,
            reference: String::new(),
        };
        self.export.add_samples(outcome, sampler, seed, &curves, &meaning);
        curves.add_bands(outcome, sampled, self.settings);
    }

    /// What the nominal structure shows under the strongest record: its loop, and the errors of the
    /// basis, the time step and the iteration.
    pub(super) fn add_nominal(
        &self,
        outcome: &mut Outcome,
        reduced: &ReducedFrame,
        basis: Discrepancy,
    ) -> Result<(), Error> {
        let motion = self.records.strongest();
        let response = reduced.respond(motion)?;
        let step =
            Discrepancy::between(&response, &reduced.respond(&motion.subdivided(2)?)?, &self.measures)?;
        let hz: Vec<f64> = reduced.omega().iter().map(|omega| omega / TAU).collect();
        outcome.facts.push((
            "Basis",
            format!("{}, first mode at {} Hz", counted(reduced.size(), "vector"), significant(hz[0], 4)),
        ));
        if hz[0] < 0.05 {
            outcome.warnings.push(format!("The first mode's period is {} s, longer than any building's. Check the units of stiffness and mass.", significant(hz[0].recip(), 3)));
        }
        if basis.displacement > self.tolerance.displacement || basis.spectrum > self.tolerance.spectrum {
            outcome.warnings.push(format!(
                "The basis misses its tolerance: it differs from the full model by {}. Keep more modes, or take `basis = \"complete\"`.",
                describe(basis)
            ));
        }
        if step.displacement > 0.05 || step.spectrum > 0.1 {
            outcome.warnings.push(format!(
                "Half the time step changes the nominal response by {}. Lower `time_step`.",
                describe(step)
            ));
        }
        outcome.report.heading("The nominal structure");
        outcome.report.paragraph(&format!(
            "Under the strongest record the reduced model differs from the full one by {}. Half the time step changes it by {}.",
            describe(basis),
            describe(step)
        ));
        let errors =
            |found: Discrepancy| json!({ "displacement": found.displacement, "spectrum": found.spectrum });
        outcome.results.insert(
            "basis".into(),
            json!({ "vectors": reduced.size(), "frequencies_hz": hz, "discrepancy": errors(basis) }),
        );
        outcome.results.insert("half_step_change".into(), errors(step));
        add_energy(outcome, &response);

        let ductilities = response.ductilities();
        let Some(hinge) = (0..ductilities.len()).max_by(|&a, &b| ductilities[a].total_cmp(&ductilities[b]))
        else {
            return Ok(());
        };
        let (trace, name) = (reduced.hysteresis(motion, hinge)?, &self.structure.hinge_names[hinge]);
        let mut table = CsvWriter::new(&["time_s", "deformation", "force"]);
        (0..)
            .zip(&trace)
            .for_each(|(k, point)| table.row(&[], &[f64::from(k) * motion.step(), point[0], point[1]]));
        outcome.file("hysteresis.csv", table.finish());
        let [x, y] = [0, 1].map(|axis| Vec::from_iter(trace.iter().map(|point| point[axis])));
        let plot = Plot::new(&format!("Hinge {name}"), "Rotation or deformation", "Moment or force").line(
            "",
            Colour::Blue,
            &x,
            &y,
        );
        outcome.figure(
            "hysteresis",
            &plot,
            &format!("The most strained hinge, at a ductility of {}.", significant(ductilities[hinge], 3)),
        );
        Ok(())
    }
}

fn add_energy(outcome: &mut Outcome, response: &Response) {
    let energy = response.energy();
    let terms = [
        ("input", energy.input),
        ("hinges", energy.hinges),
        ("damping", energy.damping),
        ("kinetic", energy.kinetic),
        ("elastic", energy.elastic),
    ];
    let header = ["Energy put in", "In hinges", "Damped", "Kinetic", "Elastic", "Share unexplained"];
    let values = terms.iter().map(|term| significant(term.1, 4)).chain([significant(energy.imbalance(), 1)]);
    outcome.report.table(&header, &[values.collect()]);
    let named = terms.into_iter().chain([("imbalance", energy.imbalance())]);
    outcome.results.insert("energy".into(), named.map(|(name, value)| (name, json!(value))).collect());
}
