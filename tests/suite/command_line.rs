use crate::support::{Desk, assert_has, files_in};

#[test]
fn each_way_to_fail_has_its_message_and_status() {
    let desk = Desk::new()
        .with("syntax.grad", "1 +")
        .with("unbound.grad", "let total = 1 in totl")
        .with("two.grad", "let a : Int = true\nlet b : Bool = 2\n;; a")
        .with("loop.grad", "let rec f (n : Int) : Int = f n ;; f 0")
        .with("empty.grad", "")
        .with("binary.grad", b"\x7fELF\x02\0\0\0\0\0\x01\x02\0\x03")
        .with("notes.txt", "1")
        .with("theme.ron", "Theme(\n  nonsense: 1,\n)");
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
        let finished = desk.run(arguments);
        assert_eq!(
            finished.status,
            Some(status),
            "{arguments:?}: {}",
            finished.err
        );
        assert_has(&finished.err, message);
    }
}

#[test]
fn json_has_the_outcome_and_the_exact_step() {
    let desk = Desk::new().with("loop.grad", "let rec f (n : Int) : Int = f n ;; f 0");
    let report: serde_json::Value = serde_json::from_str(
        &desk
            .run(&["run", "loop.grad", "--json", "--max-steps", "123456"])
            .out,
    )
    .unwrap();
    assert_eq!(
        (
            report["outcome"].as_str(),
            report["stats"]["steps"].as_u64()
        ),
        (Some("limit"), Some(123_456))
    );
}

#[test]
fn every_example_is_built_in_and_runs_to_an_end() {
    let desk = Desk::new();
    for (name, text) in files_in("examples") {
        let stem = name.split('.').next().unwrap();
        assert_eq!(desk.run(&["examples", stem]).out, text);
        assert!(
            matches!(desk.feed(&["run", stem], "1 2.0").status, Some(0 | 1)),
            "{name}"
        );
    }
}

#[test]
fn the_analyses_say_what_they_find() {
    let desk = Desk::new().with("p.grad", "let double (n : Int) : Int = n * 2\nlet rec go (n : Int) : Int = if n = 0 then 0 else go (double n / 2 - 1)\n;; go 50");
    assert_has(&desk.run(&["compare", "never_called"]).out, "disagree");
    assert_has(
        &desk.run(&["compare", "--machines", "spines"]).out,
        "krivine",
    );
    assert_has(&desk.run(&["profile", "odd_even"]).out, "merged");
    assert_has(&desk.run(&["lattice", "p.grad"]).out, "4 configurations");
    assert_has(
        &desk.run(&["lattice", "p.grad", "--emit", "01"]).out,
        "let double (n : ?) : ? =",
    );
    assert_has(&desk.run(&["completions", "bash"]).out, "lattice");
    assert_has(&desk.run(&["man"]).out, ".TH castscope");
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_is_silent() {
    let desk = Desk::new().with(
        "p.grad",
        "let rec f (n : Int) : Unit = (print n; f (n + 1)) ;; f 0",
    );
    let output = desk
        .command("sh")
        .args(["-c", "castscope run p.grad | head -n 1"])
        .output()
        .unwrap();
    assert_eq!(
        (&output.stdout[..], &output.stderr[..]),
        (&b"0\n"[..], &b""[..])
    );
}
