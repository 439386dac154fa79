//! How two specifications stand to each other, by inclusion of their languages.

use serde::Serialize;

use crate::spec::ast::Side;

/// How the first of two languages stands to the second. A stronger one allows fewer runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Strength {
    Equivalent,
    Stronger,
    Weaker,
    Incomparable,
}

/// How one specification stands to another on each side. JSON has it as a list of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "[Strength; 2]")]
pub struct Strengths {
    pub assumptions: Strength,
    pub guarantees: Strength,
}

impl Strength {
    pub(super) fn new(first_implies_second: bool, second_implies_first: bool) -> Self {
        match (first_implies_second, second_implies_first) {
            (true, true) => Self::Equivalent,
            (true, false) => Self::Stronger,
            (false, true) => Self::Weaker,
            (false, false) => Self::Incomparable,
        }
    }

    pub(super) fn is_at_least_as_strong(self) -> bool {
        matches!(self, Self::Equivalent | Self::Stronger)
    }

    fn is_at_most_as_strong(self) -> bool {
        matches!(self, Self::Equivalent | Self::Weaker)
    }

    pub fn word(self) -> String {
        let word = match self {
            Self::Equivalent => "equivalent",
            Self::Stronger => "stronger",
            Self::Weaker => "weaker",
            Self::Incomparable => "incomparable",
        };
        word.to_owned()
    }
}

impl Strengths {
    pub(super) const INCOMPARABLE: Self = Self {
        assumptions: Strength::Incomparable,
        guarantees: Strength::Incomparable,
    };

    pub fn on(self, side: Side) -> Strength {
        match side {
            Side::Assumption => self.assumptions,
            Side::Guarantee => self.guarantees,
        }
    }

    /// The paper's preference order. `Stronger` means that the first specification is preferred:
    /// it is at least as strong on both sides, and stronger on one.
    pub fn preference(self) -> Strength {
        Strength::new(
            self.assumptions.is_at_least_as_strong() && self.guarantees.is_at_least_as_strong(),
            self.assumptions.is_at_most_as_strong() && self.guarantees.is_at_most_as_strong(),
        )
    }
}

impl From<Strengths> for [Strength; 2] {
    fn from(strengths: Strengths) -> Self {
        [strengths.assumptions, strengths.guarantees]
    }
}
