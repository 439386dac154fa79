//! The saved exploration: one self-contained JSON file. `docs/formats.md` describes it.
//!
//! Every release must open every earlier version, so the types reached from [`Contents`] may gain only fields that
//! have defaults. Any other change needs a new version and a migration. `tests/fixtures` keeps a file of each version.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::decisions::History;
use super::diagnosis::Diagnosis;
use super::exploration::Exploration;
use super::problem::{Options, Problem};
use super::record::{Edge, KnownCore, Node, NodeId, Record, Task};
use crate::error::Error;
use crate::spectra::{Source, Spec};
use crate::trace::Trace;

const FORMAT: &str = "relent-exploration";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Contents {
    spec: Source,
    traces: Vec<Trace>,
    options: Options,
    nodes: Vec<Node>,
    edges: Vec<(NodeId, NodeId, Edge)>,
    cores: Vec<Arc<KnownCore>>,
    diagnosis: Option<Arc<Diagnosis>>,
    original_fouls: Option<bool>,
    games: usize,
    steps: usize,
    history: History,
}

/// Of the contents with sorted keys and no spaces, so that reformatting the file does not damage it.
fn checksum(contents: &mut Value) -> String {
    contents.sort_all_objects();
    format!("{:08x}", crc32fast::hash(contents.to_string().as_bytes()))
}

impl Contents {
    /// Whether every position points at something.
    fn is_coherent(&self, problem: &Problem) -> bool {
        let (nodes, constraints) = (self.nodes.len(), problem.spec.constraints().len());
        let is_sound = |node: &Node| {
            node.candidate.lost.keys().chain(node.formulas.keys()).all(|&index| index < constraints)
                && node
                    .candidate
                    .parts()
                    .flat_map(|part| part.1.guards)
                    .all(|guard| guard.variable < problem.spec.variables().len())
                && node.core.is_none_or(|core| core < self.cores.len())
                && node.adaptation.iter().flat_map(|a| a.matched_by.iter().chain([&a.family])).all(|&id| id < nodes)
                && !matches!(node.task, Some(Task::Recover { family, .. }) if family >= nodes)
        };
        let History { current, done, undone } = &self.history;
        nodes > 0
            && self.nodes.iter().all(is_sound)
            && self.edges.iter().all(|&(from, to, _)| from.max(to) < nodes)
            && self
                .cores
                .iter()
                .all(|known| known.under < nodes && known.core.guarantees.iter().all(|&index| index < constraints))
            && self.diagnosis.iter().all(|diagnosis| diagnosis.wordings.len() == constraints)
            && done.iter().chain(undone).map(|pair| &pair.1).chain([current]).all(|decisions| {
                decisions.keep.iter().chain(&decisions.prefer).all(|&index| index < constraints)
                    && decisions.chosen.is_none_or(|id| id < nodes)
            })
    }
}

impl Exploration {
    /// Whether `text` is JSON, which a specification never is.
    pub fn is_saved(text: &str) -> bool {
        text.trim_start().starts_with('{')
    }

    pub fn to_json(&self) -> String {
        let Self { problem, record, history } = self;
        let mut contents = json!(Contents {
            spec: problem.spec.source().clone(),
            traces: problem.traces.clone(),
            options: problem.options.clone(),
            nodes: record.nodes().map(|(_, node)| node.clone()).collect(),
            edges: record.edges().map(|(from, to, edge)| (from, to, edge.clone())).collect(),
            cores: record.cores.clone(),
            diagnosis: record.diagnosis.clone(),
            original_fouls: record.original_fouls,
            games: record.games,
            steps: record.steps,
            history: history.clone(),
        });
        let checksum = checksum(&mut contents);
        format!(
            "{{\"format\": \"{FORMAT}\", \"version\": {VERSION}, \"checksum\": \"{checksum}\", \"contents\":\n{contents}\n}}\n"
        )
    }

    pub fn from_json(file: &str, text: &str) -> Result<Self, Error> {
        let damaged =
            |cause: &dyn std::fmt::Display| Error::in_file(file, format!("this saved exploration is damaged: {cause}"));
        let mut saved: Value = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        match (saved["format"].as_str(), saved["version"].as_u64()) {
            (Some(FORMAT), Some(VERSION)) => {}
            (Some(FORMAT), Some(newer)) if newer > VERSION => {
                let message =
                    format!("a newer Relent saved this, in format version {newer}; this one reads up to {VERSION}");
                return Err(Error::in_file(file, message).with_help("upgrade Relent to open it"));
            }
            (Some(FORMAT), _) => return Err(damaged(&"it has no valid version")),
            _ => return Err(Error::in_file(file, "this is neither a specification nor a saved exploration")),
        }
        let mut contents = saved["contents"].take();
        if saved["checksum"] != checksum(&mut contents) {
            return Err(damaged(&"its contents do not match its checksum"));
        }
        let mut contents: Contents = serde_json::from_value(contents).map_err(|error| damaged(&error))?;
        let problem = Problem::new(
            Spec::from_source(&contents.spec)?,
            std::mem::take(&mut contents.traces),
            contents.options.clone(),
        )?;
        if !contents.is_coherent(&problem) {
            return Err(damaged(&"it refers to something that it does not hold"));
        }
        let Contents { nodes, edges, cores, diagnosis, original_fouls, games, steps, history, .. } = contents;
        let mut record = Record { cores, diagnosis, original_fouls, games, steps, ..Record::default() };
        nodes.into_iter().for_each(|node| _ = record.add(node));
        edges.into_iter().for_each(|(from, to, edge)| record.link(from, to, edge));
        Ok(Self { problem: problem.into(), record, history })
    }
}
