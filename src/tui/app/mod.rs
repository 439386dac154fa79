//! The whole screen as a value: events go in, frames and jobs for the engine come out. It touches no terminal.

mod asking;
mod opening;

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use crossterm::event::{Event, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position};

use self::asking::{Asking, Subject};
use super::canvas::{Canvas, Cursors, Pane, Target, Targets};
use super::engine::{Job, Request, Response};
use super::explorer::Explorer;
use super::keys::{Action, Scope};
use super::popups::draw_window;
use super::start::Menu;
use super::theme::{Display, PLAIN};
use super::widgets::{line, wrap};
use super::{Settings, Start, chrome, keys};
use crate::analysis::Stress;
use crate::base::Budget;
use crate::record::Exploration;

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
    /// The lists that led here, the latest last. It is in sight while there is no explorer.
    menus: Vec<(Menu, Cursors)>,
    /// The explorer that a further trace is being picked for.
    parked: Option<Explorer>,
    /// The time and size of the specification's file, when it was last looked at.
    modified: Option<(SystemTime, u64)>,
    asking: Option<Asking>,
    /// The words to find, and whether the next frame is to look for them.
    needle: String,
    is_seeking: bool,
    pub wants_suspending: bool,
    pub explorer: Option<Explorer>,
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
            menus: Vec::new(),
            parked: None,
            modified: None,
            asking: None,
            needle: String::new(),
            is_seeking: false,
            wants_suspending: false,
            explorer: None,
            cursors,
            targets,
            flight: None,
            shows_help: false,
            message: None,
            farewells,
            has_quit: false,
        };
        app.start(start);
        app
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
        let explorers = [self.twin.take(), self.parked.take(), self.explorer.take()]
            .into_iter()
            .flatten();
        self.farewells
            .extend(explorers.filter_map(|mut explorer| explorer.session.close()));
        &self.farewells
    }

    pub fn is_busy(&self) -> bool {
        self.flight.is_some()
    }

    /// The next job, if the engine is free and there is one.
    pub fn next_job(&mut self) -> Option<Job> {
        let request = match (&mut self.explorer, self.menus.last()) {
            _ if self.flight.is_some() => None,
            (Some(explorer), _) => explorer.next_request(),
            (None, Some((Menu::Stress(table), _))) => table.next_request(),
            _ => None,
        }?;
        let budget = (self.settings.limits)(Budget::default());
        self.flight = Some(Flight {
            request: request.clone(),
            budget: budget.clone(),
            since: Instant::now(),
            is_wanted: true,
        });
        Some(Job {
            request,
            decisions: self
                .explorer
                .as_ref()
                .map(|explorer| explorer.session.exploration.decisions().clone()),
            budget,
        })
    }

    pub fn receive(&mut self, response: Response) {
        let Some(Flight {
            request, is_wanted, ..
        }) = self.flight.take()
        else {
            return;
        };
        match (&mut self.explorer, self.menus.last_mut(), response) {
            _ if !is_wanted => {}
            (Some(explorer), _, response) => {
                explorer.receive(request, response);
                explorer.settle(&mut self.cursors);
            }
            (None, Some((Menu::Stress(table), _)), response) => match (response, request) {
                (Response::Survey(false), _) => {
                    let exploration = Exploration::new(table.problem.clone());
                    self.menus.pop();
                    exploration
                        .into_iter()
                        .for_each(|exploration| self.open(exploration, None, Vec::new()));
                }
                (Response::Stress(stress), _) => table.add(stress),
                (Response::Stopped(stop), Request::Stress(_)) => table.add(Stress::Unknown(stop)),
                _ => table.is_surveyed = true,
            },
            _ => {}
        }
    }

    fn screen_scopes(&self) -> Vec<Scope> {
        let listed = || {
            self.menus
                .last()
                .map(|(menu, _)| menu.scope())
                .into_iter()
                .chain([Scope::EVERYWHERE])
                .collect()
        };
        self.explorer.as_ref().map_or_else(listed, Explorer::scopes)
    }

    fn scopes(&self) -> Vec<Scope> {
        if self.shows_help {
            vec![Scope::POPUP, Scope::EVERYWHERE]
        } else {
            self.screen_scopes()
        }
    }

    fn focus(&self) -> Pane {
        if self.shows_help {
            Pane::POPUP
        } else {
            self.explorer
                .as_ref()
                .map_or(Pane::START, Explorer::focused)
        }
    }

    fn cursors(&mut self) -> &mut Cursors {
        match (&self.explorer, self.menus.last_mut()) {
            (None, Some((_, cursors))) => cursors,
            _ => &mut self.cursors,
        }
    }

    pub fn handle(&mut self, event: &Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                self.wants_suspending =
                    cfg!(unix) && keys::action(&[Scope::EVERYWHERE], *key) == Some(Action::Suspend);
                let is_typed = self.wants_suspending
                    || self.type_key(*key)
                    || self
                        .explorer
                        .as_mut()
                        .is_some_and(|explorer| explorer.type_key(*key));
                let action = if is_typed {
                    None
                } else {
                    keys::action(&self.scopes(), *key)
                };
                action.into_iter().for_each(|action| self.act(action));
            }
            Event::Mouse(mouse) if self.asking.is_none() => self.point(*mouse),
            _ => {}
        }
        self.explorer
            .iter_mut()
            .for_each(|explorer| explorer.settle(&mut self.cursors));
        // What the person asks for goes before what a view would merely like to know.
        let is_asking = matches!(
            &self.flight,
            Some(Flight {
                request: Request::Ask(_),
                ..
            })
        );
        if is_asking
            && self
                .explorer
                .as_ref()
                .is_some_and(|explorer| !explorer.session.commands.is_empty())
        {
            self.interrupt();
        }
    }

    fn point(&mut self, mouse: MouseEvent) {
        let (focus, target) = (
            self.focus(),
            self.targets.at(Position::new(mouse.column, mouse.row)),
        );
        let is_modal = matches!(focus, Pane::POPUP | Pane::PRIORITIES);
        let pane = match (target, mouse.kind) {
            (Some(Target::Action(action)), MouseEventKind::Down(MouseButton::Left))
                if keys::in_scopes(&self.scopes()).any(|binding| {
                    binding.action
                        == if let Action::Tab(_) = action {
                            Action::TabByNumber
                        } else {
                            action
                        }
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
            (MouseEventKind::Down(MouseButton::Left), Some(Target::Row(_, row))) => {
                self.cursors().of(pane).row = row
            }
            (MouseEventKind::Down(MouseButton::Left), Some(Target::Column(_, column))) => {
                self.cursors().of(pane).column = column
            }
            (MouseEventKind::Down(MouseButton::Left), _) => {}
            _ => return,
        }
        if let Some(explorer) = self
            .explorer
            .as_mut()
            .filter(|explorer| explorer.panes().contains(&pane))
        {
            explorer.focus = pane;
            explorer.cursor_moved(pane, &self.cursors);
        }
    }

    fn act(&mut self, action: Action) {
        self.message = None;
        let (focus, is_plain) = (
            self.focus(),
            self.explorer.as_ref().is_some_and(Explorer::is_plain),
        );
        match (action, &mut self.explorer, self.menus.last_mut()) {
            (Action::Quit, ..) => self.has_quit = true,
            (Action::Help, ..) => (self.shows_help, self.cursors().of(Pane::POPUP).row) = (true, 0),
            (Action::Back, ..) if self.shows_help => self.shows_help = false,
            (Action::Seek, ..) => {
                self.asking = Some(Asking {
                    subject: Subject::Needle,
                    input: Default::default(),
                })
            }
            (Action::SeekNext, ..) => self.is_seeking = true,
            _ if self.shows_help => drop(self.cursors().shift(focus, action)),
            (Action::Cancel | Action::Back, Some(explorer), _)
                if (action == Action::Cancel || is_plain) && self.flight.is_some() =>
            {
                self.flight.iter().for_each(|flight| flight.budget.cancel());
                explorer.session.is_running = false;
                explorer
                    .session
                    .commands
                    .retain(|request| matches!(request, Request::Open(_)));
            }
            (Action::Back, _, Some((menu, _))) if is_plain => {
                if let Menu::Home(home) = menu {
                    home.go_back();
                }
                self.close();
            }
            (Action::Back, None, _) => self.leave_list(),
            (Action::AddTrace, ..) => self.ask_for_trace(),
            (Action::Reload, ..) => self.reload(),
            (Action::ReadingFlags, None, Some((Menu::Home(home), _))) => {
                self.asking = Some(Asking {
                    subject: Subject::ReadingFlags,
                    input: home.flags.clone().into(),
                });
            }
            (Action::SwitchForm, ..) => self.switch_form(),
            (_, Some(explorer), _) => explorer.act(action, &mut self.cursors),
            (Action::Select, None, _) => self.pick(),
            _ => drop(self.cursors().shift(focus, action)),
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer) {
        // Only drawing knows the text of a pane's rows, so a search takes a frame of its own.
        if std::mem::take(&mut self.is_seeking) && !self.needle.is_empty() {
            let (focus, needle) = (self.focus(), self.needle.clone());
            let is_found = self.draw_seeking(buffer, Some(needle)).is_none();
            self.explorer
                .iter_mut()
                .for_each(|explorer| explorer.cursor_moved(focus, &self.cursors));
            self.message = Some(if is_found {
                "n finds the next match.".to_owned()
            } else {
                format!("Nothing in this pane matches \"{}\".", self.needle)
            });
            buffer.reset();
        }
        self.draw_seeking(buffer, None);
    }

    /// Gives `needle` back if the pane in focus does not have it.
    fn draw_seeking(&mut self, buffer: &mut Buffer, needle: Option<String>) -> Option<String> {
        let (area, focus, scopes, screen_scopes) = (
            buffer.area,
            self.focus(),
            self.scopes(),
            self.screen_scopes(),
        );
        let (menu, cursors) = match (&self.explorer, self.menus.last_mut()) {
            (None, Some((menu, cursors))) => (Some(&*menu), cursors),
            _ => (None, &mut self.cursors),
        };
        let mut canvas = Canvas {
            buffer,
            cursors,
            targets: Targets::default(),
            focus,
            needle,
        };
        if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
            let plea = line(
                format!(
                    "Relent needs {}x{} or more; q quits.",
                    SMALLEST.0, SMALLEST.1
                ),
                PLAIN,
            );
            canvas.lines(area, wrap(&[plea], area.width.into()));
        } else {
            let [tabs, body, sentence, status, bar] =
                Layout::vertical([Length(1), Fill(1), Length(2), Length(1), Length(1)]).areas(area);
            menu.into_iter()
                .for_each(|menu| menu.draw(&mut canvas, body));
            self.explorer
                .iter_mut()
                .for_each(|explorer| explorer.draw(&mut canvas, body));
            let explorer = self.explorer.as_ref();
            let words = self
                .message
                .as_deref()
                .or(explorer.map(|explorer| explorer.session.sentence.as_str()))
                .or(menu.map(Menu::hint));
            canvas.lines(
                sentence,
                wrap(
                    &[line(format!(" {}", words.unwrap_or_default()), PLAIN)],
                    area.width.into(),
                ),
            );
            let slow = self
                .flight
                .as_ref()
                .filter(|flight| flight.since.elapsed() > PATIENCE);
            let busy = slow.map(|Flight { since, budget, .. }| {
                let (game, seconds) = (budget.games().max(1), since.elapsed().as_secs());
                format!(
                    "solving game {game}, {seconds} s{}",
                    if explorer.is_some() {
                        " (c cancels)"
                    } else {
                        ""
                    }
                )
            });
            chrome::draw_tabs(&mut canvas, tabs, explorer);
            chrome::draw_status(
                &mut canvas,
                status,
                explorer.map(|explorer| &explorer.session),
                busy,
            );
            chrome::draw_keys(
                &mut canvas,
                bar,
                &scopes,
                !self.shows_help && explorer.is_some_and(Explorer::drives),
            );
            if self.shows_help {
                let about =
                    explorer.map_or("Pick what to explore.", |explorer| explorer.tab().about());
                draw_window(
                    &mut canvas,
                    body,
                    "Help",
                    &chrome::help(about, &screen_scopes),
                );
            }
            self.asking
                .iter()
                .for_each(|asking| asking.draw(&mut canvas, body));
        }
        let Canvas {
            targets, needle, ..
        } = canvas;
        self.targets = targets;
        self.display.adjust(buffer);
        needle
    }
}
