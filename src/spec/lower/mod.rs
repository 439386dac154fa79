//! Lowering: checks the names and types of formulas, and builds their wires in a [`Circuit`].
//!
//! One [`Lowering`] walks the syntax tree, expanding defines and predicates and unrolling
//! quantifiers as it goes. This file has its state and its guards against runaway recursion. Its
//! methods are grouped by what they lower:
//!
//! - `formula`: a whole constraint, under the rules of `placement`;
//! - `expr`, `names`, `compare` and `array`: expressions, to a `value` or an `integer`;
//! - `types` and `variables`: declarations;
//! - `past`, `pattern`, `monitor` and `trigger`: what needs hidden state, kept in a `generator`.
//!
//! The order of the calls that build gates is significant, as the [`circuit`](super::circuit)
//! module explains.

mod array;
mod automaton;
mod compare;
mod context;
mod expr;
mod fingerprint;
mod formula;
mod generator;
mod integer;
mod monitor;
mod names;
mod normal_regex;
mod past;
mod pattern;
mod placement;
mod trigger;
mod types;
mod value;
mod variables;

use std::cell::Cell;

use rustc_hash::FxHashMap;

use self::context::{Context, Lowered, Mentions};
pub use self::formula::Meaning;
use self::names::{CallKey, GlobalName};
pub use self::types::Type;
use self::value::Value;
use super::ast::{Dialect, Span};
use super::circuit::{Circuit, Wire};
use super::scope::Scope;
use crate::base::{Error, limits};

/// With less stack than this left, a recursion continues on a new piece of `NEW_STACK_BYTES`.
const RED_ZONE_BYTES: usize = 128 << 10;
const NEW_STACK_BYTES: usize = 2 << 20;

pub struct Lowering<'a> {
    scope: &'a Scope,
    circuit: &'a mut Circuit,
    context: Context<'a>,
    /// What has been mentioned since the innermost [`Self::collect_mentions`] began.
    mentions: Mentions,
    /// The variables, monitors and defines that have been lowered.
    globals: FxHashMap<GlobalName<'a>, Lowered<Value>>,
    /// The predicate calls that have been lowered. Without this cache, predicates that each call
    /// the next one twice would take exponential time.
    calls: FxHashMap<CallKey<'a>, Lowered<Wire>>,
    /// The definitions that are being expanded, outermost first. A repeat is a cycle.
    expansion_stack: Vec<String>,
    /// How many operators enclose the one at hand, through all expansions.
    operator_depth: usize,
    /// How many nodes have been visited, through all expansions.
    visited_nodes: usize,
    /// Whether some error has been an unknown name or a cycle.
    has_name_error: Cell<bool>,
}

impl<'a> Lowering<'a> {
    pub fn new(scope: &'a Scope, circuit: &'a mut Circuit) -> Self {
        Self {
            scope,
            circuit,
            context: Context::top_level(&scope.main),
            mentions: Mentions::default(),
            globals: FxHashMap::default(),
            calls: FxHashMap::default(),
            expansion_stack: Vec::new(),
            operator_depth: 0,
            visited_nodes: 0,
            has_name_error: Cell::new(false),
        }
    }

    fn is_slugs(&self) -> bool {
        self.scope.main.document.dialect != Dialect::Spectra
    }

    /// An error at `span` in the file of the current context.
    fn error(&self, span: &Span, message: impl Into<String>) -> Error {
        self.context.file.error(span, message)
    }

    fn in_context<T>(&mut self, context: Context<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    /// Runs `work` and reports what it mentions. The enclosing expression is not taken to mention
    /// the same, unless the caller adds it to `self.mentions`.
    fn collect_mentions<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Lowered<T>, Error> {
        let outer = std::mem::take(&mut self.mentions);
        let result = work(self);
        let mentions = std::mem::replace(&mut self.mentions, outer);
        Ok(Lowered {
            value: result?,
            mentions,
        })
    }

    /// Runs `work` on the definition of `name` in `context`. It is an error if that definition is
    /// already being expanded.
    fn expand<T>(
        &mut self,
        name: &str,
        span: &Span,
        context: Context<'a>,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some(start) = self.expansion_stack.iter().position(|outer| outer == name) {
            self.has_name_error.set(true);
            let message = format!("`{name}` is defined in terms of itself");
            let cycle = format!("{} -> {name}", self.expansion_stack[start..].join(" -> "));
            return Err(self.error(span, message).with_help(cycle));
        }
        self.expansion_stack.push(name.to_owned());
        let result = self.recurse(span, Nesting::Name, |this| this.in_context(context, work));
        self.expansion_stack.pop();
        result
    }

    /// Runs `work` as one level of recursion. Every recursion whose depth depends on the input goes
    /// through here, which enforces the limits on depth and size, and grows the stack.
    fn recurse<T>(
        &mut self,
        span: &Span,
        nesting: Nesting,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.is_slugs() {
            // No limit applies: nothing unrolls, and a line may be as deep as it is long.
            return stacker::maybe_grow(RED_ZONE_BYTES, NEW_STACK_BYTES, || work(self));
        }
        let outer_depth = self.operator_depth;
        let depth = match nesting {
            Nesting::Operator => outer_depth + 1,
            Nesting::Name => outer_depth,
        };
        self.visited_nodes += 1;
        self.check_limits(depth, span)?;
        self.operator_depth = depth;
        let result = stacker::maybe_grow(RED_ZONE_BYTES, NEW_STACK_BYTES, || work(self));
        self.operator_depth = outer_depth;
        result
    }

    fn check_limits(&self, operator_depth: usize, span: &Span) -> Result<(), Error> {
        let most_nodes = limits::UNROLLED;
        if self.visited_nodes > most_nodes || self.circuit.gate_count() > most_nodes {
            let message = format!("the specification unrolls to over {most_nodes} operators");
            return Err(self.error(span, message));
        }
        let most_depth = limits::EXPANDED_NESTING;
        if operator_depth > most_depth || self.expansion_stack.len() > most_depth {
            let message = format!("definitions nest more than {most_depth} deep");
            return Err(self.error(span, message));
        }
        Ok(())
    }
}

/// What a level of recursion is for. Operators and names are counted apart against the depth limit.
#[derive(Clone, Copy)]
enum Nesting {
    Operator,
    Name,
}
