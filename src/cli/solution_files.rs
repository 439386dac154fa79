//! Naming and writing the files of solutions.

use std::path::{Path, PathBuf};

use crate::base::Error;
use crate::files::{self, IfExists};
use crate::record::{Exploration, NodeId};
use crate::spec::Spec;

/// Writes `solution-1`, `solution-2` and so on into `folder`, and returns their paths. With
/// [`IfExists::Replace`], further solutions of an earlier run are then removed, so that the folder
/// holds one result.
pub fn write_solutions(
    exploration: &Exploration,
    folder: &Path,
    if_exists: IfExists,
) -> Result<Vec<PathBuf>, Error> {
    let spec = &exploration.problem.spec;
    let mut written = Vec::new();
    for solution in exploration.view().solutions() {
        let Some(adaptation) = exploration.record.adaptation(solution) else {
            continue;
        };
        let number = written.len() + 1;
        let path = folder.join(format!("solution-{number}.{}", spec.extension()));
        files::write_solution(spec, &adaptation.text, &path, if_exists)?;
        written.push(path);
    }

    if if_exists == IfExists::Replace && !written.is_empty() {
        for path in files::earlier_solutions(folder) {
            if !written.contains(&path) {
                std::fs::remove_file(&path)
                    .map_err(|cause| files::io_error(&path, "remove it", &cause))?;
            }
        }
    }
    Ok(written)
}

/// Writes the solution that a running system goes on under to a new file in `folder`, and returns
/// its path.
pub fn write_adopted_solution(
    exploration: &Exploration,
    solution: NodeId,
    folder: &Path,
) -> Result<PathBuf, Error> {
    let spec = &exploration.problem.spec;
    let adaptation = exploration.record.adaptation(solution);
    let text = adaptation.map_or("", |adaptation| &adaptation.text);
    let path = next_numbered_path(folder, spec, "adapted", spec.extension());
    files::write_solution(spec, text, &path, IfExists::Refuse)?;
    Ok(path)
}

/// The first path `SPEC-kind-N.extension` in `folder` that is free, so that no run replaces the
/// file of another.
pub fn next_numbered_path(folder: &Path, spec: &Spec, kind: &str, extension: &str) -> PathBuf {
    let stem = files::stem_of(spec);
    let name = files::free_name(folder, |number| {
        format!("{stem}-{kind}-{number}.{extension}")
    });
    folder.join(name)
}
