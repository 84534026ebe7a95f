//! How an error is shown.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use uq_study::{Error, Fault, Place};

use crate::terminal;

const MOST_SHOWN: usize = 50;

/// Shows it, and returns the exit status: 2 for bad usage or input, and 1 for anything else.
pub fn report(error: &Error) -> u8 {
    match error {
        Error::Input(faults) => {
            for fault in faults.iter().take(MOST_SHOWN) {
                terminal::complain(&format!("{}\n", render(fault)));
            }
            if faults.len() > MOST_SHOWN {
                terminal::complain(&format!("and {} more faults", faults.len() - MOST_SHOWN));
            }
            return 2;
        }
        Error::Stopped { saved, .. } => {
            terminal::complain(&format!(
                "error: stopped by a signal, with {saved} samples saved; add --resume to go on"
            ));
        }
        _ => terminal::complain(&format!("error: {error}")),
    }
    1
}

fn render(fault: &Fault) -> String {
    let title = Group::with_title(Level::ERROR.primary_title(&fault.cause));
    let located = match &fault.place {
        Place::Study(source, span) => {
            // A table's span may cover many lines; its first is enough.
            let end = source.text[span.clone()].find('\n').map_or(span.end, |length| span.start + length);
            let snippet = Snippet::source(&source.text).path(source.path.to_string_lossy());
            title.element(snippet.annotation(AnnotationKind::Primary.span(span.start..end)))
        }
        Place::File(path, Some(line)) => title.element(Origin::path(path.to_string_lossy()).line(*line)),
        Place::File(path, None) => title.element(Origin::path(path.to_string_lossy())),
        _ => title,
    };
    Renderer::plain().render(&[located.element(Level::HELP.message(&fault.remedy))])
}
