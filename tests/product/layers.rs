//! The shape of the source: which folder may use which.

use std::collections::BTreeSet;
use std::path::Path;

use proc_macro2::{Group, TokenStream, TokenTree};

use crate::support::project;

/// Each folder may use those that its row names, and what they use. A row names only earlier
/// folders, so there is no circle.
const LAYERS: &[(&str, &[&str])] = &[
    ("base", &[]),
    ("spec", &["base"]),
    ("syntax", &["spec"]),
    ("trace", &["spec"]),
    ("bdd", &["base"]),
    ("symbolic", &["bdd", "trace"]),
    ("game", &["symbolic"]),
    ("controller", &["game"]),
    ("weaken", &["symbolic"]),
    ("oracle", &["weaken", "game"]),
    ("record", &["oracle"]),
    ("search", &["record", "controller"]),
    ("analysis", &["search"]),
    ("monitor", &["search"]),
    ("harden", &["record"]),
    ("present", &["analysis", "monitor", "harden"]),
    ("saved", &["present"]),
    ("library", &["present"]),
    ("files", &["syntax", "trace"]),
    ("tui", &["saved", "files"]),
    ("cli", &["tui"]),
];

/// Words that give away input or output.
const OUTSIDE_WORLD: [&str; 8] = [
    "fs",
    "stdin",
    "stdout",
    "stderr",
    "println",
    "eprintln",
    "ratatui",
    "crossterm",
];

/// A file of the source, without its tests.
struct Source {
    /// From `src`, without the extension.
    path: Vec<String>,
    text: String,
}

impl Source {
    fn read(file: &Path) -> Self {
        let relative = file.strip_prefix(project("src")).unwrap();
        let path = relative
            .with_extension("")
            .iter()
            .map(|part| part.to_string_lossy().into_owned())
            .collect();
        let whole = std::fs::read_to_string(file).unwrap();
        let text = whole.split("\nmod tests {").next().unwrap().to_owned();
        Self { path, text }
    }

    fn is_in_a_layer(&self) -> bool {
        let is_outside = |part: &String| ["lib", "main", "tests"].contains(&part.as_str());
        !self.path.iter().any(is_outside)
    }

    /// A word that is a whole string, such as the unit `"fs"`, does not count.
    fn mentions(&self, name: &str) -> bool {
        let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
        let code = self.text.replace(&format!("\"{name}\""), "");
        code.split(is_separator).any(|word| word == name)
    }

    fn layers_used(&self) -> BTreeSet<String> {
        let depth = self.path.iter().filter(|part| *part != "mod").count();
        top_modules(self.text.parse().unwrap(), depth)
    }
}

fn sources(folder: &Path) -> Vec<Source> {
    let mut found = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(Source::read(&path));
        }
    }
    found.retain(Source::is_in_a_layer);
    found
}

/// The top-level modules that paths in `tokens` lead to, from a module `depth` below the crate.
fn top_modules(tokens: TokenStream, depth: usize) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    // How many modules up the path that is being read has gone.
    let mut ascent = 0;
    let mut colons = 0;
    for token in tokens {
        if matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':') {
            colons += 1;
            continue;
        }
        let is_at_crate_root = ascent == depth && colons == 2;
        colons = 0;
        ascent = match &token {
            TokenTree::Ident(word) if word == "crate" => depth,
            TokenTree::Ident(word) if word == "super" => ascent + 1,
            _ => 0,
        };
        match token {
            TokenTree::Ident(word) if is_at_crate_root => {
                found.insert(word.to_string());
            }
            TokenTree::Group(list) if is_at_crate_root => found.extend(first_words(&list)),
            TokenTree::Group(group) => found.extend(top_modules(group.stream(), depth)),
            _ => {}
        }
    }
    found
}

/// The first word of each path in `{a::X, b}`.
fn first_words(list: &Group) -> Vec<String> {
    let tokens = list.stream().into_iter();
    let words: Vec<String> = tokens.map(|token| token.to_string()).collect();
    let paths = words.split(|word| word == ",");
    paths.filter_map(|path| path.first().cloned()).collect()
}

/// `layer` and all that it may use, of the layers in `rows`.
fn allowed(layer: &str, rows: &[(&str, &[&str])]) -> BTreeSet<String> {
    let Some(position) = rows.iter().position(|(name, _)| *name == layer) else {
        panic!("{layer} has no row, or is used by an earlier one");
    };
    let (_, lower_layers) = rows[position];
    let mut all = BTreeSet::from([layer.to_owned()]);
    for lower in lower_layers {
        all.extend(allowed(lower, &rows[..position]));
    }
    all
}

#[test]
fn every_way_of_writing_a_path_is_seen() {
    let code = "use crate::{a::X, b};
        pub(crate) fn f() { m!(crate::c::g()); super::super::d::h(); super::e(); }";
    let found = top_modules(code.parse().unwrap(), 2);
    assert_eq!(Vec::from_iter(found), ["a", "b", "c", "d"]);
}

#[test]
fn dependencies_run_one_way() {
    for source in sources(&project("src")) {
        let path = &source.path;
        let used = source.layers_used();
        let may_use = allowed(&path[0], LAYERS);
        let forbidden: Vec<&String> = used.difference(&may_use).collect();
        assert!(forbidden.is_empty(), "{path:?} uses {forbidden:?}");

        let does_io = OUTSIDE_WORLD.iter().any(|word| source.mentions(word));
        assert!(may_use.contains("files") || !does_io, "{path:?} does I/O");
        let names_bdd_crate = source.mentions("biodivine_lib_bdd");
        assert_eq!(names_bdd_crate, path == &["bdd", "mod"], "{path:?}");
    }
}

#[test]
fn no_strategy_knows_the_machine() {
    let strategies = sources(&project("src/search/strategies"));
    assert!(!strategies.is_empty());
    for source in strategies {
        assert!(!source.text.contains("machine::"), "{:?}", source.path);
        assert!(!source.mentions("SearchMachine"), "{:?}", source.path);
    }
}
