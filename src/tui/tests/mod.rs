//! Tests that press keys with no terminal. This file has a snapshot of each view.

mod harness;
mod labels;
mod own_files;
mod random_input;
mod saved_files;
mod tabs;

use self::harness::{
    ARBITER, COURIER, Harness, LARGE, MINEPUMP, ROVER, SMALL, example, example_with, stress_table,
    with_method,
};
use super::Start;
use crate::weaken::Method;

/// Compares the screen after `keys` with the snapshots called `name`.
fn assert_view(name: &str, start: impl Fn() -> Start, keys: &str) {
    for size in [SMALL, LARGE] {
        let screen = Harness::with_size(start(), size).press(keys).screen();
        insta::assert_snapshot!(format!("{name}_{}x{}", size.width, size.height), screen);
    }
}

#[test]
fn each_view_at_both_sizes() {
    let minepump = || example(MINEPUMP);
    let rover = || example(ROVER);
    let trivial_arbiter = || example_with(ARBITER, with_method(Method::Trivial));

    assert_view("replay", minepump, "r 4 m j m i");
    assert_view("examples", || Start::Home, "");
    assert_view("slugs", || example(COURIER), "r 4");
    assert_view("plain", || Start::Home, "Enter r 4");
    assert_view("narrow", labels::vent, "r 4 G");
    assert_view("waiting", labels::dock, "r 4 G");
    assert_view("find", rover, "p / h o r n");
    assert_view("stress", || stress_table(MINEPUMP), "j j");
    assert_view("problem", rover, "");
    assert_view("search", minepump, "Space Space Space Space");
    assert_view("dead_end", minepump, "Space Space 3");
    assert_view("loop", trivial_arbiter, "r 3");
    assert_view("walk", rover, "r 4 P Enter m m Enter");
    assert_view("choose", minepump, "r 4 z j j Enter");
    assert_view("compare", minepump, "r 4 m j m");
    assert_view("question", minepump, "r 4 a");
    assert_view("priorities", rover, "p j Space j +");
    assert_view("preview", minepump, "r 4 v G");
    assert_view("help", minepump, "2 ?");
}
