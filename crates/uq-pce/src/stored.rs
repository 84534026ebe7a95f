//! The envelope of stored models.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::Error;

const VERSION: u64 = 1;

pub(crate) fn write(kind: &str, model: &impl Serialize) -> String {
    format!("{}\n", json!({ "format": kind, "format_version": VERSION, "model": model }))
}

pub(crate) fn read<T: DeserializeOwned>(kind: &str, text: &str) -> Result<T, Error> {
    let fault = |error: serde_json::Error| Error::Stored(error.to_string());
    let root: Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(fault)?;
    if root["format"] != kind {
        return Err(Error::Stored(format!("its `format` is {}, not \"{kind}\"", root["format"])));
    } else if root["format_version"] != VERSION {
        return Err(Error::Stored(format!(
            "its version is {}, but this release reads {VERSION}",
            root["format_version"]
        )));
    }
    T::deserialize(&root["model"]).map_err(fault)
}
