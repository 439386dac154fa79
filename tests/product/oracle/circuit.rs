//! Runs a circuit that is written in ASCII AIGER.

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::formula::bit;

/// Twice a node's number, plus one if it is negated. Node 0 is false.
#[derive(Clone, Copy)]
struct Literal(usize);

impl Literal {
    fn node(self) -> usize {
        self.0 / 2
    }

    fn value(self, nodes: &[bool]) -> bool {
        let is_negated = self.0 % 2 == 1;
        nodes[self.node()] != is_negated
    }
}

struct Latch {
    current: Literal,
    next: Literal,
}

struct AndGate {
    output: Literal,
    left: Literal,
    right: Literal,
}

#[derive(Default)]
pub struct Circuit {
    inputs: Vec<Literal>,
    latches: Vec<Latch>,
    outputs: Vec<Literal>,
    justice: Vec<Literal>,
    fairness: Vec<Literal>,
    gates: Vec<AndGate>,
    pub input_names: Vec<String>,
    pub latch_names: Vec<String>,
    pub output_names: Vec<String>,
}

/// The `N` numbers of a line, which must have no more and no fewer.
fn numbers<const N: usize>(line: &str) -> [usize; N] {
    let numbers: Vec<usize> = line.split(' ').map(|word| word.parse().unwrap()).collect();
    numbers.try_into().unwrap()
}

impl Circuit {
    pub fn parse(text: &str) -> Self {
        let mut lines = text.lines();
        let header = lines.next().unwrap().strip_prefix("aag ").unwrap();
        let counts = match header.split(' ').count() {
            5 => numbers(&format!("{header} 0 0 0 0")),
            _ => numbers(header),
        };
        let [_, inputs, latches, outputs, gates, 0, 0, justice, fairness] = counts else {
            panic!("no bad state or constraint is expected");
        };
        let mut circuit = Self::default();
        for line in lines.by_ref().take(inputs) {
            circuit.inputs.push(Literal(line.parse().unwrap()));
        }
        for line in lines.by_ref().take(latches) {
            let [current, next] = numbers(line).map(Literal);
            circuit.latches.push(Latch { current, next });
        }
        for line in lines.by_ref().take(outputs) {
            circuit.outputs.push(Literal(line.parse().unwrap()));
        }
        assert!(lines.by_ref().take(justice).all(|size| size == "1"));
        for line in lines.by_ref().take(justice) {
            circuit.justice.push(Literal(line.parse().unwrap()));
        }
        for line in lines.by_ref().take(fairness) {
            circuit.fairness.push(Literal(line.parse().unwrap()));
        }
        for line in lines.by_ref().take(gates) {
            let [output, left, right] = numbers(line).map(Literal);
            circuit.gates.push(AndGate {
                output,
                left,
                right,
            });
        }
        for (port, name) in lines.filter_map(|line| line.split_once(' ')) {
            if port.starts_with('i') {
                circuit.input_names.push(name.to_owned());
            } else if port.starts_with('l') {
                circuit.latch_names.push(name.to_owned());
            } else if port.starts_with('o') {
                circuit.output_names.push(name.to_owned());
            }
        }
        circuit
    }

    pub fn start(&self) -> Vec<bool> {
        vec![false; self.latches.len()]
    }

    pub fn gate_count(&self) -> usize {
        self.gates.len()
    }

    /// Moves `latches` on, and gives the outputs.
    pub fn step(&self, latches: &mut [bool], inputs: &[bool]) -> Vec<bool> {
        let nodes = self.evaluate(latches, inputs);
        let outputs = self.outputs.iter();
        outputs.map(|output| output.value(&nodes)).collect()
    }

    /// Moves `latches` on, and gives the value of every node.
    fn evaluate(&self, latches: &mut [bool], inputs: &[bool]) -> Vec<bool> {
        let mut nodes = vec![false; 1 + self.inputs.len() + self.latches.len() + self.gates.len()];
        for (input, &value) in self.inputs.iter().zip(inputs) {
            nodes[input.node()] = value;
        }
        for (latch, &value) in self.latches.iter().zip(&*latches) {
            nodes[latch.current.node()] = value;
        }
        for gate in &self.gates {
            nodes[gate.output.node()] = gate.left.value(&nodes) && gate.right.value(&nodes);
        }
        for (latch, value) in self.latches.iter().zip(latches) {
            *value = latch.next.value(&nodes);
        }
        nodes
    }

    pub fn drop_fairness(&mut self) {
        self.fairness.clear();
    }

    /// For each justice property, whether some run has it and all of the fairness again and again.
    pub fn failing_justice_properties(&self) -> Vec<bool> {
        let mut states = vec![self.start()];
        let mut graph = DiGraphMap::<usize, Vec<Vec<bool>>>::new();
        let mut source = 0;
        while source < states.len() {
            for letter in 0..1usize << self.inputs.len() {
                let inputs: Vec<bool> = (0..self.inputs.len()).map(|i| bit(letter, i)).collect();
                let mut latches = states[source].clone();
                let nodes = self.evaluate(&mut latches, &inputs);
                if !states.contains(&latches) {
                    states.push(latches.clone());
                }
                let target = states.iter().position(|state| *state == latches).unwrap();
                let mut steps = graph.remove_edge(source, target).unwrap_or_default();
                steps.push(nodes);
                graph.add_edge(source, target, steps);
            }
            source += 1;
        }

        let recurs_in = |component: &[usize], literal: &Literal| {
            graph.all_edges().any(|(source, target, steps)| {
                let is_inside = component.contains(&source) && component.contains(&target);
                is_inside && steps.iter().any(|nodes| literal.value(nodes))
            })
        };
        let mut components = tarjan_scc(&graph);
        components.retain(|component| self.fairness.iter().all(|fair| recurs_in(component, fair)));
        let fails = |literal| {
            components
                .iter()
                .any(|component| recurs_in(component, literal))
        };
        self.justice.iter().map(fails).collect()
    }
}
