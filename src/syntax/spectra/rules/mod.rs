//! The rules of the Spectra tool that Relent's own reader does not insist on.
//!
//! Relent reads more than that tool does, and reads a few things without its mistakes. What Relent
//! writes must be read by both alike. So the writers hand their formulas to a [`Corrector`], and
//! the finished text is parsed again and given to [`objections`]. Rules that the reader enforces,
//! such as that of `next` on an output in an assumption, are checked by that parsing.
//!
//! `place` says where each form may stand, `past_bits` which past operators the tool confuses, and
//! `rewrite` how to say the same in another way. `corrector` walks a document with those.

mod corrector;
mod lookup;
mod past_bits;
mod place;
mod rewrite;
#[cfg(test)]
mod tests;

use std::fmt;

pub use self::corrector::Corrector;
use crate::base::Error;
use crate::spec::Spec;
use crate::spec::ast::{BaseType, Definition, Formula, NO_SPAN, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    NoHeader,
    /// One of [`Document::respellings`](crate::spec::ast::Document::respellings).
    Spelling,
    Eventually,
    UndefinedPattern,
    AnonymousEnumMonitor,
    NextInGoal,
    NestedNext,
    UnchosenValue,
    OutsideRange,
    MisplacedQuantifier,
    MisplacedMembership,
    MisplacedReduction,
    Extremum,
    VariableIndexInDefine,
    SharedPastBit,
}

impl Rule {
    /// Whether a rewritten file obeys it even in the formulas that are unchanged.
    fn is_mended_throughout(self) -> bool {
        matches!(
            self,
            Self::NoHeader | Self::Spelling | Self::Eventually | Self::UndefinedPattern
        )
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let behaviour = match self {
            Self::NoHeader => "refuses a file with no `module` line",
            Self::Spelling => "refuses `!PREV(x)`, `x = TRUE`, and a keyword as a name",
            Self::Eventually => "has no `F`",
            Self::UndefinedPattern => "has no built-in pattern",
            Self::AnonymousEnumMonitor => "refuses a monitor whose enum has no name",
            Self::NextInGoal => "refuses `next` of a variable under `GF`",
            Self::NestedNext => "refuses `next` inside `next`, even with `PREV` between them",
            Self::UnchosenValue => "gives no clear meaning to a next value that is not chosen yet",
            Self::OutsideRange => "refuses or misreads a comparison with a number out of range",
            Self::MisplacedQuantifier => {
                "refuses a quantifier in a monitor, a trigger or an argument, or under `!` or `next`"
            }
            Self::MisplacedMembership => "reads `in` only directly in an assumption or a guarantee",
            Self::MisplacedReduction => {
                "reads a function of an array only directly in an assumption or a guarantee"
            }
            Self::Extremum => "miscomputes `.min` and `.max`",
            Self::VariableIndexInDefine => "refuses an index that reads a variable in a define",
            Self::SharedPastBit => "takes two similar past formulas for the same",
        };
        write!(f, "the Spectra tool {behaviour}")
    }
}

/// A rule, and the start of the statement or definition that breaks it.
#[derive(Clone, Debug, PartialEq)]
pub struct Objection {
    pub rule: Rule,
    pub span: Span,
}

/// All that the Spectra tool would refuse or misread in `spec`, in the order of the file.
pub fn objections(spec: &Spec) -> Vec<Objection> {
    let mut corrector = Corrector::new(spec);
    corrector.correct_document(&mut spec.document().clone());
    let mut objections = corrector.into_objections();
    objections.extend(objections_outside_expressions(spec));
    objections.sort_by_key(|objection| objection.span.start);
    objections
}

fn objections_outside_expressions(spec: &Spec) -> Vec<Objection> {
    let document = spec.document();
    let mut objections = Vec::new();
    let mut object = |rule, span: &Span| {
        let span = span.clone();
        objections.push(Objection { rule, span });
    };
    if document.module.is_none() {
        object(Rule::NoHeader, &NO_SPAN);
    }
    for respelling in &document.respellings {
        object(Rule::Spelling, &respelling.span);
    }
    for (name, definition) in &document.definitions {
        if let Definition::Monitor(ty, lines, _) = definition
            && let BaseType::Enum(_) = ty.base
            // One with no rules is written as an `aux` variable.
            && !lines.is_empty()
        {
            object(Rule::AnonymousEnumMonitor, &name.span);
        }
    }
    for statement in &document.statements {
        if let Formula::Response(..) = statement.formula {
            object(Rule::Eventually, &statement.span);
        }
        if let Some(name) = statement.formula.called_name()
            && !spec.declares(name)
        {
            object(Rule::UndefinedPattern, &statement.span);
        }
    }
    for constraint in spec.constraint_ids() {
        if spec.meanings()[constraint].reads_unchosen_values {
            object(Rule::UnchosenValue, &spec.statement(constraint).span);
        }
    }
    objections.dedup();
    objections
}

/// Fails if `rewritten` breaks a rule through Relent's doing. A rule that the user's own file
/// breaks is not held against it: that formula may stand unchanged, or have no legal form.
pub fn check_rewritten(original: &Spec, rewritten: &Spec) -> Result<(), Error> {
    let mut found = objections(rewritten);
    if !found.is_empty() {
        let inherited = objections(original);
        found.retain(|Objection { rule, .. }| {
            rule.is_mended_throughout() || inherited.iter().all(|old| old.rule != *rule)
        });
    }
    let source = rewritten.source();
    match found.into_iter().next() {
        Some(Objection { rule, span }) => Err(Error::at(
            &source.name,
            &source.text,
            span,
            rule.to_string(),
        )),
        None => Ok(()),
    }
}
