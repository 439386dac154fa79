//! The states of some formulas, listed one by one, and what the formulas demand as tables.

use super::formula::{Body, Connective, Expr, Formula, LETTERS, Letter, Side, bit};

/// A letter in the low bits, and a bit for each monitor above them. All monitors start false, so
/// the first state of a run is its first letter.
pub type State = usize;

/// For each state, whether it is in the set.
pub type States = Vec<bool>;

/// For each letter, whether it is in the set.
pub type Letters = [bool; LETTERS];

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
    /// It held in some earlier step.
    Earlier(Expr),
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

    fn all_of(body: &Body) -> Vec<Self> {
        match body {
            Body::Initial(expr) | Body::Trans(expr) | Body::Always(expr) | Body::Justice(expr) => {
                Self::of_past_operators(expr)
            }
            Body::Response { trigger, reply } => {
                let mut monitors = Self::of_past_operators(trigger);
                monitors.extend(Self::of_past_operators(reply));
                monitors.push(Self::pending(trigger, reply));
                monitors
            }
        }
    }

    fn of_past_operators(expr: &Expr) -> Vec<Self> {
        let mut monitors = Vec::new();
        for part in expr.subformulas() {
            match part {
                Expr::Prev(inner) => monitors.push(Self::Previous((**inner).clone())),
                Expr::Once(inner) => monitors.push(Self::Earlier((**inner).clone())),
                _ => {}
            }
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
    /// By state and letter.
    successors: Vec<[State; LETTERS]>,
}

impl StateSpace {
    pub fn new<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Self {
        let mut space = Self {
            monitors: Vec::new(),
            successors: Vec::new(),
        };
        for formula in formulas {
            for monitor in Monitor::all_of(&formula.body) {
                if !space.monitors.contains(&monitor) {
                    space.monitors.push(monitor);
                }
            }
        }
        let count = LETTERS << space.monitors.len();
        space.successors = (0..count)
            .map(|state| std::array::from_fn(|letter| space.compute_successor(state, letter)))
            .collect();
        space
    }

    fn compute_successor(&self, state: State, letter: Letter) -> State {
        let holds = |expr| self.holds(expr, state, letter);
        let mut successor = letter;
        for (place, monitor) in self.monitors.iter().enumerate() {
            let was_set = bit(state / LETTERS, place);
            let is_set = match monitor {
                Monitor::Previous(expr) => holds(expr),
                Monitor::Earlier(expr) => was_set || holds(expr),
                Monitor::Pending { trigger, reply } => (was_set || holds(trigger)) && !holds(reply),
            };
            if is_set {
                successor += LETTERS << place;
            }
        }
        successor
    }

    fn is_set(&self, monitor: &Monitor, state: State) -> bool {
        let place = self.monitors.iter().position(|other| other == monitor);
        bit(state / LETTERS, place.unwrap())
    }

    /// Whether `expr` holds in `state` when the letter `next` follows.
    fn holds(&self, expr: &Expr, state: State, next: Letter) -> bool {
        match expr {
            Expr::Const(value) => *value,
            Expr::Var(index) => bit(state, *index),
            Expr::Not(inner) => !self.holds(inner, state, next),
            Expr::Next(inner) => {
                // While the table is being built the letter must do: under `next`, a monitor's
                // own rule reads no monitor.
                let entered = self.successors.get(state).map_or(next, |row| row[next]);
                self.holds_in(inner, entered)
            }
            Expr::Prev(inner) => self.is_set(&Monitor::Previous((**inner).clone()), state),
            Expr::Once(inner) => {
                self.holds_in(inner, state)
                    || self.is_set(&Monitor::Earlier((**inner).clone()), state)
            }
            Expr::Binary(connective, left, right) => {
                let left = self.holds(left, state, next);
                let right = self.holds(right, state, next);
                match connective {
                    Connective::And => left && right,
                    Connective::Or => left || right,
                    Connective::Implies => !left || right,
                    Connective::Iff => left == right,
                }
            }
        }
    }

    /// For an expression with no `next`.
    fn holds_in(&self, expr: &Expr, state: State) -> bool {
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
            initial: [true; LETTERS],
            step: vec![[true; LETTERS]; self.successors.len()],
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
            (0..LETTERS)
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
