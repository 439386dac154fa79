//! The last word on a solution: it is printed, parsed again and checked from that text, then labelled and compared.

use std::collections::BTreeSet;

use super::piece::Candidate;
use super::record::{Adaptation, NodeId};
use super::search::Search;
use crate::spectra::ast::Side;

/// A solution that is ready to be entered, with the earlier ones that it is at least as preferred as.
pub struct Certified(Result<(Adaptation, Vec<NodeId>), String>);

impl Search {
    /// Whether `a` is at least as preferred as `b`: at least as strong in its assumptions and in its guarantees.
    pub(super) fn is_as_preferred(&mut self, a: &Candidate, b: &Candidate) -> bool {
        let workshop = &mut self.oracle.workshop;
        [Side::Assumption, Side::Guarantee].into_iter().all(|side| {
            let (strong, weak) = (workshop.ids_on(a, side), workshop.ids_on(b, side));
            workshop.arena.implies(&strong, &weak)
        })
    }

    /// The text of `candidate`, if it reads back as an adaptation.
    fn checked_text(&mut self, candidate: &Candidate) -> Result<String, String> {
        let (problem, workshop) = (self.problem(), &mut self.oracle.workshop);
        let mut formulas =
            |constraint, pieces| workshop.render(constraint, pieces).iter().map(|formula| formula.0.clone()).collect();
        let text = problem
            .spec
            .rewritten(&candidate.lost.iter().map(|(&index, pieces)| (index, formulas(index, pieces))).collect());
        let read = problem.spec.sibling("solution", &text).and_then(|spec| workshop.arena.add_spec(&spec));
        let ids = read.map_err(|error| format!("its text does not read back: {}", error.message()))?;
        let assumptions = workshop.arena.on_side(&ids, Side::Assumption);
        let is_checked = self.admitting.contains(&assumptions);
        if !is_checked && !workshop.arena.admits(&assumptions, &problem.traces) {
            return Err("its text does not admit the trace".to_owned());
        }
        self.admitting.insert(assumptions);
        if self.oracle.decide_game(&ids) { Ok(text) } else { Err("its text is unrealisable".to_owned()) }
    }

    pub(super) fn adaptation_of(&mut self, candidate: &Candidate, family: NodeId) -> Certified {
        let (solved, names) = (self.oracle.solved(candidate, false), self.oracle.workshop.names(candidate));
        Certified(self.checked_text(candidate).map(|text| {
            let foul = self.oracle.foul_play(&solved, &names);
            if foul.is_some() && self.record().original_fouls.is_none() {
                let original = self.oracle.solved(&Candidate::default(), false);
                let names = self.oracle.workshop.names(&Candidate::default());
                self.exploration.record.original_fouls =
                    Some(original.is_realisable && self.oracle.foul_play(&original, &names).is_some());
            }
            let workshop = &mut self.oracle.workshop;
            let [assumed, guaranteed] =
                [Side::Assumption, Side::Guarantee].map(|side| workshop.arena.on_side(&workshop.originals, side));
            let premises = [assumed, workshop.ids_on(candidate, Side::Guarantee)].concat();
            let (is_conservative, loss) = (workshop.arena.implies(&premises, &guaranteed), workshop.loss(candidate));
            let others: Vec<NodeId> =
                self.record().nodes().filter(|(_, node)| node.adaptation.is_some()).map(|pair| pair.0).collect();
            let matched_by: BTreeSet<NodeId> = others
                .iter()
                .copied()
                .filter(|&other| self.is_as_preferred(&self.candidate(other), candidate))
                .collect();
            let matches =
                others.into_iter().filter(|&other| self.is_as_preferred(candidate, &self.candidate(other))).collect();
            (Adaptation { text, family, foul, is_conservative, loss, matched_by }, matches)
        }))
    }

    /// Records a solution. This cannot be interrupted, so the record never holds half of one.
    pub(super) fn enter(&mut self, id: NodeId, Certified(outcome): Certified) {
        match outcome {
            Ok((adaptation, matches)) => {
                for other in matches {
                    self.node_mut(other).adaptation.as_mut().map(|other| other.matched_by.insert(id));
                }
                self.node_mut(id).adaptation = Some(adaptation);
            }
            Err(fault) => self.node_mut(id).rejected = Some(format!("It is withheld, because {fault}.")),
        }
    }

    pub(super) fn certify(&mut self, id: NodeId, family: NodeId) {
        let certified = self.adaptation_of(&self.candidate(id), family);
        self.enter(id, certified);
    }
}
