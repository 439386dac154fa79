//! The words that Spectra reserves.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

static KEYWORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    "import module spec type define predicate pattern var monitor counter weight regexp regtest \
     trig GE GEF boolean Int next not forall exists keep modulo env envvar in input sys sysvar \
     out output aux auxvar asm assumption gar guarantee ini initially G trans alw always GF \
     alwEv alwaysEventually true TRUE false FALSE implies iff or xor and mod S SINCE T TRIGGERED \
     Y PREV H HISTORICALLY O ONCE"
        .split(' ')
        .collect()
});

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(word)
}

/// `name` as Spectra requires it to be written: a keyword takes a leading `^`.
pub fn escaped(name: &str) -> String {
    if is_keyword(name) {
        format!("^{name}")
    } else {
        name.to_owned()
    }
}
