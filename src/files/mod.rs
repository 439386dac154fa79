//! All reading and writing of files, for the commands and the explorer. The engine does neither.

mod decode;
mod disk;
mod examples;
mod outputs;
mod sampling;
mod state;
#[cfg(test)]
mod tests;

pub use self::decode::Decoder;
pub use self::disk::{
    check_free, failure, free_name, parse_spec, read_piece, read_spec, read_text, read_traces,
    safe_stem, stem_of, write, write_solution,
};
pub use self::examples::{EXAMPLES, Example, PAPER_CASES};
pub use self::outputs::{
    check_not_input, check_outputs, check_solutions, check_writable, earlier_solutions,
    is_same_file, sources_of,
};

pub use self::sampling::Sampling;
pub use self::state::{AUTOSAVE, autosave_stem, autosaves, forget_old_autosaves, state_folder};
