//! Dataset 55: a mode at nodes.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use uq_linalg::c64;

use super::{AGAIN, Lines};
use crate::error::listed;
use crate::{Error, ErrorKind};

/// A normal or complex mode.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// The undamped natural frequency.
    pub frequency_hz: f64,
    /// The viscous damping ratio.
    pub damping_ratio: f64,
    /// What the shape is multiplied by to have unit modal mass: `1 / √m`, or `√(2 i ω_d / A)` for a
    /// complex mode with the modal constant `A`. `None` if the file gives neither.
    pub scale: Option<c64>,
    /// The node numbers.
    pub nodes: Vec<i64>,
    /// The values of each node in turn: three, or six with the rotations.
    pub shape: Vec<c64>,
    /// The number of its load case.
    pub load_case: i64,
    /// Its number within that.
    pub number: i64,
    /// The pole of a complex mode.
    pub(crate) pole: Option<c64>,
}

impl Mode {
    /// `None` for anything else, such as stresses or a static solution.
    pub(super) fn read(lines: &mut Lines<'_>, warnings: &mut Vec<String>) -> Result<Option<Self>, Error> {
        (0..5).try_for_each(|_| lines.line().map(drop))?;
        let [_, analysis, _, quantity, precision, per_node] = lines.record()?;
        let is_motion = [0.0, 1.0, 8.0, 11.0, 12.0].contains(&quantity) && [3.0, 6.0].contains(&per_node);
        if !is_motion || ![2.0, 3.0, 7.0].contains(&analysis.abs()) {
            return lines.skip_dataset().map(|()| None);
        }
        // The counts of the integers and the reals come first.
        let mut integers = lines.line().and_then(|line| lines.numbers(&line))?;
        integers.resize(4, 0.0);
        let mut constants = lines.line().and_then(|line| lines.numbers(&line))?;
        constants.resize(6, 0.0);
        let start = lines.number;
        let mut mode = Self {
            frequency_hz: constants[0],
            damping_ratio: 0.0,
            scale: None,
            nodes: Vec::new(),
            shape: Vec::new(),
            load_case: integers[2] as i64,
            number: integers[3] as i64,
            pole: None,
        };
        if analysis == 2.0 {
            mode.scale = (constants[1] > 0.0).then(|| c64::from(constants[1].sqrt().recip()));
            mode.damping_ratio = damping_ratio(constants[2], constants[3], warnings);
        } else {
            let pole = c64::new(constants[0], constants[1]);
            let modal_a = c64::new(constants[2], constants[3]);
            mode.scale = (modal_a != c64::ZERO).then(|| (c64::new(0.0, 2.0 * pole.im) / modal_a).sqrt());
            mode.damping_ratio = pole.re.abs() / pole.norm().max(f64::MIN_POSITIVE);
            mode.frequency_hz = pole.norm() / TAU;
            mode.pole = Some(pole);
        }
        let mut numbers = Vec::new();
        while let Some(line) = lines.inside()? {
            numbers.extend(lines.numbers(&line)?);
        }
        let parts = 1 + usize::from(precision > 4.5);
        let records = numbers.chunks(1 + parts * per_node as usize);
        if records.clone().any(|record| record.len() <= parts * per_node as usize || record[0].fract() != 0.0)
        {
            return Err(Error::new(
                start,
                format!("the mode does not have {per_node} values at every node"),
                AGAIN,
            ));
        }
        for record in records {
            mode.nodes.push(record[0] as i64);
            mode.shape.extend(
                record[1..]
                    .chunks(parts)
                    .map(|value| c64::new(value[0], value.get(1).copied().unwrap_or(0.0))),
            );
        }
        Ok(Some(mode))
    }
}

/// The format does not say whether its viscous and its hysteretic damping add.
fn damping_ratio(viscous: f64, hysteretic: f64, warnings: &mut Vec<String>) -> f64 {
    if viscous == 0.0 || hysteretic == 0.0 {
        return viscous + hysteretic / 2.0;
    }
    let is_like = |factor: f64| (hysteretic / (factor * viscous) - 1.0).abs() < 1e-3;
    if is_like(2.0) || is_like(1.0) {
        warnings.push("its hysteretic damping repeats its viscous damping, which is taken once".into());
        return viscous;
    }
    warnings.push("its modes have a viscous and a hysteretic damping, which are added".into());
    viscous + hysteretic / 2.0
}

/// The modes of one load case, with one of each pair of conjugates.
pub(crate) fn distinct<'a>(modes: &'a [Mode], warnings: &mut Vec<String>) -> Result<Vec<&'a Mode>, Error> {
    let mut upper: Vec<c64> =
        modes.iter().filter_map(|mode| mode.pole).filter(|pole| pole.im > 0.0).collect();
    upper.sort_by(|a, b| a.im.total_cmp(&b.im));
    let is_conjugate = |mode: &Mode| {
        let Some(pole) = mode.pole.filter(|pole| pole.im < 0.0) else { return false };
        let tolerance = 1e-4 * pole.norm();
        let nearby = &upper[upper.partition_point(|other| other.im < -pole.im - tolerance)..];
        nearby.iter().take(8).any(|other| (other - pole.conj()).norm() <= tolerance)
    };
    let kept: Vec<&Mode> = modes.iter().filter(|mode| !is_conjugate(mode)).collect();

    let cases: BTreeSet<i64> = kept.iter().map(|mode| mode.load_case).collect();
    let numbers: BTreeSet<i64> = kept.iter().map(|mode| mode.number).collect();
    if cases.len() > 1 && numbers.len() < kept.len() {
        let names: Vec<String> = cases.iter().map(i64::to_string).collect();
        let cause = format!("the modes are those of several load cases: {}", listed(&names));
        return Err(Error::new(None, cause, "export one load case").of_kind(ErrorKind::Ambiguous));
    }
    // Some programs give each mode a load case of its own.
    if (2..kept.len()).contains(&cases.len()) {
        warnings.push(
            "its modes are numbered through several load cases, and are taken for one structure's".into(),
        );
    }
    Ok(kept)
}
