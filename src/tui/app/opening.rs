//! Opening explorations: from a list, with one more trace, after the file has changed, and in the other form.

use std::path::{Path, PathBuf};

use super::App;
use crate::base::{Error, limits};
use crate::files;
use crate::record::Exploration;
use crate::spec::Spec;
use crate::trace::{Pace, ReadOptions, Reader, Trace};
use crate::tui::Start;
use crate::tui::canvas::{Cursors, Pane};
use crate::tui::engine::Request;
use crate::tui::explorer::Explorer;
use crate::tui::home::{Home, Picked};
use crate::tui::saving::Saving;
use crate::tui::start::{Menu, StressTable};
use crate::weaken::{Form, Problem};

/// A trace of `old` over the variables of `new`. What does not carry over goes into `notes`.
fn carried(
    trace: &Trace,
    old: &Spec,
    new: &Spec,
    notes: &mut Vec<String>,
) -> Result<Vec<Trace>, Error> {
    if old.variables() == new.variables() {
        return Ok(vec![trace.clone()]);
    }
    let mut reader = Reader::new(
        new.variables(),
        &trace.name,
        ReadOptions::default(),
        Pace::Whole,
    )?;
    reader.feed(&trace.to_csv(old.variables()))?;
    reader.finish()?;
    notes.extend(reader.take_notes());
    Ok(reader.into_traces())
}

impl App {
    pub(super) fn start(&mut self, start: Start) {
        match start {
            Start::Home => self.show_home(None),
            Start::New(exploration, _) if exploration.problem.traces.is_empty() => {
                self.menus.push((
                    Menu::Stress(StressTable::new((*exploration.problem).clone()).into()),
                    Cursors::default(),
                ));
            }
            Start::New(exploration, notes) => self.open(*exploration, None, notes),
            Start::Saved(exploration, path) => self.open(*exploration, Some(path), Vec::new()),
        }
    }

    #[cfg(test)]
    pub fn has_left_its_folder(&self) -> bool {
        self.menus
            .iter()
            .any(|(menu, _)| matches!(menu, Menu::Home(home) if !home.is_in_first_folder()))
    }

    fn show_home(&mut self, problem: Option<Problem>) {
        let home = Home::new(
            self.folder.clone(),
            self.settings.state_folder.clone(),
            problem,
        );
        self.menus
            .push((Menu::Home(home.into()), Cursors::default()));
    }

    pub(super) fn open(
        &mut self,
        exploration: Exploration,
        resumed: Option<PathBuf>,
        notes: Vec<String>,
    ) {
        self.interrupt();
        let saving = Saving::new(
            self.folder.clone(),
            self.settings.state_folder.clone(),
            &exploration.problem.spec,
            resumed,
        );
        let is_fresh = exploration.record.steps == 0 && exploration.history.done.is_empty();
        let is_tight = exploration.problem.goes_beyond_paper()
            && exploration.problem.options.form == Form::Tight;
        let mut explorer = Explorer::new(exploration, saving, notes);
        explorer.session.commands.extend(
            (self.settings.may_pick_form && is_fresh && is_tight).then_some(Request::Measure),
        );
        (self.explorer, self.cursors, self.modified) = (Some(explorer), Cursors::default(), None);
    }

    /// Opens the selected entry of the list in sight.
    pub(super) fn pick(&mut self) {
        let Some((menu, cursors)) = self.menus.last_mut() else {
            return;
        };
        let row = cursors.get(Pane::START).row;
        match menu {
            Menu::Stress(table) => match table.open(row) {
                Some(exploration) => self.open(exploration, None, Vec::new()),
                None => {
                    self.message =
                        Some("There is no run to explore for this assumption.".to_owned())
                }
            },
            Menu::Home(home) => match (home.pick(row), self.parked.take()) {
                (Picked::Start(Start::New(exploration, notes)), Some(earlier)) => {
                    self.menus.pop();
                    self.succeed(earlier, *exploration, notes, "Added the trace");
                }
                (Picked::Start(start), _) => self.start(start),
                (picked, parked) => {
                    self.parked = parked;
                    if let Picked::Elsewhere = picked {
                        *cursors = Cursors::default();
                    }
                }
            },
        }
    }

    /// Leaves the list in sight for what came before it.
    pub(super) fn leave_list(&mut self) {
        let (is_nested, parked) = (self.menus.len() > 1, self.parked.take());
        match (self.menus.last_mut(), parked) {
            (_, Some(mut explorer)) => {
                self.menus.pop();
                explorer.session.reopen();
                self.explorer = Some(explorer);
            }
            (Some((Menu::Home(home), cursors)), _) => {
                *cursors = if home.go_back() {
                    Cursors::default()
                } else {
                    std::mem::take(cursors)
                }
            }
            _ if is_nested => {
                self.interrupt();
                self.menus.pop();
            }
            _ => {}
        }
    }

    pub(super) fn ask_for_trace(&mut self) {
        self.interrupt();
        self.parked = self.explorer.take();
        self.show_home(
            self.parked
                .as_ref()
                .map(|explorer| explorer.session.exploration.with_priorities()),
        );
    }

    /// Saves `earlier`, and searches afresh with its priorities.
    fn succeed(
        &mut self,
        mut earlier: Explorer,
        exploration: Exploration,
        notes: Vec<String>,
        deed: &str,
    ) {
        self.farewells.extend(earlier.session.close());
        self.close();
        self.open(exploration, None, notes);
        let sentence = format!(
            "{deed}, keeping your priorities. The search starts again: Space takes a step, r runs."
        );
        self.explorer
            .iter_mut()
            .for_each(|explorer| explorer.session.say(&sentence));
    }

    /// Looks whether the specification has changed on disk. True if there is something new to show.
    pub fn look_at_disk(&mut self) -> bool {
        let Some(explorer) = &mut self.explorer else {
            return false;
        };
        let source = explorer.session.exploration.problem.spec.source();
        let path = Path::new(&source.name);
        let modified = path
            .metadata()
            .ok()
            .filter(|facts| facts.is_file())
            .and_then(|facts| Some((facts.modified().ok()?, facts.len())));
        // The first look only notes the time: a resumed or built-in problem need not be the file of that name.
        let is_touched = modified.is_some()
            && std::mem::replace(&mut self.modified, modified)
                .is_some_and(|before| Some(before) != modified);
        let has_changed = is_touched
            && files::read_text(path, limits::SPEC_BYTES).is_ok_and(|text| text != source.text);
        if has_changed {
            self.message = Some(
                "The specification has changed on disk. L loads it again, keeping your priorities."
                    .to_owned(),
            );
        }
        has_changed
    }

    pub(super) fn reload(&mut self) {
        let Some(earlier) = self.explorer.take() else {
            return;
        };
        match reloaded(earlier.session.exploration.with_priorities()) {
            Ok((exploration, notes)) => self.succeed(
                earlier,
                exploration,
                notes,
                "Loaded the specification again",
            ),
            Err(error) => {
                let place = error
                    .line()
                    .map(|line| format!(" (line {line})"))
                    .unwrap_or_default();
                (self.message, self.explorer) = (
                    Some(format!("Not loaded: {}{place}.", error.message())),
                    Some(earlier),
                );
            }
        }
    }

    /// Turns to the same problem in the other form, with the same priorities. Each form keeps its own search.
    pub(super) fn switch_form(&mut self) {
        let Some(explorer) = &mut self.explorer else {
            return;
        };
        let Some(other) = explorer.session.exploration.in_other_form() else {
            return explorer
                .session
                .say("Only the guided method has two forms.");
        };
        let (left, decided) = (self.explorer.take(), other.decisions().clone());
        self.interrupt();
        match self.twin.take() {
            Some(twin) => (self.explorer, self.cursors) = (Some(twin), Cursors::default()),
            None => self.open(other, None, Vec::new()),
        }
        self.twin = left;
        self.explorer
            .iter_mut()
            .for_each(|explorer| explorer.session.take_over(&decided));
    }
}

/// The problem over what its file says now, with notes on what could not be kept.
fn reloaded(
    Problem {
        spec: old,
        traces,
        mut options,
        ..
    }: Problem,
) -> Result<(Exploration, Vec<String>), Error> {
    let spec = files::read_spec(Path::new(&old.source().name))?
        .with_starts(old.source().from_every_start)?;
    let mut notes = spec.warnings();
    for names in [&mut options.keep, &mut options.prefer] {
        let renamed = names.iter().filter_map(|name| {
            let successor = spec.successor(&old, name);
            notes.extend(
                successor
                    .is_none()
                    .then(|| format!("{name} is no longer there, and so has no priority")),
            );
            successor
        });
        *names = renamed.collect();
    }
    let is_gone = |name: &mut String| {
        !spec
            .variables()
            .iter()
            .any(|variable| variable.name.split('[').next() == name.split('[').next())
    };
    notes.extend(
        options
            .ignore
            .extract_if(.., is_gone)
            .map(|name| format!("{name} is no longer there, and so is not ignored")),
    );
    let traces = traces
        .iter()
        .map(|trace| carried(trace, &old, &spec, &mut notes))
        .collect::<Result<Vec<_>, _>>()?;
    Ok((
        Exploration::new(Problem::new(spec, traces.concat(), options)?)?,
        notes,
    ))
}
