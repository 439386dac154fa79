//! The states of some formulas, listed one by one, and what the formulas demand as tables.

use std::ops::Range;

use super::formula::{
    Body, Connective, Expr, Formula, INPUTS, LETTERS, Letter, Side, bit, choices_of,
};

/// A letter in the low bits, and above them the number of a memory. The first memory has every
/// monitor false, so the first state of a run is its first letter.
pub type State = usize;

/// For each state, whether it is in the set.
pub type States = Vec<bool>;

/// For each letter, whether it is in the set.
pub type Letters = Vec<bool>;

/// A bit for each monitor.
type Memory = usize;

/// What a state stands for.
#[derive(Clone, Copy)]
struct Values {
    letter: Letter,
    memory: Memory,
}

pub fn fixed_point(mut states: States, update: impl Fn(&States) -> States) -> States {
    loop {
        let following = update(&states);
        if following == states {
            return states;
        }
        states = following;
    }
}

/// One bit of memory about the steps before this one.
#[derive(PartialEq)]
enum Monitor {
    /// It held in the step before.
    Previous(Expr),
    /// A trigger has had no reply yet.
    Pending { trigger: Expr, reply: Expr },
}

impl Monitor {
    fn pending(trigger: &Expr, reply: &Expr) -> Self {
        Self::Pending {
            trigger: trigger.clone(),
            reply: reply.clone(),
        }
    }

    /// Each comes after those that it reads.
    fn all_of(body: &Body) -> Vec<Self> {
        let mut monitors = Vec::new();
        for part in body.subformulas() {
            match part {
                Expr::Prev(inner) => monitors.push(Self::Previous((**inner).clone())),
                Expr::Once(_) => monitors.push(Self::Previous(part.clone())),
                _ => {}
            }
        }
        if let Body::Response { trigger, reply } = body {
            monitors.push(Self::pending(trigger, reply));
        }
        monitors
    }
}

/// What some formulas demand.
pub struct Conditions {
    pub initial: Letters,
    /// For each state, the letters that may follow it.
    pub step: Vec<Letters>,
    /// Never empty: with no liveness formula, the one goal is every state.
    pub goals: Vec<States>,
}

impl Conditions {
    /// Whether `letter` may follow `state`, or with no state, start a run.
    pub fn allows(&self, state: Option<State>, letter: Letter) -> bool {
        match state {
            Some(state) => self.step[state][letter],
            None => self.initial[letter],
        }
    }
}

pub struct StateSpace {
    monitors: Vec<Monitor>,
    letter_count: usize,
    /// Only those that some run reaches, which for a chain of `PREV` is few.
    memories: Vec<Memory>,
    /// By state and letter.
    successors: Vec<Vec<State>>,
}

impl StateSpace {
    pub fn new<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Self {
        let mut monitors = Vec::new();
        let mut last_letter = LETTERS - 1;
        for formula in formulas {
            last_letter |= choices_of([formula]);
            for monitor in Monitor::all_of(&formula.body) {
                if !monitors.contains(&monitor) {
                    monitors.push(monitor);
                }
            }
        }
        let mut space = Self {
            monitors,
            letter_count: (last_letter + 1).next_power_of_two(),
            memories: vec![0],
            successors: Vec::new(),
        };
        while space.successors.len() < space.memories.len() * space.letter_count {
            let now = space.values(space.successors.len());
            let row = space
                .letters()
                .map(|letter| space.number(space.values_after(now, letter)))
                .collect();
            space.successors.push(row);
        }
        space
    }

    pub fn letters(&self) -> Range<Letter> {
        0..self.letter_count
    }

    /// The letters that share the inputs of `letter`.
    pub fn replies(&self, letter: Letter) -> impl Iterator<Item = Letter> + use<> {
        let inputs = letter % (1 << INPUTS);
        (inputs..self.letter_count).step_by(1 << INPUTS)
    }

    fn values(&self, state: State) -> Values {
        Values {
            letter: state % self.letter_count,
            memory: self.memories[state / self.letter_count],
        }
    }

    /// The state that has `values`. A new memory gets the next number.
    fn number(&mut self, values: Values) -> State {
        let known = self.memories.iter().position(|&own| own == values.memory);
        let position = known.unwrap_or_else(|| {
            self.memories.push(values.memory);
            self.memories.len() - 1
        });
        position * self.letter_count + values.letter
    }

    fn values_after(&self, now: Values, letter: Letter) -> Values {
        // Under `next` a monitor reads only earlier monitors, whose new bits are known by then.
        let mut next = Values { letter, memory: 0 };
        for (place, monitor) in self.monitors.iter().enumerate() {
            let holds = |expr| self.evaluate(expr, now, next);
            let is_set = match monitor {
                Monitor::Previous(expr) => holds(expr),
                Monitor::Pending { trigger, reply } => {
                    (bit(now.memory, place) || holds(trigger)) && !holds(reply)
                }
            };
            if is_set {
                next.memory |= 1 << place;
            }
        }
        next
    }

    fn is_set(&self, monitor: &Monitor, state: State) -> bool {
        let place = self.monitors.iter().position(|other| other == monitor);
        bit(self.values(state).memory, place.unwrap())
    }

    fn held_before(&self, expr: &Expr, now: Values) -> bool {
        let remembers =
            |monitor: &Monitor| matches!(monitor, Monitor::Previous(own) if own == expr);
        let place = self.monitors.iter().position(remembers);
        bit(now.memory, place.unwrap())
    }

    fn evaluate(&self, expr: &Expr, now: Values, next: Values) -> bool {
        let holds = |part| self.evaluate(part, now, next);
        match expr {
            Expr::Const(value) => *value,
            Expr::Var(place) => bit(now.letter, *place),
            Expr::Not(inner) => !holds(inner),
            Expr::Next(inner) => self.evaluate(inner, next, next),
            Expr::Prev(inner) => self.held_before(inner, now),
            Expr::Once(once) => {
                holds(&once.event) || (holds(&once.ever_since) && self.held_before(expr, now))
            }
            Expr::Binary(connective, left, right) => match connective {
                Connective::And => holds(left) && holds(right),
                Connective::Or => holds(left) || holds(right),
                Connective::Implies => !holds(left) || holds(right),
                Connective::Iff => holds(left) == holds(right),
            },
        }
    }

    /// Whether `expr` holds in `state` when the letter `next` follows.
    fn holds(&self, expr: &Expr, state: State, next: Letter) -> bool {
        let entered = self.after(state, next);
        self.evaluate(expr, self.values(state), self.values(entered))
    }

    /// For an expression with no `next`.
    pub fn holds_in(&self, expr: &Expr, state: State) -> bool {
        self.holds(expr, state, 0)
    }

    pub fn after(&self, state: State, letter: Letter) -> State {
        self.successors[state][letter]
    }

    /// The state that `letter` leads to from `state`, or with no state, starts in.
    pub fn entered(&self, state: Option<State>, letter: Letter) -> State {
        match state {
            Some(state) => self.after(state, letter),
            None => letter,
        }
    }

    pub fn states_where(&self, test: impl Fn(State) -> bool) -> States {
        (0..self.successors.len()).map(test).collect()
    }

    pub fn all_states(&self) -> States {
        vec![true; self.successors.len()]
    }

    pub fn no_states(&self) -> States {
        vec![false; self.successors.len()]
    }

    pub fn conditions<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> Conditions {
        let mut conditions = Conditions {
            initial: vec![true; self.letter_count],
            step: vec![vec![true; self.letter_count]; self.successors.len()],
            goals: Vec::new(),
        };
        for formula in formulas {
            self.add_formula(formula, &mut conditions);
        }
        if conditions.goals.is_empty() {
            conditions.goals.push(self.all_states());
        }
        conditions
    }

    fn add_formula(&self, formula: &Formula, conditions: &mut Conditions) {
        match &formula.body {
            Body::Initial(expr) => self.restrict_start(conditions, expr),
            Body::Always(expr) if is_invariant(expr, formula.side) => {
                self.restrict_start(conditions, expr);
                restrict_steps(conditions, |state, letter| {
                    self.holds_in(expr, self.after(state, letter))
                });
            }
            Body::Always(expr) | Body::Trans(expr) => {
                restrict_steps(conditions, |state, letter| self.holds(expr, state, letter));
            }
            Body::Justice(expr) => {
                let goal = self.states_where(|state| self.holds_in(expr, state));
                conditions.goals.push(goal);
            }
            Body::Response { trigger, reply } => {
                let pending = Monitor::pending(trigger, reply);
                let goal = self.states_where(|state| !self.is_set(&pending, state));
                conditions.goals.push(goal);
            }
        }
    }

    fn restrict_start(&self, conditions: &mut Conditions, expr: &Expr) {
        for (letter, is_allowed) in conditions.initial.iter_mut().enumerate() {
            *is_allowed &= self.holds_in(expr, letter);
        }
    }

    /// The states from which some run stays `within`, keeps `conditions` and meets every goal
    /// infinitely often.
    pub fn live_states(&self, conditions: &Conditions, within: States) -> States {
        let can_enter = |state: State, target: &States| {
            self.letters()
                .any(|letter| conditions.step[state][letter] && target[self.after(state, letter)])
        };
        fixed_point(within, |live| {
            let mut live = live.clone();
            for goal in &conditions.goals {
                let reaching = fixed_point(self.no_states(), |reaching| {
                    self.states_where(|s| live[s] && (goal[s] || can_enter(s, reaching)))
                });
                live = self.states_where(|s| live[s] && can_enter(s, &reaching));
            }
            live
        })
    }
}

/// Whether Spectra checks `alw expr` on each state as it is entered, and not as it is left.
fn is_invariant(expr: &Expr, side: Side) -> bool {
    let reads_other_player = side == Side::Assumption && expr.reads_system();
    !expr.uses_next() && !reads_other_player
}

fn restrict_steps(conditions: &mut Conditions, allows: impl Fn(State, Letter) -> bool) {
    for (state, row) in conditions.step.iter_mut().enumerate() {
        for (letter, is_allowed) in row.iter_mut().enumerate() {
            *is_allowed &= allows(state, letter);
        }
    }
}
