//! Vine copulas of modal parameters, on a chain and a truss.

mod chain;
mod compare;
mod figures;
mod ranks;
mod structures;
mod truss;

use anyhow::Result;

use super::{Findings, Settings};

pub const CITATION: &str = "S. Dubreuil, M. Salaün, E. Rodriguez and F. Petitjean, Construction and \
                            identification of a D-Vine model applied to the probability distribution of \
                            modal parameters in structural dynamics, Mechanical Systems and Signal \
                            Processing 98, 190-208, 2018.";

pub fn compute(settings: Settings, findings: &mut Findings) -> Result<()> {
    chain::compute(settings, findings)?;
    truss::compute(settings, findings)
}
