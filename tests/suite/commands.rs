//! The debugger's commands that reach beyond one run: `open`, `edit` and `help`.

use crate::support::{ask, assert_contains, example};
use crate::workspace::Workspace;

#[test]
fn help_explains_a_command_under_any_of_its_names() {
    let mut console = example("odd_even.grad").debug("");
    let long = ask(&mut console, "help continue");
    assert_contains(&long, "continue [N]");
    assert_eq!(ask(&mut console, "help c"), long);

    let error = console.execute("help ovr").unwrap_err();
    assert_contains(&error.to_string(), "did you mean `over`?");
}

#[test]
fn open_starts_another_program_and_says_what_stays_behind() {
    let workspace = Workspace::new().with_file("sum.grad", "20 + 22");
    let mut console = example("odd_even.grad").debug("");
    ask(&mut console, "break odd; continue");

    let open = format!("open {}", workspace.path("sum.grad").display());
    assert_contains(&ask(&mut console, &open), "stay behind");
    assert_eq!(console.step(), 0);
    assert_contains(&ask(&mut console, "continue"), "the value 42");
    assert_contains(&ask(&mut console, "open odd_even; continue"), "true");
}

#[test]
fn a_failed_open_leaves_the_run_as_it_was() {
    let workspace = Workspace::new().with_file("bad.grad", "1 +");
    let mut console = example("odd_even.grad").debug("");
    ask(&mut console, "step 9");

    for name in ["bad.grad", "missing.grad"] {
        let open = format!("open {}", workspace.path(name).display());
        assert!(console.execute(&open).is_err());
        assert_eq!(console.step(), 9);
    }
}

#[cfg(unix)]
#[test]
fn edit_opens_the_editor_at_this_line_and_then_reloads() {
    let editor = "echo \"$1\" > place; echo '40 + 2' > \"$2\"";
    let workspace = Workspace::new()
        .with_file("p.grad", "let f x =\n  x + 1\n;; f 1")
        .with_file("editor.sh", editor);

    let finished = workspace.shell(
        "VISUAL='sh editor.sh' castscope p.grad --batch -b f -x continue -x edit -x continue",
    );
    assert_contains(&finished.stdout, "the value 42");
    let place = std::fs::read_to_string(workspace.path("place")).unwrap();
    assert_eq!(place, "+2\n");
}

#[test]
fn a_breakpoint_on_a_cast_follows_it_into_merges() {
    let mut console = example("odd_even.grad").debug("");
    ask(&mut console, "break cast:9");

    // The cast of line 9 merges, and then is part of the waiting cast that line 6 merges with.
    assert_contains(&ask(&mut console, "continue"), "⟨Bool⟩ from 9:8");
    assert_eq!(console.step(), 26);
    assert_contains(&ask(&mut console, "continue"), "from 6:8, 9:8");
    assert_eq!(console.step(), 36);
    ask(&mut console, "reverse-continue");
    assert_eq!(console.step(), 26);
}
