//! Other versions of a specification: writing an adapted one, reading it back, and matching the
//! constraints of two versions.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ast::{Definition, Dialect, Owner};
use super::checked::Spec;
use super::constraint::Constraint;
use super::ids::ConstraintId;
use super::language::Replacement;
use super::scope::{ParsedFile, Scope};
use crate::base::Error;

impl Spec {
    /// The user's file, with each constraint in `changes` replaced.
    pub(crate) fn rewritten_text(&self, changes: &BTreeMap<ConstraintId, Replacement>) -> String {
        self.syntax.rewrite(self, changes)
    }

    /// Reads another text with the same language, imports and treatment of starts as this one.
    pub(crate) fn parse_version(&self, name: &str, text: &str) -> Result<Self, Error> {
        let source = self.source();
        let mut import = |path: &str| Ok(source.imports.get(path).cloned());
        let version = self.syntax.read(name, text, &mut import)?;
        let version = version.with_every_start_if(source.from_every_start)?;
        version.hiding_additions_to(self)
    }

    /// Fails if the tool whose language this is would refuse or misread what Relent has written in
    /// `version`, which [`Self::parse_version`] has read.
    pub(crate) fn check_rewritten(&self, version: &Self) -> Result<(), Error> {
        self.syntax.check_rewritten(self, version)
    }

    /// This specification, with each helper variable that `original` lacks turned into a hidden
    /// choice of the system. The two then have the same variables, if they differ in no other.
    pub(crate) fn hiding_additions_to(&self, original: &Self) -> Result<Self, Error> {
        // slugs has no `aux`.
        let helper_owner = match self.dialect() {
            Dialect::Spectra => Owner::Aux,
            Dialect::StructuredSlugs | Dialect::Slugsin => Owner::Sys,
        };
        let mut choices = BTreeMap::new();
        for (position, (name, definition)) in self.document().definitions.iter().enumerate() {
            if let Definition::Variable(owner, ty) = definition
                && *owner == helper_owner
                && !original.declares(&name.text)
            {
                choices.insert(position, Definition::choice(ty.clone()));
            }
        }
        if choices.is_empty() {
            return Ok(self.clone());
        }
        let mut document = self.document().clone();
        for (position, choice) in choices {
            let (_, definition) = &mut document.definitions[position];
            *definition = choice;
        }
        let source = self.source();
        let scope = Scope {
            main: Arc::new(ParsedFile::new(&source.name, &source.text, document)?),
            ..Scope::clone(&self.scope)
        };
        Self::new(self.syntax, source.clone(), scope)?.with_every_start_if(source.from_every_start)
    }

    /// The outputs that `text`, an adaptation of this file, declares in addition. Only a slugs file
    /// gets any: that language has no past operators or patterns, so their state needs outputs.
    pub(crate) fn added_outputs(&self, text: &str) -> Vec<String> {
        if self.dialect() == Dialect::Spectra {
            return Vec::new();
        }
        let Ok(adapted) = self.parse_version("", text) else {
            return Vec::new();
        };
        let mut outputs = Vec::new();
        for (name, definition) in &adapted.document().definitions {
            // The slugs reader turns such outputs into monitors.
            if matches!(definition, Definition::Monitor(..)) && !self.declares(&name.text) {
                outputs.push(name.text.clone());
            }
        }
        outputs
    }

    /// What the constraint `name` of an `earlier` version is called in this one.
    pub(crate) fn corresponding_name(&self, earlier: &Self, name: &str) -> Option<String> {
        let old = earlier.constraints().iter().find(|old| old.name == name)?;
        let new = self
            .constraints()
            .iter()
            .find(|new| corresponds(old, new))?;
        Some(new.name.clone())
    }
}

fn corresponds(old: &Constraint, new: &Constraint) -> bool {
    if new.side != old.side {
        return false;
    }
    if old.is_unnamed() {
        // It is named for its line, and may have moved.
        new.formula.to_string() == old.formula.to_string()
    } else {
        new.name == old.name
    }
}
