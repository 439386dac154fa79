//! All reading and writing of files, for the commands and the explorer. The engine does neither.

mod decode;
mod disk;
mod examples;

pub use self::decode::decode;
pub use self::disk::{
    check_free, failure, free_name, is_same_file, parse_spec, read_spec, read_text, read_traces, safe_stem, stem_of,
    write, write_solution,
};
pub use self::examples::{EXAMPLES, Example, PAPER_CASES};
