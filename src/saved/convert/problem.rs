//! Saves and opens the specification, the traces and the options.

use crate::base::Error;
use crate::saved::coherence::Incoherent;
use crate::saved::stored;
use crate::saved::words::Word;
use crate::spec::{ConstraintId, Source, Spec};
use crate::trace::{Excerpt, Trace};
use crate::weaken::{Form, Method, Options, Profile};

impl From<&Source> for stored::Source {
    fn from(source: &Source) -> Self {
        Self {
            name: source.name.clone(),
            text: source.text.clone(),
            imports: source.imports.clone(),
            from_every_start: source.from_every_start,
        }
    }
}

/// Reads the specification again, with its imports taken from the saved file and not the disk.
pub fn parse_source(source: &stored::Source) -> Result<Spec, Error> {
    let spec = Spec::parse_saved(&source.name, &source.text, |path| {
        Ok(source.imports.get(path).cloned())
    })?;
    spec.with_every_start_if(source.from_every_start)
}

impl From<&Trace> for stored::Trace {
    fn from(trace: &Trace) -> Self {
        Self {
            name: trace.name.clone(),
            width: trace.width,
            cells: trace.cells.clone(),
            loop_start: trace.loop_start,
            excerpt: trace.excerpt.as_ref().map(Into::into),
        }
    }
}

impl From<stored::Trace> for Trace {
    fn from(trace: stored::Trace) -> Self {
        Self {
            provenance: None,
            name: trace.name,
            width: trace.width,
            cells: trace.cells,
            loop_start: trace.loop_start,
            excerpt: trace.excerpt.map(Into::into),
        }
    }
}

impl From<&Excerpt> for stored::Excerpt {
    fn from(excerpt: &Excerpt) -> Self {
        Self {
            first_step: excerpt.first_step,
            memory: excerpt.memory.clone(),
            overdue: excerpt
                .overdue
                .iter()
                .map(|(assumption, &time)| (assumption.index(), time))
                .collect(),
        }
    }
}

impl From<stored::Excerpt> for Excerpt {
    fn from(excerpt: stored::Excerpt) -> Self {
        Self {
            first_step: excerpt.first_step,
            memory: excerpt.memory,
            overdue: excerpt
                .overdue
                .into_iter()
                .map(|(assumption, time)| (ConstraintId::new(assumption), time))
                .collect(),
        }
    }
}

impl From<&Options> for stored::Options {
    fn from(options: &Options) -> Self {
        Self {
            method: options.method.word().to_owned(),
            profile: options.profile.word().to_owned(),
            form: Some(options.form.word().to_owned()),
            depth: options.depth,
            history: options.history,
            ignore: options.ignore.clone(),
            keep: options.keep.clone(),
            prefer: options.prefer.clone(),
            variants: options.variants,
            max_solutions: options.max_solutions,
            patience: options.patience,
        }
    }
}

impl TryFrom<stored::Options> for Options {
    type Error = Incoherent;

    fn try_from(options: stored::Options) -> Result<Self, Incoherent> {
        let form = match &options.form {
            Some(word) => Form::from_word(word)?,
            None => Form::Tight,
        };
        Ok(Self {
            method: Method::from_word(&options.method)?,
            profile: Profile::from_word(&options.profile)?,
            form,
            depth: options.depth,
            history: options.history,
            ignore: options.ignore,
            keep: options.keep,
            prefer: options.prefer,
            variants: options.variants,
            max_solutions: options.max_solutions,
            patience: options.patience,
            whole_fault_only: false,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_name_opens_although_a_new_file_may_not_have_it() {
        let source = Source {
            text: "[INPUT]\nri\x07ng\n".to_owned(),
            ..Source::default()
        };
        assert!(Spec::parse("new", &source.text).is_err());
        let opened = parse_source(&stored::Source::from(&source)).unwrap();
        assert_eq!(opened.variables()[0].name, "ri\x07ng");
    }
}
