//! Panes: bordered, scrolled, and known to the mouse. Only the rows in sight are built.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use rustc_hash::FxHashMap;

use super::keys::Action;
use super::theme::{ACCENT, FAINT, PLAIN, SELECTED, STRONG, span};
use super::widgets::wrap;

/// Known by its name, which no other pane has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pane(pub &'static str);

impl Pane {
    pub const START: Self = Self("start");
    pub const POPUP: Self = Self("popup");
    pub const PRIORITIES: Self = Self("priorities");
    /// Text that takes no focus.
    pub const NOTE: Self = Self("note");
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    /// The selected row of a list, or the first row shown of a text.
    pub row: usize,
    /// A step in time, or a horizontal scroll.
    pub column: usize,
    top: usize,
    last_row: usize,
    page: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Action(Action),
    Pane(Pane),
    Row(Pane, usize),
    Column(Pane, usize),
}

#[derive(Default)]
pub struct Cursors(FxHashMap<Pane, Cursor>);

impl Cursors {
    pub fn get(&self, pane: Pane) -> Cursor {
        self.0.get(&pane).copied().unwrap_or_default()
    }

    pub fn of(&mut self, pane: Pane) -> &mut Cursor {
        self.0.entry(pane).or_default()
    }

    /// False if `action` is no movement.
    pub fn shift(&mut self, pane: Pane, action: Action) -> bool {
        let cursor = self.of(pane);
        match action {
            Action::Up => cursor.row = cursor.row.saturating_sub(1),
            Action::Down => cursor.row += 1,
            Action::PageUp => cursor.row = cursor.row.saturating_sub(cursor.page),
            Action::PageDown => cursor.row += cursor.page,
            Action::First => cursor.row = 0,
            Action::Last => cursor.row = cursor.last_row,
            Action::Left => cursor.column = cursor.column.saturating_sub(1),
            Action::Right => cursor.column += 1,
            _ => return false,
        }
        cursor.row = cursor.row.min(cursor.last_row);
        true
    }
}

/// What is where on the screen; later entries lie on top.
#[derive(Default)]
pub struct Targets(Vec<(Rect, Target)>);

impl Targets {
    pub fn at(&self, position: Position) -> Option<Target> {
        self.0
            .iter()
            .rev()
            .find(|entry| entry.0.contains(position))
            .map(|entry| entry.1)
    }
}

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub cursors: &'a mut Cursors,
    pub targets: Targets,
    pub focus: Pane,
    /// Words to find in the pane in focus, in lower case, until they are found.
    pub needle: Option<String>,
}

/// The part of a pane's area that is inside its border.
pub fn inside(area: Rect) -> Rect {
    Block::bordered().inner(area)
}

impl Canvas<'_> {
    pub fn target(&mut self, area: Rect, target: Target) {
        self.targets.0.push((area, target));
    }

    /// Writes `line` on the first row of `area`, with an ellipsis if it is cut.
    pub fn line(&mut self, area: Rect, line: &Line) {
        let area = Rect {
            height: area.height.min(1),
            ..area
        }
        .intersection(self.buffer.area);
        line.render(area, self.buffer);
        if line.width() > area.width.into() && !area.is_empty() {
            self.buffer[(area.right() - 1, area.y)].set_symbol("…");
        }
    }

    pub fn lines(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'static>>) {
        area.rows()
            .zip(lines)
            .for_each(|(row, line)| self.line(row, &line));
    }

    fn frame(&mut self, pane: Pane, area: Rect, title: &str, (above, below): (bool, bool)) {
        let is_focused = pane == self.focus;
        let more = [(above, "↑"), (below, "↓")]
            .into_iter()
            .filter_map(|(is_more, arrow)| is_more.then_some(arrow))
            .collect::<String>();
        let block = Block::bordered()
            .border_type(if is_focused {
                BorderType::Thick
            } else {
                BorderType::Rounded
            })
            .border_style(if is_focused { ACCENT } else { FAINT })
            .title(span(
                format!(" {title} "),
                if is_focused {
                    ACCENT.patch(STRONG)
                } else {
                    PLAIN.not_dim()
                },
            ))
            .title_bottom(
                Line::from(span(
                    if more.is_empty() {
                        more
                    } else {
                        format!(" {more} more ")
                    },
                    PLAIN,
                ))
                .right_aligned(),
            );
        Clear.render(area, self.buffer);
        block.render(area, self.buffer);
        self.target(area, Target::Pane(pane));
    }

    /// Moves the cursor of `pane` on to the next of its `count` rows that has the needle, if that is wanted.
    fn seek(&mut self, pane: Pane, count: usize, row: impl Fn(usize) -> String) {
        let Some(needle) = self.needle.as_ref().filter(|_| pane == self.focus) else {
            return;
        };
        let cursor = self.cursors.of(pane);
        if let Some(found) = (1..=count)
            .map(|distance| (cursor.row + distance) % count)
            .find(|&index| row(index).to_lowercase().contains(needle))
        {
            (cursor.row, self.needle) = (found, None);
        }
    }

    /// Rows that scroll under a fixed header, with no selection.
    pub fn rows(
        &mut self,
        pane: Pane,
        area: Rect,
        title: &str,
        header: &[Line<'static>],
        rows: &[Line<'static>],
    ) {
        self.seek(pane, rows.len(), |index| rows[index].to_string());
        let cursor = self.cursors.of(pane);
        cursor.page = usize::from(inside(area).height)
            .saturating_sub(header.len())
            .max(1);
        cursor.last_row = rows.len().saturating_sub(cursor.page);
        cursor.row = cursor.row.min(cursor.last_row);
        let Cursor { row, last_row, .. } = *cursor;
        self.frame(pane, area, title, (row > 0, row < last_row));
        self.lines(inside(area), header.iter().chain(&rows[row..]).cloned());
    }

    /// Wrapped text that scrolls.
    pub fn text(&mut self, pane: Pane, area: Rect, title: &str, lines: &[Line<'static>]) {
        self.rows(
            pane,
            area,
            title,
            &[],
            &wrap(lines, inside(area).width.into()),
        );
    }

    /// `count` rows under a fixed header, one of them selected.
    pub fn list(
        &mut self,
        pane: Pane,
        area: Rect,
        title: &str,
        header: &[Line<'static>],
        count: usize,
        row: impl Fn(usize) -> Line<'static>,
    ) {
        self.seek(pane, count, |index| row(index).to_string());
        let cursor = self.cursors.of(pane);
        cursor.page = usize::from(inside(area).height)
            .saturating_sub(header.len())
            .max(1);
        cursor.last_row = count.saturating_sub(1);
        cursor.row = cursor.row.min(cursor.last_row);
        cursor.top = cursor
            .top
            .clamp((cursor.row + 1).saturating_sub(cursor.page), cursor.row)
            .min(count.saturating_sub(cursor.page));
        let Cursor {
            row: selected,
            top,
            page,
            ..
        } = *cursor;
        self.frame(pane, area, title, (top > 0, top + page < count));
        self.lines(inside(area), header.iter().cloned());
        for (place, index) in inside(area).rows().skip(header.len()).zip(top..count) {
            self.line(place, &row(index));
            if index == selected {
                self.buffer.set_style(
                    place,
                    if pane == self.focus {
                        SELECTED.fg(ratatui::style::Color::Reset).not_dim()
                    } else {
                        STRONG
                    },
                );
            }
            self.target(place, Target::Row(pane, index));
        }
    }
}
