//! The files that the person can write from the explorer: suggesting a name, and writing to the
//! name that they give.

use std::path::{Path, PathBuf};

use super::Popup;
use super::prompt::Prompt;
use crate::base::Error;
use crate::files::{self, IfExists};
use crate::record::NodeId;
use crate::saved::to_saved;
use crate::tui::session::Session;

pub enum FileContent {
    Text(String),
    /// The adapted specification. Writing it also chooses the solution.
    Solution(NodeId),
    /// The saved exploration. Its file is kept up to date afterwards.
    Exploration,
}

/// A file that the person is asked to name. The suggested name is `SPEC-suffix.extension`.
pub struct FileOffer {
    pub title: &'static str,
    pub suffix: &'static str,
    pub extension: &'static str,
    pub content: FileContent,
}

impl FileOffer {
    fn suggested_name(&self, session: &Session) -> String {
        if let FileContent::Exploration = self.content
            && let Some(path) = session.saving.named_file()
        {
            return path.to_string_lossy().into_owned();
        }
        let spec_stem = files::stem_of(&session.exploration.problem.spec);
        let stem = format!("{spec_stem}-{}", self.suffix);
        session.saving.free_name(&stem, self.extension)
    }
}

/// Opens a prompt for the name of a file, which is written when the person confirms it.
pub fn offer_file(session: &mut Session, offer: FileOffer) {
    let name = offer.suggested_name(session);
    let prompt = Prompt::new(offer.title, name, Some(offer.content));
    session.open_popup(Popup::Prompt(prompt));
}

/// Offers to write the chosen solution, or failing that, the one in sight.
pub fn offer_to_write(session: &mut Session, in_sight: NodeId) {
    let solution = match session.exploration.decisions().chosen {
        Some(chosen) if session.is_solution(chosen) => chosen,
        _ if session.is_solution(in_sight) => in_sight,
        _ => {
            session.say("Choose a solution first: tab 4, then Enter.");
            return;
        }
    };
    let label = session.label(solution);
    let stem = label.replace('S', "solution-");
    let extension = session.exploration.problem.spec.extension();
    let name = session.saving.free_name(&stem, extension);
    let title = format!("Write {label} to");
    let prompt = Prompt::new(&title, name, Some(FileContent::Solution(solution)));
    session.open_popup(Popup::Prompt(prompt));
}

/// The path that `text` names. As in a shell, `~/` stands for the home folder.
pub fn resolve_typed_path(session: &Session, text: &str) -> PathBuf {
    if let Some(under_home) = text.strip_prefix("~/")
        && let Some(home) = std::env::home_dir()
    {
        return session.saving.resolve(&home.join(under_home));
    }
    session.saving.resolve(Path::new(text))
}

/// Whether this saves the exploration to the file that it was saved to or resumed from, which is
/// replaced without asking.
pub fn is_own_saved_file(session: &Session, content: &FileContent, path: &Path) -> bool {
    matches!(content, FileContent::Exploration) && session.saving.named_file() == Some(path)
}

pub fn write_content(
    session: &mut Session,
    content: &FileContent,
    path: &Path,
    if_exists: IfExists,
) -> Result<(), Error> {
    let exploration = &session.exploration;
    let problem = &exploration.problem;
    let mut inputs = files::sources_of(&problem.spec);
    for trace in &problem.traces {
        inputs.push(PathBuf::from(&trace.name));
    }
    files::check_not_input(path, &inputs)?;

    let name = path.to_string_lossy();
    match content {
        FileContent::Text(text) => {
            files::write(path, text, if_exists)?;
            session.say(format!("Wrote {name}."));
        }
        FileContent::Solution(solution) => {
            let adaptation = exploration.record.adaptation(*solution);
            let text = adaptation.map_or("", |adaptation| &adaptation.text);
            files::write_solution(&problem.spec, text, path, if_exists)?;
            if exploration.decisions().chosen != Some(*solution) {
                session.choose(*solution);
            }
            session.say(format!("Wrote {name}."));
        }
        FileContent::Exploration => {
            files::write(path, &to_saved(exploration), if_exists)?;
            session.saving.switch_to_named_file(path);
            session.say(format!(
                "Saved {name}. Later decisions are saved there too."
            ));
        }
    }
    Ok(())
}
