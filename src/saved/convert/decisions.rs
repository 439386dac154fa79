//! Saves and opens what a person has decided, with the history for undoing it.

use std::collections::BTreeMap;

use super::{convert_all, to_ids, to_positions};
use crate::record::{Answer, Decisions, History, NodeId, Revision, Scenario};
use crate::saved::stored;

impl From<&History> for stored::History {
    fn from(history: &History) -> Self {
        Self {
            current: (&history.current).into(),
            done: history.done.iter().map(store_revision).collect(),
            undone: history.undone.iter().map(store_revision).collect(),
        }
    }
}

impl From<stored::History> for History {
    fn from(history: stored::History) -> Self {
        Self {
            current: history.current.into(),
            done: history.done.into_iter().map(load_revision).collect(),
            undone: history.undone.into_iter().map(load_revision).collect(),
        }
    }
}

fn store_revision(revision: &Revision) -> (String, stored::Decisions) {
    (revision.description.clone(), (&revision.decisions).into())
}

fn load_revision((description, decisions): (String, stored::Decisions)) -> Revision {
    Revision {
        description,
        decisions: decisions.into(),
    }
}

impl From<&Decisions> for stored::Decisions {
    fn from(decisions: &Decisions) -> Self {
        Self {
            pruned: to_positions(&decisions.pruned),
            places: keyed_by_position(&decisions.places),
            keep: to_positions(&decisions.keep),
            prefer: to_positions(&decisions.prefer),
            waived: decisions.waived.iter().map(Into::into).collect(),
            variants: decisions.variants,
            max_solutions: decisions.max_solutions,
            answers: convert_all(&decisions.answers),
            chosen: decisions.chosen.map(NodeId::index),
        }
    }
}

impl From<stored::Decisions> for Decisions {
    fn from(decisions: stored::Decisions) -> Self {
        Self {
            pruned: to_ids(decisions.pruned),
            places: keyed_by_node(decisions.places),
            keep: to_ids(decisions.keep),
            prefer: to_ids(decisions.prefer),
            waived: decisions.waived.into_iter().map(Into::into).collect(),
            variants: decisions.variants,
            max_solutions: decisions.max_solutions,
            answers: convert_all(decisions.answers),
            chosen: decisions.chosen.map(NodeId::new),
        }
    }
}

impl From<&Answer> for stored::Answer {
    fn from(answer: &Answer) -> Self {
        Self {
            scenario: (&answer.scenario).into(),
            is_acceptable: answer.is_acceptable,
        }
    }
}

impl From<stored::Answer> for Answer {
    fn from(answer: stored::Answer) -> Self {
        Self {
            scenario: answer.scenario.into(),
            is_acceptable: answer.is_acceptable,
        }
    }
}

impl From<&Scenario> for stored::Scenario {
    fn from(scenario: &Scenario) -> Self {
        Self {
            run: (&scenario.run).into(),
            variables: to_positions(&scenario.variables),
            english: scenario.english.clone(),
            allowed: keyed_by_position(&scenario.allowed),
        }
    }
}

impl From<stored::Scenario> for Scenario {
    fn from(scenario: stored::Scenario) -> Self {
        Self {
            run: scenario.run.into(),
            variables: to_ids(scenario.variables),
            english: scenario.english,
            allowed: keyed_by_node(scenario.allowed),
        }
    }
}

fn keyed_by_position<T: Copy>(map: &BTreeMap<NodeId, T>) -> BTreeMap<usize, T> {
    map.iter()
        .map(|(node, &value)| (node.index(), value))
        .collect()
}

fn keyed_by_node<T>(map: BTreeMap<usize, T>) -> BTreeMap<NodeId, T> {
    map.into_iter()
        .map(|(position, value)| (NodeId::new(position), value))
        .collect()
}
