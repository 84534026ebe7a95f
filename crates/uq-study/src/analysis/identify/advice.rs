//! Signs that the model is biased, which dispersions cannot mend.

use rayon::prelude::*;
use uq_modal::{Dispersion, Mat, RandomModel};
use uq_stats::{BandPoint, Law};
use uq_validation::{Specimen, common_shift, score_of_band};

use crate::analysis::frf::FrfStudy;
use crate::analysis::measured::MeasuredCurves;
use crate::fault::Error;

const REMEDY: &str = "Use `analysis = \"update\"`, which removes the bias.";

/// A band whose score is above this share of the plain one's has told little.
const HARDLY_BETTER: f64 = 0.8;

/// An offset must be so many standard errors, and so large in `ln ω`.
const STANDARD_ERRORS: f64 = 3.0;
const LEAST_OFFSET: f64 = 0.01;

/// `band` is that of the identified `model` at `omega`.
pub fn on_bias(
    study: &FrfStudy,
    model: &RandomModel,
    measured: &[MeasuredCurves],
    omega: &[f64],
    band: &[BandPoint],
) -> Result<Vec<String>, Error> {
    let means: Vec<f64> = model.laws().iter().map(Law::mean).collect();
    let sum = model.model_at(&means).and_then(|mean| study.frf.modal_sum(&mean)).map_err(Error::other)?;
    let specimens: Vec<Specimen> =
        measured.iter().map(MeasuredCurves::to_specimen).collect::<Result<_, _>>()?;
    let mut warnings = Vec::new();

    let shifts: Vec<f64> = specimens.par_iter().map(|specimen| common_shift(&sum, specimen)).collect();
    if let Some(offset) = shared_offset(&shifts, model.dispersion()) {
        warnings.push(format!(
            "The specimens share an offset of {:+.1} % in frequency, which counts as scatter here and makes \
             the dispersions too large. {REMEDY}",
            100.0 * offset.exp_m1()
        ));
    }
    if let Some([ours, plain]) =
        score_of_band(&sum, omega, band, &specimens, study.sampling.banding.probability)
        && ours.interval_db > HARDLY_BETTER * plain.interval_db
    {
        warnings.push(format!(
            "The band is little or no better than the nominal curve ± {:.0} dB: its interval score is {:.0} \
             dB against {:.0} dB. The model may be biased. {REMEDY}",
            plain.width_db / 2.0,
            ours.interval_db,
            plain.interval_db
        ));
    }
    Ok(warnings)
}

fn shared_offset(shifts: &[f64], dispersion: Dispersion) -> Option<f64> {
    let count = shifts.len() as f64;
    let (means, centred) =
        uq_stats::centre(Mat::from_fn(shifts.len(), 1, |specimen, _| shifts[specimen]).as_ref());
    let standard_error = centred.norm_l2() / (count * (count - 1.0)).sqrt();
    // Random matrices themselves lower the low modes, by about half the square of their dispersions.
    let of_dispersion = (dispersion.mass.powi(2) + dispersion.stiffness.powi(2)) / 2.0;
    let allowed =
        LEAST_OFFSET.max(STANDARD_ERRORS * standard_error) + if means[0] < 0.0 { of_dispersion } else { 0.0 };
    (shifts.len() >= 3 && means[0].abs() > allowed).then_some(means[0])
}
