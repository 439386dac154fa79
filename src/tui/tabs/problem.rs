//! Tab 1: what broke, and how the assumptions give way.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::{Tab, WIDE};
use crate::analysis::Checklist;
use crate::base::listed;
use crate::present::unchecked_sentence;
use crate::spec::ast::{Expr, Side};
use crate::tui::canvas::{Canvas, Cursors, Pane, inside};
use crate::tui::engine::{Query, Reply};
use crate::tui::keys::Action;
use crate::tui::session::Session;
use crate::tui::theme::{BAD, FAINT, GOOD, PLAIN, STRONG, span};
use crate::tui::widgets::formula::highlighted;
use crate::tui::widgets::waveform::Waveform;
use crate::tui::widgets::{line, wrap};
use crate::weaken::{Form, Violation, Waiver};

const SPEC: Pane = Pane("spec");
const TRACE: Pane = Pane("trace");
const CHECKLIST: Pane = Pane("checklist");

pub struct ProblemTab {
    /// How the files were read.
    notes: Vec<String>,
    trace: usize,
    /// The specification's rows, with the width that they are wrapped to and whether violations were known.
    listing: (Vec<Line<'static>>, usize, bool),
}

impl ProblemTab {
    pub const NAME: &str = "Problem";

    pub fn new(notes: Vec<String>) -> Self {
        Self {
            notes,
            trace: 0,
            listing: Default::default(),
        }
    }

    fn checklist_query(session: &Session) -> Query {
        Query::Checklist(
            session
                .exploration
                .decisions()
                .waived
                .iter()
                .copied()
                .collect(),
        )
    }

    fn checklist(session: &Session) -> Result<&Checklist, String> {
        let Reply::Checklist(checklist) = session.reply(&Self::checklist_query(session))? else {
            return Err(String::new());
        };
        Ok(checklist)
    }

    /// The conditions do not depend on which are waived, so the list stays while the cost is worked out again.
    fn conditions(session: &Session) -> &[(Waiver, Option<Expr>)] {
        match (
            Self::checklist(session),
            session.reply(&Query::Checklist(Vec::new())),
        ) {
            (Ok(checklist), _) | (_, Ok(Reply::Checklist(checklist))) => &checklist.conditions,
            _ => &[],
        }
    }

    fn violations(session: &Session) -> impl Iterator<Item = &Violation> {
        session
            .exploration
            .record
            .diagnosis
            .iter()
            .flat_map(|diagnosis| diagnosis.on(&session.exploration.problem, Side::Assumption))
    }

    fn first_violating_step(&self, session: &Session) -> usize {
        Self::violations(session)
            .filter(|violation| violation.trace == self.trace)
            .filter_map(|violation| violation.step)
            .min()
            .unwrap_or(0)
    }

    fn draw_listing(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let (width, is_diagnosed) = (
            usize::from(inside(area).width),
            session.exploration.record.diagnosis.is_some(),
        );
        let spec = &session.exploration.problem.spec;
        if (self.listing.1, self.listing.2) != (width, is_diagnosed) {
            let conflict = session
                .exploration
                .record
                .diagnosis
                .iter()
                .flat_map(|diagnosis| diagnosis.conflict.iter().copied());
            let broken: Vec<_> = Self::violations(session)
                .map(|violation| violation.constraint)
                .chain(conflict)
                .map(|index| spec.lines_of(index))
                .collect();
            let (mut rows, mut first_broken) = (Vec::new(), None);
            for (number, spans) in (1..).zip(highlighted(&spec.source().text)) {
                let is_broken = broken.iter().any(|lines| lines.contains(&number));
                first_broken = first_broken.or(is_broken.then_some(rows.len()));
                let marked = spans.into_iter().map(|part| {
                    if is_broken {
                        part.patch_style(BAD.patch(STRONG))
                    } else {
                        part
                    }
                });
                rows.extend(wrap(
                    &[[span(if is_broken { "✗ " } else { "  " }, BAD)]
                        .into_iter()
                        .chain(marked)
                        .collect()],
                    width,
                ));
            }
            self.listing = (rows, width, is_diagnosed);
            canvas.cursors.of(SPEC).row = first_broken
                .unwrap_or(0)
                .saturating_sub(usize::from(area.height) / 2);
            canvas.cursors.of(TRACE).column = self.first_violating_step(session);
        }
        canvas.rows(SPEC, area, "Specification", &[], &self.listing.0);
    }

    fn draw_trace(&self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let problem = &session.exploration.problem;
        let Some(run) = problem.traces.get(self.trace) else {
            return canvas.text(
                TRACE,
                area,
                "Trace",
                &[line("There is none: only guarantees can give way.", FAINT)],
            );
        };
        let marked: Vec<_> = Self::violations(session)
            .filter(|violation| violation.trace == self.trace)
            .flat_map(|violation| violation.cells.clone())
            .collect();
        let time = &mut canvas.cursors.of(TRACE).column;
        *time = (*time).min(run.len() - 1);
        let title = match problem.traces.len() {
            1 => "Trace".to_owned(),
            count => format!("Trace {} of {count} (t: next)", self.trace + 1),
        };
        // In a long list, the variables at fault come first.
        let variables = problem.spec.variables();
        let mut shown: Vec<usize> = (0..variables.len()).collect();
        shown.sort_by_key(|index| {
            variables.len() + 3 > area.height.into() && !marked.iter().any(|cell| cell.1 == *index)
        });
        Waveform {
            variables,
            run,
            shown: Some(&shown),
            marked: &marked,
            time: Some(*time),
        }
        .draw(canvas, TRACE, area, &title);
    }

    fn draw_checklist(&self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let (spec, waived, width) = (
            &session.exploration.problem.spec,
            &session.exploration.decisions().waived,
            inside(area).width.into(),
        );
        let (conditions, mut formulas) = (Self::conditions(session), Vec::new());
        let cost = match Self::checklist(session) {
            Err(waiting) => line(waiting, FAINT),
            Ok(Checklist {
                conflict,
                formulas: weakened,
                ..
            }) => {
                for (index, wordings) in weakened {
                    let name = &spec.constraints()[*index].name;
                    formulas.extend(wordings.iter().map(|wording| {
                        Line::from(vec![
                            span(format!("{name}: "), FAINT),
                            span(&wording.formula, PLAIN),
                        ])
                    }));
                    formulas.extend(
                        wordings
                            .is_empty()
                            .then(|| line(format!("{name}: dropped"), FAINT)),
                    );
                }
                match conflict.as_ref().map(|core| spec.names(core)) {
                    None => line("✓ Cost: none. Every guarantee is kept.", GOOD),
                    Some(names) if names.len() == 1 => {
                        line(format!("✗ Cost: {} must give way.", names[0]), BAD)
                    }
                    Some(names) if names.len() > 3 => line(
                        format!("✗ Cost: {} guarantees cannot hold together.", names.len()),
                        BAD,
                    ),
                    Some(names) => line(
                        format!("✗ Cost: {} cannot hold together.", listed(names)),
                        BAD,
                    ),
                }
            }
        };
        let mut header = wrap(&[[cost].as_slice(), &formulas].concat(), width);
        header.truncate(usize::from(inside(area).height).saturating_sub(conditions.len().min(3)));
        let is_shared = conditions
            .iter()
            .any(|condition| condition.0.assumption() != conditions[0].0.assumption());
        canvas.list(
            CHECKLIST,
            area,
            if session.exploration.problem.options.form == Form::Plain {
                "Excused at least"
            } else {
                "The assumption is excused"
            },
            &header,
            conditions.len(),
            |index| {
                let (condition, text) =
                    (&conditions[index].0, condition_text(&conditions[index].1));
                let owner = if is_shared {
                    format!(" ({})", spec.constraints()[condition.assumption()].name)
                } else {
                    String::new()
                };
                Line::from(vec![
                    span(
                        format!(
                            "[{}] {text}",
                            if waived.contains(condition) { ' ' } else { 'x' }
                        ),
                        PLAIN,
                    ),
                    span(owner, FAINT),
                ])
            },
        );
    }
}

impl Tab for ProblemTab {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn about(&self) -> &'static str {
        "Something happened that an assumption said never would. The assumption gets an exception, as narrow as \
            the trace allows. If one of its conditions is mere coincidence, drop it, and see what that costs."
    }

    fn panes(&self, _: &Session) -> &'static [Pane] {
        &[CHECKLIST, SPEC, TRACE]
    }

    fn queries(&self, session: &Session) -> Vec<Query> {
        vec![Self::checklist_query(session)]
    }

    fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool {
        match action {
            Action::Left | Action::Right => return cursors.shift(TRACE, action),
            Action::NextTrace => {
                self.trace = (self.trace + 1) % session.exploration.problem.traces.len().max(1);
                cursors.of(TRACE).column = self.first_violating_step(session);
            }
            Action::Toggle => {
                let Some((condition, test)) = Self::conditions(session)
                    .get(cursors.get(CHECKLIST).row)
                    .cloned()
                else {
                    return true;
                };
                let text = condition_text(&test);
                let is_waived = session.exploration.decisions().waived.contains(&condition);
                let (verb, sentence) = match is_waived {
                    true => ("take back", "Took the condition back."),
                    false => (
                        "drop",
                        "Dropped the condition, so the assumption is weaker. The search starts again from it.",
                    ),
                };
                session.decide(
                    format!("{verb} the condition \"{text}\""),
                    sentence.to_owned(),
                    |decisions| {
                        let _ = decisions.waived.remove(&condition)
                            || decisions.waived.insert(condition);
                    },
                );
            }
            _ => return false,
        }
        true
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let problem = session.exploration.problem.clone();
        let mut findings = match &session.exploration.record.diagnosis {
            None => vec![line("Following the trace…", FAINT)],
            Some(_) if problem.traces.is_empty() => {
                vec![line(
                    "The specification is unrealisable as it stands.",
                    PLAIN,
                )]
            }
            Some(diagnosis) if diagnosis.admits(&problem) => {
                let caveat = unchecked_sentence(&problem.spec, &problem.seen())
                    .map(|sentence| line(format!("But {sentence}"), BAD));
                [line(
                    "The trace violates no assumption, so there is nothing to adapt.",
                    GOOD,
                )]
                .into_iter()
                .chain(caveat)
                .collect()
            }
            Some(diagnosis) => diagnosis
                .sentences(&problem)
                .iter()
                .map(|sentence| line(sentence, PLAIN))
                .collect(),
        };
        if let Some(violation) = Self::violations(session).next() {
            findings.insert(
                1,
                line(
                    format!(
                        "It said: {}",
                        session.exploration.original(violation.constraint).english
                    ),
                    PLAIN.italic(),
                ),
            );
        }
        findings.extend(
            self.notes
                .iter()
                .map(|note| line(format!("Note: {note}"), FAINT)),
        );
        let height = wrap(&findings, inside(area).width.into())
            .len()
            .min(usize::from(area.height) / 5) as u16
            + 2;
        let [top, rest] = Layout::vertical([Length(height), Fill(1)]).areas(area);
        let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(rest);
        let rows = (problem.spec.variables().len() as u16 + 4).min(if area.width >= WIDE {
            rest.height * 3 / 5
        } else {
            rest.height / 2
        });
        let [trace, checklist] = Layout::vertical([Length(rows), Fill(1)]).areas(right);
        canvas.text(Pane::NOTE, top, "What broke", &findings);
        self.draw_listing(session, canvas, left);
        self.draw_trace(session, canvas, trace);
        self.draw_checklist(session, canvas, checklist);
    }
}

fn condition_text(test: &Option<Expr>) -> String {
    test.as_ref()
        .map_or("only until it holds again".to_owned(), |test| {
            format!("only when {}", test.in_english())
        })
}
