//! Languages of other synthesis tools, which Relent does not read but can name.

use crate::base::Error;

/// Says which language `text` is in, if it is plainly one of these.
pub fn refusal(file: &str, text: &str) -> Option<Error> {
    for (position, line) in text.lines().enumerate() {
        let packed: String = line.split_whitespace().take(4).collect();
        let words: Vec<&str> = line.split_whitespace().take(4).collect();
        let language = if ["INFO{", "MAIN{"]
            .iter()
            .any(|start| packed.starts_with(start))
            || packed.starts_with("SEMANTICS:")
        {
            "TLSF"
        } else if GR1C_SECTIONS.iter().any(|start| packed.starts_with(start)) {
            "the language of gr1c"
        } else if matches!(words[..], ["controller", _, "where", ..]) {
            "Salty"
        } else {
            continue;
        };
        let message = format!("this is {language}, which Relent does not read");
        let help = "it reads Spectra, and the two formats of slugs";
        return Some(Error::on_line(file, position + 1, message).with_help(help));
    }
    None
}

const GR1C_SECTIONS: [&str; 8] = [
    "ENV:",
    "SYS:",
    "ENVINIT:",
    "SYSINIT:",
    "ENVTRANS:",
    "SYSTRANS:",
    "ENVGOAL:",
    "SYSGOAL:",
];
