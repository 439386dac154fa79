//! One exploration on the screen: its tabs and windows, and the keys that work on every tab.

use crossterm::event::KeyEvent;
use ratatui::layout::Rect;

use super::canvas::{Canvas, Cursors, Pane};
use super::engine::{Move, Query, Request, Response};
use super::keys::{Action, Scope};
use super::popups::{Content, Popup, Prompt, Typed, offer_to_write};
use super::saving::Saving;
use super::session::{Intent, Session};
use super::tabs::{ProblemTab, SearchTab, Tab, all_tabs};
use crate::base::counted;
use crate::record::Exploration;

pub struct Explorer {
    pub session: Session,
    pub tabs: Vec<Box<dyn Tab>>,
    /// The position of the tab in sight.
    // RENAME: shown_tab
    pub shown: usize,
    pub focus: Pane,
    pub popups: Vec<Popup>,
    /// The revision of the session that the tabs are laid out for.
    laid_out: usize,
}

impl Explorer {
    pub fn new(exploration: Exploration, saving: Saving, notes: Vec<String>) -> Self {
        let (first, opening) = match exploration.record.steps {
            0 => (
                ProblemTab::NAME,
                "This is what broke. Press Space to take the first step of the search, or r to run it all.".to_owned(),
            ),
            steps => (SearchTab::NAME, format!("Resumed after {}.", counted(steps, "step"))),
        };
        let mut session = Session::new(exploration, saving, opening);
        session.intents.push(Intent::Show(first));
        let mut explorer = Self {
            session,
            tabs: all_tabs(notes),
            shown: 0,
            focus: Pane::NOTE,
            popups: Vec::new(),
            laid_out: 0,
        };
        explorer.settle(&mut Cursors::default());
        explorer
    }

    pub fn tab(&self) -> &dyn Tab {
        &*self.tabs[self.shown]
    }

    /// Brings the tabs up to date with the session, and does what they have asked for.
    pub fn settle(&mut self, cursors: &mut Cursors) {
        if std::mem::replace(&mut self.laid_out, self.session.revision) != self.session.revision {
            self.tabs
                .iter_mut()
                .for_each(|tab| tab.refresh(&self.session));
        }
        for intent in std::mem::take(&mut self.session.intents) {
            match intent {
                Intent::Show(name) => self.show(
                    self.tabs
                        .iter()
                        .position(|tab| tab.name() == name)
                        .unwrap_or(0),
                ),
                Intent::Open(popup) => {
                    cursors.of(Pane::POPUP).row = 0;
                    self.popups.push(popup);
                }
            }
        }
    }

    /// What the engine should do next: what was asked for, then what is in sight, then the search.
    pub fn next_request(&mut self) -> Option<Request> {
        let wanted = match self.popups.last() {
            _ if self.session.exploration.record.diagnosis.is_none() => Vec::new(),
            Some(Popup::Question) => vec![Query::Question(self.session.remaining())],
            _ => self.tab().queries(&self.session),
        };
        let session = &mut self.session;
        let unanswered = wanted
            .into_iter()
            .find(|query| !session.replies.contains_key(query));
        session
            .commands
            .pop_front()
            .or(unanswered.map(Request::Ask))
            .or(session.is_running.then_some(Request::Run))
    }

    pub fn receive(&mut self, request: Request, response: Response) {
        let (is_watched, session) = (self.tab().name() == SearchTab::NAME, &mut self.session);
        match (response, request) {
            (Response::Progress(record, step, scenarios), request) => {
                session.advance(record, &scenarios);
                if !matches!(request, Request::Open(_)) {
                    session.after_step(is_watched, step);
                }
            }
            (Response::IsLong(true), _) => session.turn_plain(),
            (Response::Reply(query, reply), _) => drop(session.replies.insert(query, Ok(*reply))),
            (Response::Walk(_, Some(complaint)), _) => session.say(complaint),
            (Response::Walk(view, None), Request::Walk(step)) => self
                .tabs
                .iter_mut()
                .for_each(|tab| tab.walked(&view, &step, session)),
            (Response::Stopped(stop), Request::Ask(query)) => {
                drop(session.replies.insert(query, Err(stop)))
            }
            (Response::Stopped(stop), _) => session.say(format!("That was not finished: {stop}.")),
            _ => {}
        }
    }

    pub fn scopes(&self) -> Vec<Scope> {
        self.popups.last().map_or_else(
            || vec![self.tab().scope(), Scope::EXPLORER, Scope::EVERYWHERE],
            Popup::scopes,
        )
    }

    /// Whether a tab is in sight as it opens, with no window over it and no mode of its own.
    pub fn is_plain(&self) -> bool {
        self.popups.is_empty() && self.tab().scope() == Scope(self.tab().name())
    }

    /// Whether stepping and running are what the person is most likely to want.
    pub fn drives(&self) -> bool {
        self.is_plain() && [ProblemTab::NAME, SearchTab::NAME].contains(&self.tab().name())
    }

    pub fn panes(&self) -> &'static [Pane] {
        self.tab().panes(&self.session)
    }

    pub fn focused(&self) -> Pane {
        self.popups.last().map_or(
            if self.panes().contains(&self.focus) {
                self.focus
            } else {
                self.panes()[0]
            },
            Popup::pane,
        )
    }

    fn show(&mut self, position: usize) {
        self.shown = position.min(self.tabs.len() - 1);
        self.focus = self.panes()[0];
        self.session.replies.retain(|_, reply| reply.is_ok());
    }

    /// Takes a key if a prompt is open.
    pub fn type_key(&mut self, key: KeyEvent) -> bool {
        let Some(Popup::Prompt(prompt)) = self.popups.last_mut() else {
            return false;
        };
        match prompt.type_key(key, &mut self.session) {
            Typed::More => return true,
            Typed::Line(text) => self.tabs[self.shown].enter(text, &mut self.session),
            Typed::Done => {}
        }
        self.popups.pop();
        true
    }

    pub fn act(&mut self, action: Action, cursors: &mut Cursors) {
        let (pane, panes, tab) = (self.focused(), self.panes(), self.tab().name());
        let session = &mut self.session;
        let is_handled = match self.popups.is_empty() {
            true => self.tabs[self.shown].act(session, action, cursors),
            false => Popup::act(&mut self.popups, action, session, cursors),
        };
        match action {
            _ if is_handled => {}
            _ if cursors.shift(pane, action) => self.cursor_moved(pane, cursors),
            Action::Step | Action::Run => {
                session
                    .intents
                    .extend((tab == ProblemTab::NAME).then_some(Intent::Show(SearchTab::NAME)));
                session.go_on(action);
            }
            Action::Undo => match session.exploration.history.undo() {
                Some(words) => session.after_decision(format!("Undid: {words}. U redoes it.")),
                None => session.say("There is no decision to undo."),
            },
            Action::Redo => match session.exploration.history.redo() {
                Some(words) => session.after_decision(format!("Redid: {words}.")),
                None => session.say("There is no decision to redo."),
            },
            Action::NextPane | Action::PreviousPane => {
                let at = panes.iter().position(|other| *other == pane).unwrap_or(0);
                self.focus = panes[(at
                    + if action == Action::NextPane {
                        1
                    } else {
                        panes.len() - 1
                    })
                    % panes.len()];
                self.cursor_moved(self.focus, cursors);
            }
            Action::Priorities => session.open(Popup::Priorities),
            Action::Walk => session
                .commands
                .push_back(Request::Walk(Move::Start(session.selected))),
            Action::Write => offer_to_write(session, session.selected),
            Action::Save => session.open(Prompt::file(
                session,
                "Save the exploration to",
                "exploration",
                "json",
                Content::Exploration,
            )),
            Action::Report => {
                let report = Content::Text(session.exploration.to_report());
                session.open(Prompt::file(
                    session,
                    "Write the record of the decision to",
                    "decision",
                    "md",
                    report,
                ));
            }
            Action::Tab(position) => self.show(position),
            _ => {}
        }
    }

    /// Keeps the linked panes on the same node.
    pub fn cursor_moved(&mut self, pane: Pane, cursors: &Cursors) {
        self.session.selected = self
            .tab()
            .node_at(pane, &self.session, cursors)
            .unwrap_or(self.session.selected);
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        self.tabs[self.shown].draw(&self.session, canvas, area);
        self.popups
            .last()
            .into_iter()
            .for_each(|popup| popup.draw(&self.session, canvas, area));
    }
}
