//! The text that `harden` prints.

use std::path::Path;

use unicode_width::UnicodeWidthStr;

use crate::harden::{Hardening, HardeningFailure};
use crate::present::{changes, tables};
use crate::spec::Spec;
use crate::spec::ast::Side;

/// A table with a column for each fault is shown only if it is no wider than this.
const WIDEST_MATRIX: usize = 100;
/// With more guarantees than this, their new formulas would bury the table.
const MOST_SHOWN_CHANGES: usize = 4;

impl Hardening {
    /// `file` is where the specification was written, if it was.
    pub fn to_text(&self, file: Option<&Path>) -> String {
        let mut fates = Vec::new();
        for group in self.fate_groups() {
            let names = self.listed_or_counted(&group.assumptions, "assumption");
            fates.push(format!("{}: {names} ({}).", group.heading, group.reason));
        }
        let warnings = self.warnings().into_iter();
        let mut closing: Vec<String> = warnings.map(|words| format!("warning: {words}")).collect();
        closing.extend(self.choice_sentences());
        closing.push(match file {
            Some(path) => format!("Written to {}.", tables::path(path)),
            None => "Nothing was written; `--out FILE` writes the specification.".to_owned(),
        });
        let mut blocks = vec![
            lines([self.headline()], ""),
            self.table_text(),
            lines(self.legend(), "") + &lines(self.notes(), "") + &lines(fates, ""),
            self.changes_text(),
            lines(closing, ""),
        ];
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n")
    }

    fn table_text(&self) -> String {
        let folded = lines(self.folded_lines(), "  ");
        if self.plan.table.is_empty() {
            return folded;
        }
        let matrix = tables::table(&self.matrix());
        if matrix.lines().all(|line| line.width() <= WIDEST_MATRIX) {
            matrix + &folded
        } else {
            tables::table(&self.listing()) + &folded
        }
    }

    fn changes_text(&self) -> String {
        if self.plan.table.len() > MOST_SHOWN_CHANGES {
            return "`--report FILE.md` gives each new formula, with its English.\n".to_owned();
        }
        let mut changed = self.changes();
        changed.retain(|change| change.constraint.side == Side::Guarantee);
        changes::as_text(&changed, None)
    }
}

impl HardeningFailure {
    pub fn to_text(&self, spec: &Spec) -> String {
        let mut text = self.sentence() + "\n";
        if let Some(core) = self.core() {
            text += &tables::core(spec, core);
        }
        text
    }
}

fn lines(sentences: impl IntoIterator<Item = impl AsRef<str>>, indent: &str) -> String {
    let mut text = String::new();
    for sentence in sentences {
        text += &format!("{indent}{}\n", sentence.as_ref());
    }
    text
}
