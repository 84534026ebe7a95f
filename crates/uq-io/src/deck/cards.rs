//! The keyword cards of a deck, with its included files in their places.

use crate::error::quoted;
use crate::{Error, decode_text};

/// Real decks nest two or three deep; more is a file that includes itself.
const MAX_DEPTH: usize = 10;

/// The most files that one deck may include.
const MAX_INCLUDES: usize = 1000;

/// Gives the bytes of an included file.
pub(super) type Include<'a> = dyn FnMut(&str) -> Result<Vec<u8>, Error> + 'a;

/// A keyword line. CalculiX ignores blanks and letter case, so both are gone but in file names.
pub(super) struct Keyword {
    pub name: String,
    parameters: Vec<(String, String)>,
}

impl Keyword {
    fn parse(line: &str) -> Self {
        let mut fields = line.trim_start_matches('*').split(',');
        let name = plain(fields.next().unwrap_or(""));
        let parameter = |field: &str| {
            let (key, value) = field.split_once('=').unwrap_or((field, ""));
            let key = plain(key);
            let value = if key == "INPUT" { value.trim().trim_matches('"').into() } else { plain(value) };
            (key, value)
        };
        Self { name, parameters: fields.map(parameter).collect() }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.parameters.iter().find(|parameter| parameter.0 == key).map(|parameter| parameter.1.as_str())
    }
}

pub(super) enum Line<'a> {
    Keyword(Keyword),
    /// The fields that are not empty.
    Data(&'a [&'a str]),
}

pub(super) fn plain(text: &str) -> String {
    text.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_ascii_uppercase()).collect()
}

/// Walks through a deck and the files that it includes.
pub(super) struct Cards<'a, 'b> {
    include: &'a mut Include<'b>,
    included: usize,
}

impl<'a, 'b> Cards<'a, 'b> {
    pub fn new(include: &'a mut Include<'b>) -> Self {
        Self { include, included: 0 }
    }

    /// Hands each line to `take`, whose error is the cause of a fault at that line.
    pub fn read(
        &mut self,
        bytes: &[u8],
        depth: usize,
        take: &mut dyn FnMut(Line<'_>) -> Result<(), String>,
    ) -> Result<(), Error> {
        let text = decode_text(bytes)?;
        for (number, line) in (1..).zip(text.lines().map(str::trim)) {
            if line.is_empty() || line.starts_with("**") {
                continue;
            }
            let fault = |cause: String| Error::new(number, cause, "keep the deck as CalculiX ran it");
            if !line.starts_with('*') {
                let fields: Vec<&str> = line.split(',').map(str::trim).filter(|f| !f.is_empty()).collect();
                take(Line::Data(&fields)).map_err(fault)?;
                continue;
            }
            let keyword = Keyword::parse(line);
            if keyword.name != "INCLUDE" {
                take(Line::Keyword(keyword)).map_err(fault)?;
                continue;
            }
            let name = keyword.get("INPUT").ok_or_else(|| fault("*INCLUDE names no file".into()))?;
            self.included += 1;
            if depth == MAX_DEPTH || self.included > MAX_INCLUDES {
                return Err(fault(format!("too many files are included, at {}", quoted(name))));
            }
            let outcome = (self.include)(name).and_then(|bytes| self.read(&bytes, depth + 1, take));
            outcome.map_err(|error| {
                let place = error.line.map_or(String::new(), |line| format!(", line {line}"));
                fault(format!("in {}{place}: {}", quoted(name), error.cause))
            })?;
        }
        Ok(())
    }
}
