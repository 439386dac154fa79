//! Seeded random problems, checked against the explicit-state oracle.

mod arithmetic;
mod conversions;
mod hardening;
mod inclusion;
mod labels;
mod problem;
mod solutions;
mod verdicts;
