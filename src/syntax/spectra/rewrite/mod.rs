//! Writes the user's own file with some constraints replaced, as text that the Spectra tool reads.
//!
//! The file is edited and not printed afresh, so its layout and comments survive, and each replaced
//! formula stays as a comment. This file decides what takes a statement's place. `formula` prepares
//! the new formulas, and `text` makes the edits.

mod formula;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use self::formula::{excluding_instances, restore_spelling, with_response_as_pattern};
use self::text::{Editor, Reason};
use super::BUILT_IN_TEXT;
use super::parse::parse_document;
use super::rules::Corrector;
use crate::spec::ast::*;
use crate::spec::{
    Constraint, ConstraintId, FALLBACK_RESPONSE_PATTERN, RESPONSE_PATTERN, Replacement, Spec,
};

/// The file, with each constraint in `changes` replaced.
pub fn rewritten(spec: &Spec, changes: &BTreeMap<ConstraintId, Replacement>) -> String {
    let constraints = spec.constraints();
    let mut rewriter = Rewriter::new(spec);
    let by_statement = spec
        .constraint_ids()
        .chunk_by(|&id| constraints[id].statement);
    for (position, ids) in &by_statement {
        let instances: Vec<Instance> = ids
            .map(|id| Instance {
                constraint: &constraints[id],
                replacement: changes.get(&id),
            })
            .collect();
        rewriter.rewrite_statement(&spec.document().statements[position], &instances);
    }
    rewriter.finish()
}

/// The whole specification printed afresh, without its comments.
pub fn printed(spec: &Spec) -> String {
    let text = rewritten(spec, &BTreeMap::new());
    let Ok(mut document) = parse_document("", &text) else {
        return text;
    };
    Corrector::new(spec).correct_document(&mut document);
    document.to_string()
}

/// `text` with each imported path replaced for which `relocate` gives another.
pub fn with_import_paths(text: &str, relocate: impl Fn(&str) -> Option<String>) -> String {
    let Ok(document) = parse_document("", text) else {
        return text.to_owned();
    };
    let mut editor = Editor::new(text);
    for path in document.imports {
        if let Some(new_path) = relocate(&path.text) {
            editor.replace(path.span, format!("\"{new_path}\""));
        }
    }
    editor.finish()
}

/// One of the constraints that a statement stands for.
struct Instance<'a> {
    constraint: &'a Constraint,
    /// `None` if it is unchanged.
    replacement: Option<&'a Replacement>,
}

struct Rewriter<'a> {
    spec: &'a Spec,
    editor: Editor<'a>,
    corrector: Corrector<'a>,
    /// The names of statements, old and new.
    statement_names: BTreeSet<String>,
    /// The names that whole formulas call, which tell if a built-in pattern has to be appended.
    called_names: BTreeSet<String>,
    /// The names of the defines, variables and monitors that have been added.
    added_names: BTreeSet<String>,
}

impl<'a> Rewriter<'a> {
    fn new(spec: &'a Spec) -> Self {
        let statement_names = spec
            .constraints()
            .iter()
            .map(|constraint| constraint.statement_name().to_owned())
            .collect();
        Self {
            spec,
            editor: Editor::new(&spec.source().text),
            corrector: Corrector::for_additions_to(spec),
            statement_names,
            called_names: BTreeSet::new(),
            added_names: BTreeSet::new(),
        }
    }

    fn rewrite_statement(&mut self, statement: &Statement, instances: &[Instance]) {
        let replacements: Vec<&Replacement> = instances
            .iter()
            .filter_map(|instance| instance.replacement)
            .collect();
        if replacements.is_empty() {
            self.keep_statement(statement);
            return;
        }
        let first = instances[0].constraint;
        if first.is_instance() {
            self.replace_instances(statement, instances);
        } else {
            self.replace_whole(statement, first, replacements[0]);
        }
    }

    /// An unchanged statement is edited only if it is a response, which Spectra cannot read.
    fn keep_statement(&mut self, statement: &Statement) {
        if let Formula::Response(..) = statement.formula {
            let formula = self.prepare(&statement.formula, statement);
            self.editor
                .replace_formula(statement, &formula, Reason::Translated);
        } else {
            self.note_call(&statement.formula);
        }
    }

    /// The first formula takes the old one's place, unless it changes sides. Each other gets a
    /// statement of its own.
    fn replace_whole(
        &mut self,
        statement: &Statement,
        constraint: &Constraint,
        replacement: &Replacement,
    ) {
        let mut in_place = None;
        let mut added = Vec::new();
        for (position, formula) in replacement.formulas.iter().enumerate() {
            let mut formula = self.prepare(formula, statement);
            if let Formula::Plain(_, body) = &mut formula {
                restore_spelling(self.spec, body, &statement.formula_span);
            }
            if position == 0 && replacement.side == statement.side {
                in_place = Some(formula);
            } else {
                let new = Statement::new(replacement.side, formula);
                added.push(self.named(new, statement, constraint, position));
            }
        }
        self.write_replacement(statement, in_place, &added);
    }

    /// Each changed instance gets statements of its own. The old statement stays for the others, if
    /// a guard can exclude the changed ones. Otherwise every instance is written out.
    fn replace_instances(&mut self, statement: &Statement, instances: &[Instance]) {
        let changed: Vec<&Constraint> = instances
            .iter()
            .filter(|instance| instance.replacement.is_some())
            .map(|instance| instance.constraint)
            .collect();
        let mut guarded = None;
        if changed.len() < instances.len() {
            guarded = excluding_instances(self.spec, statement, &changed)
                .map(|formula| self.prepare(&formula, statement));
        }
        let mut added = Vec::new();
        for instance in instances {
            let unchanged = Replacement {
                side: statement.side,
                formulas: vec![instance.constraint.formula.clone()],
            };
            let replacement = match instance.replacement {
                Some(replacement) => replacement,
                None if guarded.is_some() => continue,
                None => &unchanged,
            };
            for (position, formula) in replacement.formulas.iter().enumerate() {
                let new = Statement::new(replacement.side, self.prepare(formula, statement));
                added.push(self.named(new, statement, instance.constraint, position));
            }
        }
        self.write_replacement(statement, guarded, &added);
    }

    fn write_replacement(
        &mut self,
        statement: &Statement,
        in_place: Option<Formula>,
        added: &[Statement],
    ) {
        match in_place {
            Some(formula) => self
                .editor
                .replace_formula(statement, &formula, Reason::Changed),
            None if added.is_empty() => self.editor.comment_out(statement, Reason::Dropped),
            None => self.editor.comment_out(statement, Reason::Changed),
        }
        self.editor.insert_statements_after(statement, added);
    }

    /// Puts `formula`, which goes in or after `statement`, in a form that Spectra reads. Declares
    /// the names that it then needs.
    fn prepare(&mut self, formula: &Formula, statement: &Statement) -> Formula {
        let mut formula = with_response_as_pattern(self.spec, formula);
        self.corrector
            .correct_formula(&mut formula, &statement.parameters);
        self.note_call(&formula);
        self.declare_additions(&formula, statement);
        formula
    }

    fn note_call(&mut self, formula: &Formula) {
        if let Some(name) = formula.called_name() {
            self.called_names.insert(name.to_owned());
        }
    }

    /// Declares above `statement` each name that `formula` is the first to add to the file.
    fn declare_additions(&mut self, formula: &Formula, statement: &Statement) {
        for addition in formula.additions() {
            let is_new = self.added_names.insert(addition.name().to_owned());
            if !is_new {
                continue;
            }
            let text = match addition {
                Addition::Define { name, body } => format!("define {name} := {body};\n"),
                Addition::State(declaration) => self.declaration_text(declaration),
            };
            self.editor.insert_above(statement, text + "\n");
        }
    }

    fn declaration_text(&mut self, declaration: &Declaration) -> String {
        let mut text = declaration.to_text() + "\n";
        for NamedFormula { name, formula } in &declaration.guarantees {
            text += &format!("gar {}: {formula};\n", self.reserve_name(name));
        }
        text
    }

    /// Names `statement`, which is at `position` among those that replace `constraint`. It gets a
    /// label, a name in a comment or no name, as `original` has.
    fn named(
        &mut self,
        mut statement: Statement,
        original: &Statement,
        constraint: &Constraint,
        position: usize,
    ) -> Statement {
        let mut name = constraint.name.replace(['[', '#'], "_").replace(']', "");
        if position > 0 {
            name += "_eventually";
        }
        // A whole statement that changes sides leaves its name free.
        if position > 0 || name != constraint.name {
            name = self.reserve_name(&name);
        }
        if original.label.is_some() {
            statement.label = Some(Name::generated(name.clone()));
        }
        if original.comment_name.is_some() {
            statement.comment_name = Some(name);
        }
        statement
    }

    /// Takes the first of `stem`, `stem_2`, `stem_3` and so on that is free.
    fn reserve_name(&mut self, stem: &str) -> String {
        let mut name = stem.to_owned();
        let mut number = 1;
        while self.spec.declares(&name) || self.statement_names.contains(&name) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        self.statement_names.insert(name.clone());
        name
    }

    /// Adds what else Spectra needs: a header, respellings, and the built-in patterns in use.
    fn finish(mut self) -> String {
        let document = self.spec.document();
        if document.module.is_none() {
            self.editor
                .insert_header(&document.imports, "module Unnamed\n");
        }
        self.editor.add_respellings(&document.respellings);
        let mut text = self.editor.finish();
        if !text.ends_with('\n') {
            text.push('\n');
        }
        for name in [RESPONSE_PATTERN, FALLBACK_RESPONSE_PATTERN] {
            if self.called_names.contains(name) && !self.spec.declares(name) {
                let (_header, definition) = BUILT_IN_TEXT.split_once('\n').unwrap_or_default();
                text += &definition.replace(RESPONSE_PATTERN, name);
            }
        }
        text
    }
}
