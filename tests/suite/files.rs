//! Files as people save them, and the limits on what is in them.

use castscope::{Options, Program};

use crate::support::{Desk, assert_has, verdict};

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let clean = "(* café *)\nlet f (x : ?) = x + 1\n;; (* é *) f true\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        "\u{feff}"
            .encode_utf16()
            .chain(clean.encode_utf16())
            .flat_map(unit)
            .collect()
    };
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        clean.replace(' ', "\u{a0}").into(),
        clean.chars().map(|character| character as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in variants {
        let finished = Desk::new()
            .with("mon café.GRAD", &bytes)
            .run(&["run", "mon café.GRAD"]);
        assert_eq!(finished.status, Some(1), "{}", finished.err);
        assert_has(&finished.err, "mon café.GRAD:2:17");
    }
}

fn outcome(name: &str, text: &str) -> String {
    Program::load(name, text, &Options::default()).map_or_else(
        |error| error.outcome().to_owned(),
        |program| verdict(&program.run("")),
    )
}

#[test]
fn nesting_has_a_limit_and_chains_have_none() {
    let nest = |open: &str, close: &str, depth: usize| {
        format!("{}1{}", open.repeat(depth), close.repeat(depth))
    };
    assert_eq!(outcome("p.grad", &nest("(", ")", 1_900)), "1");
    assert_eq!(outcome("p.grift", &nest("(+ 0 ", ")", 1_900)), "1");
    for (name, open) in [("p.grad", "("), ("p.gcl", "("), ("p.grift", "(+ 0 ")] {
        assert_eq!(outcome(name, &nest(open, ")", 100_000)), "limit", "{name}");
    }
    for link in ["let x = 1 in ", "(); ", "if false then 0 else ", "0 + "] {
        assert_eq!(outcome("p.grad", &nest(link, "", 20_000)), "1", "{link}");
    }
}

#[test]
fn a_source_over_16_mib_is_refused() {
    let finished = Desk::new()
        .with("p.grad", " ".repeat(16 << 20) + "1")
        .run(&["run", "p.grad"]);
    assert_eq!(finished.status, Some(3));
    assert_has(&finished.err, "16 MiB");
}

#[test]
fn the_memory_limit_covers_the_dump_the_heap_output_and_integers() {
    let hogs = [
        "let rec f (n : Int) : Int = 1 + f n ;; f 0",
        "let rec f (list : Any) : Int = f (1, list) ;; f 0",
        "let rec f (n : Int) : Int = (print \"................................\"; f n) ;; f 0",
        "let rec f (n : Int) : Int = f (n * n) ;; f 3",
    ];
    let mut options = Options::default();
    options.max_memory = 1 << 19;
    for text in hogs {
        let program = Program::load("p.grad", text, &options).unwrap();
        assert_has(&verdict(&program.run("")), "memory limit");
        let mut console = program.debug("");
        assert_has(&console.execute("continue").unwrap(), "memory limit");
        let end = console.step();
        console.execute("back 3").unwrap();
        assert_eq!(console.step(), end - 3);
    }
}

#[test]
fn a_shared_or_cyclic_value_is_cut_short() {
    let shared =
        "let rec f (n : Int) (v : Any) : Any = if n = 0 then v else f (n - 1) (v, v) ;; f 80 0";
    assert_has(&outcome("p.grad", shared), "…");
    assert!(
        outcome(
            "p.grift",
            "(define b : (Ref Dyn) (box (ann 0 Dyn))) (box-set! b b) b"
        )
        .len()
            < 200
    );
}
