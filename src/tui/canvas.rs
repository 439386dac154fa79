//! Draws panes: bordered, scrolled, and known to the mouse. A list builds only the rows in sight.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Color;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use rustc_hash::FxHashMap;

use super::keys::Action;
use super::theme::{ACCENT, FAINT, PLAIN, SELECTED, STRONG, span};
use super::widgets::wrap;

/// The rows that the top and the bottom border of a pane take.
pub const BORDER_ROWS: u16 = 2;

/// Identifies a pane by a name that no other pane has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pane(pub &'static str);

impl Pane {
    pub const START: Self = Self("start");
    pub const POPUP: Self = Self("popup");
    pub const PRIORITIES: Self = Self("priorities");
    /// Text that takes no focus.
    pub const NOTE: Self = Self("note");
}

/// Where the person is in a pane. Drawing the pane sets the limits that keys then move it within.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    /// The selected row of a list, or the first row shown of a text.
    pub row: usize,
    /// A step in time, or a horizontal scroll.
    pub column: usize,
    /// The first row shown of a list.
    top: usize,
    /// The greatest value that `row` may have.
    last_row: usize,
    /// How many rows are in sight at once.
    page_height: usize,
}

impl Cursor {
    /// Pulls `column` back to `last` if it has gone beyond, and returns it.
    pub fn clamp_column(&mut self, last: usize) -> usize {
        self.column = self.column.min(last);
        self.column
    }

    fn set_limits(&mut self, page_height: usize, last_row: usize) {
        self.page_height = page_height;
        self.last_row = last_row;
        self.row = self.row.min(last_row);
    }

    /// Scrolls a list of `count` rows as little as will bring the selected row into sight.
    fn scroll_to_selection(&mut self, count: usize) {
        let least_top = (self.row + 1).saturating_sub(self.page_height);
        let top_of_last_page = count.saturating_sub(self.page_height);
        self.top = self.top.clamp(least_top, self.row).min(top_of_last_page);
    }
}

/// The cursor of each pane. It lasts from one frame to the next.
#[derive(Default)]
pub struct Cursors(FxHashMap<Pane, Cursor>);

impl Cursors {
    pub fn get(&self, pane: Pane) -> Cursor {
        self.0.get(&pane).copied().unwrap_or_default()
    }

    pub fn get_mut(&mut self, pane: Pane) -> &mut Cursor {
        self.0.entry(pane).or_default()
    }

    /// Moves the cursor of `pane`. Returns false if `action` is not a movement.
    pub fn try_move(&mut self, pane: Pane, action: Action) -> bool {
        let cursor = self.get_mut(pane);
        match action {
            Action::Up => cursor.row = cursor.row.saturating_sub(1),
            Action::Down => cursor.row += 1,
            Action::PageUp => cursor.row = cursor.row.saturating_sub(cursor.page_height),
            Action::PageDown => cursor.row += cursor.page_height,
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

/// What the mouse can point at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Action(Action),
    Pane(Pane),
    Row(Pane, usize),
    Column(Pane, usize),
}

/// What is where on the screen. Later entries lie on top.
#[derive(Default)]
pub struct Targets(Vec<(Rect, Target)>);

impl Targets {
    pub fn at(&self, position: Position) -> Option<Target> {
        let (_, target) = self.0.iter().rfind(|(area, _)| area.contains(position))?;
        Some(*target)
    }

    fn add(&mut self, area: Rect, target: Target) {
        self.0.push((area, target));
    }
}

/// Whether a pane has rows out of sight.
struct Overflow {
    above: bool,
    below: bool,
}

impl Overflow {
    fn hint(&self) -> &'static str {
        match (self.above, self.below) {
            (true, true) => " ↑↓ more ",
            (true, false) => " ↑ more ",
            (false, true) => " ↓ more ",
            (false, false) => "",
        }
    }
}

/// One frame while it is being drawn.
pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub cursors: &'a mut Cursors,
    pub targets: Targets,
    pub focus: Pane,
    /// Text to find in the pane in focus, in lower case. Drawing that pane clears it on a match.
    pub find_text: Option<String>,
}

/// The part of a pane's area that is inside its border.
pub fn inside_border(area: Rect) -> Rect {
    Block::bordered().inner(area)
}

/// The columns that a pane in `area` has for its text.
pub fn text_width(area: Rect) -> usize {
    inside_border(area).width.into()
}

/// The rows that a pane in `area` has under `header`; at least one.
fn page_height(area: Rect, header: &[Line]) -> usize {
    let height = usize::from(inside_border(area).height);
    height.saturating_sub(header.len()).max(1)
}

impl Canvas<'_> {
    pub fn add_target(&mut self, area: Rect, target: Target) {
        self.targets.add(area, target);
    }

    /// Writes `line` on the first row of `area`, with an ellipsis if it is cut.
    pub fn draw_line(&mut self, area: Rect, line: &Line) {
        let first_row = Rect {
            height: area.height.min(1),
            ..area
        };
        let place = first_row.intersection(self.buffer.area);
        line.render(place, self.buffer);
        if line.width() > place.width.into() && !place.is_empty() {
            self.buffer[(place.right() - 1, place.y)].set_symbol("…");
        }
    }

    /// Writes as many of `lines` as `area` has rows for, with no border.
    pub fn draw_lines(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'static>>) {
        for (row, line) in area.rows().zip(lines) {
            self.draw_line(row, &line);
        }
    }

    /// Draws a pane of rows that scroll under a fixed header, with no selection.
    pub fn draw_rows(
        &mut self,
        pane: Pane,
        area: Rect,
        title: &str,
        header: &[Line<'static>],
        rows: &[Line<'static>],
    ) {
        self.move_to_match(pane, rows.len(), |index| rows[index].to_string());
        let page_height = page_height(area, header);
        let top_of_last_page = rows.len().saturating_sub(page_height);
        let cursor = self.cursors.get_mut(pane);
        cursor.set_limits(page_height, top_of_last_page);
        let top = cursor.row;

        let overflow = Overflow {
            above: top > 0,
            below: top < top_of_last_page,
        };
        self.draw_border(pane, area, title, overflow);
        self.draw_lines(
            inside_border(area),
            header.iter().chain(&rows[top..]).cloned(),
        );
    }

    /// Draws a pane of wrapped text that scrolls.
    pub fn draw_text(&mut self, pane: Pane, area: Rect, title: &str, lines: &[Line<'static>]) {
        let rows = wrap(lines, text_width(area));
        self.draw_rows(pane, area, title, &[], &rows);
    }

    /// Draws a pane of `count` rows under a fixed header, one of them selected. `row` builds the
    /// row at an index.
    pub fn draw_list(
        &mut self,
        pane: Pane,
        area: Rect,
        title: &str,
        header: &[Line<'static>],
        count: usize,
        row: impl Fn(usize) -> Line<'static>,
    ) {
        self.move_to_match(pane, count, |index| row(index).to_string());
        let page_height = page_height(area, header);
        let cursor = self.cursors.get_mut(pane);
        cursor.set_limits(page_height, count.saturating_sub(1));
        cursor.scroll_to_selection(count);
        let top = cursor.top;
        let selected = cursor.row;

        let overflow = Overflow {
            above: top > 0,
            below: top + page_height < count,
        };
        self.draw_border(pane, area, title, overflow);
        self.draw_lines(inside_border(area), header.iter().cloned());
        let selected_style = if pane == self.focus {
            SELECTED.fg(Color::Reset).not_dim()
        } else {
            STRONG
        };
        let places = inside_border(area).rows().skip(header.len());
        for (place, index) in places.zip(top..count) {
            self.draw_line(place, &row(index));
            if index == selected {
                self.buffer.set_style(place, selected_style);
            }
            self.add_target(place, Target::Row(pane, index));
        }
    }

    /// Clears `area`, and draws a border round it.
    fn draw_border(&mut self, pane: Pane, area: Rect, title: &str, overflow: Overflow) {
        let title = format!(" {title} ");
        let block = if pane == self.focus {
            Block::bordered()
                .border_type(BorderType::Thick)
                .border_style(ACCENT)
                .title(span(title, ACCENT.patch(STRONG)))
        } else {
            Block::bordered()
                .border_type(BorderType::Rounded)
                .border_style(FAINT)
                .title(span(title, PLAIN.not_dim()))
        };
        let hint = Line::from(span(overflow.hint(), PLAIN)).right_aligned();
        Clear.render(area, self.buffer);
        block.title_bottom(hint).render(area, self.buffer);
        self.add_target(area, Target::Pane(pane));
    }

    /// If `pane` has the focus, moves its cursor to the next of its `count` rows that contains
    /// `find_text`, going round from the last row to the first.
    fn move_to_match(&mut self, pane: Pane, count: usize, row_text: impl Fn(usize) -> String) {
        if pane != self.focus {
            return;
        }
        let Some(find_text) = &self.find_text else {
            return;
        };
        let cursor = self.cursors.get_mut(pane);
        let found = (1..=count)
            .map(|distance| (cursor.row + distance) % count)
            .find(|&index| row_text(index).to_lowercase().contains(find_text));
        if let Some(found) = found {
            cursor.row = found;
            self.find_text = None;
        }
    }
}
