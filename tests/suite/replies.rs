//! `--batch --json`, through the real binary: one object for each `-x`, and nothing else on standard
//! output.

use serde_json::{Value, json};

use crate::support::assert_contains;
use crate::workspace::Workspace;

/// A program whose cast on `half` fails, in the call on line 2.
const MISUSED_HALF: &str = "\
let half (n : Int) = n / 2
let apply f x = f x + 1
;;
apply half true
";

/// What a batch gave.
struct Batch {
    status: Option<i32>,
    replies: Vec<Value>,
    stderr: String,
}

/// Runs `commands` after `arguments`. Each line of standard output must be an object for the next
/// command, with the fields that every reply has.
fn batch_in(workspace: &Workspace, arguments: &[&str], commands: &[&str]) -> Batch {
    let mut arguments = arguments.to_vec();
    arguments.extend(["--batch", "--json"]);
    for command in commands {
        arguments.extend(["-x", command]);
    }
    let finished = workspace.run(&arguments);

    let mut replies = Vec::new();
    for (index, line) in finished.stdout.lines().enumerate() {
        let reply: Value = serde_json::from_str(line).expect(line);
        assert_eq!(reply["command"], commands[index]);
        assert!(reply["step"].is_u64(), "{reply}");
        assert_eq!(reply["ok"], !reply["error"].is_string(), "{reply}");
        replies.push(reply);
    }
    Batch {
        status: finished.status,
        replies,
        stderr: finished.stderr,
    }
}

fn batch(arguments: &[&str], commands: &[&str]) -> Batch {
    let workspace = Workspace::new().with_file("half.grad", MISUSED_HALF);
    batch_in(&workspace, arguments, commands)
}

/// The replies to commands that must all be carried out.
fn replies<const N: usize>(arguments: &[&str], commands: [&str; N]) -> [Value; N] {
    let batch = batch(arguments, &commands);
    assert_eq!(batch.stderr, "");
    assert_eq!(batch.status, Some(0));
    batch.replies.try_into().expect("a reply for each command")
}

/// `reply` has these fields, and may have others.
#[track_caller]
fn assert_fields(reply: &Value, fields: &Value) {
    for (name, value) in fields.as_object().unwrap() {
        assert_eq!(reply.get(name), Some(value), "`{name}` in {reply}");
    }
}

#[test]
fn a_motion_says_where_and_why_it_stopped() {
    let commands = ["step", "continue", "merge", "delete", "continue", "goto 0"];
    let [step, breakpoint, merge, _, end, start] = replies(&["odd_even", "-b", "even"], commands);

    assert_fields(&step, &json!({ "stop": "step", "step": 1 }));
    assert_fields(&breakpoint, &json!({ "stop": "breakpoint", "number": 1 }));
    assert_fields(
        &breakpoint,
        &json!({ "function": "even", "line": 8, "column": 6 }),
    );
    assert_fields(&merge, &json!({ "stop": "merge", "line": 9 }));
    assert_fields(&end, &json!({ "stop": "end", "result": "true" }));
    assert_fields(&start, &json!({ "stop": "start", "step": 0 }));

    let [limit] = replies(&["odd_even", "--max-steps", "3"], ["continue"]);
    assert_fields(&limit, &json!({ "stop": "limit", "step": 3 }));
}

#[test]
fn values_frames_and_panes_are_data() {
    let commands = [
        "continue",
        "print n * 10",
        "print n / 0",
        "backtrace",
        "state",
    ];
    let [_, value, no_value, backtrace, state] = replies(&["odd_even", "-b", "even"], commands);

    assert_fields(&value, &json!({ "value": "40", "type": "Int" }));
    assert_fields(
        &no_value,
        &json!({ "ok": false, "error": "no value: division by zero" }),
    );

    let frames = json!([
        { "function": "even", "line": 8, "column": 6 },
        { "cast": "⟨?⟩", "count": 1 },
        { "function": "main", "line": 11, "column": 1 },
    ]);
    assert_eq!(backtrace["frames"], frames);

    assert_contains(
        state["panes"]["Environment"][0].as_str().unwrap(),
        "n : Int = 4",
    );
    assert!(state["sentence"].is_string(), "{state}");
}

#[test]
fn a_failed_cast_is_a_stop_that_why_explains() {
    let [failure, why] = replies(&["half.grad"], ["continue", "why"]);
    assert_fields(
        &failure,
        &json!({ "stop": "failure", "message": "true does not fit Int", "line": 2 }),
    );

    let findings = why["findings"].as_array().unwrap();
    let of_kind = |kind: &str| {
        findings
            .iter()
            .find(|finding| finding["kind"] == kind)
            .expect(kind)
    };
    assert_fields(of_kind("blame"), &json!({ "line": 1, "column": 10 }));
    assert_fields(of_kind("made"), &json!({ "line": 4, "column": 12 }));
    assert_eq!(of_kind("failed")["step"], failure["step"]);
}

#[test]
fn the_output_of_the_program_is_a_field_and_is_given_once() {
    let [first, _, again] = replies(&["overload"], ["continue", "goto 0", "continue"]);
    assert_eq!(first["output"], "0\ntrue\n");
    assert_eq!(again.get("output"), None);
}

#[test]
fn a_refused_command_has_its_object_and_the_rest_still_run() {
    let refusals = [
        ("frobnicate", "there is no command `frobnicate`"),
        ("print", "usage: "),
        ("print nothing", "no such name as `nothing`"),
        ("play", "needs the screen"),
        ("\"two\nlines\"", "there is no command"),
    ];
    for (command, error) in refusals {
        let batch = batch(&["odd_even"], &["step", command, "step"]);
        assert_eq!(batch.status, Some(2), "{command}");
        assert_contains(&batch.stderr, error);

        let [_, refused, later] = batch.replies.try_into().expect(command);
        assert_fields(&refused, &json!({ "ok": false, "step": 1 }));
        assert_contains(refused["error"].as_str().unwrap(), error);
        assert_fields(&later, &json!({ "ok": true, "step": 2 }));
    }
}

#[test]
fn each_other_command_has_its_field() {
    let expected = [
        ("break even", "breakpoint"),
        ("watch 1 + 1", "watch"),
        ("breakpoints", "watches"),
        ("disable 1", "count"),
        ("mark here", "marks"),
        ("frame 0", "frame"),
        ("stats", "stats"),
        ("help", "commands"),
        ("compare", "comparison"),
        ("profile", "profile"),
        ("save run.ron", "path"),
        ("merging off", "setting"),
    ];
    let replies = replies(&["odd_even"], expected.map(|(command, _)| command));
    for (reply, (_, field)) in replies.iter().zip(expected) {
        assert!(!reply[field].is_null(), "no `{field}` in {reply}");
    }
}

#[test]
fn quit_has_the_last_object() {
    let batch = batch(&["odd_even"], &["step", "quit", "step"]);
    assert_eq!(batch.status, Some(0));
    assert_eq!(batch.replies.len(), 2);
}

#[test]
fn a_trace_gives_the_replies_of_its_program() {
    let workspace = Workspace::new();
    let recorded = workspace.run(&["record", "odd_even", "-o", "run.ron"]);
    assert_eq!(recorded.status, Some(0));

    let commands = ["goto 17", "print n", "backtrace", "continue"];
    let live = batch_in(&workspace, &["debug", "odd_even"], &commands);
    let replayed = batch_in(&workspace, &["replay", "run.ron"], &commands);
    assert_eq!(replayed.replies.len(), commands.len());
    assert_eq!(replayed.replies, live.replies);
}

#[test]
fn nothing_is_printed_if_no_command_can_run() {
    for arguments in [&["missing.grad"][..], &["odd_even", "-b", "op:nothing"]] {
        let batch = batch(arguments, &["step"]);
        assert_eq!(batch.status, Some(2), "{arguments:?}");
        assert!(batch.replies.is_empty(), "{arguments:?}");
        assert_contains(&batch.stderr, "error");
    }
}

#[test]
fn json_needs_batch() {
    let finished = Workspace::new().run(&["debug", "odd_even", "--json"]);
    assert_eq!(finished.status, Some(2));
    assert_eq!(finished.stdout, "");
    assert_contains(&finished.stderr, "`--json` needs `--batch`");
}
