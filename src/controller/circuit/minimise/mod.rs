//! Finds few gates for a function that is fixed only where it matters.
//!
//! It first leaves out every variable that it can. It then tries a small diagram, in an order of its
//! own, and a factored sum of products for the function and for its negation.

mod cover;
mod factor;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use self::cover::{Cube, irredundant_cover};
use self::factor::factored;
use super::aig::{Aig, Node, Signal};
use super::effort::Effort;
use crate::base::take_by_halves;
use crate::bdd::{IsolatedManager, Manager, Set, Var};

/// In BDD steps, for each attempt on one function.
const EFFORT_PER_ATTEMPT: u64 = 30_000_000;
/// A cover is given up at this many cubes for each node of the diagram, which it must beat.
const CUBES_PER_NODE: usize = 4;
const MOST_CUBES: usize = 3_000;

/// Where a function must be true, and where it must be false. The two sets are disjoint.
#[derive(Clone)]
pub struct PartialFunction {
    pub on: Set,
    pub off: Set,
}

impl PartialFunction {
    /// The function that agrees with `set` wherever `care` holds.
    pub fn within(set: &Set, care: &Set) -> Self {
        Self {
            on: care & set,
            off: care - set,
        }
    }

    /// The same function, which does not read `vars`. `None` if it has to.
    fn without(&self, vars: &[Var]) -> Option<Self> {
        let on = self.on.exists(vars);
        if on.intersects(&self.off) {
            return None;
        }
        let off = self.off.exists(vars);
        Some(Self { on, off })
    }
}

/// A graph, with the signal that stands for each BDD variable so far.
#[derive(Default)]
pub struct GateBuilder {
    pub aig: Aig,
    pub signals: FxHashMap<Var, Signal>,
    /// The variables that some function reads already.
    read_vars: FxHashSet<Var>,
}

/// What it saves to do without a variable, the most first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Saving {
    UnreadLatch,
    Latch,
    Input,
    /// Outputs do well to build on each other.
    EarlierOutput,
}

/// A function that has been chosen, and is still to be turned into gates.
pub struct Realisation {
    isolated: IsolatedManager,
    form: Form,
}

enum Form {
    Diagram(Set),
    SumOfProducts(Vec<Cube>),
    NegatedSumOfProducts(Vec<Cube>),
}

impl GateBuilder {
    pub fn add_function(&mut self, function: PartialFunction, effort: &mut Effort) -> Signal {
        let realisation = self.realise(function, effort);
        self.add_gates(&realisation)
    }

    pub fn add_gates(&mut self, realisation: &Realisation) -> Signal {
        let Realisation { isolated, form } = realisation;
        let signals = &self.signals;
        form.add_to(&mut self.aig, |var| signals[&isolated.origin(var)])
    }

    /// Chooses among the functions that agree with `function`.
    pub fn realise(&mut self, function: PartialFunction, effort: &mut Effort) -> Realisation {
        let function = self.with_few_variables(function, effort);
        self.read_vars.extend(function.on.support());
        let (isolated, [on, off]) = IsolatedManager::with_copies_of([&function.on, &function.off]);
        let forms = forms_of(PartialFunction { on, off }, effort);

        let signals = &self.signals;
        let signal_of = |var| signals[&isolated.origin(var)];
        let form = forms
            .into_iter()
            .min_by_key(|form| self.aig.cost_of(|aig| form.add_to(aig, signal_of)))
            .expect("there is always a diagram");
        Realisation { isolated, form }
    }

    fn saving(&self, var: Var) -> Saving {
        match self.aig.node(self.signals[&var]) {
            Node::Latch(_) if self.read_vars.contains(&var) => Saving::Latch,
            Node::Latch(_) | Node::False => Saving::UnreadLatch,
            Node::Input => Saving::Input,
            Node::And(_) => Saving::EarlierOutput,
        }
    }

    fn with_few_variables(
        &self,
        mut function: PartialFunction,
        effort: &mut Effort,
    ) -> PartialFunction {
        let manager = function.on.manager().clone();
        let read = function.on.support().iter().chain(function.off.support());
        let mut vars = read.copied().unique().collect_vec();
        // Generated bits have the highest numbers, and their latches need gates of their own.
        vars.sort_by_key(|&var| (self.saving(var), Reverse(var)));
        take_by_halves(vec![vars], |vars| {
            let attempt = effort.attempt(&manager, EFFORT_PER_ATTEMPT, || function.without(vars));
            let Some(smaller) = attempt.flatten() else {
                return false;
            };
            function = smaller;
            true
        });
        function
    }
}

/// Some ways to complete `function`, which is alone in its manager.
fn forms_of(function: PartialFunction, effort: &mut Effort) -> Vec<Form> {
    let PartialFunction { on, off } = function;
    let manager = on.manager().clone();
    effort.sift(&manager);
    let between = effort.attempt(&manager, EFFORT_PER_ATTEMPT, || on.apart_from(&off));
    let diagrams = between.into_iter().chain([on.clone(), !&off]);
    let diagram = diagrams.min_by_key(Set::size).expect("there are some");

    let most_cubes = MOST_CUBES.min(CUBES_PER_NODE * diagram.size());
    let mut cover_of = |on, off| {
        let cover = || irredundant_cover(on, off, most_cubes);
        effort
            .attempt(&manager, EFFORT_PER_ATTEMPT, cover)
            .flatten()
    };
    let mut forms = Vec::new();
    forms.extend(cover_of(&on, &off).map(Form::SumOfProducts));
    forms.extend(cover_of(&off, &on).map(Form::NegatedSumOfProducts));

    // The order is now fitted to the diagram alone.
    drop([on, off]);
    effort.sift(&manager);
    forms.push(Form::Diagram(diagram));
    forms
}

impl Form {
    fn add_to(&self, aig: &mut Aig, signal_of: impl Fn(Var) -> Signal) -> Signal {
        match self {
            Self::Diagram(set) => set.fold_diagram(
                Signal::FALSE,
                Signal::TRUE,
                |var, low, high| aig.if_then_else(signal_of(var), high, low),
                |signal| !signal,
            ),
            Self::SumOfProducts(cubes) => factored(aig, cubes, signal_of),
            Self::NegatedSumOfProducts(cubes) => !factored(aig, cubes, signal_of),
        }
    }
}

impl Realisation {
    /// Where the function is true, in the `manager` that its partial function came from.
    pub fn to_set(&self, manager: &Manager) -> Set {
        let sum_of = |cubes: &[Cube]| {
            let mut sum = self.isolated.manager.constant(false);
            for cube in cubes {
                sum |= self.isolated.manager.cube(cube);
            }
            sum
        };
        let set = match &self.form {
            Form::Diagram(set) => set.clone(),
            Form::SumOfProducts(cubes) => sum_of(cubes),
            Form::NegatedSumOfProducts(cubes) => !sum_of(cubes),
        };
        self.isolated.copy_back(&set, manager)
    }
}
