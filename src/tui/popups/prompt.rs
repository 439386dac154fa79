//! Asking for a line of text, and writing the file that it names.

use std::path::{Path, PathBuf};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use itertools::Itertools;
use ratatui::layout::Rect;
use ratatui::text::Line;
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::{Popup, draw_window};
use crate::base::Error;
use crate::files;
use crate::record::{NodeId, Status};
use crate::saved::to_saved;
use crate::tui::canvas::Canvas;
use crate::tui::session::Session;
use crate::tui::theme::{BAD, FAINT, PLAIN, SELECTED, span};
use crate::tui::widgets::line;

// RENAME: FileContent
pub enum Content {
    Text(String),
    Solution(NodeId),
    Exploration,
}

/// A file that the person is asked to name. The name offered is `SPEC-suffix.extension`.
pub struct FileOffer {
    pub title: &'static str,
    pub suffix: &'static str,
    pub extension: &'static str,
    pub content: Content,
}

/// Opens a prompt for the name of a file, which is written when the person confirms it.
pub fn offer_file(session: &mut Session, offer: FileOffer) {
    session.open(Prompt::file(
        session,
        offer.title,
        offer.suffix,
        offer.extension,
        offer.content,
    ));
}

/// Opens a prompt for a line of text, which goes to the tab in sight.
pub fn ask_for_line(session: &mut Session, title: &str) {
    session.open(Prompt::line(title));
}

pub struct Prompt {
    /// What to write to the file that is named; with none, the text is for the tab.
    content: Option<Content>,
    title: String,
    input: Input,
    /// Whether the text is still the offered name, which typing replaces.
    is_offer: bool,
    /// Whether the person is being asked to replace the file.
    is_confirming: bool,
    complaint: Option<String>,
}

pub enum Typed {
    More,
    Done,
    Line(String),
}

/// Offers to write the chosen solution, or failing that, the one in sight.
pub fn offer_to_write(session: &mut Session, in_sight: NodeId) {
    let mut candidates = session
        .exploration
        .decisions()
        .chosen
        .into_iter()
        .chain([in_sight]);
    let Some(id) = candidates.find(|&id| session.view.statuses[id] == Status::Solution) else {
        return session.say("Choose a solution first: tab 4, then Enter.");
    };
    let title = format!("Write {} to", session.label(id));
    let stem = session.label(id).replace('S', "solution-");
    let offer = session
        .saving
        .free_path(&stem, session.exploration.problem.spec.extension());
    session.open(Prompt::window(
        &title,
        offer.to_string_lossy().into_owned(),
        Some(Content::Solution(id)),
    ));
}

/// The text of a line that is being edited, with its cursor.
pub fn entry(input: &Input, style: ratatui::style::Style) -> Line<'static> {
    let characters = || input.value().chars();
    let under = characters().nth(input.cursor()).unwrap_or(' ');
    Line::from(vec![
        span(characters().take(input.cursor()).collect::<String>(), style),
        span(under.to_string(), SELECTED),
        span(
            characters().skip(input.cursor() + 1).collect::<String>(),
            style,
        ),
    ])
}

impl Prompt {
    fn window(title: &str, offer: String, content: Option<Content>) -> Popup {
        let (title, is_offer) = (title.to_owned(), !offer.is_empty());
        Popup::Prompt(Self {
            content,
            title,
            input: offer.into(),
            is_offer,
            is_confirming: false,
            complaint: None,
        })
    }

    #[deprecated(note = "use popups::ask_for_line(session, title)")]
    pub fn line(title: &str) -> Popup {
        Self::window(title, String::new(), None)
    }

    /// Offers a free name made of the specification's, `suffix` and `extension`.
    #[deprecated(note = "use popups::offer_file(session, FileOffer { .. })")]
    pub fn file(
        session: &Session,
        title: &str,
        suffix: &str,
        extension: &str,
        content: Content,
    ) -> Popup {
        let stem = format!(
            "{}-{suffix}",
            files::stem_of(&session.exploration.problem.spec)
        );
        let known = session
            .saving
            .named
            .clone()
            .filter(|_| matches!(content, Content::Exploration));
        let offer = known.unwrap_or_else(|| session.saving.free_path(&stem, extension));
        Self::window(title, offer.to_string_lossy().into_owned(), Some(content))
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let advice = match &self.complaint {
            _ if self.is_confirming => line(
                "That file exists. y replaces it; any other key keeps it.",
                BAD,
            ),
            Some(complaint) => line(complaint, BAD),
            None if self.is_offer => line(
                "Enter accepts this name; or type another. Esc cancels.",
                FAINT,
            ),
            None => line("Enter confirms, Esc cancels.", FAINT),
        };
        let entry = entry(
            &self.input,
            if self.is_offer {
                PLAIN.underlined()
            } else {
                PLAIN
            },
        );
        draw_window(canvas, area, &self.title, &[entry, advice]);
    }

    pub fn type_key(&mut self, key: KeyEvent, session: &mut Session) -> Typed {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        let is_entered = key.code == KeyCode::Enter || is_control && key.code == KeyCode::Char('j');
        let was_confirming = std::mem::take(&mut self.is_confirming);
        match key.code {
            KeyCode::Char('y') if was_confirming => self.submit(session, true),
            _ if was_confirming => Typed::More,
            KeyCode::Esc => Typed::Done,
            KeyCode::Char('c') if is_control => Typed::Done,
            _ if is_entered && self.input.value().trim().is_empty() => Typed::Done,
            _ if is_entered => self.submit(session, false),
            code => {
                if std::mem::take(&mut self.is_offer)
                    && matches!(code, KeyCode::Char(_))
                    && !is_control
                {
                    self.input.reset();
                }
                self.input.handle_event(&crossterm::event::Event::Key(key));
                self.complaint = None;
                Typed::More
            }
        }
    }

    fn submit(&mut self, session: &mut Session, may_replace: bool) -> Typed {
        let text = self.input.value().trim();
        let Some(content) = &self.content else {
            return Typed::Line(text.to_owned());
        };
        let home = text.strip_prefix("~/").zip(std::env::home_dir());
        let path = session
            .saving
            .resolve(&home.map_or_else(|| PathBuf::from(text), |(rest, home)| home.join(rest)));
        let is_own =
            matches!(content, Content::Exploration) && session.saving.named.as_ref() == Some(&path);
        self.is_confirming = !may_replace && !is_own && path.is_file();
        if !self.is_confirming {
            let failure = write_content(session, content, &path, may_replace || is_own).err();
            self.complaint =
                failure.map(|error| format!("Nothing was written: {}.", error.message()));
        }
        if self.is_confirming || self.complaint.is_some() {
            Typed::More
        } else {
            Typed::Done
        }
    }
}

fn write_content(
    session: &mut Session,
    content: &Content,
    path: &Path,
    force: bool,
) -> Result<(), Error> {
    let (exploration, name) = (&session.exploration, path.to_string_lossy());
    let traces = exploration
        .problem
        .traces
        .iter()
        .map(|trace| PathBuf::from(&trace.name));
    let inputs = files::sources_of(&exploration.problem.spec)
        .into_iter()
        .chain(traces)
        .collect_vec();
    files::check_not_input(path, &inputs)?;
    match *content {
        Content::Text(ref text) => files::write(path, text, force)?,
        Content::Solution(id) => {
            let text = exploration
                .record
                .adaptation(id)
                .map_or("", |adaptation| &adaptation.text);
            files::write_solution(&exploration.problem.spec, text, path, force)?;
            if exploration.decisions().chosen != Some(id) {
                session.choose(id);
            }
        }
        Content::Exploration => {
            files::write(path, &to_saved(exploration), force)?;
            session.saving.adopt(path);
            session.say(format!(
                "Saved {name}. Later decisions are saved there too."
            ));
            return Ok(());
        }
    }
    session.say(format!("Wrote {name}."));
    Ok(())
}
