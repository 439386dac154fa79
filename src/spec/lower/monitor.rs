//! Lowers monitors and counters. Each is a generator that holds one variable, and is lowered when
//! its name is first used.

use super::Lowering;
use super::context::{Context, Lowered};
use super::fingerprint::fingerprint;
use super::generator::{BodyKind, GeneratorWithVariables};
use super::integer::Integer;
use super::names::GlobalName;
use super::value::Value;
use crate::base::Error;
use crate::spec::ast::{BodyLine, BoundPolicy, CounterAction, CounterRules, Definition, Span};
use crate::spec::circuit::{Circuit, GeneratorId, GeneratorKey, UpwardCount, Wire};
use crate::spec::scope::ParsedFile;

impl Lowering<'_> {
    /// Gives the current value of the monitor or counter that `definition` declares.
    pub(super) fn lower_monitor(
        &mut self,
        name: &str,
        span: &Span,
        definition: &Definition,
    ) -> Result<Lowered<Value>, Error> {
        let Definition::Monitor(ty, lines, counter_rules) = definition else {
            unreachable!("the caller has found that `{name}` is a monitor");
        };
        let file: &ParsedFile = &self.scope.main;
        let key = GeneratorKey::Monitor {
            fingerprint: fingerprint(self.scope, file, name, definition),
        };
        let GeneratorWithVariables {
            generator,
            mut values,
        } = self.expand(name, span, Context::top_level(file), |this| {
            this.find_or_add_generator_with_variables(key, &[ty], span)
        })?;
        let monitor = Lowered::generated(values.remove(0), generator.id);
        self.globals
            .insert(GlobalName::new(file, name), monitor.clone());

        if generator.is_new {
            // A monitor is a variable, so it is no cycle if it uses a define that has led here.
            let outer_expansions = std::mem::take(&mut self.expansion_stack);
            // One that a weakening declares is not among the file's names.
            let mut context = Context::top_level(file);
            context.push_local(name, monitor.clone());
            let rules = self.collect_mentions(|this| {
                this.in_context(context, |this| {
                    let counter_rules = counter_rules.as_ref();
                    this.add_monitor_rules(generator.id, &monitor.value, lines, counter_rules)
                })
            })?;
            self.expansion_stack = outer_expansions;
            let uses = rules.mentions.generators.into_iter().collect();
            self.circuit.generators[generator.id].uses = uses;
            self.circuit.generators[generator.id].is_choice = definition.choice_type().is_some();
        }
        Ok(monitor)
    }

    fn add_monitor_rules(
        &mut self,
        id: GeneratorId,
        value: &Value,
        lines: &[BodyLine],
        counter_rules: Option<&CounterRules>,
    ) -> Result<(), Error> {
        self.add_body(id, lines, BodyKind::Monitor)?;
        match (counter_rules, value) {
            (None, _) => Ok(()),
            (Some(rules), Value::Int(count)) => self.add_counter_rules(id, count, rules),
            (Some(_), _) => unreachable!("a counter's type is a range"),
        }
    }

    /// Each event that happens forces its effect, and with none the counter keeps its value. Events
    /// have no priority: two that disagree leave the system without a move.
    fn add_counter_rules(
        &mut self,
        id: GeneratorId,
        count: &Integer,
        rules: &CounterRules,
    ) -> Result<(), Error> {
        let step = CounterStep::new(count, self.circuit);
        let mut conditions = Vec::new();
        for event in &rules.events {
            let Lowered {
                value: condition,
                mentions,
            } = self.lower_with_mentions(&event.condition)?;
            self.mentions.add(&mentions);
            let ends_at_bound =
                event.action == CounterAction::Increment && rules.overflow != BoundPolicy::Modulo;
            if ends_at_bound && !mentions.next {
                let count = step.upward_count(condition, self.circuit);
                self.circuit.generators[id].upward_count = Some(count);
            }
            let effect = step.effect(event.action, rules, self.circuit);
            let rule = self.circuit.implies(condition, effect);
            self.circuit.generators[id].step.push(rule);
            conditions.push(condition);
        }
        let cases = conditions.into_iter().chain([step.is_unchanged]);
        let changes_only_on_event = self.circuit.any(cases);
        self.circuit.generators[id].step.push(changes_only_on_event);
        Ok(())
    }
}

/// A counter's value before and after one step.
struct CounterStep<'a> {
    current: &'a Integer,
    next: Integer,
    is_unchanged: Wire,
}

/// Counting up, or counting down.
struct Direction {
    change: i64,
    /// The bound that it runs into.
    bound: i64,
    opposite_bound: i64,
    policy: BoundPolicy,
}

impl<'a> CounterStep<'a> {
    fn new(current: &'a Integer, circuit: &mut Circuit) -> Self {
        let next = current.primed(circuit);
        let is_unchanged = next.equals(current, circuit);
        Self {
            current,
            next,
            is_unchanged,
        }
    }

    /// The condition that the step does what `action` demands.
    fn effect(&self, action: CounterAction, rules: &CounterRules, circuit: &mut Circuit) -> Wire {
        let Integer { low, high, .. } = *self.current;
        let direction = match action {
            CounterAction::Reset => return self.ends_at(low, circuit),
            CounterAction::Increment => Direction {
                change: 1,
                bound: high,
                opposite_bound: low,
                policy: rules.overflow,
            },
            CounterAction::Decrement => Direction {
                change: -1,
                bound: low,
                opposite_bound: high,
                policy: rules.underflow,
            },
        };
        self.counts(&direction, circuit)
    }

    fn counts(&self, direction: &Direction, circuit: &mut Circuit) -> Wire {
        let effect_at_bound = match direction.policy {
            BoundPolicy::Stuck => Wire::FALSE,
            BoundPolicy::Keep => self.is_unchanged,
            BoundPolicy::Modulo => self.ends_at(direction.opposite_bound, circuit),
        };
        let change = Integer::constant(direction.change);
        let changed = self.current.add(&change, circuit);
        let usual_effect = self.next.equals(&changed, circuit);
        let bound = Integer::constant(direction.bound);
        let is_at_bound = self.current.equals(&bound, circuit);
        circuit.if_then_else(is_at_bound, effect_at_bound, usual_effect)
    }

    fn upward_count(&self, is_incremented: Wire, circuit: &mut Circuit) -> UpwardCount {
        let is_at_upper_bound = self
            .current
            .equals(&Integer::constant(self.current.high), circuit);
        UpwardCount {
            is_counting: circuit.all([is_incremented, !is_at_upper_bound]),
            is_at_upper_bound,
        }
    }

    fn ends_at(&self, value: i64, circuit: &mut Circuit) -> Wire {
        self.next.equals(&Integer::constant(value), circuit)
    }
}
