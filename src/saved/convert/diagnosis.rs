//! Saves and opens what the traces were found to break.

use super::{convert_all, to_ids, to_positions, try_convert_all};
use crate::saved::coherence::Incoherent;
use crate::saved::stored;
use crate::spec::{ConstraintId, VariableId};
use crate::weaken::{CellPosition, Diagnosis, LikelyCause, LongWait, Violation};

impl From<&Diagnosis> for stored::Diagnosis {
    fn from(diagnosis: &Diagnosis) -> Self {
        Self {
            violations: convert_all(&diagnosis.violations),
            conflict: to_positions(&diagnosis.conflict),
            wordings: convert_all(&diagnosis.wordings),
            causes: convert_all(&diagnosis.causes),
            long_waits: convert_all(&diagnosis.long_waits),
        }
    }
}

impl TryFrom<stored::Diagnosis> for Diagnosis {
    type Error = Incoherent;

    fn try_from(diagnosis: stored::Diagnosis) -> Result<Self, Incoherent> {
        Ok(Self {
            violations: convert_all(diagnosis.violations),
            conflict: to_ids(diagnosis.conflict),
            wordings: convert_all(diagnosis.wordings),
            causes: try_convert_all(diagnosis.causes)?,
            long_waits: convert_all(diagnosis.long_waits),
        })
    }
}

impl From<&Violation> for stored::Violation {
    fn from(violation: &Violation) -> Self {
        let cells = violation.cells.iter();
        Self {
            constraint: violation.constraint.index(),
            trace: violation.trace,
            step: violation.step,
            cells: cells
                .map(|cell| (cell.step, cell.variable.index()))
                .collect(),
            waited: violation.waited,
            incidents: violation.incidents,
            repeats: violation.repeats,
            last_step: violation.last_step,
        }
    }
}

impl From<stored::Violation> for Violation {
    fn from(violation: stored::Violation) -> Self {
        let cells = violation
            .cells
            .into_iter()
            .map(|(step, variable)| CellPosition {
                step,
                variable: VariableId::new(variable),
            });
        Self {
            constraint: ConstraintId::new(violation.constraint),
            trace: violation.trace,
            step: violation.step,
            cells: cells.collect(),
            waited: violation.waited,
            incidents: violation.incidents.max(1),
            repeats: violation.repeats,
            last_step: violation.last_step,
        }
    }
}

impl From<&LikelyCause> for stored::LikelyCause {
    fn from(cause: &LikelyCause) -> Self {
        Self {
            assumption: cause.assumption.index(),
            literals: convert_all(&cause.literals),
            breaks: cause.breaks,
            others: cause.other_steps,
            others_alike: cause.other_steps_alike,
        }
    }
}

impl TryFrom<stored::LikelyCause> for LikelyCause {
    type Error = Incoherent;

    fn try_from(cause: stored::LikelyCause) -> Result<Self, Incoherent> {
        Ok(Self {
            assumption: ConstraintId::new(cause.assumption),
            literals: try_convert_all(cause.literals)?,
            breaks: cause.breaks,
            other_steps: cause.others,
            other_steps_alike: cause.others_alike,
        })
    }
}

impl From<&LongWait> for stored::LongWait {
    fn from(wait: &LongWait) -> Self {
        Self {
            assumption: wait.assumption.index(),
            trace: wait.trace,
            steps: wait.steps,
            longest_before: wait.longest_before,
        }
    }
}

impl From<stored::LongWait> for LongWait {
    fn from(wait: stored::LongWait) -> Self {
        Self {
            assumption: ConstraintId::new(wait.assumption),
            trace: wait.trace,
            steps: wait.steps,
            longest_before: wait.longest_before,
        }
    }
}
