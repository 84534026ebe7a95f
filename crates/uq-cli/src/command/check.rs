use std::path::Path;

use crate::fault::Failure;
use crate::study::{Overrides, Study};
use crate::terminal;

pub fn check(path: &Path) -> Result<(), Failure> {
    let study = Study::load(path, Overrides::default())?;
    study.analysis.check()?;
    terminal::warn(&study.warnings);
    terminal::say(&format!("{}: no faults found", path.display()))?;
    terminal::say_facts(&study.facts())
}
