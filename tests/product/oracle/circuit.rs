//! Runs a circuit that is written in ASCII AIGER.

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
    gates: Vec<AndGate>,
    pub input_names: Vec<String>,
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
        let [_, inputs, latches, outputs, gates] = numbers(header);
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
            } else if port.starts_with('o') {
                circuit.output_names.push(name.to_owned());
            }
        }
        circuit
    }

    pub fn start(&self) -> Vec<bool> {
        vec![false; self.latches.len()]
    }

    /// Moves `latches` on, and gives the outputs.
    pub fn step(&self, latches: &mut [bool], inputs: &[bool]) -> Vec<bool> {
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
        let outputs = self.outputs.iter();
        outputs.map(|output| output.value(&nodes)).collect()
    }
}
