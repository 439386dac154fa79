//! Between the engine's types and the stored ones.

use std::collections::{BTreeMap, BTreeSet};

use super::stored;
use crate::base::Stop;
use crate::game::{Aims, Ending, Foul, Moment, Obligation, Play, Reply, ValueOrigin};
use crate::oracle::Core;
use crate::record::{
    Adaptation, Answer, Decisions, Edge, Event, Exploration, Family, History, KnownCore, Node,
    NodeId, Redundancy, Rejection, Scenario, Task, Title,
};
use crate::spec::Source;
use crate::trace::{Excerpt, Trace};
use crate::weaken::{
    Candidate, Diagnosis, Excuse, Form, GuardedClause, LikelyCause, Literal, Method, Operator,
    Options, Profile, Reach, Violation, Waiver, Weakening, When, Wording,
};

/// A value that a saved file holds as `S`.
pub trait Kept<S>: Sized {
    fn store(&self) -> S;

    /// `None` if the file has a word that no release wrote.
    fn load(stored: S) -> Option<Self>;
}

macro_rules! kept_as_they_are {
    ($($kind:ty),*) => {$(
        impl Kept<Self> for $kind {
            fn store(&self) -> Self {
                self.clone()
            }

            fn load(stored: Self) -> Option<Self> {
                Some(stored)
            }
        }
    )*};
}

/// Structs whose fields have the same names in the file.
macro_rules! kept_by_field {
    ($($kind:ident { $($field:ident),* })*) => {$(
        impl Kept<stored::$kind> for $kind {
            fn store(&self) -> stored::$kind {
                stored::$kind { $($field: self.$field.store()),* }
            }

            fn load(stored: stored::$kind) -> Option<Self> {
                Some(Self { $($field: Kept::load(stored.$field)?),* })
            }
        }
    )*};
}

/// Enums that a file names by words.
macro_rules! kept_as_words {
    ($($kind:ident { $($variant:ident $word:literal),* })*) => {$(
        impl Kept<String> for $kind {
            fn store(&self) -> String {
                match self { $(Self::$variant => $word),* }.to_owned()
            }

            fn load(word: String) -> Option<Self> {
                match word.as_str() { $($word => Some(Self::$variant),)* _ => None }
            }
        }
    )*};
}

kept_as_they_are!(bool, u32, u64, i64, usize, String);

kept_as_words! {
    Method { Guided "guided", Trivial "trivial", BreadthFirst "breadth-first" }
    Profile { Default "default", Paper "paper" }
    Form { Tight "tight", Plain "plain" }
    When { Now "now", Next "next", Before "before" }
    Stop {
        Cancelled "cancelled", TimeLimit "time_limit", MemoryLimit "memory_limit", EffortLimit "effort_limit",
        SizeLimit "size_limit"
    }
    Operator {
        Antecedent "antecedent", AsIs "as is", Clause "clause", Consequent "consequent", Drop "drop",
        Eventually "eventually", Exception "exception", Excuse "excuse", Merge "merge", Restore "restore"
    }
}

kept_by_field! {
    Source { name, text, imports, from_every_start }
    Trace { name, width, cells, loop_start, excerpt }
    Options { method, profile, form, depth, history, ignore, keep, prefer, variants, max_solutions }
    Literal { when, variable, is_bound, value, holds }
    Wording { formula, english, defines }
    Family { games, pool }
    Excerpt { first_step, memory }
    Excuse { faults, reach }
    Foul { victims, reply }
    LikelyCause { assumption, literals, breaks, others, others_alike }
    Adaptation { text, family, foul, is_conservative, loss, matched_by, longest_exception, is_resumable }
    Edge { operator, waived }
    KnownCore { under, core }
    Core { guarantees, play, variables }
    Play { moments, ending, foul }
    Reply { values, breaks }
    Diagnosis { violations, conflict, wordings, causes }
    Violation { constraint, trace, step, cells, repeats, last_step }
    History { current, done, undone }
    Decisions { pruned, places, keep, prefer, waived, variants, max_solutions, answers, chosen }
    Answer { scenario, is_acceptable }
    Scenario { run, variables, english, allowed }
}

impl<S, T: Kept<S>> Kept<Option<S>> for Option<T> {
    fn store(&self) -> Option<S> {
        self.as_ref().map(T::store)
    }

    fn load(stored: Option<S>) -> Option<Self> {
        stored.map_or(Some(None), |stored| T::load(stored).map(Some))
    }
}

impl<S, T: Kept<S>> Kept<Vec<S>> for Vec<T> {
    fn store(&self) -> Vec<S> {
        self.iter().map(T::store).collect()
    }

    fn load(stored: Vec<S>) -> Option<Self> {
        stored.into_iter().map(T::load).collect()
    }
}

impl<S: Ord, T: Kept<S> + Ord> Kept<BTreeSet<S>> for BTreeSet<T> {
    fn store(&self) -> BTreeSet<S> {
        self.iter().map(T::store).collect()
    }

    fn load(stored: BTreeSet<S>) -> Option<Self> {
        stored.into_iter().map(T::load).collect()
    }
}

impl<K: Ord + Clone, S, T: Kept<S>> Kept<BTreeMap<K, S>> for BTreeMap<K, T> {
    fn store(&self) -> BTreeMap<K, S> {
        self.iter()
            .map(|(key, value)| (key.clone(), value.store()))
            .collect()
    }

    fn load(stored: BTreeMap<K, S>) -> Option<Self> {
        stored
            .into_iter()
            .map(|(key, value)| Some((key, T::load(value)?)))
            .collect()
    }
}

impl<K: Clone, S, T: Kept<S>> Kept<(K, S)> for (K, T) {
    fn store(&self) -> (K, S) {
        (self.0.clone(), self.1.store())
    }

    fn load((key, value): (K, S)) -> Option<Self> {
        Some((key, T::load(value)?))
    }
}

impl Kept<stored::Piece> for GuardedClause {
    fn store(&self) -> stored::Piece {
        stored::Piece {
            clause: self.case,
            is_eventual: self.is_eventual,
            guards: self.guards.store(),
            excuse: self.excuse.store(),
        }
    }

    fn load(piece: stored::Piece) -> Option<Self> {
        Some(Self {
            case: piece.clause,
            is_eventual: piece.is_eventual,
            guards: Kept::load(piece.guards)?,
            excuse: Kept::load(piece.excuse)?,
        })
    }
}

impl Kept<stored::Weakening> for Weakening {
    fn store(&self) -> stored::Weakening {
        (self.constraint, self.clause.store())
    }

    fn load((constraint, piece): stored::Weakening) -> Option<Self> {
        Some(GuardedClause::load(piece)?.of(constraint))
    }
}

impl Kept<stored::Waiver> for Waiver {
    fn store(&self) -> stored::Waiver {
        match *self {
            Self::Eventually { assumption } => (assumption, None),
            Self::Variable {
                assumption,
                variable,
            } => (assumption, Some(variable)),
        }
    }

    fn load((assumption, variable): stored::Waiver) -> Option<Self> {
        Some(
            variable.map_or(Self::Eventually { assumption }, |variable| Self::Variable {
                assumption,
                variable,
            }),
        )
    }
}

impl Kept<stored::Task> for Task {
    fn store(&self) -> stored::Task {
        match self {
            Self::FindFamily => stored::Task::Relax,
            Self::WinBack { family, excluded } => stored::Task::Recover {
                family: *family,
                excluded: excluded.store(),
            },
            Self::FindExcused => stored::Task::FindExcused,
            Self::Phrase { is_last_resort } => stored::Task::Phrase {
                is_last_resort: *is_last_resort,
            },
            Self::Check => stored::Task::Check,
            Self::MergeAssumptions => stored::Task::MergeAssumptions,
            Self::Learn => stored::Task::Learn,
            Self::MergeGuarantees => stored::Task::MergeGuarantees,
        }
    }

    fn load(task: stored::Task) -> Option<Self> {
        Some(match task {
            stored::Task::Relax => Self::FindFamily,
            stored::Task::Recover { family, excluded } => Self::WinBack {
                family,
                excluded: Kept::load(excluded)?,
            },
            stored::Task::FindExcused => Self::FindExcused,
            stored::Task::Phrase { is_last_resort } => Self::Phrase { is_last_resort },
            stored::Task::Check => Self::Check,
            stored::Task::MergeAssumptions => Self::MergeAssumptions,
            stored::Task::Learn => Self::Learn,
            stored::Task::MergeGuarantees => Self::MergeGuarantees,
        })
    }
}

/// No constraint has a name like these, which have spaces.
const UNNAMED_OBLIGATIONS: [(&str, Obligation); 3] = [
    ("a variable's range", Obligation::Ranges),
    (
        "the rules of a monitor, counter or pattern",
        Obligation::Generated,
    ),
    ("fair play", Obligation::FairPlay),
];

impl Kept<String> for Obligation {
    fn store(&self) -> String {
        let unnamed = UNNAMED_OBLIGATIONS
            .into_iter()
            .find(|known| known.1 == *self)
            .map(|known| known.0.to_owned());
        unnamed.or(self.formula().cloned()).unwrap_or_default()
    }

    fn load(name: String) -> Option<Self> {
        Some(
            UNNAMED_OBLIGATIONS
                .into_iter()
                .find(|known| known.0 == name)
                .map_or(Self::Formula(name), |known| known.1),
        )
    }
}

impl Kept<stored::Cause> for ValueOrigin {
    fn store(&self) -> stored::Cause {
        match self {
            Self::Forced(obligation) => stored::Cause::Formula(obligation.store()),
            Self::Free => stored::Cause::Free,
            Self::Several => stored::Cause::Several,
            Self::Strategy => stored::Cause::Strategy,
            Self::Chosen => stored::Cause::Chosen,
        }
    }

    fn load(cause: stored::Cause) -> Option<Self> {
        Some(match cause {
            stored::Cause::Formula(name) => Self::Forced(Kept::load(name)?),
            stored::Cause::Free => Self::Free,
            stored::Cause::Several => Self::Several,
            stored::Cause::Strategy => Self::Strategy,
            stored::Cause::Chosen => Self::Chosen,
        })
    }
}

impl Kept<stored::Moment> for Moment {
    fn store(&self) -> stored::Moment {
        let [env_goal, sys_goal] = self.aims.in_words();
        stored::Moment {
            values: self.values.clone(),
            causes: self.causes.store(),
            waiting: self.waiting.clone(),
            env_goal,
            sys_goal,
        }
    }

    fn load(
        stored::Moment {
            values,
            causes,
            waiting,
            env_goal,
            sys_goal,
        }: stored::Moment,
    ) -> Option<Self> {
        Some(Self {
            values,
            causes: Kept::load(causes)?,
            waiting,
            aims: Aims::Saved([env_goal, sys_goal]),
        })
    }
}

impl Kept<stored::Ending> for Ending {
    fn store(&self) -> stored::Ending {
        match self.clone() {
            Self::DeadEnd { replies, is_cut } => stored::Ending::DeadEnd {
                replies: replies.store(),
                is_cut,
            },
            Self::Loop { start, starved } => stored::Ending::Loop { start, starved },
        }
    }

    fn load(ending: stored::Ending) -> Option<Self> {
        Some(match ending {
            stored::Ending::DeadEnd { replies, is_cut } => Self::DeadEnd {
                replies: Kept::load(replies)?,
                is_cut,
            },
            stored::Ending::Loop { start, starved } => Self::Loop { start, starved },
        })
    }
}

/// What the engine has as data, a file has in the words that the person saw.
pub fn store_node(exploration: &Exploration, id: NodeId) -> stored::Node {
    let node = exploration.record.node(id);
    stored::Node {
        candidate: node.candidate.weakened.store(),
        title: exploration.title(id),
        redundant: node.redundant.as_ref().map(Redundancy::to_string),
        rejected: node.rejected.as_ref().map(Rejection::to_string),
        story: exploration.story(id),
        formulas: node.formulas.store(),
        task: node.task.store(),
        stopped: node.stopped.store(),
        family: node.family.store(),
        adaptation: node.adaptation.store(),
        is_realisable: node.is_realisable,
        is_offered: node.is_offered,
        core: node.core,
    }
}

pub fn load_node(node: stored::Node) -> Option<Node> {
    Some(Node {
        candidate: Candidate {
            weakened: Kept::load(node.candidate)?,
        },
        title: Title::Saved(node.title),
        redundant: node.redundant.map(Redundancy::Saved),
        rejected: node.rejected.map(Rejection::Saved),
        story: Some(node.story)
            .filter(|story| !story.is_empty())
            .map(Event::Saved),
        formulas: Kept::load(node.formulas)?,
        task: Kept::load(node.task)?,
        stopped: Kept::load(node.stopped)?,
        family: Kept::load(node.family)?,
        adaptation: Kept::load(node.adaptation)?,
        is_realisable: node.is_realisable,
        is_offered: node.is_offered,
        core: node.core,
    })
}

impl Kept<Option<String>> for Form {
    fn store(&self) -> Option<String> {
        Some(Kept::<String>::store(self))
    }

    fn load(word: Option<String>) -> Option<Self> {
        word.map_or(Some(Self::Tight), Kept::<String>::load)
    }
}

impl Kept<String> for Reach {
    fn store(&self) -> String {
        match self {
            Self::Step => "step".to_owned(),
            Self::Entering => "entering".to_owned(),
            Self::Within(steps) => steps.to_string(),
            Self::Ever => "ever".to_owned(),
        }
    }

    fn load(word: String) -> Option<Self> {
        let named = [Self::Step, Self::Entering, Self::Ever]
            .into_iter()
            .find(|reach| reach.store() == word);
        named.or(word.parse().ok().map(Self::Within))
    }
}
