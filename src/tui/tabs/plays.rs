//! Tab 3: how the environment wins, step by step.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::walk::WalkState;
use super::{Tab, WIDE};
use crate::base::listed;
use crate::controller::WalkView;
use crate::game::Ending;
use crate::record::NodeId;
use crate::trace::UNKNOWN;
use crate::tui::canvas::{Canvas, Cursors, Pane};
use crate::tui::engine::{Move, Query, Request};
use crate::tui::keys::{Action, Scope};
use crate::tui::session::{Intent, Session};
use crate::tui::theme::{FAINT, GOOD, PLAIN, STRONG};
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{ending_lines, line, moment_lines};

const PLAY_LIST: Pane = Pane("play_list");
const WAVE: Pane = Pane("wave");
const MOMENT: Pane = Pane("moment");

#[derive(Default)]
pub struct PlaysTab {
    /// The nodes that have a play, in ascending order.
    nodes: Vec<NodeId>,
    shows_all: bool,
    /// The node whose play the step cursor is in.
    timed: Option<NodeId>,
    /// The game that the person is playing, which takes the place of the plays.
    walk: Option<WalkState>,
}

impl PlaysTab {
    pub const NAME: &str = "Plays";

    /// The selected node if it has a play; else the one that refutes the kept guarantees, or the first.
    fn shown_play(&self, session: &Session) -> Option<NodeId> {
        let nodes = &self.nodes;
        let refuted = session.view.refusal.and_then(|core| {
            nodes
                .iter()
                .find(|&&id| session.exploration.record.node(id).core == Some(core))
        });
        nodes
            .binary_search(&session.selected)
            .ok()
            .map(|place| &nodes[place])
            .or(refuted)
            .or(nodes.first())
            .copied()
    }
}

impl Tab for PlaysTab {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn about(&self) -> &'static str {
        "A counter-play shows how the environment, within its assumptions, defeats every controller. \
            If you doubt it, play the system yourself."
    }

    fn scope(&self) -> Scope {
        if self.walk.is_some() {
            WalkState::SCOPE
        } else {
            Scope(Self::NAME)
        }
    }

    fn panes(&self, _: &Session) -> &'static [Pane] {
        if self.walk.is_some() {
            WalkState::PANES
        } else {
            &[PLAY_LIST, WAVE, MOMENT]
        }
    }

    fn refresh(&mut self, session: &Session) {
        self.nodes = (0..session.exploration.record.len())
            .filter(|&id| session.has_play(id))
            .collect();
    }

    fn queries(&self, session: &Session) -> Vec<Query> {
        self.shown_play(session)
            .and_then(|node| session.explanation_query(node))
            .into_iter()
            .collect()
    }

    fn enter(&mut self, condition: String, session: &mut Session) {
        session
            .commands
            .push_back(Request::Walk(Move::Until(condition)));
    }

    fn walked(&mut self, view: &WalkView, step: &Move, session: &mut Session) {
        let started = if let Move::Start(node) = step {
            Some(*node)
        } else {
            None
        };
        session
            .intents
            .extend(started.map(|_| Intent::Show(Self::NAME)));
        let node = started.or(self.walk.as_ref().map(|walk| walk.node));
        self.walk = node.map(|node| WalkState::new(node, view.clone(), started.is_some(), session));
    }

    fn node_at(&self, pane: Pane, _: &Session, cursors: &Cursors) -> Option<NodeId> {
        self.nodes
            .get(cursors.get(pane).row)
            .copied()
            .filter(|_| pane == PLAY_LIST)
    }

    fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool {
        if let Some(walk) = &mut self.walk {
            if action != Action::Back {
                return walk.act(session, action, cursors);
            }
            self.walk = None;
            session.say("Stopped playing.");
            return true;
        }
        match action {
            Action::Left | Action::Right => return cursors.shift(WAVE, action),
            Action::Hide => self.shows_all ^= true,
            Action::Walk => session.commands.push_back(Request::Walk(Move::Start(
                self.shown_play(session).unwrap_or(session.selected),
            ))),
            _ => return false,
        }
        true
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        if let Some(walk) = &mut self.walk {
            return walk.draw(session, canvas, area);
        }
        let Some(id) = self.shown_play(session) else {
            let text = [
                "No counter-play yet.",
                "",
                "When a candidate is unrealisable, the environment has a way to win. This tab shows it step by step.",
                "Space takes a step of the search. Enter lets you play the selected node's game yourself.",
            ];
            return canvas.text(
                PLAY_LIST,
                area,
                "Plays",
                &text.map(|text| line(text, PLAIN)),
            );
        };
        if self.timed.replace(id) != Some(id) {
            canvas.cursors.of(WAVE).column = usize::MAX / 2;
        }
        let [list, wave, step] = if area.width >= WIDE {
            let [list, rest] = Layout::horizontal([Fill(1), Fill(2)]).areas(area);
            let [wave, step] = Layout::vertical([Fill(1), Fill(1)]).areas(rest);
            [list, wave, step]
        } else {
            let [top, step] = Layout::vertical([Fill(1), Fill(1)]).areas(area);
            let [list, wave] =
                Layout::horizontal([Length(area.width * 7 / 20), Fill(1)]).areas(top);
            [list, wave, step]
        };
        let (nodes, spec) = (&self.nodes, &session.exploration.problem.spec);
        canvas.cursors.of(PLAY_LIST).row = nodes.binary_search(&id).unwrap_or(0);
        canvas.list(PLAY_LIST, list, "Plays", &[], nodes.len(), |index| {
            session.node_line(nodes[index])
        });
        let foul = session
            .exploration
            .record
            .adaptation(id)
            .and_then(|adaptation| adaptation.foul.as_ref());
        let (play, matter, held) = match (session.core_of(id), foul) {
            (Some(Ok(core)), _) => (
                &core.play,
                core.variables.clone(),
                listed(spec.names(&core.guarantees)),
            ),
            (_, Some(foul)) => (foul, foul.steered().collect(), "the guarantees".to_owned()),
            (waiting, _) => {
                return canvas.text(
                    WAVE,
                    wave,
                    "Play",
                    &[line(
                        waiting.and_then(Result::err).unwrap_or_default(),
                        FAINT,
                    )],
                );
            }
        };
        let last = play.moments.len() - 1;
        let time = &mut canvas.cursors.of(WAVE).column;
        *time = (*time).min(last);
        let (time, run, variables) = (*time, play.run(), spec.variables());
        let marked: Vec<_> = (0..variables.len())
            .filter(|&index| run.step(last)[index] == UNKNOWN)
            .map(|index| (last, index))
            .collect();
        let waveform = Waveform {
            variables,
            run: &run,
            shown: Some(&matter[..]).filter(|_| !self.shows_all),
            marked: &marked,
            time: Some(time),
        };
        let hidden = variables.len() - waveform.row_variables().len();
        let title = if foul.is_some() {
            "If the system must play fair"
        } else {
            "How the environment wins"
        };
        waveform.draw(
            canvas,
            WAVE,
            wave,
            &if hidden > 0 {
                format!("{title} ({hidden} hidden)")
            } else {
                title.to_owned()
            },
        );

        let moment = &play.moments[time];
        let is_stuck = time == last && matches!(play.ending, Ending::DeadEnd { .. });
        let mut lines: Vec<Line> = play
            .forced_by_fair_play(variables)
            .iter()
            .map(|sentence| line(sentence, STRONG))
            .collect();
        lines.extend(if time == last {
            ending_lines(variables, &play.ending)
        } else {
            Vec::new()
        });
        lines.push(line(
            if is_stuck {
                "✓ The assumptions hold.".to_owned()
            } else {
                format!("✓ Unbroken in this step: the assumptions, {held}.")
            },
            GOOD,
        ));
        lines.extend((!moment.waiting.is_empty()).then(|| {
            line(
                format!("  Waiting to be met: {}.", listed(&moment.waiting)),
                PLAIN,
            )
        }));
        lines.extend(moment_lines(variables, moment, &waveform.row_variables()));
        lines.extend(
            session
                .core_of(id)
                .into_iter()
                .flatten()
                .flat_map(|core| session.glossary(&core.guarantees)),
        );
        canvas.text(
            MOMENT,
            step,
            &format!("Step {time} of {last} (Left and Right move in time)"),
            &lines,
        );
    }
}
