//! The sections of a slugs file, and the comments that Relent writes and reads back.

use itertools::Itertools;

use crate::spec::ast::{Owner, Side, Temporal};

/// Starts the comment above each line that declares or defines a memory output.
pub const MEMORY_COMMENT: &str = "# memory for a weakened line";
/// Starts the comment above each line that declares or defines the output which holds one generator
/// of an exported specification.
pub const GENERATOR_COMMENT: &str = "# memory that Relent added";
/// Starts the comment that slugs's compiler writes above a line which keeps an integer in range.
pub const LIMITS_COMMENT: &str = "## Variable limits:";
/// Starts the comment that has the old text of the weakened line below it.
pub const WEAKENED_COMMENT: &str = "# was:";
/// Starts the comment that has the text of a line which is gone from its section.
pub const DROPPED_COMMENT: &str = "# dropped:";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Variables(Owner),
    Formulas(Side, Temporal),
    /// A section for tools that repair a robot's skills. It is no part of the game.
    Skipped,
}

const ENV_INIT: Section = Section::Formulas(Side::Assumption, Temporal::Initially);
pub const SYS_INIT: Section = Section::Formulas(Side::Guarantee, Temporal::Initially);
const ENV_TRANS: Section = Section::Formulas(Side::Assumption, Temporal::Trans);
pub const SYS_TRANS: Section = Section::Formulas(Side::Guarantee, Temporal::Trans);
const ENV_LIVENESS: Section = Section::Formulas(Side::Assumption, Temporal::Justice);
const SYS_LIVENESS: Section = Section::Formulas(Side::Guarantee, Temporal::Justice);
pub const INPUT: Section = Section::Variables(Owner::Env);
pub const OUTPUT: Section = Section::Variables(Owner::Sys);

/// Every heading that is read. Where a section has several, the first is the one that is written.
pub const HEADINGS: [(&str, Section); 12] = [
    ("INPUT", INPUT),
    ("OUTPUT", OUTPUT),
    ("ENV_INIT", ENV_INIT),
    ("SYS_INIT", SYS_INIT),
    ("ENV_TRANS", ENV_TRANS),
    ("SYS_TRANS", SYS_TRANS),
    ("ENV_LIVENESS", ENV_LIVENESS),
    ("SYS_LIVENESS", SYS_LIVENESS),
    ("ENV_TRANS_HARD", ENV_TRANS),
    ("SYS_TRANS_HARD", SYS_TRANS),
    ("CHANGE_CONS", Section::Skipped),
    ("NOT_ALLOWED_REPAIR", Section::Skipped),
];

impl Section {
    pub fn with_heading(name: &str) -> Option<Self> {
        let (_, section) = HEADINGS.iter().find(|(heading, _)| *heading == name)?;
        Some(*section)
    }

    /// Without its brackets. Empty for a section that slugs does not have.
    pub fn heading(self) -> &'static str {
        HEADINGS
            .iter()
            .find(|(_, section)| *section == self)
            .map_or("", |(heading, _)| heading)
    }
}

/// A declaration or formula that is to be written, with any comment above it.
pub struct Entry {
    pub section: Section,
    pub text: String,
}

impl Entry {
    pub fn new(section: Section, text: String) -> Self {
        Self { section, text }
    }
}

/// The entries under their headings, with a blank line before each heading. Sections come in the
/// order of their first entries.
pub fn print_sections(entries: &[Entry]) -> String {
    let sections = entries
        .iter()
        .map(|entry| entry.section)
        .unique_by(|section| section.heading());
    let mut text = String::new();
    for section in sections {
        text += &format!("\n[{}]\n", section.heading());
        for entry in entries.iter().filter(|entry| entry.section == section) {
            text += &entry.text;
            text.push('\n');
        }
    }
    text
}
