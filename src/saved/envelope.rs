//! The outside of a saved file: the format's name, its version, and a checksum of the contents.

use std::fmt::Display;

use serde_json::{Value, json};

use super::coherence::is_coherent;
use super::convert::LoadError;
use super::stored;
use crate::base::Error;
use crate::record::Exploration;

const FORMAT: &str = "relent-exploration";
const VERSION: u64 = 3;

/// Whether `text` looks like JSON, which a specification never does.
pub fn is_saved(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

/// The text of a saved file.
pub fn to_saved(exploration: &Exploration) -> String {
    in_envelope(json!(stored::Contents::from(exploration)))
}

/// The text of a file that holds `contents` under their checksum.
pub fn in_envelope(mut contents: Value) -> String {
    contents.sort_all_objects();
    let checksum = checksum(&contents);
    let header = format!(r#""format": "{FORMAT}", "version": {VERSION}, "checksum": "{checksum}""#);
    format!("{{{header}, \"contents\":\n{contents}\n}}\n")
}

/// Opens the text of a saved file, of this version or an earlier one. Errors name it as `file`.
pub fn from_saved(file: &str, text: &str) -> Result<Exploration, Error> {
    let mut envelope: Value = serde_json::from_str(text).map_err(|error| damaged(file, error))?;
    check_format_and_version(file, &envelope)?;

    let mut contents = envelope["contents"].take();
    contents.sort_all_objects();
    if envelope["checksum"] != checksum(&contents) {
        return Err(damaged(file, "its contents do not match its checksum"));
    }

    let contents: stored::Contents =
        serde_json::from_value(contents).map_err(|error| damaged(file, error))?;
    match Exploration::try_from(contents) {
        Ok(exploration) if is_coherent(&exploration) => Ok(exploration),
        Ok(_) | Err(LoadError::Incoherent) => Err(damaged(
            file,
            "it refers to something that it does not hold",
        )),
        Err(LoadError::InvalidProblem(error)) => Err(damaged(file, error.message())),
    }
}

fn check_format_and_version(file: &str, envelope: &Value) -> Result<(), Error> {
    if envelope["format"].as_str() != Some(FORMAT) {
        let message = "this is neither a specification nor a saved exploration";
        return Err(Error::in_file(file, message));
    }
    match envelope["version"].as_u64() {
        Some(1..=VERSION) => Ok(()),
        Some(0) | None => Err(damaged(file, "it has no valid version")),
        Some(newer) => {
            let message = format!(
                "a newer Relent saved this, in format version {newer}; \
                 this one reads up to {VERSION}"
            );
            Err(Error::in_file(file, message).with_help("upgrade Relent to open it"))
        }
    }
}

/// The CRC-32 of the contents, written with no spaces. Their keys must have been sorted, so that a
/// file which has only been reformatted still opens.
fn checksum(sorted_contents: &Value) -> String {
    let text = sorted_contents.to_string();
    format!("{:08x}", crc32fast::hash(text.as_bytes()))
}

fn damaged(file: &str, reason: impl Display) -> Error {
    Error::in_file(file, format!("this saved exploration is damaged: {reason}"))
}
