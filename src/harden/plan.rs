//! A hardened specification as plain data.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::spec::{ConstraintId, Spec};
use crate::weaken::{ExcuseScope, ExcusedGuarantee, Excuses, free_name, unused_name};

/// What becomes of an assumption.
#[derive(Clone, Debug, PartialEq)]
pub enum Fate {
    /// It goes, and its faults may excuse guarantees.
    Expected,
    /// It goes, and excuses nothing.
    Needless,
    /// The controller keeps it, as a guarantee.
    Guaranteed,
    Stays(ReasonToStay),
}

#[derive(Clone, Debug, PartialEq)]
pub enum ReasonToStay {
    /// The user says that it cannot break.
    Assumed,
    /// The file forbids weakening it.
    Hard,
    /// It is a liveness assumption, and no patience was given.
    Liveness,
    /// No condition can say when it is broken, and the guarantees need it.
    NoFaultCondition,
    /// The controller could break it at will, so it may excuse nothing. The guarantees need it, and
    /// the controller cannot keep it alone.
    UpToTheController,
    /// It has `next`, and some reply leaves the environment no way to keep it. So it may excuse
    /// nothing, and the guarantees need it.
    Forcible,
    /// No excuse makes up for its faults.
    Needed {
        /// Those that cannot hold together without it, however they are excused.
        guarantees: Vec<ConstraintId>,
        /// The monitors and counters among what they read whose rules can leave no legal value.
        stuck_monitors: Vec<String>,
    },
    /// Without it the controller could win only by a foul.
    FairPlay,
}

/// The place of one cell in the table.
#[derive(Clone, Copy)]
pub struct CellKey {
    pub guarantee: ConstraintId,
    /// The assumption that breaks.
    pub fault: ConstraintId,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// Of every assumption.
    pub fates: BTreeMap<ConstraintId, Fate>,
    /// The guarantees that give way. None has an empty list.
    pub table: BTreeMap<ConstraintId, Excuses>,
}

impl Plan {
    pub fn assumptions_with(&self, fate: &Fate) -> Vec<ConstraintId> {
        let mut assumptions = self.fates.keys().copied().collect_vec();
        assumptions.retain(|assumption| self.fates[assumption] == *fate);
        assumptions
    }

    /// The assumptions whose faults are expected.
    pub fn faults(&self) -> Vec<ConstraintId> {
        self.assumptions_with(&Fate::Expected)
    }

    /// The assumptions whose faults excuse some guarantee.
    pub fn costly_faults(&self) -> Vec<ConstraintId> {
        let faults = self.table.values().flat_map(Excuses::keys);
        faults.copied().sorted().dedup().collect()
    }

    /// The assumptions that are still assumptions.
    pub fn kept_assumptions(&self) -> Vec<ConstraintId> {
        let mut assumptions = self.fates.keys().copied().collect_vec();
        assumptions.retain(|assumption| matches!(self.fates[assumption], Fate::Stays(_)));
        assumptions
    }

    /// `None` if the guarantee is kept under that fault.
    pub fn scope(&self, cell: CellKey) -> Option<ExcuseScope> {
        self.table.get(&cell.guarantee)?.get(&cell.fault).copied()
    }

    pub fn set_scope(&mut self, cell: CellKey, scope: Option<ExcuseScope>) {
        let excuses = self.table.entry(cell.guarantee).or_default();
        match scope {
            Some(scope) => excuses.insert(cell.fault, scope),
            None => excuses.remove(&cell.fault),
        };
        if excuses.is_empty() {
            self.table.remove(&cell.guarantee);
        }
    }

    /// The cells in which one of `guarantees` gives way, in their order.
    pub fn cells_of(&self, guarantees: &[ConstraintId]) -> Vec<CellKey> {
        let mut cells = Vec::new();
        for &guarantee in guarantees {
            let excuses = self.table.get(&guarantee).into_iter().flatten();
            cells.extend(excuses.map(|(&fault, _)| CellKey { guarantee, fault }));
        }
        cells
    }

    /// All cells in which a guarantee gives way.
    pub fn cells(&self) -> Vec<CellKey> {
        self.cells_of(&self.table.keys().copied().collect_vec())
    }

    /// The rows of the table. Those that recover from the same faults share a bit.
    pub fn excused_guarantees(&self, spec: &Spec) -> Vec<ExcusedGuarantee> {
        let mut bits = RecoveryBits::default();
        let mut rows = Vec::new();
        for (&guarantee, excuses) in &self.table {
            let mut faults = excuses.keys().copied().collect_vec();
            faults.retain(|fault| excuses[fault] == ExcuseScope::Recovery);
            rows.push(ExcusedGuarantee {
                guarantee,
                excuses: excuses.clone(),
                recovery_bit: bits.name_for(spec, faults),
            });
        }
        rows
    }
}

/// The sets of several faults that have a recovery bit so far.
#[derive(Default)]
struct RecoveryBits(Vec<Vec<ConstraintId>>);

impl RecoveryBits {
    fn name_for(&mut self, spec: &Spec, faults: Vec<ConstraintId>) -> Option<String> {
        match faults[..] {
            [] => return None,
            [assumption] => return Some(unused_name(spec, assumption, "recovering")),
            _ => {}
        }
        if !self.0.contains(&faults) {
            self.0.push(faults.clone());
        }
        let name = match self.0.iter().position(|known| *known == faults)? {
            0 => "recovering".to_owned(),
            position => format!("recovering_{}", position + 1),
        };
        Some(free_name(spec, name))
    }
}
