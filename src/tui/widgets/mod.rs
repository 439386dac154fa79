//! Data laid out as styled lines. Nothing here touches a terminal.

mod caveats;
mod changes;
pub mod formula;
pub mod graph;
pub mod hasse;
mod moment;
mod replay;
mod text;
pub mod waveform;

pub use self::caveats::{caveat_lines, uncovered_run_lines};
pub use self::changes::change_lines;
pub use self::moment::{ending_lines, moment_lines};
pub use self::replay::replay_lines;
pub use self::text::{fit, line, wrap};
