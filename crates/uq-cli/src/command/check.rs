use std::path::Path;

use uq_study::{Document, Error, Overrides, Study};

use crate::terminal;

pub fn check(path: &Path) -> Result<(), Error> {
    let study = Study::read(&Document::open(path)?, Overrides::default())?;
    let findings = study.check()?;
    terminal::warn(study.warnings());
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
