//! The shape of the source: which folder may use which.

use std::collections::BTreeSet;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

use crate::support::project;

/// Each may use what its row names, and what that uses. A row names only earlier ones, so there is no circle.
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
    ("present", &["analysis", "monitor"]),
    ("saved", &["present"]),
    ("library", &["present"]),
    ("files", &["syntax", "trace"]),
    ("tui", &["saved", "files"]),
    ("cli", &["tui"]),
];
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

struct Source {
    /// From `src`, without the extension.
    path: Vec<String>,
    text: String,
}

fn sources(folder: &Path) -> Vec<Source> {
    let read = |path: &Path| {
        let relative = path
            .strip_prefix(project("src"))
            .unwrap()
            .with_extension("");
        let text = std::fs::read_to_string(path)
            .unwrap()
            .split("\nmod tests {")
            .next()
            .unwrap()
            .to_owned();
        Source {
            path: relative
                .iter()
                .map(|part| part.to_string_lossy().into_owned())
                .collect(),
            text,
        }
    };
    let entries: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    let (folders, mut files): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|path| path.is_dir());
    files.retain(|path| path.extension().is_some_and(|extension| extension == "rs"));
    files
        .iter()
        .map(|path| read(path))
        .chain(folders.iter().flat_map(|folder| sources(folder)))
        .collect()
}

/// The top-level modules that paths in `tokens` lead to, for a module that is `depth` below the crate.
fn reached(tokens: TokenStream, depth: usize) -> BTreeSet<String> {
    let (mut found, mut ascent, mut colons) = (BTreeSet::new(), 0, 0);
    for token in tokens {
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => {
                colons += 1;
                continue;
            }
            TokenTree::Ident(word) if word == "crate" => ascent = depth,
            TokenTree::Ident(word) if word == "super" => ascent += 1,
            TokenTree::Ident(word) if std::mem::take(&mut ascent) == depth && colons == 2 => {
                _ = found.insert(word.to_string())
            }
            TokenTree::Group(list) if std::mem::take(&mut ascent) == depth && colons == 2 => {
                let members: Vec<String> = list
                    .stream()
                    .into_iter()
                    .map(|token| token.to_string())
                    .collect();
                found.extend(
                    members
                        .split(|token| token == ",")
                        .filter_map(|member| member.first().cloned()),
                );
            }
            TokenTree::Group(group) => found.extend(reached(group.stream(), depth)),
            _ => ascent = 0,
        }
        colons = 0;
    }
    found
}

fn allowed(layer: &str) -> BTreeSet<String> {
    let position = LAYERS
        .iter()
        .position(|row| row.0 == layer)
        .unwrap_or_else(|| panic!("{layer} has no layer"));
    assert!(
        LAYERS[position]
            .1
            .iter()
            .all(|lower| LAYERS[..position].iter().any(|row| row.0 == *lower)),
        "{layer}"
    );
    LAYERS[position]
        .1
        .iter()
        .flat_map(|lower| allowed(lower))
        .chain([layer.to_owned()])
        .collect()
}

#[test]
fn every_way_of_writing_a_path_is_seen() {
    let code = "use crate::{a::X, b}; pub(crate) fn f() { m!(crate::c::g()); super::super::d::h(); super::e(); }";
    assert_eq!(
        Vec::from_iter(reached(code.parse().unwrap(), 2)),
        ["a", "b", "c", "d"]
    );
}

#[test]
fn dependencies_run_one_way() {
    for Source { path, text } in sources(&project("src")).iter().filter(|source| {
        !source
            .path
            .iter()
            .any(|part| ["lib", "main", "tests"].contains(&&**part))
    }) {
        let depth = path.iter().filter(|part| *part != "mod").count();
        let (used, may_use) = (reached(text.parse().unwrap(), depth), allowed(&path[0]));
        assert!(
            used.is_subset(&may_use),
            "{path:?} uses {:?}",
            used.difference(&may_use)
        );
        let names = |name: &str| {
            text.split(|c: char| !c.is_alphanumeric() && c != '_')
                .any(|word| word == name)
        };
        assert!(
            may_use.contains("files") || !OUTSIDE_WORLD.into_iter().any(names),
            "{path:?} does I/O"
        );
        assert_eq!(
            names("biodivine_lib_bdd"),
            path == &["bdd", "mod"],
            "{path:?}"
        );
    }
}
