//! How the formulas of two nodes differ, with the tokens that differ marked.

use std::cmp::Reverse;

use itertools::Itertools;
use ratatui::text::Line;
use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::formula::tokens;
use super::line;
use crate::record::{Exploration, NodeId};
use crate::spec::ConstraintId;
use crate::tui::theme::{ADDED, BAD, FAINT, GOOD, PLAIN, REMOVED, STRONG, span};
use crate::weaken::Wording;

/// What changes from the node `from` to the node `to`. Guarantees come first, since they are what
/// a choice is about.
pub fn change_lines(exploration: &Exploration, from: NodeId, to: NodeId) -> Vec<Line<'static>> {
    let constraints = exploration.problem.spec.constraints();
    let old_formulas = &exploration.record.node(from).formulas;
    let new_formulas = &exploration.record.node(to).formulas;
    let mut changed: Vec<ConstraintId> = old_formulas
        .keys()
        .chain(new_formulas.keys())
        .copied()
        .filter(|id| old_formulas.get(id) != new_formulas.get(id))
        .collect();
    changed.sort_by_key(|&id| (Reverse(constraints[id].side), id));
    changed.dedup();

    let mut lines = Vec::new();
    for id in changed {
        let constraint = &constraints[id];
        lines.push(Line::from(vec![
            span(format!("{} ", constraint.side), FAINT),
            span(&constraint.name, STRONG),
        ]));
        let original = vec![exploration.original_wording(id)];
        let before = old_formulas.get(&id).unwrap_or(&original);
        let after = new_formulas.get(&id).unwrap_or(&original);
        lines.extend(constraint_change_lines(before, after));
    }
    lines
}

/// The formulas of one constraint that go, and then those that come, each with its English.
fn constraint_change_lines(before: &[Wording], after: &[Wording]) -> Vec<Line<'static>> {
    let removed = before
        .iter()
        .filter(|old| !after.contains(old))
        .collect_vec();
    let added = after
        .iter()
        .filter(|new| !before.contains(new))
        .collect_vec();

    // The first removed formula is compared with the first added, and so on.
    let mut lines = Vec::new();
    let mut added_lines = Vec::new();
    for pair in removed.iter().zip_longest(&added) {
        let (old, new) = pair.left_and_right();
        let difference = Difference::between(
            old.map_or("", |wording| &wording.formula),
            new.map_or("", |wording| &wording.formula),
        );
        if old.is_some() {
            lines.push(difference.old);
        }
        if let Some(new) = new {
            added_lines.push(difference.new);
            added_lines.push(line(format!("  {}", new.english), PLAIN.italic()));
        }
    }
    lines.extend(added_lines);

    for define in added
        .iter()
        .flat_map(|wording| wording.additions())
        .unique()
    {
        lines.push(line(format!("  where {define}"), FAINT));
    }
    if after.is_empty() {
        lines.push(line("  Nothing of it is demanded.", PLAIN.italic()));
    }
    lines
}

/// Two formulas, each with the tokens marked that the other lacks.
struct Difference {
    old: Line<'static>,
    new: Line<'static>,
}

impl Difference {
    fn between(old_formula: &str, new_formula: &str) -> Self {
        let old_tokens = tokens(old_formula);
        let new_tokens = tokens(new_formula);
        let mut old = line("- ", BAD);
        let mut new = line("+ ", GOOD);
        for operation in capture_diff_slices(Algorithm::Myers, &old_tokens, &new_tokens) {
            let is_equal = matches!(operation, DiffOp::Equal { .. });
            let old_text = old_tokens[operation.old_range()].concat();
            let new_text = new_tokens[operation.new_range()].concat();
            old.push_span(span(old_text, if is_equal { PLAIN } else { REMOVED }));
            new.push_span(span(new_text, if is_equal { PLAIN } else { ADDED }));
        }
        Self { old, new }
    }
}

#[cfg(test)]
mod tests {
    use ratatui::style::Style;

    use super::*;

    fn text_in(style: Style, line: &Line) -> String {
        line.spans
            .iter()
            .filter(|span| span.style == style)
            .map(|span| &*span.content)
            .collect()
    }

    #[test]
    fn only_the_new_words_are_marked() {
        let difference =
            Difference::between("alw (wet -> next(pump))", "alw (wet & !gas -> next(pump))");
        assert_eq!(text_in(REMOVED, &difference.old), "");
        assert_eq!(text_in(ADDED, &difference.new).trim(), "& !gas");
    }
}
