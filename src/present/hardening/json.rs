//! The JSON that `harden` prints.

use std::path::Path;

use serde_json::{Value, json};

use crate::harden::{Fate, Hardening, HardeningFailure};
use crate::oracle::Conservative;
use crate::present::{changes, json};
use crate::spec::Spec;
use crate::weaken::ExcuseScope;

impl Hardening {
    /// `file` is where the specification was written, if it was.
    pub fn to_json(&self, file: Option<&Path>) -> Value {
        let gives_way: Vec<_> = self.plan.table.keys().copied().collect();
        json!({
            "outcome": "hardened",
            "file": file.map(Path::to_string_lossy),
            "minimal": self.is_minimal,
            "stopped": self.stopped,
            "games": self.games,
            "conservative": self.conservative.map(|label| label == Conservative::Yes),
            "conservative_within": self.conservative.and_then(Conservative::within_steps),
            "fair_play": self.plays_fair,
            "faults": self.names(&self.plan.faults()),
            "kept_assumptions": self.names(&self.plan.kept_assumptions()),
            "assumptions": self.fates_json(),
            "gives_way": self.names(&gives_way),
            "cells": self.cells_json(),
            "choices": self.choices_json(),
            "warnings": self.warnings(),
            "changes": changes::as_json(&self.changes()),
        })
    }

    fn fates_json(&self) -> Vec<Value> {
        let mut objects = Vec::new();
        for (&assumption, fate) in &self.plan.fates {
            let keyword = match fate {
                Fate::Expected => "expected",
                Fate::Needless => "dropped",
                Fate::Guaranteed => "guaranteed",
                Fate::Stays(_) => "kept",
            };
            objects.push(json!({
                "name": self.name(assumption),
                "fate": keyword,
                "reason": self.reason_for(fate),
            }));
        }
        objects
    }

    fn cells_json(&self) -> Vec<Value> {
        let mut objects = Vec::new();
        for (&guarantee, excuses) in &self.plan.table {
            for (&fault, &scope) in excuses {
                let steps = match scope {
                    ExcuseScope::Steps { first, last } => json!([first, last]),
                    _ => Value::Null,
                };
                objects.push(json!({
                    "guarantee": self.name(guarantee),
                    "fault": self.name(fault),
                    "scope": scope.keyword(),
                    "steps": steps,
                }));
            }
        }
        objects
    }

    fn choices_json(&self) -> Vec<Value> {
        let mut objects = Vec::new();
        for choice in &self.choices {
            objects.push(json!({
                "gives_way": self.name(choice.guarantee),
                "for": self.names(&choice.rivals),
                "flag": self.flag_for(choice),
            }));
        }
        objects
    }
}

impl HardeningFailure {
    pub fn to_json(&self, spec: &Spec) -> Value {
        let outcome = match self {
            Self::Unrealisable(_) => "unrealisable",
            Self::KeptConflict(_) => "refused",
            Self::Stopped(_) | Self::Withheld(_) => "unknown",
        };
        let mut object = json!({
            "outcome": outcome,
            "file": null,
            "message": self.sentence(),
            "refusal": self.core().map(|core| json::core(spec, core)),
        });
        if let Self::Stopped(stop) = self {
            object["unknown"] = json!(stop);
        }
        object
    }
}
