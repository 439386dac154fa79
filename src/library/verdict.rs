//! Realisability as programs see it.

use std::sync::Arc;

use itertools::Itertools;

use crate::analysis::{Checker, Effort};
use crate::base::{Budget, Stop, stoppable};
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::weaken::{Options, Problem};

/// Whether a specification has a controller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It has one.
    Realisable,
    /// It has none, because of these guarantees.
    Unrealisable(Core),
    /// A limit came before the answer.
    Unknown(Stop),
}

/// Guarantees that cannot hold together under the assumptions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// Their names, in the order of the file.
    pub guarantees: Vec<String>,
    /// Whether each of them is known to be needed. The search for a core is bounded, so that it
    /// never holds the verdict up for long.
    pub minimal: bool,
}

impl Spec {
    /// Decides realisability within `budget`, as `relent check` does.
    ///
    /// ```
    /// use relent::{Budget, Spec, Verdict};
    ///
    /// let spec = Spec::parse("door", "
    ///     env boolean fire;  env boolean night;  sys boolean locked;
    ///     gar escape: alw fire -> !locked;
    ///     gar secure: alw night -> locked;
    /// ")?;
    /// let Verdict::Unrealisable(core) = spec.check(&Budget::default()) else {
    ///     panic!("a fire at night leaves no reply");
    /// };
    /// assert_eq!(core.guarantees, ["escape", "secure"]);
    /// # Ok::<(), relent::Error>(())
    /// ```
    pub fn check(&self, budget: &Budget) -> Verdict {
        let mut checker = checker_of(self, budget);
        match checker.decide_realisability() {
            Ok(true) => Verdict::Realisable,
            Ok(false) => {
                let core = find_core(self, &mut checker);
                Verdict::Unrealisable(core.unwrap_or_else(|| all_guarantees(self)))
            }
            Err(stop) => Verdict::Unknown(stop),
        }
    }
}

/// The guarantees of a core of the unrealisable `spec`. Empty if a limit comes first.
pub fn core_names(spec: &Spec, budget: &Budget) -> Vec<String> {
    match find_core(spec, &mut checker_of(spec, budget)) {
        Some(core) => core.guarantees,
        None => Vec::new(),
    }
}

fn checker_of(spec: &Spec, budget: &Budget) -> Checker {
    let problem = Problem::new(spec.clone(), Vec::new(), Options::default())
        .expect("the default options suit any specification");
    Checker::new(Arc::new(problem), budget.clone(), Effort::Bounded)
}

/// `None` if a limit comes first.
fn find_core(spec: &Spec, checker: &mut Checker) -> Option<Core> {
    let Ok(Some(explanation)) = stoppable(|| checker.explain()).flatten() else {
        return None;
    };
    Some(Core {
        guarantees: spec.constraint_names(&explanation.core.guarantees),
        minimal: explanation.stopped.is_none(),
    })
}

/// The core that any unrealisable specification has.
fn all_guarantees(spec: &Spec) -> Core {
    let guarantees = spec.constraints_on(Side::Guarantee).collect_vec();
    Core {
        guarantees: spec.constraint_names(&guarantees),
        minimal: false,
    }
}
