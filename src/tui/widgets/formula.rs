//! Spectra text with highlighting, and word-level differences between formulas.

use itertools::Itertools;
use ratatui::text::{Line, Span};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::line;
use crate::record::{Exploration, NodeId};
use crate::spec::is_keyword;
use crate::tui::theme::{ADDED, BAD, FAINT, GOOD, KEYWORD, PLAIN, REMOVED, STRONG, span};
use crate::weaken::Wording;

/// Names, runs of spaces, arrows, and single other characters.
fn words(text: &str) -> Vec<&str> {
    let class = |c: char| match c {
        c if c.is_alphanumeric() || c == '_' => Some(0),
        ' ' => Some(1),
        '-' | '<' | '>' | '=' => Some(2),
        _ => None,
    };
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = class(first).map_or(first.len_utf8(), |kind| {
            rest.find(|c| class(c) != Some(kind)).unwrap_or(rest.len())
        });
        words.push(&rest[..length]);
        rest = &rest[length..];
    }
    words
}

/// One list of spans for each line of a Spectra file.
pub fn highlighted(text: &str) -> Vec<Vec<Span<'static>>> {
    let mut in_block = false;
    let highlight = |mut rest: &str| {
        let mut spans = Vec::new();
        while !rest.is_empty() {
            let opening = if in_block {
                Some(0)
            } else {
                ["//", "--", "/*"]
                    .iter()
                    .filter_map(|mark| rest.find(mark))
                    .min()
            };
            let (code, comment) = rest.split_at(opening.unwrap_or(rest.len()));
            spans.extend(
                words(code)
                    .into_iter()
                    .map(|word| span(word, if is_keyword(word) { KEYWORD } else { PLAIN })),
            );
            in_block |= comment.starts_with("/*");
            let end = comment.find("*/").filter(|_| in_block).map(|at| at + 2);
            in_block &= end.is_none();
            spans.push(span(&comment[..end.unwrap_or(comment.len())], FAINT));
            rest = &comment[end.unwrap_or(comment.len())..];
        }
        spans
    };
    text.lines().map(highlight).collect()
}

/// The old formula and the new, with the words that differ marked in each.
fn difference(old: &str, new: &str) -> [Line<'static>; 2] {
    let (old, new) = (words(old), words(new));
    let mut lines = [Line::from(span("- ", BAD)), Line::from(span("+ ", GOOD))];
    for operation in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let is_same = matches!(operation, DiffOp::Equal { .. });
        lines[0].push_span(span(
            old[operation.old_range()].concat(),
            if is_same { PLAIN } else { REMOVED },
        ));
        lines[1].push_span(span(
            new[operation.new_range()].concat(),
            if is_same { PLAIN } else { ADDED },
        ));
    }
    lines
}

fn changed(before: &[Wording], after: &[Wording]) -> Vec<Line<'static>> {
    let (gone, come): (Vec<_>, Vec<_>) = (
        before.iter().filter(|old| !after.contains(old)).collect(),
        after.iter().filter(|new| !before.contains(new)).collect(),
    );
    let (mut removed, mut added) = (Vec::new(), Vec::new());
    for position in 0..gone.len().max(come.len()) {
        let [old, new] = [&gone, &come].map(|wordings| {
            wordings
                .get(position)
                .map_or("", |wording| &wording.formula)
        });
        let [old, new] = difference(old, new);
        removed.extend(gone.get(position).map(|_| old));
        added.extend(come.get(position).into_iter().flat_map(|wording| {
            [
                new.clone(),
                line(format!("  {}", wording.english), PLAIN.italic()),
            ]
        }));
    }
    added.extend(
        come.iter()
            .flat_map(|wording| &wording.defines)
            .unique()
            .map(|define| line(format!("  where {define}"), FAINT)),
    );
    added.extend(
        after
            .is_empty()
            .then(|| line("  Nothing of it is demanded.", PLAIN.italic())),
    );
    [removed, added].concat()
}

/// What changes from the node `from` to the node `to`, guarantees first, since they are what a choice is about.
pub fn changes(exploration: &Exploration, from: NodeId, to: NodeId) -> Vec<Line<'static>> {
    let ([from, to], constraints) = (
        [from, to].map(|id| &exploration.record.node(id).formulas),
        exploration.problem.spec.constraints(),
    );
    let mut indices: Vec<usize> = from
        .keys()
        .chain(to.keys())
        .copied()
        .filter(|index| from.get(index) != to.get(index))
        .collect();
    indices.sort_by_key(|&index| (std::cmp::Reverse(constraints[index].side), index));
    indices.dedup();
    let describe = |index: usize| {
        let original = vec![exploration.original(index)];
        let heading = Line::from(vec![
            span(format!("{} ", constraints[index].side), FAINT),
            span(&constraints[index].name, STRONG),
        ]);
        [
            vec![heading],
            changed(
                from.get(&index).unwrap_or(&original),
                to.get(&index).unwrap_or(&original),
            ),
        ]
        .concat()
    };
    indices.into_iter().flat_map(describe).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_new_words_are_marked() {
        let [old, new] = difference("alw (wet -> next(pump))", "alw (wet & !gas -> next(pump))");
        assert!(
            old.spans
                .iter()
                .all(|span| span.style != REMOVED || span.content.is_empty())
        );
        let added: String = new
            .spans
            .iter()
            .filter(|span| span.style == ADDED)
            .map(|span| &*span.content)
            .collect();
        assert_eq!(added.trim(), "& !gas");
    }
}
