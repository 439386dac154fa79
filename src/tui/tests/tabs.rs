//! What the keys do on the tabs and in the popups.

use ratatui::layout::Size;
use ratatui::style::{Color, Modifier};

use super::harness::{
    ARBITER, Harness, MINEPUMP, ROVER, example, example_with, new_problem, stress_table,
    with_method,
};
use crate::files;
use crate::record::{NodeId, Status};
use crate::saved::{from_saved, to_saved};
use crate::spec::Spec;
use crate::tui::theme::{TerminalLimits, glyph};
use crate::weaken::{Method, Options, Profile};

/// Large enough to show all of Minepump's graph.
const HUGE: Size = Size::new(200, 80);

fn queue(harness: &Harness) -> Vec<usize> {
    let queue = &harness.session().view.queue;
    queue.iter().map(|id| id.index()).collect()
}

fn selected(harness: &Harness) -> usize {
    harness.session().selected.index()
}

fn best_family_keeps_all_guarantees(harness: &Harness) -> bool {
    harness.session().view.families[0].gives_way.is_empty()
}

#[test]
fn the_violation_is_marked_with_and_without_colour() {
    for (is_colourless, mark_colour) in [(false, Color::Red), (true, Color::Reset)] {
        let terminal_limits = TerminalLimits {
            is_ascii: true,
            is_colourless,
        };
        let mut harness = Harness::with_terminal_limits(example(MINEPUMP), terminal_limits);
        assert!(harness.screen().is_ascii());
        harness.assert_shows("x asm assumption2");

        let cells = &harness.rig.buffer.content;
        let reversed_ones = cells
            .iter()
            .filter(|cell| cell.symbol() == "1" && cell.modifier.contains(Modifier::REVERSED));
        // The first two are the numbers of the tab in sight and of the selected step.
        let mark_colours: Vec<Color> = reversed_ones.skip(2).map(|cell| cell.fg).collect();
        assert_eq!(mark_colours, [mark_colour, mark_colour]);
        let has_no_colour = cells.iter().all(|cell| cell.fg == Color::Reset);
        assert_eq!(has_no_colour, is_colourless);
    }
}

#[test]
fn dropping_a_condition_shows_its_cost_and_can_be_undone() {
    let mut harness = Harness::new(example(ARBITER));
    harness.assert_shows("Cost: none");
    harness
        .press("r 1 G Enter")
        .assert_shows("[ ] only until it holds")
        .assert_shows("✗ Cost");
    assert!(!best_family_keeps_all_guarantees(harness.press("r")));
    assert!(best_family_keeps_all_guarantees(harness.press("u")));
}

#[test]
fn the_queue_follows_promotions_and_priorities() {
    let mut harness = Harness::new(example(ROVER));
    assert_eq!(queue(harness.press("Space Space")), [2, 3, 4]);
    assert_eq!(queue(harness.press("G +")), [4, 2, 3]);
    assert_eq!(queue(harness.press("k k -")), [4, 3, 2]);
    assert_eq!(queue(harness.press("u u p j + Esc")), [3, 4, 2]);
    assert_eq!(queue(harness.press("p j Space Esc")), [4, 2]);
    harness
        .press("p j Space k k Space Esc r")
        .assert_shows("cannot hold together");
    harness.press("3").assert_shows("A dead end");
}

#[test]
fn pruning_spares_what_another_route_reaches() {
    let text = "module M env boolean p; sys boolean a; sys boolean b; \
        gar one: alw a; gar two: alw !a; gar three: alw a & b; gar four: alw !b & !a;";
    let spec = Spec::parse("m", text).unwrap();
    let options = with_method(Method::BreadthFirst);
    let mut harness = Harness::new(new_problem(spec, Vec::new(), options));
    harness.press(&"Space ".repeat(12));

    let record = harness.session().exploration.record.clone();
    let shared = (0..record.len())
        .map(NodeId::new)
        .find(|&id| record.parent_ids(id).len() == 2)
        .unwrap();
    let parent = record.parent_ids(shared)[0];
    harness.press("/").type_line(&parent.index().to_string());
    harness.press("x");

    let statuses = &harness.session().view.statuses;
    assert!(statuses[parent] == Status::Pruned);
    assert!(statuses[shared] != Status::Pruned);
    for child in record.child_ids(parent) {
        if record.parent_ids(child).len() == 1 {
            assert!(statuses[child] == Status::Pruned);
        }
    }
}

fn graph_rows(harness: &Harness) -> usize {
    harness.screen().matches("] ").count()
}

#[test]
fn the_graph_folds_filters_and_finds() {
    let mut harness = Harness::new(example(MINEPUMP));
    let unfiltered_rows = graph_rows(harness.press("r f f f f"));
    assert!(graph_rows(harness.press("f f f")) < unfiltered_rows);
    assert_eq!(selected(harness.press("f f /").type_line("gives")), 2);

    harness.press("z").assert_shows("folded");
    assert!(!harness.screen().contains("#4 "));
    assert_eq!(selected(harness.press("n")), 3);
    assert_eq!(selected(harness.press("Backspace")), 1);
}

#[test]
fn dead_ends_are_folded_until_they_are_asked_for() {
    let mut harness = Harness::new(example(ROVER));
    harness.press("r g j j").assert_shows("▸ 3 dead");
    assert!(!harness.screen().contains("#5 "));
    harness.press("z").assert_shows("#5 [antecedent]");
}

#[test]
fn any_pane_can_be_searched() {
    let mut harness = Harness::new(example(ROVER));
    harness.press("p /").type_line("REVERS").press("Space");
    assert_eq!(harness.kept_guarantees(), ["never_reverses"]);
    harness
        .press("/")
        .type_line("zebra")
        .assert_shows("Nothing in this pane matches");
}

#[test]
fn one_answer_separates_minepumps_families_and_is_recorded() {
    for (answer, gives_way) in [("y", "guarantee1"), ("n", "guarantee2")] {
        let mut harness = Harness::new(example(MINEPUMP));
        harness
            .press("r 4 a")
            .assert_shows("highwater is true and methane is true; next, pump is false.");
        harness
            .press(answer)
            .assert_shows(&format!("One family is left: {gives_way} gives way"));
        harness.press("u").assert_shows("2 families are left");

        harness.press(answer).press("Enter R Enter D Enter");
        let report = harness.read_file("minepump-decision.md");
        assert!(report.contains("next, pump is false\": "));
        let order = harness.read_file("minepump-order.dot");
        assert!(order.starts_with("digraph preference"));

        let autosaves = files::autosaves(&harness.state_folder());
        let saved = from_saved("", &std::fs::read_to_string(&autosaves[0]).unwrap()).unwrap();
        assert_eq!(saved.decisions().answers.len(), 1);
        let chosen = saved.decisions().chosen.unwrap();
        let names = saved
            .problem
            .spec
            .constraint_names(&saved.gives_way(chosen));
        assert_eq!(names, [gives_way]);
    }
}

#[test]
fn a_controller_answers_the_persons_inputs() {
    let mut harness = Harness::new(example(MINEPUMP));
    harness
        .press("r 4 P Space Enter")
        .assert_shows("it breaks initial_assumption");
    harness.press("t").type_line("pump&!highwater");
    let walk = harness.press("w Enter").read_file("minepump-walk.csv");
    let last_steps = "true,false,false\nfalse,false,true\n";
    assert!(walk.ends_with(last_steps), "{walk}");

    harness
        .press("Backspace")
        .assert_shows("Your move in step 2");
    harness
        .press("t z Enter")
        .assert_shows("unknown variable `z`");
}

#[test]
fn a_file_is_replaced_only_after_a_yes() {
    let mut harness = Harness::new(example(MINEPUMP));
    harness.write_file("f", "mine");
    harness
        .press("r 4 w f Enter")
        .assert_shows("That file exists");
    harness.press("Enter");
    assert_eq!(harness.read_file("f"), "mine");
    harness.press("Enter y");
    assert!(harness.read_file("f").contains("module Minepump"));
}

#[test]
fn a_foul_is_warned_of_and_has_its_play() {
    let options = Options {
        profile: Profile::Paper,
        ..Options::default()
    };
    let mut harness = Harness::new(example_with(MINEPUMP, options));
    harness
        .press("r 4")
        .assert_shows("only by making the assumptions fail");
    harness
        .press("Up 3")
        .assert_shows("At step 1, fair play forces pump = false");
}

#[test]
fn the_stress_table_opens_an_exploration_and_takes_it_back() {
    let mut harness = Harness::new(stress_table(MINEPUMP));
    harness.press("G Enter r").assert_shows("2 families");
    harness
        .press("Esc")
        .assert_shows("costs guarantee1, or guarantee2");
}

#[test]
fn each_form_keeps_its_own_search_and_both_keep_the_priorities() {
    let mut harness = Harness::new(example(MINEPUMP));
    harness.press("p j Space Esc r").assert_shows("2 solutions");
    harness.press("T").assert_shows(", plain");
    harness
        .press("Space Space")
        .assert_shows("⊘ #3 [drop] guarantee1");
    harness
        .press("s Enter r 4")
        .assert_shows("in the faulty step alone");
    harness.press("T").assert_shows("2 solutions");
    harness.press("T").assert_shows("1 solution");

    let saved = from_saved("", &harness.read_file("minepump-exploration.json")).unwrap();
    assert_eq!(to_saved(&saved), to_saved(&harness.session().exploration));
}

#[test]
fn names_and_statuses_are_the_same_on_every_tab() {
    let mut harness = Harness::with_size(example(MINEPUMP), HUGE);
    harness.press("Space");
    while harness.session().view.next_node().is_some() {
        assert_no_tab_shows_a_wrong_status(&mut harness);
        harness.press("Space");
    }
    // With both families unfolded, the rows of the Choose tab are S1, S3, S2 and S4.
    for (keys, number) in [("4 G z g z", 1), ("4 j", 3), ("4 j", 2), ("4 j", 4)] {
        harness.press(keys);
        assert_selected_solution_has_number(&mut harness, number);
    }
}

fn assert_no_tab_shows_a_wrong_status(harness: &mut Harness) {
    let statuses = harness.session().view.statuses.clone();
    let record = harness.session().exploration.record.clone();
    let mut screens = harness.press("3").screen();
    screens += &harness.press("2").screen();

    for (id, node) in record.nodes() {
        let number = id.index();
        if statuses[id] == Status::Queued {
            assert!(node.is_realisable.is_none(), "#{number}");
        }
        for wrong in Status::ALL {
            if wrong == statuses[id] {
                continue;
            }
            let as_glyph = format!("{} #{number} ", glyph(wrong));
            let as_word = format!(" #{number} {},", wrong.word());
            assert!(!screens.contains(&as_glyph), "{as_glyph:?} in {screens}");
            assert!(!screens.contains(&as_word), "{as_word:?} in {screens}");
        }
    }
}

/// Chooses the solution under the cursor of the Choose tab, and looks for its number there, in the
/// name of its file, and in the graph.
fn assert_selected_solution_has_number(harness: &mut Harness, number: usize) {
    let solution = harness.session().view.solutions()[number - 1];
    harness
        .press("Enter")
        .assert_shows(&format!("Chose S{number} "))
        .assert_shows(&format!("[S{number}]"));
    let chosen = harness.session().exploration.decisions().chosen;
    assert_eq!(chosen, Some(solution));
    harness
        .press("w")
        .assert_shows(&format!("solution-{number}.spectra"));

    let graph = harness.press("Esc 2").screen();
    let id = format!("#{} [", solution.index());
    let label = format!("] S{number}: ");
    let has_row = graph
        .lines()
        .any(|row| row.contains(&id) && row.contains(&label));
    assert!(has_row, "{graph}");
}
