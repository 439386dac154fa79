//! Tab 1: what broke, and how the assumptions give way.

mod checklist;
mod findings;
mod listing;
mod trace;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use self::listing::Listing;
use self::trace::TracePane;
use super::{Tab, is_wide};
use crate::spec::ast::Side;
use crate::tui::canvas::{BORDER_ROWS, Canvas, Cursors, Pane, text_width};
use crate::tui::engine::Query;
use crate::tui::keys::Action;
use crate::tui::session::Session;
use crate::tui::widgets::wrap;
use crate::weaken::Violation;

const SPEC: Pane = Pane("spec");
const TRACE: Pane = Pane("trace");
const CHECKLIST: Pane = Pane("checklist");

/// The rows that a waveform may need for the loop's bracket and the numbers of the steps.
const WAVEFORM_HEADER_HEIGHT: u16 = 2;

pub struct ProblemTab {
    /// How the files were read.
    notes: Vec<String>,
    listing: Listing,
    trace: TracePane,
}

impl ProblemTab {
    pub const NAME: &str = "Problem";

    pub fn new(notes: Vec<String>) -> Self {
        Self {
            notes,
            listing: Listing::default(),
            trace: TracePane::default(),
        }
    }
}

impl Tab for ProblemTab {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn about(&self) -> &'static str {
        "Something happened that an assumption said never would. The assumption gets an exception, \
         as narrow as the trace allows. If one of its conditions is mere coincidence, drop it, and \
         see what that costs."
    }

    fn panes(&self, _: &Session) -> &'static [Pane] {
        &[CHECKLIST, SPEC, TRACE]
    }

    fn queries(&self, session: &Session) -> Vec<Query> {
        vec![checklist::query(session)]
    }

    fn act(&mut self, session: &mut Session, action: Action, cursors: &mut Cursors) -> bool {
        match action {
            // These move in time whichever pane has the focus.
            Action::Left | Action::Right => return cursors.try_move(TRACE, action),
            Action::NextTrace => self.trace.show_next(session, cursors),
            Action::Toggle => checklist::toggle(session, cursors.get(CHECKLIST).row),
            _ => return false,
        }
        true
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let findings = findings::lines(session, &self.notes);
        let finding_rows = wrap(&findings, text_width(area)).len();
        let variable_count = session.exploration.problem.spec.variables().len();
        let areas = Areas::split(area, finding_rows, variable_count);

        if self.listing.is_stale(session, areas.listing) {
            self.listing = Listing::lay_out(session, areas.listing);
            self.listing
                .scroll_to_violation(canvas.cursors, areas.listing);
            self.trace.go_to_violation(session, canvas.cursors);
        }
        canvas.draw_text(Pane::NOTE, areas.findings, "What broke", &findings);
        self.listing.draw(canvas, areas.listing);
        self.trace.draw(session, canvas, areas.trace);
        checklist::draw(session, canvas, areas.checklist);
    }
}

struct Areas {
    findings: Rect,
    listing: Rect,
    trace: Rect,
    checklist: Rect,
}

impl Areas {
    /// The findings and the trace get the rows that they need, each up to a share of the height.
    fn split(area: Rect, finding_rows: usize, variable_count: usize) -> Self {
        let most_finding_rows = usize::from(area.height) / 5;
        let findings_height = finding_rows.min(most_finding_rows) as u16 + BORDER_ROWS;
        let [findings, rest] = Layout::vertical([Length(findings_height), Fill(1)]).areas(area);
        let [listing, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(rest);

        let wanted_height = variable_count as u16 + WAVEFORM_HEADER_HEIGHT + BORDER_ROWS;
        let allowed_height = if is_wide(area) {
            rest.height * 3 / 5
        } else {
            rest.height / 2
        };
        let trace_height = wanted_height.min(allowed_height);
        let [trace, checklist] = Layout::vertical([Length(trace_height), Fill(1)]).areas(right);
        Self {
            findings,
            listing,
            trace,
            checklist,
        }
    }
}

/// There are none until the diagnosis has been made.
fn assumption_violations(session: &Session) -> impl Iterator<Item = &Violation> {
    let exploration = &session.exploration;
    let diagnosis = exploration.record.diagnosis.iter();
    diagnosis.flat_map(|diagnosis| diagnosis.violations_on(&exploration.problem, Side::Assumption))
}
