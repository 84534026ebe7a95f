/// A fault in a file: where it is, what is wrong and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}; {remedy}", line.map_or(String::new(), |line| format!("line {line}: ")))]
#[non_exhaustive]
pub struct Error {
    /// The line, from 1, if the fault has one.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
    /// The sort of fault, for a program that can offer a remedy of its own.
    pub kind: ErrorKind,
}

/// The sort of an [`Error`]. Match on this, since the words of a message may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The content breaks the rules of its format, or is not what was asked for.
    Invalid,
    /// The file is damaged or cut short.
    Damaged,
    /// The file is past one of the [`limits`](crate::limits).
    TooLarge,
    /// No column, curve, channel or matrix has the name that was given.
    NotFound,
    /// Several have, or there are several and no name was given.
    Ambiguous,
    /// A record states no unit, and none was given.
    UnitMissing,
    /// A record states no time step, and none was given.
    StepMissing,
    /// A unit is not known.
    UnknownUnit,
}

impl Error {
    /// A fault that a reader built on this crate found, at a line from 1.
    pub fn new(line: impl Into<Option<usize>>, cause: impl ToString, remedy: impl ToString) -> Self {
        Self {
            line: line.into(),
            cause: cause.to_string(),
            remedy: remedy.to_string(),
            kind: ErrorKind::Invalid,
        }
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn damaged(how: &str) -> Self {
        Self::new(None, format!("the file is damaged or cut short: {how}"), "export or copy it again")
            .of_kind(ErrorKind::Damaged)
    }
}

/// A piece of a user's file, short and printable, for a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { '?' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

/// The first few names of a list, for a message.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(12).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.next().is_some() { " and more" } else { "" }
}
