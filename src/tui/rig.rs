//! The explorer with no terminal and no threads, for tests and benchmarks.

use std::path::Path;

use crossterm::event::Event;
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};

use super::app::App;
use super::engine::Engine;
use super::theme::TerminalLimits;
use super::{Settings, Start};

/// An explorer, its engine and a screen in memory.
pub struct Rig {
    pub(super) app: App,
    engine: Engine,
    pub(super) buffer: Buffer,
}

impl Rig {
    /// All files go into `folder`, and automatic saves into `.state` under it.
    pub(super) fn new(
        start: Start,
        terminal_limits: TerminalLimits,
        folder: &Path,
        size: Size,
    ) -> Self {
        let settings = Settings {
            state_folder: folder.join(".state"),
            ..Settings::default()
        };
        Self {
            app: App::new(start, terminal_limits, settings, folder.to_owned()),
            engine: Engine::default(),
            buffer: Buffer::empty(Rect::new(0, 0, size.width, size.height)),
        }
    }

    /// The Search tab over a made-up graph of `nodes` nodes. It is a ternary tree, in which every
    /// fifth node has a second parent.
    #[cfg(feature = "bench")]
    pub fn with_graph(nodes: usize) -> Result<Self, crate::base::Error> {
        use crate::record::{Exploration, Record};
        use crate::weaken::{Options, Problem};

        let mut edges = Vec::new();
        for node in 1..nodes {
            edges.push(((node - 1) / 3, node));
        }
        for node in (8..nodes).step_by(5) {
            edges.push((node - 1, node));
        }
        let (spec, traces) = crate::files::EXAMPLES[0].load()?;
        let mut exploration = Exploration::new(Problem::new(spec, traces, Options::default())?)?;
        exploration.record = Record::of_edges(nodes, &edges);
        exploration.record.steps = nodes;

        let start = Start::Saved {
            exploration: Box::new(exploration),
            path: "graph.json".into(),
        };
        let size = Size::new(160, 48);
        Ok(Self::new(
            start,
            TerminalLimits::default(),
            Path::new(""),
            size,
        ))
    }

    /// Handles the event and draws, and gives the engine no work.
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
        self.app.poll_spec_file();
        self.app.handle(event);
        while let Some(job) = self.app.next_job() {
            let response = self.engine.work(job);
            self.app.receive(response);
        }
        // The explorer ignores this event, so it only draws.
        self.press(&Event::FocusGained);
    }
}
