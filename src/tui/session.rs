//! What all tabs share: the exploration, the selected node, and the talk with the engine.

use std::cell::RefCell;
use std::collections::VecDeque;

use ratatui::text::Line;
use rustc_hash::FxHashMap;

use super::engine::{Query, Reply, Request};
use super::keys::Action;
use super::popups::Popup;
use super::saving::Saving;
use super::theme::{FAINT, PLAIN, glyph, span};
use crate::base::{Stop, counted};
use crate::oracle::Core;
use crate::record::{
    Completion, Decisions, Exploration, NodeId, ROOT, Record, Redundancy, Scenario, SearchView,
    Status,
};
use crate::search::Step;
use crate::weaken::Form;

/// What a tab asks of the explorer around it.
pub enum Intent {
    /// Show the tab with this name.
    Show(&'static str),
    Open(Popup),
}

/// What is known of a node's unrealisable core.
pub enum CoreLookup<'a> {
    Found(&'a Core),
    /// The engine has not supplied it. The words say so, and are shown in its place.
    Waiting(String),
    Absent,
}

pub struct Session {
    pub exploration: Exploration,
    pub view: SearchView,
    /// How many nodes have each of [`Status::ALL`].
    #[deprecated(note = "use Session::count(status)")]
    pub counts: [usize; 7],
    /// Goes up whenever the record or the decisions change.
    pub revision: usize,
    pub selected: NodeId,
    /// Whether the selection follows the search.
    // RENAME: follows_search
    pub follows: bool,
    /// What just happened, in one sentence.
    pub sentence: String,
    pub is_running: bool,
    pub saving: Saving,
    /// What the person has asked for and the engine has not yet begun.
    #[deprecated(note = "use Session::submit(request)")]
    pub commands: VecDeque<Request>,
    #[deprecated(note = "use Session::show_tab(name)")]
    pub intents: Vec<Intent>,
    pub replies: FxHashMap<Query, Result<Reply, Stop>>,
    /// Each takes parsing a solution, which a frame cannot afford.
    output_notes: RefCell<FxHashMap<NodeId, Option<String>>>,
}

impl Session {
    pub fn new(exploration: Exploration, saving: Saving, opening: String) -> Self {
        let mut session = Self {
            view: exploration.view(),
            counts: [0; 7],
            revision: 0,
            selected: exploration.decisions().chosen.unwrap_or(ROOT),
            follows: true,
            sentence: saving
                .earlier()
                .map_or(opening.clone(), |earlier| format!("{opening} {earlier}")),
            is_running: false,
            saving,
            commands: [Request::Open(exploration.clone().into())].into(),
            intents: Vec::new(),
            replies: FxHashMap::default(),
            output_notes: RefCell::default(),
            exploration,
        };
        session.refresh();
        session
    }

    pub fn new_outputs_note(&self, solution: NodeId) -> Option<String> {
        let mut notes = self.output_notes.borrow_mut();
        notes
            .entry(solution)
            .or_insert_with(|| self.exploration.new_outputs_note(solution))
            .clone()
    }

    /// Queues a request for the engine, after those that the person has already made.
    pub fn submit(&mut self, request: Request) {
        self.commands.push_back(request);
    }

    /// Asks the explorer to show the tab with this name.
    pub fn show_tab(&mut self, name: &'static str) {
        self.intents.push(Intent::Show(name));
    }

    /// How many nodes have `status`.
    pub fn count(&self, status: Status) -> usize {
        let position = Status::ALL.iter().position(|&other| other == status);
        position.map_or(0, |position| self.counts[position])
    }

    // RENAME: open_popup
    pub fn open(&mut self, popup: Popup) {
        self.intents.push(Intent::Open(popup));
    }

    /// Gives the engine this exploration again, after it has been at other work.
    pub fn reopen(&mut self) {
        self.commands = [Request::Open(self.exploration.clone().into())].into();
    }

    /// Makes this the session that the engine works for, with the priorities of `decided`.
    pub fn take_over(&mut self, decided: &Decisions) {
        let current = &mut self.exploration.history.current;
        (current.keep, current.prefer) = (decided.keep.clone(), decided.prefer.clone());
        self.reopen();
        self.refresh();
        self.say(match self.exploration.problem.options.form {
            Form::Tight => "Tight solutions excuse only what was seen. T switches back.",
            Form::Plain => {
                "Plain solutions excuse the fault, as widely as is free. T switches back."
            }
        });
    }

    /// Before any step is taken, turns from tight solutions to plain ones.
    pub fn turn_plain(&mut self) {
        let Some(plain) = self.exploration.in_other_form() else {
            return;
        };
        self.exploration = Exploration {
            history: self.exploration.history.clone(),
            ..plain
        };
        self.commands
            .push_front(Request::Open(self.exploration.clone().into()));
        self.refresh();
        self.say(
            "The tight exceptions would be long, so these are plain solutions; T switches. Space takes a step, r runs.",
        );
    }

    /// Works out again all that follows from the record and the decisions, so that drawing need not.
    pub fn refresh(&mut self) {
        self.view = self.exploration.view();
        self.counts = Status::ALL.map(|status| {
            self.view
                .statuses
                .iter()
                .filter(|other| **other == status)
                .count()
        });
        self.revision += 1;
    }

    pub fn say(&mut self, sentence: impl Into<String>) {
        self.sentence = sentence.into();
    }

    /// Makes a decision that can be undone. `words` name it, as in "prune #3".
    pub fn decide(&mut self, words: String, sentence: String, change: impl FnOnce(&mut Decisions)) {
        self.exploration.history.decide(words, change);
        self.after_decision(sentence);
    }

    pub fn after_decision(&mut self, sentence: String) {
        self.say(sentence);
        self.refresh();
        self.autosave();
    }

    /// The engine's answer, or words that stand in for it meanwhile.
    // RENAME: query_result
    pub fn reply(&self, query: &Query) -> Result<&Reply, String> {
        match self.replies.get(query) {
            Some(Ok(reply)) => Ok(reply),
            Some(Err(stop)) => Err(format!(
                "Not worked out: {stop}. Open the tab again to retry."
            )),
            None => Err("Working it out…".to_owned()),
        }
    }

    /// Takes the record after some steps, with the answered scenarios judged against its solutions.
    pub fn advance(&mut self, record: Record, scenarios: &[Scenario]) {
        self.exploration.record = record;
        for answer in &mut self.exploration.history.current.answers {
            let judged = scenarios
                .iter()
                .find(|scenario| scenario.run == answer.scenario.run);
            answer
                .scenario
                .allowed
                .extend(judged.iter().flat_map(|scenario| &scenario.allowed));
        }
        self.refresh();
    }

    pub fn after_step(&mut self, is_watched: bool, step: Option<Step>) {
        let is_over = self.view.next().is_none();
        self.is_running &= !is_over && step.as_ref().is_some_and(|step| step.stopped.is_none());
        let mut sentences: Vec<String> = step
            .iter()
            .map(|step| self.exploration.story(step.node))
            .collect();
        if let Some(step) = step.filter(|_| self.follows && is_watched) {
            let children = self.exploration.record.children(step.node);
            let solution = children
                .iter()
                .map(|child| child.0)
                .find(|&child| self.view.statuses[child] == Status::Solution);
            let first = children
                .first()
                .map(|child| child.0)
                .filter(|_| step.node == ROOT);
            self.selected = solution.or(first).unwrap_or(step.node);
        }
        sentences.extend(is_over.then(|| self.ending()).flatten());
        self.say(sentences.join(" "));
        self.autosave_progress();
    }

    /// What to do now that nothing is queued.
    fn ending(&self) -> Option<String> {
        let found = format!(
            "{} in {}",
            counted(self.counts[0], "solution"),
            counted(self.view.families.len(), "family")
        );
        Some(match self.view.completion {
            _ if self.view.refusal.is_some() => {
                "The kept guarantees cannot hold together: 3 shows the play, p changes them."
                    .to_owned()
            }
            _ if self.exploration.record.node(ROOT).redundant.is_some() => {
                return self
                    .exploration
                    .record
                    .node(ROOT)
                    .redundant
                    .as_ref()
                    .map(Redundancy::to_string)
                    .filter(|reason| *reason != self.sentence);
            }
            Completion::Stopped(_) => {
                "Select a node marked ? and press e to try it again.".to_owned()
            }
            Completion::MaxSolutions => {
                format!("Paused at {found}: press 4 to choose, or r to look for more.")
            }
            _ if self.view.families.is_empty() => {
                "No solution is left: u undoes a decision.".to_owned()
            }
            _ => format!("Done, with {found}: press 4 to choose."),
        })
    }

    /// Steps or runs. At the limit on solutions, asking for more raises it.
    pub fn go_on(&mut self, action: Action) {
        if self.view.completion == Completion::MaxSolutions && !self.is_running {
            let limit = &mut self.exploration.history.current.max_solutions;
            *limit = limit.saturating_mul(2).max(self.view.solutions().len() + 1);
            self.refresh();
        }
        self.is_running = action == Action::Run && !self.is_running;
        match action {
            Action::Step => self.commands.push_back(Request::Step),
            _ => self.say(if self.is_running {
                "Running; r pauses."
            } else {
                "Paused."
            }),
        }
    }

    /// `S1`, `S2`, ..: the numbers of the files that `adapt` would write.
    pub fn label(&self, id: NodeId) -> String {
        self.view
            .solutions()
            .iter()
            .position(|&other| other == id)
            .map_or(format!("#{id}"), |at| format!("S{}", at + 1))
    }

    pub fn choose(&mut self, id: NodeId) {
        self.selected = id;
        let words = format!(
            "{} ({})",
            self.label(id),
            self.exploration.cost_of(&self.exploration.gives_way(id))
        );
        self.decide(
            format!("choose {words}"),
            format!("Chose {words}. w writes it, and R a record of the decision."),
            |decisions| decisions.chosen = Some(id),
        );
    }

    pub fn prune(&mut self, id: NodeId) {
        match self.view.statuses[id] {
            _ if id == ROOT => self.say("The original cannot be pruned; select a node under it."),
            Status::Pruned if self.exploration.decisions().pruned.contains(&id) => {
                self.decide(
                    format!("restore #{id}"),
                    format!("Restored #{id}."),
                    |decisions| _ = decisions.pruned.remove(&id),
                );
            }
            Status::Pruned => self.say(format!("#{id} is cut off already.")),
            _ => self.decide(
                format!("prune #{id}"),
                format!("Pruned #{id}, with all that only it reaches. u undoes this."),
                |decisions| {
                    decisions.pruned.insert(id);
                },
            ),
        }
    }

    /// The glyph, number and title of a node, with the name of a solution and the text of a formula that has no name.
    pub fn node_line(&self, id: NodeId) -> Line<'static> {
        let style = if matches!(self.view.statuses[id], Status::Pruned | Status::Redundant) {
            FAINT
        } else {
            PLAIN
        };
        let name = if self.view.statuses[id] == Status::Solution {
            format!("{}: ", self.label(id))
        } else {
            String::new()
        };
        let title = self.exploration.title(id);
        let constraints = self.exploration.problem.spec.constraints();
        let changed = self.exploration.record.node(id).formulas.keys().copied();
        let texts = self.texts_of(changed.filter(|&index| {
            title
                .split([' ', ','])
                .any(|word| word == constraints[index].name)
        }));
        Line::from(vec![
            glyph(self.view.statuses[id]),
            span(format!(" #{id} {name}{title}"), style),
            span(texts, FAINT),
        ])
    }

    fn unnamed(&self, constraints: impl IntoIterator<Item = usize>) -> impl Iterator<Item = usize> {
        constraints
            .into_iter()
            .filter(|&index| self.exploration.problem.spec.constraints()[index].is_unnamed())
    }

    /// The formulas of those `constraints` whose names say nothing, to follow the names.
    // RENAME: unnamed_formulas
    pub fn texts_of(&self, constraints: impl IntoIterator<Item = usize>) -> String {
        self.unnamed(constraints)
            .map(|index| format!("  {}", self.exploration.original(index).formula))
            .collect()
    }

    /// The same, a line for each.
    pub fn glossary(&self, constraints: &[usize]) -> Vec<Line<'static>> {
        let name = |index: usize| &self.exploration.problem.spec.constraints()[index].name;
        let entry = |index| {
            Line::from(span(
                format!(
                    "  {} is {}",
                    name(index),
                    self.exploration.original(index).formula
                ),
                FAINT,
            ))
        };
        self.unnamed(constraints.iter().copied())
            .map(entry)
            .collect()
    }

    /// The question to ask about an unrealisable node whose core the search did not need.
    pub fn explanation_query(&self, id: NodeId) -> Option<Query> {
        let node = self.exploration.record.node(id);
        (node.is_realisable == Some(false) && node.core.is_none()).then_some(Query::Explain(id))
    }

    /// The core of an unrealisable node, from the record or else from the engine.
    pub fn look_up_core(&self, id: NodeId) -> CoreLookup<'_> {
        match self.core_of(id) {
            Some(Ok(core)) => CoreLookup::Found(core),
            Some(Err(placeholder)) => CoreLookup::Waiting(placeholder),
            None => CoreLookup::Absent,
        }
    }

    #[deprecated(note = "use Session::look_up_core, which gives a CoreLookup")]
    pub fn core_of(&self, id: NodeId) -> Option<Result<&Core, String>> {
        match self.explanation_query(id).map(|query| self.reply(&query)) {
            Some(Ok(Reply::Explain(core))) => core.as_ref().map(Ok),
            Some(Err(waiting)) => Some(Err(waiting)),
            _ => self.exploration.record.core_of(id).map(Ok),
        }
    }

    pub fn has_play(&self, id: NodeId) -> bool {
        let node = self.exploration.record.node(id);
        let has_foul = node
            .adaptation
            .as_ref()
            .is_some_and(|adaptation| adaptation.foul.is_some());
        self.view.statuses[id] != Status::Pruned && (node.is_realisable == Some(false) || has_foul)
    }
}
