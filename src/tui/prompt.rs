//! Asking for a line of text, and writing the file that it names.

use std::path::{Path, PathBuf};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::canvas::{Canvas, Cursors};
use super::engine::{Move, Request};
use super::explorer::Explorer;
use super::popups::{Popup, draw_window};
use super::tabs::Tab;
use super::theme::{BAD, FAINT, PLAIN, SELECTED, span};
use super::widgets::line;
use crate::adapt::{NodeId, Status};
use crate::error::Error;
use crate::files;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Solution(NodeId),
    Save,
    Report,
    GraphDot,
    OrderDot,
    Walk,
    Find,
    RunUntil,
}

pub struct Prompt {
    purpose: Purpose,
    title: String,
    text: String,
    /// Whether `text` is still the offered name, which typing replaces.
    is_offer: bool,
    /// Whether the person is being asked to replace the file.
    is_confirming: bool,
    complaint: Option<String>,
}

impl Prompt {
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let entry = Line::from(vec![
            span(&self.text, if self.is_offer { PLAIN.underlined() } else { PLAIN }),
            span(" ", SELECTED),
        ]);
        let advice = match &self.complaint {
            _ if self.is_confirming => line("That file exists. y replaces it; any other key keeps it.", BAD),
            Some(complaint) => line(complaint, BAD),
            None if self.is_offer => line("Enter accepts this name; or type another. Esc cancels.", FAINT),
            None => line("Enter confirms, Esc cancels.", FAINT),
        };
        draw_window(canvas, area, &self.title, &[entry, advice]);
    }

    fn edit(&mut self, key: KeyEvent) {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match key.code {
            KeyCode::Char('u') if is_control => self.text.clear(),
            KeyCode::Backspace => drop(self.text.pop()),
            KeyCode::Char('h') if is_control => drop(self.text.pop()),
            KeyCode::Char(c) if !is_control && self.is_offer => self.text = c.to_string(),
            KeyCode::Char(c) if !is_control => self.text.push(c),
            _ => {}
        }
        (self.is_offer, self.complaint) = (false, None);
    }
}

impl Explorer {
    pub fn prompt(&mut self, purpose: Purpose) {
        let stem = files::stem_of(&self.exploration.problem.spec);
        let offer = |suffix: &str, extension: &str| {
            self.saving.free_path(&format!("{stem}-{suffix}"), extension).to_string_lossy().into_owned()
        };
        let (title, text) = match purpose {
            Purpose::Solution(id) => (format!("Write {} to", self.label(id)), offer("adapted", "spectra")),
            Purpose::Save => {
                let known = self.saving.named.as_ref().map(|path| path.to_string_lossy().into_owned());
                ("Save the exploration to".to_owned(), known.unwrap_or_else(|| offer("exploration", "json")))
            }
            Purpose::Report => ("Write the record of the decision to".to_owned(), offer("decision", "md")),
            Purpose::GraphDot => ("Export the graph to".to_owned(), offer("graph", "dot")),
            Purpose::OrderDot => ("Export the order to".to_owned(), offer("order", "dot")),
            Purpose::Walk => ("Save the walk to".to_owned(), offer("walk", "csv")),
            Purpose::Find => ("Find a node by text, status or number".to_owned(), String::new()),
            Purpose::RunUntil => ("Run until this expression holds".to_owned(), String::new()),
        };
        self.popups.push(Popup::Prompt(Prompt {
            purpose,
            title,
            is_offer: !text.is_empty(),
            text,
            is_confirming: false,
            complaint: None,
        }));
    }

    /// Offers to write the chosen solution, or failing that, the one in sight.
    pub fn offer_to_write(&mut self, cursors: &Cursors) {
        let in_sight = if self.tab == Tab::Choose { self.selected_solution(cursors) } else { Some(self.selected) };
        let mut candidates = self.exploration.decisions().chosen.into_iter().chain(in_sight);
        match candidates.find(|&id| self.outlook.statuses[id] == Status::Solution) {
            Some(id) => self.prompt(Purpose::Solution(id)),
            None => self.say("Choose a solution first: tab 4, then Enter."),
        }
    }

    /// Takes a key if a prompt is open.
    pub fn type_key(&mut self, key: KeyEvent) -> bool {
        let Some(Popup::Prompt(mut prompt)) = self.popups.pop_if(|popup| matches!(popup, Popup::Prompt(_))) else {
            return false;
        };
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        let is_entered = key.code == KeyCode::Enter || is_control && key.code == KeyCode::Char('j');
        let is_done = match key.code {
            _ if std::mem::take(&mut prompt.is_confirming) => {
                key.code == KeyCode::Char('y') && self.submit(&mut prompt, true)
            }
            KeyCode::Esc => true,
            KeyCode::Char('c') if is_control => true,
            _ if is_entered => prompt.text.trim().is_empty() || self.submit(&mut prompt, false),
            _ => {
                prompt.edit(key);
                false
            }
        };
        self.popups.extend((!is_done).then_some(Popup::Prompt(prompt)));
        true
    }

    /// False if the prompt must stay open.
    fn submit(&mut self, prompt: &mut Prompt, may_replace: bool) -> bool {
        let text = prompt.text.trim();
        let home = text.strip_prefix("~/").zip(std::env::home_dir());
        let path = self.saving.resolve(&home.map_or_else(|| PathBuf::from(text), |(rest, home)| home.join(rest)));
        let may_replace = may_replace || prompt.purpose == Purpose::Save && self.saving.named.as_ref() == Some(&path);
        match prompt.purpose {
            Purpose::Find => self.find(Some(text.to_owned()), false),
            Purpose::RunUntil => self.commands.push_back(Request::Walk(Move::Until(text.to_owned()))),
            _ if !may_replace && path.is_file() => prompt.is_confirming = true,
            purpose => {
                prompt.complaint = self
                    .write(purpose, &path, may_replace)
                    .err()
                    .map(|error| format!("Nothing was written: {}.", error.message()))
            }
        }
        !prompt.is_confirming && prompt.complaint.is_none()
    }

    fn write(&mut self, purpose: Purpose, path: &Path, force: bool) -> Result<(), Error> {
        let (exploration, name) = (&self.exploration, path.to_string_lossy());
        let text = match purpose {
            Purpose::Solution(id) => exploration.record.adaptation(id).map(|adaptation| adaptation.text.clone()),
            Purpose::Save => Some(exploration.to_json()),
            Purpose::Report => Some(exploration.to_report()),
            Purpose::GraphDot => Some(exploration.to_dot()),
            Purpose::OrderDot => self.order().ok().map(|(order, by)| order.to_dot(by)),
            _ => self
                .walk
                .as_ref()
                .and_then(|walk| walk.trace())
                .map(|trace| trace.to_csv(exploration.problem.spec.variables())),
        };
        let text = text.ok_or_else(|| Error::new("it is not worked out yet"))?;
        match purpose {
            Purpose::Solution(id) => {
                files::write_solution(&exploration.problem.spec, &text, path, force)?;
                if exploration.decisions().chosen != Some(id) {
                    self.choose(id);
                }
            }
            _ => files::write(path, &text, force)?,
        }
        if purpose == Purpose::Save {
            self.saving.adopt(path);
            self.say(format!("Saved {name}. Later decisions are saved there too."));
        } else {
            self.say(format!("Wrote {name}."));
        }
        Ok(())
    }
}
