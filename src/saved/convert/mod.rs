//! Translates between the engine's types and the stored ones.
//!
//! Saving is `From<&Engine>` for a stored type. Opening is `From` the stored type, or `TryFrom`
//! where it holds a word that may be unknown. Positions are taken as they come here, and
//! `coherence` checks them afterwards.

mod decisions;
mod diagnosis;
mod labels;
mod play;
mod problem;
mod record;
mod weakening;

use std::sync::Arc;

use self::problem::parse_source;
use self::record::{load_graph, store_edges, store_nodes};
use super::coherence::Incoherent;
use super::stored;
use crate::base::Error;
use crate::record::{Exploration, KnownCore};
use crate::weaken::{Diagnosis, Problem};

/// Why well-formed contents do not make an exploration.
pub enum LoadError {
    Incoherent,
    /// The specification does not parse, or the traces or options do not fit it.
    InvalidProblem(Error),
}

impl From<Incoherent> for LoadError {
    fn from(_: Incoherent) -> Self {
        Self::Incoherent
    }
}

impl From<&Exploration> for stored::Contents {
    fn from(exploration: &Exploration) -> Self {
        let Exploration {
            problem,
            record,
            history,
        } = exploration;
        Self {
            spec: problem.spec.source().into(),
            traces: convert_all(&problem.traces),
            options: (&problem.options).into(),
            nodes: store_nodes(exploration),
            edges: store_edges(record),
            cores: convert_all(record.cores.iter().map(Arc::as_ref)),
            diagnosis: record.diagnosis.as_deref().map(Into::into),
            original_fouls: record.original_fouls,
            games: record.games,
            steps: record.steps,
            history: history.into(),
        }
    }
}

impl TryFrom<stored::Contents> for Exploration {
    type Error = LoadError;

    fn try_from(contents: stored::Contents) -> Result<Self, LoadError> {
        let mut record = load_graph(contents.nodes, contents.edges)?;
        for core in contents.cores {
            record.cores.push(Arc::new(KnownCore::from(core)));
        }
        if let Some(diagnosis) = contents.diagnosis {
            record.diagnosis = Some(Arc::new(Diagnosis::try_from(diagnosis)?));
        }
        record.original_fouls = contents.original_fouls;
        record.games = contents.games;
        record.steps = contents.steps;

        let traces = convert_all(contents.traces);
        let options = contents.options.try_into()?;
        let spec = parse_source(&contents.spec).map_err(LoadError::InvalidProblem)?;
        let problem = Problem::new(spec, traces, options).map_err(LoadError::InvalidProblem)?;
        Ok(Self {
            problem: Arc::new(problem),
            record,
            history: contents.history.into(),
        })
    }
}

fn convert_all<T: Into<U>, U>(items: impl IntoIterator<Item = T>) -> Vec<U> {
    items.into_iter().map(Into::into).collect()
}

fn try_convert_all<T, U>(items: Vec<T>) -> Result<Vec<U>, Incoherent>
where
    U: TryFrom<T, Error = Incoherent>,
{
    items.into_iter().map(U::try_from).collect()
}

fn to_positions<'a, I: Copy + Into<usize> + 'a, C: FromIterator<usize>>(
    ids: impl IntoIterator<Item = &'a I>,
) -> C {
    ids.into_iter().map(|id| (*id).into()).collect()
}

fn to_ids<I: From<usize>, C: FromIterator<I>>(positions: impl IntoIterator<Item = usize>) -> C {
    positions.into_iter().map(I::from).collect()
}
