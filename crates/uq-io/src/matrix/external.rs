//! The rows of a Nastran external superelement.

use super::bulk_data::for_cards;
use crate::error::quoted;
use crate::{Error, decode_text};

/// The label of each row of an external superelement's matrices, from the `EXTRN` card of its punch file.
/// A scalar point has the direction 0. It is empty if there is no such card.
///
/// ```
/// let labels = uq_io::read_external_labels(b"EXTRN,3,126,9001,0\n")?;
/// assert_eq!(labels, ["3.1", "3.2", "3.6", "9001.0"]);
/// # Ok::<(), uq_io::Error>(())
/// ```
///
/// # Errors
///
/// If the card holds anything but pairs of a point and its directions.
pub fn read_external_labels(bytes: &[u8]) -> Result<Vec<String>, Error> {
    let mut labels = Vec::new();
    for_cards(&decode_text(bytes)?, "EXTRN", |card| {
        for pair in card.chunks(2).filter(|pair| !pair[0].0.is_empty()) {
            let (point, line) = &pair[0];
            let directions =
                pair.get(1).map(|field| field.0.as_str()).filter(|text| !text.is_empty()).unwrap_or("0");
            if point.parse::<u64>().is_err() || !directions.chars().all(|digit| ('0'..='6').contains(&digit))
            {
                let cause =
                    format!("{} is not a point and its directions", quoted(&format!("{point} {directions}")));
                return Err(Error::new(*line, cause, "give the labels in a file of their own"));
            }
            labels.extend(directions.chars().map(|direction| format!("{point}.{direction}")));
        }
        Ok(())
    })?;
    Ok(labels)
}
