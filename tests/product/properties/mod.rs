//! Seeded random problems, checked against the explicit-state oracle.

mod arithmetic;
mod inclusion;
mod problem;
mod solutions;
mod verdicts;
