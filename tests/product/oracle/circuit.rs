//! Runs a circuit that is written in ASCII AIGER.

pub struct Circuit {
    inputs: Vec<usize>,
    latches: Vec<[usize; 2]>,
    outputs: Vec<usize>,
    gates: Vec<[usize; 3]>,
    pub input_names: Vec<String>,
    pub output_names: Vec<String>,
}

impl Circuit {
    pub fn parse(text: &str) -> Self {
        let mut lines = text.lines();
        let numbers = |line: &str| {
            line.split(' ')
                .filter_map(|word| word.parse().ok())
                .collect::<Vec<usize>>()
        };
        let sizes = numbers(lines.next().unwrap());
        let [inputs, latches, outputs, gates] = [1, 2, 3, 4].map(|at| {
            lines
                .by_ref()
                .take(sizes[at])
                .map(numbers)
                .collect::<Vec<_>>()
        });
        let names = |kind: char| {
            lines
                .clone()
                .filter(|line| line.starts_with(kind))
                .map(|line| line.split_once(' ').unwrap().1.to_owned())
                .collect()
        };
        Self {
            inputs: inputs.concat(),
            latches: latches
                .into_iter()
                .map(|latch| latch.try_into().unwrap())
                .collect(),
            outputs: outputs.concat(),
            gates: gates
                .into_iter()
                .map(|gate| gate.try_into().unwrap())
                .collect(),
            input_names: names('i'),
            output_names: names('o'),
        }
    }

    pub fn start(&self) -> Vec<bool> {
        vec![false; self.latches.len()]
    }

    /// Moves `latches` on, and gives the outputs.
    pub fn step(&self, latches: &mut [bool], inputs: &[bool]) -> Vec<bool> {
        let mut nodes = vec![false; 1 + self.inputs.len() + self.latches.len() + self.gates.len()];
        let value = |nodes: &[bool], signal: usize| nodes[signal / 2] ^ (signal % 2 == 1);
        let sources = self
            .inputs
            .iter()
            .chain(self.latches.iter().map(|latch| &latch[0]));
        sources
            .zip(inputs.iter().chain(&*latches))
            .for_each(|(signal, given)| nodes[signal / 2] = *given);
        for &[gate, a, b] in &self.gates {
            nodes[gate / 2] = value(&nodes, a) && value(&nodes, b);
        }
        latches
            .iter_mut()
            .zip(&self.latches)
            .for_each(|(latch, [_, following])| *latch = value(&nodes, *following));
        self.outputs
            .iter()
            .map(|&signal| value(&nodes, signal))
            .collect()
    }
}
