//! Seeded random problems, checked against the explicit-state oracle.

mod arithmetic;
mod hardening;
mod inclusion;
mod labels;
mod problem;
mod solutions;
mod verdicts;
