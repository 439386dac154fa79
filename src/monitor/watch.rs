//! Monitors the assumptions of a running system, and carries on under each adaptation.

use crate::base::{Budget, Error, limits};
use crate::record::{Exploration, NodeId};
use crate::search::Search;
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::symbolic::{Follower, FormulaStore};
use crate::syntax::legal;
use crate::trace::{Cell, Trace};
use crate::weaken::{Options, Problem};

pub struct Watch {
    spec: Spec,
    options: Options,
    budget: Budget,
    /// Every step so far, since an adaptation must admit them all.
    log: Trace,
    follower: Follower,
}

fn follower(spec: &Spec, budget: &Budget) -> Follower {
    let (mut store, ids) = FormulaStore::new(spec, budget.clone());
    store.follower(&store.on_side(&ids, Side::Assumption))
}

impl Watch {
    pub fn new(spec: Spec, options: Options, budget: Budget) -> Self {
        Self {
            follower: follower(&spec, &budget),
            log: Trace::new("the log", spec.variables().len()),
            spec,
            options,
            budget,
        }
    }

    pub fn steps(&self) -> usize {
        self.log.len()
    }

    /// Takes one step. If the assumptions rule it out, gives the search that adapts them to the log.
    pub fn observe(&mut self, step: &[Cell]) -> Result<Option<Search>, Error> {
        if self.log.len() >= limits::TRACE_STEPS || self.log.len() * step.len() >= limits::TRACE_CELLS {
            return Err(Error::new("the log has reached the limit on the length of a trace"));
        }
        self.log.push(step);
        if self.follower.advance(step) {
            return Ok(None);
        }
        Search::new(Problem::new(self.spec.clone(), vec![self.log.clone()], self.options.clone())?).map(Some)
    }

    /// Carries on under a solution of the search that `observe` gave.
    pub fn adopt(&mut self, exploration: &Exploration, solution: NodeId) -> Result<(), Error> {
        let text =
            exploration.record.adaptation(solution).map_or(&self.spec.source().text, |adaptation| &adaptation.text);
        let adapted = self.spec.sibling(&self.spec.source().name, text)?;
        // An unnamed guarantee is known by its line, which moves, so priorities follow the formulas.
        let renamed = |old: &usize| {
            let constraint = &self.spec.constraints()[*old];
            let formula = match exploration.record.node(solution).formulas.get(old) {
                Some(wordings) => wordings.first()?.formula.clone(),
                None => legal(&self.spec, &constraint.formula).to_string(),
            };
            let guarantees = || adapted.side(Side::Guarantee).map(|index| &adapted.constraints()[index]);
            let by_name = guarantees().find(|new| new.name == constraint.name && !new.name.contains('@'));
            by_name.or_else(|| guarantees().find(|new| new.formula.to_string() == formula)).map(|new| new.name.clone())
        };
        self.options.keep = exploration.decisions().keep.iter().filter_map(renamed).collect();
        self.options.prefer = exploration.decisions().prefer.iter().filter_map(renamed).collect();
        self.follower = follower(&adapted, &self.budget);
        self.spec = adapted;
        match self.log.steps().all(|step| self.follower.advance(step)) {
            true => Ok(()),
            false => Err(Error::new("the adapted specification does not admit the log")),
        }
    }
}
