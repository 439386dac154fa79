//! Tab 4: the solutions, their order, and their differences.
//!
//! | File | Job |
//! |---|---|
//! | `list` | Which solutions have a row, and which is under the cursor |
//! | `marks` | Which solutions are marked for comparing |
//! | `matrix` | The pane with what each solution does to each guarantee |
//! | `labels` | The columns of that pane which say how far each solution can be trusted |
//! | `order` | The pane with the Hasse diagram |
//! | `details` | The panes with one solution each: its formulas, or its replay |

mod details;
mod labels;
mod list;
mod marks;
mod matrix;
mod order;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use self::details::{Details, Subject};
use self::list::SolutionList;
use self::marks::Marks;
use self::order::OrderPane;
use super::{Tab, is_wide, side_pane_width};
use crate::record::NodeId;
use crate::tui::canvas::{Canvas, Cursors, Pane};
use crate::tui::engine::{EngineRequest, Query, WalkCommand};
use crate::tui::keys::Action;
use crate::tui::popups::{Popup, offer_to_write};
use crate::tui::session::Session;
use crate::tui::theme::PLAIN;
use crate::tui::widgets::line;

const MATRIX: Pane = Pane("matrix");
const ORDER: Pane = Pane("order");
/// The details of the selected solution, or of the first of two that are marked.
const SOLUTION: Pane = Pane("solution");
/// The details of the second of two that are marked.
const RIVAL: Pane = Pane("rival");

#[derive(Default)]
pub struct ChooseTab {
    list: SolutionList,
    marks: Marks,
    order: OrderPane,
    details: Details,
}

impl Tab for ChooseTab {
    fn name(&self) -> &'static str {
        "Choose"
    }

    fn about(&self) -> &'static str {
        "No solution here is better than another in every way, so the choice is yours. A family is \
         the solutions in which the same guarantees give way. Fair: the controller need not make \
         an assumption fail. Conservative: nothing changes while the old assumptions hold, or \
         with \"within 5\", while no wait lasts 5 steps. Covers: it admits the same fault in any \
         circumstances. Idles: a controller may never do what a weakened guarantee asks."
    }

    fn panes(&self, session: &Session) -> &'static [Pane] {
        match self.marks.pair(session) {
            Some(_) => &[MATRIX, ORDER, SOLUTION, RIVAL],
            None => &[MATRIX, ORDER, SOLUTION],
        }
    }

    fn queries(&self, session: &Session) -> Vec<Query> {
        let mut queries = self.details.queries(session, self.marks.pair(session));
        queries.extend(OrderPane::query(session));
        queries
    }

    fn node_at(&self, pane: Pane, session: &Session, cursors: &Cursors) -> Option<NodeId> {
        match pane {
            MATRIX => self.list.under_cursor(session, cursors),
            _ => None,
        }
    }

    fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool {
        let Some(id) = self.list.under_cursor(session, cursors) else {
            return false;
        };
        match action {
            // The explorer changes the tab, and the next one goes on with this solution.
            Action::Tab(_) => {
                session.selected = id;
                return false;
            }
            Action::Select => session.choose(id),
            Action::Prune => session.prune(id),
            Action::Fold => self.list.toggle_family(session, cursors, id),
            Action::Mark => {
                self.marks.toggle(session, id);
                session.say(self.marks.hint());
            }
            Action::Replay => {
                self.details.toggle_replay();
                session.selected = id;
            }
            Action::Ask => session.open_popup(Popup::Question),
            Action::Preview => session.open_popup(Popup::Preview(id)),
            Action::OrderBy => self.order.cycle(),
            Action::ExportDot => self.order.offer_export(session),
            Action::Write => offer_to_write(session, id),
            Action::Walk => session.submit(EngineRequest::Walk(WalkCommand::Start(id))),
            _ => return false,
        }
        true
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        self.list.follow_decisions(session, canvas.cursors);
        let Some(selected) = self.list.under_cursor(session, canvas.cursors) else {
            draw_no_solution(session, canvas, area);
            return;
        };
        let order_width = if is_wide(area) {
            area.width * 2 / 5
        } else {
            side_pane_width(area)
        };
        let [top, bottom] = Layout::vertical([Fill(9), Fill(10)]).areas(area);
        let [matrix_area, order_area] =
            Layout::horizontal([Fill(1), Length(order_width)]).areas(top);
        matrix::draw(session, canvas, matrix_area, &self.list, &self.marks);
        self.order.draw(session, canvas, order_area, selected);
        self.draw_details(session, canvas, bottom, selected);
    }
}

impl ChooseTab {
    /// Draws the two marked solutions side by side, or else the `selected` one.
    fn draw_details(&self, session: &Session, canvas: &mut Canvas, area: Rect, selected: NodeId) {
        let Some(pair) = self.marks.pair(session) else {
            let subject = Subject::alone(selected);
            self.details.draw(session, canvas, SOLUTION, area, subject);
            return;
        };
        let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(area);
        let first = Subject::against(pair.first, pair.second);
        let second = Subject::against(pair.second, pair.first);
        self.details.draw(session, canvas, SOLUTION, left, first);
        self.details.draw(session, canvas, RIVAL, right, second);
    }
}

fn draw_no_solution(session: &Session, canvas: &mut Canvas, area: Rect) {
    let advice = if session.view.queue.is_empty() {
        "Tab 2 shows why; u undoes a decision."
    } else {
        "r runs the search, and Space takes one step."
    };
    let text = format!("There is no solution to choose yet. {advice}");
    canvas.draw_text(MATRIX, area, "Solutions", &[line(text, PLAIN)]);
}
