//! An oracle that shares nothing with the product: its own parser, and games and languages on explicit states.

pub const NAMES: [&str; 4] = ["a", "b", "x", "y"];
/// The first two variables are inputs.
pub const INPUTS: usize = 2;
pub const LETTERS: usize = 1 << NAMES.len();

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Const(bool),
    Var(usize),
    Not(Box<Expr>),
    Next(Box<Expr>),
    Prev(Box<Expr>),
    Once(Box<Expr>),
    /// `&`, `|`, `>` for implication or `=` for equivalence.
    Binary(char, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    Initial(Expr),
    Trans(Expr),
    Always(Expr),
    Justice(Expr),
    Response(Expr, Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub name: String,
    pub is_assumed: bool,
    pub body: Body,
}

struct Parser<'a>(&'a str);

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.0
            .trim_start()
            .strip_prefix(token)
            .map(|rest| self.0 = rest)
            .is_some()
    }

    fn level(&mut self, level: usize) -> Expr {
        let Some(&(token, operator)) =
            [("->", '>'), ("<->", '='), ("|", '|'), ("&", '&')].get(level)
        else {
            return self.atom();
        };
        let left = self.level(level + 1);
        if self.eat(token) {
            Expr::Binary(operator, left.into(), self.level(level).into())
        } else {
            left
        }
    }

    fn atom(&mut self) -> Expr {
        for (token, wrap) in [
            ("!", Expr::Not as fn(_) -> _),
            ("next", Expr::Next),
            ("PREV", Expr::Prev),
            ("ONCE", Expr::Once),
        ] {
            if self.eat(token) {
                return wrap(self.atom().into());
            }
        }
        if self.eat("(") {
            let inner = self.level(0);
            assert!(self.eat(")"), "at {}", self.0);
            return inner;
        }
        let constant = [true, false]
            .into_iter()
            .find(|value| self.eat(&value.to_string()))
            .map(Expr::Const);
        constant.unwrap_or_else(|| {
            Expr::Var(
                NAMES
                    .iter()
                    .position(|name| self.eat(name))
                    .expect("a variable"),
            )
        })
    }
}

impl Body {
    pub fn parse(text: &str) -> Self {
        let mut parser = Parser(text);
        if parser.eat("pRespondsToS(") {
            let trigger = parser.level(0);
            assert!(parser.eat(","));
            return Self::Response(trigger, parser.level(0));
        }
        let prefixes = [
            ("GF ", Self::Justice as fn(_) -> _),
            ("G ", Self::Trans),
            ("alw ", Self::Always),
            ("", Self::Initial),
        ];
        let make = prefixes
            .into_iter()
            .find(|(token, _)| parser.eat(token))
            .unwrap()
            .1;
        let body = make(parser.level(0));
        assert_eq!(parser.0, "");
        body
    }
}

impl Expr {
    fn parts(&self) -> Vec<&Self> {
        let inner = match self {
            Self::Const(_) | Self::Var(_) => Vec::new(),
            Self::Not(e) | Self::Next(e) | Self::Prev(e) | Self::Once(e) => e.parts(),
            Self::Binary(_, a, b) => [a.parts(), b.parts()].concat(),
        };
        [inner, vec![self]].concat()
    }

    pub fn uses_next(&self) -> bool {
        match self {
            Self::Next(_) => true,
            Self::Not(inner) => inner.uses_next(),
            Self::Binary(_, a, b) => a.uses_next() || b.uses_next(),
            _ => false,
        }
    }

    fn reads_system(&self) -> bool {
        self.parts()
            .iter()
            .any(|part| matches!(part, Self::Prev(_) | Self::Once(_) | Self::Var(INPUTS..)))
    }
}

#[derive(PartialEq)]
enum Monitor {
    Previous(Expr),
    /// Whether it held in any earlier step.
    Earlier(Expr),
    Owed(Expr, Expr),
}

/// A state is a letter in its low bits and a bit for each monitor above them.
pub struct World {
    monitors: Vec<Monitor>,
    /// By state and letter.
    successors: Vec<[usize; LETTERS]>,
}

type States = Vec<bool>;

fn fixed_point(mut states: States, update: impl Fn(&States) -> States) -> States {
    loop {
        let following = update(&states);
        if following == states {
            return states;
        }
        states = following;
    }
}

/// What some formulas demand, tabulated.
pub struct Duty {
    pub initial: [bool; LETTERS],
    pub step: Vec<[bool; LETTERS]>,
    pub goals: Vec<States>,
}

impl World {
    pub fn new<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Self {
        let mut world = Self {
            monitors: Vec::new(),
            successors: Vec::new(),
        };
        for formula in formulas {
            let (exprs, own) = match &formula.body {
                Body::Response(trigger, reply) => (
                    vec![trigger, reply],
                    Some(Monitor::Owed(trigger.clone(), reply.clone())),
                ),
                Body::Initial(e) | Body::Trans(e) | Body::Always(e) | Body::Justice(e) => {
                    (vec![e], None)
                }
            };
            let past = exprs
                .into_iter()
                .flat_map(Expr::parts)
                .filter_map(|e| match e {
                    Expr::Prev(e) => Some(Monitor::Previous((**e).clone())),
                    Expr::Once(e) => Some(Monitor::Earlier((**e).clone())),
                    _ => None,
                });
            for monitor in past.chain(own) {
                if !world.monitors.contains(&monitor) {
                    world.monitors.push(monitor);
                }
            }
        }
        let successor = |state: usize, letter: usize| {
            let holds = |expr| world.holds(expr, state, letter);
            let bits = world
                .monitors
                .iter()
                .enumerate()
                .map(|(place, monitor)| match monitor {
                    Monitor::Previous(expr) => usize::from(holds(expr)) << place,
                    Monitor::Earlier(expr) => {
                        usize::from((state / LETTERS) >> place & 1 == 1 || holds(expr)) << place
                    }
                    Monitor::Owed(trigger, reply) => {
                        usize::from(
                            ((state / LETTERS) >> place & 1 == 1 || holds(trigger))
                                && !holds(reply),
                        ) << place
                    }
                });
            letter + LETTERS * bits.sum::<usize>()
        };
        // `next` may read a monitor, and a monitor's own rule reads only letters.
        world.successors = (0..LETTERS << world.monitors.len())
            .map(|state| std::array::from_fn(|letter| successor(state, letter)))
            .collect();
        world
    }

    fn bit(&self, monitor: &Monitor, state: usize) -> bool {
        (state / LETTERS)
            >> self
                .monitors
                .iter()
                .position(|other| other == monitor)
                .unwrap()
            & 1
            == 1
    }

    fn holds(&self, expr: &Expr, state: usize, next: usize) -> bool {
        match expr {
            Expr::Const(value) => *value,
            Expr::Var(index) => state >> index & 1 == 1,
            Expr::Not(inner) => !self.holds(inner, state, next),
            Expr::Next(inner) => self.holds(
                inner,
                self.successors.get(state).map_or(next, |row| row[next]),
                0,
            ),
            Expr::Prev(inner) => self.bit(&Monitor::Previous((**inner).clone()), state),
            Expr::Once(inner) => {
                self.holds(inner, state, 0) || self.bit(&Monitor::Earlier((**inner).clone()), state)
            }
            Expr::Binary(operator, a, b) => match (
                operator,
                self.holds(a, state, next),
                self.holds(b, state, next),
            ) {
                ('&', a, b) => a && b,
                ('|', a, b) => a || b,
                ('>', a, b) => !a || b,
                (_, a, b) => a == b,
            },
        }
    }

    pub fn after(&self, state: usize, letter: usize) -> usize {
        self.successors[state][letter]
    }

    fn states(&self, test: impl Fn(usize) -> bool) -> States {
        (0..self.successors.len()).map(test).collect()
    }

    pub fn duty<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> Duty {
        let mut duty = Duty {
            initial: [true; LETTERS],
            step: vec![[true; LETTERS]; self.successors.len()],
            goals: Vec::new(),
        };
        for formula in formulas {
            let (initial, left, entered) = match &formula.body {
                Body::Initial(e) => (Some(e), None, None),
                Body::Always(e) if !(e.uses_next() || formula.is_assumed && e.reads_system()) => {
                    (Some(e), None, Some(e))
                }
                Body::Always(e) | Body::Trans(e) => (None, Some(e), None),
                Body::Justice(e) => {
                    duty.goals
                        .push(self.states(|state| self.holds(e, state, 0)));
                    continue;
                }
                Body::Response(trigger, reply) => {
                    let monitor = Monitor::Owed(trigger.clone(), reply.clone());
                    duty.goals
                        .push(self.states(|state| !self.bit(&monitor, state)));
                    continue;
                }
            };
            for letter in 0..LETTERS {
                duty.initial[letter] &= initial.is_none_or(|e| self.holds(e, letter, 0));
                for (state, row) in duty.step.iter_mut().enumerate() {
                    row[letter] &= left.is_none_or(|e| self.holds(e, state, letter))
                        && entered.is_none_or(|e| self.holds(e, self.after(state, letter), 0));
                }
            }
        }
        duty.goals
            .extend(duty.goals.is_empty().then(|| self.states(|_| true)));
        duty
    }

    fn live(&self, duty: &Duty, within: States) -> States {
        let enters = |state: usize, target: &States| {
            (0..LETTERS).any(|letter| duty.step[state][letter] && target[self.after(state, letter)])
        };
        fixed_point(within, |live| {
            duty.goals.iter().fold(live.clone(), |live, goal| {
                let near = fixed_point(self.states(|_| false), |near| {
                    self.states(|s| live[s] && (goal[s] || enters(s, near)))
                });
                self.states(|state| live[state] && enters(state, &near))
            })
        })
    }
}

/// The letters that share the inputs of `letter`.
pub fn replies(letter: usize) -> impl Iterator<Item = usize> {
    (letter % (1 << INPUTS)..LETTERS).step_by(1 << INPUTS)
}

pub fn side(formulas: &[Formula], is_assumed: bool) -> Vec<Formula> {
    formulas
        .iter()
        .filter(|formula| formula.is_assumed == is_assumed)
        .cloned()
        .collect()
}

/// With `must_play_fair`, the system may not doom the assumptions while it has a reply that does not, and
/// gains nothing by a step that denies the environment a goal.
pub fn is_realisable(formulas: &[Formula], must_play_fair: bool) -> bool {
    let world = World::new(formulas);
    let (env, mut sys) = (
        world.duty(&side(formulas, true)),
        world.duty(&side(formulas, false)),
    );
    // For each of the environment's goals, the steps that do not count as leaving it unmet.
    let mut denials = vec![vec![[false; LETTERS]; sys.step.len()]; env.goals.len()];
    if must_play_fair {
        let live = world.live(&env, world.states(|_| true));
        let can_enter = |state: usize, inputs: usize, target: &States| {
            replies(inputs)
                .any(|letter| sys.step[state][letter] && target[world.after(state, letter)])
        };
        let forced = |state: usize, target: &States| {
            (0..1 << INPUTS)
                .all(|inputs| !env.step[state][inputs] || can_enter(state, inputs, target))
        };
        for (goal, denials) in env.goals.iter().zip(&mut denials) {
            let starving = fixed_point(world.states(|s| live[s] && !goal[s]), |x| {
                world.states(|s| x[s] && forced(s, x))
            });
            let relenting = fixed_point(world.states(|s| live[s] && !starving[s]), |x| {
                world.states(|s| x[s] || live[s] && forced(s, x))
            });
            for (state, row) in denials.iter_mut().enumerate() {
                *row = std::array::from_fn(|letter| {
                    starving[world.after(state, letter)] && can_enter(state, letter, &relenting)
                });
            }
        }
        let fair = |legal: [bool; LETTERS], spares: &dyn Fn(usize) -> bool| {
            std::array::from_fn(|letter| {
                legal[letter]
                    && (spares(letter)
                        || !replies(letter).any(|other| legal[other] && spares(other)))
            })
        };
        sys.initial = fair(sys.initial, &|letter| live[letter] && env.initial[letter]);
        sys.step = sys
            .step
            .iter()
            .enumerate()
            .map(|(state, legal)| fair(*legal, &|letter| live[world.after(state, letter)]))
            .collect();
    }
    let forced = |state: usize, target: &States| {
        (0..1 << INPUTS).all(|inputs| {
            !env.step[state][inputs]
                || replies(inputs)
                    .any(|letter| sys.step[state][letter] && target[world.after(state, letter)])
        })
    };
    let winning = fixed_point(world.states(|_| true), |z| {
        let approach = |goal: &States| {
            fixed_point(world.states(|_| false), |y| {
                let start = world.states(|s| goal[s] && forced(s, z) || forced(s, y));
                let wait = |(fair, denials): (&States, &Vec<[bool; LETTERS]>)| {
                    let waits = |state: usize, x: &States| {
                        let will_do = |letter: usize| {
                            let entered = world.after(state, letter);
                            sys.step[state][letter]
                                && if denials[state][letter] {
                                    start[entered]
                                } else {
                                    x[entered]
                                }
                        };
                        (0..1 << INPUTS)
                            .all(|inputs| !env.step[state][inputs] || replies(inputs).any(will_do))
                    };
                    fixed_point(world.states(|_| true), |x| {
                        world.states(|s| start[s] || !fair[s] && waits(s, x))
                    })
                };
                let all: Vec<States> = env.goals.iter().zip(&denials).map(wait).collect();
                world.states(|s| all.iter().any(|x| x[s]))
            })
        };
        let all: Vec<States> = sys.goals.iter().map(approach).collect();
        world.states(|s| all.iter().all(|y| y[s]))
    });
    (0..1 << INPUTS).all(|inputs| {
        !env.initial[inputs] || replies(inputs).any(|letter| sys.initial[letter] && winning[letter])
    })
}

pub fn implies(strong: &[Formula], weak: &[Formula]) -> bool {
    weak.iter()
        .filter(|formula| !strong.contains(formula))
        .all(|formula| {
            let world = World::new(strong.iter().chain([formula]));
            let (has, wants) = (world.duty(strong), world.duty([formula]));
            let live = world.live(&has, world.states(|_| true));
            let moves = |state: usize| {
                (0..LETTERS)
                    .filter(|&letter| has.step[state][letter] && live[world.after(state, letter)])
                    .collect::<Vec<_>>()
            };
            let mut reached = world.states(|_| false);
            let mut pending: Vec<usize> = (0..LETTERS)
                .filter(|&letter| has.initial[letter] && live[letter])
                .collect();
            let mut is_safe = pending.iter().all(|&letter| wants.initial[letter]);
            while let Some(state) = pending.pop() {
                if !std::mem::replace(&mut reached[state], true) {
                    is_safe &= moves(state).iter().all(|&letter| wants.step[state][letter]);
                    pending.extend(
                        moves(state)
                            .iter()
                            .map(|&letter| world.after(state, letter)),
                    );
                }
            }
            is_safe
                && wants.goals.iter().all(|goal| {
                    !world
                        .live(&has, world.states(|s| reached[s] && !goal[s]))
                        .contains(&true)
                })
        })
}

/// Whether the letters start a run of `formulas`, or with a loop, are one.
pub fn admits(formulas: &[Formula], letters: &[usize], loop_start: Option<usize>) -> bool {
    let world = World::new(formulas);
    let duty = world.duty(formulas);
    // Monitors settle within a few rounds of the loop, so the last round is like every later one.
    let cycle = &letters[loop_start.unwrap_or(letters.len())..];
    let mut states = vec![letters[0]];
    for &letter in letters[1..].iter().chain(&cycle.repeat(4)) {
        let state = states[states.len() - 1];
        if !duty.step[state][letter] {
            return false;
        }
        states.push(world.after(state, letter));
    }
    let goes_on = match loop_start {
        Some(_) => duty.goals.iter().all(|goal| {
            states[states.len() - cycle.len()..]
                .iter()
                .any(|&state| goal[state])
        }),
        None => world.live(&duty, world.states(|_| true))[states[states.len() - 1]],
    };
    duty.initial[letters[0]] && goes_on
}
