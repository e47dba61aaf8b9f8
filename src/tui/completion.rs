//! Completing the last word of a command, when Tab is pressed at the prompt.

use super::app::App;
use super::theme::Theme;
use crate::casts::SYSTEMS;
use crate::console::{COMMANDS, Preset, Tour, Variation};
use crate::examples::Example;
use crate::machines::MACHINES;
use crate::program::Program;

/// What Tab makes of a line.
pub struct Completion {
    /// The whole line, with its last word extended.
    pub line: String,
    /// The words that it could still become, if there are several.
    pub candidates: Vec<String>,
}

/// Extends the last word of `line` as far as its candidates agree. Gives `None` if it has none.
pub fn complete(line: &str, app: &App) -> Option<Completion> {
    let word = line.rsplit([' ', '(']).next().unwrap_or_default();
    let before_word = &line[..line.len() - word.len()];
    let is_first_word = before_word.trim_start().is_empty();

    let mut candidates = if is_first_word {
        owned(COMMANDS.iter().map(|command| command.name))
    } else {
        arguments_of(line.split_whitespace().next()?, app)
    };
    candidates.retain(|candidate| candidate.starts_with(word));
    candidates.sort();
    candidates.dedup();

    // What the first and the last of a sorted list share, all share.
    let shared = common_prefix(candidates.first()?, candidates.last()?);
    let mut line = format!("{before_word}{shared}");
    if candidates.len() == 1 {
        candidates.clear();
        if is_first_word {
            line.push(' ');
        }
    }
    Some(Completion { line, candidates })
}

fn common_prefix(first: &str, second: &str) -> String {
    let pairs = first.chars().zip(second.chars());
    pairs.take_while(|(a, b)| a == b).map(|(a, _)| a).collect()
}

/// The words that can follow `command`.
fn arguments_of(command: &str, app: &App) -> Vec<String> {
    let debugger = app.debugger();
    match command {
        "break" | "b" | "tbreak" | "until" | "u" => breakpoint_specs(&debugger.program),
        "goto" => {
            let marks = debugger.marks.keys().map(String::as_str);
            owned(marks.chain(["start", "end"]))
        }
        "casts" => owned(SYSTEMS.iter().map(|system| system.name)),
        "machine" => owned(MACHINES.iter().map(|kind| kind.name)),
        "merging" => owned(["on", "off"]),
        "versus" => owned(Variation::words().chain(["swap", "off"])),
        "tour" => owned(Tour::names()),
        "layout" => owned(Preset::all().iter().map(|preset| preset.name())),
        "hide" | "show" => app.pane_names(),
        "theme" => owned(Theme::built_in_names()),
        "print" | "p" | "watch" | "condition" => debugger.names_in_scope(),
        "help" => owned(COMMANDS.iter().map(|command| command.name)),
        "open" => owned(Example::all().map(Example::stem)),
        _ => Vec::new(),
    }
}

fn breakpoint_specs(program: &Program) -> Vec<String> {
    let mut specs = owned(["merge", "dump>", "cast:"]);
    for function in program.source_map().functions.items() {
        specs.push(function.name.to_string());
    }
    for opcode in program.machine_kind.opcodes {
        specs.push(format!("op:{opcode}"));
    }
    for rule in program.machine_kind.rules {
        specs.push(format!("rule:{}", rule.ascii));
    }
    specs
}

fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(str::to_owned).collect()
}
