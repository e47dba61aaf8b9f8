//! The subcommands of the binary: what they print, and their exit status.

use crate::support::{assert_contains, files_in};
use crate::workspace::Workspace;

#[test]
fn each_way_to_fail_has_its_message_and_status() {
    let workspace = Workspace::new()
        .with_file("syntax.grad", "1 +")
        .with_file("unbound.grad", "let total = 1 in totl")
        .with_file("two.grad", "let a : Int = true\nlet b : Bool = 2\n;; a")
        .with_file("loop.grad", "let rec f (n : Int) : Int = f n ;; f 0")
        .with_file("empty.grad", "")
        .with_file("binary.grad", b"\x7fELF\x02\0\0\0\0\0\x01\x02\0\x03")
        .with_file("notes.txt", "1")
        .with_file("theme.ron", "Theme(\n  nonsense: 1,\n)");
    let cases: [(&[&str], i32, &str); 14] = [
        (&["run", "missing.grad"], 2, "missing.grad"),
        (&["run", "syntax.grad"], 2, "syntax.grad:1:"),
        (&["run", "unbound.grad"], 2, "total"),
        (&["check", "two.grad"], 2, "two.grad:2:16"),
        (&["run", "empty.grad"], 2, "empty"),
        (&["run", "binary.grad"], 2, "binary"),
        (&["run", "notes.txt"], 2, "--lang"),
        (&["run", "."], 2, "folder"),
        (&["run", "odd_even", "--frobnicate"], 2, "--frobnicate"),
        (&["debug", "odd_even"], 2, "terminal"),
        (&["run", "guarded_ref", "--casts", "sets"], 2, "lazy-d"),
        (
            &["debug", "odd_even", "--theme", "theme.ron"],
            2,
            "theme.ron:2",
        ),
        (&["run", "higher_order"], 1, "does not fit"),
        (&["run", "loop.grad", "--max-steps", "123456"], 3, "123,456"),
    ];
    for (arguments, status, message) in cases {
        let finished = workspace.run(arguments);
        assert_eq!(
            finished.status,
            Some(status),
            "{arguments:?}: {}",
            finished.stderr
        );
        assert_contains(&finished.stderr, message);
    }
}

#[test]
fn json_has_the_outcome_and_the_exact_step() {
    let workspace =
        Workspace::new().with_file("loop.grad", "let rec f (n : Int) : Int = f n ;; f 0");
    let finished = workspace.run(&["run", "loop.grad", "--json", "--max-steps", "123456"]);

    let report: serde_json::Value = serde_json::from_str(&finished.stdout).unwrap();
    assert_eq!(report["outcome"], "limit");
    assert_eq!(report["stats"]["steps"], 123_456);
}

#[test]
fn every_example_is_built_in_and_runs_to_an_end() {
    let workspace = Workspace::new();
    for file in files_in("examples") {
        let (stem, _) = file.name.split_once('.').unwrap();
        assert_eq!(workspace.run(&["examples", stem]).stdout, file.text);

        let finished = workspace.run_with_input(&["run", stem], "1 2.0");
        assert!(matches!(finished.status, Some(0 | 1)), "{}", file.name);
    }
}

#[test]
fn the_analyses_say_what_they_find() {
    let source = "let double (n : Int) : Int = n * 2\n\
                  let rec go (n : Int) : Int = if n = 0 then 0 else go (double n / 2 - 1)\n\
                  ;; go 50";
    let workspace = Workspace::new().with_file("p.grad", source);
    let cases: [(&[&str], &str); 7] = [
        (&["compare", "never_called"], "disagree"),
        (&["compare", "--machines", "spines"], "krivine"),
        (&["profile", "odd_even"], "merged"),
        (&["lattice", "p.grad"], "4 configurations"),
        (
            &["lattice", "p.grad", "--emit", "01"],
            "let double (n : ?) : ? =",
        ),
        (&["completions", "bash"], "lattice"),
        (&["man"], ".TH castscope"),
    ];
    for (arguments, expected) in cases {
        assert_contains(&workspace.run(arguments).stdout, expected);
    }
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_is_silent() {
    let workspace = Workspace::new().with_file(
        "p.grad",
        "let rec f (n : Int) : Unit = (print n; f (n + 1)) ;; f 0",
    );
    let finished = workspace.shell("castscope run p.grad | head -n 1");
    assert_eq!(finished.stdout, "0\n");
    assert_eq!(finished.stderr, "");
}
