//! The command language, which the prompt, the keys and `-x` share: its commands, and their parser.

use std::path::PathBuf;

use super::export::Export;
use super::help::CommandHelp;
use super::{CommandError, Preset, Variation};
use crate::debugger::{
    DebugError, Direction, Finding, Motion, Number, Request, parse_count, parse_index,
};

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Move {
        motion: Motion,
        direction: Direction,
        count: u64,
    },
    Until(Request),
    Goto(Target),
    Mark(String),
    Marks,
    Note(String),
    Notes,
    /// By its number, from 1.
    GoToNote(usize),
    NextNote(Direction),
    /// Those at this step.
    DeleteNotes,
    /// With no name, it lists them.
    Tour(Option<String>),
    /// `None` closes the second run.
    Versus(Option<Variation>),
    SwapRuns,
    Diverge,
    Break(Request),
    /// `None` removes the condition.
    Condition(Number, Option<String>),
    /// With no number, `delete`, `enable` and `disable` act on all.
    Delete(Option<Number>),
    Switch {
        number: Option<Number>,
        enabled: bool,
    },
    Breakpoints,
    Print(String),
    Watch(String),
    /// About an entry of the backtrace, or else about the failure.
    Why(Option<usize>),
    Origin(String),
    /// Of the operand on this line of the last explanation.
    OriginOfOperand(usize),
    /// With a budget of steps for the experiments, if it is not the usual one.
    Suspects(Option<u64>),
    /// A line of the last explanation, or else all that are folded.
    Unfold(Option<usize>),
    /// To a finding that has no number. It cannot be typed.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Visit(Box<Finding>),
    /// To a line of the last explanation, or else to its culprit.
    Jump(Option<usize>),
    Frame(usize),
    Up(usize),
    Down(usize),
    Backtrace,
    State,
    Stats,
    Rule,
    Legend,
    Derivation,
    Layout(Preset),
    Export(Export),
    /// About one command, or all.
    Help(Option<String>),
    Save(PathBuf),
    Restart(Restart),
    Open(PathBuf),
    Compare,
    Profile,
    Screen(ScreenCommand),
    /// The front end runs the editor, since it must give up the terminal for that.
    Edit,
    Quit,
}

/// Where `goto` goes.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Step(u64),
    End,
    Mark(String),
}

/// What is different about a run that starts again.
#[derive(Clone, Debug, PartialEq)]
pub enum Restart {
    /// The program is read from its file anew.
    Reload,
    Casts(String),
    Machine(String),
    Merging(bool),
    Varied(Variation),
}

/// What only the screen can do.
#[derive(Clone, Debug, PartialEq)]
pub enum ScreenCommand {
    Theme(String),
    /// A pane, by its title.
    Hide(String),
    /// With no title, every pane that has been hidden.
    Show(Option<String>),
    Play,
}

impl Command {
    /// A motion that is made once.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn moving(motion: Motion, direction: Direction) -> Command {
        Command::Move {
            motion,
            direction,
            count: 1,
        }
    }

    pub fn parse(text: &str) -> Result<Command, CommandError> {
        let text = text.trim().trim_start_matches(':');
        let (word, arguments) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let arguments = arguments.trim();
        let help = CommandHelp::find(word)?;
        if !help.accepts(arguments) {
            return Err(CommandError::Usage(help.usage()));
        }
        if let Some(motion) = parse_motion(help.name, arguments)? {
            return Ok(motion);
        }
        let owned = arguments.to_owned();
        let given = Some(owned.clone()).filter(|text| !text.is_empty());
        Ok(match help.name {
            "goto" => Command::Goto(Target::parse(arguments)?),
            "mark" => match Target::parse(arguments) {
                Ok(Target::Mark(name)) => Command::Mark(name),
                _ => return Err(CommandError::ReservedMarkName),
            },
            "marks" => Command::Marks,
            "note" => Command::Note(owned),
            "notes" => optional_index(arguments)?.map_or(Command::Notes, Command::GoToNote),
            "next-note" => Command::NextNote(Direction::Forward),
            "previous-note" => Command::NextNote(Direction::Backward),
            "delete-note" => Command::DeleteNotes,
            "tour" => Command::Tour(given),
            "versus" if arguments == "off" => Command::Versus(None),
            "versus" if arguments == "swap" => Command::SwapRuns,
            "versus" => Command::Versus(Some(Variation::parse(arguments)?)),
            "diverge" => Command::Diverge,
            "break" => Command::Break(Request::parse(arguments)?),
            "tbreak" => Command::Break(Request {
                once: true,
                ..parse_stopping_request(arguments, help)?
            }),
            "until" => Command::Until(parse_stopping_request(arguments, help)?),
            "condition" => parse_condition(arguments)?,
            "delete" => Command::Delete(optional_index(arguments)?.map(Number)),
            "enable" | "disable" => Command::Switch {
                number: optional_index(arguments)?.map(Number),
                enabled: help.name == "enable",
            },
            "breakpoints" => Command::Breakpoints,
            "print" => Command::Print(owned),
            "watch" => Command::Watch(owned),
            "why" => Command::Why(optional_index(arguments)?),
            "origin" => match arguments.strip_prefix('#').map(parse_index) {
                Some(Ok(number)) => Command::OriginOfOperand(number),
                _ => Command::Origin(owned),
            },
            "suspects" if arguments.is_empty() => Command::Suspects(None),
            "suspects" => Command::Suspects(Some(parse_count(arguments)?)),
            "unfold" => Command::Unfold(optional_index(arguments)?),
            "jump" => Command::Jump(optional_index(arguments)?),
            "frame" => Command::Frame(parse_index(arguments)?),
            "up" => Command::Up(optional_index(arguments)?.unwrap_or(1)),
            "down" => Command::Down(optional_index(arguments)?.unwrap_or(1)),
            "backtrace" => Command::Backtrace,
            "state" => Command::State,
            "stats" => Command::Stats,
            "rule" => Command::Rule,
            "legend" => Command::Legend,
            "derivation" => Command::Derivation,
            "layout" => Command::Layout(Preset::named(arguments)?),
            "hide" => Command::Screen(ScreenCommand::Hide(owned)),
            "show" => Command::Screen(ScreenCommand::Show(given)),
            "export" => Command::Export(Export::parse(arguments)?),
            "help" => Command::Help(given),
            "edit" => Command::Edit,
            "open" => Command::Open(arguments.trim_matches('"').into()),
            "save" => Command::Save(arguments.trim_matches('"').into()),
            "reload" => Command::Restart(Restart::Reload),
            "casts" => Command::Restart(Restart::Casts(owned)),
            "machine" => Command::Restart(Restart::Machine(owned)),
            "merging" if arguments == "on" => Command::Restart(Restart::Merging(true)),
            "merging" if arguments == "off" => Command::Restart(Restart::Merging(false)),
            "compare" => Command::Compare,
            "profile" => Command::Profile,
            "theme" => Command::Screen(ScreenCommand::Theme(owned)),
            "play" => Command::Screen(ScreenCommand::Play),
            "quit" => Command::Quit,
            _ => return Err(CommandError::Usage(help.usage())),
        })
    }
}

/// `None` if `name` is no motion.
fn parse_motion(name: &str, arguments: &str) -> Result<Option<Command>, DebugError> {
    let (direction, name) = match name.strip_prefix("reverse-") {
        Some(name) => (Direction::Backward, name),
        None if name == "back" => (Direction::Backward, "step"),
        None => (Direction::Forward, name),
    };
    let motion = match name {
        "step" => Motion::Steps(1),
        "next" => Motion::Next,
        "finish" => Motion::Finish,
        "line" => Motion::Line,
        "over" => Motion::Over,
        "continue" => Motion::Continue,
        "merge" => Motion::Merge,
        _ => return Ok(None),
    };
    let count = if arguments.is_empty() {
        1
    } else {
        parse_count(arguments)?
    };
    Ok(Some(Command::Move {
        motion,
        direction,
        count,
    }))
}

/// A breakpoint that is there to stop the run, and so cannot have `log`.
fn parse_stopping_request(arguments: &str, help: &CommandHelp) -> Result<Request, CommandError> {
    let request = Request::parse(arguments)?;
    if request.log.is_some() {
        return Err(CommandError::Usage(help.usage()));
    }
    Ok(request)
}

fn parse_condition(arguments: &str) -> Result<Command, DebugError> {
    let (number, condition) = match arguments.split_once(char::is_whitespace) {
        Some((number, condition)) => (number, Some(condition.trim().to_owned())),
        None => (arguments, None),
    };
    Ok(Command::Condition(Number(parse_index(number)?), condition))
}

fn optional_index(arguments: &str) -> Result<Option<usize>, DebugError> {
    if arguments.is_empty() {
        return Ok(None);
    }
    parse_index(arguments).map(Some)
}

impl Target {
    fn parse(text: &str) -> Result<Target, DebugError> {
        let is_number = text.starts_with(|first: char| first.is_ascii_digit() || first == '-');
        Ok(match text {
            "start" => Target::Step(0),
            "end" => Target::End,
            _ if is_number => Target::Step(parse_count(text)?),
            _ => Target::Mark(text.to_owned()),
        })
    }
}
