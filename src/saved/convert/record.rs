//! Saves and opens the graph of the search.

use std::collections::BTreeMap;

use super::labels::load_conservative;
use super::weakening::{load_candidate, store_candidate};
use super::{convert_all, to_ids, to_positions, try_convert_all};
use crate::base::Stop;
use crate::record::{
    Adaptation, Edge, Event, Exploration, Family, KnownCore, Node, NodeId, Record, Redundancy,
    Rejection, Task, Title,
};
use crate::saved::coherence::Incoherent;
use crate::saved::stored;
use crate::saved::words::Word;
use crate::spec::ConstraintId;
use crate::weaken::Operator;

pub fn store_nodes(exploration: &Exploration) -> Vec<stored::Node> {
    let ids = exploration.record.node_ids();
    ids.map(|id| store_node(exploration, id)).collect()
}

pub fn store_edges(record: &Record) -> Vec<(usize, usize, stored::Edge)> {
    let links = record.links();
    links
        .map(|link| (link.parent.index(), link.child.index(), link.edge.into()))
        .collect()
}

/// A record that has the graph and nothing else.
pub fn load_graph(
    nodes: Vec<stored::Node>,
    edges: Vec<(usize, usize, stored::Edge)>,
) -> Result<Record, Incoherent> {
    let mut record = Record::default();
    for node in nodes {
        record.add(node.try_into()?);
    }
    for (parent, child, edge) in edges {
        // This cannot wait for `coherence`, because linking a node that is not there would panic.
        if parent >= record.len() || child >= record.len() {
            return Err(Incoherent);
        }
        record.link(NodeId::new(parent), NodeId::new(child), edge.try_into()?);
    }
    Ok(record)
}

/// This needs the whole exploration, to put the node's title and event into words.
fn store_node(exploration: &Exploration, id: NodeId) -> stored::Node {
    let node = exploration.record.node(id);
    let mut formulas = BTreeMap::new();
    for (constraint, wordings) in &node.formulas {
        formulas.insert(constraint.index(), convert_all(wordings));
    }
    stored::Node {
        candidate: store_candidate(&node.candidate),
        title: exploration.title(id),
        formulas,
        is_realisable: node.is_realisable,
        task: node.task.as_ref().map(Into::into),
        is_offered: node.is_offered,
        stopped: node.stopped.map(|stop| stop.word().to_owned()),
        redundant: node.redundant.as_ref().map(Redundancy::to_string),
        rejected: node.rejected.as_ref().map(Rejection::to_string),
        core: node.core,
        family: node.family.as_ref().map(Into::into),
        adaptation: node.adaptation.as_ref().map(Into::into),
        story: exploration.event_sentence(id),
    }
}

impl TryFrom<stored::Node> for Node {
    type Error = Incoherent;

    fn try_from(node: stored::Node) -> Result<Self, Incoherent> {
        let mut formulas = BTreeMap::new();
        for (constraint, wordings) in node.formulas {
            formulas.insert(ConstraintId::new(constraint), convert_all(wordings));
        }
        let event = if node.story.is_empty() {
            None
        } else {
            Some(Event::Saved(node.story))
        };
        Ok(Self {
            candidate: load_candidate(node.candidate)?,
            title: Title::Saved(node.title),
            formulas,
            is_realisable: node.is_realisable,
            task: node.task.map(Task::try_from).transpose()?,
            is_offered: node.is_offered,
            stopped: node.stopped.as_deref().map(Stop::from_word).transpose()?,
            redundant: node.redundant.map(Redundancy::Saved),
            rejected: node.rejected.map(Rejection::Saved),
            core: node.core,
            family: node.family.map(Family::try_from).transpose()?,
            adaptation: node.adaptation.map(Into::into),
            event,
        })
    }
}

impl From<&Task> for stored::Task {
    fn from(task: &Task) -> Self {
        match *task {
            Task::FindFamily => Self::Relax,
            Task::WinBack {
                family,
                ref excluded,
            } => Self::Recover {
                family: family.index(),
                excluded: convert_all(excluded),
            },
            Task::FindExcused => Self::FindExcused,
            Task::FindFair => Self::FindFair,
            Task::Phrase { is_last_resort } => Self::Phrase { is_last_resort },
            Task::Check => Self::Check,
            Task::MergeAssumptions => Self::MergeAssumptions,
            Task::Learn => Self::Learn,
            Task::MergeGuarantees => Self::MergeGuarantees,
        }
    }
}

impl TryFrom<stored::Task> for Task {
    type Error = Incoherent;

    fn try_from(task: stored::Task) -> Result<Self, Incoherent> {
        Ok(match task {
            stored::Task::Relax => Self::FindFamily,
            stored::Task::Recover { family, excluded } => Self::WinBack {
                family: NodeId::new(family),
                excluded: try_convert_all(excluded)?,
            },
            stored::Task::FindExcused => Self::FindExcused,
            stored::Task::Phrase { is_last_resort } => Self::Phrase { is_last_resort },
            stored::Task::FindFair => Self::FindFair,
            stored::Task::Check => Self::Check,
            stored::Task::MergeAssumptions => Self::MergeAssumptions,
            stored::Task::Learn => Self::Learn,
            stored::Task::MergeGuarantees => Self::MergeGuarantees,
        })
    }
}

impl From<&Family> for stored::Family {
    fn from(family: &Family) -> Self {
        Self {
            games: family.games,
            pool: family.pool.as_ref().map(convert_all),
        }
    }
}

impl TryFrom<stored::Family> for Family {
    type Error = Incoherent;

    fn try_from(family: stored::Family) -> Result<Self, Incoherent> {
        Ok(Self {
            games: family.games,
            pool: family.pool.map(try_convert_all).transpose()?,
        })
    }
}

impl From<&Adaptation> for stored::Adaptation {
    fn from(adaptation: &Adaptation) -> Self {
        Self {
            text: adaptation.text.clone(),
            family: adaptation.family.index(),
            foul: adaptation.foul.as_ref().map(Into::into),
            is_conservative: adaptation.is_conservative(),
            conservative_within: adaptation.conservative.within_steps(),
            coverage: (&adaptation.coverage).into(),
            idling: adaptation.idling.into(),
            slack: adaptation.slack.map(Into::into),
            loss: adaptation.loss,
            matched_by: to_positions(&adaptation.matched_by),
            longest_exception: adaptation.longest_exception,
            is_resumable: adaptation.is_resumable,
        }
    }
}

impl From<stored::Adaptation> for Adaptation {
    fn from(adaptation: stored::Adaptation) -> Self {
        Self {
            conservative: load_conservative(&adaptation),
            text: adaptation.text,
            family: NodeId::new(adaptation.family),
            foul: adaptation.foul.map(Into::into),
            coverage: adaptation.coverage.into(),
            idling: adaptation.idling.into(),
            slack: adaptation.slack.map(Into::into),
            loss: adaptation.loss,
            matched_by: to_ids(adaptation.matched_by),
            longest_exception: adaptation.longest_exception,
            is_resumable: adaptation.is_resumable,
        }
    }
}

impl From<&Edge> for stored::Edge {
    fn from(edge: &Edge) -> Self {
        Self {
            operator: edge.operator.word().to_owned(),
            waived: edge
                .waived
                .as_ref()
                .map(|waived| waived.iter().map(Into::into).collect()),
        }
    }
}

impl TryFrom<stored::Edge> for Edge {
    type Error = Incoherent;

    fn try_from(edge: stored::Edge) -> Result<Self, Incoherent> {
        Ok(Self {
            operator: Operator::from_word(&edge.operator)?,
            waived: edge
                .waived
                .map(|waived| waived.into_iter().map(Into::into).collect()),
        })
    }
}

impl From<&KnownCore> for stored::KnownCore {
    fn from(known: &KnownCore) -> Self {
        Self {
            under: known.under.index(),
            core: (&known.core).into(),
        }
    }
}

impl From<stored::KnownCore> for KnownCore {
    fn from(known: stored::KnownCore) -> Self {
        Self {
            under: NodeId::new(known.under),
            core: known.core.into(),
        }
    }
}
