//! An adapted specification as programs see it.

use itertools::Itertools;

use super::spec::Side;
use crate::record::{self, Exploration, NodeId};

/// An adapted specification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The user's file with the changed formulas rewritten.
    pub text: String,
    /// The names of the guarantees that give way.
    pub gives_way: Vec<String>,
    /// The formulas that differ from the original, assumptions first.
    pub changes: Vec<Change>,
    /// Whether it is realisable without the controller dooming the assumptions.
    pub fair_play: bool,
    /// Whether its guarantees imply the old ones while the old assumptions hold.
    pub conservative: bool,
    /// If it is not conservative outright, a number of steps such that nothing changes as long as
    /// no wait of a broken liveness assumption lasts that long.
    pub conservative_within: Option<usize>,
    /// Whether its assumptions admit the same fault in any circumstances; `None` if there is no
    /// trace, and in the paper's profile.
    pub covers: Option<bool>,
    /// Whether a controller could satisfy it and never do what some weakened guarantee asks; `None`
    /// if that guarantee is a pattern or a trigger, and in the paper's profile.
    pub may_idle: Option<bool>,
    /// Whether its controller can take over at the last step of the traces; `None` if they have no
    /// end.
    pub resumable: Option<bool>,
}

/// One formula of the original, and what stands in its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The formula's name in the original.
    pub name: String,
    /// Whether it is an assumption or a guarantee.
    pub side: Side,
    /// The formula as it was, in the language of the file.
    pub before: String,
    /// The formulas that replace it. There are none if it is dropped.
    pub after: Vec<String>,
    /// The conditions that those introduce, as `name := condition`.
    pub defines: Vec<String>,
    /// The variables, monitors and counters that those introduce, as statements.
    pub declarations: Vec<String>,
    /// `before`, in English.
    pub before_english: String,
    /// Each of `after`, in English.
    pub after_english: Vec<String>,
}

/// `None` if the node is no solution.
pub fn solution_at(exploration: &Exploration, id: NodeId) -> Option<Solution> {
    let adaptation = exploration.record.adaptation(id)?;
    let changes = exploration.changes(id);
    Some(Solution {
        text: adaptation.text.clone(),
        gives_way: exploration
            .problem
            .spec
            .constraint_names(&exploration.gives_way(id)),
        changes: changes.iter().map(Change::new).collect(),
        fair_play: adaptation.foul.is_none(),
        conservative: adaptation.is_conservative(),
        conservative_within: adaptation.conservative.within_steps(),
        covers: adaptation.coverage.covers(),
        may_idle: adaptation.idling.may_idle(),
        resumable: adaptation.is_resumable,
    })
}

impl Change {
    pub(super) fn new(change: &record::Change) -> Self {
        let after = change.after;
        let formulas = after.iter().map(|wording| &wording.formula);
        let defines = after.iter().flat_map(|wording| &wording.defines);
        let declarations = after.iter().flat_map(|wording| &wording.declarations);
        let english = after.iter().map(|wording| &wording.english);
        Self {
            name: change.constraint.name.clone(),
            side: Side::new(change.constraint.side),
            before: change.before.formula.clone(),
            after: formulas.cloned().collect(),
            defines: defines.unique().cloned().collect(),
            declarations: declarations.unique().cloned().collect(),
            before_english: change.before.english.clone(),
            after_english: english.cloned().collect(),
        }
    }
}
