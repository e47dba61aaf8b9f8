//! The command language, which the prompt, the keys and `-x` share.

use std::path::PathBuf;

use super::breakpoints::{Request, no_such};
use super::motion::{Direction, Motion};

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Step(u64),
    End,
    Mark(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Move(Motion, Direction),
    Goto(Target),
    Mark(String),
    Marks,
    Break(Request),
    /// With no number, these act on all.
    Delete(Option<usize>),
    Enable(Option<usize>, bool),
    Breakpoints,
    Print(String),
    Watch(String),
    /// About a row of the dump, from the top, or else about what is selected.
    Why(Option<usize>),
    Jump(Option<usize>),
    Frame(usize),
    Backtrace,
    State,
    Stats,
    Help,
    /// What the debugger cannot do by itself.
    Outer(Outer),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outer {
    Save(PathBuf),
    Reload,
    Casts(String),
    Machine(String),
    Merging(bool),
    Compare,
    Profile,
    Theme(String),
    Play,
    Quit,
}

/// Each command's name, its arguments and what it does.
pub const COMMANDS: &[(&str, &str, &str)] = &[
    ("step", "[N]", "take one transition, or N"),
    ("back", "[N]", "undo one transition, or N"),
    ("next", "", "go over a call"),
    ("finish", "", "go out of this call"),
    ("line", "", "go to another source line"),
    ("continue", "", "go to a breakpoint, a failure or the end"),
    ("merge", "", "go to the next merge of two casts"),
    ("reverse-step", "[N]", "the same as `back`"),
    ("reverse-next", "", "go back over a call"),
    ("reverse-finish", "", "go back to where this call was made"),
    ("reverse-line", "", "go back to another source line"),
    (
        "reverse-continue",
        "",
        "go back to a breakpoint or the start",
    ),
    ("reverse-merge", "", "go back to the last merge"),
    ("goto", "N|start|end|NAME", "go to a step or a mark"),
    ("mark", "NAME", "name this step"),
    ("marks", "", "list the marks"),
    ("play", "", "animate the run"),
    (
        "break",
        "SPEC [if EXPR] [after N]",
        "stop at 6, *34, odd, op:tca, rule:R-box, merge or dump>100",
    ),
    ("delete", "[N]", "remove a breakpoint or a watch, or all"),
    ("enable", "[N]", "switch a breakpoint on, or all"),
    ("disable", "[N]", "switch a breakpoint off, or all"),
    ("breakpoints", "", "list the breakpoints and watches"),
    ("print", "EXPR", "evaluate in the selected frame"),
    (
        "watch",
        "EXPR",
        "show at every stop; for a mutable cell, stop when it changes",
    ),
    (
        "why",
        "[N]",
        "explain the failure, the selected cast, or row N of the dump",
    ),
    (
        "jump",
        "[N]",
        "go to line N of the last explanation, or to the guilty cast",
    ),
    ("frame", "N", "select a frame of the backtrace"),
    ("backtrace", "", "list the dump"),
    ("state", "", "print every pane"),
    ("stats", "", "print the counters"),
    (
        "save",
        "TRACE.ron",
        "write a trace, with the breakpoints, marks and this step",
    ),
    (
        "reload",
        "",
        "read the program again, and keep the breakpoints",
    ),
    ("casts", "NAME", "start again under another cast system"),
    ("machine", "NAME", "start again on another machine"),
    ("merging", "on|off", "start again with or without merging"),
    ("compare", "", "run every cast system, side by side"),
    ("profile", "", "show what each cast costs"),
    ("theme", "NAME|FILE", "change the colours"),
    ("help", "", "list the commands"),
    ("quit", "", "leave"),
];

/// The short names that the keys and other debuggers have taught.
const ABBREVIATIONS: [(&str, &str); 14] = [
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

/// A count, perhaps with `_` or `,` between its digits.
pub(super) fn number(text: &str) -> Result<u64, String> {
    text.replace(['_', ','], "").parse().map_err(|_| {
        format!(
            "expected a number, found `{}`",
            crate::support::shortened(text, 40)
        )
    })
}

impl Command {
    pub fn parse(text: &str) -> Result<Command, String> {
        let text = text.trim().trim_start_matches(':');
        let (word, rest) = text
            .split_once(char::is_whitespace)
            .map_or((text, ""), |(word, rest)| (word, rest.trim()));
        let name = ABBREVIATIONS
            .iter()
            .find(|(short, _)| *short == word)
            .map_or(word, |(_, long)| long);
        let Some((_, arguments, _)) = COMMANDS.iter().find(|(known, ..)| *known == name) else {
            return Err(no_such(
                "command",
                word,
                COMMANDS.iter().map(|(name, ..)| *name),
            ));
        };
        let usage = || format!("usage: {name} {arguments}").trim_end().to_owned();
        if arguments.is_empty() && !rest.is_empty()
            || rest.is_empty() && !arguments.is_empty() && !arguments.starts_with('[')
        {
            return Err(usage());
        }
        let count = || (!rest.is_empty()).then(|| number(rest)).transpose();
        let index = || count().map(|count| count.map(|count| count as usize));
        let (direction, forward) = name
            .strip_prefix("reverse-")
            .map_or((Direction::Forward, name), |name| {
                (Direction::Backward, name)
            });
        Ok(match forward {
            "step" => Command::Move(Motion::Steps(count()?.unwrap_or(1)), direction),
            "back" => Command::Move(Motion::Steps(count()?.unwrap_or(1)), Direction::Backward),
            "next" => Command::Move(Motion::Next, direction),
            "finish" => Command::Move(Motion::Finish, direction),
            "line" => Command::Move(Motion::Line, direction),
            "continue" => Command::Move(Motion::Continue, direction),
            "merge" => Command::Move(Motion::Merge, direction),
            "goto" => Command::Goto(Target::parse(rest)?),
            "mark" => match Target::parse(rest) {
                Ok(Target::Mark(name)) => Command::Mark(name),
                _ => return Err("a mark's name cannot be a number, `start` or `end`".to_owned()),
            },
            "marks" => Command::Marks,
            "break" => Command::Break(Request::parse(rest)?),
            "delete" => Command::Delete(index()?),
            "enable" | "disable" => Command::Enable(index()?, name == "enable"),
            "breakpoints" => Command::Breakpoints,
            "print" => Command::Print(rest.to_owned()),
            "watch" => Command::Watch(rest.to_owned()),
            "why" => Command::Why(index()?),
            "jump" => Command::Jump(index()?),
            "frame" => Command::Frame(number(rest)? as usize),
            "backtrace" => Command::Backtrace,
            "state" => Command::State,
            "stats" => Command::Stats,
            "help" => Command::Help,
            _ => Command::Outer(match (name, rest) {
                ("save", path) => Outer::Save(path.trim_matches('"').into()),
                ("reload", _) => Outer::Reload,
                ("casts", name) => Outer::Casts(name.to_owned()),
                ("machine", name) => Outer::Machine(name.to_owned()),
                ("merging", "on" | "off") => Outer::Merging(rest == "on"),
                ("compare", _) => Outer::Compare,
                ("profile", _) => Outer::Profile,
                ("theme", name) => Outer::Theme(name.to_owned()),
                ("play", _) => Outer::Play,
                ("quit", _) => Outer::Quit,
                _ => return Err(usage()),
            }),
        })
    }
}

impl Target {
    fn parse(text: &str) -> Result<Target, String> {
        Ok(match text {
            "start" => Target::Step(0),
            "end" => Target::End,
            _ if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
                Target::Step(number(text)?)
            }
            _ => Target::Mark(text.to_owned()),
        })
    }
}
