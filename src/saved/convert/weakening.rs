//! Saves and opens candidates, their clauses, and waivers.

use std::collections::BTreeMap;

use super::{convert_all, to_ids, to_positions, try_convert_all};
use crate::saved::coherence::Incoherent;
use crate::saved::stored;
use crate::saved::words::{Word, reach_from_word, reach_to_word};
use crate::spec::{ConstraintId, VariableId};
use crate::weaken::{
    Candidate, Excuse, GuardedClause, Literal, Shift, Waiver, Weakening, When, Wording,
};

pub fn store_candidate(candidate: &Candidate) -> BTreeMap<usize, Vec<stored::Piece>> {
    let weakened = candidate.weakened.iter();
    weakened
        .map(|(constraint, clauses)| (constraint.index(), convert_all(clauses)))
        .collect()
}

pub fn load_candidate(
    pieces: BTreeMap<usize, Vec<stored::Piece>>,
) -> Result<Candidate, Incoherent> {
    let mut weakened = BTreeMap::new();
    for (constraint, pieces) in pieces {
        weakened.insert(ConstraintId::new(constraint), try_convert_all(pieces)?);
    }
    Ok(Candidate { weakened })
}

impl From<&Weakening> for stored::Weakening {
    fn from(weakening: &Weakening) -> Self {
        Self {
            constraint: weakening.constraint.index(),
            piece: (&weakening.clause).into(),
        }
    }
}

impl TryFrom<stored::Weakening> for Weakening {
    type Error = Incoherent;

    fn try_from(weakening: stored::Weakening) -> Result<Self, Incoherent> {
        Ok(Self {
            constraint: ConstraintId::new(weakening.constraint),
            clause: weakening.piece.try_into()?,
        })
    }
}

impl From<&GuardedClause> for stored::Piece {
    fn from(clause: &GuardedClause) -> Self {
        Self {
            clause: clause.case,
            is_eventual: clause.is_eventual,
            guards: convert_all(&clause.guards),
            excuse: clause.excuse.as_ref().map(Into::into),
            shifts: convert_all(&clause.shifts),
        }
    }
}

impl TryFrom<stored::Piece> for GuardedClause {
    type Error = Incoherent;

    fn try_from(piece: stored::Piece) -> Result<Self, Incoherent> {
        Ok(Self {
            case: piece.clause,
            is_eventual: piece.is_eventual,
            guards: try_convert_all(piece.guards)?,
            excuse: piece.excuse.map(Excuse::try_from).transpose()?,
            shifts: convert_all(piece.shifts),
        })
    }
}

impl From<&Literal> for stored::Literal {
    fn from(literal: &Literal) -> Self {
        Self {
            when: literal.when.word().to_owned(),
            variable: literal.variable.index(),
            is_bound: literal.is_bound,
            value: literal.value,
            holds: literal.is_positive,
        }
    }
}

impl TryFrom<stored::Literal> for Literal {
    type Error = Incoherent;

    fn try_from(literal: stored::Literal) -> Result<Self, Incoherent> {
        Ok(Self {
            when: When::from_word(&literal.when)?,
            variable: VariableId::new(literal.variable),
            is_bound: literal.is_bound,
            value: literal.value,
            is_positive: literal.holds,
        })
    }
}

impl From<&Excuse> for stored::Excuse {
    fn from(excuse: &Excuse) -> Self {
        Self {
            faults: to_positions(&excuse.faults),
            reach: reach_to_word(excuse.reach),
            patience: excuse.patience,
        }
    }
}

impl TryFrom<stored::Excuse> for Excuse {
    type Error = Incoherent;

    fn try_from(excuse: stored::Excuse) -> Result<Self, Incoherent> {
        Ok(Self {
            faults: to_ids(excuse.faults),
            reach: reach_from_word(&excuse.reach)?,
            patience: excuse.patience,
        })
    }
}

impl From<&Waiver> for stored::Waiver {
    fn from(waiver: &Waiver) -> Self {
        let variable = match waiver {
            Waiver::Eventually { .. } => None,
            Waiver::Variable { variable, .. } => Some(variable.index()),
        };
        Self {
            assumption: waiver.assumption().index(),
            variable,
        }
    }
}

impl From<stored::Waiver> for Waiver {
    fn from(waiver: stored::Waiver) -> Self {
        let assumption = ConstraintId::new(waiver.assumption);
        match waiver.variable.map(VariableId::new) {
            None => Self::Eventually { assumption },
            Some(variable) => Self::Variable {
                assumption,
                variable,
            },
        }
    }
}

impl From<&Wording> for stored::Wording {
    fn from(wording: &Wording) -> Self {
        Self {
            formula: wording.formula.clone(),
            english: wording.english.clone(),
            defines: wording.defines.clone(),
            declarations: wording.declarations.clone(),
        }
    }
}

impl From<stored::Wording> for Wording {
    fn from(wording: stored::Wording) -> Self {
        Self {
            formula: wording.formula,
            english: wording.english,
            defines: wording.defines,
            declarations: wording.declarations,
        }
    }
}

impl From<&Shift> for stored::Shift {
    fn from(shift: &Shift) -> Self {
        Self {
            comparison: shift.comparison,
            amount: shift.amount,
        }
    }
}

impl From<stored::Shift> for Shift {
    fn from(shift: stored::Shift) -> Self {
        Self {
            comparison: shift.comparison,
            amount: shift.amount,
        }
    }
}
