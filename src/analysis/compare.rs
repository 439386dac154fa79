//! Two specifications side by side: their order, and whether one is an adaptation of the other.

use std::sync::Arc;

use serde::Serialize;

use crate::base::{Budget, Error};
use crate::controller::resumes;
use crate::game::{Game, Play};
use crate::oracle::Oracle;
use crate::spec::ast::Side;
use crate::spec::{Spec, Variable};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::Trace;
use crate::weaken::{Options, Problem, Weakener};

/// How the first of two languages stands to the second. A stronger one allows fewer runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Strength {
    Equivalent,
    Stronger,
    Weaker,
    Incomparable,
}

impl Strength {
    pub fn new(first_implies_second: bool, second_implies_first: bool) -> Self {
        match (first_implies_second, second_implies_first) {
            (true, true) => Self::Equivalent,
            (true, false) => Self::Stronger,
            (false, true) => Self::Weaker,
            (false, false) => Self::Incomparable,
        }
    }

    pub fn is_at_least(self) -> bool {
        matches!(self, Self::Equivalent | Self::Stronger)
    }

    /// The preference order, from the orders of assumptions and of guarantees: stronger is preferred.
    pub fn combined(sides: [Self; 2]) -> Self {
        let is_at_most = |side: &Self| matches!(side, Self::Equivalent | Self::Weaker);
        Self::new(
            sides.iter().all(|side| side.is_at_least()),
            sides.iter().all(is_at_most),
        )
    }

    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// A shortest run that one specification allows and the other's formula `breaks` forbids.
#[derive(Clone, Debug)]
pub struct Witness {
    pub run: Trace,
    pub breaks: String,
    /// The variables that matter in it.
    pub variables: Vec<usize>,
}

pub struct Comparison {
    /// Of assumptions and of guarantees: a run that only the first allows, and one that only the second allows.
    pub witnesses: [[Option<Witness>; 2]; 2],
    /// The variables of both, which the runs are over.
    pub variables: Vec<Variable>,
}

impl Comparison {
    pub fn sides(&self) -> [Strength; 2] {
        self.witnesses.each_ref().map(|[first_only, second_only]| {
            Strength::new(first_only.is_none(), second_only.is_none())
        })
    }

    fn new(store: &mut FormulaStore, specs: [(&Spec, &[FormulaId]); 2]) -> Self {
        let witnesses = [Side::Assumption, Side::Guarantee].map(|side| {
            [(0, 1), (1, 0)].map(|(allowing, forbidding)| {
                let [strong, weak] =
                    [allowing, forbidding].map(|which| store.on_side(specs[which].1, side));
                let (run, position) = store.distinguish(&strong, &weak)?;
                let spec = specs[forbidding].0;
                let breaks = spec.constraints()[spec.side(side).nth(position)?]
                    .name
                    .clone();
                Some(Witness {
                    run,
                    breaks,
                    variables: store.variables_of(&weak[position..=position]),
                })
            })
        });
        Self {
            witnesses,
            variables: store
                .variables()
                .iter()
                .map(|encoded| encoded.variable.clone())
                .collect(),
        }
    }
}

pub fn compare(first: &Spec, second: &Spec, budget: Budget) -> Result<Comparison, Error> {
    let (mut store, first_ids) = FormulaStore::new(first, budget);
    let second_ids = store.add_spec(second)?;
    Ok(Comparison::new(
        &mut store,
        [(first, &first_ids), (second, &second_ids)],
    ))
}

pub struct Verification {
    /// The first trace that the solution's assumptions rule out, and the step.
    pub ruled_out: Option<(usize, usize)>,
    /// The original against the solution.
    pub comparison: Comparison,
    /// A play that defeats the solution, if it is unrealisable.
    pub defeat: Option<Play>,
    pub foul: Option<Play>,
    pub original_fouls: bool,
    pub is_conservative: bool,
    pub is_resumable: Option<bool>,
}

impl Verification {
    /// The four conditions of an adaptation: admits, strictly weaker assumptions, no stronger guarantees, realisable.
    pub fn conditions(&self) -> [bool; 4] {
        let [assumptions, guarantees] = self.comparison.sides();
        [
            self.ruled_out.is_none(),
            assumptions == Strength::Stronger,
            guarantees.is_at_least(),
            self.defeat.is_none(),
        ]
    }
}

pub fn verify(
    spec: &Spec,
    traces: &[Trace],
    solution: &Spec,
    budget: Budget,
) -> Result<Verification, Error> {
    let lacking = |a: &Spec, b: &Spec| {
        a.variables()
            .iter()
            .find(|variable| !b.variables().contains(variable))
            .cloned()
    };
    if let Some(variable) = lacking(spec, solution).or(lacking(solution, spec)) {
        let message = format!(
            "`{}` is not declared alike in the specification and the solution",
            variable.name
        );
        return Err(Error::in_file(&solution.source().name, message));
    }
    let problem = Arc::new(Problem::new(spec.clone(), Vec::new(), Options::default())?);
    let mut oracle = Oracle::new(Weakener::new(problem, budget));
    let (old, store) = (
        oracle.weakener.originals.clone(),
        &mut oracle.weakener.store,
    );
    let new = store.add_spec(solution)?;
    let assumed = store.on_side(&new, Side::Assumption);
    let ruled_out = traces
        .iter()
        .enumerate()
        .find_map(|(position, trace)| Some((position, store.ruled_out_at(&assumed, trace)?)));
    let comparison = Comparison::new(store, [(spec, &old), (solution, &new)]);
    let premises = [
        store.on_side(&old, Side::Assumption),
        store.on_side(&new, Side::Guarantee),
    ]
    .concat();
    let is_conservative = store.implies(&premises, &store.on_side(&old, Side::Guarantee));
    let mut is_resumable = None;
    let mut judge = |spec: &Spec, ids: &[FormulaId]| {
        let names: Vec<String> = spec
            .constraints()
            .iter()
            .map(|constraint| constraint.name.clone())
            .collect();
        let solved = Game::new(&mut oracle.weakener.store, ids).solve();
        if solved.is_realisable {
            is_resumable =
                is_resumable.or_else(|| resumes(&mut oracle.weakener.store, &solved, traces));
            (None, oracle.foul_play(&solved, &names))
        } else {
            (Some(solved.counter_play(&names)), None)
        }
    };
    let (defeat, foul) = judge(solution, &new);
    let original_fouls = foul.is_some() && judge(spec, &old).1.is_some();
    Ok(Verification {
        ruled_out,
        comparison,
        defeat,
        foul,
        original_fouls,
        is_conservative,
        is_resumable,
    })
}
