//! Monotonic references: merging is invisible on generated programs, and the debugger follows a cell.

use std::fmt::Write;

use castscope::{Outcome, Report};
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::property::check_property;
use crate::support::{ask, assert_contains, example, is_value, load};

const CELL_COUNT: usize = 3;

/// What a cell is cast to, by way of `Dyn`.
const TYPES: &[&str] = &[
    "(MRef Dyn)",
    "(MRef (Tuple Dyn Dyn))",
    "(MRef (Tuple Int Dyn))",
    "(MRef (Tuple Int))",
    "(MRef (Tuple Dyn (MRef Dyn)))",
    "(MRef (Tuple Dyn (MRef (Tuple Int Dyn))))",
    "(Rec X (MRef (Tuple Int X)))",
    "(MRef (Rec Y (Tuple Dyn (MRef Y))))",
    "(MRef (Tuple Bool Dyn))",
    "(Ref Dyn)",
];

#[derive(Clone, Debug)]
enum Statement {
    /// Stores a constant and a link to a cell.
    Link {
        cell: usize,
        first: &'static str,
        to: usize,
    },
    /// Casts a cell to each type in turn, across tail calls.
    Cast {
        cell: usize,
        types: Vec<&'static str>,
    },
    /// Casts a function of a cell, and then calls it.
    Call {
        cell: usize,
        types: Vec<&'static str>,
    },
}

fn statements() -> impl Strategy<Value = Vec<Statement>> {
    let cell = || 0..CELL_COUNT;
    let ty = prop_oneof![6 => select(&TYPES[..8]), 1 => select(TYPES)];
    let types = prop::collection::vec(ty, 1..4);
    let first = select(&["1", "2", "3", "#t"][..]);
    let statement = prop_oneof![
        (cell(), first, cell()).prop_map(|(cell, first, to)| Statement::Link { cell, first, to }),
        (cell(), types.clone()).prop_map(|(cell, types)| Statement::Cast { cell, types }),
        (cell(), types).prop_map(|(cell, types)| Statement::Call { cell, types }),
    ];
    prop::collection::vec(statement, 1..6)
}

/// The cells start as a ring, so that refining one comes back to it.
fn program(statements: &[Statement]) -> String {
    let mut source = String::new();
    for cell in 0..CELL_COUNT {
        writeln!(source, "(define c{cell} : Dyn (mbox (ann 0 Dyn)))").unwrap();
    }
    for cell in 0..CELL_COUNT {
        writeln!(
            source,
            "(mbox-set! c{cell} (tuple 0 c{}))",
            (cell + 1) % CELL_COUNT
        )
        .unwrap();
    }
    for (number, statement) in statements.iter().enumerate() {
        let line = match statement {
            Statement::Link { cell, first, to } => {
                format!("(mbox-set! c{cell} (tuple {first} c{to}))")
            }
            Statement::Cast { cell, types } => {
                types.iter().fold(format!("c{cell}"), |inner, ty| {
                    format!("((lambda () : Dyn (ann {inner} {ty} \"label\")))")
                })
            }
            Statement::Call { cell, types } => {
                let callee = types.iter().fold("(lambda (x) x)".to_owned(), |inner, ty| {
                    format!("(ann (ann {inner} Dyn) ({ty} -> Dyn) \"label\")")
                });
                format!("({callee} c{cell})")
            }
        };
        writeln!(source, "{line} (print-int {number})").unwrap();
    }
    source + "(tuple c0 c1 c2)"
}

/// How far it got, and its value or whether a heap type failed.
fn observed(report: &Report) -> String {
    let ending = match &report.outcome {
        Outcome::Blame { message, .. } => format!("heap type: {}", message.contains("heap type")),
        other => other.text().to_owned(),
    };
    format!("{} {ending}", report.output)
}

#[test]
fn merged_and_unmerged_runs_agree_on_cyclic_cells() {
    let mut values = 0;
    let mut refused_by_heap_types = 0;

    let cases = check_property(400, &statements(), |statements| {
        let source = program(&statements);
        for system in ["lazy-d", "lazy-ud", "eager-d", "eager-ud"] {
            let merged = load("p.grift", &source, system).run("");
            let unmerged = load("p.grift", &source, &format!("{system} unmerged")).run("");
            if system.starts_with("lazy") {
                prop_assert_eq!(
                    observed(&merged),
                    observed(&unmerged),
                    "under `{}`:\n{}",
                    system,
                    source
                );
            } else {
                prop_assert_eq!(
                    &merged.output,
                    &unmerged.output,
                    "under `{}`:\n{}",
                    system,
                    source
                );
            }
            if system == "lazy-d" {
                values += u32::from(is_value(&merged));
                refused_by_heap_types += u32::from(observed(&merged).ends_with("true"));
            }
        }
        Ok(())
    });
    assert!(values > cases / 5, "{values}");
    assert!(
        refused_by_heap_types > cases / 10,
        "{refused_by_heap_types}"
    );
}

#[test]
fn a_loop_of_refining_casts_keeps_to_bounded_space() {
    let source = "(define cell (mbox (ann 1 Dyn)))
        (define (loose [n : Int]) : (MRef Dyn) (if (= n 0) cell (ann (tight (- n 1)) (MRef Dyn))))
        (define (tight [n : Int]) : (MRef Int) (loose n))
        (loose 100000)";
    let report = load("p.grift", source, "").run("");
    assert_eq!(report.outcome.text(), "(mbox 1)");
    assert!(
        report.stats.max_dump <= 2 && report.stats.max_cast_size <= 2,
        "{:?}",
        report.stats
    );
}

#[test]
fn a_long_list_of_cells_is_refined_in_one_step() {
    let source = "(define last (mbox (ann 0 Dyn)))
        (define first (repeat (i 0 100000) (rest : Dyn last) (mbox (ann (tuple i rest) Dyn))))
        (mbox-set! last (tuple -1 first))
        (ann first (Rec X (MRef (Tuple Int X))))
        (mbox-set! last (tuple #t first))";
    let report = load("p.grift", source, "").run("");
    assert_contains(report.outcome.text(), "#t does not fit Int");
}

#[test]
fn the_debugger_leads_from_a_failed_write_to_the_refinement() {
    let mut console = example("monotonic.grift").debug("");
    assert_contains(
        &ask(&mut console, "break rule:refine; continue"),
        "rule:refine",
    );
    assert_contains(&ask(&mut console, "print scores"), "of Int");
    let refined_at = console.step();
    assert_contains(&ask(&mut console, "back; print scores"), "of Dyn");

    let why = ask(&mut console, "delete; continue; why");
    assert_contains(&why, "made the cell, with the heap type Dyn");
    assert_contains(&why, &format!("step {refined_at}: the cast at `scores`"));
    ask(&mut console, "jump");
    assert_eq!(console.step(), refined_at);
}
