//! Turns keys into actions, by the table in `assets/keymap.tsv`. The key bar, the help and the
//! list of keys in `docs/explorer.md` are made from the same table.

use std::sync::LazyLock;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use serde::Deserialize;

/// Where a binding applies, by its title in the key table. Several scopes are active at once, and
/// the innermost one that binds a key decides what it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope(pub &'static str);

/// What a key does. The key table has these names in snake case, and its `help` column says what
/// each means in each scope.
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
    /// Finds a node of the search graph.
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
    /// Finds words in the rows of any pane.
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
    /// Stands for `Tab` in the key table, where the key is the tab's number.
    TabByNumber,
    Toggle,
    Undo,
    Up,
    Walk,
    Write,
    Yes,
}

/// A row of the key table.
#[derive(Debug, Deserialize)]
pub struct Binding {
    pub scope: String,
    /// The names of the keys, separated by spaces. The key bar shows the first.
    pub keys: String,
    pub action: Action,
    /// The label in the key bar. It is empty for a key that only the help lists.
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

    fn has_key(&self, name: &str) -> bool {
        self.keys.split(' ').any(|key| key == name)
    }
}

/// The name of a key, as the key table spells it.
fn name_of(key: KeyEvent) -> String {
    let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
    match key.code {
        // These are a line feed and a carriage return.
        KeyCode::Char('j' | 'm') if is_control => "Enter".to_owned(),
        KeyCode::Char(c) if is_control => format!("Ctrl-{c}"),
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(c) => c.to_string(),
        KeyCode::BackTab => "Shift-Tab".to_owned(),
        other => format!("{other:?}"),
    }
}

/// The bindings of `scopes`, the innermost first.
pub fn in_scopes(scopes: &[Scope]) -> impl Iterator<Item = &'static Binding> {
    scopes.iter().flat_map(|scope| {
        BINDINGS
            .iter()
            .filter(move |binding| binding.scope == scope.title())
    })
}

fn binding_of(scopes: &[Scope], key_name: &str) -> Option<&'static Binding> {
    in_scopes(scopes).find(|binding| binding.has_key(key_name))
}

/// What `key` does in the innermost of `scopes` that binds it.
pub fn action(scopes: &[Scope], key: KeyEvent) -> Option<Action> {
    let name = name_of(key);
    let action = binding_of(scopes, &name)?.action;
    if action != Action::TabByNumber {
        return Some(action);
    }
    let number: usize = name.parse().ok()?;
    Some(Action::Tab(number.checked_sub(1)?))
}

/// Whether some key does `action` in one of `scopes`.
pub fn is_bound(scopes: &[Scope], action: Action) -> bool {
    let in_table = match action {
        Action::Tab(_) => Action::TabByNumber,
        other => other,
    };
    in_scopes(scopes).any(|binding| binding.action == in_table)
}

/// The bindings for the key bar: those with a label, unless an inner scope has taken their key.
pub fn bar(scopes: &[Scope]) -> Vec<&'static Binding> {
    in_scopes(scopes)
        .filter(|binding| !binding.bar.is_empty() && !is_shadowed(scopes, binding))
        .collect()
}

fn is_shadowed(scopes: &[Scope], binding: &Binding) -> bool {
    let innermost = binding_of(scopes, binding.first_key());
    innermost.is_none_or(|innermost| !std::ptr::eq(innermost, binding))
}

/// Whether `key` confirms a prompt. Prompts take keys as text, and so bypass the key table.
pub fn confirms_prompt(key: KeyEvent) -> bool {
    key.code == KeyCode::Enter || is_control_and(key, 'j')
}

pub fn cancels_prompt(key: KeyEvent) -> bool {
    key.code == KeyCode::Esc || is_control_and(key, 'c')
}

fn is_control_and(key: KeyEvent, letter: char) -> bool {
    key.modifiers.contains(KeyModifiers::CONTROL) && key.code == KeyCode::Char(letter)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_in_one_scope() {
        for binding in BINDINGS.iter() {
            for key in binding.keys.split(' ') {
                let first = binding_of(&[Scope(&binding.scope)], key).unwrap();
                assert!(std::ptr::eq(first, binding), "{key} in {:?}", binding.scope);
            }
        }
    }

    fn key_table_in_markdown() -> String {
        let mut table = "| Where | Keys | What they do |\n|---|---|---|\n".to_owned();
        for group in BINDINGS.chunk_by(|a, b| a.scope == b.scope) {
            for (position, binding) in group.iter().enumerate() {
                let scope = if position == 0 { &binding.scope } else { "" };
                let keys = binding.keys.replace(' ', "` `");
                table += &format!("| {scope} | `{keys}` | {} |\n", binding.help);
            }
        }
        table
    }

    /// Run with `UPDATE_DOCS=1` to rewrite the table.
    #[test]
    fn the_manual_has_the_key_table() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/explorer.md");
        let manual = std::fs::read_to_string(path).unwrap();
        let before_table = manual.split("| Where | Keys |").next().unwrap();
        let expected = before_table.to_owned() + &key_table_in_markdown();
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, &expected).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), expected);
    }
}
