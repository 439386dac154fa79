//! The structs and constants through which a program talks to its controller.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::names::{Namespace, condition_for_use};
use crate::controller::circuit::Port;
use crate::spec::{Domain, Variable};

/// C allows no empty struct.
const PLACEHOLDER_FIELD: &str = "    char unused;\n";

/// C99 has unions without a name only as an extension, which this keeps from giving a warning.
const ALIAS_MACRO: &str = "
#ifdef __GNUC__
#define RELENT_EXTENSION __extension__
#else
#define RELENT_EXTENSION
#endif
";

/// `grid` for the variable `grid[1][2]`, and the whole name if it is not in an array.
fn base_name(variable: &Variable) -> &str {
    let name = &variable.name;
    &name[..name.find('[').unwrap_or(name.len())]
}

/// The indices of `grid[1][2]`. `None` if anything but indices follows the base name.
fn indices(variable: &Variable) -> Option<Vec<usize>> {
    let mut rest = &variable.name[base_name(variable).len()..];
    let mut indices = Vec::new();
    while !rest.is_empty() {
        let (index, after) = rest.strip_prefix('[')?.split_once(']')?;
        indices.push(index.parse().ok()?);
        rest = after;
    }
    Some(indices)
}

/// The lengths of the array that `elements` are all of, in order. `None` if they are not: a slugs
/// file may have any names with brackets.
fn dimensions(elements: &[Port]) -> Option<Vec<usize>> {
    let last = &elements.last()?.variable;
    let lengths = indices(last)?
        .iter()
        .map(|last| last.saturating_add(1))
        .collect_vec();
    let count = lengths
        .iter()
        .try_fold(1usize, |count, &length| count.checked_mul(length))?;
    if count != elements.len() {
        return None;
    }
    let expected = lengths
        .iter()
        .map(|&length| 0..length)
        .multi_cartesian_product();
    let is_whole = elements.iter().zip(expected).all(|(port, expected)| {
        let variable = &port.variable;
        let is_alike = variable.domain == last.domain && variable.is_input == last.is_input;
        is_alike && indices(variable) == Some(expected)
    });
    if is_whole { Some(lengths) } else { None }
}

fn in_brackets(numbers: &[usize]) -> String {
    numbers.iter().map(|number| format!("[{number}]")).join("")
}

pub fn c_type(domain: &Domain) -> &'static str {
    // C promises only 32 bits for a `long`.
    const LONG: RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;
    match domain {
        Domain::Boolean => "bool",
        Domain::Enum(_) => "int",
        Domain::Int { low, high } if LONG.contains(low) && LONG.contains(high) => "long",
        Domain::Int { .. } => "long long",
    }
}

/// A single variable, or a whole array.
struct Field<'a> {
    name: String,
    elements: &'a [Port],
    /// Empty for a single variable.
    dimensions: Vec<usize>,
}

#[derive(Default)]
pub struct Interface {
    /// What every global name starts with.
    pub prefix: String,
    globals: Namespace,
    pub enum_constants: String,
    pub input_fields: String,
    pub output_fields: String,
    has_aliases: bool,
    /// The C expression for each variable, such as `inputs->grid[1][2]`, by its name.
    members: BTreeMap<String, String>,
}

impl Interface {
    pub fn new(ports: &[Port], name: &str) -> Self {
        let mut interface = Self {
            prefix: Namespace::default().declare(name),
            ..Self::default()
        };
        // Inputs and outputs share their names, although they are in different structs.
        let mut field_names = Namespace::default();
        for field in fields_of(ports, &mut field_names) {
            interface.add_enum_constants(&field);
            interface.add_field(&field, &mut field_names);
        }
        for fields in [&mut interface.input_fields, &mut interface.output_fields] {
            if fields.is_empty() {
                fields.push_str(PLACEHOLDER_FIELD);
            }
        }
        interface
    }

    /// Takes a free global name that ends as much like `name` as can be.
    pub fn declare_global(&mut self, name: &str) -> String {
        self.globals.declare(&format!("{}_{name}", self.prefix))
    }

    pub fn member(&self, variable: &Variable) -> &str {
        &self.members[&variable.name]
    }

    pub fn alias_macro(&self) -> String {
        if self.has_aliases {
            ALIAS_MACRO.to_owned()
        } else {
            String::new()
        }
    }

    /// What stands before each struct of variables.
    pub fn struct_prefix(&self) -> &'static str {
        if self.has_aliases {
            "RELENT_EXTENSION "
        } else {
            ""
        }
    }

    fn add_enum_constants(&mut self, field: &Field) {
        if let Domain::Enum(values) = &field.elements[0].variable.domain {
            let names = values.iter().map(|value| format!("{}_{value}", field.name));
            let constants = names.map(|name| self.declare_global(&name)).join(", ");
            self.enum_constants += &format!("\nenum {{ {constants} }};\n");
        }
    }

    /// A name that C++ or a common header takes gets a `_`. Where the plain name is free, it works too.
    fn add_field(&mut self, field: &Field, field_names: &mut Namespace) {
        let first = &field.elements[0].variable;
        let declare = |name: &str| {
            let dimensions = in_brackets(&field.dimensions);
            format!("{} {name}{dimensions};\n", c_type(&first.domain))
        };
        let mut name = field.name.clone();
        let mut declaration = format!("    {}", declare(&name));
        if let Some(condition) = condition_for_use(&field.name) {
            self.has_aliases = true;
            name = field_names.declare(&field.name);
            declaration = format!(
                "    union {{\n        {}{condition}\n        {}#endif\n    }};\n",
                declare(&name),
                declare(&field.name)
            );
        }
        let (fields, parameter) = if first.is_input {
            (&mut self.input_fields, "inputs")
        } else {
            (&mut self.output_fields, "outputs")
        };
        *fields += &declaration;

        for Port { variable, .. } in field.elements {
            let mut member = format!("{parameter}->{name}");
            if !field.dimensions.is_empty() {
                member += &in_brackets(&indices(variable).unwrap_or_default());
            }
            self.members.insert(variable.name.clone(), member);
        }
    }
}

fn fields_of<'a>(ports: &'a [Port], names: &mut Namespace) -> Vec<Field<'a>> {
    let mut fields = Vec::new();
    for elements in ports.chunk_by(|a, b| base_name(&a.variable) == base_name(&b.variable)) {
        if let Some(dimensions) = dimensions(elements) {
            fields.push(Field {
                name: names.declare(base_name(&elements[0].variable)),
                elements,
                dimensions,
            });
            continue;
        }
        for single in elements.chunks(1) {
            fields.push(Field {
                name: names.declare(&single[0].variable.name),
                elements: single,
                dimensions: Vec::new(),
            });
        }
    }
    fields
}
