//! When a liveness assumption *waits*, and the condition that it has waited too long.
//!
//! ```text
//! assumption        it waits where
//! GF a              !a
//! G(p -> F q)       !q SINCE (p & !q)
//! another pattern   its goal is false, in a monitor that has the pattern's rules
//! ```
//!
//! A part that uses `next` is read one step later, under `PREV`.

use super::names::{as_define, unused_name};
use crate::spec::ast::*;
use crate::spec::{ConstraintId, PatternKind, Spec};
use crate::symbolic::FormulaStore;

/// A patience of up to this many steps is written with `PREV`, and a longer one with a counter.
pub const LONGEST_CHAIN: usize = 6;

/// The steps in which a goal or a response waits, or `None` for any other formula.
pub fn goal_or_response_waits(
    spec: &Spec,
    store: &mut FormulaStore,
    formula: &Formula,
    pattern: PatternKind,
) -> Option<Expr> {
    if let Formula::Plain(Temporal::Justice, goal) = formula {
        return Some(goal_waits(spec, store, goal));
    }
    if pattern != PatternKind::Response && !matches!(formula, Formula::Response(..)) {
        return None;
    }
    let ResponseParts { trigger, reply } = formula.as_response()?;
    if matches!(trigger.kind, ExprKind::Bool(true)) {
        return Some(goal_waits(spec, store, reply));
    }
    let mut goes_on = reply.negated();
    let mut begins = Expr::all([trigger.clone(), reply.negated()]);
    if uses_next(spec, store, &begins) {
        goes_on = Expr::unary(Unary::Prev, goes_on);
        begins = Expr::unary(Unary::Prev, begins);
    }
    Some(Expr::binary(Binary::Since, goes_on, begins))
}

fn goal_waits(spec: &Spec, store: &mut FormulaStore, goal: &Expr) -> Expr {
    if uses_next(spec, store, goal) {
        Expr::unary(Unary::Prev, goal.negated())
    } else {
        goal.negated()
    }
}

/// It may be hidden in a define, so the expression is lowered to find out.
fn uses_next(spec: &Spec, store: &mut FormulaStore, expr: &Expr) -> bool {
    let formula = Formula::Plain(Temporal::Trans, expr.clone());
    match store.add(spec, Side::Guarantee, &formula) {
        Ok(id) => store.meaning(id).uses_next,
        Err(_) => true,
    }
}

/// The steps in which the pattern instance `assumption` waits. `None` unless the pattern has one
/// goal, and at most one variable, since a monitor holds just one.
pub fn pattern_waits(
    spec: &Spec,
    store: &mut FormulaStore,
    assumption: ConstraintId,
) -> Option<Expr> {
    let call = spec.constraints()[assumption].formula.as_call()?;
    let mut pattern = spec.pattern(call.name)?.clone();
    let state_name = unused_name(spec, assumption, "state");
    let state_type = match &pattern.variables[..] {
        [] => None,
        [variable] => Some(as_monitor_variable(
            &variable.clone(),
            &state_name,
            &mut pattern,
        )?),
        _ => return None,
    };
    substitute_arguments(&mut pattern, call.arguments);

    let (goals, mut rules): (Vec<BodyLine>, Vec<BodyLine>) = pattern
        .lines
        .into_iter()
        .partition(|line| line.temporal == Temporal::Justice);
    let [BodyLine { expr: mut goal, .. }] = <[BodyLine; 1]>::try_from(goals).ok()?;
    if let Some(ty) = state_type {
        // In a pattern `alw` means `G`, and in a monitor it need not.
        for rule in rules
            .iter_mut()
            .filter(|rule| rule.temporal == Temporal::Always)
        {
            rule.temporal = Temporal::Trans;
        }
        let state = Declaration {
            name: state_name.clone(),
            definition: Definition::Monitor(ty, rules, None),
            guarantees: Vec::new(),
        };
        goal.substitute(&state_name, &state.into_expr());
    }
    store.compile_condition(spec, &goal).ok()?;
    Some(goal_waits(spec, store, &goal))
}

/// Renames the pattern's `variable` to `name`, and gives its type. Spectra allows a monitor no
/// anonymous enum, so the values of one become numbers.
fn as_monitor_variable(variable: &Binder, name: &str, pattern: &mut Pattern) -> Option<TypeExpr> {
    substitute_in(pattern, &variable.name.text, &Expr::name(name));
    let BaseType::Enum(values) = &variable.ty.base else {
        return Some(variable.ty.clone());
    };
    for (number, value) in (0..).zip(values) {
        substitute_in(pattern, &value.text, &Expr::integer(number));
    }
    let highest = i64::try_from(values.len()).ok()? - 1;
    Some(TypeExpr {
        base: BaseType::Range(Expr::integer(0), Expr::integer(highest)),
        sizes: variable.ty.sizes.clone(),
    })
}

/// An argument may mention a variable with the name of a parameter. So the parameters first get
/// names that no file can use.
fn substitute_arguments(pattern: &mut Pattern, arguments: &[Expr]) {
    let placeholder = |position: usize| format!("argument {position}");
    for (position, parameter) in pattern.parameters.clone().iter().enumerate() {
        substitute_in(
            pattern,
            &parameter.text,
            &Expr::name(&placeholder(position)),
        );
    }
    for (position, argument) in arguments.iter().enumerate() {
        substitute_in(pattern, &placeholder(position), argument);
    }
}

fn substitute_in(pattern: &mut Pattern, name: &str, value: &Expr) {
    for line in &mut pattern.lines {
        line.expr.substitute(name, value);
    }
}

/// A liveness assumption's wait, and how long it may last.
pub struct Patience<'a> {
    pub assumption: ConstraintId,
    pub waiting: &'a Expr,
    pub steps: usize,
    /// Whether `steps` is the usual number for this assumption. Any other shows in the names.
    pub is_usual: bool,
}

impl Patience<'_> {
    /// Holds once the assumption has waited for `steps` steps in a row.
    pub fn overdue(&self, spec: &Spec) -> Expr {
        let waiting = as_define(spec, self.assumption, "waiting", self.waiting.clone());
        // A chain repeats the condition, so it needs one that is short or has a name.
        let is_short = waiting.walk().count() <= 2;
        if self.steps > LONGEST_CHAIN || !is_short {
            return self.counted(spec, waiting);
        }
        let mut overdue = waiting.clone();
        for _ in 1..self.steps {
            overdue = Expr::all([waiting.clone(), Expr::unary(Unary::Prev, overdue)]);
        }
        as_define(spec, self.assumption, &self.suffix("overdue"), overdue)
    }

    /// The counter reaches its bound in the step after the last that it counts. So this holds one step
    /// later than a chain does, which a goal cannot tell and a safety rule can.
    fn counted(&self, spec: &Spec, waiting: Expr) -> Expr {
        let name = unused_name(spec, self.assumption, &self.suffix("waited"));
        let bound = Expr::integer(self.steps as i64);
        let ty = TypeExpr {
            base: BaseType::Range(Expr::integer(0), bound.clone()),
            sizes: Vec::new(),
        };
        let start = BodyLine {
            temporal: Temporal::Initially,
            expr: Expr::binary(Binary::Eq, Expr::name(&name), Expr::integer(0)),
        };
        let rules = CounterRules {
            events: vec![
                CounterEvent {
                    action: CounterAction::Increment,
                    condition: waiting.clone(),
                },
                CounterEvent {
                    action: CounterAction::Reset,
                    condition: waiting.negated(),
                },
            ],
            overflow: BoundPolicy::Keep,
            ..CounterRules::default()
        };
        let counter = Declaration {
            name,
            definition: Definition::Monitor(ty, vec![start], Some(rules)),
            guarantees: Vec::new(),
        };
        Expr::binary(Binary::Eq, counter.into_expr(), bound)
    }

    fn suffix(&self, word: &str) -> String {
        if self.is_usual {
            word.to_owned()
        } else {
            format!("{word}_{}", self.steps)
        }
    }
}
