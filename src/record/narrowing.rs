//! The ways in which a solution can expect less than the whole fault.

use super::graph::Record;
use super::ids::NodeId;
use crate::spec::ast::Side;
use crate::weaken::{Problem, Weakening};

/// The likeliest to hold for the next incident too comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Narrowing {
    LooserNumber,
    LikelyCause,
    /// It expects the fault only in circumstances that the traces had.
    Circumstances,
}

impl Narrowing {
    /// `None` unless node `id` is a solution that is known not to cover the fault.
    pub fn of(problem: &Problem, record: &Record, id: NodeId) -> Option<Self> {
        record.adaptation(id)?.coverage.uncovered()?;
        let candidate = &record.node(id).candidate;
        if candidate.has_looser_number() {
            return Some(Self::LooserNumber);
        }
        let mut guarded = candidate
            .weakenings()
            .filter(|weakening| {
                problem.spec.constraints()[weakening.constraint].side == Side::Assumption
            })
            .filter(|weakening| !weakening.clause.guards.is_empty())
            .peekable();
        if guarded.peek().is_some() && guarded.all(|weakening| rests_on_cause(record, &weakening)) {
            Some(Self::LikelyCause)
        } else {
            Some(Self::Circumstances)
        }
    }
}

fn rests_on_cause(record: &Record, weakening: &Weakening) -> bool {
    let mut causes = record
        .diagnosis
        .iter()
        .flat_map(|diagnosis| &diagnosis.causes);
    let Some(cause) = causes.find(|cause| cause.assumption == weakening.constraint) else {
        return false;
    };
    let guards = &weakening.clause.guards;
    guards
        .iter()
        .all(|guard| cause.literals.contains(&guard.negated()))
}
