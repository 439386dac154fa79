//! One exploration on the screen: its tabs and popups, and the actions that work on every tab.
//!
//! The explorer passes actions and the engine's responses on to the tabs and to the [`Session`],
//! which holds what they share. After each, its owner must call [`Explorer::update`].

use crossterm::event::KeyEvent;
use ratatui::layout::Rect;

use super::canvas::{Canvas, Cursors, Pane};
use super::engine::{EngineRequest, EngineResponse, Query, WalkCommand};
use super::keys::{Action, Scope};
use super::popups::{FileContent, FileOffer, Popup, PromptStatus, offer_file, offer_to_write};
use super::session::{Intent, Saving, Session};
use super::tabs::{ProblemTab, SearchTab, Tab, all_tabs};
use crate::base::counted;
use crate::record::Exploration;

pub struct Explorer {
    pub session: Session,
    pub tabs: Vec<Box<dyn Tab>>,
    /// The position in `tabs` of the one in sight.
    pub shown_tab: usize,
    /// The pane of the tab that last had the focus.
    focus: Pane,
    /// The open popups. The last is on top, and is the only one drawn.
    popups: Vec<Popup>,
    /// The revision of the session that the tabs are laid out for.
    laid_out_revision: usize,
}

impl Explorer {
    /// `notes` say how the exploration's files were read.
    pub fn new(exploration: Exploration, saving: Saving, notes: Vec<String>) -> Self {
        let steps = exploration.record.steps;
        let mut session = Session::new(exploration, saving, greeting(steps));
        if steps == 0 {
            session.show_tab(ProblemTab::NAME);
        } else {
            session.show_tab(SearchTab::NAME);
        }
        let mut explorer = Self {
            session,
            tabs: all_tabs(notes),
            // `update` sets the tab and the focus, and lays the tabs out.
            shown_tab: 0,
            focus: Pane::NOTE,
            popups: Vec::new(),
            laid_out_revision: 0,
        };
        explorer.update(&mut Cursors::default());
        explorer
    }

    /// The tab in sight.
    pub fn tab(&self) -> &dyn Tab {
        &*self.tabs[self.shown_tab]
    }

    /// Brings the tabs up to date with the session, and carries out their intents.
    pub fn update(&mut self, cursors: &mut Cursors) {
        if self.laid_out_revision != self.session.revision {
            self.laid_out_revision = self.session.revision;
            for tab in &mut self.tabs {
                tab.refresh(&self.session);
            }
        }
        for intent in self.session.take_intents() {
            match intent {
                Intent::ShowTab(name) => {
                    let position = self.tabs.iter().position(|tab| tab.name() == name);
                    self.show_tab_at(position.unwrap_or(0));
                }
                Intent::OpenPopup(popup) => {
                    cursors.get_mut(Pane::POPUP).row = 0;
                    self.popups.push(popup);
                }
            }
        }
    }

    fn show_tab_at(&mut self, position: usize) {
        self.shown_tab = position.min(self.tabs.len() - 1);
        self.focus = self.panes()[0];
        self.session.forget_stopped_queries();
    }

    /// What the engine should do next, if anything.
    pub fn take_next_request(&mut self) -> Option<EngineRequest> {
        let needed = self.needed_queries();
        self.session.take_next_request(needed)
    }

    /// The queries whose results are needed to draw what is in sight.
    fn needed_queries(&self) -> Vec<Query> {
        // There is nothing to ask about until the engine has opened and diagnosed the problem.
        if self.session.exploration.record.diagnosis.is_none() {
            return Vec::new();
        }
        match self.popups.last() {
            Some(Popup::Question) => vec![Query::Question(self.session.solutions_to_tell_apart())],
            _ => self.tab().queries(&self.session),
        }
    }

    /// Takes in the engine's `response` to `request`.
    pub fn receive(&mut self, request: EngineRequest, response: EngineResponse) {
        let is_search_in_sight = self.tab().name() == SearchTab::NAME;
        let session = &mut self.session;
        match response {
            EngineResponse::Progress {
                record,
                last_step,
                scenarios,
            } => {
                session.update_record(record, &scenarios);
                // Opening takes no step, so the greeting stays on the screen.
                if matches!(request, EngineRequest::Open(_)) {
                    return;
                }
                if let Some(step) = &last_step
                    && session.follows_search
                    && is_search_in_sight
                {
                    session.select_outcome_of_step(step.node);
                }
                session.after_step(last_step.as_ref());
            }
            EngineResponse::Computed { query, result } => {
                session.store_query_result(query, Ok(*result));
            }
            EngineResponse::Walked { view, refusal } => {
                if let Some(refusal) = refusal {
                    session.say(refusal);
                } else if let EngineRequest::Walk(command) = request {
                    for tab in &mut self.tabs {
                        tab.receive_walk(&view, &command, session);
                    }
                }
            }
            EngineResponse::Stopped(stop) => match request {
                EngineRequest::Ask(query) => session.store_query_result(query, Err(stop)),
                _ => session.say(format!("That was not finished: {stop}.")),
            },
            // Only the stress table asks for these.
            EngineResponse::OpenedForStress { .. } | EngineResponse::Stressed(_) => {}
        }
    }

    /// The active scopes of the key table, the innermost first.
    pub fn scopes(&self) -> Vec<Scope> {
        match self.popups.last() {
            Some(popup) => popup.scopes(),
            None => vec![self.tab().scope(), Scope::EXPLORER, Scope::EVERYWHERE],
        }
    }

    /// Whether no popup is open, and the tab is not in a mode with keys of its own, as the Plays
    /// tab is during a walk.
    pub fn is_at_top_level(&self) -> bool {
        let has_usual_keys = self.tab().scope() == Scope(self.tab().name());
        self.popups.is_empty() && has_usual_keys
    }

    /// Whether stepping and running are what the person most likely wants to do next.
    pub fn is_for_stepping(&self) -> bool {
        self.is_at_top_level() && [ProblemTab::NAME, SearchTab::NAME].contains(&self.tab().name())
    }

    fn panes(&self) -> &'static [Pane] {
        self.tab().panes(&self.session)
    }

    pub fn focused_pane(&self) -> Pane {
        if let Some(popup) = self.popups.last() {
            return popup.pane();
        }
        // The panes of a tab change with its mode, so the one that had the focus may be gone.
        let panes = self.panes();
        if panes.contains(&self.focus) {
            self.focus
        } else {
            panes[0]
        }
    }

    /// Gives `pane` the focus, if it belongs to the tab in sight.
    pub fn focus_on(&mut self, pane: Pane, cursors: &Cursors) {
        if self.panes().contains(&pane) {
            self.focus = pane;
            self.select_node_under_cursor(pane, cursors);
        }
    }

    /// Keeps the selection on the cursor of `pane`, if that lists nodes.
    pub fn select_node_under_cursor(&mut self, pane: Pane, cursors: &Cursors) {
        if let Some(node) = self.tab().node_at(pane, &self.session, cursors) {
            self.session.selected = node;
        }
    }

    pub fn has_prompt(&self) -> bool {
        matches!(self.popups.last(), Some(Popup::Prompt(_)))
    }

    pub fn type_into_prompt(&mut self, key: KeyEvent) {
        let Some(Popup::Prompt(prompt)) = self.popups.last_mut() else {
            return;
        };
        match prompt.type_key(key, &mut self.session) {
            PromptStatus::Open => return,
            PromptStatus::Entered(text) => {
                self.tabs[self.shown_tab].receive_text(text, &mut self.session)
            }
            PromptStatus::Closed => {}
        }
        self.popups.pop();
    }

    /// Offers `action` to the top popup, or else to the tab in sight. If that has no use for it,
    /// it moves the cursor or is one of the actions of every tab.
    pub fn act(&mut self, action: Action, cursors: &mut Cursors) {
        let pane = self.focused_pane();
        let is_handled = if self.popups.is_empty() {
            self.tabs[self.shown_tab].act(&mut self.session, action, cursors)
        } else {
            Popup::act_on_top(&mut self.popups, action, &mut self.session, cursors)
        };
        if is_handled {
            return;
        }
        let is_movement = cursors.try_move(pane, action);
        if is_movement {
            self.select_node_under_cursor(pane, cursors);
        } else {
            self.act_on_any_tab(action, cursors);
        }
    }

    fn act_on_any_tab(&mut self, action: Action, cursors: &Cursors) {
        let selected = self.session.selected;
        match action {
            Action::Step => {
                self.leave_problem_tab();
                self.session.request_step();
            }
            Action::Run => {
                self.leave_problem_tab();
                self.session.run_or_pause();
            }
            Action::Undo => self.session.undo(),
            Action::Redo => self.session.redo(),
            Action::NextPane => self.cycle_focus(1, cursors),
            Action::PreviousPane => self.cycle_focus(self.panes().len() - 1, cursors),
            Action::Priorities => self.session.open_popup(Popup::Priorities),
            Action::Walk => self
                .session
                .submit(EngineRequest::Walk(WalkCommand::Start(selected))),
            Action::Write => offer_to_write(&mut self.session, selected),
            Action::Save => self.offer_to_save(),
            Action::Report => self.offer_report(),
            Action::Tab(position) => self.show_tab_at(position),
            _ => {}
        }
    }

    /// The Problem tab shows nothing of the search, so a step turns from it to the Search tab.
    fn leave_problem_tab(&mut self) {
        if self.tab().name() == ProblemTab::NAME {
            self.session.show_tab(SearchTab::NAME);
        }
    }

    /// Moves the focus `distance` panes on, and round from the last to the first.
    fn cycle_focus(&mut self, distance: usize, cursors: &Cursors) {
        let panes = self.panes();
        let focused = self.focused_pane();
        let position = panes.iter().position(|&pane| pane == focused).unwrap_or(0);
        self.focus_on(panes[(position + distance) % panes.len()], cursors);
    }

    fn offer_to_save(&mut self) {
        let offer = FileOffer {
            title: "Save the exploration to",
            suffix: "exploration",
            extension: "json",
            content: FileContent::Exploration,
        };
        offer_file(&mut self.session, offer);
    }

    fn offer_report(&mut self) {
        let offer = FileOffer {
            title: "Write the record of the decision to",
            suffix: "decision",
            extension: "md",
            content: FileContent::Text(self.session.exploration.to_report()),
        };
        offer_file(&mut self.session, offer);
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        self.tabs[self.shown_tab].draw(&self.session, canvas, area);
        if let Some(popup) = self.popups.last() {
            popup.draw(&self.session, canvas, area);
        }
    }
}

fn greeting(steps_taken: usize) -> String {
    if steps_taken > 0 {
        return format!("Resumed after {}.", counted(steps_taken, "step"));
    }
    "This is what broke. Press Space to take the first step of the search, or r to run it all."
        .to_owned()
}
