//! Writes a controller's circuit as C, in the specification's names and types.
//!
//! This fills in two templates. `interface` has the types that the caller sees, and `body` the
//! straight-line code of each function.

mod body;
mod interface;
mod names;

use self::body::{Body, StoredLatches};
use self::interface::Interface;
use self::names::{comment_text, string_literal};
use crate::controller::circuit::{GivenStart, GuardedCircuit, Horizon};
use crate::spec::{ConstraintId, Domain, Spec};

const HEADER_TEMPLATE: &str = include_str!("../../../../assets/controller.h");
const SOURCE_TEMPLATE: &str = include_str!("../../../../assets/controller.c");

pub struct CProgram {
    /// What every global name starts with. It is safe as the name of a file.
    pub name: String,
    pub header: String,
    /// It needs the header before it.
    definitions: String,
}

impl CProgram {
    pub fn single_file(&self) -> String {
        format!("{}\n{}", self.header, self.definitions)
    }

    /// The file that goes with the header, if that is called `NAME.h`.
    pub fn source_file(&self) -> String {
        let first_line = self.header.lines().next().unwrap_or_default();
        let name = &self.name;
        format!(
            "{first_line} */\n#include \"{name}.h\"\n\n{}",
            self.definitions
        )
    }
}

/// The reasons for which inputs are refused, in the order of their codes.
struct Faults {
    constants: Vec<String>,
    words: Vec<String>,
}

impl Faults {
    /// Gives the new constant.
    fn add(&mut self, interface: &mut Interface, name: &str, words: String) -> String {
        let constant = interface.declare_global(name);
        self.constants.push(constant.clone());
        self.words.push(words);
        constant
    }
}

struct ProgramWriter<'a> {
    circuit: &'a GuardedCircuit,
    spec: &'a Spec,
    interface: Interface,
    latches: StoredLatches,
    faults: Faults,
}

/// Each placeholder of the templates, with its text.
type Substitutions = Vec<(&'static str, String)>;

impl<'a> ProgramWriter<'a> {
    fn new(circuit: &'a GuardedCircuit, spec: &'a Spec, name: &str) -> Self {
        let port_bits = circuit.ports.iter().flat_map(|port| port.bits.clone());
        let fault_signals = circuit.fault_tests.iter().map(|test| test.is_broken);
        let roots = port_bits.chain(fault_signals);
        let mut interface = Interface::new(&circuit.ports, name);
        let faults = Faults {
            constants: vec![interface.declare_global("no_fault")],
            words: vec![String::new()],
        };
        Self {
            circuit,
            spec,
            interface,
            latches: StoredLatches(circuit.aig.cone(roots, Horizon::AllSteps).latches),
            faults,
        }
    }

    /// C allows no empty array.
    fn state_length(&self) -> usize {
        self.latches.0.len().max(1)
    }

    fn functions(&mut self) -> Substitutions {
        let reset = (0..self.state_length()).map(|at| format!("    state->latches[{at}] = 0;\n"));
        let mut start_declaration = String::new();
        let mut start_definition = String::new();
        if let Some(start) = &self.circuit.given_start {
            start_declaration = self.start_declaration();
            start_definition = self.start_definition(start);
        }
        vec![
            ("$RESET", reset.collect()),
            ("$FIND_FAULT", self.interface.declare_global("find_fault")),
            ("$FAULT_NAME", self.interface.declare_global("fault_name")),
            ("$FAULT_TESTS", self.fault_tests()),
            ("$STEP", self.step()),
            ("$START_DECLARATION", start_declaration),
            ("$START_DEFINITION\n", start_definition),
        ]
    }

    /// This follows [`Self::functions`], which finds the faults.
    fn declarations(&self) -> Substitutions {
        let interface = &self.interface;
        let Faults { constants, words } = &self.faults;
        let words = words
            .iter()
            .map(|own| format!("        {},\n", string_literal(own)));
        let source_name = self.spec.source().name.rsplit(['/', '\\']).next();
        vec![
            ("$NAME", interface.prefix.clone()),
            ("$VERSION", env!("CARGO_PKG_VERSION").to_owned()),
            ("$SOURCE", comment_text(source_name.unwrap_or_default())),
            ("$ALIAS_MACRO", interface.alias_macro()),
            ("$EXTENSION", interface.struct_prefix().to_owned()),
            ("$CONSTANTS", interface.enum_constants.clone()),
            ("$INPUTS", interface.input_fields.clone()),
            ("$OUTPUTS", interface.output_fields.clone()),
            ("$LATCH_COUNT", self.state_length().to_string()),
            (
                "$FAULT_CODES",
                format!("    {}\n", constants.join(",\n    ")),
            ),
            ("$FAULT_COUNT", constants.len().to_string()),
            ("$FAULT_WORDS", words.collect()),
        ]
    }

    fn body(&self) -> Body<'_> {
        Body::new(&self.circuit.aig, &self.latches, &self.interface)
    }

    fn fault_tests(&mut self) -> String {
        let circuit = self.circuit;
        let mut range_faults = Vec::new();
        for (position, port) in circuit.ports.iter().enumerate() {
            if port.variable.is_input && port.variable.domain != Domain::Boolean {
                let name = &port.variable.name;
                let words = format!("{name} is out of range");
                let constant = format!("fault_range_of_{name}");
                let constant = self.faults.add(&mut self.interface, &constant, words);
                range_faults.push((position, constant));
            }
        }
        let mut broken_assumptions = Vec::new();
        for test in &circuit.fault_tests {
            let name = match test.assumption {
                Some(position) => &self.spec.constraints()[ConstraintId::new(position)].name,
                None => "the initial assumptions",
            };
            let constant = format!("fault_{name}");
            let constant = self
                .faults
                .add(&mut self.interface, &constant, name.to_owned());
            broken_assumptions.push((test.is_broken, constant));
        }

        let mut body = self.body();
        for (position, constant) in range_faults {
            body.return_if_out_of_range(&circuit.ports[position], &constant);
        }
        let signals = broken_assumptions.iter().map(|&(signal, _)| signal);
        body.compute(&circuit.ports, signals);
        for (is_broken, constant) in &broken_assumptions {
            body.return_if(*is_broken, constant);
        }
        body.into_text()
    }

    fn step(&self) -> String {
        let GuardedCircuit { aig, ports, .. } = self.circuit;
        let outputs = ports.iter().filter(|port| !port.variable.is_input);
        let updates = self.latches.values(|latch| aig.latches[latch].update);
        let output_bits = outputs.clone().flat_map(|port| &port.bits);
        let mut body = self.body();
        body.compute(ports, output_bits.chain(&updates).copied());
        for port in outputs {
            body.set_output(port);
        }
        body.set_latches(&updates);
        body.into_text()
    }

    fn start_signature(&self) -> String {
        let name = &self.interface.prefix;
        format!(
            "int {name}_start({name}_state *state, const {name}_inputs *inputs, \
             const {name}_outputs *outputs)"
        )
    }

    fn start_declaration(&self) -> String {
        format!(
            "\n/* Resets the controller and takes a first step whose outputs are given. \
             It returns 1 if no run may start so. */\n{};\n",
            self.start_signature()
        )
    }

    fn start_definition(&self, start: &GivenStart) -> String {
        let values = self.latches.values(|latch| start.latch_values[latch]);
        let mut body = self.body();
        for port in &start.ports {
            if port.variable.domain != Domain::Boolean {
                body.return_if_out_of_range(port, "1");
            }
        }
        body.compute(
            &start.ports,
            values.iter().copied().chain([start.is_allowed]),
        );
        body.return_if(!start.is_allowed, "1");
        body.set_latches(&values);
        format!(
            "\n{}\n{{\n    (void)state;\n    (void)inputs;\n    (void)outputs;\n{}    return 0;\n}}\n",
            self.start_signature(),
            body.into_text()
        )
    }
}

/// The program for `circuit`, which is the controller of `spec`. Every global name in it starts with
/// `name`.
pub fn to_c(circuit: &GuardedCircuit, spec: &Spec, name: &str) -> CProgram {
    let mut writer = ProgramWriter::new(circuit, spec, name);
    let mut substitutions = writer.functions();
    substitutions.extend(writer.declarations());
    let fill = |template: &str| {
        let mut text = template.to_owned();
        for (placeholder, replacement) in &substitutions {
            text = text.replace(placeholder, replacement);
        }
        text
    };
    CProgram {
        name: writer.interface.prefix.clone(),
        header: fill(HEADER_TEMPLATE),
        definitions: fill(SOURCE_TEMPLATE),
    }
}
