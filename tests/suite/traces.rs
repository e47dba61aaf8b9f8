//! Recording a run, and opening the trace again.

use castscope::Console;

use crate::support::{assert_contains, example, files_in};
use crate::workspace::Workspace;

/// These files stay as they are, for good.
#[test]
fn traces_from_every_release_replay() {
    let traces = files_in("tests/traces");
    assert!(traces.len() >= 8);
    for file in traces {
        let name = file.name;
        let (mut console, report) =
            Console::replay(&file.text).unwrap_or_else(|error| panic!("{name}: {error}"));
        console.execute("delete").unwrap();
        console.execute("continue").unwrap();
        assert_eq!(console.step(), report.stats.steps, "{name}");
    }
}

#[test]
fn a_damaged_trace_is_refused_by_name_and_place() {
    let trace = example("odd_even.grad").record("").unwrap();
    let edited = |from: &str, to: &str| {
        assert_contains(&trace, from);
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
        let finished = Workspace::new()
            .with_file("t.ron", text)
            .run(&["replay", "t.ron", "--verify"]);
        assert_eq!(finished.status, Some(2), "{}", finished.stderr);
        assert_contains(&finished.stderr, "t.ron");
        assert_contains(&finished.stderr, complaint);
    }
}

#[test]
fn a_trace_with_a_bom_and_crlf_opens() {
    let trace = example("odd_even.grad").record("").unwrap();
    let saved_on_windows = format!("\u{feff}{}", trace.replace('\n', "\r\n"));
    let workspace = Workspace::new().with_file("t.ron", saved_on_windows);

    let finished = workspace.run(&["replay", "t.ron", "--verify"]);
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);
}

#[test]
fn nothing_overwrites_the_source() {
    let workspace = Workspace::new().with_file("p.grad", "1 + 1");
    for arguments in [
        &["record", "p.grad", "-o", "p.grad"][..],
        &["debug", "p.grad", "--batch", "-x", "save ./p.grad"],
    ] {
        assert_eq!(workspace.run(arguments).status, Some(2));
    }
    assert_eq!(
        std::fs::read_to_string(workspace.path("p.grad")).unwrap(),
        "1 + 1"
    );
}

#[test]
fn a_failed_save_leaves_the_run_as_it_was() {
    let mut console = example("odd_even.grad").debug("");
    console.execute("step 9").unwrap();

    let workspace = Workspace::new();
    let save = format!("save {}", workspace.path("missing/t.ron").display());
    assert!(console.execute(&save).is_err());
    assert_eq!(console.step(), 9);
}

#[test]
fn a_control_character_in_the_code_is_escaped() {
    let workspace = Workspace::new().with_file("p.grift", "#\\nul");
    assert_eq!(
        workspace.run(&["record", "p.grift", "-o", "t.ron"]).status,
        Some(0)
    );
    assert_eq!(
        workspace.run(&["replay", "t.ron", "--verify"]).status,
        Some(0)
    );
}
