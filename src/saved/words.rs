//! The words by which a saved file names the values of the engine's enums.
//!
//! They are part of the format, and must never change. They are spelled out here, and not derived,
//! so that renaming a variant cannot change them.

use super::coherence::Incoherent;
use crate::base::Stop;
use crate::game::Obligation;
use crate::weaken::{Form, Method, Operator, Profile, Reach, When};

/// An enum whose variants a file names by fixed words.
pub trait Word: Copy + 'static {
    /// Every variant. One that is missing here can be saved but not opened.
    const VARIANTS: &[Self];

    fn word(self) -> &'static str;

    fn from_word(word: &str) -> Result<Self, Incoherent> {
        let mut variants = Self::VARIANTS.iter().copied();
        variants
            .find(|variant| variant.word() == word)
            .ok_or(Incoherent)
    }
}

impl Word for Method {
    const VARIANTS: &[Self] = &[Self::Guided, Self::Trivial, Self::BreadthFirst];

    fn word(self) -> &'static str {
        match self {
            Self::Guided => "guided",
            Self::Trivial => "trivial",
            Self::BreadthFirst => "breadth-first",
        }
    }
}

impl Word for Profile {
    const VARIANTS: &[Self] = &[Self::Default, Self::Paper];

    fn word(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Paper => "paper",
        }
    }
}

impl Word for Form {
    const VARIANTS: &[Self] = &[Self::Tight, Self::Plain];

    fn word(self) -> &'static str {
        match self {
            Self::Tight => "tight",
            Self::Plain => "plain",
        }
    }
}

impl Word for When {
    const VARIANTS: &[Self] = &[Self::Now, Self::Next, Self::Before];

    fn word(self) -> &'static str {
        match self {
            Self::Now => "now",
            Self::Next => "next",
            Self::Before => "before",
        }
    }
}

impl Word for Stop {
    const VARIANTS: &[Self] = &[
        Self::Cancelled,
        Self::TimeLimit,
        Self::MemoryLimit,
        Self::EffortLimit,
        Self::SizeLimit,
    ];

    fn word(self) -> &'static str {
        match self {
            Self::Cancelled => "cancelled",
            Self::TimeLimit => "time_limit",
            Self::MemoryLimit => "memory_limit",
            Self::EffortLimit => "effort_limit",
            Self::SizeLimit => "size_limit",
        }
    }
}

impl Word for Operator {
    const VARIANTS: &[Self] = &[
        Self::Antecedent,
        Self::AsIs,
        Self::Clause,
        Self::Consequent,
        Self::Drop,
        Self::Eventually,
        Self::Exception,
        Self::Excuse,
        Self::Merge,
        Self::Restore,
    ];

    fn word(self) -> &'static str {
        match self {
            Self::Antecedent => "antecedent",
            Self::AsIs => "as is",
            Self::Clause => "clause",
            Self::Consequent => "consequent",
            Self::Drop => "drop",
            Self::Eventually => "eventually",
            Self::Exception => "exception",
            Self::Excuse => "excuse",
            Self::Merge => "merge",
            Self::Restore => "restore",
        }
    }
}

const STEP: &str = "step";
const ENTERING: &str = "entering";
const WAITING: &str = "waiting";
const RECOVERY: &str = "recovery";
const EVER: &str = "ever";

pub fn reach_to_word(reach: Reach) -> String {
    match reach {
        Reach::Step => STEP.to_owned(),
        Reach::Entering => ENTERING.to_owned(),
        Reach::Within(steps) => steps.to_string(),
        Reach::Waiting => WAITING.to_owned(),
        Reach::Recovery => RECOVERY.to_owned(),
        Reach::Ever => EVER.to_owned(),
    }
}

pub fn reach_from_word(word: &str) -> Result<Reach, Incoherent> {
    match word {
        STEP => Ok(Reach::Step),
        ENTERING => Ok(Reach::Entering),
        WAITING => Ok(Reach::Waiting),
        RECOVERY => Ok(Reach::Recovery),
        EVER => Ok(Reach::Ever),
        steps => steps.parse().map(Reach::Within).map_err(|_| Incoherent),
    }
}

// The words for the obligations that are no formula. Each has a space, so it cannot be taken for
// the name of a constraint.
const RANGES: &str = "a variable's range";
const GENERATED: &str = "the rules of a monitor, counter or pattern";
const FAIR_PLAY: &str = "fair play";

pub fn obligation_to_word(obligation: &Obligation) -> String {
    let word = match obligation {
        Obligation::Formula(name) => name,
        Obligation::Ranges => RANGES,
        Obligation::Generated => GENERATED,
        Obligation::FairPlay => FAIR_PLAY,
    };
    word.to_owned()
}

pub fn obligation_from_word(word: String) -> Obligation {
    match word.as_str() {
        RANGES => Obligation::Ranges,
        GENERATED => Obligation::Generated,
        FAIR_PLAY => Obligation::FairPlay,
        _ => Obligation::Formula(word),
    }
}
