//! The settings of a search. The library exports these types, and `docs/method.md` explains them.

use serde::{Deserialize, Serialize};

/// The greatest [`Options::patience`].
pub const LONGEST_PATIENCE: usize = 1_000_000;

/// How weakenings are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Merges early, and gives tight solutions in families.
    #[default]
    Guided,
    /// Drops whole formulas: the paper's baseline.
    Trivial,
    /// The paper's own algorithm.
    BreadthFirst,
}

impl Method {
    /// Each method with its name on the command line.
    pub(crate) const NAMED: [(&str, Self); 3] = [
        ("guided", Self::Guided),
        ("trivial", Self::Trivial),
        ("breadth-first", Self::BreadthFirst),
    ];
}

/// What an assumption's exception may mention.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Profile {
    /// Inputs only, so that the controller cannot veto it.
    #[default]
    Default,
    /// Inputs and current outputs, as in the paper.
    Paper,
}

/// What solutions are to look like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// Excuses only what was seen, and keeps all that can be kept.
    #[default]
    Tight,
    /// Expects the fault in any circumstances, and lets guarantees give way only near it.
    Plain,
}

/// Settings of a search. Start from `Options::default()` and change the fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// How weakenings are searched for.
    pub method: Method,
    /// What an assumption's exception may mention.
    pub profile: Profile,
    /// What solutions are to look like. [`Form::Plain`] needs [`Method::Guided`].
    #[serde(default)]
    pub form: Form,
    /// How many weakening steps one conjunct may take.
    pub depth: usize,
    /// Whether exceptions may look one step back.
    pub history: bool,
    /// Variables that no exception mentions.
    pub ignore: Vec<String>,
    /// Guarantees that must not be weakened.
    pub keep: Vec<String>,
    /// Guarantees, the most important first.
    pub prefer: Vec<String>,
    /// The most solutions in one family.
    pub variants: usize,
    /// The most solutions in all.
    pub max_solutions: usize,
    /// A liveness assumption that waits for this many steps in a row in a finite trace is broken. A
    /// plain solution's goals then wait for as long. It is from 1 to a million.
    #[serde(default)]
    pub patience: Option<usize>,
    /// Whether plain solutions that expect less than the whole fault are left out.
    #[serde(skip)]
    pub(crate) whole_fault_only: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            profile: Profile::default(),
            form: Form::default(),
            depth: 1,
            history: false,
            ignore: Vec::new(),
            keep: Vec::new(),
            prefer: Vec::new(),
            variants: 1_000_000_000,
            max_solutions: 20,
            patience: None,
            whole_fault_only: false,
        }
    }
}
