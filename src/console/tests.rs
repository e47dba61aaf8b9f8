//! What a host sees while a command runs.

use super::{Command, Console};
use crate::program::{Host, Progress};
use crate::{Options, Program};

/// The failure comes after some 700,000 steps, and stems from the first few. Line 2 runs only then.
const LONG_FAILURE: &str = "\
let first (n : Int) : ? =
  true
let rec spin (n : Int) (held : ?) : ? =
  if n = 0 then held else spin (n - 1) held
;;
1 + spin 40000 (first 0)";

/// Each question, after the commands that lead up to it.
const QUESTIONS: [(&[&str], &str); 7] = [
    (&[], "continue"),
    (&[], "goto 600000"),
    (&[], "profile"),
    (&[], "goto 9000000"),
    (&["continue"], "goto 200000"),
    (&["continue"], "why"),
    (&["continue", "break 2"], "reverse-continue"),
];

/// Keeps all that it is told, and interrupts once it has been told so many times.
struct Recording {
    told: Vec<Progress>,
    patience: usize,
}

impl Host for Recording {
    fn proceed(&mut self, progress: Progress) -> bool {
        self.told.push(progress);
        self.told.len() < self.patience
    }
}

fn console_after(commands: &[&str]) -> Console {
    let program = Program::load("long.grad", LONG_FAILURE, &Options::default()).unwrap();
    let mut console = program.debug("");
    for command in commands {
        console.execute(command).unwrap();
    }
    console
}

fn ask(console: &mut Console, question: &str, patience: usize) -> Vec<Progress> {
    let mut host = Recording {
        told: Vec::new(),
        patience,
    };
    let reply = console.respond(Command::parse(question).unwrap(), &mut host);
    assert!(reply.is_ok() || host.told.len() >= patience, "{question}");
    host.told
}

#[test]
fn progress_only_moves_forwards() {
    let mut reports = 0;
    for (before, question) in QUESTIONS {
        let told = ask(&mut console_after(before), question, usize::MAX);
        for pair in told.windows(2) {
            assert!(pair[0].step <= pair[1].step, "{question}");
            assert_eq!(pair[0].goal, pair[1].goal, "{question}");
            assert!(pair[1].goal.is_none_or(|goal| pair[1].step <= goal));
        }
        reports += told.len();
    }
    assert!(reports >= 50, "{reports}");
}

#[test]
fn a_question_ends_when_the_host_first_says_so() {
    for question in ["continue", "goto 600000", "profile"] {
        let mut console = console_after(&[]);
        assert_eq!(ask(&mut console, question, 3).len(), 3, "{question}");
        assert!(console.step() < 1_000, "{question}");
    }
}

#[test]
fn an_interrupted_question_about_the_past_leaves_the_cursor_and_can_be_asked_again() {
    for question in ["why", "reverse-continue"] {
        let mut console = console_after(&["continue", "break 2"]);
        let cursor = console.step();
        assert_eq!(ask(&mut console, question, 1).len(), 1, "{question}");
        assert_eq!(console.step(), cursor, "{question}");

        let undisturbed = console_after(&["continue", "break 2"]).execute(question);
        assert_eq!(console.execute(question).unwrap(), undisturbed.unwrap());
    }
}
