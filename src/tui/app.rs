//! The whole screen as a value: events go in, frames and jobs for the engine come out. It touches no terminal.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position};

use super::canvas::{Canvas, Cursors, Pane, Target, Targets};
use super::engine::{Job, Request, Response};
use super::explorer::Explorer;
use super::keys::{Action, Scope};
use super::popups::draw_window;
use super::saving::Saving;
use super::start::{Menu, StressTable};
use super::theme::{Display, PLAIN};
use super::widgets::{line, wrap};
use super::{Settings, Start, chrome, keys};
use crate::analysis::Stress;
use crate::base::Budget;
use crate::files;
use crate::record::Exploration;
use crate::weaken::Form;

const SMALLEST: (u16, u16) = (60, 16);
/// Work that lasts longer than this is announced.
const PATIENCE: Duration = Duration::from_millis(300);

/// The job that the engine is at.
struct Flight {
    request: Request,
    budget: Budget,
    since: Instant,
    /// False once it has been interrupted to make way for something else.
    is_wanted: bool,
}

pub struct App {
    display: Display,
    settings: Settings,
    /// Where files with relative names go.
    folder: PathBuf,
    menu: Option<(Menu, Cursors)>,
    pub(super) explorer: Option<Explorer>,
    /// The same problem in the other form, once the person has switched.
    twin: Option<Explorer>,
    cursors: Cursors,
    targets: Targets,
    flight: Option<Flight>,
    shows_help: bool,
    message: Option<String>,
    /// What to print once the terminal is restored.
    farewells: Vec<String>,
    pub has_quit: bool,
}

impl App {
    pub fn new(start: Start, display: Display, settings: Settings, folder: PathBuf) -> Self {
        let (cursors, targets, farewells) = Default::default();
        let mut app = Self {
            display,
            settings,
            twin: None,
            folder,
            menu: None,
            explorer: None,
            cursors,
            targets,
            flight: None,
            shows_help: false,
            message: None,
            farewells,
            has_quit: false,
        };
        match start {
            Start::Examples => app.menu = Some((Menu::Examples, Cursors::default())),
            Start::New(exploration, _) if exploration.problem.traces.is_empty() => {
                app.menu =
                    Some((Menu::Stress(StressTable::new((*exploration.problem).clone()).into()), Cursors::default()));
            }
            Start::New(exploration, notes) => app.open(*exploration, None, notes),
            Start::Saved(exploration, path) => app.open(*exploration, Some(path), Vec::new()),
        }
        app
    }

    fn open(&mut self, exploration: Exploration, resumed: Option<PathBuf>, notes: Vec<String>) {
        self.interrupt();
        let saving = Saving::new(self.folder.clone(), files::stem_of(&exploration.problem.spec), resumed);
        let is_fresh = exploration.record.steps == 0 && exploration.history.done.is_empty();
        let is_tight = exploration.problem.goes_beyond_paper() && exploration.problem.options.form == Form::Tight;
        let mut explorer = Explorer::new(exploration, saving, notes);
        explorer
            .session
            .commands
            .extend((self.settings.may_pick_form && is_fresh && is_tight).then_some(Request::Measure));
        (self.explorer, self.cursors) = (Some(explorer), Cursors::default());
    }

    /// Turns to the same problem in the other form, with the same priorities. Each form keeps its own search.
    fn switch_form(&mut self) {
        let Some(explorer) = &mut self.explorer else { return };
        let Some(other) = explorer.session.exploration.in_other_form() else {
            return explorer.session.say("Only the guided method has two forms.");
        };
        let (left, decided) = (self.explorer.take(), other.decisions().clone());
        self.interrupt();
        match self.twin.take() {
            Some(twin) => (self.explorer, self.cursors) = (Some(twin), Cursors::default()),
            None => self.open(other, None, Vec::new()),
        }
        self.twin = left;
        self.explorer.iter_mut().for_each(|explorer| explorer.session.take_over(&decided));
    }

    fn interrupt(&mut self) {
        if let Some(flight) = &mut self.flight {
            flight.budget.cancel();
            flight.is_wanted = false;
        }
    }

    /// Stops the engine and saves. Gives what the person should be told afterwards.
    pub fn close(&mut self) -> &[String] {
        self.interrupt();
        let explorers = [self.twin.take(), self.explorer.take()].into_iter().flatten();
        self.farewells.extend(explorers.filter_map(|mut explorer| explorer.session.close()));
        &self.farewells
    }

    pub fn is_busy(&self) -> bool {
        self.flight.is_some()
    }

    /// The next job, if the engine is free and there is one.
    pub fn next_job(&mut self) -> Option<Job> {
        let request = match (&mut self.explorer, &self.menu) {
            _ if self.flight.is_some() => None,
            (Some(explorer), _) => explorer.next_request(),
            (None, Some((Menu::Stress(table), _))) => table.next_request(),
            _ => None,
        }?;
        let budget = (self.settings.limits)(Budget::default());
        self.flight =
            Some(Flight { request: request.clone(), budget: budget.clone(), since: Instant::now(), is_wanted: true });
        Some(Job {
            request,
            decisions: self.explorer.as_ref().map(|explorer| explorer.session.exploration.decisions().clone()),
            budget,
        })
    }

    pub fn receive(&mut self, response: Response) {
        let Some(Flight { request, is_wanted, .. }) = self.flight.take() else { return };
        match (&mut self.explorer, &mut self.menu, response) {
            _ if !is_wanted => {}
            (Some(explorer), _, response) => {
                explorer.receive(request, response);
                explorer.settle(&mut self.cursors);
            }
            (None, Some((Menu::Stress(table), _)), response) => match (response, request) {
                (Response::Survey(false), _) => {
                    let exploration = Exploration::new(table.problem.clone());
                    self.menu = None;
                    exploration.into_iter().for_each(|exploration| self.open(exploration, None, Vec::new()));
                }
                (Response::Stress(stress), _) => table.add(stress),
                (Response::Stopped(stop), Request::Stress(_)) => table.add(Stress::Unknown(stop)),
                _ => table.is_surveyed = true,
            },
            _ => {}
        }
    }

    fn screen_scopes(&self) -> Vec<Scope> {
        self.explorer.as_ref().map_or(vec![Scope::START, Scope::EVERYWHERE], Explorer::scopes)
    }

    fn scopes(&self) -> Vec<Scope> {
        if self.shows_help { vec![Scope::POPUP, Scope::EVERYWHERE] } else { self.screen_scopes() }
    }

    fn focus(&self) -> Pane {
        if self.shows_help { Pane::POPUP } else { self.explorer.as_ref().map_or(Pane::START, Explorer::focused) }
    }

    fn cursors(&mut self) -> &mut Cursors {
        match (&self.explorer, &mut self.menu) {
            (None, Some((_, cursors))) => cursors,
            _ => &mut self.cursors,
        }
    }

    pub fn handle(&mut self, event: &Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                let is_typed = self.explorer.as_mut().is_some_and(|explorer| explorer.type_key(*key));
                let action = if is_typed { None } else { keys::action(&self.scopes(), *key) };
                action.into_iter().for_each(|action| self.act(action));
            }
            Event::Mouse(mouse) => self.point(*mouse),
            _ => {}
        }
        self.explorer.iter_mut().for_each(|explorer| explorer.settle(&mut self.cursors));
        // What the person asks for goes before what a view would merely like to know.
        let is_asking = matches!(&self.flight, Some(Flight { request: Request::Ask(_), .. }));
        if is_asking && self.explorer.as_ref().is_some_and(|explorer| !explorer.session.commands.is_empty()) {
            self.interrupt();
        }
    }

    fn point(&mut self, mouse: MouseEvent) {
        let (focus, target) = (self.focus(), self.targets.at(Position::new(mouse.column, mouse.row)));
        let is_modal = matches!(focus, Pane::POPUP | Pane::PRIORITIES);
        let pane = match (target, mouse.kind) {
            (Some(Target::Action(action)), MouseEventKind::Down(MouseButton::Left))
                if keys::in_scopes(&self.scopes()).any(|binding| {
                    binding.action == if let Action::Tab(_) = action { Action::TabByNumber } else { action }
                }) =>
            {
                return self.act(action);
            }
            (Some(Target::Pane(pane) | Target::Row(pane, _) | Target::Column(pane, _)), _)
                if !is_modal || pane == focus =>
            {
                pane
            }
            _ => return,
        };
        match (mouse.kind, target) {
            (MouseEventKind::ScrollUp, _) => drop(self.cursors().shift(pane, Action::Up)),
            (MouseEventKind::ScrollDown, _) => drop(self.cursors().shift(pane, Action::Down)),
            (MouseEventKind::Down(MouseButton::Left), Some(Target::Row(_, row))) => self.cursors().of(pane).row = row,
            (MouseEventKind::Down(MouseButton::Left), Some(Target::Column(_, column))) => {
                self.cursors().of(pane).column = column
            }
            (MouseEventKind::Down(MouseButton::Left), _) => {}
            _ => return,
        }
        if let Some(explorer) = self.explorer.as_mut().filter(|explorer| explorer.panes().contains(&pane)) {
            explorer.focus = pane;
            explorer.cursor_moved(pane, &self.cursors);
        }
    }

    fn act(&mut self, action: Action) {
        self.message = None;
        let (focus, is_plain) = (self.focus(), self.explorer.as_ref().is_some_and(Explorer::is_plain));
        match (action, &mut self.explorer, &mut self.menu) {
            (Action::Quit, ..) => self.has_quit = true,
            (Action::Help, ..) => (self.shows_help, self.cursors().of(Pane::POPUP).row) = (true, 0),
            (Action::Back, ..) if self.shows_help => self.shows_help = false,
            _ if self.shows_help => drop(self.cursors().shift(focus, action)),
            (Action::Cancel | Action::Back, Some(explorer), _)
                if (action == Action::Cancel || is_plain) && self.flight.is_some() =>
            {
                self.flight.iter().for_each(|flight| flight.budget.cancel());
                explorer.session.is_running = false;
                explorer.session.commands.retain(|request| matches!(request, Request::Open(_)));
            }
            (Action::Back, _, Some(_)) if is_plain => drop(self.close()),
            (Action::SwitchForm, ..) => self.switch_form(),
            (_, Some(explorer), _) => explorer.act(action, &mut self.cursors),
            (Action::Select, None, Some((menu, cursors))) => match menu.open(cursors.get(Pane::START).row) {
                Ok(exploration) => self.open(exploration, None, Vec::new()),
                Err(reason) => self.message = Some(reason),
            },
            _ => drop(self.cursors().shift(focus, action)),
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer) {
        let (area, focus, scopes, screen_scopes) = (buffer.area, self.focus(), self.scopes(), self.screen_scopes());
        let (menu, cursors) = match (&self.explorer, &mut self.menu) {
            (None, Some((menu, cursors))) => (Some(&*menu), cursors),
            _ => (None, &mut self.cursors),
        };
        let mut canvas = Canvas { buffer, cursors, targets: Targets::default(), focus };
        if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
            let plea = line(format!("Relent needs {}x{} or more; q quits.", SMALLEST.0, SMALLEST.1), PLAIN);
            canvas.lines(area, wrap(&[plea], area.width.into()));
        } else {
            let [tabs, body, sentence, status, bar] =
                Layout::vertical([Length(1), Fill(1), Length(2), Length(1), Length(1)]).areas(area);
            menu.into_iter().for_each(|menu| menu.draw(&mut canvas, body));
            self.explorer.iter_mut().for_each(|explorer| explorer.draw(&mut canvas, body));
            let explorer = self.explorer.as_ref();
            let words = self
                .message
                .as_deref()
                .or(explorer.map(|explorer| explorer.session.sentence.as_str()))
                .or(menu.map(Menu::hint));
            canvas.lines(sentence, wrap(&[line(format!(" {}", words.unwrap_or_default()), PLAIN)], area.width.into()));
            let waited = self.flight.as_ref().map(|flight| flight.since.elapsed()).filter(|waited| *waited > PATIENCE);
            let busy = waited.map(|waited| {
                format!("solving, {} s{}", waited.as_secs(), if explorer.is_some() { " (c cancels)" } else { "" })
            });
            chrome::draw_tabs(&mut canvas, tabs, explorer);
            chrome::draw_status(&mut canvas, status, explorer.map(|explorer| &explorer.session), busy);
            chrome::draw_keys(&mut canvas, bar, &scopes, !self.shows_help && explorer.is_some_and(Explorer::drives));
            if self.shows_help {
                let about = explorer.map_or("Pick what to explore.", |explorer| explorer.tab().about());
                draw_window(&mut canvas, body, "Help", &chrome::help(about, &screen_scopes));
            }
        }
        self.targets = canvas.targets;
        self.display.adjust(buffer);
    }
}
