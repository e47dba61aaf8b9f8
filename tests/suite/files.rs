//! Files as people save them, and the limits on what is in them.

use castscope::{Options, Program};

use crate::support::{assert_contains, verdict};
use crate::workspace::Workspace;

/// `text` in UTF-16 with a byte order mark, in the byte order of `to_bytes`.
fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    marked.encode_utf16().flat_map(to_bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars()
        .map(|character| u8::try_from(character).unwrap())
        .collect()
}

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let clean = "(* café *)\nlet f (x : ?) = x + 1\n;; (* é *) f true\n";
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        clean.replace(' ', "\u{a0}").into(),
        latin1(clean),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
    ];
    for bytes in variants {
        let finished = Workspace::new()
            .with_file("mon café.GRAD", &bytes)
            .run(&["run", "mon café.GRAD"]);
        assert_eq!(finished.status, Some(1), "{}", finished.stderr);
        assert_contains(&finished.stderr, "mon café.GRAD:2:17");
    }
}

/// The verdict of a program, or the kind of error that refuses it.
fn outcome(name: &str, source: &str) -> String {
    match Program::load(name, source, &Options::default()) {
        Ok(program) => verdict(&program.run("")),
        Err(error) => error.outcome().to_owned(),
    }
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
    let finished = Workspace::new()
        .with_file("p.grad", " ".repeat(16 << 20) + "1")
        .run(&["run", "p.grad"]);
    assert_eq!(finished.status, Some(3));
    assert_contains(&finished.stderr, "16 MiB");
}

#[test]
fn the_memory_limit_covers_the_dump_the_heap_output_and_integers() {
    let unbounded_programs = [
        "let rec f (n : Int) : Int = 1 + f n ;; f 0",
        "let rec f (list : Any) : Int = f (1, list) ;; f 0",
        "let rec f (n : Int) : Int = (print \"................................\"; f n) ;; f 0",
        "let rec f (n : Int) : Int = f (n * n) ;; f 3",
    ];
    let mut options = Options::default();
    options.max_memory = 1 << 19;
    for text in unbounded_programs {
        let program = Program::load("p.grad", text, &options).unwrap();
        assert_contains(&verdict(&program.run("")), "memory limit");

        let mut console = program.debug("");
        assert_contains(&console.execute("continue").unwrap(), "memory limit");
        let end = console.step();
        console.execute("back 3").unwrap();
        assert_eq!(console.step(), end - 3);
    }
}

#[test]
fn a_shared_or_cyclic_value_is_cut_short() {
    let shared =
        "let rec f (n : Int) (v : Any) : Any = if n = 0 then v else f (n - 1) (v, v) ;; f 80 0";
    assert_contains(&outcome("p.grad", shared), "…");

    let cyclic = "(define b : (Ref Dyn) (box (ann 0 Dyn))) (box-set! b b) b";
    assert!(outcome("p.grift", cyclic).len() < 200);
}

#[test]
fn compare_keeps_a_memory_limit_that_equals_the_default() {
    let workspace = Workspace::new().with_file("p.grift", "(vector 1000000000 0)");
    let in_debugger = ["debug", "p.grift", "--batch", "--json", "-x", "compare"];
    for command in [&["compare", "p.grift", "--json"][..], &in_debugger] {
        assert_contains(&workspace.run(command).stdout, "limit of 512 MiB");

        let with_limit = [command, &["--max-memory", "2G"]].concat();
        assert_contains(&workspace.run(&with_limit).stdout, "limit of 2,048 MiB");
    }
}

#[test]
fn a_number_may_touch_a_keyword_or_a_variable() {
    let touching = "let add a b = a + b ;; let x10 = 5in add 0x10";
    assert_eq!(outcome("p.grad", touching), "5");
    assert_eq!(outcome("p.grift", "(let ([0x10 5]) 0x10)"), "5");
}
