//! The explorer with no terminal and no threads, for tests and benchmarks.

use std::path::Path;

use crossterm::event::Event;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::app::App;
use super::engine::Engine;
use super::theme::Display;
use super::{Settings, Start};

/// An explorer, its engine and a screen in memory.
pub struct Rig {
    pub(super) app: App,
    engine: Engine,
    pub(super) buffer: Buffer,
}

impl Rig {
    pub(super) fn new(
        start: Start,
        display: Display,
        folder: &Path,
        (width, height): (u16, u16),
    ) -> Self {
        let app = App::new(
            start,
            display,
            Settings {
                state_folder: folder.join(".state"),
                ..Settings::default()
            },
            folder.to_owned(),
        );
        Self {
            app,
            engine: Engine::default(),
            buffer: Buffer::empty(Rect::new(0, 0, width, height)),
        }
    }

    /// The Search tab over a made-up graph of `nodes` nodes, with merges.
    #[cfg(feature = "bench")]
    pub fn with_graph(nodes: usize) -> Result<Self, crate::base::Error> {
        use crate::record::{Exploration, Record};
        use crate::weaken::{Options, Problem};
        let (spec, traces) = crate::files::EXAMPLES[0].load()?;
        let mut exploration = Exploration::new(Problem::new(spec, traces, Options::default())?)?;
        let merges = (8..nodes).step_by(5).map(|node| (node - 1, node));
        exploration.record = Record::of_edges(
            nodes,
            &(1..nodes)
                .map(|node| ((node - 1) / 3, node))
                .chain(merges)
                .collect::<Vec<_>>(),
        );
        exploration.record.steps = nodes;
        Ok(Self::new(
            Start::Saved(exploration.into(), "graph.json".into()),
            Display::default(),
            Path::new(""),
            (160, 48),
        ))
    }

    /// Handles the event and draws, with the engine at rest.
    pub fn press(&mut self, event: &Event) {
        self.app.handle(event);
        self.buffer.reset();
        self.app.draw(&mut self.buffer);
    }

    /// Handles the event, lets the engine finish all that follows from it, and draws.
    pub fn send(&mut self, event: &Event) {
        if let Event::Resize(width, height) = *event {
            self.buffer.resize(Rect::new(0, 0, width, height));
        }
        self.app.look_at_disk();
        self.app.handle(event);
        while let Some(job) = self.app.next_job() {
            self.app.receive(self.engine.work(job));
        }
        self.press(&Event::FocusGained);
    }
}
