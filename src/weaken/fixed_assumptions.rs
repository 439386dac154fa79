//! The check that no trace breaks an assumption which the file forbids us to weaken.

use itertools::Itertools;

use super::problem::Problem;
use crate::base::{Budget, Error, stoppable};
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::symbolic::FormulaStore;

impl Problem {
    /// Fails if a trace breaks a fixed assumption, since no adaptation could then admit it.
    pub fn check_fixed_assumptions(&self) -> Result<(), Error> {
        let Some(broken) = self.first_broken_fixed_assumption()? else {
            return Ok(());
        };
        let broken = &self.spec.constraints()[broken];
        let message = format!(
            "the trace breaks {}, which is hard and may not be weakened",
            broken.name
        );
        Err(
            Error::on_line(&self.spec.source().name, broken.line, message)
                .with_help("move the line to [ENV_TRANS] to let it give way"),
        )
    }

    fn first_broken_fixed_assumption(&self) -> Result<Option<ConstraintId>, Error> {
        let fixed = self
            .spec
            .constraints_on(Side::Assumption)
            .filter(|&assumption| self.spec.is_fixed(assumption))
            .collect_vec();
        if fixed.is_empty() || self.traces.is_empty() {
            return Ok(None);
        }
        let (mut store, ids) = FormulaStore::new(&self.spec, Budget::default());
        let broken = stoppable(|| {
            fixed
                .into_iter()
                .find(|&assumption| !store.admits(&[ids[assumption]], &self.traces))
        });
        broken.map_err(|_| {
            Error::new("the hard assumptions could not be checked within the memory limit")
        })
    }
}
