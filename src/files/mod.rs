//! All reading and writing of files, for the commands and the explorer. The engine does neither.

mod bag;
mod decode;
mod examples;
mod outputs;
mod paths;
mod read;
mod sampling;
mod settings;
mod state;
#[cfg(test)]
mod tests;
mod write;

pub use self::bag::is_bag;
pub use self::decode::Decoder;
pub use self::examples::{EXAMPLES, PAPER_CASES};
pub use self::outputs::{
    check_not_input, check_outputs, check_solutions, check_writable, earlier_solutions,
};
pub use self::paths::{
    error_at, folder_of, free_name, io_error, is_same_file, safe_stem, sources_of, stem_of,
};
pub use self::read::{parse_spec, read_piece, read_spec, read_text, read_traces};
pub use self::sampling::{Sampling, usage_error};
pub use self::settings::{FlagSetting, FlagValue, Settings, settings_beside};
pub use self::state::{AUTOSAVE, autosave_stem, autosaves, forget_old_autosaves, state_folder};
pub use self::write::{IfExists, check_free, write, write_solution};
