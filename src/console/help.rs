//! The table of commands. Parsing, `help` and completion are all made from it, so they cannot drift.

use crate::debugger::{DebugError, UnknownName};

pub struct CommandHelp {
    pub name: &'static str,
    /// As in a usage line. Those in brackets are optional.
    pub arguments: &'static str,
    pub summary: &'static str,
    /// What `help` adds when it is asked about this command. It may be empty.
    pub details: &'static str,
}

impl CommandHelp {
    /// The command with this name, or with this short form of it.
    pub fn named(word: &str) -> Option<&'static CommandHelp> {
        let short_form = SHORT_FORMS.iter().find(|(short, _)| *short == word);
        let name = short_form.map_or(word, |(_, name)| name);
        COMMANDS.iter().find(|command| command.name == name)
    }

    const fn and(self, details: &'static str) -> Self {
        CommandHelp { details, ..self }
    }

    /// The command with this name, or the error that names a close one.
    pub(super) fn find(word: &str) -> Result<&'static CommandHelp, DebugError> {
        let names = COMMANDS.iter().map(|command| command.name);
        Self::named(word).ok_or_else(|| UnknownName::new("command", word, names).into())
    }

    pub fn short_form(&self) -> Option<&'static str> {
        let (short, _) = SHORT_FORMS.iter().find(|(_, name)| *name == self.name)?;
        Some(short)
    }

    /// `step [N]`.
    pub fn usage(&self) -> String {
        let usage = format!("{} {}", self.name, self.arguments);
        usage.trim_end().to_owned()
    }

    /// Whether `arguments` is given where it must be, and only where it may be.
    pub(super) fn accepts(&self, arguments: &str) -> bool {
        if arguments.is_empty() {
            self.arguments.is_empty() || self.arguments.starts_with('[')
        } else {
            !self.arguments.is_empty()
        }
    }
}

const fn command(
    name: &'static str,
    arguments: &'static str,
    summary: &'static str,
) -> CommandHelp {
    CommandHelp {
        name,
        arguments,
        summary,
        details: "",
    }
}

pub const COMMANDS: &[CommandHelp] = &[
    command("step", "[N]", "take one transition, or N")
        .and("It passes breakpoints. Digits may be grouped, as in `step 1_000`."),
    command("back", "[N]", "undo one transition, or N"),
    command("next", "[N]", "go over a call").and(
        "Anywhere else it takes one transition. A tail call never comes back, so `next` on one is \
         `finish`.",
    ),
    command("finish", "[N]", "go out of this call").and(
        "It starts from the selected frame, and shows the value returned and the casts that it \
         went through.",
    ),
    command("line", "[N]", "go to another source line")
        .and("It follows calls in and out, and passes breakpoints."),
    command(
        "over",
        "[N]",
        "go to the next line of this call or its caller",
    )
    .and(
        "It passes over calls, tail calls too, and stops at breakpoints in them. It starts from \
         the selected frame.",
    ),
    command(
        "continue",
        "[N]",
        "go to a breakpoint, a failure or the end",
    )
    .and("With N, to the Nth stop at a breakpoint or a watch."),
    command(
        "until",
        "SPEC",
        "go to a place, without setting a breakpoint",
    )
    .and("SPEC is as for `break`. A breakpoint on the way stops it sooner."),
    command("merge", "[N]", "go to the next merge of two casts"),
    command("reverse-step", "[N]", "the same as `back`"),
    command("reverse-next", "[N]", "go back over a call"),
    command(
        "reverse-finish",
        "[N]",
        "go back to where this call was made",
    ),
    command(
        "reverse-line",
        "[N]",
        "go back to where a source line starts",
    )
    .and("From the middle of a line, that is this line's start."),
    command(
        "reverse-over",
        "[N]",
        "go back a line in this call or its caller",
    )
    .and("From the middle of a line, it goes to this line's start."),
    command(
        "reverse-continue",
        "[N]",
        "go back to a breakpoint or the start",
    ),
    command("reverse-merge", "[N]", "go back to the last merge"),
    command("goto", "N|start|end|NAME", "go to a step or a mark"),
    command("mark", "NAME", "name this step"),
    command("marks", "", "list the marks"),
    command("note", "TEXT", "pin a remark to this step")
        .and("It is shown whenever this step is reached, and `save` keeps it."),
    command("notes", "[N]", "list the notes, or go to one"),
    command("next-note", "", "go to the next note"),
    command("previous-note", "", "go to the note before"),
    command("delete-note", "", "remove the notes of this step"),
    command("tour", "[NAME]", "list the lessons on the papers, or open one"),
    command("play", "", "animate the run"),
    command(
        "break",
        "SPEC [if EXPR] [after N] [log EXPR]",
        "stop at 6, m.grift:6, *34, odd, op:tca, rule:R-box, cast:6, merge or dump>100",
    )
    .and(
        "SPEC is a line, an address, a function, an opcode, a rule, the casts on a line (or at \
         `cast:6:12`), any merge, or the dump growing past a depth. `if` \
         adds a condition. `after` lets N hits through, counted from the start of the run. \
         `log` shows a value at each hit, and does not stop.",
    ),
    command("tbreak", "SPEC [if EXPR] [after N]", "stop once")
        .and("It is a breakpoint that is deleted when it has stopped the run."),
    command(
        "condition",
        "N [EXPR]",
        "change or remove a breakpoint's condition",
    ),
    command("delete", "[N]", "remove a breakpoint or a watch, or all"),
    command("enable", "[N]", "switch a breakpoint or a watch on, or all"),
    command(
        "disable",
        "[N]",
        "switch a breakpoint or a watch off, or all",
    ),
    command("breakpoints", "", "list the breakpoints and watches"),
    command("print", "EXPR", "evaluate in the selected frame").and(
        "Every variable that is in scope in the source can be named, and every top-level \
         definition so far. The run is never changed.",
    ),
    command(
        "watch",
        "EXPR",
        "show at every stop, and stop where it changes",
    )
    .and(
        "Its variables are fixed when it is set, and what they point to is followed anew. A name \
         that is not in scope yet is waited for.",
    ),
    command(
        "why",
        "[N]",
        "explain the failure, the selected cast, or frame N's cast",
    ),
    command("origin", "EXPR", "follow a value back to where it was made").and(
        "It lists each call, return, pair, closure, cell and cast that the value went through. \
         `origin #N` follows the operand on line N of the last answer.",
    ),
    command("suspects", "[STEPS]", "rank the places that may hold the mistake behind the failure").and(
        "Small edits are tried, on the same input and in at most STEPS steps together. A suspect is \
         confirmed if the program ends in a value with its fix. No file is changed.",
    ),
    command("unfold", "[N]", "show the folded lines of the last explanation"),
    command(
        "jump",
        "[N]",
        "go to line N of the last explanation, or to the guilty cast",
    ),
    command("frame", "N", "select a frame of the backtrace"),
    command("up", "[N]", "select the caller, or the Nth"),
    command("down", "[N]", "select the callee, or the Nth"),
    command("backtrace", "", "list the calls and casts that wait"),
    command("state", "", "print every pane"),
    command("stats", "", "print the counters"),
    command("rule", "", "show the last step's rule, and what its letters stood for"),
    command("legend", "", "say what each symbol means"),
    command("derivation", "", "list the typing derivation of Krivine or ZINC code"),
    command(
        "save",
        "TRACE.ron",
        "write a trace, with the breakpoints, watches, marks, notes and this step",
    ),
    command("export", "FILE [FIRST..LAST]", "write the screen as .svg, or steps as a .md or .tex table")
        .and("With no range, the table has the last 200 steps, or the first 200 of the run."),
    command(
        "reload",
        "",
        "read the program again, and keep the breakpoints, watches, marks and notes",
    )
    .and("Like `casts`, `machine` and `merging`, it leaves the mark `here` at the matching place."),
    command("edit", "", "open the editor at this line, and then reload")
        .and("The editor is the one in $VISUAL or $EDITOR."),
    command(
        "open",
        "NAME",
        "debug another program, a trace or a built-in example",
    ),
    command("casts", "NAME", "start again under another cast system"),
    command("machine", "NAME", "start again on another machine"),
    command("merging", "on|off", "start again with or without merging"),
    command("versus", "NAME|swap|off", "follow a second run beside this one").and(
        "NAME is a cast system, a machine or `no-merge`, or several of these. `swap` makes the \
         second run the one that takes the commands.",
    ),
    command("diverge", "", "go to where the two runs first act differently").and(
        "They act alike as long as they make the same calls, print the same and end alike.",
    ),
    command("compare", "", "run every cast system, side by side"),
    command("profile", "", "show what each cast costs"),
    command("layout", "NAME", "choose the panes: default, lecture, source, rules or space"),
    command("hide", "PANE", "hide a pane"),
    command("show", "[PANE]", "show a pane, or all that are hidden"),
    command("theme", "NAME|FILE", "change the colours"),
    command("help", "[COMMAND]", "list the commands, or explain one"),
    command("quit", "", "leave"),
];

/// Short forms and what they stand for. They match the keys, or else gdb's.
const SHORT_FORMS: &[(&str, &str)] = &[
    ("s", "step"),
    ("n", "next"),
    ("f", "finish"),
    ("e", "line"),
    ("o", "over"),
    ("c", "continue"),
    ("u", "until"),
    ("m", "merge"),
    ("b", "break"),
    ("d", "delete"),
    ("p", "print"),
    ("w", "why"),
    ("r", "reload"),
    ("q", "quit"),
    ("]", "next-note"),
    ("[", "previous-note"),
    ("bt", "backtrace"),
    ("rc", "reverse-continue"),
];
