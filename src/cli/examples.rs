//! `relent examples`: writes the built-in examples to a folder.

use std::path::Path;

use super::console::print;
use super::{Exit, Outcome};
use crate::files::{self, EXAMPLES, IfExists};
use crate::present::tables;

pub fn run(folder: &Path, if_exists: IfExists) -> Outcome {
    let mut outputs = Vec::new();
    for example in &EXAMPLES {
        let stem = folder.join(example.name);
        outputs.push((stem.with_extension(example.extension), example.spec));
        outputs.push((stem.with_extension("csv"), example.trace));
        if let Some(settings) = example.settings {
            outputs.push((stem.with_extension("relent.toml"), settings));
        }
    }
    // If one name is taken, nothing is written.
    for (path, _) in &outputs {
        files::check_free(path, if_exists)?;
    }
    for (path, text) in &outputs {
        files::write(path, text, if_exists)?;
        print(&format!("{}\n", tables::path(path)))?;
    }
    Ok(Exit::Yes)
}
