//! Which declared variables a constraint reads.

use super::ast::Side;
use super::checked::Spec;
use super::circuit::Wire;
use super::ids::{ConstraintId, VariableId};

impl Spec {
    /// The variables that a constraint reads, directly or through the rules of its generators.
    pub(crate) fn variables_of(&self, constraint: ConstraintId) -> Vec<VariableId> {
        let meaning = &self.meanings()[constraint];
        let mut wires = vec![meaning.initial, meaning.step];
        wires.extend(&meaning.justice);
        for &id in &meaning.generators {
            let generator = &self.circuit().generators[id];
            wires.extend(&generator.initial);
            wires.extend(&generator.step);
        }
        self.variables_read_by(&wires)
    }

    /// The variables with a bit in the support of `wires`, in the order of declaration.
    pub(super) fn variables_read_by(&self, wires: &[Wire]) -> Vec<VariableId> {
        let circuit = self.circuit();
        let support = circuit.support(wires);
        self.variable_ids()
            .filter(|&variable| {
                let bits = &circuit.variables[variable].bits;
                bits.iter().any(|bit| support.binary_search(bit).is_ok())
            })
            .collect()
    }

    /// The assumptions that a trace cannot be checked against, because they read a variable that
    /// it lacks. `is_seen` tells for each variable whether the trace has it.
    pub(crate) fn uncheckable_assumptions(&self, is_seen: &[bool]) -> Vec<ConstraintId> {
        self.constraints_on(Side::Assumption)
            .filter(|&assumption| {
                let variables = self.variables_of(assumption);
                variables.iter().any(|&variable| !is_seen[variable])
            })
            .collect()
    }
}
