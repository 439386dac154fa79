//! Adds what a settings file says to the command line.
//!
//! Each setting becomes the flag of its name, unless the command has no such flag, or the user has
//! given it or one that it conflicts with. The line is then parsed again, so a setting is checked and
//! understood exactly as the flag is.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command, CommandFactory, FromArgMatches};
use itertools::Itertools;

use super::args::Cli;
use crate::base::{Error, closest_spelling, quoted};
use crate::files::{FlagSetting, FlagValue, Settings, settings_beside, usage_error};
use crate::present::tables;

/// They say what one call is to write, or could cost the user a file.
const NO_SETTINGS: [&str; 10] = [
    "force",
    "format",
    "monitors",
    "binary",
    "assumption-output",
    "smallest",
    "settings",
    "no-settings",
    "help",
    "version",
];

/// A command line, with its settings.
pub struct Invocation {
    pub cli: Cli,
    /// It says which file they come from, if there is one.
    pub note: Option<String>,
}

fn flag_names(flag: &Arg) -> impl Iterator<Item = &str> {
    flag.get_long_and_visible_aliases().into_iter().flatten()
}

fn flag_named<'a>(command: &'a Command, name: &str) -> Option<&'a Arg> {
    let mut flags = command.get_arguments();
    flags.find(|flag| flag_names(flag).contains(&name))
}

/// The file that `--settings` names, or else the one beside the specification if it is there.
fn settings_path(cli: &Cli, given: &ArgMatches) -> Option<PathBuf> {
    if cli.no_settings || cli.settings.is_some() {
        return cli.settings.clone();
    }
    let mut ids = ["spec", "a"].into_iter();
    let spec = ids.find_map(|id| given.try_get_one::<PathBuf>(id).ok()?)?;
    // A saved exploration has its own options.
    let is_saved = spec
        .extension()
        .is_some_and(|extension| extension == "json");
    let path = settings_beside(spec);
    if path.is_file() && !is_saved {
        Some(path)
    } else {
        None
    }
}

/// `words` have been parsed into `matches`.
pub fn with_settings(words: Vec<OsString>, matches: &ArgMatches) -> Result<Invocation, Error> {
    let cli = Cli::from_arg_matches(matches).map_err(usage_error)?;
    let Some((name, given)) = matches.subcommand() else {
        return Ok(Invocation { cli, note: None });
    };
    let Some(path) = settings_path(&cli, given) else {
        return Ok(Invocation { cli, note: None });
    };
    let settings = Settings::read(&path)?;
    let mut line = CommandLine {
        root: Cli::command(),
        name,
        given,
        words,
    };
    line.add_all(&settings.flags)?;

    let matches = line.root.try_get_matches_from(line.words);
    let mut cli = Cli::from_arg_matches(&matches.map_err(usage_error)?).map_err(usage_error)?;
    if let Some(sampling) = cli.command.as_mut().and_then(|own| own.sampling_mut()) {
        sampling.signals = settings.signals;
    }
    Ok(Invocation {
        cli,
        note: Some(format!("settings are read from {}", tables::path(&path))),
    })
}

/// What `relent explore SPEC FLAGS` would be, for a specification that is picked in the explorer.
pub fn for_exploring(spec: &Path, flags: &str) -> Result<Invocation, Error> {
    let flags = shlex::split(flags).ok_or_else(|| Error::new("a quote is never closed"))?;
    let mut words = vec![OsString::from("relent"), OsString::from("explore")];
    words.extend(flags.into_iter().map(OsString::from));
    words.extend([OsString::from("--"), spec.into()]);
    let matches = Cli::command().try_get_matches_from(&words);
    with_settings(words, &matches.map_err(usage_error)?)
}

struct CommandLine<'a> {
    root: Command,
    /// That of the subcommand.
    name: &'a str,
    given: &'a ArgMatches,
    words: Vec<OsString>,
}

impl CommandLine<'_> {
    fn add_all(&mut self, settings: &[FlagSetting]) -> Result<(), Error> {
        let mut left_out = Vec::new();
        for setting in settings {
            self.check_is_known(setting)?;
            if !self.add(setting)? {
                left_out.push(setting);
            }
        }
        // A flag may need one that comes later in the file, as `resume` needs `log`.
        for setting in left_out {
            self.add(setting)?;
        }
        Ok(())
    }

    fn check_is_known(&self, setting: &FlagSetting) -> Result<(), Error> {
        let commands = self.root.get_subcommands().chain([&self.root]);
        let flags = commands.flat_map(Command::get_arguments);
        let mut known = flags.flat_map(flag_names).chain(["signals"]).collect_vec();
        let name = &*setting.name;
        if NO_SETTINGS.contains(&name) {
            return Err(setting.error(format!("`--{name}` can only be given on the command line")));
        }
        known.retain(|name| !NO_SETTINGS.contains(name));
        if known.contains(&name) {
            return Ok(());
        }
        let nearest = closest_spelling(name, known.iter().copied()).or_else(|| {
            let distance = |own: &&str| strsim::damerau_levenshtein(name, own);
            known.iter().copied().min_by_key(distance)
        });
        let error = setting.error(format!("unknown key {}", quoted(name)));
        Err(error.suggesting(nearest))
    }

    fn is_given(&self, id: &str) -> bool {
        self.given.ids().any(|own| own == id)
            && self.given.value_source(id) == Some(ValueSource::CommandLine)
    }

    /// The command's flag for `setting`, unless the setting is not for this call.
    fn flag_for(&self, setting: &FlagSetting) -> Option<&Arg> {
        let command = self.root.find_subcommand(self.name)?;
        let flag = flag_named(command, &setting.name).or(flag_named(&self.root, &setting.name))?;
        let id = flag.get_id().as_str();
        let is_for_others = match id {
            // Each of these two settles the other.
            "form" => self.is_given("method"),
            "method" => self.is_given("form"),
            // It is the folder for solutions.
            "out" => ["export", "harden", "simulate"].contains(&self.name),
            _ => false,
        };
        // A column that the user names adds to those of the file.
        if is_for_others || (self.is_given(id) && id != "column") {
            return None;
        }
        Some(flag)
    }

    /// Says whether `setting` is dealt with. It is not if it cannot stand with the flags so far.
    fn add(&mut self, setting: &FlagSetting) -> Result<bool, Error> {
        let Some(flag) = self.flag_for(setting) else {
            return Ok(true);
        };
        let name = &setting.name;
        let takes_value = flag.get_action().takes_values();
        let new_words = match &setting.value {
            FlagValue::Switch(false) if !takes_value => Vec::new(),
            FlagValue::Switch(true) if !takes_value => vec![format!("--{name}")],
            FlagValue::Texts(texts) if takes_value => texts
                .iter()
                .map(|text| format!("--{name}={text}"))
                .collect(),
            FlagValue::Switch(_) => return Err(setting.error(format!("`{name}` needs a value"))),
            FlagValue::Texts(_) => {
                return Err(setting.error(format!("`{name}` is either true or false")));
            }
        };

        // They go before the user's own flags, which so have the last word.
        let mut words = self.words.clone();
        let after_name = words.iter().skip(1).position(|word| word == self.name);
        let position = after_name.map_or(words.len(), |position| position + 2);
        words.splice(position..position, new_words.iter().map(OsString::from));
        match self.root.clone().try_get_matches_from(&words) {
            Ok(_) => self.words = words,
            Err(error) if is_misfit(&error) && new_words.len() == 1 => return Ok(false),
            Err(error) if error.kind() == ErrorKind::MissingRequiredArgument => return Ok(false),
            Err(error) => return Err(setting.error(usage_error(error).message())),
        }
        Ok(true)
    }
}

fn is_misfit(error: &clap::Error) -> bool {
    error.kind() == ErrorKind::ArgumentConflict
}
