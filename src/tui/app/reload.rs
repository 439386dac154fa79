//! Noticing that the file of a specification has changed, and carrying the problem over to what
//! the file then says.

use std::path::Path;
use std::time::SystemTime;

use crate::base::{Error, limits};
use crate::files;
use crate::record::Exploration;
use crate::spec::Spec;
use crate::trace::Trace;
use crate::weaken::Problem;

/// What tells that a file has been written to, without reading it.
#[derive(Clone, Copy, PartialEq)]
struct FileStamp {
    modified: SystemTime,
    size: u64,
}

impl FileStamp {
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        if !metadata.is_file() {
            return None;
        }
        Some(Self {
            modified: metadata.modified().ok()?,
            size: metadata.len(),
        })
    }
}

#[derive(Default)]
pub struct SpecWatcher {
    last_seen: Option<FileStamp>,
}

impl SpecWatcher {
    /// Looks at the file of `spec`. Returns whether it has been written to since the last look,
    /// and differs from `spec`.
    pub fn poll(&mut self, spec: &Spec) -> bool {
        let source = spec.source();
        let path = Path::new(&source.name);
        let Some(stamp) = FileStamp::of(path) else {
            return false;
        };
        // The first look reports nothing, because a saved or built-in problem may differ from the
        // file of its name all along.
        let is_written_to = self.last_seen.is_some_and(|before| before != stamp);
        self.last_seen = Some(stamp);
        is_written_to
            && files::read_text(path, limits::SPEC_BYTES).is_ok_and(|text| text != source.text)
    }
}

/// A new exploration of `problem`, with its specification read from disk again. The warnings on
/// the file, and whatever could not be carried over, go into `notes`.
pub fn reload(problem: Problem, notes: &mut Vec<String>) -> Result<Exploration, Error> {
    let old = &problem.spec;
    let source = old.source();
    let new =
        files::read_spec(Path::new(&source.name))?.with_every_start_if(source.from_every_start)?;
    notes.extend(new.warnings());

    let mut options = problem.options;
    options.keep = carry_over_guarantees(&options.keep, old, &new, notes);
    options.prefer = carry_over_guarantees(&options.prefer, old, &new, notes);
    options.ignore = carry_over_ignored(options.ignore, &new, notes);
    let mut traces = Vec::new();
    for trace in &problem.traces {
        traces.extend(carry_over_trace(trace, old, &new, notes)?);
    }
    Exploration::new(Problem::new(new, traces, options)?)
}

/// What the guarantees with these `names` in `old` are called in `new`.
fn carry_over_guarantees(
    names: &[String],
    old: &Spec,
    new: &Spec,
    notes: &mut Vec<String>,
) -> Vec<String> {
    let mut new_names = Vec::new();
    for name in names {
        match new.corresponding_name(old, name) {
            Some(new_name) => new_names.push(new_name),
            None => notes.push(format!("{name} is no longer there, and so has no priority")),
        }
    }
    new_names
}

/// Those of the ignored variables' `names` that `new` still declares.
fn carry_over_ignored(names: Vec<String>, new: &Spec, notes: &mut Vec<String>) -> Vec<String> {
    let mut still_declared = Vec::new();
    for name in names {
        let mut variables = new.variables().iter();
        if variables.any(|variable| without_subscripts(&variable.name) == without_subscripts(&name))
        {
            still_declared.push(name);
        } else {
            notes.push(format!("{name} is no longer there, and so is not ignored"));
        }
    }
    still_declared
}

/// `floor` for `floor[2]`.
fn without_subscripts(name: &str) -> &str {
    name.split_once('[').map_or(name, |(array, _)| array)
}

/// A trace over the variables of `old`, as a trace over those of `new`. It is written out and read
/// again, so that its columns are matched by name like those of any log.
fn carry_over_trace(
    trace: &Trace,
    old: &Spec,
    new: &Spec,
    notes: &mut Vec<String>,
) -> Result<Vec<Trace>, Error> {
    if old.variables() == new.variables() {
        return Ok(vec![trace.clone()]);
    }
    let csv = trace.to_csv(old.variables());
    Trace::parse_with_notes(new, &trace.name, &csv, notes)
}
