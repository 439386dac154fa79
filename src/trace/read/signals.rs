//! Which signals of a value change dump are the variables, the clock and the loop marker.

use itertools::Itertools;

use super::names::Column;
use super::rows::Rows;
use crate::base::{Error, limits, listed, nearest, quoted};

pub struct Signal {
    pub scope: String,
    pub name: String,
    pub code: String,
    pub width: usize,
    /// The indices of its most and its least significant bit, if it gives them.
    pub range: Option<(i64, i64)>,
}

/// A signal, or one bit of it counted from the least significant, that feeds a column.
pub struct Tap {
    pub code: String,
    pub column: Column,
    pub bit: Option<usize>,
}

/// A tap before its name is resolved.
struct Offer<'a> {
    signal: &'a Signal,
    name: String,
    bit: Option<usize>,
}

impl Signal {
    /// `words` are those between `$var` and `$end`: a type, a width, a code, a name and perhaps a range.
    pub fn new(scope: &[String], words: &[String]) -> Option<Self> {
        let ([_, width, code], reference) = words.split_first_chunk()?;
        let reference = reference.concat();
        let indices = |text: &str| {
            let (left, right) = text.split_once(':').unwrap_or((text, text));
            left.parse::<i32>()
                .ok()
                .zip(right.parse::<i32>().ok())
                .map(|(left, right)| (left.into(), right.into()))
        };
        let ranged = reference
            .strip_suffix(']')
            .and_then(|open| open.rsplit_once('['))
            .and_then(|(name, text)| Some((name, indices(text)?)));
        Some(Self {
            scope: scope.iter().filter(|name| !name.is_empty()).join("."),
            name: ranged
                .map_or(&reference[..], |ranged| ranged.0)
                .trim_start_matches('\\')
                .to_owned(),
            code: code.clone(),
            width: width.parse().ok()?,
            range: ranged.map(|ranged| ranged.1),
        })
    }

    fn path(&self) -> String {
        if self.scope.is_empty() {
            self.name.clone()
        } else {
            format!("{}.{}", self.scope, self.name)
        }
    }

    fn offers(&self, rows: &Rows) -> Result<Vec<Offer<'_>>, Error> {
        let is_given = rows
            .options
            .columns
            .iter()
            .any(|given| given.0 == self.path());
        let name = if is_given {
            self.path()
        } else {
            self.name.clone()
        };
        let (left, right) = self
            .range
            .unwrap_or((self.width.min(limits::BITS) as i64 - 1, 0));
        if rows.names.matches(&name).is_empty() && rows.names.is_known(&name) {
            let element = |bit: usize| Offer {
                signal: self,
                name: format!("{name}[{}]", right + bit as i64 * (left - right).signum()),
                bit: Some(bit),
            };
            let whole = (left == right).then(|| {
                vec![Offer {
                    bit: None,
                    ..element(0)
                }]
            });
            return Ok(
                whole.unwrap_or_else(|| (0..self.width.min(limits::BITS)).map(element).collect())
            );
        }
        if left == right && left > 0 && !rows.names.matches(&name).is_empty() {
            return Err(rows.error(format!(
                "{} is dumped bit by bit; dump it as one vector",
                quoted(&name)
            )));
        }
        Ok(vec![Offer {
            signal: self,
            name,
            bit: None,
        }])
    }
}

/// The code of the signal whose rising edges are the steps, if there is one.
pub fn clock(rows: &Rows, signals: &[Signal]) -> Result<Option<String>, Error> {
    let Some(name) = &rows.options.clock else {
        let is_clock = |signal: &&Signal| {
            let is_named =
                signal.name.to_lowercase().split(['_', '.']).any(|word| {
                    word.ends_with("clk") || word.starts_with("clk") || word == "clock"
                });
            signal.width == 1
                && is_named
                && !rows.names.is_known(&signal.name)
                && !rows.options.is_untimed
        };
        let Some(found) = signals
            .iter()
            .filter(is_clock)
            .min_by_key(|signal| signal.name.len())
        else {
            return Ok(None);
        };
        return Err(Error::in_file(
            &rows.names.file,
            "this dump has a clock, so its time stamps are not steps",
        )
        .with_help(format!(
            "sample it with `--clock {}`, or take each time stamp as a step with `--untimed`",
            found.path()
        )));
    };
    let found = signals
        .iter()
        .find(|signal| signal.path() == *name)
        .or_else(|| signals.iter().find(|signal| signal.name == *name));
    found
        .map(|signal| Some(signal.code.clone()))
        .ok_or_else(|| {
            let near = nearest(name, signals.iter().map(|signal| signal.name.as_str()));
            Error::in_file(
                &rows.names.file,
                format!("there is no signal {} to use as the clock", quoted(name)),
            )
            .suggesting(near)
        })
}

/// The scope that has the most variables, and whether it is the only one that has so many.
fn home<'a>(offers: &[(usize, &Offer<'a>)]) -> (&'a str, bool) {
    let counts = offers
        .iter()
        .map(|(variable, offer)| (&offer.signal.scope[..], variable))
        .unique()
        .counts_by(|pair| pair.0);
    let best = counts.iter().max_set_by_key(|(_, count)| **count);
    (
        best.iter()
            .map(|(scope, _)| **scope)
            .min()
            .unwrap_or_default(),
        best.len() == 1,
    )
}

pub fn taps(rows: &mut Rows, signals: &[Signal], clock: Option<&str>) -> Result<Vec<Tap>, Error> {
    let is_inside = |signal: &&Signal| {
        rows.options
            .scope
            .as_ref()
            .is_none_or(|scope| format!("{}.", signal.scope).starts_with(&format!("{scope}.")))
    };
    let inside = signals
        .iter()
        .filter(is_inside)
        .filter(|signal| Some(&*signal.code) != clock)
        .collect_vec();
    if let Some(scope) = rows.options.scope.as_ref().filter(|_| inside.is_empty()) {
        let scopes = listed(signals.iter().map(|signal| &signal.scope).unique().take(8));
        return Err(rows
            .error(format!("there is no signal in the scope {}", quoted(scope)))
            .with_help(format!("`--scope` can be {scopes}")));
    }
    let offers: Vec<Offer> = inside
        .iter()
        .map(|signal| signal.offers(rows))
        .flatten_ok()
        .try_collect()?;
    rows.admit(&offers.iter().map(|offer| &*offer.name).collect_vec())?;
    let columns = offers
        .iter()
        .map(|offer| rows.names.column(&offer.name))
        .collect_vec();
    let variables = columns
        .iter()
        .zip(&offers)
        .filter_map(|(column, offer)| {
            if let Some(Column::Variable(index)) = column {
                Some((*index, offer))
            } else {
                None
            }
        })
        .collect_vec();
    let (home, is_clear) = rows
        .options
        .scope
        .as_deref()
        .map_or_else(|| home(&variables), |scope| (scope, true));
    let (home, mut taps) = (home.to_owned(), Vec::new());
    for (index, rivals) in variables
        .iter()
        .copied()
        .into_group_map()
        .into_iter()
        .sorted_by_key(|group| group.0)
    {
        let mut chosen = rivals[0];
        if !rivals
            .iter()
            .map(|offer| (&offer.signal.code, offer.bit))
            .all_equal()
        {
            let paths = listed(rivals.iter().take(4).map(|offer| offer.signal.path()));
            let at_home = rivals
                .iter()
                .filter(|offer| is_clear && offer.signal.scope == home)
                .exactly_one()
                .ok();
            let help = "choose with `--scope SCOPE`, or with `--column PATH=VARIABLE`";
            chosen = at_home.ok_or_else(|| {
                rows.error(format!(
                    "{paths} could each be `{}`",
                    rows.names.variables[index].name
                ))
                .with_help(help)
            })?;
            rows.note_once("scope", |_| {
                format!("of {paths}, and of any others alike, the one in {home} is taken; `--scope` takes another")
            });
        }
        taps.push(Tap {
            code: chosen.signal.code.clone(),
            column: Column::Variable(index),
            bit: chosen.bit,
        });
    }
    for (_, Offer { signal, .. }) in columns
        .iter()
        .zip(&offers)
        .filter(|pair| *pair.0 == Some(Column::Loop))
    {
        let is_marker = signal.width == 1
            && variables
                .iter()
                .any(|(_, offer)| offer.signal.scope == signal.scope);
        taps.extend(is_marker.then(|| Tap {
            code: signal.code.clone(),
            column: Column::Loop,
            bit: None,
        }));
        rows.names.note(match is_marker {
            true => format!(
                "the signal {} marks the start of a loop; `--column loop=-` ignores it",
                signal.path()
            ),
            false => format!(
                "{} is ignored: only a one-bit signal beside the variables marks a loop",
                signal.path()
            ),
        });
    }
    Ok(taps)
}
