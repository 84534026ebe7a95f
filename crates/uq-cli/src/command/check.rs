use std::path::Path;

use crate::fault::Failure;
use crate::study::{Overrides, Study};
use crate::terminal;

pub fn check(path: &Path) -> Result<(), Failure> {
    let study = Study::load(path, Overrides::default())?;
    study.analysis.check()?;
    let findings = study.analysis.check_model()?;
    terminal::warn(&study.warnings);
    terminal::warn(&findings.warnings);
    terminal::say(&format!("{}: no faults found", path.display()))?;
    let mut facts = study.facts();
    let Some(model) = findings.model else { return terminal::say_facts(&facts) };
    facts.extend(model.facts());
    terminal::say_facts(&facts)?;
    let (header, rows) = model.rows(6);
    terminal::say("")?;
    terminal::say_table(&header, &rows)
}
