//! Tab 3: how the environment wins, step by step.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::WIDE;
use crate::adapt::{Core, NodeId, Status};
use crate::game::{Cause, Ending, Moment, Play};
use crate::spectra::Variable;
use crate::text::listed;
use crate::trace::UNKNOWN;
use crate::tui::canvas::{Canvas, Cursors, Pane};
use crate::tui::engine::{Move, Query, Reply, Request};
use crate::tui::explorer::Explorer;
use crate::tui::keys::Action;
use crate::tui::theme::{BAD, FAINT, GOOD, PLAIN, STRONG, span};
use crate::tui::widgets::line;
use crate::tui::widgets::waveform::Waveform;

#[derive(Default)]
pub struct PlaysView {
    /// The nodes that have a play, in ascending order.
    pub nodes: Vec<NodeId>,
    shows_all: bool,
    /// The node whose play the step cursor is in.
    timed: Option<NodeId>,
}

/// Each player's goal in a step, and why each value is what it is.
pub fn moment_lines(variables: &[Variable], moment: &Moment, shown: &[usize]) -> Vec<Line<'static>> {
    let mut lines = vec![Line::from(vec![
        span("Environment's goal: ", STRONG),
        span(format!("{}.  ", moment.env_goal), PLAIN),
        span("System's goal: ", STRONG),
        span(format!("{}.", moment.sys_goal), PLAIN),
    ])];
    for &index in shown.iter().filter(|&&index| moment.values[index] != UNKNOWN) {
        let reason = match &moment.causes[index] {
            Cause::Free => "any value would do".to_owned(),
            Cause::Formula(name) => format!("forced by {name}"),
            Cause::Several => "forced by several formulas together".to_owned(),
            Cause::Strategy if variables[index].is_input => "the environment's strategy".to_owned(),
            Cause::Strategy => "the system's best choice".to_owned(),
            Cause::Chosen => "your choice".to_owned(),
        };
        let value = format!("  {}", variables[index].assignment(moment.values[index]));
        lines.push(Line::from(vec![span(value, PLAIN), span(format!(": {reason}"), FAINT)]));
    }
    lines
}

pub fn ending_lines(variables: &[Variable], ending: &Ending) -> Vec<Line<'static>> {
    match ending {
        Ending::Loop { start, starved } => {
            vec![line(format!("✗ From step {start} this repeats for ever, and {starved} is never met."), BAD)]
        }
        Ending::DeadEnd { replies, is_cut } => {
            let replies = replies.iter().map(|reply| {
                line(format!("  {}: breaks {}", reply.describe(variables, replies), listed(&reply.breaks)), PLAIN)
            });
            [line("✗ A dead end. Every reply breaks something:", BAD)]
                .into_iter()
                .chain(replies)
                .chain(is_cut.then(|| line("  and more", FAINT)))
                .collect()
        }
    }
}

impl Explorer {
    pub fn list_plays(&mut self) {
        let record = &self.exploration.record;
        let has_play = |&id: &NodeId| {
            record.node(id).is_realisable == Some(false) || record.adaptation(id).is_some_and(|a| a.foul.is_some())
        };
        self.plays.nodes =
            (0..record.len()).filter(|&id| self.outlook.statuses[id] != Status::Pruned).filter(has_play).collect();
    }

    /// The selected node if it has a play; else the one that refutes the kept guarantees, or the first.
    pub fn shown_play(&self) -> Option<NodeId> {
        let nodes = &self.plays.nodes;
        let refuted = self
            .outlook
            .refusal
            .and_then(|core| nodes.iter().find(|&&id| self.exploration.record.node(id).core == Some(core)));
        nodes.binary_search(&self.selected).ok().map(|place| &nodes[place]).or(refuted).or(nodes.first()).copied()
    }

    /// The question to ask about an unrealisable node whose core the search did not need.
    pub fn explanation_query(&self, id: NodeId) -> Option<Query> {
        let node = self.exploration.record.node(id);
        (node.is_realisable == Some(false) && node.core.is_none()).then_some(Query::Explain(id))
    }

    pub fn core_of(&self, id: NodeId) -> Option<Result<&Core, String>> {
        match self.explanation_query(id).map(|query| self.reply(&query)) {
            Some(Ok(Reply::Explain(core))) => core.as_ref().map(Ok),
            Some(Err(waiting)) => Some(Err(waiting)),
            _ => self.exploration.record.core_of(id).map(Ok),
        }
    }

    pub fn play_lines(&self, play: &Play, shown: Option<&[usize]>, width: usize) -> Vec<Line<'static>> {
        Waveform {
            variables: self.exploration.problem.spec.variables(),
            run: &play.run(),
            shown,
            marked: &[],
            time: None,
        }
        .lines(width)
    }

    pub fn act_on_plays(&mut self, action: Action, cursors: &mut Cursors) -> bool {
        match action {
            Action::Left | Action::Right => return cursors.shift(Pane::Wave, action),
            Action::Hide => self.plays.shows_all ^= true,
            Action::Walk => {
                self.commands.push_back(Request::Walk(Move::Start(self.shown_play().unwrap_or(self.selected))))
            }
            _ => return false,
        }
        true
    }

    pub fn draw_plays(&mut self, canvas: &mut Canvas, area: Rect) {
        let Some(id) = self.shown_play() else {
            let text = [
                "No counter-play yet.",
                "",
                "When a candidate is unrealisable, the environment has a way to win. This tab shows it step by step.",
                "Space takes a step of the search. Enter lets you play the selected node's game yourself.",
            ];
            return canvas.text(Pane::PlayList, area, "Plays", &text.map(|text| line(text, PLAIN)));
        };
        if self.plays.timed.replace(id) != Some(id) {
            canvas.cursors.of(Pane::Wave).column = usize::MAX / 2;
        }
        let [list, wave, step] = if area.width >= WIDE {
            let [list, rest] = Layout::horizontal([Fill(1), Fill(2)]).areas(area);
            let [wave, step] = Layout::vertical([Fill(1), Fill(1)]).areas(rest);
            [list, wave, step]
        } else {
            let [top, step] = Layout::vertical([Fill(1), Fill(1)]).areas(area);
            let [list, wave] = Layout::horizontal([Length(area.width * 7 / 20), Fill(1)]).areas(top);
            [list, wave, step]
        };
        let (nodes, spec) = (&self.plays.nodes, &self.exploration.problem.spec);
        canvas.cursors.of(Pane::PlayList).row = nodes.binary_search(&id).unwrap_or(0);
        canvas.list(Pane::PlayList, list, "Plays", &[], nodes.len(), |index| self.node_line(nodes[index]));
        let foul = self.exploration.record.adaptation(id).and_then(|adaptation| adaptation.foul.as_ref());
        let (play, matter, held) = match (self.core_of(id), foul) {
            (Some(Ok(core)), _) => (&core.play, core.variables.clone(), listed(spec.names(&core.guarantees))),
            (_, Some(foul)) => (foul, foul.steered().collect(), "the guarantees".to_owned()),
            (waiting, _) => {
                return canvas.text(
                    Pane::Wave,
                    wave,
                    "Play",
                    &[line(waiting.and_then(Result::err).unwrap_or_default(), FAINT)],
                );
            }
        };
        let last = play.moments.len() - 1;
        let time = &mut canvas.cursors.of(Pane::Wave).column;
        *time = (*time).min(last);
        let (time, run, variables) = (*time, play.run(), spec.variables());
        let marked: Vec<_> =
            (0..variables.len()).filter(|&index| run.step(last)[index] == UNKNOWN).map(|index| (last, index)).collect();
        let waveform = Waveform {
            variables,
            run: &run,
            shown: Some(&matter[..]).filter(|_| !self.plays.shows_all),
            marked: &marked,
            time: Some(time),
        };
        let hidden = variables.len() - waveform.order().len();
        let title = if foul.is_some() { "If the system must play fair" } else { "How the environment wins" };
        waveform.draw(
            canvas,
            Pane::Wave,
            wave,
            &if hidden > 0 { format!("{title} ({hidden} hidden)") } else { title.to_owned() },
        );

        let moment = &play.moments[time];
        let is_stuck = time == last && matches!(play.ending, Ending::DeadEnd { .. });
        let mut lines: Vec<Line> = play.temptations(variables).iter().map(|sentence| line(sentence, STRONG)).collect();
        lines.extend(if time == last { ending_lines(variables, &play.ending) } else { Vec::new() });
        lines.push(line(
            if is_stuck {
                "✓ The assumptions hold.".to_owned()
            } else {
                format!("✓ Unbroken in this step: the assumptions, {held}.")
            },
            GOOD,
        ));
        lines.extend(
            (!moment.waiting.is_empty())
                .then(|| line(format!("  Waiting to be met: {}.", listed(&moment.waiting)), PLAIN)),
        );
        lines.extend(moment_lines(variables, moment, &waveform.order()));
        canvas.text(Pane::Moment, step, &format!("Step {time} of {last} (Left and Right move in time)"), &lines);
    }
}
