//! The flags that say how to read a log, on the command line and in the explorer.

use std::path::Path;

use clap::{Args, Command, FromArgMatches};

use super::settings::settings_beside;
use crate::base::Error;
use crate::spec::Spec;
use crate::trace::{Period, ReadOptions, SignalSetting};

#[derive(Args)]
#[command(next_help_heading = "Reading logs")]
pub struct Sampling {
    /// Say which variable a name in the log is; `NAME=-` ignores the name
    #[arg(long, value_name = "NAME=VARIABLE", value_parser = assignment)]
    column: Vec<(String, String)>,
    /// Take a value that is blank or left out as unchanged, and not as unknown
    #[arg(long)]
    hold: bool,
    /// Sample a log whose signals come at their own times: a step for each 250ms, 1s or 5min
    #[arg(long, value_name = "TIME", conflicts_with = "untimed")]
    period: Option<Period>,
    /// Take each row as one step, whatever its time
    #[arg(long)]
    untimed: bool,
    /// Sample a VCD trace at the rising edges of this signal
    #[arg(long, value_name = "SIGNAL")]
    clock: Option<String>,
    /// Take the signals of a VCD trace from this scope
    #[arg(long, value_name = "SCOPE")]
    scope: Option<String>,
    /// From the settings file.
    #[arg(skip)]
    pub signals: Vec<SignalSetting>,
}

impl Sampling {
    /// Reads flags as a shell would split them.
    pub fn parse(flags: &str) -> Result<Self, Error> {
        let words = shlex::split(flags).ok_or_else(|| Error::new("a quote is never closed"))?;
        let command = Self::augment_args(Command::new(""))
            .no_binary_name(true)
            .disable_help_flag(true);
        let matches = command.try_get_matches_from(words).map_err(usage_error)?;
        Self::from_arg_matches(&matches).map_err(usage_error)
    }

    /// How to read the logs of `spec`.
    pub fn options(&self, spec: &Spec) -> ReadOptions {
        let settings_file = settings_beside(Path::new(&spec.source().name));
        ReadOptions {
            period: self.period,
            signals: self.signals.clone(),
            settings_file: Some(settings_file.to_string_lossy().into_owned()),
            columns: self.column.clone(),
            holds_values: self.hold,
            is_untimed: self.untimed,
            clock: self.clock.clone(),
            scope: self.scope.clone(),
        }
    }
}

/// The first line of what clap would print.
pub fn usage_error(error: clap::Error) -> Error {
    let text = error.to_string();
    let first_line = text.lines().next().unwrap_or_default();
    Error::new(first_line.trim_start_matches("error: "))
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let Some((name, variable)) = text.rsplit_once('=') else {
        return Err(
            "expected a name in the log and a variable, such as water_mark=high".to_owned(),
        );
    };
    Ok((name.trim().to_owned(), variable.trim().to_owned()))
}
