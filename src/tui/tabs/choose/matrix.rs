//! The matrix: a row for each solution, and a column for each guarantee that gives way in any.

use std::collections::BTreeSet;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::MATRIX;
use super::labels::LabelColumns;
use super::list::{Row, RowRole, SolutionList};
use super::marks::Marks;
use crate::base::listed;
use crate::record::{Node, NodeId};
use crate::spec::ConstraintId;
use crate::tui::canvas::{Canvas, Cursor, text_width};
use crate::tui::session::Session;
use crate::tui::theme::{BAD, FAINT, GOOD, KEYWORD, STRONG, span};
use crate::tui::widgets::{fit, line};

/// The columns for a solution's mark, fold arrow and name.
const NAME_WIDTH: usize = 8;
/// The longest word in a cell.
const WORD_WIDTH: usize = "weakened".len();
/// Columns are named if there is room for this much of each name. The rest may be cut.
const NAME_PREFIX_WIDTH: usize = 13;
const NUMBERED_WIDTH: usize = 3;
/// A folded family's row names this many of its variants.
const MOST_VARIANTS_NAMED: usize = 3;

pub fn draw(
    session: &Session,
    canvas: &mut Canvas,
    area: Rect,
    list: &SolutionList,
    marks: &Marks,
) {
    let rows = list.rows(session);
    let labels = LabelColumns::lay_out(session, text_width(area));
    let room = text_width(area).saturating_sub(NAME_WIDTH + labels.heading().len());
    let matrix = Matrix {
        session,
        marks,
        columns: Columns::lay_out(session, room, canvas.cursors.get_mut(MATRIX)),
        labels,
        fitting_answers: session.solutions_fitting_answers(),
    };
    let title = match matrix.columns.style {
        ColumnStyle::Named => "Solutions",
        ColumnStyle::Numbered => "Solutions (✓ kept, ~ weakened, ✗ dropped)",
    };
    let header = [matrix.header()];
    canvas.draw_list(MATRIX, area, title, &header, rows.len(), |index| {
        matrix.row_line(rows[index])
    });
}

#[derive(Clone, Copy, PartialEq)]
enum ColumnStyle {
    /// A column is headed by its guarantee's name, and a cell has a word.
    Named,
    /// For when names do not fit. A cell has a sign, and each row names what gives way in it.
    Numbered,
}

/// The guarantees' columns that are in sight.
struct Columns {
    guarantees: Vec<ConstraintId>,
    style: ColumnStyle,
    width: usize,
    /// How many columns are scrolled out of sight on the left.
    skipped: usize,
    has_more_on_right: bool,
}

impl Columns {
    /// `cursor` has the horizontal scroll, which is kept within the columns that there are.
    fn lay_out(session: &Session, room: usize, cursor: &mut Cursor) -> Self {
        let families = session.view.families.iter();
        let all: BTreeSet<ConstraintId> = families
            .flat_map(|family| family.gives_way.iter().copied())
            .collect();
        let longest_name = all
            .iter()
            .map(|&guarantee| session.exploration.constraint_name(guarantee).len())
            .max()
            .unwrap_or(0);

        let room_for_each = room / all.len().max(1);
        let needed = longest_name.clamp(WORD_WIDTH, NAME_PREFIX_WIDTH) + 1;
        let style = if room_for_each >= needed {
            ColumnStyle::Named
        } else {
            ColumnStyle::Numbered
        };
        let width = match style {
            ColumnStyle::Named => room_for_each.min(longest_name.max(WORD_WIDTH) + 2),
            ColumnStyle::Numbered => NUMBERED_WIDTH,
        };

        let capacity = room / width;
        let skipped = cursor.clamp_column(all.len().saturating_sub(capacity));
        Self {
            guarantees: all.iter().copied().skip(skipped).take(capacity).collect(),
            style,
            width,
            skipped,
            has_more_on_right: skipped + capacity < all.len(),
        }
    }
}

/// What a solution does to a guarantee.
#[derive(Clone, Copy)]
enum Treatment {
    Kept,
    Weakened,
    Dropped,
}

impl Treatment {
    fn of(solution: &Node, guarantee: ConstraintId) -> Self {
        match solution.formulas.get(&guarantee) {
            None => Self::Kept,
            Some(formulas) if formulas.is_empty() => Self::Dropped,
            Some(_) => Self::Weakened,
        }
    }

    fn text(self, style: ColumnStyle) -> &'static str {
        match (style, self) {
            (ColumnStyle::Named, Self::Kept) => "kept",
            (ColumnStyle::Named, Self::Weakened) => "weakened",
            (ColumnStyle::Named, Self::Dropped) => "dropped",
            (ColumnStyle::Numbered, Self::Kept) => "✓",
            (ColumnStyle::Numbered, Self::Weakened) => "~",
            (ColumnStyle::Numbered, Self::Dropped) => "✗",
        }
    }

    fn style(self) -> Style {
        match self {
            Self::Kept => GOOD,
            Self::Weakened => KEYWORD,
            Self::Dropped => BAD,
        }
    }
}

/// What the rows of one frame share.
struct Matrix<'a> {
    session: &'a Session,
    marks: &'a Marks,
    columns: Columns,
    labels: LabelColumns,
    /// The solutions that fit the person's answers. The others are crossed out.
    fitting_answers: Vec<NodeId>,
}

impl Matrix<'_> {
    fn header(&self) -> Line<'static> {
        let columns = &self.columns;
        let more = if columns.has_more_on_right {
            "more >"
        } else {
            ""
        };
        let mut text = fit(more, NAME_WIDTH);
        for (position, &guarantee) in columns.guarantees.iter().enumerate() {
            let heading = match columns.style {
                ColumnStyle::Named => self.session.exploration.constraint_name(guarantee),
                ColumnStyle::Numbered => &(columns.skipped + position + 1).to_string(),
            };
            text += &fit(heading, columns.width - 1);
            text += " ";
        }
        line(text + &self.labels.heading(), FAINT)
    }

    fn row_line(&self, row: Row) -> Line<'static> {
        let mut text = Line::from(vec![self.mark(row.solution), self.name(row)]);
        text.extend(self.cells(row.solution));
        if let Some(adaptation) = self.session.exploration.record.adaptation(row.solution) {
            text.extend(self.labels.cells(adaptation));
        }
        text.extend(self.notes(row));
        if self.fitting_answers.contains(&row.solution) {
            text
        } else {
            text.patch_style(FAINT.crossed_out())
        }
    }

    fn mark(&self, solution: NodeId) -> Span<'static> {
        let is_chosen = self.session.exploration.decisions().chosen == Some(solution);
        let mark = if is_chosen {
            "★"
        } else if self.marks.contains(solution) {
            "m"
        } else {
            " "
        };
        span(mark, GOOD)
    }

    fn name(&self, row: Row) -> Span<'static> {
        let arrow = match row.role {
            RowRole::BestOfFolded => '▸',
            RowRole::BestOfUnfolded => '▾',
            RowRole::OnlyMember | RowRole::Variant => ' ',
        };
        let name = format!("{arrow} {}", self.session.label(row.solution));
        span(fit(&name, NAME_WIDTH - 1), STRONG)
    }

    fn cells(&self, solution: NodeId) -> impl Iterator<Item = Span<'static>> {
        let node = self.session.exploration.record.node(solution);
        self.columns.guarantees.iter().map(|&guarantee| {
            let treatment = Treatment::of(node, guarantee);
            let text = fit(treatment.text(self.columns.style), self.columns.width);
            span(text, treatment.style())
        })
    }

    /// What ends a row: the names that numbered columns lack, the variants that are folded away,
    /// and the formulas of the guarantees that have no name.
    fn notes(&self, row: Row) -> Vec<Span<'static>> {
        let session = self.session;
        let spec = &session.exploration.problem.spec;
        let gives_way = &row.family.gives_way;
        let mut notes = Vec::new();
        if self.columns.style == ColumnStyle::Numbered {
            let named = gives_way
                .iter()
                .filter(|&&guarantee| !spec.constraints()[guarantee].is_unnamed());
            let names = spec.constraint_names(named);
            if !names.is_empty() {
                notes.push(span(format!("   {}", listed(names)), FAINT));
            }
        }
        if row.role == RowRole::BestOfFolded {
            let variants = row.family.members[1..].iter().take(MOST_VARIANTS_NAMED);
            let labels = listed(variants.map(|&variant| session.label(variant)));
            notes.push(span(format!("  also {labels}"), FAINT));
        }
        notes.push(span(
            session.unnamed_formulas(gives_way.iter().copied()),
            FAINT,
        ));
        notes
    }
}
