//! Makes all of a controller's choices at once, as functions of the state and the inputs.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::machine::{Machine, Port, Signal};
use super::strategy::Controller;
use crate::bdd::{Set, Var, next, now};
use crate::spec::ast::Side;
use crate::spec::circuit::{Circuit, Encoded, Gate, Wire};
use crate::symbolic::{FormulaStore, Relation};

/// What a circuit for an outside proof shows.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Claim {
    #[default]
    Safety,
    Liveness,
}

/// The latches are the bits of the last step, one that says there was one, one for each goal but the first, and spares.
struct Builder<'a> {
    controller: &'a Controller,
    machine: Machine,
    /// The signal of each variable: a latch for the last step's, and an input or a function for this step's.
    signals: FxHashMap<Var, Signal>,
    bits: usize,
}

/// `replies`, each state and input keeping to the first of `tiers` in which it has any.
fn preferring<'a>(replies: &Set, tiers: impl IntoIterator<Item = &'a Set>, outputs: &[Var]) -> Set {
    let (mut open, mut best) = (replies.clone(), replies.manager().constant(false));
    for tier in tiers {
        let within = &open & tier;
        (open, best) = (&open - &within.exists(outputs), &best | &within);
    }
    best
}

impl Builder<'_> {
    fn signal(&mut self, set: &Set) -> Signal {
        set.fold(
            [0, 1],
            |var, low, high| self.machine.choose(self.signals[&var], high, low),
            |signal| signal ^ 1,
        )
    }

    /// The signals of the outputs in one phase, with one goal in hand. Later outputs are functions of earlier ones.
    fn replies(&mut self, phase: usize, goal: usize) -> Vec<Signal> {
        let Controller {
            owed,
            rings,
            spared,
            changing,
            outputs,
            ..
        } = self.controller;
        let manager = spared.manager();
        let best = preferring(&manager.all(&owed.0[phase]), &rings[goal], outputs);
        let sparing = preferring(&best, [spared, &manager.constant(true)], outputs);
        let zeros = self.controller.known(None, &[]);
        let changing = changing
            .iter()
            .map(|steps| {
                if phase == 0 {
                    steps.given(&zeros)
                } else {
                    steps.clone()
                }
            })
            .collect_vec();
        let mut choices = vec![preferring(&sparing, &changing, outputs)];
        outputs
            .iter()
            .rev()
            .for_each(|&var| choices.push(choices[choices.len() - 1].exists(&[var])));
        let choose = |(&var, choices): (&Var, &Set)| {
            let signal = self.signal(&choices.given(&[(var, false)])) ^ 1;
            self.signals.insert(var, signal);
            signal
        };
        outputs
            .iter()
            .zip(choices.iter().rev().skip(1))
            .map(choose)
            .collect()
    }

    fn started(&self) -> Signal {
        self.machine.latch(self.bits)
    }

    /// For each goal, whether it is the one in hand.
    fn goals_in_hand(&mut self) -> Vec<Signal> {
        let goals = &self.controller.game().board.sys.goals;
        let later = (1..goals.len())
            .map(|goal| self.machine.latch(self.bits + goal))
            .collect_vec();
        let sought = [
            vec![self.machine.all(later.iter().map(|signal| signal ^ 1))],
            later,
        ]
        .concat();
        let met = goals
            .iter()
            .map(|goal| (self.signal(goal), self.started()))
            .collect_vec();
        let met = met
            .into_iter()
            .map(|(holds, started)| self.machine.and(holds, started))
            .collect_vec();
        let in_hand = |goal: usize| {
            let before = (goal + goals.len() - 1) % goals.len();
            let cases = [
                self.machine.and(sought[goal], met[goal] ^ 1),
                self.machine.and(sought[before], met[before]),
            ];
            self.machine.or(cases[0], cases[1])
        };
        (0..goals.len()).map(in_hand).collect()
    }

    fn broken(&mut self) -> Signal {
        let Controller {
            assumed,
            bookkeeping,
            spared,
            outputs,
            ..
        } = self.controller;
        let [first, later] = [0, 1].map(|phase| {
            let sparing = Relation::new(
                spared.manager(),
                &bookkeeping.0[phase],
                &outputs.iter().copied().sorted().collect_vec(),
            )
            .product(spared);
            let signals = assumed.0[phase]
                .iter()
                .chain([&sparing])
                .map(|set| self.signal(set))
                .collect_vec();
            self.machine.all(signals)
        });
        self.machine.choose(self.started(), later, first) ^ 1
    }

    /// The conjunction of the specification's own wires, with no diagram between. `shifted` reads them a step later.
    fn wires(&mut self, circuit: &Circuit, wires: &[Wire], shifted: bool) -> Signal {
        let mut built = FxHashMap::<usize, Signal>::default();
        let of = |built: &FxHashMap<usize, Signal>, wire: &Wire| {
            built[&wire.gate()] ^ Signal::from(wire.is_inverted())
        };
        for gate in circuit.cone(wires, |_| false) {
            let signal = match circuit.gate(gate) {
                Gate::True => 1,
                &Gate::Bit { bit, next: is_next } => {
                    self.signals[&if is_next || shifted {
                        next(bit)
                    } else {
                        now(bit)
                    }]
                }
                Gate::And(operands) => self
                    .machine
                    .all(operands.iter().map(|wire| of(&built, wire))),
                Gate::Xor(a, b) => {
                    self.machine
                        .choose(of(&built, a), of(&built, b) ^ 1, of(&built, b))
                }
            };
            built.insert(gate, signal);
        }
        self.machine.all(wires.iter().map(|wire| of(&built, wire)))
    }

    /// Whether one side keeps its initial and safety formulas in this step.
    fn keeps(&mut self, store: &FormulaStore, side: Side) -> Signal {
        let (circuit, formulas) = (&store.circuit, &self.controller.game().formulas);
        let (mut first, mut later): (Vec<Wire>, Vec<Wire>) = store
            .on_side(formulas, side)
            .iter()
            .map(|&id| (store.meaning(id).initial, store.meaning(id).step))
            .unzip();
        for generator in store
            .generators_of(formulas)
            .into_iter()
            .filter(|_| side == Side::Guarantee)
            .map(|id| &circuit.generators[id])
        {
            first.extend(&generator.initial);
            later.extend(&generator.step);
        }
        let own = circuit
            .variables
            .iter()
            .filter(|encoded| encoded.variable.is_input == (side == Side::Assumption));
        let in_range = self.wires(
            circuit,
            &own.map(|encoded| encoded.in_range).collect_vec(),
            true,
        );
        let (first, later) = (
            self.wires(circuit, &first, true),
            self.wires(circuit, &later, false),
        );
        let kept = self.machine.choose(self.started(), later, first);
        self.machine.and(in_range, kept)
    }

    /// The spare latches say that an assumption has broken, and which goals have been met since all last were.
    fn add_monitors(&mut self, store: &FormulaStore, claim: Claim, spare: usize) {
        let (was_void, assumed, owed) = (
            self.machine.latch(spare),
            self.keeps(store, Side::Assumption),
            self.keeps(store, Side::Guarantee),
        );
        let holds = self.machine.and(was_void ^ 1, assumed);
        self.machine.latches[spare] = holds ^ 1;
        if claim == Claim::Safety {
            let failure = self.machine.and(holds, owed ^ 1);
            return self
                .machine
                .verdicts
                .push(("guarantee_broken".to_owned(), failure));
        }
        let formulas = &self.controller.game().formulas;
        let goals = |side| {
            store
                .on_side(formulas, side)
                .into_iter()
                .flat_map(|id| store.meaning(id).justice.clone())
        };
        for (number, goal) in [Wire::TRUE]
            .into_iter()
            .chain(goals(Side::Assumption))
            .enumerate()
        {
            let met = self.wires(&store.circuit, &[goal], true);
            let counts = self.machine.and(met, holds);
            self.machine
                .verdicts
                .push((format!("assume_fair_{number}"), counts));
        }
        let seen = |(latch, goal)| {
            let met = self.wires(&store.circuit, &[goal], true);
            self.machine.or(met, self.machine.latch(latch))
        };
        let seen = (spare + 1..)
            .zip(goals(Side::Guarantee))
            .map(seen)
            .collect_vec();
        let round = self.machine.all(seen.iter().copied());
        (spare + 1..).zip(seen).for_each(|(latch, seen)| {
            self.machine.latches[latch] = self.machine.and(seen, round ^ 1)
        });
        self.machine
            .verdicts
            .push(("assert_fair_0".to_owned(), round));
    }
}

pub fn extract(store: &FormulaStore, controller: &Controller, claim: Option<Claim>) -> Machine {
    let (layout, goals) = (&controller.game().layout, controller.rings.len());
    let inputs = layout
        .variables
        .iter()
        .filter(|encoded| encoded.variable.is_input)
        .flat_map(|encoded| encoded.bits.clone())
        .collect_vec();
    let bits = layout.all_bits().collect_vec();
    let machine = Machine::new(
        inputs.len(),
        bits.len() + goals + claim.map_or(0, |_| 1 + goals),
    );
    let mut signals: FxHashMap<Var, Signal> = bits
        .iter()
        .enumerate()
        .map(|(position, &bit)| (now(bit), machine.latch(position)))
        .collect();
    signals.extend(
        inputs
            .iter()
            .enumerate()
            .map(|(position, &bit)| (next(bit), machine.input(position))),
    );
    let mut builder = Builder {
        controller,
        machine,
        signals,
        bits: bits.len(),
    };
    let (in_hand, mut outputs) = (builder.goals_in_hand(), builder.replies(0, 0));
    for (goal, &is_in_hand) in in_hand.iter().enumerate() {
        let applies = builder.machine.and(builder.started(), is_in_hand);
        outputs = builder
            .replies(1, goal)
            .into_iter()
            .zip(outputs)
            .map(|(own, other)| builder.machine.choose(applies, own, other))
            .collect();
    }
    builder
        .signals
        .extend(controller.outputs.iter().copied().zip(outputs));
    let following = bits
        .iter()
        .map(|&bit| builder.signals[&next(bit)])
        .chain([1])
        .chain(in_hand.into_iter().skip(1))
        .collect_vec();
    builder.machine.latches[..following.len()].copy_from_slice(&following);
    builder.machine.broken = builder.broken();
    claim
        .into_iter()
        .for_each(|claim| builder.add_monitors(store, claim, following.len()));
    let port = |encoded: &Encoded| Port {
        variable: encoded.variable.clone(),
        bits: encoded
            .bits
            .iter()
            .map(|&bit| builder.signals[&next(bit)])
            .collect(),
    };
    builder.machine.ports = layout.variables.iter().map(port).collect();
    builder.machine
}
