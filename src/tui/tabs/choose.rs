//! Tab 4: the solutions, their order, and their differences.

use std::collections::BTreeSet;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::{Tab, WIDE};
use crate::analysis::{Order, OrderBy};
use crate::base::listed;
use crate::record::{NodeId, ROOT, RankedFamily, Status};
use crate::tui::canvas::{Canvas, Cursors, Pane, inside};
use crate::tui::engine::{Move, Query, Reply, Request};
use crate::tui::keys::Action;
use crate::tui::popups::{Content, Popup, Prompt, offer_to_write};
use crate::tui::session::Session;
use crate::tui::theme::{ACCENT, BAD, FAINT, GOOD, KEYWORD, PLAIN, SELECTED, STRONG, span};
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{change_lines, fit, hasse, line, replay_lines, wrap};

const MATRIX: Pane = Pane("matrix");
const ORDER: Pane = Pane("order");
const SOLUTION: Pane = Pane("solution");
const RIVAL: Pane = Pane("rival");

const ORDERS: [(OrderBy, &str); 3] = [
    (OrderBy::Both, "Preference"),
    (OrderBy::Assumptions, "By assumptions"),
    (OrderBy::Guarantees, "By guarantees"),
];
/// The columns for a solution's marks and name, and for its two labels.
const NAME_WIDTH: usize = 8;
const LABELS_WIDTH: usize = 13;

#[derive(Default)]
pub struct ChooseTab {
    /// The families whose variants are shown, by the guarantees that give way.
    unfolded: BTreeSet<Vec<usize>>,
    marks: Vec<NodeId>,
    order: usize,
    /// Whether the solutions are shown at work, and not as formulas.
    is_replaying: bool,

    /// The number of answers and the choice, as they were when the cursor last followed them.
    followed: (usize, Option<NodeId>),
}

impl ChooseTab {
    /// Each row's solution, and its family's position.
    fn matrix_rows(&self, session: &Session) -> Vec<(NodeId, usize)> {
        let families = session.view.families.iter().enumerate();
        let shown = |lost| {
            if self.unfolded.contains(lost) {
                usize::MAX
            } else {
                1
            }
        };
        families
            .flat_map(
                |(
                    family,
                    RankedFamily {
                        gives_way: lost,
                        members,
                    },
                )| {
                    members
                        .iter()
                        .take(shown(lost))
                        .map(move |&id| (id, family))
                },
            )
            .collect()
    }

    fn selected_solution(&self, session: &Session, cursors: &Cursors) -> Option<NodeId> {
        let rows = self.matrix_rows(session);
        rows.get(cursors.get(MATRIX).row)
            .or(rows.last())
            .map(|row| row.0)
    }

    /// After an answer or a choice, moves the cursor to the solution that it selected, unfolding its family if need be.
    fn follow_selection(&mut self, session: &Session, cursors: &mut Cursors) {
        let (id, decisions) = (session.selected, session.exploration.decisions());
        let decided = (decisions.answers.len(), decisions.chosen);
        if std::mem::replace(&mut self.followed, decided) == decided
            || session.view.statuses[id] != Status::Solution
        {
            return;
        }
        if self.matrix_rows(session).iter().all(|row| row.0 != id) {
            self.unfolded.insert(session.exploration.gives_way(id));
        }
        cursors.of(MATRIX).row = self
            .matrix_rows(session)
            .iter()
            .position(|row| row.0 == id)
            .unwrap_or(0);
        cursors.of(SOLUTION).row = 0;
    }

    fn marked_pair(&self, session: &Session) -> Option<[NodeId; 2]> {
        let live: Vec<NodeId> = self
            .marks
            .iter()
            .copied()
            .filter(|&id| session.view.statuses[id] == Status::Solution)
            .collect();
        live.try_into().ok()
    }

    fn order<'a>(&self, session: &'a Session) -> Result<(&'a Order, OrderBy), String> {
        match session.reply(&Query::Order(session.view.solutions())) {
            Ok(Reply::Order(order)) => Ok((order, ORDERS[self.order].0)),
            _ if session.is_running => Err("It is drawn when the search pauses.".to_owned()),
            other => Err(other.err().unwrap_or_default()),
        }
    }

    fn draw_matrix(&self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let (rows, spec, decisions) = (
            self.matrix_rows(session),
            &session.exploration.problem.spec,
            session.exploration.decisions(),
        );
        let mut guarantees: Vec<usize> = session
            .view
            .families
            .iter()
            .flat_map(|family| family.gives_way.clone())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        let room = usize::from(inside(area).width).saturating_sub(NAME_WIDTH + LABELS_WIDTH);
        let share = room / guarantees.len().max(1);
        let longest = spec
            .names(&guarantees)
            .iter()
            .map(String::len)
            .max()
            .unwrap_or(0);
        // Where names do not fit, columns are numbered, and each row names those that it changes.
        let is_worded = share >= (longest + 1).clamp(9, 14);
        let width = if is_worded {
            share.min(longest.max(8) + 2)
        } else {
            3
        };
        let skipped = &mut canvas.cursors.of(MATRIX).column;
        *skipped = (*skipped).min(guarantees.len().saturating_sub(room / width));
        let (skipped, total) = (*skipped, guarantees.len());
        guarantees = guarantees
            .into_iter()
            .skip(skipped)
            .take(room / width)
            .collect();
        let heading = |(at, &index): (usize, &usize)| {
            fit(
                &if is_worded {
                    spec.constraints()[index].name.clone()
                } else {
                    (skipped + at + 1).to_string()
                },
                width - 1,
            ) + " "
        };
        let headings: String = guarantees.iter().enumerate().map(heading).collect();
        let header = [line(
            format!(
                "{}{headings}fair conserv.",
                fit(
                    if skipped + guarantees.len() < total {
                        "more >"
                    } else {
                        ""
                    },
                    NAME_WIDTH
                )
            ),
            FAINT,
        )];
        let (remaining, title) = (
            session.agreeing(),
            if is_worded {
                "Solutions"
            } else {
                "Solutions (✓ kept, ~ weakened, ✗ dropped)"
            },
        );
        canvas.list(MATRIX, area, title, &header, rows.len(), |row| {
            let (
                id,
                RankedFamily {
                    gives_way: lost,
                    members,
                },
            ) = (rows[row].0, &session.view.families[rows[row].1]);
            let fold = match members.len() - 1 {
                _ if members[0] != id => " ",
                0 => "",
                _ if self.unfolded.contains(lost) => "▾",
                _ => "▸",
            };

            let mark = if decisions.chosen == Some(id) {
                "★"
            } else if self.marks.contains(&id) {
                "m"
            } else {
                " "
            };
            let mut text = Line::from(vec![
                span(mark, GOOD),
                span(
                    fit(&format!("{fold:1} {}", session.label(id)), NAME_WIDTH - 1),
                    STRONG,
                ),
            ]);
            for guarantee in &guarantees {
                let (word, sign, style) =
                    match session.exploration.record.node(id).formulas.get(guarantee) {
                        None => ("kept", "✓", GOOD),
                        Some(left) if left.is_empty() => ("dropped", "✗", BAD),
                        Some(_) => ("weakened", "~", KEYWORD),
                    };
                text.push_span(span(fit(if is_worded { word } else { sign }, width), style));
            }
            let labels = session
                .exploration
                .record
                .adaptation(id)
                .map_or([false; 2], |a| [a.foul.is_none(), a.is_conservative]);
            text.extend(labels.map(|holds| {
                if holds {
                    span("yes  ", GOOD)
                } else {
                    span("no   ", BAD)
                }
            }));
            let named = spec.names(
                lost.iter()
                    .filter(|&&index| !is_worded && !spec.constraints()[index].is_unnamed()),
            );
            text.extend((!named.is_empty()).then(|| span(format!("   {}", listed(named)), FAINT)));
            if fold == "▸" {
                text.push_span(span(
                    format!(
                        "  also {}",
                        listed(
                            members[1..]
                                .iter()
                                .take(3)
                                .map(|&other| session.label(other))
                        )
                    ),
                    FAINT,
                ));
            }
            text.push_span(span(session.texts_of(lost.iter().copied()), FAINT));
            if remaining.contains(&id) {
                text
            } else {
                text.patch_style(FAINT.crossed_out())
            }
        });
    }

    fn draw_order(&self, session: &Session, canvas: &mut Canvas, area: Rect, selected: NodeId) {
        let (title, width) = (ORDERS[self.order].1, usize::from(inside(area).width));
        let (order, by) = match self.order(session) {
            Ok(found) => found,
            Err(waiting) => return canvas.text(ORDER, area, title, &[line(waiting, FAINT)]),
        };
        let hasse = order.hasse(by);
        let label = |members: &Vec<usize>| {
            format!(
                "[{}]",
                members
                    .iter()
                    .map(|&item| order.items[item].label())
                    .collect::<Vec<_>>()
                    .join(" = ")
            )
        };
        let diagram = hasse::diagram(&hasse, &hasse.boxes.iter().map(label).collect::<Vec<_>>());
        let own = hasse.boxes.iter().position(|members| {
            members
                .iter()
                .any(|&item| order.items[item].solution() == Some(selected))
        });
        let (own_row, own_columns) = own.map_or((0, 0..0), |own| diagram.places[own].clone());
        let spare = diagram.rows[0].len().saturating_sub(width);
        let scroll = &mut canvas.cursors.of(ORDER).column;
        *scroll = (*scroll).min(spare);
        // A wide diagram follows the selection, unless the person is scrolling it.
        let first = if canvas.focus == ORDER {
            canvas.cursors.get(ORDER).column
        } else {
            own_columns.start.saturating_sub(width / 2).min(spare)
        };
        let margin = " ".repeat(width.saturating_sub(diagram.rows[0].len()) / 2);
        let draw = |(row, cells): (usize, &Vec<char>)| {
            let style = |column| {
                if row == own_row && own_columns.contains(&column) {
                    SELECTED
                } else if cells[column].is_ascii() {
                    PLAIN
                } else {
                    ACCENT
                }
            };
            [span(&margin, PLAIN)]
                .into_iter()
                .chain(
                    (first..cells.len().min(first + width))
                        .map(|column| span(cells[column].to_string(), style(column))),
                )
                .collect()
        };
        let mut rows: Vec<Line> = diagram.rows.iter().enumerate().map(draw).collect();
        let references = order.items[1..]
            .iter()
            .filter(|item| item.solution().is_none())
            .map(|item| {
                format!(
                    "{} is {}.",
                    item.label(),
                    item.description(&session.exploration)
                )
            });
        let legend = [
            "Higher is stronger. Boxes with no path down between them are incomparable.".to_owned(),
        ]
        .into_iter()
        .chain(references);
        rows.extend(wrap(
            &legend.map(|text| line(text, FAINT)).collect::<Vec<_>>(),
            width,
        ));
        canvas.rows(ORDER, area, title, &[], &rows);
    }

    /// A solution's changes, after a run that it allows and `rival` forbids.
    fn draw_solution(
        &self,
        session: &Session,
        canvas: &mut Canvas,
        pane: Pane,
        area: Rect,
        id: NodeId,
        rival: Option<NodeId>,
    ) {
        let mut lines: Vec<Line> = session
            .exploration
            .foul_warning(id)
            .into_iter()
            .map(|warning| line(format!("{warning} Key 3 shows the play."), BAD))
            .collect();
        lines.extend(change_lines(&session.exploration, ROOT, id));
        lines.extend(session.new_outputs_note(id).map(|words| line(words, FAINT)));
        lines.extend(
            session
                .exploration
                .resumability(id)
                .map(|words| line(words, FAINT)),
        );
        if self.is_replaying {
            lines = match session.reply(&Query::Replay(id)) {
                Ok(Reply::Replay(Some(replay))) => {
                    replay_lines(&session.exploration, replay, inside(area).width.into())
                }
                Ok(_) => vec![line("There is no incident to replay.", FAINT)],
                Err(waiting) => vec![line(waiting, FAINT)],
            };
        } else if let Some(rival) = rival {
            let mut evidence = Vec::new();
            match session.reply(&Query::Witness(id, rival)) {
                Ok(Reply::Witness(Some(witness))) => {
                    evidence.push(line(
                        format!(
                            "Allows this; {} forbids it ({}):",
                            session.label(rival),
                            witness.breaks
                        ),
                        STRONG,
                    ));
                    let (variables, shown) = (
                        session.exploration.problem.spec.variables(),
                        Some(&witness.variables[..]),
                    );
                    evidence.extend(
                        Waveform {
                            variables,
                            run: &witness.run,
                            shown,
                            marked: &[],
                            time: None,
                        }
                        .lines(inside(area).width.into()),
                    );
                }
                Ok(_) => evidence.push(line(
                    format!("Allows no run that {} forbids.", session.label(rival)),
                    STRONG,
                )),
                Err(waiting) => evidence.push(line(waiting, FAINT)),
            }
            lines = if area.height < 16 {
                [evidence, lines]
            } else {
                [lines, evidence]
            }
            .concat();
        }
        canvas.text(
            pane,
            area,
            &format!(
                "{}: {}",
                session.label(id),
                session.exploration.cost_with_reach(id)
            ),
            &lines,
        );
    }
}

impl Tab for ChooseTab {
    fn name(&self) -> &'static str {
        "Choose"
    }

    fn about(&self) -> &'static str {
        "No solution here is better than another in every way, so the choice is yours. A family is the solutions in \
            which the same guarantees give way. Fair: the controller need not make an assumption fail. Conservative: nothing \
            changes while the old assumptions hold."
    }

    fn panes(&self, session: &Session) -> &'static [Pane] {
        if self.marked_pair(session).is_some() {
            &[MATRIX, ORDER, SOLUTION, RIVAL]
        } else {
            &[MATRIX, ORDER, SOLUTION]
        }
    }

    fn queries(&self, session: &Session) -> Vec<Query> {
        let witnesses = self
            .marked_pair(session)
            .into_iter()
            .flat_map(|[a, b]| [Query::Witness(a, b), Query::Witness(b, a)]);
        let shown = self
            .marked_pair(session)
            .map_or(vec![session.selected], Vec::from);
        let replays = shown
            .into_iter()
            .filter(|&id| self.is_replaying && session.view.statuses[id] == Status::Solution)
            .map(Query::Replay);
        replays
            .chain(witnesses)
            .chain(
                (!session.view.families.is_empty() && !session.is_running)
                    .then(|| Query::Order(session.view.solutions())),
            )
            .collect()
    }

    fn node_at(&self, pane: Pane, session: &Session, cursors: &Cursors) -> Option<NodeId> {
        self.selected_solution(session, cursors)
            .filter(|_| pane == MATRIX)
    }

    fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool {
        let Some(id) = self.selected_solution(session, cursors) else {
            return false;
        };
        match action {
            // The other tabs go on with the solution under the cursor.
            Action::Tab(_) => {
                session.selected = id;
                return false;
            }
            Action::Select => session.choose(id),
            Action::Prune => session.prune(id),
            Action::Fold => {
                let lost = session.exploration.gives_way(id);
                let family = session
                    .view
                    .families
                    .iter()
                    .position(|family| family.gives_way == lost);
                let _ = self.unfolded.remove(&lost) || self.unfolded.insert(lost);
                cursors.of(MATRIX).row = self
                    .matrix_rows(session)
                    .iter()
                    .position(|row| Some(row.1) == family)
                    .unwrap_or(0);
            }
            Action::Checkpoint => {
                let (marks, statuses) = (&mut self.marks, &session.view.statuses);
                let was_marked = marks.contains(&id);
                marks.retain(|&other| other != id && statuses[other] == Status::Solution);
                marks.extend((!was_marked).then_some(id));
                marks.drain(..marks.len().saturating_sub(2));
                let hint = [
                    "No solution is marked.",
                    "Mark one more solution with m to compare the two.",
                    "Side by side; m on either unmarks it.",
                ][marks.len()];
                session.say(hint);
            }
            Action::Replay => (self.is_replaying, session.selected) = (!self.is_replaying, id),
            Action::Ask => session.open(Popup::Question),
            Action::Preview => session.open(Popup::Preview(id)),
            Action::OrderBy => self.order = (self.order + 1) % ORDERS.len(),
            Action::ExportDot => {
                match self
                    .order(session)
                    .map(|(order, by)| Content::Text(order.to_dot(&session.exploration, by)))
                {
                    Ok(order) => session.open(Prompt::file(
                        session,
                        "Export the order to",
                        "order",
                        "dot",
                        order,
                    )),
                    Err(waiting) => session.say(waiting),
                }
            }
            Action::Write => offer_to_write(session, id),
            Action::Walk => session.commands.push_back(Request::Walk(Move::Start(id))),
            _ => return false,
        }
        true
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        self.follow_selection(session, canvas.cursors);
        let Some(selected) = self.selected_solution(session, canvas.cursors) else {
            let advice = if session.view.queue.is_empty() {
                "Tab 2 shows why; u undoes a decision."
            } else {
                "r runs the search, and Space takes one step."
            };
            return canvas.text(
                MATRIX,
                area,
                "Solutions",
                &[line(
                    format!("There is no solution to choose yet. {advice}"),
                    PLAIN,
                )],
            );
        };
        let [top, bottom] = Layout::vertical([Fill(9), Fill(10)]).areas(area);
        let [matrix, order] = Layout::horizontal([
            Fill(1),
            Length(if area.width >= WIDE {
                area.width * 2 / 5
            } else {
                area.width * 7 / 20
            }),
        ])
        .areas(top);
        self.draw_matrix(session, canvas, matrix);
        self.draw_order(session, canvas, order, selected);
        match self.marked_pair(session) {
            Some([a, b]) => {
                let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(bottom);
                self.draw_solution(session, canvas, SOLUTION, left, a, Some(b));
                self.draw_solution(session, canvas, RIVAL, right, b, Some(a));
            }
            None => self.draw_solution(session, canvas, SOLUTION, bottom, selected, None),
        }
    }
}
