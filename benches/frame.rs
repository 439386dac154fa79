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
        rig.press(&Event::Key(
            if frame < FRAMES / 2 {
                KeyCode::Down
            } else {
                KeyCode::Up
            }
            .into(),
        ));
    }
    started.elapsed() / FRAMES
}

fn main() -> Result<(), relent::Error> {
    let mut rigs = [Rig::with_graph(100)?, Rig::with_graph(10_000)?];
    let mut best = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        rigs.iter_mut()
            .zip(&mut best)
            .for_each(|(rig, best)| *best = frame_time(rig).min(*best));
    }
    let [small, large] = best;
    println!(
        "100 nodes: {small:?}; 10,000 nodes: {large:?}; ratio {:.2}",
        large.div_duration_f64(small)
    );
    Ok(())
}
