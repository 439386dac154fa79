//! The nodes and steps of a search in words.

use std::fmt;

use crate::base::{counted, listed};
use crate::record::{Event, Exploration, NodeId, Redundancy, Rejection, Status, Title};
use crate::spec::ast::Expr;
use crate::weaken::{Operator, Weakening};

impl Operator {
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
        Self::NAMED
            .iter()
            .find(|named| named.1 == self)
            .map_or("", |named| named.0)
    }
}

impl Status {
    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl fmt::Display for Redundancy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NothingToAdapt { traces: 0 } => {
                f.write_str("Nothing to adapt: the specification is realisable, and there is no trace to admit.")
            }
            Self::NothingToAdapt { traces: 1 } => f.write_str("Nothing to adapt: the trace violates no assumption."),
            Self::NothingToAdapt { .. } => f.write_str("Nothing to adapt: the traces violate no assumption."),
            Self::SmallerFamily(smaller) => write!(f, "#{smaller} is realisable too, and gives up less."),
            Self::WeakerThanRealisable => f.write_str("It is weaker than a realisable specification found earlier."),
            Self::Saved(words) => f.write_str(words),
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let fault = match self {
            Self::Unreadable(error) => &format!("does not read back: {}", error.message()),
            Self::RulesOutTrace => "does not admit the trace",
            Self::NotWeaker => "is not weaker than the original",
            Self::Unrealisable => "is unrealisable",
            Self::Saved(words) => return f.write_str(words),
        };
        write!(f, "It is withheld, because its text {fault}.")
    }
}

impl Exploration {
    /// The names of some constraints, as a list.
    pub fn named(&self, constraints: &[usize]) -> String {
        listed(self.problem.spec.names(constraints))
    }

    /// A few words on how a node differs from its parent.
    pub fn title(&self, id: NodeId) -> String {
        match &self.record.node(id).title {
            Title::Original => "the original".to_owned(),
            Title::SameAssumptions => "the same assumptions".to_owned(),
            Title::Without(dropped) => format!("without {}", self.named(dropped)),
            Title::Admits(weakened) => format!("{} admits the trace", self.named(weakened)),
            Title::AllWeakenings(weakened) => format!("all weakenings of {}", self.named(weakened)),
            Title::GivesWay {
                guarantee,
                is_further,
            } => {
                format!(
                    "{} gives way{}",
                    self.named(&[*guarantee]),
                    if *is_further { " too" } else { "" }
                )
            }
            Title::Costs(gives_way) => self.cost_of(gives_way),
            Title::Weakened(guarantees) => format!("{} weakened", self.named(guarantees)),
            Title::Demands {
                weakening: Weakening { constraint, clause },
                operator,
                has_cases,
            } => {
                let condition = Expr::all(
                    clause
                        .guards
                        .iter()
                        .map(|guard| guard.expr(self.problem.spec.variables())),
                );
                let mut words = self.named(&[*constraint]);
                words.extend(has_cases.then(|| format!(" (case {})", clause.case + 1)));
                words.extend((*operator == Operator::Eventually).then_some(" eventually"));
                words.extend(
                    clause
                        .excuse
                        .as_ref()
                        .map(|excuse| format!(", except {}", excuse.reach.in_words())),
                );
                words.extend((!clause.guards.is_empty()).then(|| format!(" if {condition}")));
                words
            }
            Title::Excused { guarantee, reach } => {
                format!(
                    "{} gives way {}",
                    self.named(&[*guarantee]),
                    reach.in_words()
                )
            }
            Title::LikelyCause => "excused only for the likely cause".to_owned(),
            Title::BrokenDropped => "what broke is dropped".to_owned(),
            Title::MostPreferred => "all that is most preferred".to_owned(),
            Title::Saved(words) => words.clone(),
        }
    }

    /// What the step that expanded a node found, and why; empty if there was none.
    pub fn story(&self, id: NodeId) -> String {
        let Some(event) = &self.record.node(id).story else {
            return String::new();
        };
        match event {
            Event::Stopped(stop) => format!("#{id} stays unknown: {stop}."),
            Event::Redundant(Redundancy::WeakerThanRealisable) => {
                format!(
                    "Skipped #{id}: it is weaker than a realisable specification found earlier."
                )
            }
            Event::Redundant(reason @ Redundancy::SmallerFamily(_)) => {
                format!("Skipped #{id}: {reason}")
            }
            Event::Redundant(reason) => reason.to_string(),
            Event::MustDegrade => {
                "The specification is unrealisable, so guarantees must give way.".to_owned()
            }
            Event::AssumptionsGaveWay {
                assumptions,
                operator,
                has_offers,
            } => {
                let names = self.named(assumptions);
                let offers = if *has_offers {
                    " Other ways to settle the conflict are offered in the graph."
                } else {
                    ""
                };
                match operator {
                    Operator::Drop => format!("Dropped {names}, which the trace breaks.{offers}"),
                    _ => format!("Weakened {names} just enough to admit the trace.{offers}"),
                }
            }
            Event::Conflict { core } => match (self.named(core), core.len()) {
                (_, 0) => {
                    format!(
                        "#{id} is unrealisable even with no guarantees: a monitor, counter or pattern gets stuck."
                    )
                }
                (name, 1) => format!(
                    "#{id} is unrealisable: the environment can defeat {name}, so it must give way."
                ),
                (names, _) => format!(
                    "#{id} is unrealisable: {names} cannot hold together, so one must give way."
                ),
            },
            Event::Family {
                gives_way,
                is_solution,
            } => match self.cost_of(gives_way) {
                _ if gives_way.is_empty() => {
                    format!("#{id} is realisable with every guarantee kept: a solution.")
                }
                cost if *is_solution => format!("#{id} is realisable if {cost}: a solution."),
                cost => format!(
                    "#{id} is realisable if {cost}; next, win back as much of that as possible."
                ),
            },
            Event::TooStrongAlone => {
                format!("#{id} is unrealisable: this weakening alone is still too strong.")
            }
            Event::NeedsMoreAfterFault => format!(
                "#{id} is realisable, but not if its guarantees are owed until the fault: then more must give way."
            ),
            Event::Phrased { solution } => format!(
                "#{solution} is a solution: {}.",
                self.cost_with_reach(*solution)
            ),
            Event::AsksTooMuch => format!("#{id} is unrealisable: it asks for too much back."),
            Event::LeadsTo(solution) => {
                format!("#{id} is realisable, and leads to the known solution #{solution}.")
            }
            Event::NothingToWinBack => {
                format!("Nothing more can be won back in #{id}: it is a solution.")
            }
            Event::WonBack { solution, tried } => {
                let tried = counted(*tried, "promising weakening");
                format!(
                    "Won back all that can hold together, out of {tried}: #{solution} is a solution."
                )
            }
            Event::Checked { is_realisable } => {
                format!(
                    "#{id} admits the trace, and is {}realisable.",
                    if *is_realisable { "" } else { "un" }
                )
            }
            Event::MergedAssumptions {
                is_realisable: true,
            } => format!(
                "Merged the weakened assumptions: #{id} is realisable with every guarantee kept, so it is a solution."
            ),
            Event::MergedAssumptions { .. } => {
                format!(
                    "Merged the weakened assumptions: #{id} is unrealisable, so guarantees must be weakened."
                )
            }
            Event::KeptForMerge => format!("#{id} is realisable, and is kept for the final merge."),
            Event::Learned { broken, queued } => {
                let (names, queued) = (self.named(broken), counted(*queued, "new weakening"));
                format!(
                    "#{id} is unrealisable: a counter-play breaks {names}. Queued {queued} that would admit it."
                )
            }
            Event::KeptConflict => "The guarantees to keep cannot hold together.".to_owned(),
            Event::MergedGuarantees { preferred, learned } => {
                let learned = counted(*learned, "realisable specification");
                format!(
                    "Merged the {preferred} most preferred of {learned}; next, keep as much of the merge as can hold."
                )
            }
            Event::Saved(words) => words.clone(),
        }
    }
}
