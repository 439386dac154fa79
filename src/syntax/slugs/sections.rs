//! The lines of a slugs file, by the section that they stand in.

use itertools::Itertools;

use crate::base::{Error, nearest, quoted};
use crate::spec::ast::{Owner, Side, Span, Temporal};

/// The comment above each line that declares or defines an output which only remembers.
pub const MEMORY_MARK: &str = "# memory for a weakened line";
const MOST_WORDS_IN_NAME: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Variables(Owner),
    Formulas(Side, Temporal),
    Skipped,
}

const SECTIONS: [(&str, Section); 12] = [
    ("INPUT", Section::Variables(Owner::Env)),
    ("OUTPUT", Section::Variables(Owner::Sys)),
    (
        "ENV_INIT",
        Section::Formulas(Side::Assumption, Temporal::Initially),
    ),
    (
        "SYS_INIT",
        Section::Formulas(Side::Guarantee, Temporal::Initially),
    ),
    (
        "ENV_TRANS",
        Section::Formulas(Side::Assumption, Temporal::Trans),
    ),
    (
        "SYS_TRANS",
        Section::Formulas(Side::Guarantee, Temporal::Trans),
    ),
    (
        "ENV_LIVENESS",
        Section::Formulas(Side::Assumption, Temporal::Justice),
    ),
    (
        "SYS_LIVENESS",
        Section::Formulas(Side::Guarantee, Temporal::Justice),
    ),
    (
        "ENV_TRANS_HARD",
        Section::Formulas(Side::Assumption, Temporal::Trans),
    ),
    (
        "SYS_TRANS_HARD",
        Section::Formulas(Side::Guarantee, Temporal::Trans),
    ),
    ("CHANGE_CONS", Section::Skipped),
    ("NOT_ALLOWED_REPAIR", Section::Skipped),
];
const OTHER_GAMES: [&str; 4] = ["OUTPUT_F", "OUTPUT_S", "OUTPUT_A", "OUTPUT_B"];

impl Section {
    pub fn heading(self) -> &'static str {
        SECTIONS
            .iter()
            .find(|known| known.1 == self)
            .map_or("", |known| known.0)
    }
}

pub struct Line<'a> {
    pub section: Section,
    pub heading: &'a str,
    pub number: usize,
    pub text: &'a str,
    pub span: Span,
    /// The comment right above it, but for those that record what a weakened line was.
    pub comment: &'a str,
}

impl Line<'_> {
    /// The integer whose range this line states, as the compiler of slugs writes it: `low<=x<=high`.
    pub fn limited(&self) -> Option<&str> {
        self.comment
            .strip_prefix("## Variable limits:")?
            .split("<=")
            .nth(1)
    }

    /// The comment as a name, up to any colon, if it is a few words and no formula.
    pub fn title(&self) -> Option<String> {
        if let Some(integer) = self.limited() {
            return Some(format!("range_of_{}", integer.trim_end_matches('\'')));
        }
        let title = self.comment.trim_start_matches('#').split(':').next()?;
        let words = title
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty())
            .collect_vec();
        let is_prose = !title.contains(['&', '|', '!', '=', '>', '$', '^'])
            && title.contains(char::is_alphabetic);
        (is_prose && words.len() <= MOST_WORDS_IN_NAME).then(|| words.join("_"))
    }
}

fn heading(line: &str) -> Option<&str> {
    line.split('#')
        .next()?
        .trim()
        .strip_prefix('[')?
        .strip_suffix(']')
}

/// Whether the first line that is no comment is a heading. No Spectra file starts so.
pub fn is_slugs(text: &str) -> bool {
    let first = text
        .lines()
        .map(bare)
        .find(|line| !line.is_empty() && !line.starts_with('#'));
    first.and_then(heading).is_some_and(|name| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic() || c == '_')
    })
}

fn bare(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// Every line that is neither blank, a comment nor a heading.
pub fn lines<'a>(file: &str, text: &'a str) -> Result<Vec<Line<'a>>, Error> {
    let (mut lines, mut current, mut comment) = (Vec::new(), None, "");
    for (index, line) in text.lines().map(bare).enumerate() {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        let span = start..start + line.len();
        let error = |message: String| Error::at(file, text, span.clone(), message);
        if line.starts_with('#') {
            comment = if line.starts_with("# was:") {
                comment
            } else {
                line
            };
            comment = if line.starts_with("# dropped:") {
                ""
            } else {
                comment
            };
            continue;
        }
        let comment = std::mem::take(&mut comment);
        match (heading(line), current) {
            _ if line.is_empty() => {}
            (Some(name), _) if OTHER_GAMES.contains(&name) => {
                return Err(error(format!(
                    "[{name}] belongs to a plug-in of slugs that plays another game than GR(1)"
                )));
            }
            (Some(name), _) => {
                let near = || nearest(name, SECTIONS.iter().map(|known| known.0));
                let unknown =
                    || error(format!("unknown section {}", quoted(line))).suggesting(near());
                current = Some(
                    *SECTIONS
                        .iter()
                        .find(|known| known.0 == name)
                        .ok_or_else(unknown)?,
                );
            }
            (None, Some((heading, section))) => lines.push(Line {
                section,
                heading,
                number: index + 1,
                text: line,
                span,
                comment,
            }),
            (None, None) => return Err(error("expected a section, such as [INPUT]".to_owned())),
        }
    }
    Ok(lines)
}
