//! A checked specification: its variables, and its constraints one instance at a time.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::ast::*;
use super::circuit::{Circuit, Encoded, Wire};
use super::ids::{ConstraintId, VariableId};
use super::language::Syntax;
use super::lower::{Lowering, Meaning};
use super::role::Purpose;
use super::scope::{File, Scope};
use super::variable::Variable;
use crate::base::{Error, Id, limits};

/// A `forall` with more instances than this stays one constraint.
const MOST_SPLIT_INSTANCES: usize = 2_000;

/// A specification's text with that of its imports: all that is needed to read it again.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub imports: BTreeMap<String, String>,
    pub from_every_start: bool,
}

/// An assumption or guarantee, or one instance of a quantified or parameterised one.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// Unique: `name`, `name[2]` for an instance, `gar@14` for an unnamed formula on line 14.
    pub name: String,
    pub side: Side,
    pub formula: Formula,
    pub line: usize,
    pub statement: usize,
    /// The values of the statement's parameters and leading `forall`s.
    pub binding: Vec<(String, Expr)>,
}

/// A GR(1) specification in Spectra or a format of slugs, parsed and checked.
#[derive(Clone, Debug)]
pub struct Spec {
    #[deprecated(note = "use `spec.show(formula)`")]
    pub(crate) syntax: &'static dyn Syntax,
    #[deprecated(note = "use `spec.document()` or `spec.definition(name)`")]
    pub(crate) scope: Arc<Scope>,
    source: Arc<Source>,
    constraints: Arc<[Constraint]>,
    variables: Arc<[Variable]>,
    lowered: Arc<(Circuit, Vec<Meaning>)>,
    pub(super) purposes: Arc<OnceLock<Vec<Purpose>>>,
}

/// One pattern in a specification of its own, so that its meaning can be tested.
pub struct PatternProbe {
    /// Declares the pattern and the inputs, and has no constraints.
    pub spec: Spec,
    /// Boolean inputs to use as arguments.
    pub inputs: Vec<Expr>,
}

impl PatternProbe {
    /// The probed pattern applied to `arguments`.
    pub fn instance(arguments: Vec<Expr>) -> Formula {
        Formula::instance("probed", arguments)
    }
}

impl Spec {
    /// Checks the names and types of a parsed file.
    pub(crate) fn new(
        syntax: &'static dyn Syntax,
        source: Source,
        scope: Scope,
    ) -> Result<Self, Error> {
        let mut circuit = Circuit::default();
        let (constraints, meanings) = lower_all(&scope, &mut circuit)?;
        if circuit.variables.is_empty() {
            return Err(Error::in_file(
                &source.name,
                "the specification declares no variables",
            ));
        }
        Ok(Self {
            purposes: Arc::default(),
            syntax,
            scope: Arc::new(scope),
            source: Arc::new(source),
            constraints: constraints.into(),
            variables: circuit
                .variables
                .iter()
                .map(|encoded| encoded.variable.clone())
                .collect(),
            lowered: Arc::new((circuit, meanings)),
        })
    }

    /// The user's file with each constraint in `changes` replaced by its formulas; none drops it.
    pub(crate) fn rewritten(&self, changes: &BTreeMap<ConstraintId, Vec<Formula>>) -> String {
        self.syntax.rewrite(self, changes)
    }

    /// Reads another text with the same imports.
    pub(crate) fn sibling(&self, name: &str, text: &str) -> Result<Self, Error> {
        let sibling = self.syntax.read(name, text, &mut |path| {
            Ok(self.source.imports.get(path).cloned())
        })?;
        sibling.with_starts(self.source.from_every_start)
    }

    pub(crate) fn with_starts(self, from_every_start: bool) -> Result<Self, Error> {
        if from_every_start {
            self.with_every_start()
        } else {
            Ok(self)
        }
    }

    /// This slugs specification, to be won from every start that it allows, as under slugs's `--sysInitRoboticsSemantics`.
    pub fn with_every_start(mut self) -> Result<Self, Error> {
        if self.dialect() == Dialect::Spectra {
            return Err(Error::in_file(
                &self.source.name,
                "only a slugs file can be read with `--sysInitRoboticsSemantics`",
            ));
        }
        let starts = self
            .side(Side::Guarantee)
            .map(|index| self.lowered.1[index].initial)
            .collect_vec();
        let circuit = &mut Arc::make_mut(&mut self.lowered).0;
        circuit.every_start = Some(circuit.all(starts));
        Arc::make_mut(&mut self.source).from_every_start = true;
        Ok(self)
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.scope.main.document.dialect
    }

    /// What the names of files in its language end in.
    pub(crate) fn extension(&self) -> &'static str {
        match self.dialect() {
            Dialect::Spectra => "spectra",
            Dialect::StructuredSlugs => "structuredslugs",
            Dialect::Slugsin => "slugsin",
        }
    }

    pub(crate) fn statement(&self, constraint: ConstraintId) -> &Statement {
        &self.scope.main.document.statements[self.constraints[constraint].statement]
    }

    /// Whether it is never weakened. Where every start must win, weaker initial guarantees would only ask more.
    pub(crate) fn is_fixed(&self, constraint: ConstraintId) -> bool {
        let Statement {
            is_fixed,
            side,
            formula,
            ..
        } = self.statement(constraint);
        let is_start =
            *side == Side::Guarantee && matches!(formula, Formula::Plain(Temporal::Initially, _));
        *is_fixed || is_start && self.source.from_every_start
    }

    /// The outputs that `text`, an adaptation of this slugs file, has added in order to remember.
    pub(crate) fn added_outputs(&self, text: &str) -> Vec<String> {
        let solution = Some(text)
            .filter(|_| self.dialect() != Dialect::Spectra)
            .and_then(|text| self.sibling("", text).ok());
        let definitions = solution
            .iter()
            .flat_map(|solution| &solution.scope.main.document.definitions);
        let monitors = definitions.filter(|(name, definition)| {
            matches!(definition, Definition::Monitor(..)) && !self.declares(&name.text)
        });
        monitors.map(|(name, _)| name.text.clone()).collect()
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn variables(&self) -> &[Variable] {
        &self.variables
    }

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

    /// The positions of one side's constraints.
    pub(crate) fn side(&self, side: Side) -> impl Iterator<Item = ConstraintId> {
        self.constraint_ids()
            .filter(move |&index| self.constraints[index].side == side)
    }

    pub(crate) fn names<'a>(
        &self,
        constraints: impl IntoIterator<Item = &'a ConstraintId>,
    ) -> Vec<String> {
        constraints
            .into_iter()
            .map(|&index| self.constraints[index].name.clone())
            .collect()
    }

    /// What the guarantee `name` of `earlier` is called here. One with no name of its own may have moved, so it goes by its text.
    pub(crate) fn successor(&self, earlier: &Self, name: &str) -> Option<String> {
        let old = earlier
            .constraints
            .iter()
            .find(|constraint| constraint.name == name)?;
        let is_same = |new: &&Constraint| match old.is_unnamed() {
            true => new.formula.to_string() == old.formula.to_string(),
            false => new.name == old.name,
        };
        self.constraints
            .iter()
            .filter(|new| new.side == old.side)
            .find(is_same)
            .map(|new| new.name.clone())
    }

    /// The first and last line of a constraint's statement.
    pub(crate) fn lines_of(&self, constraint: ConstraintId) -> std::ops::RangeInclusive<usize> {
        let Constraint {
            line, statement, ..
        } = self.constraints[constraint];
        line..=line
            + self.source.text[self.scope.main.document.statements[statement].span.clone()]
                .matches('\n')
                .count()
    }

    /// The parsed file, without its imports.
    pub(crate) fn document(&self) -> &Document {
        &self.scope.main.document
    }

    /// What the file itself defines `name` as. Imports are not searched.
    pub(crate) fn definition(&self, name: &str) -> Option<&Definition> {
        self.scope.main.definition(name)
    }

    /// `formula` in the notation of this specification's language.
    pub(crate) fn show(&self, formula: &Formula) -> String {
        self.syntax.show(formula)
    }

    /// A circuit that holds this specification alone.
    pub(crate) fn circuit(&self) -> &Circuit {
        &self.lowered.0
    }

    /// The meaning of each constraint in [`Self::circuit`], indexed by [`ConstraintId`].
    pub(crate) fn meanings(&self) -> &[Meaning] {
        &self.lowered.1
    }

    #[deprecated(note = "use `circuit()` and `meanings()`")]
    pub(crate) fn lowered(&self) -> &(Circuit, Vec<Meaning>) {
        &self.lowered
    }

    /// The declared variables that a constraint reads, directly or through what it generates.
    pub(crate) fn variables_of(&self, constraint: ConstraintId) -> Vec<VariableId> {
        let (circuit, meaning) = (&self.lowered.0, &self.lowered.1[constraint]);
        let rules = meaning.generators.iter().flat_map(|&id| {
            circuit.generators[id]
                .initial
                .iter()
                .chain(&circuit.generators[id].step)
        });
        let bits = circuit.support(
            &rules
                .chain(&meaning.justice)
                .chain([&meaning.initial, &meaning.step])
                .copied()
                .collect_vec(),
        );
        circuit
            .variables
            .iter()
            .positions(|encoded| {
                encoded
                    .bits
                    .iter()
                    .any(|bit| bits.binary_search(bit).is_ok())
            })
            .collect()
    }

    /// The assumptions that read a variable which is not `seen`.
    pub(crate) fn unchecked(&self, seen: &[bool]) -> Vec<ConstraintId> {
        self.side(Side::Assumption)
            .filter(|&index| {
                self.variables_of(index)
                    .iter()
                    .any(|&variable| !seen[variable])
            })
            .collect()
    }

    /// Adds this specification to a circuit, sharing the variables that have the same names.
    pub(crate) fn lower_into(&self, circuit: &mut Circuit) -> Result<Vec<Meaning>, Error> {
        Ok(lower_all(&self.scope, circuit)?.1)
    }

    /// The meaning of a new formula over this specification's names.
    pub(crate) fn meaning(
        &self,
        circuit: &mut Circuit,
        side: Side,
        formula: &Formula,
    ) -> Result<Meaning, Error> {
        Lowering::new(&self.scope, circuit).formula(side, formula, &(0..0))
    }

    pub(crate) fn condition(&self, circuit: &mut Circuit, expr: &Expr) -> Result<Wire, Error> {
        Lowering::new(&self.scope, circuit).condition(expr)
    }

    /// Whether `name` is declared here or in an import.
    pub(crate) fn declares(&self, name: &str) -> bool {
        self.scope.declared(&self.scope.main, name).is_some()
    }

    pub(crate) fn is_pattern(&self, name: &str) -> bool {
        self.scope.pattern(name).is_some()
    }

    /// Isolates the pattern `name`, with `input_count` fresh inputs to use as its arguments.
    pub(crate) fn pattern_probe(&self, name: &str, input_count: usize) -> Option<PatternProbe> {
        let (spec, inputs) = self.probe(name, input_count)?;
        Some(PatternProbe { spec, inputs })
    }

    #[deprecated(
        note = "use `pattern_probe`, and `PatternProbe::instance` for instances of \"probed\""
    )]
    pub(crate) fn probe(&self, name: &str, inputs: usize) -> Option<(Self, Vec<Expr>)> {
        let named = |text: String| Name { text, span: 0..0 };
        let names = || (0..inputs).map(|position| format!("input{position}"));
        let input = Definition::Variable(
            Owner::Env,
            TypeExpr {
                base: BaseType::Boolean,
                sizes: Vec::new(),
            },
        );
        let pattern = (
            named("probed".to_owned()),
            Definition::Pattern(self.scope.pattern(name)?.1.clone()),
        );
        let definitions = names()
            .map(|name| (named(name), input.clone()))
            .chain([pattern])
            .collect();
        let main = File::new(
            "",
            "",
            Document {
                definitions,
                ..Document::default()
            },
        )
        .ok()?
        .into();
        let scope = Scope {
            main,
            imports: Vec::new(),
            missing_imports: Vec::new(),
            built_in: self.scope.built_in.clone(),
        };
        Some((
            Self::new(self.syntax, Source::default(), scope).ok()?,
            names().map(|name| Expr::name(&name)).collect(),
        ))
    }

    /// Whether `name` is taken, by a declaration or a constraint.
    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.declares(name)
            || self.scope.main.has_enum_value(name)
            || self.constraints.iter().any(|other| other.stem() == name)
    }

    fn first_output(&self, wire: Wire) -> Option<&str> {
        let (circuit, bits) = (&self.lowered.0, self.lowered.0.support(&[wire]));
        let is_read = |encoded: &&Encoded| {
            !encoded.variable.is_input && encoded.bits.iter().any(|bit| bits.contains(bit))
        };
        circuit
            .variables
            .iter()
            .find(is_read)
            .map(|encoded| encoded.variable.name.as_str())
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let warning = |(constraint, meaning): (&Constraint, &Meaning)| {
            let fault = match constraint.formula {
                Formula::Existential(_) => "is a `GE` guarantee, which is not enforced",
                _ if meaning.looks_too_far => {
                    "reads next values that are not chosen yet, so it has no clear meaning in Spectra; \
                     it is taken to hold if it does for some such values"
                }
                _ if constraint.side == Side::Assumption
                    && !meaning.on_entry
                    && let Some(output) = self.first_output(meaning.initial) =>
                {
                    &format!(
                        "is an initial assumption, which does not bind the output {output}; a guarantee would"
                    )
                }
                _ => return None,
            };
            Some(format!(
                "{} (line {}) {fault}",
                constraint.name, constraint.line
            ))
        };
        self.constraints
            .iter()
            .zip(&self.lowered.1)
            .filter_map(warning)
            .chain(self.scope.main.document.notes.clone())
            .collect()
    }
}

fn lower_all(
    scope: &Scope,
    circuit: &mut Circuit,
) -> Result<(Vec<Constraint>, Vec<Meaning>), Error> {
    let mut lowering = Lowering::new(scope, circuit);
    lowering.declare_variables()?;
    let (mut constraints, mut meanings) = (Vec::new(), Vec::new());
    let (mut line, mut counted_to) = (1, 0);
    let mut times_named = FxHashMap::<String, usize>::default();
    let statements = &scope.main.document.statements;
    // Labels are unique already, and keep their names against any comment.
    times_named.extend(
        statements
            .iter()
            .filter_map(|s| Some((s.label.as_ref()?.text.clone(), 1))),
    );
    for (index, statement) in statements.iter().enumerate() {
        line += scope.main.text[counted_to..statement.span.start]
            .matches('\n')
            .count();
        counted_to = statement.span.start;
        let short = if statement.side == Side::Assumption {
            "asm"
        } else {
            "gar"
        };
        let name = statement
            .label
            .as_ref()
            .map(|label| label.text.clone())
            .unwrap_or_else(|| {
                let name = statement
                    .comment_name
                    .clone()
                    .or_else(|| statement.place_name.clone())
                    .unwrap_or_else(|| format!("{short}@{line}"));
                match *times_named
                    .entry(name.clone())
                    .and_modify(|times| *times += 1)
                    .or_insert(1)
                {
                    1 => name,
                    times => format!("{name}#{times}"),
                }
            });
        let (side, formula) = (statement.side, statement.formula.clone());
        let whole = Constraint {
            name,
            side,
            formula,
            line,
            statement: index,
            binding: Vec::new(),
        };
        for instance in instances(whole, statement, &scope.main, &mut lowering)? {
            let meaning = lowering.formula(side, &instance.formula, &statement.formula_span)?;
            let is_vacuous = [meaning.initial, meaning.step] == [Wire::TRUE; 2]
                && meaning.justice.is_empty()
                && meaning.generators.is_empty();
            if instance.binding.is_empty() || !is_vacuous {
                constraints.push(instance);
                meanings.push(meaning);
            }
        }
    }
    lowering.check_defines()?;
    Ok((constraints, meanings))
}

/// One constraint for each value of the statement's parameters, and of the `forall`s that lead a safety formula.
fn instances(
    whole: Constraint,
    statement: &Statement,
    file: &File,
    lowering: &mut Lowering,
) -> Result<Vec<Constraint>, Error> {
    let mut all = vec![whole];
    for parameter in &statement.parameters {
        let domain = lowering.range_of(parameter)?;
        let count = all.len() * domain.size() as usize;
        if count > limits::INSTANCES || count * statement.span.len() > 4 * limits::UNROLLED {
            return Err(file.error(
                &parameter.name.span,
                "this constraint has too many instances to unroll",
            ));
        }
        let values = || (0..domain.size()).map(|code| domain.constant(code));
        all = all
            .iter()
            .flat_map(|c| values().map(|value| c.with(&parameter.name.text, value)))
            .collect();
    }
    loop {
        let mut split = Vec::new();
        for constraint in &all {
            let Formula::Plain(
                temporal,
                Expr {
                    kind:
                        Kind::Quantified {
                            universal: true,
                            binder,
                            body,
                        },
                    ..
                },
            ) = &constraint.formula
            else {
                return Ok(all);
            };
            let domain = lowering.range_of(binder)?;
            let count = split.len() + domain.size() as usize;
            let is_shadowing = constraint
                .binding
                .iter()
                .any(|(name, _)| *name == binder.name.text);
            if *temporal == Temporal::Justice
                || is_shadowing
                || count > MOST_SPLIT_INSTANCES
                || count * statement.span.len() > limits::UNROLLED
            {
                return Ok(all);
            }
            let inner = Constraint {
                formula: Formula::Plain(*temporal, (**body).clone()),
                ..constraint.clone()
            };
            split.extend(
                (0..domain.size()).map(|code| inner.with(&binder.name.text, domain.constant(code))),
            );
        }
        all = split;
    }
}

impl Constraint {
    fn with(&self, variable: &str, value: Expr) -> Self {
        let mut instance = self.clone();
        instance.formula.substitute(variable, &value);
        instance.name = format!("{}[{value}]", self.name);
        instance.binding.push((variable.to_owned(), value));
        instance
    }

    /// Whether its name tells only where it stands.
    pub fn is_unnamed(&self) -> bool {
        self.name.contains('@') || self.name.starts_with("unnamed_")
    }

    /// The statement's name, which all its instances share.
    pub fn stem(&self) -> &str {
        self.name.split('[').next().unwrap_or_default()
    }
}
