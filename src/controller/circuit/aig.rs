//! An and-inverter graph. It holds no BDD.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// A node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(u32);

impl Signal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    /// Node 0 is `false`. A gate's number is above those of its operands.
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn negated_if(self, condition: bool) -> Self {
        if condition { !self } else { self }
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone)]
pub struct NamedSignal {
    pub name: String,
    pub signal: Signal,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Node {
    False,
    Input,
    /// It has the latch's position in [`Aig::latches`].
    Latch(usize),
    And([Signal; 2]),
}

/// One bit of memory. It starts false.
pub struct Latch {
    pub name: String,
    pub current: Signal,
    /// Its value in the next step.
    pub update: Signal,
}

pub struct Aig {
    nodes: Vec<Node>,
    pub latches: Vec<Latch>,
    /// The output of each gate, so that no gate is made twice.
    gate_outputs: FxHashMap<[Signal; 2], Signal>,
}

/// The nodes that some signals depend on, each kind in ascending order.
#[derive(Default)]
pub struct Cone {
    pub inputs: Vec<usize>,
    /// Positions in [`Aig::latches`].
    pub latches: Vec<usize>,
    pub gates: Vec<AndGate>,
}

pub struct AndGate {
    pub node: usize,
    pub operands: [Signal; 2],
}

/// How far back a cone reaches.
#[derive(Clone, Copy, PartialEq)]
pub enum Horizon {
    ThisStep,
    /// Through the updates of the latches too.
    AllSteps,
}

impl Default for Aig {
    fn default() -> Self {
        Self {
            nodes: vec![Node::False],
            latches: Vec::new(),
            gate_outputs: FxHashMap::default(),
        }
    }
}

impl Aig {
    fn add_node(&mut self, node: Node) -> Signal {
        self.nodes.push(node);
        Signal(2 * (self.nodes.len() as u32 - 1))
    }

    pub fn node(&self, signal: Signal) -> Node {
        self.nodes[signal.node()]
    }

    pub fn add_input(&mut self) -> Signal {
        self.add_node(Node::Input)
    }

    /// Gives its current value. It stays false until [`Self::set_update`] is called.
    pub fn add_latch(&mut self, name: String) -> Signal {
        let current = self.add_node(Node::Latch(self.latches.len()));
        self.latches.push(Latch {
            name,
            current,
            update: Signal::FALSE,
        });
        current
    }

    pub fn set_update(&mut self, latch: Signal, update: Signal) {
        let Node::Latch(position) = self.node(latch) else {
            unreachable!("only a latch has an update");
        };
        self.latches[position].update = update;
    }

    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        let smaller = a.min(b);
        let larger = a.max(b);
        if smaller == Signal::FALSE || larger == !smaller {
            return Signal::FALSE;
        }
        if smaller == Signal::TRUE || larger == smaller {
            return larger;
        }
        let operands = [smaller, larger];
        if let Some(&output) = self.gate_outputs.get(&operands) {
            return output;
        }
        let output = self.add_node(Node::And(operands));
        self.gate_outputs.insert(operands, output);
        output
    }

    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        let mut conjunction = Signal::TRUE;
        for signal in signals {
            conjunction = self.and(conjunction, signal);
        }
        conjunction
    }

    pub fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        !self.all(signals.into_iter().map(|signal| !signal))
    }

    pub fn if_then_else(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        if then == otherwise {
            return then;
        }
        if then == Signal::TRUE {
            return self.or(condition, otherwise);
        }
        if otherwise == Signal::TRUE {
            return self.or(!condition, then);
        }
        let if_true = self.and(condition, then);
        let if_false = self.and(!condition, otherwise);
        self.or(if_true, if_false)
    }

    /// How many gates `build` would add. It must add nothing else, and the graph is left as it was.
    pub fn cost_of(&mut self, build: impl FnOnce(&mut Self) -> Signal) -> usize {
        let old_count = self.nodes.len();
        build(self);
        let cost = self.nodes.len() - old_count;
        for node in self.nodes.drain(old_count..) {
            if let Node::And(operands) = node {
                self.gate_outputs.remove(&operands);
            }
        }
        cost
    }

    pub fn cone(&self, roots: impl IntoIterator<Item = Signal>, horizon: Horizon) -> Cone {
        let mut is_needed = vec![false; self.nodes.len()];
        let mut pending: Vec<Signal> = roots.into_iter().collect();
        while let Some(signal) = pending.pop() {
            if is_needed[signal.node()] {
                continue;
            }
            is_needed[signal.node()] = true;
            match self.node(signal) {
                Node::And(operands) => pending.extend(operands),
                Node::Latch(position) if horizon == Horizon::AllSteps => {
                    pending.push(self.latches[position].update);
                }
                _ => {}
            }
        }

        let mut cone = Cone::default();
        for node in (0..self.nodes.len()).filter(|&node| is_needed[node]) {
            match self.nodes[node] {
                Node::False => {}
                Node::Input => cone.inputs.push(node),
                Node::Latch(position) => cone.latches.push(position),
                Node::And(operands) => cone.gates.push(AndGate { node, operands }),
            }
        }
        cone
    }
}
