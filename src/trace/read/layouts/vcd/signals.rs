//! Which signals of a value change dump are the variables, the clock and the loop marker.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::base::{Error, closest_spelling, limits, listed, quoted};
use crate::spec::VariableId;
use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::names::Column;
use crate::trace::read::names::NoteKind;

const MAX_SCOPES_IN_HELP: usize = 8;
const MAX_PATHS_IN_MESSAGE: usize = 4;

/// What a `$var` command declares.
pub struct Signal {
    /// The names of the scopes around it, with dots between them.
    scope: String,
    name: String,
    /// What the changes call it. Signals that are wired together share a code.
    code: String,
    width: usize,
    range: Option<BitRange>,
}

/// The indices of a vector's most and least significant bits, as in `[7:0]` or `[0:7]`.
#[derive(Clone, Copy)]
struct BitRange {
    most: i64,
    least: i64,
}

/// Feeds a column from a signal.
pub struct Probe {
    pub code: String,
    pub column: Column,
    /// The one bit that is read, counted from the least significant. `None` reads them all.
    pub bit: Option<usize>,
}

/// A signal or one bit of it, under the name by which it could be a variable.
struct Source<'a> {
    signal: &'a Signal,
    name: String,
    bit: Option<usize>,
}

/// The sources that could be each variable. A name may be declared in many scopes.
type SourcesByVariable<'a> = BTreeMap<VariableId, Vec<&'a Source<'a>>>;

impl BitRange {
    /// Splits `level[7:0]` or `level[3]` into the name and the range.
    fn split_off(reference: &str) -> Option<(&str, Self)> {
        let (name, indices) = reference.strip_suffix(']')?.rsplit_once('[')?;
        let (most, least) = indices.split_once(':').unwrap_or((indices, indices));
        let range = Self {
            most: most.parse::<i32>().ok()?.into(),
            least: least.parse::<i32>().ok()?.into(),
        };
        Some((name, range))
    }

    fn is_single_bit(self) -> bool {
        self.most == self.least
    }

    /// The index of the bit at `place`, which is counted from the least significant.
    fn index_of(self, place: usize) -> i64 {
        let direction = (self.most - self.least).signum();
        self.least + place as i64 * direction
    }
}

impl Signal {
    /// `words` are those between `$var` and `$end`: a type, a width, a code, a name and perhaps a
    /// range.
    pub fn parse(scopes: &[String], words: &[String]) -> Option<Self> {
        let ([_type, width, code], reference) = words.split_first_chunk()?;
        let reference = reference.concat();
        let (name, range) = match BitRange::split_off(&reference) {
            Some((name, range)) => (name, Some(range)),
            None => (reference.as_str(), None),
        };
        Some(Self {
            scope: scopes.iter().filter(|name| !name.is_empty()).join("."),
            // Verilog escapes an unusual name with a backslash.
            name: name.trim_start_matches('\\').to_owned(),
            code: code.clone(),
            width: width.parse().ok()?,
            range,
        })
    }

    fn path(&self) -> String {
        if self.scope.is_empty() {
            self.name.clone()
        } else {
            format!("{}.{}", self.scope, self.name)
        }
    }

    /// Whether it is in `scope`, or in a scope inside that.
    fn is_within(&self, scope: &str) -> bool {
        self.scope
            .strip_prefix(scope)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    fn looks_like_clock(&self) -> bool {
        self.width == 1
            && self
                .name
                .to_lowercase()
                .split(['_', '.'])
                .any(|word| word.starts_with("clk") || word.ends_with("clk") || word == "clock")
    }

    /// The signal itself, or if it has the name of an array, its bits as the elements.
    fn sources(&self, builder: &RecordBuilder) -> Result<Vec<Source<'_>>, Error> {
        let path = self.path();
        let is_path_given = builder
            .options
            .columns
            .iter()
            .any(|(name, _)| *name == path);
        let name = if is_path_given || builder.names.source_named(&path).is_some() {
            path
        } else {
            self.name.clone()
        };
        let width = self.width.min(limits::BITS);
        let range = self.range.unwrap_or(BitRange {
            most: width as i64 - 1,
            least: 0,
        });

        let is_variable = builder.names.is_variable(&name);
        if is_variable && range.is_single_bit() && range.most > 0 {
            let message = format!(
                "{} is dumped bit by bit; dump it as one vector",
                quoted(&name)
            );
            return Err(builder.error(message));
        }
        let is_array = !is_variable && builder.names.is_known(&name);
        if !is_array {
            return Ok(vec![self.source(name, None)]);
        }
        if range.is_single_bit() {
            return Ok(vec![self.source(format!("{name}[{}]", range.least), None)]);
        }
        let elements = (0..width)
            .map(|place| self.source(format!("{name}[{}]", range.index_of(place)), Some(place)));
        Ok(elements.collect())
    }

    fn source(&self, name: String, bit: Option<usize>) -> Source<'_> {
        Source {
            signal: self,
            name,
            bit,
        }
    }
}

/// The code of the signal that `--clock` names. Without that flag, the dump must have no clock.
pub fn find_clock(builder: &RecordBuilder, signals: &[Signal]) -> Result<Option<String>, Error> {
    let Some(name) = &builder.options.clock else {
        if !builder.options.is_untimed && builder.options.period.is_none() {
            check_has_no_clock(builder, signals)?;
        }
        return Ok(None);
    };
    let by_path = signals.iter().find(|signal| signal.path() == *name);
    let clock = by_path.or_else(|| signals.iter().find(|signal| signal.name == *name));
    let Some(clock) = clock else {
        let near = closest_spelling(name, signals.iter().map(|signal| signal.name.as_str()));
        let message = format!("there is no signal {} to use as the clock", quoted(name));
        return Err(Error::in_file(&builder.names.file, message).suggesting(near));
    };
    Ok(Some(clock.code.clone()))
}

/// In a clocked dump each edge has a time stamp, so taking those as steps would repeat every step.
fn check_has_no_clock(builder: &RecordBuilder, signals: &[Signal]) -> Result<(), Error> {
    let likeliest = signals
        .iter()
        .filter(|signal| signal.looks_like_clock() && !builder.names.is_known(&signal.name))
        .min_by_key(|signal| signal.name.len());
    let Some(clock) = likeliest else {
        return Ok(());
    };
    let message = "this dump has a clock, so its time stamps are not steps";
    let help = format!(
        "sample it with `--clock {}`, or take each time stamp as a step with `--untimed`",
        clock.path()
    );
    Err(Error::in_file(&builder.names.file, message).with_help(help))
}

/// Resolves the signals' names, and chooses a probe for each variable that the dump has and for the
/// loop marker.
pub fn choose_probes(
    builder: &mut RecordBuilder,
    signals: &[Signal],
    clock_code: Option<&str>,
) -> Result<Vec<Probe>, Error> {
    let mut sources = Vec::new();
    for signal in eligible_signals(builder, signals, clock_code)? {
        sources.extend(signal.sources(builder)?);
    }
    builder.resolve_names(&sources.iter().map(|source| &*source.name).collect_vec())?;

    let mut by_variable = SourcesByVariable::new();
    let mut loop_signals = Vec::new();
    let mut probes = Vec::new();
    for source in &sources {
        match builder.names.column(&source.name) {
            Some(Column::Variable(variable)) => {
                by_variable.entry(variable).or_default().push(source)
            }
            Some(column @ Column::Source(_)) => probes.push(Probe {
                code: source.signal.code.clone(),
                column,
                bit: source.bit,
            }),
            Some(Column::Loop) => loop_signals.push(source.signal),
            _ => {}
        }
    }

    let preferred_scope = match &builder.options.scope {
        Some(scope) => Some(scope.clone()),
        None => scope_with_most_variables(&by_variable),
    };
    for (&variable, candidates) in &by_variable {
        let source = choose_source(builder, variable, candidates, preferred_scope.as_deref())?;
        probes.push(Probe {
            code: source.signal.code.clone(),
            column: Column::Variable(variable),
            bit: source.bit,
        });
    }
    for signal in loop_signals {
        if let Some(probe) = choose_loop_probe(builder, signal, &by_variable) {
            probes.push(probe);
        }
    }
    Ok(probes)
}

/// The signals other than the clock, within the scope that `--scope` names.
fn eligible_signals<'a>(
    builder: &RecordBuilder,
    signals: &'a [Signal],
    clock_code: Option<&str>,
) -> Result<Vec<&'a Signal>, Error> {
    let mut eligible = signals
        .iter()
        .filter(|signal| Some(signal.code.as_str()) != clock_code)
        .collect_vec();
    if let Some(scope) = &builder.options.scope {
        eligible.retain(|signal| signal.is_within(scope));
        if eligible.is_empty() {
            let scopes = signals.iter().map(|signal| &signal.scope).unique();
            let help = format!(
                "`--scope` can be {}",
                listed(scopes.take(MAX_SCOPES_IN_HELP))
            );
            let message = format!("there is no signal in the scope {}", quoted(scope));
            return Err(builder.error(message).with_help(help));
        }
    }
    Ok(eligible)
}

/// `None` if several scopes tie.
fn scope_with_most_variables(by_variable: &SourcesByVariable) -> Option<String> {
    let mut counts = BTreeMap::<&str, usize>::new();
    for sources in by_variable.values() {
        for scope in sources.iter().map(|source| &source.signal.scope).unique() {
            *counts.entry(scope).or_default() += 1;
        }
    }
    match counts.into_iter().max_set_by_key(|&(_, count)| count)[..] {
        [(scope, _)] => Some(scope.to_owned()),
        _ => None,
    }
}

/// Chooses among the sources that could be `variable`. If they differ, exactly one of them must be
/// in the preferred scope.
fn choose_source<'a>(
    builder: &mut RecordBuilder,
    variable: VariableId,
    candidates: &[&'a Source<'a>],
    preferred_scope: Option<&str>,
) -> Result<&'a Source<'a>, Error> {
    let is_one_wire = candidates
        .iter()
        .map(|source| (&source.signal.code, source.bit))
        .all_equal();
    if is_one_wire {
        return Ok(candidates[0]);
    }
    let shown = candidates.iter().take(MAX_PATHS_IN_MESSAGE);
    let paths = listed(shown.map(|source| source.signal.path()));
    let preferred = candidates
        .iter()
        .filter(|source| Some(source.signal.scope.as_str()) == preferred_scope)
        .exactly_one();
    let Ok(chosen) = preferred else {
        let name = &builder.names.variables[variable].name;
        return Err(builder
            .error(format!("{paths} could each be `{name}`"))
            .with_help("choose with `--scope SCOPE`, or with `--column PATH=VARIABLE`"));
    };
    builder.note_once(NoteKind::ChosenScope, |_| {
        format!(
            "of {paths}, and of any others alike, the one in {} is taken; `--scope` takes another",
            chosen.signal.scope
        )
    });
    Ok(chosen)
}

/// Decides whether a signal called `loop` marks a lasso, and notes the decision. It may well be a
/// counter in a test bench.
fn choose_loop_probe(
    builder: &mut RecordBuilder,
    signal: &Signal,
    by_variable: &SourcesByVariable,
) -> Option<Probe> {
    let path = signal.path();
    let mut variable_sources = by_variable.values().flatten();
    let is_marker =
        signal.width == 1 && variable_sources.any(|source| source.signal.scope == signal.scope);
    if !is_marker {
        builder.names.note(format!(
            "{path} is ignored: only a one-bit signal beside the variables marks a loop"
        ));
        return None;
    }
    builder.names.note(format!(
        "the signal {path} marks the start of a loop; `--column loop=-` ignores it"
    ));
    Some(Probe {
        code: signal.code.clone(),
        column: Column::Loop,
        bit: None,
    })
}
