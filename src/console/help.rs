//! The table of commands. Parsing, `help` and completion are all made from it, so they cannot drift.

pub struct CommandHelp {
    pub name: &'static str,
    /// As in a usage line. Those in brackets are optional.
    pub arguments: &'static str,
    pub summary: &'static str,
}

impl CommandHelp {
    /// The command with this name, or with this short form of it.
    pub fn named(word: &str) -> Option<&'static CommandHelp> {
        let short_form = SHORT_FORMS.iter().find(|(short, _)| *short == word);
        let name = short_form.map_or(word, |(_, name)| name);
        COMMANDS.iter().find(|command| command.name == name)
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
    }
}

pub const COMMANDS: &[CommandHelp] = &[
    command("step", "[N]", "take one transition, or N"),
    command("back", "[N]", "undo one transition, or N"),
    command("next", "", "go over a call"),
    command("finish", "", "go out of this call"),
    command("line", "", "go to another source line"),
    command("continue", "", "go to a breakpoint, a failure or the end"),
    command("merge", "", "go to the next merge of two casts"),
    command("reverse-step", "[N]", "the same as `back`"),
    command("reverse-next", "", "go back over a call"),
    command("reverse-finish", "", "go back to where this call was made"),
    command("reverse-line", "", "go back to another source line"),
    command(
        "reverse-continue",
        "",
        "go back to a breakpoint or the start",
    ),
    command("reverse-merge", "", "go back to the last merge"),
    command("goto", "N|start|end|NAME", "go to a step or a mark"),
    command("mark", "NAME", "name this step"),
    command("marks", "", "list the marks"),
    command("play", "", "animate the run"),
    command(
        "break",
        "SPEC [if EXPR] [after N]",
        "stop at 6, *34, odd, op:tca, rule:R-box, merge or dump>100",
    ),
    command("delete", "[N]", "remove a breakpoint or a watch, or all"),
    command("enable", "[N]", "switch a breakpoint on, or all"),
    command("disable", "[N]", "switch a breakpoint off, or all"),
    command("breakpoints", "", "list the breakpoints and watches"),
    command("print", "EXPR", "evaluate in the selected frame"),
    command(
        "watch",
        "EXPR",
        "show at every stop; for a mutable cell, stop when it changes",
    ),
    command(
        "why",
        "[N]",
        "explain the failure, the selected cast, or row N of the dump",
    ),
    command(
        "jump",
        "[N]",
        "go to line N of the last explanation, or to the guilty cast",
    ),
    command("frame", "N", "select a frame of the backtrace"),
    command("backtrace", "", "list the dump"),
    command("state", "", "print every pane"),
    command("stats", "", "print the counters"),
    command(
        "save",
        "TRACE.ron",
        "write a trace, with the breakpoints, marks and this step",
    ),
    command(
        "reload",
        "",
        "read the program again, and keep the breakpoints",
    ),
    command("casts", "NAME", "start again under another cast system"),
    command("machine", "NAME", "start again on another machine"),
    command("merging", "on|off", "start again with or without merging"),
    command("compare", "", "run every cast system, side by side"),
    command("profile", "", "show what each cast costs"),
    command("theme", "NAME|FILE", "change the colours"),
    command("help", "", "list the commands"),
    command("quit", "", "leave"),
];

/// Short forms and what they stand for. They match the keys, or else gdb's.
const SHORT_FORMS: &[(&str, &str)] = &[
    ("s", "step"),
    ("n", "next"),
    ("f", "finish"),
    ("e", "line"),
    ("c", "continue"),
    ("m", "merge"),
    ("b", "break"),
    ("d", "delete"),
    ("p", "print"),
    ("w", "why"),
    ("r", "reload"),
    ("q", "quit"),
    ("bt", "backtrace"),
    ("rc", "reverse-continue"),
];
