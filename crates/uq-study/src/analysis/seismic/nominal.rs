//! What the nominal structure shows under the strongest record: its loop, and the errors of the basis,
//! the time step and the iteration.

use std::f64::consts::TAU;

use serde_json::{Value as Json, json};
use uq_nonlinear::{Discrepancy, Error, ReducedFrame, Response};
use uq_report::{Colour, Plot, significant};

use super::SeismicStudy;
use crate::outcome::Results;
use crate::outcome::bands::series;
use crate::table::Table;
use crate::text::{counted, percent};

pub const HYSTERESIS: &str = "hysteresis.csv";

impl SeismicStudy {
    /// `basis` is how far the reduced model lies from the full one.
    pub(super) fn add_nominal(
        &self,
        results: &mut Results,
        reduced: &ReducedFrame,
        basis: Discrepancy,
    ) -> Result<(), Error> {
        let motion = self.records.strongest();
        let response = reduced.respond(motion)?;
        let step =
            Discrepancy::between(&response, &reduced.respond(&motion.subdivided(2)?)?, &self.measures)?;
        let hz: Vec<f64> = reduced.omega().iter().map(|omega| omega / TAU).collect();
        self.advise(results, hz[0], basis, step);

        results.fact(
            "Basis",
            format!("{}, first mode at {} Hz", counted(reduced.size(), "vector"), significant(hz[0], 4)),
        );
        results.report.heading("The nominal structure");
        results.report.paragraph(&format!(
            "Under the strongest record the reduced model differs from the full one by {}. Half the time \
             step changes it by {}.",
            describe(basis),
            describe(step)
        ));
        results.set(
            "basis",
            json!({ "vectors": reduced.size(), "frequencies_hz": hz, "discrepancy": to_json(basis) }),
        );
        results.set("half_step_change", to_json(step));
        add_energy(results, &response);
        self.add_hysteresis(results, reduced, &response)
    }

    fn advise(&self, results: &mut Results, first_hz: f64, basis: Discrepancy, step: Discrepancy) {
        if first_hz < 0.05 {
            let period = significant(first_hz.recip(), 3);
            results.warn(format!(
                "The first mode's period is {period} s, longer than any building's. Check the units of \
                 stiffness and mass."
            ));
        }
        if basis.displacement > self.tolerance.displacement || basis.spectrum > self.tolerance.spectrum {
            results.warn(format!(
                "The basis misses its tolerance: it differs from the full model by {}. Keep more modes, or \
                 take `basis = \"complete\"`.",
                describe(basis)
            ));
        }
        if step.displacement > 0.05 || step.spectrum > 0.1 {
            results.warn(format!(
                "Half the time step changes the nominal response by {}. Lower `time_step`.",
                describe(step)
            ));
        }
    }

    fn add_hysteresis(
        &self,
        results: &mut Results,
        reduced: &ReducedFrame,
        response: &Response,
    ) -> Result<(), Error> {
        let ductilities = response.ductilities();
        let most_strained = (0..ductilities.len()).max_by(|&a, &b| ductilities[a].total_cmp(&ductilities[b]));
        let Some(hinge) = most_strained else { return Ok(()) };
        let motion = self.records.strongest();
        let trace = reduced.hysteresis(motion, hinge)?;

        let mut table = Table::new(&[], &["time_s", "deformation", "force"]);
        for (step, point) in trace.iter().enumerate() {
            table.push(&[], &[step as f64 * motion.step(), point[0], point[1]]);
        }
        results.table(HYSTERESIS, table);
        let plot = Plot::new(
            &format!("Hinge {}", self.structure.hinge_names[hinge]),
            "Rotation or deformation",
            "Moment or force",
        )
        .line("", Colour::Blue, &series(&trace, |point| point[0]), &series(&trace, |point| point[1]));
        let caption =
            format!("The most strained hinge, at a ductility of {}.", significant(ductilities[hinge], 3));
        results.plot("hysteresis", &plot, &caption);
        Ok(())
    }
}

fn describe(found: Discrepancy) -> String {
    format!(
        "{} in displacement and {} in the spectra",
        percent(found.displacement, 2),
        percent(found.spectrum, 2)
    )
}

fn to_json(found: Discrepancy) -> Json {
    json!({ "displacement": found.displacement, "spectrum": found.spectrum })
}

fn add_energy(results: &mut Results, response: &Response) {
    let energy = response.energy();
    let terms = [energy.input, energy.hinges, energy.damping, energy.kinetic, energy.elastic];
    let mut row = terms.map(|term| significant(term, 4)).to_vec();
    row.push(significant(energy.imbalance(), 1));
    results
        .report
        .table(&["Energy put in", "In hinges", "Damped", "Kinetic", "Elastic", "Share unexplained"], &[row]);
    let summarised = json!({
        "input": energy.input,
        "hinges": energy.hinges,
        "damping": energy.damping,
        "kinetic": energy.kinetic,
        "elastic": energy.elastic,
        "imbalance": energy.imbalance(),
    });
    results.set("energy", summarised);
}
