//! The rows of the matrix, and its cursor. A folded family has a row for its best member alone.

use std::collections::BTreeSet;

use super::{MATRIX, SOLUTION};
use crate::record::{NodeId, RankedFamily};
use crate::spec::ConstraintId;
use crate::tui::canvas::Cursors;
use crate::tui::session::Session;

#[derive(Default)]
pub struct SolutionList {
    /// The families whose variants are shown. Each is known by the guarantees that give way in it,
    /// because its position changes as the search goes on.
    unfolded: BTreeSet<Vec<ConstraintId>>,
    last_followed: ChoiceProgress,
}

/// The decisions after which the cursor moves to the selected solution.
#[derive(Clone, Copy, Default, PartialEq)]
struct ChoiceProgress {
    answer_count: usize,
    chosen: Option<NodeId>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub solution: NodeId,
    pub family: &'a RankedFamily,
    pub role: RowRole,
}

/// What a row's solution is to its family.
#[derive(Clone, Copy, PartialEq)]
pub enum RowRole {
    OnlyMember,
    BestOfFolded,
    BestOfUnfolded,
    Variant,
}

impl SolutionList {
    pub fn rows<'a>(&self, session: &'a Session) -> Vec<Row<'a>> {
        let mut rows = Vec::new();
        for family in &session.view.families {
            let Some((&best, variants)) = family.members.split_first() else {
                continue;
            };
            let role = if variants.is_empty() {
                RowRole::OnlyMember
            } else if self.unfolded.contains(&family.gives_way) {
                RowRole::BestOfUnfolded
            } else {
                RowRole::BestOfFolded
            };
            rows.push(Row {
                solution: best,
                family,
                role,
            });
            if role == RowRole::BestOfUnfolded {
                rows.extend(variants.iter().map(|&solution| Row {
                    solution,
                    family,
                    role: RowRole::Variant,
                }));
            }
        }
        rows
    }

    /// The solution under the cursor, or the last one if the list has shrunk beneath the cursor.
    pub fn under_cursor(&self, session: &Session, cursors: &Cursors) -> Option<NodeId> {
        let rows = self.rows(session);
        let row = rows.get(cursors.get(MATRIX).row).or(rows.last())?;
        Some(row.solution)
    }

    /// After an answer or a choice, moves the cursor to the solution that it selected, and unfolds
    /// that solution's family if need be.
    pub fn follow_decisions(&mut self, session: &Session, cursors: &mut Cursors) {
        let decisions = session.exploration.decisions();
        let progress = ChoiceProgress {
            answer_count: decisions.answers.len(),
            chosen: decisions.chosen,
        };
        if progress == self.last_followed {
            return;
        }
        self.last_followed = progress;

        let selected = session.selected;
        if !session.is_solution(selected) {
            return;
        }
        if self.row_of(session, selected).is_none() {
            self.unfolded
                .insert(session.exploration.gives_way(selected));
        }
        cursors.get_mut(MATRIX).row = self.row_of(session, selected).unwrap_or(0);
        cursors.get_mut(SOLUTION).row = 0;
    }

    /// Folds or unfolds the family of `solution`, and moves the cursor to its best member.
    pub fn toggle_family(&mut self, session: &Session, cursors: &mut Cursors, solution: NodeId) {
        let gives_way = session.exploration.gives_way(solution);
        let was_unfolded = self.unfolded.remove(&gives_way);
        if !was_unfolded {
            self.unfolded.insert(gives_way.clone());
        }
        let rows = self.rows(session);
        let best = rows
            .iter()
            .position(|row| row.family.gives_way == gives_way);
        cursors.get_mut(MATRIX).row = best.unwrap_or(0);
    }

    fn row_of(&self, session: &Session, solution: NodeId) -> Option<usize> {
        let rows = self.rows(session);
        rows.iter().position(|row| row.solution == solution)
    }
}
