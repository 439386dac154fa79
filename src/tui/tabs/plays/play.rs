//! One play: its waveform, and the explanation of the step under the cursor.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{MOMENT, WAVE};
use crate::base::listed;
use crate::game::{Ending, Play};
use crate::oracle::Core;
use crate::record::NodeId;
use crate::spec::{Variable, VariableId};
use crate::trace::UNKNOWN;
use crate::tui::canvas::Canvas;
use crate::tui::session::{CoreLookup, Session};
use crate::tui::theme::{GOOD, PLAIN, STRONG};
use crate::tui::widgets::waveform::{Waveform, inputs_first};
use crate::tui::widgets::{ending_lines, line, moment_lines};
use crate::weaken::CellPosition;

/// The play of a node, for one frame. It is the counter-play of an unrealisable node, or the play
/// that a solution loses if it must play fair.
pub struct PlayView<'a> {
    session: &'a Session,
    play: &'a Play,
    title: &'static str,
    /// The core that the play defeats, if it is a counter-play.
    core: Option<&'a Core>,
    /// The variables in sight; `None` for all.
    shown: Option<Vec<VariableId>>,
}

impl<'a> PlayView<'a> {
    /// The play of the node `id` with the variables that matter to it, or the words to show in its
    /// place.
    pub fn look_up(session: &'a Session, id: NodeId) -> Result<Self, String> {
        let foul_play = session.exploration.foul_play(id);
        let title = match foul_play {
            Some(_) => "If the system must play fair",
            None => "How the environment wins",
        };
        match (session.look_up_core(id), foul_play) {
            (CoreLookup::Found(core), _) => Ok(Self {
                session,
                play: &core.play,
                title,
                core: Some(core),
                shown: Some(core.variables.clone()),
            }),
            (_, Some(play)) => Ok(Self {
                session,
                play,
                title,
                core: None,
                shown: Some(play.relevant_variables().collect()),
            }),
            (CoreLookup::Waiting(placeholder), None) => Err(placeholder),
            (CoreLookup::Absent, None) => Err(String::new()),
        }
    }

    pub fn show_all_variables(&mut self) {
        self.shown = None;
    }

    pub fn draw(&self, canvas: &mut Canvas, wave_area: Rect, moment_area: Rect) {
        let last = self.last_step();
        let time = canvas.cursors.get_mut(WAVE).clamp_column(last);
        self.draw_waveform(canvas, wave_area, time);
        let title = format!("Step {time} of {last} (Left and Right move in time)");
        canvas.draw_text(MOMENT, moment_area, &title, &self.explanation(time));
    }

    fn variables(&self) -> &[Variable] {
        self.session.exploration.problem.spec.variables()
    }

    fn last_step(&self) -> usize {
        self.play.moments.len() - 1
    }

    fn draw_waveform(&self, canvas: &mut Canvas, area: Rect, time: usize) {
        let spec = &self.session.exploration.problem.spec;
        let run = self.play.to_trace();
        let last = self.last_step();
        // At a dead end the outputs have no value, and they are what is marked.
        let marked: Vec<CellPosition> = spec
            .variable_ids()
            .filter(|&id| run.step(last)[id] == UNKNOWN)
            .map(|variable| CellPosition {
                step: last,
                variable,
            })
            .collect();
        let mut title = self.title.to_owned();
        if let Some(shown) = &self.shown
            && shown.len() < spec.variables().len()
        {
            title += &format!(" ({} hidden)", spec.variables().len() - shown.len());
        }
        let waveform = Waveform {
            variables: spec.variables(),
            run: &run,
            shown: self.shown.as_deref(),
            marked: &marked,
            time: Some(time),
        };
        waveform.draw(canvas, WAVE, area, &title);
    }

    /// What holds in step `time`, and why each variable has its value there.
    fn explanation(&self, time: usize) -> Vec<Line<'static>> {
        let variables = self.variables();
        let moment = &self.play.moments[time];
        let mut lines = Vec::new();
        for sentence in self.play.forced_by_fair_play(variables) {
            lines.push(line(sentence, STRONG));
        }
        if time == self.last_step() {
            lines.extend(ending_lines(variables, &self.play.ending));
        }
        lines.push(line(self.what_holds(time), GOOD));
        if !moment.waiting.is_empty() {
            let text = format!("  Waiting to be met: {}.", listed(&moment.waiting));
            lines.push(line(text, PLAIN));
        }
        let rows = inputs_first(variables, self.shown.as_deref());
        lines.extend(moment_lines(variables, moment, &rows));
        if let Some(core) = self.core {
            lines.extend(self.session.glossary(&core.guarantees));
        }
        lines
    }

    fn what_holds(&self, time: usize) -> String {
        let ends_in_dead_end = matches!(self.play.ending, Ending::DeadEnd { .. });
        if ends_in_dead_end && time == self.last_step() {
            return "✓ The assumptions hold.".to_owned();
        }
        let guarantees = match self.core {
            Some(core) => self.session.exploration.listed_names(&core.guarantees),
            None => "the guarantees".to_owned(),
        };
        format!("✓ Unbroken in this step: the assumptions, {guarantees}.")
    }
}
