//! One exploration on the screen: its state, its talk with the engine, and the keys that work on every tab.

use std::collections::VecDeque;

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use super::canvas::{Canvas, Cursors, Pane};
use super::engine::{Move, Query, Reply, Request, Response};
use super::keys::{Action, Scope};
use super::popups::Popup;
use super::prompt::Purpose;
use super::saving::Saving;
use super::tabs::{ChooseView, PlaysView, ProblemView, SearchView, Tab, WalkState};
use crate::adapt::{Completion, Decisions, Exploration, NodeId, Outlook, ROOT, Status};
use crate::game::Stop;
use crate::text::counted;

pub struct Explorer {
    pub exploration: Exploration,
    pub outlook: Outlook,
    /// How many nodes have each of [`Status::ALL`].
    pub counts: [usize; 7],
    pub tab: Tab,
    pub focus: Pane,
    pub selected: NodeId,
    /// What just happened, in one sentence.
    pub sentence: String,
    pub is_running: bool,
    pub popups: Vec<Popup>,
    pub problem: ProblemView,
    pub search: SearchView,
    pub plays: PlaysView,
    pub choose: ChooseView,
    pub walk: Option<WalkState>,
    pub saving: Saving,
    /// What the person has asked for and the engine has not yet begun.
    pub commands: VecDeque<Request>,
    replies: FxHashMap<Query, Result<Reply, Stop>>,
}

impl Explorer {
    pub fn new(exploration: Exploration, saving: Saving, notes: Vec<String>) -> Self {
        let is_fresh = exploration.record.steps == 0;
        let tab = if is_fresh { Tab::Problem } else { Tab::Search };
        let opening = match is_fresh {
            true => {
                "This is what broke. Press Space to take the first step of the search, or r to run it all.".to_owned()
            }
            false => format!("Resumed after {}.", counted(exploration.record.steps, "step")),
        };
        let mut explorer = Self {
            outlook: exploration.outlook(),
            counts: [0; 7],
            tab,
            focus: tab.panes()[0],
            selected: exploration.decisions().chosen.unwrap_or(ROOT),
            sentence: saving.earlier().map_or(opening.clone(), |earlier| format!("{opening} {earlier}")),
            is_running: false,
            popups: Vec::new(),
            problem: ProblemView::new(notes),
            search: SearchView::default(),
            plays: PlaysView::default(),
            choose: ChooseView::default(),
            walk: None,
            saving,
            commands: [Request::Open(exploration.clone().into())].into(),
            replies: FxHashMap::default(),
            exploration,
        };
        explorer.refresh();
        explorer
    }

    /// Works out again all that follows from the record and the decisions, so that drawing need not.
    pub fn refresh(&mut self) {
        self.outlook = self.exploration.outlook();
        self.counts = Status::ALL.map(|status| self.outlook.statuses.iter().filter(|other| **other == status).count());
        self.lay_out_graph();
        self.list_plays();
    }

    pub fn say(&mut self, sentence: impl Into<String>) {
        self.sentence = sentence.into();
    }

    /// Makes a decision that can be undone. `words` name it, as in "prune #3".
    pub fn decide(&mut self, words: String, sentence: String, change: impl FnOnce(&mut Decisions)) {
        self.exploration.history.decide(words, change);
        self.after_decision(sentence);
    }

    fn after_decision(&mut self, sentence: String) {
        self.say(sentence);
        self.refresh();
        self.autosave();
    }

    /// The engine's answer, or words that stand in for it meanwhile.
    pub fn reply(&self, query: &Query) -> Result<&Reply, String> {
        match self.replies.get(query) {
            Some(Ok(reply)) => Ok(reply),
            Some(Err(stop)) => Err(format!("Not worked out: {stop}. Open the tab again to retry.")),
            None => Err("Working it out…".to_owned()),
        }
    }

    /// What the engine should do next: what was asked for, then what is in sight, then the search.
    pub fn next_request(&mut self) -> Option<Request> {
        let wanted = match (self.popups.last(), self.tab) {
            _ if self.exploration.record.diagnosis.is_none() => Vec::new(),
            (Some(Popup::Question), _) => vec![Query::Question(self.remaining())],
            (_, Tab::Problem) => vec![self.checklist_query()],
            (_, Tab::Search) if self.is_running => Vec::new(),
            (_, Tab::Search) => self.explanation_query(self.selected).into_iter().collect(),
            (_, Tab::Plays) => self.shown_play().and_then(|node| self.explanation_query(node)).into_iter().collect(),
            (_, Tab::Choose) => self.choose_queries(),
        };
        let unanswered = wanted.into_iter().find(|query| !self.replies.contains_key(query));
        self.commands.pop_front().or(unanswered.map(Request::Ask)).or(self.is_running.then_some(Request::Run))
    }

    pub fn receive(&mut self, request: Request, response: Response) {
        match (response, request) {
            (Response::Progress(record, step, scenarios), request) => {
                self.exploration.record = record;
                for answer in &mut self.exploration.history.current.answers {
                    let judged = scenarios.iter().find(|scenario| scenario.run == answer.scenario.run);
                    answer.scenario.allowed.extend(judged.iter().flat_map(|scenario| &scenario.allowed));
                }
                self.refresh();
                if !matches!(request, Request::Open(_)) {
                    self.after_step(step);
                }
            }
            (Response::Reply(query, reply), _) => drop(self.replies.insert(query, Ok(*reply))),
            (Response::Walk(view, complaint), request) => self.receive_walk(*view, complaint, &request),
            (Response::Stopped(stop), Request::Ask(query)) => drop(self.replies.insert(query, Err(stop))),
            (Response::Stopped(stop), _) => self.say(format!("That was not finished: {stop}.")),
            (Response::Survey(_) | Response::Stress(_), _) => {}
        }
    }

    fn after_step(&mut self, step: Option<crate::adapt::Step>) {
        let is_over = self.outlook.next().is_none();
        self.is_running &= !is_over && step.as_ref().is_some_and(|step| step.stopped.is_none());
        let mut sentences: Vec<String> = step.iter().map(|step| step.sentence.clone()).collect();
        if let Some(step) = step.filter(|_| self.search.follows && self.tab == Tab::Search) {
            let children = self.exploration.record.children(step.node);
            let solution =
                children.iter().map(|child| child.0).find(|&child| self.outlook.statuses[child] == Status::Solution);
            let first = children.first().map(|child| child.0).filter(|_| step.node == ROOT);
            self.select(solution.or(first).unwrap_or(step.node));
        }
        sentences.extend(is_over.then(|| self.ending()).flatten());
        self.say(sentences.join(" "));
        self.autosave_progress();
    }

    /// What to do now that nothing is queued.
    fn ending(&self) -> Option<String> {
        let found =
            format!("{} in {}", counted(self.counts[0], "solution"), counted(self.outlook.families.len(), "family"));
        Some(match self.outlook.completion {
            _ if self.outlook.refusal.is_some() => {
                "The kept guarantees cannot hold together: 3 shows the play, p changes them.".to_owned()
            }
            _ if self.exploration.record.node(ROOT).redundant.is_some() => {
                return self.exploration.record.node(ROOT).redundant.clone().filter(|reason| *reason != self.sentence);
            }
            Completion::Stopped(_) => "Select a node marked ? and press e to try it again.".to_owned(),
            Completion::MaxSolutions => format!("Paused at {found}: press 4 to choose, or r to look for more."),
            _ if self.outlook.families.is_empty() => "No solution is left: u undoes a decision.".to_owned(),
            _ => format!("Done, with {found}: press 4 to choose."),
        })
    }

    pub fn select(&mut self, node: NodeId) {
        self.selected = node;
        self.search.is_cursor_stale = true;
    }

    pub fn scopes(&self) -> Vec<Scope> {
        match self.popups.last() {
            Some(popup) => popup.scopes(),
            None if self.is_walking() => vec![Scope::Walk, Scope::Explorer, Scope::Everywhere],
            None => vec![self.tab.scope(), Scope::Explorer, Scope::Everywhere],
        }
    }

    pub fn is_walking(&self) -> bool {
        self.tab == Tab::Plays && self.walk.is_some()
    }

    pub fn panes(&self) -> &'static [Pane] {
        match self.tab {
            Tab::Plays if self.is_walking() => &[Pane::Walk, Pane::Moves],
            Tab::Choose if self.marked_pair().is_some() => &[Pane::Matrix, Pane::Order, Pane::Solution, Pane::Rival],
            tab => tab.panes(),
        }
    }

    pub fn focused(&self) -> Pane {
        self.popups
            .last()
            .map_or(if self.panes().contains(&self.focus) { self.focus } else { self.panes()[0] }, Popup::pane)
    }

    pub fn show(&mut self, tab: Tab) {
        (self.tab, self.focus) = (tab, tab.panes()[0]);
        self.replies.retain(|_, reply| reply.is_ok());
    }

    /// Steps or runs. At the limit on solutions, asking for more raises it.
    fn go_on(&mut self, action: Action) {
        if self.tab == Tab::Problem {
            self.show(Tab::Search);
        }
        if self.outlook.completion == Completion::MaxSolutions && !self.is_running {
            let limit = &mut self.exploration.history.current.max_solutions;
            *limit = limit.saturating_mul(2).max(self.outlook.solutions().len() + 1);
            self.refresh();
        }
        self.is_running = action == Action::Run && !self.is_running;
        match action {
            Action::Step => self.commands.push_back(Request::Step),
            _ => self.say(if self.is_running { "Running; r pauses." } else { "Paused." }),
        }
    }

    pub fn act(&mut self, action: Action, cursors: &mut Cursors) {
        let pane = self.focused();
        let is_handled = match self.tab {
            _ if !self.popups.is_empty() => self.act_on_popup(action, cursors),
            Tab::Problem => self.act_on_problem(action, cursors),
            Tab::Search => self.act_on_search(action),
            Tab::Plays if self.is_walking() => self.act_on_walk(action, cursors),
            Tab::Plays => self.act_on_plays(action, cursors),
            Tab::Choose => self.act_on_choose(action, cursors),
        };
        if is_handled {
            return;
        }
        if cursors.shift(pane, action) {
            return self.cursor_moved(pane, cursors);
        }
        match action {
            Action::Step | Action::Run => self.go_on(action),
            Action::Undo => match self.exploration.history.undo() {
                Some(words) => self.after_decision(format!("Undid: {words}. U redoes it.")),
                None => self.say("There is no decision to undo."),
            },
            Action::Redo => match self.exploration.history.redo() {
                Some(words) => self.after_decision(format!("Redid: {words}.")),
                None => self.say("There is no decision to redo."),
            },
            Action::NextPane | Action::PreviousPane => {
                let (panes, back) = (self.panes(), action == Action::PreviousPane);
                let at = panes.iter().position(|other| *other == pane).unwrap_or(0);
                self.focus = panes[(at + if back { panes.len() - 1 } else { 1 }) % panes.len()];
                self.cursor_moved(self.focus, cursors);
            }
            Action::Priorities => self.popups.push(Popup::Priorities),
            Action::Walk => self.commands.push_back(Request::Walk(Move::Start(self.selected))),
            Action::Write => self.offer_to_write(cursors),
            Action::Save => self.prompt(Purpose::Save),
            Action::Report => self.prompt(Purpose::Report),
            _ => Tab::ALL.into_iter().filter(|tab| tab.action() == action).for_each(|tab| self.show(tab)),
        }
    }

    /// Keeps the linked panes on the same node.
    pub fn cursor_moved(&mut self, pane: Pane, cursors: &mut Cursors) {
        let row = cursors.get(pane).row;
        let node = match pane {
            Pane::Queue => self.outlook.queue.get(row).copied(),
            Pane::Graph => self.search.rows.get(row).map(|row| row.node),
            Pane::PlayList => self.plays.nodes.get(row).copied(),
            Pane::Matrix => self.selected_solution(cursors),
            _ => None,
        };
        if let Some(node) = node.filter(|node| *node != self.selected) {
            self.select(node);
            [Pane::Node, Pane::Solution].into_iter().for_each(|detail| cursors.of(detail).row = 0);
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        match self.tab {
            Tab::Problem => self.draw_problem(canvas, area),
            Tab::Search => self.draw_search(canvas, area),
            Tab::Plays if self.is_walking() => self.draw_walk(canvas, area),
            Tab::Plays => self.draw_plays(canvas, area),
            Tab::Choose => self.draw_choose(canvas, area),
        }
        self.draw_popup(canvas, area);
    }
}
