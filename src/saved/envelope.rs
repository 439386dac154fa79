//! The format's name, version and checksum, around the contents.

use std::sync::Arc;

use serde_json::{Value, json};

use super::coherence::is_coherent;
use super::convert::{Kept, load_node, store_node};
use super::stored;
use crate::base::Error;
use crate::record::{Edge, Exploration, History, KnownCore, Record};
use crate::spec::{Source, Spec};
use crate::weaken::{Diagnosis, Options, Problem};

const FORMAT: &str = "relent-exploration";
const VERSION: u64 = 2;

/// Of the contents with sorted keys and no spaces, so that reformatting the file does not damage it.
fn checksum(contents: &mut Value) -> String {
    contents.sort_all_objects();
    format!("{:08x}", crc32fast::hash(contents.to_string().as_bytes()))
}

/// Whether `text` is JSON, which a specification never is.
pub fn is_saved(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

pub fn to_saved(exploration: &Exploration) -> String {
    let Exploration {
        problem,
        record,
        history,
    } = exploration;
    sealed(json!(stored::Contents {
        spec: problem.spec.source().store(),
        traces: problem.traces.store(),
        options: problem.options.store(),
        nodes: (0..record.len())
            .map(|id| store_node(exploration, id))
            .collect(),
        edges: record
            .edges()
            .map(|(from, to, edge)| (from, to, edge.store()))
            .collect(),
        cores: record.cores.iter().map(|known| known.store()).collect(),
        diagnosis: record.diagnosis.as_ref().map(|diagnosis| diagnosis.store()),
        original_fouls: record.original_fouls,
        games: record.games,
        steps: record.steps,
        history: history.store(),
    }))
}

pub fn sealed(mut contents: Value) -> String {
    let checksum = checksum(&mut contents);
    format!(
        "{{\"format\": \"{FORMAT}\", \"version\": {VERSION}, \"checksum\": \"{checksum}\", \"contents\":\n{contents}\n}}\n"
    )
}

pub fn from_saved(file: &str, text: &str) -> Result<Exploration, Error> {
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::in_file(file, format!("this saved exploration is damaged: {cause}"))
    };
    let mut saved: Value = serde_json::from_str(text).map_err(|error| damaged(&error))?;
    match (saved["format"].as_str(), saved["version"].as_u64()) {
        (Some(FORMAT), Some(1..=VERSION)) => {}
        (Some(FORMAT), Some(newer)) if newer > VERSION => {
            let message = format!(
                "a newer Relent saved this, in format version {newer}; this one reads up to {VERSION}"
            );
            return Err(Error::in_file(file, message).with_help("upgrade Relent to open it"));
        }
        (Some(FORMAT), _) => return Err(damaged(&"it has no valid version")),
        _ => {
            return Err(Error::in_file(
                file,
                "this is neither a specification nor a saved exploration",
            ));
        }
    }
    let mut contents = saved["contents"].take();
    if saved["checksum"] != checksum(&mut contents) {
        return Err(damaged(&"its contents do not match its checksum"));
    }
    let contents = serde_json::from_value(contents).map_err(|error| damaged(&error))?;
    let exploration = load(contents)
        .transpose()
        .map_err(|error| damaged(&error.message()))?;
    exploration
        .filter(is_coherent)
        .ok_or_else(|| damaged(&"it refers to something that it does not hold"))
}

fn load(contents: stored::Contents) -> Option<Result<Exploration, Error>> {
    let mut record = Record::default();
    for node in contents.nodes {
        record.add(load_node(node)?);
    }
    for (from, to, edge) in contents.edges {
        let edge = Edge::load(edge).filter(|_| from.max(to) < record.len())?;
        record.link(from, to, edge);
    }
    record.cores = Vec::<KnownCore>::load(contents.cores)?
        .into_iter()
        .map(Arc::new)
        .collect();
    record.diagnosis = Option::<Diagnosis>::load(contents.diagnosis)?.map(Arc::new);
    (record.original_fouls, record.games, record.steps) =
        (contents.original_fouls, contents.games, contents.steps);
    let (source, history) = (
        Source::load(contents.spec)?,
        History::load(contents.history)?,
    );
    let (traces, options) = (
        Kept::load(contents.traces)?,
        Options::load(contents.options)?,
    );
    let spec = Spec::parse_with_imports(&source.name, &source.text, |path| {
        Ok(source.imports.get(path).cloned())
    });
    let spec = spec.and_then(|spec| spec.with_starts(source.from_every_start));
    let problem = spec.and_then(|spec| Problem::new(spec, traces, options));
    Some(problem.map(|problem| Exploration {
        problem: problem.into(),
        record,
        history,
    }))
}
