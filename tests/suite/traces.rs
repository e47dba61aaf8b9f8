use castscope::Console;

use crate::support::{Desk, assert_has, example, files_in};

/// These files stay as they are, for good.
#[test]
fn traces_from_every_release_replay() {
    let traces = files_in("tests/traces");
    assert!(traces.len() >= 7);
    for (name, trace) in traces {
        let (mut console, report) =
            Console::replay(&trace).unwrap_or_else(|error| panic!("{name}: {error}"));
        console.execute("continue").unwrap();
        assert_eq!(console.step(), report.stats.steps, "{name}");
    }
}

#[test]
fn a_damaged_trace_is_refused_by_name_and_place() {
    let trace = example("odd_even.grad", "").record("").unwrap();
    let edited = |from: &str, to: &str| {
        assert_has(&trace, from);
        trace.replacen(from, to, 1)
    };
    let damaged = [
        (trace[..trace.len() / 2].to_owned(), "trace"),
        (edited("version: 1", "version: 99"), "99"),
        (edited("Int(\"5\")", "Int(\"7\")"), "step"),
        (edited("\"sub\"", "\"frobnicate\""), "frobnicate"),
        (edited("odd 5", "odd 6"), "edited"),
        ("hello".to_owned(), "trace"),
    ];
    for (text, complaint) in damaged {
        let finished = Desk::new()
            .with("t.ron", text)
            .run(&["replay", "t.ron", "--verify"]);
        assert_eq!(finished.status, Some(2), "{}", finished.err);
        assert_has(&finished.err, "t.ron");
        assert_has(&finished.err, complaint);
    }
}

#[test]
fn a_trace_with_a_bom_and_crlf_opens() {
    let trace = format!(
        "\u{feff}{}",
        example("odd_even.grad", "")
            .record("")
            .unwrap()
            .replace('\n', "\r\n")
    );
    assert_eq!(
        Desk::new()
            .with("t.ron", trace)
            .run(&["replay", "t.ron", "--verify"])
            .status,
        Some(0)
    );
}

#[test]
fn nothing_overwrites_the_source() {
    let desk = Desk::new().with("p.grad", "1 + 1");
    for arguments in [
        &["record", "p.grad", "-o", "p.grad"][..],
        &["debug", "p.grad", "--batch", "-x", "save ./p.grad"],
    ] {
        assert_eq!(desk.run(arguments).status, Some(2));
    }
    assert_eq!(
        std::fs::read_to_string(desk.path("p.grad")).unwrap(),
        "1 + 1"
    );
}

#[test]
fn a_failed_save_leaves_the_run_as_it_was() {
    let mut console = example("odd_even.grad", "").debug("");
    console.execute("step 9").unwrap();
    assert!(
        console
            .execute(&format!(
                "save {}",
                Desk::new().path("missing/t.ron").display()
            ))
            .is_err()
    );
    assert_eq!(console.step(), 9);
}

#[test]
fn a_control_character_in_the_code_is_escaped() {
    let desk = Desk::new().with("p.grift", "#\\nul");
    assert_eq!(
        desk.run(&["record", "p.grift", "-o", "t.ron"]).status,
        Some(0)
    );
    assert_eq!(desk.run(&["replay", "t.ron", "--verify"]).status, Some(0));
}
