//! The nodes and edges of the exploration graph in words.

use std::fmt;

use crate::base::listed;
use crate::record::{Exploration, NodeId, Redundancy, Rejection, Status, Title};
use crate::spec::ConstraintId;
use crate::spec::ast::Expr;
use crate::weaken::{Operator, Weakening};

/// How people refer to a node: `#3`.
pub fn node_tag(id: NodeId) -> String {
    format!("#{}", id.index())
}

impl Operator {
    /// Each operator with its word. The saved format uses these words too, so they cannot change.
    pub const NAMED: &[(&str, Self)] = &[
        ("antecedent", Self::Antecedent),
        ("as is", Self::AsIs),
        ("clause", Self::Clause),
        ("consequent", Self::Consequent),
        ("drop", Self::Drop),
        ("eventually", Self::Eventually),
        ("exception", Self::Exception),
        ("excuse", Self::Excuse),
        ("merge", Self::Merge),
        ("restore", Self::Restore),
    ];

    pub fn word(self) -> &'static str {
        let entry = Self::NAMED.iter().find(|(_, operator)| *operator == self);
        entry.map_or("", |(word, _)| word)
    }
}

impl Status {
    pub fn word(self) -> String {
        let word = match self {
            Self::Realisable => "realisable",
            Self::Unrealisable => "unrealisable",
            Self::Solution => "solution",
            Self::Queued => "queued",
            Self::Pruned => "pruned",
            Self::Redundant => "redundant",
            Self::Unknown => "unknown",
        };
        word.to_owned()
    }
}

impl fmt::Display for Redundancy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NothingToAdapt { traces } => {
                let reason = match traces {
                    0 => "the specification is realisable, and there is no trace to admit",
                    1 => "the trace violates no assumption",
                    _ => "the traces violate no assumption",
                };
                write!(f, "Nothing to adapt: {reason}.")
            }
            Self::SmallerFamily(smaller) => {
                let smaller = node_tag(*smaller);
                write!(f, "{smaller} is realisable too, and gives up less.")
            }
            Self::WeakerThanRealisable => {
                f.write_str("It is weaker than a realisable specification found earlier.")
            }
            Self::Saved(words) => f.write_str(words),
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let fault = match self {
            Self::Unreadable(error) => &format!("does not read back: {}", error.message()),
            Self::Illegal(error) => &format!("breaks a rule of its language: {}", error.message()),
            Self::RulesOutTrace => "does not admit the trace",
            Self::NotWeaker => "is not weaker than the original",
            Self::Unrealisable => "is unrealisable",
            Self::Saved(words) => return f.write_str(words),
        };
        write!(f, "It is withheld, because its text {fault}.")
    }
}

impl Exploration {
    /// The names of some constraints, as `a, b and c`.
    pub fn listed_names(&self, constraints: &[ConstraintId]) -> String {
        listed(self.problem.spec.constraint_names(constraints))
    }

    pub fn constraint_name(&self, constraint: ConstraintId) -> &str {
        &self.problem.spec.constraints()[constraint].name
    }

    /// A few words on how a node differs from its parent.
    pub fn title(&self, id: NodeId) -> String {
        match &self.record.node(id).title {
            Title::Original => "the original".to_owned(),
            Title::SameAssumptions => "the same assumptions".to_owned(),
            Title::Without(dropped) => format!("without {}", self.listed_names(dropped)),
            Title::Admits(weakened) => {
                let verb = if weakened.len() == 1 {
                    "admits"
                } else {
                    "admit"
                };
                format!("{} {verb} the trace", self.listed_names(weakened))
            }
            Title::FaultEnds(weakened) => format!(
                "{} may break, but not for ever",
                self.listed_names(weakened)
            ),
            Title::LooserNumber(weakened) => {
                format!("{} with a looser number", self.listed_names(weakened))
            }
            Title::AllWeakenings(weakened) => {
                format!("all weakenings of {}", self.listed_names(weakened))
            }
            Title::GivesWay {
                guarantee,
                is_further,
            } => {
                let too = if *is_further { " too" } else { "" };
                format!("{} gives way{too}", self.constraint_name(*guarantee))
            }
            Title::Costs(gives_way) => self.cost_of(gives_way),
            Title::Weakened(guarantees) => format!("{} weakened", self.listed_names(guarantees)),
            Title::Demands {
                weakening,
                operator,
                has_cases,
            } => {
                let mut words = self.constraint_name(weakening.constraint).to_owned();
                if *has_cases {
                    words += &format!(" (case {})", weakening.clause.case + 1);
                }
                words + &self.qualifiers(weakening, *operator)
            }
            Title::Excused { guarantee, reach } => {
                let name = self.constraint_name(*guarantee);
                format!("{name} gives way {}", reach.in_words())
            }
            Title::LikelyCause => "excused only for the likely cause".to_owned(),
            Title::BrokenDropped => "what broke is dropped".to_owned(),
            Title::MostPreferred => "all that is most preferred".to_owned(),
            Title::Saved(words) => words.clone(),
        }
    }

    /// When a weakened constraint is still demanded, in words that follow its name.
    fn qualifiers(&self, weakening: &Weakening, operator: Operator) -> String {
        let clause = &weakening.clause;
        let mut words = String::new();
        if operator == Operator::Eventually {
            words += " eventually";
        }
        if let Some(excuse) = &clause.excuse
            && !excuse.faults.is_empty()
        {
            words += &format!(", except {}", excuse.in_words());
        }
        if !clause.guards.is_empty() {
            let variables = self.problem.spec.variables();
            let condition = Expr::all(clause.guards.iter().map(|guard| guard.expr(variables)));
            words += &format!(" if {condition}");
        }
        words
    }
}
