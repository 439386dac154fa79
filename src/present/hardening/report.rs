//! The table of faults against guarantees in Markdown, for a safety review. Unlike the text, it
//! leaves out no name.

use itertools::Itertools;

use crate::base::listed;
use crate::harden::Hardening;
use crate::present::changes;
use crate::present::markdown::{bullets, escape, section, table_row};
use crate::spec::ConstraintId;

const CHECKS: [&str; 3] = [
    "The hardened text was parsed again, and the checks below were made on what was read.",
    "It is realisable, with all of the expected faults allowed at once.",
    "It assumes and guarantees no more than the original, but for any assumption that it turns \
     into a guarantee.",
];

impl Hardening {
    pub fn to_report(&self) -> String {
        let name = escape(&self.request.spec().source().name);
        let mut opening = format!("# Hardening of {name}\n\n{}\n", escape(&self.headline()));
        for warning in self.warnings() {
            opening += &format!("\n**Warning.** {}\n", escape(&warning));
        }
        let mut blocks = vec![
            opening,
            section("Faults against guarantees", &self.table_blocks()),
        ];
        let sections = [
            (
                "Assumptions whose faults are not expected",
                self.fate_items(),
            ),
            ("Priorities and choices", self.choice_items()),
            ("The formulas", changes::as_markdown(&self.changes())),
            ("Checks", bullets(CHECKS)),
        ];
        for (heading, body) in sections {
            if !body.is_empty() {
                blocks.push(section(heading, &body));
            }
        }
        blocks.join("\n")
    }

    fn all_names(&self, constraints: &[ConstraintId]) -> String {
        listed(self.names(constraints))
    }

    fn table_blocks(&self) -> String {
        let mut text = String::new();
        if !self.plan.table.is_empty() {
            for (position, row) in self.matrix().iter().enumerate() {
                text += &table_row(&row.iter().map(|cell| escape(cell)).collect_vec());
                if position == 0 {
                    text += &table_row(&vec!["---".to_owned(); row.len()]);
                }
            }
            text += "\n";
        }
        let kept = self.all_names(&self.kept_guarantees());
        let harmless = self.all_names(&self.harmless_faults());
        let mut items = vec![
            format!("Kept whatever breaks: {kept}."),
            format!("Can break at no cost: {harmless}."),
        ];
        items.extend(self.legend().into_iter().map(String::from));
        items.extend(self.notes());
        text + &escaped_bullets(&items)
    }

    fn fate_items(&self) -> String {
        let mut items = Vec::new();
        for group in self.fate_groups() {
            let names = self.all_names(&group.assumptions);
            items.push(format!("{}: {names} ({}).", group.heading, group.reason));
        }
        escaped_bullets(&items)
    }

    fn choice_items(&self) -> String {
        let mut items = Vec::new();
        let request = &self.request;
        if !request.keep.is_empty() {
            items.push(format!("To be kept: {}.", self.all_names(&request.keep)));
        }
        if !request.prefer.is_empty() {
            let names = self.all_names(&request.prefer);
            items.push(format!("Most important first: {names}."));
        }
        items.extend(self.choice_sentences());
        escaped_bullets(&items)
    }
}

/// The backticks around flags are left out, since they would be escaped like users' text.
fn escaped_bullets(items: &[String]) -> String {
    bullets(items.iter().map(|item| escape(&item.replace('`', ""))))
}
