//! The key table, `assets/keymap.tsv`. It feeds the key bar, the help and `docs/explorer.md`.

use std::sync::LazyLock;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use serde::Deserialize;

/// Where a binding applies, by its title in the key table. The innermost active scope wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope(pub &'static str);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    AddTrace,
    Ask,
    Back,
    Baseline,
    Cancel,
    Down,
    Expand,
    ExportDot,
    Filter,
    Find,
    FindNext,
    FindPrevious,
    First,
    Fold,
    Follow,
    Help,
    Hide,
    Last,
    Left,
    Lower,
    Mark,
    NextMove,
    NextPane,
    NextTrace,
    No,
    OrderBy,
    PageDown,
    PageUp,
    Parent,
    Preview,
    PreviousPane,
    Priorities,
    Prune,
    Quit,
    Raise,
    ReadingFlags,
    Redo,
    Reload,
    Replay,
    Report,
    Right,
    Run,
    RunUntil,
    Save,
    Seek,
    SeekNext,
    Select,
    Step,
    StepBack,
    Suspend,
    SwitchForm,
    /// Shows the tab at this position.
    #[serde(skip)]
    Tab(usize),
    /// Stands in the table for `Tab`, whose position is in the key.
    TabByNumber,
    Toggle,
    Undo,
    Up,
    Walk,
    Write,
    Yes,
}

impl Action {
    #[deprecated(note = "use Action::Mark")]
    #[allow(non_upper_case_globals)]
    pub const Checkpoint: Self = Self::Mark;
}

#[derive(Debug, Deserialize)]
pub struct Binding {
    pub scope: String,
    /// Separated by spaces; the first stands in the key bar.
    pub keys: String,
    pub action: Action,
    /// Empty for a key that only the help lists.
    pub bar: String,
    pub help: String,
}

pub static BINDINGS: LazyLock<Vec<Binding>> = LazyLock::new(|| {
    let table = include_str!("../../assets/keymap.tsv").as_bytes();
    let rows = csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .from_reader(table)
        .into_deserialize();
    rows.collect::<Result<_, _>>()
        .expect("the key table is well formed")
});

impl Scope {
    pub const START: Self = Self("Start screen");
    pub const STRESS: Self = Self("List of assumptions");
    pub const QUESTION: Self = Self("Choosing by example");
    pub const PRIORITIES: Self = Self("Priorities");
    pub const POPUP: Self = Self("Any window");
    pub const EXPLORER: Self = Self("Any tab");
    pub const EVERYWHERE: Self = Self("Everywhere");

    pub fn title(self) -> &'static str {
        self.0
    }
}

impl Binding {
    pub fn first_key(&self) -> &str {
        self.keys.split(' ').next().unwrap_or_default()
    }
}

fn name_of(key: KeyEvent) -> String {
    match key.code {
        KeyCode::Char('j' | 'm') if key.modifiers.contains(KeyModifiers::CONTROL) => {
            "Enter".to_owned()
        }
        KeyCode::Char(c) if key.modifiers.contains(KeyModifiers::CONTROL) => format!("Ctrl-{c}"),
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(c) => c.to_string(),
        KeyCode::BackTab => "Shift-Tab".to_owned(),
        other => format!("{other:?}"),
    }
}

pub fn in_scopes(scopes: &[Scope]) -> impl Iterator<Item = &'static Binding> {
    scopes.iter().flat_map(|scope| {
        BINDINGS
            .iter()
            .filter(move |binding| binding.scope == scope.0)
    })
}

fn bound(scopes: &[Scope], name: &str) -> Option<&'static Binding> {
    in_scopes(scopes).find(|binding| binding.keys.split(' ').any(|key| key == name))
}

pub fn action(scopes: &[Scope], key: KeyEvent) -> Option<Action> {
    let name = name_of(key);
    match bound(scopes, &name)?.action {
        Action::TabByNumber => Some(Action::Tab(name.parse::<usize>().ok()?.checked_sub(1)?)),
        action => Some(action),
    }
}

/// The bindings for the key bar: those with a label whose key no inner scope has taken.
pub fn bar(scopes: &[Scope]) -> Vec<&'static Binding> {
    let is_live = |binding: &&Binding| {
        bound(scopes, binding.first_key()).is_some_and(|found| std::ptr::eq(found, *binding))
    };
    in_scopes(scopes)
        .filter(|binding| !binding.bar.is_empty())
        .filter(is_live)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_in_one_scope() {
        for binding in BINDINGS.iter() {
            for key in binding.keys.split(' ') {
                assert!(
                    std::ptr::eq(bound(&[Scope(&binding.scope)], key).unwrap(), binding),
                    "{key} in {:?}",
                    binding.scope
                );
            }
        }
    }

    /// Run with `UPDATE_DOCS=1` to rewrite the table.
    #[test]
    fn the_manual_has_the_key_table() {
        let mut table = "| Where | Keys | What they do |\n|---|---|---|\n".to_owned();
        for group in BINDINGS.chunk_by(|a, b| a.scope == b.scope) {
            for (position, binding) in group.iter().enumerate() {
                let place = if position == 0 { &binding.scope } else { "" };
                table += &format!(
                    "| {place} | `{}` | {} |\n",
                    binding.keys.replace(' ', "` `"),
                    binding.help
                );
            }
        }
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/explorer.md");
        let manual = std::fs::read_to_string(path).unwrap();
        let expected = manual.split("| Where | Keys |").next().unwrap().to_owned() + &table;
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, &expected).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), expected);
    }
}
