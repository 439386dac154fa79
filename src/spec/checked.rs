//! [`Spec`]: a specification whose names and types have been checked, and what it gives access to.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::ast::*;
use super::circuit::{Circuit, Wire};
use super::constraint::Constraint;
use super::ids::{ConstraintId, VariableId};
use super::language::Syntax;
use super::lower::{Lowering, Meaning, Type};
use super::purpose::{Purpose, purpose_of};
use super::scope::Scope;
use super::unroll::unroll_and_lower;
use super::variable::Variable;
use crate::base::Error;

/// All that is needed to read a specification again, without the disk.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// What messages call the file.
    pub name: String,
    pub text: String,
    /// The text of each imported path that was found.
    pub imports: BTreeMap<String, String>,
    /// Whether [`Spec::with_every_start`] applies.
    pub from_every_start: bool,
}

/// A GR(1) specification in Spectra or a format of slugs, parsed and checked.
#[derive(Clone, Debug)]
pub struct Spec {
    pub(super) syntax: &'static dyn Syntax,
    pub(super) scope: Arc<Scope>,
    source: Arc<Source>,
    constraints: Arc<[Constraint]>,
    variables: Arc<[Variable]>,
    circuit: Arc<Circuit>,
    meanings: Arc<[Meaning]>,
    /// The purpose of each constraint, worked out when one is first asked for.
    purposes: Arc<OnceLock<Vec<Purpose>>>,
}

impl Spec {
    /// Checks the names and types of a parsed file, and lowers it to a circuit.
    pub(crate) fn new(
        syntax: &'static dyn Syntax,
        source: Source,
        scope: Scope,
    ) -> Result<Self, Error> {
        let mut circuit = Circuit::default();
        let unrolled = unroll_and_lower(&scope, &mut circuit)?;
        if circuit.variables.is_empty() {
            let message = "the specification declares no variables";
            return Err(Error::in_file(&source.name, message));
        }
        let variables = circuit
            .variables
            .iter()
            .map(|encoded| encoded.variable.clone())
            .collect();
        Ok(Self {
            syntax,
            scope: Arc::new(scope),
            source: Arc::new(source),
            constraints: unrolled.constraints.into(),
            variables,
            circuit: Arc::new(circuit),
            meanings: unrolled.meanings.into(),
            purposes: Arc::default(),
        })
    }

    /// This slugs specification, to be won from every start that it allows, as under slugs's
    /// `--sysInitRoboticsSemantics`.
    pub fn with_every_start(mut self) -> Result<Self, Error> {
        if self.dialect() == Dialect::Spectra {
            let message = "only a slugs file can be read with `--sysInitRoboticsSemantics`";
            return Err(Error::in_file(&self.source.name, message));
        }
        let sys_init: Vec<Wire> = self
            .constraints_on(Side::Guarantee)
            .map(|guarantee| self.meanings[guarantee].initial)
            .collect();
        let circuit = Arc::make_mut(&mut self.circuit);
        circuit.required_starts = Some(circuit.all(sys_init));
        Arc::make_mut(&mut self.source).from_every_start = true;
        Ok(self)
    }

    pub(crate) fn with_every_start_if(self, from_every_start: bool) -> Result<Self, Error> {
        if from_every_start {
            self.with_every_start()
        } else {
            Ok(self)
        }
    }
}

/// The file and its names.
impl Spec {
    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    /// The parsed file, without its imports.
    pub(crate) fn document(&self) -> &Document {
        &self.scope.main.document
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.document().dialect
    }

    /// The file extension for its language.
    pub(crate) fn extension(&self) -> &'static str {
        match self.dialect() {
            Dialect::Spectra => "spectra",
            Dialect::StructuredSlugs => "structuredslugs",
            Dialect::Slugsin => "slugsin",
        }
    }

    /// `formula` in the notation of this specification's language.
    pub(crate) fn show(&self, formula: &Formula) -> String {
        self.syntax.show(formula)
    }

    /// What the file itself defines `name` as. Imports are not searched.
    pub(crate) fn definition(&self, name: &str) -> Option<&Definition> {
        self.scope.main.definition(name)
    }

    /// Whether `name` is defined in the file or in an import.
    pub(crate) fn declares(&self, name: &str) -> bool {
        self.scope.resolve(&self.scope.main, name).is_some()
    }

    pub(crate) fn pattern(&self, name: &str) -> Option<&super::ast::Pattern> {
        Some(self.scope.resolve_pattern(name)?.item)
    }

    pub(crate) fn is_pattern(&self, name: &str) -> bool {
        self.scope.resolve_pattern(name).is_some()
    }

    /// What `ty` comes to, if it depends on nothing but the file's names.
    pub(crate) fn evaluate_type(&self, ty: &TypeExpr) -> Option<Type> {
        let mut circuit = Circuit::default();
        let mut lowering = Lowering::new(&self.scope, &mut circuit);
        lowering.evaluate_type(ty).ok()
    }

    /// The value of `expr`, if it is a constant of 0 or more.
    pub(crate) fn evaluate_constant(&self, expr: &Expr) -> Option<i64> {
        let mut circuit = Circuit::default();
        let mut lowering = Lowering::new(&self.scope, &mut circuit);
        lowering.natural_constant(expr).ok()
    }

    /// Whether a definition, an enum value or a constraint has this name.
    pub(crate) fn is_name_taken(&self, name: &str) -> bool {
        self.declares(name)
            || self.scope.main.has_enum_value(name)
            || self
                .constraints
                .iter()
                .any(|constraint| constraint.statement_name() == name)
    }
}

/// Variables and constraints.
impl Spec {
    /// The declared variables, with an entry for each element of an array.
    pub(crate) fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// In the order of the file, so the instances of a statement are adjacent.
    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    pub(crate) fn variable_ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = VariableId> + Clone + use<> {
        (0..self.variables.len()).map(VariableId::new)
    }

    pub(crate) fn constraint_ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = ConstraintId> + Clone + use<> {
        (0..self.constraints.len()).map(ConstraintId::new)
    }

    /// The assumptions, or the guarantees.
    pub(crate) fn constraints_on(&self, side: Side) -> impl Iterator<Item = ConstraintId> {
        self.constraint_ids()
            .filter(move |&constraint| self.constraints[constraint].side == side)
    }

    pub(crate) fn constraint_names<'a>(
        &self,
        constraints: impl IntoIterator<Item = &'a ConstraintId>,
    ) -> Vec<String> {
        constraints
            .into_iter()
            .map(|&constraint| self.constraints[constraint].name.clone())
            .collect()
    }

    /// The statement that a constraint is, or is an instance of.
    pub(crate) fn statement(&self, constraint: ConstraintId) -> &Statement {
        &self.document().statements[self.constraints[constraint].statement]
    }

    /// The first and the last line of a constraint's statement.
    pub(crate) fn lines_of(&self, constraint: ConstraintId) -> RangeInclusive<usize> {
        let first = self.constraints[constraint].line;
        let text = &self.source.text[self.statement(constraint).span.clone()];
        first..=first + text.matches('\n').count()
    }

    /// Whether a constraint must never be weakened.
    pub(crate) fn is_fixed(&self, constraint: ConstraintId) -> bool {
        let statement = self.statement(constraint);
        let is_initial_guarantee = statement.side == Side::Guarantee
            && matches!(statement.formula, Formula::Plain(Temporal::Initially, _));
        // If every start must be winning, a weaker initial guarantee asks more of the system.
        statement.is_fixed || (is_initial_guarantee && self.source.from_every_start)
    }

    pub(crate) fn purpose(&self, constraint: ConstraintId) -> Purpose {
        let purposes = self.purposes.get_or_init(|| {
            self.constraints
                .iter()
                .map(|constraint| purpose_of(self, &constraint.formula))
                .collect()
        });
        purposes[constraint]
    }
}

/// Meanings.
impl Spec {
    /// A circuit that holds this specification alone.
    pub(crate) fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// The meaning of each constraint in [`Self::circuit`], indexed by [`ConstraintId`].
    pub(crate) fn meanings(&self) -> &[Meaning] {
        &self.meanings
    }

    /// Adds this specification to a circuit, and gives its constraints' meanings there. Variables
    /// that the circuit already has by the same name are shared.
    pub(crate) fn lower_into(&self, circuit: &mut Circuit) -> Result<Vec<Meaning>, Error> {
        Ok(unroll_and_lower(&self.scope, circuit)?.meanings)
    }

    /// Adds a new formula over this specification's names to `circuit`.
    pub(crate) fn lower_formula(
        &self,
        circuit: &mut Circuit,
        side: Side,
        formula: &Formula,
    ) -> Result<Meaning, Error> {
        Lowering::new(&self.scope, circuit).lower_formula(side, formula, &NO_SPAN)
    }

    /// Adds a Boolean expression over this specification's names to `circuit`.
    pub(crate) fn lower_condition(
        &self,
        circuit: &mut Circuit,
        expr: &Expr,
    ) -> Result<Wire, Error> {
        Lowering::new(&self.scope, circuit).lower_condition(expr)
    }
}
