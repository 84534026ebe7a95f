//! Whether the gravity that a study leaves out would matter.

use uq_nonlinear::{Error, Leaning, SymmetricMatrix};
use uq_report::significant;

use super::SeismicStudy;
use super::gravity::Gravity;
use super::structure::Structure;
use crate::outcome::Results;

/// Eurocode 8 lets the P-delta effect be left out up to this stability coefficient.
const NEGLIGIBLE: f64 = 0.1;

impl SeismicStudy {
    pub(super) fn add_stability(&self, results: &mut Results) {
        let gravity = &self.structure.gravity;
        results.set("gravity", matches!(gravity, Gravity::Included(_)));
        let Gravity::LeftOut(geometric) = gravity else { return };
        let scale = self.fragility.largest_scale();
        let coefficient = match self.stability_coefficient(geometric.as_ref(), scale) {
            Ok(Some(coefficient)) => coefficient,
            Ok(None) => {
                results.fact("Stability", "unknown: without `drifts`, nothing tells whether gravity matters");
                return;
            }
            Err(error) => {
                results.warn(format!(
                    "Gravity is left out, and whether it matters could not be found: {error}."
                ));
                return;
            }
        };
        results.set("stability_coefficient", coefficient);
        let found = format!("{} at scale {scale}", significant(coefficient, 3));
        results.fact("Stability", format!("a coefficient of {found}"));
        if coefficient > NEGLIGIBLE {
            let matrix =
                if geometric.is_some() { "" } else { ", and give `geometric_stiffness` in `[model]`" };
            results.warn(format!(
                "Gravity is left out, but the stability coefficient reaches {found}, and the P-delta effect \
                 matters above {NEGLIGIBLE}. Drifts and the probability of collapse may be far too low. Set \
                 `gravity = true` in `[seismic]`{matrix}."
            ));
        }
    }

    /// The geometric stiffness gives a mean over the storeys, in which only the drifts show a weak one.
    fn stability_coefficient(
        &self,
        geometric: Option<&SymmetricMatrix>,
        scale: f64,
    ) -> Result<Option<f64>, Error> {
        let Structure { frame, floors, drifts, .. } = &self.structure;
        let gauges = floors.len()..floors.len() + drifts.len();
        let by_storey = (!drifts.is_empty()).then_some(Leaning::Drifts(gauges, self.records.gravity));
        let leanings = geometric.map(Leaning::Stiffness).into_iter().chain(by_storey);
        let found =
            leanings.map(|leaning| frame.stability_coefficient(&leaning, &self.records.motions, scale));
        Ok(found.collect::<Result<Vec<f64>, _>>()?.into_iter().reduce(f64::max))
    }
}
