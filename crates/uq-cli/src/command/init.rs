use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use uq_study::{Error, Place};

use crate::output::Folder;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The kind of study.
    #[arg(value_parser = PossibleValuesParser::new(uq_study::analyses()))]
    analysis: String,
    /// The folder to write in.
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
}

pub fn init(arguments: &Arguments) -> Result<(), Error> {
    let mut files = Vec::new();
    for &(name, content) in uq_study::templates(&arguments.analysis).unwrap_or_default() {
        let target = arguments.folder.join(name);
        if target.symlink_metadata().is_err() {
            files.push((name.into(), content.into()));
        } else if !target.is_file() || std::fs::read(&target).ok().as_deref() != Some(content.as_bytes()) {
            return Err(Place::file(&target)
                .fault("this file exists and would be overwritten", "name an empty folder")
                .into());
        }
    }
    Folder::new(&arguments.folder, std::iter::empty())?.write(&files)?;
    let study = arguments.folder.join(format!("{}.toml", arguments.analysis));
    terminal::say(&format!("The study and its data are ready. Run it with:\n  uqdyn run {}", study.display()))
}
