//! Tab 4: the solutions, their order, and their differences.

use std::collections::BTreeSet;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::WIDE;
use crate::adapt::{NodeId, Order, OrderBy, ROOT, Status};
use crate::tui::canvas::{Canvas, Cursors, Pane, inside};
use crate::tui::engine::{Move, Query, Reply, Request};
use crate::tui::explorer::Explorer;
use crate::tui::keys::Action;
use crate::tui::popups::Popup;
use crate::tui::prompt::Purpose;
use crate::tui::theme::{ACCENT, BAD, FAINT, GOOD, KEYWORD, PLAIN, SELECTED, STRONG, span};
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{fit, formula, hasse, line, wrap};

const ORDERS: [(OrderBy, &str); 3] =
    [(OrderBy::Both, "Preference"), (OrderBy::Assumptions, "By assumptions"), (OrderBy::Guarantees, "By guarantees")];
/// The columns for a solution's marks and name, and for its two labels.
const NAME_WIDTH: usize = 12;
const LABELS_WIDTH: usize = 13;

#[derive(Default)]
pub struct ChooseView {
    /// The families whose variants are shown, by the guarantees that give way.
    unfolded: BTreeSet<Vec<usize>>,
    marks: Vec<NodeId>,
    order: usize,
}

impl Explorer {
    /// Each row's solution, and its family's position.
    fn matrix_rows(&self) -> Vec<(NodeId, usize)> {
        let families = self.outlook.families.iter().enumerate();
        let shown = |lost| if self.choose.unfolded.contains(lost) { usize::MAX } else { 1 };
        families
            .flat_map(|(family, (lost, members))| members.iter().take(shown(lost)).map(move |&id| (id, family)))
            .collect()
    }

    pub fn selected_solution(&self, cursors: &Cursors) -> Option<NodeId> {
        let rows = self.matrix_rows();
        rows.get(cursors.get(Pane::Matrix).row).or(rows.last()).map(|row| row.0)
    }

    /// Moves the cursor to a solution, unfolding its family if need be.
    pub fn point_at(&mut self, id: NodeId, cursors: &mut Cursors) {
        if self.matrix_rows().iter().all(|row| row.0 != id) {
            self.choose.unfolded.insert(self.exploration.gives_way(id));
        }
        cursors.of(Pane::Matrix).row = self.matrix_rows().iter().position(|row| row.0 == id).unwrap_or(0);
    }

    /// `S1`, `S2`, ..: the numbers of the files that `adapt` would write.
    pub fn label(&self, id: NodeId) -> String {
        self.outlook
            .solutions()
            .iter()
            .position(|&other| other == id)
            .map_or(format!("#{id}"), |at| format!("S{}", at + 1))
    }

    pub fn marked_pair(&self) -> Option<[NodeId; 2]> {
        let live: Vec<NodeId> =
            self.choose.marks.iter().copied().filter(|&id| self.outlook.statuses[id] == Status::Solution).collect();
        live.try_into().ok()
    }

    pub fn choose_queries(&self) -> Vec<Query> {
        let witnesses = self.marked_pair().into_iter().flat_map(|[a, b]| [Query::Witness(a, b), Query::Witness(b, a)]);
        witnesses
            .chain(
                (!self.outlook.families.is_empty() && !self.is_running).then(|| Query::Order(self.outlook.solutions())),
            )
            .collect()
    }

    pub fn order(&self) -> Result<(&Order, OrderBy), String> {
        match self.reply(&Query::Order(self.outlook.solutions())) {
            Ok(Reply::Order(order)) => Ok((order, ORDERS[self.choose.order].0)),
            _ if self.is_running => Err("It is drawn when the search pauses.".to_owned()),
            other => Err(other.err().unwrap_or_default()),
        }
    }

    pub fn choose(&mut self, id: NodeId) {
        let words = format!("{} ({})", self.label(id), self.exploration.cost_of(&self.exploration.gives_way(id)));
        self.decide(
            format!("choose {words}"),
            format!("Chose {words}. w writes it, and R a record of the decision."),
            |decisions| decisions.chosen = Some(id),
        );
    }

    pub fn act_on_choose(&mut self, action: Action, cursors: &mut Cursors) -> bool {
        let Some(id) = self.selected_solution(cursors) else { return false };
        match action {
            Action::Select => self.choose(id),
            Action::Prune => self.prune(id),
            Action::Fold => {
                let lost = self.exploration.gives_way(id);
                let family = self.outlook.families.iter().position(|family| family.0 == lost);
                let _ = self.choose.unfolded.remove(&lost) || self.choose.unfolded.insert(lost);
                cursors.of(Pane::Matrix).row =
                    self.matrix_rows().iter().position(|row| Some(row.1) == family).unwrap_or(0);
            }
            Action::Mark => {
                let (marks, statuses) = (&mut self.choose.marks, &self.outlook.statuses);
                let was_marked = marks.contains(&id);
                marks.retain(|&other| other != id && statuses[other] == Status::Solution);
                marks.extend((!was_marked).then_some(id));
                marks.drain(..marks.len().saturating_sub(2));
                let hint = [
                    "No solution is marked.",
                    "Mark one more solution with m to compare the two.",
                    "Side by side; m on either unmarks it.",
                ][marks.len()];
                self.say(hint);
            }
            Action::Ask => self.open(Popup::Question, cursors),
            Action::Preview => self.open(Popup::Preview(id), cursors),
            Action::OrderBy => self.choose.order = (self.choose.order + 1) % ORDERS.len(),
            Action::ExportDot => self.prompt(Purpose::OrderDot),
            Action::Walk => self.commands.push_back(Request::Walk(Move::Start(id))),
            _ => return false,
        }
        true
    }

    fn draw_matrix(&self, canvas: &mut Canvas, area: Rect) {
        let (rows, spec, decisions) =
            (self.matrix_rows(), &self.exploration.problem.spec, self.exploration.decisions());
        let mut guarantees: Vec<usize> = self
            .outlook
            .families
            .iter()
            .flat_map(|family| family.0.clone())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        let room = usize::from(inside(area).width).saturating_sub(NAME_WIDTH + LABELS_WIDTH);
        let share = room / guarantees.len().max(1);
        let longest = spec.names(&guarantees).iter().map(String::len).max().unwrap_or(0);
        // Where names do not fit, columns are numbered, and each row names those that it changes.
        let is_worded = share >= (longest + 1).clamp(9, 14);
        let width = if is_worded { share.min(longest.max(8) + 2) } else { 3 };
        let skipped = &mut canvas.cursors.of(Pane::Matrix).column;
        *skipped = (*skipped).min(guarantees.len().saturating_sub(room / width));
        let (skipped, total) = (*skipped, guarantees.len());
        guarantees = guarantees.into_iter().skip(skipped).take(room / width).collect();
        let heading = |(at, &index): (usize, &usize)| {
            fit(
                &if is_worded { spec.constraints()[index].name.clone() } else { (skipped + at + 1).to_string() },
                width - 1,
            ) + " "
        };
        let headings: String = guarantees.iter().enumerate().map(heading).collect();
        let header = [line(
            format!(
                "{}{headings}fair conserv.",
                fit(if skipped + guarantees.len() < total { "more: Right" } else { "" }, NAME_WIDTH)
            ),
            FAINT,
        )];
        let (remaining, title) =
            (self.agreeing(), if is_worded { "Solutions" } else { "Solutions (✓ kept, ~ weakened, ✗ dropped)" });
        canvas.list(Pane::Matrix, area, title, &header, rows.len(), |row| {
            let (id, (lost, members)) = (rows[row].0, &self.outlook.families[rows[row].1]);
            let fold = match members.len() - 1 {
                _ if members[0] != id => " ",
                0 => "",
                _ if self.choose.unfolded.contains(lost) => "▾",
                _ => "▸",
            };
            let more = if fold == "▸" { format!(" +{}", members.len() - 1) } else { String::new() };
            let mark = if decisions.chosen == Some(id) {
                "★"
            } else if self.choose.marks.contains(&id) {
                "m"
            } else {
                " "
            };
            let mut text = Line::from(vec![
                span(mark, GOOD),
                span(fit(&format!("{fold:1} {}{more}", self.label(id)), NAME_WIDTH - 1), STRONG),
            ]);
            for guarantee in &guarantees {
                let (word, sign, style) = match self.exploration.record.node(id).formulas.get(guarantee) {
                    None => ("kept", "✓", GOOD),
                    Some(left) if left.is_empty() => ("dropped", "✗", BAD),
                    Some(_) => ("weakened", "~", KEYWORD),
                };
                text.push_span(span(fit(if is_worded { word } else { sign }, width), style));
            }
            let labels =
                self.exploration.record.adaptation(id).map_or([false; 2], |a| [a.foul.is_none(), a.is_conservative]);
            text.extend(labels.map(|holds| if holds { span("yes  ", GOOD) } else { span("no   ", BAD) }));
            text.extend((!is_worded).then(|| span(format!("   {}", crate::text::listed(spec.names(lost))), FAINT)));
            if remaining.contains(&id) { text } else { text.patch_style(FAINT.crossed_out()) }
        });
    }

    fn draw_order(&self, canvas: &mut Canvas, area: Rect, selected: NodeId) {
        let (title, width) = (ORDERS[self.choose.order].1, usize::from(inside(area).width));
        let (order, by) = match self.order() {
            Ok(found) => found,
            Err(waiting) => return canvas.text(Pane::Order, area, title, &[line(waiting, FAINT)]),
        };
        let hasse = order.hasse(by);
        let label = |members: &Vec<usize>| {
            format!(
                "[{}]",
                members.iter().map(|&item| order.items[item].label.as_str()).collect::<Vec<_>>().join(" = ")
            )
        };
        let diagram = hasse::diagram(&hasse, &hasse.boxes.iter().map(label).collect::<Vec<_>>());
        let own = hasse
            .boxes
            .iter()
            .position(|members| members.iter().any(|&item| order.items[item].solution == Some(selected)));
        let (own_row, own_columns) = own.map_or((0, 0..0), |own| diagram.places[own].clone());
        let spare = diagram.rows[0].len().saturating_sub(width);
        let scroll = &mut canvas.cursors.of(Pane::Order).column;
        *scroll = (*scroll).min(spare);
        // A wide diagram follows the selection, unless the person is scrolling it.
        let first = if canvas.focus == Pane::Order {
            canvas.cursors.get(Pane::Order).column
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
            .filter(|item| item.solution.is_none())
            .map(|item| format!("{} is {}.", item.label, item.description));
        let legend = ["Higher is stronger. Boxes with no path down between them are incomparable.".to_owned()]
            .into_iter()
            .chain(references);
        rows.extend(wrap(&legend.map(|text| line(text, FAINT)).collect::<Vec<_>>(), width));
        canvas.rows(Pane::Order, area, title, &[], &rows);
    }

    /// A solution's changes, after a run that it allows and `rival` forbids.
    fn draw_solution(&self, canvas: &mut Canvas, pane: Pane, area: Rect, id: NodeId, rival: Option<NodeId>) {
        let mut lines: Vec<Line> = self
            .exploration
            .foul_warning(id)
            .into_iter()
            .map(|warning| line(format!("{warning} Tab 3 shows the play."), BAD))
            .collect();
        lines.extend(formula::changes(&self.exploration, ROOT, id));
        if let Some(rival) = rival {
            let mut evidence = Vec::new();
            match self.reply(&Query::Witness(id, rival)) {
                Ok(Reply::Witness(Some(witness))) => {
                    evidence.push(line(
                        format!("Allows this; {} forbids it ({}):", self.label(rival), witness.breaks),
                        STRONG,
                    ));
                    let (variables, shown) = (self.exploration.problem.spec.variables(), Some(&witness.variables[..]));
                    evidence.extend(
                        Waveform { variables, run: &witness.run, shown, marked: &[], time: None }
                            .lines(inside(area).width.into()),
                    );
                }
                Ok(_) => evidence.push(line(format!("Allows no run that {} forbids.", self.label(rival)), STRONG)),
                Err(waiting) => evidence.push(line(waiting, FAINT)),
            }
            lines = if area.height < 16 { [evidence, lines] } else { [lines, evidence] }.concat();
        }
        canvas.text(
            pane,
            area,
            &format!("{}: {}", self.label(id), self.exploration.cost_of(&self.exploration.gives_way(id))),
            &lines,
        );
    }

    pub fn draw_choose(&mut self, canvas: &mut Canvas, area: Rect) {
        let Some(selected) = self.selected_solution(canvas.cursors) else {
            let advice = if self.outlook.queue.is_empty() {
                "Tab 2 shows why; u undoes a decision."
            } else {
                "r runs the search, and Space takes one step."
            };
            return canvas.text(
                Pane::Matrix,
                area,
                "Solutions",
                &[line(format!("There is no solution to choose yet. {advice}"), PLAIN)],
            );
        };
        let [top, bottom] = Layout::vertical([Fill(9), Fill(10)]).areas(area);
        let [matrix, order] = Layout::horizontal([
            Fill(1),
            Length(if area.width >= WIDE { area.width * 2 / 5 } else { area.width * 7 / 20 }),
        ])
        .areas(top);
        self.draw_matrix(canvas, matrix);
        self.draw_order(canvas, order, selected);
        match self.marked_pair() {
            Some([a, b]) => {
                let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(bottom);
                self.draw_solution(canvas, Pane::Solution, left, a, Some(b));
                self.draw_solution(canvas, Pane::Rival, right, b, Some(a));
            }
            None => self.draw_solution(canvas, Pane::Solution, bottom, selected, None),
        }
    }
}
