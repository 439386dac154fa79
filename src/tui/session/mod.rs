//! What all tabs share: the exploration, the selected node, and the traffic with the engine.

mod by_example;
mod labels;
mod progress;
mod saving;

use std::cell::RefCell;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

pub use self::by_example::Acceptability;
pub use self::labels::mentions;
pub use self::saving::Saving;
use super::engine::{EngineRequest, Query, QueryResult};
use super::popups::Popup;
use crate::base::Stop;
use crate::oracle::Core;
use crate::record::{Decisions, Exploration, NodeId, ROOT, SearchView, Status};
use crate::weaken::Form;

/// What a tab asks of the explorer around it.
pub enum Intent {
    /// Show the tab with this name.
    ShowTab(&'static str),
    OpenPopup(Popup),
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
    status_counts: [usize; Status::ALL.len()],
    /// Goes up whenever the record or the decisions change.
    pub revision: usize,
    pub selected: NodeId,
    /// Whether the selection moves to each node that the search works on.
    pub follows_search: bool,
    /// What just happened. It is shown under the panes.
    pub sentence: String,
    /// Whether the search takes steps whenever the engine has nothing else to do.
    pub is_running: bool,
    pub saving: Saving,
    /// What the person has asked for and the engine has not yet begun.
    pending_requests: VecDeque<EngineRequest>,
    intents: Vec<Intent>,
    query_results: FxHashMap<Query, Result<QueryResult, Stop>>,
    /// A cache, because each note takes parsing a solution, which is too slow for a frame.
    new_outputs_notes: RefCell<FxHashMap<NodeId, Option<String>>>,
}

impl Session {
    pub fn new(exploration: Exploration, saving: Saving, greeting: String) -> Self {
        let mut sentence = greeting;
        if saving.has_earlier_autosave() {
            sentence += " A bare relent lists your earlier work on it.";
        }
        let mut session = Self {
            view: exploration.view(),
            status_counts: Default::default(),
            revision: 0,
            selected: exploration.decisions().chosen.unwrap_or(ROOT),
            follows_search: true,
            sentence,
            is_running: false,
            saving,
            pending_requests: VecDeque::new(),
            intents: Vec::new(),
            query_results: FxHashMap::default(),
            new_outputs_notes: RefCell::default(),
            exploration,
        };
        session.reopen_in_engine();
        session.refresh();
        session
    }

    /// Recomputes all that follows from the record and the decisions, so that drawing need not.
    fn refresh(&mut self) {
        self.view = self.exploration.view();
        let statuses = &self.view.statuses;
        self.status_counts =
            Status::ALL.map(|status| statuses.iter().filter(|&&other| other == status).count());
        self.revision += 1;
    }

    /// How many nodes have `status`.
    pub fn count(&self, status: Status) -> usize {
        let position = Status::ALL.iter().position(|&other| other == status);
        position.map_or(0, |position| self.status_counts[position])
    }

    pub fn say(&mut self, sentence: impl Into<String>) {
        self.sentence = sentence.into();
    }

    /// Whether a node is a solution under the current decisions, which may have pruned it.
    pub fn is_solution(&self, id: NodeId) -> bool {
        self.view.statuses[id] == Status::Solution
    }

    /// Whether the Plays tab has a counter-play or a foul to show for a node.
    pub fn has_play(&self, id: NodeId) -> bool {
        if self.view.statuses[id] == Status::Pruned {
            return false;
        }
        let node = self.exploration.record.node(id);
        let adaptation = node.adaptation.as_ref();
        let has_foul = adaptation.is_some_and(|adaptation| adaptation.foul.is_some());
        node.is_realisable == Some(false) || has_foul
    }
}

/// Intents for the explorer.
impl Session {
    /// Asks the explorer to show the tab with this name.
    pub fn show_tab(&mut self, name: &'static str) {
        self.intents.push(Intent::ShowTab(name));
    }

    pub fn open_popup(&mut self, popup: Popup) {
        self.intents.push(Intent::OpenPopup(popup));
    }

    pub fn take_intents(&mut self) -> Vec<Intent> {
        std::mem::take(&mut self.intents)
    }
}

/// Requests and queries for the engine.
impl Session {
    /// Queues a request for the engine, after those that the person has already made.
    pub fn submit(&mut self, request: EngineRequest) {
        self.pending_requests.push_back(request);
    }

    pub fn has_pending_requests(&self) -> bool {
        !self.pending_requests.is_empty()
    }

    /// What the engine should do next. The person's requests come first, then those of the
    /// `needed` queries that have no result yet, and then the running search.
    pub fn take_next_request(&mut self, needed: Vec<Query>) -> Option<EngineRequest> {
        if let Some(request) = self.pending_requests.pop_front() {
            return Some(request);
        }
        for query in needed {
            if !self.query_results.contains_key(&query) {
                return Some(EngineRequest::Ask(query));
            }
        }
        if self.is_running {
            return Some(EngineRequest::Run);
        }
        None
    }

    /// Pauses the search and drops the pending requests. One to open the exploration stays,
    /// because every later request depends on it.
    pub fn cancel_requests(&mut self) {
        self.is_running = false;
        self.pending_requests
            .retain(|request| matches!(request, EngineRequest::Open(_)));
    }

    /// Drops the pending requests, and gives this exploration to the engine, which may have been
    /// working on another.
    pub fn reopen_in_engine(&mut self) {
        self.pending_requests.clear();
        self.submit(self.open_request());
    }

    fn open_request(&self) -> EngineRequest {
        EngineRequest::Open(Box::new(self.exploration.clone()))
    }

    /// The result of a query, or words to show in its place while there is none.
    pub fn query_result(&self, query: &Query) -> Result<&QueryResult, String> {
        match self.query_results.get(query) {
            Some(Ok(result)) => Ok(result),
            Some(Err(stop)) => Err(format!(
                "Not worked out: {stop}. Open the tab again to retry."
            )),
            None => Err("Working it out…".to_owned()),
        }
    }

    pub fn store_query_result(&mut self, query: Query, result: Result<QueryResult, Stop>) {
        self.query_results.insert(query, result);
    }

    /// Lets the queries that a limit stopped be asked again.
    pub fn forget_stopped_queries(&mut self) {
        self.query_results.retain(|_, result| result.is_ok());
    }

    /// The query for the core of an unrealisable node, if the search did not compute one.
    pub fn explanation_query(&self, id: NodeId) -> Option<Query> {
        let node = self.exploration.record.node(id);
        if node.is_realisable == Some(false) && node.core.is_none() {
            Some(Query::Explain(id))
        } else {
            None
        }
    }

    /// The core of an unrealisable node, from the record or else from the engine.
    pub fn look_up_core(&self, id: NodeId) -> CoreLookup<'_> {
        let result = self
            .explanation_query(id)
            .map(|query| self.query_result(&query));
        let core = match result {
            Some(Err(placeholder)) => return CoreLookup::Waiting(placeholder),
            Some(Ok(QueryResult::Explain(core))) => core.as_ref(),
            _ => self.exploration.record.core_of(id),
        };
        core.map_or(CoreLookup::Absent, CoreLookup::Found)
    }
}

/// Decisions, each of which can be undone.
impl Session {
    /// Applies `change` to the decisions, and says `sentence`. The `description`, such as
    /// "prune #3", names the decision in the history.
    pub fn decide(
        &mut self,
        description: String,
        sentence: String,
        change: impl FnOnce(&mut Decisions),
    ) {
        self.exploration.history.decide(description, change);
        self.after_decision(sentence);
    }

    pub fn undo(&mut self) {
        match self.exploration.history.undo() {
            Some(description) => self.after_decision(format!("Undid: {description}. U redoes it.")),
            None => self.say("There is no decision to undo."),
        }
    }

    pub fn redo(&mut self) {
        match self.exploration.history.redo() {
            Some(description) => self.after_decision(format!("Redid: {description}.")),
            None => self.say("There is no decision to redo."),
        }
    }

    fn after_decision(&mut self, sentence: String) {
        self.say(sentence);
        self.refresh();
        self.autosave();
    }

    pub fn choose(&mut self, solution: NodeId) {
        self.selected = solution;
        let label = self.label(solution);
        let gives_way = self.exploration.gives_way(solution);
        let cost = self.exploration.cost_of(&gives_way);
        self.decide(
            format!("choose {label} ({cost})"),
            format!("Chose {label} ({cost}). w writes it, and R a record of the decision."),
            |decisions| decisions.chosen = Some(solution),
        );
    }

    /// Prunes a node, or restores it if the person pruned it before.
    pub fn prune(&mut self, id: NodeId) {
        let number = id.index();
        if id == ROOT {
            self.say("The original cannot be pruned; select a node under it.");
        } else if self.view.statuses[id] != Status::Pruned {
            self.decide(
                format!("prune #{number}"),
                format!("Pruned #{number}, with all that only it reaches. u undoes this."),
                |decisions| {
                    decisions.pruned.insert(id);
                },
            );
        } else if self.exploration.decisions().pruned.contains(&id) {
            self.decide(
                format!("restore #{number}"),
                format!("Restored #{number}."),
                |decisions| {
                    decisions.pruned.remove(&id);
                },
            );
        } else {
            self.say(format!("#{number} is cut off already."));
        }
    }
}

/// Switching between tight and plain solutions.
impl Session {
    /// Makes this the session that the engine works for, in place of that of the other form. It
    /// takes on the priorities of `other`.
    pub fn switch_from_other_form(&mut self, other: &Decisions) {
        let decisions = &mut self.exploration.history.current;
        decisions.keep = other.keep.clone();
        decisions.prefer = other.prefer.clone();
        self.reopen_in_engine();
        self.refresh();
        self.say(match self.exploration.problem.options.form {
            Form::Tight => "Tight solutions excuse only what was seen. T switches back.",
            Form::Plain => "Plain solutions expect the whole fault first. T switches back.",
        });
    }
}
