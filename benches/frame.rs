//! The cost of one frame of the Search tab, on a large graph against a small one.

use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode};
use relent::Rig;

const FRAMES: u32 = 200;
const ROUNDS: usize = 15;

/// A frame includes one move of the cursor.
fn frame_time(rig: &mut Rig) -> Duration {
    let started = Instant::now();
    for frame in 0..FRAMES {
        let key = if frame < FRAMES / 2 {
            KeyCode::Down
        } else {
            KeyCode::Up
        };
        rig.press(&Event::Key(key.into()));
    }
    started.elapsed() / FRAMES
}

fn main() -> Result<(), relent::Error> {
    let mut small_graph = Rig::with_graph(100)?;
    let mut large_graph = Rig::with_graph(10_000)?;
    let mut small = Duration::MAX;
    let mut large = Duration::MAX;
    for _ in 0..ROUNDS {
        small = small.min(frame_time(&mut small_graph));
        large = large.min(frame_time(&mut large_graph));
    }
    println!(
        "100 nodes: {small:?}; 10,000 nodes: {large:?}; ratio {:.2}",
        large.div_duration_f64(small)
    );
    Ok(())
}
