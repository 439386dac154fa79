//! The contents of a saved file, field for field.
//!
//! These types are the format: the name of each field and variant is written to the file, and must
//! never change. None of them is the engine's, so renaming something there is safe. A field means
//! what the engine's field of the same name does, and has a comment where the names differ.
//! Constraints, variables and nodes are positions.
//!
//! Every release must open every earlier version. So a type may gain variants, and fields that have
//! defaults, and nothing else. The fields with defaults are those that some earlier version lacks.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Contents {
    pub spec: Source,
    pub traces: Vec<Trace>,
    pub options: Options,
    /// A node's position here is its number everywhere else.
    pub nodes: Vec<Node>,
    /// Each is written as `[parent, child, edge]`.
    pub edges: Vec<(usize, usize, Edge)>,
    pub cores: Vec<KnownCore>,
    pub diagnosis: Option<Diagnosis>,
    pub original_fouls: Option<bool>,
    pub games: usize,
    pub steps: usize,
    pub history: History,
}

#[derive(Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub imports: BTreeMap<String, String>,
    #[serde(default)]
    pub from_every_start: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Trace {
    pub name: String,
    pub width: usize,
    pub cells: Vec<u32>,
    pub loop_start: Option<usize>,
    #[serde(default)]
    pub excerpt: Option<Excerpt>,
}

#[derive(Serialize, Deserialize)]
pub struct Excerpt {
    pub first_step: usize,
    /// Each is written as `[bit, value]`.
    pub memory: Vec<(usize, bool)>,
    #[serde(default)]
    pub overdue: BTreeMap<usize, usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Options {
    pub method: String,
    pub profile: String,
    pub depth: usize,
    pub history: bool,
    pub ignore: Vec<String>,
    pub keep: Vec<String>,
    pub prefer: Vec<String>,
    pub variants: usize,
    pub max_solutions: usize,
    /// A file without one is of the tight form.
    #[serde(default)]
    pub form: Option<String>,
    #[serde(default)]
    pub patience: Option<usize>,
}

/// It is written as `[constraint, piece]`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "(usize, Piece)", into = "(usize, Piece)")]
pub struct Weakening {
    pub constraint: usize,
    /// The engine's `clause`.
    pub piece: Piece,
}

impl From<(usize, Piece)> for Weakening {
    fn from((constraint, piece): (usize, Piece)) -> Self {
        Self { constraint, piece }
    }
}

impl From<Weakening> for (usize, Piece) {
    fn from(weakening: Weakening) -> Self {
        (weakening.constraint, weakening.piece)
    }
}

/// The engine's `GuardedClause`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Piece {
    /// The engine's `case`.
    pub clause: usize,
    pub is_eventual: bool,
    pub guards: Vec<Literal>,
    #[serde(default)]
    pub excuse: Option<Excuse>,
    #[serde(default)]
    pub shifts: Vec<Shift>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Shift {
    pub comparison: usize,
    pub amount: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Literal {
    pub when: String,
    pub variable: usize,
    pub is_bound: bool,
    pub value: u32,
    /// The engine's `is_positive`.
    pub holds: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Excuse {
    pub faults: Vec<usize>,
    /// A word, or a number of steps in decimal.
    pub reach: String,
    #[serde(default)]
    pub patience: usize,
}

/// It is written as `[assumption, variable]`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "(usize, Option<usize>)", into = "(usize, Option<usize>)")]
pub struct Waiver {
    pub assumption: usize,
    /// `None` waives the assumption's "sooner or later".
    pub variable: Option<usize>,
}

impl From<(usize, Option<usize>)> for Waiver {
    fn from((assumption, variable): (usize, Option<usize>)) -> Self {
        Self {
            assumption,
            variable,
        }
    }
}

impl From<Waiver> for (usize, Option<usize>) {
    fn from(waiver: Waiver) -> Self {
        (waiver.assumption, waiver.variable)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Wording {
    pub formula: String,
    pub english: String,
    #[serde(default)]
    pub defines: Vec<String>,
    #[serde(default)]
    pub declarations: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Diagnosis {
    pub violations: Vec<Violation>,
    pub conflict: Vec<usize>,
    pub wordings: Vec<Wording>,
    #[serde(default)]
    pub causes: Vec<LikelyCause>,
    #[serde(default)]
    pub long_waits: Vec<LongWait>,
}

#[derive(Serialize, Deserialize)]
pub struct LongWait {
    pub assumption: usize,
    pub trace: usize,
    pub steps: usize,
    pub longest_before: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Violation {
    pub constraint: usize,
    pub trace: usize,
    pub step: Option<usize>,
    /// Each is written as `[step, variable]`.
    pub cells: Vec<(usize, usize)>,
    #[serde(default)]
    pub repeats: usize,
    #[serde(default)]
    pub last_step: Option<usize>,
    /// 0 if it was not counted.
    #[serde(default)]
    pub incidents: usize,
    #[serde(default)]
    pub waited: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct LikelyCause {
    pub assumption: usize,
    pub literals: Vec<Literal>,
    pub breaks: usize,
    /// The engine's `other_steps`.
    pub others: usize,
    /// The engine's `other_steps_alike`.
    pub others_alike: usize,
}

/// Its `title`, `redundant`, `rejected` and `story` are the sentences that the person saw. The
/// engine has them as data, which is thus free to change.
#[derive(Serialize, Deserialize)]
pub struct Node {
    /// The clauses that are left of each constraint that gives way.
    pub candidate: BTreeMap<usize, Vec<Piece>>,
    pub title: String,
    pub formulas: BTreeMap<usize, Vec<Wording>>,
    pub is_realisable: Option<bool>,
    pub task: Option<Task>,
    pub is_offered: bool,
    pub stopped: Option<String>,
    pub redundant: Option<String>,
    pub rejected: Option<String>,
    pub core: Option<usize>,
    pub family: Option<Family>,
    pub adaptation: Option<Adaptation>,
    /// The engine's `event`. It is empty if the node has not been expanded.
    pub story: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    /// The engine's `FindFamily`.
    Relax,
    FindExcused,
    FindFair,
    Phrase {
        is_last_resort: bool,
    },
    /// The engine's `WinBack`.
    Recover {
        family: usize,
        excluded: Vec<Weakening>,
    },
    Check,
    MergeAssumptions,
    Learn,
    MergeGuarantees,
}

#[derive(Serialize, Deserialize)]
pub struct Family {
    pub games: usize,
    pub pool: Option<Vec<Weakening>>,
}

#[derive(Serialize, Deserialize)]
pub struct Adaptation {
    pub text: String,
    pub family: usize,
    pub foul: Option<Play>,
    pub is_conservative: bool,
    pub loss: u64,
    pub matched_by: BTreeSet<usize>,
    #[serde(default)]
    pub longest_exception: usize,
    #[serde(default)]
    pub is_resumable: Option<bool>,
    #[serde(default)]
    pub conservative_within: Option<usize>,
    #[serde(default)]
    pub coverage: Coverage,
    #[serde(default)]
    pub idling: Idling,
    #[serde(default)]
    pub slack: Option<Slack>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Coverage {
    #[default]
    Unchecked,
    Whole,
    Partial {
        run: Trace,
        variables: Vec<usize>,
    },
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Idling {
    #[default]
    Unchecked,
    No,
    May(usize),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Slack {
    AtMost(usize),
    Unlimited,
}

#[derive(Serialize, Deserialize)]
pub struct Edge {
    pub operator: String,
    pub waived: Option<BTreeSet<Waiver>>,
}

#[derive(Serialize, Deserialize)]
pub struct KnownCore {
    pub under: usize,
    pub core: Core,
}

#[derive(Serialize, Deserialize)]
pub struct Core {
    pub guarantees: Vec<usize>,
    pub play: Play,
    pub variables: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Play {
    pub moments: Vec<Moment>,
    pub ending: Ending,
    #[serde(default)]
    pub foul: Option<Foul>,
}

#[derive(Serialize, Deserialize)]
pub struct Moment {
    pub values: Vec<u32>,
    /// The engine's `origins`.
    pub causes: Vec<Cause>,
    pub waiting: Vec<String>,
    /// This and `sys_goal` are the engine's `aims`, in words.
    pub env_goal: String,
    pub sys_goal: String,
}

/// The engine's `ValueOrigin`.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    Free,
    /// The engine's `Forced`, with the word for its obligation.
    Formula(String),
    Several,
    Strategy,
    Chosen,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    DeadEnd { replies: Vec<Reply>, is_cut: bool },
    Loop { start: usize, starved: String },
}

/// The engine's `DeadEndReply`.
#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub values: Vec<u32>,
    pub breaks: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Foul {
    pub victims: Vec<String>,
    /// It is written as `[step, values]`.
    pub reply: Option<(usize, Vec<u32>)>,
}

/// Each change is written as `[description, decisions]`.
#[derive(Serialize, Deserialize)]
pub struct History {
    pub current: Decisions,
    pub done: Vec<(String, Decisions)>,
    pub undone: Vec<(String, Decisions)>,
}

#[derive(Serialize, Deserialize)]
pub struct Decisions {
    pub pruned: BTreeSet<usize>,
    pub places: BTreeMap<usize, i64>,
    pub keep: BTreeSet<usize>,
    pub prefer: Vec<usize>,
    pub waived: BTreeSet<Waiver>,
    pub variants: usize,
    pub max_solutions: usize,
    pub answers: Vec<Answer>,
    pub chosen: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Answer {
    pub scenario: Scenario,
    pub is_acceptable: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Scenario {
    pub run: Trace,
    pub variables: Vec<usize>,
    pub english: String,
    pub allowed: BTreeMap<usize, bool>,
}
